"""The papers' own questions: `decompose`, `continued_fraction`, `elementary_for` and `substitutions`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ..papers.questions import (
    as_result_for,
    ask_if_elementary,
    continued_fraction_of,
    decomposition_of,
    integral_at_elementary_values,
)
from ..papers.results import ContinuedFraction, Decomposition, ResultFor, Substitution, Substitutions
from ..papers.unknown_constants import require_linear
from ..parse.arguments import as_name_list, read_indefinite, read_name
from ..pipeline.indefinite import undecided_result
from ..render.numerical_check import or_literally
from ..render.reasons import Explanation
from ..runtime.deadline import describe_child_failure, run_with_timeout
from .annotations import EquationsLike, ExpressionLike, NameLike, NamesLike
from .integrate import solve_within_timeout


def decompose(
    f: ExpressionLike, x: NameLike | None = None, *, where: EquationsLike | None = None, timeout: float | None = None
) -> Decomposition:
    """Split f into the derivative of an algebraic function and parts of the first, second and third kind.

    On y² = R, with genus g, each kind is a rational function over y: for the first a polynomial of degree below g;
    for the third a proper fraction, plus a multiple of xᵍ if R has even degree; for the second a polynomial with
    terms from xᵍ to x^(deg R − 2). That makes the split unique. After `timeout` seconds it raises `TimeoutError`.

    >>> decompose("x**3/sqrt(x**3 - 1)").first_kind
    2/(5*sqrt(x**3 - 1))
    """
    return solve_within_timeout(decomposition_of, read_indefinite(f, x, where), timeout)


def continued_fraction(
    radicand: ExpressionLike, x: NameLike | None = None, *, timeout: float | None = None
) -> ContinuedFraction:
    """Return the continued fraction of the square root of a polynomial of even degree that is not a square.

    With parameters the outcome is the generic one. After `timeout` seconds it raises `TimeoutError`.

    >>> continued_fraction("x**4 + 2*x**2 + 4*x + 1").period
    4
    """
    return solve_within_timeout(continued_fraction_of, read_indefinite(radicand, x), timeout)


def elementary_for(
    f: ExpressionLike,
    x: NameLike | None,
    unknowns: NamesLike,
    *,
    where: EquationsLike | None = None,
    timeout: float | None = None,
) -> ResultFor:
    """Find all values of the unknowns, in which f has to be linear, for which its integral is elementary.

    The result is the integral at those values, and has them as `values`. `nonelementary` means for no values.

    >>> elementary_for("(x + c)/sqrt(x**4 + 2*x**2 - 4*x + 1)", "x", ["c"]).values
    {c: -1/5}
    """
    problem = read_indefinite(f, x, where)
    sympy_by_name = dict(problem.symbols)
    unknown_list = [unknowns] if isinstance(unknowns, str) else as_name_list(unknowns)
    names = list(dict.fromkeys(read_name(name, sympy_by_name) for name in unknown_list))
    problem = replace(problem, symbols=tuple(sympy_by_name.items()))
    require_linear(problem, names)
    if sympy_by_name:
        from ..parse.sympy_input.facts import require_constant

        require_constant(problem, sympy_by_name, names, "this has to be linear in")

    def timed_out(error: Exception) -> ResultFor:
        """Return the `undecided` result for work that ran out of time or memory, or whose process died."""
        return as_result_for(undecided_result(problem, Explanation(*describe_child_failure(error))))

    return solve_within_timeout(partial(integral_at_elementary_values, unknowns=names), problem, timeout, timed_out)


def substitutions(
    f: ExpressionLike, x: NameLike | None = None, *, where: EquationsLike | None = None, timeout: float | None = None
) -> Substitutions | None:
    """Return pairs (t, r) with f = Σ r(t)·dt/dx, where each r is rational; or None if the integral is not elementary.

    The symbol in r is t, or if that is taken the first free one of t1, t2, … After `timeout` seconds it raises
    `TimeoutError`, and if the integral is undecided for another reason, `InputError`.

    >>> substitutions("(x - 1)/(2*(x + 2)*sqrt(x**3 - 1))")
    t = (x - 1)**2/sqrt(x**3 - 1), r = 1/(t**2 + 9)
    """
    from ..papers.rationalising import pair_in_user_symbols, rationalising_pairs

    problem = read_indefinite(f, x, where)
    # A child imports SymPy as it loads `rationalising_pairs`, which is before its time starts.
    pairs = run_with_timeout(
        timeout, or_literally, ask_if_elementary, problem.without_sympy_symbols(), rationalising_pairs
    )
    if pairs is None:
        return None
    return Substitutions(Substitution(*pair_in_user_symbols(pair, problem.symbols)) for pair in pairs)
