"""The decision and the shortest answer for an integrand that is algebraic after one substitution."""

from __future__ import annotations

from .. import realline
from ..errors import Undecided
from ..expr.tree import size
from ..fields.decision import Decision, decide
from ..fields.integrand_curve import IntegrandCurve, integrand_curve_of
from ..parse.problem import Problem
from ..render.algebraic import SHORT_ENOUGH
from ..render.answer import Answer, render_answer
from ..render.numerical_check import FailedCheck

CLEARLY_SHORTER_RATIO = 0.9  # on a near tie, the usual answer has its terms in the better order


def shortest_answer(problem: Problem) -> tuple[Decision, Answer]:
    """The usual answer, or that on the integrand's own curve if it is clearly shorter.

    Whichever is likely to be shorter comes first, and if it is short the other is not sought.
    """
    own = integrand_curve_of(problem)
    other = _answer_on_integrand_curve(own) if own and own.logarithms else None
    if other and size(other[1].antiderivative) <= size(problem.integrand.tree):
        return other
    found = render_answer(decision := decide_on_domain(problem))
    if own and not own.logarithms and decision.is_elementary and size(found.antiderivative) > SHORT_ENOUGH:
        other = _answer_on_integrand_curve(own)
    return (
        other
        if other and size(other[1].antiderivative) < CLEARLY_SHORTER_RATIO * size(found.antiderivative)
        else (decision, found)
    )


def _answer_on_integrand_curve(own: IntegrandCurve) -> tuple[Decision, Answer] | None:
    """None if there is no such answer, or it fails a check."""
    try:
        return (decision, render_answer(decision)) if (decision := own.try_decide()) else None
    except (FailedCheck, Undecided):
        return None


def decide_on_domain(problem: Problem) -> Decision:
    """The decision. For a real variable, a branch that only complex values take does not leave it open."""
    decision = decide(problem)
    is_settled = decision.is_elementary or decision.proof or not problem.has_real_variable
    return decision if is_settled else realline.branches.restrict_to_real_branches(decision)
