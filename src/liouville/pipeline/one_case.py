"""A definite integral in one case: test convergence, and find a closed form or else certified digits."""

from __future__ import annotations

from dataclasses import replace
from operator import itemgetter

from ..cases.assumptions import restrict_to_region
from ..cases.integer_poles import integer_poles
from ..cases.splitting import ConstantNamer
from ..constants.exact_values import to_constant
from ..constants.folding import require_analytic_off_poles, shortest_expression
from ..constants.normal_form import ZERO, Constant
from ..errors import Undecided
from ..expr.binding import has_only_rational_rootofs, substituted
from ..expr.functions import COMPLETE_ELLIPTIC, ELLIPTIC
from ..expr.layout import pull_out_common_factor, sum_positive_first
from ..expr.tree import (
    INFINITIES,
    POWER,
    Expr,
    add,
    as_product,
    build_product,
    call,
    calls_in,
    children,
    rebuild,
    rewrite,
    shortest,
    terms_of,
)
from ..fields.transcendental.classification import symbolic_powers_of
from ..fields.transcendental.power_products import shorten_constant
from ..fields.transcendental.substitution import integrand_functions
from ..fields.trigonometric.angles import common_angle
from ..numeric.sample import require_numerical_value
from ..parse.meaning.real_functions import has_step_functions
from ..parse.problem import Problem
from ..parse.source import Source
from ..realline.convergence import DefiniteIntegral
from ..realline.decimals.digits import certified_decimal
from ..realline.increase import Increase, increase_over
from ..realline.outcomes import Calculation, CaseValue
from ..realline.singular_points import RealLine, real_line_of
from ..realline.substitutions.angle_intervals import AngleTerm, UnknownTurn, angle_terms, divergence_at_infinity
from ..realline.substitutions.terms import SubstitutedTerm, is_entire, substituted_terms
from ..render.algebraic_numbers import expand_cubic_roots, shorten_numbers_in
from ..signs.elimination import vanishing_factors
from ..signs.region import Region, SignNeeded
from .antiderivatives import Antiderivatives
from .continuous.periodic import antiderivative_in_angle
from .symbolic_powers import definite as powers
from .symbolic_powers import exponentials

SPECIAL_FUNCTIONS = *ELLIPTIC, "hyper"
QUADRATURE_DIGITS = 20  # of a value without a closed form


class ConvergesWithoutFormula(Exception):
    """The integral converges, but no closed form is found."""

    def __init__(self, cause: Undecided):
        self.cause = cause


def integrate_one_case(is_numeric: bool, problem: Problem, naming: ConstantNamer) -> CaseValue:
    """The integral for the parameters in a connected region, or SignNeeded if one formula is not seen to serve.

    The closed form is found near one point. It and the integral are analytic on the region, so they agree all over.
    """
    assert problem.limits
    lower, upper = (rebuild(end.tree) for end in problem.limits)
    region, x = real_line_of(problem).region, problem.variable
    interval = DefiniteIntegral(problem.normalised_integrand, x, lower, upper, region)
    for end, source in zip(interval.limits, problem.limits):
        if end not in INFINITIES:
            region.require_analytic(end)
            if not ((found := region.ball_at_sample(end, 200)).is_finite() and found.imag.contains(0)):
                raise source.error("a limit has to be a real number, oo or -oo", source.tree)
    try:
        if integrand_functions(problem):
            return _integrate_by_substitution(problem, interval, naming)
        return _integrate_on_interval(problem, interval, naming)
    except ConvergesWithoutFormula as failure:
        if interval.is_odd_about_midpoint():
            return CaseValue(problem, exact=0)
        if not is_numeric:
            raise failure.cause from None
        return CaseValue(problem, decimal=certified_decimal(interval, QUADRATURE_DIGITS))


