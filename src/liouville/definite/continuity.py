"""An antiderivative that is real and has no jump wherever the integrand is real and continuous.

Logarithms and inverse functions are first rewritten so that they are real and, where that can be had, without
jumps. What jumps remain are found exactly, and each is cancelled by a step.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cmp_to_key, partial
from itertools import groupby, pairwise
from typing import NamedTuple

from flint import acb

from ..algebra.element import split
from ..errors import Unsettled
from ..forms.answer import Written
from ..forms.conditions import conditions, in_parameters
from ..forms.numerical_check import require_derivative, require_no_jump
from ..forms.reasons import Explanation
from ..models.decision import Branch, Decision
from ..numerics.precision import precision
from ..reading.problem import Problem
from ..reading.real_functions import has_steps
from ..real.assumptions import Assumptions
from ..real.cases import MAX_CASES, Case, Cases
from ..real.constants import UNIT, ZERO, Constant, atom
from ..real.cutting import NoValue, cut, with_known_steps
from ..real.describing import relation
from ..real.exact_values import value
from ..real.folding import poles
from ..real.layout import with_abs, with_common_factor
from ..real.line import INFINITIES, Line, Stretch, line_of
from ..real.merging import MAX_UNITED_SIZE, fragile_parts, merged
from ..real.series import Side
from ..real.simplify import simplified
from ..signs.elimination import Ring
from ..syntax.binding import free, is_printable, replace
from ..syntax.tree import (
    HALF,
    INFINITY,
    MINUS_INFINITY,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    call,
    calls_in,
    divide,
    multiply,
    negate,
    parts,
    power,
    rebuild,
    rewrite,
    shortest,
    size,
    subtract,
    terms_of,
    walk,
)
from .primitive import NoClosedForm, Primitives, cells, summands
from .stretches import Piece, pieces

SCREEN = (-2.3179, 0.5731, 3.7129)  # values of x at which two formulas are compared first
FEW_CASES = 15  # the limit with three parameters or more, whose cases are slow, unless `continuous` was asked for


class Cell(NamedTuple):
    """Between two points, seen from inside, the antiderivative is formula + offset. It may have to join the last."""

    integrand: Expr
    start: Side
    end: Side
    formula: Expr
    offset: Constant
    is_joined: bool


class Run(NamedTuple):
    """Cells in a row that share a formula, and one expression that holds on all of them."""

    cells: list[Cell]
    expression: Expr


class Joined(NamedTuple):
    """The antiderivative in one case, the branches that it was made of, and what it takes to be nonzero."""

    antiderivative: Expr
    branches: list[tuple[Branch, Written]]
    nonzero: list[Expr]
    poles: tuple[Expr, ...] = ()


class Continuous(NamedTuple):
    """The `cases`, each with its conditions, are in the names of `assumptions.problem`. There may be none."""

    antiderivative: Expr
    assumptions: Assumptions
    cases: tuple[tuple[list[Expr], Joined], ...] = ()
    nonzero: tuple[Expr, ...] = ()

    @property
    def is_elementary(self) -> bool:
        met = [branch for _, joined in self.cases for branch, _ in joined.branches]
        return bool(met) and not any(branch.integral.remainders for branch in met)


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
        cases = Cases(
            assumptions,
            partial(_continuous, decisions if is_plain else (), only_real),
            limit,
        )
        formulas = [joined and joined.antiderivative for _, joined in cases.found]
        whole = merged([case for case, _ in cases.found], formulas, lambda index, f: _agrees(*cases.found[index], f))
    except NoClosedForm:
        return Continuous(problem.unevaluated(), assumptions)
    except Unsettled as cause:
        return assumptions.reason(cause)
    found = tuple(([relation(*part) for part in case.path], joined) for case, joined in cases.found if joined)
    nonzero = [*cases.skipped, *(part for _, joined in found for part in joined.nonzero)]
    restored = in_parameters(list(map(assumptions.restore, nonzero)), problem)
    return Continuous(assumptions.restore(whole.expression), assumptions, found, restored)


def _agrees(case: Case, joined: Joined | None, formula: Expr) -> bool:
    """Whether a formula is a case's antiderivative plus a constant, and is real if that is. A Piecewise never is."""
    assert joined
    x, region, own = joined.branches[0][0].model.problem.variable, case.region, joined.antiderivative
    ours, theirs = ([case.at(tree, {x: acb(place)}) for place in SCREEN] for tree in (own, formula))
    gaps = [b - a for a, b in zip(ours, theirs)]
    if not all(gap.is_finite() and gap.overlaps(gaps[0]) for gap in gaps):
        return False
    if any(a.imag.is_zero() != b.imag.is_zero() for a, b in zip(ours, theirs)):
        return False
    try:
        for part in (case.put(part) for part in fragile_parts(formula) if x not in free(part)):
            for pole in poles(part, region):
                region.require_nonzero(pole)
        return x not in free(simplified(subtract(with_known_steps(case.put(formula), region), own), region))
    except (Unsettled, ZeroDivisionError):
        return False


