"""A definite integral with functions of the variable, as a sum of portions that one model each can take."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ...cases.splitting import ConstantNamer
from ...constants.guards import Guard
from ...constants.known_angles import evaluate_known_calls
from ...errors import Undecided
from ...expr.binding import free, substituted
from ...expr.calculus import derivative
from ...expr.functions import ENTIRE, STEP_FUNCTION_NAMES, TRIG_QUOTIENTS
from ...expr.printer import text
from ...expr.tree import INFINITIES, INFINITY, POWER, Call, Expr, Sum, calls_in, multiply, powers_in, rewrite
from ...fields.transcendental.classification import substitution_for, symbolic_powers_of
from ...fields.transcendental.substitution import transcendental_calls
from ...fields.transcendental.terms import split_integrand
from ...parse.problem import Problem
from ..convergence import DefiniteIntegral
from ..pieces import StepFreePiece, no_value_error, split_at_steps, with_same_zeros
from ..series import SideOfPoint, inner_sides
from ..singular_points import RealLine
from .angle_intervals import angle_terms, is_circular_to_infinity
from .power_terms import substitute_for_powers

HIDDEN_STEP_PREFIX = "_"  # before the name of a step function that is to stay


class SubstitutedTerm(NamedTuple):
    """An integral in a `variable`, which is a function of x but has its name. Those of one `part` do not overlap."""

    integral: DefiniteIntegral
    variable: Expr
    term_index: int


def substituted_terms(problem: Problem, whole: DefiniteIntegral, naming: ConstantNamer) -> list[SubstitutedTerm]:
    """They add up to the integral. Raises InputError if the integrand is outside of what is accepted."""
    found, x, way = list[SubstitutedTerm](), whole.variable, whole.orientation or 1
    for formula, ends in split_at_algebraic_steps(whole.integrand, whole.line, *whole.limits[::way]):
        if formula is None:
            raise no_value_error(whole.line, ends)
        for index, part in enumerate(split_integrand(problem.with_integrand(formula))):
            integrand = naming(evaluate_known_calls(part.problem.normalised_integrand, x))
            spans = [(1, replace(whole, lower=ends[::way][0], upper=ends[::way][1]))]
            for place, u in enumerate(part.inner):
                is_smooth = all(is_entire(tree, x) for tree in (integrand, *part.inner[place:]))
                spans = [
                    (j * k, own)
                    for j, span in spans
                    for k, own in _monotone_ranges(replace(span, integrand=u), naming, is_smooth)
                ]
            for interval in (replace(span, integrand=multiply(times, integrand)) for times, span in spans):
                is_plain = is_entire(integrand, x) or not symbolic_powers_of(integrand, x)
                for own, t in [(interval, x)] if is_plain else substitute_for_powers(interval, naming):
                    found.append(SubstitutedTerm(own, substituted(t, {x: part.substitute_back(x)}), index))
    return found


def split_at_algebraic_steps(integrand: Expr, line: RealLine, lower: Expr, upper: Expr) -> list[StepFreePiece]:
    """As `cut`, but for the steps that have a function of the variable in them."""

    def hide_step(node: Expr) -> Expr:
        if isinstance(node, Call) and node.name in STEP_FUNCTION_NAMES:
            tests = [row.arguments[1] for row in calls_in(node, "Tuple")] if node.name == "Piecewise" else [node]
            tests = [with_same_zeros(*node.arguments)] if node.name in ("Abs", "sign", "Heaviside") else tests
            if transcendental_calls(Sum(tuple(tests)), line.variable):
                return Call(HIDDEN_STEP_PREFIX + node.name, node.arguments)
        return node

    def reveal_step(node: Expr) -> Expr:
        return Call(node.name.removeprefix(HIDDEN_STEP_PREFIX), node.arguments) if isinstance(node, Call) else node

    runs = split_at_steps(rewrite(integrand, hide_step), line, lower, upper)
    return [run._replace(formula=run.formula and rewrite(run.formula, reveal_step)) for run in runs]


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


def _monotone_ranges(
    span: DefiniteIntegral, naming: ConstantNamer, is_smooth: bool
) -> Iterator[tuple[int, DefiniteIntegral]]:
    """The ranges that a function u, the span's integrand, runs through without turning; each with how often.

    With `is_smooth`, it may turn.
    """
    line, x, u = span.line, span.variable, span.integrand
    if is_smooth and not INFINITIES.keys() & span.limits:
        lower, upper = (naming.evaluate_and_name(substituted(u, {x: end})) for end in span.limits)
        yield 1, replace(span, lower=lower, upper=upper)
        return
    if (own := substitution_for(u, x)) and x not in free(own.image(u)) and not is_circular_to_infinity(span):
        for leg in angle_terms(span, naming, next((node.name[:3] for node in calls_in(u, *TRIG_QUOTIENTS)), "")):
            inside = _monotone_ranges(replace(leg.integral, integrand=leg.chart.to_t(u)), naming, False)
            yield from ((leg.multiplicity * times, found) for times, found in inside)
        return
    slope = derivative(u, x)
    guards = [*line.guards(u), *line.guards(slope), Guard((slope,), False)]
    points = line.split_by_guards(guards, *span.limits[:: span.orientation]) if span.orientation else []
    for ends in pairwise(points):
        sides = inner_sides(line, ends)
        if not line.ball(u, probe := sides[0].probe).imag.is_zero():
            raise Undecided(f"{text(u)} is not real")
        rises = line.region.near.require_sign(substituted(slope, {x: probe}))
        lower, upper = (
            multiply(-way * rises, INFINITY)
            if _is_unbounded(u, side)
            else naming.name_real(side.limit(u).grouped_expression())
            for side, way in zip(sides, (1, -1))
        )
        yield span.orientation, replace(span, lower=lower, upper=upper)


def _is_unbounded(u: Expr, side: SideOfPoint) -> bool:
    """For an algebraic function, or a logarithm or an inverse function of one."""
    if transcendental_calls(u.arguments[0] if isinstance(u, Call) else u, side.line.variable):
        raise Undecided(f"the limits of {text(u)} are not known")
    if not (first := side.leading_term(u, 0)) or not (first.exponent or first.log_power):
        return False
    first.require_nonzero(side.region)
    return True
