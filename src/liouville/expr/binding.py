"""The variables that RootSum and CRootOf bind, and substitution in trees."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

from .tree import (
    CONSTANT_SYMBOLS,
    KEYWORDS,
    ROOT_VARIABLE,
    Call,
    Expr,
    as_product,
    calls_in,
    children,
    multiply_powers,
    radicands,
    rebuild,
    rewrite,
    symbols,
)


@lru_cache(maxsize=4096)
def free(expression: Expr) -> frozenset[str]:
    """The symbols that are not bound and have no fixed value."""
    if isinstance(expression, str):
        return frozenset() if expression in CONSTANT_SYMBOLS or expression in KEYWORDS else frozenset({expression})
    names = frozenset[str]().union(*map(free, children(expression)))
    if isinstance(expression, Call) and expression.name in ("CRootOf", "RootSum"):
        return names - {ROOT_VARIABLE if expression.name == "CRootOf" else unpack_root_sum(expression)[1]}
    return names


def varying_factor(term: Expr, x: str) -> Expr:
    """The product of a term's factors that hold a symbol."""
    return multiply_powers(1, [(base, k) for base, k in as_product(term)[1] if x in free(base)])


def unpack_root_sum(node: Call) -> tuple[Expr, str, Expr]:
    """The polynomial, the bound variable and the body of a RootSum."""
    variable, body = children(node.arguments[1])
    return node.arguments[0], str(variable), body


def replace_node(expression: Expr, old: Expr, new: Expr) -> Expr:
    return rewrite(expression, lambda node: new if node == old else node)


def substituted(expression: Expr, values: Mapping[str, Expr]) -> Expr:
    """The tidy tree with values in place of some symbols, all at once."""
    return rebuild(expression, lambda name: values.get(name, name))


def has_only_rational_rootofs(expression: Expr) -> bool:
    """Whether SymPy means the same by each CRootOf: a polynomial over the rationals."""
    roots = calls_in(expression, "CRootOf")
    return all(
        symbols(root) == {ROOT_VARIABLE} and not (calls_in(root.arguments[0]) or radicands(root)) for root in roots
    )
