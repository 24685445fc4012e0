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

from ..errors import Unsettled
from ..expr.binding import free
from ..expr.functions import QUOTIENTS
from ..expr.tree import POWER, Call, Expr, calls_in, powers_in
from ..fields.transcendental.substitution import moving_calls
from ..numeric.arrays.doubles import Array
from ..numeric.arrays.evaluation import Formula
from ..numeric.balls import at, ball, roots
from ..numeric.precision import precision
from ..realline.singular_points import Line
from ..signs.elimination import Ring
from ..signs.region import Region

POINTS = 800  # across the whole picture
SCALES = [2 ** (-k / 4) for k in range(160)]
REFINEMENTS, NARROWINGS = 8, 70
LARGEST = 1e150  # whose square is still a double


class Graph:
    """`zeros` are those of the denominators and radicands, on any branch. `breaks` are the real ones on this branch."""

    def __init__(self, function: Expr, variable: str):
        self.function, self.variable, self.formula = function, variable, Formula(function)
        line, self.zeros, self.breaks = Line(variable, Region()), set[complex](), set[float]()
        with precision(), suppress(Unsettled):  # there are no guards for a function such as sin x
            for guard in line.guards(function):
                with suppress(Unsettled):  # the zeros are too hard to find
                    for zero in self._zeros(guard.versions[0]):
                        self.zeros.add(complex(zero))
                        if zero.imag.contains(0) and ball(guard.versions[0], {variable: zero}).contains(0):
                            self.breaks.add(float(zero.real))

    @precision()
    def scan(self, left: float, right: float) -> None:
        """Add the breaks in a window that no polynomial shows: those of a function of sin x, say, by its dips."""
        x, step = self.variable, (right - left) / POINTS
        if not moving_calls(self.function, x):
            return
        bases = [base for base, k in powers_in(self.function) if k < 0 or type(k) is not int]
        bases += [node.arguments[0] for node in calls_in(self.function, "log", POWER)]
        bases += [
            Call(("sin", "cos")[place - 1] + node.name[3:], node.arguments)
            for node in calls_in(self.function, *QUOTIENTS)
            if (place := QUOTIENTS[node.name][1])
        ]
        for base in {base for base in bases if x in free(base)}:

            def height(place: float, base: Expr = base) -> float:
                return float(abs(ball(base, {x: acb(place)})))

            heights = [height(left + k * step) for k in range(POINTS + 1)]
            for k in (k for k in range(1, POINTS) if heights[k - 1] > heights[k] <= heights[k + 1]):
                start, stop = left + (k - 1) * step, left + (k + 1) * step
                for _ in range(NARROWINGS):
                    a, b = (2 * start + stop) / 3, (start + 2 * stop) / 3
                    start, stop = (start, b) if height(a) < height(b) else (a, stop)
                is_new = all(abs(start - known) > step / 1000 for known in self.breaks)
                if is_new and height(start) < 1e-6 * max(heights[k - 1], heights[k + 1]):
                    self.breaks.add(start)
                    self.zeros.add(complex(start))

    def _zeros(self, expression: Expr) -> Iterator[acb]:
        """Complex numbers among which are all the expression's isolated zeros."""
        ring = Ring(expression)
        for poly in ring.zeros(ring.quotient(expression)[0]):
            if self.variable in free(tree := ring.tree(poly)):
                yield from roots(tree, self.variable, at({}))

    def __call__(self, xs: Array) -> Array:
        """The values, or nan where they are not real numbers that can be drawn."""
        with np.errstate(all="ignore"):
            values = self.formula({}, {self.variable: xs}, len(xs))
        return np.where((values.imag == 0) & (abs(values) < LARGEST), values.real, nan)

    @precision()
    def poles(self) -> list[float]:
        """The breaks towards which the function grows."""

        def grows(point: float) -> bool:
            room = min([max(1, abs(point)), *(abs(zero - point) for zero in self.zeros if zero != point)])
            far, near = (abs(ball(self.function, {self.variable: acb(point) + room * k})) for k in (1e-3, 1e-5))
            return bool(near > 1.2 * far)

        return sorted(filter(grows, self.breaks))

    def window(self, ends: list[float]) -> tuple[float, float]:
        """A finite interval of integration; or else the breaks, the peaks and any finite end. It has a margin."""
        is_finite = bool(ends) and all(map(isfinite, ends)) and ends[0] != ends[1]
        has_peak = any(0 < 2 * abs(zero.imag) < abs(zero.real) for zero in self.zeros)
        peaks = [zero.real for zero in self.zeros if has_peak and zero.imag]
        points = ends if is_finite else [*self.breaks, *peaks, *filter(isfinite, ends)] or [0]
        left, right = min(points), max(points)
        margin = (right - left) / 5 if is_finite else (right - left) * 0.75 or max(4, abs(left) / 1000)
        return left - margin, right + margin

    def trace(self, start: float, stop: float, width: float) -> tuple[Array, Array]:
        """Points strictly between two breaks, from left to right, and the values there. `width` is the picture's."""
        count = max(int(POINTS * (stop - start) / width), 60)
        places = {start + (stop - start) * (k + 0.5) / count for k in range(count)}
        near = [zero for zero in self.zeros if start <= zero.real <= stop and 0 < abs(zero.imag) < width / 20]
        for centre, least in [(start, inf), (stop, inf), *((zero.real, abs(zero.imag)) for zero in near)]:
            steps = [width * k for k in SCALES if width * k > min(least / 50, (stop - start) * 1e-6)]
            places |= {centre + way * step for step in steps for way in (-1, 0, 1)}
        xs = np.array(sorted(x for x in places if start < x < stop) or [start])
        for _ in range(REFINEMENTS):
            # Halve the steps beside each turning point, so that the top of a bump is not cut off.
            rises = np.diff(self(xs))
            turns = np.flatnonzero(rises[:-1] * rises[1:] < 0)[:POINTS]
            xs = np.union1d(xs, [(xs[turns + k] + xs[turns + k + 1]) / 2 for k in (0, 1)])
        return xs, self(xs)
