"""Polynomials and rational functions in a tower's main variable: modular arithmetic and linear relations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from flint import fmpq

from .element import Element
from .lattice import P
from .tower import Tower

MAX_INNER_DEGREE = 4

Factors = list[tuple[Element, int]]


def product_of_powers(factors: Iterable[tuple[Element, int]], tower: Tower) -> Element:
    total = None
    for base, exponent in factors:
        if exponent:
            total = base**exponent if total is None else total * base**exponent
    return tower.one if total is None else total


def linear_relations(polynomials: Iterable[Element], count: int) -> Iterator[Element]:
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
    """For a positive exponent, and an `a` that is already reduced."""
    if exponent == 1:
        return a
    half = power_modulo(a, exponent // 2, modulus)
    return (half * half * a if exponent % 2 else half * half) % modulus


def compose(function: Element, argument: Element) -> Element:
    """The function with the argument in place of its main variable, in the argument's tower."""
    tower = function.tower
    if argument.den.is_one() and argument.tower is tower and function.denominator().degree() == 0:
        images = list(tower.variables)
        images[tower.main_index] = argument.num
        return tower.fraction(tower.reduce(function.num.compose(*images)), function.den)
    return function.substitute({tower.names[tower.main_index]: argument}, argument.tower)


def digits_in_base(polynomial: Element, base: Element) -> Iterator[tuple[int, Element]]:
    """The nonzero digits of a polynomial in a base, each with its place."""
    k = 0
    while polynomial:
        polynomial, digit = divmod(polynomial, base)
        if digit:
            yield k, digit
        k += 1


def inner_polynomials(polynomial: Element) -> Iterator[Element]:
    """The H of degree 2 or more for which it may be G(H), lowest first (Kozen and Landau 1989).

    H is the polynomial part of a root at infinity, so it has the constant term that leaves G no second term.
    """
    n, slope, monic = polynomial.degree(), polynomial.derivative(), polynomial.monic()
    for d in (d for d in range(2, min(n // 2, MAX_INNER_DEGREE) + 1) if n % d == 0):
        top, root = [monic[n - i] for i in range(d + 1)], [monic.tower.one]
        for j in range(1, d + 1):
            terms = (top[i] * root[j - i] * (fmpq(i * d, n) - j + i) for i in range(1, j + 1))
            root.append(sum(terms, monic.tower.zero) / j)
        inner = sum((c.left_shift(d - j) for j, c in enumerate(root)), monic.tower.zero)
        if not slope % inner.derivative():
            yield inner.numerator()


def rational_degree(function: Element) -> int:
    """The order of a nonzero rational function's pole at infinity."""
    main = function.tower.main_index
    return int(function.num.degrees()[main] - function.den.degrees()[main])


def constant_ratio(top: Element, bottom: Element) -> Element | None:
    """The quotient of two nonzero elements of a tower, if it is in K. No function is inverted."""
    tower, sides = top.tower, (top.num * bottom.den, bottom.num * top.den)
    first, other = (side.monomial(0)[: tower.main_index + 1] for side in sides)
    if first != other:
        return None
    monomial = tower.context.term(1, first + (0,) * (len(tower.names) - len(first)))
    ratio = tower.polynomial(sides[0] // monomial) / tower.polynomial(sides[1] // monomial)
    return ratio if bottom * ratio == top else None


def merge_factors(factors: Iterable[tuple[Element, int]]) -> Factors:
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


def primitive_part(polynomial: Element) -> Element:
    """The monic multiple, cleared of denominators: as unique as that, and cheaper to compute with."""
    return polynomial.monic().numerator()


def common_denominator(functions: Iterable[Element], tower: Tower) -> Element:
    """The least common multiple of the denominators, as a polynomial over Q."""
    multiple = tower.poly_one
    for function in functions:
        if not function.den.is_one():
            multiple *= function.den / multiple.gcd(function.den)
    return Element(tower, multiple, tower.poly_one)


def sum_fractions(terms: list[Element]) -> Element:
    """A sum that is cancelled only once, at the end."""
    num, den = terms[0].num, terms[0].den
    for term in terms[1:]:
        # Partial fractions' denominators often divide one another, and a division is far quicker than a gcd.
        common = den if (term.den % den).is_zero() else den.gcd(term.den)
        widen = term.den / common
        num, den = num * widen + term.num * (den / common), den * widen
    return terms[0].tower.fraction(num, den) if len(terms) > 1 else terms[0]
