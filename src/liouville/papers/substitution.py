"""`substitutions`: changes of variable that make an elementary integrand rational (Clausen, Günther).

Each term of the integral is the integral of a rational function of its own argument, so the pairs are read off it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ..algebra.element import Element
from ..api import verdict
from ..deadline import within
from ..errors import InputError
from ..forms.algebraic import algebraic
from ..forms.logarithms import logarithms
from ..integration.integral import Integral
from ..models.decision import Branch, decide
from ..models.model import MAIN
from ..models.problem import Problem, Unsettled
from ..results import Status, as_sympy
from ..syntax.latex import latex
from ..syntax.tree import add, fresh_name
from .display import aligned
from .sheets import read_indefinite


class Substitution(NamedTuple):
    """The term r(t)·dt/dx."""

    t: Any
    r: Any


class Substitutions(tuple[Substitution, ...]):
    """Pairs (t, r) whose terms add up to the integrand."""

    __slots__ = ()

    def __str__(self) -> str:
        return "\n".join(f"t = {t}, r = {r}" for t, r in self) or "no terms"

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        import sympy

        def shown(value: Any) -> str:
            # SymPy would pass a symbol's name through as markup.
            return str(sympy.latex(value, symbol_names={symbol: latex(symbol.name) for symbol in value.free_symbols}))

        return aligned(f"t = {shown(t)} & r = {shown(r)}" for t, r in self)


def substitutions(
    f: Any, x: Any = None, *, where: Mapping[Any, Any] | None = None, timeout: float | None = None
) -> Substitutions | None:
    """Pairs (t, r) with f = Σ r(t)·dt/dx, where each r is rational; None if the integral is not elementary.

    The symbol in r is t, or if that is taken the first free one of t1, t2, … After `timeout` seconds it raises
    `TimeoutError`.

    >>> substitutions("(x - 1)/(2*(x + 2)*sqrt(x**3 - 1))")
    t = (x - 1)**2/sqrt(x**3 - 1), r = 1/(t**2 + 9)
    """
    return within(timeout, _substitutions, read_indefinite(f, x, where))


def _substitutions(problem: Problem) -> Substitutions | None:
    from .terms import merged, only_where

    try:
        decision = decide(problem)
    except Unsettled as cause:
        raise InputError(f"the outcome depends on a branch that is not settled: {cause}") from None
    status, reason = verdict(problem, decision)
    if status == Status.UNDECIDED:
        raise InputError(str(reason))
    if status == Status.NONELEMENTARY:
        return None
    name = fresh_name("t", problem.names)
    new, pairs = as_sympy(name, ()), []
    for branch in decision.branches:
        tests = [[as_sympy(side, problem.symbols) for side in test] for test in branch.tests]
        pairs += [(only_where(tests, t, r, new), r) for t, r in merged(_pairs(branch, name))]
    return Substitutions(Substitution(*pair) for pair in pairs)


def _pairs(branch: Branch, name: str) -> Iterator[tuple[Any, Any]]:
    """All that is rational in the model's own variable is one pair, and the rest of the algebraic part is another."""
    from .terms import read_off

    model, integral = branch.model, branch.integral
    speller, known = model.speller, model.problem.symbols

    def is_rational(*functions: Element) -> bool:
        return not any(map(model.functions_in, functions))

    plain = Integral(
        [part for part in integral.algebraic if is_rational(part.function)],
        [log for log in integral.logarithms if log.scale == 1 and is_rational(*log.argument.values())],
    )
    slopes = [part.value.derivative() for part in plain.algebraic] + [log.derivative for log in plain.logarithms]
    if slopes:
        in_new = speller.in_variable(name)
        yield as_sympy(speller.meanings[MAIN], known), as_sympy(in_new(sum(slopes[1:], slopes[0])), known)
    if parts := [algebraic(part, speller) for part in integral.algebraic if model.functions_in(part.function)]:
        yield as_sympy(add(*parts), known), as_sympy(1, ())
    logs = [log for log in integral.logarithms if not any(log is other for other in plain.logarithms)]
    varying = [as_sympy(symbol, known) for symbol in (model.problem.variable, *model.problem.where)]
    yield from read_off(as_sympy(add(*logarithms(logs, speller)), known), varying, as_sympy(name, ()))
