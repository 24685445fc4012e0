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
    """Return the error which says that the integrand has no value on an interval.

    Raises SignNeeded if the ends may coincide, since the lack of a value does not matter then.
    """
    line.compare(*ends)
    return NoValue(f"the integrand has no value between {' and '.join(map(text, ends))}")


class StepFreePiece(NamedTuple):
    """An interval, with the `formula` without steps that a function equals on it; None if it has no value there."""

    formula: Expr | None
    ends: Interval


class _SignChange(Exception):
    """A step's argument may change sign in an interval. `points` has its ends and, between them, where it may."""

    def __init__(self, points: list[Expr]):
        self.points = points


def split_at_steps(function: Expr, line: RealLine, lower: Expr, upper: Expr) -> list[StepFreePiece]:
    """Split an interval at the steps of a function, and return its formula on each piece, from left to right.

    |x| from −1 to 1 gives −x up to 0, and then x. Neighbours with the same formula are merged.
    """

    def sign_on_interval(u: Expr) -> int:
        """Return the sign of u on the interval. Raises _SignChange if it may vary, and NoValue if u is not real."""
        if line.variable not in free(u):
            return sign_function_in(line.region)(u)
        points = line.split_by_guards([*line.guards(u), Guard((with_same_zeros(u),), False)], lower, upper)
        if len(points) > 2:
            raise _SignChange(points)
        probe = line.probe(lower, upper)
        at_probe = replace_node(u, line.variable, probe)
        value = line.ball(u, probe)
        if not value.is_finite() and is_finite_at_sample(at_probe, line.region.point) is not False:
            raise Undecided(f"{text(u)} cannot be evaluated")
        if not value.is_finite() or not value.imag.contains(0):
            raise NoValue(f"{text(u)} is not real")
        return line.region.near.require_sign(at_probe)

    try:
        return [StepFreePiece(resolve_steps(function, sign_on_interval), (lower, upper))]
    except (NoValue, ZeroDivisionError):
        return [StepFreePiece(None, (lower, upper))]
    except _SignChange as change:
        pieces: list[StepFreePiece] = []
        for ends in pairwise(change.points):
            for piece in split_at_steps(function, line, *ends):
                if pieces and pieces[-1].formula == piece.formula:
                    piece = StepFreePiece(piece.formula, (pieces.pop().ends[0], piece.ends[1]))
                pieces.append(piece)
        return pieces


def with_same_zeros(u: Expr) -> Expr:
    """Replace each logarithm or inverse function among a product's factors by a simpler one with the same zeros.

    So x·log(v)·atan(w) becomes x·(v − 1)·w.
    """
    coefficient, factors = as_product(u)
    bases = (rewrite_by_reciprocal(base) for base, _ in factors)
    zeros = (
        subtract(base.arguments[0], 1 if base.name in ("log", "acos", "acosh") else 0)
        if isinstance(base, Call) and base.name in LOGARITHMIC
        else base
        for base in bases
    )
    return Product(coefficient, tuple(zip(zeros, (k for _, k in factors)))) if calls_in(u, *LOGARITHMIC) else u
