"""An integrand between two limits: where it breaks, whether it converges, and its certified numerical value."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import floor
from typing import NamedTuple

from flint import acb, arb

from ..errors import InputError
from ..forms.real.points import INFINITIES, Line
from ..forms.real.quadrature import Tolerance, integral
from ..forms.real.region import Region
from ..forms.real.series import Side
from ..forms.real.trees import free, subtract
from ..models.model import Model, ZeroDivisor
from ..models.problem import Problem, Unsettled
from ..syntax import bounds
from ..syntax.precision import precision
from ..syntax.printer import text
from ..syntax.source import Source
from ..syntax.tree import Call, Expr, Number, Sum, add, parts, rebuild, walk

GUARD_DIGITS = 5
CANCELLED_DIGITS = 60
ATTEMPTS = 6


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

    @precision()
    def singularity(self) -> Singularity | None:
        """The first at which the integral diverges."""
        for ends in self.stretches:
            for side in self._singular_sides(ends):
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

    def _scale(self) -> arb:
        """A rough size for the integral, were nothing to cancel. It sets the quadrature's aim, and proves nothing."""
        line, total = self.line, arb(0)
        for ends in self.stretches:
            probe = line.probe(*ends)
            widths = (line.region.ball(probe if end in INFINITIES else subtract(probe, end), 200) for end in ends)
            total += abs(line.ball(self.integrand, probe, 200)) * max(abs(width).mid() for width in widths)
        return total.mid() if total > 0 else arb(1)

    def _quadratures(self, digits: int, scale: arb) -> Iterator[acb]:
        """Ever smaller balls for a convergent integral at the sample.

        A value that is 0 would go on for ever, so cancellation is followed only as far as the input's digits suggest.
        """
        stretches, aim = [(ends, self._singular_sides(ends)) for ends in self.stretches], digits + GUARD_DIGITS
        depth = digits + CANCELLED_DIGITS + max(map(_length, walk(Sum((self.integrand, self.lower, self.upper)))))
        for attempt in range(ATTEMPTS):
            with precision(aim + 15 * 2**attempt):
                tolerance = Tolerance(arb(10) ** -aim, scale * arb(10) ** -aim)
                pieces = (integral(self.integrand, self.line, *stretch, tolerance) for stretch in stretches)
                total = sum(pieces, acb(0)) * self.orientation
            yield total
            if (aim >= depth and total.contains(0)) if total.is_finite() else attempt:
                return
            aim += digits << attempt

    def confirms(self, exact: Expr, digits: int) -> bool:
        """Whether a closed form has the integral's value at the sample, to these digits of the integral's scale."""
        bound = (scale := self._scale()) * arb(10) ** -digits
        found = next(ball for ball in Region().balls(exact) if ball.rad() < bound + abs(ball) * arb(10) ** -digits)
        for total in self._quadratures(digits, scale):
            if total.rad() < bound + abs(found) * arb(10) ** -digits:
                return bool(total.overlaps(found))
        raise Unsettled("the quadrature could not be certified")

    def _balls(self, digits: int, exact: Expr | None) -> Iterator[acb]:
        if exact is not None:
            yield from (Region().ball(exact, (digits + 20) << attempt) for attempt in range(ATTEMPTS))
        yield from self._quadratures(digits, self._scale())

    @precision()
    def decimal(self, digits: int, exact: Expr | None = None) -> tuple[str, str]:
        """The real and imaginary parts to this many significant digits.

        A part that cannot be told from 0 beside the other is empty. If both cannot, the first is 0.e-k, for a value
        below 10^−k.
        """
        if names := free(self.integrand) - {self.variable} if exact is None else free(exact):
            raise InputError(f"the value depends on {', '.join(sorted(names))}")
        for found in self._balls(digits, exact):
            if found.is_zero() or _is_accurate(found, digits):
                return _digits(found.real, digits), _digits(found.imag, digits)
        if not (found.contains(0) and abs(found) < self._scale() * arb(10) ** -(digits + GUARD_DIGITS)):
            raise Unsettled("the quadrature could not be certified")
        return f"0.e{floor(float(abs(found).upper().log_base(10))) + 1}", ""


def _length(node: Expr) -> float:
    """The digits in a node's number, or the decimal places by which a constant such as exp(−200) is from 1."""
    size = abs(Region().ball(node)) if isinstance(node, Call) else arb(0)
    return abs(float(size.log_base(10))) if size > 0 and size.is_finite() else bounds.digits(parts(node)[0])


def _is_accurate(value: acb, digits: int) -> bool:
    unit = arb(10) ** -(digits + 2)
    return all(part.rad() < abs(value if part.contains(0) else part) * unit for part in (value.real, value.imag))


def _digits(part: arb, digits: int) -> str:
    return "" if part.contains(0) else str(part.mid().str(digits, radius=False, more=True))
