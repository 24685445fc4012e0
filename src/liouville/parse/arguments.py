"""From the arguments of the public functions to a problem."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any, TypeGuard

from ..errors import InputError, Undecided
from ..expr.functions import STEP_FUNCTION_NAMES
from ..expr.names import unquote_symbol
from ..expr.to_sympy import SympyByName
from ..expr.tree import CONSTANT_SYMBOLS, INFINITY, MINUS_INFINITY, calls_in, mentions, symbols
from .assumptions import as_assumption_list, read_assumptions
from .declarations import declared_names, initial_sympy_objects, quoted_names, register_special_names, sympy_symbols
from .floats import from_number, preserve_precision
from .meaning.ambiguities import check_ambiguous_names, check_real_step_arguments, check_transcendental_calls
from .meaning.branches import check_negative_arguments
from .meaning.constant_names import check_ambiguous_constants, is_e_eulers_number, powers_of_e
from .meaning.exponents import check_ambiguous_operands, check_symbolic_powers
from .meaning.real_functions import has_step_functions, steps_as_radicals
from .problem import Problem, Range
from .ranges import check_range_order, merge_ranges
from .source import ParsedInput, RangeSpec, ReadingContext, Source
from .text.function_names import check_no_unknown_functions
from .text.statement import parse_expression, parse_integral
from .vocabulary import NAMED_CONSTANTS, SYMPY_CONSTANTS, constants_as_symbols

CONSTANT_NAMES = CONSTANT_SYMBOLS | SYMPY_CONSTANTS | {"oo"}
NAME_CONTEXT = ReadingContext(meanings=constants_as_symbols({"E", "I", *SYMPY_CONSTANTS, *NAMED_CONSTANTS}))
AMBIGUOUS_INTEGRAL = (
    "this could be the Integral itself, or a further integral of it as in SymPy: "
    "for the first, give the Integral alone; for the second, write doit(Integral(that, ...))"
)


def read_problem(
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
    positive, assumed = as_name_list(positive), as_assumption_list(assume)
    statement, order, equations, known, letters = _read_with_context(f, given, where, positive, assumed)
    (integrand, names, over, _), bound, variables = statement, set(order), {*order, *equations}
    limits, ends = over[0].limits, [end for own in over for end in own.limits or ()]

    declared = {read_name(name, known) for name in positive}
    if over[1:] and (named := sorted(declared & bound)):
        raise InputError(f"`positive` is about parameters, and {named[0]} is not one: its range says what it is")
    stated = set(names).union(*(symbols(end.tree) for end in ends))
    assumptions: tuple[Source, ...] = ()
    if assumed or statement.assumption_tokens:
        assumptions = read_assumptions(
            [*statement.assumption_tokens, *assumed], known, stated - CONSTANT_NAMES, variables
        )
    own = stated.union(*(symbols(source.tree) for source in assumptions))
    register_special_names(own, known)
    for source in assumptions:
        _check_names_and_calls(source, own, variables, stated | declared | known.keys())
    sources, varying = (integrand, *equations.values()), _varying_sources(statement, order)
    for source in (*sources, *ends):
        if source.words:
            check_no_unknown_functions(source.words, stated, letters)
            check_ambiguous_constants(source, stated, letters.union(known))
    for source in sources:
        if not limits and has_step_functions(source.tree):
            source.normalised()
            check_real_step_arguments(source)
        _check_names_and_calls(source, names, variables, declared | known.keys(), is_algebraic=bool(equations))
    for source in varying:
        if source.calls:
            check_symbolic_powers(source, bound, declared)
    check_ambiguous_operands(varying, {unquote_symbol(name) for name in bound})
    if limits:
        check_range_order(over)
    for end in ends:
        if end.tree not in (INFINITY, MINUS_INFINITY):
            _check_names_and_calls(end, names | symbols(end.tree), bound, declared | known.keys(), is_algebraic=False)
    facts = frozenset((name, "real") for source in sources for name in source.real_names)
    if equations:
        integrand, equations = (
            _without_steps_or_refuse(integrand),
            {name: _without_steps_or_refuse(source) for name, source in equations.items()},
        )
    problem = Problem(
        integrand, order[0], equations, frozenset(declared), limits=limits, facts=facts, assumptions=assumptions
    )
    if over[1:]:
        others = (Range(name, *own.limits) for name, own in zip(order[1:], over[1:]) if own.limits)
        problem = replace(problem, outer=tuple(others))
    if known:
        from .sympy_input.facts import with_sympy_facts

        problem = with_sympy_facts(problem, known)
    check_negative_arguments(problem)
    return _without_variable_facts(bound, problem) if problem.outer else problem


def _read_with_context(
    f: object, given: Sequence[object], where: object, positive: Sequence[object], assumed: Sequence[object]
) -> tuple[ParsedInput, list[str], dict[str, Source], SympyByName, set[str]]:
    """`_read_all`, with the caller's SymPy objects and the words that are declared to be symbols.

    What e and E are, and which of SymPy's step functions are constants, may show only in a first reading.
    """
    ranges = [one if isinstance(one, list) else [one] for one in given]
    objects = sympy_symbols([f, *(part for one in ranges for part in one), *assumed])
    named = [*(part for one in ranges for part in one[:1]), *positive, *(where if isinstance(where, Mapping) else ())]
    declared = declared_names(named, assumed)
    theirs = {symbol.name for symbol in objects}
    first = ReadingContext(meanings=constants_as_symbols(declared | theirs))
    known = initial_sympy_objects(objects)
    statement, order, equations = _read_integral_and_where(f, given, where, known, first)

    ends = [end for own in statement.ranges for end in own.limits or ()]
    declared.update(map(unquote_symbol, order), *(typed.tokens for typed in statement.assumption_tokens))
    meanings = {**first.meanings, **constants_as_symbols(declared & {"E", "I", *map(unquote_symbol, order)})}
    declared |= quoted_names([statement.source, *ends, *equations.values()])
    if "e" not in declared and is_e_eulers_number(statement.source, ends, {*order}, "e" in known):
        meanings["e"] = "E"
    if meanings != first.meanings or any(type(value).__name__ in STEP_FUNCTION_NAMES for value in known.values()):
        variables = tuple(known.get(name, unquote_symbol(name)) for name in (*order, *equations))
        scope, known = ReadingContext(variables, bool(ends), meanings), initial_sympy_objects(objects)
        statement, order, equations = _read_integral_and_where(f, given, where, known, scope)
    return statement, order, equations, known, declared


def _varying_sources(statement: ParsedInput, order: Sequence[str]) -> list[Source]:
    """The integrand, and the limits that are functions of outer variables."""
    if len(order) == 1:
        return [statement.source]
    inner = (end for own in statement.ranges[:-1] for end in own.limits or ())
    return [statement.source, *(end for end in inner if mentions(end.tree, order))]


def _without_variable_facts(variables: Set[str], problem: Problem) -> Problem:
    """Only its range says what a variable of a multiple integral is, whatever its symbol's assumptions are."""
    facts = frozenset(fact for fact in problem.facts if fact[0] not in variables)
    integers = tuple(values for values in problem.integers if values[0] not in variables)
    return replace(problem, positive=problem.positive - variables, facts=facts, integers=integers)


