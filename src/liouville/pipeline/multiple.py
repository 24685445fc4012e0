"""An iterated integral, from the inside out. The outer ranges are assumptions for each step, and its cases are the
pieces of the next one's integrand.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..cases.assumptions import Assumptions
from ..cases.named_constants import SPECIAL
from ..cases.splitting import Case
from ..errors import NotAccepted, Unsettled
from ..expr.binding import free
from ..expr.printer import text
from ..expr.tree import (
    NO_VALUE,
    Expr,
    Sum,
    add,
    call,
    calls_in,
    divide,
    multiply,
    multiply_powers,
    parts,
)
from ..numeric.precision import precision
from ..numeric.sample import has_value
from ..parse.meaning.real_functions import has_steps
from ..parse.problem import Problem, Range
from ..realline.decimals.digits import multiple_decimal
from ..realline.outcomes import Value
from ..realline.ranges import Ranges
from ..realline.substitutions.terms import is_entire
from ..render.reasons import Explanation
from .all_cases import checked, value_of, without_value_on

NOWHERE = call("Piecewise", call("Tuple", NO_VALUE, "True"))
DIGITS = 15  # of a value by cubature


class Iterated(NamedTuple):
    """The integral is that of `rest`, after the `steps`. Each of those has a factor that stood outside it.

    The `value` is that of the whole.
    """

    steps: list[tuple[Expr, Value]]
    rest: Problem
    value: Value


@precision()
def iterated(problem: Problem) -> Iterated:
    """Raises InputError for a limit that is not real, or for an integrand that neither a model nor cubature takes."""
    if (ranges := Ranges(problem)).is_empty:
        return Iterated([], problem, Value("convergent", ranges.whole, exact=0))
    stages, steps, refusal, may_wait = [problem], list[tuple[Expr, Value]](), None, True
    while True:
        try:
            factor, value = _innermost(stage := stages[-1], ranges)
        except NotAccepted as error:
            sentence = f"The integrand that is left cannot be taken as a function of {stage.variable}."
            factor, value, refusal = 1, Value("undecided", ranges.whole, Explanation("uncertified", sentence)), error
        if value.is_valueless and ranges.are_real and _diverges_somewhere([own for _, own in steps]):
            value = Value("divergent", value.assumptions, _divergence(steps, stage.variable))
        if not stage.outer:
            break
        if value.exact is not None or value.status == "divergent":
            # What diverges has no value, unless an outer range is empty there.
            found = NOWHERE if value.exact is None else multiply(factor, ranges.almost_everywhere(value.exact))
            steps.append((factor, value))
            stages.append(_over(stage, stage.outer, NOWHERE if NO_VALUE in dict(parts(found)[1]) else found))
        elif may_wait and value.decimal and not value.decimal[0].startswith("0.e"):
            # This integral is only a constant factor, so it can come last.
            stages[-1], may_wait = _over(stage, (*stage.outer, stage.ranges[0]), stage.integrand.tree), False
            ranges = Ranges(stages[-1])
        else:
            break
    inherited = (own for _, step in steps for condition in step.nonzero for own in ranges.throughout(condition))
    nonzero = tuple(dict.fromkeys((*value.nonzero, *inherited)))
    if value.status != "undecided" and not stage.outer:
        try:
            return Iterated(steps, stage, _whole(problem, value, nonzero))
        except Unsettled as cause:
            return Iterated([], problem, Value("undecided", ranges.whole, ranges.whole.reason(cause)))
    if found_by_cubature := _by_cubature(stages, steps, ranges):
        return found_by_cubature
    if refusal and not steps:
        raise refusal
    why = value.reason or Explanation("uncertified", "It has no closed form.")
    why = why._replace(sentence=f"The integral over {stage.variable} is not done. {why.sentence}")
    return Iterated(
        steps,
        problem if stage.integrand.tree == NOWHERE else stage,
        Value("undecided", ranges.whole, why, nonzero=nonzero),
    )


def _whole(problem: Problem, last: Value, nonzero: tuple[Expr, ...]) -> Value:
    """Return the last step's value as that of the whole: with none where an inner step had none, and checked."""
    if last.exact is not None:
        boundaries: list[list[Expr]] = [[call("Eq", zero, 0)] for zero in nonzero if zero not in last.nonzero]
        last = last._replace(exact=without_value_on(boundaries, last.exact, problem))
    # The ranges know only of the parameters in the integrand, and a point needs those in the limits too.
    assumptions = Assumptions(replace(problem.of(add(*problem.arguments)), limits=None, outer=()))
    return checked(problem, last._replace(nonzero=nonzero), assumptions, [Case(assumptions.region)])


def _over(problem: Problem, ranges: tuple[Range, ...], integrand: Expr) -> Problem:
    (x, lower, upper), source = ranges[0], problem.integrand.changed(integrand)
    return replace(problem, integrand=source, variable=x, limits=(lower, upper), outer=ranges[1:])


def _innermost(problem: Problem, ranges: Ranges) -> tuple[Expr, Value]:
    """A factor without the variable, and the integral of the rest. It stays inside if either may lack a value."""
    tree, outer = problem.tidy, {own.variable for own in problem.outer}
    for node in calls_in(tree, *SPECIAL):
        if problem.variable in free(node):
            raise NotAccepted(f"{text(node)} cannot be taken here")

    def integral(integrand: Expr) -> Value:
        own = _over(problem, problem.ranges[:1], integrand)
        return value_of(own if _is_smooth(own) else ranges.assuming(own))

    constants = (pair for pair in parts(tree)[1] if problem.variable not in free(pair[0]) and not has_steps(pair[0]))
    if (factor := multiply_powers(1, [(base, k) for base, k in constants if outer & free(base)])) != 1:
        value = integral(divide(tree, factor))
        is_plain = value.status == "convergent" and value.converges_if == "True"
        if value.status == "undecided" or (is_plain and (value.exact != 0 or has_value(factor))):
            return factor, value
    return 1, integral(tree)


def _is_smooth(problem: Problem) -> bool:
    """Whether an integral is entire in all its symbols. Assumptions would then only bring cases."""
    whole = Sum(tuple(source.tidy() for source in problem.sources))
    return "oo" not in free(whole) and all(is_entire(whole, name) for name in free(whole))


def _diverges_somewhere(steps: list[Value]) -> bool:
    """Whether the inner integrals lack a value in some cases, and the first only because it diverges."""
    return any(own.status == "divergent" or own.converges_if != "True" for own in steps) and steps[0].has_meaning


def _divergence(steps: list[tuple[Expr, Value]], x: str) -> Explanation:
    """That of an inner integral which diverges throughout, if there is one."""
    own = Explanation("inner", f"An inner integral diverges for a whole interval of {x}.")
    return steps[-1][1].reason or own


def _by_cubature(stages: list[Problem], steps: list[tuple[Expr, Value]], ranges: Ranges) -> Iterated | None:
    """Of as few ranges as may be. A step may have made the integrand singular, so the earlier ones are tried too."""
    if free(stages[0].unevaluated()) <= {"oo", *(own.variable for own in stages[0].ranges)}:
        for depth, stage in reversed(list(enumerate(stages))):
            with suppress(Unsettled):
                digits = multiple_decimal(stage.unevaluated(), DIGITS)
                value = checked(stages[0], Value("convergent", ranges.whole, decimal=digits), ranges.whole, [])
                return Iterated(steps[:depth], stage, value)
    return None
