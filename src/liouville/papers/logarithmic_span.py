"""Which combinations of some differentials with simple poles have the residues of a sum of logarithms.

They form a vector space. Testing members finds a subspace, and that is the entire space as soon as at most one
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

# The search tries at most MAX_TRIALS differentials, each with multiples up to MAX_MULTIPLE at up to MAX_POINTS poles.
MAX_MULTIPLE, MAX_POINTS, MAX_TRIALS = 5, 3, 300


class LogarithmicSpan(NamedTuple):
    """A `basis` of derivatives of sums of logarithms, found for some functions.

    With `is_complete`, it spans every combination of those functions that has an elementary integral.
    """

    basis: list[Element]
    is_complete: bool


def reduce_modulo_span(function: Element, basis: list[Element]) -> Element:
    """Return a polynomial that is linear in the function, and 0 exactly when that is in the K-span of the basis."""
    *rows, last = kronecker_substitution([*basis, function], function.tower.base())
    pivots: list[Element] = []
    for row in (*rows, last):
        for pivot in pivots:
            row -= pivot * row[pivot.degree()]
        if row:
            pivots.append(row.monic())
    return row  # the function's own, which is reduced last


def logarithmic_span(differential: CurveDifferential, functions: list[Element]) -> LogarithmicSpan:
    """Seek the logarithmic differentials in the span of some functions, modulo holomorphic ones. It may miss some.

    `differential` gives the curve, and the poles at which further logarithms are sought.
    """
    holomorphic = differential.curve.holomorphic_basis()
    span: list[Element] = []

    def add_if_logarithmic(function: Element) -> bool:
        """Extend the span, and return True, if a function outside it has the residues of a sum of logarithms."""
        if not reduce_modulo_span(function, span + holomorphic):
            return False
        logs = replace(differential, function=function).logarithms()
        if isinstance(logs, NotTorsion):
            return False
        span.append(differential.traceless(sum((log.derivative for log in logs), function.tower.zero)))
        return True

    def is_complete() -> bool:
        """Whether the functions have at most one dimension outside the span and the holomorphic differentials."""
        columns = kronecker_substitution(span + holomorphic + functions, differential.curve.field.base)
        return len(functions) - len(list(linear_relations(columns, len(columns)))) <= 1

    for function in functions:
        add_if_logarithmic(function)
    if is_complete():
        return LogarithmicSpan(span, True)
    if isinstance(differential.curve, CyclicCurve):
        for trial in islice(_trial_differentials(differential, differential.curve), MAX_TRIALS):
            if add_if_logarithmic(trial) and is_complete():
                return LogarithmicSpan(span, True)
    return LogarithmicSpan(span, False)


def _trial_differentials(differential: CurveDifferential, curve: CyclicCurve) -> Iterator[Element]:
    """Yield functions f for which f·dx may be logarithmic, with simple poles among those of a differential.

    First come those with poles over one prime, and then those whose residues are in small integer ratios.
    """
    tower, base, n = curve.field.tower, curve.field.base, curve.symmetry_order
    dual, remainder = curve.y / tower(curve.connection.denominator), differential.remainder_form
    groups = [[dual * tower(base.x**j / prime) for j in range(prime.degree())] for prime in remainder.polar_primes]
    if remainder.has_pole_at_infinity:
        groups.append([dual * tower.x ** len(curve.holomorphic_basis())])
    yield from chain(*groups)

    poles = [poles_with_residues(curve, replace(differential, function=group[0]).reduction)[0] for group in groups]
    residue_powers = [polynomials.product_of_powers(pole.residue_power_factors(n), base) for pole in poles]
    targets = [power for pole, power in zip(poles, residue_powers) if pole.locus.degree() == 1]
    for target in [*targets, base.one]:
        units = []  # for each pole that has one, a function whose residues there are n-th roots of the target
        for pole, power, group in zip(poles, residue_powers, groups):
            if (z := _nth_root_modulo(target, power, pole.locus, n)) is not None:
                units.append(sum((tower(z[j]) * function for j, function in enumerate(group)), tower.zero))
        yield from _small_combinations(units)


def _nth_root_modulo(top: Element, bottom: Element, prime: Element, n: int) -> Element | None:
    """Return a polynomial z with zⁿ = top/bottom modulo a prime, or None if there is none."""
    base = prime.tower
    field, point = base.adjoin_constant(prime, ROOT_NAME)
    value = field(top) / bottom.substitute({base.names[0]: point}, field)
    linear_factors = [poly.monic() for poly, _ in factor(field.x**n - value) if poly.degree() == 1]
    if not linear_factors:
        return None
    root = -linear_factors[0][0]
    if field is base:
        return root
    generator_in_x = base.x * base.polynomial(base.project(field.generators[ROOT_NAME].scale))
    return root.substitute({ROOT_NAME: generator_in_x}, base)


def _small_combinations(functions: list[Element]) -> Iterator[Element]:
    """Yield combinations of a few functions with small coprime integer coefficients, up to sign, smallest first."""
    multiples = [k for k in range(-MAX_MULTIPLE, MAX_MULTIPLE + 1) if k]
    options = [
        (coefficients, chosen)
        for count in range(1, MAX_POINTS + 1)
        for coefficients in product(multiples, repeat=count)
        if coefficients[0] > 0 and gcd(*coefficients) == 1
        for chosen in combinations(functions, count)
    ]
    for coefficients, chosen in sorted(options, key=lambda option: sum(map(abs, option[0]))):
        yield sum((function * k for function, k in zip(chosen, coefficients)), chosen[0].tower.zero)
