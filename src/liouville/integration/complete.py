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
    """The residues over the roots of `prime`: a function `residue` whose values they are, and its minimal polynomial.

    The function is in coordinates on the integral basis. At a ramified place its value is the residue over the
    ramification index, and the place counts as often as that index.
    """

    prime: Element
    residue: Vector
    polynomial: Element


class PoleGroup(NamedTuple):
    """The poles in a fibre whose residues are the roots of `factor`, a factor of the fibre's polynomial."""

    fibre: Fibre
    factor: Element
    multiplicity: int


def logarithmic_part(
    curve: Curve | CyclicCurve, form: Differential, function: Element, scale: Element
) -> list[Logarithm] | NotTorsion:
    """Return logarithms whose derivative is scale·function, up to K(x)·dx and a holomorphic differential.

    `form` is function·dx in coordinates. If there are no such logarithms, return the divisor that is not torsion.
    """
    base, n, order = curve.field.base, curve.symmetry_order, curve.order
    centre = None
    if form.has_pole_at_infinity:
        integers = (sign * k for k in count() for sign in (1, -1))
        centre = next(x for x in integers if all(compose(prime, base(x)) for prime in form.primes))
        order, form = move_infinity(order, form, centre)
    fibres = [residues_over(order, form, prime) for prime in form.polar_primes]
    residue_polynomials: list[Element] = []  # the minimal polynomials of the n-th powers of the nonzero residues
    for fibre in fibres:
        coefficients = fibre.polynomial.coefficients_in(base.names[0])
        deflated = sum((c.left_shift(k // n) for k, c in coefficients.items()), base.zero)
        residue_polynomials += [p for p, _ in factor(deflated) if p != base.x and p not in residue_polynomials]

    def in_original_variable(u: Vector) -> Vector:
        """Return a function's coordinates in x, undoing `move_infinity` if that was applied."""
        return u if centre is None else _undo_move_infinity(u, order, centre)

    candidates: list[list[Logarithm]] = []
    for polynomial in sorted(residue_polynomials, key=Element.degree):
        field, power = base.adjoin_constant(polynomial, ROOT_NAME)
        rescaled = _rescaled_order(order, power, n)
        groups = [
            PoleGroup(fibre, irreducible.monic(), multiplicity)
            for fibre in fibres
            for irreducible, multiplicity in factor(_rescale_residue_polynomial(field(fibre.polynomial), power, n))
        ]
        for multiples in _residue_divisors(groups):
            divisor_terms = [(_pole_divisor(rescaled, group), k) for group, k in multiples]
            # The least multiple of the divisor whose degree is that of an integer number of fibres.
            scaling = len(order) // gcd(len(order), sum(ideal.degree * k for ideal, k in divisor_terms))
            branch_primes = [field(prime) for prime in curve.branch_primes]
            outcome = decide_torsion([(ideal, k * scaling) for ideal, k in divisor_terms], branch_primes)
            if isinstance(outcome, InfiniteOrder):
                described = [(group.fibre.prime, group.factor, k * scaling) for group, k in multiples]
                return NotTorsion(described, centre, polynomial, n, outcome)
            vectors = [(in_original_variable(u), k) for u, k in outcome.functions]
            irrational = [(u, k) for u, k in vectors if any(u[1:])]
            candidates += _logarithms_of_function(curve, field, power, irrational, outcome.multiple)
        if (logs := _solve_log_coefficients(curve, function, candidates)) is not None:
            is_small = count_argument_terms(logs) <= MAX_TERMS_TO_SHORTEN and n * len(groups) <= MAX_POINTS_TO_SHORTEN
            if n > 2 and is_small and any(len(log.argument) > 2 for log in logs):
                lowest = _lowest_vanishing_functions(rescaled, groups)
                short_candidates = [
                    candidate
                    for u, k in lowest
                    for candidate in _logarithms_of_function(curve, field, power, [(in_original_variable(u), 1)], k)
                ]
                other_logs = _solve_log_coefficients(curve, function, short_candidates) or logs
                logs = [_eliminate_root(log) for log in min(logs, other_logs, key=count_argument_terms)]
            return [replace(log, scale=scale) if scale != 1 else log for log in logs]
    if (logs := _solve_log_coefficients(curve, function, candidates)) is None:
        raise ExactCheckFailed("the logarithms do not account for the residues; please report this integrand")
    return logs


def move_infinity(order: Order[Element], form: Differential, centre: int) -> tuple[Order[Element], Differential]:
    """Return the order and the form in the variable 1/(x − centre), where no pole is at infinity.

    The centre must not be a root of the form's primes. The basis stays normal at infinity.
    """
    base, degrees = form.numerators[0].tower, order.degrees

    def transform_polynomial(polynomial: Element, degree: int) -> Element:
        """Return x^degree·polynomial(centre + 1/x)."""
        return compose(polynomial, base.x + centre).reverse(degree)

    size = sum(prime.degree() for prime in form.primes)
    numerators = [-transform_polynomial(a, size - 1 - degree) for a, degree in zip(form.numerators, degrees)]
    primes, polar_primes = (
        [base.x] + [transform_polynomial(prime, prime.degree()) for prime in old_primes]
        for old_primes in (form.primes, form.polar_primes)
    )
    new_order = order.map_table(lambda a, i, j, k: transform_polynomial(a, degrees[i] + degrees[j] - degrees[k]))
    return new_order, Differential(numerators, primes, polar_primes, False)


def _undo_move_infinity(vector: Vector, order: Order[Element], centre: int) -> Vector:
    """Return a function's coordinates in x, from those after `move_infinity`, up to a factor in K(x)."""
    top_height = height(vector, order.degrees)[0]
    return [compose(a.reverse(top_height - degree), a.tower.x - centre) for a, degree in zip(vector, order.degrees)]


def residues_over(order: Order[Element], form: Differential, prime: Element) -> Fibre:
    """Return the form's residues over the roots of one of its primes, as a function and its minimal polynomial."""
    unit = inverse_modulo(product_of_powers(((other, 1) for other in form.primes), prime.tower).derivative(), prime)
    residue = [a % prime * unit % prime for a in form.numerators]
    size = len(order) * prime.degree()

    def powers() -> Iterator[Element]:
        """Yield 1, r, r², … modulo the prime for the residue function r, each packed into one polynomial."""
        power = order.basis[0]
        while True:
            yield concatenate_coefficients(power, [prime.degree()] * len(order))
            power = [a % prime for a in order.multiply(power, residue)]

    return Fibre(prime, residue, next(linear_relations(powers(), size + 1)))


def _rescaled_order(order: Order[Element], power: Element, n: int) -> Order[Element]:
    """Return the order over the field of `power`; on yⁿ = P, the order of the curve of y/c, where cⁿ = power."""
    field = power.tower
    unit = power.inverse() if n > 1 else field.one
    return order.map_table(lambda a, i, j, _: field(a) * unit if i + j >= n else field(a))


def _rescale_residue_polynomial(polynomial: Element, power: Element, n: int) -> Element:
    """Return the polynomial whose roots are those of a polynomial in xⁿ divided by c, where cⁿ = power."""
    if n == 1:
        return polynomial
    terms = polynomial.coefficients_in(power.tower.names[0])
    return sum(((c * power ** (k // n)).left_shift(k) for k, c in terms.items()), power.tower.zero)


def _residue_divisors(groups: list[PoleGroup]) -> Iterator[list[tuple[PoleGroup, int]]]:
    """Yield the divisors that must be torsion, one for each element of a Q-basis of the groups' mean residues.

    Each is a list of (group, multiplicity) pairs, made effective and primitive by adding complete fibres.
    """
    means = [group.factor[group.factor.degree() - 1] / group.factor.degree() for group in groups]
    denominator = common_denominator(means, means[0].tower)
    terms = [(mean * denominator).num.to_dict() for mean in means]
    if not (monomials := sorted({monomial for term in terms for monomial in term})):
        return
    echelon, rank = fmpq_mat([[term.get(monomial, 0) for term in terms] for monomial in monomials]).rref()
    for row in echelon.tolist()[:rank]:
        row_denominator = lcm(*(int(a.q) for a in row))
        options = []
        for sign in (1, -1):
            multiplicities = [int((sign * a * row_denominator).p) for a in row]
            shifted = [
                k - min(j for other, j in zip(groups, multiplicities) if other.fibre is group.fibre)
                for group, k in zip(groups, multiplicities)
            ]
            options.append([(group, k // gcd(*shifted)) for group, k in zip(groups, shifted) if k])
        if smaller := min(options, key=lambda option: sum(k * group.factor.degree() for group, k in option)):
            yield smaller


def _pole_divisor(order: Order[Element], group: PoleGroup) -> Divisor[Element]:
    """Return the divisor of a group of poles: where its prime, and its factor at the residue function, both vanish."""
    field = group.factor.tower
    prime, residue = field(group.fibre.prime), [field(a) for a in group.fibre.residue]
    polynomial = group.factor**group.multiplicity
    value = order.basis[0]
    for k in range(polynomial.degree() - 1, -1, -1):
        value = [a % prime for a in order.multiply(value, residue)]
        value[0] += polynomial[k]
    return Divisor.from_generators(order, [[prime * a for a in order.basis[0]], value])


def _lowest_vanishing_functions(order: Order[Element], groups: list[PoleGroup]) -> list[tuple[Vector, int]]:
    """Return the functions of least height that vanish on one group of poles, or on two, the shortest first.

    Each comes as (coordinates, k), where k is 2 if it vanishes twice on one group, and otherwise 1. They have other
    zeros too, but those may cancel in a sum over conjugates. Functions of x alone are left out.
    """
    ideals = [_pole_divisor(order, group) for group in groups]
    degrees = order.degrees
    pairs = [(a * b, 2 if a is b else 1) for a, b in combinations_with_replacement(ideals, 2)]
    rows = [
        (u, k)
        for ideal, k in [(ideal, 1) for ideal in ideals] + pairs
        for u in ideal.rows
        if any(u[1:]) and height(u, degrees)[0] == height(ideal.rows[0], degrees)[0]
    ]
    return sorted(rows, key=lambda pair: sum(len(a.num) for a in pair[0]))


def _eliminate_root(log: Logarithm) -> Logarithm:
    """Return Σ c·γ·log(a + b·γᵏ) without its sum over ROOT_NAME if that only scales a, b and γ; else unchanged."""
    k, tower = max(log.argument), log.field.tower
    if not (log.radical and log.root_names and len(log.argument) == 2 and gcd(k, log.radical.n) == 1):
        return log
    n, radicand, _ = log.radical
    a, b = log.argument[0], log.argument[k]
    p, q = (side.monomials()[0][1].leading_coefficient() for side in (a, b))
    j = pow(k, -1, n)
    rescaled = (a / p, b / q, radicand**k * (q / p) ** n)
    if any(element.involves(ROOT_NAME) for element in rescaled):
        return log
    coefficient = tower(trace_of_quotient(log.coefficient * p**j, q**j * radicand ** (j * k // n), log.root_names))
    a, b, radicand = map(tower, rescaled)
    return replace(log, coefficient=coefficient, argument={0: a, 1: b}, radical=Radical(n, radicand, j))


def _logarithms_of_function(
    curve: Curve | CyclicCurve, field: Tower, power: Element, functions: list[tuple[Vector, int]], multiple: int
) -> list[list[Logarithm]]:
    """Return the candidates β·log(Π uᵏ), for each β of a basis of `field` over K, as lists of one logarithm per u.

    `functions` has the pairs (coordinates of u, k). On yⁿ = P they are on the curve of y/γ, where γⁿ = power.
    """
    n, tower = curve.symmetry_order, curve.field.tower.with_base(field)
    radical = Radical(n, tower(power), 1) if n > 1 else None

    def argument(u: Vector) -> SparsePolynomial:
        """Return the function with the coordinates u as a logarithm's argument, cleared of denominators.

        On yⁿ = P the function is Σ u[j]·w[j]/γʲ, and a power of γ makes it a polynomial in γ.
        """
        terms = [tower(a) * tower(w) for a, w in zip(u, curve.basis)]
        if not radical:
            return {0: sum(terms, tower.zero).numerator()}
        last = max(j for j, a in enumerate(u) if a)
        denominator = common_denominator(terms, tower)
        return {last - j: term * denominator for j, term in enumerate(terms) if term}

    arguments = [(argument(u), k) for u, k in functions]
    field_basis = [tower.one]
    if ROOT_NAME in field.names:
        field_basis = [tower[ROOT_NAME] ** i for i in range(field.generators[ROOT_NAME].degree)]
    return [
        [Logarithm(curve.field, beta * k, u, curve.field.tower.one, radical, multiple) for u, k in arguments]
        for beta in field_basis
    ]


def _solve_log_coefficients(
    curve: Curve | CyclicCurve, function: Element, candidates: list[list[Logarithm]]
) -> list[Logarithm] | None:
    """Solve function = Σ β·candidate′ + holomorphic, modulo K(x), for β in K; return Σ β·candidate, or None."""
    tower, base = curve.field.tower, curve.field.base
    columns = [sum((log.derivative for log in logs), tower.zero) for logs in candidates]
    columns += [*curve.holomorphic_basis(), function]
    if curve.symmetry_order == 1:
        origin = dict.fromkeys(tower.function_names, tower.zero)
        columns = [column - column.substitute(origin, tower) for column in columns]
    relations = linear_relations(kronecker_substitution(columns, base), len(columns))
    relation = next((r for r in relations if r.degree() == len(columns) - 1), None)
    if relation is None:
        return None
    solution: list[Logarithm] = []
    for index, logs in enumerate(candidates):
        if not relation[index]:
            continue
        for log in logs:
            coefficient = -log.coefficient * log.coefficient.tower(relation[index])
            if like_terms := [other for other in solution if other.argument is log.argument]:
                solution = [other for other in solution if other is not like_terms[0]]
                coefficient += like_terms[0].coefficient
            solution.append(replace(log, coefficient=coefficient))
    return [log for log in solution if log.coefficient]
