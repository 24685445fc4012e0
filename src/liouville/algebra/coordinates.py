"""The elements of a tower as vectors: one coordinate over the constants K, and linear relations over Q."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from flint import fmpq, fmpq_mat

from .element import Element
from .factoring import factors_over_q
from .polynomials import common_denominator
from .quotients import inverse_modulo
from .tower import Tower

LinearMap = Callable[[Element], Element]


def dual_coordinate(vector: Element, rings: Sequence[Tower]) -> LinearMap:
    """Return a K-linear map into K that is 1 at a nonzero element. It reads one coefficient of partial fractions.

    `rings` has a tower for each function that the elements may involve, with that as its main variable, outermost
    first. The last is for x.
    """
    tower = vector.tower
    steps: list[LinearMap] = []
    for ring in rings:
        name = ring.names[ring.main_index]
        step: LinearMap
        if name in tower.generators:
            step = partial(_coefficient_of_generator, name, max(vector.coefficients_in(name)))
        elif poles := factors_over_q(vector.den, ring):
            prime, order = poles[0]
            step = partial(_coefficient_at_pole, prime, order, _polar_numerator(ring(vector), prime, order).degree())
        else:
            step = partial(_coefficient_at_infinity, ring, ring(vector).degree())
        steps.append(step)
        vector = tower(step(vector))
    unit = vector.inverse()

    def coordinate(element: Element) -> Element:
        """Return the coefficient that was chosen, in units of its value at the vector."""
        for step in steps:
            element = tower(step(element))
        return element * unit

    return coordinate


def _coefficient_of_generator(name: str, power: int, element: Element) -> Element:
    """Return the coefficient of this power of an algebraic generator in an element, times any radicand.

    That factor clears the pole that a remainder has at the branch points, so the next coefficient is read elsewhere.
    """
    tower = element.tower
    coefficient = element.coefficients_in(name).get(power, tower.zero)
    radicand = tower.polynomial(tower.radicand(name))
    return coefficient * radicand if power and not radicand.involves(name) else coefficient


def _coefficient_at_infinity(ring: Tower, power: int, element: Element) -> Element:
    """Return the coefficient of this power of the ring's main variable in an element's polynomial part."""
    function = ring(element)
    denominator = function.denominator()
    return (function.numerator() // denominator if denominator.degree() > 0 else function)[power]


def _coefficient_at_pole(prime: Element, order: int, power: int, element: Element) -> Element:
    """Return the coefficient of x^power/prime^order in an element's partial fractions, for the prime's variable x."""
    return _polar_numerator(prime.tower(element), prime, order)[power]


def _polar_numerator(function: Element, prime: Element, order: int) -> Element:
    """Return the numerator over prime^order in a function's partial fractions, for a prime that has no generator."""
    tower, cofactor, multiplicity = function.tower, function.den, 0
    while not cofactor % prime.num:
        cofactor, multiplicity = cofactor / prime.num, multiplicity + 1
    if multiplicity < order:
        return tower.zero
    lower_power = prime ** (multiplicity - order)
    modulus = lower_power * prime
    unit = inverse_modulo(Element(tower, cofactor, tower.poly_one), modulus)
    return function.numerator() % modulus * unit % modulus // lower_power


def rational_combination(target: Element, elements: Sequence[Element]) -> list[fmpq] | None:
    """Return rational numbers q with target = Σ q[i]·elements[i], using the earliest elements; or else None."""
    columns = [*elements, target]
    denominator = common_denominator(columns, target.tower).num
    terms = [dict((column.num * (denominator / column.den)).terms()) for column in columns]
    monomials = {monomial for column in terms for monomial in column}
    entries = [column.get(monomial, 0) for monomial in monomials for column in terms]
    echelon, rank = fmpq_mat(len(monomials), len(columns), entries).rref()
    coefficients = [fmpq(0)] * len(elements)
    for row in range(rank):
        pivot = next(column for column in range(len(columns)) if echelon[row, column])
        if pivot == len(elements):
            return None
        coefficients[pivot] = echelon[row, len(elements)]
    return coefficients
