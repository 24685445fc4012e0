"""An integrand between two limits: the stretches on which it is analytic, and whether its integral converges."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ..errors import InputError, Unsettled
from ..models.model import Model, ZeroDivisor
from ..numerics.precision import precision
from ..reading.problem import Problem
from ..reading.source import Source
from ..real.line import INFINITIES, Line, Stretch
from ..real.series import Side
from ..real.signs import Region
from ..syntax.printer import text
from ..syntax.tree import Expr, Number, add, rebuild, subtract


class Singularity(NamedTuple):
    """On one side of a point the integrand is asymptotic to a nonzero multiple of h^exponent, in the terms of Side."""

    point: Expr
    direction: int
    exponent: Number


@dataclass(frozen=True)
class Interval:
    """The parameters in `positive` are so. A method that needs a sign which that does not give raises Unsettled."""

    integrand: Expr
    variable: str
    lower: Expr
    upper: Expr
    positive: frozenset[str] = frozenset()

    @property
    def line(self) -> Line:
        return Line(self.variable, Region(self.positive))

    @cached_property
    def orientation(self) -> int:
        """The sign of upper − lower at the sample. It is the same throughout if the integrand breaks in between."""
        return self.line.order(self.upper, self.lower)

    @cached_property
    def stretches(self) -> list[Stretch]:
        """The pieces, from left to right, inside which the integrand is analytic."""
        if not self.orientation:
            return []
        line = self.line
        points = line.split(line.guards(self.integrand), *(self.lower, self.upper)[:: self.orientation])
        for ends in pairwise(points):
            if not line.ball(self.integrand, line.probe(*ends), 200).is_finite():
                raise Unsettled(f"the integrand has no value between {text(ends[0])} and {text(ends[1])}")
        return list(pairwise(points))

    def singular_sides(self, ends: Stretch) -> list[Side]:
        """The inner sides of those ends at which the integrand is not certified to be analytic."""
        line = self.line
        guards, probe = line.guards(self.integrand), line.probe(*ends)
        return [Side(line, end, way, probe) for end, way in zip(ends, (1, -1)) if line.breaks(guards, end)]

    @precision()
    def singularity(self) -> Singularity | None:
        """The first at which the integral diverges."""
        for ends in self.stretches:
            for side in self.singular_sides(ends):
                if first := side.leading(self.integrand, 1 if side.is_infinite else -1):
                    side.region.require_nonzero(first[1].tree())
                    return Singularity(side.centre, side.direction, first[0])
        return None

    def is_odd(self) -> bool:
        """Whether the integrand is proved odd about the middle. No quadrature could show that its integral is 0."""
        f, x, ends = self.integrand, self.variable, (self.lower, self.upper)
        if (infinite := sum(end in INFINITIES for end in ends)) == 1:
            return False
        mirror = subtract(0 if infinite else add(*ends), x)
        both = Source(add(f, rebuild(f, lambda name: mirror if name == x else name)))
        try:
            return not Model(Problem(both, x), lambda *_: False).evaluate(both.tree, both)
        except (Unsettled, ZeroDivisor, InputError):
            return False
