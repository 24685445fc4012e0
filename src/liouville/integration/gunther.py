"""The usual case on yⁿ = P: logarithms of A·yᵏ − γ·B, by undetermined coefficients (Günther 1882).

We look for t = A·yᵏ/B such that tⁿ takes one value exactly at the given poles. At each branch point t has a zero
or a pole, and a choice for each fixes the degrees of A and B; the rest is a linear system. A failure proves nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress
from itertools import product as choices
from math import gcd
from typing import Generic, NamedTuple

from flint import nmod_mat, nmod_poly

from ..algebra.caching import record
from ..algebra.element import Element
from ..algebra.lattice import P
from ..algebra.linear import concatenate_coefficients
from ..algebra.modular import SCREENING_PRIME, BadReduction, reduction_primes
from ..algebra.polynomials import linear_relations, power_modulo, primitive_part, product_of_powers
from ..curves.curve import CyclicCurve
from .integral import ROOT_NAME, Logarithm, Radical
from .residues import ResidueFamily

MAX_ANSATZES, MAX_FREE_BRANCH_POINTS, MAX_EXTRA_DEGREE = 24, 6, 64


class Ansatz(NamedTuple):
    """t = A·yᵏ/(cofactor(k)·B·Π below) takes its value `multiple` times at each pole; A and B have these degrees.

    `below` has positions among the curve's factors.
    """

    multiple: int
    k: int
    denominator_factors: list[int]
    degree_a: int
    degree_b: int


def two_term_logarithm(curve: CyclicCurve, residue: ResidueFamily, scale: Element) -> Logarithm | None:
    """A sum of logarithms with the given poles and residues, and no others."""
    size = sum(pole.locus.degree() * weight for pole, weight in residue.poles)
    if size > MAX_EXTRA_DEGREE + sum(pole.locus.degree() for pole, _ in residue.poles):
        return None
    is_whole = _is_unsplit_conic(curve)
    if is_whole and size == 1:
        return _tangent_logarithm(curve, residue, scale)
    shapes = sorted(_ansatzes(curve, size), key=lambda shape: (shape.multiple, -shape.degree_a - shape.degree_b))
    if is_whole:
        shapes.sort(key=lambda shape: bool(shape.denominator_factors))
    field = residue.field
    poles = [(pole.locus, pole.ratio, weight, pole.at_infinity) for pole, weight in residue.poles]
    factors = [(field(prime), a) for prime, a in curve.factors]
    exact, screen = (
        _PoleConditions(curve.symmetry_order, field(curve.radicand) / residue.residue_power, factors, poles),
        None,
    )
    for index, shape in enumerate(shapes[:MAX_ANSATZES]):
        # A system with more equations than unknowns seldom has a solution, and that is quicker to see modulo a prime.
        if shape.degree_a + shape.degree_b + 2 <= shape.multiple * size and (
            index or shape.degree_a + shape.degree_b > 2
        ):
            screen = screen or _conditions_modulo_prime(exact)
            if not _is_singular(screen, shape):
                continue
        if solution := _solve_ansatz(exact, shape):
            return _logarithm_from_solution(curve, residue, shape, *solution, scale)
    return None


def _is_unsplit_conic(curve: CyclicCurve) -> bool:
    """Whether y² = P is a conic on which P is best not split: atan(x/y) is the usual form, not 2·atan(y/(x + 1))."""
    if curve.symmetry_order != 2 or curve.genus:
        return False
    y, generators = curve.y, curve.y.tower.generators.values()
    is_one_root = y.den.is_one() and y.num.total_degree() == 1 and all(g.scale.is_one() for g in generators)
    return is_one_root or len(curve.factors) == 1


def _tangent_logarithm(curve: CyclicCurve, residue: ResidueFamily, scale: Element) -> Logarithm:
    """For one point of a conic no system is needed: the argument is the tangent there, or on a parabola y − γ."""
    field, pole = residue.field, residue.poles[0][0]
    radicand, weight = field(curve.radicand), pole.ratio * field(pole.unit) if pole.unit else pole.ratio
    square = radicand.leading_coefficient() if pole.at_infinity else radicand % pole.locus
    top, line, multiple = field.one, field.one, radicand.degree()
    if multiple == 2:
        top, line, weight = square, radicand.derivative() / 2, weight / 2
        if not pole.at_infinity:
            line = square + line % pole.locus * pole.locus.monic()
        # The line is made primitive, unless that rationalises a long constant.
        lead, root = line.leading_coefficient(), field.generators.get(ROOT_NAME)
        if not (root and field.parameters and (root.degree > 2 or len(lead.num) > 1)):
            stretch = lead / (line := primitive_part(line)).leading_coefficient() / square
            top, square, weight = field.one, square * stretch**2, weight / stretch
    tower = curve.field.tower.with_base(field)
    argument = {0: tower(top) * tower(curve.y), 1: -tower(line)}
    return Logarithm(curve.field, tower(weight), argument, scale, Radical(2, tower(square), 1), multiple)


def _ansatzes(curve: CyclicCurve, size: int) -> Iterator[Ansatz]:
    """Each shape with the least multiple that leaves room for it. Inverting t exchanges k and n − k."""
    n = curve.symmetry_order
    points = [(prime, prime.degree(), a) for prime, a in curve.factors]
    for k in range(1, n // 2 + 1):
        if gcd(k, n) > 1:
            continue
        at_infinity = -k * curve.radicand.degree() % n
        orders = [(degree, k * a % n) for _, degree, a in points] + [(1, at_infinity)] * bool(at_infinity)
        sides = [
            (False,) if i >= MAX_FREE_BRANCH_POINTS or (n == 2 and i == 0) else (False, True)
            for i in range(len(orders))
        ]
        for below in choices(*sides):
            zeros = poles = 0
            for (degree, a), down in zip(orders, below):
                zeros, poles = (zeros, poles + degree * (n - a)) if down else (zeros + degree * a, poles)
            least = -(-max(zeros, poles) // size)
            for multiple in range(least, least + n):
                if (multiple * size - zeros) % n == 0:
                    chosen = list(compress(range(len(points)), below))
                    yield Ansatz(multiple, k, chosen, (multiple * size - zeros) // n, (multiple * size - poles) // n)
                    break


@record
class _PoleConditions(Generic[P]):
    """What the linear systems are made of, over K or modulo a prime.

    Each pole has its locus, the value of c/y there, its weight, and whether it is at infinity. `twisted` is P/cⁿ.
    """

    n: int
    scaled_radicand: P
    factors: list[tuple[P, int]]
    poles: list[tuple[P, P, int, bool]]

    def columns(self, shape: Ansatz) -> list[list[P]]:
        """For each pole, what each unknown coefficient adds to A − B·(c/y)ᵏ·(the rest of t's denominator) there."""
        one = below = self.scaled_radicand**0
        for index, (prime, a) in enumerate(self.factors):
            if exponent := shape.k * a // self.n + (index in shape.denominator_factors):
                below = below * prime**exponent
        blocks = []
        for locus, ratio, weight, at_infinity in self.poles:
            precision = weight * shape.multiple
            modulus, local, radicand = locus**precision, below, self.scaled_radicand
            if at_infinity:
                local, radicand = local.reverse(local.degree()), radicand.reverse(radicand.degree())
            for _ in range((precision - 1).bit_length()):  # Newton's iteration for c/y
                error = power_modulo(ratio, self.n, modulus) * radicand % modulus
                ratio = ratio * (self.n + 1 - error) / self.n % modulus
            block = []
            for first, degree in (
                (one, shape.degree_a),
                (-local * power_modulo(ratio, shape.k, modulus), shape.degree_b),
            ):
                powers = [first % modulus]
                for _ in range(degree):
                    powers.append(powers[-1].left_shift(1) % modulus)
                block += powers[::-1] if at_infinity else powers
            blocks.append(block)
        return blocks

    def equation_counts(self, shape: Ansatz) -> list[int]:
        return [locus.degree() * weight * shape.multiple for locus, _, weight, _ in self.poles]


def _conditions_modulo_prime(exact: _PoleConditions[Element]) -> _PoleConditions[nmod_poly]:
    """The same conditions modulo a large prime."""
    for prime in reduction_primes(exact.scaled_radicand.tower, SCREENING_PRIME):
        try:
            factors = [(prime(part), a) for part, a in exact.factors]
            poles = [(prime(locus), prime(ratio), weight, end) for locus, ratio, weight, end in exact.poles]
            return _PoleConditions(exact.n, prime(exact.scaled_radicand), factors, poles)
        except BadReduction:
            continue
    raise AssertionError("there are infinitely many primes")


def _is_singular(conditions: _PoleConditions[nmod_poly], shape: Ansatz) -> bool:
    """Whether the system has a solution modulo the prime. If not, it has none over K."""
    lengths, columns = conditions.equation_counts(shape), zip(*conditions.columns(shape))
    rows = [[part[i] for part, length in zip(parts, lengths) for i in range(length)] for parts in columns]
    return nmod_mat(rows, conditions.scaled_radicand.modulus()).rank() < len(rows)


def _solve_ansatz(conditions: _PoleConditions[Element], shape: Ansatz) -> tuple[Element, Element] | None:
    """A and B with t = cᵏ at the poles, where c is the residue. As tⁿ has no higher degree, that is its whole fibre."""
    lengths = conditions.equation_counts(shape)
    columns = [concatenate_coefficients(parts, lengths) for parts in zip(*conditions.columns(shape))]
    if (relation := next(linear_relations(columns, len(columns)), None)) is None:
        return None
    b, a = divmod(relation, relation.tower.x ** (shape.degree_a + 1))
    if not (a and b) or (a.degree() < shape.degree_a and b.degree() < shape.degree_b):
        return None
    # A factor that A and B share would take a pole away.
    return None if a.degree() and b.degree() and a.gcd(b).degree() else (a, b)


def _logarithm_from_solution(
    curve: CyclicCurve, residue: ResidueFamily, shape: Ansatz, a: Element, b: Element, scale: Element
) -> Logarithm:
    """Σ c·log(t − cᵏ)/multiple, with t scaled to be primitive, and summed over the values γ of t in place of c."""
    n, k, field = curve.symmetry_order, shape.k, residue.field
    top, bottom = primitive_part(a), primitive_part(b)
    stretch = (
        top.leading_coefficient() * b.leading_coefficient() / (a.leading_coefficient() * bottom.leading_coefficient())
    )
    j, tower = pow(k, -1, n), curve.field.tower.with_base(field)
    radical = Radical(n, tower(stretch**n * residue.residue_power**k), j)
    weight = (stretch**j * residue.residue_power ** (j * k // n) * shape.multiple).inverse()
    if unit := residue.poles[0][0].unit:
        weight *= field(unit)
    bottom *= field(
        product_of_powers(((curve.branch_primes[index], 1) for index in shape.denominator_factors), curve.field.base)
    )
    y = curve.y if k == 1 else curve.basis[k]
    argument = {0: tower(top) * tower(y), 1: -tower(bottom)}
    return Logarithm(curve.field, tower(weight), argument, scale, radical, shape.multiple)
