"""Finding the points at which an antiderivative jumps, although its integrand is real and bounded there.

A formula can jump only where one of its guards is 0 or crosses a branch cut. In a chart, those points are among the
roots of polynomials. Arb isolates them, and the formula is then evaluated just to the left and right of each.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb, ctx

from ...algebra.element import Poly
from ...constants.guards import Guard
from ...errors import Undecided
from ...expr.binding import free, unpack_root_sum, varying_factor
from ...expr.functions import CIRCULAR, TRIG_QUOTIENTS
from ...expr.tree import (
    INFINITIES,
    Call,
    Expr,
    Product,
    Sum,
    call,
    calls_in,
    children,
    multiply,
    power,
    powers_in,
    terms_of,
)
from ...numeric.balls import ball, ball_evaluator, dyadic_to_fraction, root_balls, snap_to_axis
from ...numeric.points import SnappedBalls
from ...numeric.precision import precision
from ...parse.meaning.real_functions import has_step_functions
from ...signs.elimination import RadicalRing
from ..singular_points import MAX_DEGREE, RealLine
from .candidates import nodes_that_may_jump
from .charts import RealChart
from .scan import scan_for_jumps

JUMP_DIGITS = 80  # for the points
GAP_DIGITS = (50, 250)  # the digits for a formula's values beside them
SCAN_DIGITS = 20
NEAR_OFFSET, NEARER_OFFSET = 1e-10, 1e-20  # distances from a point, as shares of the distance to the next one
SCAN_OFFSETS = (1e-11, 1e-6)  # the same for a point that is known only in doubles
MAX_DISCRIMINANT_TERMS = 8  # of a polynomial whose discriminant is noted
TESTED_PERIODS = (0, 3)  # the periods in which a point is tried, if the formula does not repeat
PROBE_POSITION = 0.47113  # of an interval, to the left of its probe. At the middle, a guard might be 0 by symmetry.


class IsolatedRoot(NamedTuple):
    """A real root of a polynomial in a chart's variable."""

    value: arb
    ring: RadicalRing
    polynomial: Poly


@dataclass(frozen=True, eq=False)
class JumpCandidate:
    """A point at which a formula may jump. `places` has its x, in more than one period if it recurs.

    It is looked at from two `distances`, the smaller one first. In the `chart`, it is the `root`, or with None the seam
    at which t is infinite, and the `probes` are values of t on its left and right. Without a chart, only its x is
    known.
    """

    x_values: tuple[arb, ...]
    distances: tuple[arb, arb]
    chart: RealChart | None = None
    root: IsolatedRoot | None = None
    probes: tuple[Fraction, Fraction] = (Fraction(0), Fraction(0))
    period: arb | None = None

    def is_near(self, place: arb, distance: arb) -> bool:
        """Whether the site, in any period, is within a distance of a place."""
        offset = place - self.x_values[0]
        if self.period is not None:
            offset -= self.period * (offset / self.period + 0.5).mid().floor()
        return bool(abs(offset) < distance)


class _QuickBalls(SnappedBalls):
    """Gives up on those values of Π that Arb finds by quadrature. Beside a singular point, each would take seconds."""

    def function(self, name: str, arguments: list[acb]) -> acb:
        if name == "third":
            square, m, n = map(snap_to_axis, arguments)
            carlson = square, 1 - m + m * square, 1 - n + n * square
            if not all(snap_to_axis(u).imag.is_zero() for u in carlson[:2]) and not all(u.real > 0 for u in carlson):
                raise Undecided("an elliptic integral has a complex amplitude")
        return super().function(name, arguments)


