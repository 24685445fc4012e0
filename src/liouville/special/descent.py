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
from ..algebra.polynomials import compose, product
from ..curves.curve import CyclicCurve
from ..expr.tree import HALF, add, call, divide, multiply, parts, power
from ..integration.procedure import integrate_cyclic
from ..render.algebraic import algebraic
from ..render.algebraic_numbers import length
from ..render.logarithms.conjugates import logarithms
from .chart import Aim, Chart, Piece, Terms, Unnamed
from .differential import Form
from .elliptic.amplitudes import NEAR, Triple, best_map, bracket, cross_ratio, maps
from .elliptic.legendre import legendre
from .ratio import Ratio
from .symmetry import quotient, views

MAX_LENGTH = 2000  # of an integral on a quotient by a map whose fixed points are irrational
GENUS_ONE = ([2, 4, 4], [2, 3, 6], [3, 3, 3])


def pieces(form: Form, aim: Aim) -> Terms:
    """Terms whose sum is an integral of the form; or Unnamed."""
    if form.count <= 2 or not form.numerator:
        return _elementary(form)
    if form.count == len(form.points) == 3:
        orders = sorted(e.denominator for _, e in form.points)
        if aim.only_gauss or orders not in GENUS_ONE:
            return _three_points(form, aim)
        if not aim.has_limits:  # a root for the variable makes an antiderivative far longer, but not always a value
            with suppress(Unnamed):
                return _three_points(form, aim)
        if orders != [3, 3, 3]:
            exact, form = _radical(form)
            return exact + pieces(form, aim)
    is_elliptic = form.count == 4 and form.is_hyperelliptic
    if is_elliptic and not aim.only_gauss:
        return _elliptic(form, aim)
    for smaller in filter(None, map(quotient, [form] if is_elliptic else views(form, aim.for_values))):
        with suppress(Unnamed):
            found = _sum(smaller, aim)
            if smaller[0].tower is form.tower or _length(found) <= MAX_LENGTH:
                return found
    raise Unnamed


def _sum(forms: list[Form], aim: Aim) -> Terms:
    return [piece for form in forms for piece in pieces(form, aim)]


def _elliptic(form: Form, aim: Aim) -> Terms:
    """The quotient of a quartic by an involution has branch points at 0 and ∞, so it may do with shorter roots."""
    if len(form.points) == len(form.branch) and (smaller := quotient(form, 2)):
        return _sum(smaller, aim)
    has_pairs = all(p.degree() in (2, 4) for p, _ in form.points)
    smaller = next(filter(None, (quotient(view, 2) for view in views(form, True))), []) if has_pairs else []
    is_rational = bool(smaller) and smaller[0].tower is form.tower
    options = [] if is_rational and aim.has_limits else [legendre(form, aim)]
    if is_rational or (smaller and not form.tower.parameters):
        options.append(_sum(smaller, aim))
    return _shortest(options)


def _three_points(form: Form, aim: Aim) -> Terms:
    """If two of them are alike, the quotient has three too."""
    if any(k == 1 and p not in (q for q, _ in form.branch) for p, k in form.poles):
        raise Unnamed
    options = [_hypergeometric(form, aim)]
    if len(form.branch) == 2 and (smaller := quotient(form, 2)):
        each = (_hypergeometric(own, aim) if own.count == 3 else _elementary(own) for own in smaller)
        options.append([piece for terms in each for piece in terms])
    return _shortest(options)


def _shortest(options: list[Terms]) -> Terms:
    return min(options, key=_length) if options[1:] else options[0]


def _length(terms: Terms) -> int:
    return length(add(*(term.shown() for term in terms)))


def _hypergeometric(form: Form, aim: Aim) -> Terms:
    """∫ zᵃ(1 − z)ᵇ dz is z^(a+1)/(a + 1)·₂F₁(−b, a + 1; a + 2; z). On the stretch, z stays finite and below 1."""
    z, points = form.tower.x, [p for p, _ in form.points]

    def is_in_range(triple: Triple) -> bool:
        values = [form.chart.value(cross_ratio(*triple), place) for place in form.places]
        return all(values[0] - 1 / NEAR < value < 1 for value in values)

    triples = list(permutations(points, 3))
    if aim.is_ordered:
        triples = list(filter(is_in_range, triples)) or maps(form, points)
    zero, one, pole = best_map(form, triples, aim)
    exact, form = form.moved(zero * (bracket(pole, one) / bracket(zero, one)), pole).reduced()
    if form.poles:
        raise Unnamed
    if not form.numerator:
        return [*exact]
    a, b = (e for _, e in sorted(form.branch, key=lambda pair: pair[0] != z))
    series = call("hyper", call("Tuple", -b, a + 1), call("Tuple", a + 2), form.chart.spell(form.variable))
    rest = form.chart.root(form.pulled(1 - z), -b)
    weight = form.times_weight(form.pulled(form.numerator * z))
    return [*exact, Piece(multiply(1 / (a + 1), weight, rest, series))]


def _radical(form: Form) -> tuple[Terms, Form]:
    """Orders (2, 4, 4) or (2, 3, 6): a root u of the middle order leaves the square root of a binomial in u."""
    ordered = sorted(form.points, key=lambda pair: (pair[1].denominator, -pair[0].degree(), len(pair[0].num) == 1))
    (top, exponent), (bottom, _) = ordered[1:]
    k, z = exponent.denominator, form.tower.x
    coefficient = parts(form.chart.spell(form.pulled(top) / form.pulled(bottom)))[0]
    sign = 1 if form.chart.value(Ratio.of(top) / bottom, form.places[0]) > 0 else -1
    exact, form = form.moved(top * fmpq(sign * coefficient.denominator, abs(coefficient.numerator)), bottom).reduced()
    linear, shift = next(p for p, e in form.branch if e == -HALF), int(k * exponent)
    root, radicand = power(form.chart.spell(form.variable), Fraction(1, k)), compose(linear, z**k)
    primes = [p for p, _ in factor(radicand)]
    chart = Chart(
        form.chart.speller.in_variable(root),
        multiply(form.weight, power(root, -shift)),
        None,
        (z, *primes),
        lambda: [abs(place).root(k) for place in form.places],
        form.chart.sign,
        (radicand, form.chart.spell(form.pulled(linear))),
    )
    unit, poles = lowest_terms(compose(product(form.poles, form.tower), z**k).inverse())
    numerator, one = (compose(form.numerator, z**k) * unit * k).left_shift(k - 1 + shift), form.tower.one
    return [*exact], Form(numerator, poles, [(p, -HALF) for p in primes], chart, Ratio(one, [(z, 1)]), Ratio(one))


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
            constant, shown, scale = (square**-1).element(), power(form.weight, -1), 1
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
