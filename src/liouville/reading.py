"""From the arguments of the public functions to a problem."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from fractions import Fraction
from math import isinf, isnan
from typing import Any

from .errors import InputError
from .models.constants import check_calls
from .models.problem import TRANSCENDENTAL, Problem
from .syntax import bounds
from .syntax.doubts import check_names, warn_of_odd_roots
from .syntax.source import Source
from .syntax.statement import Statement, parse, parse_integral
from .syntax.tree import INFINITY, MINUS_INFINITY, Expr, number, rebuild, symbols

CONSTANTS = TRANSCENDENTAL | {"oo"}


def read(f: Any, x: Any = None, where: Mapping[Any, Any] | None = None, *, positive: Iterable[Any] = ()) -> Problem:
    """The problem that the arguments of `integrate` state, or InputError."""
    known: dict[str, Any] = {}
    statement = _read_integral(f, known)
    variable, limits = _read_range(x, known)
    if statement.variable is not None and variable not in (None, statement.variable):
        raise InputError(f"the integral is over {statement.variable}, but the variable is given as {variable}")
    if statement.limits and limits:
        raise InputError("the limits are given twice")
    variable, limits = variable or statement.variable, limits or statement.limits
    if limits:
        _tidy(statement.source)
        limits = _limit(limits[0]), _limit(limits[1])

    if where is not None and not isinstance(where, Mapping):
        raise InputError('where takes names and their equations, as in {"y": "y**3 + x*y + 1"}')
    if where and limits:
        raise InputError("a definite integral cannot have `where`: an equation does not say which branch is meant")
    equations, names = {}, statement.names
    for name, equation in (where or {}).items():
        equations[read_name(name, known)], own, _, _ = _read_expression(equation, known, is_equation=True)
        names = names | own
    variable = variable or _only_variable(names - CONSTANTS - equations.keys(), known)
    if variable in equations:
        raise InputError(f"{variable} is the variable, and cannot also be given by an equation")
    if variable in CONSTANTS:
        raise InputError(f"{variable} is a constant, and cannot be the variable")

    declared = {read_name(name, known) for name in _several(positive)}
    for source in (statement.source, *equations.values()):
        _check(source, names, {variable, *equations}, declared | known.keys())
        if source.odd_roots:
            warn_of_odd_roots(source, variable, limits)
    for end in limits or ():
        if variable in (own := symbols(end.tree)):
            raise end.error(f"a limit cannot contain the variable {variable}", variable)
        if end.tree not in (INFINITY, MINUS_INFINITY):
            _check(end, names | own, {variable}, declared | known.keys())
    sources = (statement.source, *equations.values())
    facts = frozenset((name, "real") for source in sources for name in source.real_names)
    problem = Problem(statement.source, variable, equations, frozenset(declared), limits=limits, facts=facts)
    return _with_assumptions(problem, known) if known else problem


def _with_assumptions(problem: Problem, known: dict[str, Any]) -> Problem:
    """The problem with the caller's SymPy symbols, and with what they say as plain data."""
    from .syntax.symbolic import facts, small_integers

    for name in problem.positive & known.keys():
        if known[name].is_positive is False:
            raise InputError(f"{known[name].name} is given as positive, but its own assumptions say that it is not")
    positive = problem.positive | {name for name, symbol in known.items() if symbol.is_positive}
    return replace(
        problem,
        positive=positive,
        symbols=tuple(known.values()),
        facts=problem.facts | {(name, fact) for name in known.keys() - positive for fact in facts(known[name])},
        integers=tuple((name, small_integers(symbol)) for name, symbol in known.items() if symbol.is_integer),
    )


def read_name(value: Any, known: dict[str, Any]) -> str:
    """A name given as text or as a SymPy symbol, which is entered in `known`."""
    if isinstance(value, str) and value == "x":
        return "x"
    source = _read_expression(value, known).source
    if not isinstance(source.tree, str) or source.tree in CONSTANTS:
        raise source.error("expected the name of a variable", source.tree)
    return source.tree


