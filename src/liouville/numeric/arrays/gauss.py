"""Gauss's function ₂F₁(a, b; c; z) on arrays, with an estimate of its error.

SciPy's `hyp2f1` gives none, and is wrong without warning where a − b or c − a − b is nearly an integer, or c is far
below 0. Here the power series is summed at the least of z, 1 − z, z/(z − 1) and 1/(1 − z), with a running error bound.
Arb takes the points at which that bound is poor.
"""

from __future__ import annotations

import numpy as np
from flint import acb, arb

from .. import balls
from ..precision import precision
from .doubles import (
    EPSILON,
    UNDERFLOW_ERROR,
    UNKNOWN_DOUBLES,
    Array,
    Doubles,
    ball_to_doubles,
    doubles_function,
    doubles_power,
)

SERIES_TERMS = 64
TOLERANCE = 1e-11  # relative
ARB_DIGITS = 24
ONE = Doubles(np.float64(1))


def hypergeometric_2f1(a: Array, b: Array, c: Array, z: Array) -> Doubles:
    """Return ₂F₁(a, b; c; z) on arrays, with error estimates, and from below on the cut z > 1.

    A parameter that is not an integer is taken to have been rounded.
    """
    shape = np.broadcast_shapes(*map(np.shape, (a, b, c, z)))
    z = np.broadcast_to(z, shape).ravel()
    parameters = (np.broadcast_to(k, shape).ravel() if np.ndim(k) else k for k in (a, b, c))
    arguments = [*(Doubles(k, EPSILON / 2 * abs(k) * (k != np.rint(k))) for k in parameters), Doubles(z)]
    values, errors = np.zeros(z.shape, complex), np.zeros(z.shape)
    choices = np.argmin([abs(z), abs(1 - z), abs(z / (z - 1)), 1 / abs(1 - z)], axis=0)
    for choice, method in enumerate((_power_series, _series_near_one, _series_by_pfaff, _series_near_infinity)):
        is_chosen = choices == choice
        if is_chosen.any():
            result = method(*(_select_entries(argument, is_chosen) for argument in arguments))
            values[is_chosen], errors[is_chosen] = result.value, result.error
    for index in np.flatnonzero(~(errors < TOLERANCE * abs(values))):
        result = _hypergeometric_by_arb([_select_entries(argument, index) for argument in arguments])
        values[index], errors[index] = result.value, result.error
    return Doubles(values.reshape(shape), errors.reshape(shape)).real_if_exactly_real()


def _select_entries(argument: Doubles, selection: Array) -> Doubles:
    """Return the values and errors at an index or a Boolean mask. A single number stands for every entry."""
    value, error = (array[selection] if np.ndim(array) else array for array in (argument.value, argument.error))
    return Doubles(value, error)


def _power_series(a: Doubles, b: Doubles, c: Doubles, z: Doubles) -> Doubles:
    """Return ₂F₁(a, b; c; z) as the sum of the first terms of its power series in z.

    The tail is bounded by a geometric series, or else the error is infinite.
    """
    k = np.arange(SERIES_TERMS)
    p, q, r, w = (np.asarray(u.value)[..., None] for u in (a, b, c, z))
    terms = np.cumprod((p + k) * (q + k) / ((r + k) * (k + 1)) * w, axis=-1)
    sizes = abs(terms)
    # Each term has the relative error of the one before, and that of one more factor.
    rounding = (sizes @ (k + 1.0)) * (4 * EPSILON + z.relative_error(False))
    error_from_parameters = sizes.sum(axis=-1) * sum(map(_error_of_rising_factorials, (a, b, c)))
    ratio = (
        z.magnitude
        * (1 + a.magnitude / SERIES_TERMS)
        * (1 + b.magnitude / SERIES_TERMS)
        / np.clip(1 + c.value.real / SERIES_TERMS, 0, 1)
    )
    tail = np.where(ratio < 1, sizes[..., -1] / (1 - ratio), np.inf)
    return Doubles(1 + terms.sum(axis=-1), rounding + error_from_parameters + tail).add_rounding_error()


def _error_of_rising_factorials(u: Doubles) -> Array:
    """Bound the relative error of u(u + 1)(u + 2)…, which is mostly that of the factor nearest to 0."""
    nearest = abs(u.value - np.minimum(np.rint(u.value.real), 0))
    return u.error * (1 / (nearest + UNDERFLOW_ERROR) + 4 * np.log(SERIES_TERMS))


def _series_by_pfaff(a: Doubles, b: Doubles, c: Doubles, z: Doubles) -> Doubles:
    """Return ₂F₁(a, b; c; z) from the series in z/(z − 1), by Pfaff's transformation (DLMF 15.8.1)."""
    return doubles_power(ONE - z, -a) * _power_series(a, c - b, c, z * doubles_power(z - ONE, -ONE))


def _series_near_one(a: Doubles, b: Doubles, c: Doubles, z: Doubles) -> Doubles:
    """Return ₂F₁(a, b; c; z) from two series in 1 − z (DLMF 15.8.4). They cancel if c − a − b is nearly an integer."""
    gap, excess = ONE - z, c - a - b
    regular = _gamma_ratio(c, excess, c - a, c - b) * _power_series(a, b, ONE - excess, gap)
    singular = _gamma_ratio(c, -excess, a, b) * _power_series(c - a, c - b, ONE + excess, gap)
    return regular + singular * doubles_power(gap, excess)


def _series_near_infinity(a: Doubles, b: Doubles, c: Doubles, z: Doubles) -> Doubles:
    """Return ₂F₁(a, b; c; z) from two series in 1/(1 − z) (DLMF 15.8.3). They cancel if a − b is nearly an integer."""
    gap = ONE - z
    first, second = (
        _gamma_ratio(c, v - u, v, c - u)
        * _power_series(u, c - v, ONE + u - v, doubles_power(gap, -ONE))
        * doubles_power(gap, -u)
        for u, v in ((a, b), (b, a))
    )
    return first + second


def _gamma_ratio(p: Doubles, q: Doubles, r: Doubles, s: Doubles) -> Doubles:
    """Return Γ(p)·Γ(q)/(Γ(r)·Γ(s))."""
    return (
        doubles_function("gamma", p)
        * doubles_function("gamma", q)
        * doubles_function("rgamma", r)
        * doubles_function("rgamma", s)
    )


@precision(ARB_DIGITS)
def _hypergeometric_by_arb(arguments: list[Doubles]) -> Doubles:
    """Return ₂F₁(a, b; c; z) at one point, from balls that hold the four arguments with their errors."""
    if not all(np.isfinite(u.value) for u in arguments):
        return UNKNOWN_DOUBLES
    operands = [acb(complex(u.value)) + arb(0, float(u.error)) for u in arguments]
    return ball_to_doubles(balls.ball_function("hyper", operands))