def _integrate_by_substitution(problem: Problem, whole: DefiniteIntegral, naming: ConstantNamer) -> CaseValue:
    """It diverges if just one of the integrand's parts does. If two do, they may cancel."""
    outcomes, failures = list[tuple[SubstitutedTerm, CaseValue]](), []
    found = substituted_terms(problem, whole, naming)
    for portion in found:
        interval = portion.integral
        limits = Source(interval.lower), Source(interval.upper)
        own = replace(problem, integrand=problem.integrand.with_expression(interval.integrand), limits=limits)
        try:
            outcomes.append((portion, _integrate_on_interval(own, interval, naming)))
        except ConvergesWithoutFormula as failure:
            failures.append(failure)
    diverging = {portion.term_index: (portion, own.singularity) for portion, own in outcomes if own.singularity}
    if len(diverging) > 1:
        raise Undecided("the integrals of two parts diverge, and it is not known whether that cancels")
    for portion, singularity in diverging.values():
        if portion.variable != problem.variable:
            variable = substituted(singularity.variable or problem.variable, {problem.variable: portion.variable})
            singularity = singularity._replace(variable=variable, x_value=None)
        return CaseValue(problem, singularity)
    if failures:
        raise failures[0]
    if len(found) == 1 and found[0].variable == problem.variable:
        return outcomes[0][1]
    total = add(*(own.exact or 0 for _, own in outcomes))
    exact = _render_value(to_constant(total, whole.region.near), problem, whole.region)
    exact = shortest(exact, shorten_constant(total)) if calls_in(total, POWER, "hyper", "gamma") else exact
    each = tuple((portion.variable, own) for portion, own in outcomes)
    return CaseValue(problem, exact=exact, poles=possible_poles(exact, whole.region), terms=each)


def _integrate_on_interval(problem: Problem, interval: DefiniteIntegral, naming: ConstantNamer) -> CaseValue:
    """For an integrand that one model can take. Raises NoFormula if the integral converges, but has no closed form."""
    integrand, x, legs = interval.integrand, interval.variable, None
    if integrand_functions(problem) and symbolic_powers_of(integrand, x):
        return _integrate_symbolic_powers(problem, interval, naming)
    if integrand_functions(problem) and common_angle(integrand, x):
        if is_entire(integrand, x) and not INFINITIES.keys() & interval.limits:
            return _by_analytic_antiderivative(problem, interval, naming)
        try:
            legs = angle_terms(interval, naming)
        except UnknownTurn as cause:
            try:
                return _by_analytic_antiderivative(problem, interval, naming)
            except Undecided as failure:
                raise cause.sign_needed or (failure if isinstance(failure, SignNeeded) else cause) from None
    singularities = (own.first_divergence() for own in ([interval] if legs is None else legs))
    if singularity := (legs and divergence_at_infinity(interval, legs)) or next(filter(None, singularities), None):
        return CaseValue(problem, singularity)
    try:
        return _closed_form_outcome(problem, interval, legs)
    except Undecided as cause:
        raise ConvergesWithoutFormula(cause) from None


def _integrate_symbolic_powers(problem: Problem, interval: DefiniteIntegral, naming: ConstantNamer) -> CaseValue:
    """The same for an integrand with free powers: entire, or with no function of the variable but those."""

    def plain(part: DefiniteIntegral) -> Expr:
        found = _integrate_on_interval(problem.with_integrand(part.integrand), part, naming)
        if found.exact is None:
            raise Undecided("a term diverges where the whole does not")
        return found.exact

    kind = exponentials if is_entire(interval.integrand, interval.variable) else powers
    if singularity := kind.singularity(interval, naming):
        return CaseValue(problem, singularity)
    try:
        exact = kind.closed_form(problem, interval, naming, plain)
    except Undecided as cause:
        raise ConvergesWithoutFormula(cause) from None
    return CaseValue(problem, exact=exact, poles=possible_poles(exact, interval.region), method=kind.METHOD)


