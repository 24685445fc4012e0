"""The value of an expression together with its derivative, in doubles or in Arb's balls.

These numbers are evidence, not proof: a value within rounding of an axis is taken to be on it, so that a
principal branch is not a matter of luck. `balls` has the rigorous values.
"""

from __future__ import annotations

import cmath
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any, Self, TypeAlias

from flint import acb

from ..expr.functions import COMPLETE_ELLIPTIC, FUNCTIONS, OF_RECIPROCAL, TRIG_QUOTIENTS, rewrite_by_reciprocal
from ..expr.tree import POWER, Call, Expr, Number, Product, Sum, as_flint
from . import balls
from .evaluator import Evaluator
from .precision import precision

# A Python number, or a ball. One piece of code does arithmetic on both, which share no type.
Scalar: TypeAlias = Any
Dual = tuple[Scalar, Scalar]  # a value and its derivative

# On their cuts, cmath's acos and acosh are not on the side that their derivatives in the table are.
CMATH_FUNCTIONS: dict[str, Callable[[complex], complex]] = {
    name: getattr(cmath, name) for name in FUNCTIONS.keys() - {"acos", "acosh"} if hasattr(cmath, name)
}
OPERAND_SYMBOLS = ("a", "b", "c", "u")  # the symbols in `_derivative_formula`, counted from the end
NEWTON_STEPS = 80


@cache
def _derivative_formula(name: str, arity: int) -> Expr:
    """Return the derivative of a function in the table, in the last `arity` symbols of OPERANDS.

    A function without one can only be of something locally constant, such as √(x²)/x, so any formula serves.
    """
    function = FUNCTIONS[name]
    return function.derivative(*OPERAND_SYMBOLS[-arity:]) if function.derivative and arity == function.arity else 1


