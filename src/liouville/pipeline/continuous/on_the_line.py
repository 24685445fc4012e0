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
from ...cases.describing import relation
from ...cases.merging import MAX_UNITED_SIZE, fragile_parts, merged
from ...cases.splitting import MAX_CASES, Case, Cases, Naming
from ...cases.step_functions import with_known_steps
from ...constants.exact_values import value
from ...constants.folding import poles
from ...constants.normal_form import ZERO
from ...constants.simplify import simplified
from ...errors import NoValue, Unsettled
from ...expr.binding import free, is_printable, replace, substituted
from ...expr.functions import LOGARITHMIC
from ...expr.layout import with_abs, with_common_factor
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
    call,
    calls_in,
    children,
    divide,
    multiply,
    parts,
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
from ...fields.linear import expanded
from ...fields.transcendental.classification import left_out
from ...fields.transcendental.substitution import functions_of, moving_calls
from ...fields.transcendental.terms import parts_of
from ...numeric.precision import precision
from ...parse.meaning.real_functions import has_steps
from ...parse.problem import Problem
from ...realline.convergence import pieces
from ...realline.increase import NoClosedForm
from ...realline.jumps.joining import Cell, is_negligible, is_no_error, joined_cells, pole_order, wanted, with_values
from ...realline.jumps.real_forms import carries_over, improved, is_real_at
from ...realline.outcomes import Continuous, Joined
from ...realline.pieces import cut
from ...realline.singular_points import Line, line_of
from ...realline.substitutions.terms import smooth_runs
from ...render.algebraic_numbers import with_short_roots
from ...render.conditions import in_parameters
from ...render.numerical_check import require_derivative, require_no_jump
from ...render.reasons import Explanation
from ...signs.condition import sign_of
from ..antiderivatives import Primitives
from .periodic import in_one_angle

SCREEN = (-2.3179, 0.5731, 3.7129)  # values of x at which two formulas are compared first
FEW_CASES = 15  # the limit with three parameters or more, whose cases are slow, unless `continuous` was asked for


class Run(NamedTuple):
    """Cells in a row that share a formula, and one expression that holds on all of them."""

    cells: list[Cell]
    expression: Expr


@precision()
def without_jumps(problem: Problem, *decisions: Decision, only_real: bool = True) -> Continuous | Explanation:
    """The antiderivative, or why it cannot be given. Without a closed form, it is the integral as a whole.

    With `only_real`, it need not hold where the integrand is not real. The decisions are those that are at hand.
    """
    assumptions = Assumptions(problem)
    is_plain = free(problem.integrand.tree) <= {problem.variable} and len(problem.signs(problem.variable)) > 1
    limit = MAX_CASES if only_real or len(free(problem.integrand.tree) - {problem.variable}) < 3 else FEW_CASES
    try:
        assumptions.require_polynomial()
        cases = Cases(assumptions, partial(_in_runs, decisions if is_plain else (), only_real), limit)
        formulas = [joined and joined.antiderivative for _, joined in cases.found]
        whole = merged(cases, formulas, lambda index, f: _agrees(*cases.found[index], f))
    except NoClosedForm:
        return Continuous(problem.unevaluated(), assumptions)
    except Unsettled as cause:
        return assumptions.reason(cause)
    by_case = tuple(([relation(*part) for part in case.path], joined) for case, joined in cases.found if joined)
    nonzero = [*cases.skipped, *(part for _, joined in by_case for part in joined.nonzero)]
    restored = in_parameters(list(map(assumptions.restore, nonzero)), problem)
    return Continuous(assumptions.restore(whole.expression), assumptions, by_case, restored)


def _agrees(case: Case, joined: Joined | None, formula: Expr) -> bool:
    """Whether a formula is a case's antiderivative plus a constant, and is real if that is. A Piecewise never is."""
    assert joined
    x, region, expected = joined.branches[0][0].model.problem.variable, case.region, joined.antiderivative
    ours, theirs = ([case.at(tree, {x: acb(place)}) for place in SCREEN] for tree in (expected, formula))
    gaps = [b - a for a, b in zip(ours, theirs)]
    if not all(gap.is_finite() and gap.overlaps(gaps[0]) for gap in gaps):
        return False
    if any(a.imag.is_zero() != b.imag.is_zero() for a, b in zip(ours, theirs)):
        return False
    try:
        for part in (case.put(part) for part in fragile_parts(formula) if x not in free(part)):
            for pole in poles(part, region):
                region.require_nonzero(pole)
        return x not in free(simplified(subtract(with_known_steps(case.put(formula), region), expected), region))
    except (Unsettled, ZeroDivisionError):
        return False


