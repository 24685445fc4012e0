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
from ...algebra.polynomials import compose, product
from ...algebra.quotients import value_modulo
from ...expr.tree import HALF, Expr, add, call, multiply, power, shortest, size
from ...fields.model import MAIN
from ...integration.twisted import Twisted, is_whole, valuation
from ...render.hyperexponential import Writer
from ...render.logarithms.root_sums import bound_variable
from ..chart import Unnamed
from ..elliptic.amplitudes import cross_ratio
from .pullback import Pullback

CLEARLY_SHORTER = 0.6  # another argument than the simplest has to give this share of its size
MAX_VARIABLES = 3  # of the six that send the points to 0, 1 and ∞, so many of the shortest are tried


def hypergeometric(pullback: Pullback, writer: Writer) -> Expr:
    """An integral, or Unnamed."""
    form = pullback.form
    if not form.reduced.remainder:
        return writer.exact(pullback.in_t(form.reduced.exact))
    found: list[Expr] = []
    for fold in pullback.folds():
        with suppress(Unnamed):
            found.append(add(*(hypergeometric(part, writer) for part in fold.parts)))
    if form.count <= 3 and not (found and (form.count == 2 or any(p.degree() > 1 for p in form.branch))):
        with suppress(Unnamed):
            found.append(_as_it_stands(pullback, writer))
    if not found:
        raise Unnamed
    return shortest(*found)


def _as_it_stands(pullback: Pullback, writer: Writer) -> Expr:
    """For two or three branch points. One is sent to infinity."""
    form, z = pullback.form, pullback.z
    if (form.count == 3 and form.reduced.poles) or any(p.degree() > 2 for p in form.branch):
        raise Unnamed
    if quadratic := next((p for p in form.branch if p.degree() == 2), None):
        writer, _ = _roots(quadratic, writer)
        return _as_it_stands(pullback.over(writer.tower.base()), writer)
    if is_whole(form.degree):
        return _as_it_stands(pullback.moved(1 / form.branch[-1]), writer)
    if form.count == 3:
        return _three_points(pullback, [*form.branch, z.tower.one], writer)
    if form.branch != [z]:
        return _as_it_stands(pullback.moved(form.branch[0]), writer)
    return _by_poles(pullback, writer)


def _by_poles(pullback: Pullback, writer: Writer) -> Expr:
    """For branch points at 0 and ∞. A differential is then a derivative as soon as it has no residue."""
    form, z = pullback.form, pullback.z
    _, remainder, poles = form.reduced
    if len(poles) == 1 and poles[0].degree() == 1:
        return _three_points(pullback, [z, poles[0], z.tower.one], writer)
    if [(p, e) for p, e in form.exponents if p != z]:
        return _by_poles(pullback.balanced(), writer)
    unit, named = z ** valuation(form.coefficient, z), []
    parts = [value_modulo(remainder * p / unit, p) for p in poles]
    for p, top in zip(poles, parts):
        if p.degree() == 1 or gcd(*p.terms(MAIN)) > 1:
            named.append(hypergeometric(pullback.with_coefficient(unit * top / p), writer))
        else:
            named.append(_over_roots(pullback, unit, top / p.derivative(), p, writer))
    rest = form.coefficient - unit * sum((top / p for p, top in zip(poles, parts)), z.tower.zero)
    return add(hypergeometric(pullback.with_coefficient(rest), writer), *named)


def _over_roots(pullback: Pullback, unit: Element, residue: Element, p: Element, writer: Writer) -> Expr:
    """The integral of Σ unit·residue(ρ)/(z − ρ)·H·dz, over the roots ρ of p."""

    def term(wider: Writer, root: Element) -> Expr:
        tower = root.tower
        pole = pullback.over(tower).with_coefficient(tower(unit) * compose(tower(residue), root) / (tower.x - root))
        moved = pole.moved(tower.x / root)
        return _named(moved, moved.form.coefficient, wider)

    return sum_over_roots(p, writer, term)


