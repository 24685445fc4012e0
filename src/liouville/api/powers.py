"""The result for an integrand with free powers: its transcendental terms are reduced, and the others are algebraic."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..forms.conditions import divisors, in_parameters
from ..forms.numerical_check import require_derivative
from ..forms.powers import is_continuous, series_conditions, solved, verdict
from ..models.parts import Part, functions_of
from ..models.powers import joined
from ..models.summands import Algebraic, Summands
from ..models.transcendental_constants import require_value
from ..models.ways_in import substitution_for
from ..models.weights import Weighted, free_powers, weighted
from ..papers.working import Working, working_with_powers
from ..reading.arguments import algebraic
from ..reading.problem import Problem
from ..real.special_functions import real_points
from ..results.integrals import Result, Status
from ..results.reason import Reason
from ..syntax.binding import replace as replaced
from ..syntax.tree import Expr, add, calls_in, multiply, shortest, terms_of
from .sums import MAY_CANCEL, differential, restored

MAY_JUMP = "The answer is right between the points where a base is 0 or has a pole, and may jump at those."


def has_free_powers(problem: Problem) -> bool:
    if not functions_of(problem):
        return False
    tree, x = problem.integrand.tidy(), problem.variable
    return bool(free_powers(tree, x, substitution_for(tree, x)))


def with_free_powers(problem: Problem, continuous: bool, solve: Callable[[Problem, bool], Result]) -> Result:
    """`solve` takes the algebraic terms. Raises Unsettled, or Slip if a short form fails its check."""
    problem, x = algebraic(problem), problem.variable
    tree = problem.integrand.tidy()
    summands = Summands(problem, split := weighted(tree, x, substitution_for(tree, x)))
    answers = [solved(summands, summand) for summand in summands.transcendental]
    parts = [_part(problem, split, term) for term in summands.algebraic]
    results = [solve(part.problem, continuous) for part in parts]
    scaled = list(zip(parts, results, (term.scale for term in summands.algebraic)))
    antiderivative = add(
        *(answer.antiderivative for answer in answers),
        *(_times(restored(part, result._answer), scale) for part, result, scale in scaled),
    )
    remainder = add(
        *(answer.remainder for answer in answers),
        *(joined(multiply(differential(part, result._remainder), scale)) for part, result, scale in scaled),
    )
    require_value(antiderivative, problem)
    is_special = any(calls_in(result._answer, "hyper", "elliptic_f", "elliptic_e", "elliptic_pi") for result in results)
    require_derivative(problem, antiderivative, tree, real_points(problem) if is_special else None)
    status, why = verdict(problem, summands, answers)
    reason = why and Reason(*why)
    if status != "nonelementary" and (failed := [own for own in results if own.status is not Status.ELEMENTARY]):
        is_alone = len(failed) == 1 and not reason
        status, reason = (
            (failed[0].status, failed[0].reason) if is_alone else ("undecided", Reason("parts", MAY_CANCEL))
        )
    if continuous and not (
        is_continuous(summands) and all(term.scale == 1 for term in summands.algebraic) and not (split.unit and parts)
    ):
        status, reason = "undecided", Reason("uncertified", MAY_JUMP)
    nonzero = in_parameters([*divisors(antiderivative), *(c for own in results for c in own._conditions)], problem)
    nonzero = tuple(part for part in nonzero if not problem.region or 0 in problem.region.signs(part))
    nonzero += tuple(series_conditions(problem, antiderivative))
    workings = [own if isinstance(own := result._working, Working) else None for result in results]
    working = working_with_powers(
        problem, split.variable, answers, parts, workings, reason.sentence if reason else None, antiderivative
    )
    return Result(Status(status), reason, antiderivative, remainder, _conditions=nonzero, _working=working)


def _part(problem: Problem, split: Weighted, term: Algebraic) -> Part:
    """An algebraic term without its scale. Nothing is known of the values of a power of x."""
    own, x = replace(problem, integrand=problem.integrand.changed(term.integrand)), problem.variable
    if not split.unit:
        return Part(term.integrand, own)
    own = replace(own, positive=own.positive - {x}, facts=frozenset(fact for fact in own.facts if fact[0] != x))
    return Part(joined(multiply(split.in_x(term.integrand, {}), split.rate)), own, (split.variable,))


def _times(antiderivative: Expr, scale: Expr) -> Expr:
    """The product with a locally constant factor, which goes under any integral sign."""
    terms: list[Expr] = []
    for term in terms_of(antiderivative):
        if term in calls_in(term, "Integral")[:1]:
            term = replaced(term, integrand := calls_in(term)[0].arguments[0], multiply(scale, integrand))
        else:
            term = multiply(scale, term)
        terms.append(joined(term))
    return shortest(add(*terms), joined(multiply(scale, antiderivative)))
