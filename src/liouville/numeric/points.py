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
from .balls import UNKNOWN, noise, snapped
from .carlson import Carlson
from .evaluator import Scope
from .precision import precision
from .preparation import RELATIONS, prepared

LADDER = (36, 100, 320)  # digits
GOOD_BITS = 50
STEPS = (100, 200)  # the bits by which two points are off a singular one
ARB = Carlson(acb.elliptic_rf, acb.elliptic_rj, lambda u: acb(u).sqrt())
WORDS = {"True": acb(1), "False": acb(0), "nan": UNKNOWN, "oo": acb("inf")}


def _third(x: acb, y: acb, p: acb) -> Any:
    """R_J(x, y, 1, p)."""
    if not (x.imag.is_zero() and y.imag.is_zero()) or p.imag.contains(0):
        return acb.elliptic_rj(x, y, 1, p)
    x, y, z = sorted([x, y, acb(1)], key=lambda u: u.real.mid())
    return ARB.above(x, y, z, p) if p.imag > 0 else ARB.below(x, y, z, p)


class Balls(Scope[acb]):
    """Balls for prepared expressions, at one `precision` only. With `is_final`, what that leaves in doubt is a tie."""

    def __init__(self, values: Mapping[str, acb], parent: Self | None = None, is_final: bool = False):
        super().__init__(values, parent)
        self.is_final = is_final

    def evaluate(self, expression: Expr) -> acb:
        """Return a ball for any expression without Integral, which need not be prepared."""
        return self.value(prepared(expression))

    def at(self, values: Mapping[str, acb]) -> Self:
        return type(self)(values, self, self.is_final)

    def unknown(self) -> acb:
        return UNKNOWN

    def number(self, number: Number) -> acb:
        return acb(as_flint(number))

    def symbol(self, name: str) -> acb:
        return self.values[name] if name in self.values else balls.ball(name, WORDS)

    def power(self, base: Expr, exponent: Number) -> acb:
        return balls.power(self.value(base), exponent)

    def call(self, call: Call) -> acb:
        return self._turned(*call.arguments) if call.name == "turned" else super().call(call)

    def piecewise(self, pieces: list[tuple[Expr, Expr]]) -> acb:
        for formula, condition in pieces:
            truth = self.value(condition)
            if not truth.is_zero():
                return UNKNOWN if truth.contains(0) else self.value(formula)
        return UNKNOWN

    def compute_roots(self, polynomial: Expr, variable: str) -> list[acb]:
        return balls.roots(polynomial, variable, lambda coefficient: snapped(self.evaluate(coefficient)))

    def _turned(self, amplitude: Expr, value: Expr, complete: Expr) -> acb:
        """On the edge of two strips, it takes the one in which the cosine is the principal root of its square."""
        place = (angle := self.value(amplitude)).real / arb.pi() + 0.5
        if not place.rad() < 1e-3:
            return UNKNOWN
        if place.contains_integer():
            place += 0.5 if angle.imag > 0 else -0.5
        k = int(balls.fraction(place.mid().floor()))
        signed = -self.value(value) if k % 2 else self.value(value)
        return signed + 2 * k * self.value(complete) if k else signed

    def sum(self, terms: list[acb]) -> acb:
        total = sum(terms, acb(0))
        if self.is_final and total.contains(0) and total.rad() < abs(terms[0]) * noise():
            return acb(0)
        return total

    def function(self, name: str, arguments: list[acb]) -> acb:
        arguments = list(map(snapped, arguments))
        u = arguments[0]
        if name in RELATIONS:
            real = abs(u) if name in ("Eq", "Ne") else u.real
            if not u.is_finite() or (real.contains(0) and not real.is_zero()):
                return acb(u.is_finite() and 0 in RELATIONS[name]) if self.is_final else UNKNOWN
            return acb((real > 0) - (real < 0) in RELATIONS[name])
        if not all(own.is_finite() for own in arguments):
            return UNKNOWN
        if name == "floor":
            nearest = (u.real + 0.5).mid().floor()
            return acb(nearest if self.sum([acb(u.real), acb(-nearest)]).is_zero() else u.real.floor())
        if name in ("first", "second", "third"):
            y, *p = (snapped(self.sum([acb(1), -k, k * u])) for k in arguments[1:])
            rest = _third(u, y, *p) if p else -acb.elliptic_rd(u, y, 1) if name == "second" else 0
            return acb.elliptic_rf(u, y, 1) + arguments[-1] * (1 - u) * rest / 3
        return balls.function(name, arguments)


class Ladder(NamedTuple):
    """One point at each number of digits."""

    rungs: tuple[Balls, ...]

    @staticmethod
    def empty() -> Ladder:
        """Without symbols. It keeps the constants for all the points that come from it."""
        return Ladder(tuple(Balls({}, is_final=digits == LADDER[-1]) for digits in LADDER))

    def at(self, given: Mapping[str, complex | acb]) -> Ladder:
        exact = {name: acb(value) for name, value in given.items()}
        return Ladder(tuple(rung.at(exact) for rung in self.rungs))

    def number(self, expression: Expr) -> complex:
        """The value, or nan if it has none."""
        for digits, rung in zip(LADDER, self.rungs):
            with precision(digits):
                if (value := rung.evaluate(expression)).rel_accuracy_bits() > GOOD_BITS or value.is_exact():
                    return complex(snapped(value))
        return 0.0 if value.is_finite() and value.contains(0) and value.rad() < 1e-100 else nan

    def limit(self, expression: Expr, variable: str, place: complex) -> complex:
        """The value that is approached along the real line from both sides, or from the only side where it is real."""
        found = []
        for side in (1, -1) if isfinite(place) else (1 if place.real > 0 else -1,):
            with precision(LADDER[-1]):
                steps = [side * acb(2) ** -bits for bits in STEPS]
                places = [place + step * (abs(place) or 1) if isfinite(place) else 1 / step for step in steps]
            near, nearer = (self.at({variable: own}).number(expression) for own in places)
            found.append(nearer if isclose(near, nearer) else 0.0 if abs(nearer) < abs(near) * 1e-3 else nan)
        real = [value for value in found if not value.imag]
        return found[0] if isclose(found[0], found[-1]) else real[0] if len(real) == 1 else nan
