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
from ...render.algebraic_numbers import is_algebraic_number
from ..chart import Requirements
from ..differential import RadicalDifferential
from ..ratio import FactoredRatio
from ..roots import ConstantExtension, mean_of_roots

NEAR_ZERO = 1e-3  # a function that is this small at a place near an end is taken to be 0 at the end

MobiusTriple = tuple[Element, Element, Element]


class LegendreAmplitude(NamedTuple):
    """φ, and dz/dφ as a rational function times radicals."""

    angle: Expr
    rational: FactoredRatio
    radicals: Expr = 1


class LegendreSubstitution(NamedTuple):
    """s = `above`/`below` and Δ² = `rest`/`below`, for forms in z of degree k. dφ/Δ is ±√`speed`·dz/y.

    Each of the `amplitudes` is a way to write φ. For k = 2, s is a function of either of two quadratic factors of P
    over the other. `half` is one of them, and `fold` is the point at which s has a double zero or pole.
    For k = 1, `half` is (1 − s)·Δ² without its denominator.
    """

    k: int
    sine_numerator: FactoredRatio
    denominator: FactoredRatio
    delta_numerator: FactoredRatio
    m: FactoredRatio
    scale_squared: FactoredRatio
    quadratic_factor: FactoredRatio
    amplitudes: list[LegendreAmplitude]
    double_point: Element | None = None

    def in_tower(self, tower: Tower) -> LegendreSubstitution:
        above, below, rest, m, speed, half = (part.in_tower(tower) for part in self[1:7])
        amplitudes = [own._replace(rational=own.rational.in_tower(tower)) for own in self.amplitudes]
        return LegendreSubstitution(
            self.k, above, below, rest, m, speed, half, amplitudes, self.double_point and tower(self.double_point)
        )


