"""Render logarithms exactly as they were checked: sums over conjugates, with nothing paired, split or merged."""

from __future__ import annotations

from fractions import Fraction

from ...expr.tree import Expr, add, call, multiply, power
from ...fields.renderer import Renderer
from ...integration.integral import ROOT_NAME, Logarithm
from .root_sums import bound_variable, defining_polynomial


def literal_logarithm(log: Logarithm, renderer: Renderer) -> Expr:
    """Render a logarithm with no shortening, as a RootSum if it is a sum over the roots of a polynomial.

    The sum over a radical's values is written out, since SymPy cannot evaluate one RootSum inside another.
    """
    bound = bound_variable(renderer)
    renderer = renderer.with_meaning(ROOT_NAME, bound)
    n, radicand, exponent = log.radical or (1, log.coefficient.tower.one, 0)
    root = power(renderer(radicand), Fraction(1, n))
    terms = []
    for turn in range(n):
        value = multiply(power(-1, Fraction(2 * turn, n)), root)
        argument = add(*(multiply(renderer(c), power(value, k)) for k, c in log.argument.items()))
        terms.append(multiply(power(value, exponent), call("log", argument)))
    total = multiply(renderer(log.coefficient), add(*terms))
    if log.root_names:
        equation = defining_polynomial(log.coefficient.tower, ROOT_NAME).numerator()
        polynomial = renderer.with_main_variable(bound)(equation)
        total = call("RootSum", polynomial, call("Lambda", bound, total), bound)
    return multiply(renderer(log.scale), total)
