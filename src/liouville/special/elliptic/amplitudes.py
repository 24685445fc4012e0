"""Legendre's amplitude φ and parameter m for y² = P(z), by the arrangement of the four branch points.

In each, s = sin²φ is a rational function of z, and dz/y is a locally constant multiple of dφ/Δ, with Δ² = 1 − m·s.
A point is a linear polynomial, and 1 is infinity.

=========================  ======================================  ======
four real points           s is a Möbius map                       k = 1
two, and a complex pair    tan²(φ/2) is a Möbius map               k = 2
two complex pairs          tan(φ − θ) is linear, for a constant θ  k = 2
=========================  ======================================  ======
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import permutations
from typing import NamedTuple

from ...algebra.element import Element
from ...algebra.polynomials import compose
from ...algebra.tower import Tower
from ...expr.tree import Expr, add, call, calls_in, multiply, radicands
from ...render.algebraic_numbers import is_algebraic
from ..chart import Aim
from ..differential import Form
from ..ratio import Ratio
from ..roots import Roots, centre_of

NEAR = 1e-3  # a function that is this small at a place near an end is taken to be 0 at the end

Triple = tuple[Element, Element, Element]


class Amplitude(NamedTuple):
    """φ, and dz/dφ as a rational function times radicals."""

    angle: Expr
    rational: Ratio
    radicals: Expr = 1


class Arrangement(NamedTuple):
    """s = `above`/`below` and Δ² = `rest`/`below`, for forms in z of degree k. dφ/Δ is ±√`speed`·dz/y.

    Each of the `amplitudes` is a way to write φ. For k = 2, s is a function of either of two quadratic factors of P
    over the other. `half` is one of them, and `fold` is the point at which s has a double zero or pole.
    For k = 1, `half` is (1 − s)·Δ² without its denominator.
    """

    k: int
    above: Ratio
    below: Ratio
    rest: Ratio
    m: Ratio
    speed: Ratio
    half: Ratio
    amplitudes: list[Amplitude]
    fold: Element | None = None

    def over(self, tower: Tower) -> Arrangement:
        above, below, rest, m, speed, half = (part.over(tower) for part in self[1:7])
        amplitudes = [own._replace(rational=own.rational.over(tower)) for own in self.amplitudes]
        return Arrangement(self.k, above, below, rest, m, speed, half, amplitudes, self.fold and tower(self.fold))


def arrangement(roots: Roots, radicand: Ratio, aim: Aim) -> Arrangement:
    """That of the form's branch points, at the sample. The radicand P is a multiple of the branch polynomials."""
    found = [part for p, _ in roots.form.points for part in (roots.real_factors(p) if p.degree() else [p])]
    found = sorted(map(roots, found), key=Element.degree)
    lead = radicand.over(roots.tower).leading_coefficient()
    for p in found:
        lead /= p.leading_coefficient()
    if len(found) == 2:
        return _two_pairs(roots, found, lead)
    if len(found) == 3:
        pairs = (found[0], found[1]), (found[1], found[0])
        a, b = min(pairs, key=lambda pair: _cost(roots.form, Ratio.of(pair[0]) / pair[1], aim) - pair[0].degree())
        return _two_points(roots, a, b, lead * found[2])
    if aim.for_values or not roots.formulas:
        return _four_points(roots, found, lead, aim)
    # From the ends of a gap, with m > 1, φ is real on both stretches, and fewer roots are named.
    gaps = (sorted((zero, pole), key=Element.degree) for zero, _, pole in maps(roots.form, found)[:2])
    b, a = min(gaps, key=lambda pair: pair[0].degree())
    return _two_points(roots, a, b, Ratio.of(radicand.over(roots.tower).element() // (a * b)))


def bracket(p: Element, q: Element) -> Element:
    """The value of one point's polynomial at another point."""
    return p[1] * q[0] - p[0] * q[1]


def _four_points(roots: Roots, points: list[Element], lead: Ratio, aim: Aim) -> Arrangement:
    """s is 0, 1, 1/m and ∞ at the points, and between 0 and 1 on the stretch."""
    form, chart = roots.form, roots.chart
    own = next(_own_amplitudes(form, points, aim.for_values), None)
    zero, one, pole = own[0] if own else _map_off_cuts(form, points, aim)
    third = next(p for p in points if p not in (zero, one, pole))
    s = cross_ratio(zero, one, pole)
    above, below, width = s * pole, Ratio.of(pole), Ratio.of(bracket(pole, zero))
    cosine, rest = (width / bracket(p, zero) * p for p in (one, third))
    m = Ratio.of(bracket(pole, third)) / bracket(zero, third) * zero / above
    run = below * zero / (s * width) * -2  # 2/s′
    sine, tangent = form.pulled(s), form.pulled(above / cosine)
    amplitudes = [Amplitude(own[1], run, own[2])] if own else []
    if not own:
        other = chart.root(sine / tangent)
        amplitudes += [Amplitude(call("asin", u), run, multiply(u, other)) for u in chart.square_roots(sine)]
        # For s > 1, SymPy turns the atan into an atanh on its cut, and rounding then decides the integral's sign.
        if aim.for_values or not aim.count_above_one([chart.spell(sine)]):
            amplitudes += [Amplitude(call("atan", u), run * cosine / below, u) for u in chart.square_roots(tangent)]
    speed = lead * bracket(pole, one) * bracket(zero, third) / 4
    return Arrangement(1, above, below, rest, m, speed, cosine * rest, amplitudes)


def _map_off_cuts(form: Form, points: list[Element], aim: Aim) -> Triple:
    """The best Möbius map for the stretch, unless another keeps φ off the cuts on more of the real line.

    For s > 1 the real part of φ is π/2, which no float holds. If m·s > 1 too, the integrals have a cut there, and
    rounding decides on which side a library evaluates them. Π has another cut where n·s > 1.
    """
    usual = maps(form, points, not aim.is_ordered)
    best = best_map(form, usual, aim)
    if aim.for_values:
        return best
    has_third_kind = bool(form.poles) or (form.numerator.degree() > 0 and all(p.degree() for p in points))

    def count_on_cut(triple: Triple) -> int:
        zero, one, pole = triple
        s, third = cross_ratio(*triple), next(p for p in points if p not in triple)
        m = Ratio.of(bracket(pole, third)) / bracket(zero, third) * bracket(zero, one) / bracket(pole, one)
        sine_squared = form.chart.spell(form.pulled(s))
        if has_third_kind:
            return aim.count_above_one([sine_squared])
        return aim.count_above_one([sine_squared, multiply(form.chart.spell(m), sine_squared)])

    def preference(triple: Triple) -> tuple[bool, bool, bool, int]:
        """The usual maps have a real φ on the stretch. With the others it may be imaginary there."""
        jumps = any(_is_turning_point(form, p) for p in points if p != triple[0])
        return jumps, _shows_imaginary_unit(form, triple), triple not in usual, _map_cost(form, triple, aim)

    if not count_on_cut(best):
        return best
    triples = sorted(((zero, one, pole) for zero, one, pole in permutations(points, 3)), key=preference)
    # Where the parameters can put the branch points in any order, no map may serve for all of them.
    return next((triple for triple in triples if not count_on_cut(triple)), None) or min(usual, key=count_on_cut)


def _is_turning_point(form: Form, point: Element) -> bool:
    """Whether z only touches a branch point, as x² touches 0. Unless φ is 0 there, the antiderivative jumps."""
    distance = form.pulled(point) if point.degree() else form.variable**-1
    return any(k > 1 and p.degree() == 1 for p, k in distance.factors)


def _shows_imaginary_unit(form: Form, triple: Triple) -> bool:
    """Whether sin φ or tan φ would be written with I."""
    zero, one, pole = triple
    squares = cross_ratio(zero, one, pole), cross_ratio(zero, pole, one) * -1
    return any(-1 in radicands(root) for square in squares for root in form.chart.square_roots(form.pulled(square)))


def _two_points(roots: Roots, a: Element, b: Element, quadratic: Ratio) -> Arrangement:
    """P is a·b·quadratic. For u = a/(λb) = tan²(φ/2), with the right λ, the curve is u·(u² + 2(1 − 2m)·u + 1)."""
    q = quadratic.element()
    at_a, at_b, mixed = polar(q, a, a), polar(q, b, b), polar(q, a, b)
    sign = 1 if roots.chart.value(Ratio.of(a) / b, roots.form.places[0]) > 0 else -1
    scale = roots.root(Ratio.of(at_a) / at_b) * sign
    speed, fold = Ratio.of(roots(at_b)) * scale, roots(a) + roots(b) * scale
    m, speed = roots.named((speed + Ratio.of(roots(mixed))) / speed / 2), roots.named(speed)
    if a.degree() == b.degree() and roots.has_symbol(Ratio(scale)) and is_algebraic(roots.chart.spell(Ratio(scale))):
        point = roots.named(Ratio.of(-fold[0]) / fold[1]).element()  # its equation is far shorter than λ's
        if len(calls_in(roots.chart.speller(point))) == 1:
            scale = -compose(roots(a), point) / compose(roots(b), point)
    form, tower, (a, b, at_b, scale) = roots.form, roots.tower, map(roots, (a, b, at_b, scale))
    m, fold, width, half = m.over(tower), a + b * scale, bracket(a, b), Ratio.of(a) * b
    tangents = form.chart.square_roots(form.pulled(Ratio.of(a) / b / scale))
    angles = [multiply(2, call("atan", tangent)) for tangent in tangents]
    if form.chart.value(m) > 1:  # past a right angle, the integrals would not be real
        doubling = form.chart.spell(form.pulled(Ratio.of(b * scale * 2) / (b * scale - a)))
        angles = [call("atan", multiply(tangent, doubling)) for tangent in tangents]
    amplitudes = [Amplitude(angle, Ratio.of(fold) * b / width, tangent) for angle, tangent in zip(angles, tangents)]
    above, below, rest = half * scale * 4, Ratio.of(fold) ** 2, quadratic.over(tower) * width**2 / at_b
    return Arrangement(2, above, below, rest, m, speed.over(tower), half, amplitudes, fold)


def polar(quadratic: Element, p: Element, q: Element) -> Element:
    """The symmetric bilinear form of a quadratic, at two points."""
    return quadratic[2] * p[0] * q[0] - quadratic[1] * (p[0] * q[1] + p[1] * q[0]) / 2 + quadratic[0] * p[1] * q[1]


def _two_pairs(roots: Roots, quadratics: list[Element], lead: Ratio) -> Arrangement:
    """For the lower roots u ± i·v, put z = u + v·tan ψ. The other quadratic is then a form in cos ψ and sin ψ, which a
    rotation by θ brings to its axes. `major` is v² times its larger eigenvalue, and φ = ψ + θ is 0 at z = α.
    """

    def height(p: Element) -> Element:
        return p[0] / p[2] - centre_of(p) ** 2

    first, second = sorted(quadratics, key=lambda p: float(roots.chart.value(height(p))))
    centre, gap, low, high = centre_of(first), centre_of(second) - centre_of(first), height(first), height(second)
    spread = roots.root((low + high + gap**2) ** 2 - 4 * low * high)
    centre, gap, low, high = map(roots, (centre, gap, low, high))
    major = Ratio.of(low + high + gap**2 + spread) / 2
    alpha = Ratio.of(centre) - Ratio.of(gap * low) / (major - Ratio.of(low))
    constants = Ratio.of(centre), Ratio.of(spread) / major, major, alpha
    named = Ratio.of(roots.root(low)), *map(roots.named, constants), lead * first[2] * second[2]
    form, (v, u, m, major, alpha, lead) = roots.form, (part.over(roots.tower) for part in named)
    z, sign = Ratio.of(form.tower.x), 1 if form.chart.value(u - alpha) > 0 else -1
    psi, theta = (call("atan", form.chart.spell(form.pulled(side / v))) for side in (z - u, (u - alpha) * sign))
    above, below = (z - alpha) ** 2 * v**2 / (v**2 + (u - alpha) ** 2), (z - u) ** 2 + v**2
    rest, amplitude = Ratio.of(roots(second).monic()) * v**2 / major, add(psi, multiply(sign, theta))
    fold = next(p for p, _ in above.factors if p.degree())
    return Arrangement(2, above, below, rest, m, lead * major, below, [Amplitude(amplitude, below / v)], fold)


def _own_amplitudes(form: Form, points: list[Element], for_values: bool) -> Iterator[tuple[Triple, Expr, Expr]]:
    """The user's own angles that serve as φ, each with its map and its sin φ·cos φ.

    1 − m·s is positive, and m < 1 if values are needed.
    """
    values = [form.pulled(p).element() for p in points] if form.chart.amplitudes else []
    for square, (angle, _, both) in form.chart.amplitudes:
        for zero, pole in permutations(range(4), 2):
            unit = form.tower(square) * values[pole] / values[zero]
            if unit.degree() > 0 or unit.denominator().degree() > 0:
                continue
            others = [p for index, p in enumerate(points) if index not in (zero, pole)]
            ms = [bracket(points[pole], p) / (bracket(points[zero], p) * unit) for p in others]
            if 1 in ms:
                m, triple = form.chart.value(ms[0] * ms[1]), (points[zero], others[ms[1] == 1], points[pole])
                if m < 1 or (not for_values and m * form.chart.value(cross_ratio(*triple), form.places[0]) < 1):
                    yield triple, angle, both


def maps(form: Form, points: list[Element], any_order: bool = False) -> list[Triple]:
    """The zeros, ones and poles of the Möbius maps that run from 0 to 1 on the stretch.

    With `any_order`, those that are 1 at another branch point follow.
    """
    here = form.places[0]

    def distance(p: Element) -> float:
        """Ascending from the point just to the left of here, round through infinity."""
        return float(form.chart.value(p[1]) / -form.chart.value(p, here))

    first, *others, last = sorted(points, key=distance)
    # The pole that lies beyond the zero makes m negative, so it comes later.
    triples = [(first, last, others[0]), (last, first, others[-1]), (first, last, others[-1]), (last, first, others[0])]
    if any_order:
        triples += [(zero, *pair) for zero in (first, last) for pair in permutations(others, 2)]
    return triples


def cross_ratio(zero: Element, one: Element, pole: Element) -> Ratio:
    """The Möbius map that is 0, 1 and ∞ at three points."""
    return Ratio.of(zero) / pole * bracket(pole, one) / bracket(zero, one)


def best_map(form: Form, choices: Iterable[Triple], aim: Aim) -> Triple:
    """The one that promises the shortest argument."""
    return min(choices, key=lambda triple: _map_cost(form, triple, aim))


def _map_cost(form: Form, triple: Triple, aim: Aim) -> int:
    """About the size that a Möbius map gives the answer. A pole at ∞ that stays there needs no algebraic term."""
    grows = form.numerator.degree() > sum(p.degree() * k for p, k in form.poles)
    return _cost(form, cross_ratio(*triple), aim) + 6 * (grows and triple[2].degree() > 0)


def _cost(form: Form, function: Ratio, aim: Aim) -> int:
    """About its size in the chart's variable. One that is 0 at an end of the stretch saves a term in a value."""
    ratio = form.pulled(function)
    terms = sum(3 * len(p.num) - 2 + 2 * (k % 2) for p, k in ratio.factors)
    terms += sum(len(part) + (not part.is_constant()) for part in (ratio.constant.num, ratio.constant.den))
    # A variable that may turn back between the ends would need a case for each side of that point.
    turns = [p for p, k in form.variable.factors if abs(k) * p.degree() > 1]
    sides = ({form.chart.value(p, t) > 0 for t in form.chart.places()} for p in turns)
    has_ends = aim.has_limits and all(aim.has_signs and len(own) == 1 for own in sides)
    values = [abs(form.chart.value(function, place)) for place in form.places] if has_ends else []
    return terms + (ratio.constant != 1) - 100 * (sum(end < NEAR * values[0] for end in values[1:]) == 1)