def _in_runs(decisions: tuple[Decision, ...], only_real: bool, problem: Problem, naming: Naming) -> Joined:
    """With functions of the variable, the line is cut at the steps that have none, and each part is done alone."""
    if not functions_of(problem) or _is_plain(problem):
        return _continuous(decisions, only_real, problem)
    x, line, rows, solved = problem.variable, line_of(problem), list[tuple[Expr, Expr]](), list[Joined]()
    for formula, (start, end) in smooth_runs(problem.tidy, line, MINUS_INFINITY, INFINITY):
        if formula is None:
            raise Unsettled("the integrand has no value on a stretch")
        total: Expr = 0
        for part in parts_of(problem.of(formula)):
            term = part.problem
            try:
                joined = _continuous((), only_real, term) if _is_plain(term) else in_one_angle(term, naming, only_real)
            except NoValue:  # which would say that it has none on the other stretches either
                if (start, end) == (MINUS_INFINITY, INFINITY):
                    raise
                raise Unsettled("the integrand has no value on a stretch") from None
            solved.append(joined)
            if part.inner and not carries_over(part, joined.antiderivative):
                raise Unsettled(f"the jumps of a function of {text(part.restored(x))} are not known")
            total = add(total, part.restored(joined.antiderivative))
        if rows:
            total = add(total, _gap(subtract(rows[-1][0], total), start, line, naming))
        rows.append((total, call("Lt", x, end) if end != INFINITY else "True"))
    whole = call("Piecewise", *(call("Tuple", *row) for row in rows)) if len(rows) > 1 else rows[0][0]
    return Joined(
        whole, [pair for joined in solved for pair in joined.branches], [u for joined in solved for u in joined.nonzero]
    )


def _is_plain(problem: Problem) -> bool:
    """Whether the integrand is algebraic, or a polynomial in logarithms of algebraic functions, up to its steps."""
    tree, x = problem.tidy, problem.variable
    if any(node.name not in LOGARITHMIC for node in moving_calls(tree, x)):
        return False
    return not left_out(tree, x)


def _gap(difference: Expr, point: Expr, line: Line, naming: Naming) -> Expr:
    """The value of a difference of two antiderivatives at a point, or Unsettled."""

    def with_short_base(node: Expr) -> Expr:
        if not (isinstance(node, Call) and node.name == POWER):
            return node
        # 0ᵖ is 0, or else infinite, and then the pieces need not be joined.
        return 0 if (base := expanded(node.arguments[0])) == 0 else symbolic_power(base, node.arguments[1])

    try:
        gap = rewrite(substituted(difference, {line.variable: point}), with_short_base)
        gap = value(naming.value(gap), line.region.near).shown()
    except ZeroDivisionError:
        gap = NO_VALUE
    if gap == NO_VALUE or not line.region.at(gap).is_finite():
        raise Unsettled(f"the antiderivative's limits at {text(point)} are not known")
    return simplified(gap, line.region)


def _continuous(decisions: tuple[Decision, ...], only_real: bool, problem: Problem) -> Joined:
    """Return a checked antiderivative without jumps, for the parameters in a connected region."""
    line, integrand = line_of(problem), problem.tidy
    cuts = cut(integrand, line, MINUS_INFINITY, INFINITY)
    everywhere = [piece for formula, ends in cuts if formula is not None for piece in pieces(formula, line, ends)]
    valued = with_values(everywhere, line)
    primitives = Primitives(problem, line, *decisions)
    attempt = partial(primitives.over, wanted(valued, line, only_real))
    formulas = primitives.shortest(attempt, lambda pairs: Sum(tuple({formula for _, formula in pairs})))
    better = {
        formula: improved(formula, line, ends, _kept(formula, integrand, line.variable))
        for formula in dict.fromkeys(formula for _, formula in formulas)
        if (ends := [piece.ends for piece, other in formulas if other == formula])
    }
    cells = joined_cells(line, [(piece, better[formula]) for piece, formula in formulas], has_steps(integrand))
    antiderivative = _repaired(runs := _with_bars(_assembled(cells, line), integrand, line), line)
    if len(cuts) > 1 and valued == everywhere and None not in dict(cuts):
        antiderivative = shortest(*_in_signs(runs, line), antiderivative)
    if not is_printable(antiderivative := with_short_roots(antiderivative, line.region)):
        raise Unsettled("the antiderivative jumps at a root that has no closed form")
    for last, cell in zip([cells[0], *cells], cells):
        near = line.point(Sum((integrand, antiderivative)), cell.start.probe)
        require_derivative(problem, antiderivative, cell.integrand, [near])
        if cell.is_joined:
            require_no_jump(problem, antiderivative, (last.integrand, cell.integrand), cell.start.centre, near)
    return primitives.joined(antiderivative)


