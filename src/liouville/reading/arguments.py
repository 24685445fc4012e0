"""From the arguments of the public functions to a problem."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from math import isinf, isnan
from typing import Any, TypeGuard

from ..errors import InputError
from ..syntax.to_sympy import Known
from ..syntax.tree import INFINITY, MINUS_INFINITY, TRANSCENDENTAL, Expr, number, rebuild, symbols
from . import bounds
from .doubts import check_calls, check_names, warn_of_odd_roots
from .problem import Problem
from .source import Source, Statement
from .statement import parse, parse_integral

CONSTANTS = TRANSCENDENTAL | {"oo"}


def read(f: object, x: object = None, where: object = None, *, positive: object = ()) -> Problem:
    """The problem that the arguments of `integrate` state, or InputError."""
    known = _namesakes(f, *(x if isinstance(x, tuple | list) else (x,)))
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

    declared = {read_name(name, known) for name in several(positive)}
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
    if not known:
        return problem
    from .sympy_facts import with_facts

    return with_facts(problem, known)


def read_indefinite(f: object, x: object, where: object = None) -> Problem:
    """The same for a question that takes no limits."""
    if isinstance(x, tuple | list) or (problem := read(f, x, where)).limits:
        raise InputError("this question has no limits: give the integrand and the variable alone")
    return problem


def read_name(value: object, known: Known) -> str:
    """A name given as a SymPy symbol, which is entered in `known`, or as text: perhaps that of a symbol there."""
    if isinstance(value, str):
        own = [name for name, symbol in known.items() if symbol.is_Symbol and symbol.name == value]
        if value == "x" or own:
            return value if value in known or not own else own[0]
    source = _read_expression(value, known).source
    if not isinstance(source.tree, str) or source.tree in CONSTANTS:
        raise source.error("expected the name of a variable", source.tree)
    return source.tree


def _namesakes(*arguments: object) -> Known:
    """What is known before any argument is read. SymPy is not imported for text alone."""
    if not any(hasattr(argument, "free_symbols") for argument in arguments):
        return {}
    from .from_sympy import namesakes

    return namesakes(*arguments)


def _read_integral(f: object, known: Known) -> Statement:
    if isinstance(f, str):
        return parse_integral(f)
    if isinstance(f, numbers.Real):
        return _read_expression(f, known)
    from .from_sympy import unwrap

    integrand, over = unwrap(f)
    return Statement(*_read_expression(integrand, known)[:2], *_read_range(over, known))


def _read_range(x: object, known: Known) -> tuple[str | None, tuple[Source, Source] | None]:
    """The variable and the limits that `x` gives. Either may be None."""
    if not _is_collection(x):
        return None if x is None else read_name(x, known), None
    if len(parts := list(x)) != 3:
        raise InputError("a definite integral takes (variable, lower limit, upper limit)")
    lower, upper = (_read_expression(end, known).source for end in parts[1:])
    return None if parts[0] is None else read_name(parts[0], known), (lower, upper)


def _is_collection(value: object) -> TypeGuard[Iterable[object]]:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _tidy(source: Source) -> Expr:
    """The tidy tree, or InputError if tidying shows a division by zero."""
    try:
        return rebuild(source.tree)
    except ZeroDivisionError:
        raise source.error("division by zero", source.tree) from None


def _limit(end: Source) -> Source:
    """A limit in which signs before infinity, as in -minf, are taken together."""
    return end._replace(tree=tidy) if (tidy := _tidy(end)) in (INFINITY, MINUS_INFINITY) else end


def _read_expression(value: object, known: Known, is_equation: bool = False) -> Statement:
    """Text, a number or a SymPy expression. SymPy symbols are entered in `known`."""
    if isinstance(value, str):
        return parse(value, is_equation)
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and not hasattr(value, "free_symbols"):
        source = _read_number(value)
    else:
        from .from_sympy import from_sympy

        source = from_sympy(value, known, is_equation)
    return Statement(source, symbols(source.tree))


def _read_number(value: numbers.Real) -> Source:
    """A Python or NumPy number, exactly."""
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


def several(names: object) -> list[Any]:
    """One name or many, or text with commas or spaces between them, as a list."""
    if names is None or isinstance(names, str):
        return [*names.replace(",", " ").split()] if names else []
    return list(names) if _is_collection(names) else [names]


def _only_variable(names: Set[str], known: Known) -> str:
    """x, or the only name. A typed name such as ax or x2 is not taken, since it may be a slip for something in x."""
    if known:
        from .sympy_facts import names_inside

        names = names_inside(names, known)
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
