"""From the arguments of the public functions to a problem."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from fractions import Fraction
from math import isinf, isnan
from typing import Any, TypeGuard

from ..errors import InputError, Unsettled
from ..syntax.to_sympy import Known
from ..syntax.tree import INFINITY, MINUS_INFINITY, STEPS, TRANSCENDENTAL, calls_in, number, symbols
from . import bounds
from .assumptions import listed, read_assumptions
from .doubts import check_calls, check_names, check_real, warn_of_odd_roots
from .powers import check_euler, check_powers, check_reach, powers_of_e
from .problem import Problem
from .real_functions import has_steps, lowered
from .source import Scope, Source, Statement
from .statement import parse, parse_integral

CONSTANTS = TRANSCENDENTAL | {"oo"}
NO_SCOPE = Scope()


def read(f: object, x: object = None, where: object = None, *, positive: object = (), assume: object = None) -> Problem:
    """The problem that the arguments of `integrate` state, or InputError."""
    x, assumed = list(x) if _is_collection(x) else x, listed(assume)
    arguments = f, *(x if isinstance(x, list) else (x,)), *assumed
    known = _namesakes(*arguments)
    statement, variable, equations = _read_all(f, x, where, known, NO_SCOPE)
    # What e is, and which of SymPy's step functions are constants, is known only once the variable is.
    first, is_euler = statement.source, variable != "e" and bool(powers_of_e(statement.source, {variable}))
    if is_euler or (known and any(type(value).__name__ in STEPS for value in known.values())):
        scope = Scope(tuple(known.get(name, name) for name in (variable, *equations)), bool(statement.limits), is_euler)
        statement, variable, equations = _read_all(f, x, where, known := _namesakes(*arguments), scope)
    integrand, names, limits, variables = statement.source, statement.names, statement.limits, {variable, *equations}

    declared = {read_name(name, known) for name in several(positive)}
    assumptions: tuple[Source, ...] = ()
    if assumed or statement.assumed:
        stated = set(names).union(*(symbols(end.tree) for end in limits or ()))
        assumptions = read_assumptions([*statement.assumed, *assumed], known, stated - CONSTANTS, variables)
        own = stated.union(*(symbols(source.tree) for source in assumptions))
        for source in assumptions:
            _check(source, own, variables, stated | declared | known.keys())
    if is_euler:
        check_euler(first, variables, declared.union(known, *(symbols(source.tree) for source in assumptions)))
    sources = (integrand, *equations.values())
    for source in sources:
        if not limits and has_steps(source.tree):
            source.tidy()
            check_real(source)
        _check(source, names, variables, declared | known.keys(), is_algebraic=bool(equations))
        if source.odd_roots:
            warn_of_odd_roots(source, variable, limits)
    check_powers(integrand, variable, declared)
    check_reach(integrand, variable)
    for end in limits or ():
        if variable in (own := symbols(end.tree)):
            raise end.error(f"a limit cannot contain the variable {variable}", variable)
        if end.tree not in (INFINITY, MINUS_INFINITY):
            _check(end, names | own, {variable}, declared | known.keys())
    facts = frozenset((name, "real") for source in sources for name in source.real_names)
    if equations:
        integrand, equations = _lowered(integrand), {name: _lowered(source) for name, source in equations.items()}
    problem = Problem(
        integrand, variable, equations, frozenset(declared), limits=limits, facts=facts, assumptions=assumptions
    )
    if not known:
        return problem
    from .sympy_facts import with_facts

    return with_facts(problem, known)


def read_indefinite(f: object, x: object, where: object = None) -> Problem:
    """The same for a question that takes no limits and no assumptions. It has no step functions."""
    if isinstance(x, tuple | list) or (problem := read(f, x, where)).limits:
        raise InputError("this question has no limits: give the integrand and the variable alone")
    check_calls(problem.integrand, {problem.variable})
    for source in problem.assumptions:
        raise source.error("this question takes no assumptions", source.tree)
    return replace(problem, integrand=_lowered(problem.integrand))


def algebraic(problem: Problem) -> Problem:
    """The problem with principal powers in place of its step functions, or Unsettled: see `lowered`."""
    integrand, limits = problem.integrand, problem.limits
    if not (has_steps(integrand.tree) or (limits and any(has_steps(end.tree) for end in limits))):
        return problem
    limits = limits and (_without_steps(limits[0]), _without_steps(limits[1]))
    return replace(problem, integrand=_without_steps(integrand), limits=limits)


def _without_steps(source: Source) -> Source:
    tree = lowered(source.tree)
    return source if tree is source.tree else source._replace(tree=tree, calls=calls_in(tree)[::-1])


def _lowered(source: Source) -> Source:
    try:
        return _without_steps(source)
    except Unsettled as cause:
        raise source.error(str(cause), calls_in(source.tree, *STEPS)[0]) from None


def _read_all(
    f: object, x: object, where: object, known: Known, scope: Scope
) -> tuple[Statement, str, dict[str, Source]]:
    """The integral, with its limits and with the names in its equations too; the variable; and the equations."""
    statement = _read_integral(f, known, scope)
    variable, limits = _read_range(x, known, scope)
    if statement.variable is not None and variable not in (None, statement.variable):
        raise InputError(f"the integral is over {statement.variable}, but the variable is given as {variable}")
    if statement.limits and limits:
        raise InputError("the limits are given twice")
    variable, limits = variable or statement.variable, limits or statement.limits
    if limits:
        statement.source.tidy()
        limits = _limit(limits[0]), _limit(limits[1])

    if where is not None and not isinstance(where, Mapping):
        raise InputError('where takes names and their equations, as in {"y": "y**3 + x*y + 1"}')
    if where and limits:
        raise InputError("a definite integral cannot have `where`: an equation does not say which branch is meant")
    equations, names = {}, statement.names
    for name, equation in (where or {}).items():
        equations[read_name(name, known)], own = _read_expression(equation, known, scope, is_equation=True)[:2]
        names = names | own
    variable = variable or _only_variable(statement.source, names - CONSTANTS - equations.keys(), known)
    if variable in equations:
        raise InputError(f"{variable} is the variable, and cannot also be given by an equation")
    if variable in CONSTANTS:
        raise InputError(f"{variable} is a constant, and cannot be the variable")
    return Statement(statement.source, names, variable, limits, statement.assumed), variable, equations


def read_name(value: object, known: Known) -> str:
    """A name given as a SymPy symbol, which is entered in `known`, or as text: perhaps that of a symbol there."""
    if isinstance(value, str):
        own = [name for name, symbol in known.items() if symbol.is_Symbol and symbol.name == value]
        if value == "x" or own:
            return value if value in known or not own else own[0]
    source = _read_expression(value, known, NO_SCOPE).source
    if not isinstance(source.tree, str) or source.tree in CONSTANTS:
        raise source.error("expected the name of a variable", source.tree)
    return source.tree


def _namesakes(*arguments: object) -> Known:
    """What is known before any argument is read. SymPy is not imported for text alone."""
    if not any(hasattr(argument, "free_symbols") for argument in arguments):
        return {}
    from .from_sympy import namesakes

    return namesakes(*arguments)


def _read_integral(f: object, known: Known, scope: Scope) -> Statement:
    if isinstance(f, str):
        return parse_integral(f, scope.is_euler)
    if isinstance(f, numbers.Real):
        return _read_expression(f, known, scope)
    from .from_sympy import unwrap

    integrand, over = unwrap(f)
    return Statement(*_read_expression(integrand, known, scope)[:2], *_read_range(over, known, scope))


def _read_range(x: object, known: Known, scope: Scope) -> tuple[str | None, tuple[Source, Source] | None]:
    """The variable and the limits that `x` gives. Either may be None."""
    if not _is_collection(x):
        return None if x is None else read_name(x, known), None
    if len(parts := list(x)) != 3:
        raise InputError("a definite integral takes (variable, lower limit, upper limit)")
    lower, upper = (_read_expression(end, known, scope).source for end in parts[1:])
    return None if parts[0] is None else read_name(parts[0], known), (lower, upper)


def _is_collection(value: object) -> TypeGuard[Iterable[object]]:
    return value is not None and not isinstance(value, str) and isinstance(value, Iterable)


def _limit(end: Source) -> Source:
    """A limit in which signs before infinity, as in -minf, are taken together."""
    return end._replace(tree=tidy) if (tidy := end.tidy()) in (INFINITY, MINUS_INFINITY) else end


def _read_expression(value: object, known: Known, scope: Scope, is_equation: bool = False) -> Statement:
    """Text, a number or a SymPy expression. SymPy symbols are entered in `known`."""
    if isinstance(value, str):
        return parse(value, is_equation, scope.is_euler)
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and not hasattr(value, "free_symbols"):
        source = _read_number(value)
    else:
        from .from_sympy import from_sympy

        source = from_sympy(value, known, scope, is_equation)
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


def _only_variable(source: Source, names: Set[str], known: Known) -> str:
    """x, or the only name. A typed name such as ax or x2 is not taken, since it may be a slip for something in x.

    Nor is the e of e^t, or the wt of sin(wt).
    """
    if powers_of_e(source, others := names - {"e"}):
        names = others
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
    name = next(iter(names))
    is_slip = source.words and re.fullmatch("[A-Za-z]t", name) and any(name in symbols(node) for node in source.calls)
    return "t" if is_slip else name


def _check(source: Source, names: Set[str], variables: Set[str], declared: Set[str], is_algebraic: bool = True) -> None:
    """The checks that need the variable. A name that the caller has declared is above suspicion.

    Unless the source has to be algebraic, `models.parts` refuses the functions of the variable that it cannot take.
    """
    if source.words and (long := [name for name in names if len(name) > 1 and name not in declared]):
        check_names(source, set(long) - CONSTANTS - variables, names, variables)
    if source.calls:
        check_calls(source, variables if is_algebraic else set())
    if "oo" in names and "oo" in symbols(source.tree):
        raise source.error("infinity can only be a limit, as oo or -oo", "oo")
