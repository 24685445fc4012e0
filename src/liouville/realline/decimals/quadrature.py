"""A ball for a convergent integral without parameters: the sum over its analytic pieces."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from flint import acb, arb

from ...errors import Undecided
from ...expr.tree import INFINITIES, Expr, add, divide, multiply, subtract
from ...numeric.analytic import analytic_function
from ...numeric.balls import ball, dyadic_to_fraction
from ...numeric.quadrature.certified import Tolerance, integral_over_range
from ...numeric.sample import ball_at_sample
from ..integral import DefiniteIntegral
from ..periods import split_off_tails
from ..pieces import AnalyticPiece
from ..zeros import EndlessPoints
from .ends import End, integral_near_end, negligible_tail
from .periods import common_period
from .tails import periodic_tail

FEW_PERIODS = 2  # more than these are not integrated one by one


@dataclass(frozen=True)
class Quadrature:
    """The certified quadrature of a convergent `integral`, at any precision."""

    integral: DefiniteIntegral

    @cached_property
    def _multiples(self) -> list[tuple[int, DefiniteIntegral]]:
        """Pairs of a number and an integral whose products add up to the whole: complete periods count only once."""
        integral, (lower, upper) = self.integral, self.integral.limits
        period = common_period(integral.integrand, integral.variable)
        if period is not None and not integral.is_principal_value and not INFINITIES.keys() & {lower, upper}:
            periods = ball_at_sample(divide(subtract(upper, lower), period), 200).real
            if abs(count := round(dyadic_to_fraction(periods.mid()))) > FEW_PERIODS:
                rest = replace(integral, upper=subtract(upper, multiply(count, period)))
                return [(count, replace(integral, upper=add(lower, period))), (1, rest)]
        return [(1, integral)]

    @cached_property
    def _has_endless_pieces(self) -> bool:
        """Whether the range is infinite, and has infinitely many pieces."""
        if not INFINITIES.keys() & self.integral.limits:
            return False
        try:
            _ = self.integral.pieces
        except EndlessPoints:
            return True
        return False

    @cached_property
    def rough_magnitude(self) -> arb:
        """An estimate of the integral's size if nothing cancels. It sets the quadrature's aim, and proves nothing."""
        line, total = self.integral.line, arb(0)
        for count, integral in self._multiples:
            lower, upper = integral.limits[:: integral.orientation or 1]
            whole = AnalyticPiece(integral.function, (lower, upper))
            for integrand, ends in [whole] if self._has_endless_pieces else integral.pieces:
                probe = line.probe(*ends)
                distances = (1 + abs(probe) if end in INFINITIES else subtract(probe, end) for end in ends)
                width = max(abs(ball_at_sample(distance, 200)).mid() for distance in distances)
                total += abs(line.ball(integrand, probe, 200) * count) * width
        return total.mid() if total > 0 else arb(1)

    def ball(self, tolerance: Tolerance) -> acb:
        """Return a ball for the integral, at the present precision. It may not be finite. Raises Undecided."""
        if not self._has_endless_pieces:
            try:
                return self._over_pieces(self._multiples, acb(0), tolerance)
            except Undecided:
                if not INFINITIES.keys() & self.integral.limits:
                    raise
        tails, finite = self._without_tails(tolerance)
        return self._over_pieces([(1, finite)], tails, tolerance)

    def _over_pieces(self, multiples: list[tuple[int, DefiniteIntegral]], total: acb, tolerance: Tolerance) -> acb:
        """Add to a `total` some multiples of integrals that have finitely many pieces."""
        for count, integral in multiples:
            for piece in integral.pieces:
                total += self._over_piece(piece, tolerance.beside(total)) * (count * integral.orientation)
        return total

    def _without_tails(self, tolerance: Tolerance) -> tuple[acb, DefiniteIntegral]:
        """Return a ball for the point masses and the integrals over far tails, and the integral that is left."""
        integral, limits = self.integral, list(self.integral.limits)
        total = ball(integral.point_masses, {})
        for index, limit in enumerate(limits):
            if limit in INFINITIES:
                tail, limits[index] = self._far_tail(limit, tolerance)
                total += tail
        finite = replace(integral, integrand=integral.function, lower=limits[0], upper=limits[1])
        return total * integral.orientation, finite

    def _far_tail(self, limit: Expr, tolerance: Tolerance) -> tuple[acb, Expr]:
        """Return a ball for the integral, from left to right, between an infinite limit and a point; and that point."""
        f, line, ends = self.integral.function, self.integral.line, self.integral.limits[:: self.integral.orientation]
        with suppress(Undecided):
            return negligible_tail(f, End(line, limit, -INFINITIES[limit], line.probe(*ends)), tolerance)

        def integrate(integrand: Expr, lower: Expr, upper: Expr) -> acb:
            """Return a ball for an integral that has finitely many pieces."""
            return self._over_pieces([(1, DefiniteIntegral(integrand, line.variable, lower, upper))], acb(0), tolerance)

        (tail,) = (tail for tail in split_off_tails(f, line, *ends)[1] if tail.side.centre == limit)
        return periodic_tail(tail, tolerance, integrate)

    def _over_piece(self, piece: AnalyticPiece, tolerance: Tolerance) -> acb:
        """Return a ball for the integral over one piece, from left to right."""
        line, total = self.integral.line, acb(0)
        probe = line.probe(*piece.ends)
        function = analytic_function(piece.integrand, line.variable, probe)
        limits = []  # of what is left, in which nothing is singular
        for point, direction in zip(piece.ends, (1, -1)):
            if point in INFINITIES or not function(limit := ball(point, {})).is_finite():
                near_end, limit = integral_near_end(piece.integrand, End(line, point, direction, probe), tolerance)
                total += near_end
            limits.append(limit)
        return total + integral_over_range(function, limits[0], limits[1], tolerance.beside(total))
