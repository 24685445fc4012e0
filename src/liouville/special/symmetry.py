"""The maps of a form's curve onto smaller ones: quotients by Möbius maps of finite order that keep its branch points.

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
    """Forms with this sum on the quotient by the maps that fix infinity, or by those among them of some order.

    There are none if there is no such map.
    """
    if centre := mean_of_roots(product_of_powers(((p, 1) for p, _ in form.branch_factors), form.tower)):
        form = form.change_variable(primitive_part(form.tower.x - centre), form.tower.one)
    k = gcd(order, *(k for group, _ in form.products_by_exponent() for k in group.coefficients_in(MAIN_VARIABLE)))
    return form.deflate(k) if k > 1 else []


def fixed_points_to_infinity(form: RadicalDifferential, only_real: bool) -> Iterator[RadicalDifferential]:
    """The form, with each point that may be fixed sent to infinity in turn. Such a point has degree at most 2."""
    yield form
    if form.branch_point_count > MAX_BRANCH_POINTS:
        return
    n, f = form.branch_point_count, product_of_powers(((p, 1) for p, _ in form.branch_factors), form.tower)
    sample, lines = _specialise_parameters(f), [p for p, _ in form.branch_factors if p.degree() == 1]
    # A branch point is fixed by the maps that keep the others.
    points = [
        p
        for p in lines
        if n == 3 or not _fixed_point_polynomial(sample // _specialise_parameters(p), n - 1) % _specialise_parameters(p)
    ]
    if (fixed := _fixed_point_polynomial(sample, n)).degree() > 0 and sample is not f:
        fixed = _fixed_point_polynomial(f, n)
    others = [p for p, _ in factor(fixed) if p not in lines] if fixed.degree() > 0 else []
    yield from (form.change_variable(form.tower.one, p) for p in points + others if p.degree() == 1)
    squares = [(mean_of_roots(p), mean_of_roots(p) ** 2 - p[0] / p[2]) for p in others if p.degree() == 2]
    for centre, square in sorted(squares, key=lambda pair: not form.chart.real_value(pair[1]) > 0):
        # Over a complex field, the roots of a cubic would fill pages.
        if form.chart.real_value(square) > 0 or not (
            only_real or any(p.degree() not in (1, 2, 4) for p, _ in form.branch_factors)
        ):
            larger, root = _adjoin_square_root(form, square)
            yield larger.change_variable(larger.tower.one, primitive_part(larger.tower.x - larger.tower(centre) - root))


def _fixed_point_polynomial(f: Element, n: int) -> Element:
    """A polynomial that is 0 at the fixed points of the maps that keep n points: the roots of f, and perhaps ∞.

    Send a point to ∞, and take the sums of the j-th powers of the n points about their mean. Up to products of earlier
    ones, those are the values there of covariants vⱼ of f, the first of which is the Hessian. At a fixed point of order
    k, each sum is 0 unless k divides j.
    """
    slope = f.derivative()
    v = {2: slope**2 * (n - 1) - f * slope.derivative() * n}
    for j in (2, 3, 4):
        v[j + 1] = f * v[j].derivative() * n - slope * v[j] * (j * (n - 2))
    return v[3].gcd(v[5]) * v[2].gcd(v[3] * v[4])


def _specialise_parameters(polynomial: Element) -> Element:
    """With numbers for the parameters, unless a radical holds one. A symmetry that is absent then was never there."""
    tower = polynomial.tower
    values = {name: tower(7 * k**3 + 101 * k + 1009) for k, name in enumerate(tower.parameters)}
    is_held = any(
        tower.generators[own].modulus.degrees()[tower.names.index(name)] for own in tower.generators for name in values
    )
    return polynomial if is_held or not values else polynomial.substitute(values, tower)


def _adjoin_square_root(form: RadicalDifferential, square: Element) -> tuple[RadicalDifferential, Element]:
    """The form over the field with the root of a constant that is no square, and that root."""
    radicals = RadicalExtension(form.tower, form.chart.renderer)
    root, speller = radicals.nth_root(square, 2), radicals.renderer
    if len(radicals.tower.moduli) != len(form.tower.moduli) + 1:  # two radicals need not be independent
        root = form.tower.adjoin_constant(form.tower.x**2 - square, name := f"n{len(form.tower.names)}")[1]
        speller = form.chart.renderer.with_meaning(name, power(form.chart.renderer(square), HALF))
    return form.extend_constants(root.tower, speller).split_factors(), root
