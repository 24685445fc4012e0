"""An integrand between two limits: the stretches on which it is analytic, and whether its integral converges."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ..cases.step_functions import resolve_steps, sign_function_in
from ..errors import InputError, NoValue, Undecided
from ..expr.binding import substituted
from ..expr.tree import INFINITIES, Expr, add, rebuild, subtract
from ..fields.model import Model, ZeroDivisor
from ..fields.transcendental.classification import outside_substitution, substitution_for
from ..fields.trigonometric.angles import AngleDegreeTooHigh
from ..numeric.precision import precision
from ..parse.meaning.real_functions import steps_as_radicals
from ..parse.problem import Problem
from ..parse.source import Source
from ..signs.region import Region
from .pieces import no_value_error, split_at_steps
from .series import SideOfPoint, inner_sides
from .singular_points import Interval, RealLine


class Singularity(NamedTuple):
    """On one side of a point the integrand is asymptotic to a nonzero multiple of h^exponent, in the terms of Side.

    That is times a power of log h, if it `has_logarithm`.

    That may be said in a `variable` other than x, which is then at `place`, if that is known. Without an exponent, the
    point is infinite, and the integrand has a period or grows like an exponential.
    """

    point: Expr
    direction: int
    exponent: Expr | None
    variable: Expr | None = None
    x_value: Expr | None = None
    has_logarithm: bool = False


class AnalyticPiece(NamedTuple):
    """Between its ends the integrand is this formula, which is analytic there."""

    integrand: Expr
    ends: Interval


def analytic_pieces(integrand: Expr, line: RealLine, ends: Interval) -> list[AnalyticPiece]:
    """Those of an integrand without steps, from left to right."""
    return [AnalyticPiece(integrand, own) for own in pairwise(line.split_by_guards(line.guards(integrand), *ends))]


@dataclass(frozen=True)
class DefiniteIntegral:
    """The region is connected. A method that needs a sign which it does not give raises SignNeeded."""

    integrand: Expr
    variable: str
    lower: Expr
    upper: Expr
    region: Region = field(default_factory=Region)

    @property
    def line(self) -> RealLine:
        return RealLine(self.variable, self.region)

    @cached_property
    def limits(self) -> Interval:
        """The lower and the upper one, without steps."""
        sign = sign_function_in(self.region)
        try:
            return resolve_steps(self.lower, sign), resolve_steps(self.upper, sign)
        except ZeroDivisionError:
            raise NoValue("a limit divides by 0") from None

    @cached_property
    def orientation(self) -> int:
        """The sign of upper − lower at the sample. It is the same throughout if the integrand breaks in between."""
        return -self.line.compare_at_sample(*self.limits)

    @cached_property
    def pieces(self) -> list[AnalyticPiece]:
        """From left to right."""
        line, found = self.line, list[AnalyticPiece]()
        for formula, ends in (
            split_at_steps(self.integrand, line, *self.limits[:: self.orientation]) if self.orientation else ()
        ):
            if formula is None:
                raise no_value_error(line, ends)
            for piece in analytic_pieces(formula, line, ends):
                if not line.ball(formula, line.probe(*piece.ends), 200).is_finite():
                    raise no_value_error(line, piece.ends)
                found.append(piece)
        return found

    def singular_sides(self, piece: AnalyticPiece) -> list[SideOfPoint]:
        """The inner sides of those ends at which the integrand is not certified to be analytic."""
        guards = self.line.guards(piece.integrand)
        return [side for side in inner_sides(self.line, piece.ends) if self.line.may_be_singular(guards, side.centre)]

    @precision()
    def first_divergence(self) -> Singularity | None:
        """The first at which the integral diverges. Without any, the integral is analytic in the parameters."""
        for piece in self.pieces:
            for side in self.singular_sides(piece):
                if first := side.leading_term(piece.integrand, 1 if side.is_infinite else -1):
                    first.require_nonzero(side.region)
                    has_logarithm = bool(first.log_power)
                    return Singularity(side.centre, side.direction, first.exponent, has_logarithm=has_logarithm)
        return None

    def is_odd_about_midpoint(self) -> bool:
        """Whether the integrand is proved odd about the middle. No quadrature could show that its integral is 0."""
        f, x, ends = self.integrand, self.variable, self.limits
        if (infinite := sum(end in INFINITIES for end in ends)) == 1:
            return False
        mirror = subtract(0 if infinite else add(*ends), x)
        try:
            both = Source(rebuild(steps_as_radicals(add(f, substituted(f, {x: mirror})))))
            if outside_substitution(both.tree, x, both.tree):
                return False
            substitution = substitution_for(both.tree, x)
            return not Model(Problem(both, x), substitution=substitution).evaluate(both.tree, both)
        except (Undecided, ZeroDivisor, InputError, AngleDegreeTooHigh):
            return False
