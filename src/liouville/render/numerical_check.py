"""The check of what is printed: differentiate the answer numerically, and compare it with the integrand as read.

The exact check ends in the function field. Everything that is rendered after it passes through this check, which is no
proof, so each rewrite still has to be an identity. What fails is integrated again and rendered literally.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from random import Random
from typing import TypeVar

from flint import arb

from ..errors import FallbackWarning, Undecided
from ..expr.binding import free
from ..expr.printer import text
from ..expr.tree import CONSTANT_SYMBOLS, POWER, Expr, call, powers_in, walk
from ..numeric.duals import DualBalls, DualDoubles
from ..numeric.precision import precision
from ..parse.problem import Problem

T = TypeVar("T")
SamplePoint = Mapping[str, complex | Fraction]  # a value for the variable and for each parameter

# Values of x. None is near a simple number, and most wrong choices of a branch show in one of these five regions.
COMPLEX_TEST_POINTS = (0.5731, -2.3179, -0.7193 + 1.2917j, 3.7129, -0.3877)
REAL_TEST_POINTS = (
    0.5731,
    -2.3179,
    3.7129,
    -0.3877,
    1.2917,
    -1.1933,
    0.1137,
    -0.8291,
    0.8713,
    -0.0719,
    2.2873,
    -9.317,
    11.713,
)
DISTANT_TEST_POINTS = (-13.417, 14.231, 0.4129 + 7.193j)  # where a term like log(exp x) − x has other values
DOUBLE_TOLERANCE, BALL_TOLERANCE = 1e-9, 1e-12  # relative, for doubles and for balls
PRECISIONS = (30, 120, 600, 20_000)  # in decimal digits
NEWTON_STARTS = (0.83 + 0.61j, -1.27 + 0.37j, 0.31 - 1.73j)  # for the values of implicitly defined functions


class FailedCheck(Exception):
    """The numerical check rejects a shortened answer: it is not what was proved."""


def or_literally(function: Callable[..., T], problem: Problem, *arguments: object) -> T:
    """Return function(problem, *arguments). If a check or arithmetic fails, warn and retry with literal rendering."""
    try:
        return function(problem, *arguments)
    except (FailedCheck, ArithmeticError) as error:
        message = f"A short form was dropped ({error!r}). Please report the integrand {text(problem.integrand.tree)}"
    warnings.warn(message[:1000], FallbackWarning, stacklevel=2)
    return function(replace(problem, is_literal=True), *arguments)


def failed_check_error(problem: Problem, cause: str) -> Exception:
    """Return the exception for a failed check: FailedCheck, or Undecided if the rendering is already literal."""
    return Undecided(cause, "uncertified") if problem.is_literal else FailedCheck(cause)


def require_derivative(
    problem: Problem, answer: Expr, integrand: Expr, points: Iterable[SamplePoint] | None = None
) -> None:
    """Raise `failed_check_error` if the answer's derivative differs from the integrand at `points` (default: five)."""
    if points is None:
        x_values = REAL_TEST_POINTS[: len(COMPLEX_TEST_POINTS)] if problem.has_real_variable else COMPLEX_TEST_POINTS
        points = sample_points(problem, x_values)
    for index, values in enumerate(points):
        if not _derivative_agrees(problem, answer, integrand, values, NEWTON_STARTS[index % len(NEWTON_STARTS)]):
            x = problem.variable
            raise failed_check_error(problem, f"the derivative of the answer differs at {x} = {values[x]}")


