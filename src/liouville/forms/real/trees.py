"""Bound variables and substitution in expression trees."""

from __future__ import annotations

from functools import lru_cache

from ...models.problem import TRANSCENDENTAL
from ...syntax.balls import ROOT_VARIABLE
from ...syntax.tree import (
    Call,
    Expr,
    Product,
    Sum,
    add,
    children,
    multiply,
    negate,
    rewrite,
    symbols,
    walk,
)


@lru_cache(maxsize=4096)
def free(expression: Expr) -> frozenset[str]:
    """The symbols that are not bound and have no fixed value."""
    if isinstance(expression, str):
        return frozenset() if expression in TRANSCENDENTAL else frozenset({expression})
    names = frozenset[str]().union(*map(free, children(expression)))
    if isinstance(expression, Call) and expression.name in ("CRootOf", "RootSum"):
        return names - {ROOT_VARIABLE if expression.name == "CRootOf" else root_sum(expression)[1]}
    return names


def root_sum(node: Call) -> tuple[Expr, str, Expr]:
    """The polynomial, the bound variable and the body of a RootSum."""
    variable, body = children(node.arguments[1])
    return node.arguments[0], str(variable), body


def replace(expression: Expr, old: Expr, new: Expr) -> Expr:
    return rewrite(expression, lambda node: new if node == old else node)


def subtract(left: Expr, right: Expr) -> Expr:
    return add(left, negate(right))


def summands(expression: Expr) -> list[Expr]:
    """The terms of a sum, with products multiplied into the sums in them that hold a function."""
    if isinstance(expression, Sum):
        return [part for term in expression.terms for part in summands(term)]
    if isinstance(expression, Product):
        for index, (base, exponent) in enumerate(expression.factors):
            if exponent == 1 and isinstance(base, Sum) and _has_function(base):
                rest = Product(expression.coefficient, expression.factors[:index] + expression.factors[index + 1 :])
                return [part for term in base.terms for part in summands(multiply(rest, term))]
    return [expression] if expression != 0 else []


def _has_function(expression: Expr) -> bool:
    return bool(free(expression)) and (isinstance(expression, Call) or any(map(_has_function, children(expression))))


def is_printable(expression: Expr) -> bool:
    """Whether SymPy means the same by each CRootOf: a polynomial over the rationals."""
    roots = (node for node in walk(expression) if isinstance(node, Call) and node.name == "CRootOf")
    return all(
        symbols(root) == {ROOT_VARIABLE} and not any(type(part) is Call for part in walk(root.arguments[0]))
        for root in roots
    )
