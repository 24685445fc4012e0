"""An antiderivative that is real and has no jump wherever the integrand is real and continuous.

Logarithms and inverse functions are first rewritten so that they are real and, where that can be had, without
jumps. What jumps remain are found exactly, and each is cancelled by a step.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import groupby, pairwise, product
from typing import NamedTuple

from flint import acb

from ...cases.assumptions import Assumptions
from ...cases.describing import sign_relation
from ...cases.merging import MAX_MERGED_SIZE, merge_cases, singular_subexpressions
from ...cases.splitting import MAX_CASES, Case, CaseSplit, ConstantNamer
from ...cases.step_functions import resolve_known_steps
from ...constants.exact_values import to_constant
from ...constants.folding import require_analytic_off_poles
from ...constants.normal_form import ZERO
from ...constants.simplify import simplify_algebraic
from ...errors import NoValue, Undecided
from ...expr.binding import free, has_only_rational_rootofs, replace_node, substituted
from ...expr.functions import LOGARITHMIC
from ...expr.layout import combine_sign_and_abs, pull_out_common_factor
from ...expr.printer import text
from ...expr.tree import (
    HALF,
    INFINITY,
    MINUS_INFINITY,
    NO_VALUE,
    POWER,
    Call,
    Expr,
    Product,
    Sum,
    add,
    as_product,
    call,
    calls_in,
    children,
    divide,
    multiply,
    powers_in,
    rewrite,
    shortest,
    size,
    subtract,
    symbolic_power,
    terms_of,
    walk,
)
from ...fields.decision import Decision
from ...fields.linear import expand_if_shorter
from ...fields.transcendental.classification import unsupported_subexpressions
from ...fields.transcendental.substitution import integrand_functions, transcendental_calls
from ...fields.transcendental.terms import split_integrand
from ...numeric.precision import precision
from ...parse.meaning.real_functions import has_step_functions
from ...parse.problem import Problem
from ...realline.convergence import analytic_pieces
from ...realline.increase import NoClosedForm
from ...realline.jumps.joining import (
    ContinuousPiece,
    is_negligible_error,
    is_zero_height,
    join_pieces,
    pieces_with_values,
    pole_exponent,
    required_pieces,
)
from ...realline.jumps.real_forms import is_real_at, make_logarithms_real, substitution_is_continuous
from ...realline.outcomes import CaseAntiderivative, ContinuousAntiderivative
from ...realline.pieces import split_at_steps
from ...realline.singular_points import RealLine, real_line_of
from ...realline.substitutions.terms import split_at_algebraic_steps
from ...render.algebraic_numbers import render_elliptic_constants
from ...render.conditions import parameter_conditions
from ...render.numerical_check import require_derivative, require_no_jump
from ...render.reasons import Explanation
from ...signs.condition import sign_of_ball
from ..antiderivatives import Antiderivatives
from .periodic import antiderivative_in_angle

COMPARISON_POINTS = (-2.3179, 0.5731, 3.7129)  # values of x at which two formulas are compared first
MAX_SLOW_CASES = 15  # the limit with three parameters or more, whose cases are slow, unless `continuous` was asked for


class FormulaPiece(NamedTuple):
    """Cells in a row that share a formula, and one expression that holds on all of them."""

    intervals: list[ContinuousPiece]
    expression: Expr


@precision()
def continuous_antiderivative(
    problem: Problem, *decisions: Decision, only_real: bool = True
) -> ContinuousAntiderivative | Explanation:
    """The antiderivative, or why it cannot be given. Without a closed form, it is the integral as a whole.

    With `only_real`, it need not hold where the integrand is not real. The decisions are those that are at hand.
    """
    assumptions = Assumptions(problem)
    is_plain = free(problem.integrand.tree) <= {problem.variable} and len(problem.possible_signs(problem.variable)) > 1
    limit = MAX_CASES if only_real or len(free(problem.integrand.tree) - {problem.variable}) < 3 else MAX_SLOW_CASES
    try:
        assumptions.require_complex_extension()
        cases = CaseSplit(
            assumptions, partial(_antiderivative_in_case, decisions if is_plain else (), only_real), limit
        )
        formulas = [joined and joined.antiderivative for _, joined in cases.outcomes]
        whole = merge_cases(cases, formulas, lambda index, f: _is_antiderivative_in_case(*cases.outcomes[index], f))
    except NoClosedForm:
        return ContinuousAntiderivative(problem.unevaluated_integral(), assumptions)
    except Undecided as cause:
        return assumptions.explain_undecided(cause)
    by_case = tuple(([sign_relation(*part) for part in case.path], joined) for case, joined in cases.outcomes if joined)
    nonzero = [*cases.unsolved_polynomials, *(part for _, joined in by_case for part in joined.nonzero)]
    restored = parameter_conditions(list(map(assumptions.restore, nonzero)), problem)
    return ContinuousAntiderivative(assumptions.restore(whole.expression), assumptions, by_case, restored)


def _is_antiderivative_in_case(case: Case, joined: CaseAntiderivative | None, formula: Expr) -> bool:
    """Whether a formula is a case's antiderivative plus a constant, and is real if that is. A Piecewise never is."""
    assert joined
    x, region, expected = joined.branches[0][0].model.problem.variable, case.region, joined.antiderivative
    ours, theirs = ([case.at(tree, {x: acb(place)}) for place in COMPARISON_POINTS] for tree in (expected, formula))
    gaps = [b - a for a, b in zip(ours, theirs)]
    if not all(gap.is_finite() and gap.overlaps(gaps[0]) for gap in gaps):
        return False
    if any(a.imag.is_zero() != b.imag.is_zero() for a, b in zip(ours, theirs)):
        return False
    try:
        for part in (case.substitute(part) for part in singular_subexpressions(formula) if x not in free(part)):
            for pole in require_analytic_off_poles(part, region):
                region.require_nonzero(pole)
        return x not in free(
            simplify_algebraic(subtract(resolve_known_steps(case.substitute(formula), region), expected), region)
        )
    except (Undecided, ZeroDivisionError):
        return False


