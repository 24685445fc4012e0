"""The value of an expression tree as one of Arb's balls, on principal branches."""

from __future__ import annotations

from collections.abc import Mapping

from flint import acb, arb, fmpq

from .tree import Call, Expr, Product, Sum


def ball(expression: Expr, point: Mapping[str, acb]) -> acb:
    """A ball that holds the value, at Arb's current precision. Across a cut it holds both sides."""
    if isinstance(expression, str):
        if expression in point:
            return point[expression]
        return {"pi": acb.pi(), "E": acb(arb.const_e())}[expression]
    if isinstance(expression, Sum):
        return sum((ball(term, point) for term in expression.terms), acb(0))
    if isinstance(expression, Product):
        total = ball(expression.coefficient, point)
        for base, exponent in expression.factors:
            value = ball(base, point)
            total *= (value.root(exponent.denominator) if exponent.denominator > 1 else value) ** exponent.numerator
        return total
    if isinstance(expression, Call):
        argument = ball(expression.arguments[0], point)
        return acb(abs(argument)) if expression.name == "Abs" else acb(getattr(argument, expression.name)())
    return acb(fmpq(expression.numerator, expression.denominator))
