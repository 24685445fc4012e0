"""Arguments that are linear in the variable, their rational ratios, and expanding or factoring their coefficients."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from ..expr.binding import free
from ..expr.tree import (
    Expr,
    Number,
    Product,
    Sum,
    add,
    as_number,
    divide,
    multiply,
    power,
    shortest,
    subtract,
    terms_of,
)
from ..signs.elimination import RadicalRing


class Linear(NamedTuple):
    """gradient·x + offset, where both are free of x."""

    gradient: Expr
    offset: Expr


@lru_cache(maxsize=1024)
def as_linear(expression: Expr, x: str) -> Linear | None:
    """Return a normalised expression as gradient·x + offset, or None unless it is linear in x as it is written."""
    if x not in free(expression):
        return Linear(0, expression)
    if isinstance(expression, Sum):
        linear_terms = [linear for term in expression.terms if (linear := as_linear(term, x))]
        if len(linear_terms) < len(expression.terms):
            return None
        return Linear(*(expand_if_shorter(add(*coefficients)) for coefficients in zip(*linear_terms)))
    if isinstance(expression, Product):
        (base, k), *others = (pair for pair in expression.factors if x in free(pair[0]))
        if k != 1 or others or not (inner := as_linear(base, x)):
            return None
        return Linear(*(multiply(divide(expression, base), coefficient) for coefficient in inner))
    return Linear(1, 0) if expression == x else None


def expand_if_shorter(expression: Expr) -> Expr:
    """Return the expression multiplied out and cancelled, unless that is longer: (a + 1)·b − a·b becomes b."""
    if not isinstance(expression, tuple):
        return expression
    return shortest(divide(*_in_lowest_terms(expression)), expression)


def expanded(expression: Expr) -> Expr:
    """Return the expression multiplied out and cancelled, with each term over the denominator."""
    numerator, denominator = _in_lowest_terms(expression)
    return add(*(divide(term, denominator) for term in terms_of(numerator)))


def _in_lowest_terms(expression: Expr) -> tuple[Expr, Expr]:
    """Return the numerator and the denominator of an expression, multiplied out and without a common factor."""
    ring = RadicalRing(expression)
    num, den = ring.to_fraction(expression)
    common = num.gcd(den)
    return ring.to_expression(num / common), ring.to_expression(den / common)


def factor_expression(expression: Expr) -> Expr:
    """Return the expression as one product of powers of irreducible polynomials in its symbols, roots and calls."""
    ring = RadicalRing(expression)
    num, den = ring.to_fraction(expression)
    if den.is_zero():
        raise ZeroDivisionError
    if num.is_zero():
        return 0
    common = num.gcd(den)
    num_content, num_factors = (num / common).factor()
    den_content, den_factors = (den / common).factor()
    powers = [*num_factors, *((poly, -k) for poly, k in den_factors)]
    content = as_number(num_content / den_content)
    return multiply(content, *(power(ring.to_expression(poly), int(k)) for poly, k in powers))


def rational_ratio(top: Expr, bottom: Expr) -> Number | None:
    """Return top/bottom if it is seen to be a rational number, and otherwise None. `bottom` must not be 0."""
    if top == bottom:
        return 1
    ring = RadicalRing(Sum((top, bottom)))
    (a, b), (c, d) = ring.to_fraction(top), ring.to_fraction(bottom)
    above, below = ring.reduce(a * d), ring.reduce(b * c)
    ratio = above.leading_coefficient() / below.leading_coefficient() if not above.is_zero() else 0
    return as_number(ratio) if above == below * ratio else None


def residual_offset(argument: Linear, k: Number, base: Linear) -> Expr:
    """Return the constant argument − k·base, for an argument whose gradient is k times that of the base."""
    scaled_offset = multiply(k, base.offset)
    return 0 if scaled_offset == argument.offset else expand_if_shorter(subtract(argument.offset, scaled_offset))
