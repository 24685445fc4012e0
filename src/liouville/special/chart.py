"""The way back from a differential to the user's expression: the spelling of ratios and their roots."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import field, replace
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from ..algebra.caching import record
from ..algebra.element import Element, Poly
from ..algebra.polynomials import Factors, merge_factors, primitive_part, product_of_powers
from ..algebra.tower import Tower
from ..expr.tree import HALF, Expr, Number, Sum, as_product, divide, multiply, multiply_powers, negate, power, shortest
from ..fields.renderer import Renderer
from ..fields.transcendental.substitution import LinearAmplitude
from .ratio import FactoredRatio

MAX_EXPANDED_TERMS = 48  # of a constant with parameters and one radical; more take long to multiply out

ExpressionPowers = list[tuple[Expr, Number]]


class NoSpecialFunction(Exception):
    """No change of variable that is tried here leads to a named function."""


class Requirements(NamedTuple):
    """With `for_values`, arguments have to be real and in range. With `only_gauss`, no elliptic integral is given.

    If it `is_ordered`, the real branch points lie as they do at the sample. If it `has_limits`, only the values at the
    stretch's ends count. If it `has_signs`, neither end takes both signs. `settled` takes a locally constant factor and
    its magnitude, and gives a shorter factor. `count_above_one` tells for how many samples of the parameters some
    expressions all exceed 1 at a real point where the integrand is real.
    """

    has_ordered_points: bool
    needs_real_values: bool
    has_limits: bool
    has_signed_ends: bool
    only_hypergeometric: bool
    shorten_factor: Callable[[Expr, Expr], Expr]
    count_above_one: Callable[[Sequence[Expr]], int]


@record
class RadicalChart:
    """A variable t, which the speller writes, and a product of radicals: the `weight`.

    `square` is the weight's square if that is rational in t. `atoms` are the factors that polynomials in t are
    expected to have. The answer should be real at the first of the `places` of t, which are slow to find; any others
    lie near the ends of its stretch. `sign` gives that of a constant, or 0 if it is not known.

    A `known` polynomial has a shorter spelling than the one in t. Each of the `amplitudes` comes with its sin²φ in t.
    """

    renderer: Renderer
    radical_product: Expr
    radicals_squared: FactoredRatio | None
    expected_factors: tuple[Element, ...]
    probes: Callable[[], Sequence[arb]]
    known_sign: Callable[[Expr], int]
    abbreviation: tuple[Element, Expr] | None = None
    amplitudes: tuple[tuple[Element, LinearAmplitude], ...] = ()
    render_cache: dict[str, Expr] = field(default_factory=dict, init=False)

    def extend_constants(self, tower: Tower, speller: Renderer) -> RadicalChart:
        """The same chart over more constants."""
        known = self.abbreviation and (tower(self.abbreviation[0]), self.abbreviation[1])
        square, atoms = (
            self.radicals_squared and self.radicals_squared.in_tower(tower),
            tuple(map(tower, self.expected_factors)),
        )
        return replace(self, renderer=speller, radicals_squared=square, expected_factors=atoms, abbreviation=known)

    def with_expected_factors(self, *ratios: FactoredRatio) -> RadicalChart:
        """The same chart, with the factors of these ratios among its atoms."""
        new = [p for ratio in ratios for p, _ in ratio.factors if p.degree() > 0 and p not in self.expected_factors]
        return replace(self, expected_factors=tuple(sorted((*self.expected_factors, *new), key=Element.degree)))

    def factor_polynomial(self, polynomial: Element) -> FactoredRatio:
        """A nonzero polynomial in t, with the atoms taken out."""
        factors: Factors = []
        for atom in self.expected_factors:
            while polynomial.degree() > max(atom.degree() - 1, 1) and not (division := divmod(polynomial, atom))[1]:
                polynomial = division[0]
                factors.append((atom, 1))
        lead = FactoredRatio.of(polynomial.leading_coefficient())
        if polynomial.degree() == 0 or (lead.factors and lead.constant.tower.parameters):
            return FactoredRatio(polynomial.tower.one, merge_factors(factors)) * polynomial
        rest = primitive_part(polynomial)
        return lead * FactoredRatio(rest.leading_coefficient().inverse(), merge_factors([*factors, (rest, 1)]))

    def render(self, ratio: FactoredRatio) -> Expr:
        """A ratio as an expression, with the known polynomial if that is shorter."""
        plain = self._render_factors(ratio)
        if not self.abbreviation:
            return plain
        known = self.factor_polynomial(self.abbreviation[0])
        exponent = next((k for p, k in ratio.factors if p == known.factors[0][0]), 0)
        if not exponent:
            return plain
        return shortest(
            plain, multiply(self._render_factors(ratio / known**exponent), power(self.abbreviation[1], exponent))
        )

    def times_radicals(self, ratio: FactoredRatio) -> Expr:
        """A square root may stand on either side of the bar."""
        above = multiply(self.render(ratio), self.radical_product)
        return (
            shortest(above, divide(self.render(ratio * self.radicals_squared), self.radical_product))
            if self.radicals_squared
            else above
        )

    def _render_factors(self, ratio: FactoredRatio) -> Expr:
        """Its constant factors are multiplied out if that is shorter."""
        tower, options = ratio.constant.tower, [[(ratio.constant, 1), *ratio.factors]]
        constants = [(p, k) for p, k in ratio.factors if p.degree() == 0]
        terms = sum(len(p.num) * abs(k) for p, k in constants) if tower.parameters else 0
        if constants and terms * len(tower.moduli) ** 2 <= MAX_EXPANDED_TERMS:
            # Radicals and symbols may be related, so that a rationalised denominator is 0.
            with suppress(ZeroDivisionError):
                joined = ratio.constant * product_of_powers(constants, tower)
                if not self.ball(joined.denominator()).contains(0):
                    options.insert(0, [(joined, 1), *ratio.varying_part().factors])

        def render_product(factors: Factors) -> Expr:
            rational = product_of_powers(((p, k) for p, k in factors if not p.is_algebraic()), tower)
            return multiply(
                *(power(self._render_cached(p), k) for p, k in factors if p.is_algebraic()),
                self._render_cached(rational),
            )

        return shortest(*map(render_product, options))

    def _render_cached(self, element: Element) -> Expr:
        if (key := repr(element)) not in self.render_cache:
            self.render_cache[key] = self.renderer(element)
        return self.render_cache[key]

    def _split_positive_factors(self, ratio: FactoredRatio) -> tuple[ExpressionPowers, ExpressionPowers]:
        """A ratio's factors as powers: those that are known to be positive, and the rest."""
        coefficient, factors = as_product(self.render(ratio))
        positive, rest = ExpressionPowers([(abs(coefficient), 1)]), ExpressionPowers()
        for base, exponent in factors:
            if (sign := self.known_sign(base)) > 0 or (sign and exponent.denominator == 1):
                positive.append((base if sign > 0 else negate(base), exponent))
                coefficient *= sign ** abs(exponent.numerator)
            else:
                rest.append((base, exponent))
        return positive, _absorb_sign(1 if coefficient > 0 else -1, rest)

    def square_root_candidates(self, ratio: FactoredRatio) -> list[Expr]:
        """One that is taken factor by factor, and one with the odd powers together. Neither need be principal."""
        factors = [pair for own in self._split_positive_factors(ratio) for pair in own]
        even = (power(base, k * HALF) for base, k in factors if k % 2 == 0)
        coefficient, odd = as_product(multiply_powers(1, [(base, k) for base, k in factors if k % 2]))
        outside = as_product(power(abs(coefficient), HALF))[0]
        together = multiply(outside, *even, power(multiply_powers(Fraction(coefficient) / outside**2, odd), HALF))
        return list(dict.fromkeys((multiply(*(power(base, k * HALF) for base, k in factors)), together)))

    def principal_power(self, ratio: FactoredRatio, exponent: Number = HALF) -> Expr:
        """The principal power, with positive constants outside."""
        positive, rest = self._split_positive_factors(ratio)
        inside = power(multiply_powers(1, rest), exponent)
        return multiply(*(power(base, k * exponent) for base, k in positive), inside)

    def ball(self, ratio: FactoredRatio | Element, at: arb | int = 0) -> acb:
        """The value for one of the main variable, with the parameters at their sample."""
        if isinstance(ratio, FactoredRatio):
            found = self.ball(ratio.constant)
            for p, k in ratio.factors:
                found *= self.ball(p, at) ** k
            return found
        tower = ratio.tower

        def evaluate(poly: Poly) -> acb:
            values = {position: variable_value(position) for position, k in enumerate(poly.degrees()) if k > 0}
            total = acb(0)
            for powers, coefficient in poly.terms():
                term = acb(coefficient)
                for position, value in values.items():
                    term *= value ** powers[position]
                total += term
            return total

        def variable_value(position: int) -> acb:
            if position == tower.main_index:
                return acb(at)
            root = self.renderer.expression_at_sample(self.renderer.meanings[name := tower.names[position]])
            return root * evaluate(tower.generators[name].scale) if name in tower.generators else root

        return evaluate(ratio.num) / evaluate(ratio.den)

    def real_value(self, ratio: FactoredRatio | Element, at: arb | int = 0) -> arb:
        """Its real part."""
        return self.ball(ratio, at).real


