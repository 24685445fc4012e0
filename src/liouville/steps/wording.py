"""The notes of a working, put into words and formulas. Nothing is integrated here."""

from __future__ import annotations

from dataclasses import replace

from ..algebra.element import Element, Poly
from ..algebra.factoring import content_of
from ..algebra.polynomials import product_of_powers
from ..algebra.tower import Tower, polynomial_ring
from ..errors import Undecided
from ..expr.binding import substituted
from ..expr.printer import text
from ..expr.tree import Call, Expr, Product, Sum, add, call, negate, rebuild
from ..fields.model import MAIN_VARIABLE
from ..fields.renderer import LiteralRenderer, Renderer, unscaled_fraction
from ..parse.problem import Problem
from ..render.numerical_check import or_literally, require_derivative
from .working import AS_DIFFERENTIAL, AS_FUNCTION, AS_LOCUS, IN_SYMBOL, Equation, Field, Working


def render_working(working: Working) -> list[tuple[str, tuple[Equation, ...]]]:
    """Each note's sentence and equations. Those between integrals are checked, if they hold on every branch."""
    try:
        return or_literally(_render_and_check_notes, working.problem, working)
    except Undecided as cause:
        return [(f"The working is not settled: {cause}.", ())]


def _render_and_check_notes(problem: Problem, working: Working) -> list[tuple[str, tuple[Equation, ...]]]:
    """Raises Slip if an equation fails its check. For a literal problem the elements are written term by term."""

    def restore_constants(tree: Expr) -> Expr:
        return substituted(tree, meanings) if meanings else tree

    meanings = dict(working.meanings) | {name: negate(name) for name in working.negated}
    steps, whole = [], problem
    for notes, field, holds_everywhere, part in working.passages:
        problem = replace(part, is_literal=whole.is_literal) if part else whole
        write = _NoteRenderer(field, problem) if field else rebuild
        for words, equations in notes:
            written = [(write(left), write(right)) for left, right in equations]
            for left, right in written if holds_everywhere else ():
                if isinstance(left, Call) and left.name == "Integral":
                    require_derivative(problem, right, left.arguments[0])
            pieces = (
                word if isinstance(word, str) and word not in meanings else restore_constants(write(word))
                for word in words
            )
            steps.append(
                (
                    "".join(map(text, pieces)),
                    tuple((restore_constants(left), restore_constants(right)) for left, right in written),
                )
            )
    return steps


class _NoteRenderer:
    """Replaces the elements that are noted in a tree by short expressions in the user's symbols."""

    def __init__(self, field: Field, problem: Problem):
        self.ring = polynomial_ring(field.names).context
        relations = {
            name: (self._parse_polynomial(modulus), self._parse_polynomial(scale))
            for name, (modulus, scale) in field.relations.items()
        }
        self.tower, self.dx_dt = Tower(field.names, MAIN_VARIABLE, relations), field.slope
        kind = LiteralRenderer if problem.is_literal else Renderer
        self.renderer = kind(field.meanings, {}, (problem.variable, *problem.where))

    def __call__(self, tree: Expr) -> Expr:
        if isinstance(tree, Sum):
            return add(*map(self, tree.terms))
        if not isinstance(tree, Call):
            return tree
        if tree.name == "Integral":
            return call("Integral", rebuild(self(tree.arguments[0])), tree.arguments[1])
        if tree.name not in (AS_FUNCTION, AS_DIFFERENTIAL, IN_SYMBOL, AS_LOCUS):
            return tree
        element = self._parse_element(tree.arguments[0])
        if tree.name in (AS_FUNCTION, AS_DIFFERENTIAL):
            return self.renderer(element if tree.name == AS_FUNCTION else element / self._parse_element(self.dx_dt))
        speller = self.renderer.with_main_variable(tree.arguments[1])
        if tree.name == IN_SYMBOL:
            return speller(element)
        top = unscaled_fraction(element)[0]
        return speller.render_polynomial(top / content_of(top))

    def _parse_polynomial(self, noted: str) -> Poly:
        return Poly(noted, self.ring)

    def _parse_element(self, noted: Expr) -> Element:
        """The value of a sum of products of elements' texts."""
        if isinstance(noted, Sum):
            return sum(map(self._parse_element, noted.terms), self.tower.zero)
        if isinstance(noted, Product):
            return product_of_powers(((self._parse_element(base), int(k)) for base, k in noted.factors), self.tower)
        num, _, den = str(noted).strip("()").partition(")/(")
        return Element(self.tower, self._parse_polynomial(num), self._parse_polynomial(den or "1"))
