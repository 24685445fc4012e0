"""The decision and the shortest answer for an integrand that is algebraic after one substitution."""

from __future__ import annotations

from .. import realline
from ..errors import Unsettled
from ..expr.tree import size
from ..fields.decision import Decision, decide
from ..fields.integrand_curve import OwnCurve, own_curve
from ..parse.problem import Problem
from ..render.algebraic import SHORT_ENOUGH
from ..render.answer import Answer, answer
from ..render.numerical_check import Slip

CLEARLY = 0.9  # on a near tie, the usual answer has its terms in the better order


def shortest_answer(problem: Problem) -> tuple[Decision, Answer]:
    """The usual answer, or that on the integrand's own curve if it is clearly shorter.

    Whichever is likely to be shorter comes first, and if it is short the other is not sought.
    """
    own = own_curve(problem)
    other = _on_own_curve(own) if own and own.logarithms else None
    if other and size(other[1].antiderivative) <= size(problem.integrand.tree):
        return other
    found = answer(decision := settle(problem))
    if own and not own.logarithms and decision.is_elementary and size(found.antiderivative) > SHORT_ENOUGH:
        other = _on_own_curve(own)
    return (
        other if other and size(other[1].antiderivative) < CLEARLY * size(found.antiderivative) else (decision, found)
    )


def _on_own_curve(own: OwnCurve) -> tuple[Decision, Answer] | None:
    """None if there is no such answer, or it fails a check."""
    try:
        return (decision, answer(decision)) if (decision := own.decision()) else None
    except (Slip, Unsettled):
        return None


def settle(problem: Problem) -> Decision:
    """The decision. For a real variable, a branch that only complex values take does not leave it open."""
    decision = decide(problem)
    is_settled = decision.is_elementary or decision.proof or not problem.is_real
    return decision if is_settled else realline.branches.on_real_line(decision)