class JumpSearch:
    """Looks for the jumps of antiderivatives of one integrand, with the parameters at the sample of a line's region.

    If the integrand has steps, an antiderivative has to be continuous at its integrable singularities too.
    """

    def __init__(self, integrand: Expr, line: RealLine, charts: list[RealChart], may_scan: bool):
        self.integrand, self.line, self.charts, self.may_scan = integrand, line, charts, may_scan
        self.integrand_has_steps = has_step_functions(integrand)
        self.parameters = line.region.sample_for(integrand)
        self._evaluators: dict[int, SnappedBalls] = {}  # by precision
        self._evaluators_at_x: dict[
            tuple[int, object], SnappedBalls
        ] = {}  # by precision and x; each keeps the values of all parts
        self.is_complete = True  # whether the roots of all guards were found, for the last formula
        self.discriminants: set[Expr] = set()  # of the polynomials with parameters that have been met

    @precision(JUMP_DIGITS)
    def find_candidates(self, formula: Expr, is_antiderivative: bool = True) -> list[JumpCandidate]:
        """Return the points at which a formula may jump, and must not.

        If no chart takes a hazard of an antiderivative, and `may_scan` is set, a scan looks for further points. It may
        miss some.
        """
        x = self.line.variable
        remaining, sites, self.is_complete = nodes_that_may_jump(formula, x), list[JumpCandidate](), True
        for chart in self.charts:
            if guards := [guard for hazard in remaining for guard in self._guards_in_chart(hazard, chart)]:
                sites += self._candidates_in_chart(guards, chart, _is_periodic_by_form(formula, x))
            remaining = [hazard for hazard in remaining if chart.guards(hazard) is None]
        remaining = [hazard for hazard in remaining if not _has_binomial_logarithms(hazard, x)]
        # Arb may take seconds over one value of Π.
        can_scan = self.may_scan and is_antiderivative and not calls_in(formula, "elliptic_pi")
        for place in map(
            arb, self._scan_for_jumps(formula) if can_scan and (remaining or not self.is_complete) else ()
        ):
            nearer, near = ((1 + abs(place)) * share for share in SCAN_OFFSETS)
            if not any(site.is_near(place, near) for site in sites):
                sites.append(JumpCandidate((place,), (nearer, near)))
        return [site for site in map(self._keep_bounded_points, sites) if site.x_values]

    @precision(JUMP_DIGITS)
    def jumps_at(self, formula: Expr, site: JumpCandidate) -> bool:
        """Whether an antiderivative changes across a site by far more than the integrand allows."""
        distance = site.distances[0]
        for place in site.x_values:
            size = sum(abs(self.evaluate(self.integrand, (place + way * distance).mid())) for way in (-1, 1))
            if abs(self.change_across(formula, place, distance)) > 1000 * distance * size + distance**2:
                return True
        return False

    def change_across(self, expression: Expr, place: arb, distance: arb) -> acb:
        """Return an expression's change from the left of a place to its right."""
        ends = (place - distance).mid(), (place + distance).mid()
        for digits in GAP_DIGITS:
            with precision(digits):
                gap = self.evaluate(expression, ends[1]) - self.evaluate(expression, ends[0])
            if gap.rad() < 1e-12 * abs(gap).mid() + 1e6 * distance:
                break
        return gap

    def evaluate(self, expression: Expr, x: arb) -> acb:
        """Return the value of an expression at a real x."""
        if ctx.prec not in self._evaluators:
            self._evaluators[ctx.prec] = _QuickBalls(self.parameters)
        if (key := (ctx.prec, x.mid().man_exp())) not in self._evaluators_at_x:
            self._evaluators_at_x[key] = self._evaluators[ctx.prec].at({self.line.variable: acb(x.mid())})
        return snap_to_axis(self._evaluators_at_x[key].evaluate(expression))

    def _scan_for_jumps(self, formula: Expr) -> list[float]:
        """Return the points that a scan finds, round those where an algebraic part of the integrand breaks."""
        centres = [float(root.value) for root in self._guard_roots([], self.charts[-1], lambda _: True)]

        def as_float_function(expression: Expr) -> Callable[[float], complex]:
            return lambda place: complex(self.evaluate(expression, arb(place)))

        with precision(SCAN_DIGITS):
            return list(scan_for_jumps(as_float_function(formula), as_float_function(self.integrand), centres))

    def integrand_is_real_at(self, x: arb) -> bool:
        value = self.evaluate(self.integrand, x)
        return bool(value.is_finite() and value.imag.contains(0))

    def _keep_bounded_points(self, site: JumpCandidate) -> JumpCandidate:
        """Return the site with only those places at which the integrand is real and bounded on both sides."""
        growth = site.distances[1] / site.distances[0] / 2 if self.integrand_has_steps else 1.5

        def is_bounded(place: arb, way: int) -> bool:
            nearer, near = (self.evaluate(self.integrand, (place + way * step).mid()) for step in site.distances)
            return bool(near.is_finite() and near.imag.contains(0) and not abs(nearer) > growth * abs(near))

        return replace(site, x_values=tuple(u for u in site.x_values if is_bounded(u, -1) and is_bounded(u, 1)))

    def _guards_in_chart(self, expression: Expr, chart: RealChart) -> Iterator[Guard]:
        """Yield the guards of the largest parts of an expression that a chart takes."""
        x = self.line.variable
        if x not in free(expression):
            return
        if (guards := chart.guards(expression)) is not None:
            yield from (guard for guard in guards if x in free(guard.conjugates[0]))
        elif isinstance(expression, Product) and len(expression.factors) > 1:
            for base, exponent in expression.factors:
                yield from self._guards_in_chart(power(base, exponent), chart)
        elif isinstance(expression, Call) and expression.name == "RootSum":
            # Without its roots t, the poles are known, and where A − t·B crosses the real axis: at the zeros of B.
            _, t, body = unpack_root_sum(expression)
            terms = (term for node in calls_in(body, "log") for term in terms_of(node.arguments[0]))
            poles = (power(*factor) for factor in powers_in(body))
            for part in (*(call("log", varying_factor(term, x)) for term in terms), *poles):
                if t not in free(part):
                    yield from self._guards_in_chart(part, chart)
        else:
            for child in children(expression):
                yield from self._guards_in_chart(child, chart)

    def _candidates_in_chart(self, guards: list[Guard], chart: RealChart, repeats: bool) -> list[JumpCandidate]:
        """Return the sites of a formula with these guards."""
        x = self.line.variable
        place = chart.x_at_coordinate(chart.coordinate_at(x))

        @cache
        def x_at(t: Fraction) -> arb:
            return ball(place, {**self.parameters, x: ball(t, {})}).real

        @cache
        def is_real(t: Fraction) -> bool:
            return self.integrand_is_real_at(x_at(t))

        def make_candidate(
            centre: arb, neighbours: list[arb], root: IsolatedRoot | None, probes: tuple[Fraction, Fraction]
        ) -> JumpCandidate:
            reach = min(abs(neighbour - centre).mid() for neighbour in neighbours)
            return JumpCandidate((centre,), (reach * NEARER_OFFSET, reach * NEAR_OFFSET), chart, root, probes)

        points = self._guard_roots(guards, chart, is_real)
        probes = _probes_between_roots(points, chart)
        sites = [
            make_candidate(x_at(dyadic_to_fraction(root.value.mid())), list(map(x_at, pair)), root, pair)
            for root, pair in zip(points, pairwise(probes))
            if all(map(is_real, pair))
        ]
        if not chart.is_periodic:
            return sites
        seam, next_seam = (
            self.line.region.ball_at_sample(chart.x_at_coordinate(multiply(k, "pi")), JUMP_DIGITS).real for k in (1, 3)
        )
        period = next_seam - seam
        sites.append(make_candidate(seam, [x_at(probes[-1]), x_at(probes[0]) + period], None, (probes[-1], probes[0])))
        turns = TESTED_PERIODS[:1] if repeats else TESTED_PERIODS
        return [
            replace(site, x_values=tuple(site.x_values[0] + k * period for k in turns), period=period) for site in sites
        ]

    def _guard_roots(
        self, guards: list[Guard], chart: RealChart, is_real: Callable[[Fraction], bool]
    ) -> list[IsolatedRoot]:
        """Return, in order, where the integrand's guards may break, and where these may while it `is_real`."""
        hazardous = nodes_that_may_jump(self.integrand, self.line.variable)
        of_integrand = [guard for part in hazardous for guard in self._guards_in_chart(part, chart)]
        points: list[IsolatedRoot] = []
        probes = _probes_between_roots(points, chart)
        for guard in dict.fromkeys([*of_integrand, *guards]):
            where = probes if guard in of_integrand else list(filter(is_real, probes))
            try:
                new = self._new_roots(guard, where, points, chart) if where else []
            except Undecided:  # a polynomial is too large
                new, self.is_complete = [], False
            if new:
                points = sorted([*points, *new], key=lambda point: point.value.mid())
                probes = _probes_between_roots(points, chart)
        return points

    def _new_roots(
        self, guard: Guard, probes: list[Fraction], known: list[IsolatedRoot], chart: RealChart
    ) -> list[IsolatedRoot]:
        """Return the further points at which a guard may break, on the intervals that hold these probes."""
        x, new = self.line.variable, list[IsolatedRoot]()
        lower, upper = _chart_bounds(chart)
        for ring, polynomial in self.line.guard_polynomials(guard, probes):
            tree, degree = ring.to_expression(polynomial), polynomial.degrees()[ring.position(x)]
            if degree > MAX_DEGREE or not (values := root_balls(tree, x, ball_evaluator(self.parameters))):
                raise Undecided("the roots of a polynomial cannot be told apart")
            if 1 < degree <= 4 and len(polynomial) <= MAX_DISCRIMINANT_TERMS and free(tree) != {x}:
                self.discriminants.add(ring.to_expression(polynomial.discriminant(ring.position(x))))
            for value in values:
                is_known = any(value.real.overlaps(root.value) for root in (*known, *new))
                if value.imag.contains(0) and lower < value.real < upper and not is_known:
                    new.append(IsolatedRoot(value.real, ring, polynomial))
        return new


