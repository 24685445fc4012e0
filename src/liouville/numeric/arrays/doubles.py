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
from ...expr.tree import RELATION_SIGNS, as_product
from ..balls import snap_to_axis
from ..points import PRECISION_LEVELS
from ..precision import precision

Array: TypeAlias = np.ndarray

EPSILON = 2.0**-52
UNDERFLOW_ERROR = 1e-290  # bounds what an underflow loses, and is far from slow subnormal numbers
MAX_FIRST_ORDER_ERROR = 1e-3  # the largest relative error for which the first order is enough


class Doubles:
    """An array of doubles, or a single one, as `value`; with an estimate of each one's absolute `error`.

    The values have a real type where they are known to be real.
    """

    def __init__(self, value: Array, error: Array = 0.0):
        self.value, self.error = value, error

    @cached
    def magnitude(self) -> Array:
        """The absolute values."""
        return abs(self.value)

    def add_rounding_error(self, units: float = 0.5) -> Doubles:
        """Add `units`·EPSILON·|value| (twice that if complex) to the error in place, for rounding; and return self."""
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
                value, underflow = self.value * other.value, 0.0
        except FloatingPointError:
            value, underflow = self.value * other.value, UNDERFLOW_ERROR
        if other.is_exactly_one_of(-1, 0.5, -0.5, 2, -2):  # nothing is rounded
            error = self.error * other.magnitude
        elif not np.ndim(other.error) and not other.error and np.ndim(other.value):  # an array without error
            error = (self.error + EPSILON * self.magnitude) * other.magnitude
        else:
            error = self.magnitude * (other.error + EPSILON * (1 if np.iscomplexobj(value) else 0.5) * other.magnitude)
            error += self.error * (other.magnitude + other.error)
        return Doubles(value, error + underflow if underflow else error)

    def is_exactly_one_of(self, *numbers: float) -> bool:
        """Whether this is a single number, without error, that equals one of `numbers`."""
        return not (np.ndim(self.value) or np.ndim(self.error) or self.error) and self.value in numbers

    def relative_error(self, has_cut: bool = True) -> Array:
        """Return error/|value|, as the operand of a function that is singular at 0; infinite where it is too large.

        With `has_cut`, it is also infinite where the error could take a complex value across the negative axis.
        """
        ratio = np.divide(self.error, self.magnitude)
        if not ratio.max() < MAX_FIRST_ORDER_ERROR:
            ratio = np.where(self.error == 0, 0, np.where(ratio < MAX_FIRST_ORDER_ERROR, ratio, np.inf))
        z = self.value
        if has_cut and np.iscomplexobj(z):
            ratio = np.where((z.real < 0) & (z.imag != 0) & (abs(z.imag) <= self.error), np.inf, ratio)
        return ratio

    def real_if_exactly_real(self) -> Doubles:
        """Return these doubles with a real type if every imaginary part is exactly 0, and otherwise unchanged."""
        is_real = np.iscomplexobj(self.value) and not self.value.imag.any()
        return Doubles(self.value.real, self.error) if is_real else self

    def drop_imaginary_noise(self) -> Doubles:
        """Return these doubles without each imaginary part that is small enough to be all error."""
        z = self.value
        if not np.iscomplexobj(z):
            return self
        return Doubles(np.where(abs(z.imag) > 4 * self.error, z, z.real), self.error).real_if_exactly_real()


UNKNOWN_DOUBLES = Doubles(np.float64("nan"), np.inf)  # a value that could not be computed


@precision(PRECISION_LEVELS[0])
def ball_to_doubles(ball: acb) -> Doubles:
    """Return the double nearest to a ball, with an error that covers it; UNKNOWN_DOUBLES if the ball is not finite."""
    if not ball.is_finite():
        return UNKNOWN_DOUBLES
    ball = snap_to_axis(ball)
    value = complex(ball)
    error = 0.0 if ball == value else float(abs(ball - value).upper()) + UNDERFLOW_ERROR
    return Doubles(np.complex128(value) if value.imag else np.float64(value.real), error)


def above_branch_cut(z: Array) -> Array:
    """Return an array for which NumPy's roots and logarithms take the upper side of the cut on the negative axis.

    It is made complex if any entry is negative, and in a complex array each part −0 becomes +0.
    """
    return z + 0j if np.iscomplexobj(z) or np.any(z < 0) else z


