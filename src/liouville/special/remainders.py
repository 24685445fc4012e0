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
    branch: Branch,
    function: Element,
    requirements: Requirements,
    probes: Sequence[arb],
    known_sign: Callable[[Expr], int],
) -> list[ScaledTerm]:
    """Return the terms of an integral of function·dt, for the model's variable t, with the algebraic ones first.

    `probes` and `known_sign` are as in a `RadicalChart`. Without probes, a point is chosen at which the result should
    be real. The caller sets the precision. Raises NoSpecialFunction if no integral is found.
    """
    algebraic: list[AlgebraicTerm] = []
    transcendental: list[ScaledTerm] = []
    for form in _split_by_radicals(branch.model, function, probes, known_sign):
        for term in integrate_form(form, requirements):
            if isinstance(term, ScaledTerm):
                transcendental.append(term)
            elif like := next((other for other in algebraic if other.can_add(term)), None):
                algebraic = [other for other in algebraic if other is not like] + like.plus(term)
            else:
                algebraic.append(term)
    return [ScaledTerm(term.expression()) for term in algebraic] + transcendental


def _split_by_radicals(
    model: Model, function: Element, probes: Sequence[arb], known_sign: Callable[[Expr], int]
) -> Iterator[RadicalDifferential]:
    """Split function·dt into one differential for each product of radicals. Raise NoSpecialFunction for nested ones."""
    tower, base, renderer = function.tower, function.tower.base(), model.renderer
    squares = ((model.evaluate_unrecorded(angle.sine_squared), angle) for angle in model.amplitudes)
    amplitudes = tuple((base(square), angle) for square, angle in squares if not model.functions_in(square))
    for powers, coefficient in function.monomials():
        exponents: BranchFactors = []
        radicands = []
        for name, k in powers.items():
            if (radicand := rational_radicand(tower, name)) is None:
                raise NoSpecialFunction
            radicands.append(base(radicand))
            for p, times in factor(base(radicand)):
                exponent = Fraction(k * times, tower.generators[name].degree) + sum(e for q, e in exponents if q == p)
                exponents = [pair for pair in exponents if pair[0] != p] + [(p, exponent)]
        # Taking out the integer powers leaves each exponent between −1 and 0.
        integer_powers = product_of_powers(((p, ceil(e)) for p, e in exponents), base)
        radicals = product_of_powers(((tower.root(name), k) for name, k in powers.items()), tower)
        scales = ((tower.polynomial(tower.generators[name].scale), k) for name, k in powers.items())
        branch_factors = [(p, e - ceil(e)) for p, e in exponents if e.denominator > 1]
        primes = base.x, *(p for p, _ in branch_factors)
        product = renderer(radicals, tower(integer_powers))
        chart = RadicalChart(renderer, product, None, primes, lambda: probes, known_sign, amplitudes=amplitudes)
        square = radicals * radicals
        if not model.functions_in(square):
            ratio = chart.factor_polynomial(base(square.numerator()))
            ratio /= chart.factor_polynomial(base(square.denominator()))
            ratio /= FactoredRatio(base.one, [(p, 2 * ceil(e)) for p, e in exponents if ceil(e)])
            chart = replace(chart, radicals_squared=ratio)
        numerator, poles = lowest_terms(base(coefficient * product_of_powers(scales, tower)) * integer_powers)
        chart = chart if probes else replace(chart, probes=lazy(partial(_choose_real_probe, chart, radicands)))
        variable = FactoredRatio(base.one, [(base.x, 1)])
        yield RadicalDifferential(numerator, poles, branch_factors, chart, variable, FactoredRatio(base.one))


def _choose_real_probe(chart: RadicalChart, radicands: list[Element]) -> list[arb]:
    """Return a list of one real t that is no branch point: where the radicals are real if possible, and near 0."""
    roots = []
    for p in chart.expected_factors:
        try:
            balls = acb_poly([acb(chart.real_value(p[k])) for k in range(p.degree() + 1)]).roots(tol=1e-20)
        except ValueError:
            raise NoSpecialFunction from None
        roots += [root.real.mid() for root in balls if root.imag.contains(0)]
    roots.sort()
    probes = [(5 * a + 2 * b) / 7 for a, b in pairwise([roots[0] - 1, *roots, roots[-1] + 1]) if b - a > 1e-15]

    def rank(probe: arb) -> tuple[int, int, bool, float]:
        """Return a sort key: an even and small number of negative radicands first, then a small positive probe."""
        negatives = sum(chart.real_value(radicand, probe) < 0 for radicand in radicands)
        return negatives % 2, negatives, bool(probe < 0), abs(float(probe))

    return [min(probes, key=rank)]