def _closed_form_outcome(problem: Problem, interval: DefiniteIntegral, legs: list[AngleTerm] | None) -> CaseValue:
    """The sum of the antiderivative's increases near the sample; or Unsettled."""
    line = RealLine(interval.variable, interval.region.near)
    primitives, way = (
        Antiderivatives(restrict_to_region(problem, line.region), line),
        interval.orientation if legs is None else 1,
    )

    def attempt() -> tuple[Expr, list[Increase]]:
        if legs is None:
            increases = [
                increase_over(formula, line, piece.ends) for piece, formula in primitives.on_pieces(interval.pieces)
            ]
        else:
            increases = [own for leg in legs for own in leg.increases(primitives.on_piece, interval.integrand)]
        return _render_value(
            sum((part.integral for part in increases), ZERO) * way, problem, interval.region
        ), increases

    exact, increases = primitives.elliptic_or_hypergeometric(attempt, itemgetter(0))
    poles = possible_poles(_without_lone_atanh(exact, line.region), interval.region)
    if not has_only_rational_rootofs(exact := expand_cubic_roots(exact, interval.region)):
        raise Undecided("the value needs a root that has no closed form")
    require_numerical_value(exact, interval.region.point)
    derivation = Calculation(list(primitives.branches_used.values()), increases, way < 0)
    return CaseValue(problem, exact=exact, calculation=derivation, poles=poles)


def _without_lone_atanh(exact: Expr, region: Region) -> Expr:
    """A value in elliptic integrals, with an entire function in place of an atanh if there is only one, and it is real.

    Its argument cannot come to ±1: the integral is analytic, and no other term could cancel the logarithm.
    """
    nodes = list(set(calls_in(exact, "atanh")))
    if len(nodes) != 1 or not calls_in(exact, *COMPLETE_ELLIPTIC) or not region.ball_at_sample(nodes[0]).imag.is_zero():
        return exact
    return rewrite(exact, lambda node: call("exp", *children(node)) if node in nodes else node)


def _by_analytic_antiderivative(problem: Problem, interval: DefiniteIntegral, naming: ConstantNamer) -> CaseValue:
    """With an antiderivative that is analytic on the whole line. If the integrand is not entire, there may be none."""
    if (
        has_step_functions(interval.integrand)
        or not (found := antiderivative_in_angle(replace(problem, limits=None), naming, False)).is_analytic
    ):
        raise Undecided("no analytic antiderivative is found")
    ends = [substituted(found.antiderivative, {interval.variable: end}) for end in interval.limits]
    start, end = (to_constant(naming.evaluate_and_name(own), interval.region.near) for own in ends)
    exact = _render_value(end - start, problem, interval.region)
    whole = Increase(found.antiderivative, interval.limits, start, end, ZERO)
    derivation = Calculation(found.branches, [whole], False)
    return CaseValue(problem, exact=exact, calculation=derivation, poles=possible_poles(exact, interval.region))


def _render_value(total: Constant, problem: Problem, region: Region) -> Expr:
    """A value as it is printed. Special functions with one coefficient stand together, and named roots stay whole."""
    if problem.is_literal:
        return total.grouped_expression()
    has_names = (
        calls_in(found := total.grouped_expression(), *SPECIAL_FUNCTIONS) and len(set(calls_in(found, "CRootOf"))) > 1
    )
    found = found if has_names else shortest_expression(total, region)
    if not calls_in(found, *SPECIAL_FUNCTIONS):
        return found
    by_weight: dict[Expr, list[Expr]] = {}
    for term in terms_of(found):
        weight = build_product(1, (pair for pair in as_product(term)[1] if not calls_in(pair[0], *SPECIAL_FUNCTIONS)))
        by_weight.setdefault(weight, []).append(term)
    terms = [shortest(add(*own), pull_out_common_factor(own)) for own in by_weight.values()]
    return shorten_numbers_in(shortest(sum_positive_first(terms), pull_out_common_factor(terms)))


def possible_poles(exact: Expr, region: Region) -> tuple[Expr, ...]:
    """The polynomials that may be 0 where a value divides by 0."""
    found = *require_analytic_off_poles(exact, region), *integer_poles(exact, region).listed
    zeros = (vanishing_factors(pole) for pole in found if 0 in region.signs(pole))
    return tuple(dict.fromkeys(factor for own in zeros for factor in own if 0 in region.signs(factor)))
