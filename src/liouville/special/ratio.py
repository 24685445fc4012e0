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
    """constant·Π pᵏ for polynomials p. An element of a tower would have its denominator rationalised."""

    constant: Element
    factors: Factors = field(default_factory=list)

    @staticmethod
    def of(element: FactoredRatio | Element) -> FactoredRatio:
        """A polynomial, factored as if the generators were independent. A ratio stays as it is."""
        if isinstance(element, FactoredRatio):
            return element
        tower, factors = element.tower, Factors()
        if not (element.degree() > 0 or (len(element.num) > 1 and element.is_algebraic())):
            return FactoredRatio(element)
        rest = element.num
        for poly, k in factor_over_q(rest)[1].values():
            part = Element(tower, poly / poly.leading_coefficient(), tower.poly_one)
            if part.degree() > 0 or (len(poly) > 1 and part.is_algebraic()):
                rest /= part.num**k
                factors.append((part, k))
        return FactoredRatio(Element(tower, rest, element.den), factors)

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
        common, rest = self.factor_sum(other)
        return common * rest

    def __sub__(self, other: FactoredRatio) -> FactoredRatio:
        return self + other * -1

    def factor_sum(self, other: FactoredRatio) -> tuple[FactoredRatio, Element]:
        """The powers that two ratios share, and the polynomial by which those are multiplied in their sum."""
        tower = self.constant.tower
        excess = [(p, -k) for p, k in merge_factors(self.factors + [(p, -k) for p, k in other.factors]) if k > 0]
        common = FactoredRatio(tower.one, merge_factors(self.factors + excess))
        return common, (self / common).expand() + (other / common).expand()

    def in_tower(self, tower: Tower) -> FactoredRatio:
        return FactoredRatio(tower(self.constant), [(tower(p), k) for p, k in self.factors])

    def expand(self) -> Element:
        return self.constant * product_of_powers(self.factors, self.constant.tower)

    def degree(self) -> int:
        return sum(p.degree() * k for p, k in self.factors)

    def varying_part(self) -> FactoredRatio:
        """Without its constant factors."""
        return FactoredRatio(self.constant.tower.one, [(p, k) for p, k in self.factors if p.degree()])

    def map_factors(self, image: Callable[[Element], FactoredRatio]) -> FactoredRatio:
        """With an image in place of each factor."""
        total = FactoredRatio(self.constant)
        for p, k in self.factors:
            total *= image(p) ** k
        return total

    def leading_coefficient(self) -> FactoredRatio:
        return self.map_factors(lambda p: FactoredRatio.of(p.leading_coefficient()))
