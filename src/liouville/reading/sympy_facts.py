"""What SymPy knows of the caller's symbols and constants, as plain data, and whether they are constants at all.

Importing this module imports SymPy.
"""

from __future__ import annotations

import cmath
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from functools import lru_cache
from random import Random

import sympy
from sympy.core.assumptions import failing_assumptions

from ..errors import InputError
from ..syntax.to_sympy import Known, using_sympy
from ..syntax.tree import symbols
from .from_sympy import arbitrary_parts, is_arbitrary, is_taken_as_real, name_of
from .problem import Problem
from .real_functions import NOT_REAL

FACTS = ("real", "negative", "nonnegative", "nonpositive")
SAMPLES = 5
# None of these is an algebraic function of its argument.
SPECIAL = {"erf", "erfc", "erfi", "Ei", "Si", "Ci", "Shi", "Chi", "li", "zeta", "LambertW", "airyai", "airybi"}
SPECIAL |= {"acot", "asec", "acsc", "acoth", "asech", "acsch", "sinc", "elliptic_k", "elliptic_e", "factorial"}
BESSEL = (sympy.besselj, sympy.bessely, sympy.besseli, sympy.besselk)


def names_inside(names: Set[str], known: Known) -> set[str]:
    """The names that could be the variable: the a in erf(a), and both f(t) and its t."""
    inside = {name: known[name].free_symbols for name in names & known.keys() if not known[name].is_Symbol}
    kept = {name for name in names if name not in inside or is_arbitrary(known[name])}
    return kept | {symbol.name for found in inside.values() for symbol in found if symbol.is_Symbol}


@using_sympy()
def with_facts(problem: Problem, known: Known) -> Problem:
    """The problem with the caller's objects and what is known of them; or InputError, if they do not fit it."""
    _require_constant(problem, known)
    variables = {problem.variable, *problem.where}
    constants = {name: value for name, value in known.items() if not value.is_Symbol and name not in variables}
    for name in problem.positive & known.keys():
        if known[name].is_positive is False:
            raise InputError(f"{name} is given as positive, but its own assumptions say that it is not")

    in_calls = {
        known.get(name) or sympy.Symbol(name) for s in problem.sources for node in s.calls for name in symbols(node)
    }
    dependent = {name: value for name, value in constants.items() if not _is_free(value, constants.values(), in_calls)}
    inside = {part: name_of(part, known, part) for value in dependent.values() for part in arbitrary_parts(value)}
    positive = problem.positive | {name for name, value in known.items() if value.is_positive}
    problem = replace(
        problem,
        positive=positive,
        symbols=tuple(known.items()),
        facts=problem.facts | {(name, fact) for name in known.keys() - positive for fact in _facts(known[name])},
        integers=tuple((name, _small_integers(value)) for name, value in known.items() if value.is_integer),
        dependent=frozenset(dependent),
    )
    samples = (_sample(problem, inside, dependent, Random(seed)) for seed in range(SAMPLES if dependent else 0))
    return replace(problem, samples=tuple(samples))


def _require_constant(problem: Problem, known: Known) -> None:
    """Refuse a part such as f(x), which was given a name as if it were a constant, but depends on the variable."""
    variables = {name: known.get(name) for name in (problem.variable, *problem.where)}
    for name, variable in variables.items():
        if variable is not None and not is_arbitrary(variable):
            raise InputError(f"{name} cannot be the variable: that has to be a symbol, or the like of q(t) or A[1]")
        for source in problem.sources:
            for other in sorted(symbols(source.tree) & known.keys() - variables.keys()):
                if not (value := known[other]).is_Symbol and _depends(value, name, variable):
                    is_real_function = isinstance(value, sympy.Abs | sympy.sign)
                    message = NOT_REAL if is_real_function else f"this is not an algebraic function of {name}"
                    raise source.error(message, other)


def _depends(constant: sympy.Expr, name: str, variable: sympy.Expr | None) -> bool:
    """As in mechanics, and in SymPy's own derivatives, q′(t) does not depend on q(t)."""
    if variable is None:
        return any(getattr(symbol, "name", None) == name for symbol in constant.free_symbols)
    if variable.is_Symbol:
        return any(symbol == variable or str(symbol) == str(variable) for symbol in constant.free_symbols)
    others = [part for part in constant.atoms(sympy.Derivative) if part != variable and is_arbitrary(part)]
    return bool(constant.xreplace({part: sympy.Dummy() for part in others}).has(variable))


def _is_free(value: sympy.Expr, constants: Iterable[sympy.Expr], in_calls: Set[sympy.Expr]) -> bool:
    """Whether a constant is known to be algebraically independent of all the others.

    An arbitrary one is, unless it may be another in disguise, as f(a·(b + 1)) is f(a·b + a). So is a special function
    of a symbol that stands in no other function.
    """
    others = [other for other in constants if other != value]
    if is_arbitrary(value):
        head = value.expr if isinstance(value, sympy.Derivative) else value
        alike = [part for other in others for part in other.atoms(type(head))]
        arguments = (part for like in (head, *alike) for part in like.args)
        is_plain = all(part.is_Atom or isinstance(part, sympy.IndexedBase | sympy.MatrixSymbol) for part in arguments)
        return is_plain or not alike
    is_bessel = isinstance(value, BESSEL) and value.order.is_Rational
    if not (is_bessel or (type(value).__name__ in SPECIAL and len(value.args) == 1)):
        return False
    own = value.args[-1]
    return bool(own.is_Symbol and own not in in_calls and all(is_arbitrary(o) or not o.has(own) for o in others))


def _facts(value: sympy.Expr) -> list[str]:
    """What a constant's assumptions say, in the words of `Problem.facts`."""
    known = [fact for fact in FACTS if getattr(value, f"is_extended_{fact}")]
    return known + ["complex"] * (not is_taken_as_real(value)) + ["nonreal"] * (value.is_real is False)


@lru_cache(maxsize=256)
def _small_integers(value: sympy.Expr) -> tuple[int, ...]:
    """Some values that an integer's assumptions allow: it may be even, say, or prime."""
    return tuple(n for n in range(-12, 13) if not failing_assumptions(sympy.Integer(n), **value.assumptions0))


def _sample(problem: Problem, inside: Mapping[sympy.Expr, str], dependent: Known, chance: Random) -> dict[str, complex]:
    """Values that the assumptions allow for the arbitrary parts, and those that the dependent constants then have."""
    point = {part: problem.draw(name, chance) for part, name in inside.items()}
    found: dict[str, complex] = {inside[part]: drawn for part, drawn in point.items()}
    for name, value in dependent.items():
        if is_arbitrary(value):
            found[name] = cmath.nan
        elif not value.has(sympy.Sum, sympy.Product, sympy.Integral, sympy.Limit):
            found[name] = _number(value, point)
        else:
            # These could take for ever. One with an arbitrary function in it can have any value.
            is_open = not all(part.is_Symbol for part in arbitrary_parts(value))
            found[name] = problem.draw(name, chance) if is_open else cmath.nan
    return found


def _number(value: sympy.Expr, point: Mapping[sympy.Expr, float]) -> complex:
    """The value at a point, or nan if SymPy has none to give."""
    numbers = {part: sympy.Integer(at) if isinstance(at, int) else sympy.Float(at, 30) for part, at in point.items()}
    try:
        return complex(value.xreplace(numbers).evalf(30, strict=True))
    except Exception:  # each of SymPy's functions fails in its own way
        return cmath.nan
