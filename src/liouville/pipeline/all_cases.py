"""A definite integral for all the values of its parameters, from its outcome in each case."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from ..cases.assumptions import Assumptions
from ..cases.describing import relation
from ..cases.integer_poles import whole_poles
from ..cases.merging import fragile_parts, merged
from ..cases.splitting import Case, Cases
from ..cases.step_functions import chosen, constant_sign
from ..constants.exact_values import value
from ..constants.folding import tidied
from ..constants.simplify import simplified
from ..errors import NoValue, Unsettled
from ..expr.layout import upright
from ..expr.printer import text
from ..expr.tree import (
    IMAGINARY,
    INFINITIES,
    NO_VALUE,
    TRANSCENDENTAL,
    Call,
    Expr,
    Sum,
    add,
    call,
    calls_in,
    children,
    fresh_name,
    multiply,
    negate,
    number,
    power,
    radicands,
    subtract,
)
from ..fields.linear import expanded
from ..fields.transcendental_constants import require_value
from ..numeric.precision import precision
from ..parse.meaning import step_functions
from ..parse.problem import Problem
from ..realline.convergence import Singularity
from ..realline.input_check import points_in, require_agreement
from ..realline.outcomes import Outcome, Value
from ..render.conditions import divisors, in_parameters
from ..render.reasons import Explanation
from ..signs.elimination import factors_of
from ..signs.region import Region, SignNeeded
from .one_case import open_poles, outcome_of


@precision()
def value_of(problem: Problem) -> Value:
    """The integral between the problem's limits, for all the values that the parameters may take."""
    assumptions = Assumptions(problem)
    is_numeric = assumptions.problem.names - TRANSCENDENTAL <= {problem.variable, "oo"}
    try:
        assumptions.require_polynomial()
        cases = Cases(assumptions, partial(outcome_of, is_numeric))
        value = _joined(cases)._replace(has_meaning=all(outcome for _, outcome in cases.found))
        valued = [case for case, outcome in cases.found if outcome and not outcome.singularity]
        return checked(problem, value, assumptions, valued)
    except Unsettled as cause:
        return Value("undecided", assumptions, assumptions.reason(cause), is_valueless=isinstance(cause, NoValue))


def checked(problem: Problem, value: Value, assumptions: Assumptions, cases: list[Case]) -> Value:
    """Return the value once it has passed the check against the input in these cases; or raise `slipped`."""
    if value.decimal:
        real, imaginary = (Fraction(part or 0) for part in value.decimal)
        require_agreement(problem, add(number(real), multiply(number(imaginary), IMAGINARY)), [{}])
    elif value.exact is not None:
        require_agreement(problem, value.exact, points_in(cases, assumptions))
    return value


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
    whole = merged(cases, formulas, lambda index, formula: _agrees(*found[index], formula))
    exact, domain = map(assumptions.restore, whole)
    unclaimed = list(map(assumptions.restore, cases.nonzero(whole.expression)))
    if 0 in (expanded(own) for own in unclaimed):
        raise Unsettled("a relation between the constants leaves no case that is settled")
    require_value(Sum((exact, *(power(own, -1) for own in unclaimed))), assumptions.given)
    boundaries = [[assumptions.restore(relation(*part)) for part in case.path] for case in cases.unsolved]
    exact = without_value_on(boundaries, exact, assumptions.given)
    nonzero = in_parameters(unclaimed, assumptions.given)
    endless = (u for case, own in found if own and own.exact for u in whole_poles(own.exact, case.region).endless)
    nonzero += tuple(dict.fromkeys(map(assumptions.restore, endless)))
    return Value("convergent", assumptions, None, exact, None, domain, nonzero, outcomes)


def without_value_on(boundaries: list[list[Expr]], formula: Expr, problem: Problem) -> Expr:
    """Return the formula with nan on some boundaries. Each is given by relations, of which the last is an equation.

    A boundary needs no piece if the formula divides by 0 there. With integers it always does, since a term such as
    sin(πn)/n may be dropped, here or by SymPy.
    """
    is_split = isinstance(formula, Call) and formula.name == "Piecewise"
    rows = [tuple(children(row)) for row in children(formula)] if is_split else [(formula, "True")]
    poles = [{upright(factor) for base in divisors(piece) for factor in factors_of(base)} for piece, _ in rows]

    def is_pole(equation: Expr) -> bool:
        zero = {upright(factor) for factor in factors_of(subtract(*children(equation)))}
        return all(zero <= factors or piece == NO_VALUE for (piece, _), factors in zip(rows, poles))

    hidden = [step_functions.joined("And", path) for path in boundaries if problem.integers or not is_pole(path[-1])]
    if not hidden:
        return formula
    return call("Piecewise", *(call("Tuple", *row) for row in [(NO_VALUE, step_functions.joined("Or", hidden)), *rows]))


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
        return all(0 not in case.signs(upright(pole)) for pole in open_poles(Sum((formula, *inner)), region))
    except (Unsettled, ZeroDivisionError):
        return False


def _is_real(constant: Expr, region: Region) -> bool:
    """Whether at the sample it is real, and takes no root of a negative number."""
    return region.at(constant).imag.is_zero() and not any(map(region.near.is_negative, radicands(constant)))


def _divergence(conditions: list[Expr], singularity: Singularity, assumptions: Assumptions) -> Explanation:
    point, direction, exponent, variable, place, has_logarithm = singularity
    x, point = assumptions.problem.variable, assumptions.restore(point)
    exponent = exponent and assumptions.restore(exponent)
    witnesses: dict[str, Expr] = {"point": point}
    if variable is None:
        sentence = _behaviour(x, point, direction, exponent, has_logarithm)
    else:
        t, witnesses["variable"] = fresh_name("t", assumptions.given.letters), assumptions.restore(variable)
        sentence = f"Take {t} = {text(witnesses['variable'])} for the variable. "
        sentence += _behaviour(t, point, direction, exponent, has_logarithm)
        if place is not None:
            point = witnesses["place"] = assumptions.restore(place)
            sentence += f" That is at {x} = {text(point)}."
    if conditions:
        case = " and ".join(text(assumptions.restore(condition)) for condition in conditions)
        sentence = f"It converges in no case. Take that of {case}. {sentence}"
    if exponent is not None:
        witnesses["exponent"] = negate(exponent) if singularity.point in INFINITIES else exponent
    return Explanation("infinity" if point in INFINITIES else "pole", sentence, tuple(witnesses.items()))


def _behaviour(x: str, point: Expr, direction: int, exponent: Expr | None, has_logarithm: bool) -> str:
    shown = text(point)
    if exponent is None:
        return f"The integrand does not die away, so its integral has no limit as {x} tends to {shown}."
    if point in INFINITIES:
        exponent, where, base = negate(exponent), f"As {x} tends to {shown}", f"|{x}|"
    else:
        where = f"Just to the {'right' if direction > 0 else 'left'} of {x} = {shown}"
        base = f"|{text(add(x, multiply(-1, point)) if point else x)}|"
    factor = f" times a power of log{base}" * has_logarithm
    return f"{where} the integrand behaves like {base}**({text(exponent)}){factor}, which is not integrable."
