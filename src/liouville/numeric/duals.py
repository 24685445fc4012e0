"""The value of a tree together with its derivative, in doubles or in Arb's balls.

These numbers are evidence, not proof: a value within rounding of an axis is taken to be on it, so that a
principal branch is not a matter of luck. `balls` has the rigorous values.
"""

from __future__ import annotations

import cmath
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from flint import acb

from ..expr.tree import (
    HALF,
    OF_RECIPROCAL,
    POWER,
    QUOTIENTS,
    ROOT_VARIABLE,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    as_flint,
    by_reciprocal,
    children,
)
from . import balls
from .precision import precision

# A Python number, or a ball. One piece of code does arithmetic on both, which share no type.
Scalar: TypeAlias = Any
Dual = tuple[Scalar, Scalar]  # a value and its slope

# The derivative of each function is (1 + sign·u²) to a power.
INVERSES: dict[str, tuple[int, Number]] = {"atan": (1, -1), "atanh": (-1, -1), "asin": (-1, -HALF), "asinh": (1, -HALF)}
ELLIPTIC = {"elliptic_f": -HALF, "elliptic_e": HALF, "elliptic_pi": -HALF}
IN_CMATH: dict[str, Callable[[complex], complex]] = {
    name: getattr(cmath, name) for name in ("log", "exp", "sin", "cos", "sinh", "cosh", *INVERSES)
}
NEWTON_STEPS = 80


