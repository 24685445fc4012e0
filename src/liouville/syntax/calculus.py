"""The derivative of a tree."""

from __future__ import annotations

from .binding import free
from .tree import (
    HALF,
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
