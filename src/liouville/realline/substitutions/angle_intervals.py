"""An interval of x as legs, on each of which a function of the integrand's angle is monotone.

Whole turns that are alike are one leg, so the number of periods costs nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from math import floor
from typing import NamedTuple

from ...cases.splitting import Naming
from ...constants.exact_values import value
from ...constants.known_angles import evaluated
from ...constants.normal_form import ZERO, Constant
from ...errors import Unsettled
from ...expr.binding import free, substituted
from ...expr.functions import QUOTIENTS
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
from ...fields.linear import expanded, ratio
from ...fields.transcendental.polynomials import polynomial_in
from ...fields.transcendental.substitution import moving_calls
from ...fields.trigonometric.angles import Angle, Tilt, angle_of
from ...fields.trigonometric.bioche import RECIPROCALS, choice, parity
from ...numeric.balls import fraction
from ...numeric.sample import at_sample
from ...signs.region import SignNeeded
from ..convergence import Interval, Piece, Singularity
from ..increase import Increase, increase, summands
from ..series import Side
from ..singular_points import Line, Stretch
from .angle_charts import Arc

FAR = 5
MAX_LEGS = 40  # for an integrand without a period
MAX_TURNS = 3  # from the sample's, for a limit that depends on the parameters


class Unplaced(Unsettled):
    """A limit may lie in several turns. If they are few, a sign that tells them apart is `needed`."""

    def __init__(self, limit: Expr, needed: SignNeeded | None = None):
        self.needed = needed
        super().__init__(f"it is not known in which period the limit {text(limit)} lies")


class Leg(NamedTuple):
    """So many `times` the integral over the `interval` of t. Its ends may be `known` to be the limits in x."""

    arc: Arc
    interval: Interval
    times: int
    known: dict[Expr, Expr]

    @property
    def weighted(self) -> Interval:
        """One whose integral has that factor in it."""
        return (
            self.interval
            if self.times == 1
            else replace(self.interval, integrand=multiply(self.times, self.interval.integrand))
        )

    def place(self, t: Expr) -> Expr:
        if t in self.known:
            return self.known[t]
        place = self.arc.place(t)
        return place if place in INFINITIES else value(place, self.interval.region.near).shown()

    def singularity(self) -> Singularity | None:
        found = self.interval.singularity()
        return found and found._replace(variable=self.arc.meaning, place=self.place(found.point))

    def increases(self, on_piece: Callable[[Piece], Expr], integrand: Expr) -> Iterator[Increase]:
        """One for each stretch, in x and from left to right. The signs of their `times` give the direction."""
        arc, line = self.arc, Line(self.interval.variable, self.interval.region.near)
        for _, ends in self.interval.stretches:
            formula = arc.primitive(on_piece, integrand, line, ends)
            start = end = jumps = ZERO
            for term in summands(formula):
                own = increase(image := arc.image(term), line, ends)
                start += own.start if (found := self._plainly(term, image, ends[0])) is None else found
                end += own.end if (found := self._plainly(term, image, ends[1])) is None else found
                jumps += own.jumps
            times, (left, right) = self.times * self.interval.orientation, map(self.place, ends)
            if line.ball(arc.density(1), line.probe(*ends)).real > 0:
                yield Increase(formula, (left, right), start, end, jumps, times)
            else:
                yield Increase(formula, (right, left), end, start, jumps * -1, -times)

    def _plainly(self, term: Expr, image: Expr, t: Expr) -> Constant | None:
        """A term's value at a limit where it is analytic, in the user's functions: sin 1, and not √(1 − cos²1).

        Not if those hold parameters, since a region takes sin a and cos a to be unrelated.
        """
        line, x = Line(self.interval.variable, self.interval.region.near), self.arc.x
        if t not in self.known or free(expanded(substituted(self.arc.angle.theta, {x: self.known[t]}))):
            return None
        if line.breaks(line.guards(image), t):
            return None
        try:
            found = evaluated(substituted(self.arc.naming(term), {x: self.known[t]}))
        except ZeroDivisionError:  # as for 1/cot x at 0, whose image has no pole
            return None
        return None if any(map(free, calls_in(found, "exp", *QUOTIENTS))) else value(found, line.region)


def legs_of(whole: Interval, naming: Naming, variable: str = "") -> list[Leg]:
    """Legs that add up to the integral. If a periodic integrand has an infinite limit, those of one period."""
    integrand, x, region = whole.integrand, whole.variable, whole.region
    angle = angle_of(integrand, x, is_real=True)
    assert angle
    first = Arc(angle, _name(variable or choice(angle, integrand), angle, whole), x, naming)
    first.require_real()
    limits = whole.limits
    thetas = [
        multiply(region.sign(naming(angle.slope)), end)
        if end in INFINITIES
        else expanded(substituted(angle.theta, {x: end}))
        for end in limits
    ]
    is_periodic, is_infinite = has_period(integrand, x), is_endless(whole)
    if not angle.suffix and (is_periodic or is_infinite):
        # Over whole periods, the place of the interval makes no difference.
        period = 1 if parity(angle, integrand, "tan") > 0 else first.period
        length = subtract(first.boundary(period), first.boundary(0))
        periods = 1 if is_infinite else ratio(subtract(thetas[1], thetas[0]), length)
        if type(periods) is int and (is_infinite or free(Sum(tuple(thetas)))):
            thetas = [first.boundary(0), first.boundary(periods * period)]
            limits = first.x_at(thetas[0]), first.x_at(thetas[1])
    positions = [_position(first, theta, end) for theta, end in zip(thetas, limits)]
    return list(_between(whole, positions, limits, is_periodic))


def has_period(integrand: Expr, x: str) -> bool:
    """For a function of an angle: whether x stands only in that."""
    polynomial = polynomial_in(integrand, x)
    return not polynomial or all(moving_calls(own, x) for own in polynomial.logarithms)


def _name(chosen: str | Tilt, angle: Angle, whole: Interval) -> str:
    """That of the arcs' variable. It is the antiderivative's own, or one in which the limits are easier."""
    rational = "exp" if angle.suffix else "half"
    if isinstance(chosen, Tilt) or chosen == "half":
        return rational
    name, integrand = RECIPROCALS[chosen] if chosen in ("sec", "csc", "cot") else chosen, whole.integrand
    thetas = [substituted(angle.theta, {whole.variable: end}) for end in whole.limits if end not in INFINITIES]
    # tanh θ is too near 1 for a large θ. With a parameter in a limit, a root of 1 − t² there would stay in the value.
    is_far = angle.suffix and any(not free(theta) and abs(at_sample(theta)) > FAR for theta in thetas)
    is_rational = not radicands(integrand) and any(k < 0 and isinstance(base, Sum) for base, k in powers_in(integrand))
    has_root = name in ("sin", "cos") and parity(angle, integrand, name) != -1
    return rational if is_far or (is_rational and has_root and any(map(free, map(expanded, thetas)))) else name


def endless(whole: Interval, legs: list[Leg]) -> Singularity | None:
    """With an infinite limit, a periodic integrand diverges unless it is 0; and so does a polynomial in x with such
    coefficients.
    """
    for leg in legs if is_endless(whole) else ():
        line = leg.interval.line
        for integrand, ends in leg.interval.stretches:
            if integrand != 0 and (first := Side(line, ends[0], 1, line.probe(*ends)).leading(integrand)):
                first.require_nonzero(line.region)
                limit = next(end for end in whole.limits if end in INFINITIES)
                return Singularity(limit, -INFINITIES[limit], None)
    return None


def is_endless(whole: Interval) -> bool:
    """Whether it has an infinite limit, and its integrand a circular function."""
    angle = angle_of(whole.integrand, whole.variable, is_real=True)
    return bool(angle and not angle.suffix and whole.orientation and INFINITIES.keys() & whole.limits)


def _position(first: Arc, theta: Expr, limit: Expr) -> tuple[Arc, Expr]:
    """The turn that has an angle inside or at its start, and the t there."""
    region = first.naming.region
    if theta in INFINITIES:
        arc = replace(first, turn=-(theta == MINUS_INFINITY and first.name == "cos"))
        return arc, arc.ends[theta == INFINITY]
    named = first.naming.real(theta)
    if first.angle.suffix:
        sign = region.sign(named) if first.name == "cos" else 1
        return (arc := replace(first, turn=-(sign < 0))), arc.at(theta)
    turns = region.at(
        divide(subtract(named, first.boundary(0)), multiply(Fraction(2, first.period), "pi")), 200 + len(text(theta))
    ).real
    turn = floor(fraction(turns.mid()) + fraction(turns.rad()))
    for far, sign in ((turn - MAX_TURNS, 1), (turn + MAX_TURNS, -1)):
        if region.known_sign(subtract(named, first.boundary(far))) != sign:
            raise Unplaced(limit)
    try:
        start, end = (region.sign(expanded(subtract(named, first.boundary(k)))) for k in (turn, turn + 1))
    except SignNeeded as needed:
        raise Unplaced(limit, needed) from None
    assert start >= 0 > end
    return (arc := replace(first, turn=turn)), arc.at(theta) if start else arc.ends[0]


def _between(whole: Interval, positions: list[tuple[Arc, Expr]], limits: Stretch, is_periodic: bool) -> Iterator[Leg]:
    way = 1 if positions[0][0].turn <= positions[1][0].turn else -1
    ((first, start), (last, end)), (lower, upper) = positions[::way], limits[::way]
    spans: list[tuple[Arc, Expr, Expr, int, dict[Expr, Expr]]] = [(first, start, end, 1, {start: lower, end: upper})]
    if first != last:
        spans = [(first, start, first.ends[1], 1, {start: lower})]
        period = first.period if is_periodic else last.turn - first.turn
        if period > MAX_LEGS:
            raise Unsettled(f"the integrand has no period, and its angle makes more than {MAX_LEGS} turns")
        for offset in range(1, period + 1):
            arc = replace(first, turn=first.turn + offset)
            spans.append((arc, *arc.ends, max(0, -(-(last.turn - arc.turn) // period)), {}))
        spans.append((last, last.ends[0], end, 1, {end: upper}))
    for arc, left, right, times, known in spans:
        if times and left != right:
            yield Leg(arc, Interval(arc.density(whole.integrand), arc.x, left, right, whole.region), way * times, known)
