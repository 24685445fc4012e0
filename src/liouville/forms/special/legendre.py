"""A differential with four real branch points of order 2, as Legendre's F, E and Π.

A Möbius map sends the points to s = 0, 1, 1/m and ∞, where s = sin²φ, and the chosen real stretch to 0 < s < 1. With
Y = sin φ·cos φ·√(1 − m·s), the differentials of F, E and Π are ds/(2Y) times 1, 1 − m·s and 1/(1 − n·s).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import permutations
from typing import NamedTuple

from flint import acb, fmpq

from ...algebra.element import Element
from ...algebra.polynomials import compose, product
from ...models.spelling import Speller
from ...syntax.tree import HALF, Expr, add, call, divide, multiply, negate, parts, power, size
from ..root_sums import bound_variable
from .chart import Exact, Ratio, any_root, signed
from .differential import Form


class Piece(NamedTuple):
    """factor·body. If `magnitude` is given, the factor is that constant up to a locally constant sign."""

    body: Expr
    factor: Expr = 1
    magnitude: Expr | None = None


Terms = list[Piece | Exact]


class Amplitude(NamedTuple):
    """φ, and sin φ·cos φ as a rational function times radicals."""

    angle: Expr
    rational: Ratio
    radicals: Expr


@dataclass(frozen=True)
class Legendre:
    """With `below_one`, each real characteristic n is made less than 1, so that Π has no pole at a real amplitude.

    With `any_order`, the order of the branch points is not known, so the shortest form is as good as any. `sign` gives
    that of a constant, or 0 if it is not known.
    """

    sign: Callable[[Expr], int]
    below_one: bool
    any_order: bool

    def pieces(self, form: Form, cosine: Form | None = None) -> Terms:
        """The integral of a form with linear branch polynomials. If it is in cos²φ, `cosine` is a form in cos φ."""
        z, one = form.tower.x, form.tower.one
        own = None if cosine else next(self._own_amplitudes(form), None)
        top, bottom = (1 - z, one) if cosine else own[0] if own else best_map(form, maps(form, self.any_order))
        algebraic, form = form.moved(top, bottom).reduced()
        if not form.numerator:
            return [*algebraic]
        third = next(p for p, _ in form.branch if p[0] and p[0] + p[1])
        m = -third[1] / third[0]
        delta = self._root(form, form.pulled(1 - m * z))
        options = [
            (amplitude, multiply(form.times_weight(amplitude.rational), amplitude.radicals, delta))
            for amplitude in ([own[1]] if own else self._amplitudes(form, cosine))
        ]
        amplitude, factor = min(options, key=lambda pair: 2 * size(pair[0].angle) + size(pair[1]))
        y = multiply(form.chart.spell(amplitude.rational), amplitude.radicals, delta)
        body, magnitude = self._body(form, m, amplitude.angle, y), None
        if square := form.square():
            square *= m / product(((p[1], 1) for p, _ in form.branch), form.tower)
            magnitude = any_root(form.chart.speller(square))
        return [*algebraic, Piece(body, factor, magnitude)]

    def _own_amplitudes(self, form: Form) -> Iterator[tuple[tuple[Element, Element], Amplitude]]:
        """The user's own angles that serve as φ, with their maps. 1 − m·s is positive, and m < 1 if that is needed."""
        if not form.chart.amplitudes:
            return
        tower, points, here = form.tower, [p for p, _ in form.points], form.here()
        values = [product(ratio.factors, tower) * ratio.constant for ratio in map(form.pulled, points)]
        for square, (angle, _, both) in form.chart.amplitudes:
            for zero, pole in permutations(range(4), 2):
                unit = tower(square) * values[pole] / values[zero]
                if unit.degree() > 0 or unit.denominator().degree() > 0:
                    continue
                top, bottom = points[zero] * unit, points[pole]
                others = [p for index, p in enumerate(points) if index not in (zero, pole)]
                ms = [(bottom[0] * p[1] - bottom[1] * p[0]) / (top[0] * p[1] - top[1] * p[0]) for p in others]
                if 1 in ms:
                    m, value = form.chart.value(ms[0] * ms[1]), form.chart.value
                    if m < 1 or (not self.below_one and m * value(top, here) / value(bottom, here) < 1):
                        yield (top, bottom), Amplitude(angle, Ratio(tower.one), both)

    def _amplitudes(self, form: Form, cosine: Form | None) -> Iterator[Amplitude]:
        """The ways to write φ, given that the form's variable is sin²φ."""
        z, spell, one = form.tower.x, form.chart.spell, Ratio(form.tower.one)
        if cosine:
            plus = cosine.pulled(1 + z)
            half = any_root(spell(cosine.pulled(1 - z) / plus))
            yield Amplitude(multiply(2, call("atan", half)), plus * cosine.variable, half)
            return
        rest = form.pulled(1 - z)
        sine, tangent = any_root(spell(form.variable)), any_root(spell(form.variable / rest))
        yield Amplitude(call("asin", sine), one, multiply(sine, self._root(form, rest)))
        yield Amplitude(call("atan", tangent), rest, tangent)

    def _root(self, form: Form, ratio: Ratio) -> Expr:
        """The principal square root, with constants of known sign outside."""
        coefficient, factors = parts(form.chart.spell(ratio))
        outside, inside = [], []
        for base, exponent in factors:
            if (sign := self.sign(base)) > 0 or (sign and exponent.denominator == 1):
                outside.append(power(base if sign > 0 else negate(base), exponent * HALF))
                coefficient *= sign ** abs(exponent.numerator)
            else:
                inside.append((base, exponent))
        radicand = multiply(*(power(*pair) for pair in signed(1 if coefficient > 0 else -1, inside)))
        return multiply(power(abs(coefficient), HALF), *outside, power(radicand, HALF))

    def _body(self, form: Form, m: Element, angle: Expr, y: Expr) -> Expr:
        """Twice the integral of the form's rational function times ds/(2Y)."""
        tower, speller = form.tower, form.chart.speller
        denominator, modulus = product(form.poles, tower), speller(m)
        whole, rest = divmod(form.numerator * 2, denominator)
        first, second = whole[0] + whole[1] / m, -whole[1] / m
        thirds: list[Expr] = []
        for pole, _ in form.poles:
            root, spellers = _roots(pole, speller)
            larger = root.tower
            n = root.inverse()
            weight = -n * compose(larger(rest), root) / compose(larger(denominator.derivative()), root)
            for spell in spellers:
                shown = spell(n)
                if self.below_one and pole.degree() <= 2 and _exceeds_one(speller.at(shown)):
                    # DLMF 19.7.8 trades n for m/n and an elementary term.
                    p = any_root(spell((n - 1) * (1 - larger(m) / n)))
                    inverse = call("atanh", divide(multiply(p, form.chart.spell(form.variable)), y))
                    swapped = call("elliptic_pi", spell(larger(m) / n), angle, modulus)
                    term = add(call("elliptic_f", angle, modulus), negate(swapped), divide(inverse, p))
                else:
                    term = call("elliptic_pi", shown, angle, modulus)
                term = multiply(spell(weight), term)
                if pole.degree() > 2:
                    bound = bound_variable(speller)
                    equation = Speller(speller.meanings | {tower.names[tower.main]: bound}).polynomial(pole.num)
                    term = call("RootSum", equation, call("Lambda", bound, term), *[bound] * bool(tower.parameters))
                thirds.append(term)
        functions = [(first, call("elliptic_f", angle, modulus)), (second, call("elliptic_e", angle, modulus))]
        if not (first and second):
            return add(*(multiply(speller(c), function) for c, function in functions), *thirds)
        common = tower.fraction(first.num.gcd(second.num), first.den * second.den / first.den.gcd(second.den))
        numbers = [c for part in (first, second) for c in (part / common).num.coeffs()]
        common *= reduce(fmpq.gcd, numbers) * (1 if numbers[0] > 0 else -1)
        together = add(*(multiply(speller(c / common), function) for c, function in functions))
        return add(multiply(speller(common), together), *thirds)