def _continuous(decisions: tuple[Decision, ...], only_real: bool, problem: Problem) -> Joined:
    """For the parameters in a connected region. What is returned has passed the checks of its slope and its jumps."""
    line, integrand = line_of(problem), rebuild(problem.integrand.tree)
    cuts = cut(integrand, line, MINUS_INFINITY, INFINITY)
    everywhere = [piece for formula, ends in cuts if formula is not None for piece in pieces(formula, line, ends)]
    valued = [piece for piece in everywhere if line.ball(piece.integrand, line.probe(*piece.ends), 200).is_finite()]
    if not valued:
        raise NoValue("the integrand has no value")
    real = [piece for piece in valued if only_real and _is_real_piece(piece, line)]
    primitives = Primitives(problem, line, *decisions)
    formulas = primitives.over(real or valued)
    improved = {
        formula: _improved(formula, line, [piece.ends for piece, own in formulas if own == formula])
        for formula in dict.fromkeys(formula for _, formula in formulas)
    }
    found = _cells(line, [(piece, improved[formula]) for piece, formula in formulas], has_steps(integrand))
    antiderivative = _repaired(runs := _assembled(found, line), line)
    if len(cuts) > 1 and valued == everywhere and None not in dict(cuts):
        antiderivative = shortest(*_in_signs(runs, line), antiderivative)
    if not is_printable(antiderivative):
        raise Unsettled("the antiderivative jumps at a root that has no closed form")
    for last, cell in zip([found[0], *found], found):
        near = line.point(Sum((integrand, antiderivative)), cell.start.probe)
        require_derivative(problem, antiderivative, cell.integrand, [near])
        if cell.is_joined:
            require_no_jump(problem, antiderivative, (last.integrand, cell.integrand), cell.start.centre, near)
    nonzero = [part for decision in primitives.decisions.values() for part in conditions(decision, antiderivative)]
    return Joined(antiderivative, list(primitives.met.values()), nonzero)


def _is_real(expression: Expr, line: Line, probe: Fraction) -> bool:
    """False if the value is certified not to be real, or there is none."""
    found = line.ball(expression, probe, 200)
    return bool(found.is_finite() and found.imag.contains(0))


def _is_real_piece(piece: Piece, line: Line) -> bool:
    """If the integrand is not real there at the sample, it must not become so, as a·√x + 1 does for a = 0."""
    probe, x = line.probe(*piece.ends), line.variable
    if (is_real := _is_real(piece.integrand, line, probe)) or free(piece.integrand) == {x}:
        return is_real
    ring = Ring(piece.integrand, lambda node: line.ball(node, probe).imag.is_zero())
    (num, den), (top, bottom) = ring.quotient(piece.integrand), ring.quotient(piece.integrand, mirrored=True)
    parts = [ring.reduce(num * bottom - top * den)]
    for position, meaning in ring.meanings.items():
        if x in free(meaning) or position in ring.equations:
            parts = [coefficient for part in parts for _, coefficient in split(part, position)]
    coefficients = sorted(map(ring.tree, parts), key=size)
    if coefficients and all(free(part) and 0 in line.region.signs(part) for part in coefficients):
        line.region.require_nonzero(coefficients[0])
    return False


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


