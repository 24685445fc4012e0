"""The value of an expression tree as one of Arb's balls, on principal branches."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any, Self

from flint import acb, acb_poly, arb, ctx, fmpq_poly

from ..errors import Undecided
from ..expr.functions import FUNCTIONS, OF_RECIPROCAL
from ..expr.tree import Call, Expr, Number, Product, as_flint, symbols
from .evaluator import Evaluator

# A ball that is not finite says only that the value could not be computed. `sample.has_value` tells if there is none.
UNKNOWN_BALL = acb("nan", "nan")
CONSTANT_BALLS: dict[str, Callable[[], acb]] = {"pi": acb.pi, "E": lambda: acb(arb.const_e())}
MAX_BINARY_EXPONENT = 1_000_000

ExprToBall = Callable[[Expr], acb]


def rounding_tolerance() -> arb:
    """A relative error that is taken for rounding: half the present digits."""
    return arb(2) ** (-ctx.prec // 2)


def snap_to_axis(u: acb) -> acb:
    """Moved onto an axis, if it is narrow and meets one. That is a guess, so the ball is no longer rigorous."""
    if u.imag.is_zero():
        return u
    if u.imag.contains(0) and abs(u.imag) < abs(u.real) * rounding_tolerance():
        return acb(u.real)
    return acb(0, u.imag) if u.real.contains(0) and abs(u.real) < abs(u.imag) * rounding_tolerance() else u


class RigorousBalls(Evaluator[acb]):
    """Balls that hold the true values, at the present `precision`. Across a cut, a ball holds both sides."""

    def __init__(self, point: Mapping[str, acb]):
        self.point = point

    def number(self, number: Number) -> acb:
        return acb(as_flint(number))

    def symbol(self, name: str) -> acb:
        return self.point[name] if name in self.point else CONSTANT_BALLS[name]()

    def power(self, base: Expr, exponent: Number) -> acb:
        return ball_power(self.value(base), exponent)

    def function(self, name: str, arguments: list[acb]) -> acb:
        return ball_function(name, arguments)

    def roots(self, polynomial: Expr, variable: str) -> list[acb]:
        return root_balls(polynomial, variable, self.value)

    def at(self, values: Mapping[str, acb]) -> Self:
        return type(self)({**self.point, **values})

    def unknown(self) -> acb:
        return UNKNOWN_BALL


def ball(expression: Expr, point: Mapping[str, acb]) -> acb:
    """Return a ball that holds an expression's value at a point. For a Piecewise it is UNKNOWN."""
    return RigorousBalls(point).value(expression)


def dyadic_to_fraction(dyadic: arb) -> Fraction:
    """The value of a ball that has no radius."""
    mantissa, exponent = dyadic.man_exp()
    if abs(exponent) > MAX_BINARY_EXPONENT:
        raise Undecided("a point is too large, or too near 0")
    return int(mantissa) * Fraction(2) ** int(exponent)


def ball_evaluator(point: Mapping[str, acb]) -> ExprToBall:
    return RigorousBalls(point).value


def ball_power(value: acb, exponent: Number) -> acb:
    """The principal power."""
    if exponent.denominator > 1 and not value.is_zero():
        value = value.root(exponent.denominator)
    return value**exponent.numerator


def ball_function(name: str, values: list[acb]) -> acb:
    """A function by its name in SymPy, on its principal branch."""
    if name in OF_RECIPROCAL:
        return ball_function(OF_RECIPROCAL[name], [1 / values[0]])
    return (FUNCTIONS[name].arb or getattr(acb, name))(*values)


class BallPolynomials(Evaluator[acb_poly]):
    """Polynomials in one variable, whose coefficients are the balls that `coefficient` gives."""

    def __init__(self, variable: str, coefficient: ExprToBall):
        self.variable, self.evaluate_coefficient = variable, coefficient

    def value(self, expression: Expr) -> acb_poly:
        if self.variable not in symbols(expression) or isinstance(expression, Call):
            return acb_poly([self.evaluate_coefficient(expression)])
        return super().value(expression)

    def number(self, number: Number) -> acb_poly:
        return acb_poly([self.evaluate_coefficient(number)])

    def symbol(self, name: str) -> acb_poly:
        return acb_poly([0, 1])

    def power(self, base: Expr, exponent: Number) -> acb_poly:
        if type(exponent) is int and exponent > 0:
            return self.value(base) ** exponent
        return acb_poly([self.evaluate_coefficient(Product(1, ((base, exponent),)))])


class RationalPolynomials(Evaluator[fmpq_poly]):
    """Polynomials over Q in one variable. An expression that is not written as one raises Unsettled."""

    def __init__(self, variable: str):
        self.variable = variable

    def number(self, number: Number) -> fmpq_poly:
        return fmpq_poly([as_flint(number)])

    def symbol(self, name: str) -> fmpq_poly:
        return fmpq_poly([0, 1]) if name == self.variable else self.unknown()

    def power(self, base: Expr, exponent: Number) -> fmpq_poly:
        return self.value(base) ** exponent if type(exponent) is int and exponent >= 0 else self.unknown()


def ball_polynomial(expression: Expr, variable: str, value: ExprToBall) -> acb_poly:
    """Return an expression that is a polynomial in the variable as one over balls. `value` gives the coefficients."""
    return BallPolynomials(variable, value).value(expression)


def root_balls(expression: Expr, variable: str, value: ExprToBall) -> list[acb]:
    """The roots of a squarefree polynomial, or none if this precision does not tell them apart.

    Those certified to be real come first, in ascending order, as with SymPy's CRootOf. The order of the others is
    not SymPy's.
    """
    if found := _roots_if_over_q(expression, variable, ctx.prec):
        return found
    poly = ball_polynomial(expression, variable, value)
    try:
        found = poly.roots(tol=rounding_tolerance())
    except ValueError:
        return []
    if all(coefficient.imag.is_zero() for coefficient in poly.coeffs()):
        mirrored = [sum(root.conjugate().overlaps(other) for other in found) for root in found]
        if max(mirrored) > 1:
            return []
        found = [acb(root.real) if root.imag.contains(0) else root for root in found]
    return sorted(found, key=_root_sort_key)


def _root_sort_key(root: acb) -> tuple[bool, arb]:
    return not root.imag.is_zero(), (root.real + root.imag / arb.pi()).mid()


@lru_cache(maxsize=256)
def _roots_if_over_q(expression: Expr, variable: str, _precision: int) -> list[acb]:
    """The sorted roots if the coefficients are rational, and otherwise none. The precision is part of the key."""
    try:
        poly = RationalPolynomials(variable).value(expression)
    except Undecided:
        return []
    return sorted(complex_roots(poly), key=_root_sort_key)


def complex_roots(poly: fmpq_poly) -> list[acb]:
    """The distinct roots. The imaginary part of a real one is exactly 0."""
    found: list[Any] = poly.numer().complex_roots()
    return [root for root, _ in found]
