"""The decision and the shortest answer for one term of an integrand.

For an algebraic one there are two routes. The usual one changes the variable and splits the integrand, and decides
every integral. The other stays on the integrand's own curve, and first takes out logarithms whose arguments can be read
off the integrand. It does not always succeed, but its answer may be much shorter.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .. import realline
from ..errors import Undecided
from ..expr.tree import size
from ..fields.decision import Decision, decide
from ..fields.integrand_curve import IntegrandCurve, integrand_curve_of
from ..parse.problem import Problem
from ..render.algebraic import SHORT_ENOUGH
from ..render.answer import Answer, render_answer
from ..render.numerical_check import FailedCheck

if TYPE_CHECKING:
    from ..fields.transcendental.classification import Classification

CLEARLY_SHORTER_RATIO = 0.9  # on a near tie, the usual answer has its terms in the better order


def shortest_answer(problem: Problem, classification: Classification | None = None) -> tuple[Decision, Answer]:
    """Decide an integral, and return the decision with its rendered and checked answer.

    That is the usual answer, unless the one on the integrand's own curve is clearly shorter. Whichever is likely to be
    shorter is computed first, and if it is short, the other is not computed at all.
    """
    curve = integrand_curve_of(problem)
    on_curve = _answer_on_integrand_curve(curve) if curve and curve.logarithms else None
    if on_curve and size(on_curve[1].antiderivative) <= size(problem.integrand.tree):
        return on_curve
    decision = decide_on_domain(problem, classification)
    usual = render_answer(decision)
    if curve and not curve.logarithms and decision.is_elementary and size(usual.antiderivative) > SHORT_ENOUGH:
        on_curve = _answer_on_integrand_curve(curve)
    if on_curve and size(on_curve[1].antiderivative) < CLEARLY_SHORTER_RATIO * size(usual.antiderivative):
        return on_curve
    return decision, usual


def _answer_on_integrand_curve(curve: IntegrandCurve) -> tuple[Decision, Answer] | None:
    """Return the decision and the answer on the integrand's own curve; None if there is none, or it fails a check."""
    try:
        decision = curve.try_decide()
        return (decision, render_answer(decision)) if decision else None
    except (FailedCheck, Undecided):
        return None


def decide_on_domain(problem: Problem, classification: Classification | None = None) -> Decision:
    """Decide whether the integral is elementary, for the values that the variable may take.

    If the branches of the radicals leave that open and the variable is real, those that no real x takes are dropped.
    """
    decision = decide(problem, classification)
    is_settled = decision.is_elementary or decision.proof or not problem.has_real_variable
    return decision if is_settled else realline.branches.restrict_to_real_branches(decision)
