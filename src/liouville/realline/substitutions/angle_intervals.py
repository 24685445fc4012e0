"""An interval of x as legs, on each of which a function of the integrand's angle is monotone.

Whole turns that are alike are one leg, so the number of periods costs nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from math import floor
from typing import NamedTuple

from ...cases.splitting import ConstantNamer
from ...constants.exact_values import to_constant
from ...constants.known_angles import evaluate_known_calls
from ...constants.normal_form import ZERO, Constant
from ...errors import Undecided
from ...expr.binding import free, substituted
from ...expr.functions import TRIG_QUOTIENTS
from ...expr.printer import text
from ...expr.tree import (
    INFINITIES,
    INFINITY,
    MINUS_INFINITY,
    Expr,
    Sum,
    calls_in,
    divide,
    multiply,
    powers_in,
    radicands,
    subtract,
)
from ...fields.linear import expand_if_shorter, rational_ratio
from ...fields.transcendental.polynomials import as_polynomial_in_logarithms
from ...fields.transcendental.substitution import transcendental_calls
from ...fields.trigonometric.angles import Angle, Sinusoid, common_angle
from ...fields.trigonometric.bioche import RECIPROCALS, choose_trig_variable, parity_under_symmetry
from ...numeric.balls import dyadic_to_fraction
from ...numeric.sample import ball_at_sample
from ...signs.region import SignNeeded
from ..convergence import AnalyticPiece, DefiniteIntegral, Singularity
from ..increase import Increase, distributed_terms, increase_over
from ..series import SideOfPoint
from ..singular_points import Interval, RealLine
from .angle_charts import AngleChart

LARGE_ANGLE = 5
MAX_ANGLE_TERMS = 40  # for an integrand without a period
MAX_TURNS = 3  # from the sample's, for a limit that depends on the parameters


class UnknownTurn(Undecided):
    """A limit may lie in several turns. If they are few, a sign that tells them apart is `needed`."""

    def __init__(self, limit: Expr, needed: SignNeeded | None = None):
        self.sign_needed = needed
        super().__init__(f"it is not known in which period the limit {text(limit)} lies")


class AngleTerm(NamedTuple):
    """So many `times` the integral over the `interval` of t. Its ends may be `known` to be the limits in x."""

    chart: AngleChart
    integral: DefiniteIntegral
    multiplicity: int
    known_x: dict[Expr, Expr]

    @property
    def scaled_integral(self) -> DefiniteIntegral:
        """One whose integral has that factor in it."""
        return (
            self.integral
            if self.multiplicity == 1
            else replace(self.integral, integrand=multiply(self.multiplicity, self.integral.integrand))
        )

    def x_at_t(self, t: Expr) -> Expr:
        if t in self.known_x:
            return self.known_x[t]
        place = self.chart.x_at_t(t)
        return place if place in INFINITIES else to_constant(place, self.integral.region.near).grouped_expression()

    def first_divergence(self) -> Singularity | None:
        found = self.integral.first_divergence()
        return found and found._replace(variable=self.chart.variable, x_value=self.x_at_t(found.point))

    def increases(self, on_piece: Callable[[AnalyticPiece], Expr], integrand: Expr) -> Iterator[Increase]:
        """One for each stretch, in x and from left to right. The signs of their `times` give the direction."""
        arc, line = self.chart, RealLine(self.integral.variable, self.integral.region.near)
        for _, ends in self.integral.pieces:
            formula = arc.antiderivative(on_piece, integrand, line, ends)
            start = end = jumps = ZERO
            for term in distributed_terms(formula):
                own = increase_over(image := arc.to_t(term), line, ends)
                start += (
                    own.left_limit if (found := self._value_by_substitution(term, image, ends[0])) is None else found
                )
                end += (
                    own.right_limit if (found := self._value_by_substitution(term, image, ends[1])) is None else found
                )
                jumps += own.total_jump
            times, (left, right) = self.multiplicity * self.integral.orientation, map(self.x_at_t, ends)
            if line.ball(arc.integrand_in_t(1), line.probe(*ends)).real > 0:
                yield Increase(formula, (left, right), start, end, jumps, times)
            else:
                yield Increase(formula, (right, left), end, start, jumps * -1, -times)

    def _value_by_substitution(self, term: Expr, image: Expr, t: Expr) -> Constant | None:
        """A term's value at a limit where it is analytic, in the user's functions: sin 1, and not √(1 − cos²1).

        Not if those hold parameters, since a region takes sin a and cos a to be unrelated.
        """
        line, x = RealLine(self.integral.variable, self.integral.region.near), self.chart.x
        if t not in self.known_x or free(expand_if_shorter(substituted(self.chart.angle.theta, {x: self.known_x[t]}))):
            return None
        if line.may_be_singular(line.guards(image), t):
            return None
        try:
            found = evaluate_known_calls(substituted(self.chart.naming(term), {x: self.known_x[t]}))
        except ZeroDivisionError:  # as for 1/cot x at 0, whose image has no pole
            return None
        return None if any(map(free, calls_in(found, "exp", *TRIG_QUOTIENTS))) else to_constant(found, line.region)


def angle_terms(whole: DefiniteIntegral, naming: ConstantNamer, variable: str = "") -> list[AngleTerm]:
    """Legs that add up to the integral. If a periodic integrand has an infinite limit, those of one period."""
    integrand, x, region = whole.integrand, whole.variable, whole.region
    angle = common_angle(integrand, x, is_real=True)
    assert angle
    first = AngleChart(
        angle, _choose_chart_function(variable or choose_trig_variable(angle, integrand), angle, whole), x, naming
    )
    first.require_real_angle()
    limits = whole.limits
    thetas = [
        multiply(region.require_sign(naming(angle.gradient)), end)
        if end in INFINITIES
        else expand_if_shorter(substituted(angle.theta, {x: end}))
        for end in limits
    ]
    is_periodic, is_infinite = has_period(integrand, x), is_circular_to_infinity(whole)
    if not angle.suffix and (is_periodic or is_infinite):
        # Over whole periods, the place of the interval makes no difference.
        period = 1 if parity_under_symmetry(angle, integrand, "tan") > 0 else first.turns_per_period
        length = subtract(first.start_of_turn(period), first.start_of_turn(0))
        periods = 1 if is_infinite else rational_ratio(subtract(thetas[1], thetas[0]), length)
        if type(periods) is int and (is_infinite or free(Sum(tuple(thetas)))):
            thetas = [first.start_of_turn(0), first.start_of_turn(periods * period)]
            limits = first.x_at_theta(thetas[0]), first.x_at_theta(thetas[1])
    positions = [_locate_angle(first, theta, end) for theta, end in zip(thetas, limits)]
    return list(_terms_between(whole, positions, limits, is_periodic))


def has_period(integrand: Expr, x: str) -> bool:
    """For a function of an angle: whether x stands only in that."""
    polynomial = as_polynomial_in_logarithms(integrand, x)
    return not polynomial or all(transcendental_calls(own, x) for own in polynomial.logarithms)


def _choose_chart_function(chosen: str | Sinusoid, angle: Angle, whole: DefiniteIntegral) -> str:
    """That of the arcs' variable. It is the antiderivative's own, or one in which the limits are easier."""
    rational = "exp" if angle.suffix else "half"
    if isinstance(chosen, Sinusoid) or chosen == "half":
        return rational
    name, integrand = RECIPROCALS[chosen] if chosen in ("sec", "csc", "cot") else chosen, whole.integrand
    thetas = [substituted(angle.theta, {whole.variable: end}) for end in whole.limits if end not in INFINITIES]
    # tanh θ is too near 1 for a large θ. With a parameter in a limit, a root of 1 − t² there would stay in the value.
    is_far = angle.suffix and any(not free(theta) and abs(ball_at_sample(theta)) > LARGE_ANGLE for theta in thetas)
    is_rational = not radicands(integrand) and any(k < 0 and isinstance(base, Sum) for base, k in powers_in(integrand))
    has_root = name in ("sin", "cos") and parity_under_symmetry(angle, integrand, name) != -1
    return rational if is_far or (is_rational and has_root and any(map(free, map(expand_if_shorter, thetas)))) else name


def divergence_at_infinity(whole: DefiniteIntegral, legs: list[AngleTerm]) -> Singularity | None:
    """With an infinite limit, a periodic integrand diverges unless it is 0; and so does a polynomial in x with such
    coefficients.
    """
    for leg in legs if is_circular_to_infinity(whole) else ():
        line = leg.integral.line
        for integrand, ends in leg.integral.pieces:
            if integrand != 0 and (first := SideOfPoint(line, ends[0], 1, line.probe(*ends)).leading_term(integrand)):
                first.require_nonzero(line.region)
                limit = next(end for end in whole.limits if end in INFINITIES)
                return Singularity(limit, -INFINITIES[limit], None)
    return None


def is_circular_to_infinity(whole: DefiniteIntegral) -> bool:
    """Whether it has an infinite limit, and its integrand a circular function."""
    angle = common_angle(whole.integrand, whole.variable, is_real=True)
    return bool(angle and not angle.suffix and whole.orientation and INFINITIES.keys() & whole.limits)


def _locate_angle(first: AngleChart, theta: Expr, limit: Expr) -> tuple[AngleChart, Expr]:
    """The turn that has an angle inside or at its start, and the t there."""
    region = first.naming.region
    if theta in INFINITIES:
        arc = replace(first, turn=-(theta == MINUS_INFINITY and first.function_name == "cos"))
        return arc, arc.ends[theta == INFINITY]
    named = first.naming.name_real(theta)
    if first.angle.suffix:
        sign = region.require_sign(named) if first.function_name == "cos" else 1
        return (arc := replace(first, turn=-(sign < 0))), arc.t_at_theta(theta)
    turns = region.ball_at_sample(
        divide(subtract(named, first.start_of_turn(0)), multiply(Fraction(2, first.turns_per_period), "pi")),
        200 + len(text(theta)),
    ).real
    turn = floor(dyadic_to_fraction(turns.mid()) + dyadic_to_fraction(turns.rad()))
    for far, sign in ((turn - MAX_TURNS, 1), (turn + MAX_TURNS, -1)):
        if region.known_sign(subtract(named, first.start_of_turn(far))) != sign:
            raise UnknownTurn(limit)
    try:
        start, end = (
            region.require_sign(expand_if_shorter(subtract(named, first.start_of_turn(k)))) for k in (turn, turn + 1)
        )
    except SignNeeded as needed:
        raise UnknownTurn(limit, needed) from None
    assert start >= 0 > end
    return (arc := replace(first, turn=turn)), arc.t_at_theta(theta) if start else arc.ends[0]


def _terms_between(
    whole: DefiniteIntegral, positions: list[tuple[AngleChart, Expr]], limits: Interval, is_periodic: bool
) -> Iterator[AngleTerm]:
    way = 1 if positions[0][0].turn <= positions[1][0].turn else -1
    ((first, start), (last, end)), (lower, upper) = positions[::way], limits[::way]
    spans: list[tuple[AngleChart, Expr, Expr, int, dict[Expr, Expr]]] = [
        (first, start, end, 1, {start: lower, end: upper})
    ]
    if first != last:
        spans = [(first, start, first.ends[1], 1, {start: lower})]
        period = first.turns_per_period if is_periodic else last.turn - first.turn
        if period > MAX_ANGLE_TERMS:
            raise Undecided(f"the integrand has no period, and its angle makes more than {MAX_ANGLE_TERMS} turns")
        for offset in range(1, period + 1):
            arc = replace(first, turn=first.turn + offset)
            spans.append((arc, *arc.ends, max(0, -(-(last.turn - arc.turn) // period)), {}))
        spans.append((last, last.ends[0], end, 1, {end: upper}))
    for arc, left, right, times, known in spans:
        if times and left != right:
            yield AngleTerm(
                arc,
                DefiniteIntegral(arc.integrand_in_t(whole.integrand), arc.x, left, right, whole.region),
                way * times,
                known,
            )
