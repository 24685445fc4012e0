"""Logarithms exactly as they were checked: sums over conjugates, with nothing paired, split or merged."""

from __future__ import annotations

from fractions import Fraction

from ...expr.tree import Expr, add, call, multiply, power
from ...fields.renderer import Speller
from ...integration.integral import ROOT, Logarithm
from .root_sums import bound_variable, equation_of


def literal_logarithm(log: Logarithm, speller: Speller) -> Expr:
    """A radical's values are written out, since SymPy cannot evaluate one RootSum inside another."""
    bound = bound_variable(speller)
    speller = speller.meaning(ROOT, bound)
    n, radicand, exponent = log.radical or (1, log.weight.tower.one, 0)
    root, terms = power(speller(radicand), Fraction(1, n)), []
    for turn in range(n):
        value = multiply(power(-1, Fraction(2 * turn, n)), root)
        argument = add(*(multiply(speller(c), power(value, k)) for k, c in log.argument.items()))
        terms.append(multiply(power(value, exponent), call("log", argument)))
    total = multiply(speller(log.weight), add(*terms))
    if log.roots:
        polynomial = speller.in_variable(bound)(equation_of(log.weight.tower, ROOT).numerator())
        total = call("RootSum", polynomial, call("Lambda", bound, total), bound)
    return multiply(speller(log.scale), total)
