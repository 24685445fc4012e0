"""From the arguments of the public functions to a problem."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .errors import InputError
from .models.problem import TRANSCENDENTAL, Problem
from .syntax.parser import parse
from .syntax.source import Source
from .syntax.tree import symbols


def read(f: Any, x: Any = None, where: Mapping[Any, Any] | None = None) -> Problem:
    known: dict[str, Any] = {}
    integrand = read_expression(f, known)
    if where is not None and not isinstance(where, Mapping):
        raise InputError('where takes names and their equations, as in {"y": "y**3 + x*y + 1"}')
    equations = {read_name(name, known): read_expression(equation, known) for name, equation in (where or {}).items()}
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
    positive = frozenset(name for name, symbol in known.items() if symbol.is_positive)
    return Problem(integrand, variable, equations, positive, tuple(known.values()))


def read_expression(value: Any, known: dict[str, Any]) -> Source:
    """Text, a whole number or a SymPy expression. SymPy symbols are entered in `known`."""
    if isinstance(value, str):
        return parse(value)
    if type(value) is int:
        return Source(value)
    from .syntax.symbolic import from_sympy

    return from_sympy(value, known)


def read_name(value: Any, known: dict[str, Any]) -> str:
    name = read_expression(value, known).tree
    if not isinstance(name, str) or name in TRANSCENDENTAL:
        raise InputError(f"expected the name of a variable, not {value!r}")
    return name
