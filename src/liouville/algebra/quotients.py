"""Division modulo a polynomial in a tower's main variable."""

from __future__ import annotations

from flint import nmod_poly

from .element import Element
from .modular import SCREENING_PRIME, BadReduction, reduction_primes
from .polynomials import linear_relations

MIN_DEGREE_TO_SHORTEN = 5


def inverse_modulo(a: Element, modulus: Element) -> Element:
    """The b of least degree with a·b ≡ 1. Remainders are kept monic, which removes their content."""
    previous, remainder = modulus, a % modulus
    if remainder.degree() <= 0:
        return remainder.inverse()
    before, cofactor = a.tower.zero, a.tower.one
    while remainder.degree() > 0:
        unit = remainder.leading_coefficient().inverse()
        remainder, cofactor = remainder * unit, cofactor * unit
        quotient, rest = divmod(previous, remainder)
        previous, remainder, before, cofactor = remainder, rest, cofactor, before - quotient * cofactor
    return cofactor / remainder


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
    if (
        prime.degree() >= MIN_DEGREE_TO_SHORTEN
        and tower.parameters
        and (low := _reconstruction_degrees(top, bottom, prime))
    ):
        columns = [part.left_shift(k) % prime for part, degree in zip((bottom, top), low) for k in range(degree + 1)]
        if relation := next(linear_relations(columns, len(columns)), None):
            bottom, top = divmod(relation, tower.x ** (low[0] + 1))
            top = -top
    return top * inverse_modulo(bottom, prime) % prime


def _reconstruction_degrees(top: Element, bottom: Element, modulus: Element) -> tuple[int, int] | None:
    """Those of the lowest fraction for top/bottom modulo a prime number, if they add up to under half the modulus's."""
    prime = next(reduction_primes(modulus.tower, SCREENING_PRIME))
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
