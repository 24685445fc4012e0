"""∫ R(z)·dz/y, where y² is a cubic or a quartic P, as Legendre's F, E and Π.

Reduction leaves R a quadratic and simple poles, with no root of P in them. Each part is then written down from the
`Arrangement`, by comparing poles. With s = sin²φ of degree k in z, and the mean of a function f over the zeros or the
poles of s written f₀ or f∞:

- f = 1/(z − p), and f = z on a quartic, are f∞ + (f₀ − f∞)/(1 − n·s) with n = 1/s(p), up to a part that is odd under
  the involution of s. That part is the derivative of an atanh.
- η = c₄z² + c₃z/2, with P's first coefficients, is y·(y·D′/(kD))′ plus a linear function of s, where D is the
  denominator of s.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...algebra.element import Element
from ...algebra.polynomials import compose, product_of_powers
from ...expr.tree import HALF, Expr, add, call, divide, multiply, power, shortest, size
from ...render.logarithms.root_sums import bound_variable, build_root_sum
from ..chart import AlgebraicTerm, IntegralTerms, Requirements, ScaledTerm
from ..differential import RadicalDifferential
from ..ratio import FactoredRatio
from ..roots import ConstantExtension
from .amplitudes import LegendreSubstitution, legendre_substitution, polar_form


class PoleIntegral(NamedTuple):
    """The integral of one part of R: so much of F, so much of Π with this n, and an elementary term."""

    f_coefficient: FactoredRatio
    pi_coefficient: FactoredRatio
    n: FactoredRatio
    elementary: Expr = 0


def integrate_in_legendre_form(form: RadicalDifferential, aim: Requirements) -> IntegralTerms:
    """An integral of a form with four branch points of order 2."""
    exact, form = form.hermite_reduce()
    if not form.numerator:
        return [*exact]
    roots, square = ConstantExtension(form), form.square_constant()
    radicand = FactoredRatio(form.tower.one, [(p, 1) for p, _ in form.branch_factors]) / (square or 1)
    shape = legendre_substitution(roots, radicand, aim)
    poles = [(pole, roots.roots_in_radicals(pole)) for pole, _ in form.poles]
    bound = (
        form.tower.zero if all(own for _, own in poles) else roots.adjoin_symbol(bound_variable(roots.chart.renderer))
    )
    tower = roots.tower
    writer = LegendreIntegrator(
        roots, shape.in_tower(tower), tower(radicand.expand()), form.pull_back(radicand).in_tower(tower), aim
    )
    return [*exact, *writer.integrate(poles, bound, bool(square))]


class LegendreIntegrator:
    """P is the `radicand`, and is `pulled` in the chart's variable. A point is a constant, or None for infinity."""

    def __init__(
        self,
        roots: ConstantExtension,
        shape: LegendreSubstitution,
        radicand: Element,
        pulled: FactoredRatio,
        aim: Requirements,
    ):
        self.extension, self.substitution, self.radicand, self.radicand_in_t, self.requirements = (
            roots,
            shape,
            radicand,
            pulled,
            aim,
        )
        self.form, self.chart, self.tower, self.zero = (
            roots.form,
            roots.chart,
            roots.tower,
            FactoredRatio(roots.tower.zero),
        )
        self.render = roots.chart.render

    def integrate(self, poles: list[tuple[Element, list[Element]]], bound: Element, is_plain: bool) -> IntegralTerms:
        """The poles' polynomials come with their roots. One without any is summed over, with `bound` for a root.

        If it `is_plain`, the form's weight is 1/y. Otherwise it is a locally constant multiple of that.
        """
        form, p, denominator = self.form, self.radicand, product_of_powers(self.form.poles, self.tower)
        whole, rest = divmod(form.numerator, denominator)
        times = form.times_radicals(self.radicand_in_t)
        y = times if is_plain else power(self.render(self.radicand_in_t), HALF)
        (angle, factor), m = self._choose_amplitude(is_plain), self.render(self.substitution.m)

        def integrate_pole(pole: Element, root: Element, is_known: bool = True) -> PoleIntegral:
            top, bottom = (compose(own % self.tower(pole), root) for own in (rest, denominator.derivative()))
            return self._integrate_third_kind(FactoredRatio.of(top) / bottom, root, y, is_known)

        def elliptic_terms(first: list[FactoredRatio], second: FactoredRatio, parts: list[PoleIntegral]) -> Expr:
            thirds: dict[Expr, list[FactoredRatio]] = {}
            for part in parts:
                thirds.setdefault(self.extension.render_constant(part.n), []).append(part.pi_coefficient)
            return add(
                multiply(
                    self._render_sum(first + [part.f_coefficient for part in parts]), call("elliptic_f", angle, m)
                ),
                multiply(self.render(second), call("elliptic_e", angle, m)),
                *(multiply(self._render_sum(own), call("elliptic_pi", n, angle, m)) for n, own in thirds.items()),
            )

        share = whole[2] / p[4] if p[4] else whole[1] * 2 / p[3]
        first, second, exact = self._integrate_second_kind(FactoredRatio.of(share))
        parts = [integrate_pole(pole, self.tower(root)) for pole, own in poles for root in own]
        if residue := whole[1] - share * p[3] / 2:
            parts.append(self._integrate_third_kind(FactoredRatio.of(residue), None, y, True))
        named, elementary = (
            [elliptic_terms([FactoredRatio.of(whole[0]), *first], second, parts)],
            [own.elementary for own in parts],
        )
        for pole in (pole for pole, own in poles if not own):
            part, variable = integrate_pole(pole, bound, False), str(self.render(FactoredRatio(bound)))
            for found, body in ((named, elliptic_terms([], self.zero, [part])), (elementary, part.elementary)):
                found.append(body and build_root_sum(self.tower(pole), body, variable, self.chart.renderer))
        return [*exact, ScaledTerm(add(*named), factor), ScaledTerm(add(*elementary), divide(times, y))]

    def _choose_amplitude(self, is_plain: bool) -> tuple[Expr, Expr]:
        """φ, and the locally constant quotient of W·dz by dφ/Δ."""
        form, shape = self.form, self.substitution
        delta = self.chart.principal_power(form.pull_back(shape.delta_numerator / shape.denominator))
        options = [
            (angle, multiply(form.times_radicals(form.pull_back(run)), radicals, delta))
            for angle, run, radicals in shape.amplitudes
        ]
        options.sort(key=lambda pair: 2 * size(pair[0]) + size(pair[1]))
        if not (is_plain and self.requirements.has_ordered_points):
            return options[0]
        magnitude, found = shortest(*self.chart.square_root_candidates(shape.scale_squared**-1)), []
        for angle, factor in options:
            found.append((angle, self.requirements.shorten_factor(factor, magnitude)))
            if not self.chart.renderer.depends_on_x(found[-1][1]):
                break
        return min(found, key=lambda pair: 2 * size(pair[0]) + size(pair[1]))

    def _render_sum(self, constants: list[FactoredRatio]) -> Expr:
        return shortest(
            self.extension.render_constant(sum(constants, self.zero)), add(*map(self.render, filter(None, constants)))
        )

    def _integrate_second_kind(
        self, share: FactoredRatio
    ) -> tuple[list[FactoredRatio], FactoredRatio, list[AlgebraicTerm]]:
        """For so much of η: the terms of F's coefficient, that of E, and the algebraic part."""
        if not share:
            return [], share, []
        shape, p = self.substitution, self.radicand
        steep, is_finite = share * shape.scale_squared * 2 / shape.k, shape.denominator.degree() == shape.k
        sums = self._power_sums(shape.denominator if is_finite else shape.sine_numerator)
        mean = [share * part * c / shape.k for part, c in zip(sums, (p[3] / 2, p[4]))]
        if not is_finite:  # s has its pole where η has
            return [*mean, steep], steep * -1, []
        base = next(own for own, _ in shape.denominator.factors if own.degree())
        part = (
            self.form.pull_back(share * base.derivative() / base / base.degree())
            * self.radicand_in_t
            * self.form.multiplier
        )
        return (
            [*mean, steep * self._value_at(shape.delta_numerator / shape.denominator, None)],
            steep * -1,
            [AlgebraicTerm(self.chart, part)],
        )

    def _integrate_third_kind(
        self, residue: FactoredRatio, point: Element | None, y: Expr, is_known: bool
    ) -> PoleIntegral:
        """For residue/(z − point), or else residue·z. The point `is_known` unless it is summed over."""
        shape, k, chart = self.substitution, self.substitution.k, self.chart
        height = self._value_at(FactoredRatio(self.tower.one, [(self.radicand, 1)]), point, 4)
        is_real = is_known and all(chart.ball(part).imag.is_zero() for part in (height, point or self.zero))
        half = shape.quadratic_factor / self._value_at(shape.quadratic_factor, point, 2)

        def logarithm(*quadratic: FactoredRatio) -> Expr:
            return self._inverse_tangent_term(residue * (2 if point is None else -2) / k, y, height, quadratic, is_real)

        if (
            is_known
            and shape.double_point
            and self.extension.vanishes(shape.double_point[1] if point is None else compose(shape.double_point, point))
        ):
            # The even part is a constant.
            other = shape.denominator if shape.quadratic_factor == shape.denominator else shape.sine_numerator
            return PoleIntegral(residue * self._mean_over_roots(other, point), self.zero, self.zero, logarithm(half))
        first, last = (
            residue * self._mean_over_roots(side, point) for side in (shape.denominator, shape.sine_numerator)
        )
        n = self._value_at(shape.denominator / shape.sine_numerator, point)
        if (
            is_real
            and (self.requirements.needs_real_values or (k == 2 and self.requirements.has_ordered_points))
            and chart.real_value(n) > 1
        ):
            # DLMF 19.7.8 trades n for m/n and an atanh, so that Π has no pole. For k = 2 that joins the other atanh.
            return PoleIntegral(
                last,
                first - last,
                shape.m / n,
                logarithm(*([half] if k == 1 else self._tangent_quadratic(point, height))),
            )
        return PoleIntegral(first, last - first, n, logarithm(half) if k == 2 else 0)

    def _tangent_quadratic(self, point: Element | None, height: FactoredRatio) -> list[FactoredRatio]:
        """Two terms of the quadratic U that touches y/y(point) there. At the fold, U is `rest`/`rest`(point)."""
        p, z, shape, one = self.radicand, self.tower.x, self.substitution, FactoredRatio(self.tower.one)
        if point is None:
            square, tangent = one, FactoredRatio.of(z * (z + p[3] / (2 * p[4])))
        else:
            square = FactoredRatio.of(z - point) ** 2
            tangent = one + FactoredRatio.of((z - point) * compose(p.derivative(), point)) / height / 2

        def at_double_point(quadratic: FactoredRatio) -> FactoredRatio:
            assert shape.double_point
            return (
                quadratic
                / quadratic.varying_part()
                * polar_form(quadratic.varying_part().expand(), shape.double_point, shape.double_point)
            )

        return [
            tangent,
            square
            * at_double_point(shape.delta_numerator / self._value_at(shape.delta_numerator, point, 2) - tangent)
            / at_double_point(square),
        ]

    def _inverse_tangent_term(
        self, weight: FactoredRatio, y: Expr, height: FactoredRatio, terms: Sequence[FactoredRatio], is_real: bool
    ) -> Expr:
        """weight·atanh(y/(h·U))/h, for h² = `height` and the sum U of the terms; in a real form if the pole is real."""
        form, chart, whole = self.form, self.chart, sum(terms, self.zero)
        sign = -1 if is_real and chart.real_value(height) < 0 else 1
        h = shortest(*chart.square_root_candidates(height * sign))
        divisor = shortest(self.render(form.pull_back(whole)), add(*map(self._render_function, terms)))
        # The reciprocal has the same derivative, up to a sign for atan. It is 0 where U is, at the branch points.
        argument = divide(multiply(h, divisor), y)
        is_shared = (
            self.requirements.needs_real_values and not self.requirements.has_limits
        )  # by the stretches on both sides of the pole
        if (
            is_real
            and sign > 0
            and (is_shared or chart.real_value(whole**-2 * self.radicand / height, form.probes[0]) < 1)
        ):
            argument = power(argument, -1)
        return multiply(self.render(weight), power(h, -1), call("atanh" if sign > 0 else "atan", argument))

    def _render_function(self, function: FactoredRatio) -> Expr:
        moving = function.varying_part()
        return multiply(self.extension.render_constant(function / moving), self.render(self.form.pull_back(moving)))

    def _value_at(self, function: FactoredRatio, point: Element | None, degree: int = 0) -> FactoredRatio:
        """The value at a point. At infinity it is the coefficient of that power."""
        if point is None:
            return function.leading_coefficient() if function.degree() == degree else self.zero
        return function.map_factors(lambda p: FactoredRatio.of(compose(p, point)))

    def _mean_over_roots(self, polynomial: FactoredRatio, point: Element | None) -> FactoredRatio:
        """That of 1/(z − point), or of z, over the k roots of a form."""
        if point is None:
            return self._power_sums(polynomial)[0] / self.substitution.k
        slopes = (
            self._value_at(FactoredRatio.of(p.derivative()) / p, point) * -k
            for p, k in polynomial.factors
            if p.degree()
        )
        return sum(slopes, self.zero) / self.substitution.k

    def _power_sums(self, polynomial: FactoredRatio) -> tuple[FactoredRatio, FactoredRatio]:
        """The sums of its finite roots, and of their squares. Its factors have degrees up to 2."""
        first = second = self.zero
        for p, k in polynomial.factors:
            if degree := p.degree():
                own = FactoredRatio.of(-p[degree - 1]) / p[degree]
                first, second = (
                    first + own * k,
                    second + (own**2 - FactoredRatio.of(p[0] * 2 * (degree - 1)) / p[degree]) * k,
                )
        return first, second
