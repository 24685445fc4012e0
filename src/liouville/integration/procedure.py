"""The decision on one curve: reduce, take the usual logarithms, try to refute, and then the complete case."""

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

NumeratorTerms = list[tuple[Element, Element]]  # constants, and the numerators that they multiply


def integrate_cyclic(curve: CyclicCurve, coefficient: Element, scale: Element) -> Integral:
    """Decide scale·coefficient·y·dx, for a coefficient in K(x) and a locally constant scale."""
    reduction = _reduce_on_cyclic_curve(curve, coefficient)
    pieces = [vector[0] for vector in reduction.exact]
    algebraic = (
        [AlgebraicPart(curve.y * scale, pieces, coefficient, curve.branch_primes, curve.symmetry_order == 1)]
        if pieces
        else []
    )
    top = reduction.numerators[0]
    found = poles_with_residues(curve, reduction) if top else []
    places: PoleResidues = [
        (None if pole.at_infinity else pole.locus, pole.residue_power_factors(curve.symmetry_order)) for pole in found
    ]
    start = ReductionSummary(
        curve, scale, coefficient, algebraic, top, reduction.denominator, reduction.is_second_kind, places
    )
    return (_integrate_reduced(curve, reduction, found, scale) if top else Integral()).with_reduction(start)


def _integrate_reduced(curve: CyclicCurve, reduction: Reduction, found: list[Pole], scale: Element) -> Integral:
    """Decide a reduced differential with these poles, in parts if it has any that are simpler."""
    if curve.symmetry_order == 1:
        return Integral([], [_rational_logarithm(curve.field, pole, scale) for pole in found])
    parts = _split_by_character(curve, reduction) if any(pole.value_count > 1 for pole in found) else []
    if not parts:
        logs, left = _gunther_logarithms(curve, found, scale)
        parts = (_split_by_character(curve, reduction) or _split_by_parameter(curve, reduction)) if left else []
        if not parts:
            return Integral([], logs) + _integrate_remaining_poles(curve, reduction, logs, left, scale)
    total = Integral()
    for c, top in parts:
        total += integrate_cyclic(curve, top / reduction.denominator, scale * c)
    return replace(total, logarithms=_merge_logarithms(total.logarithms, scale))


def _merge_logarithms(logs: list[Logarithm], scale: Element) -> list[Logarithm]:
    """With constant multiples of the scale taken into the weights, and with one term for each argument."""
    found: dict[str, Logarithm] = {}
    for log in logs:
        tower = log.coefficient.tower
        key, weight = f"{log.argument} {log.radical} {tower.moduli}", log.coefficient * tower(log.scale / scale)
        found[key] = replace(
            log, coefficient=weight + tower(found[key].coefficient) if key in found else weight, scale=scale
        )
    return [log for log in found.values() if log.coefficient]


def _split_by_character(curve: CyclicCurve, reduction: Reduction) -> NumeratorTerms:
    """If x → ζ·x maps the curve and the poles to themselves, the numerator's parts by character, if it has several.

    Each part is a combination of images of the whole, so the whole is elementary exactly when they all are. They
    have simpler residues, and some may be elementary when the whole is not.
    """
    k = gcd(
        *(
            power - min(powers)
            for powers in map(_exponents_of_x, (curve.radicand, reduction.denominator))
            for power in powers
        )
    )
    if k < 2 or len({power % k for power in _exponents_of_x(reduction.numerators[0])}) == 1:
        return []
    parts: dict[int, Element] = {}
    for power, c in reduction.numerators[0].coefficients_in("x").items():
        parts[power % k] = c.left_shift(power) + parts.get(power % k, 0)
    return [(curve.field.tower.one, part) for part in parts.values()]


