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

DivisorTerms = list[tuple[Divisor[Element], int]]  # a sum, as (divisor, positive multiplicity) pairs


class Torsion(NamedTuple):
    """A proof of finite order: `multiple` times the divisor is that of a function, up to a factor in K(x).

    The function is the product of `functions`, which are (coordinates, exponent) pairs.
    """

    multiple: int
    functions: list[tuple[list[Element], int]]


class InfiniteOrder(NamedTuple):
    """A proof that a divisor is not torsion: it has the order `multiple` modulo `prime`, and that multiple fails.

    The multiple is not principal modulo `second_prime`, or if that is None, over K.
    """

    prime: Prime
    multiple: int
    second_prime: Prime | None


def decide_torsion(terms: DivisorTerms, branch_primes: list[Element]) -> Torsion | InfiniteOrder:
    """Decide whether Σ multiplicity·divisor has finite order, and return the proof either way.

    Its degree has to be that of an integer number of fibres of x, which are subtracted to make it 0.
    """
    prime, multiple = next(
        (prime, order)
        for prime, divisor in _divisor_modulo_primes(terms, branch_primes, 3)
        if (order := divisor_class_order(divisor))
    )
    second_prime, divisor = next(_divisor_modulo_primes(terms, branch_primes, prime.p + SECOND_PRIME_GAP))
    if (divisor**multiple).principal_generator() is None:
        return InfiniteOrder(prime, multiple, second_prime)
    functions = (_sum_divisors(terms) ** multiple).principal_generator()
    return InfiniteOrder(prime, multiple, None) if functions is None else Torsion(multiple, functions)


def _sum_divisors(terms: list[tuple[Divisor[P], int]]) -> Divisor[P]:
    """Return Σ multiplicity·divisor over a nonempty list of (divisor, positive multiplicity) pairs."""
    total = terms[0][0] ** terms[0][1]
    for divisor, multiplicity in terms[1:]:
        total *= divisor**multiplicity
    return total


def _divisor_modulo_primes(
    terms: DivisorTerms, branch_primes: list[Element], start: int
) -> Iterator[tuple[Prime, Divisor[nmod_poly]]]:
    """Yield (prime, Σ multiplicity·divisor modulo it), for the good primes p ≥ start at which the ideals reduce.

    The rows have monic pivots. So if they are integral, they span the reduction of the ideal, of the same degree.
    """
    for prime, order in good_primes(terms[0][0].order, branch_primes, start):
        try:
            reduced = [(Divisor(order, [[prime(a) for a in row] for row in ideal.rows]), k) for ideal, k in terms]
        except BadReduction:
            continue
        yield prime, _sum_divisors(reduced).reduced()
