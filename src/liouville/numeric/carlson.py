"""Carlson's R_J for real x, y ≤ z of any signs and complex p, from its values in the right half plane.

Outside of that SciPy has no value, and Arb integrates numerically. A negative argument is approached from above.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

BallOrArray: TypeAlias = Any  # a ball, or an array of complex doubles


class CarlsonIntegrals(NamedTuple):
    """One library's R_F, R_J and square root (Arb's or SciPy's), with methods that extend R_J to more arguments."""

    rf: Callable[..., BallOrArray]
    rj: Callable[..., BallOrArray]
    sqrt: Callable[[BallOrArray], BallOrArray]

    def rj_upper_half_plane(self, *arguments: BallOrArray) -> BallOrArray:
        """Return R_J(x, y, z, p) for real x, y, z, and p in the upper half plane.

        A quarter turn takes all four to the right half plane, and R_J is homogeneous of degree −3/2.
        """
        return self.rj(*(-1j * u for u in arguments)) * (-1 - 1j) / self.sqrt(2)

    def rj_lower_half_plane(self, x: BallOrArray, y: BallOrArray, z: BallOrArray, p: BallOrArray) -> BallOrArray:
        """Return R_J(x, y, z, p) for real x, y ≤ z, and p in the lower half plane.

        The change of parameter with (p − z)(q − z) = (x − z)(y − z) gives it in terms of a q in the upper half plane.
        """
        q = z + (x - z) * (y - z) / (p - z)
        a, r = self.sqrt(x) * self.sqrt(y), self.sqrt(p * q)
        w = 2 * r / (a + r)
        rc = 2 * self.rf(1, w, w) / (a + r)  # R_C(xy, pq), on the branch of a
        numerator = 3 * self.rf(x, y, z) - 3 * self.sqrt(z) * rc - (q - z) * self.rj_upper_half_plane(x, y, z, q)
        return numerator / (p - z)
