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
    """Return the least m for which m times the divisor is principal, over a prime field.

    None means that m exceeds MAX_LINEAR_SEARCH, and that the curve has no finite rational point for the faster search.
    """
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
    """Return the sum of two divisor classes, as a small ideal without the record of functions divided out."""
    total = (left * right).reduced()
    return Divisor(total.order, total.rows)


def _rational_point(order: Order[nmod_poly]) -> DivisorClass | None:
    """Return a finite point at which x and all the basis have values in the prime field, or None if there is none."""
    one = order.basis[0]
    p = one[0].modulus()

    def common_zeros(functions: list[list[nmod_poly]]) -> Iterator[DivisorClass]:
        """Yield the rational points at which all the functions vanish, trying each value of the next basis element."""
        common = Divisor.from_generators(order, functions)
        if common.degree == 1:
            yield common
        elif common.degree > 1:
            for value in range(p):
                yield from common_zeros([*functions, [a - b * value for a, b in zip(order.basis[len(functions)], one)]])

    return next((point for x in range(p) for point in common_zeros([[a.left_shift(1) - a * x for a in one]])), None)


def _class_invariant(divisor: DivisorClass, point: DivisorClass) -> str:
    """Return a hash key for the divisor's class: equal classes share it, and few others do.

    The rational `point` is added until the ideal has only one lowest element. That element's other zeros then depend on
    the class alone (Hess 2002), and the key is the monic polynomial of their x-coordinates.
    """
    order, rows = divisor.order, divisor.rows
    while height(rows[0], order.degrees)[0] == height(rows[1], order.degrees)[0]:
        rows = reduce_lattice((order.multiply(u, v) for u in rows for v in point.rows), order.degrees)
    zeros = order.adjugate(rows[0])[1] // _determinant(rows)
    return str(zeros / zeros.leading_coefficient())


def _determinant(rows: list[list[nmod_poly]]) -> nmod_poly:
    """Return the determinant of a polynomial matrix up to sign, by Euclid's algorithm on each column."""
    pivots = []
    while rows:
        pivot = rows[0]
        minor = []
        for row in rows[1:]:
            while row[0]:
                quotient = pivot[0] // row[0]
                pivot, row = row, [a - quotient * b for a, b in zip(pivot, row)]
            minor.append(row[1:])
        pivots.append(pivot[0])
        rows = minor
    return prod(pivots[1:], start=pivots[0])
