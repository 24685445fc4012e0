"""The poles of R(x)·y·dx on yⁿ = P, sorted by their residues. No splitting field is built.

Over each pole in x lie n points, whose residues are the n-th roots of one number, here called its power.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ..algebra.caching import cached, record
from ..algebra.element import Element
from ..algebra.linear import minimal_polynomial, regenerate
from ..algebra.polynomials import Factors, compose, power_modulo, primitive
from ..algebra.quotients import quotient_modulo
from ..algebra.tower import Tower
from ..curves.curve import CyclicCurve
from .integral import ROOT
from .reduction import Reduction

LONG_DENOMINATOR = 8  # in terms


@record
class Pole:
    """At the roots of `locus` the residue is ratio·y, and its n-th power is `power`: both are polynomials modulo it.

    At infinity, x stands for 1/x, and y for y/x^(deg P/n). If there is a `unit`, it is a constant by which the residue
    is multiplied. A long denominator is kept there, since its n-th power would be far longer.
    """

    locus: Element
    ratio: Element
    power: Element
    at_infinity: bool = False
    unit: Element | None = None

    @cached
    def _proper_polynomial(self) -> Element | None:
        """The power's minimal polynomial, if two roots of the locus share a value."""
        size = self.locus.degree()
        if self.power.degree() == 0:
            return self.power.tower.x - self.power
        limit = max(d for d in range(1, size) if size % d == 0)
        return minimal_polynomial(self.power, self.locus, limit) if limit > 1 else None

    def whole_power(self, n: int) -> Factors:
        """The n-th power of the residue, with its unit, as a product."""
        return [(self.power, 1), (self.unit, n)] if self.unit else [(self.power, 1)]

    @property
    def values(self) -> int:
        """How many different values the power takes."""
        return (self._proper_polynomial or self.locus).degree()

    @cached
    def polynomial(self) -> Element:
        """The minimal polynomial of the power."""
        found = self._proper_polynomial or minimal_polynomial(self.power, self.locus, self.locus.degree())
        assert found is not None
        return found


class Residue(NamedTuple):
    """One value of the power in its own field, and for each pole the factor of the locus where the residue is
    `weight` times an n-th root of that value, with the ratio there divided by the weight."""

    field: Tower
    power: Element
    poles: list[tuple[Pole, int]]


def poles(curve: CyclicCurve, reduction: Reduction) -> list[Pole]:
    """A character of exact order n has no residue at a branch point."""
    n, numerator, slope = curve.symmetry, reduction.numerators[0], reduction.denominator.derivative()
    found = []
    for prime in reduction.primes:
        if prime not in curve.branch and (top := numerator % prime):
            ratio, unit = quotient_modulo(top, slope, prime), None
            if n > 1 and len(ratio.den) > LONG_DENOMINATOR:
                ratio, unit = ratio.numerator(), ratio.denominator().inverse()
            power = power_modulo(ratio, n, prime) * curve.radicand % prime if n > 1 else ratio
            found.append(Pole(prime, ratio, power, unit=unit))
    if n > 1 and curve.radicand.degree() % n == 0 and (ratio := -reduction.at_infinity[0]):
        found.append(Pole(ratio.tower.x, ratio, ratio**n * curve.radicand.leading_coefficient(), True))
    return found


def proportion(first: Pole, second: Pole, n: int) -> Fraction | None:
    """The positive rational q, if one shows, for which the second pole's residues are q times the first's."""
    if first.unit != second.unit:
        return None
    if (size := first.values) != second.values or first.polynomial.den != second.polynomial.den:
        return None
    below, above = first.polynomial[0], second.polynomial[0]
    value = above.num.leading_coefficient() / below.num.leading_coefficient()
    if value < 0 or below * value != above:
        return None
    q = fmpq(value.p.root(n * size), value.q.root(n * size))
    scaled = compose(second.polynomial, below.tower.x * q**n)
    return Fraction(int(q.p), int(q.q)) if scaled == first.polynomial * q ** (n * size) else None


def single_point(pole: Pole) -> Residue:
    """One root of the locus, whatever the others' residues are."""
    field, root = pole.locus.tower.adjoin(pole.locus, ROOT)
    ratio, power = (compose(field(part), root) for part in (pole.ratio, pole.power))
    return Residue(field, power, [(Pole(field.x - root, ratio, power, pole.at_infinity, pole.unit), 1)])


def residue(weighted: list[tuple[Pole, int]], n: int) -> Residue:
    """Gather poles whose residues are proportional to the given weights (Rothstein 1976, Trager 1976)."""
    first, scale = min(weighted, key=lambda pair: pair[0].locus.degree())
    base = first.locus.tower
    if first.values == 1:
        if len(weighted) == 1:
            return Residue(base, first.power, weighted)
        field, power = base, first.power
    elif first.values == first.locus.degree():
        point = single_point(first)
        if len(weighted) == 1:
            return point
        field, power = point.field, point.power
    else:
        field, power = base.adjoin(first.polynomial, ROOT)
        # A coefficient of the locus's factor is a far smaller generator of the same field.
        part = field(first.locus).gcd(field(first.power) - power)
        for coefficient in part.terms(base.names[0]).values():
            if coefficient.involves(ROOT) and (better := regenerate(coefficient, ROOT, base)):
                field, power = better[0], power.substitute({ROOT: better[1]}, better[0])
                break
    power, parts = power / scale**n, []
    for pole, weight in weighted:
        locus = pole.locus if field is base else primitive(field(pole.locus).gcd(field(pole.power) - power * weight**n))
        parts.append((replace(pole, locus=locus, ratio=field(pole.ratio) % locus / weight, power=power), weight))
    return Residue(field, power, parts)
