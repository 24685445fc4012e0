"""Logarithms exactly as they were checked: sums over conjugates, with nothing paired, split or merged."""

from __future__ import annotations

from ..integration.integral import ROOT, Logarithm
from ..models.spelling import Speller
from ..syntax.tree import Expr, add, call, multiply, negate, power
from .conjugates import bound_variable, equation_of


def literal_logarithm(log: Logarithm, speller: Speller) -> Expr:
    outer = bound_variable(speller)
    speller = speller.meaning(ROOT, outer)
    inner = bound_variable(speller)
    argument = add(*(multiply(speller(c), power(inner, k)) for k, c in log.argument.items()))
    term = multiply(speller(log.weight), call("log", argument))
    if log.radical:
        n, radicand, exponent = log.radical
        term = _sum(add(power(inner, n), negate(speller(radicand))), inner, multiply(power(inner, exponent), term))
    if log.roots:
        term = _sum(speller.in_variable(outer)(equation_of(log.weight.tower, ROOT).numerator()), outer, term)
    return multiply(speller(log.scale), term)


def _sum(polynomial: Expr, variable: str, body: Expr) -> Expr:
    return call("RootSum", polynomial, call("Lambda", variable, body), variable)
