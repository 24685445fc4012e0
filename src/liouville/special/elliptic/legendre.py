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
from ...algebra.polynomials import compose, product
from ...expr.tree import HALF, Expr, add, call, divide, multiply, power, shortest, size
from ...render.logarithms.root_sums import bound_variable, root_sum
from ..chart import Aim, Exact, Piece, Terms
from ..differential import Form
from ..ratio import Ratio
from ..roots import Roots
from .amplitudes import Arrangement, arrangement, polar


class Part(NamedTuple):
    """The integral of one part of R: so much of F, so much of Π with this n, and an elementary term."""

    first: Ratio
    third: Ratio
    n: Ratio
    elementary: Expr = 0


def legendre(form: Form, aim: Aim) -> Terms:
    """An integral of a form with four branch points of order 2."""
    exact, form = form.reduced()
    if not form.numerator:
        return [*exact]
    roots, square = Roots(form), form.square()
    radicand = Ratio(form.tower.one, [(p, 1) for p, _ in form.branch]) / (square or 1)
    shape = arrangement(roots, radicand, aim)
    poles = [(pole, roots.all_roots(pole)) for pole, _ in form.poles]
    bound = form.tower.zero if all(own for _, own in poles) else roots.symbol(bound_variable(roots.chart.speller))
    tower = roots.tower
    writer = Writer(roots, shape.over(tower), tower(radicand.element()), form.pulled(radicand).over(tower), aim)
    return [*exact, *writer.terms(poles, bound, bool(square))]


