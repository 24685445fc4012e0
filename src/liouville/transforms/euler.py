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
from ..algebra.polynomials import compose, digits_in_base, product_of_powers
from ..algebra.quotients import value_modulo
from ..constants import exact_values
from ..constants.guards import Guard
from ..constants.known_angles import evaluate_known_calls
from ..errors import Undecided
from ..expr.binding import free
from ..expr.tree import (
    HALF,
    NUMBER_TYPES,
    Expr,
    add,
    as_number,
    call,
    divide,
    multiply,
    negate,
    power,
    shortest,
    symbolic_power,
)
from ..fields.linear import expand_if_shorter
from ..fields.transcendental.power_products import combine_powers
from ..integration.hyperexponential import is_integer_constant, valuation
from ..realline.leading_terms import power_of_real_constant, symbolic_leading_term
from ..realline.series import SideOfPoint, inner_sides
from ..realline.singular_points import RealLine
from ..render.hyperexponential import HyperexponentialRenderer
from ..special.hypergeometric.gauss import sum_over_roots
from ..special.hypergeometric.pullback import Deflation, Pullback

PointOrInfinity = Element | None  # None is infinity


class NotEulerIntegral(Undecided):
    def __init__(self) -> None:
        super().__init__("the integral is not elementary, and has too many singular points for Gauss's function")


