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

NEAR_ZERO = 1e-3  # a function that is this small at a probe near an end is taken to be 0 at the end

MobiusTriple = tuple[Element, Element, Element]  # the points at which a Möbius map is 0, 1 and ∞


class LegendreAmplitude(NamedTuple):
    """An expression `angle` for φ, with dz/dφ as the product of a `rational` function of z and `radicals`."""

    angle: Expr
    rational: FactoredRatio
    radicals: Expr = 1


class LegendreSubstitution(NamedTuple):
    """The change of variable from z to Legendre's amplitude φ, with the parameter `m`.

    s = sin²φ is `sine_numerator`/`denominator` and Δ² is `delta_numerator`/`denominator`, for binary forms of degree k.
    dφ/Δ is ±√`scale_squared`·dz/y. Each of the `amplitudes` is a way to write φ. For k = 2, s is a function of either
    of two quadratic factors of P over the other. `quadratic_factor` is one of them, and `double_point` is where s has a
    double zero or pole. For k = 1, `quadratic_factor` is (1 − s)·Δ² without its denominator.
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
        """Return the substitution over a tower with more constants."""
        sine, denominator, delta, m, scale_squared, quadratic = (ratio.in_tower(tower) for ratio in self[1:7])
        amplitudes = [phi._replace(rational=phi.rational.in_tower(tower)) for phi in self.amplitudes]
        point = tower(self.double_point) if self.double_point else None
        return LegendreSubstitution(self.k, sine, denominator, delta, m, scale_squared, quadratic, amplitudes, point)


def legendre_substitution(
    extension: ConstantExtension, radicand: FactoredRatio, requirements: Requirements
) -> LegendreSubstitution:
    """Return the substitution that suits how the branch points of `extension.form` lie at the sample.

    The `radicand` P is a constant times the product of the branch polynomials. The roots that are needed are adjoined.
    """
    factors = [f for p, _ in extension.form.branch_points for f in (extension.real_factors(p) if p.degree() else [p])]
    factors = sorted(map(extension, factors), key=Element.degree)
    form = extension.form
    lead = radicand.in_tower(form.tower).leading_coefficient()
    for p in factors:
        lead /= p.leading_coefficient()
    if len(factors) == 2:
        return _for_two_complex_pairs(extension, factors, lead)
    if len(factors) == 3:
        a, b, quadratic = factors
        cost, swapped_cost = (
            _function_cost(form, FactoredRatio.of(p) / q, requirements) - p.degree() for p, q in ((a, b), (b, a))
        )
        a, b = (b, a) if swapped_cost < cost else (a, b)
        return _for_two_real_points(extension, a, b, lead * quadratic)
    if requirements.needs_real_values or not extension.formulas:
        return _for_four_real_points(extension, factors, lead, requirements)
    # From the ends of a gap, with m > 1, φ is real on both intervals, and fewer roots are named.
    gaps = (sorted((zero, pole), key=Element.degree) for zero, _, pole in candidate_mobius_maps(form, factors)[:2])
    b, a = min(gaps, key=lambda pair: pair[0].degree())
    return _for_two_real_points(extension, a, b, FactoredRatio.of(radicand.in_tower(form.tower).expand() // (a * b)))


def point_determinant(p: Element, q: Element) -> Element:
    """Return the determinant of two linear polynomials: q at the root of p, homogenised, so that 1 is infinity."""
    return p[1] * q[0] - p[0] * q[1]


def _for_four_real_points(
    extension: ConstantExtension, points: list[Element], lead: FactoredRatio, requirements: Requirements
) -> LegendreSubstitution:
    """Return the substitution for P = lead·Π points: s is 0, 1, 1/m and ∞ there, and from 0 to 1 on the interval."""
    form, chart = extension.form, extension.chart
    from_integrand = next(_integrand_amplitudes(form, points, requirements.needs_real_values), None)
    zero, one, pole = from_integrand[0] if from_integrand else _map_avoiding_cuts(form, points, requirements)
    third = next(p for p in points if p not in (zero, one, pole))
    s = cross_ratio(zero, one, pole)
    # sin²φ, cos²φ and Δ² are `sine`, `cosine` and `delta` over `below`.
    sine, below = s * pole, FactoredRatio.of(pole)
    width = FactoredRatio.of(point_determinant(pole, zero))
    cosine, delta = (width / point_determinant(p, zero) * p for p in (one, third))
    m = FactoredRatio.of(point_determinant(pole, third)) / point_determinant(zero, third) * zero / sine
    rational = below * zero / (s * width) * -2  # 2/s′, so that dz/dφ is this times sin φ·cos φ
    sin_squared, tan_squared = form.pull_back(s), form.pull_back(sine / cosine)
    if from_integrand:
        _, angle, sin_times_cos = from_integrand
        amplitudes = [LegendreAmplitude(angle, rational, sin_times_cos)]
    else:
        cos_phi = chart.principal_power(sin_squared / tan_squared)
        sines = chart.square_root_candidates(sin_squared)
        amplitudes = [LegendreAmplitude(call("asin", u), rational, multiply(u, cos_phi)) for u in sines]
        # For s > 1, SymPy turns the atan into an atanh on its cut, and rounding then decides the integral's sign.
        if requirements.needs_real_values or not requirements.count_above_one([chart.render(sin_squared)]):
            tangents = chart.square_root_candidates(tan_squared)
            amplitudes += [LegendreAmplitude(call("atan", u), rational * cosine / below, u) for u in tangents]
    scale_squared = lead * point_determinant(pole, one) * point_determinant(zero, third) / 4
    return LegendreSubstitution(1, sine, below, delta, m, scale_squared, cosine * delta, amplitudes)


def _map_avoiding_cuts(form: RadicalDifferential, points: list[Element], requirements: Requirements) -> MobiusTriple:
    """Return the best Möbius map s for the interval, unless another keeps φ off the cuts on more of the real line.

    For s > 1 the real part of φ is π/2, which no float holds. If m·s > 1 too, the integrals have a cut there, and
    rounding decides on which side a library evaluates them. Π has another cut where n·s > 1.
    With `needs_real_values`, no other map is tried.
    """
    usual = candidate_mobius_maps(form, points, not requirements.has_ordered_points)
    best = best_mobius_map(form, usual, requirements)
    if requirements.needs_real_values:
        return best
    has_third_kind = bool(form.poles) or (form.numerator.degree() > 0 and all(p.degree() for p in points))

    def count_on_cut(triple: MobiusTriple) -> int:
        """Return for how many samples of the parameters this map may put φ on a cut where the integrand is real."""
        zero, one, pole = triple
        s, third = cross_ratio(*triple), next(p for p in points if p not in triple)
        at_third = FactoredRatio.of(point_determinant(pole, third)) / point_determinant(zero, third)
        m = at_third * point_determinant(zero, one) / point_determinant(pole, one)
        sine_squared = form.chart.render(form.pull_back(s))
        if has_third_kind:
            return requirements.count_above_one([sine_squared])
        return requirements.count_above_one([sine_squared, multiply(form.chart.render(m), sine_squared)])

    def preference(triple: MobiusTriple) -> tuple[bool, bool, bool, int]:
        """Return a map's sort key: no jumps first, then no I, then a φ that is real on the interval, then size."""
        jumps = any(_is_turning_point(form, p) for p in points if p != triple[0])
        return jumps, _shows_imaginary_unit(form, triple), triple not in usual, _map_cost(form, triple, requirements)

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
    """Whether any candidate expression for sin φ or tan φ has an I, if sin²φ is this Möbius map."""
    zero, one, pole = triple
    squares = cross_ratio(zero, one, pole), cross_ratio(zero, pole, one) * -1
    return any(
        -1 in radicands(root)
        for square in squares
        for root in form.chart.square_root_candidates(form.pull_back(square))
    )


