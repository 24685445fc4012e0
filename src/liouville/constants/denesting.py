"""Denesting a square root: √(a + b) = √((a + r)/2) ± √((a − r)/2), where r = √(a² − b²) and ± is the sign of b."""

from __future__ import annotations

from collections.abc import Callable

from flint.utils.flint_exceptions import DomainError

from ..algebra.element import Poly


def denested_radicands(a: Poly, b_squared: Poly, sign: Callable[[Poly], int | None]) -> tuple[Poly, Poly] | None:
    """Return the larger and the smaller radicand of the two roots that √(a + b) splits into, for a real b.

    It is None unless a is positive, and a² − b² is the square of a polynomial whose sign is known. `sign` gives
    the sign of a polynomial, or None if it cannot tell.
    """
    try:
        r = (a * a - b_squared).sqrt()
    except DomainError:
        return None
    if sign(a) != 1 or (sign_of_r := sign(r)) is None:
        return None
    return (a + sign_of_r * r) / 2, (a - sign_of_r * r) / 2
