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
from ...algebra.polynomials import compose, product_of_powers, valuation
from ...algebra.quotients import value_modulo
from ...expr.tree import HALF, Expr, add, call, multiply, power, shortest, size
from ...fields.model import MAIN_VARIABLE
from ...render.hyperexponential import HyperexponentialRenderer
from ...render.logarithms.root_sums import bound_variable
from ..chart import NoSpecialFunction
from ..elliptic.amplitudes import cross_ratio
from .form import HyperexponentialForm, is_integer_constant
from .pullback import Pullback

CLEARLY_SHORTER = 0.6  # another argument than the simplest has to give this share of its size
MAX_VARIABLES = 3  # how many of the six Möbius maps that send the points to 0, 1 and ∞ are tried, shortest first


def hypergeometric_integral(pullback: Pullback, renderer: HyperexponentialRenderer) -> Expr:
    """Return an integral of a differential r·H·dz in terms of ₂F₁, or raise NoSpecialFunction."""
    form = pullback.form
    if not form.reduction.remainder:
        return renderer.render_exact_part(pullback.in_t(form.reduction.exact))
    integrals: list[Expr] = []
    for deflation in pullback.deflations():
        with suppress(NoSpecialFunction):
            integrals.append(add(*(hypergeometric_integral(term, renderer) for term in deflation.differentials)))
    prefers_deflation = form.branch_point_count == 2 or any(p.degree() > 1 for p in form.branch_primes)
    if form.branch_point_count <= 3 and not (integrals and prefers_deflation):
        with suppress(NoSpecialFunction):
            integrals.append(_integrate_directly(pullback, renderer))
    if not integrals:
        raise NoSpecialFunction
    return shortest(*integrals)


def _integrate_directly(pullback: Pullback, renderer: HyperexponentialRenderer) -> Expr:
    """Integrate a differential with two or three branch points, by sending one to ∞; or raise NoSpecialFunction."""
    form, z = pullback.form, pullback.z
    if (form.branch_point_count == 3 and form.reduction.poles) or any(p.degree() > 2 for p in form.branch_primes):
        raise NoSpecialFunction
    if quadratic := next((p for p in form.branch_primes if p.degree() == 2), None):
        renderer, _ = _quadratic_roots(quadratic, renderer)
        return _integrate_directly(pullback.extend_constants(renderer.tower.base()), renderer)
    if is_integer_constant(form.degree):
        return _integrate_directly(pullback.change_variable(1 / form.branch_primes[-1]), renderer)
    if form.branch_point_count == 3:
        return _integrate_three_points(pullback, [*form.branch_primes, z.tower.one], renderer)
    if form.branch_primes != [z]:
        return _integrate_directly(pullback.change_variable(form.branch_primes[0]), renderer)
    return _integrate_by_poles(pullback, renderer)


def _integrate_by_poles(pullback: Pullback, renderer: HyperexponentialRenderer) -> Expr:
    """Integrate a differential with branch points at 0 and ∞, one partial fraction at a time.

    Such a differential is a derivative as soon as it has no residue.
    """
    form, z = pullback.form, pullback.z
    _, remainder, poles = form.reduction
    if len(poles) == 1 and poles[0].degree() == 1:
        return _integrate_three_points(pullback, [z, poles[0], z.tower.one], renderer)
    if any(p != z for p, _ in form.exponents):
        return _integrate_by_poles(pullback.normalise_exponents(), renderer)
    unit = z ** valuation(form.coefficient, z)
    numerators = [value_modulo(remainder * p / unit, p) for p in poles]
    integrals = []
    for p, top in zip(poles, numerators):
        if p.degree() == 1 or gcd(*p.coefficients_in(MAIN_VARIABLE)) > 1:
            integrals.append(hypergeometric_integral(pullback.with_coefficient(unit * top / p), renderer))
        else:
            integrals.append(_integrate_conjugate_poles(pullback, unit, top / p.derivative(), p, renderer))
    without_residues = form.coefficient - unit * sum((top / p for p, top in zip(poles, numerators)), z.tower.zero)
    return add(hypergeometric_integral(pullback.with_coefficient(without_residues), renderer), *integrals)


def _integrate_conjugate_poles(
    pullback: Pullback, unit: Element, residue: Element, p: Element, renderer: HyperexponentialRenderer
) -> Expr:
    """Return an integral of Σ unit·residue(ρ)/(z − ρ)·H·dz, over the roots ρ of p."""

    def term(with_root: HyperexponentialRenderer, root: Element) -> Expr:
        """Return the integral of the term for one root, with a renderer that knows the root."""
        tower = root.tower
        coefficient = tower(unit) * compose(tower(residue), root) / (tower.x - root)
        scaled = pullback.extend_constants(tower).with_coefficient(coefficient).change_variable(tower.x / root)
        return _incomplete_beta_as_2f1(scaled, scaled.form.coefficient, with_root)

    return sum_over_roots(p, renderer, term)


