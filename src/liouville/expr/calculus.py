"""The derivative of a tree, and the inverse functions as logarithms."""

from __future__ import annotations

from .binding import free
from .tree import (
    HALF,
    IMAGINARY,
    OF_RECIPROCAL,
    POWER,
    QUOTIENTS,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    by_reciprocal,
    call,
    divide,
    multiply,
    power,
    subtract,
)

# The derivative of each inverse function is a sign times (1 + another·u²) to a power.
INVERSES: dict[str, tuple[int, int, Number]] = {
    "atan": (1, 1, -1),
    "atanh": (1, -1, -1),
    "asin": (1, -1, -HALF),
    "acos": (-1, -1, -HALF),
    "asinh": (1, 1, -HALF),
}
# That of each circular function is a sign times a product of functions.
PRODUCTS = {"sin": "cos", "cos": "sin", "tan": "sec sec", "cot": "csc csc", "sec": "sec tan", "csc": "csc cot"}
FALLING = {"cos", "cot", "csc", "coth", "sech", "csch"}


def derivative(tree: Expr, x: str) -> Expr:
    """That of a tidy tree, on principal branches. Raises KeyError for a function of x that is not elementary."""
    if x not in free(tree):
        return 0
    if isinstance(tree, Sum):
        return add(*(derivative(term, x) for term in tree.terms))
    if isinstance(tree, Product):
        return add(*(multiply(k, divide(tree, base), derivative(base, x)) for base, k in tree.factors))
    if not isinstance(tree, Call):
        return 1
    name, u = tree.name, tree.arguments[0]
    if name in OF_RECIPROCAL:
        return derivative(by_reciprocal(tree), x)
    if name == POWER:
        return multiply(tree, derivative(multiply(tree.arguments[1], call("log", u)), x))
    return multiply(_outer(tree), derivative(u, x))


def _outer(node: Call) -> Expr:
    name, u = node.name, node.arguments[0]
    if name in QUOTIENTS:
        return multiply(-1 if name in FALLING else 1, *(call(own + name[3:], u) for own in PRODUCTS[name[:3]].split()))
    if name in ("exp", "log"):
        return node if name == "exp" else power(u, -1)
    if name == "acosh":
        return multiply(power(add(u, 1), -HALF), power(subtract(u, 1), -HALF))
    sign, inner, exponent = INVERSES[name]
    return multiply(sign, power(add(1, multiply(inner, power(u, 2))), exponent))


def as_logarithms(node: Call) -> Expr:
    """An inverse function in logarithms, or in another one. Each such definition holds on the cuts too."""
    name, (inner,) = node
    if name in OF_RECIPROCAL:
        return by_reciprocal(node)
    if name in ("atan", "atanh"):
        unit = IMAGINARY if name == "atan" else 1
        inner = multiply(unit, inner)
        return multiply(HALF, power(unit, -1), subtract(call("log", add(1, inner)), call("log", subtract(1, inner))))
    if name == "acosh":
        return call("log", add(inner, multiply(power(add(inner, 1), HALF), power(add(inner, -1), HALF))))
    if name == "acos":
        return subtract(multiply(HALF, "pi"), call("asin", inner))
    unit = IMAGINARY if name == "asin" else 1
    root = power(add(1, multiply(INVERSES[name][1], power(inner, 2))), HALF)
    return multiply(power(unit, -1), call("log", add(multiply(unit, inner), root)))


# The cut of each of these functions of g is where 1 + sign·g² is negative.
SQUARES = {"atan": 1, "asinh": 1, "atanh": -1, "asin": -1, "acos": -1, "acosh": -1}
