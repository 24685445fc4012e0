"""Which combinations of some differentials with simple poles have the residues of a sum of logarithms.

They form a vector space. Testing members finds a part of it, and that part is the whole as soon as at most one
dimension is left over and a differential outside has failed the torsion test.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, combinations, islice, product
from math import gcd
from typing import NamedTuple

from ..algebra import polynomials
from ..algebra.element import Element
from ..algebra.factoring import factor
from ..algebra.linear import kronecker_substitution
from ..algebra.polynomials import linear_relations
from ..curves.curve import CyclicCurve
from ..integration.integral import ROOT_NAME, NotTorsion
from ..integration.residues import poles_with_residues
from .three_kinds import CurveDifferential

MAX_MULTIPLE, MAX_POINTS, MAX_TRIALS = 5, 3, 300


class LogarithmicSpan(NamedTuple):
    """Derivatives of sums of logarithms. If it is whole, it holds every elementary combination of the functions."""

    basis: list[Element]
    is_complete: bool


def reduce_modulo_span(function: Element, basis: list[Element]) -> Element:
    """A polynomial that is linear in the function, and 0 exactly when it is in the span of the basis over K."""
    *rows, last = kronecker_substitution([*basis, function], function.tower.base())
    pivots: list[Element] = []
    for row in (*rows, last):
        for pivot in pivots:
            row -= pivot * row[pivot.degree()]
        if row:
            pivots.append(row.monic())
    return row


def logarithmic_span(piece: CurveDifferential, functions: list[Element]) -> LogarithmicSpan:
    """The part of the functions' span that is found to be logarithmic, modulo holomorphic differentials."""
    holomorphic = piece.curve.holomorphic_basis()
    span: list[Element] = []

    def add_if_logarithmic(function: Element) -> bool:
        if not reduce_modulo_span(function, span + holomorphic):
            return False
        if isinstance(logs := replace(piece, function=function).logarithms(), NotTorsion):
            return False
        span.append(piece.traceless(sum((log.derivative for log in logs), function.tower.zero)))
        return True

    def is_complete() -> bool:
        columns = kronecker_substitution(span + holomorphic + functions, piece.curve.field.base)
        return len(functions) - len(list(linear_relations(columns, len(columns)))) <= 1

    for function in functions:
        add_if_logarithmic(function)
    if is_complete():
        return LogarithmicSpan(span, True)
    if isinstance(piece.curve, CyclicCurve):
        for trial in islice(_trial_differentials(piece, piece.curve), MAX_TRIALS):
            if add_if_logarithmic(trial) and is_complete():
                return LogarithmicSpan(span, True)
    return LogarithmicSpan(span, False)


def _trial_differentials(piece: CurveDifferential, curve: CyclicCurve) -> Iterator[Element]:
    """The differentials with poles over one prime, and then those whose residues are in small whole ratios."""
    tower, base, n = curve.field.tower, curve.field.base, curve.symmetry_order
    dual = curve.y / tower(curve.connection.denominator)
    groups = [
        [dual * tower(base.x**j / prime) for j in range(prime.degree())] for prime in piece.remainder_form.polar_primes
    ]
    if piece.remainder_form.has_pole_at_infinity:
        groups.append([dual * tower.x ** len(curve.holomorphic_basis())])
    yield from chain(*groups)

    found = [poles_with_residues(curve, replace(piece, function=group[0]).reduction)[0] for group in groups]
    powers = [polynomials.product_of_powers(pole.residue_power_factors(n), base) for pole in found]
    for power in [*(own for pole, own in zip(found, powers) if pole.locus.degree() == 1), base.one]:
        units = []
        for pole, own, group in zip(found, powers, groups):
            if (z := _nth_root_modulo(power, own, pole.locus, n)) is not None:
                units.append(sum((tower(z[j]) * function for j, function in enumerate(group)), tower.zero))
        yield from _small_combinations(units)


def _nth_root_modulo(top: Element, bottom: Element, prime: Element, n: int) -> Element | None:
    """A z with zⁿ = top/bottom modulo a prime, if there is one."""
    base = prime.tower
    field, point = base.adjoin_constant(prime, ROOT_NAME)
    value = field(top) / bottom.substitute({base.names[0]: point}, field)
    linear = [part.monic() for part, _ in factor(field.x**n - value) if part.degree() == 1]
    if not linear or field is base:
        return -linear[0][0] if linear else None
    return (-linear[0][0]).substitute(
        {ROOT_NAME: base.x * base.polynomial(base.project(field.generators[ROOT_NAME].scale))}, base
    )


def _small_combinations(units: list[Element]) -> Iterator[Element]:
    """Primitive whole combinations up to sign, the smallest first."""
    multiples = [k for k in range(-MAX_MULTIPLE, MAX_MULTIPLE + 1) if k]
    options = [
        (weights, chosen)
        for count in range(1, MAX_POINTS + 1)
        for weights in product(multiples, repeat=count)
        if weights[0] > 0 and gcd(*weights) == 1
        for chosen in combinations(units, count)
    ]
    for weights, chosen in sorted(options, key=lambda option: sum(map(abs, option[0]))):
        yield sum((unit * k for unit, k in zip(chosen, weights)), chosen[0].tower.zero)
