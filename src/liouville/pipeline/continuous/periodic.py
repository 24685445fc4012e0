"""An antiderivative without jumps for a function of one angle θ, circular or hyperbolic.

The jumps are found for t = tan(θ/2) or exp θ. Each recurs in every period, and so is cancelled by a `floor`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from ...cases.splitting import ConstantNamer
from ...constants.exact_values import to_constant
from ...constants.known_angles import evaluate_known_calls
from ...constants.normal_form import ZERO, Constant, atom_constant
from ...constants.simplify import simplify_algebraic
from ...errors import Undecided
from ...expr.binding import free, has_only_rational_rootofs, substituted
from ...expr.functions import COMPLETE_ELLIPTIC, LOGARITHMIC, STEP_FUNCTION_NAMES, TRIG_QUOTIENTS
from ...expr.layout import combine_sign_and_abs
from ...expr.tree import (
    HALF,
    INFINITY,
    Call,
    Expr,
    Product,
    Sum,
    add,
    as_product,
    call,
    calls_in,
    divide,
    has_minus_sign,
    multiply,
    multiply_powers,
    power,
    radicands,
    rebuild,
    rewrite,
    shortest,
    subtract,
    terms_of,
)
from ...fields.linear import as_linear, expand_if_shorter
from ...fields.transcendental.classification import symbolic_powers_of
from ...fields.trigonometric.angles import common_angle, sine_or_cosine
from ...fields.trigonometric.map_back import in_integrand_style
from ...numeric.balls import dyadic_to_fraction
from ...parse.meaning.real_functions import has_step_functions, steps_as_radicals
from ...parse.problem import Problem
from ...realline.convergence import AnalyticPiece, analytic_pieces
from ...realline.increase import distributed_terms, increase_over
from ...realline.jumps.joining import (
    ContinuousPiece,
    is_negligible_error,
    is_zero_height,
    join_pieces,
    must_be_continuous,
    pieces_with_values,
    pole_exponent,
    required_pieces,
)
from ...realline.jumps.real_forms import is_real_at, make_logarithms_real, rectify_arctangents, with_absolute_values
from ...realline.jumps.step_terms import mean, one_sided_floors
from ...realline.outcomes import CaseAntiderivative
from ...realline.series import SideOfPoint
from ...realline.singular_points import real_line_of
from ...realline.substitutions.angle_charts import AngleChart
from ...realline.substitutions.angle_intervals import has_period
from ...realline.substitutions.terms import is_entire
from ...render.algebraic import integrand_in_x
from ...render.algebraic_numbers import render_elliptic_constants
from ...render.conditions import conditions_that_may_fail, denominators_in
from ...render.numerical_check import require_derivative, require_no_jump
from ..antiderivatives import Antiderivatives
from ..symbolic_powers.definite import integrate_power_terms


class AngleJump(NamedTuple):
    """The antiderivative has to gain a height at an angle."""

    theta: Expr
    height: Constant


def antiderivative_in_angle(problem: Problem, naming: ConstantNamer, only_real: bool) -> CaseAntiderivative:
    """For the parameters in a connected region. What is returned has passed the checks of its slope and its jumps."""
    line, x, integrand = real_line_of(problem), problem.variable, rebuild(steps_as_radicals(problem.integrand.tree))
    primitives = Antiderivatives(problem, line)
    if symbolic_powers_of(integrand, x):
        exact, rest = integrate_power_terms(problem, integrand)
        if not is_entire(rest, x):
            raise Undecided("an algebraic term beside a free power may jump")
        require_derivative(problem, formula := add(exact, primitives.on_piece(AnalyticPiece(rest, (0, 1)))), integrand)
        joined = primitives.with_conditions(formula)
        return joined._replace(nonzero=[*joined.nonzero, *conditions_that_may_fail(denominators_in(exact), problem)])
    if is_entire(integrand, x):
        require_derivative(problem, formula := primitives.on_piece(AnalyticPiece(integrand, (0, 1))), integrand)
        return primitives.with_conditions(formula, is_analytic=True)
    angle, is_stepped = common_angle(integrand, x, is_real=True), has_step_functions(problem.integrand.tree)
    if not angle:
        raise Undecided("the jumps of a function of a function of the variable are not known")
    if not (angle.suffix or has_period(integrand, x)):
        return _integrate_polynomial_in_x(problem, primitives, naming)
    arc = AngleChart(angle, "exp" if angle.suffix else "half", x, naming)
    arc.require_real_angle()
    found = required_pieces(
        pieces_with_values(analytic_pieces(arc.to_t(integrand), line, arc.ends), line), line, only_real
    )
    formulas = _real_antiderivatives(integrand, found, arc, primitives)
    images = list(map(arc.to_t, formulas))
    cells = join_pieces(line, list(zip(found, images)), is_stepped)
    whole = _join_over_periods(cells, dict(zip(images, formulas)), arc, is_stepped)
    if not has_only_rational_rootofs(whole := render_elliptic_constants(whole, line.region)):
        raise Undecided("the antiderivative jumps at a root that has no closed form")
    if is_stepped:
        branch, _ = next(iter(primitives.branches_used.values()))
        squares = set(radicands(integrand)) - set(radicands(problem.normalised_integrand))
        whole = in_integrand_style(with_absolute_values(whole, squares), branch.model)
        whole = rewrite(
            whole,
            lambda node: combine_sign_and_abs(node) if isinstance(node, Call) and node.name in LOGARITHMIC else node,
        )
    _verify_over_two_periods(problem.map_integrand_and_limits(lambda _: integrand), whole, cells, arc)
    is_unbroken = len(cells) == 1 and found[0].ends == arc.ends and not calls_in(whole, "floor", *STEP_FUNCTION_NAMES)
    return primitives.with_conditions(
        whole, is_unbroken and bool(angle.suffix or _joins_next_period(cells, arc, False))
    )


def _integrate_polynomial_in_x(
    problem: Problem, primitives: Antiderivatives, naming: ConstantNamer
) -> CaseAntiderivative:
    """For a polynomial in x. With coefficients that are rational in sin θ and cos θ, only the last step jumps."""
    x, integrand = problem.variable, problem.normalised_integrand
    if any(
        x in free(node) for node in (*radicands(integrand), *calls_in(integrand, *LOGARITHMIC, *STEP_FUNCTION_NAMES))
    ):
        raise Undecided("the antiderivative's jumps differ from one period to the next")
    primitives.on_piece(AnalyticPiece(integrand, (0, 1)))
    ((branch, written),) = primitives.branches_used.values()
    rest = integrand_in_x(branch.integral.log_free_integrand, branch) if branch.integral.log_free_integrand else 0
    last = problem.with_integrand(rest)
    found = (
        antiderivative_in_angle(last, naming, False)
        if common_angle(rest, x)
        else CaseAntiderivative(multiply(rest, x), [], [])
    )
    require_derivative(problem, formula := add(*written.by_parts_terms, found.antiderivative), integrand)
    return primitives.with_conditions(formula)


def _real_antiderivatives(
    integrand: Expr, found: list[AnalyticPiece], arc: AngleChart, primitives: Antiderivatives
) -> list[Expr]:
    """For each piece of the arc an antiderivative in x, which is real there and jumps as little as may be."""
    line, kept = primitives.line, calls_in(integrand)
    own = [arc.antiderivative(primitives.on_piece, integrand, line, piece.ends) for piece in found]
    better = {}
    for formula in dict.fromkeys(own):
        stretches = [piece.ends for piece, other in zip(found, own) if other == formula]
        better[formula] = make_logarithms_real(
            rectify_arctangents(formula, arc.x, arc.naming, kept), line, stretches, kept, arc.to_t
        )
    return [better[formula] for formula in own]


def _join_over_periods(
    cells: list[ContinuousPiece], formulas: dict[Expr, Expr], arc: AngleChart, is_stepped: bool
) -> Expr:
    """The cells' formulas in x, with their offsets for all periods."""
    first, last, line = cells[0], cells[-1], cells[0].start.line
    steady = _secular_terms(formulas[first.formula], arc) if len(formulas) == 1 else []
    total = growth = ZERO
    if not arc.angle.suffix:
        formulas = {image: _reduce_to_first_period(formula, steady, arc) for image, formula in formulas.items()}
        growth = sum((increase_over(arc.to_t(term), line, arc.ends).integral for term in steady), ZERO)
        if _joins_next_period(cells, arc, is_stepped):
            total = last.limit(last.end) - first.limit(first.start) - growth
    if len(formulas) > 1:
        return _fill_removable_points(_periodic_piecewise(cells, formulas, total, arc), cells, total, arc)
    steps = [AngleJump(_angle_at(arc, b.start.centre), b.offset - a.offset) for a, b in pairwise(cells)]
    constant = (first.offset + last.offset) * HALF
    if not arc.angle.suffix:
        constant, steps = last.offset, [AngleJump(arc.start_of_turn(0), total + first.offset - last.offset), *steps]
    steps = [step for step in steps if not is_zero_height(step.height, line)]
    stairs = []
    for (theta, height), n in _group_evenly_spaced(steps, arc):
        stair = _unit_jump_at(theta, n, arc)
        if is_stepped and not arc.angle.suffix and calls_in(theta):  # `_repaired` gives no value there
            stair = mean(one_sided_floors(stair))
        stairs.append(multiply(_simplify_constant(height, arc), stair))
    if is_real_at(constant.to_expression(), line, Fraction(0)):  # it is then of no use
        cells, constant = [cell._replace(offset=cell.offset - constant) for cell in cells], ZERO
    return _fill_removable_points(
        add(formulas[first.formula], *stairs, _simplify_constant(constant, arc)), cells, total + growth, arc
    )


