"""The algebraic part of an integral, in the shortest of a few shapes."""

from __future__ import annotations

from collections.abc import Iterator

from ..algebra.polynomials import free_factors, value_modulo
from ..algebra.tower import Element
from ..integration.integral import Algebraic
from ..models.spelling import Speller
from ..syntax.tree import Expr, add, shortest, size

SHORT_ENOUGH = 24


def algebraic(part: Algebraic, speller: Speller) -> Expr:
    """One fraction in factors, or partial fractions with a polynomial in powers of x or of an integrand's factor.

    A rational function may also change by a constant, which turns an expanded (a + b·x)⁸ − a⁸ into the power.
    """
    tower = part.function.tower

    def spell(coefficient: Element) -> Expr:
        return speller(part.function * tower(coefficient))

    last = part.pieces[-1]
    whole = last if last.denominator().degree() == 0 else None
    fractions = part.pieces[:-1] if whole else part.pieces
    if whole and part.function == 1:
        polynomial = _by_powers_of_x(whole, speller)
        if not fractions and size(polynomial) < SHORT_ENOUGH / 3:
            return polynomial
        best = add(polynomial, *map(spell, fractions))
        if len(fractions) > 1:
            best = shortest(best, add(polynomial, spell(part.coefficient - whole)))
        if size(best) > SHORT_ENOUGH and size(together := speller(part.value)) < 0.8 * size(best):
            best = together
    else:
        best = speller(part.value)
        if len(part.pieces) > 1 and size(best) > SHORT_ENOUGH:
            best = shortest(best, add(*map(spell, part.pieces)))
    if part.integrand is None or size(best) <= (SHORT_ENOUGH / 3 if part.is_rational else SHORT_ENOUGH):
        return best

    for base in _repeated_factors(part):
        if part.is_rational and (constant := value_modulo(part.coefficient, base)) and constant.degree() == 0:
            best = shortest(best, spell(part.coefficient - constant))
        if whole and len(base.num) > 1 and size(best) > SHORT_ENOUGH:
            terms = [(k, digit) for k, digit in _digits(whole, base) if k or digit.degree() > 0 or not part.is_rational]
            if sum(len(digit.terms("x")) for _, digit in terms) <= len(whole.terms("x")):
                expansion = [spell(digit * base**k) for k, digit in reversed(terms)]
                best = shortest(best, add(*expansion, *map(spell, fractions)))
    return best


def _by_powers_of_x(polynomial: Element, speller: Speller) -> Expr:
    if polynomial.den.is_one():
        return speller.polynomial(polynomial.num) if not polynomial.is_algebraic() else speller(polynomial)
    return add(*(speller(c.left_shift(k)) for k, c in polynomial.terms("x").items()))


def _repeated_factors(part: Algebraic) -> list[Element]:
    """The integrand's two most repeated factors, counting those under its radical."""
    assert part.integrand is not None
    base = part.integrand.tower
    found = [(base.polynomial(poly), times) for poly, times in free_factors(part.integrand.num)]
    found = [(prime, times) for prime, times in found if prime.degree() > 0 and (times > 1 or part.is_rational)]
    found = [(prime, times) for prime, times in found if part.coefficient.denominator() % prime]
    found.sort(key=lambda pair: -pair[1])
    return ([prime for prime, times in found if times > 1 or len(prime.num) > 1][:2] + part.branch)[:3]


def _digits(polynomial: Element, base: Element) -> Iterator[tuple[int, Element]]:
    k = 0
    while polynomial:
        polynomial, digit = divmod(polynomial, base)
        if digit:
            yield k, digit
        k += 1
