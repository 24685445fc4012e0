"""The way back from a differential to the user's expression: how factored ratios and their roots are rendered."""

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
    """No change of variable that is tried here leads to a special function."""


class Requirements(NamedTuple):
    """The demands on an integral in special functions, and the facts about the interval where it is used.

    - `has_ordered_points`: the real branch points lie in the order that they have at the sample.
    - `needs_real_values`: the functions' arguments have to be real and in range.
    - `has_limits`: only the values at the interval's ends count.
    - `has_signed_ends`: neither end takes both signs as the parameters vary.
    - `only_hypergeometric`: no elliptic integral is to be given.
    - `shorten_factor` takes a locally constant factor and its magnitude, and returns a shorter factor.
    - `count_above_one` tells for how many samples of the parameters some expressions all exceed 1 at a real point where
      the integrand is real.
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
    """A variable t, which `renderer` renders, and a `radical_product`, an expression in the user's radicals.

    `radicals_squared` is that product's square, if it is rational in t. Polynomials in t are first divided by the
    `expected_factors`. The answer should be real at the first of the `probes`, values of t that are slow to find; any
    others lie near the ends of its interval. `known_sign` gives the sign of a constant, or 0 if it is not known.

    `abbreviation` is a polynomial in t with a shorter expression for it. Each of the integrand's `amplitudes` comes
    with its sin²φ in t.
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

    def extend_constants(self, tower: Tower, renderer: Renderer) -> RadicalChart:
        """Return the chart over a tower with more constants, which `renderer` knows."""
        short = (tower(self.abbreviation[0]), self.abbreviation[1]) if self.abbreviation else None
        square = self.radicals_squared and self.radicals_squared.in_tower(tower)
        factors = tuple(map(tower, self.expected_factors))
        return replace(self, renderer=renderer, radicals_squared=square, expected_factors=factors, abbreviation=short)

    def with_expected_factors(self, *ratios: FactoredRatio) -> RadicalChart:
        """Return the chart with the nonconstant factors of these ratios among its `expected_factors`."""
        new = [p for ratio in ratios for p, _ in ratio.factors if p.degree() > 0 and p not in self.expected_factors]
        return replace(self, expected_factors=tuple(sorted((*self.expected_factors, *new), key=Element.degree)))

    def factor_polynomial(self, polynomial: Element) -> FactoredRatio:
        """Return a nonzero polynomial in t as a factored ratio, with the `expected_factors` divided out first."""
        factors: Factors = []
        for p in self.expected_factors:
            while polynomial.degree() > max(p.degree() - 1, 1) and not (division := divmod(polynomial, p))[1]:
                polynomial = division[0]
                factors.append((p, 1))
        lead = FactoredRatio.of(polynomial.leading_coefficient())
        if polynomial.degree() == 0 or (lead.factors and lead.constant.tower.parameters):
            return FactoredRatio(polynomial.tower.one, merge_factors(factors)) * polynomial
        cofactor = primitive_part(polynomial)
        return lead * FactoredRatio(cofactor.leading_coefficient().inverse(), merge_factors([*factors, (cofactor, 1)]))

    def render(self, ratio: FactoredRatio) -> Expr:
        """Render a ratio in t, with the `abbreviation` if that is shorter."""
        in_t = self._render_factors(ratio)
        if not self.abbreviation:
            return in_t
        polynomial, short = self.abbreviation
        factored = self.factor_polynomial(polynomial)
        exponent = next((k for p, k in ratio.factors if p == factored.factors[0][0]), 0)
        if not exponent:
            return in_t
        return shortest(in_t, multiply(self._render_factors(ratio / factored**exponent), power(short, exponent)))

    def times_radicals(self, ratio: FactoredRatio) -> Expr:
        """Render ratio·`radical_product`. A square root goes on the side of the fraction bar where it is shorter."""
        above = multiply(self.render(ratio), self.radical_product)
        if not self.radicals_squared:
            return above
        return shortest(above, divide(self.render(ratio * self.radicals_squared), self.radical_product))

    def _render_factors(self, ratio: FactoredRatio) -> Expr:
        """Render a ratio factor by factor, with its constant factors multiplied out if that is shorter."""
        tower = ratio.constant.tower
        options = [[(ratio.constant, 1), *ratio.factors]]
        constants = [(p, k) for p, k in ratio.factors if p.degree() == 0]
        terms = sum(len(p.num) * abs(k) for p, k in constants) if tower.parameters else 0
        if constants and terms * len(tower.moduli) ** 2 <= MAX_EXPANDED_TERMS:
            # Radicals and symbols may be related, so that a rationalised denominator is 0.
            with suppress(ZeroDivisionError):
                expanded = ratio.constant * product_of_powers(constants, tower)
                if not self.ball(expanded.denominator()).contains(0):
                    options.insert(0, [(expanded, 1), *ratio.varying_part().factors])

        def render_product(factors: Factors) -> Expr:
            """Render Π pᵏ: the algebraic factors one by one, and the others as one element."""
            rational = product_of_powers(((p, k) for p, k in factors if not p.is_algebraic()), tower)
            algebraic = [power(self._render_cached(p), k) for p, k in factors if p.is_algebraic()]
            return multiply(*algebraic, self._render_cached(rational))

        return shortest(*map(render_product, options))

    def _render_cached(self, element: Element) -> Expr:
        """Render an element, and remember the result in `render_cache`."""
        if (key := repr(element)) not in self.render_cache:
            self.render_cache[key] = self.renderer(element)
        return self.render_cache[key]

    def _split_positive_factors(self, ratio: FactoredRatio) -> tuple[ExpressionPowers, ExpressionPowers]:
        """Render a ratio as two lists of powers: those whose bases are known to be positive, and all the others."""
        coefficient, factors = as_product(self.render(ratio))
        positive, others = ExpressionPowers([(abs(coefficient), 1)]), ExpressionPowers()
        for base, exponent in factors:
            sign = self.known_sign(base)
            if sign > 0 or (sign and exponent.denominator == 1):
                positive.append((base if sign > 0 else negate(base), exponent))
                coefficient *= sign ** abs(exponent.numerator)
            else:
                others.append((base, exponent))
        return positive, _absorb_sign(1 if coefficient > 0 else -1, others)

    def square_root_candidates(self, ratio: FactoredRatio) -> list[Expr]:
        """Return square roots of a ratio: factor by factor, and with the odd powers under one root.

        Neither need be the principal root.
        """
        factors = [pair for powers in self._split_positive_factors(ratio) for pair in powers]
        even = (power(base, k * HALF) for base, k in factors if k % 2 == 0)
        coefficient, odd = as_product(multiply_powers(1, [(base, k) for base, k in factors if k % 2]))
        outside = as_product(power(abs(coefficient), HALF))[0]
        together = multiply(outside, *even, power(multiply_powers(Fraction(coefficient) / outside**2, odd), HALF))
        return list(dict.fromkeys((multiply(*(power(base, k * HALF) for base, k in factors)), together)))

    def principal_power(self, ratio: FactoredRatio, exponent: Number = HALF) -> Expr:
        """Return the principal value of ratio^exponent, with the positive constants outside the root."""
        positive, others = self._split_positive_factors(ratio)
        inside = power(multiply_powers(1, others), exponent)
        return multiply(*(power(base, k * exponent) for base, k in positive), inside)

    def ball(self, ratio: FactoredRatio | Element, at: arb | int = 0) -> acb:
        """Return a ball for a ratio or an element at t = `at`, with the parameters at their sample."""
        if isinstance(ratio, FactoredRatio):
            product = self.ball(ratio.constant)
            for p, k in ratio.factors:
                product *= self.ball(p, at) ** k
            return product
        tower = ratio.tower

        def evaluate(poly: Poly) -> acb:
            """Return a ball for a polynomial in the tower's variables."""
            values = {position: variable_value(position) for position, k in enumerate(poly.degrees()) if k > 0}
            total = acb(0)
            for powers, coefficient in poly.terms():
                term = acb(coefficient)
                for position, value in values.items():
                    term *= value ** powers[position]
                total += term
            return total

        def variable_value(position: int) -> acb:
            """Return a ball for the tower's variable at this position, with a generator's scale included."""
            if position == tower.main_index:
                return acb(at)
            name = tower.names[position]
            root = self.renderer.expression_at_sample(self.renderer.meanings[name])
            return root * evaluate(tower.generators[name].scale) if name in tower.generators else root

        return evaluate(ratio.num) / evaluate(ratio.den)

    def real_value(self, ratio: FactoredRatio | Element, at: arb | int = 0) -> arb:
        """Return the real part of a ratio or an element at t = `at`, with the parameters at their sample."""
        return self.ball(ratio, at).real


