"""Polynomials and rational functions in a tower's main variable: modular arithmetic, linear relations and factoring."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache, reduce
from itertools import accumulate, count
from typing import NamedTuple

from flint import fmpq

from .element import Element, Poly
from .lattice import P
from .tower import Tower

Factors = list[tuple[Element, int]]


class Fraction(NamedTuple):
    """A rational function over K in lowest terms. The factors of its denominator are primitive and irreducible."""

    numerator: Element
    poles: Factors


def product(factors: Iterable[tuple[Element, int]], tower: Tower) -> Element:
    total = None
    for base, exponent in factors:
        if exponent:
            total = base**exponent if total is None else total * base**exponent
    return tower.one if total is None else total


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


def relations(polynomials: Iterable[Element], count: int) -> Iterator[Element]:
    """For each of at most `count` polynomials pₖ that depends on those before it, the relation Σ cᵢ·pᵢ = 0.

    It is given as the monic polynomial Σ cᵢ·xⁱ of degree k. During elimination it rides in the low coefficients
    of its row, so that a row is one FLINT object.
    """
    pivots: dict[int, Element] = {}
    for index, polynomial in enumerate(polynomials):
        row = polynomial.left_shift(count) + polynomial.tower.one.left_shift(index)
        while (top := row.degree()) in pivots:
            row -= row.leading_coefficient() * pivots[top]
        if top < count:
            yield row
        else:
            pivots[top] = row.monic()


def power_modulo(a: P, exponent: int, modulus: P) -> P:
    if exponent == 1:
        return a
    half = power_modulo(a, exponent // 2, modulus)
    return (half * half * a if exponent % 2 else half * half) % modulus


def value_modulo(function: Element, modulus: Element) -> Element:
    """A rational function as a polynomial modulo another, at whose roots it has no pole."""
    numerator, denominator = function.numerator(), function.denominator()
    if denominator.degree() == 0:
        return function % modulus
    while function.is_algebraic() and (common := denominator.gcd(modulus)).degree() > 0:
        numerator, denominator = numerator // common, denominator // common
    return (numerator % modulus) * inverse_modulo(denominator, modulus) % modulus


def compose(function: Element, argument: Element) -> Element:
    tower = function.tower
    if argument.den.is_one() and argument.tower is tower and function.denominator().degree() == 0:
        images = list(tower.variables)
        images[tower.main] = argument.num
        return tower.fraction(tower.reduce(function.num.compose(*images)), function.den)
    return function.substitute({tower.names[tower.main]: argument}, argument.tower)


def degree(function: Element) -> int:
    """The order of a nonzero rational function's pole at infinity."""
    main = function.tower.main
    return int(function.num.degrees()[main] - function.den.degrees()[main])


def merge(factors: Iterable[tuple[Element, int]]) -> Factors:
    """Add the exponents of equal bases, and drop the bases that cancel."""
    bases: list[Element] = []
    exponents: list[int] = []
    for base, exponent in factors:
        if base in bases:
            exponents[bases.index(base)] += exponent
        else:
            bases.append(base)
            exponents.append(exponent)
    return [(base, exponent) for base, exponent in zip(bases, exponents) if exponent]


def primitive(polynomial: Element) -> Element:
    """The monic multiple, cleared of denominators: as unique as that, and cheaper to compute with."""
    return polynomial.monic().numerator()


class Factored(NamedTuple):
    """A rational number, and irreducible integer polynomials with their exponents, by their text."""

    content: fmpq
    powers: dict[str, tuple[Poly, int]]


def factored(poly: Poly) -> Factored:
    """The factors over Q of a nonzero polynomial, with generators taken as independent variables. Do not change it.

    The same small polynomials come up again and again in one problem, so the last few are remembered.
    """
    return _factored(poly) if len(poly) > 12 else _remembered(_Keyed(poly))


class _Keyed:
    """FLINT's polynomials have no hash."""

    __slots__ = ("key", "poly")

    def __init__(self, poly: Poly):
        self.poly, self.key = poly, (poly.context(), str(poly))

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Keyed) and self.key == other.key


@lru_cache(maxsize=256)
def _remembered(keyed: _Keyed) -> Factored:
    return _factored(keyed.poly)


def _factored(poly: Poly) -> Factored:
    if len(poly) == 1:
        context, exponents = poly.context(), enumerate(poly.monomial(0))
        return Factored(
            poly.leading_coefficient(), {context.name(k): (context.gen(k), int(e)) for k, e in exponents if e}
        )
    content, factors = poly.factor()
    return Factored(content, {str(base): (base, exponent) for base, exponent in factors})


def free_factors(poly: Poly) -> Iterable[tuple[Poly, int]]:
    return () if poly.total_degree() <= 0 else factored(poly).powers.values()


