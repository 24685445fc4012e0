"""From the arguments of the public functions to a problem."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any, TypeGuard

from ..errors import InputError, Unsettled
from ..expr.functions import STEPS
from ..expr.names import unquoted
from ..expr.to_sympy import Known
from ..expr.tree import INFINITY, MINUS_INFINITY, TRANSCENDENTAL, calls_in, mentions, symbols
from .assumptions import listed, read_assumptions
from .declarations import declared_words, enter_typed, known_at_first, quoted_names, sympy_symbols
from .floats import from_number, with_all_digits
from .meaning.ambiguities import check_calls, check_names, check_real
from .meaning.branches import check_branches
from .meaning.constant_names import check_constants, is_euler, powers_of_e
from .meaning.exponents import check_powers, check_reach
from .meaning.real_functions import has_steps, lowered
from .problem import Problem, Range
from .ranges import check_order, joined
from .source import Over, Scope, Source, Statement
from .text.function_names import check_functions
from .text.statement import parse, parse_integral
from .vocabulary import NAMED_CONSTANTS, SYMPY_CONSTANTS, as_symbols

CONSTANTS = TRANSCENDENTAL | SYMPY_CONSTANTS | {"oo"}
AS_NAME = Scope(meanings=as_symbols({"E", "I", *SYMPY_CONSTANTS, *NAMED_CONSTANTS}))
TWO_INTEGRALS = (
    "this could be the Integral itself, or a further integral of it as in SymPy: "
    "for the first, give the Integral alone; for the second, write doit(Integral(that, ...))"
)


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
    given = [list(one) if _is_collection(one) else one for one in (x, *outer)]
    positive, assumed = several(positive), listed(assume)
    statement, order, equations, known, letters = _read_in_scope(f, given, where, positive, assumed)
    (integrand, names, over, _), bound, variables = statement, set(order), {*order, *equations}
    limits, ends = over[0].limits, [end for own in over for end in own.limits or ()]

    declared = {read_name(name, known) for name in positive}
    if over[1:] and (named := sorted(declared & bound)):
        raise InputError(f"`positive` is about parameters, and {named[0]} is not one: its range says what it is")
    stated = set(names).union(*(symbols(end.tree) for end in ends))
    assumptions: tuple[Source, ...] = ()
    if assumed or statement.assumed:
        assumptions = read_assumptions([*statement.assumed, *assumed], known, stated - CONSTANTS, variables)
    own = stated.union(*(symbols(source.tree) for source in assumptions))
    enter_typed(own, known)
    for source in assumptions:
        _check(source, own, variables, stated | declared | known.keys())
    sources, varying = (integrand, *equations.values()), _varying(statement, order)
    for source in (*sources, *ends):
        if source.words:
            check_functions(source.words, stated, letters)
            check_constants(source, stated, letters.union(known))
    for source in sources:
        if not limits and has_steps(source.tree):
            source.tidy()
            check_real(source)
        _check(source, names, variables, declared | known.keys(), is_algebraic=bool(equations))
    for source in varying:
        if source.calls:
            check_powers(source, bound, declared)
    check_reach(varying, {unquoted(name) for name in bound})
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
        from .sympy_input.facts import with_facts

        problem = with_facts(problem, known)
    check_branches(problem)
    return _without_facts_of(bound, problem) if problem.outer else problem


def _read_in_scope(
    f: object, given: Sequence[object], where: object, positive: Sequence[object], assumed: Sequence[object]
) -> tuple[Statement, list[str], dict[str, Source], Known, set[str]]:
    """`_read_all`, with the caller's SymPy objects and the words that are declared to be symbols.

    What e and E are, and which of SymPy's step functions are constants, may show only in a first reading.
    """
    ranges = [one if isinstance(one, list) else [one] for one in given]
    objects = sympy_symbols([f, *(part for one in ranges for part in one), *assumed])
    named = [*(part for one in ranges for part in one[:1]), *positive, *(where if isinstance(where, Mapping) else ())]
    declared = declared_words(named, assumed)
    theirs = {symbol.name for symbol in objects}
    first = Scope(meanings=as_symbols(declared | theirs))
    known = known_at_first(objects)
    statement, order, equations = _read_all(f, given, where, known, first)

    ends = [end for own in statement.over for end in own.limits or ()]
    declared.update(map(unquoted, order), *(typed.words for typed in statement.assumed))
    meanings = {**first.meanings, **as_symbols(declared & {"E", "I", *map(unquoted, order)})}
    declared |= quoted_names([statement.source, *ends, *equations.values()])
    if "e" not in declared and is_euler(statement.source, ends, {*order}, "e" in known):
        meanings["e"] = "E"
    if meanings != first.meanings or any(type(value).__name__ in STEPS for value in known.values()):
        variables = tuple(known.get(name, unquoted(name)) for name in (*order, *equations))
        scope, known = Scope(variables, bool(ends), meanings), known_at_first(objects)
        statement, order, equations = _read_all(f, given, where, known, scope)
    return statement, order, equations, known, declared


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
    if statement.over and not isinstance(f, str) and any(own is not None for own in given):
        raise InputError(TWO_INTEGRALS)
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
    source = _read_expression(value, known, AS_NAME).source
    if not isinstance(source.tree, str) or source.tree in CONSTANTS:
        raise source.error("expected the name of a variable", source.tree)
    return source.tree


def _read_integral(f: object, known: Known, scope: Scope) -> Statement:
    if isinstance(f, str):
        return parse_integral(f, scope.meanings)
    if isinstance(f, numbers.Real):
        return _read_expression(f, known, scope)
    from .sympy_input.expressions import unwrap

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
        return parse(value, scope.meanings, is_equation)
    value = with_all_digits(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and not hasattr(value, "free_symbols"):
        source = Source(from_number(value))
    else:
        from .sympy_input.expressions import from_sympy

        source = from_sympy(value, known, scope, is_equation)
    return Statement(source, symbols(source.tree))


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
        from .sympy_input.facts import names_inside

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

    Unless the source has to be algebraic, `fields` refuses the functions of the variable that it cannot take.
    """
    if source.words and (long := [name for name in names if len(name) > 1 and name not in declared]):
        check_names(source, set(long) - CONSTANTS - variables, names, variables)
    if source.calls:
        check_calls(source, variables if is_algebraic else set())
    if "oo" in names and "oo" in symbols(source.tree):
        raise source.error("infinity can only be a limit, as oo or -oo", "oo")
