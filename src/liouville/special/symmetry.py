"""Quotients of a differential's curve by the Möbius maps of finite order that permute its branch points.

Such a map is z → ζz, once its fixed points are sent to 0 and ∞. And when one fixed point is at ∞, the other is the mean
of the branch points. So it is enough to find one.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd

from ..algebra.element import Element
from ..algebra.factoring import factor
from ..algebra.polynomials import primitive_part, product_of_powers
from ..expr.tree import HALF, power
from ..fields.model import MAIN_VARIABLE
from ..render.radicals import RadicalExtension
from .differential import RadicalDifferential
from .roots import mean_of_roots

MAX_BRANCH_POINTS = 16  # with more branch points, only the maps that fix infinity are found


def quotient_by_symmetry(form: RadicalDifferential, order: int = 0) -> list[RadicalDifferential]:
    """Split a differential into a sum of ones on the quotient by its symmetries that fix ∞; [] if it has none.

    With an `order`, only the symmetries whose order divides it are used.
    """
    if centre := mean_of_roots(product_of_powers(((p, 1) for p, _ in form.branch_factors), form.tower)):
        form = form.change_variable(primitive_part(form.tower.x - centre), form.tower.one)
    k = gcd(order, *(j for p, _ in form.products_by_exponent() for j in p.coefficients_in(MAIN_VARIABLE)))
    return form.deflate(k) if k > 1 else []


def fixed_points_to_infinity(form: RadicalDifferential, only_real: bool) -> Iterator[RadicalDifferential]:
    """Yield the differential, and then its images with each point that a symmetry may fix sent to infinity.

    Such a point has degree at most 2. Those not real at the sample are left out with `only_real`, or if a branch
    polynomial has a degree other than 1, 2 or 4. Above MAX_BRANCH_POINTS, all are.
    """
    yield form
    n = form.branch_point_count
    if n > MAX_BRANCH_POINTS:
        return
    f = product_of_powers(((p, 1) for p, _ in form.branch_factors), form.tower)
    sample = _specialise_parameters(f)
    linear_factors = [p for p, _ in form.branch_factors if p.degree() == 1]
    points = []
    for p in linear_factors:  # a branch point is fixed by the maps that permute the others
        sample_p = _specialise_parameters(p)
        if n == 3 or not _fixed_point_polynomial(sample // sample_p, n - 1) % sample_p:
            points.append(p)
    fixed = _fixed_point_polynomial(sample, n)
    if fixed.degree() > 0 and sample is not f:
        fixed = _fixed_point_polynomial(f, n)
    others = [p for p, _ in factor(fixed) if p not in linear_factors] if fixed.degree() > 0 else []
    yield from (form.change_variable(form.tower.one, p) for p in points + others if p.degree() == 1)
    squares = [(mean_of_roots(p), mean_of_roots(p) ** 2 - p[0] / p[2]) for p in others if p.degree() == 2]
    # Over a complex field, the roots of a cubic would fill pages.
    must_be_real = only_real or any(p.degree() not in (1, 2, 4) for p, _ in form.branch_factors)
    for centre, square in sorted(squares, key=lambda pair: not form.chart.real_value(pair[1]) > 0):
        if form.chart.real_value(square) > 0 or not must_be_real:
            larger, root = _adjoin_square_root(form, square)
            yield larger.change_variable(larger.tower.one, primitive_part(larger.tower.x - larger.tower(centre) - root))


def _fixed_point_polynomial(f: Element, n: int) -> Element:
    """Return a polynomial that is 0 at the fixed points of the maps that permute n points: f's roots, and perhaps ∞.

    Send a point to ∞, and take the sums of the j-th powers of the n points about their mean. Up to products of earlier
    ones, those are the values there of covariants vⱼ of f, the first of which is the Hessian. At a fixed point of order
    k, each sum is 0 unless k divides j.
    """
    derivative = f.derivative()
    v = {2: derivative**2 * (n - 1) - f * derivative.derivative() * n}
    for j in (2, 3, 4):
        v[j + 1] = f * v[j].derivative() * n - derivative * v[j] * (j * (n - 2))
    return v[3].gcd(v[5]) * v[2].gcd(v[3] * v[4])


def _specialise_parameters(polynomial: Element) -> Element:
    """Put numbers in place of a polynomial's parameters, unless a radical involves one of them.

    A symmetry that is absent for those numbers is absent in general.
    """
    tower = polynomial.tower
    values = {name: tower(7 * k**3 + 101 * k + 1009) for k, name in enumerate(tower.parameters)}
    in_radical = any(g.modulus.degrees()[tower.names.index(name)] for g in tower.generators.values() for name in values)
    return polynomial if in_radical or not values else polynomial.substitute(values, tower)


def _adjoin_square_root(form: RadicalDifferential, square: Element) -> tuple[RadicalDifferential, Element]:
    """Adjoin the square root of a constant that is no square. Return the differential over that field, and the root."""
    radicals = RadicalExtension(form.tower, form.chart.renderer)
    root = radicals.nth_root(square, 2)
    renderer = radicals.renderer
    if len(radicals.tower.moduli) != len(form.tower.moduli) + 1:  # two radicals need not be independent
        name = f"n{len(form.tower.names)}"
        root = form.tower.adjoin_constant(form.tower.x**2 - square, name)[1]
        renderer = form.chart.renderer.with_meaning(name, power(form.chart.renderer(square), HALF))
    return form.extend_constants(root.tower, renderer).split_factors(), root
