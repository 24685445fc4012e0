"""Points on the graph of an algebraic function without parameters, enough to show every peak. They prove nothing.

A narrow peak lies beside a complex zero of a denominator or a radicand, as near as it is narrow. So those zeros are
found exactly, and the points crowd towards them at every scale.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import inf, isfinite, nan

import numpy as np
from flint import acb

from ..errors import Undecided
from ..expr.binding import free
from ..expr.functions import TRIG_QUOTIENTS
from ..expr.tree import POWER, Call, Expr, calls_in, powers_in
from ..fields.transcendental.substitution import transcendental_calls
from ..numeric.arrays.doubles import Array
from ..numeric.arrays.evaluation import ArrayFormula
from ..numeric.balls import ball, ball_evaluator, root_balls
from ..numeric.precision import precision
from ..realline.singular_points import RealLine
from ..signs.elimination import RadicalRing
from ..signs.region import Region

PLOT_POINTS = 800  # across the whole picture
SCALES = [2 ** (-k / 4) for k in range(160)]
REFINEMENTS, NARROWINGS = 8, 70
MAX_PLOT_MAGNITUDE = 1e150  # whose square is still a double


class Graph:
    """`zeros` are those of the denominators and radicands, on any branch. `breaks` are the real ones on this branch."""

    def __init__(self, function: Expr, variable: str):
        self.function, self.variable, self.formula = function, variable, ArrayFormula(function)
        line, self.zeros, self.breaks = RealLine(variable, Region()), set[complex](), set[float]()
        with precision(), suppress(Undecided):  # there are no guards for a function such as sin x
            for guard in line.guards(function):
                with suppress(Undecided):  # the zeros are too hard to find
                    for zero in self._candidate_zeros(guard.conjugates[0]):
                        self.zeros.add(complex(zero))
                        if zero.imag.contains(0) and ball(guard.conjugates[0], {variable: zero}).contains(0):
                            self.breaks.add(float(zero.real))

    @precision()
    def add_numerical_breaks(self, left: float, right: float) -> None:
        """Add the breaks in a window that no polynomial shows: those of a function of sin x, say, by its dips."""
        x, step = self.variable, (right - left) / PLOT_POINTS
        if not transcendental_calls(self.function, x):
            return
        bases = [base for base, k in powers_in(self.function) if k < 0 or type(k) is not int]
        bases += [node.arguments[0] for node in calls_in(self.function, "log", POWER)]
        bases += [
            Call(("sin", "cos")[place - 1] + node.name[3:], node.arguments)
            for node in calls_in(self.function, *TRIG_QUOTIENTS)
            if (place := TRIG_QUOTIENTS[node.name][1])
        ]
        for base in {base for base in bases if x in free(base)}:

            def magnitude(place: float, base: Expr = base) -> float:
                return float(abs(ball(base, {x: acb(place)})))

            heights = [magnitude(left + k * step) for k in range(PLOT_POINTS + 1)]
            for k in (k for k in range(1, PLOT_POINTS) if heights[k - 1] > heights[k] <= heights[k + 1]):
                start, stop = left + (k - 1) * step, left + (k + 1) * step
                for _ in range(NARROWINGS):
                    a, b = (2 * start + stop) / 3, (start + 2 * stop) / 3
                    start, stop = (start, b) if magnitude(a) < magnitude(b) else (a, stop)
                is_new = all(abs(start - known) > step / 1000 for known in self.breaks)
                if is_new and magnitude(start) < 1e-6 * max(heights[k - 1], heights[k + 1]):
                    self.breaks.add(start)
                    self.zeros.add(complex(start))

    def _candidate_zeros(self, expression: Expr) -> Iterator[acb]:
        """Complex numbers among which are all the expression's isolated zeros."""
        ring = RadicalRing(expression)
        for poly in ring.norm_factors(ring.to_fraction(expression)[0]):
            if self.variable in free(tree := ring.to_expression(poly)):
                yield from root_balls(tree, self.variable, ball_evaluator({}))

    def __call__(self, xs: Array) -> Array:
        """The values, or nan where they are not real numbers that can be drawn."""
        with np.errstate(all="ignore"):
            values = self.formula({}, {self.variable: xs}, len(xs))
        return np.where((values.imag == 0) & (abs(values) < MAX_PLOT_MAGNITUDE), values.real, nan)

    @precision()
    def poles(self) -> list[float]:
        """The breaks towards which the function grows."""

        def grows(point: float) -> bool:
            room = min([max(1, abs(point)), *(abs(zero - point) for zero in self.zeros if zero != point)])
            far, near = (abs(ball(self.function, {self.variable: acb(point) + room * k})) for k in (1e-3, 1e-5))
            return bool(near > 1.2 * far)

        return sorted(filter(grows, self.breaks))

    def default_window(self, ends: list[float]) -> tuple[float, float]:
        """A finite interval of integration; or else the breaks, the peaks and any finite end. It has a margin."""
        is_finite = bool(ends) and all(map(isfinite, ends)) and ends[0] != ends[1]
        has_peak = any(0 < 2 * abs(zero.imag) < abs(zero.real) for zero in self.zeros)
        peaks = [zero.real for zero in self.zeros if has_peak and zero.imag]
        points = ends if is_finite else [*self.breaks, *peaks, *filter(isfinite, ends)] or [0]
        left, right = min(points), max(points)
        margin = (right - left) / 5 if is_finite else (right - left) * 0.75 or max(4, abs(left) / 1000)
        return left - margin, right + margin

    def points_between(self, start: float, stop: float, width: float) -> tuple[Array, Array]:
        """Points strictly between two breaks, from left to right, and the values there. `width` is the picture's."""
        count = max(int(PLOT_POINTS * (stop - start) / width), 60)
        places = {start + (stop - start) * (k + 0.5) / count for k in range(count)}
        near = [zero for zero in self.zeros if start <= zero.real <= stop and 0 < abs(zero.imag) < width / 20]
        for centre, least in [(start, inf), (stop, inf), *((zero.real, abs(zero.imag)) for zero in near)]:
            steps = [width * k for k in SCALES if width * k > min(least / 50, (stop - start) * 1e-6)]
            places |= {centre + way * step for step in steps for way in (-1, 0, 1)}
        xs = np.array(sorted(x for x in places if start < x < stop) or [start])
        for _ in range(REFINEMENTS):
            # Halve the steps beside each turning point, so that the top of a bump is not cut off.
            rises = np.diff(self(xs))
            turns = np.flatnonzero(rises[:-1] * rises[1:] < 0)[:PLOT_POINTS]
            xs = np.union1d(xs, [(xs[turns + k] + xs[turns + k + 1]) / 2 for k in (0, 1)])
        return xs, self(xs)