def _has_binomial_logarithms(node: Expr, x: str) -> bool:
    """Whether a node is a sum over roots t of logarithms of A − q(t)·B. Its sites are zeros and poles of A and B."""
    if not (isinstance(node, Call) and node.name == "RootSum"):
        return False
    functions = [
        inner for inner in calls_in(unpack_root_sum(node)[2]) if x in free(inner) and inner.name not in TRIG_QUOTIENTS
    ]
    factors = [[varying_factor(term, x) for term in terms_of(inner.arguments[0])] for inner in functions]
    are_separate = all(len(set(row)) <= 2 and unpack_root_sum(node)[1] not in free(Sum(tuple(row))) for row in factors)
    return are_separate and all(inner.name == "log" for inner in functions)


def _chart_bounds(chart: RealChart) -> list[arb]:
    return [arb(INFINITIES[end] * float("inf") if end in INFINITIES else 0) for end in chart.ends]


def _probes_between_roots(points: list[IsolatedRoot], chart: RealChart) -> list[Fraction]:
    """Return a value of a chart's variable in each of the intervals into which some points cut its range."""
    lower, upper = _chart_bounds(chart)
    ends = [point.value for point in points]
    reach = 1 + max(map(abs, ends), default=arb(1), key=arb.mid)
    ends = [lower if lower.is_finite() else -2 * reach, *ends, upper if upper.is_finite() else 2 * reach]
    probes = []
    for left, right in pairwise(ends):
        inside = left + (right - left) * PROBE_POSITION
        is_coarse = abs(inside) < 1e300 and left < float(inside) < right
        probes.append(Fraction(float(inside)) if is_coarse else dyadic_to_fraction(inside.mid()))
    return probes


def _is_periodic_by_form(node: Expr, x: str) -> bool:
    """Whether x stands only inside circular functions."""
    return (isinstance(node, Call) and node.name in CIRCULAR) or (
        node != x and all(_is_periodic_by_form(child, x) for child in children(node))
    )