def _antiderivative_in_case(
    decisions: tuple[Decision, ...], only_real: bool, problem: Problem, naming: ConstantNamer
) -> CaseAntiderivative:
    """With functions of the variable, the line is cut at the steps that have none, and each part is done alone."""
    if not integrand_functions(problem) or _is_polynomial_in_logs(problem):
        return _integrate_along_line(decisions, only_real, problem)
    x, line, rows, solved = (
        problem.variable,
        real_line_of(problem),
        list[tuple[Expr, Expr]](),
        list[CaseAntiderivative](),
    )
    for formula, (start, end) in split_at_algebraic_steps(problem.normalised_integrand, line, MINUS_INFINITY, INFINITY):
        if formula is None:
            raise Undecided("the integrand has no value on a stretch")
        total: Expr = 0
        for part in split_integrand(problem.with_integrand(formula)):
            term = part.problem
            try:
                joined = (
                    _integrate_along_line((), only_real, term)
                    if _is_polynomial_in_logs(term)
                    else antiderivative_in_angle(term, naming, only_real)
                )
            except NoValue:  # which would say that it has none on the other stretches either
                if (start, end) == (MINUS_INFINITY, INFINITY):
                    raise
                raise Undecided("the integrand has no value on a stretch") from None
            solved.append(joined)
            if part.inner and not substitution_is_continuous(part, joined.antiderivative):
                raise Undecided(f"the jumps of a function of {text(part.substitute_back(x))} are not known")
            total = add(total, part.substitute_back(joined.antiderivative))
        if rows:
            total = add(total, _difference_at(subtract(rows[-1][0], total), start, line, naming))
        rows.append((total, call("Lt", x, end) if end != INFINITY else "True"))
    whole = call("Piecewise", *(call("Tuple", *row) for row in rows)) if len(rows) > 1 else rows[0][0]
    return CaseAntiderivative(
        whole, [pair for joined in solved for pair in joined.branches], [u for joined in solved for u in joined.nonzero]
    )


def _is_polynomial_in_logs(problem: Problem) -> bool:
    """Whether the integrand is algebraic, or a polynomial in logarithms of algebraic functions, up to its steps."""
    tree, x = problem.normalised_integrand, problem.variable
    if any(node.name not in LOGARITHMIC for node in transcendental_calls(tree, x)):
        return False
    return not unsupported_subexpressions(tree, x)


