"""What an integrand shows of its integral: the denominators that have a radical in them, or are not multiplied out.

Such a sum D suggests log D, and a denominator D for the algebraic part. If D is a² − c·b², it also suggests
atanh(√c·b/a).
"""

from __future__ import annotations

from collections.abc import Iterator

from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..integration.integral import Logarithm, Radical
from ..reading.problem import Problem
from ..syntax.tree import Expr, Product, Sum, add, mentions, parts, powers_in
from .model import Model


def denominators(problem: Problem) -> list[Sum]:
    """Those that show something, outer ones first."""
    moving = problem.variable, *problem.where

    def shows(total: Sum) -> bool:
        inner = (base for base, k in powers_in(total) if type(k) is not int or type(base) is Sum)
        return any(mentions(base, moving) for base in inner) or (len(moving) > 1 and mentions(total, moving[1:]))

    def visit(node: Expr, is_below: bool) -> Iterator[Sum]:
        if type(node) is Product:
            for base, k in node.factors:
                if type(base) is not str:
                    yield from visit(base, type(k) is int and is_below != (k < 0))
        elif type(node) is Sum:
            if is_below and shows(node):
                yield node
            for term in node.terms:
                yield from visit(term, False)

    return list(dict.fromkeys(visit(problem.integrand.tree, False)))


def guesses(model: Model, field: FunctionField, total: Sum) -> Iterator[Logarithm]:
    """The logarithms whose derivatives have this sum for their denominator."""
    one = field.tower.one
    for k, term in enumerate(total.terms):
        others = add(*total.terms[:k], *total.terms[k + 1 :])
        if (first := _as_square(model, term)) and (second := _as_square(model, others)):
            (p, a), (q, b) = first, second
            yield Logarithm(field, one, {0: a, 1: b}, one, Radical(2, -q / p, 1), is_shown=True)
            break
    yield Logarithm(field, one, {0: model.unwritten(total)}, one, is_shown=True)


def _as_square(model: Model, term: Expr) -> tuple[Element, Element] | None:
    """A constant c and an a with term = c·a², where a is a product of the term's own factors and of radicals."""
    if not (value := model.unwritten(term)):
        return None
    written = _written_root(model, term)
    root = _root(rest := value / written**2, model.tower.functions)
    return (constant, written * root) if root and model.is_constant(constant := rest / root**2) else None


def _written_root(model: Model, term: Expr) -> Element:
    """The root of the whole squares among a term's powers."""
    root = model.tower.one
    for base, k in parts(term)[1]:
        root *= _written_root(model, base) if k == 1 and type(base) is Product else model.unwritten(base) ** int(k / 2)
    return root


def _root(square: Element, radicals: tuple[str, ...]) -> Element | None:
    """Up to a constant, a square root that is a rational function times powers of the radicals."""
    tower, root = square.tower, square.tower.one
    if radicals:
        n, radical, terms = tower.generators[radicals[0]].degree, tower.root(radicals[0]), square.terms(radicals[0])
        halves = (radical**k for k in range(n) if terms.keys() == {2 * k % n})
        return next((half * rest for half in halves if (rest := _root(square / half**2, radicals[1:]))), None)
    for poly, sign in ((square.num, 1), (square.den, -1)):
        for base, k in poly.factor_squarefree()[1]:
            if k % 2 and base.degrees()[tower.main]:
                return None
            root *= tower.polynomial(base) ** (sign * (k // 2))
    return root
