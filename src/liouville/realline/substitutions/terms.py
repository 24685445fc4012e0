"""A definite integral with transcendental functions, as a sum of integrals that one model each can take."""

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
from ...fields.transcendental.classification import classify, symbolic_powers_of
from ...fields.transcendental.splitting import flat_terms
from ...fields.transcendental.substitution import transcendental_calls
from ...parse.problem import Problem
from ..convergence import DefiniteIntegral
from ..pieces import StepFreePiece, no_value_error, split_at_steps, with_same_zeros
from ..series import SideOfPoint, inner_sides
from ..singular_points import RealLine
from .angle_intervals import angle_terms, is_circular_to_infinity
from .power_terms import substitute_for_powers

HIDDEN_STEP_PREFIX = "_"  # before the name of a step function that is not to be resolved


class SubstitutedTerm(NamedTuple):
    """One term of a definite integral after a substitution: an `integral` whose symbol x stands for `variable`.

    `variable` is a function of the original x. `term_index` says which term of the integrand it comes from; those with
    the same index cover intervals that do not overlap.
    """

    integral: DefiniteIntegral
    variable: Expr
    term_index: int


def substituted_terms(problem: Problem, integral: DefiniteIntegral, namer: ConstantNamer) -> list[SubstitutedTerm]:
    """Split an integral at its steps and into terms g(u)·u′, and return integrals of g that add up to it.

    Raises Undecided if a term's tower is not flat.
    """
    x, orientation = integral.variable, integral.orientation or 1
    terms: list[SubstitutedTerm] = []
    for formula, ends in split_at_algebraic_steps(integral.integrand, integral.line, *integral.limits[::orientation]):
        if formula is None:
            raise no_value_error(integral.line, ends)
        lower, upper = ends[::orientation]
        for index, term in enumerate(flat_terms(problem.with_integrand(formula))):
            g = namer(evaluate_known_calls(term.problem.normalised_integrand, x))
            ranges = [(1, replace(integral, lower=lower, upper=upper))]
            for depth, u in enumerate(term.inner):
                is_smooth = all(is_entire(function, x) for function in (g, *term.inner[depth:]))
                ranges = [
                    (j * k, image)
                    for j, source in ranges
                    for k, image in _monotone_ranges(replace(source, integrand=u), namer, is_smooth)
                ]
            for multiplicity, image in ranges:
                in_u = replace(image, integrand=multiply(multiplicity, g))
                is_ready = is_entire(g, x) or not symbolic_powers_of(g, x)
                substitutions = [(in_u, x)] if is_ready else substitute_for_powers(in_u, namer)
                for in_t, t in substitutions:
                    terms.append(SubstitutedTerm(in_t, substituted(t, {x: term.substitute_back(x)}), index))
    return terms


def split_at_algebraic_steps(integrand: Expr, line: RealLine, lower: Expr, upper: Expr) -> list[StepFreePiece]:
    """Split an interval at those steps of an integrand that have algebraic positions, and return the pieces in order.

    A step that depends on a transcendental function of the variable, such as sign(sin x), stays in the formulas.
    """

    def hide_step(node: Expr) -> Expr:
        """Rename a step function whose position is not algebraic, so that `split_at_steps` leaves it alone."""
        if not (isinstance(node, Call) and node.name in STEP_FUNCTION_NAMES):
            return node
        tests: list[Expr] = [node]
        if node.name == "Piecewise":
            tests = [piece.arguments[1] for piece in calls_in(node, "Tuple")]
        elif node.name in ("Abs", "sign", "Heaviside"):
            tests = [with_same_zeros(*node.arguments)]
        if transcendental_calls(Sum(tuple(tests)), line.variable):
            return Call(HIDDEN_STEP_PREFIX + node.name, node.arguments)
        return node

    def reveal_step(node: Expr) -> Expr:
        """Give a step function that `hide_step` renamed its own name back."""
        return Call(node.name.removeprefix(HIDDEN_STEP_PREFIX), node.arguments) if isinstance(node, Call) else node

    pieces = split_at_steps(rewrite(integrand, hide_step), line, lower, upper)
    return [piece._replace(formula=piece.formula and rewrite(piece.formula, reveal_step)) for piece in pieces]


def is_entire(expression: Expr, x: str) -> bool:
    """Whether an expression's form shows that it is analytic for all complex x."""
    calls = (node for node in calls_in(expression) if x in free(node))
    if not all(node.name in ENTIRE or (node.name == POWER and x not in free(node.arguments[0])) for node in calls):
        return False
    return all(
        type(k) is int and (k > 0 or (isinstance(base, Call) and base.name in ("exp", POWER)))
        for base, k in powers_in(expression)
        if x in free(base)
    )


def _monotone_ranges(
    source: DefiniteIntegral, namer: ConstantNamer, is_smooth: bool
) -> Iterator[tuple[int, DefiniteIntegral]]:
    """Yield the ranges that u = `source.integrand` runs through monotonically as x goes between the source's limits.

    Each is a signed multiplicity, and an integral of which only the limits matter. With `is_smooth` (all is entire), u
    may turn, and finite limits a and b give the one range from u(a) to u(b).
    """
    line, x, u = source.line, source.variable, source.integrand
    if is_smooth and not INFINITIES.keys() & source.limits:
        lower, upper = (namer.evaluate_and_name(substituted(u, {x: end})) for end in source.limits)
        yield 1, replace(source, lower=lower, upper=upper)
        return
    substitution = classify(u, x).substitution
    if substitution and x not in free(substitution.image(u)) and not is_circular_to_infinity(source):
        function_name = next((node.name[:3] for node in calls_in(u, *TRIG_QUOTIENTS)), "")
        for term in angle_terms(source, namer, function_name):
            ranges = _monotone_ranges(replace(term.integral, integrand=term.chart.to_t(u)), namer, False)
            yield from ((term.multiplicity * multiplicity, image) for multiplicity, image in ranges)
        return
    du_dx = derivative(u, x)
    guards = [*line.guards(u), *line.guards(du_dx), Guard((du_dx,), False)]
    points = line.split_by_guards(guards, *source.limits[:: source.orientation]) if source.orientation else []
    for ends in pairwise(points):
        sides = inner_sides(line, ends)
        probe = sides[0].probe
        if not line.ball(u, probe).imag.is_zero():
            raise Undecided(f"{text(u)} is not real")
        derivative_sign = line.region.near.require_sign(substituted(du_dx, {x: probe}))
        lower, upper = (
            multiply(-side.direction * derivative_sign, INFINITY)
            if _is_unbounded(u, side)
            else namer.name_real(side.limit(u).grouped_expression())
            for side in sides
        )
        yield source.orientation, replace(source, lower=lower, upper=upper)


def _is_unbounded(u: Expr, side: SideOfPoint) -> bool:
    """Whether u tends to infinity on one side of a point.

    Raises Undecided unless u is algebraic, or a logarithm or an inverse function of what is algebraic.
    """
    if transcendental_calls(u.arguments[0] if isinstance(u, Call) else u, side.line.variable):
        raise Undecided(f"the limits of {text(u)} are not known")
    leading = side.leading_term(u, 0)
    if not leading or not (leading.exponent or leading.log_power):
        return False
    leading.require_nonzero(side.region)
    return True
