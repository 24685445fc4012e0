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
    """`table[i][j]` lists the nonzero coordinates of wᵢ·wⱼ, each with its position."""

    table: list[list[list[tuple[int, P]]]]
    degrees: list[int]

    def __len__(self) -> int:
        return len(self.table)

    @property
    def genus(self) -> int:
        return sum(self.degrees) - len(self) + 1

    @cached
    def basis(self) -> list[list[P]]:
        """The coordinates of the basis itself."""
        one = self.table[0][0][0][1]
        return [[one * int(i == j) for j in range(len(self))] for i in range(len(self))]

    @cached
    def traces(self) -> list[P]:
        """Those of the basis elements, down to K[x]."""
        zero = self.table[0][0][0][1] * 0
        return [sum((entry for j, row in enumerate(rows) for k, entry in row if j == k), zero) for rows in self.table]

    def map_table(self, image: Callable[[P, int, int, int], Q]) -> Order[Q]:
        """The order whose table has image(entry, i, j, k) for the k-th coordinate of wᵢ·wⱼ."""
        table = [
            [[(k, image(entry, i, j, k)) for k, entry in row] for j, row in enumerate(rows)]
            for i, rows in enumerate(self.table)
        ]
        return Order(table, self.degrees)

    def multiply(self, left: list[P], right: list[P]) -> list[P]:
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
        """For a positive exponent."""
        if exponent == 1:
            return element
        half = self.power(element, exponent // 2)
        square = self.multiply(half, half)
        return self.multiply(square, element) if exponent % 2 else square

    def trace(self, element: list[P]) -> P:
        return sum((a * trace for a, trace in zip(element, self.traces) if a and trace), element[0] * 0)

    def trace_form(self) -> list[list[P]]:
        return [[self.trace(self.multiply(u, v)) for v in self.basis] for u in self.basis]

    def adjugate(self, element: list[P]) -> tuple[list[P], P]:
        """A cofactor, and its product with the element, which is the norm up to sign (Faddeev and LeVerrier)."""
        cofactor: list[P] = self.basis[0]
        product: list[P] = element
        for k in range(1, len(self)):
            cofactor = [product[0] - self.trace(product) // (self.basis[0][0] * k)] + product[1:]
            product = self.multiply(element, cofactor)
        return cofactor, product[0]
