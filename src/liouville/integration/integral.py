"""What the decision procedure returns: an algebraic part, logarithms, and remainders with their obstructions."""

from __future__ import annotations

from dataclasses import field
from typing import TYPE_CHECKING, NamedTuple

from ..algebra.caching import cached, record
from ..algebra.derivation import FunctionField, trace_of_quotient
from ..algebra.element import Element
from ..algebra.polynomials import Factors, sum_fractions
from ..curves.cartier import CartierObstruction
from ..curves.curve import Curve, CyclicCurve

if TYPE_CHECKING:
    from ..curves.torsion import InfiniteOrder

# The names of the constants that logarithms bring in: a root of any polynomial over K, and an n-th root over that.
ROOT_NAME, RADICAL_NAME = "t", "g"

# A polynomial in one of those, as its nonzero coefficients by their powers.
SparsePolynomial = dict[int, Element]
PoleResidues = list[tuple[Element | None, Factors]]
LogPowers = tuple[int, ...]  # the powers of the integrand's own logarithms


@record
class AlgebraicPart:
    """A function on the curve times a sum of polynomials and partial fractions in K(x).

    On yⁿ = P the rest are hints for writing it: the integrand's coefficient, the factors of P, and whether n = 1.
    """

    function: Element
    partial_fractions: list[Element]
    integrand: Element | None = None
    branch_primes: list[Element] = field(default_factory=list)
    is_rational: bool = False

    @cached
    def coefficient(self) -> Element:
        return sum_fractions(self.partial_fractions[::-1])

    @cached
    def value(self) -> Element:
        return self.function * self.function.tower(self.coefficient)


class Radical(NamedTuple):
    """γ^exponent, for each of the n roots of γⁿ = power. The exponent is between 0 and n."""

    n: int
    radicand: Element
    exponent: int


@record
class Logarithm:
    """scale·Σ weight·γ^exponent·log(Σ argument[k]·γᵏ), over the values of the radical γ and of ROOT, if there are any.

    The weight, the power and the argument are in one tower. The scale is locally constant, like √(x²)/x. The argument,
    or a product of such, has `multiple` times the divisor that the residues call for, unless it `is_guessed` by the
    integrand.
    """

    field: FunctionField
    coefficient: Element
    argument: SparsePolynomial
    scale: Element
    radical: Radical | None = None
    multiple: int = 1
    is_guessed: bool = False

    @property
    def root_names(self) -> list[str]:
        return [ROOT_NAME] if ROOT_NAME in self.coefficient.tower.generators else []

    @cached
    def trace_over_radical(self) -> tuple[Element, Element]:
        """The sum of γ^exponent·d log(argument) over γ, as a numerator and the argument's norm."""
        derivative, tower = self.field.derivative, self.coefficient.tower
        if self.radical is None:
            return derivative(self.argument[0]), self.argument[0]
        n, power, j = self.radical
        if self.argument.keys() == {0, 1}:
            # 1/(a − γ·b) is Σ aⁿ⁻¹⁻ⁱ·(γ·b)ⁱ over the norm, and only the powers of γⁿ survive the sum.
            a, b = self.argument[0], -self.argument[1]
            wronskian = derivative(a) * b - a * derivative(b)
            return wronskian * a ** (j - 1) * b ** (n - j - 1) * (power * n), a**n - power * b**n
        larger, root = tower.adjoin_constant(tower.x**n - power, RADICAL_NAME)
        argument = sum((larger(c) * root**k for k, c in self.argument.items()), larger.zero)
        cofactor, norm = larger.adjugate(argument.num, RADICAL_NAME)
        slope = root**j * derivative(argument) * larger.polynomial(cofactor * argument.den)
        return tower(larger.fraction(larger.trace(slope.num, RADICAL_NAME), slope.den)), tower(larger.polynomial(norm))

    @cached
    def derivative(self) -> Element:
        """In the function field, with the sums over conjugates carried out."""
        slope, norm = self.trace_over_radical
        return self.field.tower(trace_of_quotient(self.coefficient * slope, norm, self.root_names)) * self.scale


