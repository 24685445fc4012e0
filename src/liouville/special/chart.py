"""The way back from a differential to the user's expression: the spelling of ratios and their roots."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import field, replace
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from ..algebra.caching import record
from ..algebra.element import Element, Poly
from ..algebra.polynomials import Factors, merge, primitive, product
from ..algebra.tower import Tower
from ..expr.tree import HALF, Expr, Number, Sum, divide, multiply, multiply_powers, negate, parts, power, shortest
from ..fields.renderer import Speller
from ..fields.transcendental.substitution import Amplitude
from .ratio import Ratio

MAX_EXPANDED_TERMS = 48  # of a constant with parameters and one radical; more take long to multiply out

Powers = list[tuple[Expr, Number]]


class Unnamed(Exception):
    """No change of variable that is tried here leads to a named function."""


class Aim(NamedTuple):
    """With `for_values`, arguments have to be real and in range. With `only_gauss`, no elliptic integral is given.

    If it `is_ordered`, the real branch points lie as they do at the sample. If it `has_limits`, only the values at the
    stretch's ends count. If it `has_signs`, neither end takes both signs. `settled` takes a locally constant factor and
    its magnitude, and gives a shorter factor. `count_above_one` tells for how many samples of the parameters some
    expressions all exceed 1 at a real point where the integrand is real.
    """

    is_ordered: bool
    for_values: bool
    has_limits: bool
    has_signs: bool
    only_gauss: bool
    settled: Callable[[Expr, Expr], Expr]
    count_above_one: Callable[[Sequence[Expr]], int]


@record
class Chart:
    """A variable t, which the speller writes, and a product of radicals: the `weight`.

    `square` is the weight's square if that is rational in t. `atoms` are the factors that polynomials in t are
    expected to have. The answer should be real at the first of the `places` of t, which are slow to find; any others
    lie near the ends of its stretch. `sign` gives that of a constant, or 0 if it is not known.

    A `known` polynomial has a shorter spelling than the one in t. Each of the `amplitudes` comes with its sin²φ in t.
    """

    speller: Speller
    weight: Expr
    square: Ratio | None
    atoms: tuple[Element, ...]
    places: Callable[[], Sequence[arb]]
    sign: Callable[[Expr], int]
    known: tuple[Element, Expr] | None = None
    amplitudes: tuple[tuple[Element, Amplitude], ...] = ()
    spellings: dict[str, Expr] = field(default_factory=dict, init=False)

    def over(self, tower: Tower, speller: Speller) -> Chart:
        """The same chart over more constants."""
        known = self.known and (tower(self.known[0]), self.known[1])
        square, atoms = self.square and self.square.over(tower), tuple(map(tower, self.atoms))
        return replace(self, speller=speller, square=square, atoms=atoms, known=known)

    def expecting(self, *ratios: Ratio) -> Chart:
        """The same chart, with the factors of these ratios among its atoms."""
        new = [p for ratio in ratios for p, _ in ratio.factors if p.degree() > 0 and p not in self.atoms]
        return replace(self, atoms=tuple(sorted((*self.atoms, *new), key=Element.degree)))

    def ratio(self, polynomial: Element) -> Ratio:
        """A nonzero polynomial in t, with the atoms taken out."""
        factors: Factors = []
        for atom in self.atoms:
            while polynomial.degree() > max(atom.degree() - 1, 1) and not (division := divmod(polynomial, atom))[1]:
                polynomial = division[0]
                factors.append((atom, 1))
        lead = Ratio.of(polynomial.leading_coefficient())
        if polynomial.degree() == 0 or (lead.factors and lead.constant.tower.parameters):
            return Ratio(polynomial.tower.one, merge(factors)) * polynomial
        rest = primitive(polynomial)
        return lead * Ratio(rest.leading_coefficient().inverse(), merge([*factors, (rest, 1)]))

    def spell(self, ratio: Ratio) -> Expr:
        """A ratio as an expression, with the known polynomial if that is shorter."""
        plain = self._spell(ratio)
        if not self.known:
            return plain
        known = self.ratio(self.known[0])
        exponent = next((k for p, k in ratio.factors if p == known.factors[0][0]), 0)
        if not exponent:
            return plain
        return shortest(plain, multiply(self._spell(ratio / known**exponent), power(self.known[1], exponent)))

    def times_weight(self, ratio: Ratio) -> Expr:
        """A square root may stand on either side of the bar."""
        above = multiply(self.spell(ratio), self.weight)
        return shortest(above, divide(self.spell(ratio * self.square), self.weight)) if self.square else above

    def _spell(self, ratio: Ratio) -> Expr:
        """Its constant factors are multiplied out if that is shorter."""
        tower, options = ratio.constant.tower, [[(ratio.constant, 1), *ratio.factors]]
        constants = [(p, k) for p, k in ratio.factors if p.degree() == 0]
        terms = sum(len(p.num) * abs(k) for p, k in constants) if tower.parameters else 0
        if constants and terms * len(tower.moduli) ** 2 <= MAX_EXPANDED_TERMS:
            # Radicals and symbols may be related, so that a rationalised denominator is 0.
            with suppress(ZeroDivisionError):
                joined = ratio.constant * product(constants, tower)
                if not self.ball(joined.denominator()).contains(0):
                    options.insert(0, [(joined, 1), *ratio.moving().factors])

        def written(factors: Factors) -> Expr:
            rational = product(((p, k) for p, k in factors if not p.is_algebraic()), tower)
            return multiply(*(power(self._once(p), k) for p, k in factors if p.is_algebraic()), self._once(rational))

        return shortest(*map(written, options))

    def _once(self, element: Element) -> Expr:
        if (key := repr(element)) not in self.spellings:
            self.spellings[key] = self.speller(element)
        return self.spellings[key]

    def _signed(self, ratio: Ratio) -> tuple[Powers, Powers]:
        """A ratio's factors as powers: those that are known to be positive, and the rest."""
        coefficient, factors = parts(self.spell(ratio))
        positive, rest = Powers([(abs(coefficient), 1)]), Powers()
        for base, exponent in factors:
            if (sign := self.sign(base)) > 0 or (sign and exponent.denominator == 1):
                positive.append((base if sign > 0 else negate(base), exponent))
                coefficient *= sign ** abs(exponent.numerator)
            else:
                rest.append((base, exponent))
        return positive, _with_sign(1 if coefficient > 0 else -1, rest)

    def square_roots(self, ratio: Ratio) -> list[Expr]:
        """One that is taken factor by factor, and one with the odd powers together. Neither need be principal."""
        factors = [pair for own in self._signed(ratio) for pair in own]
        even = (power(base, k * HALF) for base, k in factors if k % 2 == 0)
        coefficient, odd = parts(multiply_powers(1, [(base, k) for base, k in factors if k % 2]))
        outside = parts(power(abs(coefficient), HALF))[0]
        together = multiply(outside, *even, power(multiply_powers(Fraction(coefficient) / outside**2, odd), HALF))
        return list(dict.fromkeys((multiply(*(power(base, k * HALF) for base, k in factors)), together)))

    def root(self, ratio: Ratio, exponent: Number = HALF) -> Expr:
        """The principal power, with positive constants outside."""
        positive, rest = self._signed(ratio)
        inside = power(multiply_powers(1, rest), exponent)
        return multiply(*(power(base, k * exponent) for base, k in positive), inside)

    def ball(self, ratio: Ratio | Element, at: arb | int = 0) -> acb:
        """The value for one of the main variable, with the parameters at their sample."""
        if isinstance(ratio, Ratio):
            found = self.ball(ratio.constant)
            for p, k in ratio.factors:
                found *= self.ball(p, at) ** k
            return found
        tower = ratio.tower

        def evaluate(poly: Poly) -> acb:
            values = {position: variable(position) for position, k in enumerate(poly.degrees()) if k > 0}
            total = acb(0)
            for powers, coefficient in poly.terms():
                term = acb(coefficient)
                for position, value in values.items():
                    term *= value ** powers[position]
                total += term
            return total

        def variable(position: int) -> acb:
            if position == tower.main:
                return acb(at)
            root = self.speller.at(self.speller.meanings[name := tower.names[position]])
            return root * evaluate(tower.generators[name].scale) if name in tower.generators else root

        return evaluate(ratio.num) / evaluate(ratio.den)

    def value(self, ratio: Ratio | Element, at: arb | int = 0) -> arb:
        """Its real part."""
        return self.ball(ratio, at).real


