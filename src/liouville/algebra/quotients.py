"""Division modulo a polynomial in a tower's main variable."""

from __future__ import annotations

from flint import nmod_poly

from .element import Element
from .modular import SCREENING_PRIME, BadReduction, primes
from .polynomials import relations

MIN_DEGREE_TO_SHORTEN = 5


def inverse_modulo(a: Element, modulus: Element) -> Element:
    """The b of least degree with a·b ≡ 1.

    Euclid's algorithm is run without denominators, so that a step needs only one gcd, for the content.
    """
    tower, previous, remainder = a.tower, modulus, a % modulus
    if remainder.degree() <= 0:
        return remainder.inverse()
    before, cofactor, remainder = tower.zero.num, remainder.den, remainder.numerator()
    while remainder.degree() > 0:
        if remainder.is_algebraic() and (lead := remainder.leading_coefficient()).is_algebraic():
            unit = lead.inverse().numerator()
            remainder, cofactor = remainder * unit, tower.reduce(cofactor * unit.num)
        scale = remainder.lead() ** (previous.degree() - remainder.degree() + 1)
        quotient, rest = divmod(previous.num * scale, remainder.num)
        rest, after = tower.reduce(rest), tower.reduce(before * scale - quotient * cofactor)
        content = after.gcd(rest) * after.leading_coefficient() if tower.parameters else after.leading_coefficient()
        previous, remainder = remainder, Element(tower, rest / content, tower.unit)
        before, cofactor = cofactor, after / content
    return Element(tower, cofactor, tower.unit) / remainder


def value_modulo(function: Element, modulus: Element) -> Element:
    """A rational function as a polynomial modulo another, at whose roots it has no pole."""
    numerator, denominator = function.numerator(), function.denominator()
    if denominator.degree() == 0:
        return function % modulus
    while function.is_algebraic() and (common := denominator.gcd(modulus)).degree() > 0:
        numerator, denominator = numerator // common, denominator // common
    return (numerator % modulus) * inverse_modulo(denominator, modulus) % modulus


def quotient_modulo(top: Element, bottom: Element, prime: Element) -> Element:
    """top/bottom modulo an irreducible polynomial that divides neither.

    With parameters, the inverse alone may be far longer than the quotient. So a fraction of low degree that is
    congruent to the quotient, if there is one, is found first.
    """
    tower = prime.tower
    if prime.degree() >= MIN_DEGREE_TO_SHORTEN and tower.parameters and (low := _low_degrees(top, bottom, prime)):
        columns = [part.left_shift(k) % prime for part, degree in zip((bottom, top), low) for k in range(degree + 1)]
        if relation := next(relations(columns, len(columns)), None):
            bottom, top = divmod(relation, tower.x ** (low[0] + 1))
            top = -top
    return top * inverse_modulo(bottom, prime) % prime


def _low_degrees(top: Element, bottom: Element, modulus: Element) -> tuple[int, int] | None:
    """Those of the lowest fraction for top/bottom modulo a prime number, if they add up to under half the modulus's."""
    prime = next(primes(modulus.tower, SCREENING_PRIME))
    try:
        previous, above, below = prime(modulus), prime(top), prime(bottom)
    except BadReduction:
        return None
    remainder = above * below.xgcd(previous)[1] % previous
    before, cofactor, found = nmod_poly([], prime.p), nmod_poly([1], prime.p), []
    while remainder:
        found.append((remainder.degree(), cofactor.degree()))
        quotient, rest = divmod(previous, remainder)
        previous, remainder, before, cofactor = remainder, rest, cofactor, before - quotient * cofactor
    return min((pair for pair in found if 2 * sum(pair) < modulus.degree()), key=sum, default=None)
