"""Arithmetic in a tower.

An element is num/den. The numerator is in normal form; the denominator is monic, free of generators and coprime to
the numerator; zero is 0/1. So equal elements have the same `num` and the same `den`.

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
SHORT_DENOMINATOR_TERMS = 12  # with at most so many terms in both denominators, multiply first and cancel afterwards


def coefficients_by_power(poly: Poly, position: int) -> Iterator[tuple[int, Poly]]:
    """Yield (exponent, coefficient) for each power of the variable at `position` that occurs, highest first."""
    while poly:
        if not (power := int(poly.degrees()[position])):
            yield 0, poly
            return
        coefficient, poly = divmod(poly, poly.context().gen(position) ** power)
        yield power, coefficient


def _multiply_denominators(left: Poly, right: Poly) -> Poly:
    """Return left·right, without a multiplication in the usual case that one of them is 1."""
    if left.is_one():
        return right
    return left if right.is_one() else left * right


class Element:
    """An immutable element num/den of a tower. Both operands of an operation belong to the same tower."""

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
            if other == 1:
                return self
            return Element(tower, self.num * other, self.den) if other else tower.zero
        a, b, c, d = self.num, self.den, other.num, other.den
        if d.is_one():
            if c.is_one():
                return self
            if b.is_one():
                if a.is_one():
                    return other
                return Element(tower, tower.reduce(a * c) if tower.moduli else a * c, b)
            if c.total_degree() == 0:
                return Element(tower, a * c, b)
        elif b.is_one() and a.total_degree() == 0:
            return Element(tower, a * c, d)
        # Cancelling crosswise is quicker for long fractions, but is not enough if the product has to be reduced.
        if tower.moduli and (
            len(b) + len(d) <= SHORT_DENOMINATOR_TERMS or (self.is_algebraic() and other.is_algebraic())
        ):
            return tower.fraction(tower.reduce(a * c), _multiply_denominators(b, d))
        if not (common := a.gcd(d)).is_one():
            a, d = a / common, d / common
        if not (common := c.gcd(b)).is_one():
            c, b = c / common, b / common
        return Element(tower, a * c, _multiply_denominators(b, d))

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
        """Return 1/self, with its denominator rationalised. Raises ZeroDivisionError for 0 or a zero divisor."""
        tower = self.tower
        num, den = self.den, self.num
        if den.total_degree() == 0:
            return Element(tower, num if den.is_one() else num / den.leading_coefficient(), tower.poly_one)
        degrees = den.degrees() if tower.moduli else ()
        for name, generator in tower.generators.items():
            if degrees[generator.position] > 0:
                cofactor, den = tower.adjugate(den, name)
                degrees = den.degrees()
                num = tower.reduce(num * cofactor)
                common = num.gcd(den)
                if not common.is_constant() and not Element(tower, common, common).is_algebraic():
                    num, den = num / common, den / common
        if den.is_zero():
            raise ZeroDivisionError("division by zero, or by a zero divisor")
        if (lead := den.leading_coefficient()) != 1:
            num, den = num / lead, den / lead
        return tower.fraction(num, den) if tower.moduli else Element(tower, num, den)

    def is_algebraic(self) -> bool:
        """Whether one of the tower's generators (an algebraic constant or function) occurs in the element."""
        if not self.tower.moduli or self.num.total_degree() <= 0:
            return False
        degrees = self.num.degrees()
        for generator in self.tower.generators.values():  # noqa: SIM110 (this is called too often for `any`)
            if degrees[generator.position] > 0:
                return True
        return False

    def is_rational(self) -> bool:
        """Whether the element is a rational number, not merely a rational function."""
        return self.den.is_one() and self.num.total_degree() <= 0

    def as_rational(self) -> fmpq:
        """Return an element for which `is_rational` holds as a FLINT rational number."""
        return self.num.leading_coefficient() if self else fmpq(0)

    def involves(self, name: str) -> bool:
        """Whether the named variable or generator itself occurs in the numerator or the denominator."""
        position = self.tower.names.index(name)
        return bool(self.num.degrees()[position] > 0 or (not self.den.is_one() and self.den.degrees()[position] > 0))

    def variable_names(self) -> list[str]:
        """Return the names of the variables and generators that occur in the element, outermost first."""
        degrees = zip(self.tower.names, self.num.degrees(), self.den.degrees())
        return [name for name, above, below in degrees if above > 0 or below > 0]

    def numerator(self) -> Element:
        """Return `num` as an element of the tower."""
        return self if self.den.is_one() else Element(self.tower, self.num, self.tower.poly_one)

    def denominator(self) -> Element:
        """Return `den` as an element of the tower. It is monic, and free of generators."""
        return self.tower.one if self.den.is_one() else Element(self.tower, self.den, self.tower.poly_one)

    def coefficients_in(self, name: str) -> dict[int, Element]:
        """Return {exponent: nonzero coefficient} in the named variable, which must not be in the denominator."""
        tower = self.tower
        return {
            power: tower.fraction(coefficient, self.den)
            for power, coefficient in coefficients_by_power(self.num, tower.names.index(name))
        }

    def laurent_coefficients(self, name: str) -> dict[int, Element] | None:
        """Return {exponent: nonzero coefficient} in the named variable, whose exponents may be negative.

        None means that the denominator has a sum with that variable in it.
        """
        tower = self.tower
        (shift, den), *lower_terms = coefficients_by_power(self.den, tower.names.index(name))
        if lower_terms:
            return None
        return {power - shift: c for power, c in Element(tower, self.num, den).coefficients_in(name).items()}

    def monomials(self) -> list[tuple[dict[str, int], Element]]:
        """Split the element into monomials in the tower's algebraic functions, with coefficients in K(x).

        Each comes as ({name: positive exponent}, coefficient): x·y² + 3 -> [({"y": 2}, x), ({}, 3)].
        """
        terms: list[tuple[dict[str, int], Element]] = [({}, self)]
        for name in self.tower.function_names:
            terms = [
                (powers | {name: k} if k else powers, c)
                for powers, coefficient in terms
                for k, c in coefficient.coefficients_in(name).items()
            ]
        return terms

    def partial_derivative(self, position: int) -> Element:
        """Return the derivative in the variable at `position`, with all others, generators too, held fixed."""
        num, den = self.num, self.den
        if den.is_one():
            return Element(self.tower, num.derivative(position), den)
        if (derivative := den.derivative(position)).is_zero():
            return self.tower.fraction(num.derivative(position), den)
        common = den.gcd(derivative)
        squarefree = den / common
        numerator = num.derivative(position) * squarefree - num * (derivative / common)
        return self.tower.fraction(numerator, den * squarefree)

    def substitute(self, images: Mapping[str, Element], tower: Tower) -> Element:
        """Return the element in `tower`, with each variable named in `images` replaced by its image there."""

        def image(poly: Poly, names: list[str]) -> Element:
            """Return the polynomial in `tower`, with the variables `names` replaced in turn by Horner's rule."""
            if not names:
                return tower.polynomial(tower.project(poly))
            value = images[names[0]]
            total, last_power = tower.zero, 0
            for power, coefficient in coefficients_by_power(poly, self.tower.names.index(names[0])):
                if total:
                    total *= value ** (last_power - power)
                total += image(coefficient, names[1:])
                last_power = power
            return total * value**last_power if last_power else total

        names = [name for name in self.tower.names if name in images]
        return image(self.num, names) if self.den.is_one() else image(self.num, names) / image(self.den, names)

    # As a polynomial in the main variable.

    def degree(self) -> int:
        """Return the numerator's degree in the main variable; -1 for zero."""
        if self._degree is None:
            tower, total = self.tower, int(self.num.total_degree())
            self._degree = total if total <= 0 or len(tower.names) == 1 else int(self.num.degrees()[tower.main_index])
        return self._degree

    def __getitem__(self, power: int) -> Element:
        """Return the coefficient of x^power, for a polynomial in the main variable x."""
        tower, x = self.tower, self.tower.x.num
        if power > self.degree():
            return tower.zero
        if power == self._degree:
            return self.leading_coefficient()
        return tower.fraction((self.num // x**power if power else self.num) % x, self.den)

    def left_shift(self, power: int) -> Element:
        """Return self·x^power, for a polynomial in the main variable x."""
        return Element(self.tower, self.num * self.tower.x.num**power, self.den) if power else self

    def reverse(self, degree: int) -> Element:
        """Return x^degree·self(1/x), for a polynomial of at most that degree: its coefficients in reverse order."""
        main = self.tower.main_index
        if len(self.num) == 1 and self.degree() == degree == 0:
            return self
        terms = {(*powers[:main], degree - powers[main], *powers[main + 1 :]): c for powers, c in self.num.terms()}
        return Element(self.tower, self.tower.context.from_dict(terms), self.den)

    def numerator_lead(self) -> Poly:
        """Return the numerator's leading coefficient in the main variable, as a FLINT polynomial in the others."""
        if self._lead is None:
            degree = self.degree()
            self._lead = self.num // self.tower.x.num**degree if degree > 0 else self.num
        return self._lead

    def leading_coefficient(self) -> Element:
        """Return the coefficient of the highest power of the main variable."""
        return self.tower.fraction(self.numerator_lead(), self.den) if self.degree() > 0 else self

    def monic(self) -> Element:
        """Return the polynomial divided by its leading coefficient in the main variable. It must not be zero."""
        tower = self.tower
        if (lead := self.numerator_lead()).total_degree() == 0:
            return Element(tower, self.num if lead.is_one() else self.num / lead, tower.poly_one)
        return self.numerator() / Element(tower, lead, tower.poly_one)

    def derivative(self) -> Element:
        """Return the partial derivative in the main variable, with generators fixed. For d/dx see `FunctionField`."""
        return self.partial_derivative(self.tower.main_index)

    def _prepare_divisor(self, other: Element) -> tuple[Element, Element | None, Poly | None]:
        """Return (divisor, unit, scale) for dividing self by `other` as polynomials in the main variable.

        FLINT's division needs the divisor's leading coefficient c to be a number. If c has a generator, the divisor is
        made monic, as other·unit. If c has parameters, `scale` is the power of c by which to multiply the dividend, as
        in pseudo-division. Either is None where it is not needed.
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
        """Return the quotient and the remainder of polynomials in the main variable."""
        tower = self.tower
        other, unit, scale = self._prepare_divisor(other)
        num, den = (self.num, self.den) if scale is None else (self.num * scale, self.den * scale)
        quotient_num, remainder_num = divmod(num, other.num)
        quotient = tower.fraction(tower.reduce(quotient_num if other.den.is_one() else quotient_num * other.den), den)
        return quotient * unit if unit else quotient, tower.fraction(tower.reduce(remainder_num), den)

    def __floordiv__(self, other: Element) -> Element:
        """Return the quotient of the division with remainder of polynomials in the main variable."""
        if self.degree() < other.degree():
            return self.tower.zero
        if len(self.tower.names) == 1:
            return Element(self.tower, self.num // other.num, self.den)
        if other.den.is_one() and not self.tower.moduli and other.numerator_lead().is_one():
            return self.tower.fraction(self.num // other.num, self.den)
        return divmod(self, other)[0]

    def __mod__(self, other: Element) -> Element:
        """Return the remainder of the division of polynomials in the main variable."""
        if self.degree() < other.degree():
            return self
        if len(self.tower.names) == 1:
            return Element(self.tower, self.num % other.num, self.den)
        tower = self.tower
        other, _, scale = self._prepare_divisor(other)
        num, den = (self.num, self.den) if scale is None else (self.num * scale, self.den * scale)
        return tower.fraction(tower.reduce(num % other.num), den)

    def gcd(self, other: Element) -> Element:
        """Return the monic greatest common divisor in K[x] of two polynomials that are not both zero."""
        if not (self.is_algebraic() or other.is_algebraic()):
            return Element(self.tower, self.num.gcd(other.num), self.tower.poly_one).monic()
        while other.degree() > 0:
            other = other.monic()
            self, other = other, self % other
        return self.tower.one if other else self.monic()
