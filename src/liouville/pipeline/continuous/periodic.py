"""An antiderivative without jumps for a function of one angle θ, circular or hyperbolic.

The jumps are found for t = tan(θ/2) or exp θ. Each recurs in every period, and so is cancelled by a `floor`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from ...cases.splitting import Naming
from ...constants.exact_values import value
from ...constants.known_angles import evaluated
from ...constants.normal_form import ZERO, Constant, atom
from ...constants.simplify import simplified
from ...errors import Unsettled
from ...expr.binding import free, is_printable, substituted
from ...expr.functions import COMPLETE, LOGARITHMIC, QUOTIENTS, STEPS
from ...expr.layout import with_abs
from ...expr.tree import (
    HALF,
    INFINITY,
    Call,
    Expr,
    Product,
    Sum,
    add,
    call,
    calls_in,
    divide,
    is_negative,
    multiply,
    multiply_powers,
    parts,
    power,
    radicands,
    rebuild,
    rewrite,
    shortest,
    subtract,
    terms_of,
)
from ...fields.linear import expanded, linear
from ...fields.transcendental.classification import powers_of
from ...fields.trigonometric.angles import angle_of, wave
from ...fields.trigonometric.map_back import restyled
from ...numeric.balls import fraction
from ...parse.meaning.real_functions import has_steps, lowered
from ...parse.problem import Problem
from ...realline.convergence import Piece, pieces
from ...realline.increase import increase, summands
from ...realline.jumps.joining import (
    Cell,
    is_negligible,
    is_no_error,
    joined_cells,
    meet,
    pole_order,
    wanted,
    with_values,
)
from ...realline.jumps.real_forms import improved, is_real_at, steadied, with_absolute_values
from ...realline.jumps.stairs import both_sides, mean
from ...realline.outcomes import Joined
from ...realline.series import Side
from ...realline.singular_points import line_of
from ...realline.substitutions.angle_charts import Arc
from ...realline.substitutions.angle_intervals import has_period
from ...realline.substitutions.terms import is_entire
from ...render.algebraic import integrand_in_x
from ...render.algebraic_numbers import with_short_roots
from ...render.conditions import divisors, may_vanish
from ...render.numerical_check import require_derivative, require_no_jump
from ..antiderivatives import Primitives
from ..symbolic_powers.definite import exact_part


class Step(NamedTuple):
    """The antiderivative has to gain a height at an angle."""

    theta: Expr
    height: Constant


def in_one_angle(problem: Problem, naming: Naming, only_real: bool) -> Joined:
    """For the parameters in a connected region. What is returned has passed the checks of its slope and its jumps."""
    line, x, integrand = line_of(problem), problem.variable, rebuild(lowered(problem.integrand.tree))
    primitives = Primitives(problem, line)
    if powers_of(integrand, x):
        exact, rest = exact_part(problem, integrand)
        if not is_entire(rest, x):
            raise Unsettled("an algebraic term beside a free power may jump")
        require_derivative(problem, formula := add(exact, primitives.on(Piece(rest, (0, 1)))), integrand)
        joined = primitives.joined(formula)
        return joined._replace(nonzero=[*joined.nonzero, *may_vanish(divisors(exact), problem)])
    if is_entire(integrand, x):
        require_derivative(problem, formula := primitives.on(Piece(integrand, (0, 1))), integrand)
        return primitives.joined(formula, is_analytic=True)
    angle, is_stepped = angle_of(integrand, x, is_real=True), has_steps(problem.integrand.tree)
    if not angle:
        raise Unsettled("the jumps of a function of a function of the variable are not known")
    if not (angle.suffix or has_period(integrand, x)):
        return _beside_powers_of_x(problem, primitives, naming)
    arc = Arc(angle, "exp" if angle.suffix else "half", x, naming)
    arc.require_real()
    found = wanted(with_values(pieces(arc.image(integrand), line, arc.ends), line), line, only_real)
    formulas = _formulas(integrand, found, arc, primitives)
    images = list(map(arc.image, formulas))
    cells = joined_cells(line, list(zip(found, images)), is_stepped)
    whole = _assembled(cells, dict(zip(images, formulas)), arc, is_stepped)
    if not is_printable(whole := with_short_roots(whole, line.region)):
        raise Unsettled("the antiderivative jumps at a root that has no closed form")
    if is_stepped:
        branch, _ = next(iter(primitives.met.values()))
        squares = set(radicands(integrand)) - set(radicands(problem.tidy))
        whole = restyled(with_absolute_values(whole, squares), branch.model)
        whole = rewrite(
            whole, lambda node: with_abs(node) if isinstance(node, Call) and node.name in LOGARITHMIC else node
        )
    _check(problem.changed(lambda _: integrand), whole, cells, arc)
    is_unbroken = len(cells) == 1 and found[0].ends == arc.ends and not calls_in(whole, "floor", *STEPS)
    return primitives.joined(whole, is_unbroken and bool(angle.suffix or _is_closed(cells, arc, False)))


def _beside_powers_of_x(problem: Problem, primitives: Primitives, naming: Naming) -> Joined:
    """For a polynomial in x. With coefficients that are rational in sin θ and cos θ, only the last step jumps."""
    x, integrand = problem.variable, problem.tidy
    if any(x in free(node) for node in (*radicands(integrand), *calls_in(integrand, *LOGARITHMIC, *STEPS))):
        raise Unsettled("the antiderivative's jumps differ from one period to the next")
    primitives.on(Piece(integrand, (0, 1)))
    ((branch, written),) = primitives.met.values()
    rest = integrand_in_x(branch.integral.last, branch) if branch.integral.last else 0
    last = problem.of(rest)
    found = in_one_angle(last, naming, False) if angle_of(rest, x) else Joined(multiply(rest, x), [], [])
    require_derivative(problem, formula := add(*written.products, found.antiderivative), integrand)
    return primitives.joined(formula)


def _formulas(integrand: Expr, found: list[Piece], arc: Arc, primitives: Primitives) -> list[Expr]:
    """For each piece of the arc an antiderivative in x, which is real there and jumps as little as may be."""
    line, kept = primitives.line, calls_in(integrand)
    own = [arc.primitive(primitives.on, integrand, line, piece.ends) for piece in found]
    better = {}
    for formula in dict.fromkeys(own):
        stretches = [piece.ends for piece, other in zip(found, own) if other == formula]
        better[formula] = improved(steadied(formula, arc.x, arc.naming, kept), line, stretches, kept, arc.image)
    return [better[formula] for formula in own]


def _assembled(cells: list[Cell], formulas: dict[Expr, Expr], arc: Arc, is_stepped: bool) -> Expr:
    """The cells' formulas in x, with their offsets for all periods."""
    first, last, line = cells[0], cells[-1], cells[0].start.line
    steady = _steady_terms(formulas[first.formula], arc) if len(formulas) == 1 else []
    total = growth = ZERO
    if not arc.angle.suffix:
        formulas = {image: _periodic(formula, steady, arc) for image, formula in formulas.items()}
        growth = sum((increase(arc.image(term), line, arc.ends).integral for term in steady), ZERO)
        if _is_closed(cells, arc, is_stepped):
            total = last.limit(last.end) - first.limit(first.start) - growth
    if len(formulas) > 1:
        return _repaired(_by_cases(cells, formulas, total, arc), cells, total, arc)
    steps = [Step(_theta(arc, b.start.centre), b.offset - a.offset) for a, b in pairwise(cells)]
    constant = (first.offset + last.offset) * HALF
    if not arc.angle.suffix:
        constant, steps = last.offset, [Step(arc.boundary(0), total + first.offset - last.offset), *steps]
    steps = [step for step in steps if not is_negligible(step.height, line)]
    stairs = []
    for (theta, height), n in _spaced(steps, arc):
        stair = _stair(theta, n, arc)
        if is_stepped and not arc.angle.suffix and calls_in(theta):  # `_repaired` gives no value there
            stair = mean(both_sides(stair))
        stairs.append(multiply(_short(height, arc), stair))
    if is_real_at(constant.tree(), line, Fraction(0)):  # it is then of no use
        cells, constant = [cell._replace(offset=cell.offset - constant) for cell in cells], ZERO
    return _repaired(add(formulas[first.formula], *stairs, _short(constant, arc)), cells, total + growth, arc)


