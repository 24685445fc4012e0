"""Arguments that are linear in the variable, and the rational ratios between them."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from ..expr.binding import free
from ..expr.tree import Expr, Number, Product, Sum, add, divide, multiply, number, power, shortest, subtract
from ..signs.elimination import Ring


class Linear(NamedTuple):
    """slope·x + offset."""

    slope: Expr
    offset: Expr


@lru_cache(maxsize=1024)
def linear(tree: Expr, x: str) -> Linear | None:
    """None unless the form of a tidy tree shows that it is linear."""
    if x not in free(tree):
        return Linear(0, tree)
    if isinstance(tree, Sum):
        found = [own for term in tree.terms if (own := linear(term, x))]
        return Linear(*(expanded(add(*side)) for side in zip(*found))) if len(found) == len(tree.terms) else None
    if isinstance(tree, Product):
        (base, k), *others = (pair for pair in tree.factors if x in free(pair[0]))
        inner = linear(base, x) if k == 1 and not others else None
        return inner and Linear(*(multiply(divide(tree, base), side) for side in inner))
    return Linear(1, 0) if tree == x else None


def expanded(tree: Expr) -> Expr:
    """Multiplied out and cancelled, if that is no longer. It is a number if its terms show that."""
    if not isinstance(tree, tuple):
        return tree
    ring = Ring(tree)
    num, den = ring.quotient(tree)
    common = num.gcd(den)
    return shortest(divide(ring.tree(num / common), ring.tree(den / common)), tree)


def factored(tree: Expr) -> Expr:
    """As one product of irreducible polynomials in its symbols, roots and calls."""
    ring = Ring(tree)
    num, den = ring.quotient(tree)
    if den.is_zero():
        raise ZeroDivisionError
    if num.is_zero():
        return 0
    (top, above), (bottom, below) = ((side / num.gcd(den)).factor() for side in (num, den))
    powers = [*above, *((poly, -k) for poly, k in below)]
    return multiply(number(top / bottom), *(power(ring.tree(poly), int(k)) for poly, k in powers))


def ratio(top: Expr, bottom: Expr) -> Number | None:
    """The quotient, if it is seen to be a rational number. The divisor is not 0."""
    if top == bottom:
        return 1
    ring = Ring(Sum((top, bottom)))
    (a, b), (c, d) = ring.quotient(top), ring.quotient(bottom)
    above, below = ring.reduce(a * d), ring.reduce(b * c)
    found = above.leading_coefficient() / below.leading_coefficient() if not above.is_zero() else 0
    return number(found) if above == below * found else None


def shift(argument: Linear, k: Number, base: Linear) -> Expr:
    """What is left of an argument without k times the base."""
    taken = multiply(k, base.offset)
    return 0 if taken == argument.offset else expanded(subtract(argument.offset, taken))
