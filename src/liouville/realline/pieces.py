"""The pieces of a function with steps: the formula that holds on each interval of the real line."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from ..cases.step_functions import chosen, constant_sign
from ..constants.guards import Guard
from ..errors import NoValue, Unsettled
from ..expr.binding import free, replace
from ..expr.functions import LOGARITHMIC, by_reciprocal
from ..expr.printer import text
from ..expr.tree import Call, Expr, Product, calls_in, parts, subtract
from ..numeric.sample import has_value
from .singular_points import Line, Stretch


def no_value(line: Line, ends: Stretch) -> NoValue:
    """The error for a stretch. Raises SignNeeded if its ends may meet, since the lack is then no matter."""
    line.compare(*ends)
    return NoValue(f"the integrand has no value between {' and '.join(map(text, ends))}")


class Part(NamedTuple):
    """On the stretch between `ends`, a function is this formula without steps; or with None it has no value."""

    formula: Expr | None
    ends: Stretch


class _Cut(Exception):
    """A sign changes inside a stretch, at these points."""

    def __init__(self, points: list[Expr]):
        self.points = points


def cut(function: Expr, line: Line, lower: Expr, upper: Expr) -> list[Part]:
    """From left to right, the formulas of a function between two points."""

    def sign(u: Expr) -> int:
        if line.variable not in free(u):
            return constant_sign(line.region)(u)
        if len(points := line.split([*line.guards(u), Guard((with_same_zeros(u),), False)], lower, upper)) > 2:
            raise _Cut(points)
        at_probe = replace(u, line.variable, probe := line.probe(lower, upper))
        here = line.ball(u, probe)
        if not here.is_finite() and has_value(at_probe, line.region.point) is not False:
            raise Unsettled(f"{text(u)} cannot be evaluated")
        if not here.is_finite() or not here.imag.contains(0):
            raise NoValue(f"{text(u)} is not real")
        return line.region.near.sign(at_probe)

    try:
        return [Part(chosen(function, sign), (lower, upper))]
    except (NoValue, ZeroDivisionError):
        return [Part(None, (lower, upper))]
    except _Cut as inner:
        parts: list[Part] = []
        for part in (part for ends in pairwise(inner.points) for part in cut(function, line, *ends)):
            if parts and parts[-1].formula == part.formula:
                part = Part(part.formula, (parts.pop().ends[0], part.ends[1]))
            parts.append(part)
        return parts


def with_same_zeros(u: Expr) -> Expr:
    """A product in which each logarithm or inverse function has given way to an algebraic one with its zeros."""
    coefficient, factors = parts(u)
    bases = (by_reciprocal(base) for base, _ in factors)
    zeros = (
        subtract(base.arguments[0], int(base.name in ("log", "acos", "acosh")))
        if isinstance(base, Call) and base.name in LOGARITHMIC
        else base
        for base in bases
    )
    return Product(coefficient, tuple(zip(zeros, (k for _, k in factors)))) if calls_in(u, *LOGARITHMIC) else u
