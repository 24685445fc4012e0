"""`integrate`: read, decide, present."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .deadline import within
from .forms.answer import answer
from .forms.conditions import conditions
from .forms.reasons import explain
from .models.decision import Decision, decide
from .models.problem import Problem, Unsettled
from .reading import read
from .results import Reason, Result, Status
from .syntax.tree import call, rebuild


def integrate(f: Any, x: Any = None, *, where: Mapping[Any, Any] | None = None, timeout: float | None = None) -> Result:
    """Integrate an algebraic function, or prove that its integral is not elementary.

    `f` is text or a SymPy expression. `x` is a name or a symbol, and may be left out when `f` has one symbol, or
    one called x. `where` gives algebraic functions by their equations. After `timeout` seconds the status is
    `undecided`. Input that is malformed or not algebraic raises `InputError`.

    >>> print(integrate("(x - 1)/((x + 2)*sqrt(x**3 - 1))"))
    2*atan((x - 1)**2/(3*sqrt(x**3 - 1)))/3
    >>> integrate("1/sqrt(x**3 - 1)").reason.kind
    'first_kind'
    """
    problem = read(f, x, where)
    try:
        return within(timeout, indefinite, problem)
    except TimeoutError:
        return undecided(problem, Reason("timeout", f"The {timeout:g} seconds ran out."))


def indefinite(problem: Problem) -> Result:
    try:
        decision = decide(problem)
    except Unsettled as cause:
        return undecided(problem, Reason("branch", f"The outcome depends on a branch that is not settled: {cause}."))
    antiderivative, remainder = answer(decision)
    return Result(
        *verdict(problem, decision), antiderivative, remainder, conditions(decision, antiderivative), problem.symbols
    )


def verdict(problem: Problem, decision: Decision) -> tuple[Status, Reason | None]:
    if decision.is_elementary:
        return Status.ELEMENTARY, None
    if decision.proof is None:
        sentence = "The integral is elementary on some branches of the radicals, and they may never take the others."
        return Status.UNDECIDED, Reason("branch", sentence)
    if len(constants := decision.proof[0].model.transcendental) > 1:
        sentence = f"The integral is not elementary if {' and '.join(constants)} are unrelated, which is not known."
        return Status.UNDECIDED, Reason("transcendental", sentence)
    return Status.NONELEMENTARY, Reason(*explain(*decision.proof), problem.symbols)


def undecided(problem: Problem, reason: Reason) -> Result:
    integrand = rebuild(problem.integrand.tree)
    return Result(
        Status.UNDECIDED, reason, call("Integral", integrand, problem.variable), integrand, (), problem.symbols
    )
