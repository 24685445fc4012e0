"""The result for an integrand, from those for its parts."""

from __future__ import annotations

from functools import partial

from .. import realline, special
from ..expr.binding import replace_node
from ..expr.calculus import derivative
from ..expr.functions import LOGARITHMIC
from ..expr.layout import collect_like_terms
from ..expr.tree import Expr, add, call, calls_in, multiply
from ..fields.linear import expand_if_shorter
from ..fields.transcendental.terms import IntegrandTerm
from ..parse.problem import Problem
from ..render.conditions import parameter_conditions
from ..render.numerical_check import require_derivative
from ..render.reasons import Explanation, Verdict, verdict_of_sum
from ..results.integrals import Result, Status
from ..results.reason import Reason
from ..steps.working import termwise_working
from .jumps import remove_jumps_from_result

SUBSTITUTION_MAY_JUMP = (
    "The answer may jump where the function that was taken for the variable has a pole, or is not real."
)


def sum_results(problem: Problem, parts: list[IntegrandTerm], results: list[Result], continuous: bool | None) -> Result:
    """A sum is elementary if each part is, and is not if all but one are."""
    if len(parts) == 1 and not parts[0].inner:
        return results[0]
    answers = [pull_back_antiderivative(part, result._answer) for part, result in zip(parts, results)]
    antiderivative = collect_like_terms(add(*answers))
    if not continuous:  # each part has been checked where it has to hold
        require_derivative(
            problem, antiderivative, problem.integrand.tree, special.real_forms.real_check_points(problem)
        )
    status, reason = status_and_reason(verdict_of_sum(results, verdict_of_result))
    substituted = [(part, own._answer) for part, own in zip(parts, results) if part.inner and continuous is not False]
    is_unbroken = all(realline.jumps.real_forms.substitution_is_continuous(*pair) for pair in substituted)
    if continuous and not is_unbroken:
        status, reason = Status.UNDECIDED, Reason("uncertified", SUBSTITUTION_MAY_JUMP)
    remainder = add(*(pull_back_integrand(part, result._remainder) for part, result in zip(parts, results)))
    nonzero = parameter_conditions([own for result in results for own in result._conditions], problem)
    working = partial(termwise_working, problem, parts, [result._working for result in results], antiderivative)
    result = Result(status, reason, antiderivative, remainder, _conditions=nonzero, _working=working)
    # Parts without jumps may have logarithmic singularities that cancel, and leave one: so log x + atanh(cos x) at 0.
    may_cancel = sum(bool(calls_in(answer, *LOGARITHMIC)) for answer in answers) > 1
    if continuous is None and (may_cancel or not is_unbroken):
        return remove_jumps_from_result(problem, result, answers, may_scan=not is_unbroken)
    return result


def verdict_of_result(result: Result) -> Verdict:
    """Return the status and the reason of a result, as plain data."""
    reason = result.reason
    return result.status.value, Explanation(reason.kind, reason.sentence, reason._witnesses) if reason else None


def status_and_reason(verdict: Verdict) -> tuple[Status, Reason | None]:
    """Return a verdict as the first two fields of a result."""
    status, explanation = verdict
    return Status(status), explanation and Reason(*explanation)


def pull_back_integrand(part: IntegrandTerm, integrand: Expr) -> Expr:
    """An integrand in the part's variable, as one in the user's."""
    x = part.problem.variable
    slope = expand_if_shorter(derivative(part.substitute_back(x), x))
    return multiply(part.substitute_back(integrand), slope)


def pull_back_antiderivative(part: IntegrandTerm, answer: Expr) -> Expr:
    """An antiderivative in the part's variable, as one in the user's."""
    integrals = calls_in(answer, "Integral") if part.inner else []
    for index, node in enumerate(integrals):
        answer = replace_node(answer, node, f"_{index}")
    answer = part.substitute_back(answer)
    for index, node in enumerate(integrals):
        own = call("Integral", pull_back_integrand(part, node.arguments[0]), node.arguments[1])
        answer = replace_node(answer, f"_{index}", own)
    return answer
