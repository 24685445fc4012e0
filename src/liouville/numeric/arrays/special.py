"""Elliptic and hypergeometric functions on arrays. Where a value is not to be trusted, its error is nan or large.

Legendre's integrals are Carlson's R_F, R_D and R_J of x = 1 − t, y = 1 − m t, 1 and p = 1 − n t, where
t = sin² φ.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy.special import elliprd, elliprf, elliprj

from ..carlson import CarlsonIntegrals
from .doubles import EPSILON, Array, Doubles, above_branch_cut
from .gauss import hypergeometric_2f1

CUT_OFFSET = 1e-100  # SciPy takes no argument on a cut, so each is moved this far to the principal side
SCIPY_CARLSON = CarlsonIntegrals(elliprf, elliprj, np.sqrt)
COMPLETE_TO_INCOMPLETE = {"elliptic_k": "first", "elliptic_e": "second"}
ARRAY_SPECIAL_FUNCTIONS = {*COMPLETE_TO_INCOMPLETE, "first", "second", "third", "hyper"}

# A table's cells are runs of doubles in 1 + √|x|, 128 to an octave. In √|x| an elliptic integral is smooth at x = 0.
DOUBLES_PER_CELL, BITS_OF_ONE = 2.0**45, np.float64(1).view(np.int64)
MIN_POINTS_FOR_TABLE = 2000  # points, to make a table worth its while
CHEBYSHEV_NODES = np.cos(np.pi * (np.arange(8) + 0.5) / 8) / 2 + 0.5  # Chebyshev's, on (0, 1)
INVERSE_VANDERMONDE = np.linalg.inv(np.vander(CHEBYSHEV_NODES))
LEADING_TERM_BOUND = 2.0**-13  # the most that the leading term adds to the interpolant of one degree less


def special_function(name: str, *arguments: Doubles) -> Doubles:
    """The arguments' errors count by their share in the distances to the singular points."""
    if name in COMPLETE_TO_INCOMPLETE:
        return special_function(COMPLETE_TO_INCOMPLETE[name], Doubles(np.float64(0)), *arguments)
    if name == "hyper":
        result, (*parameters, z) = _evaluate_or_interpolate(hypergeometric_2f1, arguments), arguments
        spread = sum(own.magnitude for own in parameters) * _one_minus(z).relative_error() + 20 * sum(
            k.error for k in parameters
        )
        return Doubles(result.value, result.error + result.magnitude * spread)
    result, x = _evaluate_or_interpolate(partial(_legendre_over_sine, name), arguments), arguments[0]
    t = _one_minus(x)
    y, *p = (_one_minus(t * k) for k in arguments[1:])
    # The derivative in t is the integrand less the value, over 2t. So x counts only by its square root.
    weight = np.sqrt(x.magnitude * y.magnitude if name == "second" else x.magnitude / y.magnitude) / (
        p[0].magnitude if p else 1
    )
    by_x = (weight * x.relative_error() + result.magnitude * x.error) / (t.magnitude + 0.5)
    return Doubles(
        result.value,
        result.error + by_x + result.magnitude * sum((own.relative_error() for own in p), y.relative_error()),
    )


def _one_minus(u: Doubles) -> Doubles:
    return Doubles(1 - u.value, u.error)


def _legendre_over_sine(name: str, x: Array, m: Array, n: Array = 0.0) -> Doubles:
    """F, E or Π over the sine of the amplitude, whose squared cosine is x."""
    t = 1 - x
    x, y, p = map(_move_off_cut, (x, 1 - m * t, 1 - n * t))
    first, rest = elliprf(x, y, 1), 0.0
    if name == "second":
        rest = -m * t * elliprd(x, y, 1) / 3
    elif name == "third":
        rest = n * t * _carlson_rj(x, y, p) / 3
    return Doubles(first + rest, 4 * EPSILON * (abs(first) + 2 * abs(rest)) * _condition_number(x, y))


