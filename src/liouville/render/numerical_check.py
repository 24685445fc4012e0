"""The check of what is printed: differentiate the final tree numerically, and compare it with the tree that was read.

The exact check ends in the function field. Everything that is written after it passes through this check, which is no
proof, so each rewrite still has to be an identity. What fails is done again and written literally.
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
from ..expr.printer import text
from ..expr.tree import CONSTANT_SYMBOLS, POWER, Expr, call, powers_in, walk
from ..numeric.duals import DualBalls, DualDoubles
from ..numeric.precision import precision
from ..parse.problem import Problem

T = TypeVar("T")
SamplePoint = Mapping[str, complex | Fraction]

# Values of x. None is near a simple number, and most slips of a branch show in one of these five regions.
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
DOUBLE_TOLERANCE, BALL_TOLERANCE = 1e-9, 1e-12  # relative, for doubles and for balls
PRECISIONS = (30, 120, 600, 20_000)
NEWTON_STARTS = (0.83 + 0.61j, -1.27 + 0.37j, 0.31 - 1.73j)


class FailedCheck(Exception):
    """A short form is not what was proved."""


def or_literally(function: Callable[..., T], problem: Problem, *arguments: object) -> T:
    """function(problem, *arguments); and if a short form slips or breaks down, the same without short forms."""
    try:
        return function(problem, *arguments)
    except (FailedCheck, ArithmeticError) as slip:
        message = f"A short form was dropped ({slip!r}). Please report the integrand {text(problem.integrand.tree)}"
    warnings.warn(message[:1000], FallbackWarning, stacklevel=2)
    return function(replace(problem, is_literal=True), *arguments)


def failed_check_error(problem: Problem, cause: str) -> Exception:
    """What to raise for a form that fails. Once the problem is literal there is no other form to try."""
    return Undecided(cause, "uncertified") if problem.is_literal else FailedCheck(cause)


def require_derivative(
    problem: Problem, answer: Expr, integrand: Expr, points: Iterable[SamplePoint] | None = None
) -> None:
    """Raise `slipped` unless the answer's derivative is the integrand at these points, or else all over."""
    if points is None:
        points = sample_points(
            problem, REAL_TEST_POINTS[: len(COMPLEX_TEST_POINTS)] if problem.has_real_variable else COMPLEX_TEST_POINTS
        )
    for index, values in enumerate(points):
        if not _derivative_agrees(problem, answer, integrand, values, NEWTON_STARTS[index % len(NEWTON_STARTS)]):
            x = problem.variable
            raise failed_check_error(problem, f"the derivative of the answer differs at {x} = {values[x]}")


def require_no_jump(problem: Problem, answer: Expr, sides: tuple[Expr, Expr], place: Expr, near: SamplePoint) -> None:
    """Raise `slipped` if across a place the answer changes by far more than the integrands on its two sides allow.

    `near` is a point on the scale of the stretches round the place. A second, closer look allows for a narrow peak.
    """
    for digits in PRECISIONS[0], PRECISIONS[2]:
        with precision(digits):
            point = dual_evaluator_at(DualBalls, near, problem).with_zero_derivatives()
            centre = point.value(place)[0].real
            step = abs(point.value(problem.variable)[0] - centre).mid() * arb(10) ** (-digits // 3)
            left, right = (point.at({problem.variable: (point.to_scalar(centre + way * step), 0)}) for way in (-1, 1))
            height = abs(left.value(sides[0])[0]) + abs(right.value(sides[1])[0])
            if not abs(right.value(answer)[0] - left.value(answer)[0]) > 10 * step * height:
                return
    raise failed_check_error(problem, f"the answer jumps at {problem.variable} = {text(place)}")


def sample_points(problem: Problem, places: tuple[complex, ...]) -> list[SamplePoint]:
    """A point for each value of the variable. Parameters take both signs, and all keep to their assumptions."""
    names = problem.names - CONSTANT_SYMBOLS - problem.where.keys()
    columns = {name: places if name == problem.variable else _parameter_values(name) for name in names}
    for name, column in columns.items():
        if len(signs := problem.possible_signs(name)) == 1:
            columns[name] = tuple(abs(u) * signs[0] for u in column)
    return [{**dict(zip(columns, values)), **dict(problem.point)} for values in zip(*columns.values())]


@lru_cache(maxsize=1024)
def _parameter_values(name: str) -> tuple[complex, ...]:
    """Its value at each point. All parameters are positive at the first, and negative at the second."""
    chance = Random(name)
    return tuple(
        sign * chance.uniform(0.4, 2.9) for sign in (1, -1, *chance.choices((1, -1), k=len(REAL_TEST_POINTS) - 2))
    )


def dual_evaluator_at(
    kind: type[DualDoubles], values: SamplePoint, problem: Problem, start: complex = 0
) -> DualDoubles:
    """The point, with slope 1 for the variable. Newton's method from `start` finds the functions in `where`."""
    point = kind({name: (kind.to_scalar(value), int(name == problem.variable)) for name, value in values.items()})
    for name, equation in problem.where.items():
        point = point.with_implicit_function(equation.tree, name, start)
    return point


def _derivative_agrees(problem: Problem, answer: Expr, integrand: Expr, values: SamplePoint, start: complex) -> bool:
    """Doubles settle nearly every point, and balls the rest. Where the integrand has no value, anything goes."""
    try:
        point = dual_evaluator_at(DualDoubles, values, problem, start)
        wanted = point.value(integrand)[0]
        if abs(point.value(answer)[1] - wanted) < DOUBLE_TOLERANCE * abs(wanted):
            return True
    except (ArithmeticError, TypeError):
        pass
    for digits in PRECISIONS:
        with precision(digits):
            point = dual_evaluator_at(DualBalls, values, problem, start)
            wanted = point.value(integrand)[0]
            error, bound = abs(point.value(answer)[1] - wanted), abs(wanted) * BALL_TOLERANCE
            if error < bound or (digits > PRECISIONS[0] and error + bound < arb(10) ** (-digits // 2)):
                return True
            if digits >= PRECISIONS[-2]:
                if not wanted.is_finite() or _has_zero_denominator(answer, problem, point):
                    return True
                if error > bound:
                    return False
    return bool(error.is_finite())


def _has_zero_denominator(answer: Expr, problem: Problem, point: DualDoubles) -> bool:
    """Whether a constant that the answer takes to be nonzero is 0 here, as log(a) − log(−a) − iπ is for a < 0."""
    calls = {
        *problem.integrand.calls,
        *(call("log", own.arguments[0]) for own in problem.integrand.calls if own.name == POWER),
    }
    divisors = (base for base, k in powers_in(answer) if k < 0)
    duals = (point.value(base) for base in divisors if not calls.isdisjoint(walk(base)))
    return any(slope == 0 and point.to_scalar(value).contains(0) for value, slope in duals)
