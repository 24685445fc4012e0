"""The poles of R(x)·y·dx on yⁿ = P, sorted by their residues. No splitting field is built.

Over each pole in x lie n points, whose residues are the n-th roots of one number, the *residue power*.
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

LONG_DENOMINATOR_TERMS = 8  # a residue's denominator with more terms is kept apart, as `Pole.unit`


@record
class Pole:
    """The simple poles on yⁿ = P over the roots of the irreducible polynomial `locus`.

    The residue there is ratio·y, and its n-th power is `residue_power`: both are polynomials modulo the locus. At
    infinity, x stands for 1/x, and y for y/x^(deg P/n). If there is a `unit`, it is a constant by which the residue is
    multiplied. A long denominator is kept there, since its n-th power would be far longer.
    """

    locus: Element
    ratio: Element
    residue_power: Element
    at_infinity: bool = False
    unit: Element | None = None

    @cached
    def _low_minimal_polynomial(self) -> Element | None:
        """The minimal polynomial of `residue_power` if that is in K or repeats a value on the locus; else None."""
        size = self.locus.degree()
        if self.residue_power.degree() == 0:
            return self.residue_power.tower.x - self.residue_power
        limit = max(d for d in range(1, size) if size % d == 0)
        return minimal_polynomial(self.residue_power, self.locus, limit) if limit > 1 else None

    def residue_power_factors(self, n: int) -> Factors:
        """Return the n-th power of the residue, its `unit` included, as (base, exponent) pairs."""
        return [(self.residue_power, 1), (self.unit, n)] if self.unit else [(self.residue_power, 1)]

    @property
    def value_count(self) -> int:
        """The number of different values that `residue_power` takes at the roots of the locus."""
        return (self._low_minimal_polynomial or self.locus).degree()

    @cached
    def power_polynomial(self) -> Element:
        """The minimal polynomial over K of `residue_power`."""
        locus = self.locus
        polynomial = self._low_minimal_polynomial or minimal_polynomial(self.residue_power, locus, locus.degree())
        assert polynomial is not None
        return polynomial


class ResidueFamily(NamedTuple):
    """Poles whose residues are integer multiples of the n-th roots of one constant `residue_power` in `field`.

    `poles` has (pole, multiple) pairs. Each pole's locus is the factor over `field` where the residue is that multiple
    of such a root, and its ratio is divided by the multiple.
    """

    field: Tower
    residue_power: Element
    poles: list[tuple[Pole, int]]


def poles_with_residues(curve: CyclicCurve, reduction: Reduction) -> list[Pole]:
    """Return the poles of a reduction's remainder with nonzero residues. Infinity is last, or omitted if n = 1.

    Branch points are skipped: a character of exact order n has no residue there.
    """
    n = curve.symmetry_order
    numerator, derivative = reduction.numerators[0], reduction.denominator.derivative()
    poles = []
    for prime in reduction.primes:
        if prime not in curve.branch_primes and (top := numerator % prime):
            ratio, unit = quotient_modulo(top, derivative, prime), None
            if n > 1 and len(ratio.den) > LONG_DENOMINATOR_TERMS:
                ratio, unit = ratio.numerator(), ratio.denominator().inverse()
            power = power_modulo(ratio, n, prime) * curve.radicand % prime if n > 1 else ratio
            poles.append(Pole(prime, ratio, power, unit=unit))
    if n > 1 and curve.radicand.degree() % n == 0 and (ratio := -reduction.coefficient_of_dx_over_x[0]):
        poles.append(Pole(ratio.tower.x, ratio, ratio**n * curve.radicand.leading_coefficient(), at_infinity=True))
    return poles


def rational_residue_ratio(first: Pole, second: Pole, n: int) -> Fraction | None:
    """Return the rational q > 0 for which the second pole's residues are q times the first's; None if none is found."""
    if first.unit != second.unit:
        return None
    size = first.value_count
    if size != second.value_count or first.power_polynomial.den != second.power_polynomial.den:
        return None
    first_norm, second_norm = first.power_polynomial[0], second.power_polynomial[0]
    norm_ratio = second_norm.num.leading_coefficient() / first_norm.num.leading_coefficient()
    if norm_ratio < 0 or first_norm * norm_ratio != second_norm:
        return None
    q = fmpq(norm_ratio.p.root(n * size), norm_ratio.q.root(n * size))
    scaled = compose(second.power_polynomial, first_norm.tower.x * q**n)
    return Fraction(int(q.p), int(q.q)) if scaled == first.power_polynomial * q ** (n * size) else None


def residue_at_one_root(pole: Pole) -> ResidueFamily:
    """Return the family of a single root of the pole's locus, over K extended by that root."""
    field, root = pole.locus.tower.adjoin_constant(pole.locus, ROOT_NAME)
    ratio, power = (compose(field(polynomial), root) for polynomial in (pole.ratio, pole.residue_power))
    return ResidueFamily(field, power, [(Pole(field.x - root, ratio, power, pole.at_infinity, pole.unit), 1)])


def residue_family(poles: list[tuple[Pole, int]], n: int) -> ResidueFamily:
    """Gather (pole, multiple) pairs, whose residues are proportional to the multiples, over one residue's field.

    Each locus is cut down to its factor with that residue, by a gcd (Rothstein 1976, Trager 1976).
    """
    first, first_multiple = min(poles, key=lambda pair: pair[0].locus.degree())
    base = first.locus.tower
    if first.value_count == 1:
        if len(poles) == 1:
            return ResidueFamily(base, first.residue_power, poles)
        field, power = base, first.residue_power
    elif first.value_count == first.locus.degree():
        point = residue_at_one_root(first)
        if len(poles) == 1:
            return point
        field, power = point.field, point.residue_power
    else:
        field, power = base.adjoin_constant(first.power_polynomial, ROOT_NAME)
        # A coefficient of the locus's factor is a far smaller generator of the same field.
        locus_factor = field(first.locus).gcd(field(first.residue_power) - power)
        for coefficient in locus_factor.coefficients_in(base.names[0]).values():
            if coefficient.involves(ROOT_NAME) and (changed := change_generator(coefficient, ROOT_NAME, base)):
                field, old_root = changed
                power = power.substitute({ROOT_NAME: old_root}, field)
                break
    power /= first_multiple**n
    members = []
    for pole, multiple in poles:
        locus = pole.locus
        if field is not base:
            locus = primitive_part(field(locus).gcd(field(pole.residue_power) - power * multiple**n))
        ratio = field(pole.ratio) % locus / multiple
        members.append((replace(pole, locus=locus, ratio=ratio, residue_power=power), multiple))
    return ResidueFamily(field, power, members)
