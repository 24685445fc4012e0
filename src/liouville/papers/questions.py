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
    """Return the integrand's split into the derivative of an algebraic function and parts of the three kinds."""
    return Decomposition(*split_into_kinds(problem))


def continued_fraction_of(problem: Problem) -> ContinuedFraction:
    """Return the continued fraction of the square root of the problem's integrand, which is a polynomial."""
    return ContinuedFraction(*expand_square_root(problem), problem.without_input_text())


def integral_at_elementary_values(problem: Problem, unknowns: list[str]) -> ResultFor:
    """Find the values of the unknowns that make the integral elementary, and return the integral at those values.

    Linear equations give values that are necessary. Deciding the integral at them shows whether they suffice.
    """
    solution = solve_for_unknowns(problem, unknowns)
    if isinstance(solution, Explanation):
        return as_result_for(undecided_result(problem, solution))
    if solution.obstruction:
        result = _integrate_as_result_for(problem)
        return replace(result, status=Status.NONELEMENTARY, reason=Reason(*solution.obstruction))
    at_values = substituted(problem.integrand.tree, solution.values)
    source = problem.integrand.without_input_text()._replace(tree=at_values)
    result = _integrate_as_result_for(replace(problem, integrand=source))
    if result.status == Status.ELEMENTARY:
        return replace(result, _values=tuple(solution.values.items()))
    why = Explanation("branch", "The values depend on branches that the radicals may never take.")
    if result.reason and result.reason.kind in ("uncertified", "transcendental"):
        why = Explanation(result.reason.kind, result.reason.sentence)
    return as_result_for(undecided_result(problem, why))


def _integrate_as_result_for(problem: Problem) -> ResultFor:
    """Return the indefinite integral, without jumps, as a `ResultFor` that has no values yet."""
    return replace(as_result_for(indefinite_integral(problem, continuous=None)), _arguments=problem.answer_arguments)


def as_result_for(result: Result) -> ResultFor:
    """Copy a `Result` into a `ResultFor` that has no values of the unknowns."""
    return ResultFor(**{field.name: getattr(result, field.name) for field in fields(result)})


def ask_if_elementary(problem: Problem, question: Callable[[Decision], T]) -> T | None:
    """Return `question(decision)` if the integral is elementary, and None if it is proved not to be.

    Raises InputError if it is undecided, and FailedCheck if its answer fails the numerical check.
    """
    try:
        decision = decide_on_domain(problem)
        status, why = verdict_of_decision(decision)
        if status == Status.ELEMENTARY:
            render_answer(decision)  # for its numerical check
    except Undecided as cause:
        raise InputError(f"the outcome is not settled: {cause}") from None
    if why and status == Status.UNDECIDED:
        raise InputError(why.sentence)
    return None if why else question(decision)