def legendre_substitution(roots: ConstantExtension, radicand: FactoredRatio, aim: Requirements) -> LegendreSubstitution:
    """That of the form's branch points, at the sample. The radicand P is a multiple of the branch polynomials."""
    found = [part for p, _ in roots.form.branch_points for part in (roots.real_factors(p) if p.degree() else [p])]
    found = sorted(map(roots, found), key=Element.degree)
    lead = radicand.in_tower(roots.tower).leading_coefficient()
    for p in found:
        lead /= p.leading_coefficient()
    if len(found) == 2:
        return _for_two_complex_pairs(roots, found, lead)
    if len(found) == 3:
        pairs = (found[0], found[1]), (found[1], found[0])
        a, b = min(
            pairs,
            key=lambda pair: _function_cost(roots.form, FactoredRatio.of(pair[0]) / pair[1], aim) - pair[0].degree(),
        )
        return _for_two_real_points(roots, a, b, lead * found[2])
    if aim.needs_real_values or not roots.formulas:
        return _for_four_real_points(roots, found, lead, aim)
    # From the ends of a gap, with m > 1, φ is real on both stretches, and fewer roots are named.
    gaps = (sorted((zero, pole), key=Element.degree) for zero, _, pole in candidate_mobius_maps(roots.form, found)[:2])
    b, a = min(gaps, key=lambda pair: pair[0].degree())
    return _for_two_real_points(roots, a, b, FactoredRatio.of(radicand.in_tower(roots.tower).expand() // (a * b)))


def point_determinant(p: Element, q: Element) -> Element:
    """The value of one point's polynomial at another point."""
    return p[1] * q[0] - p[0] * q[1]


def _for_four_real_points(
    roots: ConstantExtension, points: list[Element], lead: FactoredRatio, aim: Requirements
) -> LegendreSubstitution:
    """s is 0, 1, 1/m and ∞ at the points, and between 0 and 1 on the stretch."""
    form, chart = roots.form, roots.chart
    own = next(_integrand_amplitudes(form, points, aim.needs_real_values), None)
    zero, one, pole = own[0] if own else _map_avoiding_cuts(form, points, aim)
    third = next(p for p in points if p not in (zero, one, pole))
    s = cross_ratio(zero, one, pole)
    above, below, width = s * pole, FactoredRatio.of(pole), FactoredRatio.of(point_determinant(pole, zero))
    cosine, rest = (width / point_determinant(p, zero) * p for p in (one, third))
    m = FactoredRatio.of(point_determinant(pole, third)) / point_determinant(zero, third) * zero / above
    run = below * zero / (s * width) * -2  # 2/s′
    sine, tangent = form.pull_back(s), form.pull_back(above / cosine)
    amplitudes = [LegendreAmplitude(own[1], run, own[2])] if own else []
    if not own:
        other = chart.principal_power(sine / tangent)
        amplitudes += [
            LegendreAmplitude(call("asin", u), run, multiply(u, other)) for u in chart.square_root_candidates(sine)
        ]
        # For s > 1, SymPy turns the atan into an atanh on its cut, and rounding then decides the integral's sign.
        if aim.needs_real_values or not aim.count_above_one([chart.render(sine)]):
            amplitudes += [
                LegendreAmplitude(call("atan", u), run * cosine / below, u)
                for u in chart.square_root_candidates(tangent)
            ]
    speed = lead * point_determinant(pole, one) * point_determinant(zero, third) / 4
    return LegendreSubstitution(1, above, below, rest, m, speed, cosine * rest, amplitudes)


def _map_avoiding_cuts(form: RadicalDifferential, points: list[Element], aim: Requirements) -> MobiusTriple:
    """The best Möbius map for the stretch, unless another keeps φ off the cuts on more of the real line.

    For s > 1 the real part of φ is π/2, which no float holds. If m·s > 1 too, the integrals have a cut there, and
    rounding decides on which side a library evaluates them. Π has another cut where n·s > 1.
    """
    usual = candidate_mobius_maps(form, points, not aim.has_ordered_points)
    best = best_mobius_map(form, usual, aim)
    if aim.needs_real_values:
        return best
    has_third_kind = bool(form.poles) or (form.numerator.degree() > 0 and all(p.degree() for p in points))

    def count_on_cut(triple: MobiusTriple) -> int:
        zero, one, pole = triple
        s, third = cross_ratio(*triple), next(p for p in points if p not in triple)
        m = (
            FactoredRatio.of(point_determinant(pole, third))
            / point_determinant(zero, third)
            * point_determinant(zero, one)
            / point_determinant(pole, one)
        )
        sine_squared = form.chart.render(form.pull_back(s))
        if has_third_kind:
            return aim.count_above_one([sine_squared])
        return aim.count_above_one([sine_squared, multiply(form.chart.render(m), sine_squared)])

    def preference(triple: MobiusTriple) -> tuple[bool, bool, bool, int]:
        """The usual maps have a real φ on the stretch. With the others it may be imaginary there."""
        jumps = any(_is_turning_point(form, p) for p in points if p != triple[0])
        return jumps, _shows_imaginary_unit(form, triple), triple not in usual, _map_cost(form, triple, aim)

    if not count_on_cut(best):
        return best
    triples = sorted(((zero, one, pole) for zero, one, pole in permutations(points, 3)), key=preference)
    # Where the parameters can put the branch points in any order, no map may serve for all of them.
    return next((triple for triple in triples if not count_on_cut(triple)), None) or min(usual, key=count_on_cut)


def _is_turning_point(form: RadicalDifferential, point: Element) -> bool:
    """Whether z only touches a branch point, as x² touches 0. Unless φ is 0 there, the antiderivative jumps."""
    distance = form.pull_back(point) if point.degree() else form.variable**-1
    return any(k > 1 and p.degree() == 1 for p, k in distance.factors)


def _shows_imaginary_unit(form: RadicalDifferential, triple: MobiusTriple) -> bool:
    """Whether sin φ or tan φ would be written with I."""
    zero, one, pole = triple
    squares = cross_ratio(zero, one, pole), cross_ratio(zero, pole, one) * -1
    return any(
        -1 in radicands(root)
        for square in squares
        for root in form.chart.square_root_candidates(form.pull_back(square))
    )


def _for_two_real_points(
    roots: ConstantExtension, a: Element, b: Element, quadratic: FactoredRatio
) -> LegendreSubstitution:
    """P is a·b·quadratic. For u = a/(λb) = tan²(φ/2), with the right λ, the curve is u·(u² + 2(1 − 2m)·u + 1)."""
    q = quadratic.expand()
    at_a, at_b, mixed = polar_form(q, a, a), polar_form(q, b, b), polar_form(q, a, b)
    sign = 1 if roots.chart.real_value(FactoredRatio.of(a) / b, roots.form.probes[0]) > 0 else -1
    scale = roots.nth_root(FactoredRatio.of(at_a) / at_b) * sign
    speed, fold = FactoredRatio.of(roots(at_b)) * scale, roots(a) + roots(b) * scale
    m, speed = roots.abbreviate((speed + FactoredRatio.of(roots(mixed))) / speed / 2), roots.abbreviate(speed)
    if (
        a.degree() == b.degree()
        and roots.has_symbol(FactoredRatio(scale))
        and is_algebraic_number(roots.chart.render(FactoredRatio(scale)))
    ):
        point = roots.abbreviate(FactoredRatio.of(-fold[0]) / fold[1]).expand()  # its equation is far shorter than λ's
        if len(calls_in(roots.chart.renderer(point))) == 1:
            scale = -compose(roots(a), point) / compose(roots(b), point)
    form, tower, (a, b, at_b, scale) = roots.form, roots.tower, map(roots, (a, b, at_b, scale))
    m, fold, width, half = m.in_tower(tower), a + b * scale, point_determinant(a, b), FactoredRatio.of(a) * b
    tangents = form.chart.square_root_candidates(form.pull_back(FactoredRatio.of(a) / b / scale))
    angles = [multiply(2, call("atan", tangent)) for tangent in tangents]
    if form.chart.real_value(m) > 1:  # past a right angle, the integrals would not be real
        doubling = form.chart.render(form.pull_back(FactoredRatio.of(b * scale * 2) / (b * scale - a)))
        angles = [call("atan", multiply(tangent, doubling)) for tangent in tangents]
    amplitudes = [
        LegendreAmplitude(angle, FactoredRatio.of(fold) * b / width, tangent)
        for angle, tangent in zip(angles, tangents)
    ]
    above, below, rest = half * scale * 4, FactoredRatio.of(fold) ** 2, quadratic.in_tower(tower) * width**2 / at_b
    return LegendreSubstitution(2, above, below, rest, m, speed.in_tower(tower), half, amplitudes, fold)


def polar_form(quadratic: Element, p: Element, q: Element) -> Element:
    """The symmetric bilinear form of a quadratic, at two points."""
    return quadratic[2] * p[0] * q[0] - quadratic[1] * (p[0] * q[1] + p[1] * q[0]) / 2 + quadratic[0] * p[1] * q[1]


def _for_two_complex_pairs(
    roots: ConstantExtension, quadratics: list[Element], lead: FactoredRatio
) -> LegendreSubstitution:
    """For the lower roots u ± i·v, put z = u + v·tan ψ. The other quadratic is then a form in cos ψ and sin ψ, which a
    rotation by θ brings to its axes. `major` is v² times its larger eigenvalue, and φ = ψ + θ is 0 at z = α.
    """

    def imaginary_part_squared(p: Element) -> Element:
        return p[0] / p[2] - mean_of_roots(p) ** 2

    first, second = sorted(quadratics, key=lambda p: float(roots.chart.real_value(imaginary_part_squared(p))))
    centre, gap, low, high = (
        mean_of_roots(first),
        mean_of_roots(second) - mean_of_roots(first),
        imaginary_part_squared(first),
        imaginary_part_squared(second),
    )
    spread = roots.nth_root((low + high + gap**2) ** 2 - 4 * low * high)
    centre, gap, low, high = map(roots, (centre, gap, low, high))
    major = FactoredRatio.of(low + high + gap**2 + spread) / 2
    alpha = FactoredRatio.of(centre) - FactoredRatio.of(gap * low) / (major - FactoredRatio.of(low))
    constants = FactoredRatio.of(centre), FactoredRatio.of(spread) / major, major, alpha
    named = FactoredRatio.of(roots.nth_root(low)), *map(roots.abbreviate, constants), lead * first[2] * second[2]
    form, (v, u, m, major, alpha, lead) = roots.form, (part.in_tower(roots.tower) for part in named)
    z, sign = FactoredRatio.of(form.tower.x), 1 if form.chart.real_value(u - alpha) > 0 else -1
    psi, theta = (call("atan", form.chart.render(form.pull_back(side / v))) for side in (z - u, (u - alpha) * sign))
    above, below = (z - alpha) ** 2 * v**2 / (v**2 + (u - alpha) ** 2), (z - u) ** 2 + v**2
    rest, amplitude = FactoredRatio.of(roots(second).monic()) * v**2 / major, add(psi, multiply(sign, theta))
    fold = next(p for p, _ in above.factors if p.degree())
    return LegendreSubstitution(
        2, above, below, rest, m, lead * major, below, [LegendreAmplitude(amplitude, below / v)], fold
    )


def _integrand_amplitudes(
    form: RadicalDifferential, points: list[Element], for_values: bool
) -> Iterator[tuple[MobiusTriple, Expr, Expr]]:
    """The user's own angles that serve as φ, each with its map and its sin φ·cos φ.

    1 − m·s is positive, and m < 1 if values are needed.
    """
    values = [form.pull_back(p).expand() for p in points] if form.chart.amplitudes else []
    for square, (angle, _, both) in form.chart.amplitudes:
        for zero, pole in permutations(range(4), 2):
            unit = form.tower(square) * values[pole] / values[zero]
            if unit.degree() > 0 or unit.denominator().degree() > 0:
                continue
            others = [p for index, p in enumerate(points) if index not in (zero, pole)]
            ms = [point_determinant(points[pole], p) / (point_determinant(points[zero], p) * unit) for p in others]
            if 1 in ms:
                m, triple = form.chart.real_value(ms[0] * ms[1]), (points[zero], others[ms[1] == 1], points[pole])
                if m < 1 or (not for_values and m * form.chart.real_value(cross_ratio(*triple), form.probes[0]) < 1):
                    yield triple, angle, both


def candidate_mobius_maps(
    form: RadicalDifferential, points: list[Element], any_order: bool = False
) -> list[MobiusTriple]:
    """The zeros, ones and poles of the Möbius maps that run from 0 to 1 on the stretch.

    With `any_order`, those that are 1 at another branch point follow.
    """
    here = form.probes[0]

    def cyclic_position(p: Element) -> float:
        """Ascending from the point just to the left of here, round through infinity."""
        return float(form.chart.real_value(p[1]) / -form.chart.real_value(p, here))

    first, *others, last = sorted(points, key=cyclic_position)
    # The pole that lies beyond the zero makes m negative, so it comes later.
    triples = [(first, last, others[0]), (last, first, others[-1]), (first, last, others[-1]), (last, first, others[0])]
    if any_order:
        triples += [(zero, *pair) for zero in (first, last) for pair in permutations(others, 2)]
    return triples


def cross_ratio(zero: Element, one: Element, pole: Element) -> FactoredRatio:
    """The Möbius map that is 0, 1 and ∞ at three points."""
    return FactoredRatio.of(zero) / pole * point_determinant(pole, one) / point_determinant(zero, one)


def best_mobius_map(form: RadicalDifferential, choices: Iterable[MobiusTriple], aim: Requirements) -> MobiusTriple:
    """The one that promises the shortest argument."""
    return min(choices, key=lambda triple: _map_cost(form, triple, aim))


def _map_cost(form: RadicalDifferential, triple: MobiusTriple, aim: Requirements) -> int:
    """About the size that a Möbius map gives the answer. A pole at ∞ that stays there needs no algebraic term."""
    grows = form.numerator.degree() > sum(p.degree() * k for p, k in form.poles)
    return _function_cost(form, cross_ratio(*triple), aim) + 6 * (grows and triple[2].degree() > 0)


def _function_cost(form: RadicalDifferential, function: FactoredRatio, aim: Requirements) -> int:
    """About its size in the chart's variable. One that is 0 at an end of the stretch saves a term in a value."""
    ratio = form.pull_back(function)
    terms = sum(3 * len(p.num) - 2 + 2 * (k % 2) for p, k in ratio.factors)
    terms += sum(len(part) + (not part.is_constant()) for part in (ratio.constant.num, ratio.constant.den))
    # A variable that may turn back between the ends would need a case for each side of that point.
    turns = [p for p, k in form.variable.factors if abs(k) * p.degree() > 1]
    sides = ({form.chart.real_value(p, t) > 0 for t in form.chart.probes()} for p in turns)
    has_ends = aim.has_limits and all(aim.has_signed_ends and len(own) == 1 for own in sides)
    values = [abs(form.chart.real_value(function, place)) for place in form.probes] if has_ends else []
    return terms + (ratio.constant != 1) - 100 * (sum(end < NEAR_ZERO * values[0] for end in values[1:]) == 1)
