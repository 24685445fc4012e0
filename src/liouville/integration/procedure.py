"""The decision on one curve: Hermite reduction, Günther's logarithms, the Cartier test, and then the complete case."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from math import gcd, lcm

from .. import integration
from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..algebra.factoring import lowest_terms
from ..algebra.polynomials import primitive_part
from ..curves.cartier import cartier_obstruction
from ..curves.curve import Curve, CyclicCurve, Differential
from .gunther import two_term_logarithm
from .integral import (
    AlgebraicPart,
    FirstKind,
    Integral,
    Logarithm,
    NotTorsion,
    PoleResidues,
    ReductionSummary,
    Remainder,
    SecondKind,
    count_argument_terms,
)
from .reduction import Reduction, hermite_reduce, hermite_reduce_coordinates
from .residues import Pole, poles_with_residues, rational_residue_ratio, residue_at_one_root, residue_family

NumeratorTerms = list[tuple[Element, Element]]  # a numerator Σ constant·polynomial, as (constant, polynomial) pairs


def integrate_cyclic(curve: CyclicCurve, coefficient: Element, scale: Element) -> Integral:
    """Integrate scale·coefficient·y·dx on yⁿ = P, for a coefficient in K(x) and a locally constant scale.

    What is not elementary is returned as remainders, each with its obstruction.
    """
    reduction = _reduce_on_cyclic_curve(curve, coefficient)
    n = curve.symmetry_order
    algebraic: list[AlgebraicPart] = []
    if fractions := [vector[0] for vector in reduction.exact]:
        algebraic.append(AlgebraicPart(curve.y * scale, fractions, coefficient, curve.branch_primes, n == 1))
    numerator = reduction.numerators[0]
    poles = poles_with_residues(curve, reduction) if numerator else []
    residues: PoleResidues = [
        (None if pole.at_infinity else pole.locus, pole.residue_power_factors(n)) for pole in poles
    ]
    summary = ReductionSummary(
        curve, scale, coefficient, algebraic, numerator, reduction.denominator, reduction.is_second_kind, residues
    )
    integral = _integrate_reduced(curve, reduction, poles, scale) if numerator else Integral()
    return integral.with_reduction(summary)


def _integrate_reduced(curve: CyclicCurve, reduction: Reduction, poles: list[Pole], scale: Element) -> Integral:
    """Integrate `scale` times the remainder of a reduction, which has these poles; term by term if that is simpler."""
    if curve.symmetry_order == 1:
        return Integral([], [_rational_logarithm(curve.field, pole, scale) for pole in poles])
    terms = _split_by_character(curve, reduction) if any(pole.value_count > 1 for pole in poles) else []
    if not terms:
        logs, remaining_poles = _gunther_logarithms(curve, poles, scale)
        if remaining_poles:
            terms = _split_by_character(curve, reduction) or _split_by_parameter(curve, reduction)
        if not terms:
            return Integral([], logs) + _integrate_remaining_poles(curve, reduction, logs, remaining_poles, scale)
    total = Integral()
    for c, numerator in terms:
        total += integrate_cyclic(curve, numerator / reduction.denominator, scale * c)
    return replace(total, logarithms=_merge_logarithms(total.logarithms, scale))


def _merge_logarithms(logs: list[Logarithm], scale: Element) -> list[Logarithm]:
    """Rewrite logarithms whose scales are constant multiples of `scale` to have that scale, and add like terms."""
    by_argument: dict[str, Logarithm] = {}
    for log in logs:
        tower = log.coefficient.tower
        key = f"{log.argument} {log.radical} {tower.moduli}"
        coefficient = log.coefficient * tower(log.scale / scale)
        if key in by_argument:
            coefficient += tower(by_argument[key].coefficient)
        by_argument[key] = replace(log, coefficient=coefficient, scale=scale)
    return [log for log in by_argument.values() if log.coefficient]


def _split_by_character(curve: CyclicCurve, reduction: Reduction) -> NumeratorTerms:
    """Split the remainder's numerator by its exponents modulo k, if x → ζ·x with ζᵏ = 1 keeps the curve and poles.

    Return [] unless that gives several terms. Each term is a combination of images of the differential, so that is
    elementary exactly when they all are. They have simpler residues, and some may be elementary when the sum is not.
    """
    exponent_lists = map(_exponents_of_x, (curve.radicand, reduction.denominator))
    k = gcd(*(power - min(powers) for powers in exponent_lists for power in powers))
    if k < 2 or len({power % k for power in _exponents_of_x(reduction.numerators[0])}) == 1:
        return []
    terms: dict[int, Element] = {}
    for power, c in reduction.numerators[0].coefficients_in("x").items():
        terms[power % k] = c.left_shift(power) + terms.get(power % k, 0)
    return [(curve.field.tower.one, term) for term in terms.values()]


def _split_by_parameter(curve: CyclicCurve, reduction: Reduction) -> NumeratorTerms:
    """Split the remainder's numerator by the powers of a parameter that occurs nowhere else; [] if there is none.

    The terms' residues are independent over Q, so each term is decided alone. A remainder of the second kind gives [].
    """
    if reduction.is_second_kind:
        return []
    numerator, tower = reduction.numerators[0], curve.field.base
    for name in tower.parameters:
        others = [curve.radicand, reduction.denominator, numerator.denominator()]
        others += [Element(tower, modulus, tower.poly_one) for modulus in tower.moduli]
        if any(other.involves(name) for other in others):
            continue
        terms = numerator.coefficients_in(name)
        if max(terms) > 0:
            return [(curve.field.tower[name] ** k, c) for k, c in terms.items()]
    return []


def _exponents_of_x(polynomial: Element) -> list[int]:
    """Return the exponent of x in each term of a polynomial in K[x]."""
    return [int(powers[0]) for powers in polynomial.num.monoms()]


def _integrate_remaining_poles(
    curve: CyclicCurve, reduction: Reduction, logs: list[Logarithm], poles: list[Pole], scale: Element
) -> Integral:
    """Integrate `scale` times a reduction's remainder, minus the derivatives of `logs`, which leave these `poles`."""
    if not curve.genus and not poles:
        return Integral()
    y = curve.y * scale
    remainder = y * curve.field.tower(reduction.numerators[0] / reduction.denominator)
    for log in logs:
        remainder -= log.derivative
    if not remainder:
        return Integral()
    if reduction.is_second_kind or not poles:
        obstruction = SecondKind() if reduction.is_second_kind else FirstKind()
        return Integral(remainders=[Remainder(remainder, curve.genus, obstruction)])
    if logs:
        reduction = _reduce_on_cyclic_curve(curve, curve.field.base(remainder / y))
    numerator = reduction.numerators[0]
    numerators = [numerator if j == 1 else numerator.tower.zero for j in range(curve.symmetry_order)]
    polar_primes = [pole.locus for pole in poles if not pole.at_infinity]
    form = Differential(numerators, reduction.primes, polar_primes, any(pole.at_infinity for pole in poles))
    return _integrate_third_kind(curve, form, remainder, scale)