class DualDoubles(Evaluator[Dual]):
    """Values with their derivatives, in doubles. Where there is no value, an ArithmeticError may be raised.

    An integral in the variable, elliptic ones included, gets an arbitrary value. In an antiderivative only a locally
    constant factor multiplies it, so that its value has no effect on the derivative.
    """

    zero: Scalar = 0

    def __init__(self, duals: Mapping[str, Dual]):
        self.duals = duals
        self._sum_cache: dict[int, tuple[Expr, Dual]] = {}  # by identity: an answer holds the same radicand many times
        self._call_cache: dict[Call, Dual] = {}  # and the same sines and cosines

    @staticmethod
    def to_scalar(number: Scalar) -> Scalar:
        """Return a Python number as a scalar of this class."""
        return number.numerator / number.denominator if type(number) is Fraction else number

    @staticmethod
    def snap_to_axis(u: Scalar) -> Scalar:
        """Return a scalar, moved onto an axis if it is within rounding of one."""
        return u.real if type(u) is complex and abs(u.imag) < 1e-13 * abs(u.real) else u

    def _fractional_power(self, u: Scalar, du: Scalar, exponent: Number) -> Dual:
        """Return a principal fractional power of the dual number (u, du)."""
        top, bottom = exponent.as_integer_ratio()
        power = (self.snap_to_axis(u) if type(u) is complex else u) ** (top / bottom)
        return power, du and du * power * top / (bottom * u)

    def _apply_function(self, name: str, *arguments: Scalar) -> Scalar:
        """Return the value of a function in the table at scalars."""
        if name in CMATH_FUNCTIONS:
            try:
                return CMATH_FUNCTIONS[name](*arguments)
            except ValueError:
                raise ZeroDivisionError from None
        if name in TRIG_QUOTIENTS:
            top, bottom = (
                place and CMATH_FUNCTIONS[("sin", "cos")[place - 1] + name[3:]] for place in TRIG_QUOTIENTS[name]
            )
            return (top(*arguments) if top else 1) / (bottom(*arguments) if bottom else 1)
        with precision(20):
            return complex(balls.ball_function(name, [acb(u) for u in arguments]))

    def _newton_step(self, u: Scalar, error: Scalar, derivative: Scalar) -> tuple[Scalar, bool]:
        """Return the next value after u in Newton's method, and whether the method has converged."""
        return u - error / derivative, abs(error) < 1e-13 * abs(derivative * u)

    def roots(self, polynomial: Expr, variable: str) -> list[Dual]:
        with precision(34):
            return [(complex(root), 0) for root in balls.root_balls(polynomial, variable, self._value_as_ball)]

    def _value_as_ball(self, expression: Expr) -> acb:
        return acb(self.value(expression)[0])

    def at(self, values: Mapping[str, Dual]) -> Self:
        return type(self)({**self.duals, **values})

    def unknown(self) -> Dual:
        return self.to_scalar(cmath.nan), self.to_scalar(cmath.nan)

    def number(self, number: Number) -> Dual:
        return self.to_scalar(number), 0

    def symbol(self, name: str) -> Dual:
        return self.duals.get(name) or (
            self._apply_function("exp", 1) if name == "E" else self._apply_function("acos", -1),
            0,
        )

    def sum(self, terms: list[Dual]) -> Dual:
        value = derivative = self.zero
        for u, du in terms:
            value, derivative = value + u, derivative + du
        return value, derivative

    def product(self, product: Product) -> Dual:
        """Return the value of a product. This loop makes the check of an answer a sixth quicker than `power` would."""
        coefficient, factors = product
        value, derivative = coefficient if type(coefficient) is int else self.to_scalar(coefficient), 0
        for base, k in factors:
            if type(base) is not Sum:
                u, du = (type(base) is str and self.duals.get(base)) or self.value(base)
            elif known := self._sum_cache.get(id(base)):
                u, du = known[1]
            else:
                _, (u, du) = self._sum_cache[id(base)] = base, self.value(base)
            if type(k) is not int:
                u, du = self._fractional_power(u, du, k)
            elif k != 1:
                u, du = u**k, du and du * k * u ** (k - 1)
            value, derivative = value * u, derivative * u + value * du
        return value, derivative

    def call(self, call: Call) -> Dual:
        if call.name in OF_RECIPROCAL:
            return self.value(rewrite_by_reciprocal(call))
        if call.name not in TRIG_QUOTIENTS:
            return super().call(call)
        if call not in self._call_cache:
            self._call_cache[call] = super().call(call)
        return self._call_cache[call]

    def function(self, name: str, arguments: list[Dual]) -> Dual:
        if name in ("Max", "Min"):
            return (max if name == "Max" else min)(arguments, key=lambda dual: dual[0].real)
        if name == "Integral":
            (integrand, _), (_, dx) = arguments[:2]
            return self.to_scalar(1), integrand * dx
        if name == POWER:
            (u, du), (k, dk) = arguments
            log = self._apply_function("log", u := self.snap_to_axis(u))
            value = self._apply_function("exp", k * log)
            return value, 0 if du == 0 and dk == 0 else value * (k * du / u + dk * log)
        values = [self.snap_to_axis(u) for u, _ in arguments]
        if all(du == 0 for _, du in arguments):
            return self._apply_function(name, *values), 0
        inner = arguments[max(FUNCTIONS[name].variable, -len(values))][1]
        at_values = type(self)({symbol: (u, 0) for symbol, u in zip(OPERAND_SYMBOLS[-len(values) :], values)})
        outer = at_values.value(_derivative_formula(name, len(values)))[0]
        is_integral = name in COMPLETE_ELLIPTIC and len(values) == FUNCTIONS[name].arity
        return self.to_scalar(1) if is_integral else self._apply_function(name, *values), outer * inner

    def piecewise(self, pieces: list[tuple[Expr, Expr]]) -> Dual:
        return next(
            (self.value(formula) for formula, condition in pieces if self._condition_holds(condition)), self.unknown()
        )

    def _condition_holds(self, condition: Expr) -> bool:
        """Whether a condition of a Piecewise holds for the real parts of the values."""
        if not isinstance(condition, Call):
            return condition == "True"
        if condition.name in ("And", "Or"):
            return (all if condition.name == "And" else any)(map(self._condition_holds, condition.arguments))
        left, right = (self.value(side)[0].real for side in condition.arguments)
        return bool(getattr(operator, condition.name.lower())(left, right))

    def with_zero_derivatives(self) -> Self:
        """Return an evaluator with the same values, in which every symbol has the derivative 0."""
        return type(self)({name: (value, 0) for name, (value, _) in self.duals.items()})

    def with_implicit_function(self, equation: Expr, name: str, start: complex) -> Self:
        """Return an evaluator in which `name` is the implicit function that makes an expression 0.

        Newton's method finds its value from `start`.
        """
        u, frozen = self.to_scalar(start), self.with_zero_derivatives()
        for _ in range(NEWTON_STEPS):
            error, partial_derivative = frozen.at({name: (u, 1)}).value(equation)
            u, has_converged = self._newton_step(u, error, partial_derivative)
            if has_converged:
                return self.at({name: (u, -self.at({name: (u, 0)}).value(equation)[1] / partial_derivative)})
        return self.at({name: self.unknown()})


class DualBalls(DualDoubles):
    """Values with their derivatives, in balls at the present precision. Where there is no value, none is finite."""

    zero = acb(0)

    @staticmethod
    def to_scalar(number: Scalar) -> Scalar:
        return acb(as_flint(number) if type(number) is Fraction else number)

    @staticmethod
    def snap_to_axis(u: Scalar) -> Scalar:
        return balls.snap_to_axis(acb(u))

    def _fractional_power(self, u: Scalar, du: Scalar, exponent: Number) -> Dual:
        power = balls.ball_power(self.snap_to_axis(u), exponent)
        return power, 0 if du == 0 else du * power * self.to_scalar(exponent) / u

    def _apply_function(self, name: str, *arguments: Scalar) -> Scalar:
        return balls.ball_function(name, list(map(self.snap_to_axis, arguments)))

    def _newton_step(self, u: Scalar, error: Scalar, derivative: Scalar) -> tuple[Scalar, bool]:
        return (u - error / derivative).mid(), abs(error) < abs(derivative * u) * balls.rounding_tolerance()

    def roots(self, polynomial: Expr, variable: str) -> list[Dual]:
        return [(root, 0) for root in balls.root_balls(polynomial, variable, self._value_as_ball)]
