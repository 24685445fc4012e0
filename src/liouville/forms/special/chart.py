"""The way back from a differential to the user's expression: factored rational functions, and their roots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from flint import acb, arb

from ...algebra.element import Element, Poly
from ...algebra.polynomials import Factors, merge, primitive, product
from ...algebra.tower import Tower
from ...models.spelling import Speller
from ...models.substitution import Amplitude
from ...syntax.tree import Expr, Number, Sum, multiply, negate, parts, power, shortest


@dataclass(frozen=True)
class Ratio:
    """constant·Π pᵏ for primitive polynomials p. An element of a tower would have its denominator rationalised."""

    constant: Element
    factors: Factors = field(default_factory=list)

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio(self.constant * other.constant, merge(self.factors + other.factors))

    def __pow__(self, exponent: int) -> Ratio:
        return Ratio(self.constant**exponent, [(p, k * exponent) for p, k in self.factors if exponent])

    def __truediv__(self, other: Ratio) -> Ratio:
        return self * other**-1

    def over(self, tower: Tower) -> Ratio:
        return Ratio(tower(self.constant), [(tower(p), k) for p, k in self.factors])

    def leading_coefficient(self) -> Element:
        return self.constant * product(((p.leading_coefficient(), k) for p, k in self.factors), self.constant.tower)


@dataclass(frozen=True)
class Chart:
    """A variable t, which the speller writes, and a product of radicals: the `weight`.

    `square` is the weight's square if that is rational in t. `atoms` are the factors that polynomials in t are
    expected to have. A `known` polynomial has a shorter spelling than the one in t. Each of the
    `amplitudes` comes with its sin²φ in t.
    """

    speller: Speller
    weight: Expr
    square: Ratio | None
    atoms: tuple[Element, ...]
    known: tuple[Element, Expr] | None = None
    amplitudes: tuple[tuple[Element, Amplitude], ...] = ()
    spellings: dict[str, Expr] = field(default_factory=dict, init=False)

    def over(self, tower: Tower, speller: Speller) -> Chart:
        """The same chart over more constants."""
        known = self.known and (tower(self.known[0]), self.known[1])
        square, atoms = self.square and self.square.over(tower), tuple(map(tower, self.atoms))
        return Chart(speller, self.weight, square, atoms, known, self.amplitudes)

    def expecting(self, *ratios: Ratio) -> Chart:
        """The same chart, with the factors of these ratios among its atoms."""
        new = [p for ratio in ratios for p, _ in ratio.factors if p not in self.atoms]
        return replace(self, atoms=tuple(sorted((*self.atoms, *new), key=Element.degree)))

    def ratio(self, polynomial: Element) -> Ratio:
        """A nonzero polynomial in t, with the atoms taken out."""
        factors: Factors = []
        for atom in self.atoms:
            while polynomial.degree() > max(atom.degree() - 1, 1) and not (division := divmod(polynomial, atom))[1]:
                polynomial = division[0]
                factors.append((atom, 1))
        if polynomial.degree() > 0:
            factors.append((rest := primitive(polynomial), 1))
            polynomial = polynomial.leading_coefficient() / rest.leading_coefficient()
        return Ratio(polynomial, merge(factors))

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

    def _spell(self, ratio: Ratio) -> Expr:
        factors = [(ratio.constant, 1), *ratio.factors]
        rational = product(((p, k) for p, k in factors if not p.is_algebraic()), ratio.constant.tower)
        return multiply(*(power(self._once(p), k) for p, k in factors if p.is_algebraic()), self._once(rational))

    def _once(self, element: Element) -> Expr:
        if (key := repr(element)) not in self.spellings:
            self.spellings[key] = self.speller(element)
        return self.spellings[key]

    def value(self, element: Element, at: arb | int = 0) -> arb:
        """The real part of an element, for a value of its main variable and the parameters' sample values."""
        tower = element.tower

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

        return (evaluate(element.num) / evaluate(element.den)).real


@dataclass(frozen=True)
class Exact:
    """An algebraic function: a ratio times a chart's weight."""

    chart: Chart
    ratio: Ratio

    def shown(self) -> Expr:
        return multiply(self.chart.spell(self.ratio), self.chart.weight)

    def is_like(self, other: Exact) -> bool:
        """Whether the two have one weight, in one chart, and so can be added."""
        ours, theirs = self.ratio.constant.tower, other.ratio.constant.tower
        is_same_field = ours.names == theirs.names and ours.moduli == theirs.moduli
        return is_same_field and (self.chart.weight, self.chart.speller) == (other.chart.weight, other.chart.speller)

    def plus(self, other: Exact) -> list[Exact]:
        """The sum of two that are alike, or nothing if it is 0. Poles that only the split had then cancel."""
        tower = self.ratio.constant.tower
        excess = Ratio(tower.one, [(p, k) for p, k in merge((self.ratio / other.ratio).factors) if k > 0])
        common = Ratio(tower.one, self.ratio.factors) / excess
        total = sum((r.constant * product((r / common).factors, tower) for r in (self.ratio, other.ratio)), tower.zero)
        return [Exact(self.chart, common * self.chart.expecting(common).ratio(total))] if total else []


def signed(coefficient: Number, factors: Sequence[tuple[Expr, Number]]) -> list[tuple[Expr, Number]]:
    """The same product as powers, with a minus sign moved into one of its odd powers, a sum by choice."""
    odd = [index for index, (_, exponent) in enumerate(factors) if exponent % 2 == 1]
    if coefficient > 0 or not odd:
        return [(coefficient, 1), *factors]
    chosen = max(odd, key=lambda index: (isinstance(factors[index][0], Sum), factors[index][1] > 0))
    return [(-coefficient, 1), *((negate(b) if index == chosen else b, k) for index, (b, k) in enumerate(factors))]


def any_root(expression: Expr, n: int = 2) -> Expr:
    """An n-th root, taken factor by factor. It need not be the principal one."""
    return multiply(*(power(base, Fraction(exponent) / n) for base, exponent in signed(*parts(expression))))