@record
class AlgebraicTerm:
    """An algebraic function: `ratio` times the `radical_product` of `chart`."""

    chart: RadicalChart
    ratio: FactoredRatio

    def expression(self) -> Expr:
        """Render the term in the user's variable and radicals."""
        return self.chart.times_radicals(self.ratio)

    def can_add(self, other: AlgebraicTerm) -> bool:
        """Whether two terms have the same constants, radicals and renderer, so that their ratios can be added."""
        ours, theirs = self.ratio.constant.tower, other.ratio.constant.tower
        is_same_field = ours.names == theirs.names and ours.moduli == theirs.moduli
        is_same_product = self.chart.radical_product == other.chart.radical_product
        return is_same_field and is_same_product and self.chart.renderer == other.chart.renderer

    def plus(self, other: AlgebraicTerm) -> list[AlgebraicTerm]:
        """Return the sum with a term that it `can_add`, as a list of one term; or [] if the sum is 0.

        Poles that only came from splitting the differential then cancel.
        """
        common, cofactor = self.ratio.factor_sum(other.ratio)
        if not cofactor:
            return []
        factored = self.chart.with_expected_factors(common).factor_polynomial(cofactor)
        return [AlgebraicTerm(self.chart, common * factored)]


class ScaledTerm(NamedTuple):
    """A term of an integral: a locally constant `factor` times a `body`."""

    body: Expr
    factor: Expr = 1

    def expression(self) -> Expr:
        """Return factor·body."""
        return multiply(self.factor, self.body)


IntegralTerms = list[ScaledTerm | AlgebraicTerm]


def _absorb_sign(sign: int, factors: ExpressionPowers) -> ExpressionPowers:
    """Return powers whose product is `sign` times that of `factors`. A minus goes into an odd power, best of a sum."""
    odd = [index for index, (_, exponent) in enumerate(factors) if exponent % 2 == 1]
    if sign > 0 or not odd:
        return [(sign, 1), *factors]
    chosen = max(odd, key=lambda index: (isinstance(factors[index][0], Sum), factors[index][1] > 0))
    return [(negate(b) if index == chosen else b, k) for index, (b, k) in enumerate(factors)]
