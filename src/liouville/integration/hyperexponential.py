"""Differentials r·H·dx, where r is rational, and H is known by its logarithmic derivative Σ e·p′/p.

The exponents e are any constants, so H may be transcendental. Hermite's reduction on yⁿ = P needs only that none is an
integer, and so carries over (Bostan, Chen, Chyzak, Li and Xin 2013).

>>> from liouville.algebra.tower import Tower
>>> x, m = (Tower(("x", "m"), "x")[name] for name in "xm")
>>> HyperexponentialForm(x.tower.one, m / x).reduction.exact == x / (m + 1)
True
"""

from __future__ import annotations

from typing import NamedTuple

from ..algebra.caching import cached, record
from ..algebra.element import Element
from ..algebra.factoring import lowest_terms
from ..algebra.polynomials import Factors, product_of_powers, sum_fractions
from ..algebra.quotients import value_modulo
from ..curves.curve import Connection
from .check import ExactCheckFailed
from .reduction import hermite_reduce

LocalExponents = list[tuple[Element, Element]]  # primes, each with a residue as a polynomial modulo it


class HyperexponentialReduction(NamedTuple):
    """r·H·dx is d(exact·H) + remainder·H·dx. Apart from H's branch points, the remainder has these simple `poles`."""

    exact: Element
    remainder: Element
    poles: list[Element]


def is_integer_constant(constant: Element) -> bool:
    return constant.is_rational() and constant.as_rational().q == 1


def local_exponents(slope: Element) -> LocalExponents:
    """The residues of a logarithmic derivative. Its poles are simple."""
    return [(p, value_modulo(slope * p / p.derivative(), p)) for p, _ in lowest_terms(slope).poles]


def valuation(function: Element, prime: Element) -> int:
    """The order of a nonzero rational function at an irreducible polynomial."""
    order = 0
    for part, step in ((function.numerator(), 1), (function.denominator(), -1)):
        while not (division := divmod(part, prime))[1]:
            part, order = division[0], order + step
    return order


@record
class HyperexponentialForm:
    """coefficient·H·dx, where H′/H is `slope`. That has only simple poles, at infinity too, and H is not rational."""

    coefficient: Element
    log_derivative: Element

    @cached
    def exponents(self) -> LocalExponents:
        return local_exponents(self.log_derivative)

    @property
    def branch_primes(self) -> list[Element]:
        """The primes at which H has no single value."""
        return [p for p, e in self.exponents if not is_integer_constant(e)]

    @property
    def degree(self) -> Element:
        """H grows like this power of x."""
        top, bottom = self.log_derivative.numerator(), self.log_derivative.denominator()
        return top[bottom.degree() - 1] / bottom.leading_coefficient() if top else top

    @property
    def branch_point_count(self) -> int:
        """The number of branch points, with infinity."""
        return sum(p.degree() for p in self.branch_primes) + (not is_integer_constant(self.degree))

    def is_similar_to(self, other: HyperexponentialForm) -> bool:
        """Whether the ratio of the two H's is rational, but for a constant."""
        return all(is_integer_constant(e) for _, e in local_exponents(self.log_derivative - other.log_derivative))

    def normalising_orders(self) -> Factors:
        """A product with the coefficient's orders at the branch points, which cancels H's other zeros and poles."""
        return [
            (p, -int(e.as_rational()) if is_integer_constant(e) else valuation(self.coefficient, p))
            for p, e in self.exponents
        ]

    @cached
    def reduction(self) -> HyperexponentialReduction:
        """The remainder keeps the differential's orders at the finite branch points, as far as it can."""
        return (
            self.reduce_with_orders(self.normalising_orders())
            if self.coefficient
            else HyperexponentialReduction(self.coefficient, self.coefficient, [])
        )

    def reduce_with_orders(self, orders: Factors) -> HyperexponentialReduction:
        """The remainder is 0 if r·H is the derivative of any s·H; and it is linear in r, for given `orders`.

        For s would have no pole, and H·xᵈ loses exactly one degree in its derivative, once the degree of H is not an
        integer below 1. The identity is checked.
        """
        tower, branch = self.log_derivative.tower, self.branch_primes
        shifts = [(p, k + (p in branch)) for p, k in orders]
        if (
            is_integer_constant(degree := self.degree + sum(k * p.degree() for p, k in shifts))
            and degree.as_rational() < 1
        ):
            shifts.append((branch[0], 1 - int(degree.as_rational())))
        unit, radical = product_of_powers(shifts, tower), product_of_powers(((p, 1) for p in branch), tower)
        slope = self.log_derivative + sum((p.derivative() * k / p for p, k in shifts), tower.zero)
        numerator, poles = lowest_terms(self.coefficient / unit)
        found = hermite_reduce(Connection(branch, radical, [[slope * radical]], [1]), [numerator], poles)
        exact = sum_fractions([vector[0] for vector in found.exact[::-1]]) * unit if found.exact else tower.zero
        remainder = found.numerators[0] / found.denominator * unit
        if exact.derivative() + exact * self.log_derivative + remainder != self.coefficient:
            raise ExactCheckFailed("the answer does not differentiate back; please report this integrand")
        return HyperexponentialReduction(
            exact, remainder, [p for p in found.primes if p not in branch and found.numerators[0] % p]
        )
