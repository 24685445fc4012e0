"""The complete case: logarithms for any differential with simple poles, or a divisor that is not torsion.

Take a root c of each irreducible factor of the residues' polynomial, and factor that polynomial over K(c). Give
the poles of each factor the mean of its roots, and write the resulting divisor on a Q-basis of those means. The
components and their conjugates span the divisors that Trager (1984) gets from a splitting field, so all of them
have to be torsion. On yⁿ = P the same is done over K(cⁿ), on the curve of y/c.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations_with_replacement, count
from math import gcd, lcm
from typing import NamedTuple

from flint import fmpq_mat

from ..algebra.derivation import trace_of_quotient
from ..algebra.element import Element
from ..algebra.factoring import factor
from ..algebra.lattice import height
from ..algebra.linear import Vector, concatenate_coefficients, kronecker_substitution
from ..algebra.polynomials import common_denominator, compose, linear_relations, product_of_powers
from ..algebra.quotients import inverse_modulo
from ..algebra.tower import Tower
from ..curves.curve import Curve, CyclicCurve, Differential
from ..curves.divisors import Divisor
from ..curves.order import Order
from ..curves.torsion import InfiniteOrder, decide_torsion
from .check import ExactCheckFailed
from .integral import ROOT_NAME, Logarithm, NotTorsion, Radical, SparsePolynomial, count_argument_terms

# Beyond these, the search for shorter arguments takes far longer than the decision.
MAX_TERMS_TO_SHORTEN, MAX_POINTS_TO_SHORTEN = 24, 28


class Fibre(NamedTuple):
    """Over the roots of `prime`: the function whose values are the residues, and its minimal polynomial.

    At a ramified place the value is the residue over the index, and the place counts as often as its index.
    """

    prime: Element
    residue: Vector
    polynomial: Element


class PoleGroup(NamedTuple):
    """The poles in a fibre whose residues are the roots of `factor`."""

    fibre: Fibre
    factor: Element
    multiplicity: int


def logarithmic_part(
    curve: Curve | CyclicCurve, form: Differential, function: Element, scale: Element
) -> list[Logarithm] | NotTorsion:
    """Logarithms whose derivative is scale·function, up to K(x)·dx and a holomorphic differential.

    `form` is function·dx in coordinates.
    """
    base, n, order, centre = curve.field.base, curve.symmetry_order, curve.order, None
    if form.has_pole_at_infinity:
        integers = (sign * k for k in count() for sign in (1, -1))
        centre = next(x for x in integers if all(compose(prime, base(x)) for prime in form.primes))
        order, form = move_infinity(order, form, centre)
    fibres = [residues_over(order, form, prime) for prime in form.polar_primes]
    powers: list[Element] = []
    for fibre in fibres:
        deflated = sum(
            (c.left_shift(k // n) for k, c in fibre.polynomial.coefficients_in(base.names[0]).items()), base.zero
        )
        powers += [part for part, _ in factor(deflated) if part != base.x and part not in powers]

    def in_original_variable(u: Vector) -> Vector:
        return u if centre is None else _undo_move_infinity(u, order, centre)

    candidates: list[list[Logarithm]] = []
    for polynomial in sorted(powers, key=Element.degree):
        field, power = base.adjoin_constant(polynomial, ROOT_NAME)
        twisted = _rescaled_order(order, power, n)
        places = [
            PoleGroup(fibre, part.monic(), multiplicity)
            for fibre in fibres
            for part, multiplicity in factor(_rescale_residue_polynomial(field(fibre.polynomial), power, n))
        ]
        for multiples in _residue_divisors(places):
            parts = [(_pole_divisor(twisted, place), k) for place, k in multiples]
            fill = len(order) // gcd(len(order), sum(ideal.degree * k for ideal, k in parts))
            outcome = decide_torsion(
                [(ideal, k * fill) for ideal, k in parts], [field(prime) for prime in curve.branch_primes]
            )
            if isinstance(outcome, InfiniteOrder):
                described = [(place.fibre.prime, place.factor, k * fill) for place, k in multiples]
                return NotTorsion(described, centre, polynomial, n, outcome)
            vectors = [(in_original_variable(u), k) for u, k in outcome.functions]
            candidates += _logarithms_of_function(
                curve, field, power, [(u, k) for u, k in vectors if any(u[1:])], outcome.multiple
            )
        if (found := _solve_log_coefficients(curve, function, candidates)) is not None:
            is_small = count_argument_terms(found) <= MAX_TERMS_TO_SHORTEN and n * len(places) <= MAX_POINTS_TO_SHORTEN
            if n > 2 and is_small and any(len(log.argument) > 2 for log in found):
                lowest = _lowest_vanishing_functions(twisted, places)
                short = [
                    logs
                    for u, k in lowest
                    for logs in _logarithms_of_function(curve, field, power, [(in_original_variable(u), 1)], k)
                ]
                found = [
                    *map(
                        _eliminate_root,
                        min(found, _solve_log_coefficients(curve, function, short) or found, key=count_argument_terms),
                    )
                ]
            return [replace(log, scale=scale) if scale != 1 else log for log in found]
    if (found := _solve_log_coefficients(curve, function, candidates)) is None:
        raise ExactCheckFailed("the logarithms do not account for the residues; please report this integrand")
    return found


def move_infinity(order: Order[Element], form: Differential, centre: int) -> tuple[Order[Element], Differential]:
    """Change the variable to 1/(x − centre), so that no pole is at infinity. The basis stays normal."""
    base, degrees = form.numerators[0].tower, order.degrees

    def transform_polynomial(polynomial: Element, degree: int) -> Element:
        return compose(polynomial, base.x + centre).reverse(degree)

    size = sum(prime.degree() for prime in form.primes)
    numerators = [-transform_polynomial(a, size - 1 - degree) for a, degree in zip(form.numerators, degrees)]
    primes, polar = (
        [base.x] + [transform_polynomial(prime, prime.degree()) for prime in part]
        for part in (form.primes, form.polar_primes)
    )
    moved = order.map_table(lambda a, i, j, k: transform_polynomial(a, degrees[i] + degrees[j] - degrees[k]))
    return moved, Differential(numerators, primes, polar, False)


def _undo_move_infinity(vector: Vector, order: Order[Element], centre: int) -> Vector:
    """A function's coordinates in x, from those after `move_infinity`, up to a factor in K(x)."""
    top = height(vector, order.degrees)[0]
    return [compose(a.reverse(top - degree), a.tower.x - centre) for a, degree in zip(vector, order.degrees)]


