"""Numerical tests, at one sample of the parameters, of the points at which an antiderivative may jump.

A `Partition` has the points. The integrand and the formula are evaluated just to the left and right of each, so that
series are needed only where there is a jump to cancel.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain

from flint import acb, arb, ctx

from ...constants.guards import Guard
from ...errors import Undecided
from ...expr.binding import free
from ...expr.functions import CIRCULAR
from ...expr.tree import (
    INFINITIES,
    INFINITY,
    RELATION_SIGNS,
    Call,
    Expr,
    calls_in,
    children,
)
from ...numeric.balls import dyadic_to_fraction, snap_to_axis
from ...numeric.points import SnappedBalls
from ...numeric.precision import precision
from ...parse.meaning.real_functions import has_step_functions
from ..singular_points import Interval, RealLine
from .candidates import cuts_of_complex_modulus, nodes_that_may_jump, stand_ins_for_root_sum
from .charts import Chart
from .partition import Partition
from .scan import scan_for_jumps

JUMP_DIGITS = 80  # for the points at which a formula may jump
GAP_DIGITS = (50, 250)  # tried in turn for a formula's values beside such a point
SCAN_DIGITS = 20
NEAR_OFFSET, NEARER_OFFSET = 1e-10, 1e-20  # distances from a point, as shares of the distance to the next one
SCAN_OFFSETS = (1e-11, 1e-6)  # distances from a point that a scan found, as shares of 1 + |x|
TESTED_PERIODS = (0, 3, -30, 30)  # counted from 0 and from some other places, if the formula does not repeat


@dataclass(frozen=True, eq=False)
class JumpCandidate:
    """A point at which a formula may jump. `x_values` has its x, in more than one `period` if it recurs.

    Formulas are evaluated at two `distances` from it, the smaller one first. In the `chart` it is the `root`, which is
    ∞ between two periods, and the `probes` are values of t on its left and right. Without a chart, only its x is known.
    """

    x_values: tuple[arb, ...]
    distances: tuple[arb, arb]
    chart: Chart | None = None
    root: Expr = INFINITY
    probes: tuple[Fraction, Fraction] = (Fraction(0), Fraction(0))
    period: arb | None = None

    def is_near(self, x: arb, distance: arb) -> bool:
        """Whether the candidate, in any period, is within a distance of x."""
        offset = x - self.x_values[0]
        if self.period is not None:
            offset -= self.period * (offset / self.period + 0.5).mid().floor()
        return bool(abs(offset) < distance)


class _QuickBalls(SnappedBalls):
    """An evaluator that refuses those values of Π which Arb finds by quadrature, in seconds near a singular point."""

    def function(self, name: str, arguments: list[acb]) -> acb:
        """Return a ball for a function's value, or raise Undecided if it is a value of Π that needs quadrature."""
        if name == "third":
            square, m, n = map(snap_to_axis, arguments)
            carlson = square, 1 - m + m * square, 1 - n + n * square
            if not all(snap_to_axis(u).imag.is_zero() for u in carlson[:2]) and not all(u.real > 0 for u in carlson):
                raise Undecided("an elliptic integral has a complex amplitude")
        return super().function(name, arguments)