def _for_two_real_points(
    extension: ConstantExtension, a: Element, b: Element, quadratic: FactoredRatio
) -> LegendreSubstitution:
    """Return the substitution for P = a·b·quadratic, where a and b are real points.

    For u = a/(λb) = tan²(φ/2), with the right λ, the curve is u·(u² + 2(1 − 2m)·u + 1).
    """
    q = quadratic.expand()
    at_a, at_b, mixed = polar_form(q, a, a), polar_form(q, b, b), polar_form(q, a, b)
    sign = 1 if extension.chart.real_value(FactoredRatio.of(a) / b, extension.form.probes[0]) > 0 else -1
    lam = extension.nth_root(FactoredRatio.of(at_a) / at_b) * sign  # λ
    scale_squared = FactoredRatio.of(extension(at_b)) * lam
    double_point = extension(a) + extension(b) * lam
    m = extension.abbreviate((scale_squared + FactoredRatio.of(extension(mixed))) / scale_squared / 2)
    scale_squared = extension.abbreviate(scale_squared)
    has_symbol = extension.has_symbol(FactoredRatio(lam))
    if a.degree() == b.degree() and has_symbol and is_algebraic_number(extension.chart.render(FactoredRatio(lam))):
        # The equation of the double point is far shorter than that of λ.
        root = extension.abbreviate(FactoredRatio.of(-double_point[0]) / double_point[1]).expand()
        if len(calls_in(extension.chart.renderer(root))) == 1:
            lam = -compose(extension(a), root) / compose(extension(b), root)
    form, tower = extension.form, extension.tower
    a, b, at_b, lam = map(tower, (a, b, at_b, lam))
    m, scale_squared = m.in_tower(tower), scale_squared.in_tower(tower)
    double_point = a + b * lam
    width = point_determinant(a, b)
    product = FactoredRatio.of(a) * b
    tangents = form.chart.square_root_candidates(form.pull_back(FactoredRatio.of(a) / b / lam))
    angles = [multiply(2, call("atan", tangent)) for tangent in tangents]
    if form.chart.real_value(m) > 1:  # past a right angle, the integrals would not be real
        doubling = form.chart.render(form.pull_back(FactoredRatio.of(b * lam * 2) / (b * lam - a)))
        angles = [call("atan", multiply(tangent, doubling)) for tangent in tangents]
    rational = FactoredRatio.of(double_point) * b / width
    amplitudes = [LegendreAmplitude(angle, rational, tangent) for angle, tangent in zip(angles, tangents)]
    sine, below = product * lam * 4, FactoredRatio.of(double_point) ** 2
    delta = quadratic.in_tower(tower) * width**2 / at_b
    return LegendreSubstitution(2, sine, below, delta, m, scale_squared, product, amplitudes, double_point)


