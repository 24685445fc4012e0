"""Two variables that stand for the sides of a fraction, so that formulas in it are not multiplied out."""

from __future__ import annotations

from typing import NamedTuple

from ...algebra.element import Element
from ...algebra.tower import Tower
from ...expr.tree import Expr, Number, Product, Sum, add, multiply_powers, negate, parts, size
from ...fields.renderer import Speller

SIDES = ABOVE, BELOW = "above", "below"


class Sides(NamedTuple):
    """coefficient·above/below if it is upright, and otherwise coefficient·below/above."""

    coefficient: Number
    is_upright: bool

    def over(self, tower: Tower) -> tuple[Element, Element]:
        """The numerator and the denominator."""
        top, bottom = SIDES if self.is_upright else SIDES[::-1]
        return tower[top] * self.coefficient.numerator, tower[bottom] * self.coefficient.denominator


def named_sides(ratio: Expr, speller: Speller) -> tuple[Sides, Speller]:
    """So that t and 1/t give the same terms, `above` is always the longer side that moves."""
    coefficient, factors = parts(ratio)
    top = multiply_powers(1, [(base, k) for base, k in factors if k.numerator > 0])
    bottom = multiply_powers(1, [(base, -k) for base, k in factors if k.numerator < 0])

    def weight(side: Expr) -> tuple[bool, int, str]:
        varying_first = sorted(parts(side)[1], key=lambda factor: not speller.moves(factor[0]))
        return speller.moves(side), size(side), str(varying_first)

    is_upright = weight(top) >= weight(bottom)
    above, below = (_sign_inside(side) for side in ((top, bottom) if is_upright else (bottom, top)))
    return Sides(coefficient, is_upright), speller.meaning(ABOVE, above).meaning(BELOW, below)


def filled(formula: Expr, speller: Speller) -> Expr:
    """A formula in the two variables, with their meanings put in."""
    if type(formula) is Sum:
        return add(*[filled(term, speller) for term in formula.terms])
    if type(formula) is not Product:
        return speller.meanings[formula] if type(formula) is str else formula
    powers = [(filled(base, speller), k) for base, k in formula.factors]
    return _sign_inside(multiply_powers(formula.coefficient, powers))


def _sign_inside(term: Expr) -> Expr:
    """Return −(a + b) as −a − b, and any other term as it is."""
    if type(term) is Product and term.coefficient == -1 and len(term.factors) == 1:
        base, k = term.factors[0]
        if type(base) is Sum and k == 1:
            return negate(base)
    return term
