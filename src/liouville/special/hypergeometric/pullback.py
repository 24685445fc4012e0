"""Differentials r·H·dz, for a hyperexponential H, under the changes of variable that leave three singular points."""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd
from typing import NamedTuple

from ...algebra.caching import record
from ...algebra.element import Element
from ...algebra.factoring import factor_over_q, lowest_terms
from ...algebra.polynomials import Factors, compose, primitive_part, product_of_powers
from ...algebra.tower import Tower
from ...fields.model import MAIN_VARIABLE
from ..differential import minpoly_of_root_powers, strided_coefficients
from ..roots import mean_of_roots
from .form import HyperexponentialForm, is_integer_constant


class Deflation(NamedTuple):
    """A differential as the sum of `differentials` in the k-th power of a `linear_function` of its variable."""

    linear_function: Element
    k: int
    differentials: list[Pullback]


@record
class Pullback:
    """A differential, `form`, in z. In the model's t, z is `variable`, and H is `multiplier` times the original H."""

    form: HyperexponentialForm
    variable: Element
    multiplier: Element

    @staticmethod
    def of(form: HyperexponentialForm) -> Pullback:
        """Return a differential in t before any change of variable."""
        return Pullback(form, form.log_derivative.tower.x, form.log_derivative.tower.one)

    @property
    def z(self) -> Element:
        """The differential's own variable, as an element of its tower."""
        return self.variable.tower.x

    def in_t(self, coefficient: Element) -> Element:
        """Return the function r of t for which coefficient(z) times this differential's H is r times the original H."""
        tower = coefficient.tower
        content, powers = factor_over_q(coefficient.den)  # small factors are quicker to invert
        inverses = ((compose(tower.polynomial(p), self.variable), -k) for p, k in powers.values())
        reciprocal = product_of_powers(inverses, tower)
        return compose(coefficient.numerator(), self.variable) * reciprocal * self.multiplier / content

    def with_coefficient(self, coefficient: Element) -> Pullback:
        """Return coefficient·H·dz, with the same H and z."""
        return Pullback(HyperexponentialForm(coefficient, self.form.log_derivative), self.variable, self.multiplier)

    def extend_constants(self, tower: Tower) -> Pullback:
        """Return the differential over a tower with more constants."""
        form = HyperexponentialForm(tower(self.form.coefficient), tower(self.form.log_derivative))
        return Pullback(form, tower(self.variable), tower(self.multiplier))

    def change_variable(self, new: Element) -> Pullback:
        """Return the differential in the variable `new`, a rational function of z of degree 1."""
        top, poles = lowest_terms(new)
        bottom = product_of_powers(poles, new.tower)
        old = (self.z * bottom[0] - top[0]) / (top[1] - self.z * bottom[1])
        coefficient = compose(self.form.coefficient, old) * old.derivative()
        log_derivative = compose(self.form.log_derivative, old) * old.derivative()
        return Pullback(HyperexponentialForm(coefficient, log_derivative), compose(new, self.variable), self.multiplier)

    def normalise_exponents(self) -> Pullback:
        """Return the differential with integer powers moved between H and the coefficient.

        Away from z = 0, H's integer exponents become 0, and those that differ by an integer become equal.
        """
        exponents = [(p, e) for p, e in self.form.exponents if p != self.z]
        targets = [self.z.tower.zero, *(e for _, e in exponents)]
        gaps = [(p, next(gap for other in targets if is_integer_constant(gap := other - e))) for p, e in exponents]
        unit = product_of_powers(((p, int(gap.as_rational())) for p, gap in gaps), self.z.tower)
        form = HyperexponentialForm(self.form.coefficient / unit, self.form.log_derivative + unit.derivative() / unit)
        return Pullback(form, self.variable, self.in_t(unit))

    def deflations(self) -> Iterator[Deflation]:
        """Yield the ways to split the differential into ones in (z − c)ᵏ, for c = 0 or the mean of the branch points.

        With c moved to 0 and the exponents normalised, k > 1 is the largest for which z·H′/H, or if that is constant
        the product of `poles`, is a function of zᵏ.
        """
        centre = mean_of_roots(product_of_powers(((p, 1) for p in self.form.branch_primes), self.z.tower))
        for new in [self.z, primitive_part(self.z - centre)] if centre else [self.z]:
            centred = (self if new == self.z else self.change_variable(new)).normalise_exponents()
            k = _deflation_degree(centred.form.log_derivative * self.z)
            if k == 0:
                k = _deflation_degree(product_of_powers(centred.poles, self.z.tower))
            if k > 1:
                yield Deflation(new, k, centred._deflate(k))

    @property
    def poles(self) -> Factors:
        """The pairs (p, 1) for the primes p in the coefficient's denominator, except z."""
        return [(p, 1) for p, _ in lowest_terms(self.form.coefficient).poles if p != self.z]

    def _deflate(self, k: int) -> list[Pullback]:
        """Split the differential into a sum of ones in zᵏ. z·H′/H has to be a function of zᵏ."""
        z = self.z
        exponent = self.form.log_derivative * z
        deflated = strided_coefficients(exponent.numerator(), 0, k) / strided_coefficients(exponent.denominator(), 0, k)
        poles = lowest_terms(self.form.coefficient * z).poles
        below = product_of_powers(((minpoly_of_root_powers(p, k), times) for p, times in poles), z.tower)
        above = self.form.coefficient * z * compose(below, z**k)
        terms = []
        for j in range(k):
            if numerator := strided_coefficients(above, j, k):
                form = HyperexponentialForm(numerator / (below * z * k), (deflated + j) / (z * k))
                terms.append(Pullback(form, self.variable**k, self.in_t(z**j)))
        return terms


def _deflation_degree(function: Element) -> int:
    """Return the largest k for which a rational function is a function of zᵏ, or 0 for a constant."""
    return gcd(
        *function.numerator().coefficients_in(MAIN_VARIABLE), *function.denominator().coefficients_in(MAIN_VARIABLE)
    )