def _difference_at(difference: Expr, point: Expr, line: RealLine, naming: ConstantNamer) -> Expr:
    """The value of a difference of two antiderivatives at a point, or Unsettled."""

    def with_short_base(node: Expr) -> Expr:
        if not (isinstance(node, Call) and node.name == POWER):
            return node
        # 0ᵖ is 0, or else infinite, and then the pieces need not be joined.
        return 0 if (base := expand_if_shorter(node.arguments[0])) == 0 else symbolic_power(base, node.arguments[1])

    try:
        gap = rewrite(substituted(difference, {line.variable: point}), with_short_base)
        gap = to_constant(naming.evaluate_and_name(gap), line.region.near).grouped_expression()
    except ZeroDivisionError:
        gap = NO_VALUE
    if gap == NO_VALUE or not line.region.ball_at_sample(gap).is_finite():
        raise Undecided(f"the antiderivative's limits at {text(point)} are not known")
    return simplify_algebraic(gap, line.region)


def _integrate_along_line(decisions: tuple[Decision, ...], only_real: bool, problem: Problem) -> CaseAntiderivative:
    """Return a checked antiderivative without jumps, for the parameters in a connected region."""
    line, integrand = real_line_of(problem), problem.normalised_integrand
    cuts = split_at_steps(integrand, line, MINUS_INFINITY, INFINITY)
    everywhere = [
        piece for formula, ends in cuts if formula is not None for piece in analytic_pieces(formula, line, ends)
    ]
    valued = pieces_with_values(everywhere, line)
    primitives = Antiderivatives(problem, line, *decisions)
    attempt = partial(primitives.on_pieces, required_pieces(valued, line, only_real))
    formulas = primitives.elliptic_or_hypergeometric(
        attempt, lambda pairs: Sum(tuple({formula for _, formula in pairs}))
    )
    better = {
        formula: make_logarithms_real(formula, line, ends, _functions_to_preserve(formula, integrand, line.variable))
        for formula in dict.fromkeys(formula for _, formula in formulas)
        if (ends := [piece.ends for piece, other in formulas if other == formula])
    }
    cells = join_pieces(line, [(piece, better[formula]) for piece, formula in formulas], has_step_functions(integrand))
    antiderivative = _piecewise_with_limits(
        runs := _restore_log_abs(_group_by_formula(cells, line), integrand, line), line
    )
    if len(cuts) > 1 and valued == everywhere and None not in dict(cuts):
        antiderivative = shortest(*_single_formula_with_signs(runs, line), antiderivative)
    if not has_only_rational_rootofs(antiderivative := render_elliptic_constants(antiderivative, line.region)):
        raise Undecided("the antiderivative jumps at a root that has no closed form")
    for last, cell in zip([cells[0], *cells], cells):
        near = line.sample_with_probe(Sum((integrand, antiderivative)), cell.start.probe)
        require_derivative(problem, antiderivative, cell.integrand, [near])
        if cell.joins_previous:
            require_no_jump(problem, antiderivative, (last.integrand, cell.integrand), cell.start.centre, near)
    return primitives.with_conditions(antiderivative)


def _functions_to_preserve(formula: Expr, integrand: Expr, x: str) -> list[Call]:
    """The functions in a piece's antiderivative that may not change by a constant, as their coefficients depend on x.

    They are the integrand's own. One that is written anew, as on each side of a step, is told by its factors.
    """
    functions = calls_in(integrand)
    if any(x in free(node) and node not in walk(formula) for node in calls_in(integrand, *LOGARITHMIC)):
        for term in (node for node in walk(formula) if isinstance(node, Product)):
            if [k for base, k in term.factors if x in free(base)] != [1]:
                functions += calls_in(term)
    return functions


def _group_by_formula(found: list[ContinuousPiece], line: RealLine) -> list[FormulaPiece]:
    """One expression, with steps, for each run of cells that share a formula."""
    groups, runs = [list(group) for _, group in groupby(found, key=lambda cell: cell.formula)], []
    for group in groups:
        steps: list[Expr] = []
        for last, cell in pairwise(group):
            if not is_zero_height(height := (cell.offset - last.offset) * HALF, line):
                steps.append(
                    multiply(height.grouped_expression(), call("sign", subtract(line.variable, cell.start.centre)))
                )
        constant = (group[0].offset + group[-1].offset) * HALF
        # A real constant is of no use in a single formula.
        if len(groups) == 1 and is_real_at(constant.to_expression(), line, Fraction(0)):
            group, constant = [cell._replace(offset=cell.offset - constant) for cell in group], ZERO
        runs.append(FormulaPiece(group, add(group[0].formula, *steps, constant.grouped_expression())))
    return runs


