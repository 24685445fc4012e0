"""What the command has to say about one integrand. It is plain data, made in the process that does the work."""

from __future__ import annotations

import warnings
from functools import partial
from typing import Any

import liouville

from ..api.integrate import read_integral, solved
from ..errors import InputError
from ..expr.printer import text_in
from ..parse.problem import Problem
from ..pipeline.integral import given_up, integral
from ..results.integrals import DefiniteResult, Outcome
from ..results.reason import Reason
from ..runtime.deadline import failure
from .flags import Request

Report = dict[str, Any]


def report(integrand: str, request: Request) -> Report:
    """At least `status`, `answer` and `reason`. Bad input raises InputError."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        fields = _integral(integrand, request) if request.question == "integrate" else _paper(integrand, request)
    notes = list(dict.fromkeys(str(caution.message) for caution in caught))
    return fields | {"notes": notes} if notes else fields


def failed_report(error: Exception, integrand: str, request: Request) -> Report:
    """The report in place of one that ended with an exception."""
    if isinstance(error, InputError):
        return refused(error)
    try:
        with warnings.catch_warnings(action="ignore"):
            problem = _read(integrand, request)
    except InputError as refusal:
        return refused(refusal)
    if request.question != "integrate":
        return _fields("undecided", None, Reason(*failure(error)))
    return _result(given_up(problem, error), request)


def refused(error: InputError) -> Report:
    return {"status": "error", "answer": None, "reason": str(error)}


def _read(integrand: str, request: Request) -> Problem:
    x, where, outer = request.x, request.where, request.outer
    problem = read_integral(integrand, x, where, request.continuous, request.positive, request.assume, outer)
    if request.plot and problem.outer:
        raise InputError("--plot draws a function of one variable, and this is a multiple integral")
    return problem


def _integral(integrand: str, request: Request) -> Report:
    problem = _read(integrand, request)
    result = solved(partial(integral, continuous=request.continuous), problem, None)
    fields = _result(result, request)
    if request.steps:
        steps, whole = result.steps, request.whole
        fields["steps"] = [_bare(step._typeset(whole)) if request.latex else step._text(whole) for step in steps]
    if request.plot:
        from .plot import save

        save(problem, request.plot, request.plot_range)
    return fields


def _paper(integrand: str, request: Request) -> Report:
    """The report for one of the papers' questions, which `request.question` names."""
    x, options = request.x, {"where": request.where} if request.where else {}
    ask = getattr(liouville, request.question)
    if request.question == "elementary_for":
        result = ask(integrand, x, request.unknowns, **options)
        fields = _result(result, request) | {
            "values": {name: text_in(value, result._symbols) for name, value in result._values or ()}
        }
    elif (result := ask(integrand, x, **options)) is None:
        return _fields("nonelementary", None, Reason("nonelementary", "No substitutions make the integrand rational."))
    else:
        fields = _fields("elementary" if request.question == "substitutions" else "decided", str(result), None)
    return fields | {"latex": _bare(result._typeset(request.whole))} if request.latex else fields


def _result(result: Outcome, request: Request) -> Report:
    fields = _fields(str(result.status), str(result), result.reason)
    if isinstance(result, DefiniteResult):
        fields["converges_if"] = (
            None if (condition := result._condition()) is None else text_in(condition, result._symbols)
        )
    fields["conditions"] = [text_in(condition, result._symbols) for condition in result._conditions]
    return fields | {"latex": _bare(result._typeset(request.whole, remarks=False))} if request.latex else fields


def _fields(status: str, answer: str | None, reason: Reason | None) -> Report:
    return {"status": status, "answer": answer, "reason": reason and reason.sentence, "kind": reason and reason.kind}


def _bare(shown: str) -> str:
    """A notebook's formula without its dollars. A sentence with formulas in it keeps them."""
    return shown[1:-1].removeprefix(r"\displaystyle").strip() if shown.startswith("$") else shown