def require_no_jump(
    problem: Problem, answer: Expr, integrands: tuple[Expr, Expr], place: Expr, near: SamplePoint
) -> None:
    """Raise `failed_check_error` if across x = `place` the answer changes by far more than its derivative allows.

    `integrands` are those to the left and to the right. `near` is a point on the scale of the intervals round the
    place. A second, closer look allows for a narrow peak.
    """
    for digits in PRECISIONS[0], PRECISIONS[2]:
        with precision(digits):
            point = dual_evaluator_at(DualBalls, near, problem).with_zero_derivatives()
            centre = point.value(place)[0].real
            step = abs(point.value(problem.variable)[0] - centre).mid() * arb(10) ** (-digits // 3)
            left, right = (point.at({problem.variable: (point.to_scalar(centre + side * step), 0)}) for side in (-1, 1))
            max_derivative = abs(left.value(integrands[0])[0]) + abs(right.value(integrands[1])[0])
            if not abs(right.value(answer)[0] - left.value(answer)[0]) > 10 * step * max_derivative:
                return
    raise failed_check_error(problem, f"the answer jumps at {problem.variable} = {text(place)}")


def sample_points(problem: Problem, x_values: tuple[complex, ...]) -> list[SamplePoint]:
    """Return a point for each value of x. Parameters take both signs, and all symbols keep to their assumptions."""
    names = problem.names - CONSTANT_SYMBOLS - problem.where.keys()
    columns = {name: x_values if name == problem.variable else _parameter_values(name) for name in names}
    for name, column in columns.items():
        if len(signs := problem.possible_signs(name)) == 1:
            columns[name] = tuple(abs(u) * signs[0] for u in column)
    return [{**dict(zip(columns, values)), **dict(problem.point)} for values in zip(*columns.values())]


@lru_cache(maxsize=1024)
def _parameter_values(name: str) -> tuple[complex, ...]:
    """Return a parameter's value at each test point, seeded by its name. The first is > 0 and the second < 0."""
    generator = Random(name)
    return tuple(
        sign * generator.uniform(0.4, 2.9) for sign in (1, -1, *generator.choices((1, -1), k=len(REAL_TEST_POINTS) - 2))
    )


def dual_evaluator_at(
    kind: type[DualDoubles], values: SamplePoint, problem: Problem, start: complex = 0
) -> DualDoubles:
    """Return an evaluator of expressions and their derivatives by x at a point, in the arithmetic of `kind`.

    Newton's method from `start` finds the values of the implicit functions in `problem.where`.
    """
    point = kind({name: (kind.to_scalar(value), int(name == problem.variable)) for name, value in values.items()})
    for name, equation in problem.where.items():
        point = point.with_implicit_function(equation.tree, name, start)
    return point


def _derivative_agrees(problem: Problem, answer: Expr, integrand: Expr, values: SamplePoint, start: complex) -> bool:
    """Whether the answer's derivative is the integrand at one point, in doubles or else in ever finer balls.

    Also True if the integrand has no value there, a constant divisor is 0, or the finest balls are finite but too wide.
    """
    try:
        point = dual_evaluator_at(DualDoubles, values, problem, start)
        expected = point.value(integrand)[0]
        if abs(point.value(answer)[1] - expected) < DOUBLE_TOLERANCE * abs(expected):
            return True
    except (ArithmeticError, TypeError):
        pass
    for digits in PRECISIONS:
        with precision(digits):
            point = dual_evaluator_at(DualBalls, values, problem, start)
            expected = point.value(integrand)[0]
            error = abs(point.value(answer)[1] - expected)
            bound = abs(expected) * BALL_TOLERANCE
            if error < bound or (digits > PRECISIONS[0] and error + bound < arb(10) ** (-digits // 2)):
                return True
            if digits >= PRECISIONS[-2]:
                if not expected.is_finite() or _has_zero_denominator(answer, problem, point):
                    return True
                if error > bound:
                    return False
    return bool(error.is_finite())


def _has_zero_denominator(answer: Expr, problem: Problem, point: DualDoubles) -> bool:
    """Whether a constant divisor in the integrand's functions may be 0 here, like log(a) − log(−a) − iπ for a < 0."""
    calls = {
        *problem.integrand.calls,
        *(call("log", node.arguments[0]) for node in problem.integrand.calls if node.name == POWER),
    }
    divisors = (base for base, k in powers_in(answer) if k < 0 and problem.variable not in free(base))
    duals = (point.value(base) for base in divisors if not calls.isdisjoint(walk(base)))
    return any(point.to_scalar(value).contains(0) for value, _ in duals)