@record
class AlgebraicTerm:
    """An algebraic function: a ratio times a chart's weight."""

    chart: RadicalChart
    ratio: FactoredRatio

    def expression(self) -> Expr:
        return self.chart.times_radicals(self.ratio)

    def can_add(self, other: AlgebraicTerm) -> bool:
        """Whether the two have one weight, in one chart, and so can be added."""
        ours, theirs = self.ratio.constant.tower, other.ratio.constant.tower
        is_same_field = ours.names == theirs.names and ours.moduli == theirs.moduli
        return is_same_field and (self.chart.radical_product, self.chart.renderer) == (
            other.chart.radical_product,
            other.chart.renderer,
        )

    def plus(self, other: AlgebraicTerm) -> list[AlgebraicTerm]:
        """The sum of two that are alike, or nothing if it is 0. Poles that only the split had then cancel."""
        common, rest = self.ratio.factor_sum(other.ratio)
        return (
            [AlgebraicTerm(self.chart, common * self.chart.with_expected_factors(common).factor_polynomial(rest))]
            if rest
            else []
        )


class ScaledTerm(NamedTuple):
    """A locally constant `factor` times a `body`."""

    body: Expr
    factor: Expr = 1

    def expression(self) -> Expr:
        return multiply(self.factor, self.body)


IntegralTerms = list[ScaledTerm | AlgebraicTerm]


def _absorb_sign(sign: int, factors: ExpressionPowers) -> ExpressionPowers:
    """Powers whose product has that sign more. A minus sign goes into one of the odd powers, a sum by choice."""
    odd = [index for index, (_, exponent) in enumerate(factors) if exponent % 2 == 1]
    if sign > 0 or not odd:
        return [(sign, 1), *factors]
    chosen = max(odd, key=lambda index: (isinstance(factors[index][0], Sum), factors[index][1] > 0))
    return [(negate(b) if index == chosen else b, k) for index, (b, k) in enumerate(factors)]
