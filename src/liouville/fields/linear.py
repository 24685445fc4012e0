"""Arguments that are linear in the variable, and the rational ratios between them."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from ..expr.binding import free
from ..expr.tree import Expr, Number, Product, Sum, add, as_number, divide, multiply, power, shortest, subtract
from ..signs.elimination import RadicalRing


class Linear(NamedTuple):
    """slope·x + offset."""

    gradient: Expr
    offset: Expr


@lru_cache(maxsize=1024)
def as_linear(tree: Expr, x: str) -> Linear | None:
    """None unless the form of a tidy tree shows that it is linear."""
    if x not in free(tree):
        return Linear(0, tree)
    if isinstance(tree, Sum):
        found = [own for term in tree.terms if (own := as_linear(term, x))]
        return (
            Linear(*(expand_if_shorter(add(*side)) for side in zip(*found))) if len(found) == len(tree.terms) else None
        )
    if isinstance(tree, Product):
        (base, k), *others = (pair for pair in tree.factors if x in free(pair[0]))
        inner = as_linear(base, x) if k == 1 and not others else None
        return inner and Linear(*(multiply(divide(tree, base), side) for side in inner))
    return Linear(1, 0) if tree == x else None


def expand_if_shorter(tree: Expr) -> Expr:
    """Multiplied out and cancelled, if that is no longer. It is a number if its terms show that."""
    if not isinstance(tree, tuple):
        return tree
    ring = RadicalRing(tree)
    num, den = ring.to_fraction(tree)
    common = num.gcd(den)
    return shortest(divide(ring.to_expression(num / common), ring.to_expression(den / common)), tree)


def factor_expression(tree: Expr) -> Expr:
    """As one product of irreducible polynomials in its symbols, roots and calls."""
    ring = RadicalRing(tree)
    num, den = ring.to_fraction(tree)
    if den.is_zero():
        raise ZeroDivisionError
    if num.is_zero():
        return 0
    (top, above), (bottom, below) = ((side / num.gcd(den)).factor() for side in (num, den))
    powers = [*above, *((poly, -k) for poly, k in below)]
    return multiply(as_number(top / bottom), *(power(ring.to_expression(poly), int(k)) for poly, k in powers))


def rational_ratio(top: Expr, bottom: Expr) -> Number | None:
    """The quotient, if it is seen to be a rational number. The divisor is not 0."""
    if top == bottom:
        return 1
    ring = RadicalRing(Sum((top, bottom)))
    (a, b), (c, d) = ring.to_fraction(top), ring.to_fraction(bottom)
    above, below = ring.reduce(a * d), ring.reduce(b * c)
    found = above.leading_coefficient() / below.leading_coefficient() if not above.is_zero() else 0
    return as_number(found) if above == below * found else None


def residual_offset(argument: Linear, k: Number, base: Linear) -> Expr:
    """What is left of an argument without k times the base."""
    taken = multiply(k, base.offset)
    return 0 if taken == argument.offset else expand_if_shorter(subtract(argument.offset, taken))
