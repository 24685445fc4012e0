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
from ...expr.functions import BRANCH_POINT_SIGNS, FUNCTIONS, FunctionEntry, import_object
from ...expr.tree import as_product
from ..balls import snap_to_axis
from ..points import PRECISION_LEVELS
from ..precision import precision
from ..preparation import SIGNS_BY_RELATION

Array: TypeAlias = np.ndarray

EPSILON = 2.0**-52
UNDERFLOW_ERROR = 1e-290  # bounds what that loses, and is far from slow subnormal numbers
MAX_FIRST_ORDER_ERROR = 1e-3  # the largest relative error for which the first order is enough


class Doubles:
    """The values are real where that is known. The errors are absolute."""

    def __init__(self, value: Array, error: Array = 0.0):
        self.value, self.error = value, error

    @cached
    def magnitude(self) -> Array:
        return abs(self.value)

    def add_rounding_error(self, units: float = 0.5) -> Doubles:
        """With the error of the operation that gave the value."""
        self.error = self.error + units * EPSILON * (1 + np.iscomplexobj(self.value)) * self.magnitude
        return self

    def __add__(self, other: Doubles) -> Doubles:
        return Doubles(self.value + other.value, self.error + other.error).add_rounding_error()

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
            value, lost = self.value * other.value, UNDERFLOW_ERROR
        if other.is_exactly_one_of(-1, 0.5, -0.5, 2, -2):
            error = self.error * other.magnitude
        elif not np.ndim(other.error) and not other.error and np.ndim(other.value):
            error = (self.error + EPSILON * self.magnitude) * other.magnitude
        else:
            error = self.magnitude * (other.error + EPSILON * (1 if np.iscomplexobj(value) else 0.5) * other.magnitude)
            error += self.error * (other.magnitude + other.error)
        return Doubles(value, error + lost if lost else error)

    def is_exactly_one_of(self, *numbers: float) -> bool:
        """Whether it is exactly one of these, at all points."""
        return not (np.ndim(self.value) or np.ndim(self.error) or self.error) and self.value in numbers

    def relative_error(self, has_cut: bool = True) -> Array:
        """The relative error, for a function that is singular at 0, and may have a cut on the negative axis."""
        ratio = np.divide(self.error, self.magnitude)
        if not ratio.max() < MAX_FIRST_ORDER_ERROR:
            ratio = np.where(self.error == 0, 0, np.where(ratio < MAX_FIRST_ORDER_ERROR, ratio, np.inf))
        if has_cut and np.iscomplexobj(z := self.value):
            ratio = np.where((z.real < 0) & (z.imag != 0) & (abs(z.imag) <= self.error), np.inf, ratio)
        return ratio

    def real_if_exactly_real(self) -> Doubles:
        is_real = np.iscomplexobj(self.value) and not self.value.imag.any()
        return Doubles(self.value.real, self.error) if is_real else self

    def drop_imaginary_noise(self) -> Doubles:
        """Without an imaginary part that may be all error."""
        if not np.iscomplexobj(z := self.value):
            return self
        return Doubles(np.where(abs(z.imag) > 4 * self.error, z, z.real), self.error).real_if_exactly_real()


UNKNOWN_DOUBLES = Doubles(np.float64("nan"), np.inf)


@precision(PRECISION_LEVELS[0])
def ball_to_doubles(ball: acb) -> Doubles:
    """Return the double nearest to a ball, with an error that covers the ball."""
    if not ball.is_finite():
        return UNKNOWN_DOUBLES
    value = complex(ball := snap_to_axis(ball))
    error = 0.0 if ball == value else float(abs(ball - value).upper()) + UNDERFLOW_ERROR
    return Doubles(np.complex128(value) if value.imag else np.float64(value.real), error)


def above_branch_cut(z: Array) -> Array:
    """Complex if any is negative, and then with each zero part +0."""
    return z + 0j if np.iscomplexobj(z) or np.any(z < 0) else z


def doubles_power(u: Doubles, k: Doubles) -> Doubles:
    is_whole = not (np.iscomplexobj(k.value) or np.any(k.value % 1))
    base, spread = u.value if is_whole else above_branch_cut(u.value), k.magnitude * u.relative_error(not is_whole)
    if k.is_exactly_one_of(0.5, -1):
        result = Doubles(1 / base if is_whole else np.sqrt(base))
        result.error = result.magnitude * (spread + EPSILON * (2 if np.iscomplexobj(base) else 0.5))
        return result
    result, log = Doubles(base**k.value), abs(np.log(u.magnitude + (u.magnitude == 0))) + 2
    result.error = result.magnitude * (spread + (k.error + EPSILON * k.magnitude) * log + EPSILON) + UNDERFLOW_ERROR * (
        u.magnitude > 0
    )
    return result