@record
class Exact:
    """An algebraic function: a ratio times a chart's weight."""

    chart: Chart
    ratio: Ratio

    def shown(self) -> Expr:
        return self.chart.times_weight(self.ratio)

    def is_like(self, other: Exact) -> bool:
        """Whether the two have one weight, in one chart, and so can be added."""
        ours, theirs = self.ratio.constant.tower, other.ratio.constant.tower
        is_same_field = ours.names == theirs.names and ours.moduli == theirs.moduli
        return is_same_field and (self.chart.weight, self.chart.speller) == (other.chart.weight, other.chart.speller)

    def plus(self, other: Exact) -> list[Exact]:
        """The sum of two that are alike, or nothing if it is 0. Poles that only the split had then cancel."""
        common, rest = self.ratio.common(other.ratio)
        return [Exact(self.chart, common * self.chart.expecting(common).ratio(rest))] if rest else []


class Piece(NamedTuple):
    """A locally constant `factor` times a `body`."""

    body: Expr
    factor: Expr = 1

    def shown(self) -> Expr:
        return multiply(self.factor, self.body)


Terms = list[Piece | Exact]


def _with_sign(sign: int, factors: Powers) -> Powers:
    """Powers whose product has that sign more. A minus sign goes into one of the odd powers, a sum by choice."""
    odd = [index for index, (_, exponent) in enumerate(factors) if exponent % 2 == 1]
    if sign > 0 or not odd:
        return [(sign, 1), *factors]
    chosen = max(odd, key=lambda index: (isinstance(factors[index][0], Sum), factors[index][1] > 0))
    return [(negate(b) if index == chosen else b, k) for index, (b, k) in enumerate(factors)]