def _cells(line: Line, formulas: list[tuple[Piece, Expr]], is_stepped: bool) -> list[Cell]:
    """From left to right, with offsets that join the cells wherever the integrand is bounded.

    Those of an integrand with steps are joined wherever it is integrable.
    """

    def meet(*sides: tuple[Side, Expr]) -> bool:
        return all(_order(f, side) > -1 if is_stepped else _order(f, side) == 0 for side, f in sides)

    found: list[Cell] = []
    for (integrand, ends), formula in formulas:
        inner = {start.centre for term in summands(formula) for start, _ in cells(term, line, ends)[1:]}
        points = [ends[0]]
        for point in sorted(inner, key=cmp_to_key(line.compare)):
            points += [point] * (line.compare(point, points[-1]) > 0)
        for lower, upper in pairwise([*points, ends[1]]):
            probe, last = line.probe(lower, upper), found[-1] if found else None
            start = Side(line, lower, 1, probe)
            joins = (
                last
                and last.end.centre == lower
                and (lower != ends[0] or meet((last.end, last.integrand), (start, integrand)))
            )
            if last and joins:
                offset = last.offset + _drop(last, start, formula)
            else:
                offset = last.offset if last and last.formula == formula else ZERO
                if _is_real(integrand, line, probe) and not _is_real(add(formula, offset.tree()), line, probe):
                    offset = _imaginary_part(formula, line, probe) * -1
            found.append(Cell(integrand, start, Side(line, upper, -1, probe), formula, offset, bool(joins)))
    return found


def _order(integrand: Expr, side: Side) -> Number:
    """The exponent of the integrand's pole at a point, throughout the region; or 0 if it is bounded."""
    if (first := side.leading(integrand, 0)) is None or first[0] == 0:
        return 0
    side.region.require_nonzero(first[1].tree())
    return first[0]


def _drop(last: Cell, start: Side, formula: Expr) -> Constant:
    """By how much the formula is lower after a point than the last cell's was before it."""
    line, before, after = start.line, summands(last.formula), summands(formula)
    steady = [term for term in after if term in before and not line.breaks(line.guards(term), start.centre)]
    left = sum((last.end.limit(term) for term in before if term not in steady), ZERO)
    return left - sum((start.limit(term) for term in after if term not in steady), ZERO)


def _imaginary_part(formula: Expr, line: Line, probe: Fraction) -> Constant:
    """i times the imaginary part at a point. Where the integrand is real, that is locally constant.

    It is found near the sample, and holds all over the region if it is analytic there.
    """
    total = ZERO
    for term in summands(formula):
        if not _is_real(term, line, probe):
            for part in value(replace(term, line.variable, probe), line.region.near).terms.items():
                constant = Constant([part])
                found = line.region.at(constant.tree(), 200)
                if not found.imag.contains(0):
                    total += constant if found.real.contains(0) else UNIT * atom(call("im", constant.shown()))
    if any(map(free, calls_in(total.tree(), "im"))):
        raise Unsettled("the imaginary part of the antiderivative is not known for all values of the parameters")
    poles(total.tree(), line.region)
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


def _repaired(runs: list[Run], line: Line) -> Expr:
    """A Piecewise of the runs, after the values at rational points where the integrand has one and a formula fails."""
    x, values = line.variable, dict[Expr, Expr]()
    for run in reversed(runs):
        for cell in run.cells:
            for side in (cell.start, cell.end):
                point = side.centre
                if side.is_infinite or point in values or not value(point, line.region).is_polynomial():
                    continue
                if _order(cell.integrand, side) == 0 and line.breaks(line.guards(cell.formula), point):
                    limit = sum((side.limit(term) for term in summands(cell.formula)), cell.offset).shown()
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

    for node in reversed(list(walk(expression))):
        for base, exponent in node.factors if isinstance(node, Product) else ():
            if exponent < 0 and line.variable in free(base) and line.region.is_zero(rewrite(base, put)):
                return False
    error = line.region.at(subtract(rewrite(expression, put), limit))
    return bool(error.is_finite() and error.contains(0) and error.rad() < 1e-15)


def _is_negligible(height: Constant, line: Line) -> bool:
    """Whether a step is certified to be 0. One that cannot be told from 0 is kept, which does no harm."""
    try:
        return line.region.is_zero(height.tree())
    except Unsettled:
        return False
