"""A ring that is free over K[x], given by its multiplication table. K is a tower's constants, or a prime field.

An element is its list of coordinates. The first basis element is 1. For a curve, the basis is integral and normal
at infinity: the i-th element over x^degrees[i] is integral there, and these quotients are a local basis.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar

from flint import nmod_poly

from ..algebra.caching import cached, record
from ..algebra.element import Element
from ..algebra.lattice import P

Q = TypeVar("Q", Element, nmod_poly)


@record
class Order(Generic[P]):
    """A ring with a basis w over K[x]: `table[i][j]` lists the nonzero coordinates of wᵢ·wⱼ, as (position, entry).

    `degrees[i]` is the least d for which wᵢ/xᵈ is integral at infinity.
    """

    table: list[list[list[tuple[int, P]]]]
    degrees: list[int]

    def __len__(self) -> int:
        """Return the rank over K[x], which is the degree of the cover of the x-line."""
        return len(self.table)

    @property
    def genus(self) -> int:
        """The genus of the curve, from the degrees of an integral basis that is normal at infinity."""
        return sum(self.degrees) - len(self) + 1

    @cached
    def basis(self) -> list[list[P]]:
        """The coordinates of the basis elements themselves: the rows of the identity matrix."""
        one = self.table[0][0][0][1]
        return [[one * int(i == j) for j in range(len(self))] for i in range(len(self))]

    @cached
    def traces(self) -> list[P]:
        """The trace down to K[x] of each basis element."""
        zero = self.table[0][0][0][1] * 0
        return [sum((entry for j, row in enumerate(rows) for k, entry in row if j == k), zero) for rows in self.table]

    def map_table(self, image: Callable[[P, int, int, int], Q]) -> Order[Q]:
        """Return the order whose table has image(entry, i, j, k) in place of the k-th coordinate of wᵢ·wⱼ."""
        table = [
            [[(k, image(entry, i, j, k)) for k, entry in row] for j, row in enumerate(rows)]
            for i, rows in enumerate(self.table)
        ]
        return Order(table, self.degrees)

    def multiply(self, left: list[P], right: list[P]) -> list[P]:
        """Return the coordinates of the product of two elements, from theirs."""
        total = [left[0] * 0] * len(left)
        for a, rows in zip(left, self.table):
            if a:
                for b, row in zip(right, rows):
                    if b:
                        product = a * b
                        for k, entry in row:
                            total[k] += product * entry
        return total

    def power(self, element: list[P], exponent: int) -> list[P]:
        """Return the coordinates of element^exponent, for a positive exponent."""
        if exponent == 1:
            return element
        half = self.power(element, exponent // 2)
        square = self.multiply(half, half)
        return self.multiply(square, element) if exponent % 2 else square

    def trace(self, element: list[P]) -> P:
        """Return the trace down to K[x] of the element with these coordinates."""
        return sum((a * trace for a, trace in zip(element, self.traces) if a and trace), element[0] * 0)

    def trace_form(self) -> list[list[P]]:
        """Return the matrix of the traces Tr(wᵢ·wⱼ), whose determinant is the discriminant."""
        return [[self.trace(self.multiply(u, v)) for v in self.basis] for u in self.basis]

    def adjugate(self, element: list[P]) -> tuple[list[P], P]:
        """Return (cofactor, cofactor·element), where the product is the norm up to sign (Faddeev and LeVerrier)."""
        cofactor: list[P] = self.basis[0]
        product: list[P] = element
        for k in range(1, len(self)):
            cofactor = [product[0] - self.trace(product) // (self.basis[0][0] * k)] + product[1:]
            product = self.multiply(element, cofactor)
        return cofactor, product[0]