def _read_integral(f: Any, known: dict[str, Any]) -> Statement:
    if isinstance(f, str):
        return parse_integral(f)
    if isinstance(f, numbers.Real):
        return _read_expression(f, known)
    from .syntax.symbolic import unwrap

    integrand, over = unwrap(f)
    return Statement(*_read_expression(integrand, known)[:2], *_read_range(over, known))


def _read_range(x: Any, known: dict[str, Any]) -> tuple[str | None, tuple[Source, Source] | None]:
    if x is None or isinstance(x, str) or not isinstance(x, Iterable):
        return None if x is None else read_name(x, known), None
    if len(parts := list(x)) != 3:
        raise InputError("a definite integral takes (variable, lower limit, upper limit)")
    lower, upper = (_read_expression(end, known).source for end in parts[1:])
    return None if parts[0] is None else read_name(parts[0], known), (lower, upper)


def _tidy(source: Source) -> Expr:
    try:
        return rebuild(source.tree)
    except ZeroDivisionError:
        raise source.error("division by zero", source.tree) from None


def _limit(end: Source) -> Source:
    """A limit in which signs before infinity, as in -minf, are taken together."""
    return end._replace(tree=tidy) if (tidy := _tidy(end)) in (INFINITY, MINUS_INFINITY) else end


def _read_expression(value: Any, known: dict[str, Any], is_equation: bool = False) -> Statement:
    """Text, a number or a SymPy expression. SymPy symbols are entered in `known`."""
    if isinstance(value, str):
        return parse(value, is_equation)
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and not hasattr(value, "free_symbols"):
        source = _read_number(value)
    else:
        from .syntax.symbolic import from_sympy

        is_equality = is_equation and getattr(value, "is_Equality", False) is True
        source = from_sympy(value.lhs - value.rhs if is_equality else value, known)
    return Statement(source, symbols(source.tree))


def _read_number(value: numbers.Real) -> Source:
    if isinstance(value, numbers.Rational):
        if bounds.digits(exact := number(Fraction(int(value.numerator), int(value.denominator)))) >= bounds.MAX_DIGITS:
            raise InputError(bounds.TOO_MANY_DIGITS)
        return Source(exact)
    if isnan(value):
        raise InputError("nan is not a number")
    if (isinf(value) or not float(value)) and value != float(value):
        raise InputError("this number is out of a float's range: give it as text or as a SymPy number")
    if isinf(value):
        return Source(MINUS_INFINITY if value < 0 else INFINITY)
    return Source(bounds.from_float(float(value)))


def _several(names: Any) -> Iterable[Any]:
    if names is None or isinstance(names, str):
        return names.replace(",", " ").split() if names else ()
    return names if isinstance(names, (tuple, Iterable)) else [names]


def _only_variable(names: Set[str], known: Mapping[str, Any]) -> str:
    """x, or the only name. A typed name such as ax or x2 is not taken, since it may be a slip for something in x."""
    if (
        "x" in names
        or not names
        or any(re.fullmatch(r"(?!xi)\w*x[A-Za-z]*[2-9]?", name) for name in names - known.keys())
    ):
        return "x"
    if len(names) > 1:
        raise InputError(f"say which of {', '.join(sorted(names))} is the variable")
    return next(iter(names))


def _check(source: Source, names: Set[str], variables: Set[str], declared: Set[str]) -> None:
    """The checks that need the variable. A name that the caller has declared is above suspicion."""
    if source.words and (long := [name for name in names if len(name) > 1 and name not in declared]):
        check_names(source, set(long) - CONSTANTS - variables, names, variables)
    if source.calls:
        check_calls(source, variables)
    if "oo" in names and "oo" in symbols(source.tree):
        raise source.error("infinity can only be a limit, as oo or -oo", "oo")
