"""The real points at which a formula may stop being analytic, exactly and in order.

Each radical, quotient and inverse function has a guard: an algebraic expression that must not pass through 0, nor
cross the real axis. Both happen only at the roots of polynomials, which Arb isolates.
"""

from __future__ import annotations

from collections.abc import Container, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import gcd

from flint import acb, arb, ctx

from ..algebra.element import Poly, split
from ..constants.exact_values import value
from ..constants.guards import Guard, guards_of, isolated_roots
from ..errors import Unsettled
from ..expr.binding import free, replace
from ..expr.printer import text
from ..expr.tree import (
    HALF,
    INFINITIES,
    INFINITY,
    MINUS_INFINITY,
    ROOT_VARIABLE,
    Expr,
    Sum,
    add,
    call,
    calls_in,
    divide,
    multiply,
    negate,
    power,
    powers_in,
    subtract,
    walk,
)
from ..numeric.balls import ball, fraction
from ..numeric.precision import DIGITS, precision
from ..numeric.sample import LADDER
from ..parse.problem import Problem
from ..signs.condition import POSITIVE, Condition, sign_of
from ..signs.connected import require_connected
from ..signs.elimination import Ring
from ..signs.region import Region

Stretch = tuple[Expr, Expr]  # its ends, from left to right


MAX_DEGREE = 600
FAR = 10**8


