"""Render rational multiples of a hyperexponential function H, such as xⁿ or exp(u), with the user's own powers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..algebra.element import Element
from ..algebra.polynomials import digits_in_base
from ..algebra.tower import Tower
from ..expr.binding import free
from ..expr.tree import Expr, Sum, add, as_product, multiply, multiply_powers, powers_in, radicands, shortest, size
from ..fields.linear import factor_expression
from ..fields.renderer import Renderer
from ..fields.transcendental.hyperexponential_terms import HyperexponentialTerms, TranscendentalTerm
from ..fields.transcendental.power_products import ExponentsByBase, multiply_power_products, shorten_constant
from ..fields.trigonometric.map_back import in_integrand_style
from ..integration.hyperexponential import valuation

LONG = 4  # a numerator with this many times the terms of its expansion is not rendered as one product


@dataclass(frozen=True)
class HyperexponentialRenderer:
    """Renders multiples of the H of `summand`, one term r·H·dt of `summands`.

    `tower` is the model's, perhaps with more constants, and `renderer` renders its elements.
    """

    summands: HyperexponentialTerms
    summand: TranscendentalTerm
    renderer: Renderer
    tower: Tower

    @staticmethod
    def of(summands: HyperexponentialTerms, summand: TranscendentalTerm) -> HyperexponentialRenderer:
        """Return the renderer for one term, over the model's own tower."""
        return HyperexponentialRenderer(summands, summand, summands.model.renderer, summands.model.tower)

    def with_root(self, polynomial: Element, meaning: Expr) -> tuple[HyperexponentialRenderer, Element]:
        """Adjoin a root of an irreducible polynomial, rendered as `meaning`. Return the new renderer and the root."""
        base, root = polynomial.tower.adjoin_constant(polynomial, name := f"c{len(self.tower.names)}")
        return replace(self, renderer=self.renderer.with_meaning(name, meaning), tower=self.tower.with_base(base)), root

    def render_function(self, element: Element, weight: ExponentsByBase | None = None) -> Expr:
        """Render a function of t, times the symbolic powers in `weight`, as an expression in x."""
        summands = self.summands
        coefficient, factors = as_product(self.renderer(self.tower(element)))
        tree = multiply_powers(coefficient, [(self._factor_parameter_sum(base), k) for base, k in factors])
        return in_integrand_style(summands.weighted.in_x(tree, weight or {}), summands.model)

    def _factor_parameter_sum(self, factor: Expr) -> Expr:
        """Factor a polynomial in the parameters of H's exponents: m² + 3m + 2 -> (m + 1)·(m + 2). Leave all else."""
        if not isinstance(factor, Sum) or not powers_in(factor):
            return factor
        names = free(Sum(tuple(self.summand.weight.values()))) - {self.summands.x}
        is_plain = free(factor) <= names and not radicands(factor)
        return found if is_plain and len(as_product(found := factor_expression(factor))[1]) > 1 else factor

    def render_constant(self, element: Element) -> Expr:
        """Render a constant of the tower, such as an exponent, and shorten it."""
        return shorten_constant(self.renderer(element))

    def render_base(self, element: Element) -> Expr:
        """Render a function of t. If it is the base of one of H's symbolic powers, return that base as written."""
        for inside, powers in self._algebraic_bases():
            if len(powers) == 1 and inside == self.tower(element):
                return next(iter(powers))
        return self.render_function(element)

    def times_hyperexponential(self, coefficient: Element, others: ExponentsByBase | None = None) -> Expr:
        """Render coefficient·H, times the powers in `others`.

        Integer powers of a base join its symbolic power, if that is no longer: x·xⁿ -> xⁿ⁺¹.
        """
        value = self.tower(coefficient) * self.tower(self.summand.radical)
        weight = multiply_power_products(self.summand.weight, others or {})
        best = None
        for inside, powers in self._algebraic_bases() if coefficient else ():
            for k in self._cancelling_exponents(value, inside):
                other = value / inside**k, multiply_power_products(weight, powers, k)
                if len(powers) == 1 and self._is_irreducible(
                    inside
                ):  # it can only gain, so neither form is written yet
                    best, (value, weight) = None, other
                    break
                best = best or self.render_function(value, weight)
                if size(shown := self.render_function(*other)) <= size(best):
                    best, (value, weight) = shown, other
                    break
        return best or self.render_function(value, weight)

    def _is_irreducible(self, element: Element) -> bool:
        """Whether an element is one irreducible polynomial, up to sign."""
        content, powers = self.renderer.factor_quotient(element)
        return abs(content) == 1 and [k for _, k in powers.values()] == [1]

    def _algebraic_bases(self) -> Iterator[tuple[Element, ExponentsByBase]]:
        """Yield the algebraic functions that are products of powers of H's bases: each as an element, and as powers."""
        summands, weighted = self.summands, self.summands.weighted
        for base in self.summand.weight if not summands.model.problem.is_literal else ():
            if base in weighted.bases and summands.x in free(inside := weighted.in_t(weighted.bases[base].coefficient)):
                yield (
                    self.tower(summands.evaluate(inside)),
                    multiply_power_products({base: 1}, weighted.bases[base].weight, -1),
                )

    def _cancelling_exponents(self, value: Element, inside: Element) -> list[int]:
        """Return the k ≠ 0 for which value/insideᵏ cancels a shared factor that depends on x, least |k| first."""
        ours, theirs = (self.renderer.factor_quotient(part)[1] for part in (value, inside))
        moving = (
            key for key, (poly, _) in theirs.items() if key in ours and any(poly.degrees()[: self.tower.main_index + 1])
        )
        return sorted({int(ours[key][1] / theirs[key][1]) for key in moving} - {0}, key=abs)

    def render_exact_part(self, coefficient: Element) -> Expr:
        """Render coefficient·H as one product, or in powers of a branch polynomial if shorter or far fewer terms."""
        model = self.summands.model
        if not coefficient or model.problem.is_literal:
            return self.times_hyperexponential(coefficient)
        sums = [
            terms for prime in self.summand.form.branch_primes[:3] if (terms := _expand_in_powers(coefficient, prime))
        ]
        # A long numerator is slow to factor, and is seldom a product if its terms are short.
        is_long = any(len(coefficient.num) > LONG * sum(len(term.num) for term in terms) for terms in sums)
        shapes = sums if is_long else [*sums, [coefficient]]
        return shortest(*(add(*map(self.times_hyperexponential, terms)) for terms in shapes))

    def render_integrand(self, coefficient: Element) -> Expr:
        """Return the expression f with f·dx = coefficient·H·dt."""
        summands, weighted = self.summands, self.summands.weighted
        if not weighted.unit:
            return self.times_hyperexponential(self.tower(coefficient) / self.tower(summands.slope))
        value = self.tower(coefficient) * self.tower(
            summands.evaluate(multiply(weighted.derivative_factor, summands.x)) / summands.slope
        )
        summand = self.summand._replace(weight=multiply_power_products(self.summand.weight, {weighted.line: -1}))
        return replace(self, summand=summand).times_hyperexponential(value)


def _expand_in_powers(function: Element, prime: Element) -> list[Element]:
    """Return a function's terms in the powers of a prime, or [] if it has another pole or is a single such term."""
    unit = (prime := function.tower(prime)) ** valuation(function, prime)
    if (rest := function / unit).denominator().degree() > 0 or rest.degree() < prime.degree():
        return []
    return [digit * prime**k * unit for k, digit in digits_in_base(rest, prime)]


class HyperexponentialIntegral(NamedTuple):
    """The `antiderivative` of an `integrand` r·H is `exact` plus an integral of the `remainder`. `weight` is H."""

    integrand: Expr
    weight: Expr
    exact: Expr
    remainder: Expr
    antiderivative: Expr
