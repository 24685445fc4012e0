"""The result for an integrand with free powers: its transcendental terms are reduced, and the others are algebraic."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from operator import itemgetter

from ...errors import Unsettled
from ...expr import binding
from ...expr.functions import STEPS
from ...expr.tree import Call, Expr, add, call, calls_in, integral_of, multiply, rebuild, rewrite, shortest, terms_of
from ...fields.transcendental.classification import substitution_for
from ...fields.transcendental.hyperexponential import Weighted, weighted
from ...fields.transcendental.hyperexponential_terms import Algebraic, Summands
from ...fields.transcendental.polynomials import polynomial_in
from ...fields.transcendental.power_products import joined
from ...fields.transcendental.terms import Part
from ...fields.transcendental_constants import require_value
from ...parse.arguments import algebraic
from ...parse.meaning.real_functions import lowered
from ...parse.problem import Problem
from ...render.by_parts import by_functions
from ...render.numerical_check import require_derivative
from ...render.reasons import Verdict, verdict_of_sum
from ...results.integrals import Result, Status
from ...results.reason import Reason
from ...special.real_forms import real_points
from ...steps.working import working_by_parts, working_with_powers
from ..sums import differential, restored, status_and_reason, verdict_of_result
from .by_parts import Peeled, peeled
from .terms import conditions, is_continuous, solved, verdict

MAY_JUMP = "The answer is right between the points where a base is 0 or has a pole, and may jump at those."


def _summands(problem: Problem) -> Summands:
    tree, x = algebraic(problem).integrand.tidy(), problem.variable
    return Summands(problem, weighted(tree, x, substitution_for(tree, x)))


def is_smooth(problem: Problem) -> bool:
    """Whether the antiderivative has no jump as it stands."""
    try:
        return not polynomial_in(problem.tidy, problem.variable) and is_continuous(_summands(problem))
    except Unsettled:
        return False


def with_free_powers(problem: Problem, continuous: bool, solve: Callable[[Problem, bool], Result]) -> Result:
    """`solve` takes the algebraic terms. Raises Unsettled, or Slip if a short form fails its check."""
    steps, problem, x = calls_in(problem.tidy, *STEPS), algebraic(problem), problem.variable
    if polynomial := polynomial_in(problem.tidy, x):
        return _by_parts(problem, peeled(problem, polynomial), continuous, solve)
    tree, split = problem.tidy, (summands := _summands(problem)).weighted
    answers = [solved(summands, summand) for summand in summands.transcendental]
    parts = [_part(problem, split, term) for term in summands.algebraic]
    results = [solve(part.problem, continuous) for part in parts]
    antiderivative, remainder = add(*(own.antiderivative for own in answers)), add(*(own.remainder for own in answers))
    for part, result, (_, scale) in zip(parts, results, summands.algebraic):
        # These two logarithms differ by a locally constant term.
        logarithms = call("log", split.variable), multiply(split.degree, call("log", split.line))
        antiderivative = add(
            antiderivative, _times(binding.replace(restored(part, result._answer), *logarithms), scale)
        )
        remainder = add(remainder, joined(multiply(differential(part, result._remainder), scale)))
    require_value(antiderivative, problem)
    require_derivative(problem, antiderivative, tree, real_points(problem) if _failures(results) else None)
    status, reason = _status(verdict(problem, summands, answers), results)
    if continuous and not is_continuous(summands):
        status, reason = Status.UNDECIDED, Reason("uncertified", MAY_JUMP)
    antiderivative = _with_abs(antiderivative, steps)
    nonzero = conditions(problem, antiderivative, [part for own in results for part in own._conditions])
    workings, sentence = [result._working for result in results], reason.sentence if reason else None
    working = partial(working_with_powers, problem, split.variable, answers, parts, workings, sentence, antiderivative)
    return Result(status, reason, antiderivative, remainder, _conditions=nonzero, _working=working)


def _by_parts(problem: Problem, steps: Peeled, continuous: bool, solve: Callable[[Problem, bool], Result]) -> Result:
    """For a polynomial in logarithms. `solve` takes its last coefficient."""
    part = Part(steps.last, problem.of(steps.last))
    last = solve(part.problem, continuous)
    antiderivative = add(by_functions(add(steps.exact, last._answer)), integral_of(steps.left, problem.variable))
    require_value(antiderivative, problem)
    points = real_points(problem) if _failures([last]) else None
    require_derivative(problem, antiderivative, problem.integrand.tree, points)
    status, reason = _status(steps.verdict, [last])
    if continuous and not steps.is_continuous:
        status, reason = Status.UNDECIDED, Reason("uncertified", MAY_JUMP)
    nonzero = conditions(problem, antiderivative, [own for own in last._conditions if not calls_in(own, "gamma")])
    sentence = reason.sentence if reason else None
    working = partial(working_by_parts, problem, steps.exact, steps.left, part, last._working, sentence, antiderivative)
    remainder = add(last._remainder, steps.left)
    return Result(status, reason, antiderivative, remainder, _conditions=nonzero, _working=working)


def _failures(results: list[Result]) -> list[Result]:
    return [result for result in results if result.status is not Status.ELEMENTARY]


def _status(transcendental: Verdict, results: list[Result]) -> tuple[Status, Reason | None]:
    """Return the status of the sum. No algebraic term cancels a transcendental one, but two algebraic ones may."""
    terms = [(False, transcendental), *((True, verdict_of_result(result)) for result in results)]
    return status_and_reason(verdict_of_sum(terms, itemgetter(1), lambda one, other: one[0] and other[0]))


def _with_abs(tree: Expr, steps: list[Call]) -> Expr:
    """With the user's |u| again, where √(u²) stands for it in a base."""
    roots = {rebuild(lowered(node)): node for node in steps if node.name == "Abs"}
    return rewrite(tree, lambda node: roots.get(node, node)) if roots else tree


def _part(problem: Problem, split: Weighted, term: Algebraic) -> Part:
    """An algebraic term without its scale."""
    own, x = problem.of(term.integrand), problem.variable
    if not split.unit:
        return Part(term.integrand, own)
    own = own.after_substitution()
    return Part(split.in_x(multiply(term.integrand, split.stretch, x), {split.line: -1}), own, (split.variable,))


def _times(antiderivative: Expr, scale: Expr) -> Expr:
    """The product with a locally constant factor, which goes under any integral sign."""
    terms: list[Expr] = []
    for term in terms_of(antiderivative):
        if isinstance(term, Call) and term.name == "Integral":
            terms.append(call("Integral", joined(multiply(scale, term.arguments[0])), term.arguments[1]))
        else:
            terms.append(joined(multiply(scale, term)))
    whole = joined(multiply(scale, antiderivative))
    return add(*terms) if calls_in(whole, "Integral") else shortest(add(*terms), whole)
