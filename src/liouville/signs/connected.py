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
    """Raise SignNeeded unless the region is proved connected. Only finitely many splits are ever asked for."""
    if region.slack.is_exact:
        return
    expressions = [expression for expression, _ in region.conditions]
    combined = Sum(tuple(expressions))
    ring = RadicalRing(combined)
    singular_bases = [base for base, k in powers_in(combined) if free(base) and (k < 0 or type(k) is not int)]
    polys = [ring.to_fraction(expression)[0] for expression in expressions + singular_bases]
    positions = ring.parameters()
    is_linear = all(sum(powers[at] for at in positions) <= 1 for poly in polys for powers in poly.monoms())
    if is_linear and not singular_bases and all(signs != ANY_SIGN - ZERO_SIGN for _, signs in region.conditions):
        region.point  # noqa: B018 (a convex set is connected, but it has to have an inside)
        return
    while polys := _sign_invariant_factors(region, ring, polys):
        degrees = {at: max(poly.degrees()[at] for poly in polys) for at in positions}
        position = min((at for at in positions if degrees[at]), key=degrees.__getitem__)
        involved = [poly for poly in polys if poly.degrees()[position]]
        while degrees[position] > 1 and _count_intervals(region, ring, involved, position) > 1:
            # With all their derivatives, polynomials have given signs on just one interval (Thom's lemma).
            polys = _sign_invariant_factors(region, ring, polys + [poly.derivative(position) for poly in involved])
            involved = [poly for poly in polys if poly.degrees()[position]]
        projected = _projection_polynomials(region, ring, involved, position)
        polys = [poly for poly in polys if poly not in involved] + list(projected)


def _sign_invariant_factors(region: Region, ring: RadicalRing, polys: list[Poly]) -> list[Poly]:
    """Return the irreducible factors with parameters of the polynomials' norms. SignNeeded if a sign is not fixed."""
    factors: list[Poly] = []
    for factor in (factor for poly in polys for factor in ring.norm_factors(poly)):
        if factor not in factors and free(expression := ring.to_expression(factor)):
            factors.append(factor)
            if len(region.signs(expression)) > 1:
                raise SignNeeded(expression)
    return factors


def _projection_polynomials(region: Region, ring: RadicalRing, polys: list[Poly], position: int) -> Iterator[Poly]:
    """Yield the leading coefficients, resultants and discriminants of polynomials in the parameter at `position`.

    If all are linear in it, they bound an interval, and only a lower bound and an upper one have to be kept apart.
    """
    leads = [next(coefficients_by_power(poly, position))[1] for poly in polys]
    yield from leads
    is_linear = all(poly.degrees()[position] == 1 for poly in polys)
    sides = [sign_of_ball(region.ball_at_sample(ring.to_expression(lead * poly))) for lead, poly in zip(leads, polys)]
    for (first, first_side), (second, second_side) in combinations(zip(polys, sides), 2):
        if not (is_linear and first_side == second_side):
            yield first.resultant(second, position)
    yield from (poly.resultant(poly.derivative(position), position) for poly in polys if not is_linear)


def _count_intervals(region: Region, ring: RadicalRing, polys: list[Poly], position: int) -> int:
    """Count the intervals of the parameter at `position` on which the polynomials have their signs at the sample.

    The other parameters keep their values at the sample. The count is 0 if no polynomial has a real root.
    """
    name = ring.parameters()[position]
    expressions = [ring.to_expression(poly) for poly in polys]
    point = region.sample_for(Sum(tuple(expressions)))
    root_lists = [root_balls(expression, name, ball_evaluator(point)) for expression in expressions]
    ends: list[arb] = sorted((r.real for roots in root_lists for r in roots if r.imag.is_zero()), key=arb.mid)
    if not all(root_lists) or any(left.overlaps(right) for left, right in pairwise(ends)):
        raise Undecided("the roots of a polynomial cannot be told apart")
    probes = [(left + right) / 2 for left, right in pairwise([ends[0] - 1, *ends, ends[-1] + 1] if ends else [])]

    def has_sample_sign(expression: Expr, probe: arb) -> bool:
        """Whether the sign with the parameter at `probe` is not the opposite of the sign at the sample."""
        return sign_of_ball(ball(expression, point | {name: acb(probe)})) != -sign_of_ball(ball(expression, point))

    return sum(all(has_sample_sign(expression, probe) for expression in expressions) for probe in probes)