def integrate_general(curve: Curve, integrand: Element) -> Integral:
    """Integrate integrand·dx on any curve. What is not elementary is returned as a remainder with its obstruction."""
    reduction = hermite_reduce_coordinates(curve.connection, curve.coordinates(integrand))
    remainder = curve.from_coordinates([a / reduction.denominator for a in reduction.numerators])
    one = curve.field.tower.one
    summary = ReductionSummary(
        curve, one, integrand, reduction.algebraic_parts(curve.basis), remainder, one, reduction.is_second_kind, []
    )
    if not remainder:
        return Integral().with_reduction(summary)
    if reduction.is_second_kind:
        return Integral(remainders=[Remainder(remainder, curve.genus, SecondKind())]).with_reduction(summary)
    order, numerators = curve.order, reduction.numerators
    traces = [order.trace(order.multiply(numerators, w)) for w in order.basis]
    # A differential is regular over a point exactly when its traces against the integral basis are.
    polar_primes = [prime for prime in reduction.primes if any(trace % prime for trace in traces)]
    size = reduction.denominator.degree()
    at_infinity = any(trace and trace.degree() - size > degree - 2 for trace, degree in zip(traces, order.degrees))
    if not polar_primes and not at_infinity:
        return Integral(remainders=[Remainder(remainder, curve.genus, FirstKind())]).with_reduction(summary)
    poles: PoleResidues = [(prime, []) for prime in polar_primes]
    if at_infinity:
        poles.append((None, []))
    form = Differential(numerators, reduction.primes, polar_primes, at_infinity)
    return _integrate_third_kind(curve, form, remainder, one).with_reduction(summary._replace(poles=poles))


