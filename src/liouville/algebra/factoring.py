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
from .tower import Tower, project, ring_of_context

# (irreducible integer polynomial, exponent) pairs, keyed by the polynomial's text.
FactorsByText = dict[str, tuple[Poly, int]]

MAX_CACHED_TEXT_LENGTH = 2000


class FactoredFraction(NamedTuple):
    """A rational function numerator/Π poles over K, in lowest terms. The poles are primitive and irreducible."""

    numerator: Element
    poles: Factors


def content_of(poly: Poly) -> fmpq:
    """Return the rational c for which poly/c has coprime integer coefficients, the first one positive."""
    coefficients = poly.coeffs()
    content = abs(reduce(fmpq.gcd, coefficients))
    return content if coefficients[0] > 0 else -content


def factor_over_q(poly: Poly) -> tuple[fmpq, FactorsByText]:
    """Factor a polynomial over Q, with all variables independent. Return (rational content, irreducible factors)."""
    if len(poly) <= 1:
        return poly.leading_coefficient(), _monomial_factors(poly)
    content = content_of(poly)
    powers = FactorsByText()
    if not (monomial := poly.term_content()).is_one():
        poly, powers = poly / monomial, _monomial_factors(monomial)
    if content != 1:
        poly /= content
    text = _PolynomialKey(poly)
    text.poly = poly
    factorise = _factor_primitive_cached if len(text) < MAX_CACHED_TEXT_LENGTH else _factor_primitive
    for key, base, exponent in factorise(text):
        irreducible = poly if key == text else project(base, poly.context())
        powers[key] = irreducible, exponent
    return content, powers


def _monomial_factors(monomial: Poly) -> FactorsByText:
    """Return {name: (variable, exponent)} for the variables of a monomial."""
    if monomial.total_degree() <= 0:
        return {}
    ring = ring_of_context(monomial.context())
    return {name: (base, int(k)) for name, base, k in zip(ring.names, ring.variables, monomial.degrees()) if k}


class _PolynomialKey(str):
    """A polynomial's text, as its key in a cache: FLINT's polynomials have no hash."""

    poly: Poly


def _factor_primitive(text: _PolynomialKey) -> list[tuple[str, Poly, int]]:
    """Factor the primitive polynomial `text.poly` over Q, into triples (text, irreducible factor, exponent)."""
    poly, degrees = text.poly, text.poly.degrees()
    # Most polynomials are linear in some variable, and then one gcd is far quicker than FLINT's factoring.
    if 1 in degrees and poly.gcd(poly.derivative(degrees.index(1))).is_one():
        return [(str(text), poly, 1)]
    return [(str(base), base, exponent) for base, exponent in poly.factor()[1]]


# The same small polynomials come up again and again, in one problem's different towers.
_factor_primitive_cached = lru_cache(maxsize=256)(_factor_primitive)


def irreducibles_over_q(poly: Poly) -> Iterable[tuple[Poly, int]]:
    """Return the (irreducible factor, exponent) pairs of a polynomial over Q, with all variables independent."""
    return () if poly.total_degree() <= 0 else factor_over_q(poly)[1].values()


