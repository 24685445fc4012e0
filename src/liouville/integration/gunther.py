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

MAX_ANSATZES = 24
MAX_FREE_BRANCH_POINTS = 6  # at so many, both a zero and a pole of t are tried; at the others, only a zero
MAX_EXTRA_DEGREE = 64  # how much the poles' multiplicities may add to the degree of their divisor


class Ansatz(NamedTuple):
    """The shape of a trial function t = A·yᵏ/(basis_denominator(k)·B·Π p), with A and B of the given degrees.

    t takes its value `multiple` times at each pole. `denominator_factors` has the p, as indices of the curve's factors.
    """

    multiple: int
    k: int
    denominator_factors: list[int]
    degree_a: int
    degree_b: int


def two_term_logarithm(curve: CyclicCurve, family: ResidueFamily, scale: Element) -> Logarithm | None:
    """Return a sum of logarithms of A·yᵏ − γ·B, times `scale`, with just the family's poles and residues.

    None means that none was found, which proves nothing.
    """
    size = sum(pole.locus.degree() * multiplicity for pole, multiplicity in family.poles)
    if size > MAX_EXTRA_DEGREE + sum(pole.locus.degree() for pole, _ in family.poles):
        return None
    is_unsplit_conic = _is_unsplit_conic(curve)
    if is_unsplit_conic and size == 1:
        return _tangent_logarithm(curve, family, scale)
    ansatzes = sorted(_ansatzes(curve, size), key=lambda ansatz: (ansatz.multiple, -ansatz.degree_a - ansatz.degree_b))
    if is_unsplit_conic:
        ansatzes.sort(key=lambda ansatz: bool(ansatz.denominator_factors))
    field = family.field
    poles = [(pole.locus, pole.ratio, multiplicity, pole.at_infinity) for pole, multiplicity in family.poles]
    factors = [(field(prime), a) for prime, a in curve.factors]
    exact = _PoleConditions(curve.symmetry_order, field(curve.radicand) / family.residue_power, factors, poles)
    modular = None
    for index, ansatz in enumerate(ansatzes[:MAX_ANSATZES]):
        # A system with no more unknowns than equations seldom has a solution, which is quicker to see modulo a prime.
        unknown_count = ansatz.degree_a + ansatz.degree_b + 2
        if unknown_count <= ansatz.multiple * size and (index > 0 or unknown_count > 4):
            modular = modular or _conditions_modulo_prime(exact)
            if not _is_singular(modular, ansatz):
                continue
        if solution := _solve_ansatz(exact, ansatz):
            return _logarithm_from_solution(curve, family, ansatz, *solution, scale)
    return None


def _is_unsplit_conic(curve: CyclicCurve) -> bool:
    """Whether the curve is a conic y² = P with P irreducible, or with y a single radical rather than a product.

    Such a P is best not factored: atan(x/y) is usual, not 2·atan(y/(x + 1)).
    """
    if curve.symmetry_order != 2 or curve.genus:
        return False
    y, generators = curve.y, curve.y.tower.generators.values()
    is_one_root = y.den.is_one() and y.num.total_degree() == 1 and all(g.scale.is_one() for g in generators)
    return is_one_root or len(curve.factors) == 1


def _tangent_logarithm(curve: CyclicCurve, family: ResidueFamily, scale: Element) -> Logarithm:
    """Return the logarithm for a family that is one point of a conic, with no linear system.

    Its argument is the tangent at that point, or on a parabola y − γ.
    """
    field, pole = family.field, family.poles[0][0]
    radicand = field(curve.radicand)
    coefficient = pole.ratio * field(pole.unit) if pole.unit else pole.ratio
    square = radicand.leading_coefficient() if pole.at_infinity else radicand % pole.locus
    y_coefficient, line = field.one, field.one  # the argument is y_coefficient·y − γ·line, where γ² = square
    multiple = radicand.degree()
    if multiple == 2:
        y_coefficient, line, coefficient = square, radicand.derivative() / 2, coefficient / 2
        if not pole.at_infinity:
            line = square + line % pole.locus * pole.locus.monic()
        # The line is made primitive, unless that rationalises a long constant.
        lead, root = line.leading_coefficient(), field.generators.get(ROOT_NAME)
        if not (root and field.parameters and (root.degree > 2 or len(lead.num) > 1)):
            line = primitive_part(line)
            rescaling = lead / line.leading_coefficient() / square
            y_coefficient, square, coefficient = field.one, square * rescaling**2, coefficient / rescaling
    tower = curve.field.tower.with_base(field)
    argument = {0: tower(y_coefficient) * tower(curve.y), 1: -tower(line)}
    return Logarithm(curve.field, tower(coefficient), argument, scale, Radical(2, tower(square), 1), multiple)