def hermite_reduce_on_curve(curve: Curve | CyclicCurve, function: Element) -> tuple[list[AlgebraicPart], Element]:
    """Return (algebraic parts, remainder), with f = (Σ algebraic parts)′ + remainder, by Hermite reduction.

    On a general curve f is `function`; on yⁿ = P it is function·y.
    """
    if isinstance(curve, Curve):
        reduction = hermite_reduce_coordinates(curve.connection, curve.coordinates(function))
        remainder = curve.from_coordinates([a / reduction.denominator for a in reduction.numerators])
        return reduction.algebraic_parts(curve.basis), remainder
    reduction = _reduce_on_cyclic_curve(curve, function)
    exact = [
        replace(part, integrand=function, branch_primes=curve.branch_primes)
        for part in reduction.algebraic_parts([curve.y])
    ]
    return exact, curve.y * curve.field.tower(reduction.numerators[0] / reduction.denominator)


def _reduce_on_cyclic_curve(curve: CyclicCurve, coefficient: Element) -> Reduction:
    """Return the Hermite reduction of coefficient·y·dx on yⁿ = P, for a coefficient in K(x)."""
    numerator, poles = lowest_terms(coefficient)
    return hermite_reduce(curve.connection, [numerator], poles)


def _rational_logarithm(field: FunctionField, pole: Pole, scale: Element) -> Logarithm:
    """Return scale·Σ residue·log(factor) over one pole of a rational function (Rothstein 1976, Trager 1976)."""
    if pole.residue_power.degree() == 0:
        return Logarithm(field, pole.residue_power, {0: pole.locus}, scale)
    family = residue_family([(pole, 1)], 1)
    return Logarithm(field, family.residue_power, {0: primitive_part(family.poles[0][0].locus)}, scale)


def _gunther_logarithms(curve: CyclicCurve, poles: list[Pole], scale: Element) -> tuple[list[Logarithm], list[Pole]]:
    """Return (logarithms that account for some of the poles, the other poles), by Günther's method.

    Poles with equal residues are tried together, and failing that all whose residues have rational ratios.
    In genus 0 one point alone always has a logarithm.
    """
    families: list[dict[int | Fraction, list[Pole]]] = []
    for pole in poles:
        for family in families:
            if (q := rational_residue_ratio(family[1][0], pole, curve.symmetry_order)) is not None:
                family.setdefault(q, []).append(pole)
                break
        else:
            families.append({1: [pole]})

    def logarithm_for_family(family: dict[int | Fraction, list[Pole]]) -> Logarithm | None:
        """Return one logarithm for all poles of a family {ratio of residues: poles}, or None if none is found."""
        denominator = lcm(*[q.denominator for q in family])
        multiples = [(pole, int(q * denominator)) for q, members in family.items() for pole in members]
        return two_term_logarithm(curve, residue_family(multiples, curve.symmetry_order), scale)

    logs, remaining_poles = [], []
    for family in families:
        separate = [(members, logarithm_for_family({1: members})) for members in family.values()]
        failed = [pole for members, log in separate if log is None for pole in members]
        separate_logs = [log for _, log in separate if log]
        is_worth_joining = failed or all(log.multiple > 2 for log in separate_logs)
        joint_log = logarithm_for_family(family) if is_worth_joining and curve.genus and len(family) > 1 else None
        if joint_log and (failed or count_argument_terms([joint_log]) < count_argument_terms(separate_logs)):
            logs.append(joint_log)
            continue
        logs += separate_logs
        for pole in failed:
            if not curve.genus and (log := two_term_logarithm(curve, residue_at_one_root(pole), scale)):
                logs.append(log)
            else:
                remaining_poles.append(pole)
    return logs, remaining_poles


def _integrate_third_kind(
    curve: Curve | CyclicCurve, form: Differential, function: Element, scale: Element
) -> Integral:
    """Integrate function·dx, which is `scale` times a `form` with simple poles, or prove that it is not elementary."""
    field = curve.field
    if curve.genus and (obstruction := cartier_obstruction(curve, form)):
        return Integral(remainders=[Remainder(function, curve.genus, obstruction)])
    logs = integration.complete.logarithmic_part(curve, form, function / scale, scale)
    if isinstance(logs, NotTorsion):
        return Integral(remainders=[Remainder(function, curve.genus, logs)])
    for log in logs:
        function -= log.derivative
    integral = Integral([], logs)
    # What is left is holomorphic, and so without trace, up to a rational function.
    if isinstance(curve, Curve) and (rational := curve.order.trace(curve.coordinates(function)) / len(curve.order)):
        integral += integrate_cyclic(projective_line(field), rational, scale)
        function -= field.tower(rational)
    return integral + Integral(remainders=[Remainder(function, curve.genus, FirstKind())] if function else [])


def projective_line(field: FunctionField) -> CyclicCurve:
    """Return the x-line, as the cyclic curve y = 1 with n = 1, on which rational functions are integrated."""
    return CyclicCurve(field, field.tower.one, 1, field.base.one, [])