def _simplify_constant(constant: Constant, arc: AngleChart) -> Expr:
    """A constant with its terms simplified, since those at a root with parameters come from the series very long."""
    region, shown = arc.naming.region, constant.grouped_expression()
    if not any(map(free, radicands(shown))):
        return shown
    return shortest(
        shown,
        simplify_algebraic(
            add(*(simplify_algebraic(term, region) for term in terms_of(constant.to_expression()))), region
        ),
    )


def _periodic_piecewise(
    cells: list[ContinuousPiece], formulas: dict[Expr, Expr], gain: Constant, arc: AngleChart
) -> Expr:
    """A Piecewise by the value of t, plus the gain for each whole period."""
    runs = [next(run) for _, run in groupby(cells, key=lambda cell: (cell.formula, cell.offset.to_expression()))]
    tests: list[Expr] = [*(call("Lt", arc.variable, cell.start.centre) for cell in runs[1:]), "True"]
    rows = (
        call("Tuple", add(formulas[cell.formula], cell.offset.grouped_expression()), test)
        for cell, test in zip(runs, tests)
    )
    return add(
        call("Piecewise", *rows), multiply(gain.grouped_expression(), _unit_jump_at(arc.start_of_turn(0), 1, arc))
    )


def _secular_terms(formula: Expr, arc: AngleChart) -> list[Expr]:
    """The constant multiples of x, and of elliptic integrals of a multiple of θ. They gain the same in each period."""
    x, found = arc.x, []
    for term in distributed_terms(formula):
        (base, k), *others = [pair for pair in as_product(term)[1] if x in free(pair[0])] or [(0, 0)]
        inner = base.arguments[-2] if isinstance(base, Call) and base.name in COMPLETE_ELLIPTIC else base
        found += [term] * (k == 1 and not others and bool(as_linear(inner, x)))
    return found