class Writer:
    """P is the `radicand`, and is `pulled` in the chart's variable. A point is a constant, or None for infinity."""

    def __init__(self, roots: Roots, shape: Arrangement, radicand: Element, pulled: Ratio, aim: Aim):
        self.roots, self.shape, self.radicand, self.pulled, self.aim = roots, shape, radicand, pulled, aim
        self.form, self.chart, self.tower, self.zero = roots.form, roots.chart, roots.tower, Ratio(roots.tower.zero)
        self.spell = roots.chart.spell

    def terms(self, poles: list[tuple[Element, list[Element]]], bound: Element, is_plain: bool) -> Terms:
        """The poles' polynomials come with their roots. One without any is summed over, with `bound` for a root.

        If it `is_plain`, the form's weight is 1/y. Otherwise it is a locally constant multiple of that.
        """
        form, p, denominator = self.form, self.radicand, product(self.form.poles, self.tower)
        whole, rest = divmod(form.numerator, denominator)
        times = form.times_weight(self.pulled)
        y = times if is_plain else power(self.spell(self.pulled), HALF)
        (angle, factor), m = self._amplitude(is_plain), self.spell(self.shape.m)

        def at_pole(pole: Element, root: Element, is_known: bool = True) -> Part:
            top, bottom = (compose(own % self.tower(pole), root) for own in (rest, denominator.derivative()))
            return self._third(Ratio.of(top) / bottom, root, y, is_known)

        def functions(first: list[Ratio], second: Ratio, parts: list[Part]) -> Expr:
            thirds: dict[Expr, list[Ratio]] = {}
            for part in parts:
                thirds.setdefault(self.roots.spell(part.n), []).append(part.third)
            return add(
                multiply(self._sum(first + [part.first for part in parts]), call("elliptic_f", angle, m)),
                multiply(self.spell(second), call("elliptic_e", angle, m)),
                *(multiply(self._sum(own), call("elliptic_pi", n, angle, m)) for n, own in thirds.items()),
            )

        share = whole[2] / p[4] if p[4] else whole[1] * 2 / p[3]
        first, second, exact = self._second(Ratio.of(share))
        parts = [at_pole(pole, self.tower(root)) for pole, own in poles for root in own]
        if residue := whole[1] - share * p[3] / 2:
            parts.append(self._third(Ratio.of(residue), None, y, True))
        named, elementary = [functions([Ratio.of(whole[0]), *first], second, parts)], [own.elementary for own in parts]
        for pole in (pole for pole, own in poles if not own):
            part, variable = at_pole(pole, bound, False), str(self.spell(Ratio(bound)))
            for found, body in ((named, functions([], self.zero, [part])), (elementary, part.elementary)):
                found.append(body and root_sum(self.tower(pole), body, variable, self.chart.speller))
        return [*exact, Piece(add(*named), factor), Piece(add(*elementary), divide(times, y))]

    def _amplitude(self, is_plain: bool) -> tuple[Expr, Expr]:
        """φ, and the locally constant quotient of W·dz by dφ/Δ."""
        form, shape = self.form, self.shape
        delta = self.chart.root(form.pulled(shape.rest / shape.below))
        options = [
            (angle, multiply(form.times_weight(form.pulled(run)), radicals, delta))
            for angle, run, radicals in shape.amplitudes
        ]
        options.sort(key=lambda pair: 2 * size(pair[0]) + size(pair[1]))
        if not (is_plain and self.aim.is_ordered):
            return options[0]
        magnitude, found = shortest(*self.chart.square_roots(shape.speed**-1)), []
        for angle, factor in options:
            found.append((angle, self.aim.settled(factor, magnitude)))
            if not self.chart.speller.moves(found[-1][1]):
                break
        return min(found, key=lambda pair: 2 * size(pair[0]) + size(pair[1]))

    def _sum(self, constants: list[Ratio]) -> Expr:
        return shortest(self.roots.spell(sum(constants, self.zero)), add(*map(self.spell, filter(None, constants))))

    def _second(self, share: Ratio) -> tuple[list[Ratio], Ratio, list[Exact]]:
        """For so much of η: the terms of F's coefficient, that of E, and the algebraic part."""
        if not share:
            return [], share, []
        shape, p = self.shape, self.radicand
        steep, is_finite = share * shape.speed * 2 / shape.k, shape.below.degree() == shape.k
        sums = self._power_sums(shape.below if is_finite else shape.above)
        mean = [share * part * c / shape.k for part, c in zip(sums, (p[3] / 2, p[4]))]
        if not is_finite:  # s has its pole where η has
            return [*mean, steep], steep * -1, []
        base = next(own for own, _ in shape.below.factors if own.degree())
        part = self.form.pulled(share * base.derivative() / base / base.degree()) * self.pulled * self.form.multiplier
        return [*mean, steep * self._at(shape.rest / shape.below, None)], steep * -1, [Exact(self.chart, part)]

    def _third(self, residue: Ratio, point: Element | None, y: Expr, is_known: bool) -> Part:
        """For residue/(z − point), or else residue·z. The point `is_known` unless it is summed over."""
        shape, k, chart = self.shape, self.shape.k, self.chart
        height = self._at(Ratio(self.tower.one, [(self.radicand, 1)]), point, 4)
        is_real = is_known and all(chart.ball(part).imag.is_zero() for part in (height, point or self.zero))
        half = shape.half / self._at(shape.half, point, 2)

        def logarithm(*quadratic: Ratio) -> Expr:
            return self._logarithm(residue * (2 if point is None else -2) / k, y, height, quadratic, is_real)

        if (
            is_known
            and shape.fold
            and self.roots.vanishes(shape.fold[1] if point is None else compose(shape.fold, point))
        ):
            # The even part is a constant.
            other = shape.below if shape.half == shape.below else shape.above
            return Part(residue * self._mean(other, point), self.zero, self.zero, logarithm(half))
        first, last = (residue * self._mean(side, point) for side in (shape.below, shape.above))
        n = self._at(shape.below / shape.above, point)
        if is_real and (self.aim.for_values or (k == 2 and self.aim.is_ordered)) and chart.value(n) > 1:
            # DLMF 19.7.8 trades n for m/n and an atanh, so that Π has no pole. For k = 2 that joins the other atanh.
            return Part(
                last, first - last, shape.m / n, logarithm(*([half] if k == 1 else self._touching(point, height)))
            )
        return Part(first, last - first, n, logarithm(half) if k == 2 else 0)

    def _touching(self, point: Element | None, height: Ratio) -> list[Ratio]:
        """Two terms of the quadratic U that touches y/y(point) there. At the fold, U is `rest`/`rest`(point)."""
        p, z, shape, one = self.radicand, self.tower.x, self.shape, Ratio(self.tower.one)
        if point is None:
            square, tangent = one, Ratio.of(z * (z + p[3] / (2 * p[4])))
        else:
            square = Ratio.of(z - point) ** 2
            tangent = one + Ratio.of((z - point) * compose(p.derivative(), point)) / height / 2

        def at_fold(quadratic: Ratio) -> Ratio:
            assert shape.fold
            return quadratic / quadratic.moving() * polar(quadratic.moving().element(), shape.fold, shape.fold)

        return [tangent, square * at_fold(shape.rest / self._at(shape.rest, point, 2) - tangent) / at_fold(square)]

    def _logarithm(self, weight: Ratio, y: Expr, height: Ratio, terms: Sequence[Ratio], is_real: bool) -> Expr:
        """weight·atanh(y/(h·U))/h, for h² = `height` and the sum U of the terms; in a real form if the pole is real."""
        form, chart, whole = self.form, self.chart, sum(terms, self.zero)
        sign = -1 if is_real and chart.value(height) < 0 else 1
        h = shortest(*chart.square_roots(height * sign))
        divisor = shortest(self.spell(form.pulled(whole)), add(*map(self._term, terms)))
        # The reciprocal has the same derivative, up to a sign for atan. It is 0 where U is, at the branch points.
        argument = divide(multiply(h, divisor), y)
        is_shared = self.aim.for_values and not self.aim.has_limits  # by the stretches on both sides of the pole
        if is_real and sign > 0 and (is_shared or chart.value(whole**-2 * self.radicand / height, form.places[0]) < 1):
            argument = power(argument, -1)
        return multiply(self.spell(weight), power(h, -1), call("atanh" if sign > 0 else "atan", argument))

    def _term(self, function: Ratio) -> Expr:
        moving = function.moving()
        return multiply(self.roots.spell(function / moving), self.spell(self.form.pulled(moving)))

    def _at(self, function: Ratio, point: Element | None, degree: int = 0) -> Ratio:
        """The value at a point. At infinity it is the coefficient of that power."""
        if point is None:
            return function.leading_coefficient() if function.degree() == degree else self.zero
        return function.mapped(lambda p: Ratio.of(compose(p, point)))

    def _mean(self, polynomial: Ratio, point: Element | None) -> Ratio:
        """That of 1/(z − point), or of z, over the k roots of a form."""
        if point is None:
            return self._power_sums(polynomial)[0] / self.shape.k
        slopes = (self._at(Ratio.of(p.derivative()) / p, point) * -k for p, k in polynomial.factors if p.degree())
        return sum(slopes, self.zero) / self.shape.k

    def _power_sums(self, polynomial: Ratio) -> tuple[Ratio, Ratio]:
        """The sums of its finite roots, and of their squares. Its factors have degrees up to 2."""
        first = second = self.zero
        for p, k in polynomial.factors:
            if degree := p.degree():
                own = Ratio.of(-p[degree - 1]) / p[degree]
                first, second = first + own * k, second + (own**2 - Ratio.of(p[0] * 2 * (degree - 1)) / p[degree]) * k
        return first, second
