"""A definite integral with functions of the variable, as a sum of portions that one model each can take."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ...cases.splitting import Naming
from ...constants.guards import Guard
from ...constants.known_angles import evaluated
from ...errors import Unsettled
from ...expr.binding import free, substituted
from ...expr.calculus import derivative
from ...expr.functions import ENTIRE, QUOTIENTS, STEPS
from ...expr.printer import text
from ...expr.tree import INFINITIES, INFINITY, POWER, Call, Expr, Sum, calls_in, multiply, powers_in, rewrite
from ...fields.transcendental.classification import powers_of, substitution_for
from ...fields.transcendental.substitution import moving_calls
from ...fields.transcendental.terms import parts_of
from ...parse.problem import Problem
from ..convergence import Interval
from ..pieces import Part, cut, no_value, with_same_zeros
from ..series import Side, inner_sides
from ..singular_points import Line
from .angle_intervals import is_endless, legs_of
from .power_terms import in_powers

HIDDEN = "_"  # before the name of a step function that is to stay


class Portion(NamedTuple):
    """An integral in a `variable`, which is a function of x but has its name. Those of one `part` do not overlap."""

    interval: Interval
    variable: Expr
    part: int


def portions(problem: Problem, whole: Interval, naming: Naming) -> list[Portion]:
    """They add up to the integral. Raises InputError if the integrand is outside of what is accepted."""
    found, x, way = list[Portion](), whole.variable, whole.orientation or 1
    for formula, ends in smooth_runs(whole.integrand, whole.line, *whole.limits[::way]):
        if formula is None:
            raise no_value(whole.line, ends)
        for index, part in enumerate(parts_of(problem.of(formula))):
            integrand = naming(evaluated(part.problem.tidy, x))
            spans = [(1, replace(whole, lower=ends[::way][0], upper=ends[::way][1]))]
            for place, u in enumerate(part.inner):
                is_smooth = all(is_entire(tree, x) for tree in (integrand, *part.inner[place:]))
                spans = [
                    (j * k, own)
                    for j, span in spans
                    for k, own in _images(replace(span, integrand=u), naming, is_smooth)
                ]
            for interval in (replace(span, integrand=multiply(times, integrand)) for times, span in spans):
                is_plain = is_entire(integrand, x) or not powers_of(integrand, x)
                for own, t in [(interval, x)] if is_plain else in_powers(interval, naming):
                    found.append(Portion(own, substituted(t, {x: part.restored(x)}), index))
    return found


def smooth_runs(integrand: Expr, line: Line, lower: Expr, upper: Expr) -> list[Part]:
    """As `cut`, but for the steps that have a function of the variable in them."""

    def hide(node: Expr) -> Expr:
        if isinstance(node, Call) and node.name in STEPS:
            tests = [row.arguments[1] for row in calls_in(node, "Tuple")] if node.name == "Piecewise" else [node]
            tests = [with_same_zeros(*node.arguments)] if node.name in ("Abs", "sign", "Heaviside") else tests
            if moving_calls(Sum(tuple(tests)), line.variable):
                return Call(HIDDEN + node.name, node.arguments)
        return node

    def show(node: Expr) -> Expr:
        return Call(node.name.removeprefix(HIDDEN), node.arguments) if isinstance(node, Call) else node

    runs = cut(rewrite(integrand, hide), line, lower, upper)
    return [run._replace(formula=run.formula and rewrite(run.formula, show)) for run in runs]


def is_entire(tree: Expr, x: str) -> bool:
    """Whether its form shows that it is analytic for all x."""
    calls = (node for node in calls_in(tree) if x in free(node))
    return all(
        node.name in ENTIRE or (node.name == POWER and x not in free(node.arguments[0])) for node in calls
    ) and all(
        type(k) is int and (k > 0 or (isinstance(base, Call) and base.name in ("exp", POWER)))
        for base, k in powers_in(tree)
        if x in free(base)
    )


def _images(span: Interval, naming: Naming, is_smooth: bool) -> Iterator[tuple[int, Interval]]:
    """The ranges that a function u, the span's integrand, runs through without turning; each with how often.

    With `is_smooth`, it may turn.
    """
    line, x, u = span.line, span.variable, span.integrand
    if is_smooth and not INFINITIES.keys() & span.limits:
        lower, upper = (naming.value(substituted(u, {x: end})) for end in span.limits)
        yield 1, replace(span, lower=lower, upper=upper)
        return
    if (own := substitution_for(u, x)) and x not in free(own.image(u)) and not is_endless(span):
        for leg in legs_of(span, naming, next((node.name[:3] for node in calls_in(u, *QUOTIENTS)), "")):
            inside = _images(replace(leg.interval, integrand=leg.arc.image(u)), naming, False)
            yield from ((leg.times * times, found) for times, found in inside)
        return
    slope = derivative(u, x)
    guards = [*line.guards(u), *line.guards(slope), Guard((slope,), False)]
    points = line.split(guards, *span.limits[:: span.orientation]) if span.orientation else []
    for ends in pairwise(points):
        sides = inner_sides(line, ends)
        if not line.ball(u, probe := sides[0].probe).imag.is_zero():
            raise Unsettled(f"{text(u)} is not real")
        rises = line.region.near.sign(substituted(slope, {x: probe}))
        lower, upper = (
            multiply(-way * rises, INFINITY) if _is_unbounded(u, side) else naming.real(side.limit(u).shown())
            for side, way in zip(sides, (1, -1))
        )
        yield span.orientation, replace(span, lower=lower, upper=upper)


def _is_unbounded(u: Expr, side: Side) -> bool:
    """For an algebraic function, or a logarithm or an inverse function of one."""
    if moving_calls(u.arguments[0] if isinstance(u, Call) else u, side.line.variable):
        raise Unsettled(f"the limits of {text(u)} are not known")
    if not (first := side.leading(u, 0)) or not (first.exponent or first.logarithms):
        return False
    first.require_nonzero(side.region)
    return True
