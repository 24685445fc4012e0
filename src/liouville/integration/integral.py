"""What the decision procedure returns: an algebraic part, logarithms, and remainders with their obstructions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import field
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

from ..algebra.caching import cached, record
from ..algebra.derivation import FunctionField, trace_of_quotient
from ..algebra.element import Element, Poly, coefficients_by_power
from ..algebra.polynomials import Factors, sum_fractions
from ..curves.cartier import CartierObstruction
from ..curves.curve import Curve, CyclicCurve

if TYPE_CHECKING:
    from ..curves.torsion import InfiniteOrder

# The names of the constants that logarithms bring in: a root of any polynomial over K, and an n-th root over that.
ROOT_NAME, RADICAL_NAME = "t", "g"

SparsePolynomial = dict[int, Element]  # a polynomial in such a constant, as {exponent: nonzero coefficient}
PoleResidues = list[tuple[Element | None, Factors]]  # see `ReductionSummary.poles`


@record
class AlgebraicPart:
    """A term function·Σ partial_fractions of an antiderivative: a function on the curve times elements of K(x).

    The other fields are hints for rendering it on yⁿ = P: the coefficient of y in the `integrand`, the factors of P,
    and whether n = 1.
    """

    function: Element
    partial_fractions: list[Element]
    integrand: Element | None = None
    branch_primes: list[Element] = field(default_factory=list)
    is_rational: bool = False

    @cached
    def coefficient(self) -> Element:
        """The sum of the partial fractions, in K(x)."""
        return sum_fractions(self.partial_fractions[::-1])

    @cached
    def value(self) -> Element:
        """The term as one element of the function field: function·coefficient."""
        return self.function * self.function.tower(self.coefficient)


class Radical(NamedTuple):
    """γ^exponent, for each of the n roots γ of γⁿ = radicand. The exponent is between 0 and n."""

    n: int
    radicand: Element
    exponent: int


@record
class Logarithm:
    """scale·Σ coefficient·γ^exponent·log(Σ argument[k]·γᵏ): a sum of logarithms over conjugate constants.

    The sum runs over the values of the `radical` γ and of the generator ROOT_NAME, where there are any. The
    coefficient, the radicand and the argument are in one tower. The scale is locally constant, like √(x²)/x. The
    argument, or a product of such, has `multiple` times the divisor that the residues call for, unless it `is_guessed`
    from the integrand.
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
        """The generators whose conjugates are summed over, apart from the radical: [ROOT_NAME], or none."""
        return [ROOT_NAME] if ROOT_NAME in self.coefficient.tower.generators else []

    @cached
    def trace_over_radical(self) -> tuple[Element, Element]:
        """Σ γ^exponent·argument′/argument over γ, as (numerator, denominator); the latter is the argument's norm."""
        derivative, tower = self.field.derivative, self.coefficient.tower
        if self.radical is None:
            return derivative(self.argument[0]), self.argument[0]
        n, radicand, j = self.radical
        if self.argument.keys() == {0, 1}:
            # 1/(a − γ·b) is Σ aⁿ⁻¹⁻ⁱ·(γ·b)ⁱ over the norm, and only the powers of γⁿ survive the sum.
            a, b = self.argument[0], -self.argument[1]
            wronskian = derivative(a) * b - a * derivative(b)
            return wronskian * a ** (j - 1) * b ** (n - j - 1) * (radicand * n), a**n - radicand * b**n
        larger, root = tower.adjoin_constant(tower.x**n - radicand, RADICAL_NAME)
        argument = sum((larger(c) * root**k for k, c in self.argument.items()), larger.zero)
        cofactor, norm = larger.adjugate(argument.num, RADICAL_NAME)
        numerator = root**j * derivative(argument) * larger.polynomial(cofactor * argument.den)
        trace = larger.fraction(larger.trace(numerator.num, RADICAL_NAME), numerator.den)
        return tower(trace), tower(larger.polynomial(norm))

    @cached
    def derivative(self) -> Element:
        """The derivative of the sum of logarithms, as an element of the function field."""
        numerator, norm = self.trace_over_radical
        return self.field.tower(trace_of_quotient(self.coefficient * numerator, norm, self.root_names)) * self.scale

    def degeneracies(self) -> Iterator[Element]:
        """Yield constants at whose zeros the argument is identically 0, or the coefficient has no value."""
        tower, norm = self.coefficient.tower, self.trace_over_radical[1].num
        for name in self.root_names:
            if norm.degrees()[tower.generators[name].position] > 0:
                norm = tower.adjugate(norm, name)[1]
        coefficients = [norm]
        for position in range(tower.main_index + 1):
            coefficients = [c for poly in coefficients for _, c in coefficients_by_power(poly, position)]
        scales = [tower.generators[name].scale for name in self.root_names]
        if self.radical:
            scales.append(self.radical.radicand.den)
        for poly in (reduce(Poly.gcd, coefficients), self.coefficient.den, *scales):
            if not poly.is_constant():
                yield Element(tower, poly, tower.poly_one)