def _short(constant: Constant, arc: Arc) -> Expr:
    """A constant with its terms simplified, since those at a root with parameters come from the series very long."""
    region, shown = arc.naming.region, constant.shown()
    if not any(map(free, radicands(shown))):
        return shown
    return shortest(shown, simplified(add(*(simplified(term, region) for term in terms_of(constant.tree()))), region))


def _by_cases(cells: list[Cell], formulas: dict[Expr, Expr], gain: Constant, arc: Arc) -> Expr:
    """A Piecewise by the value of t, plus the gain for each whole period."""
    runs = [next(run) for _, run in groupby(cells, key=lambda cell: (cell.formula, cell.offset.tree()))]
    tests: list[Expr] = [*(call("Lt", arc.meaning, cell.start.centre) for cell in runs[1:]), "True"]
    rows = (call("Tuple", add(formulas[cell.formula], cell.offset.shown()), test) for cell, test in zip(runs, tests))
    return add(call("Piecewise", *rows), multiply(gain.shown(), _stair(arc.boundary(0), 1, arc)))


def _steady_terms(formula: Expr, arc: Arc) -> list[Expr]:
    """The constant multiples of x, and of elliptic integrals of a multiple of θ. They gain the same in each period."""
    x, found = arc.x, []
    for term in summands(formula):
        (base, k), *others = [pair for pair in parts(term)[1] if x in free(pair[0])] or [(0, 0)]
        inner = base.arguments[-2] if isinstance(base, Call) and base.name in COMPLETE else base
        found += [term] * (k == 1 and not others and bool(linear(inner, x)))
    return found


