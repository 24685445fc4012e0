"""The real zeros of an analytic function without parameters, each in a ball, with proof that there are no more.

An interval is halved until on each part the function or its derivative is seen not to vanish. Near an end at which
the function is 0 or singular, its expansion shows that.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from flint import acb, arb

from ...errors import Undecided
from ...expr.calculus import NoDerivative, derivative
from ...expr.printer import text
from ...expr.tree import INFINITIES, Expr, Number
from ...numeric.analytic import BallFunction, analytic_function, is_real_near
from ...numeric.balls import UNKNOWN_BALL, ball, narrowed_zero
from ...numeric.precision import precision
from ..singular_points import RealLine
from .ends import End
from .expansions import Expander, leading_term
from .scale import Point, Tail, far_points
from .terms import as_one_term

DIGITS = 60  # of the arithmetic
MAX_LOG_DISTANCE = 1000  # the largest |log| of a distance to an end that is searched by halving
MAX_INTERVALS = 5000  # that are looked at
SPLIT_FRACTION = 0.4871  # where an interval is split, so that no simple number becomes an end


@precision(DIGITS)
def isolate_zeros(u: Expr, has_cut: bool, line: RealLine, lower: Expr, upper: Expr) -> list[arb]:
    """Return disjoint ascending balls, each with one simple zero of u, that hold all its zeros in an open interval.

    u has no parameters, and is analytic there. If it is not real, it has to have no zero, and with `has_cut` it must
    not meet the negative axis. Raises Undecided if that is not proved.
    """
    probe = line.probe(lower, upper)
    search = ZeroSearch(u, has_cut, line.variable, probe)
    start, stop = search.clear_of(End(line, lower, 1, probe)), search.clear_of(End(line, upper, -1, probe))
    return list(search.zeros_between(start, stop))


class ZeroSearch:
    """The search for the zeros of a function u of x, on the interval about `probe` on which it is analytic."""

    def __init__(self, u: Expr, has_cut: bool, x: str, probe: Number):
        self.u, self.has_cut = u, has_cut
        self.is_real = is_real_near(u, x, probe)
        self.function = analytic_function(u, x, probe)
        self.derivative: BallFunction = lambda _: UNKNOWN_BALL
        with suppress(NoDerivative):
            self.derivative = analytic_function(derivative(u, x), x, probe)

    def failure(self) -> Undecided:
        """Return the error which says that the search has failed."""
        return Undecided(f"the zeros of {text(self.u)} are not known")

    def clear_of(self, end: End) -> arb:
        """Return an exact number between which and an end the function is proved clear of 0 and of its cut."""

        def by_expansion(expander: Expander) -> arb:
            """Return an s from which on u is a positive monomial times a coefficient that is clear."""
            expansion = expander.expand(self.u)
            leading_term(expansion)
            coefficient = as_one_term(expansion).at
            for s in far_points(end.first_s()):
                if s < MAX_LOG_DISTANCE and self._is_clear(coefficient(Tail(s))):
                    return s
            raise self.failure()

        if end.point not in INFINITIES and self._is_clear(self.function(point := ball(end.point, {}))):
            return point.real.mid()
        s = end.with_expansions(by_expansion)
        first, inside, further = (end.x_at(Point(acb(s + k / 8))).real for k in range(3))
        if not (inside.mid() - first) * (further - inside.mid()) > 0:  # the digits do not tell it from the end
            raise self.failure()
        return inside.mid()

    def zeros_between(self, start: arb, stop: arb) -> Iterator[arb]:
        """Yield a narrow ball for each zero from one exact number to another, ascending; or raise Undecided."""
        intervals = [(start, stop)]
        for _ in range(MAX_INTERVALS):
            a, b = intervals.pop()
            span = acb(a.union(b))
            if not self._is_clear(self.function(span)):
                gradient = self.derivative(span)
                signs = self._sign_at(a) * self._sign_at(b)
                if self.is_real and signs and not gradient.real.contains(0):
                    if signs < 0:
                        yield narrowed_zero(self.function, self.derivative, a, b)
                elif not self._is_clear(self.function(span.mid()) + gradient * (span - span.mid())):
                    middle = (a + (b - a) * SPLIT_FRACTION).mid()
                    intervals += [(middle, b), (a, middle)]
            if not intervals:
                return
        raise self.failure()

    def _sign_at(self, point: arb) -> int:
        """Return the sign of the function's real part at a point, or 0 if it is not certain."""
        value = self.function(acb(point)).real
        return int(value > 0) - int(value < 0)

    def _is_clear(self, value: acb) -> bool:
        """Whether a ball for the function's values shows that it is not 0, and does not cross its cut."""
        if not value.is_finite():  # Arb's coth(0) has the real part 0
            return False
        if self.is_real or not self.has_cut:
            return not (value.real.contains(0) if self.is_real else value.contains(0))
        return bool(value.real > 0 or not value.imag.contains(0))
