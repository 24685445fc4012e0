"""The papers' questions, each from a problem to its result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields, replace
from typing import TypeVar

from ..errors import InputError, Unsettled
from ..expr.binding import substituted
from ..fields.decision import Decision
from ..parse.problem import Problem
from ..pipeline.algebraic import settle
from ..pipeline.indefinite import indefinite_integral, unevaluated
from ..render.answer import answer
from ..render.reasons import Explanation, verdict
from ..results.integrals import Result, Status
from ..results.reason import Reason
from .algebraic_part import separation
from .continued_fractions import expansion
from .results import ContinuedFraction, Decomposition, ResultFor
from .unknown_constants import solution

T = TypeVar("T")


def decomposition_of(problem: Problem) -> Decomposition:
    return Decomposition(*separation(problem))


def continued_fraction_of(problem: Problem) -> ContinuedFraction:
    return ContinuedFraction(*expansion(problem), problem.bare())


def integral_at_elementary_values(problem: Problem, unknowns: list[str]) -> ResultFor:
    """The values are necessary. Deciding the integral at them shows whether they suffice."""
    if isinstance(found := solution(problem, unknowns), Explanation):
        return as_result_for(unevaluated(problem, found))
    if found.obstacle:
        return replace(_integral(problem), status=Status.NONELEMENTARY, reason=Reason(*found.obstacle))
    tree = substituted(problem.integrand.tree, found.values)
    result = _integral(replace(problem, integrand=problem.integrand.bare()._replace(tree=tree)))
    if result.status == Status.ELEMENTARY:
        return replace(result, _values=tuple(found.values.items()))
    why = Explanation("branch", "The values depend on branches that the radicals may never take.")
    if result.reason and result.reason.kind in ("uncertified", "transcendental"):
        why = Explanation(result.reason.kind, result.reason.sentence)
    return as_result_for(unevaluated(problem, why))


def _integral(problem: Problem) -> ResultFor:
    return replace(as_result_for(indefinite_integral(problem, continuous=None)), _arguments=problem.arguments)


def as_result_for(result: Result) -> ResultFor:
    return ResultFor(**{part.name: getattr(result, part.name) for part in fields(result)})


def if_elementary(problem: Problem, question: Callable[[Decision], T]) -> T | None:
    """question(decision), once the answer has passed its check; None if it is not elementary; or InputError."""
    try:
        status, why = verdict(decision := settle(problem))
        if status == Status.ELEMENTARY:
            answer(decision)
    except Unsettled as cause:
        raise InputError(f"the outcome is not settled: {cause}") from None
    if why and status == Status.UNDECIDED:
        raise InputError(why.sentence)
    return None if why else question(decision)