def polar_form(quadratic: Element, p: Element, q: Element) -> Element:
    """Return the symmetric bilinear form of a quadratic at the roots of the linear p and q, homogenised."""
    return quadratic[2] * p[0] * q[0] - quadratic[1] * (p[0] * q[1] + p[1] * q[0]) / 2 + quadratic[0] * p[1] * q[1]


def _for_two_complex_pairs(
    extension: ConstantExtension, quadratics: list[Element], lead: FactoredRatio
) -> LegendreSubstitution:
    """Return the substitution for P = lead·Π quadratics, neither of which has a real root.

    For the roots u ± i·v nearer the real line, put z = u + v·tan ψ. The other quadratic is then a form in cos ψ and sin
    ψ, which a rotation by θ brings to its axes. `major` is v² times its larger eigenvalue, and φ = ψ + θ is 0 at z = α.
    """

    def imaginary_part_squared(p: Element) -> Element:
        """Return v², for a quadratic with the roots u ± i·v."""
        return p[0] / p[2] - mean_of_roots(p) ** 2

    first, second = sorted(quadratics, key=lambda p: float(extension.chart.real_value(imaginary_part_squared(p))))
    centre = mean_of_roots(first)
    gap = mean_of_roots(second) - centre
    low, high = imaginary_part_squared(first), imaginary_part_squared(second)
    spread = extension.nth_root((low + high + gap**2) ** 2 - 4 * low * high)
    centre, gap, low, high = map(extension, (centre, gap, low, high))
    major = FactoredRatio.of(low + high + gap**2 + spread) / 2
    alpha = FactoredRatio.of(centre) - FactoredRatio.of(gap * low) / (major - FactoredRatio.of(low))
    u, m = FactoredRatio.of(centre), FactoredRatio.of(spread) / major
    v = FactoredRatio.of(extension.nth_root(low))
    u, m, major, alpha = map(extension.abbreviate, (u, m, major, alpha))
    lead = lead * first[2] * second[2]
    form = extension.form
    v, u, m, major, alpha, lead = (constant.in_tower(form.tower) for constant in (v, u, m, major, alpha, lead))
    z = FactoredRatio.of(form.tower.x)
    sign = 1 if form.chart.real_value(u - alpha) > 0 else -1
    psi, theta = (call("atan", form.chart.render(form.pull_back(side / v))) for side in (z - u, (u - alpha) * sign))
    sine = (z - alpha) ** 2 * v**2 / (v**2 + (u - alpha) ** 2)
    below = (z - u) ** 2 + v**2
    delta = FactoredRatio.of(extension(second).monic()) * v**2 / major
    amplitude = LegendreAmplitude(add(psi, multiply(sign, theta)), below / v)
    double_point = next(p for p, _ in sine.factors if p.degree())
    return LegendreSubstitution(2, sine, below, delta, m, lead * major, below, [amplitude], double_point)


