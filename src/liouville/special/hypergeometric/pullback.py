"""Differentials with a free weight, under the changes of variable that leave them three singular points."""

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
from ...integration.hyperexponential import HyperexponentialForm, is_integer_constant
from ..differential import minpoly_of_root_powers, strided_coefficients
from ..roots import mean_of_roots


class Deflation(NamedTuple):
    """A differential is the sum of `parts` in the k-th power of a linear function of its variable."""

    linear_function: Element
    k: int
    differentials: list[Pullback]


@record
class Pullback:
    """A `form` in z. In the model's t, z is `variable`, and the form's H is `multiplier` times the summand's."""

    form: HyperexponentialForm
    variable: Element
    multiplier: Element

    @staticmethod
    def of(form: HyperexponentialForm) -> Pullback:
        return Pullback(form, form.log_derivative.tower.x, form.log_derivative.tower.one)

    @property
    def z(self) -> Element:
        return self.variable.tower.x

    def in_t(self, coefficient: Element) -> Element:
        """A rational multiple of the form's H, as one of the summand's. Small factors are quicker to invert."""
        tower, (content, powers) = coefficient.tower, factor_over_q(coefficient.den)
        below = product_of_powers(
            ((compose(tower.polynomial(p), self.variable), -k) for p, k in powers.values()), tower
        )
        return compose(coefficient.numerator(), self.variable) * below * self.multiplier / content

    def with_coefficient(self, coefficient: Element) -> Pullback:
        return Pullback(HyperexponentialForm(coefficient, self.form.log_derivative), self.variable, self.multiplier)

    def extend_constants(self, tower: Tower) -> Pullback:
        form = HyperexponentialForm(tower(self.form.coefficient), tower(self.form.log_derivative))
        return Pullback(form, tower(self.variable), tower(self.multiplier))

    def change_variable(self, new: Element) -> Pullback:
        """The same differential, in a variable that is a rational function of z of degree 1."""
        top, poles = lowest_terms(new)
        bottom = product_of_powers(poles, new.tower)
        old = (self.z * bottom[0] - top[0]) / (top[1] - self.z * bottom[1])
        coefficient, slope = (
            compose(part, old) * old.derivative() for part in (self.form.coefficient, self.form.log_derivative)
        )
        return Pullback(HyperexponentialForm(coefficient, slope), compose(new, self.variable), self.multiplier)

    def normalise_exponents(self) -> Pullback:
        """The same, with exponents that are 0 if they were whole, and equal if they differed by a whole number."""
        exponents = [(p, e) for p, e in self.form.exponents if p != self.z]
        known = [self.z.tower.zero, *(e for _, e in exponents)]
        gaps = [(p, next(gap for other in known if is_integer_constant(gap := other - e))) for p, e in exponents]
        unit = product_of_powers(((p, int(gap.as_rational())) for p, gap in gaps), self.z.tower)
        form = HyperexponentialForm(self.form.coefficient / unit, self.form.log_derivative + unit.derivative() / unit)
        return Pullback(form, self.variable, self.in_t(unit))

    def deflations(self) -> Iterator[Deflation]:
        """Those about 0, or about the mean of the branch points. If z·H′/H is a constant, the poles have to agree."""
        centre = mean_of_roots(product_of_powers(((p, 1) for p in self.form.branch_primes), self.z.tower))
        for new in [self.z] + [primitive_part(self.z - centre)] * bool(centre):
            centred = (self if new == self.z else self.change_variable(new)).normalise_exponents()
            k = _deflation_degree(centred.form.log_derivative * self.z) or _deflation_degree(
                product_of_powers(centred.poles, self.z.tower)
            )
            if k > 1:
                yield Deflation(new, k, centred._deflate(k))

    @property
    def poles(self) -> Factors:
        """The primes in the coefficient's denominator, once each, but for z."""
        return [(p, 1) for p, _ in lowest_terms(self.form.coefficient).poles if p != self.z]

    def _deflate(self, k: int) -> list[Pullback]:
        """Differentials in zᵏ with this sum. z·H′/H has to be a function of zᵏ."""
        z, turned = self.z, self.form.log_derivative * self.z
        slope = strided_coefficients(turned.numerator(), 0, k) / strided_coefficients(turned.denominator(), 0, k)
        poles = lowest_terms(self.form.coefficient * z).poles
        below = product_of_powers(((minpoly_of_root_powers(p, k), times) for p, times in poles), z.tower)
        above = self.form.coefficient * z * compose(below, z**k)
        return [
            Pullback(
                HyperexponentialForm(part / (below * z * k), (slope + j) / (z * k)), self.variable**k, self.in_t(z**j)
            )
            for j in range(k)
            if (part := strided_coefficients(above, j, k))
        ]


def _deflation_degree(function: Element) -> int:
    """The largest k for which it is a function of zᵏ; 0 for a constant."""
    return gcd(
        *function.numerator().coefficients_in(MAIN_VARIABLE), *function.denominator().coefficients_in(MAIN_VARIABLE)
    )
