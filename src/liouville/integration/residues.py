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
from ..algebra.linear import change_generator, minimal_polynomial
from ..algebra.polynomials import Factors, compose, power_modulo, primitive_part
from ..algebra.quotients import quotient_modulo
from ..algebra.tower import Tower
from ..curves.curve import CyclicCurve
from .integral import ROOT_NAME
from .reduction import Reduction

LONG_DENOMINATOR_TERMS = 8  # in terms


@record
class Pole:
    """At the roots of `locus` the residue is ratio·y, and its n-th power is `power`: both are polynomials modulo it.

    At infinity, x stands for 1/x, and y for y/x^(deg P/n). If there is a `unit`, it is a constant by which the residue
    is multiplied. A long denominator is kept there, since its n-th power would be far longer.
    """

    locus: Element
    ratio: Element
    residue_power: Element
    at_infinity: bool = False
    unit: Element | None = None

    @cached
    def _low_minimal_polynomial(self) -> Element | None:
        """The power's minimal polynomial, if two roots of the locus share a value."""
        size = self.locus.degree()
        if self.residue_power.degree() == 0:
            return self.residue_power.tower.x - self.residue_power
        limit = max(d for d in range(1, size) if size % d == 0)
        return minimal_polynomial(self.residue_power, self.locus, limit) if limit > 1 else None

    def residue_power_factors(self, n: int) -> Factors:
        """The n-th power of the residue, with its unit, as a product."""
        return [(self.residue_power, 1), (self.unit, n)] if self.unit else [(self.residue_power, 1)]

    @property
    def value_count(self) -> int:
        """How many different values the power takes."""
        return (self._low_minimal_polynomial or self.locus).degree()

    @cached
    def power_polynomial(self) -> Element:
        """The minimal polynomial of the power."""
        found = self._low_minimal_polynomial or minimal_polynomial(self.residue_power, self.locus, self.locus.degree())
        assert found is not None
        return found


class ResidueFamily(NamedTuple):
    """One value of the power in its own field, and for each pole the factor of the locus where the residue is
    `weight` times an n-th root of that value, with the ratio there divided by the weight."""

    field: Tower
    residue_power: Element
    poles: list[tuple[Pole, int]]


def poles_with_residues(curve: CyclicCurve, reduction: Reduction) -> list[Pole]:
    """A character of exact order n has no residue at a branch point."""
    n, numerator, slope = curve.symmetry_order, reduction.numerators[0], reduction.denominator.derivative()
    found = []
    for prime in reduction.primes:
        if prime not in curve.branch_primes and (top := numerator % prime):
            ratio, unit = quotient_modulo(top, slope, prime), None
            if n > 1 and len(ratio.den) > LONG_DENOMINATOR_TERMS:
                ratio, unit = ratio.numerator(), ratio.denominator().inverse()
            power = power_modulo(ratio, n, prime) * curve.radicand % prime if n > 1 else ratio
            found.append(Pole(prime, ratio, power, unit=unit))
    if n > 1 and curve.radicand.degree() % n == 0 and (ratio := -reduction.residue_at_infinity[0]):
        found.append(Pole(ratio.tower.x, ratio, ratio**n * curve.radicand.leading_coefficient(), True))
    return found


def rational_residue_ratio(first: Pole, second: Pole, n: int) -> Fraction | None:
    """The positive rational q, if one shows, for which the second pole's residues are q times the first's."""
    if first.unit != second.unit:
        return None
    if (size := first.value_count) != second.value_count or first.power_polynomial.den != second.power_polynomial.den:
        return None
    below, above = first.power_polynomial[0], second.power_polynomial[0]
    value = above.num.leading_coefficient() / below.num.leading_coefficient()
    if value < 0 or below * value != above:
        return None
    q = fmpq(value.p.root(n * size), value.q.root(n * size))
    scaled = compose(second.power_polynomial, below.tower.x * q**n)
    return Fraction(int(q.p), int(q.q)) if scaled == first.power_polynomial * q ** (n * size) else None


def residue_at_one_root(pole: Pole) -> ResidueFamily:
    """One root of the locus, whatever the others' residues are."""
    field, root = pole.locus.tower.adjoin_constant(pole.locus, ROOT_NAME)
    ratio, power = (compose(field(part), root) for part in (pole.ratio, pole.residue_power))
    return ResidueFamily(field, power, [(Pole(field.x - root, ratio, power, pole.at_infinity, pole.unit), 1)])


def residue_family(weighted: list[tuple[Pole, int]], n: int) -> ResidueFamily:
    """Gather poles whose residues are proportional to the given weights (Rothstein 1976, Trager 1976)."""
    first, scale = min(weighted, key=lambda pair: pair[0].locus.degree())
    base = first.locus.tower
    if first.value_count == 1:
        if len(weighted) == 1:
            return ResidueFamily(base, first.residue_power, weighted)
        field, power = base, first.residue_power
    elif first.value_count == first.locus.degree():
        point = residue_at_one_root(first)
        if len(weighted) == 1:
            return point
        field, power = point.field, point.residue_power
    else:
        field, power = base.adjoin_constant(first.power_polynomial, ROOT_NAME)
        # A coefficient of the locus's factor is a far smaller generator of the same field.
        part = field(first.locus).gcd(field(first.residue_power) - power)
        for coefficient in part.coefficients_in(base.names[0]).values():
            if coefficient.involves(ROOT_NAME) and (better := change_generator(coefficient, ROOT_NAME, base)):
                field, power = better[0], power.substitute({ROOT_NAME: better[1]}, better[0])
                break
    power, parts = power / scale**n, []
    for pole, weight in weighted:
        locus = (
            pole.locus
            if field is base
            else primitive_part(field(pole.locus).gcd(field(pole.residue_power) - power * weight**n))
        )
        parts.append(
            (replace(pole, locus=locus, ratio=field(pole.ratio) % locus / weight, residue_power=power), weight)
        )
    return ResidueFamily(field, power, parts)
