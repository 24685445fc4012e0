"""Primes at which a curve has good reduction."""

from __future__ import annotations

from collections.abc import Iterator

from flint import nmod_mat, nmod_poly

from ..algebra.element import Element
from ..algebra.modular import BadReduction, Prime, reduction_primes
from .order import Order


def good_primes(
    order: Order[Element], points: list[Element], start: int = 3, step: int = 1
) -> Iterator[tuple[Prime, Order[nmod_poly]]]:
    """Yield (prime, the order modulo it) for the primes p ≥ start of good reduction with p ≡ 1 modulo `step`.

    The roots of the polynomials `points` include every finite branch point. We ask that p exceed the degree of the
    cover, that the table be integral, that the discriminant not vanish, and that the points stay distinct and finite.
    The cover is then tame, and unramified outside disjoint sections, so by Abhyankar's lemma it is smooth over the
    p-adic integers.
    """
    monic = [point.monic() for point in points]
    for prime in reduction_primes(order.basis[0][0].tower, max(start, len(order) + 1), step):
        try:
            locus = nmod_poly([1], prime.p)
            for point in monic:
                locus *= prime(point)
            if locus.gcd(locus.derivative()).degree() > 0:
                continue
            reduced = _order_modulo(order, prime)
        except BadReduction:
            continue
        trace_form = reduced.trace_form()
        values = (nmod_mat([[int(entry(x)) for entry in row] for row in trace_form], prime.p) for x in range(prime.p))
        if any(matrix.det() for matrix in values):
            yield prime, reduced


def _order_modulo(order: Order[Element], prime: Prime) -> Order[nmod_poly]:
    """Return the order with its multiplication table reduced modulo the prime. May raise BadReduction."""
    return order.map_table(lambda entry, *_: prime(entry))