def root_of_square_part(function: Element) -> Element:
    """Return s/t for the largest s² in the numerator and t² in the denominator, ignoring numbers: 4·x³/a² -> x/a."""
    sides = ((function.num, 1), (function.den, -1))
    halved = ((base, sign * (k // 2)) for poly, sign in sides for base, k in poly.factor_squarefree()[1])
    return product_of_powers(((function.tower.polynomial(base), k) for base, k in halved), function.tower)


def square_root(function: Element) -> Element | None:
    """Return a square root of the element in its tower if one is easily seen, or None, which proves nothing.

    The test is whether num·den is the square of a polynomial over Q: as it stands, and then, if the only algebraic
    function has a degree above 2, after its equation has reduced the powers of x instead.
    """
    tower = function.tower
    square = function.num * function.den
    with suppress(DomainError):
        return tower.fraction(square.sqrt(), function.den)
    radical = tower.generators.get(tower.names[0]) if tower.main_index == 1 else None
    if radical and radical.degree > 2:
        swap = tower.variables[1], tower.variables[0], *tower.variables[2:]
        with suppress(DomainError):
            root = (square.compose(*swap) % radical.modulus.compose(*swap)).sqrt().compose(*swap)
            return tower.fraction(tower.reduce(root), function.den)
    return None


def factor(function: Element) -> Factors:
    """Factor a nonzero rational function over K, up to a constant, into (primitive irreducible, exponent) pairs.

    The factors of the denominator have negative exponents.
    """
    tower = function.tower
    over_q = [
        (Element(tower, base / base.leading_coefficient(), tower.poly_one), sign * exponent)
        for poly, sign in ((function.num, 1), (function.den, -1))
        for base, exponent in irreducibles_over_q(poly)
        if len(tower.names) == 1 or base.degrees()[tower.main_index]
    ]
    if not tower.moduli:
        return over_q
    cache = tower.factorisations
    for base, _ in over_q:
        if str(base) not in cache:
            cache[str(base)] = [(primitive_part(prime), k) for prime, k in _factor_by_norms(base.monic())]
    return merge_factors((prime, exponent * k) for base, exponent in over_q for prime, k in cache[str(base)])


def factors_over_q(poly: Poly, tower: Tower) -> Factors:
    """Return the (irreducible factor over Q, exponent) pairs of a polynomial that involve the tower's main variable."""
    factors = irreducibles_over_q(poly)
    return [(Element(tower, base, tower.poly_one), k) for base, k in factors if base.degrees()[tower.main_index]]


def repeated_factors(polynomial: Element) -> Factors:
    """Return the (factor, multiplicity) pairs of multiplicity above 1 of a polynomial in K[x].

    If no generator occurs in it, the factors are irreducible only over Q, and it may be a quotient: `num` is factored.
    """
    if polynomial.is_algebraic():
        return [(prime, k + 1) for prime, k in factor(polynomial.gcd(polynomial.derivative()))]
    factors = irreducibles_over_q(polynomial.num)
    return [(polynomial.tower.polynomial(base), k) for base, k in factors if k > 1 and base.degrees()[0]]


def constant_factor(polynomial: Element, factors: Factors) -> Element:
    """Return the constant c with polynomial = c·Π factors. Without parameters, the factors have to be monic."""
    constant = polynomial.leading_coefficient()
    if not polynomial.tower.parameters:
        return constant
    return constant / product_of_powers(((prime.leading_coefficient(), k) for prime, k in factors), polynomial.tower)


def _factor_by_norms(polynomial: Element) -> Factors:
    """Return the (irreducible factor, exponent) pairs over K of a monic polynomial, by Trager's algorithm (1976).

    Once x is shifted so that the norm is squarefree, the norm's factors over Q separate the polynomial's.
    """
    if polynomial.degree() == 1:
        return [(polynomial, 1)]
    if (repeated := polynomial.gcd(polynomial.derivative())).degree() > 0:
        return merge_factors(_factor_by_norms(repeated) + _factor_by_norms(polynomial // repeated))
    tower = polynomial.tower
    for step in count(0 if polynomial.is_algebraic() else 1):
        shift = sum((tower[name] * step ** (i + 1) for i, name in enumerate(tower.generators)), tower.zero)
        shifted = compose(polynomial, tower.x + shift)
        norm = tower.norm(shifted.num)
        norm_factors = [
            (tower.polynomial(base), multiplicity)
            for base, multiplicity in irreducibles_over_q(norm)
            if base.degrees()[tower.main_index]
        ]
        if all(multiplicity == 1 for _, multiplicity in norm_factors):
            break
    primes = []
    for norm_factor, _ in sorted(norm_factors, key=lambda pair: pair[0].degree())[:-1]:
        primes.append(compose(norm_factor.gcd(shifted), tower.x - shift))
        polynomial //= primes[-1]
    return [(prime, 1) for prime in (*primes, polynomial)]


def lowest_terms(function: Element) -> FactoredFraction:
    """Return a rational function over K in lowest terms, with its denominator factored into irreducibles."""
    tower, numerator, denominator = function.tower, function.numerator(), function.denominator()
    if denominator.degree() == 0:
        return FactoredFraction(function, [])
    if function.is_algebraic():
        # A tower's denominators are norms, so most of one may cancel.
        prime_powers = [
            Element(tower, base**k, tower.poly_one)
            for base, k in irreducibles_over_q(denominator.num)
            if base.degrees()[tower.main_index]
        ]
        poles = [pole for power in prime_powers for pole in factor(_annihilator(numerator, power))]
        return FactoredFraction(numerator * product_of_powers(poles, tower) // denominator, poles)
    poles = factor(denominator)
    return FactoredFraction(numerator / constant_factor(denominator, poles) if tower.parameters else numerator, poles)


def _annihilator(element: Element, modulus: Element) -> Element:
    """Return the monic c of least degree with c·element ≡ 0 modulo `modulus`: that is modulus/gcd(modulus, element).

    Linear algebra finds it more quickly than Euclid's algorithm when it is small.
    """
    multiples = accumulate(
        range(modulus.degree()), lambda last, _: last.left_shift(1) % modulus, initial=element % modulus
    )
    return next(linear_relations(multiples, modulus.degree() + 1))
