"""Curves as covers of the x-line, and the cyclic ones yⁿ = P, whose integral basis is known in closed form."""

from __future__ import annotations

from math import gcd
from typing import NamedTuple

from ..algebra.caching import cached, record
from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..algebra.linear import Matrix, Vector, invert_matrix, vector_times_matrix
from ..algebra.polynomials import Factors, product_of_powers
from .order import Order


class Connection(NamedTuple):
    """How some elements w of an integral basis differentiate: denominator·w′ = matrix·w.

    The denominator is the product of the irreducible polynomials `branch`, at whose roots the cover ramifies.
    """

    branch_primes: list[Element]
    denominator: Element
    matrix: Matrix
    degrees: list[int]


class Differential(NamedTuple):
    """Σ numerators[i]·wᵢ·dx over the product of the distinct irreducible `primes`, with at most simple poles.

    The poles lie over the roots of `polar`, a part of `primes`, and perhaps over infinity.
    """

    numerators: Vector
    primes: list[Element]
    polar_primes: list[Element]
    has_pole_at_infinity: bool


@record
class Curve:
    """An absolutely irreducible curve, with an integral basis that is normal at infinity and starts with 1."""

    field: FunctionField
    basis: list[Element]
    order: Order[Element]
    connection: Connection
    monomials_in_basis: Matrix  # the tower's monomials in the basis

    symmetry_order = 1

    @property
    def genus(self) -> int:
        return self.order.genus

    @property
    def branch_primes(self) -> list[Element]:
        return self.connection.branch_primes

    def coordinates(self, function: Element) -> Vector:
        """A function's coefficients in K(x) on the integral basis. `function` is the inverse."""
        return vector_times_matrix(monomial_coordinates(function, self.field), self.monomials_in_basis)

    def from_coordinates(self, coordinates: Vector) -> Element:
        tower = self.field.tower
        return sum((tower(a) * w for a, w in zip(coordinates, self.basis) if a), tower.zero)

    def holomorphic_basis(self) -> list[Element]:
        """A basis of the f for which f·dx has no pole: multiples of the dual basis for the trace form."""
        dual, x = invert_matrix(self.order.trace_form()), self.field.tower.x
        return [
            self.from_coordinates(row) * x**j
            for row, degree in zip(dual, self.order.degrees)
            for j in range(degree - 1)
        ]


def monomial_coordinates(function: Element, field: FunctionField) -> Vector:
    """The coefficients in K(x) of the monomials in the tower's functions, the innermost varying fastest."""
    parts, tower = [function], field.tower
    for name in tower.function_names:
        split = [part.coefficients_in(name) for part in parts]
        parts = [terms.get(k, tower.zero) for terms in split for k in range(tower.generators[name].degree)]
    return [field.base(part) for part in parts]


@record
class CyclicCurve:
    """yⁿ = constant·Π pᵃ, with each 0 < a < n, and no divisor of n that divides every a. For n = 1, the line.

    `y` is an element of the function field. The integral basis is yʲ/cofactor(j).
    """

    field: FunctionField
    y: Element
    symmetry_order: int
    constant: Element
    factors: Factors

    @cached
    def radicand(self) -> Element:
        return self.constant * product_of_powers(self.factors, self.field.base)

    @cached
    def genus(self) -> int:
        """By the formula of Riemann and Hurwitz."""
        n = self.symmetry_order
        points = [(prime.degree(), a) for prime, a in self.factors] + [(1, self.radicand.degree())]
        return sum(count * (n - gcd(n, a)) for count, a in points) // 2 - n + 1

    @property
    def branch_primes(self) -> list[Element]:
        return [prime for prime, _ in self.factors]

    def basis_denominator(self, j: int) -> Element:
        """The greatest polynomial by which yʲ can be divided and stay integral."""
        return product_of_powers(((prime, j * a // self.symmetry_order) for prime, a in self.factors), self.field.base)

    def basis_degree(self, j: int) -> int:
        """The least d for which the j-th element of the basis, over xᵈ, is integral at infinity."""
        n = self.symmetry_order
        return -(-sum(prime.degree() * (j * a % n) for prime, a in self.factors) // n)

    @cached
    def connection(self) -> Connection:
        """For y alone, whose multiples by K(x) are closed under differentiation."""
        denominator, slope = self.field.base.one, self.field.base.zero
        for prime, a in self.factors:
            denominator, slope = denominator * prime, slope * prime + denominator * prime.derivative() * a
        return Connection(self.branch_primes, denominator, [[slope / self.symmetry_order]], [self.basis_degree(1)])

    @cached
    def basis(self) -> list[Element]:
        return [self.y**j / self.field.tower(self.basis_denominator(j)) for j in range(self.symmetry_order)]

    @cached
    def order(self) -> Order[Element]:
        """The multiplication table of the integral basis."""
        n = self.symmetry_order

        def entry(i: int, j: int) -> Element:
            carried = [(prime, 1) for prime, a in self.factors if i * a % n + j * a % n >= n]
            return product_of_powers([*carried, (self.constant, (i + j) // n)], self.field.base)

        table = [[[((i + j) % n, entry(i, j))] for j in range(n)] for i in range(n)]
        return Order(table, [self.basis_degree(j) for j in range(n)])

    def holomorphic_basis(self) -> list[Element]:
        """A basis of the f in K(x)·y for which f·dx has no pole."""
        tower, denominator = self.field.tower, self.connection.denominator
        count = denominator.degree() - self.radicand.degree() // self.symmetry_order - 1
        return [self.y * tower.x**j / tower(denominator) for j in range(count)]
