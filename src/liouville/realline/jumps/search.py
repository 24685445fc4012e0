"""Finding the points at which an antiderivative jumps, although its integrand is real and bounded there.

A formula can jump only where one of its guards is 0 or crosses a branch cut. In a chart, those points are among the
roots of polynomials. Arb isolates them, and the formula is then evaluated just to the left and right of each.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import acb, arb, ctx

from ...constants.guards import Guard
from ...errors import Undecided
from ...expr.binding import free, unpack_root_sum, varying_factor
from ...expr.functions import CIRCULAR, COMPLETE_ELLIPTIC, TRIG_QUOTIENTS, has_amplitude
from ...expr.tree import (
    INFINITIES,
    INFINITY,
    RELATION_SIGNS,
    Call,
    Expr,
    Sum,
    call,
    calls_in,
    children,
    multiply,
    power,
    powers_in,
    subtract,
    terms_of,
)
from ...numeric.balls import ball, dyadic_to_fraction, snap_to_axis
from ...numeric.points import SnappedBalls
from ...numeric.precision import precision
from ...numeric.preparation import sine_and_cosine_squared
from ...parse.meaning.real_functions import has_step_functions
from ..singular_points import Interval, RealLine
from .candidates import nodes_that_may_jump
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
        self._real_intervals: dict[Chart, Partition] = {}

    @precision(JUMP_DIGITS)
    def find_candidates(self, formula: Expr, is_antiderivative: bool = True) -> list[JumpCandidate]:
        """Return the points at which a formula may jump although the integrand is real and bounded on both sides.

        If some cannot be found exactly, the formula `is_antiderivative`, and `may_scan` is set, a scan looks for them.
        It may miss some.
        """
        candidates: list[JumpCandidate] = []
        unsolved = self._nodes_that_may_jump(formula)
        for chart in self.charts:
            unsolved = [node for node in unsolved if not _is_entire_in(chart, node)]
            if any(chart.is_identity or _has_part_in(chart, node) for node in unsolved):
                partition, unsolved = _split_where_possible(self._where_real(chart), unsolved)
                in_chart = self._candidates_in(partition, formula)
                candidates += [new for new in in_chart if new.period or not _is_among(new, candidates)]
        # Arb may take seconds over one value of Π.
        if unsolved and self.may_scan and is_antiderivative and not calls_in(formula, "elliptic_pi"):
            for x_value in map(arb, self._scan_for_jumps(formula)):
                nearer, near = ((1 + abs(x_value)) * share for share in SCAN_OFFSETS)
                if not any(candidate.is_near(x_value, near) for candidate in candidates):
                    candidates.append(JumpCandidate((x_value,), (nearer, near)))
        return [candidate for candidate in map(self._keep_bounded_points, candidates) if candidate.x_values]

    def _nodes_that_may_jump(self, formula: Expr) -> list[Expr]:
        """Return the roots and functions at whose singular points a formula may jump, with stand-ins for some."""
        nodes = list(self._cuts_of_complex_modulus(formula))
        for node in nodes_that_may_jump(formula, self.line.variable):
            if isinstance(node, Call) and node.name == "RootSum" and all(c.guards(node) is None for c in self.charts):
                nodes += _stand_ins_for_root_sum(node, self.line.variable)
            else:
                nodes.append(node)
        return nodes

    def _where_real(self, chart: Chart) -> Partition:
        """Return a chart's partition at the integrand's branch points, less any intervals where it cannot be real."""
        if chart not in self._real_intervals:
            whole = Partition(chart, self.line, [chart.ends], has_conjugates=True)
            partition, unsolved = _split_where_possible(whole, nodes_that_may_jump(self.integrand, chart.x))

            def may_be_real(ends: Interval) -> bool:
                """Whether the integrand's imaginary part cannot be told from 0 at the probe of an interval."""
                return bool(self.evaluate(self.integrand, self._x_at(chart, self.line.probe(*ends))).imag.contains(0))

            self._real_intervals[chart] = partition if unsolved else partition.where(may_be_real)
        return self._real_intervals[chart]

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

    def _cuts_of_complex_modulus(self, formula: Expr) -> Iterator[Expr]:
        """Yield logarithms with the branch cuts of those elliptic integrals in a formula whose m is not real.

        They are log(1 − m·sin²φ), and log(1 − n·sin²φ) for Π. With a real m, the amplitude keeps off these cuts.
        """
        for integral in dict.fromkeys(calls_in(formula, *COMPLETE_ELLIPTIC)):
            if self.line.variable not in free(integral) or not has_amplitude(integral.name, len(integral.arguments)):
                continue
            *n, amplitude, m = integral.arguments
            if free(m) <= self.parameters.keys() and not ball(m, self.parameters).imag.contains(0):
                squared_sine = subtract(1, sine_and_cosine_squared(amplitude)[1])
                yield from (call("log", subtract(1, multiply(k, squared_sine))) for k in (m, *n))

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
        """Return the x at which a numerical scan around the integrand's algebraic singularities sees a jump."""
        ends = {end for interval in self._where_real(self.charts[-1]).intervals for end in interval} - INFINITIES.keys()
        centres = [float(self._x_at(self.charts[-1], end)) for end in ends]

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


def _split_where_possible(partition: Partition, nodes: list[Expr]) -> tuple[Partition, list[Expr]]:
    """Split a partition at those singular points of some nodes that its chart shows. Return the nodes that have others.

    Only the chart of x itself takes guards that are not algebraic.
    """
    chart, unsolved = partition.chart, []
    for node in nodes:
        for inner in chart.critical_subexpressions(node):
            try:
                if not chart.is_identity and chart.guards(inner) is None:
                    raise Undecided("another chart is needed")
                partition = partition.split_at(inner)
            except (Undecided, ZeroDivisionError):
                unsolved.append(node)
    return partition, list(dict.fromkeys(unsolved))


def _is_entire_in(chart: Chart, node: Expr) -> bool:
    """Whether a node has no guard that depends on a chart's variable, and the chart has no periods to join."""
    guards = chart.guards(node)
    return not (chart.is_periodic or guards is None or any(chart.x in free(guard.conjugates[0]) for guard in guards))


def _has_part_in(chart: Chart, node: Expr) -> bool:
    """Whether a chart has the guards of some subexpression of a node that depends on x."""
    return any(chart.x in free(u) and chart.guards(u) is not None for u in chart.critical_subexpressions(node))


def _stand_ins_for_root_sum(root_sum: Call, x: str) -> list[Expr]:
    """Return expressions without its roots t that are singular where a sum over them may jump, as far as that is known.

    They have its poles, and the zeros of the terms of its logarithms: A − q(t)·B crosses the real axis where B is 0.
    Unless all its functions are such logarithms of binomials, the sum itself is the last of them.
    """
    _, t, body = unpack_root_sum(root_sum)
    functions = [inner for inner in calls_in(body) if x in free(inner) and inner.name not in TRIG_QUOTIENTS]
    rows = [[varying_factor(term, x) for term in terms_of(log.arguments[0])] for log in calls_in(body, "log")]
    parts = [*(call("log", factor) for row in rows for factor in row), *(power(*factor) for factor in powers_in(body))]
    are_binomials = all(len(set(row)) <= 2 and t not in free(Sum(tuple(row))) for row in rows)
    stand_ins = [part for part in parts if x in free(part) and t not in free(part)]
    return stand_ins if are_binomials and all(inner.name == "log" for inner in functions) else [*stand_ins, root_sum]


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