def _ansatzes(curve: CyclicCurve, size: int) -> Iterator[Ansatz]:
    """Yield an ansatz for each k coprime to n and each choice of zeros and poles of t at the first few branch points.

    Each has the least multiple that leaves room for it, where `size` is the degree in x of the poles' divisor.
    Inverting t exchanges k and n − k, so only k ≤ n/2 is tried.
    """
    n = curve.symmetry_order
    points = [(prime.degree(), a) for prime, a in curve.factors]
    for k in range(1, n // 2 + 1):
        if gcd(k, n) > 1:
            continue
        order_at_infinity = -k * curve.radicand.degree() % n
        orders = [(degree, k * a % n) for degree, a in points]
        if order_at_infinity:
            orders.append((1, order_at_infinity))
        options = [
            (False,) if i >= MAX_FREE_BRANCH_POINTS or (n == 2 and i == 0) else (False, True)
            for i in range(len(orders))
        ]
        for pole_flags in choices(*options):
            zeros = poles = 0
            for (degree, a), is_pole in zip(orders, pole_flags):
                if is_pole:
                    poles += degree * (n - a)
                else:
                    zeros += degree * a
            least = -(-max(zeros, poles) // size)
            for multiple in range(least, least + n):
                if (multiple * size - zeros) % n == 0:
                    chosen = list(compress(range(len(points)), pole_flags))
                    yield Ansatz(multiple, k, chosen, (multiple * size - zeros) // n, (multiple * size - poles) // n)
                    break


@record
class _PoleConditions(Generic[P]):
    """The data of the linear systems for Günther's ansatzes on yⁿ = P, over K or modulo a prime.

    With c the residue, `scaled_radicand` is P/cⁿ; `factors` are those of P. Each of `poles` has its locus, the value of
    c/y there, its multiplicity, and whether it is at infinity.
    """

    n: int
    scaled_radicand: P
    factors: list[tuple[P, int]]
    poles: list[tuple[P, P, int, bool]]

    def columns(self, ansatz: Ansatz) -> list[list[P]]:
        """Return, for each pole, what each unknown coefficient of A and B adds to its condition, as a polynomial.

        The condition is A − B·(c/y)ᵏ·(the other factors of t's denominator) ≡ 0, modulo a power of the pole's locus.
        """
        one = denominator = self.scaled_radicand**0
        for index, (prime, a) in enumerate(self.factors):
            exponent = ansatz.k * a // self.n + int(index in ansatz.denominator_factors)
            if exponent:
                denominator = denominator * prime**exponent
        blocks = []
        for locus, ratio, multiplicity, at_infinity in self.poles:
            precision = multiplicity * ansatz.multiple
            modulus = locus**precision
            local_denominator, radicand = denominator, self.scaled_radicand
            if at_infinity:
                local_denominator = denominator.reverse(denominator.degree())
                radicand = radicand.reverse(radicand.degree())
            for _ in range((precision - 1).bit_length()):  # Newton's iteration for c/y
                error = power_modulo(ratio, self.n, modulus) * radicand % modulus
                ratio = ratio * (self.n + 1 - error) / self.n % modulus
            block = []
            b_multiplier = -local_denominator * power_modulo(ratio, ansatz.k, modulus)
            for first, degree in ((one, ansatz.degree_a), (b_multiplier, ansatz.degree_b)):
                powers = [first % modulus]
                for _ in range(degree):
                    powers.append(powers[-1].left_shift(1) % modulus)
                block += powers[::-1] if at_infinity else powers
            blocks.append(block)
        return blocks

    def equation_counts(self, ansatz: Ansatz) -> list[int]:
        """Return the number of linear equations that each pole imposes on the ansatz."""
        return [locus.degree() * multiplicity * ansatz.multiple for locus, _, multiplicity, _ in self.poles]


def _conditions_modulo_prime(exact: _PoleConditions[Element]) -> _PoleConditions[nmod_poly]:
    """Return the conditions reduced modulo the first large prime at which they all have a reduction."""
    for prime in reduction_primes(exact.scaled_radicand.tower, SCREENING_PRIME):
        try:
            factors = [(prime(base), a) for base, a in exact.factors]
            poles = [(prime(locus), prime(ratio), k, at_infinity) for locus, ratio, k, at_infinity in exact.poles]
            return _PoleConditions(exact.n, prime(exact.scaled_radicand), factors, poles)
        except BadReduction:
            continue
    raise AssertionError("there are infinitely many primes")


def _is_singular(conditions: _PoleConditions[nmod_poly], ansatz: Ansatz) -> bool:
    """Whether the ansatz's system has a nonzero solution modulo the prime. If not, it has none over K."""
    lengths = conditions.equation_counts(ansatz)
    columns = zip(*conditions.columns(ansatz))
    rows = [[block[i] for block, length in zip(column, lengths) for i in range(length)] for column in columns]
    return nmod_mat(rows, conditions.scaled_radicand.modulus()).rank() < len(rows)


def _solve_ansatz(conditions: _PoleConditions[Element], ansatz: Ansatz) -> tuple[Element, Element] | None:
    """Return the ansatz's polynomials (A, B) with t = cᵏ at the poles, c being the residue; None if there are none.

    As tⁿ has no higher degree, the poles are its entire fibre. A degenerate solution also gives None.
    """
    lengths = conditions.equation_counts(ansatz)
    columns = [concatenate_coefficients(blocks, lengths) for blocks in zip(*conditions.columns(ansatz))]
    if (relation := next(linear_relations(columns, len(columns)), None)) is None:
        return None
    b, a = divmod(relation, relation.tower.x ** (ansatz.degree_a + 1))
    if not (a and b) or (a.degree() < ansatz.degree_a and b.degree() < ansatz.degree_b):
        return None
    # A factor that A and B share would take a pole away.
    return None if a.degree() and b.degree() and a.gcd(b).degree() else (a, b)


def _logarithm_from_solution(
    curve: CyclicCurve, family: ResidueFamily, ansatz: Ansatz, a: Element, b: Element, scale: Element
) -> Logarithm:
    """Return scale·Σ c·log(t − cᵏ)/multiple over the residues c, for the t of an ansatz with the solution A = a, B = b.

    t is scaled to be primitive, and the sum runs over the values γ of t in place of c.
    """
    n, k, field = curve.symmetry_order, ansatz.k, family.field
    top, bottom = primitive_part(a), primitive_part(b)
    rescaling = (
        top.leading_coefficient() * b.leading_coefficient() / (a.leading_coefficient() * bottom.leading_coefficient())
    )
    j = pow(k, -1, n)
    tower = curve.field.tower.with_base(field)
    radical = Radical(n, tower(rescaling**n * family.residue_power**k), j)
    coefficient = (rescaling**j * family.residue_power ** (j * k // n) * ansatz.multiple).inverse()
    if unit := family.poles[0][0].unit:
        coefficient *= field(unit)
    denominator_factors = [(curve.branch_primes[index], 1) for index in ansatz.denominator_factors]
    bottom *= field(product_of_powers(denominator_factors, curve.field.base))
    y = curve.y if k == 1 else curve.basis[k]
    argument = {0: tower(top) * tower(y), 1: -tower(bottom)}
    return Logarithm(curve.field, tower(coefficient), argument, scale, radical, ansatz.multiple)
