"""An element of a tower of plain radicals as a sum of terms R(x)·y, each on its own curve yⁿ = P.

The compositum of the radicals is never built. Each y is the user's own product of radicals, so that an identity
in y holds on every branch. A product whose order drops over the algebraic closure, such as (2·x²)^(1/4), is a
locally constant scale times a simpler radical.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..algebra.factoring import constant_factor, factor
from ..algebra.polynomials import Factors, merge_factors, product_of_powers
from ..curves.curve import CyclicCurve
from ..expr.tree import power
from ..integration.integral import AlgebraicPart
from ..integration.procedure import hermite_reduce_on_curve
from .model import Model


class CharacterTerm(NamedTuple):
    """scale·coefficient·curve.y."""

    curve: CyclicCurve
    coefficient: Element
    scale: Element

    def has_same_character(self, other: CharacterTerm) -> bool:
        """Whether the ratio of the two y's is rational over the algebraic closure of K."""
        ours, theirs = self.curve, other.curve
        return ours.symmetry_order == theirs.symmetry_order and not merge_factors(
            ours.factors + [(p, -a) for p, a in theirs.factors]
        )


class _RadicalMonomial(NamedTuple):
    """coefficient·y, where y is a locally constant multiple of an n-th root of the factors.

    If its order does not drop, its n-th power is the `constant` times them.
    """

    y: Element
    n: int
    constant: Element | None
    factors: Factors
    coefficient: Element


def _radical_monomials(function: Element) -> Iterator[_RadicalMonomial]:
    tower, base = function.tower, function.tower.base()
    radicands: dict[str, tuple[Element, Factors]] = {}
    for name in filter(function.involves, tower.function_names):
        radicand = Element(base, base.project(tower.radicand(name)), base.poly_one)
        factors = factor(radicand)
        radicands[name] = constant_factor(radicand, factors), factors

    for powers, coefficient in function.monomials():
        orders = {name: tower.generators[name].degree for name in powers}
        whole = lcm(*(orders[name] // gcd(k, orders[name]) for name, k in powers.items()))
        times = {name: k * whole // orders[name] for name, k in powers.items()}
        exponents = merge_factors((prime, a * k) for name, k in times.items() for prime, a in radicands[name][1])
        drop = gcd(whole, *(a for _, a in exponents))
        n, factors = whole // drop, [(prime, a % whole // drop) for prime, a in exponents if a % whole]
        outside = product_of_powers(((prime, a // whole) for prime, a in exponents), base)
        y = product_of_powers(((tower[name], k) for name, k in powers.items()), tower)
        if outside != 1:
            y /= tower(outside)
        constant = (
            product_of_powers(((radicands[name][0], k) for name, k in times.items()), base) if drop == 1 else None
        )
        yield _RadicalMonomial(y, n, constant, factors, base(coefficient) * outside)


def split_into_characters(model: Model, integrand: Element) -> tuple[FunctionField, list[CharacterTerm]]:
    """The terms of a nonzero sum. The model gains a radical for each term whose order drops but stays above 1."""
    found = []
    for own in _radical_monomials(integrand):
        simple = own.y if own.constant else model.tower.one
        if not own.constant and own.n > 1:
            radicand = product_of_powers(own.factors, own.coefficient.tower)
            simple = model.adjoin_radical(radicand, own.n, power(model.renderer(radicand), Fraction(1, own.n)))
        found.append((simple, own))

    field = FunctionField(model.tower)
    tower, base = field.tower, field.base
    return field, [
        CharacterTerm(
            CyclicCurve(field, tower(simple), n, base(constant or 1), [(base(prime), a) for prime, a in factors]),
            base(coefficient),
            tower.one if simple is y else tower(y) / tower(simple),
        )
        for simple, (y, n, constant, factors, coefficient) in found
    ]


def hermite_by_characters(field: FunctionField, function: Element) -> tuple[list[AlgebraicPart], Element]:
    """Hermite's reduction of each term. It sees only the factors, so it is linear over what is locally constant."""
    exact, rest = list[AlgebraicPart](), field.tower.zero
    for y, n, _, factors, coefficient in _radical_monomials(function):
        own, left = hermite_reduce_on_curve(CyclicCurve(field, y, n, field.base.one, factors), coefficient)
        exact, rest = exact + own, rest + left
    return exact, rest
