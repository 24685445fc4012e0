"""A numerical search for the jumps of an antiderivative whose branch points cannot be found exactly.

It is evidence, not proof: it sees only the range of its grid, and only jumps that stand out from Simpson's rule.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import pairwise
from math import isfinite, sinh

GRID_OFFSETS = tuple(sinh((k + 0.371) / 5) / 2 for k in range(-30, 30))  # to about ±100, and dense near 0
BISECTIONS = 44
RELATIVE_NOISE = 1e-10  # relative to the antiderivative's values

FloatFunction = Callable[[float], complex]


def scan_for_jumps(
    antiderivative: FloatFunction, integrand: FloatFunction, centres: Iterable[float]
) -> Iterator[float]:
    """Yield points at which an antiderivative seems to jump while the integrand is real, around 0 and the centres.

    Each interval of a grid is bisected for as long as the increase over it disagrees with Simpson's rule.
    """
    antiderivative, integrand = cache(antiderivative), cache(integrand)

    def excess_over_simpson(left: float, right: float) -> float:
        """Return how far the increase is from Simpson's rule, beyond its error; 0 if the integrand is not real."""
        first, middle, last = values = [integrand(x) for x in (left, (left + right) / 2, right)]
        if any(value.imag or not isfinite(value.real) for value in values):
            return 0
        start, end = antiderivative(left), antiderivative(right)
        simpson = (right - left) * (first + 4 * middle + last) / 6
        error = (right - left) * abs(first - 2 * middle + last) / 3 + RELATIVE_NOISE * (abs(start) + abs(end))
        return max(0, abs(end - start - simpson) - error)

    for left, right in pairwise(_grid(centres)):
        bound = 1000 * (abs(integrand(left)) + abs(integrand(right)))
        for _ in range(BISECTIONS):
            if not excess_over_simpson(left, right) or abs(integrand(left)) > bound:
                break
            middle = (left + right) / 2
            left, right = max((left, middle), (middle, right), key=lambda half: excess_over_simpson(*half))
        else:
            yield left


def _grid(centres: Iterable[float]) -> list[float]:
    """Return in order the points at GRID_OFFSETS from 0 and from each centre that are no nearer to another centre."""
    centres = sorted({0.0, *centres})
    points = ((centre, centre + offset) for centre in centres for offset in GRID_OFFSETS)
    return sorted(point for centre, point in points if centre == min(centres, key=lambda other: abs(other - point)))
