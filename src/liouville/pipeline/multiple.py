"""An iterated integral, from the inside out. The outer ranges are assumptions for each step, and its cases are the
pieces of the next one's integrand.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..cases.assumptions import Assumptions
from ..cases.named_constants import INNER_VALUE_FUNCTIONS
from ..cases.splitting import Case
from ..errors import Undecided, UnsupportedIntegrand
from ..expr.binding import free
from ..expr.printer import text
from ..expr.tree import NO_VALUE, Expr, Sum, add, as_product, call, calls_in, divide, multiply, multiply_powers
from ..numeric.precision import precision
from ..numeric.sample import is_finite_at_sample
from ..parse.meaning.real_functions import has_step_functions
from ..parse.problem import Problem, Range
from ..realline.decimals.digits import decimal_by_cubature
from ..realline.outcomes import DefiniteValue
from ..realline.ranges import OuterRanges
from ..realline.substitutions.terms import is_entire
from ..render.reasons import Explanation
from .all_cases import value_in_all_cases, verify_value, with_nan_on_boundaries

UNDEFINED_EVERYWHERE = call("Piecewise", call("Tuple", NO_VALUE, "True"))
CUBATURE_DIGITS = 15  # of a value by cubature


class IteratedIntegral(NamedTuple):
    """The integral is that of `rest`, after the `steps`. Each of those has a factor that stood outside it.

    The `value` is that of the whole.
    """

    inner_integrals: list[tuple[Expr, DefiniteValue]]
    remaining_problem: Problem
    value: DefiniteValue


@precision()
def integrate_iterated(problem: Problem) -> IteratedIntegral:
    """Raises InputError for a limit that is not real, or for an integrand that neither a model nor cubature takes."""
    if (ranges := OuterRanges(problem)).is_empty:
        return IteratedIntegral([], problem, DefiniteValue("convergent", ranges.assumptions, exact=0))
    stages, steps, refusal, may_wait = [problem], list[tuple[Expr, DefiniteValue]](), None, True
    while True:
        try:
            factor, value = _integrate_innermost(stage := stages[-1], ranges)
        except UnsupportedIntegrand as error:
            sentence = f"The integrand that is left cannot be taken as a function of {stage.variable}."
            factor, value, refusal = (
                1,
                DefiniteValue("undecided", ranges.assumptions, Explanation("uncertified", sentence)),
                error,
            )
        if value.is_never_defined and ranges.has_real_limits and _diverges_somewhere([own for _, own in steps]):
            value = DefiniteValue("divergent", value.assumptions, _explain_inner_divergence(steps, stage.variable))
        if not stage.outer:
            break
        if value.exact is not None or value.status == "divergent":
            # What diverges has no value, unless an outer range is empty there.
            found = (
                UNDEFINED_EVERYWHERE
                if value.exact is None
                else multiply(factor, ranges.drop_measure_zero_pieces(value.exact))
            )
            steps.append((factor, value))
            stages.append(
                _problem_over_ranges(
                    stage, stage.outer, UNDEFINED_EVERYWHERE if NO_VALUE in dict(as_product(found)[1]) else found
                )
            )
        elif may_wait and value.decimal and not value.decimal[0].startswith("0.e"):
            # This integral is only a constant factor, so it can come last.
            stages[-1], may_wait = (
                _problem_over_ranges(stage, (*stage.outer, stage.ranges[0]), stage.integrand.tree),
                False,
            )
            ranges = OuterRanges(stages[-1])
        else:
            break
    inherited = (
        own for _, step in steps for condition in step.nonzero for own in ranges.vanishing_coefficient(condition)
    )
    nonzero = tuple(dict.fromkeys((*value.nonzero, *inherited)))
    if value.status != "undecided" and not stage.outer:
        try:
            return IteratedIntegral(steps, stage, _final_value(problem, value, nonzero))
        except Undecided as cause:
            return IteratedIntegral(
                [], problem, DefiniteValue("undecided", ranges.assumptions, ranges.assumptions.explain_undecided(cause))
            )
    if found_by_cubature := _integrate_by_cubature(stages, steps, ranges):
        return found_by_cubature
    if refusal and not steps:
        raise refusal
    why = value.reason or Explanation("uncertified", "It has no closed form.")
    why = why._replace(sentence=f"The integral over {stage.variable} is not done. {why.sentence}")
    return IteratedIntegral(
        steps,
        problem if stage.integrand.tree == UNDEFINED_EVERYWHERE else stage,
        DefiniteValue("undecided", ranges.assumptions, why, nonzero=nonzero),
    )


def _final_value(problem: Problem, last: DefiniteValue, nonzero: tuple[Expr, ...]) -> DefiniteValue:
    """Return the last step's value as that of the whole: with none where an inner step had none, and checked."""
    if last.exact is not None:
        boundaries: list[list[Expr]] = [[call("Eq", zero, 0)] for zero in nonzero if zero not in last.nonzero]
        last = last._replace(exact=with_nan_on_boundaries(boundaries, last.exact, problem))
    # The ranges know only of the parameters in the integrand, and a point needs those in the limits too.
    assumptions = Assumptions(replace(problem.with_integrand(add(*problem.answer_arguments)), limits=None, outer=()))
    return verify_value(problem, last._replace(nonzero=nonzero), assumptions, [Case(assumptions.region)])