def sum_over_roots(p: Element, writer: Writer, term: Callable[[Writer, Element], Expr]) -> Expr:
    """The sum of a term over the roots of an irreducible polynomial: in radicals up to degree 2, or as a RootSum."""
    if p.degree() <= 2:
        wider, roots = _roots(p, writer) if p.degree() == 2 else (writer, [-p[0] / p[1]])
        return add(*(term(wider, root) for root in roots))
    bound = bound_variable(writer.speller)
    body = term(*writer.with_root(p, bound))
    return call("RootSum", writer.speller.in_variable(bound)(p), call("Lambda", bound, body), bound)


def _roots(p: Element, writer: Writer) -> tuple[Writer, list[Element]]:
    """Those of an irreducible quadratic. Squares are taken out of its discriminant."""
    tower, discriminant = p.tower, p[1] ** 2 / 4 - p[0] * p[2]
    outside = product(
        ((tower.polynomial(q), k // 2) for q, k in writer.speller.factored(discriminant)[1].values()), tower
    )
    inside = discriminant / outside**2
    if (below := int(writer.speller.factored(inside)[0].q)) > 1:
        outside, inside = outside / below, inside * below**2
    wider, root = writer.with_root(tower.x**2 - inside, power(writer.speller(inside), HALF))
    a, b, c = (root.tower(part) for part in (p[2], p[1], outside))
    return wider, [(root * c * sign - b / 2) / a for sign in (1, -1)]


def _three_points(pullback: Pullback, points: list[Element], writer: Writer) -> Expr:
    """The points are the zeros of linear polynomials, with 1 for infinity."""
    is_branch = [p in pullback.form.branch or p == 1 for p in points]
    variables = [
        cross_ratio(points[i], points[j], points[k]).element()
        for i, j, k in permutations(range(3))
        if is_branch[i] and is_branch[k]
    ]

    def rank(new: Element) -> tuple[int, int]:
        return size(writer.function(in_t := compose(new, pullback.variable))), in_t.denominator().degree()

    variables.sort(key=rank)
    count = 1 if pullback.z.tower.moduli else MAX_VARIABLES  # over algebraic constants, each takes long
    found = [_reduced(pullback.moved(new), writer) for new in variables[:count]]
    return best if size(best := shortest(*found)) < size(found[0]) * CLEARLY_SHORTER else found[0]


def _reduced(pullback: Pullback, writer: Writer) -> Expr:
    """For singular points at 0, 1 and ∞. The named part has the differential's own orders at the first two."""
    form, z = pullback.form, pullback.z
    orders = form.orders()
    rest = form.coefficient / product(orders, z.tower)
    basis = product([*orders, (z - 1, valuation(rest, z - 1))], z.tower)
    ours, theirs = form.reduced, Twisted(basis, form.slope).reduced_to(orders)
    share = ours.remainder / theirs.remainder
    return add(writer.exact(pullback.in_t(ours.exact - share * theirs.exact)), _named(pullback, share * basis, writer))


def _named(pullback: Pullback, coefficient: Element, writer: Writer) -> Expr:
    """The integral of a multiple of zᵃ(1 − z)ᵇ·dz, in the shorter of two forms that Euler's transformation links."""
    z = pullback.z
    slope = pullback.form.slope + coefficient.derivative() / coefficient
    a, b = (value_modulo(slope * p, p) for p in (z, z - 1))
    front, argument = coefficient * z / (a + 1), writer.function(pullback.variable)

    def series(first: Element, second: Element) -> Expr:
        upper = call("Tuple", writer.constant(first), writer.constant(second))
        return call("hyper", upper, call("Tuple", writer.constant(a + 2)), argument)

    if is_whole(b):
        first = writer.times_weight(pullback.in_t(front / (1 - z) ** int(b.rational())))
    else:
        rest = writer.base(compose(1 - z, pullback.variable))
        first = writer.times_weight(pullback.in_t(front), {rest: writer.constant(-b)})
    second = writer.times_weight(pullback.in_t(front * (1 - z)))
    return shortest(multiply(first, series(-b, a + 1)), multiply(second, series(z.tower.one, a + b + 2)))
