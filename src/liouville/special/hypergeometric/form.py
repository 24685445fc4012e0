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

from ...algebra.caching import cached, record
from ...algebra.element import Element
from ...algebra.factoring import lowest_terms
from ...algebra.polynomials import Factors, product_of_powers, sum_fractions, valuation
from ...algebra.quotients import value_modulo
from ...curves.curve import Connection
from ...integration.check import ExactCheckFailed
from ...integration.reduction import hermite_reduce

LocalExponents = list[tuple[Element, Element]]  # (prime, the exponent of H there, as a polynomial modulo it)


class HyperexponentialReduction(NamedTuple):
    """r·H·dx = d(exact·H) + remainder·H·dx. Except at H's branch points, the remainder has these simple `poles`."""

    exact: Element
    remainder: Element
    poles: list[Element]


def is_integer_constant(constant: Element) -> bool:
    """Whether the element is an integer: a rational number, free of x and the parameters, with denominator 1."""
    return constant.is_rational() and constant.as_rational().q == 1


def local_exponents(log_derivative: Element) -> LocalExponents:
    """Return (prime, residue modulo it) for each pole of H′/H, which must be simple: these are H's exponents."""
    return [(p, value_modulo(log_derivative * p / p.derivative(), p)) for p, _ in lowest_terms(log_derivative).poles]


@record
class HyperexponentialForm:
    """The differential coefficient·H·dx, where H′/H is `log_derivative`, and H is not rational.

    The logarithmic derivative has only simple poles, at infinity too.
    """

    coefficient: Element
    log_derivative: Element

    @cached
    def exponents(self) -> LocalExponents:
        """The pairs (p, e) for which H is Π pᵉ, up to a constant; each e is a polynomial modulo the prime p."""
        return local_exponents(self.log_derivative)

    @property
    def branch_primes(self) -> list[Element]:
        """The irreducible polynomials at which the exponent of H is not an integer."""
        return [p for p, e in self.exponents if not is_integer_constant(e)]

    @property
    def degree(self) -> Element:
        """The constant d for which H grows like xᵈ at infinity."""
        top, bottom = self.log_derivative.numerator(), self.log_derivative.denominator()
        return top[bottom.degree() - 1] / bottom.leading_coefficient() if top else top

    @property
    def branch_point_count(self) -> int:
        """The number of branch points of H, counting infinity if it is one."""
        return sum(p.degree() for p in self.branch_primes) + (not is_integer_constant(self.degree))

    def normalising_orders(self) -> Factors:
        """Return (p, k) for each prime of H: the coefficient's order at a branch point, elsewhere minus H's exponent.

        So Π pᵏ cancels the zeros and poles of H that are not branch points.
        """
        return [
            (p, -int(e.as_rational()) if is_integer_constant(e) else valuation(self.coefficient, p))
            for p, e in self.exponents
        ]

    @cached
    def reduction(self) -> HyperexponentialReduction:
        """The Hermite reduction whose remainder keeps the form's orders at the finite branch points, if it can."""
        if not self.coefficient:
            return HyperexponentialReduction(self.coefficient, self.coefficient, [])
        return self.reduce_with_orders(self.normalising_orders())

    def reduce_with_orders(self, orders: Factors) -> HyperexponentialReduction:
        """Return the checked Hermite reduction of r·H·dx, after moving Π pᵏ over the (p, k) of `orders` from r to H.

        At a branch point pᵏ⁺¹ is moved. For given `orders`, the remainder is linear in the coefficient r. It is 0 if
        r·H is the derivative of any s·H: for s would have no pole, and H·xᵈ loses exactly one degree in its derivative,
        once the degree of H is not an integer below 1.
        """
        tower, branch_primes = self.log_derivative.tower, self.branch_primes
        shifts = [(p, k + 1 if p in branch_primes else k) for p, k in orders]
        degree = self.degree + sum(k * p.degree() for p, k in shifts)
        if is_integer_constant(degree) and degree.as_rational() < 1:
            shifts.append((branch_primes[0], 1 - int(degree.as_rational())))
        multiplier = product_of_powers(shifts, tower)
        branch_locus = product_of_powers(((p, 1) for p in branch_primes), tower)
        log_derivative = self.log_derivative + sum((p.derivative() * k / p for p, k in shifts), tower.zero)
        numerator, poles = lowest_terms(self.coefficient / multiplier)
        connection = Connection(branch_primes, branch_locus, [[log_derivative * branch_locus]], [1])
        reduced = hermite_reduce(connection, [numerator], poles)
        exact = (
            sum_fractions([vector[0] for vector in reduced.exact[::-1]]) * multiplier if reduced.exact else tower.zero
        )
        remainder = reduced.numerators[0] / reduced.denominator * multiplier
        if exact.derivative() + exact * self.log_derivative + remainder != self.coefficient:
            raise ExactCheckFailed("the answer does not differentiate back; please report this integrand")
        simple_poles = [p for p in reduced.primes if p not in branch_primes and reduced.numerators[0] % p]
        return HyperexponentialReduction(exact, remainder, simple_poles)
