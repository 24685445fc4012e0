"""Integrals of r·H·dt as Gauss's function, where changes of variable and partial fractions leave three singular points.

Up to derivatives there is then one differential, zᵃ(1 − z)ᵇ dz. Its integral is the differential's own coefficient
times a power series in z, so no power is ever split.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from itertools import permutations
from math import gcd

from ...algebra.element import Element
from ...algebra.polynomials import compose, product_of_powers
from ...algebra.quotients import value_modulo
from ...expr.tree import HALF, Expr, add, call, multiply, power, shortest, size
from ...fields.model import MAIN_VARIABLE
from ...integration.hyperexponential import HyperexponentialForm, is_integer_constant, valuation
from ...render.hyperexponential import HyperexponentialRenderer
from ...render.logarithms.root_sums import bound_variable
from ..chart import NoSpecialFunction
from ..elliptic.amplitudes import cross_ratio
from .pullback import Pullback

CLEARLY_SHORTER = 0.6  # another argument than the simplest has to give this share of its size
MAX_VARIABLES = 3  # of the six that send the points to 0, 1 and ∞, so many of the shortest are tried


def hypergeometric_integral(pullback: Pullback, writer: HyperexponentialRenderer) -> Expr:
    """An integral, or Unnamed."""
    form = pullback.form
    if not form.reduction.remainder:
        return writer.render_exact_part(pullback.in_t(form.reduction.exact))
    found: list[Expr] = []
    for fold in pullback.deflations():
        with suppress(NoSpecialFunction):
            found.append(add(*(hypergeometric_integral(part, writer) for part in fold.differentials)))
    if form.branch_point_count <= 3 and not (
        found and (form.branch_point_count == 2 or any(p.degree() > 1 for p in form.branch_primes))
    ):
        with suppress(NoSpecialFunction):
            found.append(_integrate_directly(pullback, writer))
    if not found:
        raise NoSpecialFunction
    return shortest(*found)


def _integrate_directly(pullback: Pullback, writer: HyperexponentialRenderer) -> Expr:
    """For two or three branch points. One is sent to infinity."""
    form, z = pullback.form, pullback.z
    if (form.branch_point_count == 3 and form.reduction.poles) or any(p.degree() > 2 for p in form.branch_primes):
        raise NoSpecialFunction
    if quadratic := next((p for p in form.branch_primes if p.degree() == 2), None):
        writer, _ = _quadratic_roots(quadratic, writer)
        return _integrate_directly(pullback.extend_constants(writer.tower.base()), writer)
    if is_integer_constant(form.degree):
        return _integrate_directly(pullback.change_variable(1 / form.branch_primes[-1]), writer)
    if form.branch_point_count == 3:
        return _integrate_three_points(pullback, [*form.branch_primes, z.tower.one], writer)
    if form.branch_primes != [z]:
        return _integrate_directly(pullback.change_variable(form.branch_primes[0]), writer)
    return _integrate_by_poles(pullback, writer)


def _integrate_by_poles(pullback: Pullback, writer: HyperexponentialRenderer) -> Expr:
    """For branch points at 0 and ∞. A differential is then a derivative as soon as it has no residue."""
    form, z = pullback.form, pullback.z
    _, remainder, poles = form.reduction
    if len(poles) == 1 and poles[0].degree() == 1:
        return _integrate_three_points(pullback, [z, poles[0], z.tower.one], writer)
    if [(p, e) for p, e in form.exponents if p != z]:
        return _integrate_by_poles(pullback.normalise_exponents(), writer)
    unit, named = z ** valuation(form.coefficient, z), []
    parts = [value_modulo(remainder * p / unit, p) for p in poles]
    for p, top in zip(poles, parts):
        if p.degree() == 1 or gcd(*p.coefficients_in(MAIN_VARIABLE)) > 1:
            named.append(hypergeometric_integral(pullback.with_coefficient(unit * top / p), writer))
        else:
            named.append(_integrate_conjugate_poles(pullback, unit, top / p.derivative(), p, writer))
    rest = form.coefficient - unit * sum((top / p for p, top in zip(poles, parts)), z.tower.zero)
    return add(hypergeometric_integral(pullback.with_coefficient(rest), writer), *named)


def _integrate_conjugate_poles(
    pullback: Pullback, unit: Element, residue: Element, p: Element, writer: HyperexponentialRenderer
) -> Expr:
    """The integral of Σ unit·residue(ρ)/(z − ρ)·H·dz, over the roots ρ of p."""

    def term(wider: HyperexponentialRenderer, root: Element) -> Expr:
        tower = root.tower
        pole = pullback.extend_constants(tower).with_coefficient(
            tower(unit) * compose(tower(residue), root) / (tower.x - root)
        )
        moved = pole.change_variable(tower.x / root)
        return _incomplete_beta_as_2f1(moved, moved.form.coefficient, wider)

    return sum_over_roots(p, writer, term)


def sum_over_roots(
    p: Element, writer: HyperexponentialRenderer, term: Callable[[HyperexponentialRenderer, Element], Expr]
) -> Expr:
    """The sum of a term over the roots of an irreducible polynomial: in radicals up to degree 2, or as a RootSum."""
    if p.degree() <= 2:
        wider, roots = _quadratic_roots(p, writer) if p.degree() == 2 else (writer, [-p[0] / p[1]])
        return add(*(term(wider, root) for root in roots))
    bound = bound_variable(writer.renderer)
    body = term(*writer.with_root(p, bound))
    return call("RootSum", writer.renderer.with_main_variable(bound)(p), call("Lambda", bound, body), bound)


def _quadratic_roots(p: Element, writer: HyperexponentialRenderer) -> tuple[HyperexponentialRenderer, list[Element]]:
    """Those of an irreducible quadratic. Squares are taken out of its discriminant."""
    tower, discriminant = p.tower, p[1] ** 2 / 4 - p[0] * p[2]
    outside = product_of_powers(
        ((tower.polynomial(q), k // 2) for q, k in writer.renderer.factor_quotient(discriminant)[1].values()), tower
    )
    inside = discriminant / outside**2
    if (below := int(writer.renderer.factor_quotient(inside)[0].q)) > 1:
        outside, inside = outside / below, inside * below**2
    wider, root = writer.with_root(tower.x**2 - inside, power(writer.renderer(inside), HALF))
    a, b, c = (root.tower(part) for part in (p[2], p[1], outside))
    return wider, [(root * c * sign - b / 2) / a for sign in (1, -1)]


def _integrate_three_points(pullback: Pullback, points: list[Element], writer: HyperexponentialRenderer) -> Expr:
    """The points are the zeros of linear polynomials, with 1 for infinity."""
    is_branch = [p in pullback.form.branch_primes or p == 1 for p in points]
    variables = [
        cross_ratio(points[i], points[j], points[k]).expand()
        for i, j, k in permutations(range(3))
        if is_branch[i] and is_branch[k]
    ]

    def rank(new: Element) -> tuple[int, int]:
        return size(writer.render_function(in_t := compose(new, pullback.variable))), in_t.denominator().degree()

    variables.sort(key=rank)
    count = 1 if pullback.z.tower.moduli else MAX_VARIABLES  # over algebraic constants, each takes long
    found = [_integrate_at_0_1_infinity(pullback.change_variable(new), writer) for new in variables[:count]]
    return best if size(best := shortest(*found)) < size(found[0]) * CLEARLY_SHORTER else found[0]


def _integrate_at_0_1_infinity(pullback: Pullback, writer: HyperexponentialRenderer) -> Expr:
    """For singular points at 0, 1 and ∞. The named part has the differential's own orders at the first two."""
    form, z = pullback.form, pullback.z
    orders = form.normalising_orders()
    rest = form.coefficient / product_of_powers(orders, z.tower)
    basis = product_of_powers([*orders, (z - 1, valuation(rest, z - 1))], z.tower)
    ours, theirs = form.reduction, HyperexponentialForm(basis, form.log_derivative).reduce_with_orders(orders)
    share = ours.remainder / theirs.remainder
    return add(
        writer.render_exact_part(pullback.in_t(ours.exact - share * theirs.exact)),
        _incomplete_beta_as_2f1(pullback, share * basis, writer),
    )


