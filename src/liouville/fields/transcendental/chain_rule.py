"""Recognise an integrand as g(u)·u′, where u is one of its functions or their arguments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ...expr.binding import free, replace_node, substituted, varying_factor
from ...expr.calculus import NoDerivative, derivative
from ...expr.functions import CIRCULAR, OF_RECIPROCAL, STEP_FUNCTION_NAMES
from ...expr.tree import (
    Call,
    Expr,
    Number,
    add,
    as_number,
    as_product,
    call,
    calls_in,
    divide,
    multiply,
    power,
    rewrite_powers,
    size,
    subtract,
)
from ...numeric.sample import ball_at_sample
from ...parse.meaning.real_functions import is_evidently_real
from ..linear import as_linear, expanded, factor_expression
from ..trigonometric.angles import AngleDegreeTooHigh, common_angle
from .power_products import combine_powers
from .substitution import T, transcendental_calls

U = "<u>"  # the new variable

# For the angle u of each inverse function of w: w as a function of u, the sign in √(1 ± w²), and that root in u.
INVERSE_ANGLES = {"asin": ("sin", -1, "cos"), "acos": ("cos", -1, "sin"), "atan": ("tan", 1, "sec")}


def chain_rule_candidates(integrand: Expr, x: str, others: Sequence[Expr] = ()) -> Iterator[tuple[Expr, Expr]]:
    """Yield pairs (u, g) for which the integrand is g(u)·u′, shortest u first. The symbol x stands for u in g.

    Each u is a function in the integrand, an argument of one, or among the `others`.
    """
    functions = transcendental_calls(integrand, x)
    arguments = [u for node in functions for u in node.arguments if x in free(u) and not as_linear(u, x)]
    for u in sorted(dict.fromkeys([*functions, *arguments, *others]), key=size):
        try:
            du_dx = derivative(u, x)
            if ball_at_sample(du_dx, 200).contains(0):
                continue
            quotient = replace_node(combine_powers(divide(integrand, du_dx)), u, U)
            g = _in_lowest_terms(quotient, x)
            # A step function needs a real argument, and in the new variable that would be taken for granted.
            has_step = any(x in free(step) for step in calls_in(quotient, *STEP_FUNCTION_NAMES))
            if x in free(g) and (is_evidently_real(u) or not has_step):
                g = _with_x_in_u(quotient, u, x)
        except (NoDerivative, ZeroDivisionError, AngleDegreeTooHigh):
            continue
        if free(g).isdisjoint((x, T)):
            yield u, substituted(g, {U: x})


def _in_lowest_terms(expression: Expr, x: str) -> Expr:
    """Cancel the factors that depend on x, after writing any functions of one angle in a common variable T."""
    varying = varying_factor(expression, x)
    constant = divide(expression, varying)
    if angle := common_angle(varying, x):
        varying = angle.substitution("exp" if angle.suffix else "half").image(varying)
    return multiply(constant, factor_expression(varying))


def _with_x_in_u(expression: Expr, u: Expr, x: str) -> Expr:
    """Rewrite an expression in the symbol U, if u is log x, an angle, or a multiple of a power of a linear function.

    What cannot be written in u keeps its x.
    """
    if u == call("log", x):
        return substituted(expression, {x: call("exp", U)})
    if (
        isinstance(u, Call)
        and OF_RECIPROCAL.get(u.name, u.name) in INVERSE_ANGLES
        and _has_fraction_of_angle(expression)
    ):
        return _with_x_in_angle(expression, u, x)
    (line, k), *others = (pair for pair in as_product(u)[1] if x in free(pair[0]))
    if others or not (linear := as_linear(line, x)):
        return expression

    def power_in_u(base: Expr, j: Number) -> Expr:
        """Return base^j, written in U if it is an integer power of the power in u."""
        times = as_number(Fraction(j) / k)
        if base == line and type(times) is int:
            return power(divide(multiply(U, power(line, k)), u), times)
        return power(base, j)

    in_u = rewrite_powers(expression, power_in_u)
    if k.numerator not in (1, -1):
        return in_u
    return substituted(in_u, {x: divide(subtract(power_in_u(line, 1), linear.offset), linear.gradient)})


def _has_fraction_of_angle(expression: Expr) -> bool:
    """Whether an expression has a circular function of a fraction of U. In x that would need complex radicals."""
    lines = (as_linear(node.arguments[0], U) for node in calls_in(expression, *CIRCULAR))
    return any(line and isinstance(line.gradient, Fraction) for line in lines)


def _with_x_in_angle(expression: Expr, angle: Call, x: str) -> Expr:
    """Rewrite an expression in the symbol U, which stands for an inverse circular function of a line in x."""
    if not (linear := as_linear(angle.arguments[0], x)):
        return expression
    function, sign, root = INVERSE_ANGLES[OF_RECIPROCAL.get(angle.name, angle.name)]
    exponent = -1 if angle.name in OF_RECIPROCAL else 1
    radicand = add(1, multiply(sign, power(angle.arguments[0], 2 * exponent)))

    def power_in_angle(base: Expr, k: Number) -> Expr:
        """Return base^k, written in U if it is a power of the square root of the radicand."""
        is_root = k.denominator <= 2 and expanded(subtract(base, radicand)) == 0
        return power(call(root, U), int(2 * k)) if is_root else power(base, k)

    x_in_angle = divide(subtract(power(call(function, U), exponent), linear.offset), linear.gradient)
    return substituted(rewrite_powers(expression, power_in_angle), {x: x_in_angle})
