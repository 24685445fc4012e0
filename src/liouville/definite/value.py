"""A definite integral: test convergence, find a closed form, and compare it with a certified quadrature."""

from __future__ import annotations

from typing import NamedTuple

from ..errors import Unsettled
from ..forms.answer import Written
from ..forms.conditions import divisors, in_parameters
from ..forms.numerical_check import slipped
from ..forms.reasons import Explanation
from ..models.decision import Branch, Decision, decide
from ..numerics.precision import precision
from ..numerics.sample import at_sample
from ..reading.problem import Problem
from ..reading.source import Source
from ..real.assumptions import Assumptions
from ..real.constants import ZERO
from ..real.exact_values import value
from ..real.line import INFINITIES
from ..real.signs import Region
from ..syntax.binding import free, is_printable
from ..syntax.printer import text
from ..syntax.tree import Expr, add, multiply, rebuild, size
from .decimals import confirms, decimal
from .primitive import Increase, Primitives, increase
from .stretches import Interval, Singularity

DIGITS = 20  # of a value without a closed form
CHECKED_DIGITS = 12
SMALL = 20  # the size of a polynomial whose sign is quick to find


class Derivation(NamedTuple):
    """How a closed form was found: the branches that the interval meets, and the increase on each stretch."""

    branches: list[tuple[Branch, Written]]
    increases: list[Increase]
    is_reversed: bool


class Value(NamedTuple):
    """A convergent integral has an `exact` value, or else a `decimal` one. The others have a `reason`.

    The `derivation` is in the parameters of `assumptions.problem`, and all else in the caller's own. An exact value
    without one is the 0 of an odd integrand.
    """

    status: str
    assumptions: Assumptions
    reason: Explanation | None = None
    exact: Expr | None = None
    decimal: tuple[str, str] | None = None
    derivation: Derivation | None = None


def value_of(problem: Problem) -> Value:
    """The integral between the problem's limits."""
    assumptions = Assumptions(problem)
    problem = assumptions.problem
    assert problem.limits
    lower, upper = (rebuild(end.tree) for end in problem.limits)
    interval = Interval(rebuild(problem.integrand.tree), problem.variable, lower, upper, problem.positive)
    try:
        assumptions.require_polynomial()
        for end in problem.limits:
            _require_real(end, Region(problem.positive))
        if singularity := interval.singularity():
            assumptions.require_real(interval.integrand)
            singularity = singularity._replace(point=assumptions.restore(singularity.point))
            return Value("divergent", assumptions, _divergence(singularity, problem))
        try:
            exact, derivation = _closed_form(decide(problem), interval)
        except Unsettled:
            if interval.is_odd():
                return Value("convergent", assumptions, exact=0)
            if free(add(interval.integrand, lower, upper)) - {problem.variable, "oo"}:
                raise
            return Value("convergent", assumptions, decimal=decimal(interval, DIGITS))
    except Unsettled as cause:
        return Value("undecided", assumptions, assumptions.reason(cause))
    return Value("convergent", assumptions, exact=assumptions.restore(exact), derivation=derivation)


@precision()
def denominators(exact: Expr, problem: Problem) -> tuple[Expr, ...]:
    """What a value divides by, unless the assumptions plainly keep it from 0."""
    assumptions = Assumptions(problem)
    region = Region(assumptions.problem.positive)

    def is_nonzero(part: Expr) -> bool:
        try:
            return bool(
                region.visible_sign(part)
                or (size(part) <= SMALL and value(part, region).is_polynomial() and region.sign(part))
            )
        except Unsettled:
            return False

    return tuple(part for part in in_parameters(divisors(exact), problem) if not is_nonzero(assumptions.restore(part)))


@precision()
def _require_real(end: Source, region: Region) -> None:
    """Raise InputError for a limit that is not real, or SignNeeded if that depends on the parameters."""
    if end.tree not in INFINITIES:
        region.require_continuous(end.tree)
        found = at_sample(end.tree, 200)
        if not (found.is_finite() and found.imag.contains(0)):
            raise end.error("a limit has to be a real number, oo or -oo", end.tree)


@precision()
def _closed_form(decision: Decision, interval: Interval) -> tuple[Expr, Derivation]:
    """The sum of the antiderivative's increases, which quadrature has confirmed; or Unsettled."""
    primitives = Primitives(decision, line := interval.line)
    increases = [increase(formula, line, stretch) for stretch, formula in primitives.over(interval.stretches)]
    total = sum((part.integral for part in increases), ZERO)
    if not is_printable(exact := (total * interval.orientation).shown()):
        raise Unsettled("the value needs a root that has no closed form")
    if not confirms(interval, exact, CHECKED_DIGITS):
        raise slipped(decision.problem, "the closed form differs from the quadrature")
    branches = [(decision.branches[index], written) for index, written in primitives.elementary.items()]
    return exact, Derivation(branches, increases, interval.orientation < 0)


def _divergence(singularity: Singularity, problem: Problem) -> Explanation:
    point, direction, exponent = singularity
    x, shown = problem.variable, text(point)
    if point in INFINITIES:
        exponent, where, base = -exponent, f"As {x} tends to {shown}", f"|{x}|"
    else:
        where = f"Just to the {'right' if direction > 0 else 'left'} of {x} = {shown}"
        base = f"|{text(add(x, multiply(-1, point)) if point else x)}|"
    sentence = f"{where} the integrand behaves like {base}**({exponent}), which is not integrable."
    kind = "infinity" if point in INFINITIES else "pole"
    return Explanation(kind, sentence, (("point", point), ("exponent", exponent)))
