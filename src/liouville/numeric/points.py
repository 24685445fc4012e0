"""An expression's value at one point, in Arb, with as many digits as a right double takes.

As in `duals`, a value that cannot be told from an axis is taken to be on it. With the most digits, a sum that cannot be
told from 0 is 0.
"""

from __future__ import annotations

from cmath import isclose, isfinite, nan
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from flint import acb, arb

from ..expr.tree import Call, Expr, Number, as_flint
from . import balls
from .balls import UNKNOWN_BALL, rounding_tolerance, snap_to_axis
from .carlson import CarlsonIntegrals
from .evaluator import Scope
from .precision import precision
from .preparation import SIGNS_BY_RELATION, prepare_for_evaluation

PRECISION_LEVELS = (36, 100, 320)  # digits
REQUIRED_BITS = 50
LIMIT_OFFSET_BITS = (100, 200)  # the bits by which two points are off a singular one
ARB_CARLSON = CarlsonIntegrals(acb.elliptic_rf, acb.elliptic_rj, lambda u: acb(u).sqrt())
RESERVED_NAME_VALUES = {"True": acb(1), "False": acb(0), "nan": UNKNOWN_BALL, "oo": acb("inf")}


def _carlson_rj(x: acb, y: acb, p: acb) -> Any:
    """R_J(x, y, 1, p)."""
    if not (x.imag.is_zero() and y.imag.is_zero()) or p.imag.contains(0):
        return acb.elliptic_rj(x, y, 1, p)
    x, y, z = sorted([x, y, acb(1)], key=lambda u: u.real.mid())
    return ARB_CARLSON.rj_upper_half_plane(x, y, z, p) if p.imag > 0 else ARB_CARLSON.rj_lower_half_plane(x, y, z, p)


class SnappedBalls(Scope[acb]):
    """Balls for prepared expressions, at one `precision` only. With `is_final`, what that leaves in doubt is a tie."""

    def __init__(self, values: Mapping[str, acb], parent: Self | None = None, is_last_precision: bool = False):
        super().__init__(values, parent)
        self.is_last_precision = is_last_precision

    def evaluate(self, expression: Expr) -> acb:
        """Return a ball for any expression without Integral, which need not be prepared."""
        return self.value(prepare_for_evaluation(expression))

    def at(self, values: Mapping[str, acb]) -> Self:
        return type(self)(values, self, self.is_last_precision)

    def unknown(self) -> acb:
        return UNKNOWN_BALL

    def number(self, number: Number) -> acb:
        return acb(as_flint(number))

    def symbol(self, name: str) -> acb:
        return self.values[name] if name in self.values else balls.ball(name, RESERVED_NAME_VALUES)

    def power(self, base: Expr, exponent: Number) -> acb:
        return balls.ball_power(self.value(base), exponent)

    def call(self, call: Call) -> acb:
        return self._extend_quasi_periodically(*call.arguments) if call.name == "turned" else super().call(call)

    def piecewise(self, pieces: list[tuple[Expr, Expr]]) -> acb:
        for formula, condition in pieces:
            truth = self.value(condition)
            if not truth.is_zero():
                return UNKNOWN_BALL if truth.contains(0) else self.value(formula)
        return UNKNOWN_BALL

    def compute_roots(self, polynomial: Expr, variable: str) -> list[acb]:
        return balls.root_balls(polynomial, variable, lambda coefficient: snap_to_axis(self.evaluate(coefficient)))

    def _extend_quasi_periodically(self, amplitude: Expr, value: Expr, complete: Expr) -> acb:
        """On the edge of two strips, it takes the one in which the cosine is the principal root of its square."""
        place = (angle := self.value(amplitude)).real / arb.pi() + 0.5
        if not place.rad() < 1e-3:
            return UNKNOWN_BALL
        if place.contains_integer():
            place += 0.5 if angle.imag > 0 else -0.5
        k = int(balls.dyadic_to_fraction(place.mid().floor()))
        signed = -self.value(value) if k % 2 else self.value(value)
        return signed + 2 * k * self.value(complete) if k else signed

    def sum(self, terms: list[acb]) -> acb:
        total = sum(terms, acb(0))
        if self.is_last_precision and total.contains(0) and total.rad() < abs(terms[0]) * rounding_tolerance():
            return acb(0)
        return total

    def function(self, name: str, arguments: list[acb]) -> acb:
        arguments = list(map(snap_to_axis, arguments))
        u = arguments[0]
        if name in SIGNS_BY_RELATION:
            real = abs(u) if name in ("Eq", "Ne") else u.real
            if not u.is_finite() or (real.contains(0) and not real.is_zero()):
                return acb(u.is_finite() and 0 in SIGNS_BY_RELATION[name]) if self.is_last_precision else UNKNOWN_BALL
            return acb((real > 0) - (real < 0) in SIGNS_BY_RELATION[name])
        if not all(own.is_finite() for own in arguments):
            return UNKNOWN_BALL
        if name == "floor":
            nearest = (u.real + 0.5).mid().floor()
            return acb(nearest if self.sum([acb(u.real), acb(-nearest)]).is_zero() else u.real.floor())
        if name in ("first", "second", "third"):
            y, *p = (snap_to_axis(self.sum([acb(1), -k, k * u])) for k in arguments[1:])
            rest = _carlson_rj(u, y, *p) if p else -acb.elliptic_rd(u, y, 1) if name == "second" else 0
            return acb.elliptic_rf(u, y, 1) + arguments[-1] * (1 - u) * rest / 3
        return balls.ball_function(name, arguments)


class MultiPrecisionPoint(NamedTuple):
    """One point at each number of digits."""

    evaluators: tuple[SnappedBalls, ...]

    @staticmethod
    def empty() -> MultiPrecisionPoint:
        """Without symbols. It keeps the constants for all the points that come from it."""
        return MultiPrecisionPoint(
            tuple(SnappedBalls({}, is_last_precision=digits == PRECISION_LEVELS[-1]) for digits in PRECISION_LEVELS)
        )

    def at(self, given: Mapping[str, complex | acb]) -> MultiPrecisionPoint:
        exact = {name: acb(value) for name, value in given.items()}
        return MultiPrecisionPoint(tuple(rung.at(exact) for rung in self.evaluators))

    def complex_value(self, expression: Expr) -> complex:
        """The value, or nan if it has none."""
        for digits, rung in zip(PRECISION_LEVELS, self.evaluators):
            with precision(digits):
                if (value := rung.evaluate(expression)).rel_accuracy_bits() > REQUIRED_BITS or value.is_exact():
                    return complex(snap_to_axis(value))
        return 0.0 if value.is_finite() and value.contains(0) and value.rad() < 1e-100 else nan

    def numerical_limit(self, expression: Expr, variable: str, place: complex) -> complex:
        """The value that is approached along the real line from both sides, or from the only side where it is real."""
        found = []
        for side in (1, -1) if isfinite(place) else (1 if place.real > 0 else -1,):
            with precision(PRECISION_LEVELS[-1]):
                steps = [side * acb(2) ** -bits for bits in LIMIT_OFFSET_BITS]
                places = [place + step * (abs(place) or 1) if isfinite(place) else 1 / step for step in steps]
            near, nearer = (self.at({variable: own}).complex_value(expression) for own in places)
            found.append(nearer if isclose(near, nearer) else 0.0 if abs(nearer) < abs(near) * 1e-3 else nan)
        real = [value for value in found if not value.imag]
        return found[0] if isclose(found[0], found[-1]) else real[0] if len(real) == 1 else nan
