"""Arrays of doubles, each with an estimate of its error, and their elementary functions.

The estimate is a running error bound, to first order. It is infinite or nan where nothing is known, as where rounding
may have put a value on the wrong side of a cut. On a cut the side is Arb's, whatever the sign of a zero.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from flint import acb

from ...algebra.caching import cached
from ...expr.functions import FUNCTIONS, SQUARES, Function, imported
from ...expr.tree import parts
from ..balls import snapped
from ..points import LADDER
from ..precision import precision
from ..preparation import RELATIONS

Array: TypeAlias = np.ndarray

EPSILON = 2.0**-52
UNDERFLOW = 1e-290  # bounds what that loses, and is far from slow subnormal numbers
LINEAR = 1e-3  # the largest relative error for which the first order is enough


class Doubles:
    """The values are real where that is known. The errors are absolute."""

    def __init__(self, value: Array, error: Array = 0.0):
        self.value, self.error = value, error

    @cached
    def size(self) -> Array:
        return abs(self.value)

    def rounded(self, units: float = 0.5) -> Doubles:
        """With the error of the operation that gave the value."""
        self.error = self.error + units * EPSILON * (1 + np.iscomplexobj(self.value)) * self.size
        return self

    def __add__(self, other: Doubles) -> Doubles:
        return Doubles(self.value + other.value, self.error + other.error).rounded()

    def __neg__(self) -> Doubles:
        return Doubles(-self.value, self.error)

    def __sub__(self, other: Doubles) -> Doubles:
        return self + -other

    def __mul__(self, other: Doubles) -> Doubles:
        if np.ndim(self.value) < np.ndim(other.value):  # it is less work with a number second
            return other * self
        try:
            with np.errstate(under="raise"):
                value, lost = self.value * other.value, 0.0
        except FloatingPointError:
            value, lost = self.value * other.value, UNDERFLOW
        if other.is_among(-1, 0.5, -0.5, 2, -2):
            error = self.error * other.size
        elif not np.ndim(other.error) and not other.error and np.ndim(other.value):
            error = (self.error + EPSILON * self.size) * other.size
        else:
            error = self.size * (other.error + EPSILON * (1 if np.iscomplexobj(value) else 0.5) * other.size)
            error += self.error * (other.size + other.error)
        return Doubles(value, error + lost if lost else error)

    def is_among(self, *numbers: float) -> bool:
        """Whether it is exactly one of these, at all points."""
        return not (np.ndim(self.value) or np.ndim(self.error) or self.error) and self.value in numbers

    def relative(self, has_cut: bool = True) -> Array:
        """The relative error, for a function that is singular at 0, and may have a cut on the negative axis."""
        ratio = np.divide(self.error, self.size)
        if not ratio.max() < LINEAR:
            ratio = np.where(self.error == 0, 0, np.where(ratio < LINEAR, ratio, np.inf))
        if has_cut and np.iscomplexobj(z := self.value):
            ratio = np.where((z.real < 0) & (z.imag != 0) & (abs(z.imag) <= self.error), np.inf, ratio)
        return ratio

    def narrowed(self) -> Doubles:
        is_real = np.iscomplexobj(self.value) and not self.value.imag.any()
        return Doubles(self.value.real, self.error) if is_real else self

    def settled(self) -> Doubles:
        """Without an imaginary part that may be all error."""
        if not np.iscomplexobj(z := self.value):
            return self
        return Doubles(np.where(abs(z.imag) > 4 * self.error, z, z.real), self.error).narrowed()


UNKNOWN = Doubles(np.float64("nan"), np.inf)


@precision(LADDER[0])
def rounded_ball(ball: acb) -> Doubles:
    """Return the double nearest to a ball, with an error that covers the ball."""
    if not ball.is_finite():
        return UNKNOWN
    value = complex(ball := snapped(ball))
    error = 0.0 if ball == value else float(abs(ball - value).upper()) + UNDERFLOW
    return Doubles(np.complex128(value) if value.imag else np.float64(value.real), error)


def above(z: Array) -> Array:
    """Complex if any is negative, and then with each zero part +0."""
    return z + 0j if np.iscomplexobj(z) or np.any(z < 0) else z


def power(u: Doubles, k: Doubles) -> Doubles:
    is_whole = not (np.iscomplexobj(k.value) or np.any(k.value % 1))
    base, spread = u.value if is_whole else above(u.value), k.size * u.relative(not is_whole)
    if k.is_among(0.5, -1):
        result = Doubles(1 / base if is_whole else np.sqrt(base))
        result.error = result.size * (spread + EPSILON * (2 if np.iscomplexobj(base) else 0.5))
        return result
    result, log = Doubles(base**k.value), abs(np.log(u.size + (u.size == 0))) + 2
    result.error = result.size * (spread + (k.error + EPSILON * k.size) * log + EPSILON) + UNDERFLOW * (u.size > 0)
    return result


def function(name: str, u: Doubles) -> Doubles:
    """A function of one argument, or a relation of it to 0."""
    entry = FUNCTIONS.get(name)
    if entry and entry.scipy and entry.derivative_bound:
        result = Doubles(imported(entry.scipy)(u.value))
        result.error = entry.derivative_bound(u.value, result.size) * u.error
        if name in ("exp", "gamma", "rgamma"):
            result.error = result.error + UNDERFLOW
        return result.rounded(100 if "gamma" in name else 1)
    if name == "log":
        z = above(u.value)
        if not np.iscomplexobj(z):
            return Doubles(np.log(z), u.relative()).rounded(1)
        return Doubles(np.log(u.size) + 1j * np.angle(z), u.relative() + EPSILON).rounded(1)
    if entry and name in SQUARES:
        return _inverse(entry, u)
    if name == "sign":
        return Doubles(np.sign(u.value), u.relative(False) + EPSILON if np.iscomplexobj(u.value) else _doubt(u.size, u))
    if name == "floor":
        return Doubles(np.floor(real := u.value.real), _doubt(abs(real - np.rint(real)), u))
    real = u.size if name in ("Eq", "Ne") else u.value.real
    return Doubles(sum(np.sign(real) == sign for sign in RELATIONS[name]) * 1.0, _doubt(abs(real), u))


def turned(amplitude: Doubles, value: Doubles, complete: Callable[[], Doubles]) -> Doubles:
    """As in `points`. A real amplitude may go to either side of an edge, since the function is continuous there."""
    place = amplitude.value.real / np.pi + 0.5
    if np.iscomplexobj(amplitude.value):
        place += (abs(place - np.rint(place)) <= amplitude.error + EPSILON) * np.sign(amplitude.value.imag) / 2
    k, error = np.floor(place), value.error
    if not np.max(amplitude.error) < LINEAR:
        error = np.where(amplitude.error < LINEAR, error, np.inf)
    if not k.any():
        return Doubles(value.value, error)
    whole, sign = complete(), 1 - 2 * (k - 2 * np.floor(k / 2))
    error = error + abs(k) * (2 * (whole.error + EPSILON * whole.size))
    return Doubles(sign * value.value + k * (2 * whole.value), error).rounded()


def _doubt(distance: Array, u: Doubles) -> Array:
    """The error of a step function, at this distance from its step."""
    return np.where((distance > u.error) | ((u.error == 0) & (distance == 0)), 0, np.inf)


def _inverse(entry: Function, u: Doubles) -> Doubles:
    """Return an inverse function whose derivative is ±(1 + sign·u²)^−exponent. Its cuts are where that base is < 0."""
    assert entry.scipy and entry.derivative
    ((_, exponent_in_derivative),) = parts(entry.derivative("u"))[1]
    apply, sign, exponent = imported(entry.scipy), SQUARES[entry.name], -float(exponent_in_derivative)
    if sign > 0 and not np.iscomplexobj(u.value) and np.max(u.error) < LINEAR:  # no singular point is near
        return Doubles(apply(u.value), u.error / (0.99 + u.value * u.value) ** exponent).rounded(1)
    z, base = u.value, Doubles(1 + sign * u.value * u.value, u.size * (2 * u.error + 2 * EPSILON * u.size))
    if np.iscomplexobj(z) or np.any(base.value < 0):
        z = np.array(z, complex)
        across, along = (z.real, z.imag) if sign > 0 else (z.imag, z.real)
        np.copysign(0, sign * along, out=across, where=across == 0)
    return Doubles(apply(z), u.error * (1 + base.relative()) / base.size**exponent).rounded(1)
