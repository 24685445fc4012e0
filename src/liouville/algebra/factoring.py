"""Irreducible factors: over Q with all of a tower's variables independent, and over the tower's constants K."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache, reduce
from itertools import accumulate, count
from typing import NamedTuple

from flint import fmpq
from flint.utils.flint_exceptions import DomainError

from .element import Element, Poly
from .polynomials import Factors, compose, linear_relations, merge_factors, primitive_part, product_of_powers
from .tower import project, ring_of_context

# Irreducible integer polynomials with their exponents, by their text.
FactorsByText = dict[str, tuple[Poly, int]]

MAX_CACHED_TEXT_LENGTH = 2000


class FactoredFraction(NamedTuple):
    """A rational function over K in lowest terms. The factors of its denominator are primitive and irreducible."""

    numerator: Element
    poles: Factors


def content_of(poly: Poly) -> fmpq:
    """The number that leaves coprime whole coefficients, the first one positive."""
    coefficients = poly.coeffs()
    content = abs(reduce(fmpq.gcd, coefficients))
    return content if coefficients[0] > 0 else -content


def factor_over_q(poly: Poly) -> tuple[fmpq, FactorsByText]:
    """A polynomial as a rational number times powers."""
    if len(poly) <= 1:
        return poly.leading_coefficient(), _monomial_factors(poly)
    content, powers = content_of(poly), FactorsByText()
    if not (monomial := poly.term_content()).is_one():
        poly, powers = poly / monomial, _monomial_factors(monomial)
    if content != 1:
        poly /= content
    text = _PolynomialKey(poly)
    text.poly = poly
    for key, base, exponent in (_factor_primitive_cached if len(text) < MAX_CACHED_TEXT_LENGTH else _factor_primitive)(
        text
    ):
        powers[key] = poly if key == text else project(base, poly.context()), exponent
    return content, powers


def _monomial_factors(monomial: Poly) -> FactorsByText:
    """A monomial's factors."""
    if monomial.total_degree() <= 0:
        return {}
    ring = ring_of_context(monomial.context())
    return {name: (base, int(k)) for name, base, k in zip(ring.names, ring.variables, monomial.degrees()) if k}


class _PolynomialKey(str):
    """A polynomial's text, as its key in a cache: FLINT's polynomials have no hash."""

    poly: Poly


def _factor_primitive(text: _PolynomialKey) -> list[tuple[str, Poly, int]]:
    """Most polynomials are linear in some variable, and then one gcd is far quicker than FLINT's factoring."""
    poly, degrees = text.poly, text.poly.degrees()
    if 1 in degrees and poly.gcd(poly.derivative(degrees.index(1))).is_one():
        return [(str(text), poly, 1)]
    return [(str(base), base, exponent) for base, exponent in poly.factor()[1]]


# The same small polynomials come up again and again, in one problem's different towers.
_factor_primitive_cached = lru_cache(maxsize=256)(_factor_primitive)


def irreducibles_over_q(poly: Poly) -> Iterable[tuple[Poly, int]]:
    """The irreducible factors over Q, with all variables independent."""
    return () if poly.total_degree() <= 0 else factor_over_q(poly)[1].values()