def _problem_over_ranges(problem: Problem, ranges: tuple[Range, ...], integrand: Expr) -> Problem:
    (x, lower, upper), source = ranges[0], problem.integrand.with_expression(integrand)
    return replace(problem, integrand=source, variable=x, limits=(lower, upper), outer=ranges[1:])


def _integrate_innermost(problem: Problem, ranges: OuterRanges) -> tuple[Expr, DefiniteValue]:
    """A factor without the variable, and the integral of the rest. It stays inside if either may lack a value."""
    tree, outer = problem.normalised_integrand, {own.variable for own in problem.outer}
    for node in calls_in(tree, *INNER_VALUE_FUNCTIONS):
        if problem.variable in free(node):
            raise UnsupportedIntegrand(f"{text(node)} cannot be taken here")

    def integral(integrand: Expr) -> DefiniteValue:
        own = _problem_over_ranges(problem, problem.ranges[:1], integrand)
        return value_in_all_cases(own if _is_entire_in_all_symbols(own) else ranges.with_range_assumptions(own))

    constants = (
        pair
        for pair in as_product(tree)[1]
        if problem.variable not in free(pair[0]) and not has_step_functions(pair[0])
    )
    if (factor := multiply_powers(1, [(base, k) for base, k in constants if outer & free(base)])) != 1:
        value = integral(divide(tree, factor))
        is_plain = value.status == "convergent" and value.converges_if == "True"
        if value.status == "undecided" or (is_plain and (value.exact != 0 or is_finite_at_sample(factor))):
            return factor, value
    return 1, integral(tree)


def _is_entire_in_all_symbols(problem: Problem) -> bool:
    """Whether an integral is entire in all its symbols. Assumptions would then only bring cases."""
    whole = Sum(tuple(source.normalised() for source in problem.sources))
    return "oo" not in free(whole) and all(is_entire(whole, name) for name in free(whole))


def _diverges_somewhere(steps: list[DefiniteValue]) -> bool:
    """Whether the inner integrals lack a value in some cases, and the first only because it diverges."""
    return any(own.status == "divergent" or own.converges_if != "True" for own in steps) and steps[0].is_always_defined


def _explain_inner_divergence(steps: list[tuple[Expr, DefiniteValue]], x: str) -> Explanation:
    """That of an inner integral which diverges throughout, if there is one."""
    own = Explanation("inner", f"An inner integral diverges for a whole interval of {x}.")
    return steps[-1][1].reason or own


def _integrate_by_cubature(
    stages: list[Problem], steps: list[tuple[Expr, DefiniteValue]], ranges: OuterRanges
) -> IteratedIntegral | None:
    """Of as few ranges as may be. A step may have made the integrand singular, so the earlier ones are tried too."""
    if free(stages[0].unevaluated_integral()) <= {"oo", *(own.variable for own in stages[0].ranges)}:
        for depth, stage in reversed(list(enumerate(stages))):
            with suppress(Undecided):
                digits = decimal_by_cubature(stage.unevaluated_integral(), CUBATURE_DIGITS)
                value = verify_value(
                    stages[0], DefiniteValue("convergent", ranges.assumptions, decimal=digits), ranges.assumptions, []
                )
                return IteratedIntegral(steps[:depth], stage, value)
    return None