def count_argument_terms(logs: list[Logarithm]) -> int:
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

    divisor_terms: list[tuple[Element, Element, int]]
    centre: int | None
    residue_polynomial: Element
    symmetry_order: int
    proof: InfiniteOrder


class NoConstantSolution(NamedTuple):
    """The coefficient of a monomial is no derivative plus constant multiples of the logarithms' own derivatives.

    That holds on each branch on which the `error` is not 0.
    """

    powers: LogPowers
    error: Element


class RelatedLogarithms:
    """The same, but the logarithms are related, so it proves nothing."""


Obstruction = SecondKind | FirstKind | NotTorsion | CartierObstruction | NoConstantSolution | RelatedLogarithms


class Remainder(NamedTuple):
    """function·dx, on a curve of this genus, is not elementary."""

    function: Element
    genus: int
    obstruction: Obstruction


class ReductionSummary(NamedTuple):
    """How the work on one curve began: scale·y·coefficient·dx is d(algebraic) + scale·y·(numerator/denominator)·dx.

    y is the curve's radical, or 1 on a general curve. `poles` has each prime under simple poles, or None for infinity,
    with the n-th power of the residue modulo that prime, as a product, where that is at hand.
    """

    curve: Curve | CyclicCurve
    scale: Element
    coefficient: Element
    algebraic: list[AlgebraicPart]
    numerator: Element
    denominator: Element
    is_second_kind: bool
    poles: PoleResidues


class ByPartsStep(NamedTuple):
    """A monomial times the algebraic parts and a locally constant term, plus its integral times what is `left`."""

    powers: LogPowers
    algebraic: list[AlgebraicPart]
    constant: Element
    remainder: Element

    @property
    def value(self) -> Element:
        return sum((part.value for part in self.algebraic), self.constant)


def adjacent_monomials(powers: LogPowers, way: int) -> list[tuple[int, LogPowers]]:
    """The monomials with one power higher, or lower, each after the place of that power."""
    return [(j, (*powers[:j], k + way, *powers[j + 1 :])) for j, k in enumerate(powers) if k + way >= 0]


@record
class Integral:
    """The algebraic parts and the logarithms, plus the integrals of the remainders. `reduced` is for the working.

    A polynomial in logarithms has `steps` first, and all else is for the coefficient that they leave `last`. If a
    logarithm stays under the integral sign, the first remainder only says why.
    """

    algebraic: list[AlgebraicPart] = field(default_factory=list)
    logarithms: list[Logarithm] = field(default_factory=list)
    remainders: list[Remainder] = field(default_factory=list)
    reductions: list[ReductionSummary] = field(default_factory=list)
    steps: list[ByPartsStep] = field(default_factory=list)
    log_free_integrand: Element | None = None

    @property
    def has_unintegrated_log(self) -> bool:
        """Whether a logarithm stays under the integral sign."""
        return any(step.remainder for step in self.steps)

    def remaining_integrands(self) -> list[Element]:
        """The remainders' functions. Those with the same radicals, which were split for a proof, are added again."""
        sums: dict[str, Element] = {}
        for remainder in self.remainders[self.has_unintegrated_log :]:
            key = str([powers for powers, _ in remainder.function.monomials()])
            sums[key] = remainder.function + sums.get(key, 0)
        return [function for function in sums.values() if function]

    def __add__(self, other: Integral) -> Integral:
        return Integral(
            self.algebraic + other.algebraic,
            self.logarithms + other.logarithms,
            self.remainders + other.remainders,
            self.reductions + other.reductions,
            self.steps,
            self.log_free_integrand,
        )

    def with_reduction(self, start: ReductionSummary) -> Integral:
        """The whole integral, if this is that of what a reduction left."""
        return Integral(start.algebraic + self.algebraic, self.logarithms, self.remainders, [start])
