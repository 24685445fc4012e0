"""The papers' own questions: `decompose`, `continued_fraction`, `elementary_for` and `substitutions`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ..papers.questions import (
    as_result_for,
    continued_fraction_of,
    decomposition_of,
    if_elementary,
    integral_at_elementary_values,
)
from ..papers.results import ContinuedFraction, Decomposition, ResultFor, Substitution, Substitutions
from ..papers.unknown_constants import require_linear
from ..parse.arguments import read_indefinite, read_name, several
from ..pipeline.indefinite import unevaluated
from ..render.numerical_check import or_literally
from ..render.reasons import Explanation
from ..runtime.deadline import failure, within
from .annotations import Equations, Formula, Name, Names
from .integrate import solved


def decompose(
    f: Formula, x: Name | None = None, *, where: Equations | None = None, timeout: float | None = None
) -> Decomposition:
    """Split f into the derivative of an algebraic function and parts of the first, second and third kind.

    On y² = R, with genus g, each kind is a rational function over y: for the first a polynomial of degree below g;
    for the third a proper fraction, plus a multiple of xᵍ if R has even degree; for the second a polynomial with
    terms from xᵍ to x^(deg R − 2). That makes the split unique. After `timeout` seconds it raises `TimeoutError`.

    >>> decompose("x**3/sqrt(x**3 - 1)").first_kind
    2/(5*sqrt(x**3 - 1))
    """
    return solved(decomposition_of, read_indefinite(f, x, where), timeout)


def continued_fraction(radicand: Formula, x: Name | None = None, *, timeout: float | None = None) -> ContinuedFraction:
    """The continued fraction of the square root of a polynomial of even degree that is not a square.

    With parameters the outcome is the generic one. After `timeout` seconds it raises `TimeoutError`.

    >>> continued_fraction("x**4 + 2*x**2 + 4*x + 1").period
    4
    """
    return solved(continued_fraction_of, read_indefinite(radicand, x), timeout)


def elementary_for(
    f: Formula, x: Name | None, unknowns: Names, *, where: Equations | None = None, timeout: float | None = None
) -> ResultFor:
    """Find all values of the unknowns, in which f has to be linear, for which its integral is elementary.

    The result is the integral at those values, and has them as `values`. `nonelementary` means for no values.

    >>> elementary_for("(x + c)/sqrt(x**4 + 2*x**2 - 4*x + 1)", "x", ["c"]).values
    {c: -1/5}
    """
    problem = read_indefinite(f, x, where)
    known = dict(problem.symbols)
    given = [unknowns] if isinstance(unknowns, str) else several(unknowns)
    names = list(dict.fromkeys(read_name(name, known) for name in given))
    problem = replace(problem, symbols=tuple(known.items()))
    require_linear(problem, names)
    if known:
        from ..parse.sympy_input.facts import require_constant

        require_constant(problem, known, names, "this has to be linear in")

    def otherwise(error: Exception) -> ResultFor:
        return as_result_for(unevaluated(problem, Explanation(*failure(error))))

    return solved(partial(integral_at_elementary_values, unknowns=names), problem, timeout, otherwise)


def substitutions(
    f: Formula, x: Name | None = None, *, where: Equations | None = None, timeout: float | None = None
) -> Substitutions | None:
    """Pairs (t, r) with f = Σ r(t)·dt/dx, where each r is rational; None if the integral is not elementary.

    The symbol in r is t, or if that is taken the first free one of t1, t2, … After `timeout` seconds it raises
    `TimeoutError`, and if the integral is undecided for another reason, `InputError`.

    >>> substitutions("(x - 1)/(2*(x + 2)*sqrt(x**3 - 1))")
    t = (x - 1)**2/sqrt(x**3 - 1), r = 1/(t**2 + 9)
    """
    from ..papers.rationalising import in_symbols, pairs

    problem = read_indefinite(f, x, where)
    # A child imports SymPy as it loads `pairs`, which is before its time starts.
    found = within(timeout, or_literally, if_elementary, problem.without_symbols(), pairs)
    return None if found is None else Substitutions(Substitution(*in_symbols(pair, problem.symbols)) for pair in found)
