"""What the decision procedure returns."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..algebra.caching import cached
from ..algebra.derivation import FunctionField, trace
from ..algebra.element import Element
from ..algebra.polynomials import total
from ..curves.cartier import Refutation
from ..curves.torsion import InfiniteOrder

# The names of the constants that logarithms bring in: a root of any polynomial over K, and an n-th root over that.
ROOT, RADICAL = "t", "g"


@dataclass(frozen=True)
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


@dataclass(frozen=True)
class Logarithm:
    """scale·Σ coefficient·log(argument), summed over all values of RADICAL and ROOT, where the tower has them.

    The scale is locally constant, like √(x²)/x. The argument, or a product of such, has `multiple` times the
    divisor that the residues call for.
    """

    field: FunctionField
    coefficient: Element
    argument: Element
    scale: Element
    multiple: int = 1

    @property
    def roots(self) -> list[str]:
        return [name for name in (RADICAL, ROOT) if name in self.argument.tower.generators]

    @cached
    def derivative(self) -> Element:
        slope = self.coefficient * self.field.derivative(self.argument)
        return self.field.tower(trace(slope, self.argument, self.roots)) * self.scale


@dataclass(frozen=True)
class SecondKind:
    """After reduction, a multiple pole is left."""


@dataclass(frozen=True)
class FirstKind:
    """After the logarithms, a differential without poles is left."""


@dataclass(frozen=True)
class NotTorsion:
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


Obstruction = SecondKind | FirstKind | NotTorsion | Refutation


@dataclass(frozen=True)
class Remainder:
    """function·dx, on a curve of this genus, is not elementary."""

    function: Element
    genus: int
    obstruction: Obstruction


@dataclass(frozen=True)
class Integral:
    algebraic: list[Algebraic] = field(default_factory=list)
    logarithms: list[Logarithm] = field(default_factory=list)
    remainders: list[Remainder] = field(default_factory=list)

    def __add__(self, other: Integral) -> Integral:
        return Integral(
            self.algebraic + other.algebraic, self.logarithms + other.logarithms, self.remainders + other.remainders
        )
