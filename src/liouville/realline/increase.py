"""An antiderivative on a stretch where the integrand is analytic: its breaks and its increase."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from ..constants.exact_values import value
from ..constants.normal_form import ZERO, Constant, atom, is_named
from ..errors import Unsettled
from ..expr.binding import free, substituted
from ..expr.functions import COMPLETE
from ..expr.tree import (
    Call,
    Expr,
    Product,
    Sum,
    calls_in,
    children,
    divide,
    multiply,
    parts,
    power,
    product,
    size,
)
from .series import Side, inner_sides
from .singular_points import Line, Stretch

MAX_EXPANDED_SIZE = 40  # of a term whose limit is multiplied out


class NoClosedForm(Unsettled):
    """A remainder has no form in special functions whose values along a stretch can be followed."""

    def __init__(self) -> None:
        super().__init__("the integral is not elementary, and no form in real special functions is found")


def cells(term: Expr, line: Line, stretch: Stretch) -> list[tuple[Side, Side]]:
    """The two ends of each part of a stretch on which a term is continuous."""
    found = [inner_sides(line, ends) for ends in pairwise(line.split(line.guards(term), *stretch))]
    amplitudes = [node.arguments[-2] for node in calls_in(term, *COMPLETE)]
    if not all(line.ball(amplitude, start.probe).imag.contains(0) for amplitude in amplitudes for start, _ in found):
        raise NoClosedForm
    return found


class Increase(NamedTuple):
    """An antiderivative on a stretch: its one-sided limits at the two ends, and the sum of its jumps in between.

    A periodic integrand passes the stretch so many `times`, from left to right if that is positive.
    """

    formula: Expr
    stretch: Stretch
    start: Constant
    end: Constant
    jumps: Constant
    times: int = 1

    @property
    def integral(self) -> Constant:
        return (self.end - self.start - self.jumps) * self.times


def increase(formula: Expr, line: Line, stretch: Stretch) -> Increase:
    """The integral over the stretch has to converge. Terms that grow at a point then cancel among them."""
    start = end = jumps = ZERO
    is_elliptic = bool(calls_in(formula, *COMPLETE))
    for term in summands(formula):
        weight = product(1, (pair for pair in parts(term)[1] if line.variable not in free(pair[0])))
        weight = weight if is_named(weight) else 1
        unit, term = value(weight, line.region), divide(term, weight)
        limits = [[_limit(term, side, is_elliptic) * unit for side in sides] for sides in cells(term, line, stretch)]
        start, end = start + limits[0][0], end + limits[-1][1]
        jumps = sum((after - before for (_, before), (after, _) in pairwise(limits)), jumps)
    return Increase(formula, stretch, start, end, jumps)


def _limit(term: Expr, side: Side, is_elliptic: bool) -> Constant:
    """Where it is analytic, a long term of an elliptic integral is not multiplied out, unless it has only radicals."""
    line, is_long = side.line, is_elliptic and size(term) > MAX_EXPANDED_SIZE and not calls_in(term, "hyper", "RootSum")
    has_names = calls_in(term, "CRootOf") or free(term) - {line.variable}
    if not (is_long and has_names) or line.breaks(line.guards(term), side.centre):
        return side.limit(term)
    found = substituted(term, {line.variable: side.centre})
    return value(found, line.region) if calls_in(term, *COMPLETE) or line.region.at(found).contains(0) else atom(found)


def summands(expression: Expr) -> list[Expr]:
    """The terms of a sum, with products multiplied into the sums in them that hold a function.

    The u in u/√(u²) stays whole, since that is a sign, and its parts would have poles.
    """
    if isinstance(expression, Sum):
        return [part for term in expression.terms for part in summands(term)]
    if isinstance(expression, Product):
        for index, (base, exponent) in enumerate(expression.factors):
            if exponent != 1 or not isinstance(base, Sum) or power(base, 2) in dict(expression.factors):
                continue
            if _has_function(base):
                rest = Product(expression.coefficient, expression.factors[:index] + expression.factors[index + 1 :])
                return [part for term in base.terms for part in summands(multiply(rest, term))]
    return [expression] if expression != 0 else []


def _has_function(expression: Expr) -> bool:
    return bool(free(expression)) and (isinstance(expression, Call) or any(map(_has_function, children(expression))))
