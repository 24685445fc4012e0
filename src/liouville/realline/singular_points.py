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

from ..algebra.element import Poly, coefficients_by_power
from ..constants.exact_values import to_constant
from ..constants.guards import Guard, guards_of, isolated_roots
from ..errors import Undecided
from ..expr.binding import free, replace_node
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
from ..numeric.balls import ball, dyadic_to_fraction
from ..numeric.precision import DEFAULT_DIGITS, precision
from ..numeric.sample import SAMPLE_PRECISIONS
from ..parse.problem import Problem
from ..signs.condition import POSITIVE, Condition, sign_of_ball
from ..signs.connected import require_connected
from ..signs.elimination import RadicalRing
from ..signs.region import Region

Interval = tuple[Expr, Expr]  # its ends, from left to right


MAX_DEGREE = 600
NEAR_END_FACTOR = 10**8


@dataclass(frozen=True)
class RealLine:
    """The real values of a variable. A point is a real constant or one of INFINITIES."""

    variable: str
    region: Region

    def ball(self, expression: Expr, point: Expr, digits: int = DEFAULT_DIGITS) -> acb:
        """The expression's value at a real point, with the parameters at the sample."""
        with precision(digits):
            where = ball(point, self.region.sample_for(point))
            return ball(expression, self.region.sample_for(expression) | {self.variable: acb(where.real)})

    def sample_with_probe(self, expression: Expr, probe: Fraction) -> dict[str, Fraction]:
        """Plain numbers for an expression's symbols: the probe, and the parameters' sample."""
        return {name: dyadic_to_fraction(value.real) for name, value in self.region.sample_for(expression).items()} | {
            self.variable: probe
        }

    def compare(self, left: Expr, right: Expr) -> int:
        """The sign of left − right throughout the region."""
        if left in INFINITIES or right in INFINITIES:
            return max(-1, min(1, INFINITIES.get(left, 0) - INFINITIES.get(right, 0)))
        difference = subtract(left, right)
        return self.region.require_sign(
            to_constant(difference, self.region).to_expression() if free(difference) else difference
        )

    def compare_at_sample(self, left: Expr, right: Expr) -> int:
        """The sign of left − right at the sample. It is 0 only if that holds throughout."""
        if left not in INFINITIES and right not in INFINITIES:
            difference = self.region.ball_at_sample(subtract(left, right)).real
            if not difference.contains(0):
                return 1 if difference > 0 else -1
        return self.compare(left, right)

    def probe(self, lower: Expr, upper: Expr) -> Fraction:
        """Return a rational number between two points, with the parameters at the sample."""
        return self.region.rational_between(lower, upper)

    def rational_near_end(self, end: Expr, probe: Fraction) -> Fraction:
        """A rational that is very near one end of a probe's stretch, at the sample."""
        if end in INFINITIES:
            return probe + INFINITIES[end] * NEAR_END_FACTOR
        point = dyadic_to_fraction(self.region.ball_at_sample(end, SAMPLE_PRECISIONS[1]).real.mid())
        return point + (probe - point) / NEAR_END_FACTOR

    def probes_between(self, points: list[Expr]) -> list[Fraction]:
        return [self.probe(lower, upper) for lower, upper in pairwise(points)]

    def all_probes(self, expression: Expr, signs: Container[int] = (1, -1)) -> list[Fraction]:
        """A probe in each stretch on which an expression is analytic, among the numbers with these signs."""
        return self.probes_between(self.all_singular_points(expression, signs))

    def all_singular_points(self, expression: Expr, signs: Container[int]) -> list[Expr]:
        """The ends of those stretches."""
        require_connected(self.region)
        ends = MINUS_INFINITY if -1 in signs else 0, INFINITY if 1 in signs else 0
        return self.split_by_guards(self.guards(expression), *ends)

    def guards(self, expression: Expr) -> list[Guard]:
        """Return the guards of an expression as a function of the variable, inner ones first."""
        return guards_of(expression, self.variable, self.region)

    def may_be_singular(self, guards: list[Guard], point: Expr) -> bool:
        """False if the formula with these guards is certified to be analytic along the line at a point."""
        if point in INFINITIES:
            return True
        with precision():
            centre = self.region.ball_at_sample(point).real
            near = acb(centre + arb(0, arb(2) ** -ctx.prec * (abs(centre).upper() if 0 < abs(centre) < 1 else 1)))
            for guard in guards:
                for version in guard.conjugates if self.variable in free(guard.conjugates[0]) else ():
                    found = ball(version, self.region.sample_for(version) | {self.variable: near})
                    if found.contains(0) or (guard.has_cut and found.imag.contains(0) and not found.imag.is_zero()):
                        return True
        return False

    def split_by_guards(self, guards: list[Guard], lower: Expr, upper: Expr) -> list[Expr]:
        """The ends, and in order between them the points where a guard is 0 or comes to the real axis."""
        points = [lower, upper]
        for guard in guards:
            if self.variable not in free(guard.conjugates[0]):
                self.region.require_off_cut(guard.conjugates[0])
                continue
            for base, k in powers_in(guard.conjugates[0]):
                if k < 0 and self.variable not in free(base):  # a sign may change at a pole, too
                    self.region.require_nonzero(base)
            for ring, poly in self.guard_polynomials(guard, self.probes_between(points)):
                try:
                    points = self._insert_singular_roots(ring, poly, guard, points)
                except Undecided:
                    if not self._has_no_root_between(ring.to_expression(poly), lower, upper):
                        raise
        return points

    def _insert_singular_roots(self, ring: RadicalRing, poly: Poly, guard: Guard, points: list[Expr]) -> list[Expr]:
        """The points, with those roots of a polynomial between them at which a guard breaks."""
        self.region.require_simple_roots(ring, poly, position := ring.position(self.variable))
        for root in self.real_roots(ring, poly, position):
            signs = [self.compare(root, point) for point in points]
            if 0 not in signs and 0 < (place := signs.count(1)) < len(points) and self.may_be_singular([guard], root):
                points = [*points[:place], root, *points[place:]]
        return points

    def _has_no_root_between(self, polynomial: Expr, lower: Expr, upper: Expr) -> bool:
        """Whether a polynomial is nowhere 0 from one point to another. It is then no matter where its roots are."""
        x, ends = self.variable, [end for end in (lower, upper) if end not in INFINITIES]
        if free(Sum((polynomial, *ends))) == {x}:
            return False
        place: Expr = x
        if len(ends) == 2:
            place = divide(add(lower, multiply(upper, x)), add(1, x))
        elif ends:
            place = add(ends[0], x if upper in INFINITIES else negate(x))
        region = self.region.with_conditions(Condition(x, POSITIVE)) if ends else self.region
        return all(0 not in region.signs(replace_node(polynomial, x, point)) for point in (*ends, place))

    def guard_polynomials(self, guard: Guard, probes: list[Fraction]) -> Iterator[tuple[RadicalRing, Poly]]:
        """Polynomials that are 0 wherever a guard is, or crosses the real axis. Inner guards are done."""

        def is_real(node: Expr) -> bool:
            return all(self.ball(node, probe).imag.is_zero() for probe in probes)

        if guard.harmless_if_real is not None and is_real(guard.harmless_if_real):
            return
        turning = [version for version in guard.conjugates if guard.has_cut and not is_real(power(version, 2))]
        expression = (turning or guard.conjugates)[0]

        def is_always_real(node: Expr) -> bool:
            """A part that is real for one root of a RootSum need not be so for the next."""
            named = calls_in(node, "CRootOf")
            return is_real(node) and all(root in walk(version) for root in named for version in guard.conjugates)

        ring = RadicalRing(expression, is_always_real if turning else None)
        num = ring.to_fraction(expression)[0]
        has_names = bool(calls_in(expression, "CRootOf"))
        polynomials = ring.norm_factors(num, lambda poly: has_names and self._has_root_formula(ring, poly))
        if turning:
            polynomials += ring.norm_factors(ring.imaginary_part(expression))
        position = ring.position(self.variable)
        for poly in polynomials:
            if poly.degrees()[position] > 0:
                yield ring, poly
            elif self.region.is_zero(constant := ring.to_expression(poly)):
                raise Undecided(f"{text(constant)} is 0, which hides where a formula breaks")
            else:
                self.region.require_nonzero(constant)

    def _has_root_formula(self, ring: RadicalRing, poly: Poly) -> bool:
        """Whether a polynomial's roots have a formula in its own real constants, so that those need no elimination."""
        terms = {
            k: ring.to_expression(coefficient)
            for k, coefficient in coefficients_by_power(poly, ring.position(self.variable))
        }
        if not 0 < max(terms) <= 2 * gcd(*terms) or self.variable in free(Sum(tuple(terms.values()))):
            return False
        return all(sign_of_ball(self.region.ball_at_sample(coefficient)) for coefficient in terms.values())

    def real_roots(self, ring: RadicalRing, poly: Poly, position: int) -> list[Expr]:
        """In radicals for a polynomial of degree at most 2 in a power of the variable, and otherwise as CRootOf."""
        terms = {k: ring.to_expression(coefficient) for k, coefficient in coefficients_by_power(poly, position)}
        if 0 not in terms:
            return [0]
        step, region = gcd(*terms), self.region
        if max(terms) > MAX_DEGREE:
            raise Undecided("the polynomial whose roots are needed is too large")
        if max(terms) > 2 * step:
            tree = replace_node(ring.to_expression(poly), self.variable, ROOT_VARIABLE)
            near_line = [root for root in isolated_roots(tree, region) if root.imag.contains(0)]
            if not all(root.imag.is_zero() for root in near_line):
                raise Undecided("a root cannot be told from a real one")
            return [call("CRootOf", tree, k) for k in range(len(near_line))]
        if max(terms) == step:
            powers = [negate(divide(terms[0], terms[step]))]
        else:
            a, b, c = terms[2 * step], terms[step], terms[0]
            square = to_constant(subtract(power(b, 2), multiply(4, a, c)), region).to_expression()
            offsets = (
                [] if region.require_sign(square) < 0 else [multiply(sign, power(square, HALF)) for sign in (-1, 1)]
            )
            powers = [divide(subtract(offset, b), multiply(2, a)) for offset in offsets]
        found: list[Expr] = []
        for part in powers:
            sign = region.require_sign(part) if step > 1 else 1
            root = power(multiply(sign, part), Fraction(1, step))
            found += [multiply(sign, root)] if step % 2 else [negate(root), root] if sign > 0 else []
        return [to_constant(root, region).to_expression() for root in found]


def real_line_of(problem: Problem) -> RealLine:
    return RealLine(problem.variable, problem.region or Region.all_positive(problem.positive))
