"""What the command has to say about one integrand. It is plain data, made in the process that does the work."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

from .api import integrate, reason_for, undecided
from .errors import InputError
from .reading import read
from .results import Reason
from .syntax.printer import text

Report = dict[str, Any]


class Request(NamedTuple):
    """`question` is `integrate`, or the name of one of the papers' functions."""

    question: str
    x: Any
    where: dict[str, str]
    positive: list[str]
    unknowns: list[str]
    continuous: bool
    latex: bool
    steps: bool
    plot: str | None


def report(integrand: str, request: Request) -> Report:
    """At least `status`, `answer` and `reason`. Bad input raises InputError."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        fields = _integral(integrand, request) if request.question == "integrate" else _paper(integrand, request)
    notes = list(dict.fromkeys(str(caution.message) for caution in caught))
    return fields | {"notes": notes} if notes else fields


def failure(error: Exception, integrand: str, request: Request) -> Report:
    """The report in place of one that ended with an exception."""
    if isinstance(error, InputError):
        return refused(error)
    try:
        with warnings.catch_warnings(action="ignore"):
            problem = read(integrand, request.x, request.where, positive=request.positive)
    except InputError as refusal:
        return refused(refusal)
    if request.question != "integrate":
        return _fields("undecided", None, reason_for(error))
    return _result(undecided(problem, reason_for(error)), request)


def refused(error: InputError) -> Report:
    return {"status": "error", "answer": None, "reason": str(error)}


def _integral(integrand: str, request: Request) -> Report:
    where, positive = request.where, request.positive
    result = integrate(integrand, request.x, where=where, continuous=request.continuous, positive=positive)
    fields = _result(result, request)
    if request.steps:
        from .papers.steps import definite_steps

        problem = read(integrand, request.x, where, positive=positive)
        steps = definite_steps(problem, result) if problem.limits else result.steps
        fields["steps"] = [_latex(step) if request.latex else str(step) for step in steps]
    if request.plot:
        from .plot import save

        save(integrand, request.x, where, request.plot)
    return fields


def _paper(integrand: str, request: Request) -> Report:
    from . import papers

    if request.question == "elementary_for":
        result = papers.elementary_for(integrand, request.x, request.unknowns, where=request.where)
        fields = _result(result, request) | {"values": {name: text(value) for name, value in result._values or ()}}
        return fields | {"latex": _latex(result)} if request.latex else fields
    options = {"where": request.where} if request.where else {}
    if (value := getattr(papers, request.question)(integrand, request.x, **options)) is None:
        return _fields("nonelementary", None, Reason("nonelementary", "No substitutions make the integrand rational."))
    fields = _fields("elementary" if request.question == "substitutions" else "decided", str(value), None)
    return fields | {"latex": _latex(value)} if request.latex else fields


def _result(result: Any, request: Request) -> Report:
    fields = _fields(str(result.status), str(result), result.reason)
    fields["conditions"] = [text(condition) for condition in getattr(result, "_conditions", ())]
    return fields | {"latex": result._latex()} if request.latex else fields


def _fields(status: str, answer: str | None, reason: Reason | None) -> Report:
    return {"status": status, "answer": answer, "reason": reason and reason.sentence, "kind": reason and reason.kind}


def _latex(value: Any) -> str:
    return str(value._repr_latex_()).strip("$").removeprefix(r"\displaystyle").strip()