def _split_by_parameter(curve: CyclicCurve, reduction: Reduction) -> NumeratorTerms:
    """The numerator by powers of a parameter on which nothing else depends, if there is one.

    The residues' parts are independent over Q, so each part is decided alone.
    """
    numerator, tower = reduction.numerators[0], curve.field.base
    for name in tower.parameters if not reduction.is_second_kind else ():
        others = [curve.radicand, reduction.denominator, numerator.denominator()]
        others += [Element(tower, modulus, tower.poly_one) for modulus in tower.moduli]
        if not any(other.involves(name) for other in others) and max(terms := numerator.coefficients_in(name)):
            return [(curve.field.tower[name] ** k, c) for k, c in terms.items()]
    return []


def _exponents_of_x(polynomial: Element) -> list[int]:
    return [int(powers[0]) for powers in polynomial.num.monoms()]


def _integrate_remaining_poles(
    curve: CyclicCurve, reduction: Reduction, logs: list[Logarithm], left: list[Pole], scale: Element
) -> Integral:
    """Decide what the usual logarithms leave of a reduced differential."""
    if not curve.genus and not left:
        return Integral()
    y = curve.y * scale
    rest = y * curve.field.tower(reduction.numerators[0] / reduction.denominator)
    for log in logs:
        rest -= log.derivative
    if not rest:
        return Integral()
    if reduction.is_second_kind or not left:
        obstruction = SecondKind() if reduction.is_second_kind else FirstKind()
        return Integral(remainders=[Remainder(rest, curve.genus, obstruction)])
    if logs:
        reduction = _reduce_on_cyclic_curve(curve, curve.field.base(rest / y))
    numerators = [reduction.numerators[0] * int(j == 1) for j in range(curve.symmetry_order)]
    polar = [pole.locus for pole in left if not pole.at_infinity]
    form = Differential(numerators, reduction.primes, polar, any(pole.at_infinity for pole in left))
    return _integrate_third_kind(curve, form, rest, scale)


def integrate_general(curve: Curve, integrand: Element) -> Integral:
    """Decide integrand·dx on any curve."""
    reduction = hermite_reduce_coordinates(curve.connection, curve.coordinates(integrand))
    rest, one = curve.from_coordinates([a / reduction.denominator for a in reduction.numerators]), curve.field.tower.one
    start = ReductionSummary(
        curve, one, integrand, reduction.algebraic_parts(curve.basis), rest, one, reduction.is_second_kind, []
    )
    if not rest:
        return Integral().with_reduction(start)
    if reduction.is_second_kind:
        return Integral(remainders=[Remainder(rest, curve.genus, SecondKind())]).with_reduction(start)
    order, numerators = curve.order, reduction.numerators
    traces = [order.trace(order.multiply(numerators, w)) for w in order.basis]
    # A differential is regular over a point exactly when its traces against the integral basis are.
    polar = [prime for prime in reduction.primes if any(trace % prime for trace in traces)]
    size = reduction.denominator.degree()
    at_infinity = any(trace and trace.degree() - size > degree - 2 for trace, degree in zip(traces, order.degrees))
    if not polar and not at_infinity:
        return Integral(remainders=[Remainder(rest, curve.genus, FirstKind())]).with_reduction(start)
    start = start._replace(poles=[(prime, []) for prime in (*polar, *[None] * at_infinity)])
    return _integrate_third_kind(
        curve, Differential(numerators, reduction.primes, polar, at_infinity), rest, one
    ).with_reduction(start)


def hermite_reduce_on_curve(curve: Curve | CyclicCurve, function: Element) -> tuple[list[AlgebraicPart], Element]:
    """The algebraic parts of an integral, and the remainder. On yⁿ = P, the function is the coefficient of y."""
    if isinstance(curve, Curve):
        reduction = hermite_reduce_coordinates(curve.connection, curve.coordinates(function))
        rest = curve.from_coordinates([a / reduction.denominator for a in reduction.numerators])
        return reduction.algebraic_parts(curve.basis), rest
    reduction = _reduce_on_cyclic_curve(curve, function)
    exact = [
        replace(part, integrand=function, branch_primes=curve.branch_primes)
        for part in reduction.algebraic_parts([curve.y])
    ]
    return exact, curve.y * curve.field.tower(reduction.numerators[0] / reduction.denominator)


