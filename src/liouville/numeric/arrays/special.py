"""Elliptic and hypergeometric functions on arrays. Where a value is not to be trusted, its error is nan or large.

Legendre's integrals are Carlson's R_F, R_D and R_J of x = 1 − t, y = 1 − m t, 1 and p = 1 − n t, where
t = sin² φ.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy.special import elliprd, elliprf, elliprj

from ..carlson import Carlson
from .doubles import EPSILON, Array, Doubles, above
from .gauss import gauss

TINY = 1e-100  # SciPy takes no argument on a cut, so each is moved this far to the principal side
SCIPY = Carlson(elliprf, elliprj, np.sqrt)
COMPLETE = {"elliptic_k": "first", "elliptic_e": "second"}
NAMES = {*COMPLETE, "first", "second", "third", "hyper"}

# A table's cells are runs of doubles in 1 + √|x|, 128 to an octave. In √|x| an elliptic integral is smooth at x = 0.
CELL, ORIGIN = 2.0**45, np.float64(1).view(np.int64)
MANY = 2000  # points, to make a table worth its while
NODES = np.cos(np.pi * (np.arange(8) + 0.5) / 8) / 2 + 0.5  # Chebyshev's, on (0, 1)
TO_POWERS = np.linalg.inv(np.vander(NODES))
TAIL = 2.0**-13  # the most that the leading term adds to the interpolant of one degree less


def special_function(name: str, *arguments: Doubles) -> Doubles:
    """The arguments' errors count by their share in the distances to the singular points."""
    if name in COMPLETE:
        return special_function(COMPLETE[name], Doubles(np.float64(0)), *arguments)
    if name == "hyper":
        result, (*parameters, z) = _tabulated(gauss, arguments), arguments
        spread = sum(own.size for own in parameters) * _gap(z).relative() + 20 * sum(k.error for k in parameters)
        return Doubles(result.value, result.error + result.size * spread)
    result, x = _tabulated(partial(_legendre, name), arguments), arguments[0]
    t = _gap(x)
    y, *p = (_gap(t * k) for k in arguments[1:])
    # The derivative in t is the integrand less the value, over 2t. So x counts only by its square root.
    weight = np.sqrt(x.size * y.size if name == "second" else x.size / y.size) / (p[0].size if p else 1)
    by_x = (weight * x.relative() + result.size * x.error) / (t.size + 0.5)
    return Doubles(result.value, result.error + by_x + result.size * sum((own.relative() for own in p), y.relative()))


def _gap(u: Doubles) -> Doubles:
    return Doubles(1 - u.value, u.error)


def _legendre(name: str, x: Array, m: Array, n: Array = 0.0) -> Doubles:
    """F, E or Π over the sine of the amplitude, whose squared cosine is x."""
    t = 1 - x
    x, y, p = map(_off_cut, (x, 1 - m * t, 1 - n * t))
    first, rest = elliprf(x, y, 1), 0.0
    if name == "second":
        rest = -m * t * elliprd(x, y, 1) / 3
    elif name == "third":
        rest = n * t * _third(x, y, p) / 3
    return Doubles(first + rest, 4 * EPSILON * (abs(first) + 2 * abs(rest)) * _condition_number(x, y))


def _condition_number(x: Array, y: Array) -> Array:
    """Carlson's integrals are singular where x and y meet from opposite sides of the cut, so that √x + √y is 0."""
    if not (np.iscomplexobj(x) or np.iscomplexobj(y)):
        return 1.0
    return (np.sqrt(abs(x)) + np.sqrt(abs(y))) / abs(np.sqrt(x) + np.sqrt(y))


def _off_cut(z: Array) -> Array:
    return z + 1j * TINY * ((z.imag == 0) & (z.real < 0)) if np.iscomplexobj(above(z)) else z


def _third(x: Array, y: Array, p: Array) -> Array:
    """R_J(x, y, 1, p)."""
    direct = elliprj(x, y, 1, p)
    if not np.any(on_cut := (np.minimum(x.real, y.real) < 0) & (abs(x.imag) + abs(y.imag) <= 2 * TINY)):
        return direct
    x, y, z = np.sort(np.broadcast_arrays(x.real, y.real, 1), axis=0) + 1j * TINY
    cancels = abs(p - z) < abs(p - 1) / 10
    below = np.where(cancels, np.nan, SCIPY.below(x, y, z, p)) if np.any(p.imag < 0) else np.nan
    return np.where(on_cut, np.where(p.imag < 0, below, SCIPY.above(x, y, z, p + 1j * TINY)), direct)


@lru_cache(maxsize=1)  # F, E and Π of one amplitude come one after another
def _cells(points: Doubles) -> tuple[Array, Array, Array, Array, Array]:
    """Each point's cell and its place in that; each cell's count; the dense cells, and their nodes."""
    t = points.value
    scaled = np.copysign(((1 + np.sqrt(abs(t))).view(np.int64) - ORIGIN) / CELL, t)
    lowest = int((whole := np.floor(scaled)).min())
    cell = whole.astype(int) - lowest
    dense = np.flatnonzero((counts := np.bincount(cell)) > 2 * len(NODES))
    nodes = dense + lowest + NODES[:, None]
    places = np.copysign((((abs(nodes) * CELL).astype(np.int64) + ORIGIN).view(float) - 1) ** 2, nodes)
    return cell, scaled - whole, counts, dense, places


def _tabulated(compute: Callable[..., Doubles], arguments: tuple[Doubles, ...]) -> Doubles:
    """An analytic function's values. If one real argument varies, they are interpolated where its points are dense.

    A cell with a singular point in or near it shows that by its leading coefficient, and is left to the function.
    """
    values = [own.value for own in arguments]
    t = values[place := int(np.argmax([np.size(own) for own in values]))]
    if sum(map(np.ndim, values)) > 1 or np.iscomplexobj(t) or np.size(t) < MANY or not np.isfinite(t).all():
        return compute(*values)

    def at(points: Array) -> Doubles:
        return compute(*values[:place], points, *values[place + 1 :])

    cell, offset, counts, dense, nodes = _cells(arguments[place])
    samples = at(nodes)
    table, errors = np.zeros((len(NODES), len(counts)), samples.value.dtype), np.full(len(counts), np.nan)
    table[:, dense] = TO_POWERS @ (samples.value - samples.value[-1])
    table[-1, dense] += samples.value[-1]
    noise = np.broadcast_to(samples.error, nodes.shape).max(axis=0)
    errors[dense] = np.where(abs(table[0, dense]) * TAIL < 8 * noise, 3 * noise, np.nan)
    value, error = table[0].take(cell), errors.take(cell)
    for row in table[1:]:
        value *= offset
        value += row.take(cell, mode="clip")
    if len(left := np.flatnonzero(np.isnan(error))):
        rest = at(t[left])
        value = value.astype(np.result_type(value, rest.value), copy=False)
        value[left], error[left] = rest.value, rest.error
    return Doubles(value, error)
