"""Division modulo a polynomial in a tower's main variable."""

from __future__ import annotations

from flint import nmod_poly

from .element import Element
from .modular import SCREENING_PRIME, BadReduction, reduction_primes
from .polynomials import linear_relations

MIN_DEGREE_TO_SHORTEN = 5  # from this degree of the modulus on, `quotient_modulo` looks for a fraction of low degree


def inverse_modulo(a: Element, modulus: Element) -> Element:
    """Return the b of least degree with a·b ≡ 1 modulo `modulus`. Raises ZeroDivisionError if there is none."""
    previous, remainder = modulus, a % modulus
    if remainder.degree() <= 0:
        return remainder.inverse()
    previous_cofactor, cofactor = a.tower.zero, a.tower.one
    while remainder.degree() > 0:
        # Remainders are kept monic, which removes their content.
        unit = remainder.leading_coefficient().inverse()
        remainder, cofactor = remainder * unit, cofactor * unit
        quotient, next_remainder = divmod(previous, remainder)
        previous, remainder = remainder, next_remainder
        previous_cofactor, cofactor = cofactor, previous_cofactor - quotient * cofactor
    return cofactor / remainder


def value_modulo(function: Element, modulus: Element) -> Element:
    """Return a rational function as a polynomial modulo `modulus`, at whose roots it must have no pole."""
    numerator, denominator = function.numerator(), function.denominator()
    if denominator.degree() == 0:
        return function % modulus
    while function.is_algebraic() and (common := denominator.gcd(modulus)).degree() > 0:
        numerator, denominator = numerator // common, denominator // common
    return (numerator % modulus) * inverse_modulo(denominator, modulus) % modulus


def quotient_modulo(top: Element, bottom: Element, prime: Element) -> Element:
    """Return top/bottom modulo an irreducible polynomial `prime` that divides neither.

    With parameters, the inverse alone may be far longer than the quotient. So a fraction of low degree that is
    congruent to the quotient, if there is one, is found first.
    """
    tower = prime.tower
    may_shorten = prime.degree() >= MIN_DEGREE_TO_SHORTEN and tower.parameters
    if may_shorten and (degrees := _reconstruction_degrees(top, bottom, prime)):
        columns = [side.left_shift(k) % prime for side, d in zip((bottom, top), degrees) for k in range(d + 1)]
        if relation := next(linear_relations(columns, len(columns)), None):
            bottom, top = divmod(relation, tower.x ** (degrees[0] + 1))
            top = -top
    return top * inverse_modulo(bottom, prime) % prime


def _reconstruction_degrees(top: Element, bottom: Element, modulus: Element) -> tuple[int, int] | None:
    """Estimate (deg N, deg D) for the lowest fraction N/D ≡ top/bottom modulo `modulus`, working modulo a prime.

    Return None unless the two add up to less than half the degree of the modulus, or if the reduction is bad.
    """
    prime = next(reduction_primes(modulus.tower, SCREENING_PRIME))
    try:
        previous, top_image, bottom_image = prime(modulus), prime(top), prime(bottom)
    except BadReduction:
        return None
    remainder = top_image * bottom_image.xgcd(previous)[1] % previous
    previous_cofactor, cofactor = nmod_poly([], prime.p), nmod_poly([1], prime.p)
    degree_pairs = []
    while remainder:
        degree_pairs.append((remainder.degree(), cofactor.degree()))
        quotient, next_remainder = divmod(previous, remainder)
        previous, remainder = remainder, next_remainder
        previous_cofactor, cofactor = cofactor, previous_cofactor - quotient * cofactor
    return min((pair for pair in degree_pairs if 2 * sum(pair) < modulus.degree()), key=sum, default=None)