def _exceeds_one(n: acb) -> bool:
    return bool(n.imag.contains(0) and n.real > 1)


def _roots(pole: Element, speller: Speller) -> tuple[Element, list[Speller]]:
    """A root of an irreducible polynomial, with a speller for each conjugate, or one for all of them in a RootSum."""
    tower = pole.tower
    if pole.degree() == 1:
        return -pole[0] / pole[1], [speller]
    if pole.degree() > 2:
        return tower.adjoin(pole, "n")[1], [speller.meaning("n", bound_variable(speller))]
    square = pole[1] ** 2 - 4 * pole[0] * pole[2]
    larger, root = tower.adjoin(tower.x**2 - square, "n")
    shown = any_root(speller(square))
    return (root - larger(pole[1])) / larger(2 * pole[2]), [speller.meaning("n", multiply(k, shown)) for k in (1, -1)]


def maps(form: Form, any_order: bool = False) -> Iterator[tuple[Element, Element]]:
    """The quotients of linear branch polynomials that run from 0 to 1 on the stretch that holds `here`.

    With `any_order`, those that are 1 at another branch point follow.
    """

    def distance(p: Element) -> float:
        """Ascending from the point just to the left of here, round through infinity."""
        return float(form.chart.value(p[1]) / -form.chart.value(p, form.here()))

    first, *others, last = sorted((p for p, _ in form.points), key=distance)
    # The pole that lies beyond the zero makes m negative, so it comes second.
    triples = [(first, last, pole) for pole in others] + [(last, first, pole) for pole in reversed(others)]
    if any_order:
        triples += [(zero, *pair) for zero in (first, last) for pair in permutations(others, 2)]
    return (quotient(*triple) for triple in triples)


def quotient(zero: Element, one: Element, pole: Element) -> tuple[Element, Element]:
    """The Möbius map that is 0, 1 and ∞ at the roots of three linear polynomials, as a numerator and a denominator."""
    return zero * ((pole[0] * one[1] - pole[1] * one[0]) / (zero[0] * one[1] - zero[1] * one[0])), pole


def best_map(form: Form, choices: Iterable[tuple[Element, Element]]) -> tuple[Element, Element]:
    """The one that promises the shortest argument. A pole at ∞ that stays there needs no algebraic term."""
    grows = form.numerator.degree() > sum(p.degree() * k for p, k in form.poles)

    def cost(pair: tuple[Element, Element]) -> int:
        ratio = form.pulled(pair[0]) / form.pulled(pair[1])
        terms = sum(3 * len(p.num) - 2 + 2 * (k % 2) for p, k in ratio.factors)
        terms += sum(len(part) + (not part.is_constant()) for part in (ratio.constant.num, ratio.constant.den))
        return terms + (ratio.constant != 1) + 6 * (grows and pair[1].degree() > 0)

    return min(choices, key=cost)