def _periodic(formula: Expr, steady: list[Expr], arc: Arc) -> Expr:
    """The same in the first period. Where x stands outside the functions of θ, it goes back there."""
    back = subtract(arc.x, multiply(divide(multiply(2, "pi"), arc.angle.slope), _stair(arc.boundary(0), 1, arc)))

    def wrapped(node: Expr) -> Expr:
        if isinstance(node, Sum):
            return add(*map(wrapped, node.terms))
        if isinstance(node, Product):
            return multiply_powers(node.coefficient, [(wrapped(base), k) for base, k in node.factors])
        if isinstance(node, Call) and node.name not in (*QUOTIENTS, "exp"):
            return Call(node.name, tuple(map(wrapped, node.arguments)))
        return back if node == arc.x else node

    terms = summands(formula)
    changed = [term if term in steady else wrapped(term) for term in terms]
    return add(*changed) if calls_in(Sum(tuple(changed)), "floor") else formula


def _theta(arc: Arc, t: Expr) -> Expr:
    return value(arc.theta(t), arc.naming.region).shown()


def _stair(theta: Expr, n: int, arc: Arc) -> Expr:
    """A function that gains 1 at an angle, and for a circular one n times in each period. It is 0 just after that."""
    distance = subtract(arc.angle.theta, theta)
    if arc.angle.suffix:
        return multiply(HALF, call("sign", distance))
    return call("floor", add(*(multiply(Fraction(n, 2), term, power("pi", -1)) for term in terms_of(distance))))


def _spaced(steps: list[Step], arc: Arc) -> list[tuple[Step, int]]:
    """Each with 1; or if all n are alike and evenly spread over a period, the last with n."""
    if not steps or arc.angle.suffix:
        return [(step, 1) for step in steps]
    gap = multiply(Fraction(2, len(steps)), "pi")
    uneven = (
        value(subtract(b.theta, add(a.theta, gap)), arc.naming.region) or a.height - b.height
        for a, b in pairwise(steps)
    )
    return [(step, 1) for step in steps] if any(uneven) else [(steps[-1], len(steps))]