def residues_over(order: Order[Element], form: Differential, prime: Element) -> Fibre:
    """The residues of a form over the roots of one of its primes."""
    unit = inverse_modulo(product_of_powers(((other, 1) for other in form.primes), prime.tower).derivative(), prime)
    residue, size = [a % prime * unit % prime for a in form.numerators], len(order) * prime.degree()

    def powers() -> Iterator[Element]:
        power = order.basis[0]
        while True:
            yield concatenate_coefficients(power, [prime.degree()] * len(order))
            power = [a % prime for a in order.multiply(power, residue)]

    return Fibre(prime, residue, next(linear_relations(powers(), size + 1)))


def _rescaled_order(order: Order[Element], power: Element, n: int) -> Order[Element]:
    """The order over the field of `power`; on yⁿ = P, that of the curve of y/c, where cⁿ = power."""
    field = power.tower
    unit = power.inverse() if n > 1 else field.one
    return order.map_table(lambda a, i, j, _: field(a) * unit if i + j >= n else field(a))


def _rescale_residue_polynomial(polynomial: Element, power: Element, n: int) -> Element:
    """From the residues' polynomial, that of the residues over an n-th root of `power`."""
    if n == 1:
        return polynomial
    terms = polynomial.coefficients_in(power.tower.names[0])
    return sum(((c * power ** (k // n)).left_shift(k) for k, c in terms.items()), power.tower.zero)


def _residue_divisors(places: list[PoleGroup]) -> Iterator[list[tuple[PoleGroup, int]]]:
    """The divisors on a Q-basis of the mean residues, each made effective and primitive by adding whole fibres."""
    means = [place.factor[place.factor.degree() - 1] / place.factor.degree() for place in places]
    denominator = common_denominator(means, means[0].tower)
    terms = [(mean * denominator).num.to_dict() for mean in means]
    if not (monomials := sorted({monomial for term in terms for monomial in term})):
        return
    echelon, rank = fmpq_mat([[term.get(monomial, 0) for term in terms] for monomial in monomials]).rref()
    for row in echelon.tolist()[:rank]:
        options = []
        for sign in (1, -1):
            weights = [int((sign * a * lcm(*(int(b.q) for b in row))).p) for a in row]
            shifted = [
                k - min(j for other, j in zip(places, weights) if other.fibre is place.fibre)
                for place, k in zip(places, weights)
            ]
            options.append([(place, k // gcd(*shifted)) for place, k in zip(places, shifted) if k])
        if smaller := min(options, key=lambda option: sum(k * place.factor.degree() for place, k in option)):
            yield smaller


def _pole_divisor(order: Order[Element], place: PoleGroup) -> Divisor[Element]:
    """The divisor of a place: where its prime and its factor of the residue function both vanish."""
    field = place.factor.tower
    prime, residue = field(place.fibre.prime), [field(a) for a in place.fibre.residue]
    polynomial, value = place.factor**place.multiplicity, order.basis[0]
    for k in range(polynomial.degree() - 1, -1, -1):
        value = [a % prime for a in order.multiply(value, residue)]
        value[0] += polynomial[k]
    return Divisor.from_generators(order, [[prime * a for a in order.basis[0]], value])


def _lowest_vanishing_functions(order: Order[Element], places: list[PoleGroup]) -> list[tuple[Vector, int]]:
    """The lowest functions that vanish at one place, or two, with the multiple of each; the shortest first.

    They have other zeros too, but those may cancel in a sum over conjugates.
    """
    ideals, degrees = [_pole_divisor(order, place) for place in places], order.degrees
    pairs = [(a * b, 1 + (a is b)) for a, b in combinations_with_replacement(ideals, 2)]
    rows = [
        (u, k)
        for ideal, k in [(ideal, 1) for ideal in ideals] + pairs
        for u in ideal.rows
        if any(u[1:]) and height(u, degrees)[0] == height(ideal.rows[0], degrees)[0]
    ]
    return sorted(rows, key=lambda pair: sum(len(a.num) for a in pair[0]))


def _eliminate_root(log: Logarithm) -> Logarithm:
    """Σ w·γ·log(a + b·γᵏ) without its ROOT, if that only scales a, b and γ."""
    k, tower = max(log.argument), log.field.tower
    if not (log.radical and log.root_names and len(log.argument) == 2 and gcd(k, log.radical.n) == 1):
        return log
    (n, power, _), a, b = log.radical, log.argument[0], log.argument[k]
    p, q = (side.monomials()[0][1].leading_coefficient() for side in (a, b))
    j, parts = pow(k, -1, n), (a / p, b / q, power**k * (q / p) ** n)
    if any(part.involves(ROOT_NAME) for part in parts):
        return log
    weight = tower(trace_of_quotient(log.coefficient * p**j, q**j * power ** (j * k // n), log.root_names))
    a, b, power = map(tower, parts)
    return replace(log, coefficient=weight, argument={0: a, 1: b}, radical=Radical(n, power, j))


def _logarithms_of_function(
    curve: Curve | CyclicCurve, field: Tower, power: Element, functions: list[tuple[Vector, int]], multiple: int
) -> list[list[Logarithm]]:
    """The logarithm of one function, given by its factors, times each element of a basis of the field over K."""
    n, tower = curve.symmetry_order, curve.field.tower.with_base(field)
    radical = Radical(n, tower(power), 1) if n > 1 else None

    def argument(u: Vector) -> SparsePolynomial:
        """On yⁿ = P the function is Σ u[j]·w[j]/γʲ. It is multiplied by a power of γ, and cleared of denominators."""
        terms = [tower(a) * tower(w) for a, w in zip(u, curve.basis)]
        if not radical:
            return {0: sum(terms, tower.zero).numerator()}
        last, denominator = max(j for j, a in enumerate(u) if a), common_denominator(terms, tower)
        return {last - j: term * denominator for j, term in enumerate(terms) if term}

    arguments = [(argument(u), k) for u, k in functions]
    weights = (
        [tower[ROOT_NAME] ** i for i in range(field.generators[ROOT_NAME].degree)]
        if ROOT_NAME in field.names
        else [tower.one]
    )
    return [
        [Logarithm(curve.field, weight * k, u, curve.field.tower.one, radical, multiple) for u, k in arguments]
        for weight in weights
    ]


def _solve_log_coefficients(
    curve: Curve | CyclicCurve, function: Element, candidates: list[list[Logarithm]]
) -> list[Logarithm] | None:
    """Solve function = Σ β·candidate′ + holomorphic, modulo K(x), for β in K."""
    tower, base = curve.field.tower, curve.field.base
    columns = [sum((log.derivative for log in logs), tower.zero) for logs in candidates]
    columns += [*curve.holomorphic_basis(), function]
    if curve.symmetry_order == 1:
        origin = dict.fromkeys(tower.function_names, tower.zero)
        columns = [column - column.substitute(origin, tower) for column in columns]
    relation = next(
        (
            r
            for r in linear_relations(kronecker_substitution(columns, base), len(columns))
            if r.degree() == len(columns) - 1
        ),
        None,
    )
    if relation is None:
        return None
    found: list[Logarithm] = []
    for index, logs in enumerate(candidates):
        for log in logs if relation[index] else ():
            weight = -log.coefficient * log.coefficient.tower(relation[index])
            if same := [other for other in found if other.argument is log.argument]:
                found = [other for other in found if other is not same[0]]
                weight += same[0].coefficient
            found.append(replace(log, coefficient=weight))
    return [log for log in found if log.coefficient]