def _incomplete_beta_as_2f1(pullback: Pullback, coefficient: Element, writer: HyperexponentialRenderer) -> Expr:
    """The integral of a multiple of zᵃ(1 − z)ᵇ·dz, in the shorter of two forms that Euler's transformation links."""
    z = pullback.z
    slope = pullback.form.log_derivative + coefficient.derivative() / coefficient
    a, b = (value_modulo(slope * p, p) for p in (z, z - 1))
    front, argument = coefficient * z / (a + 1), writer.render_function(pullback.variable)

    def gauss_function(first: Element, second: Element) -> Expr:
        upper = call("Tuple", writer.render_constant(first), writer.render_constant(second))
        return call("hyper", upper, call("Tuple", writer.render_constant(a + 2)), argument)

    if is_integer_constant(b):
        first = writer.times_hyperexponential(pullback.in_t(front / (1 - z) ** int(b.as_rational())))
    else:
        rest = writer.render_base(compose(1 - z, pullback.variable))
        first = writer.times_hyperexponential(pullback.in_t(front), {rest: writer.render_constant(-b)})
    second = writer.times_hyperexponential(pullback.in_t(front * (1 - z)))
    return shortest(
        multiply(first, gauss_function(-b, a + 1)), multiply(second, gauss_function(z.tower.one, a + b + 2))
    )
