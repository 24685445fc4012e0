"""From a problem to its result: decide it exactly, write the answer, and check what is written.

Nothing here knows of the caller's symbols or time limit, so it may run in a child process.
"""

from __future__ import annotations

from functools import partial

from .. import cases, fields, pipeline, realline, special
from ..errors import Undecided, UnsupportedIntegrand
from ..expr.functions import STEP_FUNCTION_NAMES
from ..expr.tree import calls_in, symbols
from ..fields.transcendental.substitution import integrand_functions
from ..parse.arguments import with_steps_as_radicals
from ..parse.meaning.real_functions import has_step_functions
from ..parse.problem import SIGN_FACTS, Problem
from ..render.conditions import nonzero_conditions
from ..render.reasons import Explanation, explain_unsettled, verdict_of_decision
from ..results.integrals import Result, Status
from ..results.reason import Reason
from ..steps.working import indefinite_working, piecewise_working
from .algebraic import shortest_answer
from .jumps import remove_jumps_from_result


def indefinite_integral(problem: Problem, continuous: bool | None = False) -> Result:
    """Whatever the status, the answer's derivative is the integrand. Raises Slip if a short form fails its check."""
    given = problem
    try:
        if problem.assumptions or any(fact in SIGN_FACTS for _, fact in problem.facts):
            problem = cases.assumptions.apply_assumptions(problem)
        return (
            integrate_term_by_term(problem, continuous)
            if integrand_functions(problem)
            else integrate_in_one_model(problem, continuous)
        )
    except Undecided as cause:
        return undecided_result(given, explain_unsettled(cause))


def integrate_term_by_term(problem: Problem, continuous: bool | None) -> Result:
    """For an integrand with functions of the variable. A part that is not settled stays under an integral sign."""
    try:
        parts = fields.transcendental.terms.split_integrand(problem)
    except UnsupportedIntegrand:
        if not has_step_function(problem):
            raise
        smooth = pipeline.continuous.on_the_line.continuous_antiderivative(
            problem, only_real=bool(continuous)
        )  # its pieces may be accepted
        return undecided_result(problem, smooth) if isinstance(smooth, Explanation) else piecewise_result(smooth)
    return pipeline.sums.sum_results(
        problem, parts, [integrate_in_one_model(part.problem, continuous) for part in parts], continuous
    )


def piecewise_result(smooth: realline.outcomes.ContinuousAntiderivative) -> Result:
    """For an integrand with steps. A piece that is not elementary may be so together with another part."""
    if not smooth.is_elementary:
        why = Reason("parts", "Not every part of every piece of the integrand is elementary.")
        whole = smooth.assumptions.original.normalised_integrand
        return Result(Status.UNDECIDED, why, smooth.antiderivative, whole, _conditions=smooth.nonzero)
    return Result(
        Status.ELEMENTARY,
        None,
        smooth.antiderivative,
        0,
        _conditions=smooth.nonzero,
        _working=piecewise_working(smooth),
    )


def integrate_in_one_model(problem: Problem, continuous: bool | None) -> Result:
    """For an integrand that is algebraic after one substitution, but for its steps and its free powers."""
    smooth, closes = None, continuous is None
    try:
        has_powers = bool(
            integrand_functions(problem)
            and fields.transcendental.classification.symbolic_powers_of(problem.normalised_integrand, problem.variable)
        )
        if has_step_function(problem) and not (
            has_powers and pipeline.symbolic_powers.indefinite.is_free_of_jumps(problem)
        ):
            smooth = pipeline.continuous.on_the_line.continuous_antiderivative(problem, only_real=bool(continuous))
            if not isinstance(smooth, Explanation) and smooth.is_elementary:
                return piecewise_result(smooth)
        if has_powers:
            result = pipeline.symbolic_powers.indefinite.integrate_symbolic_powers(
                problem, bool(continuous), integrate_in_one_model
            )
            return remove_jumps_from_result(problem, result) if closes else result
        decision, found = shortest_answer(with_steps_as_radicals(problem))
        antiderivative = found.antiderivative
        if not decision.is_elementary:
            antiderivative = special.real_forms.with_special_functions(decision, found)
    except Undecided as cause:
        return undecided_result(problem, explain_unsettled(cause))
    (status, why), nonzero = verdict_of_decision(decision), nonzero_conditions(decision, antiderivative)
    if continuous and not smooth:
        smooth = pipeline.continuous.on_the_line.continuous_antiderivative(problem, decision)
    if isinstance(smooth, Explanation) and continuous:
        status, why = Status.UNDECIDED, smooth
    elif smooth and not isinstance(smooth, Explanation) and (smooth.cases or continuous):
        antiderivative, nonzero, closes = smooth.antiderivative, smooth.nonzero if smooth.cases else nonzero, False
    working = partial(indefinite_working, decision, found.elementary_parts, why and why.sentence, antiderivative)
    reason = why and Reason(*why)
    result = Result(Status(status), reason, antiderivative, found.remainder, _conditions=nonzero, _working=working)
    return remove_jumps_from_result(problem, result) if closes else result


def has_step_function(problem: Problem) -> bool:
    """Whether the integrand has a step function, other than the Abs or sign of a constant."""
    steps = calls_in(tree, *STEP_FUNCTION_NAMES) if has_step_functions(tree := problem.integrand.tree) else ()
    return any(node.name not in ("Abs", "sign") or problem.variable in symbols(node) for node in steps)


def undecided_result(problem: Problem, why: Explanation) -> Result:
    """An indefinite integral as it stands."""
    whole = problem.unevaluated_integral()
    return Result(Status.UNDECIDED, Reason(*why), whole, whole.arguments[0])
