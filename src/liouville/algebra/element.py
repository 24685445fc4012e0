"""Arithmetic in a tower.

An element is num/den. The numerator is in normal form; the denominator is monic, free of generators and coprime to
the numerator; zero is 0/1. So equal elements have equal parts.

One transcendental is the main variable. An element whose denominator is free of it is a polynomial over the rest of
the tower, and has the methods that FLINT's own univariate polynomials have.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from flint import fmpq, fmpq_mpoly

if TYPE_CHECKING:
    from .tower import Tower

Poly = fmpq_mpoly
SHORT_DENOMINATOR_TERMS = 12  # terms


def coefficients_by_power(poly: Poly, position: int) -> Iterator[tuple[int, Poly]]:
    """The powers of one variable that occur, highest first, with their coefficients."""
    while poly:
        if not (power := int(poly.degrees()[position])):
            yield 0, poly
            return
        coefficient, poly = divmod(poly, poly.context().gen(position) ** power)
        yield power, coefficient


class Element:
    """An element of a tower; immutable. Both operands of an operation belong to the same tower."""

    __slots__ = ("_degree", "_lead", "den", "num", "tower")

    def __init__(self, tower: Tower, num: Poly, den: Poly):
        self.tower, self.num, self.den = tower, num, den
        self._degree: int | None = None
        self._lead: Poly | None = None

    def __repr__(self) -> str:
        return str(self.num) if self.den.is_one() else f"({self.num})/({self.den})"

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Element):
            return self.num == other.num and self.den == other.den
        return self.den.is_one() and self.num == other

    def __neg__(self) -> Element:
        return Element(self.tower, -self.num, self.den)

    def __add__(self, other: Element | int | fmpq) -> Element:
        if not isinstance(other, Element):
            return Element(self.tower, self.num + self.den * other, self.den)
        if self.num.is_zero():
            return other
        if other.num.is_zero():
            return self
        if self.den.is_one():
            if other.den.is_one():
                return Element(self.tower, self.num + other.num, self.den)
            return Element(self.tower, self.num * other.den + other.num, other.den)
        if other.den.is_one():
            return Element(self.tower, self.num + other.num * self.den, self.den)
        if self.den == other.den:
            return self.tower.fraction(self.num + other.num, self.den)
        common = self.den.gcd(other.den)
        left, right = self.den / common, other.den / common
        total = self.tower.fraction(self.num * right + other.num * left, common)
        return Element(self.tower, total.num, total.den * left * right)

    __radd__ = __add__

    def __sub__(self, other: Element | int | fmpq) -> Element:
        if isinstance(other, Element) and self.den.is_one() and other.den.is_one():
            return Element(self.tower, self.num - other.num, self.den)
        return self.tower.zero if self == other else self + -other

    def __rsub__(self, other: int | fmpq) -> Element:
        return -self + other

    def __mul__(self, other: Element | int | fmpq) -> Element:
        tower = self.tower
        if not isinstance(other, Element):
            return self if other == 1 else Element(tower, self.num * other, self.den) if other else tower.zero
        a, b, c, d = self.num, self.den, other.num, other.den
        if d.is_one():
            if c.is_one():
                return self
            if b.is_one():
                return other if a.is_one() else Element(tower, tower.reduce(a * c) if tower.moduli else a * c, b)
            if c.total_degree() == 0:
                return Element(tower, a * c, b)
        elif b.is_one() and a.total_degree() == 0:
            return Element(tower, a * c, d)
        # Cancelling crosswise is quicker for long fractions, but is not enough if the product has to be reduced.
        if tower.moduli and (
            len(b) + len(d) <= SHORT_DENOMINATOR_TERMS or (self.is_algebraic() and other.is_algebraic())
        ):
            return tower.fraction(tower.reduce(a * c), d if b.is_one() else b if d.is_one() else b * d)
        if not (common := a.gcd(d)).is_one():
            a, d = a / common, d / common
        if not (common := c.gcd(b)).is_one():
            c, b = c / common, b / common
        return Element(tower, a * c, d if b.is_one() else b if d.is_one() else b * d)

    __rmul__ = __mul__

    def __truediv__(self, other: Element | int | fmpq) -> Element:
        if not isinstance(other, Element):
            return Element(self.tower, self.num / other, self.den)
        if other.den.is_one() and other.num.total_degree() == 0:
            return self if other.num.is_one() else Element(self.tower, self.num / other.num, self.den)
        return self * other.inverse()

    def __rtruediv__(self, other: int | fmpq) -> Element:
        return self.inverse() * other

    def __pow__(self, exponent: int) -> Element:
        if exponent < 0:
            return (self**-exponent).inverse() if len(self.num) == 1 else self.inverse() ** -exponent
        if exponent <= 1:
            return self if exponent else self.tower.one
        if not self.is_algebraic():
            return Element(self.tower, self.num**exponent, self.den if self.den.is_one() else self.den**exponent)
        if len(self.num) == 1 and self.den.is_one() and exponent <= 12:
            return self.tower.polynomial(self.num**exponent)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def inverse(self) -> Element:
        """The reciprocal, with its denominator rationalised. Raises ZeroDivisionError for a zero divisor."""
        tower, num, den = self.tower, self.den, self.num
        if den.total_degree() == 0:
            return Element(tower, num if den.is_one() else num / den.leading_coefficient(), tower.poly_one)
        degrees = den.degrees() if tower.moduli else ()
        for name, generator in tower.generators.items():
            if degrees[generator.position] > 0:
                cofactor, den = tower.adjugate(den, name)
                degrees = den.degrees()
                num = tower.reduce(num * cofactor)
                if not (common := num.gcd(den)).is_constant() and not Element(tower, common, common).is_algebraic():
                    num, den = num / common, den / common
        if den.is_zero():
            raise ZeroDivisionError("division by zero, or by a zero divisor")
        if (lead := den.leading_coefficient()) != 1:
            num, den = num / lead, den / lead
        return tower.fraction(num, den) if tower.moduli else Element(tower, num, den)

    def is_algebraic(self) -> bool:
        """Whether a generator occurs."""
        if not self.tower.moduli or self.num.total_degree() <= 0:
            return False
        degrees = self.num.degrees()
        for generator in self.tower.generators.values():  # noqa: SIM110 (this is called too often for `any`)
            if degrees[generator.position] > 0:
                return True
        return False

    def is_rational(self) -> bool:
        return self.den.is_one() and self.num.total_degree() <= 0

    def as_rational(self) -> fmpq:
        """The value of an element that is a rational number."""
        return self.num.leading_coefficient() if self else fmpq(0)

    def involves(self, name: str) -> bool:
        position = self.tower.names.index(name)
        return bool(self.num.degrees()[position] > 0 or (not self.den.is_one() and self.den.degrees()[position] > 0))

    def numerator(self) -> Element:
        return self if self.den.is_one() else Element(self.tower, self.num, self.tower.poly_one)

    def denominator(self) -> Element:
        return self.tower.one if self.den.is_one() else Element(self.tower, self.den, self.tower.poly_one)

    def coefficients_in(self, name: str) -> dict[int, Element]:
        """The nonzero coefficients of the powers of a variable that is not in the denominator."""
        tower = self.tower
        return {
            power: tower.fraction(part, self.den)
            for power, part in coefficients_by_power(self.num, tower.names.index(name))
        }

    def monomials(self) -> list[tuple[dict[str, int], Element]]:
        """The nonzero powers in each product of the tower's functions that occurs, and its coefficient."""
        found: list[tuple[dict[str, int], Element]] = [({}, self)]
        for name in self.tower.function_names:
            found = [
                (old | {name: k} if k else old, c) for old, rest in found for k, c in rest.coefficients_in(name).items()
            ]
        return found

    def partial_derivative(self, position: int) -> Element:
        """The derivative in one variable, with all the others held fixed."""
        num, den = self.num, self.den
        if den.is_one():
            return Element(self.tower, num.derivative(position), den)
        if (slope := den.derivative(position)).is_zero():
            return self.tower.fraction(num.derivative(position), den)
        common = den.gcd(slope)
        radical = den / common
        return self.tower.fraction(num.derivative(position) * radical - num * (slope / common), den * radical)

    def substitute(self, images: Mapping[str, Element], tower: Tower) -> Element:
        """The image in `tower` when the named variables take the given values, and the others stay."""

        def image(poly: Poly, names: list[str]) -> Element:
            if not names:
                return tower.polynomial(tower.project(poly))
            value, total, last = images[names[0]], tower.zero, 0
            for power, coefficient in coefficients_by_power(poly, self.tower.names.index(names[0])):
                total = (total * value ** (last - power) if total else total) + image(coefficient, names[1:])
                last = power
            return total * value**last if last else total

        names = [name for name in self.tower.names if name in images]
        return image(self.num, names) if self.den.is_one() else image(self.num, names) / image(self.den, names)

    # As a polynomial in the main variable.

    def degree(self) -> int:
        """The numerator's degree; -1 for zero."""
        if self._degree is None:
            tower, total = self.tower, int(self.num.total_degree())
            self._degree = total if total <= 0 or len(tower.names) == 1 else int(self.num.degrees()[tower.main_index])
        return self._degree

    def __getitem__(self, power: int) -> Element:
        """The coefficient of a power of the main variable."""
        tower, x = self.tower, self.tower.x.num
        if power > self.degree():
            return tower.zero
        if power == self._degree:
            return self.leading_coefficient()
        return tower.fraction((self.num // x**power if power else self.num) % x, self.den)

    def left_shift(self, power: int) -> Element:
        """The product with a power of the main variable."""
        return Element(self.tower, self.num * self.tower.x.num**power, self.den) if power else self

    def reverse(self, degree: int) -> Element:
        """x^degree times the polynomial at 1/x."""
        main = self.tower.main_index
        if len(self.num) == 1 and self.degree() == degree == 0:
            return self
        terms = {(*powers[:main], degree - powers[main], *powers[main + 1 :]): c for powers, c in self.num.terms()}
        return Element(self.tower, self.tower.context.from_dict(terms), self.den)

    def numerator_lead(self) -> Poly:
        """The numerator's leading coefficient."""
        if self._lead is None:
            degree = self.degree()
            self._lead = self.num // self.tower.x.num**degree if degree > 0 else self.num
        return self._lead

    def leading_coefficient(self) -> Element:
        return self.tower.fraction(self.numerator_lead(), self.den) if self.degree() > 0 else self

    def monic(self) -> Element:
        """The polynomial over its leading coefficient. It must not be zero."""
        tower = self.tower
        if (lead := self.numerator_lead()).total_degree() == 0:
            return Element(tower, self.num if lead.is_one() else self.num / lead, tower.poly_one)
        return self.numerator() / Element(tower, lead, tower.poly_one)

    def derivative(self) -> Element:
        """In the main variable, with the generators held fixed. `FunctionField` has the true derivative."""
        return self.partial_derivative(self.tower.main_index)

    def _prepare_divisor(self, other: Element) -> tuple[Element, Element | None, Poly | None]:
        """For FLINT's division to be a division in x, the divisor's leading coefficient has to be a number.

        If it has a generator, give the monic multiple and the multiplier. If it has parameters, give the power of it
        by which to multiply the dividend.
        """
        tower = self.tower
        if len(tower.names) == 1 or (lead := other.numerator_lead()).total_degree() == 0:
            return other, None, None
        if tower.moduli and Element(tower, lead, tower.poly_one).is_algebraic():
            unit = other.leading_coefficient().inverse()
            monic, _, scale = self._prepare_divisor(other * unit)
            return monic, unit, scale
        steps = self.degree() - other.degree() + 1
        return other, None, (lead / lead.leading_coefficient()) ** steps if steps > 0 else None

    def __divmod__(self, other: Element) -> tuple[Element, Element]:
        tower, (other, unit, scale) = self.tower, self._prepare_divisor(other)
        num, den = (self.num, self.den) if scale is None else (self.num * scale, self.den * scale)
        quotient, remainder = divmod(num, other.num)
        whole = tower.fraction(tower.reduce(quotient if other.den.is_one() else quotient * other.den), den)
        return whole * unit if unit else whole, tower.fraction(tower.reduce(remainder), den)

    def __floordiv__(self, other: Element) -> Element:
        if self.degree() < other.degree():
            return self.tower.zero
        if len(self.tower.names) == 1:
            return Element(self.tower, self.num // other.num, self.den)
        if other.den.is_one() and not self.tower.moduli and other.numerator_lead().is_one():
            return self.tower.fraction(self.num // other.num, self.den)
        return divmod(self, other)[0]

    def __mod__(self, other: Element) -> Element:
        if self.degree() < other.degree():
            return self
        if len(self.tower.names) == 1:
            return Element(self.tower, self.num % other.num, self.den)
        tower, (other, _, scale) = self.tower, self._prepare_divisor(other)
        num, den = (self.num, self.den) if scale is None else (self.num * scale, self.den * scale)
        return tower.fraction(tower.reduce(num % other.num), den)

    def gcd(self, other: Element) -> Element:
        """The monic greatest common divisor of two polynomials that are not both zero."""
        if not (self.is_algebraic() or other.is_algebraic()):
            return Element(self.tower, self.num.gcd(other.num), self.tower.poly_one).monic()
        while other.degree() > 0:
            other = other.monic()
            self, other = other, self % other
        return self.tower.one if other else self.monic()