def _integrand_amplitudes(
    form: RadicalDifferential, points: list[Element], needs_real_values: bool
) -> Iterator[tuple[MobiusTriple, Expr, Expr]]:
    """Yield the integrand's own angles that serve as φ, as (the Möbius map sin²φ, the angle, sin φ·cos φ).

    Each has m < 1 at the sample; or, unless `needs_real_values`, at least m·sin²φ < 1 at the first probe.
    """
    values = [form.pull_back(p).expand() for p in points] if form.chart.amplitudes else []
    for square, (angle, _, sin_times_cos) in form.chart.amplitudes:
        for zero, pole in permutations(range(4), 2):
            unit = form.tower(square) * values[pole] / values[zero]
            if unit.degree() > 0 or unit.denominator().degree() > 0:
                continue
            others = [p for index, p in enumerate(points) if index not in (zero, pole)]
            ms = [point_determinant(points[pole], p) / (point_determinant(points[zero], p) * unit) for p in others]
            if 1 in ms:
                m = form.chart.real_value(ms[0] * ms[1])
                triple = points[zero], others[1] if ms[1] == 1 else others[0], points[pole]
                if m < 1 or (
                    not needs_real_values and m * form.chart.real_value(cross_ratio(*triple), form.probes[0]) < 1
                ):
                    yield triple, angle, sin_times_cos


def candidate_mobius_maps(
    form: RadicalDifferential, points: list[Element], any_order: bool = False
) -> list[MobiusTriple]:
    """Return the Möbius maps that run from 0 to 1 on the interval, each as the branch points where it is 0, 1 and ∞.

    With `any_order`, the maps that are 1 at another branch point follow.
    """
    probe = form.probes[0]

    def cyclic_position(p: Element) -> float:
        """Return a sort key that runs leftwards from the probe, through infinity, and back to it from the right."""
        return float(form.chart.real_value(p[1]) / -form.chart.real_value(p, probe))

    first, *others, last = sorted(points, key=cyclic_position)
    # The pole that lies beyond the zero makes m negative, so it comes later.
    triples = [(first, last, others[0]), (last, first, others[-1]), (first, last, others[-1]), (last, first, others[0])]
    if any_order:
        triples += [(zero, *pair) for zero in (first, last) for pair in permutations(others, 2)]
    return triples


def cross_ratio(zero: Element, one: Element, pole: Element) -> FactoredRatio:
    """Return the Möbius map that is 0, 1 and ∞ at three points, each a linear polynomial or 1 for infinity."""
    return FactoredRatio.of(zero) / pole * point_determinant(pole, one) / point_determinant(zero, one)


def best_mobius_map(
    form: RadicalDifferential, choices: Iterable[MobiusTriple], requirements: Requirements
) -> MobiusTriple:
    """Return the Möbius map among the choices that promises the shortest answer."""
    return min(choices, key=lambda triple: _map_cost(form, triple, requirements))


def _map_cost(form: RadicalDifferential, triple: MobiusTriple, requirements: Requirements) -> int:
    """Estimate the size that a Möbius map gives the answer. A pole at ∞ that stays there needs no algebraic term."""
    grows = form.numerator.degree() > sum(p.degree() * k for p, k in form.poles)
    algebraic_cost = 6 if grows and triple[2].degree() > 0 else 0
    return _function_cost(form, cross_ratio(*triple), requirements) + algebraic_cost


def _function_cost(form: RadicalDifferential, function: FactoredRatio, requirements: Requirements) -> int:
    """Estimate the size of a function of z in the chart's variable.

    For a definite integral it is far less if the function is 0 at just one end of the interval, which saves a term.
    """
    ratio = form.pull_back(function)
    terms = sum(3 * len(p.num) - 2 + 2 * (k % 2) for p, k in ratio.factors)
    terms += sum(len(poly) + (not poly.is_constant()) for poly in (ratio.constant.num, ratio.constant.den))
    # A variable that may turn back between the ends would need a case for each side of that point.
    turns = [p for p, k in form.variable.factors if abs(k) * p.degree() > 1]
    sides = ({form.chart.real_value(p, t) > 0 for t in form.chart.probes()} for p in turns)
    has_ends = requirements.has_limits and all(requirements.has_signed_ends and len(signs) == 1 for signs in sides)
    values = [abs(form.chart.real_value(function, probe)) for probe in form.probes] if has_ends else []
    vanishing_ends = sum(end < NEAR_ZERO * values[0] for end in values[1:])
    return terms + (ratio.constant != 1) - (100 if vanishing_ends == 1 else 0)
