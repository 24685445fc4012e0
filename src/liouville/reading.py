"""From the arguments of the public functions to a problem."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import inf, isfinite
from typing import Any

from .errors import InputError
from .models.problem import TRANSCENDENTAL, Problem
from .syntax.parser import parse
from .syntax.source import Source
from .syntax.tree import Product, number, symbols

MINUS_INFINITY = Product(-1, (("oo", 1),))


def read(f: Any, x: Any = None, where: Mapping[Any, Any] | None = None, *, positive: Iterable[Any] = ()) -> Problem:
    known: dict[str, Any] = {}
    integrand = read_expression(f, known)
    if where is not None and not isinstance(where, Mapping):
        raise InputError('where takes names and their equations, as in {"y": "y**3 + x*y + 1"}')
    equations = {read_name(name, known): read_expression(equation, known) for name, equation in (where or {}).items()}
    limits = None
    if isinstance(x, tuple | list):
        if len(x) != 3:
            raise InputError("a definite integral takes (variable, lower limit, upper limit)")
        if equations:
            raise InputError("a definite integral cannot have `where`: an equation does not say which branch is meant")
        x, limits = x[0], (read_expression(x[1], known), read_expression(x[2], known))
    for source in (
        integrand,
        *equations.values(),
        *(end for end in limits or () if end.tree not in ("oo", MINUS_INFINITY)),
    ):
        if "oo" in symbols(source.tree):
            raise source.error("infinity can only be a limit, as oo or -oo", "oo")
    if x is None:
        names = {name for source in (integrand, *equations.values()) for name in symbols(source.tree)}
        names -= TRANSCENDENTAL | equations.keys()
        if len(names) > 1 and "x" not in names:
            raise InputError(f"say which of {', '.join(sorted(names))} is the variable")
        variable = names.pop() if len(names) == 1 else "x"
    else:
        variable = read_name(x, known)
    if variable in equations:
        raise InputError(f"{variable} is the variable, and cannot also be given by an equation")
    for end in limits or ():
        if variable in symbols(end.tree):
            raise end.error(f"a limit cannot contain the variable {variable}", variable)
    names = {read_name(name, known) for name in ([positive] if isinstance(positive, str) else positive or ())}
    names |= {name for name, symbol in known.items() if symbol.is_positive}
    return Problem(integrand, variable, equations, frozenset(names), tuple(known.values()), limits)


def read_expression(value: Any, known: dict[str, Any]) -> Source:
    """Text, a whole number or a SymPy expression. SymPy symbols are entered in `known`."""
    if isinstance(value, str):
        return parse(value)
    if type(value) is int:
        return Source(value)
    if isinstance(value, Fraction):
        return Source(number(value))
    if isinstance(value, float) and value == value:
        return Source(number(Fraction(str(value))) if isfinite(value) else "oo" if value == inf else MINUS_INFINITY)
    from .syntax.symbolic import from_sympy

    return from_sympy(value, known)


def read_name(value: Any, known: dict[str, Any]) -> str:
    name = read_expression(value, known).tree
    if not isinstance(name, str) or name in TRANSCENDENTAL:
        raise InputError(f"expected the name of a variable, not {value!r}")
    return name
