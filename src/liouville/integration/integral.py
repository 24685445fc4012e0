"""What the decision procedure returns: an algebraic part, logarithms, and remainders with their obstructions."""

from __future__ import annotations

from dataclasses import field
from typing import TYPE_CHECKING, NamedTuple

from ..algebra.caching import cached, record
from ..algebra.derivation import FunctionField, trace
from ..algebra.element import Element
from ..algebra.polynomials import Factors, total
from ..curves.cartier import Refutation
from ..curves.curve import Curve, CyclicCurve

if TYPE_CHECKING:
    from ..curves.torsion import InfiniteOrder

# The names of the constants that logarithms bring in: a root of any polynomial over K, and an n-th root over that.
ROOT, RADICAL = "t", "g"

# A polynomial in one of those, as its nonzero coefficients by their powers.
Series = dict[int, Element]
Poles = list[tuple[Element | None, Factors]]
Monomial = tuple[int, ...]  # the powers of the integrand's own logarithms


@record
class Algebraic:
    """A function on the curve times a sum of polynomials and partial fractions in K(x).

    On yⁿ = P the rest are hints for writing it: the integrand's coefficient, the factors of P, and whether n = 1.
    """

    function: Element
    pieces: list[Element]
    integrand: Element | None = None
    branch: list[Element] = field(default_factory=list)
    is_rational: bool = False

    @cached
    def coefficient(self) -> Element:
        return total(self.pieces[::-1])

    @cached
    def value(self) -> Element:
        return self.function * self.function.tower(self.coefficient)


class Radical(NamedTuple):
    """γ^exponent, for each of the n roots of γⁿ = power. The exponent is between 0 and n."""

    n: int
    power: Element
    exponent: int


@record
class Logarithm:
    """scale·Σ weight·γ^exponent·log(Σ argument[k]·γᵏ), over the values of the radical γ and of ROOT, if there are any.

    The weight, the power and the argument are in one tower. The scale is locally constant, like √(x²)/x. The argument,
    or a product of such, has `multiple` times the divisor that the residues call for, unless it `is_shown` by the
    integrand.
    """

    field: FunctionField
    weight: Element
    argument: Series
    scale: Element
    radical: Radical | None = None
    multiple: int = 1
    is_shown: bool = False

    @property
    def roots(self) -> list[str]:
        return [ROOT] if ROOT in self.weight.tower.generators else []

    @cached
    def over_radical(self) -> tuple[Element, Element]:
        """The sum of γ^exponent·d log(argument) over γ, as a numerator and the argument's norm."""
        derivative, tower = self.field.derivative, self.weight.tower
        if self.radical is None:
            return derivative(self.argument[0]), self.argument[0]
        n, power, j = self.radical
        if self.argument.keys() == {0, 1}:
            # 1/(a − γ·b) is Σ aⁿ⁻¹⁻ⁱ·(γ·b)ⁱ over the norm, and only the powers of γⁿ survive the sum.
            a, b = self.argument[0], -self.argument[1]
            wronskian = derivative(a) * b - a * derivative(b)
            return wronskian * a ** (j - 1) * b ** (n - j - 1) * (power * n), a**n - power * b**n
        larger, root = tower.adjoin(tower.x**n - power, RADICAL)
        argument = sum((larger(c) * root**k for k, c in self.argument.items()), larger.zero)
        cofactor, norm = larger.adjugate(argument.num, RADICAL)
        slope = root**j * derivative(argument) * larger.polynomial(cofactor * argument.den)
        return tower(larger.fraction(larger.trace(slope.num, RADICAL), slope.den)), tower(larger.polynomial(norm))

    @cached
    def derivative(self) -> Element:
        """In the function field, with the sums over conjugates carried out."""
        slope, norm = self.over_radical
        return self.field.tower(trace(self.weight * slope, norm, self.roots)) * self.scale


def length(logs: list[Logarithm]) -> int:
    """The terms in their arguments."""
    return sum(len(a.num) for log in logs for a in log.argument.values())


