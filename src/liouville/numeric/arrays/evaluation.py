"""A tree's values on arrays: in doubles, and in Arb at the points where doubles are not good enough.

Whatever depends on no array is worked out once, in Arb. Importing this module imports NumPy and SciPy.
"""

from __future__ import annotations

from cmath import isinf, isnan, nan
from collections.abc import Mapping
from functools import partial
from math import factorial
from typing import Self

import numpy as np
from flint import acb

from ...expr.binding import free, substituted
from ...expr.calculus import derivative
from ...expr.tree import INFINITY, NO_VALUE, POWER, Call, Expr, Number, divide, rebuild
from ..evaluator import Scope
from ..points import PRECISION_LEVELS, MultiPrecisionPoint, SnappedBalls
from ..precision import precision
from ..preparation import prepare_for_evaluation
from .doubles import (
    UNKNOWN_DOUBLES,
    Array,
    Doubles,
    ball_to_doubles,
    doubles_function,
    doubles_power,
    extend_quasi_periodically,
)
from .special import ARRAY_SPECIAL_FUNCTIONS, special_function

TOLERANCE = 5e-11  # of a value's size, or of the median size
POINTWISE_TOLERANCE = 1e-7  # of its own size
BLOCK_SIZE = 12_500  # points at a time, so that the work stays in the processor's cache


class ArrayFormula:
    """A tree without an Integral. At a singular value of the `variable`, it has its limit if there is one."""

    def __init__(self, tree: Expr, variable: str | None = None):
        self.expression, self.variable, self.constants = tree, variable, MultiPrecisionPoint.empty()
        self.prepared, self.names = prepare_for_evaluation(tree), free(tree) - {INFINITY}

    def __call__(self, scalars: Mapping[str, complex], arrays: Mapping[str, Array], count: int) -> Array:
        """The values at some points, for which each array has one entry."""
        fixed = self.constants.at(scalars)
        if self.names.isdisjoint(arrays):
            return np.full(count, self._value_by_arb(fixed, scalars))
        values, errors = np.empty(count), np.empty(count)
        shared = BlockEvaluator(
            {name: ball_to_doubles(acb(value)) for name, value in scalars.items()}, fixed.evaluators[0], frozenset()
        )
        for block in (slice(start, start + BLOCK_SIZE) for start in range(0, count, BLOCK_SIZE)):
            given = {name: Doubles(array[block]) for name, array in arrays.items()}
            found = (
                BlockEvaluator(given, fixed.evaluators[0], frozenset(arrays), shared)
                .value(self.prepared)
                .drop_imaginary_noise()
            )
            values = values.astype(np.result_type(values, found.value), copy=False)
            values[block], errors[block] = found.value, found.error
        doubtful = np.flatnonzero(~_is_within_tolerance(abs(values), errors))
        points = ({name: array[k].item() for name, array in arrays.items()} for k in doubtful)
        better = np.array([self._value_by_arb(fixed.at(point), {**scalars, **point}) for point in points])
        values = values.astype(np.result_type(values, better), copy=False)
        values[doubtful] = better
        return Doubles(values).real_if_exactly_real().value

    def _value_by_arb(self, ladder: MultiPrecisionPoint, point: Mapping[str, complex]) -> complex:
        if any(isnan(point[name]) or (isinf(point[name]) and name != self.variable) for name in self.names):
            return nan
        value = ladder.complex_value(self.expression)
        if isnan(value) and self.variable in self.names:
            value = ladder.numerical_limit(self.expression, self.variable, point[self.variable])
        return value if value.imag else value.real


def _is_within_tolerance(sizes: Array, errors: Array) -> Array:
    is_fair, step = errors < POINTWISE_TOLERANCE * sizes, len(sizes) // 1000 + 1
    median = np.median(np.where(is_fair[::step], sizes[::step], 0))
    return is_fair & (errors < TOLERANCE * np.maximum(sizes, median)) | (errors == 0)


