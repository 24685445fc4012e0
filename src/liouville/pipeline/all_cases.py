"""A definite integral for all the values of its parameters, from its outcome in each case."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from ..cases.assumptions import Assumptions
from ..cases.describing import sign_relation
from ..cases.integer_poles import integer_poles
from ..cases.merging import merge_cases, singular_subexpressions
from ..cases.splitting import Case, CaseSplit
from ..cases.step_functions import resolve_steps, sign_function_in
from ..constants.exact_values import to_constant
from ..constants.folding import shortest_expression
from ..constants.simplify import simplify_algebraic
from ..errors import NoValue, Undecided
from ..expr.layout import canonical_up_to_sign
from ..expr.printer import text
from ..expr.tree import (
    CONSTANT_SYMBOLS,
    IMAGINARY,
    INFINITIES,
    NO_VALUE,
    Call,
    Expr,
    Sum,
    add,
    as_number,
    call,
    calls_in,
    children,
    fresh_name,
    multiply,
    negate,
    power,
    radicands,
    subtract,
)
from ..fields.linear import expand_if_shorter
from ..fields.transcendental_constants import require_defined
from ..numeric.precision import precision
from ..parse.meaning import step_functions
from ..parse.problem import Problem
from ..realline.convergence import Singularity
from ..realline.input_check import check_against_quadrature, points_in_cases
from ..realline.outcomes import CaseValue, DefiniteValue
from ..render.conditions import denominators_in, parameter_conditions
from ..render.reasons import Explanation
from ..signs.elimination import vanishing_factors
from ..signs.region import Region, SignNeeded
from .one_case import integrate_one_case, possible_poles


@precision()
def value_in_all_cases(problem: Problem) -> DefiniteValue:
    """The integral between the problem's limits, for all the values that the parameters may take."""
    assumptions = Assumptions(problem)
    is_numeric = assumptions.problem.names - CONSTANT_SYMBOLS <= {problem.variable, "oo"}
    try:
        assumptions.require_complex_extension()
        cases = CaseSplit(assumptions, partial(integrate_one_case, is_numeric))
        value = _merge_outcomes(cases)._replace(is_always_defined=all(outcome for _, outcome in cases.outcomes))
        valued = [case for case, outcome in cases.outcomes if outcome and not outcome.singularity]
        return verify_value(problem, value, assumptions, valued)
    except Undecided as cause:
        return DefiniteValue(
            "undecided", assumptions, assumptions.explain_undecided(cause), is_never_defined=isinstance(cause, NoValue)
        )


def verify_value(problem: Problem, value: DefiniteValue, assumptions: Assumptions, cases: list[Case]) -> DefiniteValue:
    """Return the value once it has passed the check against the input in these cases; or raise `slipped`."""
    if value.decimal:
        real, imaginary = (Fraction(part or 0) for part in value.decimal)
        check_against_quadrature(problem, add(as_number(real), multiply(as_number(imaginary), IMAGINARY)), [{}])
    elif value.exact is not None:
        check_against_quadrature(problem, value.exact, points_in_cases(cases, assumptions))
    return value


def _merge_outcomes(cases: CaseSplit[CaseValue]) -> DefiniteValue:
    """The outcomes of all cases as one."""
    assumptions, found = cases.assumptions, cases.outcomes
    outcomes = tuple(([sign_relation(*part) for part in case.path], outcome) for case, outcome in found if outcome)
    if diverging := [(conditions, own.singularity) for conditions, own in outcomes if own.singularity]:
        assumptions.require_real(assumptions.problem.integrand.tree)
    if len(diverging) == len(outcomes):
        if not cases.is_complete:
            raise SignNeeded(cases.unsolved_polynomials[-1])
        return DefiniteValue("divergent", assumptions, _explain_divergence(*diverging[-1], assumptions))
    if digits := outcomes[0][1].decimal:
        return DefiniteValue("convergent", assumptions, decimal=digits, case_values=outcomes)
    formulas = [outcome and outcome.exact for _, outcome in found]
    paths = (case.path for (case, _), formula in zip(found, formulas) if formula is not None)
    if None in formulas and not any(map(assumptions.is_attained, paths)):
        raise SignNeeded(found[0][0].path[-1].expression)
    whole = merge_cases(cases, formulas, lambda index, formula: _formula_holds_in_case(*found[index], formula))
    exact, domain = map(assumptions.restore, whole)
    unclaimed = list(map(assumptions.restore, cases.assumed_nonzero(whole.expression)))
    if 0 in (expand_if_shorter(own) for own in unclaimed):
        raise Undecided("a relation between the constants leaves no case that is settled")
    require_defined(Sum((exact, *(power(own, -1) for own in unclaimed))), assumptions.original)
    boundaries = [[assumptions.restore(sign_relation(*part)) for part in case.path] for case in cases.unsolved]
    exact = with_nan_on_boundaries(boundaries, exact, assumptions.original)
    nonzero = parameter_conditions(unclaimed, assumptions.original)
    endless = (
        u for case, own in found if own and own.exact for u in integer_poles(own.exact, case.region).infinite_families
    )
    nonzero += tuple(dict.fromkeys(map(assumptions.restore, endless)))
    return DefiniteValue("convergent", assumptions, None, exact, None, domain, nonzero, outcomes)