def _condition_number(x: Array, y: Array) -> Array:
    """Carlson's integrals are singular where x and y meet from opposite sides of the cut, so that √x + √y is 0."""
    if not (np.iscomplexobj(x) or np.iscomplexobj(y)):
        return 1.0
    return (np.sqrt(abs(x)) + np.sqrt(abs(y))) / abs(np.sqrt(x) + np.sqrt(y))


def _move_off_cut(z: Array) -> Array:
    return z + 1j * CUT_OFFSET * ((z.imag == 0) & (z.real < 0)) if np.iscomplexobj(above_branch_cut(z)) else z


def _carlson_rj(x: Array, y: Array, p: Array) -> Array:
    """R_J(x, y, 1, p)."""
    direct = elliprj(x, y, 1, p)
    if not np.any(on_cut := (np.minimum(x.real, y.real) < 0) & (abs(x.imag) + abs(y.imag) <= 2 * CUT_OFFSET)):
        return direct
    x, y, z = np.sort(np.broadcast_arrays(x.real, y.real, 1), axis=0) + 1j * CUT_OFFSET
    cancels = abs(p - z) < abs(p - 1) / 10
    below = np.where(cancels, np.nan, SCIPY_CARLSON.rj_lower_half_plane(x, y, z, p)) if np.any(p.imag < 0) else np.nan
    return np.where(
        on_cut, np.where(p.imag < 0, below, SCIPY_CARLSON.rj_upper_half_plane(x, y, z, p + 1j * CUT_OFFSET)), direct
    )


@lru_cache(maxsize=1)  # F, E and Π of one amplitude come one after another
def _interpolation_cells(points: Doubles) -> tuple[Array, Array, Array, Array, Array]:
    """Each point's cell and its place in that; each cell's count; the dense cells, and their nodes."""
    t = points.value
    scaled = np.copysign(((1 + np.sqrt(abs(t))).view(np.int64) - BITS_OF_ONE) / DOUBLES_PER_CELL, t)
    lowest = int((whole := np.floor(scaled)).min())
    cell = whole.astype(int) - lowest
    dense = np.flatnonzero((counts := np.bincount(cell)) > 2 * len(CHEBYSHEV_NODES))
    nodes = dense + lowest + CHEBYSHEV_NODES[:, None]
    places = np.copysign((((abs(nodes) * DOUBLES_PER_CELL).astype(np.int64) + BITS_OF_ONE).view(float) - 1) ** 2, nodes)
    return cell, scaled - whole, counts, dense, places


def _evaluate_or_interpolate(compute: Callable[..., Doubles], arguments: tuple[Doubles, ...]) -> Doubles:
    """An analytic function's values. If one real argument varies, they are interpolated where its points are dense.

    A cell with a singular point in or near it shows that by its leading coefficient, and is left to the function.
    """
    values = [own.value for own in arguments]
    t = values[place := int(np.argmax([np.size(own) for own in values]))]
    if (
        sum(map(np.ndim, values)) > 1
        or np.iscomplexobj(t)
        or np.size(t) < MIN_POINTS_FOR_TABLE
        or not np.isfinite(t).all()
    ):
        return compute(*values)

    def compute_at(points: Array) -> Doubles:
        return compute(*values[:place], points, *values[place + 1 :])

    cell, offset, counts, dense, nodes = _interpolation_cells(arguments[place])
    samples = compute_at(nodes)
    table, errors = np.zeros((len(CHEBYSHEV_NODES), len(counts)), samples.value.dtype), np.full(len(counts), np.nan)
    table[:, dense] = INVERSE_VANDERMONDE @ (samples.value - samples.value[-1])
    table[-1, dense] += samples.value[-1]
    noise = np.broadcast_to(samples.error, nodes.shape).max(axis=0)
    errors[dense] = np.where(abs(table[0, dense]) * LEADING_TERM_BOUND < 8 * noise, 3 * noise, np.nan)
    value, error = table[0].take(cell), errors.take(cell)
    for row in table[1:]:
        value *= offset
        value += row.take(cell, mode="clip")
    if len(left := np.flatnonzero(np.isnan(error))):
        rest = compute_at(t[left])
        value = value.astype(np.result_type(value, rest.value), copy=False)
        value[left], error[left] = rest.value, rest.error
    return Doubles(value, error)
