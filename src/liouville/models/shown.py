"""What an integrand shows of its integral: the sums with radicals in its denominators.

Such a sum D suggests log D, and a denominator D for the algebraic part. If D is a² − c·b², it also suggests
atanh(√c·b/a).
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product as choices

from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..algebra.polynomials import product
from ..integration.integral import Logarithm, Radical
from ..reading.problem import Problem
from ..syntax.tree import Expr, Product, Sum, add, mentions, parts, radicands
from .model import Model


def shown_sums(problem: Problem) -> list[Sum]:
    """The sums with a radical in them that stand in a denominator, or under another radical."""
    moving = problem.variable, *problem.where

    def visit(node: Expr, is_below: bool) -> Iterator[Sum]:
        if type(node) is Product:
            for base, k in node.factors:
                yield from visit(base, type(k) is not int or is_below != (k < 0))
        elif type(node) is Sum:
            if is_below and (any(mentions(own, moving) for own in radicands(node)) or mentions(node, problem.where)):
                yield node
            for term in node.terms:
                yield from visit(term, False)

    return list(dict.fromkeys(visit(problem.integrand.tree, False)))


def guesses(model: Model, field: FunctionField, total: Sum) -> Iterator[Logarithm]:
    """The logarithms whose derivatives have this sum for their denominator."""
    one, value = field.tower.one, model.unwritten(total)
    if not model.functions_in(value):
        return
    for k, term in enumerate(total.terms):
        others = add(*total.terms[:k], *total.terms[k + 1 :])
        if (first := _as_square(model, term)) and (second := _as_square(model, others)):
            (p, a), (q, b) = first, second
            yield Logarithm(field, one, {0: a, 1: b}, one, Radical(2, -q / p, 1), is_shown=True)
            break
    yield Logarithm(field, one, {0: value}, one, is_shown=True)


def _as_square(model: Model, term: Expr) -> tuple[Element, Element] | None:
    """A constant c and an a with term = c·a². The term's own squares are taken out, and then those of radicals."""
    tower = model.tower
    if not (value := model.unwritten(term)):
        return None
    root = _written_root(model, term)
    rest = value / root**2
    for exponents in choices(*(range(tower.generators[name].degree) for name in tower.functions)):
        radical = product(zip(map(tower.root, tower.functions), exponents), tower)
        if not model.functions_in(square := rest / radical**2) and (found := _rational_root(square)):
            return square / found**2, root * radical * found
    return None


def _written_root(model: Model, term: Expr) -> Element:
    """The root of the whole squares among a term's powers."""
    root = model.tower.one
    for base, k in parts(term)[1]:
        root *= _written_root(model, base) if k == 1 and type(base) is Product else model.unwritten(base) ** int(k / 2)
    return root


def _rational_root(square: Element) -> Element | None:
    """The square root of a rational function, up to a constant."""
    tower, root = square.tower, square.tower.one
    for poly, sign in ((square.num, 1), (square.den, -1)):
        for base, k in poly.factor_squarefree()[1]:
            if k % 2 and base.degrees()[tower.main]:
                return None
            root *= tower.polynomial(base) ** (sign * (k // 2))
    return root
