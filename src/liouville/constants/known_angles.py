"""Circular, hyperbolic and exponential functions of constants, in one form: −cos a for cos(π − a), 2 for exp(log 2)."""

from __future__ import annotations

from math import floor

from ..expr.binding import free
from ..expr.functions import CIRCULAR, QUOTIENTS
from ..expr.tree import (
    HALF,
    IMAGINARY,
    NUMBERS,
    Call,
    Expr,
    Sum,
    add,
    call,
    calls_in,
    divide,
    is_negative,
    multiply,
    parts,
    power,
    radicands,
    rewrite,
    subtract,
    symbols,
    terms_of,
)
from ..fields.linear import expanded
from ..fields.trigonometric.angles import exponential, wave
from ..fields.trigonometric.map_back import Style
from ..parse.meaning.known_values import exact_value
from ..signs.region import Region
from .exact_values import value

# Each function has this value at the multiples of this number times π.
AT_PERIODS: dict[str, tuple[Expr, int]] = {"sin": (1, 0), "cos": (2, 1), "exp": (multiply(2, IMAGINARY), 1)}


def evaluated(tree: Expr, x: str = "") -> Expr:
    """The same tree. Functions of x stay as they are. Raises ZeroDivisionError at a pole."""
    return rewrite(tree, lambda node: _evaluated(node) if isinstance(node, Call) and x not in free(node) else node)


def _evaluated(node: Call) -> Expr:
    name, u = node.name, expanded(node.arguments[0]) if node.name in (*QUOTIENTS, "exp", "floor") else 0
    if name == "exp":
        return exponential(u) if -1 not in radicands(u) else exact_value(name, u) or call(name, u)
    if name == "floor" and isinstance(u, NUMBERS):
        return floor(u)
    if name not in QUOTIENTS:
        return node
    point = _hyperbola(u) if name[3:] else _circle(u)
    above, below = (point[place] for place in QUOTIENTS[name])
    if not calls_in(quotient := divide(above, below), *QUOTIENTS):
        return quotient
    if name[:3] == "tan":
        _, sine, cosine = (_hyperbola if name[3:] else _circle)(expanded(multiply(2, u)))
        if not calls_in(Sum((sine, cosine)), *QUOTIENTS):
            return divide(sine, add(1, cosine))
    # Only for the sine and the cosine of a multiple of π is an equation known.
    return quotient if "pi" in symbols(quotient) else Style("", CIRCULAR.keys()).of(quotient)


def _circle(u: Expr) -> tuple[Expr, Expr, Expr]:
    """1, sin u and cos u."""
    sine, cosine = (rewrite(wave(name, u), _undone) for name in ("sin", "cos"))
    return 1, sine, cosine


def _undone(node: Expr) -> Expr:
    if isinstance(node, Call) and node.name in ("sin", "cos") and (found := _of_inverse(node.arguments[0], "")):
        return found[node.name == "cos"]
    return node


def _hyperbola(u: Expr) -> tuple[Expr, Expr, Expr]:
    """1, sinh u and cosh u."""
    if calls_in(u, "log") and not calls_in(up := exponential(u), "exp"):
        return 2, subtract(up, power(up, -1)), add(up, power(up, -1))
    return 1, *(_of_inverse(u, "h") or (wave("sinh", u), wave("cosh", u)))


def _of_inverse(u: Expr, suffix: str) -> tuple[Expr, Expr] | None:
    """The sine and the cosine of plus or minus an inverse function."""
    way, sign = -1 if is_negative(u) else 1, 1 if suffix else -1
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


def at_integers(tree: Expr, integers: set[str]) -> Expr:
    """Without the functions of whole multiples of π that have one value for all of them, such as sin(π·n)."""

    def is_whole(u: Expr) -> bool:
        terms = map(parts, terms_of(value(u, Region()).tree()))
        return all(
            type(c) is int and all(base in integers and type(k) is int and k > 0 for base, k in own) for c, own in terms
        )

    def known(node: Expr) -> Expr:
        if isinstance(node, Call) and node.name in AT_PERIODS and free(node):
            period, found = AT_PERIODS[node.name]
            return found if is_whole(divide(node.arguments[0], multiply(period, "pi"))) else node
        return node

    try:
        return rewrite(tree, known)
    except ZeroDivisionError:  # in a case that integers never reach
        return tree
