"""The papers' questions, each from a problem to its result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields, replace
from typing import TypeVar

from ..errors import InputError, Undecided
from ..expr.binding import substituted
from ..fields.decision import Decision
from ..parse.problem import Problem
from ..pipeline.algebraic import decide_on_domain
from ..pipeline.indefinite import indefinite_integral, undecided_result
from ..render.answer import render_answer
from ..render.reasons import Explanation, verdict_of_decision
from ..results.integrals import Result, Status
from ..results.reason import Reason
from .algebraic_part import split_into_kinds
from .continued_fractions import expand_square_root
from .results import ContinuedFraction, Decomposition, ResultFor
from .unknown_constants import solve_for_unknowns

T = TypeVar("T")


def decomposition_of(problem: Problem) -> Decomposition:
    return Decomposition(*split_into_kinds(problem))


def continued_fraction_of(problem: Problem) -> ContinuedFraction:
    return ContinuedFraction(*expand_square_root(problem), problem.without_input_text())


def integral_at_elementary_values(problem: Problem, unknowns: list[str]) -> ResultFor:
    """The values are necessary. Deciding the integral at them shows whether they suffice."""
    if isinstance(found := solve_for_unknowns(problem, unknowns), Explanation):
        return as_result_for(undecided_result(problem, found))
    if found.obstruction:
        return replace(
            _integrate_as_result_for(problem), status=Status.NONELEMENTARY, reason=Reason(*found.obstruction)
        )
    tree = substituted(problem.integrand.tree, found.values)
    result = _integrate_as_result_for(
        replace(problem, integrand=problem.integrand.without_input_text()._replace(tree=tree))
    )
    if result.status == Status.ELEMENTARY:
        return replace(result, _values=tuple(found.values.items()))
    why = Explanation("branch", "The values depend on branches that the radicals may never take.")
    if result.reason and result.reason.kind in ("uncertified", "transcendental"):
        why = Explanation(result.reason.kind, result.reason.sentence)
    return as_result_for(undecided_result(problem, why))


def _integrate_as_result_for(problem: Problem) -> ResultFor:
    return replace(as_result_for(indefinite_integral(problem, continuous=None)), _arguments=problem.answer_arguments)


def as_result_for(result: Result) -> ResultFor:
    return ResultFor(**{part.name: getattr(result, part.name) for part in fields(result)})


def ask_if_elementary(problem: Problem, question: Callable[[Decision], T]) -> T | None:
    """question(decision), once the answer has passed its check; None if it is not elementary; or InputError."""
    try:
        status, why = verdict_of_decision(decision := decide_on_domain(problem))
        if status == Status.ELEMENTARY:
            render_answer(decision)
    except Undecided as cause:
        raise InputError(f"the outcome is not settled: {cause}") from None
    if why and status == Status.UNDECIDED:
        raise InputError(why.sentence)
    return None if why else question(decision)
