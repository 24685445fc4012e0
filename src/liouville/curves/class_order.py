"""The order of a divisor class over a prime field, by baby steps and giant steps.

The giant steps grow (Terr 2000), so an order N takes about 2·√(2N) steps, and no bound on it is needed. By Hasse and
Weil, N is at most (√p + 1)^(2g).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from math import prod

from flint import nmod_poly

from ..algebra.lattice import height, reduce_lattice
from .divisors import Divisor
from .order import Order

MAX_LINEAR_SEARCH = 48  # up to here, comparing classes costs more than it saves

DivisorClass = Divisor[nmod_poly]


def divisor_class_order(divisor: DivisorClass) -> int | None:
    """The least m for which m times the divisor is principal. None if m is large and there is no rational point."""
    multiples = [divisor]
    while multiples[-1].principal_generator() is None and len(multiples) < MAX_LINEAR_SEARCH:
        multiples.append(_add_classes(multiples[-1], divisor))
    if multiples[-1].principal_generator() is not None:
        return len(multiples)
    if (point := _rational_point(divisor.order)) is None:
        return None

    # `giant` is `reach` times the divisor, and the babies cover all that it has just stepped over.
    babies: dict[str, list[int]] = defaultdict(list)
    for k, multiple in enumerate([Divisor(divisor.order, divisor.order.basis), *multiples[:-1]]):
        babies[_class_invariant(multiple, point)].append(k)
    baby = giant = multiples[-1]
    reach = MAX_LINEAR_SEARCH
    for stride in count(MAX_LINEAR_SEARCH):
        giant, reach = _add_classes(giant, baby), reach + stride
        for k in reversed(babies.get(_class_invariant(giant, point), ())):
            if (divisor ** (reach - k)).principal_generator() is not None:
                return reach - k
        babies[_class_invariant(baby, point)].append(stride)
        baby = _add_classes(baby, divisor)
    raise AssertionError("the class group is finite")


def _add_classes(left: DivisorClass, right: DivisorClass) -> DivisorClass:
    """The sum, small, and without the functions that were taken out."""
    total = (left * right).reduced()
    return Divisor(total.order, total.rows)


def _rational_point(order: Order[nmod_poly]) -> DivisorClass | None:
    """A finite point at which x and the whole basis have values in the field, if there is one."""
    one = order.basis[0]
    p = one[0].modulus()

    def common_zeros(zeros: list[list[nmod_poly]]) -> Iterator[DivisorClass]:
        """Those at which these functions vanish. The next element of the basis takes each value in turn."""
        if (common := Divisor.from_generators(order, zeros)).degree <= 1:
            yield from [common] * common.degree
            return
        for value in range(p):
            yield from common_zeros([*zeros, [a - b * value for a, b in zip(order.basis[len(zeros)], one)]])

    return next((point for x in range(p) for point in common_zeros([[a.left_shift(1) - a * x for a in one]])), None)


def _class_invariant(divisor: DivisorClass, point: DivisorClass) -> str:
    """Something that equal classes share, and few others.

    The point is added until the ideal has only one lowest element. Its other zeros then depend on the class alone
    (Hess 2002), and their x are kept.
    """
    order, rows = divisor.order, divisor.rows
    while height(rows[0], order.degrees)[0] == height(rows[1], order.degrees)[0]:
        rows = reduce_lattice((order.multiply(u, v) for u in rows for v in point.rows), order.degrees)
    zeros = order.adjugate(rows[0])[1] // _determinant(rows)
    return str(zeros / zeros.leading_coefficient())


def _determinant(rows: list[list[nmod_poly]]) -> nmod_poly:
    """Up to sign, by Euclid's algorithm on each column."""
    pivots = []
    while rows:
        pivot, rest = rows[0], []
        for row in rows[1:]:
            while row[0]:
                quotient = pivot[0] // row[0]
                pivot, row = row, [a - quotient * b for a, b in zip(pivot, row)]
            rest.append(row[1:])
        pivots.append(pivot[0])
        rows = rest
    return prod(pivots[1:], start=pivots[0])
