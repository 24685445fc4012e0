"""What the command has to say about one integrand. It is plain data, made in the process that does the work."""

from __future__ import annotations

import warnings
from functools import partial
from typing import Any

import liouville

from ..api.integrate import read_integral, solve_within_timeout
from ..errors import InputError
from ..expr.printer import text_with_symbols
from ..parse.problem import Problem
from ..pipeline.integral import compute_integral, result_after_failure
from ..results.integrals import DefiniteResult, ResultBase
from ..results.reason import Reason
from ..runtime.deadline import describe_child_failure
from .flags import Request

Report = dict[str, Any]


def make_report(integrand: str, request: Request) -> Report:
    """At least `status`, `answer` and `reason`. Bad input raises InputError."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        fields = (
            _integral_report(integrand, request)
            if request.question == "integrate"
            else _paper_question_report(integrand, request)
        )
    notes = list(dict.fromkeys(str(caution.message) for caution in caught))
    return fields | {"notes": notes} if notes else fields


def failed_report(error: Exception, integrand: str, request: Request) -> Report:
    """The report in place of one that ended with an exception."""
    if isinstance(error, InputError):
        return input_error_report(error)
    try:
        with warnings.catch_warnings(action="ignore"):
            problem = _read_problem(integrand, request)
    except InputError as refusal:
        return input_error_report(refusal)
    if request.question != "integrate":
        return _basic_report("undecided", None, Reason(*describe_child_failure(error)))
    return _result_report(result_after_failure(problem, error), request)


def input_error_report(error: InputError) -> Report:
    return {"status": "error", "answer": None, "reason": str(error)}


def _read_problem(integrand: str, request: Request) -> Problem:
    x, where, outer = request.x, request.where, request.outer
    problem = read_integral(integrand, x, where, request.continuous, request.positive, request.assume, outer)
    if request.plot and problem.outer:
        raise InputError("--plot draws a function of one variable, and this is a multiple integral")
    return problem


def _integral_report(integrand: str, request: Request) -> Report:
    problem = _read_problem(integrand, request)
    result = solve_within_timeout(partial(compute_integral, continuous=request.continuous), problem, None)
    fields = _result_report(result, request)
    if request.steps:
        steps, whole = result.steps, request.unabbreviated
        fields["steps"] = [
            _without_math_delimiters(step._typeset(whole)) if request.latex else step._text(whole) for step in steps
        ]
    if request.plot:
        from .plot import save_plot

        save_plot(problem, request.plot, request.plot_range)
    return fields


def _paper_question_report(integrand: str, request: Request) -> Report:
    """The report for one of the papers' questions, which `request.question` names."""
    x, options = request.x, {"where": request.where} if request.where else {}
    ask = getattr(liouville, request.question)
    if request.question == "elementary_for":
        result = ask(integrand, x, request.unknowns, **options)
        fields = _result_report(result, request) | {
            "values": {name: text_with_symbols(value, result._symbols) for name, value in result._values or ()}
        }
    elif (result := ask(integrand, x, **options)) is None:
        return _basic_report(
            "nonelementary", None, Reason("nonelementary", "No substitutions make the integrand rational.")
        )
    else:
        fields = _basic_report("elementary" if request.question == "substitutions" else "decided", str(result), None)
    return (
        fields | {"latex": _without_math_delimiters(result._typeset(request.unabbreviated))}
        if request.latex
        else fields
    )


def _result_report(result: ResultBase, request: Request) -> Report:
    fields = _basic_report(str(result.status), str(result), result.reason)
    if isinstance(result, DefiniteResult):
        fields["converges_if"] = (
            None
            if (condition := result._convergence_condition()) is None
            else text_with_symbols(condition, result._symbols)
        )
    fields["conditions"] = [text_with_symbols(condition, result._symbols) for condition in result._conditions]
    return (
        fields | {"latex": _without_math_delimiters(result._typeset(request.unabbreviated, remarks=False))}
        if request.latex
        else fields
    )


def _basic_report(status: str, answer: str | None, reason: Reason | None) -> Report:
    return {"status": status, "answer": answer, "reason": reason and reason.sentence, "kind": reason and reason.kind}


def _without_math_delimiters(shown: str) -> str:
    """A notebook's formula without its dollars. A sentence with formulas in it keeps them."""
    return shown[1:-1].removeprefix(r"\displaystyle").strip() if shown.startswith("$") else shown
