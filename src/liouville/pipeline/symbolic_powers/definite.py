"""A definite integral of algebraic functions times symbolic powers of them, such as x**p*(1 - x)**q."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ...algebra.element import Element
from ...cases.assumptions import restrict_to_region
from ...cases.splitting import ConstantNamer
from ...errors import InputError, Undecided
from ...expr.tree import (
    INFINITIES,
    NUMBER_TYPES,
    Expr,
    Sum,
    add,
    as_product,
    calls_in,
    multiply,
    negate,
    subtract,
    terms_of,
)
from ...fields.linear import expand_if_shorter
from ...fields.model import MAIN_VARIABLE
from ...fields.tower_decision import integral_above_curve
from ...fields.transcendental.classification import classify, symbolic_powers_of
from ...fields.transcendental.differential_field import DifferentialField
from ...fields.transcendental.power_products import as_power, combine_powers, shorten_constant
from ...numeric.sample import require_numerical_value
from ...parse.problem import Problem
from ...realline.convergence import DefiniteIntegral, Singularity
from ...realline.leading_terms import SymbolicLeadingTerm, symbolic_leading_term
from ...realline.series import SideOfPoint, inner_sides
from ...realline.singular_points import Interval, RealLine
from ...realline.substitutions.power_terms import symbolic_power_terms
from ...render.hyperexponential import HyperexponentialRenderer
from ...signs.region import Region
from ...special.chart import NoSpecialFunction
from ...special.hypergeometric.form import HyperexponentialForm
from ...special.hypergeometric.gauss import hypergeometric_integral
from ...special.hypergeometric.pullback import Pullback
from ...special.hypergeometric.terms import is_product_of_powers
from ...transforms.euler import EulerIntegral, NotEulerIntegral, PointOrInfinity

METHOD = (
    "Each product of powers has an elementary antiderivative, or is Euler's integral for the beta function or for "
    "Gauss's."
)

Algebraic = Callable[[DefiniteIntegral], Expr]  # the exact value of a convergent integral without symbolic powers


def singularity(interval: DefiniteIntegral, naming: ConstantNamer) -> Singularity | None:
    """Return the first singularity at which the integral diverges, or None if it converges.

    One term has to outgrow the others there, or Undecided is raised.
    """
    region = interval.region
    for piece in interval.pieces:
        terms = symbolic_power_terms(piece.integrand, interval.variable)
        for side in interval.singular_sides(piece):
            germs = (lead for term in terms if (lead := symbolic_leading_term(term, side)))
            bound = 1 if side.is_infinite else -1
            if steep := [
                lead for lead in germs if region.require_sign(expand_if_shorter(subtract(lead.order, bound))) <= 0
            ]:
                first = steep[index_of_least([lead.order for lead in steep], region)]
                require_nonzero_factors(first.lead, region)
                return Singularity(side.centre, side.direction, first.order)
    return None


def index_of_least(orders: list[Expr], region: Region) -> int:
    """Return the index of the order that is less than all others in the region. Raises Undecided on a tie."""
    for index, order in enumerate(orders):
        if all(
            region.require_sign(expand_if_shorter(subtract(order, other))) < 0
            for other in orders[:index] + orders[index + 1 :]
        ):
            return index
    raise Undecided("two terms diverge at the same rate, and it is not known whether that cancels")


def require_nonzero_factors(constant: Expr, region: Region) -> None:
    """Raise SignNeeded if a factor of a constant may be 0 in the region. Symbolic powers are taken to be nonzero."""
    for base, _ in as_product(constant)[1]:
        if not as_power(base):
            region.require_nonzero(base)


def closed_form(problem: Problem, interval: DefiniteIntegral, naming: ConstantNamer, algebraic: Algebraic) -> Expr:
    """Return the exact value of a convergent integral with symbolic powers, or raise Undecided.

    `algebraic` gives the value for a term that has none.
    """
    x, near, terms = interval.variable, interval.region.near, list[Expr]()
    for integrand, ends in interval.pieces:
        if calls_in(add(*ends), "CRootOf"):
            raise Undecided("the integrand breaks at a root that has no closed form")
        finite = tuple(end for end in ends if end not in INFINITIES)
        sides = inner_sides(RealLine(x, near), ends)
        classification = classify(integrand, x)._replace(constants=finite)
        field, integral = integral_above_curve(restrict_to_region(problem, near), classification)
        exact, remainder = integral.exact, integral.remaining_integrand
        for term, term_exact, unreduced in field.unreduced_terms(exact, remainder):
            form = HyperexponentialForm(unreduced, term.log_derivative)
            terms.append(_integrate_term(form, HyperexponentialRenderer.of(field, term), interval.line, sides))
            exact, remainder = exact - term.times(term_exact), remainder - term.times(term.coefficient)
        if remainder or integral.logarithms or (exact_terms := field.split_powers(exact)) is None:
            raise NotEulerIntegral
        for c, _, powers in exact_terms:
            renderer = HyperexponentialRenderer(field, c.tower.one, powers, field.model.renderer, c.tower)
            terms.append(_difference_of_limits(renderer.times_hyperexponential(c), interval.line, sides))
        if integral.curve_integrand:
            rest = _algebraic_integrand(integral.curve_integrand, field, sides[0])
            terms.append(algebraic(replace(interval, integrand=rest, lower=ends[0], upper=ends[1])))
    total = combine_powers(multiply(interval.orientation, add(*terms)))
    value = total if problem.is_literal else shorten_constant(total)
    require_numerical_value(value, near.point)
    return value


def _algebraic_integrand(function: Element, field: DifferentialField, side: SideOfPoint) -> Expr:
    """Return the integrand in x for a function on the curve, with the values that local constants have on one side."""
    renderer = field.model.renderer
    for name, constant in field.local_constants.items():
        renderer = renderer.with_meaning(name, _limit_from_leading_term(symbolic_leading_term(constant.meaning, side)))
    integrand = replace(renderer, user_polynomials={})(function / field.dx_dt)
    if symbolic_powers_of(integrand, renderer.variable):
        raise NotEulerIntegral
    return integrand


def _integrate_term(
    form: HyperexponentialForm,
    renderer: HyperexponentialRenderer,
    line: RealLine,
    sides: tuple[SideOfPoint, SideOfPoint],
) -> Expr:
    """Return the definite integral of a hyperexponential term that is no derivative, between the points of two `sides`.

    It is found as Euler's integral, or by an antiderivative in Gauss's 2F1.
    """
    if not is_product_of_powers(form.log_derivative):
        raise NotEulerIntegral
    ends, t = (sides[0].centre, sides[1].centre), renderer.renderer.meanings[MAIN_VARIABLE]
    _require_analytic_inside(Sum((t, renderer.render_integrand(form.coefficient))), line, ends)
    with suppress(NotEulerIntegral):
        start, end = (_limit_of_model_variable(renderer.field, t, side) for side in sides)
        return EulerIntegral(Pullback.of(form), renderer, line, (start, end), sides).value()
    try:
        return _difference_of_limits(hypergeometric_integral(Pullback.of(form), renderer), line, sides)
    except NoSpecialFunction:
        raise NotEulerIntegral from None


def _require_analytic_inside(tree: Expr, line: RealLine, ends: Interval) -> None:
    """Raise Undecided unless an expression is certified to be analytic strictly between the two ends."""
    if len(line.split_by_guards(line.guards(tree), *ends)) > 2:
        raise Undecided("a term of the integrand, or its integral, breaks where the whole does not")


def _limit_of_model_variable(field: DifferentialField, t: Expr, side: SideOfPoint) -> PointOrInfinity:
    """Return the limit of the model's variable t on one side of a point, as a constant of its field; None for infinity.

    Raises NotEulerIntegral if t is not real there, or the limit is not in that field.
    """
    tower, first = field.field.base, symbolic_leading_term(t, side)
    assert first and isinstance(first.order, NUMBER_TYPES)
    if not side.line.ball(t, side.probe).imag.is_zero():
        raise NotEulerIntegral
    if first.order:
        return tower.zero if first.order > 0 else None
    try:
        limit = field.model.evaluate_unrecorded(side.centre if t == side.line.variable else first.lead)
    except (InputError, KeyError):
        raise NotEulerIntegral from None
    if not field.model.is_constant(limit):
        raise NotEulerIntegral
    return tower(limit)


def _difference_of_limits(antiderivative: Expr, line: RealLine, sides: tuple[SideOfPoint, SideOfPoint]) -> Expr:
    """Return an antiderivative's limit at the second side less that at the first. It has to be analytic in between."""
    _require_analytic_inside(antiderivative, line, (sides[0].centre, sides[1].centre))
    start, end = (
        add(*(_limit_from_leading_term(symbolic_leading_term(term, side)) for term in terms_of(antiderivative)))
        for side in sides
    )
    return add(end, negate(start))


def _limit_from_leading_term(first: SymbolicLeadingTerm | None) -> Expr:
    """Return the limit of lead·h**order as h tends to 0: `lead` for the order 0, and otherwise 0, as for None.

    A symbolic power of h has no constant term, so it gives 0. Raises Undecided if the order is a negative number.
    """
    if first and isinstance(first.order, NUMBER_TYPES) and first.order < 0:
        raise Undecided("a term of the antiderivative has a pole at a limit")
    return first.lead if first and first.order == 0 else 0
