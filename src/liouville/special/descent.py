"""Shrink a differential's curve, by changes of variable, until its integral is elementary or a special function.

Two branch points give an elementary integral, three a hypergeometric one, and four of order 2 an elliptic one. So do
three of orders (2, 4, 4), (2, 3, 6) or (3, 3, 3), whose curves have genus 1.
"""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from itertools import permutations
from math import lcm

from flint import fmpq

from ..algebra.derivation import FunctionField
from ..algebra.factoring import factor, lowest_terms
from ..algebra.polynomials import compose, product_of_powers
from ..curves.curve import CyclicCurve
from ..expr.tree import HALF, add, as_product, call, divide, multiply, power
from ..integration.procedure import integrate_cyclic
from ..render.algebraic import render_algebraic_part
from ..render.algebraic_numbers import size_with_root_definitions
from ..render.logarithms.conjugates import render_logarithms
from .chart import IntegralTerms, NoSpecialFunction, RadicalChart, Requirements, ScaledTerm
from .differential import RadicalDifferential
from .elliptic.amplitudes import (
    NEAR_ZERO,
    MobiusTriple,
    best_mobius_map,
    candidate_mobius_maps,
    cross_ratio,
    point_determinant,
)
from .elliptic.legendre import integrate_in_legendre_form
from .ratio import FactoredRatio
from .symmetry import fixed_points_to_infinity, quotient_by_symmetry

MAX_LENGTH = 2000  # of an integral on a quotient by a map whose fixed points are irrational
GENUS_ONE_ORDERS = ([2, 4, 4], [2, 3, 6], [3, 3, 3])


def integrate_form(form: RadicalDifferential, requirements: Requirements) -> IntegralTerms:
    """Return terms whose sum is an integral of the differential, or raise NoSpecialFunction."""
    if form.branch_point_count <= 2 or not form.numerator:
        return _integrate_genus_zero(form)
    if form.branch_point_count == len(form.branch_points) == 3:
        orders = sorted(e.denominator for _, e in form.branch_points)
        if requirements.only_hypergeometric or orders not in GENUS_ONE_ORDERS:
            return _integrate_three_points(form, requirements)
        # A root for the variable makes an antiderivative far longer, but not always a definite integral.
        if not requirements.has_limits:
            with suppress(NoSpecialFunction):
                return _integrate_three_points(form, requirements)
        if orders != [3, 3, 3]:
            algebraic, form = _substitute_to_elliptic(form)
            return algebraic + integrate_form(form, requirements)
    is_elliptic = form.branch_point_count == 4 and form.is_hyperelliptic
    if is_elliptic and not requirements.only_hypergeometric:
        return _integrate_elliptic(form, requirements)
    equivalents = [form] if is_elliptic else fixed_points_to_infinity(form, requirements.needs_real_values)
    for quotient in filter(None, map(quotient_by_symmetry, equivalents)):
        with suppress(NoSpecialFunction):
            terms = _integrate_forms(quotient, requirements)
            if quotient[0].tower is form.tower or _integral_size(terms) <= MAX_LENGTH:
                return terms
    raise NoSpecialFunction


def _integrate_forms(forms: list[RadicalDifferential], requirements: Requirements) -> IntegralTerms:
    """Return the terms of an integral of the sum of the differentials."""
    return [term for form in forms for term in integrate_form(form, requirements)]


def _integrate_elliptic(form: RadicalDifferential, requirements: Requirements) -> IntegralTerms:
    """Integrate a differential with four branch points of order 2, directly or on its quotient by an involution.

    The quotient has branch points at 0 and ∞, so it may do with shorter roots.
    """
    if len(form.branch_points) == len(form.branch_factors) and (quotient := quotient_by_symmetry(form, 2)):
        return _integrate_forms(quotient, requirements)
    quotient = []
    if all(p.degree() in (2, 4) for p, _ in form.branch_points):
        quotients = (quotient_by_symmetry(other, 2) for other in fixed_points_to_infinity(form, only_real=True))
        quotient = next(filter(None, quotients), [])
    is_rational = bool(quotient) and quotient[0].tower is form.tower
    options = [] if is_rational and requirements.has_limits else [integrate_in_legendre_form(form, requirements)]
    if is_rational or (quotient and not form.tower.parameters):
        options.append(_integrate_forms(quotient, requirements))
    return _shortest_integral(options)


def _integrate_three_points(form: RadicalDifferential, requirements: Requirements) -> IntegralTerms:
    """Integrate a differential with three branch points as ₂F₁. Raise NoSpecialFunction if it has a residue elsewhere.

    If an involution swaps two of the points, the quotient has at most three too, and may give a shorter integral.
    """
    if any(k == 1 and p not in (q for q, _ in form.branch_factors) for p, k in form.poles):
        raise NoSpecialFunction
    options = [_integrate_as_2f1(form, requirements)]
    if len(form.branch_factors) == 2 and (quotient := quotient_by_symmetry(form, 2)):
        terms: IntegralTerms = []
        for image in quotient:
            has_three = image.branch_point_count == 3
            terms += _integrate_as_2f1(image, requirements) if has_three else _integrate_genus_zero(image)
        options.append(terms)
    return _shortest_integral(options)


def _shortest_integral(options: list[IntegralTerms]) -> IntegralTerms:
    """Return the list of terms whose sum is the shortest expression."""
    return min(options, key=_integral_size) if options[1:] else options[0]


def _integral_size(terms: IntegralTerms) -> int:
    """Return the size of the terms' sum, with each CRootOf's definition counted once."""
    return size_with_root_definitions(add(*(term.expression() for term in terms)))


