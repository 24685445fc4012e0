"""A proof that a region is connected, by projecting away one parameter after another (Collins 1975).

Suppose that over a connected set of the other parameters, some polynomials keep their leading coefficients,
discriminants and resultants from 0. Then their real roots in this parameter never meet. If at one point they have given
signs on just one interval, the set on which they have those signs is connected too.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, pairwise

from flint import acb, arb

from ..algebra.element import Poly, split
from ..errors import Unsettled
from ..expr.binding import free
from ..expr.tree import Expr, Sum, powers_in
from ..numeric.balls import at, ball, roots
from ..numeric.precision import precision
from .condition import ANY, NULL, sign_of
from .elimination import Ring
from .region import Region, SignNeeded


@precision()
def require_connected(region: Region) -> None:
    """Raise SignNeeded unless the region is connected. Splitting it by the signs that are asked for ends that."""
    if region.slack.is_exact:
        return
    expressions = [expression for expression, _ in region.conditions]
    ring = Ring(whole := Sum(tuple(expressions)))
    inner = [base for base, k in powers_in(whole) if free(base) and (k < 0 or type(k) is not int)]
    polys = [ring.quotient(expression)[0] for expression in expressions + inner]
    positions = ring.parameters()
    is_linear = all(sum(powers[at] for at in positions) <= 1 for poly in polys for powers in poly.monoms())
    if is_linear and not inner and all(signs != ANY - NULL for _, signs in region.conditions):
        region.point  # noqa: B018 (a convex set is connected, but it has to have an inside)
        return
    while polys := _definite(region, ring, polys):
        degrees = {at: max(poly.degrees()[at] for poly in polys) for at in positions}
        position = min((at for at in positions if degrees[at]), key=degrees.__getitem__)
        own = [poly for poly in polys if poly.degrees()[position]]
        while degrees[position] > 1 and _intervals(region, ring, own, position) > 1:
            # With all their derivatives, polynomials have given signs on just one interval (Thom's lemma).
            polys = _definite(region, ring, polys + [poly.derivative(position) for poly in own])
            own = [poly for poly in polys if poly.degrees()[position]]
        polys = [poly for poly in polys if poly not in own] + list(_projection(region, ring, own, position))


def _definite(region: Region, ring: Ring, polys: list[Poly]) -> list[Poly]:
    """The irreducible factors that have parameters. Each is required to keep its sign."""
    found: list[Poly] = []
    for factor in (factor for poly in polys for factor in ring.zeros(poly)):
        if factor not in found and free(tree := ring.tree(factor)):
            found.append(factor)
            if len(region.signs(tree)) > 1:
                raise SignNeeded(tree)
    return found


def _projection(region: Region, ring: Ring, polys: list[Poly], position: int) -> Iterator[Poly]:
    """Where all are linear, they bound an interval. Only a lower bound and an upper one have to be kept apart."""
    leads = [next(split(poly, position))[1] for poly in polys]
    yield from leads
    is_linear = all(poly.degrees()[position] == 1 for poly in polys)
    sides = [sign_of(region.at(ring.tree(lead * poly))) for lead, poly in zip(leads, polys)]
    for (first, one), (second, other) in combinations(zip(polys, sides), 2):
        if not (is_linear and one == other):
            yield first.resultant(second, position)
    yield from (poly.resultant(poly.derivative(position), position) for poly in polys if not is_linear)


def _intervals(region: Region, ring: Ring, polys: list[Poly], position: int) -> int:
    """On how many intervals of one parameter the polynomials have their signs, with the others at the sample."""
    name, trees = ring.parameters()[position], [ring.tree(poly) for poly in polys]
    point = region.sample(Sum(tuple(trees)))
    each = [roots(tree, name, at(point)) for tree in trees]
    ends: list[arb] = sorted((r.real for found in each for r in found if r.imag.is_zero()), key=arb.mid)
    if not all(each) or any(left.overlaps(right) for left, right in pairwise(ends)):
        raise Unsettled("the roots of a polynomial cannot be told apart")
    probes = [(left + right) / 2 for left, right in pairwise([ends[0] - 1, *ends, ends[-1] + 1] if ends else [])]

    def agrees(tree: Expr, probe: arb) -> bool:
        return sign_of(ball(tree, point | {name: acb(probe)})) != -sign_of(ball(tree, point))

    return sum(all(agrees(tree, probe) for tree in trees) for probe in probes)
