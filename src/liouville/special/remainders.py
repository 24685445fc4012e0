"""From a remainder on its curve to an integral in special functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from math import ceil

from flint import acb, acb_poly, arb

from ..algebra.caching import once
from ..algebra.element import Element
from ..algebra.factoring import factor, lowest_terms
from ..algebra.polynomials import product
from ..expr.tree import Expr
from ..fields.change_of_variable import radicand
from ..fields.decision import Branch
from ..fields.model import Model
from .chart import Aim, Chart, Exact, Piece, Unnamed
from .descent import pieces
from .differential import Form, Powers
from .ratio import Ratio


def special_terms(
    branch: Branch, function: Element, aim: Aim, places: Sequence[arb], sign: Callable[[Expr], int]
) -> list[Piece]:
    """An integral of function·dt, in the model's variable t, with its algebraic terms first; or Unnamed.

    `places` and `sign` are as in a `Chart`. Without places it should be real somewhere. The caller sets the precision.
    """
    exact: list[Exact] = []
    named: list[Piece] = []
    for piece in (piece for form in _forms(branch.model, function, places, sign) for piece in pieces(form, aim)):
        if isinstance(piece, Piece):
            named.append(piece)
        elif like := next((other for other in exact if other.is_like(piece)), None):
            exact = [other for other in exact if other is not like] + like.plus(piece)
        else:
            exact.append(piece)
    return [Piece(part.shown()) for part in exact] + named


def _forms(model: Model, function: Element, places: Sequence[arb], sign: Callable[[Expr], int]) -> Iterator[Form]:
    """One form for each product of radicals."""
    tower, base, speller = function.tower, function.tower.base(), model.speller
    squares = ((model.unwritten(own.square), own) for own in model.amplitudes)
    amplitudes = tuple((base(square), own) for square, own in squares if not model.functions_in(square))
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
        weight = product(((tower.root(name), k) for name, k in powers.items()), tower)
        scales = ((tower.polynomial(tower.generators[name].scale), k) for name, k in powers.items())
        points = [(p, e - ceil(e)) for p, e in exponents if e.denominator > 1]
        atoms = base.x, *(p for p, _ in points)
        chart = Chart(speller, speller(weight, tower(whole)), None, atoms, lambda: places, sign, amplitudes=amplitudes)
        if not model.functions_in(square := weight * weight):
            ratio = chart.ratio(base(square.numerator())) / chart.ratio(base(square.denominator()))
            ratio /= Ratio(base.one, [(p, 2 * ceil(e)) for p, e in exponents if ceil(e)])
            chart = replace(chart, square=ratio)
        numerator, poles = lowest_terms(base(coefficient * product(scales, tower)) * whole)
        chart = chart if places else replace(chart, places=once(partial(_real_place, chart, radicands)))
        yield Form(numerator, poles, points, chart, Ratio(base.one, [(base.x, 1)]), Ratio(base.one))


def _real_place(chart: Chart, radicands: list[Element]) -> list[arb]:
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

    return [min(places, key=rank)]