def doubles_function(name: str, u: Doubles) -> Doubles:
    """A function of one argument, or a relation of it to 0."""
    entry = FUNCTIONS.get(name)
    if entry and entry.scipy and entry.derivative_bound:
        result = Doubles(import_object(entry.scipy)(u.value))
        result.error = entry.derivative_bound(u.value, result.magnitude) * u.error
        if name in ("exp", "gamma", "rgamma"):
            result.error = result.error + UNDERFLOW_ERROR
        return result.add_rounding_error(100 if "gamma" in name else 1)
    if name == "log":
        z = above_branch_cut(u.value)
        if not np.iscomplexobj(z):
            return Doubles(np.log(z), u.relative_error()).add_rounding_error(1)
        return Doubles(np.log(u.magnitude) + 1j * np.angle(z), u.relative_error() + EPSILON).add_rounding_error(1)
    if entry and name in BRANCH_POINT_SIGNS:
        return _inverse_function(entry, u)
    if name == "sign":
        return Doubles(
            np.sign(u.value),
            u.relative_error(False) + EPSILON if np.iscomplexobj(u.value) else _step_function_error(u.magnitude, u),
        )
    if name == "floor":
        return Doubles(np.floor(real := u.value.real), _step_function_error(abs(real - np.rint(real)), u))
    real = u.magnitude if name in ("Eq", "Ne") else u.value.real
    return Doubles(
        sum(np.sign(real) == sign for sign in SIGNS_BY_RELATION[name]) * 1.0, _step_function_error(abs(real), u)
    )


def extend_quasi_periodically(amplitude: Doubles, value: Doubles, complete: Callable[[], Doubles]) -> Doubles:
    """As in `points`. A real amplitude may go to either side of an edge, since the function is continuous there."""
    place = amplitude.value.real / np.pi + 0.5
    if np.iscomplexobj(amplitude.value):
        place += (abs(place - np.rint(place)) <= amplitude.error + EPSILON) * np.sign(amplitude.value.imag) / 2
    k, error = np.floor(place), value.error
    if not np.max(amplitude.error) < MAX_FIRST_ORDER_ERROR:
        error = np.where(amplitude.error < MAX_FIRST_ORDER_ERROR, error, np.inf)
    if not k.any():
        return Doubles(value.value, error)
    whole, sign = complete(), 1 - 2 * (k - 2 * np.floor(k / 2))
    error = error + abs(k) * (2 * (whole.error + EPSILON * whole.magnitude))
    return Doubles(sign * value.value + k * (2 * whole.value), error).add_rounding_error()


def _step_function_error(distance: Array, u: Doubles) -> Array:
    """The error of a step function, at this distance from its step."""
    return np.where((distance > u.error) | ((u.error == 0) & (distance == 0)), 0, np.inf)


def _inverse_function(entry: FunctionEntry, u: Doubles) -> Doubles:
    """Return an inverse function whose derivative is ±(1 + sign·u²)^−exponent. Its cuts are where that base is < 0."""
    assert entry.scipy and entry.derivative
    ((_, exponent_in_derivative),) = as_product(entry.derivative("u"))[1]
    apply, sign, exponent = import_object(entry.scipy), BRANCH_POINT_SIGNS[entry.name], -float(exponent_in_derivative)
    if (
        sign > 0 and not np.iscomplexobj(u.value) and np.max(u.error) < MAX_FIRST_ORDER_ERROR
    ):  # no singular point is near
        return Doubles(apply(u.value), u.error / (0.99 + u.value * u.value) ** exponent).add_rounding_error(1)
    z, base = u.value, Doubles(1 + sign * u.value * u.value, u.magnitude * (2 * u.error + 2 * EPSILON * u.magnitude))
    if np.iscomplexobj(z) or np.any(base.value < 0):
        z = np.array(z, complex)
        across, along = (z.real, z.imag) if sign > 0 else (z.imag, z.real)
        np.copysign(0, sign * along, out=across, where=across == 0)
    return Doubles(apply(z), u.error * (1 + base.relative_error()) / base.magnitude**exponent).add_rounding_error(1)
