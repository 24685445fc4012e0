"""Logarithms exactly as they were checked: sums over conjugates, with nothing paired, split or merged."""

from __future__ import annotations

from fractions import Fraction

from ...expr.tree import Expr, add, call, multiply, power
from ...fields.renderer import Renderer
from ...integration.integral import ROOT_NAME, Logarithm
from .root_sums import bound_variable, defining_polynomial


def literal_logarithm(log: Logarithm, speller: Renderer) -> Expr:
    """A radical's values are written out, since SymPy cannot evaluate one RootSum inside another."""
    bound = bound_variable(speller)
    speller = speller.with_meaning(ROOT_NAME, bound)
    n, radicand, exponent = log.radical or (1, log.coefficient.tower.one, 0)
    root, terms = power(speller(radicand), Fraction(1, n)), []
    for turn in range(n):
        value = multiply(power(-1, Fraction(2 * turn, n)), root)
        argument = add(*(multiply(speller(c), power(value, k)) for k, c in log.argument.items()))
        terms.append(multiply(power(value, exponent), call("log", argument)))
    total = multiply(speller(log.coefficient), add(*terms))
    if log.root_names:
        polynomial = speller.with_main_variable(bound)(
            defining_polynomial(log.coefficient.tower, ROOT_NAME).numerator()
        )
        total = call("RootSum", polynomial, call("Lambda", bound, total), bound)
    return multiply(speller(log.scale), total)
