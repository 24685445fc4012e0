"""Conversion from and to SymPy. Importing this module imports SymPy, which is slow, so others do that lazily."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy

from ..errors import InputError
from .source import Source
from .tree import IMAGINARY, Call, Expr, Product, Sum, number


def from_sympy(expression: Any, known: dict[str, Any]) -> Source:
    """The tree of a SymPy expression. Its symbols are entered in `known` by name."""

    def refuse(message: str, part: Any) -> InputError:
        whole = str(expression)
        start = max(whole.find(str(part)), 0)
        return InputError(message, whole, start, start + len(str(part)))

    def convert(node: Any) -> Expr:
        if node.is_Rational:
            return number(Fraction(node.p, node.q))
        if node.is_Symbol:
            if node.name in ("pi", "E", "I", "oo") or known.setdefault(node.name, node) != node:
                raise refuse(f"two different things are called {node.name}", node)
            return str(node.name)
        if node in (sympy.pi, sympy.E, sympy.I):
            return IMAGINARY if node is sympy.I else str(node)
        if node in (sympy.oo, -sympy.oo):
            return "oo" if node is sympy.oo else Product(-1, (("oo", 1),))
        if node.is_Add:
            return Sum(tuple(map(convert, node.as_ordered_terms())))
        if node.is_Mul:
            return Product(1, tuple((convert(factor), 1) for factor in node.args))
        if node.is_Pow and node.exp.is_Rational:
            return Product(1, ((convert(node.base), number(Fraction(node.exp.p, node.exp.q))),))
        raise refuse("this is not an algebraic function", node)

    if not isinstance(expression, sympy.Expr):
        raise InputError(f"expected text or a SymPy expression, not {type(expression).__name__}")
    return Source(convert(expression))


def to_sympy(expression: Expr, known: Mapping[str, Any]) -> Any:
    """The SymPy expression of a tree, in the caller's own symbols where they are known."""
    if isinstance(expression, str):
        if expression in ("pi", "E", "oo", "True"):
            return {"pi": sympy.pi, "E": sympy.E, "oo": sympy.oo, "True": sympy.true}[expression]
        return known[expression] if expression in known else sympy.Symbol(expression)
    if isinstance(expression, Sum):
        return sympy.Add(*(to_sympy(term, known) for term in expression.terms))
    if isinstance(expression, Product):
        powers = (to_sympy(base, known) ** to_sympy(exponent, known) for base, exponent in expression.factors)
        return sympy.Mul(to_sympy(expression.coefficient, known), *powers)
    if isinstance(expression, Call):
        arguments = [to_sympy(argument, known) for argument in expression.arguments]
        if expression.name == "RootSum":
            # The constructor would factor the polynomial again, which is slow over parameters and radicals.
            polynomial = sympy.PurePoly(arguments[0], *arguments[1].variables)
            return sympy.RootSum.new(polynomial, arguments[1], auto=False)
        return getattr(sympy, expression.name)(*arguments)
    return sympy.Rational(expression.numerator, expression.denominator)
