"""An indefinite integral with symbolic powers: its transcendental terms are reduced, and the others are algebraic."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from operator import itemgetter

from ...errors import Undecided
from ...expr import binding
from ...expr.functions import STEP_FUNCTION_NAMES
from ...expr.tree import (
    Call,
    Expr,
    add,
    call,
    calls_in,
    multiply,
    rebuild,
    rewrite,
    shortest,
    terms_of,
    unevaluated_integral,
)
from ...fields.transcendental.classification import substitution_for
from ...fields.transcendental.hyperexponential import HyperexponentialSum, as_hyperexponential_sum
from ...fields.transcendental.hyperexponential_terms import HyperexponentialTerms, ScaledAlgebraicTerm
from ...fields.transcendental.polynomials import as_polynomial_in_logarithms
from ...fields.transcendental.power_products import combine_powers
from ...fields.transcendental.terms import IntegrandTerm
from ...fields.transcendental_constants import require_defined
from ...parse.arguments import with_steps_as_radicals
from ...parse.meaning.real_functions import steps_as_radicals
from ...parse.problem import Problem
from ...render.by_parts import collect_by_functions
from ...render.numerical_check import require_derivative
from ...render.reasons import Verdict, verdict_of_sum
from ...results.integrals import Result, Status
from ...results.reason import Reason
from ...special.real_forms import real_check_points
from ...steps.working import by_parts_working, symbolic_powers_working
from ..sums import pull_back_antiderivative, pull_back_integrand, status_and_reason, verdict_of_result
from .by_parts import ByPartsReduction, reduce_by_parts
from .terms import (
    has_continuous_integral,
    hyperexponential_verdict,
    integrate_hyperexponential,
    nonzero_with_gamma_poles,
)

MAY_JUMP = "The answer is right between the points where a base is 0 or has a pole, and may jump at those."


def _hyperexponential_terms(problem: Problem) -> HyperexponentialTerms:
    """Split the integrand, with its step functions written as radicals, into hyperexponential and algebraic terms."""
    tree, x = with_steps_as_radicals(problem).integrand.normalised(), problem.variable
    return HyperexponentialTerms(problem, as_hyperexponential_sum(tree, x, substitution_for(tree, x)))


def is_free_of_jumps(problem: Problem) -> bool:
    """Whether the antiderivative of an integrand with symbolic powers is known to have no jump, with no correction."""
    try:
        return not as_polynomial_in_logarithms(
            problem.normalised_integrand, problem.variable
        ) and has_continuous_integral(_hyperexponential_terms(problem))
    except Undecided:
        return False


def integrate_symbolic_powers(problem: Problem, continuous: bool, solve: Callable[[Problem, bool], Result]) -> Result:
    """Return the checked result for an integrand with symbolic powers. `solve` integrates its algebraic terms.

    With `continuous`, the status is `undecided` if the answer may jump. Raises Undecided, or FailedCheck.
    """
    steps, problem, x = (
        calls_in(problem.normalised_integrand, *STEP_FUNCTION_NAMES),
        with_steps_as_radicals(problem),
        problem.variable,
    )
    if polynomial := as_polynomial_in_logarithms(problem.normalised_integrand, x):
        return _result_by_parts(problem, reduce_by_parts(problem, polynomial), continuous, solve)
    tree, split = problem.normalised_integrand, (summands := _hyperexponential_terms(problem)).weighted
    answers = [integrate_hyperexponential(summands, summand) for summand in summands.transcendental]
    parts = [_algebraic_subproblem(problem, split, term) for term in summands.algebraic]
    results = [solve(part.problem, continuous) for part in parts]
    antiderivative, remainder = add(*(own.antiderivative for own in answers)), add(*(own.remainder for own in answers))
    for part, result, (_, scale) in zip(parts, results, summands.algebraic):
        # These two logarithms differ by a locally constant term.
        logarithms = call("log", split.variable), multiply(split.degree, call("log", split.line))
        antiderivative = add(
            antiderivative,
            _scale_antiderivative(
                binding.replace_node(pull_back_antiderivative(part, result._answer), *logarithms), scale
            ),
        )
        remainder = add(remainder, combine_powers(multiply(pull_back_integrand(part, result._remainder), scale)))
    require_defined(antiderivative, problem)
    require_derivative(
        problem, antiderivative, tree, real_check_points(problem) if _results_not_elementary(results) else None
    )
    status, reason = _status_of_sum(hyperexponential_verdict(problem, summands, answers), results)
    if continuous and not has_continuous_integral(summands):
        status, reason = Status.UNDECIDED, Reason("uncertified", MAY_JUMP)
    antiderivative = _restore_abs(antiderivative, steps)
    nonzero = nonzero_with_gamma_poles(problem, antiderivative, [part for own in results for part in own._conditions])
    workings, sentence = [result._working for result in results], reason.sentence if reason else None
    working = partial(
        symbolic_powers_working, problem, split.variable, answers, parts, workings, sentence, antiderivative
    )
    return Result(status, reason, antiderivative, remainder, _conditions=nonzero, _working=working)


def _result_by_parts(
    problem: Problem, steps: ByPartsReduction, continuous: bool, solve: Callable[[Problem, bool], Result]
) -> Result:
    """Return the checked result for a polynomial in logarithms, from its reduction. `solve` integrates `steps.last`."""
    part = IntegrandTerm(steps.last, problem.with_integrand(steps.last))
    last = solve(part.problem, continuous)
    antiderivative = add(
        collect_by_functions(add(steps.exact, last._answer)), unevaluated_integral(steps.left, problem.variable)
    )
    require_defined(antiderivative, problem)
    points = real_check_points(problem) if _results_not_elementary([last]) else None
    require_derivative(problem, antiderivative, problem.integrand.tree, points)
    status, reason = _status_of_sum(steps.verdict, [last])
    if continuous and not steps.is_continuous:
        status, reason = Status.UNDECIDED, Reason("uncertified", MAY_JUMP)
    nonzero = nonzero_with_gamma_poles(
        problem, antiderivative, [own for own in last._conditions if not calls_in(own, "gamma")]
    )
    sentence = reason.sentence if reason else None
    working = partial(by_parts_working, problem, steps.exact, steps.left, part, last._working, sentence, antiderivative)
    remainder = add(last._remainder, steps.left)
    return Result(status, reason, antiderivative, remainder, _conditions=nonzero, _working=working)


def _results_not_elementary(results: list[Result]) -> list[Result]:
    """Return the results whose status is `nonelementary` or `undecided`."""
    return [result for result in results if result.status is not Status.ELEMENTARY]


def _status_of_sum(transcendental: Verdict, results: list[Result]) -> tuple[Status, Reason | None]:
    """Return the status and reason of a sum, from the verdict for its transcendental terms and the algebraic results.

    No algebraic term cancels a transcendental one, but two algebraic ones may cancel each other.
    """
    terms = [(False, transcendental), *((True, verdict_of_result(result)) for result in results)]
    return status_and_reason(verdict_of_sum(terms, itemgetter(1), lambda one, other: one[0] and other[0]))


def _restore_abs(tree: Expr, steps: list[Call]) -> Expr:
    """Return an expression with |u| in place of √(u²), for each |u| among the integrand's step functions."""
    roots = {rebuild(steps_as_radicals(node)): node for node in steps if node.name == "Abs"}
    return rewrite(tree, lambda node: roots.get(node, node)) if roots else tree


def _algebraic_subproblem(problem: Problem, split: HyperexponentialSum, term: ScaledAlgebraicTerm) -> IntegrandTerm:
    """Return an algebraic term, without its locally constant scale, as a problem in the variable of the `split`."""
    own, x = problem.with_integrand(term.integrand), problem.variable
    if not split.unit:
        return IntegrandTerm(term.integrand, own)
    own = own.after_substitution()
    return IntegrandTerm(
        split.in_x(multiply(term.integrand, split.derivative_factor, x), {split.line: -1}), own, (split.variable,)
    )


def _scale_antiderivative(antiderivative: Expr, scale: Expr) -> Expr:
    """Multiply an antiderivative by a locally constant factor, which goes under any integral sign."""
    terms: list[Expr] = []
    for term in terms_of(antiderivative):
        if isinstance(term, Call) and term.name == "Integral":
            terms.append(call("Integral", combine_powers(multiply(scale, term.arguments[0])), term.arguments[1]))
        else:
            terms.append(combine_powers(multiply(scale, term)))
    whole = combine_powers(multiply(scale, antiderivative))
    return add(*terms) if calls_in(whole, "Integral") else shortest(add(*terms), whole)