def _reduce_to_first_period(formula: Expr, steady: list[Expr], arc: AngleChart) -> Expr:
    """The same in the first period. Where x stands outside the functions of θ, it goes back there."""
    back = subtract(
        arc.x, multiply(divide(multiply(2, "pi"), arc.angle.gradient), _unit_jump_at(arc.start_of_turn(0), 1, arc))
    )

    def reduce_bare_x(node: Expr) -> Expr:
        if isinstance(node, Sum):
            return add(*map(reduce_bare_x, node.terms))
        if isinstance(node, Product):
            return multiply_powers(node.coefficient, [(reduce_bare_x(base), k) for base, k in node.factors])
        if isinstance(node, Call) and node.name not in (*TRIG_QUOTIENTS, "exp"):
            return Call(node.name, tuple(map(reduce_bare_x, node.arguments)))
        return back if node == arc.x else node

    terms = distributed_terms(formula)
    changed = [term if term in steady else reduce_bare_x(term) for term in terms]
    return add(*changed) if calls_in(Sum(tuple(changed)), "floor") else formula


def _angle_at(arc: AngleChart, t: Expr) -> Expr:
    return to_constant(arc.theta_at_t(t), arc.naming.region).grouped_expression()


def _unit_jump_at(theta: Expr, n: int, arc: AngleChart) -> Expr:
    """A function that gains 1 at an angle, and for a circular one n times in each period. It is 0 just after that."""
    distance = subtract(arc.angle.theta, theta)
    if arc.angle.suffix:
        return multiply(HALF, call("sign", distance))
    return call("floor", add(*(multiply(Fraction(n, 2), term, power("pi", -1)) for term in terms_of(distance))))


def _group_evenly_spaced(steps: list[AngleJump], arc: AngleChart) -> list[tuple[AngleJump, int]]:
    """Each with 1; or if all n are alike and evenly spread over a period, the last with n."""
    if not steps or arc.angle.suffix:
        return [(step, 1) for step in steps]
    gap = multiply(Fraction(2, len(steps)), "pi")
    uneven = (
        to_constant(subtract(b.theta, add(a.theta, gap)), arc.naming.region) or a.height - b.height
        for a, b in pairwise(steps)
    )
    return [(step, 1) for step in steps] if any(uneven) else [(steps[-1], len(steps))]


