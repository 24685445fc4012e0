"""Certified cubature of a function that is analytic on the closed unit cube.

If f is analytic with |f| ≤ M in the ellipse with foci ±1 whose semiaxes add up to ρ, then the Gauss–Legendre rule with
n ≥ 2 nodes errs on [−1, 1] by at most 64·M/(15·(ρ² − 1)·ρ^(2n − 2)) (Trefethen 2008, who has n + 1 nodes). The weights
are positive, so the error of a product of such rules is at most the sum of the errors in one variable at a time, with
the others anywhere in their real intervals. Balls give M and show that no pole or cut is met, and a box is halved
where they do not (Johansson 2018).
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from itertools import product
from math import ceil, prod
from typing import NamedTuple

from flint import acb, arb, ctx

from ...errors import Undecided
from ...expr.binding import free
from ...expr.functions import ELEMENTARY, FUNCTIONS, OF_RECIPROCAL
from ...expr.tree import Expr, Number, Product, powers_in
from ..balls import UNKNOWN_BALL, ball, ball_function, ball_power
from ..evaluator import Evaluator

MAX_WORK = 8_000_000  # in products of two short balls
CALL_WORK, NODE_WORK = 5, 80  # for one value of a function, and for setting out on a node's values
MAX_POINTS = 100_000  # of one rule
MAX_ANALYTICITY_WORK = 500_000  # to show that a function is analytic
MAX_DIMENSION = 4
ANALYTIC_FUNCTIONS = ELEMENTARY - OF_RECIPROCAL.keys()  # the functions that an integrand may hold
MIN_HALF_WIDTH = 2.0**-40
ELLIPSE_PARAMETERS = (2.5, 4, 7, 16, 64, 4096)
QUARTER_BALLS = [arb(k / 4, 1 / 4) for k in (-3, -1, 1, 3)]  # they cover [−1, 1]


class BoxSide(NamedTuple):
    middle: float
    half_width: float

    def map_points(self, places: Iterable[arb | acb]) -> list[acb]:
        """The images of points under the map from [−1, 1]."""
        return [acb(place) * self.half_width + self.middle for place in places]


class GridValues(NamedTuple):
    """Values on the part of a grid that they depend on. The last of its axes runs fastest."""

    axes: frozenset[int]
    values: list[acb]


class GaussRule(NamedTuple):
    """The number of nodes along one side, and a bound for the error in the mean."""

    degree: int
    error: arb


Box = tuple[BoxSide, ...]
Grid = Sequence[Sequence[acb]]


class UnitCube:
    """The unit cube in some variables. Its methods share one limit on work, past which they raise Unsettled."""

    def __init__(self, variables: Sequence[str]):
        if not len(set(variables)) == len(variables) <= MAX_DIMENSION:
            raise Undecided(f"cubature takes up to {MAX_DIMENSION} distinct variables")
        self.variables, self.unit_box, self.work_done = list(variables), (BoxSide(0.5, 0.5),) * len(variables), 0

    def enclose_values(self, tree: Expr) -> list[acb]:
        """Finite balls that hold all values of a tree, or none unless it is shown analytic on the closed cube."""
        boxes, found, limit = [self.unit_box], list[acb](), self.work_done + MAX_ANALYTICITY_WORK
        if self._is_plainly_singular(tree):
            return []
        while boxes and self.work_done < limit:
            grid = [side.map_points(QUARTER_BALLS) for side in boxes[-1]]
            if _are_finite(values := self._values_on_grid(tree, grid)):
                found += values
                boxes.pop()
            elif boxes[-1][axis := self._axis_to_split(tree, boxes[-1], grid, values)].half_width > MIN_HALF_WIDTH:
                boxes += _bisect_box(boxes.pop(), axis)
            else:
                break
        return [] if boxes else found

    def mean_magnitude(self, tree: Expr) -> arb:
        """A rough size for the integral, were nothing to cancel. It proves nothing."""
        values = self._values_on_grid(
            tree, [side.map_points(_gauss_legendre_rule(8, ctx.prec)[0]) for side in self.unit_box]
        )
        mean = (sum(map(abs, values), arb(0)) / len(values)).mid()
        return mean if mean > 0 else arb(1)

    def integral(self, tree: Expr, tolerance: arb, max_degree: int) -> acb:
        """A finite ball for the integral. Each axis adds at most the tolerance to its radius, apart from rounding."""
        boxes, plan, points = [self.unit_box], list[tuple[Box, list[GaussRule]]](), 0
        while boxes:
            rules = self._choose_rules(tree, box := boxes.pop(), tolerance, max_degree)
            if isinstance(rules, int):
                boxes += _bisect_box(box, rules)
            else:
                plan.append((box, rules))
                points += prod(rule.degree for rule in rules)
                self._count_work(0, ahead=CALL_WORK * points)
        if not (total := sum((self._integrate_box(tree, box, rules) for box, rules in plan), acb(0))).is_finite():
            raise Undecided("the cubature could not be certified")
        return total

    def _is_plainly_singular(self, tree: Expr) -> bool:
        """Whether a few points show a singularity, or a divisor with both signs. This only saves work."""
        grid = [side.map_points(map(arb, (-1, -0.75, 0, 0.75, 1))) for side in self.unit_box]
        divisors = (self._values_on_grid(base, grid) for base, k in powers_in(tree) if k < 0)
        return not _are_finite(self._values_on_grid(tree, grid)) or any(
            are_real(own) and any(z.real < 0 for z in own) and any(z.real > 0 for z in own) for own in divisors
        )

    def _choose_rules(self, tree: Expr, box: Box, tolerance: arb, max_degree: int) -> list[GaussRule] | int:
        """A rule for each side of a box, or else the axis to halve."""
        rules = []
        for axis, side in enumerate(box):
            grid, found = [own.map_points(QUARTER_BALLS) for own in box], list[GaussRule]()
            for rho in map(arb, ELLIPSE_PARAMETERS):
                a, b = (rho + 1 / rho) / 2, (rho - 1 / rho) / 2
                grid[axis] = side.map_points(acb(a * u, b * v) for u in QUARTER_BALLS for v in QUARTER_BALLS)
                if not _are_finite(values := self._values_on_grid(tree, grid)):
                    break
                bound = 32 * max(map(acb.abs_upper, values)) / (15 * (rho**2 - 1))
                steps = float(((bound / tolerance + 1).log() / (2 * rho.log())).mid())
                degree = 1 + max(ceil(min(steps, max_degree)), 1)
                found.append(GaussRule(degree, bound / rho ** (2 * degree - 2)))
                if found[1:] and degree >= found[-2].degree:
                    break
            if not found:
                return self._axis_to_split(tree, box, grid, values)
            rules.append(min(found, key=lambda rule: rule.degree))
        degrees = [rule.degree for rule in rules]
        return degrees.index(max(degrees)) if max(degrees) > max_degree or prod(degrees) > MAX_POINTS else rules

    def _axis_to_split(self, tree: Expr, box: Box, grid: Grid, values: list[acb]) -> int:
        """The widest axis among those whose width alone keeps a cell from having a value, or else among all."""
        cell = next(cell for cell, value in zip(product(*grid), values) if not value.is_finite())

        def split_priority(axis: int) -> tuple[bool, float]:
            thin = [[z.mid() if own == axis else z] for own, z in enumerate(cell)]
            return _are_finite(self._values_on_grid(tree, thin)), box[axis].half_width

        return max(range(len(box)), key=split_priority)

    def _integrate_box(self, tree: Expr, box: Box, rules: list[GaussRule]) -> acb:
        """The integral over one box."""
        nodes, weights = zip(*(_gauss_legendre_rule(rule.degree, ctx.prec) for rule in rules))
        values = self._values_on_grid(tree, [side.map_points(own) for side, own in zip(box, nodes)])
        for own in reversed(weights):
            n = len(own)
            values = [sum(map(operator.mul, values[k : k + n], own), acb(0)) for k in range(0, len(values), n)]
        error = arb(0, sum((rule.error for rule in rules), arb(0)).upper())
        is_real = are_real(self._values_on_grid(tree, [side.map_points(QUARTER_BALLS) for side in box]))
        return (values[0] + acb(error, 0 if is_real else error)) * prod(2 * side.half_width for side in box)

    def _values_on_grid(self, tree: Expr, grid: Grid) -> list[acb]:
        """The values on a product of lists of balls. One is finite only if the tree is analytic on that cell."""
        sizes = list(map(len, grid))
        self._count_work(2 * prod(sizes))
        table = GridEvaluator(self.variables, grid, self._count_work).value(tree)
        return _broadcast(table, frozenset(range(len(grid))), sizes)

    def _count_work(self, work: int, ahead: int = 0) -> None:
        self.work_done += work * (1 + ctx.prec // 256)
        if self.work_done + ahead > MAX_WORK:
            raise Undecided("the cubature takes too many evaluations")


class GridEvaluator(Evaluator[GridValues]):
    """Balls on a grid, which are finite only where the expression is analytic. `spend` is told of the work."""

    def __init__(self, variables: Sequence[str], grid: Grid, spend: Callable[[int], None]):
        self.sizes, self.count_work = list(map(len, grid)), spend
        self.value_cache: dict[Expr, GridValues] = {
            name: GridValues(frozenset({axis}), list(grid[axis])) for axis, name in enumerate(variables)
        }

    def value(self, expression: Expr) -> GridValues:
        if expression not in self.value_cache:
            self.count_work(NODE_WORK)
            if free(expression):
                self.value_cache[expression] = super().value(expression)
            else:
                constant = ball(expression, {})
                self.value_cache[expression] = GridValues(
                    frozenset(), [constant if constant.is_finite() else UNKNOWN_BALL]
                )
        return self.value_cache[expression]

    def unknown(self) -> GridValues:
        raise Undecided("the integrand is not known to be analytic")

    def symbol(self, name: str) -> GridValues:
        return self.unknown()

    def sum(self, terms: list[GridValues]) -> GridValues:
        return self._combine_values(operator.add, terms)

    def product(self, product: Product) -> GridValues:
        constant = Product(product.coefficient, tuple(factor for factor in product.factors if not free(factor[0])))
        powers = [self.value(b) if k == 1 else self.power(b, k) for b, k in product.factors if free(b)]
        return self._combine_values(
            operator.mul, powers if constant == Product(1, ()) else [self.value(constant), *powers]
        )

    def power(self, base: Expr, exponent: Number) -> GridValues:
        return self._map_values(partial(_analytic_power, exponent), self.value(base))

    def function(self, name: str, arguments: list[GridValues]) -> GridValues:
        return (
            self._map_values(partial(_analytic_function, name), *arguments)
            if name in ANALYTIC_FUNCTIONS
            else self.unknown()
        )

    def _map_values(self, rule: Callable[[acb], acb], table: GridValues) -> GridValues:
        """Return a table with a function applied to each of its values."""
        self.count_work(CALL_WORK * len(table.values))
        return GridValues(table.axes, list(map(rule, table.values)))

    def _combine_values(self, operation: Callable[[acb, acb], acb], tables: list[GridValues]) -> GridValues:
        """Return the sum or the product of tables, taking those with the fewest axes first."""
        total, *others = sorted(tables, key=lambda table: (len(table.axes), sorted(table.axes)))
        for other in others:
            axes = total.axes | other.axes
            left, right = _broadcast(total, axes, self.sizes), _broadcast(other, axes, self.sizes)
            total = GridValues(axes, list(map(operation, left, right)))
            self.count_work(len(total.values))
        return total


def _is_off_cuts(name: str, z: acb) -> bool:
    """Whether a ball is clear of a function's branch cuts. At a pole, it is Arb's value that is not finite."""
    if not (cuts := FUNCTIONS[name].cuts):
        return True
    along, across = (z.imag, z.real) if cuts.is_imaginary else (z.real, z.imag)
    is_between = (cuts.lower is None or along > cuts.lower) and (cuts.upper is None or along < cuts.upper)
    return is_between or abs(across) > 0


def _broadcast(table: GridValues, axes: frozenset[int], sizes: list[int]) -> list[acb]:
    """A table's values, repeated along further axes."""
    values, block = table.values, 1
    for axis in sorted(axes, reverse=True):
        if axis not in table.axes:
            values = [value for k in range(0, len(values), block) for value in values[k : k + block] * sizes[axis]]
        block *= sizes[axis]
    return values


