"""An antiderivative that is real and has no jump wherever the integrand is real and continuous.

Logarithms and inverse functions are first rewritten so that they are real and, where that can be had, without
jumps. What jumps remain are found exactly, and each is cancelled by a step.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cmp_to_key
from itertools import groupby, pairwise
from typing import NamedTuple

from ..errors import Unsettled
from ..forms.numerical_check import require_derivative, require_no_jump
from ..forms.reasons import Explanation
from ..models.decision import Decision, decide
from ..numerics.precision import precision
from ..numerics.sample import at_sample
from ..reading.problem import Problem
from ..real.assumptions import Assumptions
from ..real.constants import UNIT, ZERO, Constant, atom
from ..real.exact_values import value
from ..real.line import INFINITIES, Line, Stretch
from ..real.series import Side
from ..real.signs import Region
from ..syntax.binding import free, is_printable, replace
from ..syntax.tree import (
    HALF,
    INFINITY,
    MINUS_INFINITY,
    Call,
    Expr,
    Product,
    Sum,
    add,
    call,
    calls_in,
    divide,
    multiply,
    negate,
    power,
    rebuild,
    rewrite,
    subtract,
    walk,
)
from .primitive import NoClosedForm, Primitives, cells, summands


class Cell(NamedTuple):
    """Between two points, seen from inside, the antiderivative is formula + offset. It may have to join the last."""

    start: Side
    end: Side
    formula: Expr
    offset: Constant
    is_joined: bool


class Run(NamedTuple):
    """Cells in a row that share a formula, and one expression that holds on all of them."""

    cells: list[Cell]
    expression: Expr


def without_jumps(problem: Problem, decision: Decision) -> Expr | Explanation:
    """The antiderivative, or why it cannot be given. Without a closed form, it is the integral as a whole."""
    assumptions = Assumptions(problem)
    try:
        assumptions.require_polynomial()
        if assumptions.negative or len(problem.signs(problem.variable)) == 1:
            decision = decide(assumptions.problem)
        return assumptions.restore(_continuous(assumptions.problem, decision))
    except NoClosedForm:
        return problem.unevaluated()
    except Unsettled as cause:
        return assumptions.reason(cause)


@precision()
def _continuous(problem: Problem, decision: Decision) -> Expr:
    """For parameters that are real or positive. What is returned has passed the checks of its slope and its jumps."""
    line, integrand = Line(problem.variable, Region(problem.positive)), rebuild(problem.integrand.tree)
    stretches = list(pairwise(line.split(line.guards(integrand), MINUS_INFINITY, INFINITY)))
    stretches = [ends for ends in stretches if _is_real(integrand, line, line.probe(*ends))] or stretches
    formulas = Primitives(decision, line).over(stretches)
    improved = {
        formula: _improved(formula, line, [ends for ends, own in formulas if own == formula])
        for formula in dict.fromkeys(formula for _, formula in formulas)
    }
    parts = _cells(integrand, line, [(ends, improved[formula]) for ends, formula in formulas])
    found = _repaired(_assembled(parts, line), integrand, line)
    if not is_printable(found):
        raise Unsettled("the antiderivative jumps at a root that has no closed form")
    require_derivative(problem, found, integrand, (line.point(integrand, cell.start.probe) for cell in parts))
    for cell in parts:
        if cell.is_joined:
            require_no_jump(problem, found, cell.start.centre, line.point(integrand, cell.start.probe))
    return found


def _is_real(expression: Expr, line: Line, probe: Fraction) -> bool:
    """False if the value is certified not to be real, or there is none."""
    found = line.ball(expression, probe, 200)
    return bool(found.is_finite() and found.imag.contains(0))


def _improved(node: Expr, line: Line, stretches: list[Stretch]) -> Expr:
    """A formula with the same derivative, whose functions are real on the stretches and have fewer jumps there."""
    if isinstance(node, Sum):
        return add(*(_improved(term, line, stretches) for term in node.terms))
    if isinstance(node, Product):
        return multiply(node.coefficient, *(power(_improved(base, line, stretches), k) for base, k in node.factors))
    if not isinstance(node, Call) or node.name not in ("log", "atanh", "atan") or line.variable not in free(node):
        return node
    inner = node.arguments[0]
    if node.name == "atan":
        return negate(call("atan", power(inner, -1))) if _is_better_inverted(inner, line, stretches) else node
    probes = [probe for ends in stretches for probe in line.probes(line.split(line.guards(node), *ends))]
    guard = inner if node.name == "log" else subtract(1, power(inner, 2))
    values = [line.ball(guard, probe) for probe in probes]
    if not all(found.imag.is_zero() for found in values) or all(found.real > 0 for found in values):
        return node
    if all(found.real < 0 for found in values):
        return call(node.name, negate(inner) if node.name == "log" else power(inner, -1))
    if node.name == "log":
        return multiply(HALF, call("log", power(inner, 2)))
    inner = power(inner, -1) if _is_better_inverted(inner, line, stretches) else inner
    return multiply(Fraction(1, 4), call("log", power(divide(add(inner, 1), add(inner, -1)), 2)))


def _is_better_inverted(inner: Expr, line: Line, stretches: list[Stretch]) -> bool:
    """Whether the reciprocal of a function has a value at more points of the stretches than the function."""

    def poles(function: Expr) -> int:
        guards = line.guards(function)
        points = [point for ends in stretches for point in line.split(guards, *ends) if point not in INFINITIES]
        return sum(not line.ball(function, point).is_finite() for point in points)

    return bool(own := poles(inner)) and poles(power(inner, -1)) < own


def _cells(integrand: Expr, line: Line, formulas: list[tuple[Stretch, Expr]]) -> list[Cell]:
    """From left to right, with offsets that join the cells wherever the integrand is bounded."""
    found: list[Cell] = []
    for ends, formula in formulas:
        inner = {start.centre for term in summands(formula) for start, _ in cells(term, line, ends)[1:]}
        points = [ends[0]]
        for point in sorted(inner, key=cmp_to_key(line.compare)):
            points += [point] * (line.compare(point, points[-1]) > 0)
        for lower, upper in pairwise([*points, ends[1]]):
            probe, last = line.probe(lower, upper), found[-1] if found else None
            start = Side(line, lower, 1, probe)
            joins = last and last.end.centre == lower and (lower != ends[0] or _is_bounded(integrand, last.end, start))
            if last and joins:
                offset = last.offset + _drop(last, start, formula)
            else:
                offset = last.offset if last and last.formula == formula else ZERO
                if _is_real(integrand, line, probe) and not _is_real(add(formula, offset.tree()), line, probe):
                    offset = _imaginary_part(formula, line, probe) * -1
            found.append(Cell(start, Side(line, upper, -1, probe), formula, offset, bool(joins)))
    return found


def _is_bounded(integrand: Expr, *sides: Side) -> bool:
    return all((first := side.leading(integrand, 0)) is None or first[0] == 0 for side in sides)


def _drop(last: Cell, start: Side, formula: Expr) -> Constant:
    """By how much the formula is lower after a point than the last cell's was before it."""
    line, before, after = start.line, summands(last.formula), summands(formula)
    steady = [term for term in after if term in before and not line.breaks(line.guards(term), start.centre)]
    left = sum((last.end.limit(term) for term in before if term not in steady), ZERO)
    return left - sum((start.limit(term) for term in after if term not in steady), ZERO)


