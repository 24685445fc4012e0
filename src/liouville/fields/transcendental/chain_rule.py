"""Recognise an integrand as g(u)·u′, where u is one of its functions or their arguments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ...expr.binding import free, replace_node, substituted, varying_factor
from ...expr.calculus import NoDerivative, derivative
from ...expr.functions import STEP_FUNCTION_NAMES
from ...expr.tree import (
    Expr,
    Number,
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
from ..linear import as_linear, factor_expression
from ..trigonometric.angles import AngleDegreeTooHigh, common_angle
from .power_products import combine_powers
from .substitution import T, transcendental_calls

U = "<u>"  # the new variable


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
    """Rewrite an expression in the symbol U, if u is log x or a multiple of a power of a linear function.

    What cannot be written in u keeps its x.
    """
    if u == call("log", x):
        return substituted(expression, {x: call("exp", U)})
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