def read_indefinite(f: object, x: object, where: object = None) -> Problem:
    """`read` for a question that takes no limits and no assumptions. The problem has no step functions."""
    if isinstance(x, tuple | list) or (problem := read_problem(f, x, where)).limits:
        raise InputError("this question has no limits: give the integrand and the variable alone")
    check_transcendental_calls(problem.integrand, {problem.variable})
    for source in problem.assumptions:
        raise source.error("this question takes no assumptions", source.tree)
    return replace(problem, integrand=_without_steps_or_refuse(problem.integrand))


def with_steps_as_radicals(problem: Problem) -> Problem:
    """The problem with principal powers in place of its step functions, or Unsettled: see `lowered`."""
    integrand, limits = problem.integrand, problem.limits
    if not (has_step_functions(integrand.tree) or (limits and any(has_step_functions(end.tree) for end in limits))):
        return problem
    limits = limits and (_source_without_steps(limits[0]), _source_without_steps(limits[1]))
    return replace(problem, integrand=_source_without_steps(integrand), limits=limits)


def _source_without_steps(source: Source) -> Source:
    tree = steps_as_radicals(source.tree)
    return source if tree is source.tree else source._replace(tree=tree, calls=calls_in(tree)[::-1])


def _without_steps_or_refuse(source: Source) -> Source:
    try:
        return _source_without_steps(source)
    except Undecided as cause:
        raise source.error(str(cause), calls_in(source.tree, *STEP_FUNCTION_NAMES)[0]) from None


