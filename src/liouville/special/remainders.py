"""From a remainder on its curve to an integral in special functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from math import ceil

from flint import acb, acb_poly, arb

from ..algebra.caching import lazy
from ..algebra.element import Element
from ..algebra.factoring import factor, lowest_terms
from ..algebra.polynomials import product_of_powers
from ..expr.tree import Expr
from ..fields.change_of_variable import rational_radicand
from ..fields.decision import Branch
from ..fields.model import Model
from .chart import AlgebraicTerm, NoSpecialFunction, RadicalChart, Requirements, ScaledTerm
from .descent import integrate_form
from .differential import BranchFactors, RadicalDifferential
from .ratio import FactoredRatio


def special_integral_terms(
    branch: Branch, function: Element, aim: Requirements, places: Sequence[arb], sign: Callable[[Expr], int]
) -> list[ScaledTerm]:
    """An integral of function·dt, in the model's variable t, with its algebraic terms first; or Unnamed.

    `places` and `sign` are as in a `Chart`. Without places it should be real somewhere. The caller sets the precision.
    """
    exact: list[AlgebraicTerm] = []
    named: list[ScaledTerm] = []
    for piece in (
        piece
        for form in _split_by_radicals(branch.model, function, places, sign)
        for piece in integrate_form(form, aim)
    ):
        if isinstance(piece, ScaledTerm):
            named.append(piece)
        elif like := next((other for other in exact if other.can_add(piece)), None):
            exact = [other for other in exact if other is not like] + like.plus(piece)
        else:
            exact.append(piece)
    return [ScaledTerm(part.expression()) for part in exact] + named


def _split_by_radicals(
    model: Model, function: Element, places: Sequence[arb], sign: Callable[[Expr], int]
) -> Iterator[RadicalDifferential]:
    """One form for each product of radicals."""
    tower, base, speller = function.tower, function.tower.base(), model.renderer
    squares = ((model.evaluate_unrecorded(own.sine_squared), own) for own in model.amplitudes)
    amplitudes = tuple((base(square), own) for square, own in squares if not model.functions_in(square))
    for powers, coefficient in function.monomials():
        exponents: BranchFactors = []
        radicands = []
        for name, k in powers.items():
            if (inside := rational_radicand(tower, name)) is None:
                raise NoSpecialFunction
            radicands.append(base(inside))
            for p, times in factor(base(inside)):
                exponent = Fraction(k * times, tower.generators[name].degree) + sum(e for q, e in exponents if q == p)
                exponents = [pair for pair in exponents if pair[0] != p] + [(p, exponent)]
        whole = product_of_powers(((p, ceil(e)) for p, e in exponents), base)
        weight = product_of_powers(((tower.root(name), k) for name, k in powers.items()), tower)
        scales = ((tower.polynomial(tower.generators[name].scale), k) for name, k in powers.items())
        points = [(p, e - ceil(e)) for p, e in exponents if e.denominator > 1]
        atoms = base.x, *(p for p, _ in points)
        chart = RadicalChart(
            speller, speller(weight, tower(whole)), None, atoms, lambda: places, sign, amplitudes=amplitudes
        )
        if not model.functions_in(square := weight * weight):
            ratio = chart.factor_polynomial(base(square.numerator())) / chart.factor_polynomial(
                base(square.denominator())
            )
            ratio /= FactoredRatio(base.one, [(p, 2 * ceil(e)) for p, e in exponents if ceil(e)])
            chart = replace(chart, radicals_squared=ratio)
        numerator, poles = lowest_terms(base(coefficient * product_of_powers(scales, tower)) * whole)
        chart = chart if places else replace(chart, probes=lazy(partial(_choose_real_probe, chart, radicands)))
        yield RadicalDifferential(
            numerator, poles, points, chart, FactoredRatio(base.one, [(base.x, 1)]), FactoredRatio(base.one)
        )


def _choose_real_probe(chart: RadicalChart, radicands: list[Element]) -> list[arb]:
    """A point between the branch points where the radicals are real if there is one, and by choice just above 0."""
    roots = []
    for p in chart.expected_factors:
        try:
            found = acb_poly([acb(chart.real_value(p[k])) for k in range(p.degree() + 1)]).roots(tol=1e-20)
        except ValueError:
            raise NoSpecialFunction from None
        roots += [root.real.mid() for root in found if root.imag.contains(0)]
    roots.sort()
    places = [(5 * a + 2 * b) / 7 for a, b in pairwise([roots[0] - 1, *roots, roots[-1] + 1]) if b - a > 1e-15]

    def rank(place: arb) -> tuple[int, int, bool, float]:
        negative = sum(chart.real_value(inside, place) < 0 for inside in radicands)
        return negative % 2, negative, bool(place < 0), abs(float(place))

    return [min(places, key=rank)]