def count_argument_terms(logs: list[Logarithm]) -> int:
    """Return the total number of terms in the logarithms' arguments, as a measure of their length."""
    return sum(len(a.num) for log in logs for a in log.argument.values())


class SecondKind:
    """The obstruction that a multiple pole is left after Hermite reduction."""


class FirstKind:
    """The obstruction that a nonzero differential without poles is left after the logarithms."""


class NotTorsion(NamedTuple):
    """The obstruction that a divisor which the residues require has infinite order.

    The divisor is Σ multiplicity·(the poles over the roots of prime whose residue is a root of factor), over the
    (prime, factor, multiplicity) in `divisor_terms`, minus the fibres at infinity that make its degree 0. With a
    `centre`, x stands for 1/(x − centre) throughout. It is defined over K(c) for a root c of `residue_polynomial`;
    where the `symmetry_order` n is above 1, residues are in units of an n-th root of c.
    """

    divisor_terms: list[tuple[Element, Element, int]]
    centre: int | None
    residue_polynomial: Element
    symmetry_order: int
    proof: InfiniteOrder


class VaryingResidue(NamedTuple):
    """The obstruction that the monomial `name` has a simple pole, where `locus` is 0, with a varying residue."""

    name: str
    locus: Element


class IrreducibleCoefficient(NamedTuple):
    """The obstruction that a nonzero power of `name`, a monomial or a root of one, stays after reduction."""

    name: str


class Unsettled(NamedTuple):
    """In place of an obstruction: why a remainder proves nothing. `kind` and `sentence` become those of a `Reason`."""

    kind: str
    sentence: str


Obstruction = (
    SecondKind | FirstKind | NotTorsion | CartierObstruction | VaryingResidue | IrreducibleCoefficient | Unsettled
)


class Remainder(NamedTuple):
    """A differential function·dx that is left unintegrated, and why. `genus` is that of its curve, if any."""

    function: Element
    genus: int
    obstruction: Obstruction


class ReductionSummary(NamedTuple):
    """A record of Hermite reduction on one curve, for the working.

    It says that scale·y·coefficient·dx is d(Σ algebraic) + scale·y·(numerator/denominator)·dx, where y is the curve's
    radical, or 1 on a general curve. `poles` has each prime under simple poles, or None for infinity, with the n-th
    power of the residue modulo that prime, as a product, where that is at hand.
    """

    curve: Curve | CyclicCurve
    scale: Element
    coefficient: Element
    algebraic: list[AlgebraicPart]
    numerator: Element
    denominator: Element
    is_second_kind: bool
    poles: PoleResidues


class TowerIntegral(NamedTuple):
    """The part of an integral that lies above the curve: the element `exact`, `logarithms`, and `remainders`.

    The rest is the integral of `curve_integrand`, which is free of the monomials.
    """

    exact: Element
    logarithms: list[Logarithm]
    remainders: list[Remainder]
    curve_integrand: Element

    @property
    def remaining_integrand(self) -> Element:
        """The sum of the functions that are left unintegrated above the curve."""
        return sum((remainder.function for remainder in self.remainders), self.exact.tower.zero)


@record
class Integral:
    """An integral on a curve: the `algebraic` parts, the `logarithms`, and the integrals of the `remainders`.

    `reductions` is for the working.
    """

    algebraic: list[AlgebraicPart] = field(default_factory=list)
    logarithms: list[Logarithm] = field(default_factory=list)
    remainders: list[Remainder] = field(default_factory=list)
    reductions: list[ReductionSummary] = field(default_factory=list)

    def remaining_integrands(self) -> list[Element]:
        """Return the functions left to integrate; those with the same radicals, split for a proof, summed."""
        sums: dict[str, Element] = {}
        for remainder in self.remainders:
            key = str([powers for powers, _ in remainder.function.monomials()])
            sums[key] = remainder.function + sums.get(key, 0)
        return [function for function in sums.values() if function]

    def __add__(self, other: Integral) -> Integral:
        """Return the sum of two integrals."""
        return Integral(
            self.algebraic + other.algebraic,
            self.logarithms + other.logarithms,
            self.remainders + other.remainders,
            self.reductions + other.reductions,
        )

    def with_reduction(self, summary: ReductionSummary) -> Integral:
        """Return this integral with the summary's algebraic parts added, and its `reductions` replaced by [summary]."""
        return Integral(summary.algebraic + self.algebraic, self.logarithms, self.remainders, [summary])