class SecondKind:
    """After reduction, a multiple pole is left."""


class FirstKind:
    """After the logarithms, a differential without poles is left."""


class NotTorsion(NamedTuple):
    """A divisor that the residues require has infinite order.

    It is Σ multiplicity·(the poles over the roots of a prime whose residue is a root of a factor), less the fibres
    at infinity that make its degree 0. With a `centre`, x stands for 1/(x − centre) throughout. It is defined over
    K(c) for a root c of `residues`; where the symmetry n is above 1, residues are in units of an n-th root of c.
    """

    parts: list[tuple[Element, Element, int]]
    centre: int | None
    residues: Element
    symmetry: int
    proof: InfiniteOrder


class NoConstant(NamedTuple):
    """The coefficient of a monomial is no derivative plus constant multiples of the logarithms' own derivatives.

    That holds on each branch on which the `error` is not 0.
    """

    powers: Monomial
    error: Element


class Related:
    """The same, but the logarithms are related, so it proves nothing."""


Obstruction = SecondKind | FirstKind | NotTorsion | Refutation | NoConstant | Related


class Remainder(NamedTuple):
    """function·dx, on a curve of this genus, is not elementary."""

    function: Element
    genus: int
    obstruction: Obstruction


class Reduced(NamedTuple):
    """How the work on one curve began: scale·y·coefficient·dx is d(algebraic) + scale·y·(numerator/denominator)·dx.

    y is the curve's radical, or 1 on a general curve. `poles` has each prime under simple poles, or None for infinity,
    with the n-th power of the residue modulo that prime, as a product, where that is at hand.
    """

    curve: Curve | CyclicCurve
    scale: Element
    coefficient: Element
    algebraic: list[Algebraic]
    numerator: Element
    denominator: Element
    is_second_kind: bool
    poles: Poles


class Step(NamedTuple):
    """A monomial times the algebraic parts and a locally constant term, plus its integral times what is `left`."""

    powers: Monomial
    algebraic: list[Algebraic]
    constant: Element
    left: Element

    @property
    def value(self) -> Element:
        return sum((part.value for part in self.algebraic), self.constant)


def neighbours(powers: Monomial, way: int) -> list[tuple[int, Monomial]]:
    """The monomials with one power higher, or lower, each after the place of that power."""
    return [(j, (*powers[:j], k + way, *powers[j + 1 :])) for j, k in enumerate(powers) if k + way >= 0]


@record
class Integral:
    """The algebraic parts and the logarithms, plus the integrals of the remainders. `reduced` is for the working.

    A polynomial in logarithms has `steps` first, and all else is for the coefficient that they leave `last`. If a
    logarithm stays under the integral sign, the first remainder only says why.
    """

    algebraic: list[Algebraic] = field(default_factory=list)
    logarithms: list[Logarithm] = field(default_factory=list)
    remainders: list[Remainder] = field(default_factory=list)
    reduced: list[Reduced] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    last: Element | None = None

    @property
    def is_stuck(self) -> bool:
        """Whether a logarithm stays under the integral sign."""
        return any(step.left for step in self.steps)

    def unfinished(self) -> list[Element]:
        """The remainders' functions. Those with the same radicals, which were split for a proof, are added again."""
        sums: dict[str, Element] = {}
        for remainder in self.remainders[self.is_stuck :]:
            key = str([powers for powers, _ in remainder.function.monomials()])
            sums[key] = remainder.function + sums.get(key, 0)
        return [function for function in sums.values() if function]

    def __add__(self, other: Integral) -> Integral:
        return Integral(
            self.algebraic + other.algebraic,
            self.logarithms + other.logarithms,
            self.remainders + other.remainders,
            self.reduced + other.reduced,
            self.steps,
            self.last,
        )

    def after(self, start: Reduced) -> Integral:
        """The whole integral, if this is that of what a reduction left."""
        return Integral(start.algebraic + self.algebraic, self.logarithms, self.remainders, [start])