def _analytic_power(exponent: Number, z: acb) -> acb:
    is_clear = z.is_finite() and (type(exponent) is int or _is_off_cuts("log", z))
    return value if is_clear and (value := ball_power(z, exponent)).is_finite() else UNKNOWN_BALL


def _analytic_function(name: str, z: acb) -> acb:
    """Arb would bound the sine of a ball that has no value."""
    return (
        value
        if z.is_finite() and _is_off_cuts(name, z) and (value := ball_function(name, [z])).is_finite()
        else UNKNOWN_BALL
    )


def are_real(values: list[acb]) -> bool:
    """Whether there are any values, and all are certainly real."""
    return bool(values) and all(value.imag.is_zero() for value in values)


def _are_finite(values: list[acb]) -> bool:
    return all(map(acb.is_finite, values))


def _bisect_box(box: Box, axis: int) -> list[Box]:
    """The limit on their width keeps the floats exact."""
    middle, half = box[axis]
    if half <= MIN_HALF_WIDTH:
        raise Undecided("the integrand has a singularity in or near the domain")
    return [(*box[:axis], BoxSide(middle + way * half / 2, half / 2), *box[axis + 1 :]) for way in (1, -1)]


@lru_cache(maxsize=256)
def _gauss_legendre_rule(degree: int, _precision: int) -> tuple[list[arb], list[acb]]:
    """The nodes in [−1, 1], and the weights for the mean. The precision is part of the key."""
    pairs = [arb.legendre_p_root(degree, k, weight=True) for k in range(degree)]
    return [node for node, _ in pairs], [acb(weight / 2) for _, weight in pairs]
