"""From the arguments of the public functions to a problem."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from fractions import Fraction
from math import isinf, isnan
from typing import Any, TypeGuard

from ..errors import InputError, Unsettled
from ..syntax.to_sympy import Known
from ..syntax.tree import INFINITY, MINUS_INFINITY, STEPS, TRANSCENDENTAL, calls_in, mentions, number, symbols
from . import bounds
from .assumptions import listed, read_assumptions
from .doubts import check_calls, check_names, check_real, warn_of_odd_roots
from .powers import check_euler, check_powers, check_reach, powers_of_e
from .problem import Problem, Range
from .ranges import check_order, joined
from .real_functions import has_steps, lowered
from .source import Over, Scope, Source, Statement
from .statement import parse, parse_integral

CONSTANTS = TRANSCENDENTAL | {"oo"}
NO_SCOPE = Scope()


def read(
    f: object,
    x: object = None,
    where: object = None,
    *,
    outer: Sequence[object] = (),
    positive: object = (),
    assume: object = None,
) -> Problem:
    """The problem that the arguments of `integrate` state, or InputError."""
    given, arguments = [x, *outer], [f]
    for count, one in enumerate(given):
        given[count] = one = list(one) if _is_collection(one) else one
        arguments += one if isinstance(one, list) else [one]
    arguments += (assumed := listed(assume))
    known = _namesakes(*arguments)
    statement, order, equations = _read_all(f, given, where, known, NO_SCOPE)
    # What e is, and which of SymPy's step functions are constants, is known only once the variables are.
    first = varying = _varying(statement, order)
    is_euler = "e" not in order and any(powers_of_e(source, {*order}) for source in first if source.calls)
    if is_euler or (known and any(type(value).__name__ in STEPS for value in known.values())):
        objects = tuple(known.get(name, name) for name in (*order, *equations))
        scope = Scope(objects, bool(statement.over[0].limits), is_euler)
        statement, order, equations = _read_all(f, given, where, known := _namesakes(*arguments), scope)
        varying = _varying(statement, order)
    (integrand, names, over, _), bound, variables = statement, set(order), {*order, *equations}
    limits, ends = over[0].limits, [end for own in over for end in own.limits or ()]

    declared = {read_name(name, known) for name in several(positive)}
    if over[1:] and (named := sorted(declared & bound)):
        raise InputError(f"`positive` is about parameters, and {named[0]} is not one: its range says what it is")
    assumptions: tuple[Source, ...] = ()
    if assumed or statement.assumed:
        stated = set(names).union(*(symbols(end.tree) for end in ends))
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
    for source in (*varying, *equations.values()):
        if source.odd_roots:
            warn_of_odd_roots(source, {name: own.limits for name, own in zip(order, over)})
    for source in varying:
        if source.calls:
            check_powers(source, bound, declared)
    check_reach(varying, bound)
    if limits:
        check_order(over)
    for end in ends:
        if end.tree not in (INFINITY, MINUS_INFINITY):
            _check(end, names | symbols(end.tree), bound, declared | known.keys(), is_algebraic=False)
    facts = frozenset((name, "real") for source in sources for name in source.real_names)
    if equations:
        integrand, equations = _lowered(integrand), {name: _lowered(source) for name, source in equations.items()}
    problem = Problem(
        integrand, order[0], equations, frozenset(declared), limits=limits, facts=facts, assumptions=assumptions
    )
    if over[1:]:
        others = (Range(name, *own.limits) for name, own in zip(order[1:], over[1:]) if own.limits)
        problem = replace(problem, outer=tuple(others))
    if known:
        from .sympy_facts import with_facts

        problem = with_facts(problem, known)
    return _without_facts_of(bound, problem) if problem.outer else problem


def _varying(statement: Statement, order: Sequence[str]) -> list[Source]:
    """The integrand, and the limits that are functions of outer variables."""
    if len(order) == 1:
        return [statement.source]
    inner = (end for own in statement.over[:-1] for end in own.limits or ())
    return [statement.source, *(end for end in inner if mentions(end.tree, order))]


def _without_facts_of(variables: Set[str], problem: Problem) -> Problem:
    """Only its range says what a variable of a multiple integral is, whatever its symbol's assumptions are."""
    facts = frozenset(fact for fact in problem.facts if fact[0] not in variables)
    integers = tuple(values for values in problem.integers if values[0] not in variables)
    return replace(problem, positive=problem.positive - variables, facts=facts, integers=integers)


def read_indefinite(f: object, x: object, where: object = None) -> Problem:
    """`read` for a question that takes no limits and no assumptions. The problem has no step functions."""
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
    f: object, given: Sequence[object], where: object, known: Known, scope: Scope
) -> tuple[Statement, list[str], dict[str, Source]]:
    """The integral, with all its ranges and with the names in its equations too; its variables; and the equations."""
    statement = _read_integral(f, known, scope)
    if given[1:] and not all(map(_is_collection, given)):
        raise InputError(
            "each range is a tuple (variable, lower limit, upper limit), and a multiple integral is definite"
        )
    over = joined(statement.over, [_read_range(own, known, scope) for own in given])
    if over[0].limits:
        statement.source.tidy()

    if where is not None and not isinstance(where, Mapping):
        raise InputError('where takes names and their equations, as in {"y": "y**3 + x*y + 1"}')
    if where and over[0].limits:
        raise InputError("a definite integral cannot have `where`: an equation does not say which branch is meant")
    equations, names = {}, statement.names
    for name, equation in (where or {}).items():
        equations[read_name(name, known)], own = _read_expression(equation, known, scope, is_equation=True)[:2]
        names = names | own
    if not over[0].variable:
        over = [Over(_only_variable(statement.source, names - CONSTANTS - equations.keys(), known), over[0].limits)]
    order = [str(own.variable) for own in over]
    for variable in order:
        if variable in equations:
            raise InputError(f"{variable} is the variable, and cannot also be given by an equation")
        if variable in CONSTANTS:
            raise InputError(f"{variable} is a constant, and cannot be the variable")
    return Statement(statement.source, names, tuple(over), statement.assumed), order, equations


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
    for argument in arguments:
        if hasattr(argument, "free_symbols"):
            from .from_sympy import namesakes

            return namesakes(*arguments)
    return {}


def _read_integral(f: object, known: Known, scope: Scope) -> Statement:
    if isinstance(f, str):
        return parse_integral(f, scope.is_euler)
    if isinstance(f, numbers.Real):
        return _read_expression(f, known, scope)
    from .from_sympy import unwrap

    integrand, over = unwrap(f)
    return _read_expression(integrand, known, scope)._replace(over=tuple(_read_range(x, known, scope) for x in over))


def _read_range(x: object, known: Known, scope: Scope) -> Over:
    """The variable and the limits that `x` gives. Either may be None."""
    if not _is_collection(x):
        return Over(None if x is None else read_name(x, known))
    if len(parts := list(x)) != 3:
        raise InputError("a definite integral takes (variable, lower limit, upper limit)")
    lower, upper = (_read_expression(end, known, scope).source for end in parts[1:])
    return Over(None if parts[0] is None else read_name(parts[0], known), (lower, upper))


def _is_collection(value: object) -> TypeGuard[Iterable[object]]:
    return value is not None and not isinstance(value, str) and isinstance(value, Iterable)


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
    if source.calls and powers_of_e(source, others := names - {"e"}):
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