def _read_integral_and_where(
    f: object, given: Sequence[object], where: object, known: SympyByName, scope: ReadingContext
) -> tuple[ParsedInput, list[str], dict[str, Source]]:
    """The integral, with all its ranges and with the names in its equations too; its variables; and the equations."""
    statement = _read_integral(f, known, scope)
    if statement.ranges and not isinstance(f, str) and any(own is not None for own in given):
        raise InputError(AMBIGUOUS_INTEGRAL)
    if given[1:] and not all(map(_is_collection, given)):
        raise InputError(
            "each range is a tuple (variable, lower limit, upper limit), and a multiple integral is definite"
        )
    over = merge_ranges(statement.ranges, [_read_range(own, known, scope) for own in given])
    if over[0].limits:
        statement.source.normalised()

    if where is not None and not isinstance(where, Mapping):
        raise InputError('where takes names and their equations, as in {"y": "y**3 + x*y + 1"}')
    if where and over[0].limits:
        raise InputError("a definite integral cannot have `where`: an equation does not say which branch is meant")
    equations, names = {}, statement.names
    for name, equation in (where or {}).items():
        equations[read_name(name, known)], own = _read_expression(equation, known, scope, is_equation=True)[:2]
        names = names | own
    if not over[0].variable:
        over = [
            RangeSpec(
                _infer_variable(statement.source, names - CONSTANT_NAMES - equations.keys(), known), over[0].limits
            )
        ]
    order = [str(own.variable) for own in over]
    for variable in order:
        if variable in equations:
            raise InputError(f"{variable} is the variable, and cannot also be given by an equation")
        if variable in CONSTANT_NAMES:
            raise InputError(f"{variable} is a constant, and cannot be the variable")
    return ParsedInput(statement.source, names, tuple(over), statement.assumption_tokens), order, equations


def read_name(value: object, known: SympyByName) -> str:
    """A name given as a SymPy symbol, which is entered in `known`, or as text: perhaps that of a symbol there."""
    if isinstance(value, str):
        own = [name for name, symbol in known.items() if symbol.is_Symbol and symbol.name == value]
        if value == "x" or own:
            return value if value in known or not own else own[0]
    source = _read_expression(value, known, NAME_CONTEXT).source
    if not isinstance(source.tree, str) or source.tree in CONSTANT_NAMES:
        raise source.error("expected the name of a variable", source.tree)
    return source.tree


def _read_integral(f: object, known: SympyByName, scope: ReadingContext) -> ParsedInput:
    if isinstance(f, str):
        return parse_integral(f, scope.meanings)
    if isinstance(f, numbers.Real):
        return _read_expression(f, known, scope)
    from .sympy_input.expressions import split_sympy_integral

    integrand, over = split_sympy_integral(f)
    return _read_expression(integrand, known, scope)._replace(ranges=tuple(_read_range(x, known, scope) for x in over))


def _read_range(x: object, known: SympyByName, scope: ReadingContext) -> RangeSpec:
    """The variable and the limits that `x` gives. Either may be None."""
    if not _is_collection(x):
        return RangeSpec(None if x is None else read_name(x, known))
    if len(parts := list(x)) != 3:
        raise InputError("a definite integral takes (variable, lower limit, upper limit)")
    lower, upper = (_read_expression(end, known, scope).source for end in parts[1:])
    return RangeSpec(None if parts[0] is None else read_name(parts[0], known), (lower, upper))


def _is_collection(value: object) -> TypeGuard[Iterable[object]]:
    return value is not None and not isinstance(value, str) and isinstance(value, Iterable)


def _read_expression(
    value: object, known: SympyByName, scope: ReadingContext, is_equation: bool = False
) -> ParsedInput:
    """Text, a number or a SymPy expression. SymPy symbols are entered in `known`."""
    if isinstance(value, str):
        return parse_expression(value, scope.meanings, is_equation)
    value = preserve_precision(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and not hasattr(value, "free_symbols"):
        source = Source(from_number(value))
    else:
        from .sympy_input.expressions import from_sympy

        source = from_sympy(value, known, scope, is_equation)
    return ParsedInput(source, symbols(source.tree))


def as_name_list(names: object) -> list[Any]:
    """One name or many, or text with commas or spaces between them, as a list."""
    if names is None or isinstance(names, str):
        return [*names.replace(",", " ").split()] if names else []
    return list(names) if _is_collection(names) else [names]


def _infer_variable(source: Source, names: Set[str], known: SympyByName) -> str:
    """x, or the only name. A typed name such as ax or x2 is not taken, since it may be a slip for something in x.

    Nor is the e of e^t, or the wt of sin(wt).
    """
    if source.calls and powers_of_e(source, others := names - {"e"}):
        names = others
    if known:
        from .sympy_input.facts import candidate_variables

        names = candidate_variables(names, known)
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


def _check_names_and_calls(
    source: Source, names: Set[str], variables: Set[str], declared: Set[str], is_algebraic: bool = True
) -> None:
    """The checks that need the variable. A name that the caller has declared is above suspicion.

    Unless the source has to be algebraic, `fields` refuses the functions of the variable that it cannot take.
    """
    if source.words and (long := [name for name in names if len(name) > 1 and name not in declared]):
        check_ambiguous_names(source, set(long) - CONSTANT_NAMES - variables, names, variables)
    if source.calls:
        check_transcendental_calls(source, variables if is_algebraic else set())
    if "oo" in names and "oo" in symbols(source.tree):
        raise source.error("infinity can only be a limit, as oo or -oo", "oo")