def doubles_power(u: Doubles, k: Doubles) -> Doubles:
    """Return the principal power u^k, with an estimate of its error."""
    is_integer = not (np.iscomplexobj(k.value) or np.any(k.value % 1))
    base = u.value if is_integer else above_branch_cut(u.value)
    error_from_base = k.magnitude * u.relative_error(has_cut=not is_integer)  # relative, as is that from the exponent
    if k.is_exactly_one_of(0.5, -1):
        result = Doubles(1 / base if is_integer else np.sqrt(base))
        result.error = result.magnitude * (error_from_base + EPSILON * (2 if np.iscomplexobj(base) else 0.5))
        return result
    result = Doubles(base**k.value)
    log_size = abs(np.log(u.magnitude + (u.magnitude == 0))) + 2
    error_from_exponent = (k.error + EPSILON * k.magnitude) * log_size
    underflow = UNDERFLOW_ERROR * (u.magnitude > 0)
    result.error = result.magnitude * (error_from_base + error_from_exponent + EPSILON) + underflow
    return result


def doubles_function(name: str, u: Doubles) -> Doubles:
    """Return the named function of u, with an estimate of its error. A relation to 0, such as Lt, gives 1 or 0."""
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
        if np.iscomplexobj(u.value):
            return Doubles(np.sign(u.value), u.relative_error(has_cut=False) + EPSILON)
        return Doubles(np.sign(u.value), _step_function_error(u.magnitude, u))
    if name == "floor":
        real = u.value.real
        return Doubles(np.floor(real), _step_function_error(abs(real - np.rint(real)), u))
    real = u.magnitude if name in ("Eq", "Ne") else u.value.real
    truth = sum(np.sign(real) == sign for sign in RELATION_SIGNS[name]) * 1.0
    return Doubles(truth, _step_function_error(abs(real), u))


def extend_quasi_periodically(amplitude: Doubles, value: Doubles, complete: Callable[[], Doubles]) -> Doubles:
    """Return the elliptic integral (−1)^k·value + 2k·complete(), for the integer k with |Re amplitude − kπ| ≤ π/2.

    On the edge of two such strips, a complex amplitude takes the one in which the cosine is the principal root of its
    square. A real amplitude may go to either side, since the function is continuous there.
    """
    strip_position = amplitude.value.real / np.pi + 0.5
    if np.iscomplexobj(amplitude.value):
        is_on_edge = abs(strip_position - np.rint(strip_position)) <= amplitude.error + EPSILON
        strip_position += is_on_edge * np.sign(amplitude.value.imag) / 2
    k = np.floor(strip_position)
    error = value.error
    if not np.max(amplitude.error) < MAX_FIRST_ORDER_ERROR:
        error = np.where(amplitude.error < MAX_FIRST_ORDER_ERROR, error, np.inf)
    if not k.any():
        return Doubles(value.value, error)
    complete_value = complete()
    sign = 1 - 2 * (k - 2 * np.floor(k / 2))  # (−1)^k
    error = error + abs(k) * (2 * (complete_value.error + EPSILON * complete_value.magnitude))
    return Doubles(sign * value.value + k * (2 * complete_value.value), error).add_rounding_error()


def _step_function_error(distance: Array, u: Doubles) -> Array:
    """Return the error of a step function of u, at this distance from its step: 0, or ∞ if the side is in doubt."""
    return np.where((distance > u.error) | ((u.error == 0) & (distance == 0)), 0, np.inf)


def _inverse_function(entry: FunctionEntry, u: Doubles) -> Doubles:
    """Return the inverse function `entry`, such as asin or atanh, at u, with an estimate of its error.

    Its derivative is ±(1 + sign·u²)^−exponent, and its cuts are where that base is negative.
    """
    assert entry.scipy and entry.derivative
    ((_, exponent_in_derivative),) = as_product(entry.derivative("u"))[1]
    apply = import_object(entry.scipy)
    sign, exponent = BRANCH_POINT_SIGNS[entry.name], -float(exponent_in_derivative)
    if sign > 0 and not np.iscomplexobj(u.value) and np.max(u.error) < MAX_FIRST_ORDER_ERROR:
        # No singular point is near.
        return Doubles(apply(u.value), u.error / (0.99 + u.value * u.value) ** exponent).add_rounding_error(1)
    z = u.value
    base = Doubles(1 + sign * z * z, u.magnitude * (2 * u.error + 2 * EPSILON * u.magnitude))
    if np.iscomplexobj(z) or np.any(base.value < 0):
        z = np.array(z, complex)
        across, along = (z.real, z.imag) if sign > 0 else (z.imag, z.real)
        np.copysign(0, sign * along, out=across, where=across == 0)  # the sign of a zero chooses Arb's side of a cut
    return Doubles(apply(z), u.error * (1 + base.relative_error()) / base.magnitude**exponent).add_rounding_error(1)
