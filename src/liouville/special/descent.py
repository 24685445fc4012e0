"""Shrink a differential's curve, by changes of variable, until its integral has a name.

Two branch points give an elementary integral, three a hypergeometric one, and four of order 2 an elliptic one. So
do three of orders (2, 4, 4), (2, 3, 6) or (3, 3, 3), whose curves have genus 1.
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


def integrate_form(form: RadicalDifferential, aim: Requirements) -> IntegralTerms:
    """Terms whose sum is an integral of the form; or Unnamed."""
    if form.branch_point_count <= 2 or not form.numerator:
        return _integrate_genus_zero(form)
    if form.branch_point_count == len(form.branch_points) == 3:
        orders = sorted(e.denominator for _, e in form.branch_points)
        if aim.only_hypergeometric or orders not in GENUS_ONE_ORDERS:
            return _integrate_three_points(form, aim)
        if not aim.has_limits:  # a root for the variable makes an antiderivative far longer, but not always a value
            with suppress(NoSpecialFunction):
                return _integrate_three_points(form, aim)
        if orders != [3, 3, 3]:
            exact, form = _substitute_to_elliptic(form)
            return exact + integrate_form(form, aim)
    is_elliptic = form.branch_point_count == 4 and form.is_hyperelliptic
    if is_elliptic and not aim.only_hypergeometric:
        return _integrate_elliptic(form, aim)
    for smaller in filter(
        None,
        map(quotient_by_symmetry, [form] if is_elliptic else fixed_points_to_infinity(form, aim.needs_real_values)),
    ):
        with suppress(NoSpecialFunction):
            found = _integrate_forms(smaller, aim)
            if smaller[0].tower is form.tower or _integral_size(found) <= MAX_LENGTH:
                return found
    raise NoSpecialFunction


def _integrate_forms(forms: list[RadicalDifferential], aim: Requirements) -> IntegralTerms:
    return [piece for form in forms for piece in integrate_form(form, aim)]


def _integrate_elliptic(form: RadicalDifferential, aim: Requirements) -> IntegralTerms:
    """The quotient of a quartic by an involution has branch points at 0 and ∞, so it may do with shorter roots."""
    if len(form.branch_points) == len(form.branch_factors) and (smaller := quotient_by_symmetry(form, 2)):
        return _integrate_forms(smaller, aim)
    has_pairs = all(p.degree() in (2, 4) for p, _ in form.branch_points)
    smaller = (
        next(filter(None, (quotient_by_symmetry(view, 2) for view in fixed_points_to_infinity(form, True))), [])
        if has_pairs
        else []
    )
    is_rational = bool(smaller) and smaller[0].tower is form.tower
    options = [] if is_rational and aim.has_limits else [integrate_in_legendre_form(form, aim)]
    if is_rational or (smaller and not form.tower.parameters):
        options.append(_integrate_forms(smaller, aim))
    return _shortest_integral(options)


def _integrate_three_points(form: RadicalDifferential, aim: Requirements) -> IntegralTerms:
    """If two of them are alike, the quotient has three too."""
    if any(k == 1 and p not in (q for q, _ in form.branch_factors) for p, k in form.poles):
        raise NoSpecialFunction
    options = [_integrate_as_2f1(form, aim)]
    if len(form.branch_factors) == 2 and (smaller := quotient_by_symmetry(form, 2)):
        each = (
            _integrate_as_2f1(own, aim) if own.branch_point_count == 3 else _integrate_genus_zero(own)
            for own in smaller
        )
        options.append([piece for terms in each for piece in terms])
    return _shortest_integral(options)


def _shortest_integral(options: list[IntegralTerms]) -> IntegralTerms:
    return min(options, key=_integral_size) if options[1:] else options[0]


def _integral_size(terms: IntegralTerms) -> int:
    return size_with_root_definitions(add(*(term.expression() for term in terms)))


def _integrate_as_2f1(form: RadicalDifferential, aim: Requirements) -> IntegralTerms:
    """∫ zᵃ(1 − z)ᵇ dz is z^(a+1)/(a + 1)·₂F₁(−b, a + 1; a + 2; z). On the stretch, z stays finite and below 1."""
    z, points = form.tower.x, [p for p, _ in form.branch_points]

    def is_in_range(triple: MobiusTriple) -> bool:
        values = [form.chart.real_value(cross_ratio(*triple), place) for place in form.probes]
        return all(values[0] - 1 / NEAR_ZERO < value < 1 for value in values)

    triples = list(permutations(points, 3))
    if aim.has_ordered_points:
        triples = list(filter(is_in_range, triples)) or candidate_mobius_maps(form, points)
    zero, one, pole = best_mobius_map(form, triples, aim)
    exact, form = form.change_variable(
        zero * (point_determinant(pole, one) / point_determinant(zero, one)), pole
    ).hermite_reduce()
    if form.poles:
        raise NoSpecialFunction
    if not form.numerator:
        return [*exact]
    a, b = (e for _, e in sorted(form.branch_factors, key=lambda pair: pair[0] != z))
    series = call("hyper", call("Tuple", -b, a + 1), call("Tuple", a + 2), form.chart.render(form.variable))
    rest = form.chart.principal_power(form.pull_back(1 - z), -b)
    weight = form.times_radicals(form.pull_back(form.numerator * z))
    return [*exact, ScaledTerm(multiply(1 / (a + 1), weight, rest, series))]


def _substitute_to_elliptic(form: RadicalDifferential) -> tuple[IntegralTerms, RadicalDifferential]:
    """Orders (2, 4, 4) or (2, 3, 6): a root u of the middle order leaves the square root of a binomial in u."""
    ordered = sorted(
        form.branch_points, key=lambda pair: (pair[1].denominator, -pair[0].degree(), len(pair[0].num) == 1)
    )
    (top, exponent), (bottom, _) = ordered[1:]
    k, z = exponent.denominator, form.tower.x
    coefficient = as_product(form.chart.render(form.pull_back(top) / form.pull_back(bottom)))[0]
    sign = 1 if form.chart.real_value(FactoredRatio.of(top) / bottom, form.probes[0]) > 0 else -1
    exact, form = form.change_variable(
        top * fmpq(sign * coefficient.denominator, abs(coefficient.numerator)), bottom
    ).hermite_reduce()
    linear, shift = next(p for p, e in form.branch_factors if e == -HALF), int(k * exponent)
    root, radicand = power(form.chart.render(form.variable), Fraction(1, k)), compose(linear, z**k)
    primes = [p for p, _ in factor(radicand)]
    chart = RadicalChart(
        form.chart.renderer.with_main_variable(root),
        multiply(form.radical_product, power(root, -shift)),
        None,
        (z, *primes),
        lambda: [abs(place).root(k) for place in form.probes],
        form.chart.known_sign,
        (radicand, form.chart.render(form.pull_back(linear))),
    )
    unit, poles = lowest_terms(compose(product_of_powers(form.poles, form.tower), z**k).inverse())
    numerator, one = (compose(form.numerator, z**k) * unit * k).left_shift(k - 1 + shift), form.tower.one
    return [*exact], RadicalDifferential(
        numerator, poles, [(p, -HALF) for p in primes], chart, FactoredRatio(one, [(z, 1)]), FactoredRatio(one)
    )


def _integrate_genus_zero(form: RadicalDifferential) -> IntegralTerms:
    """The curve has genus 0, so the decision procedure succeeds on it."""
    exact, form = form.hermite_reduce()
    if not form.numerator:
        return [*exact]
    base, chart, n = form.tower, form.chart, lcm(*(e.denominator for _, e in form.branch_factors))
    speller = chart.renderer.with_main_variable(chart.render(form.variable))
    factors = [(p, int(n * (e + 1))) for p, e in form.branch_factors]
    radical, constant = product_of_powers(((p, 1) for p, _ in factors), base), base.one
    if n == 1:
        field, scale = FunctionField(base), form.radical_product
    else:
        if square := form.square_constant():
            constant, shown, scale = (square**-1).expand(), power(form.radical_product, -1), 1
        else:
            shown = power(chart.render(form.pull_back(product_of_powers(factors, base))), Fraction(1, n))
            scale = divide(form.times_radicals(form.pull_back(radical)), shown)
        ring = base.with_variable("y")
        field = FunctionField(base.adjoin_function(ring.x**n - ring(constant * product_of_powers(factors, base))))
        speller = speller.with_meaning("y", shown)
    base, tower = field.base, field.tower
    y = tower.root("y") if n > 1 else tower.one
    curve = CyclicCurve(field, y, n, base(constant), [(base(p), a) for p, a in factors])
    coefficient = form.numerator / (constant * radical * product_of_powers(form.poles, form.tower))
    integral = integrate_cyclic(curve, base(coefficient), tower.one)
    if integral.remainders:
        raise NoSpecialFunction
    rest = add(
        *(render_algebraic_part(part, speller) for part in integral.algebraic),
        *render_logarithms(integral.logarithms, speller),
    )
    return [*exact, ScaledTerm(rest, scale)]
