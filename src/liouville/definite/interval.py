"""An integrand between two limits: where it breaks, whether it converges, and its certified numerical value."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb, ctx

from ..errors import InputError
from ..forms.real.points import Line
from ..forms.real.quadrature import integral
from ..forms.real.region import Region
from ..forms.real.series import Side
from ..forms.real.trees import free
from ..models.problem import Unsettled
from ..syntax.printer import text
from ..syntax.tree import Expr, Number

GUARD_DIGITS = 5
ATTEMPTS = 5


class Singularity(NamedTuple):
    """On one side of a point the integrand is asymptotic to a nonzero multiple of h^exponent, in the terms of Side."""

    point: Expr
    direction: int
    exponent: Number


@dataclass(frozen=True)
class Interval:
    integrand: Expr
    variable: str
    lower: Expr
    upper: Expr
    positive: frozenset[str]

    @property
    def line(self) -> Line:
        return Line(self.variable, Region(self.positive))

    @cached_property
    def orientation(self) -> int:
        """The sign of upper − lower at the sample. It is the same throughout if the integrand breaks in between."""
        return self.line.order(self.upper, self.lower)

    @cached_property
    def stretches(self) -> list[tuple[Expr, Expr]]:
        """The pieces, from left to right, inside which the integrand is analytic."""
        if not self.orientation:
            return []
        line = self.line
        points = line.split(line.guards(self.integrand), *(self.lower, self.upper)[:: self.orientation])
        for ends in pairwise(points):
            if not line.ball(self.integrand, line.probe(*ends), 200).is_finite():
                raise Unsettled(f"the integrand has no value between {text(ends[0])} and {text(ends[1])}")
        return list(pairwise(points))

    def _singular_sides(self, ends: tuple[Expr, Expr]) -> list[Side]:
        line = self.line
        guards, probe = line.guards(self.integrand), line.probe(*ends)
        return [Side(line, end, way, probe) for end, way in zip(ends, (1, -1)) if line.breaks(guards, end)]

    def singularities(self) -> Iterator[Singularity]:
        """Those at which the integral diverges."""
        for ends in self.stretches:
            for side in self._singular_sides(ends):
                if first := side.leading(self.integrand, 1 if side.is_infinite else -1):
                    side.region.require_nonzero(first[1].tree())
                    yield Singularity(side.centre, side.direction, first[0])

    def quadrature(self, digits: int) -> acb:
        """A ball for a convergent integral at the sample, with this many digits or within 10^−digits of zero."""
        stretches, aim = [(ends, self._singular_sides(ends)) for ends in self.stretches], digits + GUARD_DIGITS
        for attempt in range(ATTEMPTS):
            with ctx.workdps(aim + 15 * 2**attempt):
                tolerance = arb(10) ** -aim
                parts = (integral(self.integrand, self.line, *stretch, tolerance) for stretch in stretches)
                if _is_accurate(total := sum(parts, acb(0)) * self.orientation, digits):
                    return total
            if attempt and not total.is_finite():
                break
            aim += digits << attempt
        raise Unsettled("the quadrature could not be certified")

    def decimal(self, digits: int, exact: Expr | None = None) -> tuple[str, str]:
        """The real and imaginary parts to this many digits. A part that cannot be told from 0 is empty."""
        if names := free(self.integrand) - {self.variable} if exact is None else free(exact):
            raise InputError(f"the value depends on {', '.join(sorted(names))}")
        balls = () if exact is None else (Region().ball(exact, (digits + 20) << k) for k in range(ATTEMPTS))
        found = next((ball for ball in balls if _is_accurate(ball, digits)), None)
        found = self.quadrature(digits) if found is None else found
        real, imaginary = (
            "" if p.contains(0) else p.mid().str(digits, radius=False, more=True) for p in (found.real, found.imag)
        )
        return real, imaginary


def _is_accurate(value: acb, digits: int) -> bool:
    unit = arb(10) ** -(digits + 2)
    return all(
        part.rad() < abs(part) * unit or (part.contains(0) and abs(part) < unit) for part in (value.real, value.imag)
    )
