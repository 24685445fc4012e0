"""A definite integral: test convergence, find a closed form, and compare it with a certified quadrature."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from ..errors import Unsettled
from ..forms.answer import Written
from ..forms.conditions import in_parameters
from ..forms.numerical_check import slipped
from ..forms.reasons import Explanation
from ..models.decision import Branch
from ..models.transcendental_constants import require_value
from ..numerics.precision import precision
from ..reading.problem import Problem
from ..real.assumptions import Assumptions, within
from ..real.cases import Case, Cases
from ..real.constants import ZERO
from ..real.cutting import chosen, constant_sign
from ..real.describing import relation
from ..real.exact_values import value
from ..real.folding import poles, tidied
from ..real.layout import upright
from ..real.line import INFINITIES, Line, line_of
from ..real.merging import fragile_parts, merged
from ..real.simplify import simplified
from ..signs.elimination import factors_of
from ..signs.region import Region, SignNeeded
from ..syntax.binding import is_printable
from ..syntax.printer import text
from ..syntax.tree import TRANSCENDENTAL, Expr, Sum, add, calls_in, multiply, radicands, rebuild, subtract
from .decimals import confirms, decimal
from .primitive import Increase, Primitives, increase
from .stretches import Interval, Singularity

DIGITS = 20  # of a value without a closed form
CHECKED_DIGITS = 12


class Derivation(NamedTuple):
    """How a closed form was found: the branches that the interval meets, and the increase on each stretch."""

    branches: list[tuple[Branch, Written]]
    increases: list[Increase]
    is_reversed: bool


class Outcome(NamedTuple):
    """That of one case: a `singularity`, an `exact` value, or a `decimal` one.

    An exact value does not hold where one of its `poles` is 0. Without a `derivation` it is the 0 of an odd integrand.
    """

    problem: Problem
    singularity: Singularity | None = None
    exact: Expr | None = None
    decimal: tuple[str, str] | None = None
    derivation: Derivation | None = None
    poles: tuple[Expr, ...] = ()


class Value(NamedTuple):
    """A convergent integral has an `exact` value, or else a `decimal` one. The others have a `reason`.

    The `outcomes`, each with its conditions, are in the names of `assumptions.problem`. All else is in the caller's.
    """

    status: str
    assumptions: Assumptions
    reason: Explanation | None = None
    exact: Expr | None = None
    decimal: tuple[str, str] | None = None
    converges_if: Expr = "True"
    nonzero: tuple[Expr, ...] = ()
    outcomes: tuple[tuple[list[Expr], Outcome], ...] = ()


@precision()
def value_of(problem: Problem) -> Value:
    """The integral between the problem's limits, for all the values that the parameters may take."""
    assumptions = Assumptions(problem)
    is_numeric = problem.names - TRANSCENDENTAL <= {problem.variable, "oo"}
    try:
        assumptions.require_polynomial()
        return _joined(Cases(assumptions, partial(_outcome, is_numeric)))
    except Unsettled as cause:
        return Value("undecided", assumptions, assumptions.reason(cause))


def _outcome(is_numeric: bool, problem: Problem) -> Outcome:
    """The integral for the parameters in a connected region, or SignNeeded if one formula is not seen to serve.

    The closed form is found near one point. It and the integral are analytic on the region, so they agree all over.
    """
    assert problem.limits
    lower, upper = (rebuild(end.tree) for end in problem.limits)
    region, x = line_of(problem).region, problem.variable
    interval = Interval(rebuild(problem.integrand.tree), x, lower, upper, region)
    for end, source in zip(interval.limits, problem.limits):
        if end not in INFINITIES:
            region.require_analytic(end)
            if not ((found := region.at(end, 200)).is_finite() and found.imag.contains(0)):
                raise source.error("a limit has to be a real number, oo or -oo", source.tree)
    if singularity := interval.singularity():
        return Outcome(problem, singularity)
    try:
        exact, derivation = _closed_form(problem, interval)
    except Unsettled:
        if interval.is_odd():
            return Outcome(problem, exact=0)
        if not is_numeric:
            raise
        return Outcome(problem, decimal=decimal(interval, DIGITS))
    return Outcome(problem, exact=exact, derivation=derivation, poles=_open_poles(exact, region))


