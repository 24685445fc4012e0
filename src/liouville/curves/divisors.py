"""Divisors modulo the fibres of x, as ideals of the finite maximal order, over K or over a prime field.

Adding fibres makes any divisor with finite support effective, and so an ideal. An ideal of degree n·m stands for
itself minus m fibres at infinity, and is principal exactly when it has an element of height m (Hess 2002).
On y² = P the lattice reduction is Euclid's algorithm, and `*` with `reduced` are the two steps of Cantor's
algorithm; for the two points at infinity, they are the steps of Abel's continued fraction.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import field
from random import Random
from typing import Generic

from ..algebra.caching import cached, record
from ..algebra.lattice import P, height, reduce_lattice
from .order import Order


@record
class Divisor(Generic[P]):
    """A divisor modulo fibres of x, written multiplicatively: `*` adds two, and `**` takes a positive multiple.

    It is that of the ideal of `order` with the reduced basis `rows`, plus Σ exponent·div(function) over `functions`.
    """

    order: Order[P]
    rows: list[list[P]]
    functions: list[tuple[list[P], int]] = field(default_factory=list)

    @classmethod
    def from_generators(cls, order: Order[P], elements: Iterable[list[P]]) -> Divisor[P]:
        """Return the divisor of the ideal that the elements, given by their coordinates, generate in the order."""
        multiples = (order.multiply(element, w) for element in elements for w in order.basis)
        return cls(order, reduce_lattice(multiples, order.degrees))

    @cached
    def degree(self) -> int:
        """The number of points of the ideal, with multiplicity: the degree of its norm."""
        degrees = self.order.degrees
        return sum(height(row, degrees)[0] for row in self.rows) - sum(degrees)

    def __mul__(self, other: Divisor[P]) -> Divisor[P]:
        """Add two divisors. Large ideals are reduced first, so that functions stay products of small ones."""
        left = self.reduced()
        right = left if other is self else other.reduced()
        products = (self.order.multiply(u, v) for u in left.rows for v in right.rows)
        if left is right:
            functions = [(u, 2 * exponent) for u, exponent in left.functions]
        else:
            functions = left.functions + right.functions
        return self._from_spanning_rows(products, left.degree + right.degree, functions)

    def __pow__(self, exponent: int) -> Divisor[P]:
        """Return `exponent` times the divisor, for a positive exponent."""
        if exponent == 1:
            return self
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def _from_spanning_rows(
        self, rows: Iterable[list[P]], degree: int, functions: list[tuple[list[P], int]]
    ) -> Divisor[P]:
        """Return the divisor with `functions` and the ideal of known `degree` that the rows span over K[x].

        Complete fibres of x, which show as a common factor of all entries, are divided out.
        """
        basis = reduce_lattice(rows, self.order.degrees, degree + sum(self.order.degrees))
        common = basis[0][0] * 0
        for entry in (entry for row in basis for entry in row if entry):
            if (common := entry.gcd(common)).degree() == 0:
                return Divisor(self.order, basis, functions)
        return Divisor(self.order, [[entry // common for entry in row] for row in basis], functions)

    def reduced(self) -> Divisor[P]:
        """Return an equal divisor with a small ideal: I/u, for a short u in I that has no zero at infinity.

        The function u joins `functions`. A divisor whose ideal I is small already is returned as it is.
        """
        order, n = self.order, len(self.order)
        if self.degree <= max(n - 1, 3) * (order.genus + n):
            return self
        for u in self._short_elements():
            cofactor, norm = order.adjugate(u)
            if norm.degree() == n * height(u, order.degrees)[0]:
                break
        rows = (order.multiply(row, cofactor) for row in self.rows)
        return self._from_spanning_rows(rows, self.degree + (n - 1) * norm.degree(), self.functions + [(u, 1)])

    def _short_elements(self) -> Iterator[list[P]]:
        """Yield elements of the ideal of low height: the lowest row, then random combinations of ever more rows."""
        rng = Random(0)
        degrees = self.order.degrees
        yield self.rows[0]
        for count in range(2, 10**6):
            rows = self.rows[:count]
            top_height = height(rows[-1], degrees)[0]
            total = rows[-1]
            for row in rows[:-1]:
                shift = top_height - height(row, degrees)[0]  # raises the row to the common height
                multiplier = rng.randrange(1, count + 2)
                total = [a + b.left_shift(shift) * multiplier for a, b in zip(total, row)]
            yield total

    def principal_generator(self) -> list[tuple[list[P], int]] | None:
        """Return a function with this divisor, up to a factor in K(x), or None if the divisor is not principal.

        The function is a product, given as (coordinates of a factor, exponent) pairs.
        """
        if len(self.order) * height(self.rows[0], self.order.degrees)[0] != self.degree:
            return None
        return self.functions + [(self.rows[0], 1)]