class JumpSearch:
    """Looks for the jumps of antiderivatives of one integrand, with the parameters at the sample of a line's region.

    Points are found exactly in the `charts`, and with `may_scan` numerically where no chart serves. If the integrand
    has steps, an antiderivative has to be continuous at its integrable singularities too.
    """

    def __init__(self, integrand: Expr, line: RealLine, charts: list[Chart], may_scan: bool):
        self.integrand, self.line, self.charts, self.may_scan = integrand, line, charts, may_scan
        self.integrand_has_steps = has_step_functions(integrand)
        self.parameters = line.region.sample_for(integrand)
        self._evaluators: dict[int, SnappedBalls] = {}  # by precision
        self._evaluators_at_x: dict[tuple[int, object], SnappedBalls] = {}  # by precision and x; each caches values
        self._partitions: dict[Chart, Partition] = {}  # at the branch points of the integrand

    @precision(JUMP_DIGITS)
    def find_candidates(self, formula: Expr, is_antiderivative: bool = True) -> list[JumpCandidate]:
        """Return the points at which a formula may jump although the integrand is real and bounded on both sides.

        Each chart in turn takes what the earlier ones leave unsolved. If something is left, the formula
        `is_antiderivative`, and `may_scan` is set, a scan looks for further points. It may miss some.
        """
        candidates: list[JumpCandidate] = []
        unsolved = self._nodes_that_may_jump(formula)
        for chart in self.charts:
            unsolved = [node for node in unsolved if not chart.is_free_of_guards(node)]
            if any(map(chart.knows_part_of, unsolved)):
                partition, unsolved = self._real_intervals(chart).split_where_possible(unsolved)
                in_chart = self._candidates_in(partition, formula)
                candidates += [new for new in in_chart if new.period or not _is_among(new, candidates)]
        if unsolved and self.may_scan and is_antiderivative:
            for x_value in map(arb, self._scan_for_jumps(formula)):
                nearer, near = ((1 + abs(x_value)) * share for share in SCAN_OFFSETS)
                if not any(candidate.is_near(x_value, near) for candidate in candidates):
                    candidates.append(JumpCandidate((x_value,), (nearer, near)))
        return [candidate for candidate in map(self._keep_bounded_points, candidates) if candidate.x_values]

    def _nodes_that_may_jump(self, formula: Expr) -> list[Expr]:
        """Return the roots and functions at whose singular points a formula may jump, with stand-ins for some."""
        x = self.line.variable
        nodes = list(cuts_of_complex_modulus(formula, x, self.parameters))
        for node in nodes_that_may_jump(formula, x):
            if isinstance(node, Call) and node.name == "RootSum" and all(c.guards(node) is None for c in self.charts):
                nodes += stand_ins_for_root_sum(node, x)
            else:
                nodes.append(node)
        return nodes

    def _real_intervals(self, chart: Chart) -> Partition:
        """Return a chart's partition at the integrand's branch points, less any intervals where it cannot be real."""

        def may_be_real(ends: Interval) -> bool:
            """Whether the integrand's imaginary part cannot be told from 0 at the probe of an interval."""
            return bool(self.evaluate(self.integrand, self._x_at(chart, self.line.probe(*ends))).imag.contains(0))

        if chart not in self._partitions:
            entire = Partition(chart, self.line, [chart.ends], has_conjugates=True)
            partition, unsolved = entire.split_where_possible(nodes_that_may_jump(self.integrand, chart.x))
            self._partitions[chart] = partition if unsolved else partition.where(may_be_real)
        return self._partitions[chart]

    def _x_at(self, chart: Chart, t: Expr, period: int = 0) -> arb:
        """Return the numerical x for a value of a chart's variable."""
        return self.line.region.ball_at_sample(chart.x_at(t, period), JUMP_DIGITS).real

    def _candidates_in(self, partition: Partition, formula: Expr) -> list[JumpCandidate]:
        """Return the points at which the intervals of a partition meet. Those that recur are in the tested periods."""
        chart, candidates = partition.chart, []
        period = self._x_at(chart, 0, period=1) - self._x_at(chart, 0) if chart.is_periodic else None
        turns = [0] if period is None else self._tested_periods(formula, self._x_at(chart, INFINITY), period)
        for left, right in partition.neighbours():
            root, probes = left[1], (self.line.probe(*left), self.line.probe(*right))
            x = self._x_at(chart, root)
            beside = self._x_at(chart, probes[0]), self._x_at(chart, probes[1], int(root == INFINITY))
            reach = max(min(abs(u - x).mid() for u in beside), abs(x).mid() * NEARER_OFFSET)
            x_values = tuple(x + k * (period or 0) for k in turns)
            distances = reach * NEARER_OFFSET, reach * NEAR_OFFSET
            candidates.append(JumpCandidate(x_values, distances, chart, root, probes, period))
        return candidates

    def _tested_periods(self, formula: Expr, start: arb, period: arb) -> list[int]:
        """Return the numbers of the periods from `start` in which a recurring point is tested, with 0 first.

        Unless the formula repeats, its jump depends on the x outside the circular functions. So the point is tested on
        both sides of 0, and of each zero or singular point of such a subexpression.
        """
        x, centres = self.line.variable, []
        outer = list(dict.fromkeys(_aperiodic_subexpressions(formula, x)))
        for u in outer:
            with suppress(Undecided, ZeroDivisionError):
                guards = [*self.line.guards(u), Guard((u,), False)]
                for point in self.line.split_by_guards(guards, *self.charts[-1].ends)[1:-1]:
                    turns = (self.line.region.ball_at_sample(point).real - start) / period
                    centres.append(round(dyadic_to_fraction(turns.mid())))
        others = (centre + k for centre in centres for k in (-1, 1, 2, *TESTED_PERIODS))
        return list(dict.fromkeys((*TESTED_PERIODS, *others))) if outer else [0]

    def integrand_jumps_at(self, candidate: JumpCandidate) -> bool:
        """Whether the integrand itself changes across a candidate point, by as much at both distances."""
        changes = ([self.change_across(self.integrand, x, h) for h in candidate.distances] for x in candidate.x_values)
        return all(abs(nearer - near) < 1e-3 * abs(near) for nearer, near in changes)

    @precision(JUMP_DIGITS)
    def jumps_at(self, formula: Expr, candidate: JumpCandidate) -> bool:
        """Whether an antiderivative changes across a candidate point by far more than the integrand allows."""
        distance = candidate.distances[0]
        for x in candidate.x_values:
            magnitude = sum(
                abs(self.evaluate(self.integrand, (x + direction * distance).mid())) for direction in (-1, 1)
            )
            if abs(self.change_across(formula, x, distance)) > 1000 * distance * magnitude + distance**2:
                return True
        return False

    def change_across(self, expression: Expr, x: arb, distance: arb) -> acb:
        """Return an expression's value at x + distance less that at x − distance, with more digits if they cancel."""
        ends = (x - distance).mid(), (x + distance).mid()
        for digits in GAP_DIGITS:
            with precision(digits):
                change = self.evaluate(expression, ends[1]) - self.evaluate(expression, ends[0])
            if change.rad() < 1e-12 * abs(change).mid() + 1e6 * distance:
                break
        return change

    def evaluate(self, expression: Expr, x: arb) -> acb:
        """Return a ball for an expression at a real x, with the parameters at the sample, at the current precision."""
        if ctx.prec not in self._evaluators:
            self._evaluators[ctx.prec] = _QuickBalls(self.parameters)
        key = ctx.prec, x.mid().man_exp()
        if key not in self._evaluators_at_x:
            self._evaluators_at_x[key] = self._evaluators[ctx.prec].at({self.line.variable: acb(x.mid())})
        return snap_to_axis(self._evaluators_at_x[key].evaluate(expression))

    def _scan_for_jumps(self, formula: Expr) -> list[float]:
        """Return the x at which a numerical scan around the integrand's branch points sees a jump."""
        chart = self.charts[-1]
        ends = set(chain(*self._real_intervals(chart).intervals)) - INFINITIES.keys()
        centres = [float(self._x_at(chart, end)) for end in ends]

        def as_float_function(expression: Expr) -> Callable[[float], complex]:
            """Return an expression as a function from a float x to a complex value."""
            return lambda x: complex(self.evaluate(expression, arb(x)))

        with precision(SCAN_DIGITS):
            return list(scan_for_jumps(as_float_function(formula), as_float_function(self.integrand), centres))

    def integrand_is_real_at(self, x: arb) -> bool:
        """Whether the integrand is finite at x, and its imaginary part cannot be told from 0."""
        value = self.evaluate(self.integrand, x)
        return bool(value.is_finite() and value.imag.contains(0))

    def _keep_bounded_points(self, candidate: JumpCandidate) -> JumpCandidate:
        """Return a candidate with only those `x_values` on both sides of which the integrand is real and bounded.

        If the integrand has steps, growth that is slower than that of a simple pole is allowed too.
        """
        growth = candidate.distances[1] / candidate.distances[0] / 2 if self.integrand_has_steps else 1.5

        def is_bounded(x: arb, direction: int) -> bool:
            """Whether the integrand is real on one side of x, and grows by at most `growth` between the distances."""
            nearer, near = (self.evaluate(self.integrand, (x + direction * h).mid()) for h in candidate.distances)
            return bool(near.is_finite() and near.imag.contains(0) and not abs(nearer) > growth * abs(near))

        x_values = tuple(x for x in candidate.x_values if is_bounded(x, -1) and is_bounded(x, 1))
        return replace(candidate, x_values=x_values)


def _is_among(candidate: JumpCandidate, others: list[JumpCandidate]) -> bool:
    """Whether a point that does not recur has been found in another chart already."""
    return any(not other.period and other.is_near(candidate.x_values[0], candidate.distances[1]) for other in others)


def _aperiodic_subexpressions(node: Expr, x: str) -> Iterator[Expr]:
    """Yield the largest subexpressions that hold x but no circular function of it, outside such functions."""
    if x not in free(node) or (isinstance(node, Call) and node.name in CIRCULAR):
        return
    if not (calls_in(node, "Tuple", *RELATION_SIGNS) or any(x in free(u) for u in calls_in(node, *CIRCULAR))):
        yield node
    else:
        yield from (inner for child in children(node) for inner in _aperiodic_subexpressions(child, x))
