"""Functions of a real argument, written with principal powers: |u| is √(u²). Symbols count as real here."""

from __future__ import annotations

from fractions import Fraction

from ..syntax.tree import HALF, Call, Expr, Product, Sum, number
from .vocabulary import REAL_FUNCTIONS

NOT_REAL = "this function is read only for an argument that is plainly real; where u is real, |u| is sqrt(u^2)"


def is_real(node: Expr) -> bool:
    """True if the form of the expression shows it."""
    if isinstance(node, Sum):
        return all(map(is_real, node.terms))
    if isinstance(node, Product):
        return all(is_real(base) if type(k) is int else is_nonnegative(base) for base, k in node.factors)
    if isinstance(node, Call):
        argument = node.arguments[0]
        return is_nonnegative(argument) if node.name == "log" else node.name in REAL_FUNCTIONS and is_real(argument)
    return True


def is_nonnegative(node: Expr) -> bool:
    """True if the form of the expression shows it."""
    if isinstance(node, Sum):
        return all(map(is_nonnegative, node.terms))
    if isinstance(node, Product):
        factors = (is_real(base) if k % 2 == 0 else is_nonnegative(base) for base, k in node.factors)
        return node.coefficient >= 0 and all(factors)
    if isinstance(node, Call):
        return node.name in ("exp", "cosh") and is_real(node)
    return node in ("pi", "E") if isinstance(node, str) else node >= 0


def absolute(u: Expr) -> Expr:
    if isinstance(u, int | Fraction):
        return max(u, -u)
    return u if is_nonnegative(u) else Product(1, ((Product(1, ((u, 2),)), HALF),))


def sign(u: Expr) -> Expr:
    if isinstance(u, int | Fraction):
        return (u > 0) - (u < 0)
    return Product(1, ((u, 1), (absolute(u), -1)))


def odd_root(u: Expr, n: int) -> Expr:
    """The real n-th root, for odd n: u·(u²)^((1 − n)/2n)."""
    return Product(1, ((u, 1), (Product(1, ((u, 2),)), number(Fraction(1 - n, 2 * n)))))
