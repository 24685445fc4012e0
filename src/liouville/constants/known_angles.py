"""Circular, hyperbolic and exponential functions of constants, normalised: −cos a for cos(π − a), 2 for e^log 2."""

from __future__ import annotations

from fractions import Fraction
from math import floor

from ..expr.binding import free
from ..expr.functions import CIRCULAR, TRIG_QUOTIENTS
from ..expr.tree import (
    HALF,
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
)
from ..fields.linear import expand_if_shorter
from ..fields.trigonometric.angles import exp_as_product, sine_or_cosine
from ..fields.trigonometric.map_back import TrigStyle
from ..parse.meaning.known_values import known_function_value

MAX_MULTIPLE = 12  # of an inverse function, whose sine and cosine are written in radicals


def evaluate_known_calls(expression: Expr, x: str = "") -> Expr:
    """Evaluate or normalise each circular or hyperbolic function and exp of a constant, and floor of a rational.

    cos(π − a) becomes −cos(a), and exp(log 2) becomes 2. Functions of x stay. Raises ZeroDivisionError at a pole.
    """
    return rewrite(expression, lambda u: _evaluate_call(u) if isinstance(u, Call) and x not in free(u) else u)


def _evaluate_call(node: Call) -> Expr:
    """Evaluate or normalise a circular or hyperbolic function, exp, or the floor of a rational. Other calls stay."""
    name = node.name
    if name not in (*TRIG_QUOTIENTS, "exp", "floor"):
        return node
    u = expand_if_shorter(node.arguments[0])
    if name == "exp":
        if -1 not in radicands(u):
            return exp_as_product(u)
        return known_function_value(name, u) or call(name, u)
    if name == "floor":
        return floor(u) if isinstance(u, NUMBER_TYPES) else node
    point_at = _point_on_hyperbola if name.endswith("h") else _point_on_circle
    point = point_at(u)
    above, below = (point[place] for place in TRIG_QUOTIENTS[name])
    quotient = divide(above, below)
    if not calls_in(quotient, *TRIG_QUOTIENTS):
        return quotient
    if name in ("tan", "tanh"):
        one, sine, cosine = point_at(expand_if_shorter(multiply(2, u)))
        if not calls_in(Sum((sine, cosine)), *TRIG_QUOTIENTS):
            return divide(sine, add(one, cosine))
    # Only for the sine and the cosine of a multiple of π is an equation known.
    return quotient if "pi" in symbols(quotient) else TrigStyle("", CIRCULAR.keys()).restyle(quotient)


def _point_on_circle(u: Expr) -> tuple[Expr, Expr, Expr]:
    """Return (1, sin u, cos u), evaluated where possible. Each circular function is a quotient of two of these."""
    sine, cosine = (rewrite(sine_or_cosine(name, u), _cancel_inverse_function) for name in ("sin", "cos"))
    return 1, sine, cosine


def _cancel_inverse_function(node: Expr) -> Expr:
    """Return the algebraic value of a sine or cosine of k·asin, k·acos or k·atan; or else the node."""
    if isinstance(node, Call) and node.name in ("sin", "cos"):
        values = _sine_cosine_of_inverse(node.arguments[0], "")
        if values:
            sine, cosine = values
            return cosine if node.name == "cos" else sine
    return node


def _point_on_hyperbola(u: Expr) -> tuple[Expr, Expr, Expr]:
    """Return (1, sinh u, cosh u), evaluated where possible; but twice each of them if u is a sum of logarithms."""
    if calls_in(u, "log") and not calls_in(exp_u := exp_as_product(u), "exp"):
        return 2, subtract(exp_u, power(exp_u, -1)), add(exp_u, power(exp_u, -1))
    return 1, *(_sine_cosine_of_inverse(u, "h") or (sine_or_cosine("sinh", u), sine_or_cosine("cosh", u)))


def _sine_cosine_of_inverse(u: Expr, suffix: str) -> tuple[Expr, Expr] | None:
    """Return (sin u, cos u) in radicals if u is a small multiple of asin, acos or atan of something; or else None.

    With the suffix "h", all these functions are the hyperbolic ones.
    """
    if type(k := as_product(u)[0]) is int and 1 < abs(k) <= MAX_MULTIPLE:
        first, second = (_sine_cosine_of_inverse(multiply(Fraction(j, k), u), suffix) for j in (k // 2, k - k // 2))
        if not (first and second):
            return None
        sine = add(multiply(first[0], second[1]), multiply(first[1], second[0]))
        cosine = add(multiply(first[1], second[1]), multiply(1 if suffix else -1, first[0], second[0]))
        return expand_if_shorter(sine), expand_if_shorter(cosine)
    sign = -1 if has_minus_sign(u) else 1
    square_sign = 1 if suffix else -1
    node = multiply(sign, u)
    if not (isinstance(node, Call) and node.name in ("asin" + suffix, "acos" + suffix, "atan" + suffix)):
        return None
    (v,) = node.arguments
    if node.name == "acosh":
        return multiply(sign, power(add(v, 1), HALF), power(add(v, -1), HALF)), v
    if node.name == "acos":
        return multiply(sign, power(subtract(1, power(v, 2)), HALF)), v
    if node.name.startswith("asin"):
        return multiply(sign, v), power(add(1, multiply(square_sign, power(v, 2))), HALF)
    cosine = power(add(1, multiply(-square_sign, power(v, 2))), -HALF)
    return multiply(sign, v, cosine), cosine
