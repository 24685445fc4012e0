"""Differentials with a free weight, under the changes of variable that leave them three singular points."""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd
from typing import NamedTuple

from ...algebra.caching import record
from ...algebra.element import Element
from ...algebra.factoring import factored, lowest_terms
from ...algebra.polynomials import Factors, compose, primitive, product
from ...algebra.tower import Tower
from ...fields.model import MAIN
from ...integration.twisted import Twisted, is_whole
from ..differential import every, minimal
from ..roots import centre_of


class Fold(NamedTuple):
    """A differential is the sum of `parts` in the k-th power of a linear function of its variable."""

    line: Element
    k: int
    parts: list[Pullback]


@record
class Pullback:
    """A `form` in z. In the model's t, z is `variable`, and the form's H is `multiplier` times the summand's."""

    form: Twisted
    variable: Element
    multiplier: Element

    @staticmethod
    def of(form: Twisted) -> Pullback:
        return Pullback(form, form.slope.tower.x, form.slope.tower.one)

    @property
    def z(self) -> Element:
        return self.variable.tower.x

    def in_t(self, coefficient: Element) -> Element:
        """A rational multiple of the form's H, as one of the summand's. Small factors are quicker to invert."""
        tower, (content, powers) = coefficient.tower, factored(coefficient.den)
        below = product(((compose(tower.polynomial(p), self.variable), -k) for p, k in powers.values()), tower)
        return compose(coefficient.numerator(), self.variable) * below * self.multiplier / content

    def with_coefficient(self, coefficient: Element) -> Pullback:
        return Pullback(Twisted(coefficient, self.form.slope), self.variable, self.multiplier)

    def over(self, tower: Tower) -> Pullback:
        form = Twisted(tower(self.form.coefficient), tower(self.form.slope))
        return Pullback(form, tower(self.variable), tower(self.multiplier))

    def moved(self, new: Element) -> Pullback:
        """The same differential, in a variable that is a rational function of z of degree 1."""
        top, poles = lowest_terms(new)
        bottom = product(poles, new.tower)
        old = (self.z * bottom[0] - top[0]) / (top[1] - self.z * bottom[1])
        coefficient, slope = (
            compose(part, old) * old.derivative() for part in (self.form.coefficient, self.form.slope)
        )
        return Pullback(Twisted(coefficient, slope), compose(new, self.variable), self.multiplier)

    def balanced(self) -> Pullback:
        """The same, with exponents that are 0 if they were whole, and equal if they differed by a whole number."""
        exponents = [(p, e) for p, e in self.form.exponents if p != self.z]
        known = [self.z.tower.zero, *(e for _, e in exponents)]
        gaps = [(p, next(gap for other in known if is_whole(gap := other - e))) for p, e in exponents]
        unit = product(((p, int(gap.rational())) for p, gap in gaps), self.z.tower)
        form = Twisted(self.form.coefficient / unit, self.form.slope + unit.derivative() / unit)
        return Pullback(form, self.variable, self.in_t(unit))

    def folds(self) -> Iterator[Fold]:
        """Those about 0, or about the mean of the branch points. If z·H′/H is a constant, the poles have to agree."""
        centre = centre_of(product(((p, 1) for p in self.form.branch), self.z.tower))
        for new in [self.z] + [primitive(self.z - centre)] * bool(centre):
            centred = (self if new == self.z else self.moved(new)).balanced()
            k = _period(centred.form.slope * self.z) or _period(product(centred.poles, self.z.tower))
            if k > 1:
                yield Fold(new, k, centred._deflated(k))

    @property
    def poles(self) -> Factors:
        """The primes in the coefficient's denominator, once each, but for z."""
        return [(p, 1) for p, _ in lowest_terms(self.form.coefficient).poles if p != self.z]

    def _deflated(self, k: int) -> list[Pullback]:
        """Differentials in zᵏ with this sum. z·H′/H has to be a function of zᵏ."""
        z, turned = self.z, self.form.slope * self.z
        slope = every(turned.numerator(), 0, k) / every(turned.denominator(), 0, k)
        poles = lowest_terms(self.form.coefficient * z).poles
        below = product(((minimal(p, k), times) for p, times in poles), z.tower)
        above = self.form.coefficient * z * compose(below, z**k)
        return [
            Pullback(Twisted(part / (below * z * k), (slope + j) / (z * k)), self.variable**k, self.in_t(z**j))
            for j in range(k)
            if (part := every(above, j, k))
        ]


def _period(function: Element) -> int:
    """The largest k for which it is a function of zᵏ; 0 for a constant."""
    return gcd(*function.numerator().terms(MAIN), *function.denominator().terms(MAIN))
