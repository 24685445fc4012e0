"""`integrate`: read, decide, present."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from .deadline import within
from .errors import InputError
from .forms.answer import answer, settle
from .forms.conditions import conditions
from .forms.net import or_literally
from .forms.reasons import explain
from .models.decision import Decision
from .models.problem import Problem, Unsettled
from .reading import read
from .results import Reason, Result, Status, returned
from .syntax.tree import call, rebuild

if TYPE_CHECKING:
    from .definite.result import DefiniteResult

T = TypeVar("T")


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
        return solved(integral, problem, timeout, bool(continuous))
    except (TimeoutError, ChildProcessError) as error:
        if timeout is None:  # the caller's own alarm
            raise
        return undecided(problem, reason_for(error))


def solved(function: Callable[..., T], problem: Problem, timeout: float | None, *arguments: Any) -> T:
    """function(problem, *arguments), within the time limit and with a literal form to fall back on."""
    found: T = within(timeout, or_literally, function, problem.without_symbols(), *arguments)
    return returned(found, problem.symbols, timeout)


def integral(problem: Problem, continuous: bool = False) -> Result | DefiniteResult:
    if problem.limits is None:
        return indefinite(problem, continuous)
    from .definite.evaluation import definite

    return definite(problem)


def indefinite(problem: Problem, continuous: bool = False) -> Result:
    try:
        decision = settle(problem)
        antiderivative, _, remainder = answer(decision)
    except Unsettled as cause:
        return _unevaluated(problem, Reason(cause.kind, f"The outcome is not settled: {cause}."))
    status, reason = verdict(decision)
    nonzero = conditions(decision, antiderivative)
    if continuous:
        from .definite.continuity import without_jumps

        if isinstance(found := without_jumps(problem, decision), Reason):
            status, reason = Status.UNDECIDED, found
        else:
            antiderivative = found
    return Result(status, reason, antiderivative, remainder, nonzero, _problem=problem)


def verdict(decision: Decision) -> tuple[Status, Reason | None]:
    if decision.is_elementary:
        return Status.ELEMENTARY, None
    if decision.proof is None:
        sentence = "The integral is elementary on some branches of the radicals, and they may never take the others."
        return Status.UNDECIDED, Reason("branch", sentence)
    if len(constants := decision.proof[0].model.transcendental) > 1:
        sentence = f"The integral is not elementary if {' and '.join(constants)} are unrelated, which is not known."
        return Status.UNDECIDED, Reason("transcendental", sentence)
    return Status.NONELEMENTARY, Reason(*explain(*decision.proof))


def reason_for(error: Exception) -> Reason:
    """Why the process that worked on a problem did not deliver."""
    if isinstance(error, TimeoutError):
        return Reason("timeout", str(error))
    if isinstance(error, ChildProcessError | MemoryError):
        return Reason("memory", str(error) or "The memory ran out.")
    return Reason("error", f"The computation failed with {error!r}.")


def undecided(problem: Problem, reason: Reason) -> Any:
    """The integral as it stands: a Result, or for a problem with limits a DefiniteResult."""
    if problem.limits:
        from .definite.evaluation import unevaluated

        return returned(unevaluated(problem, reason), problem.symbols, None)
    return returned(_unevaluated(problem, reason), problem.symbols, None)


def _unevaluated(problem: Problem, reason: Reason) -> Result:
    integrand = rebuild(problem.integrand.tree)
    return Result(Status.UNDECIDED, reason, call("Integral", integrand, problem.variable), integrand)