def _reduce_on_cyclic_curve(curve: CyclicCurve, coefficient: Element) -> Reduction:
    numerator, poles = lowest_terms(coefficient)
    return hermite_reduce(curve.connection, [numerator], poles)


def _rational_logarithm(field: FunctionField, pole: Pole, scale: Element) -> Logarithm:
    """On the line: the sum of residue·log(factor) over a pole's roots (Rothstein 1976, Trager 1976)."""
    if pole.residue_power.degree() == 0:
        return Logarithm(field, pole.residue_power, {0: pole.locus}, scale)
    found = residue_family([(pole, 1)], 1)
    return Logarithm(field, found.residue_power, {0: primitive_part(found.poles[0][0].locus)}, scale)


def _gunther_logarithms(curve: CyclicCurve, found: list[Pole], scale: Element) -> tuple[list[Logarithm], list[Pole]]:
    """Günther's logarithms, and the poles that they leave.

    Poles with equal residues are tried together, and failing that all whose residues have rational ratios.
    In genus 0 one point alone always has a logarithm.
    """
    families: list[dict[int | Fraction, list[Pole]]] = []
    for pole in found:
        for family in families:
            if (q := rational_residue_ratio(family[1][0], pole, curve.symmetry_order)) is not None:
                family.setdefault(q, []).append(pole)
                break
        else:
            families.append({1: [pole]})

    def logarithm_for_family(family: dict[int | Fraction, list[Pole]]) -> Logarithm | None:
        below = lcm(*[q.denominator for q in family])
        weighted = [(pole, int(q * below)) for q, members in family.items() for pole in members]
        return two_term_logarithm(curve, residue_family(weighted, curve.symmetry_order), scale)

    logs, left = [], []
    for family in families:
        apart = [(members, logarithm_for_family({1: members})) for members in family.values()]
        failed = [pole for members, log in apart if log is None for pole in members]
        is_stretched = failed or all(log and log.multiple > 2 for _, log in apart)
        together = logarithm_for_family(family) if is_stretched and curve.genus and len(family) > 1 else None
        if together and (
            failed or count_argument_terms([together]) < count_argument_terms([log for _, log in apart if log])
        ):
            logs.append(together)
            continue
        logs += [log for _, log in apart if log]
        for pole in failed:
            if not curve.genus and (log := two_term_logarithm(curve, residue_at_one_root(pole), scale)):
                logs.append(log)
            else:
                left.append(pole)
    return logs, left


def _integrate_third_kind(curve: Curve | CyclicCurve, form: Differential, rest: Element, scale: Element) -> Integral:
    """Decide rest·dx, which is `scale` times a form with simple poles."""
    field = curve.field
    if curve.genus and (refutation := cartier_obstruction(curve, form)):
        return Integral(remainders=[Remainder(rest, curve.genus, refutation)])
    logs = integration.complete.logarithmic_part(curve, form, rest / scale, scale)
    if isinstance(logs, NotTorsion):
        return Integral(remainders=[Remainder(rest, curve.genus, logs)])
    for log in logs:
        rest -= log.derivative
    integral = Integral([], logs)
    # What is left is holomorphic, and so without trace, but for a rational function.
    if isinstance(curve, Curve) and (rational := curve.order.trace(curve.coordinates(rest)) / len(curve.order)):
        integral += integrate_cyclic(projective_line(field), rational, scale)
        rest -= field.tower(rational)
    return integral + Integral(remainders=[Remainder(rest, curve.genus, FirstKind())] if rest else [])


def projective_line(field: FunctionField) -> CyclicCurve:
    """The curve of the rational functions."""
    return CyclicCurve(field, field.tower.one, 1, field.base.one, [])
