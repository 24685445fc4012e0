"""Whether a divisor of degree 0 has a principal multiple.

At an odd, unramified prime of good reduction, torsion injects into the Jacobian over the residue field. So the
order modulo one prime is the only order that the divisor can have.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import nmod_poly

from ..algebra.element import Element
from ..algebra.lattice import P
from ..algebra.modular import BadReduction, Prime
from .class_order import divisor_class_order
from .divisors import Divisor
from .good_reduction import good_primes

# The first prime is small, since the order there is searched for. At a large one, it seldom holds by accident.
SECOND_PRIME_GAP = 1000

DivisorTerms = list[tuple[Divisor[Element], int]]


class Torsion(NamedTuple):
    """`multiple` times the divisor belongs to the product of `functions`, up to an element of K(x)."""

    multiple: int
    functions: list[tuple[list[Element], int]]


class InfiniteOrder(NamedTuple):
    """The divisor has this order modulo `prime`; that multiple is not principal modulo `other`, or if None over K."""

    prime: Prime
    multiple: int
    second_prime: Prime | None


def decide_torsion(parts: DivisorTerms, branch: list[Element]) -> Torsion | InfiniteOrder:
    """Decide Σ multiplicity·divisor, whose degree is that of a whole number of fibres."""
    prime, multiple = next(
        (prime, order)
        for prime, divisor in _divisor_modulo_primes(parts, branch, 3)
        if (order := divisor_class_order(divisor))
    )
    other, divisor = next(_divisor_modulo_primes(parts, branch, prime.p + SECOND_PRIME_GAP))
    if (divisor**multiple).principal_generator() is None:
        return InfiniteOrder(prime, multiple, other)
    functions = (_sum_divisors(parts) ** multiple).principal_generator()
    return InfiniteOrder(prime, multiple, None) if functions is None else Torsion(multiple, functions)


def _sum_divisors(parts: list[tuple[Divisor[P], int]]) -> Divisor[P]:
    total = parts[0][0] ** parts[0][1]
    for divisor, multiplicity in parts[1:]:
        total *= divisor**multiplicity
    return total


def _divisor_modulo_primes(
    parts: DivisorTerms, branch: list[Element], start: int
) -> Iterator[tuple[Prime, Divisor[nmod_poly]]]:
    """The rows have monic pivots. So if they are integral, they span the reduction of the ideal, of the same degree."""
    for prime, order in good_primes(parts[0][0].order, branch, start):
        try:
            reduced = [(Divisor(order, [[prime(a) for a in row] for row in part.rows]), k) for part, k in parts]
        except BadReduction:
            continue
        yield prime, _sum_divisors(reduced).reduced()