def with_nan_on_boundaries(boundaries: list[list[Expr]], formula: Expr, problem: Problem) -> Expr:
    """Return the formula with nan on some boundaries. Each is given by relations, of which the last is an equation.

    A boundary needs no piece if the formula divides by 0 there. With integers it always does, since a term such as
    sin(πn)/n may be dropped, here or by SymPy.
    """
    is_split = isinstance(formula, Call) and formula.name == "Piecewise"
    rows = [tuple(children(row)) for row in children(formula)] if is_split else [(formula, "True")]
    poles = [
        {canonical_up_to_sign(factor) for base in denominators_in(piece) for factor in vanishing_factors(base)}
        for piece, _ in rows
    ]

    def is_pole(equation: Expr) -> bool:
        zero = {canonical_up_to_sign(factor) for factor in vanishing_factors(subtract(*children(equation)))}
        return all(zero <= factors or piece == NO_VALUE for (piece, _), factors in zip(rows, poles))

    hidden = [
        step_functions.join_conditions("And", path) for path in boundaries if problem.integers or not is_pole(path[-1])
    ]
    if not hidden:
        return formula
    return call(
        "Piecewise", *(call("Tuple", *row) for row in [(NO_VALUE, step_functions.join_conditions("Or", hidden)), *rows])
    )


def _formula_holds_in_case(case: Case, outcome: CaseValue | None, formula: Expr) -> bool:
    """Whether a formula is proved to have a case's value all over it, by way of real numbers if that is real."""
    assert outcome and outcome.exact is not None
    region, near = case.region, case.region.near
    try:
        wanted, found = case.at(outcome.exact), case.at(formula)
        if not (found.is_finite() and found.overlaps(wanted)):
            return False
        # A part without a value spoils the whole, even where its coefficient is 0.
        formula, *inner = (
            resolve_steps(case.substitute(part), sign_function_in(region))
            for part in (formula, *singular_subexpressions(formula))
        )
        if _is_real_at_sample(outcome.exact, region) and not _is_real_at_sample(formula, region):
            return False
        difference = simplify_algebraic(
            shortest_expression(to_constant(subtract(formula, outcome.exact), near), near), near
        )
        if calls_in(difference) or not near.is_zero(difference):
            return False
        return all(
            0 not in case.signs(canonical_up_to_sign(pole)) for pole in possible_poles(Sum((formula, *inner)), region)
        )
    except (Undecided, ZeroDivisionError):
        return False


def _is_real_at_sample(constant: Expr, region: Region) -> bool:
    """Whether at the sample it is real, and takes no root of a negative number."""
    return region.ball_at_sample(constant).imag.is_zero() and not any(map(region.near.is_negative, radicands(constant)))


def _explain_divergence(conditions: list[Expr], singularity: Singularity, assumptions: Assumptions) -> Explanation:
    point, direction, exponent, variable, place, has_logarithm = singularity
    x, point = assumptions.problem.variable, assumptions.restore(point)
    exponent = exponent and assumptions.restore(exponent)
    witnesses: dict[str, Expr] = {"point": point}
    if variable is None:
        sentence = _describe_singularity(x, point, direction, exponent, has_logarithm)
    else:
        t, witnesses["variable"] = fresh_name("t", assumptions.original.taken_names), assumptions.restore(variable)
        sentence = f"Take {t} = {text(witnesses['variable'])} for the variable. "
        sentence += _describe_singularity(t, point, direction, exponent, has_logarithm)
        if place is not None:
            point = witnesses["place"] = assumptions.restore(place)
            sentence += f" That is at {x} = {text(point)}."
    if conditions:
        case = " and ".join(text(assumptions.restore(condition)) for condition in conditions)
        sentence = f"It converges in no case. Take that of {case}. {sentence}"
    if exponent is not None:
        witnesses["exponent"] = negate(exponent) if singularity.point in INFINITIES else exponent
    return Explanation("infinity" if point in INFINITIES else "pole", sentence, tuple(witnesses.items()))


def _describe_singularity(x: str, point: Expr, direction: int, exponent: Expr | None, has_logarithm: bool) -> str:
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
