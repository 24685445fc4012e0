"""From a remainder on its curve to an integral in special functions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from math import ceil

from flint import acb, acb_poly, arb

from ...algebra.caching import once
from ...algebra.element import Element
from ...algebra.factoring import factor, lowest_terms
from ...algebra.polynomials import product
from ...models.decision import Branch
from ...models.model import MAIN
from ...models.problem import Problem, Unsettled
from ...models.rebase import radicand
from ...syntax.precision import precision
from ...syntax.tree import Expr, Number, add, multiply, size
from ..real.points import Line
from ..real.region import Region
from ..real.trees import free
from .chart import Chart, Exact, Ratio
from .descent import Descent, Unnamed
from .differential import Form, Powers
from .legendre import Legendre, Piece

Stretch = tuple[Expr, Expr]

QUICK_PROBES = [Fraction(k, 7) for k in (-701, -9, 2, 17, 701)]  # a change of sign is usually seen at these
MAX_FACTOR_SIZE = 160  # finding where a longer factor changes its sign takes far more time than all the rest


@precision()
def special(branch: Branch, function: Element, stretch: Stretch | None = None) -> Expr | None:
    """An integral of function·dt, in the model's variable t, or None.

    Its derivative is right wherever the integrand is real. With a stretch of the real line on which the integrand is
    analytic, it is right there instead, and has real amplitudes there.
    """
    if (problem := branch.model.problem).is_literal:
        return None
    line = Line(problem.variable, Region(problem.positive))
    is_ordered = bool(stretch) or free(problem.integrand.tree) <= problem.positive | {line.variable}
    descent = Descent(Legendre(line.region, bool(stretch), not is_ordered), for_values=bool(stretch))
    here = stretch and line.ball(branch.model.speller.meanings[MAIN], line.probe(*stretch)).real
    try:
        pieces = [piece for form in _forms(branch, function, here) for piece in descent.pieces(form)]
    except Unnamed:
        return None
    exact: list[Exact] = []
    named: list[Expr] = []
    for piece in pieces:
        if isinstance(piece, Piece):
            named.append(multiply(_factor(piece, problem, line, stretch) if is_ordered else piece.factor, piece.body))
        elif like := next((other for other in exact if other.is_like(piece)), None):
            exact = [other for other in exact if other is not like] + like.plus(piece)
        else:
            exact.append(piece)
    return add(*(part.shown() for part in exact), *named)


def _forms(branch: Branch, function: Element, here: arb | None) -> Iterator[Form]:
    """One form for each product of radicals."""
    tower, speller = function.tower, branch.model.speller
    base = tower.base()
    for powers, coefficient in function.monomials():
        exponents: Powers = []
        radicands = []
        for name, k in powers.items():
            if (inside := radicand(tower, name)) is None:
                raise Unnamed
            radicands.append(base(inside))
            for p, times in factor(base(inside)):
                exponent = Fraction(k * times, tower.generators[name].degree) + sum(e for q, e in exponents if q == p)
                exponents = [pair for pair in exponents if pair[0] != p] + [(p, exponent)]
        whole = product(((p, ceil(e)) for p, e in exponents), base)
        weight = product(((tower.root(name), k) for name, k in powers.items()), tower) / tower(whole)
        scales = ((tower.polynomial(tower.generators[name].scale), k) for name, k in powers.items())
        points = [(p, e - ceil(e)) for p, e in exponents if e.denominator > 1]
        chart = Chart(speller, speller(weight), None, (base.x, *(p for p, _ in points)))
        if not branch.model.functions_in(square := weight * weight):
            ratio = chart.ratio(base(square.numerator())) / chart.ratio(base(square.denominator()))
            chart = Chart(speller, chart.weight, ratio, chart.atoms)
        numerator, poles = lowest_terms(base(coefficient * product(scales, tower)) * whole)
        place = once(partial(_real_place, chart, radicands)) if here is None else lambda: here
        yield Form(numerator, poles, points, place, chart, Ratio(base.one, [(base.x, 1)]), Ratio(base.one))


def _real_place(chart: Chart, radicands: list[Element]) -> arb:
    """A point between the branch points where the radicals are real if there is one, and by choice just above 0."""
    roots = []
    for p in chart.atoms:
        try:
            found = acb_poly([acb(chart.value(p[k])) for k in range(p.degree() + 1)]).roots(tol=1e-20)
        except ValueError:
            raise Unnamed from None
        roots += [root.real.mid() for root in found if root.imag.contains(0)]
    roots.sort()
    places = [(5 * a + 2 * b) / 7 for a, b in pairwise([roots[0] - 1, *roots, roots[-1] + 1]) if b - a > 1e-15]

    def rank(place: arb) -> tuple[int, int, bool, float]:
        negative = sum(chart.value(inside, place) < 0 for inside in radicands)
        return negative % 2, negative, bool(place < 0), abs(float(place))

    return min(places, key=rank)


def _factor(piece: Piece, problem: Problem, line: Line, stretch: Stretch | None) -> Expr:
    """A locally constant factor as a constant, if it has one value wherever it is needed."""
    if piece.magnitude is None or line.variable not in free(piece.factor) or problem.where:
        return piece.factor
    if size(piece.factor) > MAX_FACTOR_SIZE or line.variable in problem.complex:
        return piece.factor
    magnitude = line.region.ball(piece.magnitude)

    def signs(probes: Sequence[Number]) -> set[int]:
        """Those of the factor over its magnitude, with 0 for one that is not certain."""
        ratios = [(line.ball(piece.factor, probe) / magnitude).real for probe in probes]
        return {(ratio > 0) - (ratio < 0) for ratio in ratios}

    def needed(probes: Sequence[Number]) -> list[Number]:
        return [probe for probe in probes if stretch or line.ball(problem.integrand.tree, probe).imag.contains(0)]

    if not stretch and signs(needed(QUICK_PROBES)) >= {1, -1}:
        return piece.factor
    try:
        if stretch:
            probes = line.probes(line.split(line.guards(piece.factor), *stretch))
        else:
            probes = line.everywhere(add(problem.integrand.tree, piece.factor), problem.signs(line.variable))
    except Unsettled:
        return piece.factor
    found = signs(needed(probes) or probes)
    return multiply(found.pop(), piece.magnitude) if found in ({1}, {-1}) else piece.factor
