"""A proof that a region is connected, by projecting away one parameter after another (Collins 1975).

Suppose that over a connected set of the other parameters, some polynomials keep their leading coefficients,
discriminants and resultants from 0. Then their real roots in this parameter never meet. If at one point they have given
signs on just one interval, the set on which they have those signs is connected too.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, pairwise

from flint import acb, arb

from ..algebra.element import Poly, coefficients_by_power
from ..errors import Undecided
from ..expr.binding import free
from ..expr.tree import Expr, Sum, powers_in
from ..numeric.balls import ball, ball_evaluator, root_balls
from ..numeric.precision import precision
from .condition import ANY_SIGN, ZERO_SIGN, sign_of_ball
from .elimination import RadicalRing
from .region import Region, SignNeeded


@precision()
def require_connected(region: Region) -> None:
    """Raise SignNeeded unless the region is connected. Splitting it by the signs that are asked for ends that."""
    if region.slack.is_exact:
        return
    expressions = [expression for expression, _ in region.conditions]
    ring = RadicalRing(whole := Sum(tuple(expressions)))
    inner = [base for base, k in powers_in(whole) if free(base) and (k < 0 or type(k) is not int)]
    polys = [ring.to_fraction(expression)[0] for expression in expressions + inner]
    positions = ring.parameters()
    is_linear = all(sum(powers[at] for at in positions) <= 1 for poly in polys for powers in poly.monoms())
    if is_linear and not inner and all(signs != ANY_SIGN - ZERO_SIGN for _, signs in region.conditions):
        region.point  # noqa: B018 (a convex set is connected, but it has to have an inside)
        return
    while polys := _sign_invariant_factors(region, ring, polys):
        degrees = {at: max(poly.degrees()[at] for poly in polys) for at in positions}
        position = min((at for at in positions if degrees[at]), key=degrees.__getitem__)
        own = [poly for poly in polys if poly.degrees()[position]]
        while degrees[position] > 1 and _count_intervals(region, ring, own, position) > 1:
            # With all their derivatives, polynomials have given signs on just one interval (Thom's lemma).
            polys = _sign_invariant_factors(region, ring, polys + [poly.derivative(position) for poly in own])
            own = [poly for poly in polys if poly.degrees()[position]]
        polys = [poly for poly in polys if poly not in own] + list(_projection_polynomials(region, ring, own, position))


def _sign_invariant_factors(region: Region, ring: RadicalRing, polys: list[Poly]) -> list[Poly]:
    """The irreducible factors that have parameters. Each is required to keep its sign."""
    found: list[Poly] = []
    for factor in (factor for poly in polys for factor in ring.norm_factors(poly)):
        if factor not in found and free(tree := ring.to_expression(factor)):
            found.append(factor)
            if len(region.signs(tree)) > 1:
                raise SignNeeded(tree)
    return found


def _projection_polynomials(region: Region, ring: RadicalRing, polys: list[Poly], position: int) -> Iterator[Poly]:
    """Where all are linear, they bound an interval. Only a lower bound and an upper one have to be kept apart."""
    leads = [next(coefficients_by_power(poly, position))[1] for poly in polys]
    yield from leads
    is_linear = all(poly.degrees()[position] == 1 for poly in polys)
    sides = [sign_of_ball(region.ball_at_sample(ring.to_expression(lead * poly))) for lead, poly in zip(leads, polys)]
    for (first, one), (second, other) in combinations(zip(polys, sides), 2):
        if not (is_linear and one == other):
            yield first.resultant(second, position)
    yield from (poly.resultant(poly.derivative(position), position) for poly in polys if not is_linear)


def _count_intervals(region: Region, ring: RadicalRing, polys: list[Poly], position: int) -> int:
    """On how many intervals of one parameter the polynomials have their signs, with the others at the sample."""
    name, trees = ring.parameters()[position], [ring.to_expression(poly) for poly in polys]
    point = region.sample_for(Sum(tuple(trees)))
    each = [root_balls(tree, name, ball_evaluator(point)) for tree in trees]
    ends: list[arb] = sorted((r.real for found in each for r in found if r.imag.is_zero()), key=arb.mid)
    if not all(each) or any(left.overlaps(right) for left, right in pairwise(ends)):
        raise Undecided("the roots of a polynomial cannot be told apart")
    probes = [(left + right) / 2 for left, right in pairwise([ends[0] - 1, *ends, ends[-1] + 1] if ends else [])]

    def has_sample_sign(tree: Expr, probe: arb) -> bool:
        return sign_of_ball(ball(tree, point | {name: acb(probe)})) != -sign_of_ball(ball(tree, point))

    return sum(all(has_sample_sign(tree, probe) for tree in trees) for probe in probes)
