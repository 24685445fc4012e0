"""∫ R(z)·dz/y, where y² is a cubic or a quartic P, as Legendre's F, E and Π.

Reduction leaves R a quadratic and simple poles, with no root of P in them. Each term is then written down from the
`LegendreSubstitution`, by comparing poles. With s = sin²φ of degree k in z, and the mean of a function f over the zeros
or the poles of s written f₀ or f∞:

- f = 1/(z − p), and f = z on a quartic, are f∞ + (f₀ − f∞)/(1 − n·s) with n = 1/s(p), up to a part that is odd under
  the involution of s. That part is the derivative of an atanh.
- η = c₄z² + c₃z/2, with P's coefficients cₖ, is y·(y·D′/(kD))′ plus a linear function of s, where D is the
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
    """The integral for one simple pole of R: f_coefficient·F + pi_coefficient·Π(n) + an `elementary` term."""

    f_coefficient: FactoredRatio
    pi_coefficient: FactoredRatio
    n: FactoredRatio
    elementary: Expr = 0


def integrate_in_legendre_form(form: RadicalDifferential, requirements: Requirements) -> IntegralTerms:
    """Return the terms of an integral of a differential with four branch points of order 2, in F, E and Π."""
    algebraic, form = form.hermite_reduce()
    if not form.numerator:
        return [*algebraic]
    extension = ConstantExtension(form)
    square = form.square_constant()
    radicand = FactoredRatio(form.tower.one, [(p, 1) for p, _ in form.branch_factors]) / (square or 1)
    substitution = legendre_substitution(extension, radicand, requirements)
    poles = [(pole, extension.roots_in_radicals(pole)) for pole, _ in form.poles]
    needs_root_sum = not all(roots for _, roots in poles)
    bound = extension.adjoin_symbol(bound_variable(extension.chart.renderer)) if needs_root_sum else form.tower.zero
    tower = extension.tower
    radicand_in_t = form.pull_back(radicand).in_tower(tower)
    integrator = LegendreIntegrator(
        extension, substitution.in_tower(tower), tower(radicand.expand()), radicand_in_t, requirements
    )
    return [*algebraic, *integrator.integrate(poles, bound, bool(square))]


class LegendreIntegrator:
    """Integrates `extension.form`, a reduced differential R·W·dz, once all the constants that it needs are adjoined.

    y² is the `radicand` P, which is `radicand_in_t` in the chart's variable. A point is a constant, or None for
    infinity.
    """

    def __init__(
        self,
        extension: ConstantExtension,
        substitution: LegendreSubstitution,
        radicand: Element,
        radicand_in_t: FactoredRatio,
        requirements: Requirements,
    ):
        self.extension = extension
        self.substitution = substitution
        self.radicand, self.radicand_in_t = radicand, radicand_in_t
        self.requirements = requirements
        self.form, self.chart, self.tower = extension.form, extension.chart, extension.tower
        self.zero = FactoredRatio(extension.tower.zero)
        self.render = extension.chart.render

    def integrate(
        self, poles: list[tuple[Element, list[Element]]], bound: Element, has_unit_factor: bool
    ) -> IntegralTerms:
        """Return the terms of the integral: the algebraic part, the elliptic integrals, and the inverse tangents.

        `poles` has each pole's polynomial with its roots. An empty list gives a RootSum, with `bound` for a root. If
        `has_unit_factor`, W is exactly 1/y. Otherwise it is a locally constant multiple of that.
        """
        form, p = self.form, self.radicand
        denominator = product_of_powers(form.poles, self.tower)
        polynomial, remainder = divmod(form.numerator, denominator)
        w_times_p = form.times_radicals(self.radicand_in_t)
        y = w_times_p if has_unit_factor else power(self.render(self.radicand_in_t), HALF)
        angle, factor = self._choose_amplitude(has_unit_factor)
        m = self.render(self.substitution.m)

        def integrate_pole(pole: Element, root: Element, is_known: bool = True) -> PoleIntegral:
            """Return the integral of R's partial fraction at one root of the polynomial `pole`."""
            top, bottom = (compose(side % self.tower(pole), root) for side in (remainder, denominator.derivative()))
            return self._integrate_third_kind(FactoredRatio.of(top) / bottom, root, y, is_known)

        def elliptic_terms(of_f: list[FactoredRatio], of_e: FactoredRatio, integrals: list[PoleIntegral]) -> Expr:
            """Render sum(of_f)·F + of_e·E, plus the F and Π of the poles' integrals, with like terms collected."""
            of_pi: dict[Expr, list[FactoredRatio]] = {}
            for integral in integrals:
                of_pi.setdefault(self.extension.render_constant(integral.n), []).append(integral.pi_coefficient)
            f_coefficient = self._render_sum(of_f + [integral.f_coefficient for integral in integrals])
            return add(
                multiply(f_coefficient, call("elliptic_f", angle, m)),
                multiply(self.render(of_e), call("elliptic_e", angle, m)),
                *(multiply(self._render_sum(terms), call("elliptic_pi", n, angle, m)) for n, terms in of_pi.items()),
            )

        of_eta = polynomial[2] / p[4] if p[4] else polynomial[1] * 2 / p[3]
        of_f, of_e, algebraic = self._integrate_second_kind(FactoredRatio.of(of_eta))
        integrals = [integrate_pole(pole, self.tower(root)) for pole, roots in poles for root in roots]
        if residue := polynomial[1] - of_eta * p[3] / 2:
            integrals.append(self._integrate_third_kind(FactoredRatio.of(residue), None, y, is_known=True))
        elliptic = [elliptic_terms([FactoredRatio.of(polynomial[0]), *of_f], of_e, integrals)]
        elementary = [integral.elementary for integral in integrals]
        for pole in (pole for pole, roots in poles if not roots):
            integral = integrate_pole(pole, bound, is_known=False)
            variable = str(self.render(FactoredRatio(bound)))
            for terms, body in (elliptic, elliptic_terms([], self.zero, [integral])), (elementary, integral.elementary):
                terms.append(build_root_sum(self.tower(pole), body, variable, self.chart.renderer) if body else 0)
        return [*algebraic, ScaledTerm(add(*elliptic), factor), ScaledTerm(add(*elementary), divide(w_times_p, y))]

    def _choose_amplitude(self, has_unit_factor: bool) -> tuple[Expr, Expr]:
        """Return an expression for φ and the locally constant quotient of W·dz by dφ/Δ, chosen to be short."""
        form, substitution = self.form, self.substitution
        delta = self.chart.principal_power(form.pull_back(substitution.delta_numerator / substitution.denominator))
        options = [
            (angle, multiply(form.times_radicals(form.pull_back(rational)), radicals, delta))
            for angle, rational, radicals in substitution.amplitudes
        ]
        options.sort(key=lambda pair: 2 * size(pair[0]) + size(pair[1]))
        if not (has_unit_factor and self.requirements.has_ordered_points):
            return options[0]
        magnitude = shortest(*self.chart.square_root_candidates(substitution.scale_squared**-1))
        shortened = []
        for angle, factor in options:
            shortened.append((angle, self.requirements.shorten_factor(factor, magnitude)))
            if not self.chart.renderer.depends_on_x(shortened[-1][1]):
                break
        return min(shortened, key=lambda pair: 2 * size(pair[0]) + size(pair[1]))

    def _render_sum(self, constants: list[FactoredRatio]) -> Expr:
        """Render a sum of constants, added up or term by term, whichever is shorter."""
        total = self.extension.render_constant(sum(constants, self.zero))
        return shortest(total, add(*map(self.render, filter(None, constants))))

    def _integrate_second_kind(
        self, c: FactoredRatio
    ) -> tuple[list[FactoredRatio], FactoredRatio, list[AlgebraicTerm]]:
        """Integrate c·η·dz/y. Return the terms of F's coefficient, E's coefficient, and at most one algebraic term.

        η is c₄z² + c₃z/2, where P is Σ cₖzᵏ. So η·dz/y has double poles at infinity, and no residue.
        """
        if not c:
            return [], c, []
        substitution, p, k = self.substitution, self.radicand, self.substitution.k
        minus_e = c * substitution.scale_squared * 2 / k
        is_finite = substitution.denominator.degree() == k  # s, at infinity
        power_sums = self._power_sums(substitution.denominator if is_finite else substitution.sine_numerator)
        mean = [c * total * coefficient / k for total, coefficient in zip(power_sums, (p[3] / 2, p[4]))]
        if not is_finite:  # s has its pole where η has
            return [*mean, minus_e], minus_e * -1, []
        base = next(q for q, _ in substitution.denominator.factors if q.degree())
        log_derivative = self.form.pull_back(c * base.derivative() / base / base.degree())
        algebraic = AlgebraicTerm(self.chart, log_derivative * self.radicand_in_t * self.form.multiplier)
        delta_squared = self._value_at(substitution.delta_numerator / substitution.denominator, None)
        return [*mean, minus_e * delta_squared], minus_e * -1, [algebraic]

    def _integrate_third_kind(
        self, residue: FactoredRatio, point: Element | None, y: Expr, is_known: bool
    ) -> PoleIntegral:
        """Integrate residue/(z − point)·dz/y, or residue·z·dz/y if the point is None.

        The point `is_known` unless it is the bound variable of a RootSum.
        """
        substitution, k, chart = self.substitution, self.substitution.k, self.chart
        sine, below, double_point = substitution.sine_numerator, substitution.denominator, substitution.double_point
        p_at_point = self._value_at(FactoredRatio(self.tower.one, [(self.radicand, 1)]), point, 4)
        is_real = is_known and all(chart.ball(value).imag.is_zero() for value in (p_at_point, point or self.zero))
        quadratic = substitution.quadratic_factor / self._value_at(substitution.quadratic_factor, point, 2)

        def logarithm(*terms: FactoredRatio) -> Expr:
            """Return the atanh or atan term for this pole, given the terms of its quadratic U."""
            coefficient = residue * (2 if point is None else -2) / k
            return self._inverse_tangent_term(coefficient, y, p_at_point, terms, is_real)

        if is_known and double_point:
            distance = double_point[1] if point is None else compose(double_point, point)
            if self.extension.vanishes(distance):  # the even part is a constant
                other = below if substitution.quadratic_factor == below else sine
                mean = residue * self._mean_over_roots(other, point)
                return PoleIntegral(mean, self.zero, self.zero, logarithm(quadratic))
        at_poles, at_zeros = (residue * self._mean_over_roots(side, point) for side in (below, sine))
        n = self._value_at(below / sine, point)
        must_avoid_pole = self.requirements.needs_real_values or (k == 2 and self.requirements.has_ordered_points)
        if is_real and must_avoid_pole and chart.real_value(n) > 1:
            # DLMF 19.7.8 trades n for m/n and an atanh, so that Π has no pole. For k = 2 that joins the other atanh.
            terms = [quadratic] if k == 1 else self._tangent_quadratic(point, p_at_point)
            return PoleIntegral(at_zeros, at_poles - at_zeros, substitution.m / n, logarithm(*terms))
        return PoleIntegral(at_poles, at_zeros - at_poles, n, logarithm(quadratic) if k == 2 else 0)

    def _tangent_quadratic(self, point: Element | None, p_at_point: FactoredRatio) -> list[FactoredRatio]:
        """Return two terms whose sum is the quadratic U that is tangent to y/y(point) at the point.

        At the substitution's double point, U equals D/D(point), where D is the numerator of Δ².
        """
        p, z, one = self.radicand, self.tower.x, FactoredRatio(self.tower.one)
        delta, double_point = self.substitution.delta_numerator, self.substitution.double_point
        if point is None:
            square, tangent = one, FactoredRatio.of(z * (z + p[3] / (2 * p[4])))
        else:
            square = FactoredRatio.of(z - point) ** 2
            tangent = one + FactoredRatio.of((z - point) * compose(p.derivative(), point)) / p_at_point / 2

        def at_double_point(quadratic: FactoredRatio) -> FactoredRatio:
            """Return a quadratic's homogenised value at the double point, with its constant still factored."""
            assert double_point
            varying = quadratic.varying_part()
            return quadratic / varying * polar_form(varying.expand(), double_point, double_point)

        gap = at_double_point(delta / self._value_at(delta, point, 2) - tangent)
        return [tangent, square * gap / at_double_point(square)]

    def _inverse_tangent_term(
        self, c: FactoredRatio, y: Expr, h_squared: FactoredRatio, terms: Sequence[FactoredRatio], is_real: bool
    ) -> Expr:
        """Return c·atanh(y/(h·U))/h up to a locally constant term, where U is the sum of the `terms`.

        If the pole `is_real`, the result is real too: an atan if h² is negative.
        """
        form, chart = self.form, self.chart
        u = sum(terms, self.zero)
        sign = -1 if is_real and chart.real_value(h_squared) < 0 else 1
        h = shortest(*chart.square_root_candidates(h_squared * sign))
        divisor = shortest(self.render(form.pull_back(u)), add(*map(self._render_function, terms)))
        # The reciprocal has the same derivative, up to a sign for atan. It is 0 where U is, at the branch points.
        argument = divide(multiply(h, divisor), y)
        if is_real and sign > 0:
            # Without limits, the intervals on both sides of the pole share this term.
            is_shared = self.requirements.needs_real_values and not self.requirements.has_limits
            if is_shared or chart.real_value(u**-2 * self.radicand / h_squared, form.probes[0]) < 1:
                argument = power(argument, -1)
        return multiply(self.render(c), power(h, -1), call("atanh" if sign > 0 else "atan", argument))

    def _render_function(self, function: FactoredRatio) -> Expr:
        """Render a function of z, with its constant factor shortened separately."""
        varying = function.varying_part()
        return multiply(self.extension.render_constant(function / varying), self.render(self.form.pull_back(varying)))

    def _value_at(self, function: FactoredRatio, point: Element | None, degree: int = 0) -> FactoredRatio:
        """Return a function's value at a point. For None: its leading coefficient if it has this `degree`, else 0."""
        if point is None:
            return function.leading_coefficient() if function.degree() == degree else self.zero
        return function.map_factors(lambda p: FactoredRatio.of(compose(p, point)))

    def _mean_over_roots(self, polynomial: FactoredRatio, point: Element | None) -> FactoredRatio:
        """Return the mean of 1/(z − point), or of z for None, over the roots of a binary form of degree k."""
        if point is None:
            return self._power_sums(polynomial)[0] / self.substitution.k
        varying = polynomial.varying_part().factors
        terms = (self._value_at(FactoredRatio.of(p.derivative()) / p, point) * -k for p, k in varying)
        return sum(terms, self.zero) / self.substitution.k

    def _power_sums(self, polynomial: FactoredRatio) -> tuple[FactoredRatio, FactoredRatio]:
        """Return the sum of a polynomial's roots, and the sum of their squares. Its factors have degrees up to 2."""
        first = second = self.zero
        for p, k in polynomial.factors:
            if degree := p.degree():
                trace = FactoredRatio.of(-p[degree - 1]) / p[degree]
                first += trace * k
                second += (trace**2 - FactoredRatio.of(p[0] * 2 * (degree - 1)) / p[degree]) * k
        return first, second