def _repaired(whole: Expr, cells: list[Cell], gain: Constant, arc: Arc) -> Expr:
    """With values for the simple angles at which the integrand has one and the formula fails."""
    line, values = cells[0].start.line, dict[Expr, Constant]()
    slope = gain * atom("pi", -1) * HALF
    for cell, side in _doubtful_sides(whole, cells, arc):
        if side.centre in arc.ends and (arc.angle.suffix or (side.centre == INFINITY and arc.boundary(0) in values)):
            continue
        theta = _theta(arc, side.centre)
        if theta not in values and not calls_in(theta) and pole_order(cell.integrand, side) == 0:
            limit = cell.limit(side)
            if not _has_value(whole, theta, limit, arc):
                values[theta] = limit - slope * value(theta, line.region)
    rows = []
    for (theta, constant), n in _spaced([Step(*pair) for pair in values.items()], arc):
        distance = expanded(subtract(arc.angle.theta, theta))
        test = call("Eq", arc.angle.theta, theta) if arc.angle.suffix else call("Eq", _zeros(distance, n), 0)
        rows.append(call("Tuple", add(multiply(_short(slope, arc), arc.angle.theta), _short(constant, arc)), test))
    return call("Piecewise", *rows, call("Tuple", whole, "True")) if rows else whole


def _doubtful_sides(whole: Expr, cells: list[Cell], arc: Arc) -> Iterator[tuple[Cell, Side]]:
    """The cells' ends; and the right angles where the formula reads 0/0, which its image in t need not show."""
    hidden = []
    for t in (1,) if arc.angle.suffix else (-1, 0, 1):
        try:
            evaluated(substituted(whole, {arc.x: arc.x_at(_theta(arc, t))}))
        except ZeroDivisionError:
            hidden.append(t)
    for cell in cells:
        line, probe = cell.start.line, cell.start.probe
        inside = (t for t in hidden if line.compare(cell.start.centre, t) < 0 < line.compare(cell.end.centre, t))
        for side in (cell.start, *(Side(line, t, 1 if probe > t else -1, probe) for t in inside), cell.end):
            yield cell, side


def _zeros(distance: Expr, n: int) -> Expr:
    """A function that is 0 where a distance is, and n times in each period."""
    found = wave("sin", add(*(multiply(Fraction(n, 2), term) for term in terms_of(distance))))
    return multiply(-1, found) if is_negative(found) else found


def _has_value(whole: Expr, theta: Expr, limit: Constant, arc: Arc) -> bool:
    """Whether the limit is what putting the angle into the formula gives."""
    try:
        found = evaluated(substituted(arc.naming(whole), {arc.x: arc.x_at(theta)}))
        error = arc.naming.region.at(subtract(value(found, arc.naming.region.near).tree(), limit.tree()))
    except (ZeroDivisionError, Unsettled):
        return False
    return is_no_error(error)


def _check(problem: Problem, whole: Expr, cells: list[Cell], arc: Arc) -> None:
    """In the first period and in the next.

    Named constants such as cos a do not have their true values at the sample, so what rests on those is left out.
    """
    line, integrand = cells[0].start.line, problem.integrand.tree
    is_true = all(free(cell.formula) <= free(integrand) for cell in cells)
    if not is_true and calls_in(whole, "Lt"):
        return
    for own in [arc] if arc.angle.suffix else [arc, replace(arc, turn=1)]:
        for cell in cells:
            probe = fraction(line.region.at(own.place(cell.start.probe)).real.mid())
            near = line.point(Sum((integrand, whole)), probe)
            require_derivative(problem, whole, integrand, [near])
            if is_true and (cell.is_joined or (own.turn and cell is cells[0] and _is_closed(cells, arc, False))):
                require_no_jump(problem, whole, (integrand, integrand), own.place(cell.start.centre), near)


def _is_closed(cells: list[Cell], arc: Arc, is_stepped: bool) -> bool:
    """Whether the last cell of a period has to join the first of the next."""
    first, last = cells[0], cells[-1]
    is_whole = (first.start.centre, last.end.centre) == arc.ends
    return is_whole and meet(is_stepped, (first.start, first.integrand), (last.end, last.integrand))
