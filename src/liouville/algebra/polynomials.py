"""Polynomials and rational functions in a tower's main variable: modular arithmetic and linear relations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from flint import fmpq

from .element import Element
from .lattice import P
from .tower import Tower

MAX_INNER_DEGREE = 4  # the highest degree of H that is tried in a decomposition G(H)

Factors = list[tuple[Element, int]]  # a product, as (base, exponent) pairs


def product_of_powers(factors: Iterable[tuple[Element, int]], tower: Tower) -> Element:
    """Return Π base^exponent over the (base, exponent) pairs; the tower's 1 if there are none."""
    total = None
    for base, exponent in factors:
        if exponent:
            total = base**exponent if total is None else total * base**exponent
    return tower.one if total is None else total


def linear_relations(polynomials: Iterable[Element], count: int) -> Iterator[Element]:
    """Yield a K-linear relation Σ cᵢ·pᵢ = 0 for each polynomial pₖ that depends on those before it.

    There are at most `count` polynomials. A relation is given as the monic polynomial Σ cᵢ·xⁱ of degree k. During
    elimination it is kept in the low coefficients of its row, so that a row is one FLINT object.
    """
    pivots: dict[int, Element] = {}
    for index, polynomial in enumerate(polynomials):
        row = polynomial.left_shift(count) + polynomial.tower.one.left_shift(index)
        while (degree := row.degree()) in pivots:
            row -= row.leading_coefficient() * pivots[degree]
        if degree < count:
            yield row
        else:
            pivots[degree] = row.monic()


def power_modulo(a: P, exponent: int, modulus: P) -> P:
    """Return a^exponent modulo `modulus`, for a positive exponent and an `a` that is already reduced."""
    if exponent == 1:
        return a
    half = power_modulo(a, exponent // 2, modulus)
    return (half * half * a if exponent % 2 else half * half) % modulus


def compose(function: Element, argument: Element) -> Element:
    """Return function(argument): the main variable is replaced by the argument, and the result is in its tower."""
    tower = function.tower
    if argument.den.is_one() and argument.tower is tower and function.denominator().degree() == 0:
        images = list(tower.variables)
        images[tower.main_index] = argument.num
        return tower.fraction(tower.reduce(function.num.compose(*images)), function.den)
    return function.substitute({tower.names[tower.main_index]: argument}, argument.tower)


def digits_in_base(polynomial: Element, base: Element) -> Iterator[tuple[int, Element]]:
    """Yield (k, digit) for the nonzero terms of polynomial = Σ digit·baseᵏ, each digit of lower degree than `base`."""
    k = 0
    while polynomial:
        polynomial, digit = divmod(polynomial, base)
        if digit:
            yield k, digit
        k += 1


def inner_polynomials(polynomial: Element) -> Iterator[Element]:
    """Yield candidates H for a decomposition polynomial = G(H), of degree 2 to MAX_INNER_DEGREE, lowest first.

    H is the polynomial part of a root at infinity, so it has the constant term that leaves G no second term (Kozen and
    Landau 1989). It is only tested that H′ divides the polynomial's derivative.
    """
    n, derivative, monic = polynomial.degree(), polynomial.derivative(), polynomial.monic()
    for d in (d for d in range(2, min(n // 2, MAX_INNER_DEGREE) + 1) if n % d == 0):
        leading = [monic[n - i] for i in range(d + 1)]
        root = [monic.tower.one]
        for j in range(1, d + 1):
            terms = (leading[i] * root[j - i] * (fmpq(i * d, n) - j + i) for i in range(1, j + 1))
            root.append(sum(terms, monic.tower.zero) / j)
        inner = sum((c.left_shift(d - j) for j, c in enumerate(root)), monic.tower.zero)
        if not derivative % inner.derivative():
            yield inner.numerator()


def rational_degree(function: Element) -> int:
    """Return deg(numerator) − deg(denominator) of a nonzero rational function: the order of its pole at infinity."""
    main = function.tower.main_index
    return int(function.num.degrees()[main] - function.den.degrees()[main])


def valuation(function: Element, prime: Element) -> int:
    """Return the order of a nonzero rational function at an irreducible polynomial; it is negative at a pole."""
    order = 0
    for polynomial, step in ((function.numerator(), 1), (function.denominator(), -1)):
        quotient, remainder = divmod(polynomial, prime)
        while not remainder:
            order += step
            quotient, remainder = divmod(quotient, prime)
    return order


def constant_ratio(top: Element, bottom: Element) -> Element | None:
    """Return top/bottom for two nonzero elements if it is in K, and otherwise None. No function is inverted."""
    tower = top.tower
    sides = (top.num * bottom.den, bottom.num * top.den)
    top_lead, bottom_lead = (side.monomial(0)[: tower.main_index + 1] for side in sides)
    if top_lead != bottom_lead:
        return None
    monomial = tower.context.term(1, top_lead + (0,) * (len(tower.names) - len(top_lead)))
    ratio = tower.polynomial(sides[0] // monomial) / tower.polynomial(sides[1] // monomial)
    return ratio if bottom * ratio == top else None


def merge_factors(factors: Iterable[tuple[Element, int]]) -> Factors:
    """Return the (base, exponent) pairs with the exponents of equal bases added, and without the bases that cancel."""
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
    """Return the polynomial made monic, then cleared of parameters in denominators: 2·a·x + 1 -> a·x + 1/2."""
    return polynomial.monic().numerator()


def common_denominator(functions: Iterable[Element], tower: Tower) -> Element:
    """Return the least common multiple of the elements' denominators, taken as polynomials over Q."""
    multiple = tower.poly_one
    for function in functions:
        if not function.den.is_one():
            multiple *= function.den / multiple.gcd(function.den)
    return Element(tower, multiple, tower.poly_one)


def sum_fractions(terms: list[Element]) -> Element:
    """Return the sum of a nonempty list of elements, cancelling common factors only once, at the end."""
    num, den = terms[0].num, terms[0].den
    for term in terms[1:]:
        # Partial fractions' denominators often divide one another, and a division is far quicker than a gcd.
        common = den if (term.den % den).is_zero() else den.gcd(term.den)
        cofactor = term.den / common
        num, den = num * cofactor + term.num * (den / common), den * cofactor
    return terms[0].tower.fraction(num, den) if len(terms) > 1 else terms[0]
