"""The values of an antiderivative at the very points where steps cancel its jumps.

There a term that jumps reads 0/0, or takes a value that does not suit the step. So a `Piecewise` gives its value at the
points that a user is likely to put in: rational numbers, rational multiples of π, and polynomials in the parameters.
"""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

from flint import arb

from ...constants.exact_values import to_constant
from ...constants.known_angles import evaluate_known_calls
from ...errors import Undecided
from ...expr.binding import substituted
from ...expr.tree import HALF, Expr, add, call, has_minus_sign, multiply, negate, size, subtract, terms_of
from ...fields.linear import expand_if_shorter
from ...fields.trigonometric.angles import sine_or_cosine
from ...render.conditions import denominators_in
from .heights import RIGHT, Jump
from .search import JUMP_DIGITS, NEARER_OFFSET, JumpSearch
from .step_terms import CancellingStep

MAX_PIECES_SIZE = 20  # of the pieces, if all they do is to replace 0/0


def with_values_at_steps(
    terms: list[Expr], steps: Collection[CancellingStep], has_floor: bool, searches: list[JumpSearch]
) -> Expr:
    """Return the sum of the terms, with those that jump at simple points in a `Piecewise` that has their values there.

    The values make the sum continuous once the steps are added: a step in `floor` has its upper value at its point,
    and one in `sign` the mean. Long pieces that would only replace 0/0 are left out, unless the integrand has steps.
    Raises Undecided if a value cannot be confirmed.
    """
    coordinates = {step.jump: _simple_coordinate(step.jump) for step in steps if step.sign_argument is None}
    simple = [(step, coordinate) for step in steps if (coordinate := coordinates.get(step.jump)) is not None]
    jumping = list(dict.fromkeys(term for step, _ in simple for term in step.jump.singular_terms(terms)))
    points_by_value: dict[Expr, list[tuple[Jump, Expr]]] = {}
    is_needed = searches[0].integrand_has_steps
    for (jump, height, _), coordinate in simple:
        rise = multiply(0 if has_floor and jump.chart.is_periodic else HALF, height)
        target = add(*jumping, rise)
        with suppress(ZeroDivisionError):
            at_point = _substitute_jump_point(add(*jumping), jump, coordinate)
            if not jump.chart.is_periodic and _is_right_limit(at_point, target, jump, coordinate, searches):
                continue
            is_needed = is_needed or searches[0].evaluate(at_point, arb(0)).rel_accuracy_bits() > 20
        limit = jump.shorten(add(*(jump.limit(term, RIGHT) for term in jumping), rise))
        if not _is_right_limit(limit, target, jump, coordinate, searches):
            raise Undecided("the antiderivative's value at a step is not known")
        points_by_value.setdefault(limit, []).append((jump, coordinate))
    pieces = [
        call("Tuple", limit, test) for limit, points in points_by_value.items() for test in _point_conditions(points)
    ]
    if not pieces or (sum(map(size, pieces)) > MAX_PIECES_SIZE and not is_needed):
        return add(*terms)
    others = (term for term in terms if term not in jumping)
    return add(call("Piecewise", *pieces, call("Tuple", add(*jumping), "True")), *others)


def _substitute_jump_point(expression: Expr, jump: Jump, coordinate: Expr) -> Expr:
    """Return an expression at the x with this coordinate. Raises ZeroDivisionError for a divisor 0, even times 0."""

    def substitute_point(node: Expr) -> Expr:
        """Put the jump's x into an expression, and evaluate the functions whose values are known."""
        return evaluate_known_calls(substituted(node, {jump.x: jump.chart.x_at_coordinate(coordinate)}))

    if any(expand_if_shorter(substitute_point(divisor)) == 0 for divisor in denominators_in(expression)):
        raise ZeroDivisionError
    return substitute_point(expression)


def _is_right_limit(limit: Expr, expression: Expr, jump: Jump, coordinate: Expr, searches: list[JumpSearch]) -> bool:
    """Whether an expression is numerically near `limit` just above a value of the jump's coordinate.

    That is tested at the sample of each search, if the integrand is real there.
    """
    for search in searches:
        beside = add(coordinate, Fraction(NEARER_OFFSET))
        x = search.line.region.ball_at_sample(jump.chart.x_at_coordinate(beside), JUMP_DIGITS).real
        expected = search.evaluate(limit, x)
        tolerance = 1e-5 * abs(expected) + 1e-9
        if search.integrand_is_real_at(x) and not abs(search.evaluate(expression, x) - expected) < tolerance:
            return False
    return True


def _simple_coordinate(jump: Jump) -> Expr | None:
    """Return the chart's coordinate at a jump, or None if that has a root or a function in it."""
    coordinate = to_constant(jump.chart.coordinate_at(jump.root), jump.region)
    return coordinate.grouped_expression() if coordinate.is_polynomial() else None


def _point_conditions(points: list[tuple[Jump, Expr]]) -> list[Expr]:
    """Return equations that hold at some jumps, each given with its coordinate. Evenly spaced angles share one."""
    jump, first = points[0]
    spacing = multiply(Fraction(2, len(points)), "pi")
    are_angles = all(other.chart.is_periodic for other, _ in points)
    deviations = (to_constant(subtract(b, add(a, spacing)), jump.region) for (_, a), (_, b) in pairwise(points))
    if are_angles and not any(deviations):
        distance = terms_of(subtract(jump.chart.coordinate, first))
        sine = sine_or_cosine("sin", add(*(multiply(Fraction(len(points), 2), term) for term in distance)))
        return [call("Eq", negate(sine) if has_minus_sign(sine) else sine, 0)]
    if len(points) > 1:
        return [test for point in points for test in _point_conditions([point])]
    return [call("Eq", jump.chart.coordinate, first)]
