"""An antiderivative on a stretch where the integrand is analytic: its breaks and its increase."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from ..constants.exact_values import to_constant
from ..constants.normal_form import ZERO, Constant, atom_constant, has_several_rootofs
from ..errors import Undecided
from ..expr.binding import free, substituted
from ..expr.functions import COMPLETE_ELLIPTIC
from ..expr.tree import (
    Call,
    Expr,
    Product,
    Sum,
    as_product,
    build_product,
    calls_in,
    children,
    divide,
    multiply,
    power,
    size,
)
from .series import SideOfPoint, inner_sides
from .singular_points import Interval, RealLine

MAX_EXPANDED_SIZE = 40  # of a term whose limit is multiplied out


class NoClosedForm(Undecided):
    """A remainder has no form in special functions whose values along a stretch can be followed."""

    def __init__(self) -> None:
        super().__init__("the integral is not elementary, and no form in real special functions is found")


def continuity_intervals(term: Expr, line: RealLine, stretch: Interval) -> list[tuple[SideOfPoint, SideOfPoint]]:
    """The two ends of each part of a stretch on which a term is continuous."""
    found = [inner_sides(line, ends) for ends in pairwise(line.split_by_guards(line.guards(term), *stretch))]
    amplitudes = [node.arguments[-2] for node in calls_in(term, *COMPLETE_ELLIPTIC)]
    if not all(line.ball(amplitude, start.probe).imag.contains(0) for amplitude in amplitudes for start, _ in found):
        raise NoClosedForm
    return found


class Increase(NamedTuple):
    """An antiderivative on a stretch: its one-sided limits at the two ends, and the sum of its jumps in between.

    A periodic integrand passes the stretch so many `times`, from left to right if that is positive.
    """

    formula: Expr
    interval: Interval
    left_limit: Constant
    right_limit: Constant
    total_jump: Constant
    multiplicity: int = 1

    @property
    def integral(self) -> Constant:
        return (self.right_limit - self.left_limit - self.total_jump) * self.multiplicity


def increase_over(formula: Expr, line: RealLine, stretch: Interval) -> Increase:
    """The integral over the stretch has to converge. Terms that grow at a point then cancel among them."""
    start = end = jumps = ZERO
    is_elliptic = bool(calls_in(formula, *COMPLETE_ELLIPTIC))
    for term in distributed_terms(formula):
        weight = build_product(1, (pair for pair in as_product(term)[1] if line.variable not in free(pair[0])))
        weight = weight if has_several_rootofs(weight) else 1
        unit, term = to_constant(weight, line.region), divide(term, weight)
        limits = [
            [_term_limit(term, side, is_elliptic) * unit for side in sides]
            for sides in continuity_intervals(term, line, stretch)
        ]
        start, end = start + limits[0][0], end + limits[-1][1]
        jumps = sum((after - before for (_, before), (after, _) in pairwise(limits)), jumps)
    return Increase(formula, stretch, start, end, jumps)


def _term_limit(term: Expr, side: SideOfPoint, is_elliptic: bool) -> Constant:
    """Where it is analytic, a long term of an elliptic integral is not multiplied out, unless it has only radicals."""
    line, is_long = side.line, is_elliptic and size(term) > MAX_EXPANDED_SIZE and not calls_in(term, "hyper", "RootSum")
    has_names = calls_in(term, "CRootOf") or free(term) - {line.variable}
    if not (is_long and has_names) or line.may_be_singular(line.guards(term), side.centre):
        return side.limit(term)
    found = substituted(term, {line.variable: side.centre})
    return (
        to_constant(found, line.region)
        if calls_in(term, *COMPLETE_ELLIPTIC) or line.region.ball_at_sample(found).contains(0)
        else atom_constant(found)
    )


def distributed_terms(expression: Expr) -> list[Expr]:
    """The terms of a sum, with products multiplied into the sums in them that hold a function.

    The u in u/√(u²) stays whole, since that is a sign, and its parts would have poles.
    """
    if isinstance(expression, Sum):
        return [part for term in expression.terms for part in distributed_terms(term)]
    if isinstance(expression, Product):
        for index, (base, exponent) in enumerate(expression.factors):
            if exponent != 1 or not isinstance(base, Sum) or power(base, 2) in dict(expression.factors):
                continue
            if _has_nonconstant_call(base):
                rest = Product(expression.coefficient, expression.factors[:index] + expression.factors[index + 1 :])
                return [part for term in base.terms for part in distributed_terms(multiply(rest, term))]
    return [expression] if expression != 0 else []


def _has_nonconstant_call(expression: Expr) -> bool:
    return bool(free(expression)) and (
        isinstance(expression, Call) or any(map(_has_nonconstant_call, children(expression)))
    )
