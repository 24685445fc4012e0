"""A quick proof, modulo one prime, that a differential with simple poles is not a sum of logarithmic ones.

Let the field of pᵏ elements hold the poles, and let C be the Cartier operator. If 1 − Cᵏ is invertible on the
holomorphic differentials, then p divides the order of no divisor over that field. A sum Σ c·du/u then reduces to
another such sum, with each c in that field, and Cᵏ fixes it. So a differential that Cᵏ changes is not elementary.
"""

from __future__ import annotations

from itertools import islice
from math import lcm, prod
from typing import NamedTuple

from flint import nmod_mat, nmod_poly

from ..algebra.modular import BadReduction, Prime
from .curve import Curve, CyclicCurve, Differential
from .good_reduction import good_primes

FIRST_PRIME, PRIMES_TO_TRY = 17, 8
PASSES_TO_STOP = 2  # give up once the differential has passed the test at this many primes


class CartierObstruction(NamedTuple):
    """A proof of non-elementarity: modulo `prime`, this `power` of the Cartier operator changes the differential."""

    prime: Prime
    power: int


def cartier_obstruction(curve: Curve | CyclicCurve, form: Differential) -> CartierObstruction | None:
    """Return a proof by the Cartier operator that a differential with simple poles is not elementary.

    None proves nothing.
    """
    n = len(curve.order)
    passes = 0
    points = form.primes + [prime for prime in curve.branch_primes if prime not in form.primes]
    unit = prod((prime.leading_coefficient() for prime in form.primes), start=curve.field.base.one).inverse()
    numerators = [a * unit for a in form.numerators]
    for prime, order in islice(good_primes(curve.order, points, FIRST_PRIME, curve.symmetry_order), PRIMES_TO_TRY):
        try:
            vector = [prime(a) for a in numerators]
        except BadReduction:
            continue
        one = nmod_poly([1], prime.p)
        polar = prod((prime(pole.monic()) for pole in form.polar_primes), start=one)
        nonpolar = prod((prime(other.monic()) for other in form.primes if other not in form.polar_primes), start=one)
        # Over its own field, a point's fibre splits in degree n on a cyclic cover, and in degrees up to n on any.
        power = lcm(*(irreducible.degree() for irreducible, _ in polar.factor()[1]))
        power *= n if curve.symmetry_order > 1 else lcm(*range(1, n + 1))
        frobenius = [order.power(w, prime.p) for w in order.basis]

        holomorphic = _cartier_matrix(frobenius, one, [max(degree - 1, 0) for degree in order.degrees])
        if not (holomorphic**power - holomorphic**0).det():
            continue
        sizes = [polar.degree() + degree for degree in order.degrees]
        traces = [order.trace(order.multiply(vector, w)) // nonpolar for w in order.basis]
        column = nmod_mat([[int(trace[i])] for trace, size in zip(traces, sizes) for i in range(size)], prime.p)
        if _cartier_matrix(frobenius, polar, sizes) ** power * column != column:
            return CartierObstruction(prime, power)
        passes += 1
        if passes == PASSES_TO_STOP:
            break
    return None


def _cartier_matrix(frobenius: list[list[nmod_poly]], polar: nmod_poly, sizes: list[int]) -> nmod_mat:
    """Return the matrix of the Cartier operator C on the ω with each Tr(ω·wⱼ) = aⱼ·dx/polar, deg aⱼ < sizes[j].

    It acts on the coefficients of the polynomials aⱼ. C commutes with the trace and C(ω·wᵖ) = C(ω)·w, so it needs only
    `frobenius`, the coordinates of the wⱼᵖ. On the line it picks the coefficients of x^(p−1), x^(2p−1), …
    """
    p = polar.modulus()
    multiplier = polar ** (p - 1)
    rows = []
    for coordinates, size in zip(frobenius, sizes):
        products = [entry * multiplier for entry in coordinates] if size else []
        for power in range(p - 1, p * size, p):
            rows.append(
                [
                    int(entry[power - i]) if entry and i <= power else 0
                    for entry, width in zip(products, sizes)
                    for i in range(width)
                ]
            )
    return nmod_mat(rows, p)
