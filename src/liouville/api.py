"""`integrate`: read, decide, present."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .deadline import within
from .errors import InputError
from .forms.answer import answer
from .forms.conditions import conditions
from .forms.reasons import explain
from .models.constants import require_value
from .models.decision import Decision, decide
from .models.problem import Problem, Unsettled
from .reading import read
from .results import Reason, Result, Status
from .syntax.tree import call, rebuild

if TYPE_CHECKING:
    from .definite.result import DefiniteResult


def integrate(
    f: Any,
    x: Any = None,
    *,
    where: Mapping[Any, Any] | None = None,
    continuous: bool = False,
    positive: Iterable[Any] = (),
    timeout: float | None = None,
) -> Any:
    """Integrate an algebraic function, or prove that its integral is not elementary.

    `f` is text or a SymPy expression. `x` is a name or a symbol, and may be left out when `f` has one symbol, or
    one called x; a tuple (x, a, b) asks for a definite integral. `where` gives algebraic functions by their
    equations. With `continuous`, the antiderivative is real and has no jump wherever the integrand is real and
    continuous. `positive` names the parameters that are so. After `timeout` seconds the status is `undecided`.
    Input that is malformed or not algebraic raises `InputError`. With limits, in `x` or on an integral sign in `f`,
    the result is a `DefiniteResult`, and otherwise a `Result`.

    >>> print(integrate("(x - 1)/((x + 2)*sqrt(x**3 - 1))"))
    2*atan((x - 1)**2/(3*sqrt(x**3 - 1)))/3
    >>> integrate("1/sqrt(x**3 - 1)").reason.kind
    'first_kind'
    >>> print(integrate("sqrt(r**2 - x**2)", ("x", "-r", "r"), positive=["r"]))
    pi*r**2/2
    """
    problem = read(f, x, where, positive=positive)
    if continuous and problem.where:
        raise InputError("`continuous` cannot be used with `where`: an equation does not say which branch is meant")
    try:
        return within(timeout, _integral, problem, bool(continuous))
    except TimeoutError:
        if timeout is None:  # the caller's own alarm
            raise
        return undecided(problem, Reason("timeout", f"The {timeout:g} seconds ran out."))
    except ChildProcessError as error:
        return undecided(problem, Reason("memory", str(error)))


def _integral(problem: Problem, continuous: bool) -> Result | DefiniteResult:
    if problem.limits is None:
        return indefinite(problem, continuous)
    from .definite.evaluation import definite

    return definite(problem)


def indefinite(problem: Problem, continuous: bool = False) -> Result:
    try:
        decision = decide(problem)
        antiderivative, remainder = answer(decision)
    except Unsettled as cause:
        return _unevaluated(problem, Reason("branch", f"The outcome is not settled: {cause}."))
    try:
        require_value(antiderivative, problem)
    except Unsettled as cause:
        sentence = f"The answer depends on a relation among the constants: {cause}."
        return _unevaluated(problem, Reason("transcendental", sentence))
    status, reason = verdict(problem, decision)
    nonzero = conditions(decision, antiderivative)
    if continuous:
        from .definite.continuity import without_jumps

        if isinstance(found := without_jumps(problem, decision), Reason):
            status, reason = Status.UNDECIDED, found
        else:
            antiderivative = found
    return Result(status, reason, antiderivative, remainder, nonzero, problem.symbols, problem)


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


def undecided(problem: Problem, reason: Reason) -> Any:
    """The integral as it stands: a Result, or for a problem with limits a DefiniteResult."""
    if problem.limits:
        from .definite.evaluation import unevaluated

        return unevaluated(problem, reason)
    return _unevaluated(problem, reason)


def _unevaluated(problem: Problem, reason: Reason) -> Result:
    integrand = rebuild(problem.integrand.tree)
    return Result(
        Status.UNDECIDED, reason, call("Integral", integrand, problem.variable), integrand, (), problem.symbols
    )