def root_of_square_part(function: Element) -> Element:
    """The largest product of polynomials whose square is a factor of the numerator, over that of the denominator."""
    sides = ((function.num, 1), (function.den, -1))
    found = ((base, sign * (k // 2)) for poly, sign in sides for base, k in poly.factor_squarefree()[1])
    return product_of_powers(((function.tower.polynomial(base), k) for base, k in found), function.tower)


def square_root(function: Element) -> Element | None:
    """One that shows in the normal form, or in that with the powers of x reduced in place of the only radical's."""
    tower, square = function.tower, function.num * function.den
    with suppress(DomainError):
        return tower.fraction(square.sqrt(), function.den)
    if tower.main_index == 1 and (radical := tower.generators.get(tower.names[0])) and radical.degree > 2:
        swap = tower.variables[1], tower.variables[0], *tower.variables[2:]
        with suppress(DomainError):
            root = (square.compose(*swap) % radical.modulus.compose(*swap)).sqrt().compose(*swap)
            return tower.fraction(tower.reduce(root), function.den)
    return None


def factor(function: Element) -> Factors:
    """The primitive irreducible factors of a nonzero rational function; those of the denominator count negatively."""
    tower = function.tower
    found = [
        (Element(tower, base / base.leading_coefficient(), tower.poly_one), sign * exponent)
        for part, sign in ((function.num, 1), (function.den, -1))
        for base, exponent in irreducibles_over_q(part)
        if len(tower.names) == 1 or base.degrees()[tower.main_index]
    ]
    if not tower.moduli:
        return found
    known = tower.factorisations
    for base, _ in found:
        if str(base) not in known:
            known[str(base)] = [(primitive_part(prime), times) for prime, times in _factor_by_norms(base.monic())]
    return merge_factors((prime, exponent * times) for base, exponent in found for prime, times in known[str(base)])


def repeated_factors(polynomial: Element) -> Factors:
    """The repeated factors over K of a polynomial, or of a quotient without generators."""
    if polynomial.is_algebraic():
        return [(prime, k + 1) for prime, k in factor(polynomial.gcd(polynomial.derivative()))]
    found = irreducibles_over_q(polynomial.num)
    return [(polynomial.tower.polynomial(base), k) for base, k in found if k > 1 and base.degrees()[0]]


def constant_factor(polynomial: Element, factors: Factors) -> Element:
    """A polynomial over the product of its factors. Without parameters, those are monic."""
    constant = polynomial.leading_coefficient()
    if not polynomial.tower.parameters:
        return constant
    return constant / product_of_powers(((prime.leading_coefficient(), k) for prime, k in factors), polynomial.tower)


def _factor_by_norms(polynomial: Element) -> Factors:
    """Trager (1976): once x is shifted so that the norm is squarefree, its factors over Q separate ours."""
    if polynomial.degree() == 1:
        return [(polynomial, 1)]
    if (repeated := polynomial.gcd(polynomial.derivative())).degree() > 0:
        return merge_factors(_factor_by_norms(repeated) + _factor_by_norms(polynomial // repeated))
    tower = polynomial.tower
    for step in count(0 if polynomial.is_algebraic() else 1):
        shift = sum((tower[name] * step ** (i + 1) for i, name in enumerate(tower.generators)), tower.zero)
        shifted = compose(polynomial, tower.x + shift)
        norm = tower.norm(shifted.num)
        parts = [
            (tower.polynomial(base), times)
            for base, times in irreducibles_over_q(norm)
            if base.degrees()[tower.main_index]
        ]
        if all(times == 1 for _, times in parts):
            break
    primes = []
    for part, _ in sorted(parts, key=lambda pair: pair[0].degree())[:-1]:
        primes.append(compose(part.gcd(shifted), tower.x - shift))
        polynomial //= primes[-1]
    return [(prime, 1) for prime in (*primes, polynomial)]


def lowest_terms(function: Element) -> FactoredFraction:
    """Cancel and factor the denominator over K."""
    tower, numerator, denominator = function.tower, function.numerator(), function.denominator()
    if denominator.degree() == 0:
        return FactoredFraction(function, [])
    if function.is_algebraic():
        # A tower's denominators are norms, so most of one may cancel.
        parts = [
            Element(tower, base**k, tower.poly_one)
            for base, k in irreducibles_over_q(denominator.num)
            if base.degrees()[tower.main_index]
        ]
        poles = [pole for part in parts for pole in factor(_annihilator(numerator, part))]
        return FactoredFraction(numerator * product_of_powers(poles, tower) // denominator, poles)
    poles = factor(denominator)
    return FactoredFraction(numerator / constant_factor(denominator, poles) if tower.parameters else numerator, poles)


def _annihilator(element: Element, modulus: Element) -> Element:
    """The modulus over its common factor with the element. This is quicker than Euclid's algorithm when it is small."""
    multiples = accumulate(
        range(modulus.degree()), lambda last, _: last.left_shift(1) % modulus, initial=element % modulus
    )
    return next(linear_relations(multiples, modulus.degree() + 1))