class Point:
    """Values and slopes for the symbols, in doubles. Where there is no value, an ArithmeticError may be raised."""

    zero: Scalar = 0

    def __init__(self, duals: Mapping[str, Dual]):
        self.duals = duals
        self._sums: dict[int, tuple[Expr, Dual]] = {}  # by identity: an answer holds the same radicand many times

    @staticmethod
    def number(value: Scalar) -> Scalar:
        return value.numerator / value.denominator if type(value) is Fraction else value

    @staticmethod
    def snapped(u: Scalar) -> Scalar:
        """A value that is within rounding of an axis, moved onto it."""
        return u.real if type(u) is complex and abs(u.imag) < 1e-13 * abs(u.real) else u

    def root(self, u: Scalar, exponent: Number, du: Scalar = 0) -> Dual:
        """The principal power of u, and its slope if u has the slope du."""
        top, bottom = exponent.as_integer_ratio()
        power = (self.snapped(u) if type(u) is complex else u) ** (top / bottom)
        return power, du and du * power * top / (bottom * u)

    def function(self, name: str, *arguments: Scalar) -> Scalar:
        if name in IN_CMATH:
            try:
                return IN_CMATH[name](*arguments)
            except ValueError:
                raise ZeroDivisionError from None
        with precision(20):
            return complex(balls.function(name, [acb(self.snapped(u)) for u in arguments]))

    def roots(self, polynomial: Expr, variable: str) -> list[Scalar]:
        """Those of a polynomial whose coefficients are taken at this point, in the order of `balls.roots`."""
        with precision(34):
            return list(map(complex, balls.roots(polynomial, variable, lambda part: acb(self.dual(part)[0]))))

    def step(self, error: Scalar, slope: Scalar, u: Scalar) -> tuple[Scalar, bool]:
        """Newton's next value, and whether it has settled."""
        return u - error / slope, abs(error) < 1e-13 * abs(slope * u)

    def dual(self, node: Expr) -> Dual:
        """The value and the slope. An integral in the moving variable, elliptic ones included, has some value or other.

        In an antiderivative only a locally constant factor multiplies it, so that its value has no effect.
        """
        if type(node) is Product:
            value, factors = node
            value, slope = value if type(value) is int else self.number(value), 0
            for base, k in factors:
                if type(base) is not Sum:
                    u, du = (type(base) is str and self.duals.get(base)) or self.dual(base)
                elif known := self._sums.get(id(base)):
                    u, du = known[1]
                else:
                    _, (u, du) = self._sums[id(base)] = base, self.dual(base)
                if type(k) is not int:
                    u, du = self.root(u, k, du)
                elif k != 1:
                    u, du = u**k, du and du * k * u ** (k - 1)
                value, slope = value * u, slope * u + value * du
            return value, slope
        if type(node) is Sum:
            value = slope = self.zero
            for term in node.terms:
                if type(term) is int:
                    value = value + term
                    continue
                u, du = (type(term) is str and self.duals.get(term)) or self.dual(term)
                value, slope = value + u, slope + du
            return value, slope
        if type(node) is str:
            return self.duals.get(node) or (self.function("exp", 1) if node == "E" else self.function("acos", -1), 0)
        return self._call(node) if type(node) is Call else (self.number(node), 0)

    def _call(self, node: Call) -> Dual:
        name, arguments = node
        if name == "log" or name in INVERSES:
            u, du = self.dual(arguments[0])
            return self.function(name, u := self.snapped(u)), 0 if du == 0 else self._derivative(name, [u]) * du
        if name in OF_RECIPROCAL:
            return self.dual(by_reciprocal(node))
        if name == "Piecewise":
            pieces = (children(piece) for piece in arguments)
            return next(
                (self.dual(formula) for formula, condition in pieces if self._holds(condition)), self._undefined()
            )
        if name in ("Max", "Min"):
            return (max if name == "Max" else min)(map(self.dual, arguments), key=lambda dual: dual[0].real)
        if name == "Integral":
            return self.number(1), self.dual(arguments[0])[0] * self.dual(arguments[1])[1]
        if name == "CRootOf":
            assert isinstance(arguments[1], int)
            found = self.roots(arguments[0], ROOT_VARIABLE)
            return (found[arguments[1]], 0) if found else self._undefined()
        if name == "RootSum":
            bound, body = children(arguments[1])
            terms = [self.at(str(bound), root, 0).dual(body) for root in self.roots(arguments[0], str(bound))]
            return (sum(u for u, _ in terms), sum(du for _, du in terms)) if terms else self._undefined()
        if name in QUOTIENTS:
            return self._circular(name, *self.dual(arguments[0]))
        if name == POWER:
            (u, du), (k, dk) = map(self.dual, arguments)
            log = self.function("log", u := self.snapped(u))
            value = self.function("exp", k * log)
            return value, 0 if du == 0 and dk == 0 else value * (k * du / u + dk * log)
        duals = [self.dual(argument) for argument in balls.operands(node)]
        values = [self.snapped(u) for u, _ in duals]
        if not (moving := [index for index, (_, du) in enumerate(duals) if not du == 0]):  # noqa: SIM201 (balls)
            return self.function(name, *values), 0
        if name in ELLIPTIC:
            square = self.function("sin", values[-2]) ** 2
            slope = self.root(1 - values[-1] * square, ELLIPTIC[name])[0] * duals[-2][1]
            return self.number(1), slope / (1 - values[0] * square) if name == "elliptic_pi" else slope
        return self.function(name, *values), self._derivative(name, values) * duals[moving[-1]][1]

    def _circular(self, name: str, u: Scalar, du: Scalar) -> Dual:
        """A circular or hyperbolic function."""
        suffix, (i, j) = name[3:], QUOTIENTS[name]
        sine, cosine = (self.function(own + suffix, u) for own in ("sin", "cos"))
        values, slopes = (1, sine, cosine), (0, cosine, sine if suffix else -sine)
        value = values[i] / values[j]
        return value, 0 if du == 0 else du * (slopes[i] - value * slopes[j]) / values[j]

    def _derivative(self, name: str, values: list[Scalar]) -> Scalar:
        """In the last argument. Any other function can only be of something locally constant, such as √(x²)/x."""
        u = values[-1]
        if name == "hyper":
            a, b, c = values[:3]
            return a * b / c * self.function(name, a + 1, b + 1, c + 1, u)
        if name in INVERSES:
            sign, exponent = INVERSES[name]
            return self.root(1 + sign * u * u, exponent)[0]
        if name == "Abs":
            return self.function("sign", u)
        if name == "exp":
            return self.function(name, u)
        if name in ("acos", "acosh"):
            return 1 / self._circular(name[1:], self.function(name, u), 1)[1]
        return 1 / u if name == "log" else 0 if name in ("sign", "floor", "Heaviside") else 1

    def _holds(self, condition: Expr) -> bool:
        if not isinstance(condition, Call):
            return condition == "True"
        if condition.name in ("And", "Or"):
            return (all if condition.name == "And" else any)(map(self._holds, condition.arguments))
        left, right = (self.dual(side)[0].real for side in condition.arguments)
        return bool(getattr(operator, condition.name.lower())(left, right))

    def _undefined(self) -> Dual:
        return self.number(cmath.nan), self.number(cmath.nan)

    def at(self, name: str, value: Scalar, slope: Scalar) -> Point:
        return type(self)({**self.duals, name: (value, slope)})

    def fixed(self) -> Point:
        """The same values, with nothing moving."""
        return type(self)({name: (value, 0) for name, (value, _) in self.duals.items()})

    def on(self, equation: Expr, name: str, start: complex) -> Point:
        """This point with a symbol that moves so that an equation holds, by Newton's method from a start."""
        u, fixed = self.number(start), self.fixed()
        for _ in range(NEWTON_STEPS):
            error, slope = fixed.at(name, u, 1).dual(equation)
            u, is_settled = self.step(error, slope, u)
            if is_settled:
                return self.at(name, u, -self.at(name, u, 0).dual(equation)[1] / slope)
        return self.at(name, *self._undefined())


class BallPoint(Point):
    """The same in balls, at the present precision. Where there is no value, the ball is not finite."""

    zero = acb(0)

    @staticmethod
    def number(value: Scalar) -> Scalar:
        return acb(as_flint(value) if type(value) is Fraction else value)

    @staticmethod
    def snapped(u: Scalar) -> Scalar:
        return balls.snapped(acb(u))

    def root(self, u: Scalar, exponent: Number, du: Scalar = 0) -> Dual:
        power = balls.power(self.snapped(u), exponent)
        return power, 0 if du == 0 else du * power * self.number(exponent) / u

    def function(self, name: str, *arguments: Scalar) -> Scalar:
        return balls.function(name, list(map(self.snapped, arguments)))

    def roots(self, polynomial: Expr, variable: str) -> list[Scalar]:
        return balls.roots(polynomial, variable, lambda part: acb(self.dual(part)[0]))

    def step(self, error: Scalar, slope: Scalar, u: Scalar) -> tuple[Scalar, bool]:
        return (u - error / slope).mid(), abs(error) < abs(slope * u) * balls.noise()
