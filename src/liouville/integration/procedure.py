"""The decision on one curve: reduce, take the usual logarithms, try to refute, and then the complete case."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from math import gcd, lcm

from .. import integration
from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..algebra.factoring import lowest_terms
from ..algebra.polynomials import primitive
from ..curves.cartier import refute
from ..curves.curve import Curve, CyclicCurve, Differential
from .gunther import two_term_logarithm
from .integral import (
    Algebraic,
    FirstKind,
    Integral,
    Logarithm,
    NotTorsion,
    Poles,
    Reduced,
    Remainder,
    SecondKind,
    length,
)
from .reduction import Reduction, reduce, reduce_function
from .residues import Pole, poles, proportion, residue, single_point

Parts = list[tuple[Element, Element]]  # constants, and the numerators that they multiply


def integrate_cyclic(curve: CyclicCurve, coefficient: Element, scale: Element) -> Integral:
    """Decide scale·coefficient·y·dx, for a coefficient in K(x) and a locally constant scale."""
    reduction = _reduce(curve, coefficient)
    pieces = [vector[0] for vector in reduction.exact]
    algebraic = [Algebraic(curve.y * scale, pieces, coefficient, curve.branch, curve.symmetry == 1)] if pieces else []
    top = reduction.numerators[0]
    found = poles(curve, reduction) if top else []
    places: Poles = [(None if pole.at_infinity else pole.locus, pole.whole_power(curve.symmetry)) for pole in found]
    start = Reduced(curve, scale, coefficient, algebraic, top, reduction.denominator, reduction.second_kind, places)
    return (_after_reduction(curve, reduction, found, scale) if top else Integral()).after(start)


def _after_reduction(curve: CyclicCurve, reduction: Reduction, found: list[Pole], scale: Element) -> Integral:
    """Decide a reduced differential with these poles, in parts if it has any that are simpler."""
    if curve.symmetry == 1:
        return Integral([], [_rational_logarithm(curve.field, pole, scale) for pole in found])
    parts = _eigenforms(curve, reduction) if any(pole.values > 1 for pole in found) else []
    if not parts:
        logs, left = _usual_logarithms(curve, found, scale)
        parts = (_eigenforms(curve, reduction) or _by_parameters(curve, reduction)) if left else []
        if not parts:
            return Integral([], logs) + _after_logarithms(curve, reduction, logs, left, scale)
    total = Integral()
    for c, top in parts:
        total += integrate_cyclic(curve, top / reduction.denominator, scale * c)
    return replace(total, logarithms=_merged(total.logarithms, scale))


def _merged(logs: list[Logarithm], scale: Element) -> list[Logarithm]:
    """With constant multiples of the scale taken into the weights, and with one term for each argument."""
    found: dict[str, Logarithm] = {}
    for log in logs:
        tower = log.weight.tower
        key, weight = f"{log.argument} {log.radical} {tower.moduli}", log.weight * tower(log.scale / scale)
        found[key] = replace(log, weight=weight + tower(found[key].weight) if key in found else weight, scale=scale)
    return [log for log in found.values() if log.weight]


def _eigenforms(curve: CyclicCurve, reduction: Reduction) -> Parts:
    """If x → ζ·x maps the curve and the poles to themselves, the numerator's parts by character, if it has several.

    Each part is a combination of images of the whole, so the whole is elementary exactly when they all are. They
    have simpler residues, and some may be elementary when the whole is not.
    """
    k = gcd(
        *(
            power - min(powers)
            for powers in map(_exponents, (curve.radicand, reduction.denominator))
            for power in powers
        )
    )
    if k < 2 or len({power % k for power in _exponents(reduction.numerators[0])}) == 1:
        return []
    parts: dict[int, Element] = {}
    for power, c in reduction.numerators[0].terms("x").items():
        parts[power % k] = c.left_shift(power) + parts.get(power % k, 0)
    return [(curve.field.tower.one, part) for part in parts.values()]


def _by_parameters(curve: CyclicCurve, reduction: Reduction) -> Parts:
    """The numerator by powers of a parameter on which nothing else depends, if there is one.

    The residues' parts are independent over Q, so each part is decided alone.
    """
    numerator, tower = reduction.numerators[0], curve.field.base
    for name in tower.parameters if not reduction.second_kind else ():
        others = [curve.radicand, reduction.denominator, numerator.denominator()]
        others += [Element(tower, modulus, tower.unit) for modulus in tower.moduli]
        if not any(other.involves(name) for other in others) and max(terms := numerator.terms(name)):
            return [(curve.field.tower[name] ** k, c) for k, c in terms.items()]
    return []


def _exponents(polynomial: Element) -> list[int]:
    return [int(powers[0]) for powers in polynomial.num.monoms()]


def _after_logarithms(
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
    if reduction.second_kind or not left:
        obstruction = SecondKind() if reduction.second_kind else FirstKind()
        return Integral(remainders=[Remainder(rest, curve.genus, obstruction)])
    if logs:
        reduction = _reduce(curve, curve.field.base(rest / y))
    numerators = [reduction.numerators[0] * int(j == 1) for j in range(curve.symmetry)]
    polar = [pole.locus for pole in left if not pole.at_infinity]
    form = Differential(numerators, reduction.primes, polar, any(pole.at_infinity for pole in left))
    return _third_kind(curve, form, rest, scale)


def integrate_general(curve: Curve, integrand: Element) -> Integral:
    """Decide integrand·dx on any curve."""
    reduction = reduce_function(curve.connection, curve.coordinates(integrand))
    rest, one = curve.function([a / reduction.denominator for a in reduction.numerators]), curve.field.tower.one
    start = Reduced(curve, one, integrand, reduction.algebraic(curve.basis), rest, one, reduction.second_kind, [])
    if not rest:
        return Integral().after(start)
    if reduction.second_kind:
        return Integral(remainders=[Remainder(rest, curve.genus, SecondKind())]).after(start)
    order, numerators = curve.order, reduction.numerators
    traces = [order.trace(order.multiply(numerators, w)) for w in order.basis]
    # A differential is regular over a point exactly when its traces against the integral basis are.
    polar = [prime for prime in reduction.primes if any(trace % prime for trace in traces)]
    size = reduction.denominator.degree()
    at_infinity = any(trace and trace.degree() - size > degree - 2 for trace, degree in zip(traces, order.degrees))
    if not polar and not at_infinity:
        return Integral(remainders=[Remainder(rest, curve.genus, FirstKind())]).after(start)
    start = start._replace(poles=[(prime, []) for prime in (*polar, *[None] * at_infinity)])
    return _third_kind(curve, Differential(numerators, reduction.primes, polar, at_infinity), rest, one).after(start)


def hermite(curve: Curve | CyclicCurve, function: Element) -> tuple[list[Algebraic], Element]:
    """The algebraic parts of an integral, and the remainder. On yⁿ = P, the function is the coefficient of y."""
    if isinstance(curve, Curve):
        reduction = reduce_function(curve.connection, curve.coordinates(function))
        rest = curve.function([a / reduction.denominator for a in reduction.numerators])
        return reduction.algebraic(curve.basis), rest
    reduction = _reduce(curve, function)
    exact = [replace(part, integrand=function, branch=curve.branch) for part in reduction.algebraic([curve.y])]
    return exact, curve.y * curve.field.tower(reduction.numerators[0] / reduction.denominator)


def _reduce(curve: CyclicCurve, coefficient: Element) -> Reduction:
    numerator, poles = lowest_terms(coefficient)
    return reduce(curve.connection, [numerator], poles)


def _rational_logarithm(field: FunctionField, pole: Pole, scale: Element) -> Logarithm:
    """On the line: the sum of residue·log(factor) over a pole's roots (Rothstein 1976, Trager 1976)."""
    if pole.power.degree() == 0:
        return Logarithm(field, pole.power, {0: pole.locus}, scale)
    found = residue([(pole, 1)], 1)
    return Logarithm(field, found.power, {0: primitive(found.poles[0][0].locus)}, scale)