def _closed_form(problem: Problem, interval: Interval) -> tuple[Expr, Derivation]:
    """The sum of the antiderivative's increases near the sample, which quadrature has confirmed; or Unsettled."""
    line = Line(interval.variable, interval.region.near)
    primitives = Primitives(within(problem, line.region), line)
    increases = [increase(formula, line, piece.ends) for piece, formula in primitives.over(interval.stretches)]
    total = sum((part.integral for part in increases), ZERO) * interval.orientation
    if not is_printable(exact := total.shown() if problem.is_literal else tidied(total, interval.region)):
        raise Unsettled("the value needs a root that has no closed form")
    if not confirms(interval, exact, CHECKED_DIGITS):
        raise slipped(problem, "the closed form differs from the quadrature")
    return exact, Derivation(list(primitives.met.values()), increases, interval.orientation < 0)


def _open_poles(exact: Expr, region: Region) -> tuple[Expr, ...]:
    """The polynomials that may be 0 where a value divides by 0."""
    zeros = (factors_of(pole) for pole in poles(exact, region) if 0 in region.signs(pole))
    return tuple(dict.fromkeys(factor for own in zeros for factor in own if 0 in region.signs(factor)))


def _joined(cases: Cases[Outcome]) -> Value:
    """The outcomes of all cases as one."""
    assumptions, found = cases.assumptions, cases.found
    outcomes = tuple(([relation(*part) for part in case.path], outcome) for case, outcome in found if outcome)
    if diverging := [(conditions, own.singularity) for conditions, own in outcomes if own.singularity]:
        assumptions.require_real(assumptions.problem.integrand.tree)
    if len(diverging) == len(outcomes):
        if not cases.is_complete:
            raise SignNeeded(cases.skipped[-1])
        return Value("divergent", assumptions, _divergence(*diverging[-1], assumptions))
    if digits := outcomes[0][1].decimal:
        return Value("convergent", assumptions, decimal=digits, outcomes=outcomes)
    formulas = [outcome and outcome.exact for _, outcome in found]
    paths = (case.path for (case, _), formula in zip(found, formulas) if formula is not None)
    if None in formulas and not any(map(assumptions.is_reached, paths)):
        raise SignNeeded(found[0][0].path[-1].expression)
    whole = merged([case for case, _ in found], formulas, lambda index, formula: _agrees(*found[index], formula))
    exact, domain = map(assumptions.restore, whole)
    require_value(exact, assumptions.given)
    nonzero = in_parameters(list(map(assumptions.restore, cases.nonzero(whole.expression))), assumptions.given)
    return Value("convergent", assumptions, None, exact, None, domain, nonzero, outcomes)


def _agrees(case: Case, outcome: Outcome | None, formula: Expr) -> bool:
    """Whether a formula is proved to have a case's value all over it, by way of real numbers if that is real."""
    assert outcome and outcome.exact is not None
    region, near = case.region, case.region.near
    try:
        wanted, found = case.at(outcome.exact), case.at(formula)
        if not (found.is_finite() and found.overlaps(wanted)):
            return False
        # A part without a value spoils the whole, even where its coefficient is 0.
        formula, *inner = (chosen(case.put(part), constant_sign(region)) for part in (formula, *fragile_parts(formula)))
        if _is_real(outcome.exact, region) and not _is_real(formula, region):
            return False
        difference = simplified(tidied(value(subtract(formula, outcome.exact), near), near), near)
        if calls_in(difference) or not near.is_zero(difference):
            return False
        return all(0 not in case.signs(upright(pole)) for pole in _open_poles(Sum((formula, *inner)), region))
    except (Unsettled, ZeroDivisionError):
        return False


def _is_real(constant: Expr, region: Region) -> bool:
    """Whether at the sample it is real, and takes no root of a negative number."""
    return region.at(constant).imag.is_zero() and all(region.near.known_sign(u) >= 0 for u in radicands(constant))


def _divergence(conditions: list[Expr], singularity: Singularity, assumptions: Assumptions) -> Explanation:
    point, direction, exponent = singularity
    x, shown = assumptions.problem.variable, text(point := assumptions.restore(point))
    if point in INFINITIES:
        exponent, where, base = -exponent, f"As {x} tends to {shown}", f"|{x}|"
    else:
        where = f"Just to the {'right' if direction > 0 else 'left'} of {x} = {shown}"
        base = f"|{text(add(x, multiply(-1, point)) if point else x)}|"
    sentence = f"{where} the integrand behaves like {base}**({exponent}), which is not integrable."
    if conditions:
        case = " and ".join(text(assumptions.restore(condition)) for condition in conditions)
        sentence = f"It converges in no case. Take that of {case}. {sentence}"
    kind = "infinity" if point in INFINITIES else "pole"
    return Explanation(kind, sentence, (("point", point), ("exponent", exponent)))
