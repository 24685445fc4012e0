"""d/dx on a tower of algebraic functions, and traces of logarithmic derivatives."""

from __future__ import annotations

from collections.abc import Sequence

from .element import Element
from .tower import Tower


class FunctionField:
    """A `tower` with its subfield `base` = K(x) and the derivation d/dx. It may have zero divisors, as √(x²) − x."""

    def __init__(self, tower: Tower):
        """Find the derivative of each algebraic function of the tower, by differentiating its equation."""
        self.tower, self.base = tower, tower.base()
        self.generator_derivatives: dict[str, Element] = {}
        for name in reversed(tower.function_names):
            position, degree, modulus, _ = tower.generators[name]
            radicand = Element(tower, tower.radicand(name), tower.poly_one)
            if radicand.involves(name):
                equation = Element(tower, modulus, tower.poly_one)
                self.generator_derivatives[name] = -self.derivative(equation) / equation.partial_derivative(position)
            else:
                self.generator_derivatives[name] = self.derivative(radicand) * tower[name] / (radicand * degree)

    def derivative(self, function: Element) -> Element:
        """Return d/dx of an element of the tower, or of a subtower such as K(x), also with further constants."""
        tower = function.tower
        if function.is_rational():
            return tower.zero
        total = function.derivative()
        for name, generator_derivative in self.generator_derivatives.items():
            if name in tower.function_names and (partial := function.num.derivative(tower.names.index(name))):
                total += tower.fraction(partial, function.den) * tower(generator_derivative)
        return total


def trace_of_quotient(numerator: Element, denominator: Element, names: Sequence[str]) -> Element:
    """Return the sum of numerator/denominator over the conjugates of the generators `names`, given outermost first.

    Each denominator is rationalised only as far as the next trace needs.
    """
    tower = numerator.tower
    if not names:
        return numerator / denominator
    num, den = numerator.num * denominator.den, denominator.num
    for name in names:
        if den.degrees()[tower.generators[name].position] > 0:
            cofactor, den = tower.adjugate(den, name)
            num = tower.reduce(num * cofactor)
        num = tower.trace(num, name)
        common = num.gcd(den)
        num, den = num / common, den / common
    return tower.fraction(num, numerator.den) / Element(tower, den, tower.poly_one)
