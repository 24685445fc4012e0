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
    """The derivatives of a vector w of elements of an integral basis: denominator·w′ = matrix·w.

    The denominator is the product of the irreducible `branch_primes`, at whose roots the cover ramifies. `degrees[i]`
    is the least d for which wᵢ/xᵈ is integral at infinity.
    """

    branch_primes: list[Element]
    denominator: Element
    matrix: Matrix
    degrees: list[int]


class Differential(NamedTuple):
    """Σ numerators[i]·wᵢ·dx/Π primes, on an integral basis w, with at most simple poles.

    The `primes` are distinct and irreducible. The finite poles lie over the roots of `polar_primes`, a subset of them.
    """

    numerators: Vector
    primes: list[Element]
    polar_primes: list[Element]
    has_pole_at_infinity: bool


@record
class Curve:
    """An absolutely irreducible curve, with an integral `basis` that is normal at infinity and starts with 1.

    `order` has the basis's multiplication table, and `connection` its derivatives.
    """

    field: FunctionField
    basis: list[Element]
    order: Order[Element]
    connection: Connection
    monomials_in_basis: Matrix  # the coordinates of each monomial in the tower's algebraic functions

    symmetry_order = 1  # no symmetry y → ζ·y is used, unlike on a CyclicCurve

    @property
    def genus(self) -> int:
        """The genus, from the degrees of the integral basis at infinity."""
        return self.order.genus

    @property
    def branch_primes(self) -> list[Element]:
        """The irreducible polynomials in x over whose roots the curve ramifies."""
        return self.connection.branch_primes

    def coordinates(self, function: Element) -> Vector:
        """Return a function's coefficients in K(x) on the integral basis."""
        return vector_times_matrix(monomial_coordinates(function, self.field), self.monomials_in_basis)

    def from_coordinates(self, coordinates: Vector) -> Element:
        """Return the function with these coefficients in K(x) on the integral basis."""
        tower = self.field.tower
        return sum((tower(a) * w for a, w in zip(coordinates, self.basis) if a), tower.zero)

    def holomorphic_basis(self) -> list[Element]:
        """Return a basis of the f for which f·dx has no pole: multiples of the dual basis for the trace form."""
        dual = invert_matrix(self.order.trace_form())
        x = self.field.tower.x
        return [
            self.from_coordinates(row) * x**j
            for row, degree in zip(dual, self.order.degrees)
            for j in range(degree - 1)
        ]


def monomial_coordinates(function: Element, field: FunctionField) -> Vector:
    """Return a function's coefficients in K(x) on all monomials in the algebraic functions, the innermost fastest."""
    coefficients = [function]
    tower = field.tower
    for name in tower.function_names:
        expansions = [c.coefficients_in(name) for c in coefficients]
        coefficients = [terms.get(k, tower.zero) for terms in expansions for k in range(tower.generators[name].degree)]
    return [field.base(c) for c in coefficients]


@record
class CyclicCurve:
    """The curve yⁿ = P, where n is `symmetry_order`, and P = constant·Π pᵃ over the pairs (p, a) of `factors`.

    Each 0 < a < n, and no divisor of n above 1 divides every a. For n = 1 it is the line. `y` is an element of the
    function field. The integral basis is yʲ/basis_denominator(j).
    """

    field: FunctionField
    y: Element
    symmetry_order: int
    constant: Element
    factors: Factors

    @cached
    def radicand(self) -> Element:
        """The polynomial P of yⁿ = P."""
        return self.constant * product_of_powers(self.factors, self.field.base)

    @cached
    def genus(self) -> int:
        """The genus, by the formula of Riemann and Hurwitz."""
        n = self.symmetry_order
        points = [(prime.degree(), a) for prime, a in self.factors] + [(1, self.radicand.degree())]
        return sum(count * (n - gcd(n, a)) for count, a in points) // 2 - n + 1

    @property
    def branch_primes(self) -> list[Element]:
        """The irreducible factors of P, over whose roots yⁿ = P ramifies."""
        return [prime for prime, _ in self.factors]

    def basis_denominator(self, j: int) -> Element:
        """Return the greatest polynomial by which yʲ can be divided and stay integral."""
        return product_of_powers(((prime, j * a // self.symmetry_order) for prime, a in self.factors), self.field.base)

    def basis_degree(self, j: int) -> int:
        """Return the least d for which the j-th element of the integral basis, over xᵈ, is integral at infinity."""
        n = self.symmetry_order
        return -(-sum(prime.degree() * (j * a % n) for prime, a in self.factors) // n)

    @cached
    def connection(self) -> Connection:
        """The equation denominator·y′ = matrix·y, for y alone: its multiples by K(x) are closed under d/dx."""
        denominator, numerator = self.field.base.one, self.field.base.zero
        for prime, a in self.factors:
            denominator, numerator = denominator * prime, numerator * prime + denominator * prime.derivative() * a
        # Now numerator/denominator is P′/P.
        return Connection(self.branch_primes, denominator, [[numerator / self.symmetry_order]], [self.basis_degree(1)])

    @cached
    def basis(self) -> list[Element]:
        """The integral basis: yʲ/basis_denominator(j) for 0 ≤ j < n."""
        return [self.y**j / self.field.tower(self.basis_denominator(j)) for j in range(self.symmetry_order)]

    @cached
    def order(self) -> Order[Element]:
        """The multiplication table of the integral basis."""
        n = self.symmetry_order

        def entry(i: int, j: int) -> Element:
            """Return the polynomial c with wᵢ·wⱼ = c·wₖ in the integral basis, where k = (i + j) mod n."""
            carried = [(prime, 1) for prime, a in self.factors if i * a % n + j * a % n >= n]
            return product_of_powers([*carried, (self.constant, (i + j) // n)], self.field.base)

        table = [[[((i + j) % n, entry(i, j))] for j in range(n)] for i in range(n)]
        return Order(table, [self.basis_degree(j) for j in range(n)])

    def holomorphic_basis(self) -> list[Element]:
        """Return a basis of the f in K(x)·y for which f·dx has no pole."""
        tower, denominator = self.field.tower, self.connection.denominator
        count = denominator.degree() - self.radicand.degree() // self.symmetry_order - 1
        return [self.y * tower.x**j / tower(denominator) for j in range(count)]
