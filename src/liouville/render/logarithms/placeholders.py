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
    first, second = ((speller.moves(side), size(side)) for side in (top, bottom))
    is_upright = first > second or (first == second and str(top) >= str(bottom))
    above, below = (_tidied(side, speller) for side in ((top, bottom) if is_upright else (bottom, top)))
    return Sides(coefficient, is_upright), speller.meaning(ABOVE, above).meaning(BELOW, below)


def filled(formula: Expr, speller: Speller) -> Expr:
    """A formula in the two variables, with their meanings put in."""
    if type(formula) is Sum:
        return add(*[filled(term, speller) for term in formula.terms])
    if type(formula) is not Product:
        return speller.meanings[formula] if type(formula) is str else formula
    powers = [(filled(base, speller), k) for base, k in formula.factors]
    return _tidied(multiply_powers(formula.coefficient, powers), speller)


def _tidied(term: Expr, speller: Speller) -> Expr:
    """Constants stand first, and symbols before sums. A lone sum takes in its minus sign."""
    if type(term) is not Product:
        return term
    if len(term.factors) == 1:
        base, k = term.factors[0]
        return negate(base) if type(base) is Sum and k == 1 and term.coefficient == -1 else term
    ordered = sorted(term.factors, key=lambda pair: (speller.moves(pair[0]), isinstance(pair[0], tuple)))
    return Product(term.coefficient, tuple(ordered))
