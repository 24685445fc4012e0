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
    """Primes of good reduction, each with the reduced order. `points` includes every finite branch point.

    We ask that p exceed the degree of the cover, that the table be integral, that the discriminant not vanish, and
    that the points stay distinct and finite. The cover is then tame, and unramified outside disjoint sections, so
    by Abhyankar's lemma it is smooth over the p-adic integers.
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
        form = reduced.trace_form()
        if any(nmod_mat([[int(entry(x)) for entry in row] for row in form], prime.p).det() for x in range(prime.p)):
            yield prime, reduced


def _order_modulo(order: Order[Element], prime: Prime) -> Order[nmod_poly]:
    return order.map_table(lambda entry, *_: prime(entry))