def sum_over_roots(
    p: Element, renderer: HyperexponentialRenderer, term: Callable[[HyperexponentialRenderer, Element], Expr]
) -> Expr:
    """Return Σ term(renderer, root) over the roots of an irreducible p: in radicals up to degree 2, else a RootSum."""
    if p.degree() <= 2:
        extended, roots = _quadratic_roots(p, renderer) if p.degree() == 2 else (renderer, [-p[0] / p[1]])
        return add(*(term(extended, root) for root in roots))
    bound = bound_variable(renderer.renderer)
    body = term(*renderer.with_root(p, bound))
    return call("RootSum", renderer.renderer.with_main_variable(bound)(p), call("Lambda", bound, body), bound)


def _quadratic_roots(p: Element, renderer: HyperexponentialRenderer) -> tuple[HyperexponentialRenderer, list[Element]]:
    """Return a renderer that knows the roots of an irreducible quadratic, and the two roots.

    Squares are taken out of the discriminant.
    """
    tower, discriminant = p.tower, p[1] ** 2 / 4 - p[0] * p[2]
    factors = renderer.renderer.factor_quotient(discriminant)[1].values()
    outside = product_of_powers(((tower.polynomial(q), k // 2) for q, k in factors), tower)
    inside = discriminant / outside**2
    denominator = int(renderer.renderer.factor_quotient(inside)[0].q)
    if denominator > 1:
        outside, inside = outside / denominator, inside * denominator**2
    extended, root = renderer.with_root(tower.x**2 - inside, power(renderer.renderer(inside), HALF))
    a, b, c = map(root.tower, (p[2], p[1], outside))
    return extended, [(root * c * sign - b / 2) / a for sign in (1, -1)]


def _integrate_three_points(pullback: Pullback, points: list[Element], renderer: HyperexponentialRenderer) -> Expr:
    """Integrate a differential with three singular points, by a Möbius map of them to 0, 1 and ∞.

    The `points` are linear polynomials, with 1 for infinity. Only branch points go to 0 and ∞. The simplest map is
    kept, unless one of the next few gives a far shorter integral.
    """
    is_branch = [p in pullback.form.branch_primes or p == 1 for p in points]
    variables = [
        cross_ratio(points[i], points[j], points[k]).expand()
        for i, j, k in permutations(range(3))
        if is_branch[i] and is_branch[k]
    ]

    def rank(variable: Element) -> tuple[int, int]:
        """Return a new variable's sort key: its size as an expression, then the degree of its denominator in t."""
        in_t = compose(variable, pullback.variable)
        return size(renderer.render_function(in_t)), in_t.denominator().degree()

    variables.sort(key=rank)
    count = 1 if pullback.z.tower.moduli else MAX_VARIABLES  # over algebraic constants, each takes long
    integrals = [_integrate_at_0_1_infinity(pullback.change_variable(z), renderer) for z in variables[:count]]
    best = shortest(*integrals)
    return best if size(best) < size(integrals[0]) * CLEARLY_SHORTER else integrals[0]


def _integrate_at_0_1_infinity(pullback: Pullback, renderer: HyperexponentialRenderer) -> Expr:
    """Integrate a differential with singular points at 0, 1 and ∞, as a rational multiple of H plus one term in ₂F₁.

    The derivative of that term has the differential's own orders at 0 and 1.
    """
    form, z = pullback.form, pullback.z
    orders = form.normalising_orders()
    cofactor = form.coefficient / product_of_powers(orders, z.tower)
    basis = product_of_powers([*orders, (z - 1, valuation(cofactor, z - 1))], z.tower)
    reduction = form.reduction
    basis_reduction = HyperexponentialForm(basis, form.log_derivative).reduce_with_orders(orders)
    multiple = reduction.remainder / basis_reduction.remainder
    exact = renderer.render_exact_part(pullback.in_t(reduction.exact - multiple * basis_reduction.exact))
    return add(exact, _incomplete_beta_as_2f1(pullback, multiple * basis, renderer))


def _incomplete_beta_as_2f1(pullback: Pullback, coefficient: Element, renderer: HyperexponentialRenderer) -> Expr:
    """Return an integral of coefficient·H·dz, which has to be a constant times zᵃ(1 − z)ᵇ·dz, in terms of ₂F₁.

    It is the shorter of two expressions that Euler's transformation links.
    """
    z = pullback.z
    log_derivative = pullback.form.log_derivative + coefficient.derivative() / coefficient
    a, b = (value_modulo(log_derivative * p, p) for p in (z, z - 1))
    front = coefficient * z / (a + 1)
    argument = renderer.render_function(pullback.variable)

    def gauss_function(first: Element, second: Element) -> Expr:
        """Return ₂F₁(first, second; a + 2; z)."""
        upper = call("Tuple", renderer.render_constant(first), renderer.render_constant(second))
        return call("hyper", upper, call("Tuple", renderer.render_constant(a + 2)), argument)

    if is_integer_constant(b):
        first = renderer.times_hyperexponential(pullback.in_t(front / (1 - z) ** int(b.as_rational())))
    else:
        one_minus_z = renderer.render_base(compose(1 - z, pullback.variable))
        first = renderer.times_hyperexponential(pullback.in_t(front), {one_minus_z: renderer.render_constant(-b)})
    second = renderer.times_hyperexponential(pullback.in_t(front * (1 - z)))
    return shortest(
        multiply(first, gauss_function(-b, a + 1)), multiply(second, gauss_function(z.tower.one, a + b + 2))
    )
