"""Circular, hyperbolic and exponential functions of constants, in one form: −cos a for cos(π − a), 2 for exp(log 2)."""

from __future__ import annotations

from math import floor

from ..expr.binding import free
from ..expr.functions import CIRCULAR, TRIG_QUOTIENTS
from ..expr.tree import (
    HALF,
    IMAGINARY,
    NUMBER_TYPES,
    Call,
    Expr,
    Sum,
    add,
    as_product,
    call,
    calls_in,
    divide,
    has_minus_sign,
    multiply,
    power,
    radicands,
    rewrite,
    subtract,
    symbols,
    terms_of,
)
from ..fields.linear import expand_if_shorter
from ..fields.trigonometric.angles import exp_as_product, sine_or_cosine
from ..fields.trigonometric.map_back import TrigStyle
from ..parse.meaning.known_values import known_function_value
from ..signs.region import Region
from .exact_values import to_constant

# Each function has this value at the multiples of this number times π.
VALUES_AT_PERIODS: dict[str, tuple[Expr, int]] = {"sin": (1, 0), "cos": (2, 1), "exp": (multiply(2, IMAGINARY), 1)}


def evaluate_known_calls(tree: Expr, x: str = "") -> Expr:
    """The same tree. Functions of x stay as they are. Raises ZeroDivisionError at a pole."""
    return rewrite(tree, lambda node: _evaluate_call(node) if isinstance(node, Call) and x not in free(node) else node)


def _evaluate_call(node: Call) -> Expr:
    name, u = node.name, expand_if_shorter(node.arguments[0]) if node.name in (*TRIG_QUOTIENTS, "exp", "floor") else 0
    if name == "exp":
        return exp_as_product(u) if -1 not in radicands(u) else known_function_value(name, u) or call(name, u)
    if name == "floor" and isinstance(u, NUMBER_TYPES):
        return floor(u)
    if name not in TRIG_QUOTIENTS:
        return node
    point = _point_on_hyperbola(u) if name[3:] else _point_on_circle(u)
    above, below = (point[place] for place in TRIG_QUOTIENTS[name])
    if not calls_in(quotient := divide(above, below), *TRIG_QUOTIENTS):
        return quotient
    if name[:3] == "tan":
        _, sine, cosine = (_point_on_hyperbola if name[3:] else _point_on_circle)(expand_if_shorter(multiply(2, u)))
        if not calls_in(Sum((sine, cosine)), *TRIG_QUOTIENTS):
            return divide(sine, add(1, cosine))
    # Only for the sine and the cosine of a multiple of π is an equation known.
    return quotient if "pi" in symbols(quotient) else TrigStyle("", CIRCULAR.keys()).restyle(quotient)


def _point_on_circle(u: Expr) -> tuple[Expr, Expr, Expr]:
    """1, sin u and cos u."""
    sine, cosine = (rewrite(sine_or_cosine(name, u), _cancel_inverse_function) for name in ("sin", "cos"))
    return 1, sine, cosine


def _cancel_inverse_function(node: Expr) -> Expr:
    if (
        isinstance(node, Call)
        and node.name in ("sin", "cos")
        and (found := _sine_cosine_of_inverse(node.arguments[0], ""))
    ):
        return found[node.name == "cos"]
    return node


def _point_on_hyperbola(u: Expr) -> tuple[Expr, Expr, Expr]:
    """1, sinh u and cosh u."""
    if calls_in(u, "log") and not calls_in(up := exp_as_product(u), "exp"):
        return 2, subtract(up, power(up, -1)), add(up, power(up, -1))
    return 1, *(_sine_cosine_of_inverse(u, "h") or (sine_or_cosine("sinh", u), sine_or_cosine("cosh", u)))


def _sine_cosine_of_inverse(u: Expr, suffix: str) -> tuple[Expr, Expr] | None:
    """The sine and the cosine of plus or minus an inverse function."""
    way, sign = -1 if has_minus_sign(u) else 1, 1 if suffix else -1
    node = multiply(way, u)
    if not (isinstance(node, Call) and node.name in ("asin" + suffix, "acos" + suffix, "atan" + suffix)):
        return None
    (v,) = node.arguments
    if node.name == "acosh":
        return multiply(way, power(add(v, 1), HALF), power(add(v, -1), HALF)), v
    if node.name == "acos":
        return multiply(way, power(subtract(1, power(v, 2)), HALF)), v
    if node.name.startswith("asin"):
        return multiply(way, v), power(add(1, multiply(sign, power(v, 2))), HALF)
    cosine = power(add(1, multiply(-sign, power(v, 2))), -HALF)
    return multiply(way, v, cosine), cosine


def simplify_for_integers(tree: Expr, integers: set[str]) -> Expr:
    """Without the functions of whole multiples of π that have one value for all of them, such as sin(π·n)."""

    def is_integer_valued(u: Expr) -> bool:
        terms = map(as_product, terms_of(to_constant(u, Region()).to_expression()))
        return all(
            type(c) is int and all(base in integers and type(k) is int and k > 0 for base, k in own) for c, own in terms
        )

    def evaluate_at_period(node: Expr) -> Expr:
        if isinstance(node, Call) and node.name in VALUES_AT_PERIODS and free(node):
            period, found = VALUES_AT_PERIODS[node.name]
            return found if is_integer_valued(divide(node.arguments[0], multiply(period, "pi"))) else node
        return node

    try:
        return rewrite(tree, evaluate_at_period)
    except ZeroDivisionError:  # in a case that integers never reach
        return tree
