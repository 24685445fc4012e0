"""Rational functions that stay factored, over constants that may be algebraic."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import field

from ..algebra.caching import record
from ..algebra.element import Element
from ..algebra.factoring import factored
from ..algebra.polynomials import Factors, merge, product
from ..algebra.tower import Tower


@record
class Ratio:
    """constant·Π pᵏ for polynomials p. An element of a tower would have its denominator rationalised."""

    constant: Element
    factors: Factors = field(default_factory=list)

    @staticmethod
    def of(element: Ratio | Element) -> Ratio:
        """A polynomial, factored as if the generators were independent. A ratio stays as it is."""
        if isinstance(element, Ratio):
            return element
        tower, factors = element.tower, Factors()
        if not (element.degree() > 0 or (len(element.num) > 1 and element.is_algebraic())):
            return Ratio(element)
        rest = element.num
        for poly, k in factored(rest)[1].values():
            part = Element(tower, poly / poly.leading_coefficient(), tower.unit)
            if part.degree() > 0 or (len(poly) > 1 and part.is_algebraic()):
                rest /= part.num**k
                factors.append((part, k))
        return Ratio(Element(tower, rest, element.den), factors)

    def __bool__(self) -> bool:
        return bool(self.constant)

    def __mul__(self, other: Ratio | Element | int) -> Ratio:
        if isinstance(other, int):
            return Ratio(self.constant * other, self.factors)
        other = Ratio.of(other)
        return Ratio(self.constant * other.constant, merge(self.factors + other.factors))

    def __pow__(self, exponent: int) -> Ratio:
        return Ratio(self.constant**exponent, [(p, k * exponent) for p, k in self.factors if exponent])

    def __truediv__(self, other: Ratio | Element | int) -> Ratio:
        if isinstance(other, int):
            return Ratio(self.constant / other, self.factors)
        return self * Ratio.of(other) ** -1

    def __add__(self, other: Ratio) -> Ratio:
        if not (self and other):
            return self or other
        common, rest = self.common(other)
        return common * rest

    def __sub__(self, other: Ratio) -> Ratio:
        return self + other * -1

    def common(self, other: Ratio) -> tuple[Ratio, Element]:
        """The powers that two ratios share, and the polynomial by which those are multiplied in their sum."""
        tower = self.constant.tower
        excess = [(p, -k) for p, k in merge(self.factors + [(p, -k) for p, k in other.factors]) if k > 0]
        common = Ratio(tower.one, merge(self.factors + excess))
        return common, (self / common).element() + (other / common).element()

    def over(self, tower: Tower) -> Ratio:
        return Ratio(tower(self.constant), [(tower(p), k) for p, k in self.factors])

    def element(self) -> Element:
        return self.constant * product(self.factors, self.constant.tower)

    def degree(self) -> int:
        return sum(p.degree() * k for p, k in self.factors)

    def moving(self) -> Ratio:
        """Without its constant factors."""
        return Ratio(self.constant.tower.one, [(p, k) for p, k in self.factors if p.degree()])

    def mapped(self, image: Callable[[Element], Ratio]) -> Ratio:
        """With an image in place of each factor."""
        total = Ratio(self.constant)
        for p, k in self.factors:
            total *= image(p) ** k
        return total

    def leading_coefficient(self) -> Ratio:
        return self.mapped(lambda p: Ratio.of(p.leading_coefficient()))
