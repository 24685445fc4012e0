"""The notes of a working, put into words and formulas. Nothing is integrated here."""

from __future__ import annotations

from dataclasses import replace

from ..algebra.element import Element, Poly
from ..algebra.factoring import content_of
from ..algebra.polynomials import product
from ..algebra.tower import Tower, ring_in
from ..errors import Unsettled
from ..expr.binding import substituted
from ..expr.printer import text
from ..expr.tree import Call, Expr, Product, Sum, add, call, negate, rebuild
from ..fields.model import MAIN
from ..fields.renderer import LiteralSpeller, Speller, unscaled
from ..parse.problem import Problem
from ..render.numerical_check import or_literally, require_derivative
from .working import AS_DIFFERENTIAL, AS_FUNCTION, AS_LOCUS, IN_SYMBOL, Equation, Field, Working


def told(working: Working) -> list[tuple[str, tuple[Equation, ...]]]:
    """Each note's sentence and equations. Those between integrals are checked, if they hold on every branch."""
    try:
        return or_literally(_told, working.problem, working)
    except Unsettled as cause:
        return [(f"The working is not settled: {cause}.", ())]


def _told(problem: Problem, working: Working) -> list[tuple[str, tuple[Equation, ...]]]:
    """Raises Slip if an equation fails its check. For a literal problem the elements are written term by term."""

    def own(tree: Expr) -> Expr:
        return substituted(tree, meanings) if meanings else tree

    meanings = dict(working.meanings) | {name: negate(name) for name in working.negated}
    steps, whole = [], problem
    for notes, field, holds_everywhere, part in working.passages:
        problem = replace(part, is_literal=whole.is_literal) if part else whole
        write = _Writer(field, problem) if field else rebuild
        for words, equations in notes:
            written = [(write(left), write(right)) for left, right in equations]
            for left, right in written if holds_everywhere else ():
                if isinstance(left, Call) and left.name == "Integral":
                    require_derivative(problem, right, left.arguments[0])
            pieces = (word if isinstance(word, str) and word not in meanings else own(write(word)) for word in words)
            steps.append(("".join(map(text, pieces)), tuple((own(left), own(right)) for left, right in written)))
    return steps


class _Writer:
    """Replaces the elements that are noted in a tree by short expressions in the user's symbols."""

    def __init__(self, field: Field, problem: Problem):
        self.ring = ring_in(field.names).context
        relations = {
            name: (self._poly(modulus), self._poly(scale)) for name, (modulus, scale) in field.relations.items()
        }
        self.tower, self.slope = Tower(field.names, MAIN, relations), field.slope
        kind = LiteralSpeller if problem.is_literal else Speller
        self.speller = kind(field.meanings, {}, (problem.variable, *problem.where))

    def __call__(self, tree: Expr) -> Expr:
        if isinstance(tree, Sum):
            return add(*map(self, tree.terms))
        if not isinstance(tree, Call):
            return tree
        if tree.name == "Integral":
            return call("Integral", rebuild(self(tree.arguments[0])), tree.arguments[1])
        if tree.name not in (AS_FUNCTION, AS_DIFFERENTIAL, IN_SYMBOL, AS_LOCUS):
            return tree
        element = self._element(tree.arguments[0])
        if tree.name in (AS_FUNCTION, AS_DIFFERENTIAL):
            return self.speller(element if tree.name == AS_FUNCTION else element / self._element(self.slope))
        speller = self.speller.in_variable(tree.arguments[1])
        if tree.name == IN_SYMBOL:
            return speller(element)
        top = unscaled(element)[0]
        return speller.polynomial(top / content_of(top))

    def _poly(self, noted: str) -> Poly:
        return Poly(noted, self.ring)

    def _element(self, noted: Expr) -> Element:
        """The value of a sum of products of elements' texts."""
        if isinstance(noted, Sum):
            return sum(map(self._element, noted.terms), self.tower.zero)
        if isinstance(noted, Product):
            return product(((self._element(base), int(k)) for base, k in noted.factors), self.tower)
        num, _, den = str(noted).strip("()").partition(")/(")
        return Element(self.tower, self._poly(num), self._poly(den or "1"))