@dataclass(frozen=True)
class Line:
    """The real values of a variable. A point is a real constant or one of INFINITIES."""

    variable: str
    region: Region

    def ball(self, expression: Expr, point: Expr, digits: int = DIGITS) -> acb:
        """The expression's value at a real point, with the parameters at the sample."""
        with precision(digits):
            where = ball(point, self.region.sample(point))
            return ball(expression, self.region.sample(expression) | {self.variable: acb(where.real)})

    def point(self, expression: Expr, probe: Fraction) -> dict[str, Fraction]:
        """Plain numbers for an expression's symbols: the probe, and the parameters' sample."""
        return {name: fraction(value.real) for name, value in self.region.sample(expression).items()} | {
            self.variable: probe
        }

    def compare(self, left: Expr, right: Expr) -> int:
        """The sign of left − right throughout the region."""
        if left in INFINITIES or right in INFINITIES:
            return max(-1, min(1, INFINITIES.get(left, 0) - INFINITIES.get(right, 0)))
        difference = subtract(left, right)
        return self.region.sign(value(difference, self.region).tree() if free(difference) else difference)

    def order(self, left: Expr, right: Expr) -> int:
        """The sign of left − right at the sample. It is 0 only if that holds throughout."""
        if left not in INFINITIES and right not in INFINITIES:
            difference = self.region.at(subtract(left, right)).real
            if not difference.contains(0):
                return 1 if difference > 0 else -1
        return self.compare(left, right)

    def probe(self, lower: Expr, upper: Expr) -> Fraction:
        """Return a rational number between two points, with the parameters at the sample."""
        return self.region.rational_between(lower, upper)

    def beside(self, end: Expr, probe: Fraction) -> Fraction:
        """A rational that is very near one end of a probe's stretch, at the sample."""
        if end in INFINITIES:
            return probe + INFINITIES[end] * FAR
        point = fraction(self.region.at(end, LADDER[1]).real.mid())
        return point + (probe - point) / FAR

    def probes(self, points: list[Expr]) -> list[Fraction]:
        return [self.probe(lower, upper) for lower, upper in pairwise(points)]

    def everywhere(self, expression: Expr, signs: Container[int] = (1, -1)) -> list[Fraction]:
        """A probe in each stretch on which an expression is analytic, among the numbers with these signs."""
        return self.probes(self.all_breaks(expression, signs))

    def all_breaks(self, expression: Expr, signs: Container[int]) -> list[Expr]:
        """The ends of those stretches."""
        require_connected(self.region)
        ends = MINUS_INFINITY if -1 in signs else 0, INFINITY if 1 in signs else 0
        return self.split(self.guards(expression), *ends)

    def guards(self, expression: Expr) -> list[Guard]:
        """Return the guards of an expression as a function of the variable, inner ones first."""
        return guards_of(expression, self.variable, self.region)

    def breaks(self, guards: list[Guard], point: Expr) -> bool:
        """False if the formula with these guards is certified to be analytic along the line at a point."""
        if point in INFINITIES:
            return True
        with precision():
            centre = self.region.at(point).real
            near = acb(centre + arb(0, arb(2) ** -ctx.prec * (abs(centre).upper() if 0 < abs(centre) < 1 else 1)))
            for guard in guards:
                for version in guard.versions if self.variable in free(guard.versions[0]) else ():
                    found = ball(version, self.region.sample(version) | {self.variable: near})
                    if found.contains(0) or (guard.cut and found.imag.contains(0) and not found.imag.is_zero()):
                        return True
        return False

    def split(self, guards: list[Guard], lower: Expr, upper: Expr) -> list[Expr]:
        """The ends, and in order between them the points where a guard is 0 or comes to the real axis."""
        points = [lower, upper]
        for guard in guards:
            if self.variable not in free(guard.versions[0]):
                self.region.require_off_cut(guard.versions[0])
                continue
            for base, k in powers_in(guard.versions[0]):
                if k < 0 and self.variable not in free(base):  # a sign may change at a pole, too
                    self.region.require_nonzero(base)
            for ring, poly in self.polynomials(guard, self.probes(points)):
                try:
                    points = self._with_roots(ring, poly, guard, points)
                except Unsettled:
                    if not self._avoids(ring.tree(poly), lower, upper):
                        raise
        return points

    def _with_roots(self, ring: Ring, poly: Poly, guard: Guard, points: list[Expr]) -> list[Expr]:
        """The points, with those roots of a polynomial between them at which a guard breaks."""
        self.region.require_simple(ring, poly, position := ring.position(self.variable))
        for root in self.real_roots(ring, poly, position):
            signs = [self.compare(root, point) for point in points]
            if 0 not in signs and 0 < (place := signs.count(1)) < len(points) and self.breaks([guard], root):
                points = [*points[:place], root, *points[place:]]
        return points

    def _avoids(self, polynomial: Expr, lower: Expr, upper: Expr) -> bool:
        """Whether a polynomial is nowhere 0 from one point to another. It is then no matter where its roots are."""
        x, ends = self.variable, [end for end in (lower, upper) if end not in INFINITIES]
        if free(Sum((polynomial, *ends))) == {x}:
            return False
        place: Expr = x
        if len(ends) == 2:
            place = divide(add(lower, multiply(upper, x)), add(1, x))
        elif ends:
            place = add(ends[0], x if upper in INFINITIES else negate(x))
        region = self.region.where(Condition(x, POSITIVE)) if ends else self.region
        return all(0 not in region.signs(replace(polynomial, x, point)) for point in (*ends, place))

    def polynomials(self, guard: Guard, probes: list[Fraction]) -> Iterator[tuple[Ring, Poly]]:
        """Polynomials that are 0 wherever a guard is, or crosses the real axis. Inner guards are done."""

        def is_real(node: Expr) -> bool:
            return all(self.ball(node, probe).imag.is_zero() for probe in probes)

        if guard.harmless_if_real is not None and is_real(guard.harmless_if_real):
            return
        turning = [version for version in guard.versions if guard.cut and not is_real(power(version, 2))]
        expression = (turning or guard.versions)[0]

        def is_always_real(node: Expr) -> bool:
            """A part that is real for one root of a RootSum need not be so for the next."""
            named = calls_in(node, "CRootOf")
            return is_real(node) and all(root in walk(version) for root in named for version in guard.versions)

        ring = Ring(expression, is_always_real if turning else None)
        num = ring.quotient(expression)[0]
        has_names = bool(calls_in(expression, "CRootOf"))
        polynomials = ring.zeros(num, lambda poly: has_names and self._is_solvable(ring, poly))
        if turning:
            polynomials += ring.zeros(ring.imaginary_part(expression))
        position = ring.position(self.variable)
        for poly in polynomials:
            if poly.degrees()[position] > 0:
                yield ring, poly
            elif self.region.is_zero(constant := ring.tree(poly)):
                raise Unsettled(f"{text(constant)} is 0, which hides where a formula breaks")
            else:
                self.region.require_nonzero(constant)

    def _is_solvable(self, ring: Ring, poly: Poly) -> bool:
        """Whether a polynomial's roots have a formula in its own real constants, so that those need no elimination."""
        terms = {k: ring.tree(coefficient) for k, coefficient in split(poly, ring.position(self.variable))}
        if not 0 < max(terms) <= 2 * gcd(*terms) or self.variable in free(Sum(tuple(terms.values()))):
            return False
        return all(sign_of(self.region.at(coefficient)) for coefficient in terms.values())

    def real_roots(self, ring: Ring, poly: Poly, position: int) -> list[Expr]:
        """In radicals for a polynomial of degree at most 2 in a power of the variable, and otherwise as CRootOf."""
        terms = {k: ring.tree(coefficient) for k, coefficient in split(poly, position)}
        if 0 not in terms:
            return [0]
        step, region = gcd(*terms), self.region
        if max(terms) > MAX_DEGREE:
            raise Unsettled("the polynomial whose roots are needed is too large")
        if max(terms) > 2 * step:
            tree = replace(ring.tree(poly), self.variable, ROOT_VARIABLE)
            near_line = [root for root in isolated_roots(tree, region) if root.imag.contains(0)]
            if not all(root.imag.is_zero() for root in near_line):
                raise Unsettled("a root cannot be told from a real one")
            return [call("CRootOf", tree, k) for k in range(len(near_line))]
        if max(terms) == step:
            powers = [negate(divide(terms[0], terms[step]))]
        else:
            a, b, c = terms[2 * step], terms[step], terms[0]
            square = value(subtract(power(b, 2), multiply(4, a, c)), region).tree()
            offsets = [] if region.sign(square) < 0 else [multiply(sign, power(square, HALF)) for sign in (-1, 1)]
            powers = [divide(subtract(offset, b), multiply(2, a)) for offset in offsets]
        found: list[Expr] = []
        for part in powers:
            sign = region.sign(part) if step > 1 else 1
            root = power(multiply(sign, part), Fraction(1, step))
            found += [multiply(sign, root)] if step % 2 else [negate(root), root] if sign > 0 else []
        return [value(root, region).tree() for root in found]


def line_of(problem: Problem) -> Line:
    return Line(problem.variable, problem.region or Region.positive(problem.positive))
