"""The pieces of a function with steps: the formula that holds on each interval of the real line."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from ..cases.step_functions import resolve_steps, sign_function_in
from ..constants.guards import Guard
from ..errors import NoValue, Undecided
from ..expr.binding import free, replace_node
from ..expr.functions import LOGARITHMIC, rewrite_by_reciprocal
from ..expr.printer import text
from ..expr.tree import Call, Expr, Product, as_product, calls_in, subtract
from ..numeric.sample import is_finite_at_sample
from .singular_points import Interval, RealLine


def no_value_error(line: RealLine, ends: Interval) -> NoValue:
    """The error for a stretch. Raises SignNeeded if its ends may meet, since the lack is then no matter."""
    line.compare(*ends)
    return NoValue(f"the integrand has no value between {' and '.join(map(text, ends))}")


class StepFreePiece(NamedTuple):
    """On the stretch between `ends`, a function is this formula without steps; or with None it has no value."""

    formula: Expr | None
    ends: Interval


class _SignChange(Exception):
    """A sign changes inside a stretch, at these points."""

    def __init__(self, points: list[Expr]):
        self.points = points


def split_at_steps(function: Expr, line: RealLine, lower: Expr, upper: Expr) -> list[StepFreePiece]:
    """From left to right, the formulas of a function between two points."""

    def sign_on_interval(u: Expr) -> int:
        if line.variable not in free(u):
            return sign_function_in(line.region)(u)
        if (
            len(points := line.split_by_guards([*line.guards(u), Guard((with_same_zeros(u),), False)], lower, upper))
            > 2
        ):
            raise _SignChange(points)
        at_probe = replace_node(u, line.variable, probe := line.probe(lower, upper))
        here = line.ball(u, probe)
        if not here.is_finite() and is_finite_at_sample(at_probe, line.region.point) is not False:
            raise Undecided(f"{text(u)} cannot be evaluated")
        if not here.is_finite() or not here.imag.contains(0):
            raise NoValue(f"{text(u)} is not real")
        return line.region.near.require_sign(at_probe)

    try:
        return [StepFreePiece(resolve_steps(function, sign_on_interval), (lower, upper))]
    except (NoValue, ZeroDivisionError):
        return [StepFreePiece(None, (lower, upper))]
    except _SignChange as inner:
        parts: list[StepFreePiece] = []
        for part in (part for ends in pairwise(inner.points) for part in split_at_steps(function, line, *ends)):
            if parts and parts[-1].formula == part.formula:
                part = StepFreePiece(part.formula, (parts.pop().ends[0], part.ends[1]))
            parts.append(part)
        return parts


def with_same_zeros(u: Expr) -> Expr:
    """A product in which each logarithm or inverse function has given way to an algebraic one with its zeros."""
    coefficient, factors = as_product(u)
    bases = (rewrite_by_reciprocal(base) for base, _ in factors)
    zeros = (
        subtract(base.arguments[0], int(base.name in ("log", "acos", "acosh")))
        if isinstance(base, Call) and base.name in LOGARITHMIC
        else base
        for base in bases
    )
    return Product(coefficient, tuple(zip(zeros, (k for _, k in factors)))) if calls_in(u, *LOGARITHMIC) else u
