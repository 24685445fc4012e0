"""Rational functions that stay factored, over constants that may be algebraic."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import field

from ..algebra.caching import record
from ..algebra.element import Element
from ..algebra.factoring import factor_over_q
from ..algebra.polynomials import Factors, merge_factors, product_of_powers
from ..algebra.tower import Tower


@record
class FactoredRatio:
    """constant·Π pᵏ over `factors`, for polynomials p. As an element, its denominator would be rationalised."""

    constant: Element
    factors: Factors = field(default_factory=list)

    @staticmethod
    def of(element: FactoredRatio | Element) -> FactoredRatio:
        """Return a polynomial factored as if the generators were independent, and a ratio as it is."""
        if isinstance(element, FactoredRatio):
            return element
        tower, factors = element.tower, Factors()
        if not (element.degree() > 0 or (len(element.num) > 1 and element.is_algebraic())):
            return FactoredRatio(element)
        cofactor = element.num
        for poly, k in factor_over_q(cofactor)[1].values():
            prime = Element(tower, poly / poly.leading_coefficient(), tower.poly_one)
            if prime.degree() > 0 or (len(poly) > 1 and prime.is_algebraic()):
                cofactor /= prime.num**k
                factors.append((prime, k))
        return FactoredRatio(Element(tower, cofactor, element.den), factors)

    def __bool__(self) -> bool:
        return bool(self.constant)

    def __mul__(self, other: FactoredRatio | Element | int) -> FactoredRatio:
        if isinstance(other, int):
            return FactoredRatio(self.constant * other, self.factors)
        other = FactoredRatio.of(other)
        return FactoredRatio(self.constant * other.constant, merge_factors(self.factors + other.factors))

    def __pow__(self, exponent: int) -> FactoredRatio:
        return FactoredRatio(self.constant**exponent, [(p, k * exponent) for p, k in self.factors if exponent])

    def __truediv__(self, other: FactoredRatio | Element | int) -> FactoredRatio:
        if isinstance(other, int):
            return FactoredRatio(self.constant / other, self.factors)
        return self * FactoredRatio.of(other) ** -1

    def __add__(self, other: FactoredRatio) -> FactoredRatio:
        if not (self and other):
            return self or other
        common, cofactor = self.factor_sum(other)
        return common * cofactor

    def __sub__(self, other: FactoredRatio) -> FactoredRatio:
        return self + other * -1

    def factor_sum(self, other: FactoredRatio) -> tuple[FactoredRatio, Element]:
        """Return (common, cofactor) with self + other = common·cofactor: the shared powers, and a polynomial."""
        tower = self.constant.tower
        excess = [(p, -k) for p, k in merge_factors(self.factors + [(p, -k) for p, k in other.factors]) if k > 0]
        common = FactoredRatio(tower.one, merge_factors(self.factors + excess))
        return common, (self / common).expand() + (other / common).expand()

    def in_tower(self, tower: Tower) -> FactoredRatio:
        """Return the ratio with its constant and factors moved to a larger tower."""
        return FactoredRatio(tower(self.constant), [(tower(p), k) for p, k in self.factors])

    def expand(self) -> Element:
        """Multiply the factors out, into one element."""
        return self.constant * product_of_powers(self.factors, self.constant.tower)

    def degree(self) -> int:
        """Return the degree of the numerator less that of the denominator."""
        return sum(p.degree() * k for p, k in self.factors)

    def varying_part(self) -> FactoredRatio:
        """Return the product of the factors that depend on the main variable."""
        return FactoredRatio(self.constant.tower.one, [(p, k) for p, k in self.factors if p.degree()])

    def map_factors(self, image: Callable[[Element], FactoredRatio]) -> FactoredRatio:
        """Return constant·Π image(p)ᵏ."""
        total = FactoredRatio(self.constant)
        for p, k in self.factors:
            total *= image(p) ** k
        return total

    def leading_coefficient(self) -> FactoredRatio:
        """Return the leading coefficient of the numerator over that of the denominator, still factored."""
        return self.map_factors(lambda p: FactoredRatio.of(p.leading_coefficient()))
