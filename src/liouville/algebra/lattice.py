"""Reduced bases of K[x]-lattices, over a tower or over a prime field."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeVar

from flint import nmod_poly

from .element import Element

P = TypeVar("P", Element, nmod_poly)  # a polynomial in x, over K or over a prime field


def height(row: Sequence[P], shifts: Sequence[int]) -> tuple[int, int]:
    """Return (height, position) of a nonzero row: the greatest degree(row[i]) + shifts[i], and the last such i."""
    return max((entry.degree() + shift, position) for position, (entry, shift) in enumerate(zip(row, shifts)) if entry)


def reduce_lattice(generators: Iterable[list[P]], shifts: Sequence[int], volume: int | None = None) -> list[list[P]]:
    """Return a basis of the K[x]-span of the rows, in weak Popov form with monic pivots, the lowest row first.

    No combination of its rows cancels their leading terms, so the lattice's elements of `height` at most m are
    spanned by the multiples xʲ·row of height at most m (Mulders and Storjohann 2003). If the sum of the basis's heights
    is known, pass it as `volume`: the generators are then read only until it is reached.
    """
    pivots: dict[int, list[P]] = {}
    for row in generators:
        while any(row):
            position = height(row, shifts)[1]
            pivot = pivots.get(position)
            if pivot is None or pivot[position].degree() > row[position].degree():
                unit = 1 / row[position].leading_coefficient()
                pivots[position] = [entry * unit for entry in row]
                row = pivot or []
            else:
                quotient = row[position] // pivot[position]
                row = [entry - quotient * other if other else entry for entry, other in zip(row, pivot)]
        if len(pivots) == len(shifts) and volume == sum(row[k].degree() + shifts[k] for k, row in pivots.items()):
            break
    return sorted(pivots.values(), key=lambda row: height(row, shifts))