class BlockEvaluator(Scope[Doubles]):
    """Arrays of doubles for many points. The symbols in `varying` differ among them, and `fixed` has the others."""

    def __init__(
        self, values: Mapping[str, Doubles], fixed: SnappedBalls, varying: frozenset[str], parent: Self | None = None
    ):
        super().__init__(values, parent)
        self.constants, self.varying = fixed, varying
        self._power_cache: dict[tuple[int, Number], Doubles] = {}  # by the identity of the base

    def compute(self, expression: Expr) -> Doubles:
        if expression == NO_VALUE:
            return Doubles(np.float64("nan"))
        if self.names(expression).isdisjoint(self.varying):
            with precision(PRECISION_LEVELS[0]):
                return ball_to_doubles(self.constants.value(expression))
        return super().compute(expression)

    def unknown(self) -> Doubles:
        return UNKNOWN_DOUBLES

    def power(self, base: Expr, exponent: Number) -> Doubles:
        """Return a positive integer power, by repeated squaring. A prepared expression has no other."""
        if exponent == 1:
            return self.value(base)
        if (id(base), exponent) not in self._power_cache:
            half = self.power(base, exponent // 2)
            self._power_cache[id(base), exponent] = self.value(base) * half * half if exponent % 2 else half * half
        return self._power_cache[id(base), exponent]

    def call(self, call: Call) -> Doubles:
        if call.name != "turned":
            return super().call(call)
        amplitude, value, complete = call.arguments
        return extend_quasi_periodically(self.value(amplitude), self.value(value), partial(self.value, complete))

    def function(self, name: str, arguments: list[Doubles]) -> Doubles:
        arguments = [argument.real_if_exactly_real() for argument in arguments]
        if name in ARRAY_SPECIAL_FUNCTIONS:
            return special_function(name, *arguments)
        return doubles_power(*arguments) if name == POWER else doubles_function(name, *arguments)

    def piecewise(self, pieces: list[tuple[Expr, Expr]]) -> Doubles:
        value, error, is_open = np.nan, 0.0, np.True_
        for formula, condition in pieces:
            truth = self.value(condition)
            is_clear = (truth.magnitude > truth.error) | (truth.error == 0)
            error = np.where(is_open & ~np.asarray(is_clear), np.inf, error)
            is_taken = is_open & is_clear & (truth.value != 0)
            if is_taken.any():
                piece = self.value(formula)
                value, error = np.where(is_taken, piece.value, value), np.where(is_taken, piece.error, error)
            is_open = is_open & is_clear & ~is_taken
        return Doubles(np.asarray(value), np.asarray(error))

    def at_roots(self, polynomial: Expr, variable: str) -> list[Self]:
        block = type(self)
        if (self.names(polynomial) - {variable}).isdisjoint(self.varying):
            with precision(PRECISION_LEVELS[0]):
                balls = self.constants.roots(polynomial, variable)
            return [
                block({variable: ball_to_doubles(z)}, self.constants.at({variable: z}), self.varying, self)
                for z in balls
            ]
        roots = self.roots(polynomial, variable)
        return [block({variable: root}, self.constants, self.varying | {variable}, self) for root in roots]

    def compute_roots(self, polynomial: Expr, variable: str) -> list[Doubles]:
        return _companion_matrix_roots(
            [
                self.value(prepare_for_evaluation(c)).real_if_exactly_real()
                for c in _polynomial_coefficients(polynomial, variable)
            ]
        )


def _polynomial_coefficients(polynomial: Expr, variable: str) -> list[Expr]:
    """Return the coefficients of a polynomial in a variable, lowest first."""
    derivatives = [rebuild(polynomial)]
    while variable in free(derivatives[-1]):
        derivatives.append(derivative(derivatives[-1], variable))
    return [divide(substituted(d, {variable: 0}), factorial(k)) for k, d in enumerate(derivatives)]


def _companion_matrix_roots(coefficients: list[Doubles]) -> list[Doubles]:
    """The companion matrices' eigenvalues, real ones first and ascending. Newton's step gives each one's error."""
    *lower, lead = np.broadcast_arrays(*(np.atleast_1d(own.value) for own in coefficients))
    row = np.nan_to_num(-np.stack(lower[::-1], axis=-1) / lead[:, None], nan=0, posinf=0, neginf=0)
    companions = np.zeros((len(row), len(lower), len(lower)), row.dtype) + np.eye(len(lower), k=-1)
    companions[:, 0] = row
    found = np.linalg.eigvals(companions)
    roots = []
    for root in np.take_along_axis(found, np.lexsort((found.real, found.imag != 0)), axis=-1).T:
        value, slope = coefficients[-1], 0
        for coefficient in coefficients[-2::-1]:
            value, slope = value * Doubles(root) + coefficient, slope * root + value.value
        error = (value.magnitude + value.error) / abs(slope)
        roots.append(Doubles(root, np.where(np.isfinite(1 / lead), error, np.inf)))
    return roots