def factor(function: Element) -> Factors:
    """The primitive irreducible factors of a nonzero rational function; those of the denominator count negatively."""
    tower = function.tower
    found = [
        (Element(tower, base, tower.unit), sign * exponent)
        for part, sign in ((function.num, 1), (function.den, -1))
        for base, exponent in free_factors(part)
    ]
    found = [(base / base.num.leading_coefficient(), exponent) for base, exponent in found if base.degree() > 0]
    if not tower.moduli:
        return found
    return merge(
        (primitive(prime), exponent * times)
        for base, exponent in found
        for prime, times in _factor_by_norms(base.monic())
    )


def _factor_by_norms(polynomial: Element) -> Factors:
    """Trager (1976): once x is shifted so that the norm is squarefree, its factors over Q separate ours."""
    if polynomial.degree() == 1:
        return [(polynomial, 1)]
    if (repeated := polynomial.gcd(polynomial.derivative())).degree() > 0:
        return merge(_factor_by_norms(repeated) + _factor_by_norms(polynomial // repeated))
    tower = polynomial.tower
    for step in count(0 if polynomial.is_algebraic() else 1):
        shift = sum((tower[name] * step ** (i + 1) for i, name in enumerate(tower.generators)), tower.zero)
        shifted = compose(polynomial, tower.x + shift)
        norm = shifted.num
        for generator in tower.generators.values():
            norm = norm.resultant(generator.modulus, generator.position)
        parts = [(tower.polynomial(base), times) for base, times in free_factors(norm) if base.degrees()[tower.main]]
        if all(times == 1 for _, times in parts):
            break
    primes = []
    for part, _ in sorted(parts, key=lambda pair: pair[0].degree())[:-1]:
        primes.append(compose(part.gcd(shifted), tower.x - shift))
        polynomial //= primes[-1]
    return [(prime, 1) for prime in (*primes, polynomial)]


def lowest_terms(function: Element) -> Fraction:
    """Cancel and factor the denominator over K."""
    tower, numerator, denominator = function.tower, function.numerator(), function.denominator()
    if denominator.degree() == 0:
        return Fraction(function, [])
    if function.is_algebraic():
        # A tower's denominators are norms, so most of one may cancel.
        parts = [
            Element(tower, base**k, tower.unit)
            for base, k in free_factors(denominator.num)
            if base.degrees()[tower.main]
        ]
        poles = [pole for part in parts for pole in factor(_annihilator(numerator, part))]
        return Fraction(numerator * product(poles, tower) // denominator, poles)
    poles = factor(denominator)
    if not tower.parameters:
        return Fraction(numerator, poles)
    leading = product(((prime.leading_coefficient(), exponent) for prime, exponent in poles), tower)
    return Fraction(numerator * (leading / denominator.leading_coefficient()), poles)


def _annihilator(element: Element, modulus: Element) -> Element:
    """The modulus over its common factor with the element. This is quicker than Euclid's algorithm when it is small."""
    multiples = accumulate(
        range(modulus.degree()), lambda last, _: last.left_shift(1) % modulus, initial=element % modulus
    )
    return next(relations(multiples, modulus.degree() + 1))


def common_denominator(functions: Iterable[Element], tower: Tower) -> Element:
    """The least common multiple of the denominators, as a polynomial over Q."""
    multiple = tower.unit
    for function in functions:
        if not function.den.is_one():
            multiple *= function.den / multiple.gcd(function.den)
    return Element(tower, multiple, tower.unit)


def total(terms: list[Element]) -> Element:
    """A sum that is cancelled only once, at the end."""
    num, den = terms[0].num, terms[0].den
    for term in terms[1:]:
        common = den.gcd(term.den)
        widen = term.den / common
        num, den = num * widen + term.num * (den / common), den * widen
    return terms[0].tower.fraction(num, den) if len(terms) > 1 else terms[0]


def is_sum(whole: Element, terms: list[Element]) -> bool:
    """Whether the terms add up to the whole, exactly.

    With many parameters, partial sums of partial fractions swell enormously. So there we show instead that the
    difference has no pole, adding only the terms that share one, and that its polynomial part is zero.
    """
    tower = whole.tower
    if len(terms) < 5 or len(tower.parameters) < 4:
        return sum(terms, tower.zero) == whole
    shared = tower.polynomial(reduce(Poly.gcd, (term.den for term in terms)))
    parts = [term * shared for term in (-whole, *terms)]
    primes = [
        {key for key, (poly, _) in factored(part.den).powers.items() if poly.degrees()[tower.main]} for part in parts
    ]
    for key in set().union(*primes):
        if key in factored(sum((part for part, keys in zip(parts, primes) if key in keys), tower.zero).den).powers:
            return False
    return not sum((part.numerator() // part.denominator() for part in parts), tower.zero)
