"""Shrink a differential's curve, by changes of variable, until its integral has a name.

Two branch points give an elementary integral, three a hypergeometric one, and four of order 2 an elliptic one. So
do three of orders (2, 4, 4), (2, 3, 6) or (3, 3, 3), whose curves have genus 1.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import permutations
from math import gcd, lcm

from flint import fmpq

from ...algebra.derivation import FunctionField
from ...algebra.element import Element
from ...algebra.factoring import factor, lowest_terms
from ...algebra.polynomials import compose, primitive, product
from ...curves.curve import CyclicCurve
from ...integration.procedure import integrate_cyclic
from ...models.model import MAIN
from ...models.spelling import Speller
from ...syntax.tree import HALF, ROOT_VARIABLE, add, call, divide, multiply, number, parts, power
from ..algebraic import algebraic
from ..logarithms import logarithms
from ..radicals import Radicals
from .chart import Chart, Ratio
from .differential import Form
from .legendre import Legendre, Piece, Terms, best_map, maps, quotient

# Past these an answer runs to pages, and takes seconds or far longer.
MAX_CARDANO_TERMS = 5
MAX_POLES = 8


class Unnamed(Exception):
    """No change of variable that is tried here leads to a named function."""


@dataclass(frozen=True)
class Descent:
    """With `for_values`, arguments have to be real and in range, and even a long form is better than an `Integral`."""

    legendre: Legendre
    for_values: bool

    def pieces(self, form: Form) -> Terms:
        """Terms whose sum is an integral of the form."""
        if form.count <= 2:
            return _elementary(form)
        is_linear = all(p.degree() == 1 for p, _ in form.branch)
        if form.count == 4 and form.is_hyperelliptic:
            return self._quartic(form, is_linear)
        orders = sorted(e.denominator for _, e in form.points)
        if form.count == 3 and is_linear and orders != [3, 3, 3]:
            return self._radical(form) if orders in ([2, 4, 4], [2, 3, 6]) else self._hypergeometric(form)
        if form.count == 3 and len(form.branch) == 3:
            form = form.moved(form.branch[0][0], form.branch[1][0])
        for centred in _centred(form):
            if (k := _symmetry(centred)) > 1:
                return self._sum(centred.deflated(k))
        raise Unnamed

    def _sum(self, forms: list[Form]) -> Terms:
        return [piece for form in forms for piece in self.pieces(form)]

    def _quartic(self, form: Form, is_linear: bool) -> Terms:
        """Find real branch points, or else a real involution, whose quotient has them."""
        if sum(p.degree() for p, _ in form.poles) > MAX_POLES:
            raise Unnamed
        z = form.tower.x
        if len(form.points) == len(form.branch):
            for centred in [form] if is_linear else _centred(form):
                if _symmetry(centred) % 2 == 0 and all(p != z for p, _ in centred.branch):
                    return self._sum(centred.deflated(2))
        if is_linear:
            return self.legendre.pieces(form)
        if not (linear := [p for p, _ in form.points if p.degree() < 2]):
            return self._sum(_even(form, self.for_values).deflated(2))
        any_cubic = self.for_values or (not form.poles and form.numerator.degree() == 0)
        for speller, root in _real_roots(next(p for p, _ in form.branch if p.degree() > 1), form.chart, any_cubic):
            return self.pieces(form.over(root.tower, speller, root))
        if len(linear) == 1:
            raise Unnamed
        return self._cosine(form.moved(*linear))

    def _cosine(self, form: Form) -> Terms:
        """Branch points at 0, ∞ and two complex conjugates. Scaled so that those have modulus 1, z is tan²(φ/2)."""
        quadratic = next(p for p, _ in form.branch if p.degree() == 2)
        speller, scale = _root(quadratic[2] / quadratic[0], 2, form.chart)
        form = form.over(scale.tower, speller)
        square = form.tower.x * scale * (1 if form.chart.value(scale) * form.here() > 0 else -1)
        form = form.moved(1 - square, 1 + square)
        halves = (
            _elementary(half) if half.count <= 2 else self.legendre.pieces(half, form) for half in form.deflated(2)
        )
        return [piece for half in halves for piece in half]

    def _radical(self, form: Form) -> Terms:
        """Orders (2, 4, 4) or (2, 3, 6): a root u of the middle order leaves the square root of a binomial in u."""
        ordered = sorted(form.points, key=lambda pair: (pair[1].denominator, -pair[0].degree(), len(pair[0].num) == 1))
        (top, exponent), (bottom, _) = ordered[1:]
        k, z = exponent.denominator, form.tower.x
        coefficient = parts(form.chart.spell(form.pulled(top) / form.pulled(bottom)))[0]
        sign = 1 if form.chart.value(top, form.here()) / form.chart.value(bottom, form.here()) > 0 else -1
        exact, form = form.moved(
            top * fmpq(sign * coefficient.denominator, abs(coefficient.numerator)), bottom
        ).reduced()
        if not form.numerator:
            return [*exact]
        linear, shift = next(p for p, e in form.branch if e == -HALF), int(k * exponent)
        root, radicand = power(form.chart.spell(form.variable), Fraction(1, k)), compose(linear, z**k)
        primes = [p for p, _ in factor(radicand)]
        chart = Chart(
            form.chart.speller.in_variable(root),
            multiply(form.weight, power(root, -shift)),
            None,
            (z, *primes),
            (radicand, form.chart.spell(form.pulled(linear))),
        )
        unit, poles = lowest_terms(compose(product(form.poles, form.tower), z**k).inverse())
        numerator = (compose(form.numerator, z**k) * unit * k).left_shift(k - 1 + shift)
        one, place, points = form.tower.one, form.here, [(p, -HALF) for p in primes]
        new = Form(numerator, poles, points, lambda: place().root(k), chart, Ratio(one, [(z, 1)]), Ratio(one))
        return [*exact, *self.pieces(new)]

    def _hypergeometric(self, form: Form) -> Terms:
        """∫ zᵃ(1 − z)ᵇ dz is z^(a+1)/(a + 1)·₂F₁(−b, a + 1; a + 2; z)."""
        z = form.tower.x
        if self.for_values:
            top, bottom = min(maps(form), key=lambda pair: len(pair[0].num))
        else:
            top, bottom = best_map(form, (quotient(*triple) for triple in permutations(p for p, _ in form.points)))
        exact, form = form.moved(top, bottom).reduced()
        if form.poles:
            raise Unnamed
        if not form.numerator:
            return [*exact]
        a, b = (e for _, e in sorted(form.branch, key=lambda pair: pair[0] != z))
        series = call("hyper", call("Tuple", -b, a + 1), call("Tuple", a + 2), form.chart.spell(form.variable))
        rest = power(form.chart.spell(form.pulled(1 - z)), -b)
        weight = form.times_weight(form.pulled(form.numerator * z))
        return [*exact, Piece(multiply(1 / (a + 1), weight, rest, series))]


def _elementary(form: Form) -> Terms:
    """The curve has genus 0, so the decision procedure succeeds on it."""
    exact, form = form.reduced()
    if not form.numerator:
        return [*exact]
    base, chart, n = form.tower, form.chart, lcm(*(e.denominator for _, e in form.branch))
    speller = chart.speller.in_variable(chart.spell(form.variable))
    factors = [(p, int(n * (e + 1))) for p, e in form.branch]
    radical, constant = product(((p, 1) for p, _ in factors), base), base.one
    if n == 1:
        field, scale = FunctionField(base), form.weight
    else:
        if square := form.square():
            constant, shown, scale = square.inverse(), power(form.weight, -1), 1
        else:
            shown = power(chart.spell(form.pulled(product(factors, base))), Fraction(1, n))
            scale = divide(form.times_weight(form.pulled(radical)), shown)
        ring = base.with_variable("y")
        field = FunctionField(base.extend(ring.x**n - ring(constant * product(factors, base))))
        speller = speller.meaning("y", shown)
    base, tower = field.base, field.tower
    y = tower.root("y") if n > 1 else tower.one
    curve = CyclicCurve(field, y, n, base(constant), [(base(p), a) for p, a in factors])
    coefficient = form.numerator / (constant * radical * product(form.poles, form.tower))
    integral = integrate_cyclic(curve, base(coefficient), tower.one)
    if integral.remainders:
        raise Unnamed
    rest = add(*(algebraic(part, speller) for part in integral.algebraic), *logarithms(integral.logarithms, speller))
    return [*exact, Piece(rest, scale)]


def centre_of(polynomial: Element) -> Element:
    return polynomial[polynomial.degree() - 1] / (polynomial.leading_coefficient() * -polynomial.degree())


def _centred(form: Form) -> Iterator[Form]:
    """The form, and then the form about the mean of its finite branch points."""
    yield form
    if centre := centre_of(product(((p, 1) for p, _ in form.branch), form.tower)):
        yield form.moved(primitive(form.tower.x - centre), form.tower.one)


def _symmetry(form: Form) -> int:
    """The largest k for which the branch points, with their exponents, are carried along by z → exp(2πi/k)·z."""
    return gcd(*(k for group, _ in form.groups() for k in group.terms(MAIN)))


def _even(form: Form, any_cubic: bool) -> Form:
    """A quartic made even, by sending the fixed points of a real involution to 0 and ∞.

    Each root h of Descartes's resolvent pairs the branch points, and so gives an involution.
    """
    quartic, z = product(((p, 1) for p, _ in form.branch), form.tower).monic(), form.tower.x
    centre = centre_of(quartic)
    r, q, p = (compose(quartic, z + centre)[k] for k in range(3))
    resolvent = z**3 + 2 * p * z**2 + (p**2 - 4 * r) * z - q**2
    for part in sorted((part for part, _ in factor(resolvent)), key=Element.degree):
        for speller, h in _real_roots(part, form.chart, any_cubic):
            middle, chart = h.tower(q) / (2 * h), replace(form.chart, speller=speller)
            if chart.value(square := middle**2 + (h.tower(p) + h) / 2) > 0:
                speller, offset = _root(square, 2, chart)
                tower = offset.tower
                shifted = tower.x - tower(centre) - tower(middle)
                return form.over(tower, speller).moved(shifted - offset, shifted + offset)
    raise Unnamed


def _root(constant: Element, n: int, chart: Chart) -> tuple[Speller, Element]:
    """A real root of prime order, in a tower that is still a field."""
    tower = constant.tower
    if tower.moduli and len(found := factor(tower.x**n - constant)) > 1:
        linear = min((p for p, _ in found), key=Element.degree)
        return chart.speller, -linear[0] / linear[1]
    for name, generator in tower.generators.items() if n == 2 else ():
        # In an extension of odd degree, c·u² with c from below is its own norm times a square.
        if generator.degree % 2 and constant.involves(name):
            norm = tower.polynomial(generator.modulus.resultant(constant.num, generator.position))
            norm *= constant.denominator()
            if len(found := factor(tower.x**2 - constant / norm)) > 1:
                speller, root = _root(norm, 2, chart)
                return speller, root * root.tower(found[0][0][0] / found[0][0][1])
    radicals = Radicals(tower, chart.speller)
    root = radicals.root(constant, n)
    if len(added := [name for name in radicals.tower.generators if name not in tower.generators]) > 1:
        # The root was denested into two, which need not be independent. The second is in the field of the first.
        speller, root = _root(tower(radicals.tower.root(added[-1]) ** 2), 2, chart)
        return _root(root.tower(constant), n, replace(chart, speller=speller))
    return radicals.speller, radicals.tower(root)


def _real_roots(p: Element, chart: Chart, any_cubic: bool) -> Iterator[tuple[Speller, Element]]:
    """Real roots of an irreducible quadratic, binomial or other cubic, each in a tower of its own."""
    tower, centre, degree = p.tower, centre_of(p), p.degree()
    shifted = compose(p.monic(), tower.x + centre)
    if degree == 1:
        yield chart.speller, centre
    elif not shifted[1]:
        if degree == 3 or chart.value(shifted[0]) < 0:
            speller, root = _root(-shifted[0], degree, chart)
            for sign in (1, -1)[: 4 - degree]:
                yield speller, root.tower(centre) + root * sign
    elif not any_cubic:
        return
    elif all(c.is_rational() for c in p.terms(MAIN).values()):
        equation = add(*(multiply(number(c.rational()), power(ROOT_VARIABLE, k)) for k, c in p.terms(MAIN).items()))
        name = f"c{len(tower.names)}"
        for index in range(3 if (4 * shifted[1] ** 3 + 27 * shifted[0] ** 2).rational() < 0 else 1):
            yield chart.speller.meaning(name, call("CRootOf", equation, index)), tower.adjoin(p, name)[1]
    elif len(p.num) <= MAX_CARDANO_TERMS and chart.value(square := shifted[0] ** 2 / 4 + shifted[1] ** 3 / 27) > 0:
        # Cardano's formula, with the sign that makes the cube positive or keeps it clear of 0.
        speller, radical = _root(square, 2, chart)
        speller, root = _root(radical - radical.tower(shifted[0]) / 2, 3, replace(chart, speller=speller))
        yield speller, root.tower(centre) + root - root.tower(shifted[1]) / (3 * root)
