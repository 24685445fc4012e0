"""Two variables that stand for the sides of a fraction, so that formulas in it are not multiplied out."""

from __future__ import annotations

from typing import NamedTuple

from ...algebra.element import Element
from ...algebra.tower import Tower
from ...expr.tree import Expr, Number, Product, Sum, add, as_product, multiply_powers, negate, size
from ...fields.renderer import Renderer

PLACEHOLDERS = ABOVE, BELOW = "above", "below"


class PlaceholderRatio(NamedTuple):
    """A fraction in the two placeholders: coefficient·above/below if it `is_upright`, or coefficient·below/above."""

    coefficient: Number
    is_upright: bool

    def as_elements(self, tower: Tower) -> tuple[Element, Element]:
        """Return the numerator and the denominator, in a tower that has the placeholders as variables."""
        top, bottom = PLACEHOLDERS if self.is_upright else PLACEHOLDERS[::-1]
        return tower[top] * self.coefficient.numerator, tower[bottom] * self.coefficient.denominator


def introduce_placeholders(ratio: Expr, renderer: Renderer) -> tuple[PlaceholderRatio, Renderer]:
    """Return a fraction in terms of the two placeholders, and a renderer that knows their meanings.

    So that t and 1/t give the same terms, `above` is always the side that depends on x, or the longer if both do.
    """
    coefficient, factors = as_product(ratio)
    top = multiply_powers(1, [(base, k) for base, k in factors if k.numerator > 0])
    bottom = multiply_powers(1, [(base, -k) for base, k in factors if k.numerator < 0])

    def rank(side: Expr) -> tuple[bool, int, str]:
        """Return the sort key by which the greater side becomes `above`."""
        varying_first = sorted(as_product(side)[1], key=lambda factor: not renderer.depends_on_x(factor[0]))
        return renderer.depends_on_x(side), size(side), str(varying_first)

    is_upright = rank(top) >= rank(bottom)
    above, below = map(_distribute_minus, (top, bottom) if is_upright else (bottom, top))
    return PlaceholderRatio(coefficient, is_upright), renderer.with_meaning(ABOVE, above).with_meaning(BELOW, below)


def substitute_placeholders(formula: Expr, renderer: Renderer) -> Expr:
    """Return a formula in the two placeholders with each replaced by its meaning."""
    if type(formula) is Sum:
        return add(*[substitute_placeholders(term, renderer) for term in formula.terms])
    if type(formula) is not Product:
        return renderer.meanings[formula] if type(formula) is str else formula
    powers = [(substitute_placeholders(base, renderer), k) for base, k in formula.factors]
    return _distribute_minus(multiply_powers(formula.coefficient, powers))


def _distribute_minus(term: Expr) -> Expr:
    """Return −(a + b) as −a − b, and any other term as it is."""
    if type(term) is Product and term.coefficient == -1 and len(term.factors) == 1:
        base, k = term.factors[0]
        if type(base) is Sum and k == 1:
            return negate(base)
    return term
