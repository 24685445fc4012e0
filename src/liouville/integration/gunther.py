"""The usual case on yⁿ = P: logarithms of A·yᵏ − γ·B, by undetermined coefficients (Günther 1882).

We look for t = A·yᵏ/B such that tⁿ takes one value exactly at the given poles. At each branch point t has a zero
or a pole, and a choice for each fixes the degrees of A and B; the rest is a linear system. A failure proves nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product as choices
from math import gcd
from typing import NamedTuple

from ..algebra.linear import concatenate, relations
from ..algebra.polynomials import power_modulo, primitive, product, reverse
from ..algebra.tower import Element
from ..curves.curve import CyclicCurve
from .integral import RADICAL, Logarithm
from .residues import Pole, Residue, local_radicand

MAX_SHAPES, MAX_FREE_BRANCHES, MAX_GROWTH = 16, 6, 64


class Shape(NamedTuple):
    """t = A·yᵏ/(cofactor(k)·B·Π below) takes its value `multiple` times at each pole; A and B have these degrees."""

    multiple: int
    k: int
    below: list[Element]
    degree_a: int
    degree_b: int


def two_term_logarithm(curve: CyclicCurve, residue: Residue, scale: Element) -> Logarithm | None:
    """A sum of logarithms with the given poles and residues, and no others."""
    size = sum(pole.locus.degree() * weight for pole, weight in residue.poles)
    if size > MAX_GROWTH + sum(pole.locus.degree() for pole, _ in residue.poles):
        return None
    shapes = sorted(_shapes(curve, size), key=lambda shape: (shape.multiple, -shape.degree_a - shape.degree_b))
    for shape in shapes[:MAX_SHAPES]:
        if solution := _solve(curve, residue, shape):
            return _logarithm(curve, residue, shape, *solution, scale)
    return None


def _shapes(curve: CyclicCurve, size: int) -> Iterator[Shape]:
    """Each shape with the least multiple that leaves room for it. Inverting t exchanges k and n − k."""
    n = curve.symmetry
    points = [(prime, prime.degree(), a) for prime, a in curve.factors]
    for k in range(1, n // 2 + 1):
        if gcd(k, n) > 1:
            continue
        at_infinity = -k * curve.radicand.degree() % n
        orders = [(degree, k * a % n) for _, degree, a in points] + [(1, at_infinity)] * bool(at_infinity)
        sides = [
            (False,) if i >= MAX_FREE_BRANCHES or (n == 2 and i == 0) else (False, True) for i in range(len(orders))
        ]
        for below in choices(*sides):
            zeros = sum(degree * a for (degree, a), down in zip(orders, below) if not down)
            poles = sum(degree * (n - a) for (degree, a), down in zip(orders, below) if down)
            least = -(-max(zeros, poles) // size)
            multiple = next((m for m in range(least, least + n) if (m * size - zeros) % n == 0), None)
            if multiple:
                primes = [prime for (prime, _, _), down in zip(points, below) if down]
                yield Shape(multiple, k, primes, (multiple * size - zeros) // n, (multiple * size - poles) // n)


def _solve(curve: CyclicCurve, residue: Residue, shape: Shape) -> tuple[Element, Element] | None:
    """A and B with t = cᵏ at the poles, where c is the residue. As tⁿ has no higher degree, that is its whole fibre."""
    field = residue.field
    below = field(curve.cofactor(shape.k) * product(((prime, 1) for prime in shape.below), curve.field.base))
    blocks, lengths = [], []
    for pole, weight in residue.poles:
        modulus = primitive(pole.locus) ** (weight * shape.multiple)
        local = reverse(below, below.degree()) if pole.at_infinity else below
        reciprocal = _reciprocal(curve, residue, pole, weight * shape.multiple, modulus)
        columns = []
        for first, degree in (
            (field.one, shape.degree_a),
            (-local * power_modulo(reciprocal, shape.k, modulus), shape.degree_b),
        ):
            powers = [first % modulus]
            for _ in range(degree):
                powers.append(powers[-1].left_shift(1) % modulus)
            columns += powers[::-1] if pole.at_infinity else powers
        blocks.append(columns)
        lengths.append(modulus.degree())
    columns = [concatenate(parts, lengths) for parts in zip(*blocks)]
    if (relation := next(relations(columns, len(columns)), None)) is None:
        return None
    b, a = divmod(relation, field.x ** (shape.degree_a + 1))
    if not (a and b) or (a.degree() < shape.degree_a and b.degree() < shape.degree_b):
        return None
    # A factor that A and B share would take a pole away.
    return None if a.gcd(b).degree() > 0 else (a, b)


def _reciprocal(curve: CyclicCurve, residue: Residue, pole: Pole, precision: int, modulus: Element) -> Element:
    """c/y along the branch on which the residue is c, modulo locus^precision, by Newton's iteration."""
    z, n = pole.ratio, curve.symmetry
    if precision > 1:
        radicand = residue.field(local_radicand(curve, pole)) / residue.power % modulus
        for _ in range((precision - 1).bit_length()):
            z = z * (n + 1 - power_modulo(z, n, modulus) * radicand % modulus) / n % modulus
    return z


def _logarithm(curve: CyclicCurve, residue: Residue, shape: Shape, a: Element, b: Element, scale: Element) -> Logarithm:
    """Σ c·log(t − cᵏ)/multiple, with t scaled to be primitive, and summed over the values γ of t in place of c."""
    n, k, field = curve.symmetry, shape.k, residue.field
    top, bottom = primitive(a), primitive(b)
    stretch = (
        top.leading_coefficient() * b.leading_coefficient() / (a.leading_coefficient() * bottom.leading_coefficient())
    )
    constants, root = field.adjoin(field.x**n - stretch**n * residue.power**k, RADICAL)
    j = pow(k, -1, n)
    coefficient = root**j * constants((stretch**j * residue.power ** (j * k // n) * shape.multiple).inverse())
    tower = curve.field.tower.over(constants)
    bottom *= field(product(((prime, 1) for prime in shape.below), curve.field.base))
    y = curve.y if k == 1 else curve.basis[k]
    argument = tower(top) * tower(y) - tower(root) * tower(bottom)
    return Logarithm(curve.field, tower(coefficient), argument, scale, shape.multiple)