def _kept(formula: Expr, integrand: Expr, x: str) -> list[Call]:
    """The functions in a piece's antiderivative that may not change by a constant, as their coefficients depend on x.

    They are the integrand's own. One that is written anew, as on each side of a step, is told by its factors.
    """
    functions = calls_in(integrand)
    if any(x in free(node) and node not in walk(formula) for node in calls_in(integrand, *LOGARITHMIC)):
        for term in (node for node in walk(formula) if isinstance(node, Product)):
            if [k for base, k in term.factors if x in free(base)] != [1]:
                functions += calls_in(term)
    return functions


def _assembled(found: list[Cell], line: Line) -> list[Run]:
    """One expression, with steps, for each run of cells that share a formula."""
    groups, runs = [list(group) for _, group in groupby(found, key=lambda cell: cell.formula)], []
    for group in groups:
        steps: list[Expr] = []
        for last, cell in pairwise(group):
            if not is_negligible(height := (cell.offset - last.offset) * HALF, line):
                steps.append(multiply(height.shown(), call("sign", subtract(line.variable, cell.start.centre))))
        constant = (group[0].offset + group[-1].offset) * HALF
        # A real constant is of no use in a single formula.
        if len(groups) == 1 and is_real_at(constant.tree(), line, Fraction(0)):
            group, constant = [cell._replace(offset=cell.offset - constant) for cell in group], ZERO
        runs.append(Run(group, add(group[0].formula, *steps, constant.shown())))
    return runs


def _with_bars(runs: list[Run], integrand: Expr, line: Line) -> list[Run]:
    """With the integrand's own log|u| where it is equal to a run's logarithm. Runs that are then alike are one."""
    nodes = [
        node for node in calls_in(integrand, "log") if isinstance(u := node.arguments[0], Call) and u.name == "Abs"
    ]
    found: list[Run] = []
    for cells, expression in runs:
        for node, way in product(nodes, (1, -1)):
            u = multiply(way, *children(node.arguments[0]))
            if all(sign_of(line.ball(u, cell.start.probe)) > 0 for cell in cells) and not has_steps(u):
                expression = replace(expression, call("log", u), node)
        is_same = nodes and found and found[-1].expression == expression
        found.append(Run((found.pop().cells if is_same else []) + cells, expression))
    return found


def _repaired(runs: list[Run], line: Line) -> Expr:
    """A Piecewise of the runs, after the values at rational points where the integrand has one and a formula fails."""
    x, values = line.variable, dict[Expr, Expr]()
    for run in reversed(runs):
        for cell in run.cells:
            for side in (cell.start, cell.end):
                point = side.centre
                if side.is_infinite or point in values or not value(point, line.region).is_polynomial():
                    continue
                if pole_order(cell.integrand, side) == 0 and line.breaks(line.guards(cell.formula), point):
                    limit = cell.limit(side).shown()
                    values |= {} if _has_value(run.expression, line, point, limit) else {point: limit}
    pieces = [(limit, call("Eq", x, point)) for point, limit in values.items()]
    conditions: list[Expr] = [*(call("Lt", x, run.cells[0].start.centre) for run in runs[1:]), "True"]
    rows = [call("Tuple", *row) for row in (*pieces, *zip((run.expression for run in runs), conditions))]
    return call("Piecewise", *rows) if len(rows) > 1 else runs[0].expression


def _in_signs(runs: list[Run], line: Line) -> Iterator[Expr]:
    """One formula for runs that fill the line, if each change from one to the next is analytic all along it."""
    x, region = line.variable, line.region
    if any(size(a.expression) + size(b.expression) > MAX_UNITED_SIZE for a, b in pairwise(runs)):
        return
    try:
        mean = simplified(multiply(HALF, add(runs[0].expression, runs[-1].expression)), region)
        changes = [simplified(multiply(HALF, subtract(b.expression, a.expression)), region) for a, b in pairwise(runs)]
        if len(line.split(line.guards(Sum((mean, *changes))), MINUS_INFINITY, INFINITY)) > 2:
            return
    except Unsettled:
        return
    switches = (with_common_factor([*terms_of(subtract(x, run.cells[0].start.centre))]) for run in runs[1:])
    signs = (call("sign", divide(switch, abs(parts(switch)[0]))) for switch in switches)
    moving = simplified(add(*(term for term in terms_of(value(mean, region).tree()) if x in free(term))), region)
    yield add(shortest(moving, mean), *map(with_abs, map(multiply, changes, signs)))


def _has_value(expression: Expr, line: Line, point: Expr, limit: Expr) -> bool:
    """Whether the limit is what putting the point into the expression gives."""

    def put(node: Expr) -> Expr:
        if isinstance(node, Sum) and not calls_in(node):
            return value(node, line.region).tree()
        return point if node == line.variable else node

    for base, exponent in reversed(powers_in(expression)):
        if exponent < 0 and line.variable in free(base) and line.region.is_zero(rewrite(base, put)):
            return False
    return is_no_error(line.region.at(subtract(rewrite(expression, put), limit)))
