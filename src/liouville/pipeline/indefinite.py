"""An indefinite integral, from its problem to its result.

The integrand is split into terms that are each algebraic after one substitution, and so have one model. For each, it
is decided exactly whether the integral is elementary. Then the antiderivative is rendered and checked numerically.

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
    """Return the result of an indefinite integral. Whatever its status, the answer's derivative is the integrand.

    With `continuous=None` the answer has no jump where the integrand is real and continuous; with True it is also real
    there; with False it may jump. Raises FailedCheck if a shortened answer fails the numerical check.
    """
    original = problem
    try:
        if problem.assumptions or any(fact in SIGN_FACTS for _, fact in problem.facts):
            problem = cases.assumptions.apply_assumptions(problem)
        if integrand_functions(problem):
            return integrate_term_by_term(problem, continuous)
        return integrate_in_one_model(problem, continuous)
    except Undecided as cause:
        return undecided_result(original, explain_unsettled(cause))


def integrate_term_by_term(problem: Problem, continuous: bool | None) -> Result:
    """Split an integrand with functions of x, such as sin(x) or log(x), into terms, and add up their integrals.

    Each term has a model of its own. One whose integral is undecided stays under an integral sign.
    """
    try:
        terms = fields.transcendental.terms.split_integrand(problem)
    except UnsupportedIntegrand:
        if not has_step_function(problem):
            raise
        # The formulas between the steps may be supported, although the integrand as it is written is not.
        along_line = pipeline.continuous.on_the_line.continuous_antiderivative(problem, only_real=bool(continuous))
        if isinstance(along_line, Explanation):
            return undecided_result(problem, along_line)
        return piecewise_result(along_line)
    results = [integrate_in_one_model(term.problem, continuous) for term in terms]
    return pipeline.sums.sum_results(problem, terms, results, continuous)


def piecewise_result(along_line: realline.outcomes.ContinuousAntiderivative) -> Result:
    """Return the result for an integrand with step functions, from an antiderivative that was built piece by piece.

    The status is never `nonelementary`: a term whose integral is not elementary may cancel against another.
    """
    antiderivative, nonzero = along_line.antiderivative, along_line.nonzero
    if not along_line.is_elementary:
        reason = Reason("parts", "Not every part of every piece of the integrand is elementary.")
        integrand = along_line.assumptions.original.normalised_integrand
        return Result(Status.UNDECIDED, reason, antiderivative, integrand, _conditions=nonzero)
    working = piecewise_working(along_line)
    return Result(Status.ELEMENTARY, None, antiderivative, 0, _conditions=nonzero, _working=working)


def integrate_in_one_model(problem: Problem, continuous: bool | None) -> Result:
    """Integrate a function that is algebraic after one substitution, except for step functions and symbolic powers.

    Step functions are integrated piece by piece along the real line, and symbolic powers as hyperexponential terms.
    All else goes to the algebraic decision procedure, and what that leaves is given in special functions if it can be.
    """
    along_line = None  # the antiderivative that is built along the real line, or the reason why there is none
    should_remove_jumps = continuous is None
    try:
        has_powers = _has_symbolic_powers(problem)
        if has_step_function(problem) and not (
            has_powers and pipeline.symbolic_powers.indefinite.is_free_of_jumps(problem)
        ):
            along_line = pipeline.continuous.on_the_line.continuous_antiderivative(problem, only_real=bool(continuous))
            if not isinstance(along_line, Explanation) and along_line.is_elementary:
                return piecewise_result(along_line)
        if has_powers:
            result = pipeline.symbolic_powers.indefinite.integrate_symbolic_powers(
                problem, bool(continuous), integrate_in_one_model
            )
            return remove_jumps_from_result(problem, result) if should_remove_jumps else result
        decision, answer = shortest_answer(with_steps_as_radicals(problem))
        antiderivative = answer.antiderivative
        if not decision.is_elementary:
            antiderivative = special.real_forms.with_special_functions(decision, answer)
    except Undecided as cause:
        return undecided_result(problem, explain_unsettled(cause))
    status, why = verdict_of_decision(decision)
    nonzero = nonzero_conditions(decision, antiderivative)

    # The decision gives the status. An antiderivative along the real line, if there is one, gives the formula.
    if continuous and not along_line:
        along_line = pipeline.continuous.on_the_line.continuous_antiderivative(problem, decision)
    if isinstance(along_line, Explanation):
        if continuous:
            status, why = Status.UNDECIDED, along_line
    elif along_line and (along_line.cases or continuous):
        antiderivative = along_line.antiderivative
        nonzero = along_line.nonzero if along_line.cases else nonzero
        should_remove_jumps = False

    reason, sentence = (Reason(*why), why.sentence) if why else (None, None)
    working = partial(indefinite_working, decision, answer.elementary_parts, sentence, antiderivative)
    result = Result(Status(status), reason, antiderivative, answer.remainder, _conditions=nonzero, _working=working)
    return remove_jumps_from_result(problem, result) if should_remove_jumps else result


def _has_symbolic_powers(problem: Problem) -> bool:
    """Whether the integrand has a symbolic power that depends on x, such as x**n."""
    if not integrand_functions(problem):
        return False
    return bool(fields.transcendental.classification.symbolic_powers_of(problem.normalised_integrand, problem.variable))


def has_step_function(problem: Problem) -> bool:
    """Whether the integrand has a step function such as Abs, Max or Piecewise, other than Abs or sign of a constant."""
    integrand = problem.integrand.tree
    if not has_step_functions(integrand):
        return False
    steps = calls_in(integrand, *STEP_FUNCTION_NAMES)
    return any(node.name not in ("Abs", "sign") or problem.variable in symbols(node) for node in steps)


def undecided_result(problem: Problem, why: Explanation) -> Result:
    """Return a result with the status `undecided` and this reason, whose answer is the unevaluated integral."""
    unevaluated = problem.unevaluated_integral()
    return Result(Status.UNDECIDED, Reason(*why), unevaluated, unevaluated.arguments[0])