def _fill_removable_points(whole: Expr, cells: list[ContinuousPiece], gain: Constant, arc: AngleChart) -> Expr:
    """With values for the simple angles at which the integrand has one and the formula fails."""
    line, values = cells[0].start.line, dict[Expr, Constant]()
    slope = gain * atom_constant("pi", -1) * HALF
    for cell, side in _candidate_removable_points(whole, cells, arc):
        if side.centre in arc.ends and (
            arc.angle.suffix or (side.centre == INFINITY and arc.start_of_turn(0) in values)
        ):
            continue
        theta = _angle_at(arc, side.centre)
        if theta not in values and not calls_in(theta) and pole_exponent(cell.integrand, side) == 0:
            limit = cell.limit(side)
            if not _evaluates_to_limit(whole, theta, limit, arc):
                values[theta] = limit - slope * to_constant(theta, line.region)
    rows = []
    for (theta, constant), n in _group_evenly_spaced([AngleJump(*pair) for pair in values.items()], arc):
        distance = expand_if_shorter(subtract(arc.angle.theta, theta))
        test = call("Eq", arc.angle.theta, theta) if arc.angle.suffix else call("Eq", _sine_with_zeros(distance, n), 0)
        rows.append(
            call(
                "Tuple",
                add(multiply(_simplify_constant(slope, arc), arc.angle.theta), _simplify_constant(constant, arc)),
                test,
            )
        )
    return call("Piecewise", *rows, call("Tuple", whole, "True")) if rows else whole


def _candidate_removable_points(
    whole: Expr, cells: list[ContinuousPiece], arc: AngleChart
) -> Iterator[tuple[ContinuousPiece, SideOfPoint]]:
    """The cells' ends; and the right angles where the formula reads 0/0, which its image in t need not show."""
    hidden = []
    for t in (1,) if arc.angle.suffix else (-1, 0, 1):
        try:
            evaluate_known_calls(substituted(whole, {arc.x: arc.x_at_theta(_angle_at(arc, t))}))
        except ZeroDivisionError:
            hidden.append(t)
    for cell in cells:
        line, probe = cell.start.line, cell.start.probe
        inside = (t for t in hidden if line.compare(cell.start.centre, t) < 0 < line.compare(cell.end.centre, t))
        for side in (cell.start, *(SideOfPoint(line, t, 1 if probe > t else -1, probe) for t in inside), cell.end):
            yield cell, side


def _sine_with_zeros(distance: Expr, n: int) -> Expr:
    """A function that is 0 where a distance is, and n times in each period."""
    found = sine_or_cosine("sin", add(*(multiply(Fraction(n, 2), term) for term in terms_of(distance))))
    return multiply(-1, found) if has_minus_sign(found) else found


def _evaluates_to_limit(whole: Expr, theta: Expr, limit: Constant, arc: AngleChart) -> bool:
    """Whether the limit is what putting the angle into the formula gives."""
    try:
        found = evaluate_known_calls(substituted(arc.naming(whole), {arc.x: arc.x_at_theta(theta)}))
        error = arc.naming.region.ball_at_sample(
            subtract(to_constant(found, arc.naming.region.near).to_expression(), limit.to_expression())
        )
    except (ZeroDivisionError, Undecided):
        return False
    return is_negligible_error(error)


def _verify_over_two_periods(problem: Problem, whole: Expr, cells: list[ContinuousPiece], arc: AngleChart) -> None:
    """In the first period and in the next.

    Named constants such as cos a do not have their true values at the sample, so what rests on those is left out.
    """
    line, integrand = cells[0].start.line, problem.integrand.tree
    is_true = all(free(cell.formula) <= free(integrand) for cell in cells)
    if not is_true and calls_in(whole, "Lt"):
        return
    for own in [arc] if arc.angle.suffix else [arc, replace(arc, turn=1)]:
        for cell in cells:
            probe = dyadic_to_fraction(line.region.ball_at_sample(own.x_at_t(cell.start.probe)).real.mid())
            near = line.sample_with_probe(Sum((integrand, whole)), probe)
            require_derivative(problem, whole, integrand, [near])
            if is_true and (
                cell.joins_previous or (own.turn and cell is cells[0] and _joins_next_period(cells, arc, False))
            ):
                require_no_jump(problem, whole, (integrand, integrand), own.x_at_t(cell.start.centre), near)


def _joins_next_period(cells: list[ContinuousPiece], arc: AngleChart, is_stepped: bool) -> bool:
    """Whether the last cell of a period has to join the first of the next."""
    first, last = cells[0], cells[-1]
    is_whole = (first.start.centre, last.end.centre) == arc.ends
    return is_whole and must_be_continuous(is_stepped, (first.start, first.integrand), (last.end, last.integrand))
