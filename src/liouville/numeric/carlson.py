"""Carlson's R_J for real x, y ≤ z of any signs and complex p, from its values in the right half plane.

Outside of that SciPy has no value, and Arb integrates numerically. A negative argument is approached from above.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

BallOrArray: TypeAlias = Any  # a ball, or an array of complex doubles


class CarlsonIntegrals(NamedTuple):
    rf: Callable[..., BallOrArray]
    rj: Callable[..., BallOrArray]
    sqrt: Callable[[BallOrArray], BallOrArray]

    def rj_upper_half_plane(self, *arguments: BallOrArray) -> BallOrArray:
        """For p in the upper half plane, which a quarter turn takes to the right one. R_J has the degree −3/2."""
        return self.rj(*(-1j * u for u in arguments)) * (-1 - 1j) / self.sqrt(2)

    def rj_lower_half_plane(self, x: BallOrArray, y: BallOrArray, z: BallOrArray, p: BallOrArray) -> BallOrArray:
        """For p in the lower half plane, by the change of parameter with (p − z)(q − z) = (x − z)(y − z)."""
        q = z + (x - z) * (y - z) / (p - z)
        a, r = self.sqrt(x) * self.sqrt(y), self.sqrt(p * q)
        circular = 2 * self.rf(1, w := 2 * r / (a + r), w) / (a + r)  # R_C(xy, pq), on the branch of a
        return (3 * self.rf(x, y, z) - 3 * self.sqrt(z) * circular - (q - z) * self.rj_upper_half_plane(x, y, z, q)) / (
            p - z
        )
