"""`doit`: the integrals inside a SymPy expression."""

from __future__ import annotations

from typing import Any

from .api import integrate
from .errors import InputError


def doit(expression: Any) -> Any:
    """The SymPy expression with each `Integral` of an algebraic function evaluated, innermost first.

    The others stay as they are, and so does an integral that diverges or is not decided.

    >>> from sympy import Integral, sin
    >>> from sympy.abc import x
    >>> doit(Integral(2*x, x) + Integral(sin(x), x))
    x**2 + Integral(sin(x), x)
    """
    import sympy

    if not isinstance(expression, sympy.Basic | sympy.MatrixBase):
        raise InputError(f"expected a SymPy expression, not {type(expression).__name__}")

    def evaluated(integral: Any) -> Any:
        value, ranges = integral.function, list(integral.limits)
        while ranges and (inner := _value(value, tuple(ranges[0]))) is not None:
            value, ranges = inner, ranges[1:]
        return sympy.Integral(value, *ranges) if ranges else value

    return expression.replace(lambda node: isinstance(node, sympy.Integral), evaluated)


def _value(integrand: Any, over: tuple[Any, ...]) -> Any:
    try:
        result = integrate(integrand, over[0] if len(over) == 1 else over)
    except InputError:
        return None
    return None if result.status in ("undecided", "divergent") else result._sympy_()