def _imaginary_part(formula: Expr, line: Line, probe: Fraction) -> Constant:
    """i times the imaginary part at a point. Where the integrand is real, that is locally constant."""
    total = ZERO
    for term in summands(formula):
        if not _is_real(term, line, probe):
            for part in value(replace(term, line.variable, probe), line.region).terms.items():
                constant = Constant([part])
                found = at_sample(constant.tree(), 200)
                if not found.imag.contains(0):
                    total += constant if found.real.contains(0) else UNIT * atom(call("im", constant.shown()))
    if free(total.tree()) and calls_in(total.tree()):
        raise Unsettled("the imaginary part of the antiderivative is not known for all values of the parameters")
    return total


def _assembled(found: list[Cell], line: Line) -> list[Run]:
    """One expression, with steps, for each run of cells that share a formula."""
    groups, runs = [list(group) for _, group in groupby(found, key=lambda cell: cell.formula)], []
    for group in groups:
        steps: list[Expr] = []
        for last, cell in pairwise(group):
            if not _is_negligible(height := (cell.offset - last.offset) * HALF, line):
                steps.append(multiply(height.shown(), call("sign", subtract(line.variable, cell.start.centre))))
        constant = (group[0].offset + group[-1].offset) * HALF
        # A real constant is of no use in a single formula.
        if len(groups) == 1 and _is_real(constant.tree(), line, Fraction(0)):
            group, constant = [cell._replace(offset=cell.offset - constant) for cell in group], ZERO
        runs.append(Run(group, add(group[0].formula, *steps, constant.shown())))
    return runs


def _repaired(runs: list[Run], integrand: Expr, line: Line) -> Expr:
    """A Piecewise of the runs, after the values at rational points where the integrand has one and a formula fails."""
    x, values = line.variable, dict[Expr, Expr]()
    for run in reversed(runs):
        for cell in run.cells:
            for side in (cell.start, cell.end):
                point = side.centre
                if side.is_infinite or point in values or not value(point, line.region).is_polynomial():
                    continue
                if _is_bounded(integrand, side) and line.breaks(line.guards(cell.formula), point):
                    limit = sum((side.limit(term) for term in summands(cell.formula)), cell.offset).shown()
                    values |= {} if _has_value(run.expression, line, point, limit) else {point: limit}
    pieces = [(limit, call("Eq", x, point)) for point, limit in values.items()]
    conditions: list[Expr] = [*(call("Lt", x, run.cells[0].start.centre) for run in runs[1:]), "True"]
    rows = [call("Tuple", *row) for row in (*pieces, *zip((run.expression for run in runs), conditions))]
    return call("Piecewise", *rows) if len(rows) > 1 else runs[0].expression


def _has_value(expression: Expr, line: Line, point: Expr, limit: Expr) -> bool:
    """Whether the limit is what putting the point into the expression gives."""

    def put(node: Expr) -> Expr:
        if isinstance(node, Sum) and not calls_in(node):
            return value(node, line.region).tree()
        return point if node == line.variable else node

    for node in reversed(list(walk(expression))):
        for base, exponent in node.factors if isinstance(node, Product) else ():
            if exponent < 0 and line.variable in free(base) and line.region.is_zero(rewrite(base, put)):
                return False
    error = at_sample(subtract(rewrite(expression, put), limit))
    return bool(error.is_finite() and error.contains(0) and error.rad() < 1e-15)


def _is_negligible(height: Constant, line: Line) -> bool:
    """Whether a step is certified to be 0. One that cannot be told from 0 is kept, which does no harm."""
    try:
        return line.region.is_zero(height.tree())
    except Unsettled:
        return False