def _restore_log_abs(runs: list[FormulaPiece], integrand: Expr, line: RealLine) -> list[FormulaPiece]:
    """With the integrand's own log|u| where it is equal to a run's logarithm. Runs that are then alike are one."""
    nodes = [
        node for node in calls_in(integrand, "log") if isinstance(u := node.arguments[0], Call) and u.name == "Abs"
    ]
    found: list[FormulaPiece] = []
    for cells, expression in runs:
        for node, way in product(nodes, (1, -1)):
            u = multiply(way, *children(node.arguments[0]))
            if all(sign_of_ball(line.ball(u, cell.start.probe)) > 0 for cell in cells) and not has_step_functions(u):
                expression = replace_node(expression, call("log", u), node)
        is_same = nodes and found and found[-1].expression == expression
        found.append(FormulaPiece((found.pop().intervals if is_same else []) + cells, expression))
    return found


def _piecewise_with_limits(runs: list[FormulaPiece], line: RealLine) -> Expr:
    """A Piecewise of the runs, after the values at rational points where the integrand has one and a formula fails."""
    x, values = line.variable, dict[Expr, Expr]()
    for run in reversed(runs):
        for cell in run.intervals:
            for side in (cell.start, cell.end):
                point = side.centre
                if side.is_infinite or point in values or not to_constant(point, line.region).is_polynomial():
                    continue
                if pole_exponent(cell.integrand, side) == 0 and line.may_be_singular(line.guards(cell.formula), point):
                    limit = cell.limit(side).grouped_expression()
                    values |= {} if _evaluates_to_limit(run.expression, line, point, limit) else {point: limit}
    pieces = [(limit, call("Eq", x, point)) for point, limit in values.items()]
    conditions: list[Expr] = [*(call("Lt", x, run.intervals[0].start.centre) for run in runs[1:]), "True"]
    rows = [call("Tuple", *row) for row in (*pieces, *zip((run.expression for run in runs), conditions))]
    return call("Piecewise", *rows) if len(rows) > 1 else runs[0].expression


def _single_formula_with_signs(runs: list[FormulaPiece], line: RealLine) -> Iterator[Expr]:
    """One formula for runs that fill the line, if each change from one to the next is analytic all along it."""
    x, region = line.variable, line.region
    if any(size(a.expression) + size(b.expression) > MAX_MERGED_SIZE for a, b in pairwise(runs)):
        return
    try:
        mean = simplify_algebraic(multiply(HALF, add(runs[0].expression, runs[-1].expression)), region)
        changes = [
            simplify_algebraic(multiply(HALF, subtract(b.expression, a.expression)), region) for a, b in pairwise(runs)
        ]
        if len(line.split_by_guards(line.guards(Sum((mean, *changes))), MINUS_INFINITY, INFINITY)) > 2:
            return
    except Undecided:
        return
    switches = (pull_out_common_factor([*terms_of(subtract(x, run.intervals[0].start.centre))]) for run in runs[1:])
    signs = (call("sign", divide(switch, abs(as_product(switch)[0]))) for switch in switches)
    moving = simplify_algebraic(
        add(*(term for term in terms_of(to_constant(mean, region).to_expression()) if x in free(term))), region
    )
    yield add(shortest(moving, mean), *map(combine_sign_and_abs, map(multiply, changes, signs)))


def _evaluates_to_limit(expression: Expr, line: RealLine, point: Expr, limit: Expr) -> bool:
    """Whether the limit is what putting the point into the expression gives."""

    def substitute_point(node: Expr) -> Expr:
        if isinstance(node, Sum) and not calls_in(node):
            return to_constant(node, line.region).to_expression()
        return point if node == line.variable else node

    for base, exponent in reversed(powers_in(expression)):
        if exponent < 0 and line.variable in free(base) and line.region.is_zero(rewrite(base, substitute_point)):
            return False
    return is_negligible_error(line.region.ball_at_sample(subtract(rewrite(expression, substitute_point), limit)))