@dataclass(frozen=True)
class EulerIntegral:
    """From the first of the `sides` to the second, the pullback's z runs between the `ends` without a singularity."""

    pullback: Pullback
    renderer: HyperexponentialRenderer
    line: RealLine
    ends: tuple[PointOrInfinity, PointOrInfinity]
    sides: tuple[SideOfPoint, SideOfPoint]

    def value(self) -> Expr:
        """The integral, or NotEuler."""
        found: list[Expr] = []
        for fold in self.pullback.deflations():
            with suppress(NotEulerIntegral):
                found.append(add(*(path.value() for path in self._split_by_fold(fold))))
        backwards = replace(self, ends=self.ends[::-1], sides=self.sides[::-1])
        if not (found := [*self._closed_forms(), *(multiply(-1, own) for own in backwards._closed_forms()), *found]):
            raise NotEulerIntegral
        return shortest(*found)

    def _split_by_fold(self, fold: Deflation) -> Iterator[EulerIntegral]:
        """Paths for each part, on each side of the centre."""
        u, line = self.renderer.render_function(compose(fold.linear_function, self.pullback.variable)), self.line
        points = line.split_by_guards([*line.guards(u), Guard((u,), False)], *(side.centre for side in self.sides))
        start, end = (point if point is None else compose(fold.linear_function, point) ** fold.k for point in self.ends)
        for stretch, ends in zip(
            pairwise(points), pairwise([start, *[fold.linear_function * 0] * (len(points) - 2), end])
        ):
            sides = inner_sides(self.sides[0].line, stretch)
            yield from (replace(self, pullback=part, ends=ends, sides=sides) for part in fold.differentials)

    def _closed_forms(self) -> Iterator[Expr]:
        """The value, in a variable that runs from 0 to ∞; with each other singular point sent to ∞ in turn."""
        z = self.pullback.z
        top, bottom = (z.tower.one if end is None else z - end for end in self.ends)
        if top == bottom:
            return
        pullback = self.pullback.change_variable(top / bottom)
        is_rising = self.line.ball(self.renderer.render_function(pullback.variable), self.sides[0].probe).real > 0
        pullback = (pullback if is_rising else pullback.change_variable(-z)).normalise_exponents()
        branch, poles = [p for p in pullback.form.branch_primes if p != z], [p for p, _ in pullback.poles]
        if not branch and sum(p.degree() for p in poles) != 1:
            yield self._integrate_by_residues(pullback)
        elif all(p.degree() == 1 for p in branch + poles):
            for p in branch or poles:
                with suppress(NotEulerIntegral):
                    yield self._integrate_unit_interval(pullback.change_variable(z / p.monic()).normalise_exponents())

    def _leading_coefficient(self, pullback: Pullback, coefficient: Element, order: Element) -> Expr:
        """The limit of coefficient·H/z^order at the start, where z is 0."""
        whole = symbolic_leading_term(self.renderer.times_hyperexponential(pullback.in_t(coefficient)), self.sides[0])
        z = symbolic_leading_term(self.renderer.render_function(pullback.variable), self.sides[0])
        assert whole and z
        return multiply(
            whole.lead, power_of_real_constant(z.lead, self.renderer.render_constant(-order), self.sides[0].region)
        )

    def _integrate_unit_interval(self, pullback: Pullback) -> Expr:
        """Σ ∫ zᵃ(1 − z)ᵇ(1 − λ·z)ᶜ from 0 to 1, where each is B(a + 1, b + 1)·₂F₁(−c, a + 1; a + b + 2; λ)."""
        form, z = pullback.form, pullback.z
        others = [p / p[0] for p in form.branch_primes if p not in (z, z - 1)]
        basis = product_of_powers(((p, valuation(form.coefficient, p)) for p in (z, 1 - z, *others)), z.tower)
        rest, slope = form.coefficient / basis, form.log_derivative + basis.derivative() / basis
        poles = lowest_terms(rest).poles
        if len(others) > 1 or (others and poles):
            raise NotEulerIntegral
        a, b, *c = (value_modulo(slope * p / p.derivative(), p) for p in (z, z - 1, *others))
        if any(e.is_rational() and e.as_rational() <= -1 for e in (a, b)) or (
            is_integer_constant(a + b) and (a + b).as_rational() < -1
        ):
            raise NotEulerIntegral
        terms: list[Expr] = []
        for p, k in ((p / p[0], k) for p, k in poles):
            for j, digit in digits_in_base(top := value_modulo(rest * p**k, p**k), p):
                terms.append(self._hypergeometric_term(digit, z.tower(j - k), a + 1, a + b + 2, -p[1]))
            rest -= top / p**k
        shares = {
            n: digit * _rising_factorial(a + 1, n) / _rising_factorial(a + b + 2, n)
            for n, digit in digits_in_base(rest, z)
        }
        if others:
            terms += [
                self._hypergeometric_term(share, c[0], a + n + 1, a + b + n + 2, -others[0][1])
                for n, share in shares.items()
            ]
        else:
            terms.append(self.renderer.render_function(sum(shares.values(), z.tower.zero)))
        return combine_powers(
            multiply(self._leading_coefficient(pullback, basis, a), self._beta(a + 1, b + 1), add(*terms))
        )

    def _hypergeometric_term(
        self, factor: Element, c: Element, upper: Element, lower: Element, argument: Element
    ) -> Expr:
        shown = self.renderer.render_constant
        if argument == -1 and lower == upper + c + 1:  # Kummer's sum
            halved, whole = (self._beta(own, c + 1) for own in (upper / 2, upper))
            return divide(multiply(self.renderer.render_function(factor / 2), halved), whole)
        rows = call("Tuple", shown(-c), shown(upper)), call("Tuple", shown(lower))
        return multiply(self.renderer.render_function(factor), call("hyper", *rows, shown(argument)))

    def _beta(self, p: Element, q: Element) -> Expr:
        """It is rational if an argument is whole, and has a sine by the reflection formula if their sum is."""
        for whole, other in ((p, q), (q, p)):
            if is_integer_constant(whole):
                return self.renderer.render_function(
                    factorial((n := int(whole.as_rational())) - 1) / _rising_factorial(other, n)
                )
        if is_integer_constant(total := p + q) and (
            (n := int(total.as_rational())) == 1 or (n > 1 and not free(self.renderer.render_constant(p)))
        ):
            return multiply(
                self.renderer.render_function(_rising_factorial(1 - p, n - 1) / factorial(n - 1)), self._pi_over_sine(p)
            )
        return multiply(self._gamma(p, 1), self._gamma(q, 1), self._gamma(total, -1))

    def _gamma(self, argument: Element, k: int) -> Expr:
        u = self.renderer.render_constant(argument)
        return (
            exact_values.gamma_value(u, k).to_expression()
            if isinstance(u, NUMBER_TYPES)
            else power(call("gamma", u), k)
        )

    def _pi_over_sine(self, p: Element) -> Expr:
        """π/sin(π·p), with any right angles taken out."""
        turn = dict((p.num // p.den).terms()).get((0,) * len(p.tower.names), 0)
        angle = add(multiply("pi", self.renderer.render_constant(p - turn)), multiply("pi", as_number(turn)))
        return divide("pi", evaluate_known_calls(call("sin", angle)))

    def _integrate_by_residues(self, pullback: Pullback) -> Expr:
        """For branch points at 0 and ∞ alone: ∫ zᵃ/(z + ρ) from 0 to ∞ is π·ρᵃ/sin(π·(a + 1))."""
        form, z = pullback.form, pullback.z
        unit, (_, remainder, poles) = z ** valuation(form.coefficient, z), form.reduction
        a = value_modulo((form.log_derivative + unit.derivative() / unit) * z, z)
        terms = [self._residue_sum(value_modulo(remainder * p / unit, p), p, a) for p in poles]
        return combine_powers(
            multiply(self._leading_coefficient(pullback, unit, a), self._pi_over_sine(a + 1), add(*terms))
        )

    def _residue_sum(self, top: Element, p: Element, a: Element) -> Expr:
        """The sum of (−z)ᵃ times the residue of top/p. For two conjugates it is real, with their argument θ."""
        shown, region = self.renderer.render_constant, self.line.region
        if p.degree() == 2 and region.require_sign(shown(p[1] ** 2 - p[0] * p[2] * 4)) < 0:
            top, p = top / p[2], p.monic()
            cosine = combine_powers(multiply(shown(p[1] / 2), power_of_real_constant(shown(p[0]), -HALF, region.near)))
            theta = (
                call("acos", cosine)
                if free(cosine)
                else exact_values.to_constant(call("acos", cosine), region).grouped_expression()
            )
            sines = (
                multiply(
                    shown(c),
                    power_of_real_constant(shown(p[0]), shown(e / 2), region.near),
                    call("sin", multiply(shown(k), theta)),
                )
                for c, e, k in ((-top[0], a - 1, a), (top[1], a, a + 1))
            )
            return multiply(add(*sines), power(expand_if_shorter(add(1, negate(power(cosine, 2)))), -HALF))

        def residue_term(writer: HyperexponentialRenderer, root: Element) -> Expr:
            residue, size = compose(root.tower(top / p.derivative()), root), writer.render_constant(-root)
            raised = (
                power_of_real_constant(size, shown(a), region.near)
                if p.degree() == 1
                else symbolic_power(size, shown(a))
            )
            return multiply(writer.render_function(residue), raised)

        return sum_over_roots(p, self.renderer, residue_term)


def _rising_factorial(start: Element, n: int) -> Element:
    return product_of_powers(((start + k, 1) for k in range(n)), start.tower)
