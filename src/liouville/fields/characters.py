"""Split an element of a tower without nested radicals into terms R(x)·y, each on its own curve yⁿ = P.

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
    """The term scale·coefficient·curve.y. The coefficient is in K(x), and the scale is locally constant."""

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
    """The term coefficient·y, where y is a locally constant multiple of an n-th root of the product of the `factors`.

    yⁿ is `constant` times that product. If the order of y drops over the algebraic closure, `constant` is None.
    """

    y: Element
    n: int
    constant: Element | None
    factors: Factors
    coefficient: Element


def _radical_monomials(function: Element) -> Iterator[_RadicalMonomial]:
    """Yield the terms of a function, one for each product of radicals, with all rational factors moved out of y."""
    tower, base = function.tower, function.tower.base()
    radicands: dict[str, tuple[Element, Factors]] = {}
    for name in filter(function.involves, tower.function_names):
        radicand = Element(base, base.project(tower.radicand(name)), base.poly_one)
        factors = factor(radicand)
        radicands[name] = constant_factor(radicand, factors), factors

    for powers, coefficient in function.monomials():
        orders = {name: tower.generators[name].degree for name in powers}
        order = lcm(*(orders[name] // gcd(k, orders[name]) for name, k in powers.items()))
        times = {name: k * order // orders[name] for name, k in powers.items()}
        exponents = merge_factors((prime, a * k) for name, k in times.items() for prime, a in radicands[name][1])
        drop = gcd(order, *(a for _, a in exponents))
        factors = [(prime, a % order // drop) for prime, a in exponents if a % order]
        outside = product_of_powers(((prime, a // order) for prime, a in exponents), base)
        y = product_of_powers(((tower[name], k) for name, k in powers.items()), tower)
        if outside != 1:
            y /= tower(outside)
        constant = None
        if drop == 1:
            constant = product_of_powers(((radicands[name][0], k) for name, k in times.items()), base)
        yield _RadicalMonomial(y, order // drop, constant, factors, base(coefficient) * outside)


def split_into_characters(model: Model, integrand: Element) -> tuple[FunctionField, list[CharacterTerm]]:
    """Split an integrand into terms on curves yⁿ = P. Return the function field that holds them all, and the terms.

    The model gains a radical for each term whose order drops but stays above 1.
    """
    monomials = []
    for monomial in _radical_monomials(integrand):
        radical = monomial.y if monomial.constant else model.tower.one
        if not monomial.constant and monomial.n > 1:
            radicand = product_of_powers(monomial.factors, monomial.coefficient.tower)
            meaning = power(model.renderer(radicand), Fraction(1, monomial.n))
            radical = model.adjoin_radical(radicand, monomial.n, meaning)
        monomials.append((radical, monomial))

    field = FunctionField(model.tower)
    tower, base = field.tower, field.base
    return field, [
        CharacterTerm(
            CyclicCurve(field, tower(radical), n, base(constant or 1), [(base(prime), a) for prime, a in factors]),
            base(coefficient),
            tower.one if radical is y else tower(y) / tower(radical),
        )
        for radical, (y, n, constant, factors, coefficient) in monomials
    ]


def hermite_by_characters(field: FunctionField, function: Element) -> tuple[list[AlgebraicPart], Element]:
    """Apply Hermite's reduction to each term R(x)·y. Return the algebraic parts, and the sum of the remainders.

    The reduction sees only the factors of each radicand, so it is linear over what is locally constant.
    """
    exact: list[AlgebraicPart] = []
    remainder = field.tower.zero
    for y, n, _, factors, coefficient in _radical_monomials(function):
        curve = CyclicCurve(field, y, n, field.base.one, factors)
        term_exact, term_remainder = hermite_reduce_on_curve(curve, coefficient)
        exact += term_exact
        remainder += term_remainder
    return exact, remainder
