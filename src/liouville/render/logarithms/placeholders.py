"""Two variables that stand for the sides of a fraction, so that formulas in it are not multiplied out."""

from __future__ import annotations

from typing import NamedTuple

from ...algebra.element import Element
from ...algebra.tower import Tower
from ...expr.tree import Expr, Number, Product, Sum, add, as_product, multiply_powers, negate, size
from ...fields.renderer import Renderer

PLACEHOLDERS = ABOVE, BELOW = "above", "below"


class PlaceholderRatio(NamedTuple):
    """coefficient·above/below if it is upright, and otherwise coefficient·below/above."""

    coefficient: Number
    is_upright: bool

    def as_elements(self, tower: Tower) -> tuple[Element, Element]:
        """The numerator and the denominator."""
        top, bottom = PLACEHOLDERS if self.is_upright else PLACEHOLDERS[::-1]
        return tower[top] * self.coefficient.numerator, tower[bottom] * self.coefficient.denominator


def introduce_placeholders(ratio: Expr, speller: Renderer) -> tuple[PlaceholderRatio, Renderer]:
    """So that t and 1/t give the same terms, `above` is always the longer side that moves."""
    coefficient, factors = as_product(ratio)
    top = multiply_powers(1, [(base, k) for base, k in factors if k.numerator > 0])
    bottom = multiply_powers(1, [(base, -k) for base, k in factors if k.numerator < 0])

    def rank(side: Expr) -> tuple[bool, int, str]:
        varying_first = sorted(as_product(side)[1], key=lambda factor: not speller.depends_on_x(factor[0]))
        return speller.depends_on_x(side), size(side), str(varying_first)

    is_upright = rank(top) >= rank(bottom)
    above, below = (_distribute_minus(side) for side in ((top, bottom) if is_upright else (bottom, top)))
    return PlaceholderRatio(coefficient, is_upright), speller.with_meaning(ABOVE, above).with_meaning(BELOW, below)


def substitute_placeholders(formula: Expr, speller: Renderer) -> Expr:
    """A formula in the two variables, with their meanings put in."""
    if type(formula) is Sum:
        return add(*[substitute_placeholders(term, speller) for term in formula.terms])
    if type(formula) is not Product:
        return speller.meanings[formula] if type(formula) is str else formula
    powers = [(substitute_placeholders(base, speller), k) for base, k in formula.factors]
    return _distribute_minus(multiply_powers(formula.coefficient, powers))


def _distribute_minus(term: Expr) -> Expr:
    """Return −(a + b) as −a − b, and any other term as it is."""
    if type(term) is Product and term.coefficient == -1 and len(term.factors) == 1:
        base, k = term.factors[0]
        if type(base) is Sum and k == 1:
            return negate(base)
    return term