def _integrate_as_2f1(form: RadicalDifferential, requirements: Requirements) -> IntegralTerms:
    """Send three rational branch points to 0, 1 and ∞, and integrate. Raise NoSpecialFunction if another pole is left.

    ∫ zᵃ(1 − z)ᵇ dz is z^(a+1)/(a + 1)·₂F₁(−b, a + 1; a + 2; z). If the points are ordered, z < 1 on the interval.
    """
    z, points = form.tower.x, [p for p, _ in form.branch_points]

    def is_in_range(triple: MobiusTriple) -> bool:
        """Whether the Möbius map is below 1, and not near −∞, at all the probes."""
        values = [form.chart.real_value(cross_ratio(*triple), probe) for probe in form.probes]
        return all(values[0] - 1 / NEAR_ZERO < value < 1 for value in values)

    triples = list(permutations(points, 3))
    if requirements.has_ordered_points:
        triples = list(filter(is_in_range, triples)) or candidate_mobius_maps(form, points)
    zero, one, pole = best_mobius_map(form, triples, requirements)
    top = zero * (point_determinant(pole, one) / point_determinant(zero, one))
    algebraic, form = form.change_variable(top, pole).hermite_reduce()
    if form.poles:
        raise NoSpecialFunction
    if not form.numerator:
        return [*algebraic]
    a, b = (e for _, e in sorted(form.branch_factors, key=lambda pair: pair[0] != z))
    series = call("hyper", call("Tuple", -b, a + 1), call("Tuple", a + 2), form.chart.render(form.variable))
    inverse_power = form.chart.principal_power(form.pull_back(1 - z), -b)
    front = form.times_radicals(form.pull_back(form.numerator * z))
    return [*algebraic, ScaledTerm(multiply(1 / (a + 1), front, inverse_power, series))]


def _substitute_to_elliptic(form: RadicalDifferential) -> tuple[IntegralTerms, RadicalDifferential]:
    """Turn a differential with branch orders (2, 4, 4) or (2, 3, 6) into algebraic terms and an elliptic differential.

    The new variable u is a 4th root, or a cube root, of a Möbius map. That leaves the square root of a binomial in u.
    """
    ordered = sorted(
        form.branch_points, key=lambda pair: (pair[1].denominator, -pair[0].degree(), len(pair[0].num) == 1)
    )
    (top, exponent), (bottom, _) = ordered[1:]
    k, z, one = exponent.denominator, form.tower.x, form.tower.one
    coefficient = as_product(form.chart.render(form.pull_back(top) / form.pull_back(bottom)))[0]
    sign = 1 if form.chart.real_value(FactoredRatio.of(top) / bottom, form.probes[0]) > 0 else -1
    scale = fmpq(sign * coefficient.denominator, abs(coefficient.numerator))
    algebraic, form = form.change_variable(top * scale, bottom).hermite_reduce()
    linear = next(p for p, e in form.branch_factors if e == -HALF)
    shift = int(k * exponent)
    u = power(form.chart.render(form.variable), Fraction(1, k))
    radicand = compose(linear, z**k)
    primes = [p for p, _ in factor(radicand)]
    chart = RadicalChart(
        renderer=form.chart.renderer.with_main_variable(u),
        radical_product=multiply(form.radical_product, power(u, -shift)),
        radicals_squared=None,
        expected_factors=(z, *primes),
        probes=lambda: [abs(probe).root(k) for probe in form.probes],
        known_sign=form.chart.known_sign,
        abbreviation=(radicand, form.chart.render(form.pull_back(linear))),
    )
    unit, poles = lowest_terms(compose(product_of_powers(form.poles, form.tower), z**k).inverse())
    numerator = (compose(form.numerator, z**k) * unit * k).left_shift(k - 1 + shift)
    return [*algebraic], RadicalDifferential(
        numerator, poles, [(p, -HALF) for p in primes], chart, FactoredRatio(one, [(z, 1)]), FactoredRatio(one)
    )


def _integrate_genus_zero(form: RadicalDifferential) -> IntegralTerms:
    """Integrate a differential with at most two branch points: on its curve of genus 0 the integral is elementary."""
    algebraic, form = form.hermite_reduce()
    if not form.numerator:
        return [*algebraic]
    base, chart = form.tower, form.chart
    n = lcm(*(e.denominator for _, e in form.branch_factors))
    renderer = chart.renderer.with_main_variable(chart.render(form.variable))
    # The curve is yⁿ = constant·Π pᵃ over the `factors`.
    factors = [(p, int(n * (e + 1))) for p, e in form.branch_factors]
    squarefree = product_of_powers(((p, 1) for p, _ in factors), base)
    constant = base.one
    if n == 1:
        field, scale = FunctionField(base), form.radical_product
    else:
        if square := form.square_constant():
            constant = (square**-1).expand()
            y_meaning, scale = power(form.radical_product, -1), 1
        else:
            y_meaning = power(chart.render(form.pull_back(product_of_powers(factors, base))), Fraction(1, n))
            scale = divide(form.times_radicals(form.pull_back(squarefree)), y_meaning)
        ring = base.with_variable("y")
        field = FunctionField(base.adjoin_function(ring.x**n - ring(constant * product_of_powers(factors, base))))
        renderer = renderer.with_meaning("y", y_meaning)
    base, tower = field.base, field.tower
    y = tower.root("y") if n > 1 else tower.one
    curve = CyclicCurve(field, y, n, base(constant), [(base(p), a) for p, a in factors])
    coefficient = form.numerator / (constant * squarefree * product_of_powers(form.poles, form.tower))
    integral = integrate_cyclic(curve, base(coefficient), tower.one)
    if integral.remainders:
        raise NoSpecialFunction
    terms = [render_algebraic_part(part, renderer) for part in integral.algebraic]
    terms += render_logarithms(integral.logarithms, renderer)
    return [*algebraic, ScaledTerm(add(*terms), scale)]
