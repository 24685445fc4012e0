"""What SymPy knows of the caller's symbols and constants, as plain data, and whether they are constants at all.

Importing this module imports SymPy.
"""

from __future__ import annotations

from collections.abc import Collection, Set
from dataclasses import replace
from functools import lru_cache
from random import Random

import sympy
from sympy.core.assumptions import failing_assumptions

from ...errors import InputError
from ...expr.functions import STEP_FUNCTION_NAMES
from ...expr.to_sympy import SympyByName, using_sympy
from ...expr.tree import symbols
from ..meaning.real_functions import NOT_REAL
from ..problem import Problem
from .constants import (
    arbitrary_constants_in,
    is_arbitrary_constant,
    is_independent_constant,
    is_taken_as_real,
    may_depend_on,
    sample_constant,
)
from .expressions import register_name

SYMPY_FACTS = ("real", "negative", "nonnegative", "nonpositive")
SAMPLE_COUNT = 5
SUPPORTED_FUNCTIONS_HINT = ". An integrand may have roots, powers, step functions, and the elementary functions"


def candidate_variables(names: Set[str], known: SympyByName) -> set[str]:
    """The names that could be the variable: the a in erf(a), and both f(t) and its t."""
    inside = {name: known[name].free_symbols for name in names & known.keys() if not known[name].is_Symbol}
    kept = {name for name in names if name not in inside or is_arbitrary_constant(known[name])}
    return kept | {symbol.name for found in inside.values() for symbol in found if symbol.is_Symbol}


@using_sympy()
def with_sympy_facts(problem: Problem, known: SympyByName) -> Problem:
    """The problem with the caller's objects and what is known of them; or InputError, if they do not fit it."""
    variables = (problem.variable, *(own.variable for own in problem.outer), *problem.where)
    require_constant(problem, known, variables)
    constants = {name: value for name, value in known.items() if not value.is_Symbol and name not in variables}
    for name in problem.positive & known.keys():
        if known[name].is_positive is False:
            raise InputError(f"{name} is given as positive, but its own assumptions say that it is not")

    in_calls = {
        known.get(name) or sympy.Symbol(name) for s in problem.sources for node in s.calls for name in symbols(node)
    }
    dependent = {
        name: value
        for name, value in constants.items()
        if not is_independent_constant(value, constants.values(), in_calls)
    }
    inside = {
        part: register_name(part, known, part)
        for value in dependent.values()
        for part in (*arbitrary_constants_in(value), value)
    }
    positive = problem.positive | {name for name, value in known.items() if value.is_positive}
    problem = replace(
        problem,
        positive=positive,
        symbols=tuple(known.items()),
        facts=problem.facts
        | {(name, fact) for name in known.keys() - positive for fact in _assumed_facts(known[name])}
        | {(name, "rational") for name, value in known.items() if value.is_rational},
        integers=tuple((name, _allowed_small_integers(value)) for name, value in known.items() if value.is_integer),
        dependent=frozenset(dependent),
    )

    def draw_sample(chance: Random) -> dict[str, complex]:
        point = {part: problem.random_value(name, chance) for part, name in inside.items()}
        values = {
            name: sample_constant(value, constants.values(), point.__getitem__) for name, value in dependent.items()
        }
        return {inside[part]: drawn for part, drawn in point.items()} | values

    return replace(
        problem, samples=tuple(draw_sample(Random(seed)) for seed in range(SAMPLE_COUNT if dependent else 0))
    )


def require_constant(problem: Problem, known: SympyByName, variables: Collection[str], complaint: str = "") -> None:
    """Refuse a part such as f(x), which was given a name as if it were a constant, but depends on one of these."""
    for name in variables:
        if not is_arbitrary_constant(variable := known.get(name, sympy.Symbol(name))):
            raise InputError(f"{name} cannot be the variable: that has to be a symbol, or the like of q(t) or A[1]")
        for source in (*problem.sources, *problem.assumptions):
            for other in sorted(symbols(source.tree) & known.keys() - {name}):
                if name not in known and other.startswith(f"{name}("):
                    raise source.error(f"{name} is not {other}: for that, give the SymPy object", other)
                if not (value := known[other]).is_Symbol and may_depend_on(value, variable):
                    message = f"{complaint or other[:200] + ' cannot be taken as a function of'} {name}"
                    message += (
                        SUPPORTED_FUNCTIONS_HINT
                        if source is problem.integrand and not (complaint or problem.where)
                        else ""
                    )
                    raise source.error(NOT_REAL if type(value).__name__ in STEP_FUNCTION_NAMES else message, other)


def _assumed_facts(value: sympy.Expr) -> list[str]:
    """What a constant's assumptions say, in the words of `Problem.facts`."""
    known = [fact for fact in SYMPY_FACTS if getattr(value, f"is_extended_{fact}")]
    return known + ["complex"] * (not is_taken_as_real(value)) + ["nonreal"] * (value.is_real is False)


@lru_cache(maxsize=256)
def _allowed_small_integers(value: sympy.Expr) -> tuple[int, ...]:
    """Some values that an integer's assumptions allow: it may be even, say, or prime."""
    return tuple(n for n in range(-12, 13) if not failing_assumptions(sympy.Integer(n), **value.assumptions0))
