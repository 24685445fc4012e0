"""Integrals of r·H between two points as Euler's: beta functions, Gauss's function, and sums of residues.

Where a term diverges at a branch point, these are its finite part. Such parts add up to an integral that converges.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from math import factorial

from ..algebra.element import Element
from ..algebra.factoring import lowest_terms
from ..algebra.polynomials import compose, digits, product
from ..algebra.quotients import value_modulo
from ..constants import exact_values
from ..constants.guards import Guard
from ..constants.known_angles import evaluated
from ..errors import Unsettled
from ..expr.binding import free
from ..expr.tree import (
    HALF,
    NUMBERS,
    Expr,
    add,
    call,
    divide,
    multiply,
    negate,
    number,
    power,
    shortest,
    symbolic_power,
)
from ..fields.linear import expanded
from ..fields.transcendental.power_products import joined
from ..integration.twisted import is_whole, valuation
from ..realline.leading_terms import constant_power, germ
from ..realline.series import Side, inner_sides
from ..realline.singular_points import Line
from ..render.hyperexponential import Writer
from ..special.hypergeometric.gauss import sum_over_roots
from ..special.hypergeometric.pullback import Fold, Pullback

Point = Element | None  # None is infinity


class NotEuler(Unsettled):
    def __init__(self) -> None:
        super().__init__("the integral is not elementary, and has too many singular points for Gauss's function")


@dataclass(frozen=True)
class Path:
    """From the first of the `sides` to the second, the pullback's z runs between the `ends` without a singularity."""

    pullback: Pullback
    writer: Writer
    line: Line
    ends: tuple[Point, Point]
    sides: tuple[Side, Side]

    def value(self) -> Expr:
        """The integral, or NotEuler."""
        found: list[Expr] = []
        for fold in self.pullback.folds():
            with suppress(NotEuler):
                found.append(add(*(path.value() for path in self._folded(fold))))
        backwards = replace(self, ends=self.ends[::-1], sides=self.sides[::-1])
        if not (found := [*self._forms(), *(multiply(-1, own) for own in backwards._forms()), *found]):
            raise NotEuler
        return shortest(*found)

    def _folded(self, fold: Fold) -> Iterator[Path]:
        """Paths for each part, on each side of the centre."""
        u, line = self.writer.function(compose(fold.line, self.pullback.variable)), self.line
        points = line.split([*line.guards(u), Guard((u,), False)], *(side.centre for side in self.sides))
        start, end = (point if point is None else compose(fold.line, point) ** fold.k for point in self.ends)
        for stretch, ends in zip(pairwise(points), pairwise([start, *[fold.line * 0] * (len(points) - 2), end])):
            sides = inner_sides(self.sides[0].line, stretch)
            yield from (replace(self, pullback=part, ends=ends, sides=sides) for part in fold.parts)

    def _forms(self) -> Iterator[Expr]:
        """The value, in a variable that runs from 0 to ∞; with each other singular point sent to ∞ in turn."""
        z = self.pullback.z
        top, bottom = (z.tower.one if end is None else z - end for end in self.ends)
        if top == bottom:
            return
        pullback = self.pullback.moved(top / bottom)
        is_rising = self.line.ball(self.writer.function(pullback.variable), self.sides[0].probe).real > 0
        pullback = (pullback if is_rising else pullback.moved(-z)).balanced()
        branch, poles = [p for p in pullback.form.branch if p != z], [p for p, _ in pullback.poles]
        if not branch and sum(p.degree() for p in poles) != 1:
            yield self._by_residues(pullback)
        elif all(p.degree() == 1 for p in branch + poles):
            for p in branch or poles:
                with suppress(NotEuler):
                    yield self._on_unit(pullback.moved(z / p.monic()).balanced())

    def _lead(self, pullback: Pullback, coefficient: Element, order: Element) -> Expr:
        """The limit of coefficient·H/z^order at the start, where z is 0."""
        whole = germ(self.writer.times_weight(pullback.in_t(coefficient)), self.sides[0])
        z = germ(self.writer.function(pullback.variable), self.sides[0])
        assert whole and z
        return multiply(whole.lead, constant_power(z.lead, self.writer.constant(-order), self.sides[0].region))

    def _on_unit(self, pullback: Pullback) -> Expr:
        """Σ ∫ zᵃ(1 − z)ᵇ(1 − λ·z)ᶜ from 0 to 1, where each is B(a + 1, b + 1)·₂F₁(−c, a + 1; a + b + 2; λ)."""
        form, z = pullback.form, pullback.z
        others = [p / p[0] for p in form.branch if p not in (z, z - 1)]
        basis = product(((p, valuation(form.coefficient, p)) for p in (z, 1 - z, *others)), z.tower)
        rest, slope = form.coefficient / basis, form.slope + basis.derivative() / basis
        poles = lowest_terms(rest).poles
        if len(others) > 1 or (others and poles):
            raise NotEuler
        a, b, *c = (value_modulo(slope * p / p.derivative(), p) for p in (z, z - 1, *others))
        if any(e.is_rational() and e.rational() <= -1 for e in (a, b)) or (is_whole(a + b) and (a + b).rational() < -1):
            raise NotEuler
        terms: list[Expr] = []
        for p, k in ((p / p[0], k) for p, k in poles):
            for j, digit in digits(top := value_modulo(rest * p**k, p**k), p):
                terms.append(self._series(digit, z.tower(j - k), a + 1, a + b + 2, -p[1]))
            rest -= top / p**k
        shares = {n: digit * _rising(a + 1, n) / _rising(a + b + 2, n) for n, digit in digits(rest, z)}
        if others:
            terms += [self._series(share, c[0], a + n + 1, a + b + n + 2, -others[0][1]) for n, share in shares.items()]
        else:
            terms.append(self.writer.function(sum(shares.values(), z.tower.zero)))
        return joined(multiply(self._lead(pullback, basis, a), self._beta(a + 1, b + 1), add(*terms)))

    def _series(self, factor: Element, c: Element, upper: Element, lower: Element, argument: Element) -> Expr:
        shown = self.writer.constant
        if argument == -1 and lower == upper + c + 1:  # Kummer's sum
            halved, whole = (self._beta(own, c + 1) for own in (upper / 2, upper))
            return divide(multiply(self.writer.function(factor / 2), halved), whole)
        rows = call("Tuple", shown(-c), shown(upper)), call("Tuple", shown(lower))
        return multiply(self.writer.function(factor), call("hyper", *rows, shown(argument)))

    def _beta(self, p: Element, q: Element) -> Expr:
        """It is rational if an argument is whole, and has a sine by the reflection formula if their sum is."""
        for whole, other in ((p, q), (q, p)):
            if is_whole(whole):
                return self.writer.function(factorial((n := int(whole.rational())) - 1) / _rising(other, n))
        if is_whole(total := p + q) and (
            (n := int(total.rational())) == 1 or (n > 1 and not free(self.writer.constant(p)))
        ):
            return multiply(self.writer.function(_rising(1 - p, n - 1) / factorial(n - 1)), self._reflection(p))
        return multiply(self._gamma(p, 1), self._gamma(q, 1), self._gamma(total, -1))

    def _gamma(self, argument: Element, k: int) -> Expr:
        u = self.writer.constant(argument)
        return exact_values.gamma(u, k).tree() if isinstance(u, NUMBERS) else power(call("gamma", u), k)

    def _reflection(self, p: Element) -> Expr:
        """π/sin(π·p), with any right angles taken out."""
        turn = dict((p.num // p.den).terms()).get((0,) * len(p.tower.names), 0)
        angle = add(multiply("pi", self.writer.constant(p - turn)), multiply("pi", number(turn)))
        return divide("pi", evaluated(call("sin", angle)))

    def _by_residues(self, pullback: Pullback) -> Expr:
        """For branch points at 0 and ∞ alone: ∫ zᵃ/(z + ρ) from 0 to ∞ is π·ρᵃ/sin(π·(a + 1))."""
        form, z = pullback.form, pullback.z
        unit, (_, remainder, poles) = z ** valuation(form.coefficient, z), form.reduced
        a = value_modulo((form.slope + unit.derivative() / unit) * z, z)
        terms = [self._residues(value_modulo(remainder * p / unit, p), p, a) for p in poles]
        return joined(multiply(self._lead(pullback, unit, a), self._reflection(a + 1), add(*terms)))

    def _residues(self, top: Element, p: Element, a: Element) -> Expr:
        """The sum of (−z)ᵃ times the residue of top/p. For two conjugates it is real, with their argument θ."""
        shown, region = self.writer.constant, self.line.region
        if p.degree() == 2 and region.sign(shown(p[1] ** 2 - p[0] * p[2] * 4)) < 0:
            top, p = top / p[2], p.monic()
            cosine = joined(multiply(shown(p[1] / 2), constant_power(shown(p[0]), -HALF, region.near)))
            theta = call("acos", cosine) if free(cosine) else exact_values.value(call("acos", cosine), region).shown()
            sines = (
                multiply(
                    shown(c),
                    constant_power(shown(p[0]), shown(e / 2), region.near),
                    call("sin", multiply(shown(k), theta)),
                )
                for c, e, k in ((-top[0], a - 1, a), (top[1], a, a + 1))
            )
            return multiply(add(*sines), power(expanded(add(1, negate(power(cosine, 2)))), -HALF))

        def term(writer: Writer, root: Element) -> Expr:
            residue, size = compose(root.tower(top / p.derivative()), root), writer.constant(-root)
            raised = constant_power(size, shown(a), region.near) if p.degree() == 1 else symbolic_power(size, shown(a))
            return multiply(writer.function(residue), raised)

        return sum_over_roots(p, self.writer, term)


def _rising(start: Element, n: int) -> Element:
    return product(((start + k, 1) for k in range(n)), start.tower)