def _usual_logarithms(curve: CyclicCurve, found: list[Pole], scale: Element) -> tuple[list[Logarithm], list[Pole]]:
    """Günther's logarithms, and the poles that they leave.

    Poles with equal residues are tried together, and failing that all whose residues have rational ratios.
    In genus 0 one point alone always has a logarithm.
    """
    families: list[dict[int | Fraction, list[Pole]]] = []
    for pole in found:
        for family in families:
            if (q := proportion(family[1][0], pole, curve.symmetry)) is not None:
                family.setdefault(q, []).append(pole)
                break
        else:
            families.append({1: [pole]})

    def attempt(family: dict[int | Fraction, list[Pole]]) -> Logarithm | None:
        below = lcm(*[q.denominator for q in family])
        weighted = [(pole, int(q * below)) for q, members in family.items() for pole in members]
        return two_term_logarithm(curve, residue(weighted, curve.symmetry), scale)

    logs, left = [], []
    for family in families:
        apart = [(members, attempt({1: members})) for members in family.values()]
        failed = [pole for members, log in apart if log is None for pole in members]
        is_stretched = failed or all(log and log.multiple > 2 for _, log in apart)
        together = attempt(family) if is_stretched and curve.genus and len(family) > 1 else None
        if together and (failed or length([together]) < length([log for _, log in apart if log])):
            logs.append(together)
            continue
        logs += [log for _, log in apart if log]
        for pole in failed:
            if not curve.genus and (log := two_term_logarithm(curve, single_point(pole), scale)):
                logs.append(log)
            else:
                left.append(pole)
    return logs, left


def _third_kind(curve: Curve | CyclicCurve, form: Differential, rest: Element, scale: Element) -> Integral:
    """Decide rest·dx, which is `scale` times a form with simple poles."""
    field = curve.field
    if curve.genus and (refutation := refute(curve, form)):
        return Integral(remainders=[Remainder(rest, curve.genus, refutation)])
    logs = integration.complete.logarithms(curve, form, rest / scale, scale)
    if isinstance(logs, NotTorsion):
        return Integral(remainders=[Remainder(rest, curve.genus, logs)])
    for log in logs:
        rest -= log.derivative
    integral = Integral([], logs)
    # What is left is holomorphic, and so without trace, but for a rational function.
    if isinstance(curve, Curve) and (rational := curve.order.trace(curve.coordinates(rest)) / len(curve.order)):
        integral += integrate_cyclic(line(field), rational, scale)
        rest -= field.tower(rational)
    return integral + Integral(remainders=[Remainder(rest, curve.genus, FirstKind())] if rest else [])


def line(field: FunctionField) -> CyclicCurve:
    """The curve of the rational functions."""
    return CyclicCurve(field, field.tower.one, 1, field.base.one, [])
