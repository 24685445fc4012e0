"""A definite integral's value at given parameters, by SciPy's adaptive quadrature. It is nan unless that converges.

Each range is mapped to (0, 1). Extrapolation would take a steep end for a singular one, so the double exponential
map resolves such ends instead. The integrand is evaluated in Arb, however near an end.
"""

from __future__ import annotations

from cmath import isfinite, nan
from collections.abc import Callable, Mapping
from math import cosh, exp, pi, sinh

import numpy as np
from flint import acb
from scipy.integrate import quad_vec

from ...expr.binding import substituted
from ...expr.tree import INFINITY, MINUS_INFINITY, Call, Expr, add, children, divide, multiply, power, subtract
from ..arrays.doubles import Array, Doubles
from ..points import PRECISION_LEVELS, MultiPrecisionPoint
from ..precision import precision

TOLERANCE = 1e-11
FEW_SUBINTERVALS, MAX_SUBINTERVALS = 4, 150
TANH_SINH_CUTOFFS = (3.7, 5.9)  # of the double exponential map: to about 1e-28 and 1e-249 from the ends
SPLIT_FRACTION = 0.4871  # where a range is split, so that no node falls on its middle
INFINITY_SIGNS = {INFINITY: 1, MINUS_INFINITY: -1}


class ArrayQuadrature:
    """An Integral over one range or several. It is called as a `Formula` is."""

    def __init__(self, integral: Call):
        integrand, self.variables = integral.arguments[0], list[str]()
        for variable, lower, upper in map(children, integral.arguments[1:]):
            place, slope = _map_from_unit_interval(w := f"{variable}'s place", lower, upper)
            integrand = multiply(substituted(integrand, {str(variable): place}), slope)
            self.variables.append(w)
        self.integrand, self.constants = integrand, MultiPrecisionPoint.empty()

    def __call__(self, scalars: Mapping[str, complex], arrays: Mapping[str, Array], count: int) -> Array:
        fixed = self.constants.at(scalars)
        points = (fixed.at({name: array[k].item() for name, array in arrays.items()}) for k in range(count))
        return (
            Doubles(np.array([self._iterated_integral(self.variables, point) for point in points]))
            .real_if_exactly_real()
            .value
        )

    def _iterated_integral(self, variables: list[str], point: MultiPrecisionPoint) -> complex:
        if not variables:
            return complex(point.complex_value(self.integrand))
        return _integrate_unit_interval(lambda w: self._iterated_integral(variables[:-1], point.at({variables[-1]: w})))


def _map_from_unit_interval(w: str, lower: Expr, upper: Expr) -> tuple[Expr, Expr]:
    """A map from (0, 1) onto a range, and its derivative."""
    rest, start, stop = subtract(1, w), INFINITY_SIGNS.get(lower, 0), INFINITY_SIGNS.get(upper, 0)
    if not (start or stop):
        return add(lower, multiply(subtract(upper, lower), w)), subtract(upper, lower)
    place = add(
        divide(multiply(start, rest), w) if start else lower, divide(multiply(stop, w), rest) if stop else upper
    )
    return place, subtract(multiply(stop, power(rest, -2)), multiply(start, power(w, -2)))


def _integrate_unit_interval(f: Callable[[float | acb], complex]) -> complex:
    """Over (0, 1). What the map leaves out at the ends has to be negligible. It is not if the integral diverges."""

    def tanh_sinh_integrand(u: float) -> complex:
        gap = 1 / (1 + exp(pi * sinh(abs(u))))
        with precision(PRECISION_LEVELS[-1]):
            place = acb(gap) if u < 0 else 1 - acb(gap)
        return f(place) * gap * (1 - gap) * pi * cosh(u)

    if isfinite(value := _scipy_quadrature(f, 0, 1, FEW_SUBINTERVALS)[0]):
        return value
    for reach in TANH_SINH_CUTOFFS:
        value, size = _scipy_quadrature(tanh_sinh_integrand, -reach, reach, MAX_SUBINTERVALS)
        if (
            not isfinite(value)
            or abs(tanh_sinh_integrand(-reach)) + abs(tanh_sinh_integrand(reach)) <= TOLERANCE * size
        ):
            return value
    return nan


def _scipy_quadrature(f: Callable[[float], complex], start: float, stop: float, pieces: int) -> tuple[complex, float]:
    """The integral or nan, and the sum of the sizes of its pieces."""
    split = [start + SPLIT_FRACTION * (stop - start)]
    value, error, info = quad_vec(f, start, stop, 1e-300, TOLERANCE, limit=pieces, points=split, full_output=True)
    size = float(abs(info.integrals).sum())
    return complex(value) if error <= TOLERANCE * size else nan, size
