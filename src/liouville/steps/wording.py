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
    """Return the sentence and the equations of each note of a working, or one sentence that says why that failed.

    An equation whose left side is an integral is checked numerically, if it holds on every branch.
    """
    try:
        return or_literally(_render_and_check_notes, working.problem, working)
    except Undecided as cause:
        return [(f"The working is not settled: {cause}.", ())]


def _render_and_check_notes(problem: Problem, working: Working) -> list[tuple[str, tuple[Equation, ...]]]:
    """Return the sentence and the equations of each note. Raise FailedCheck if an equation fails its check.

    For a literal problem the elements are rendered term by term, and a failure raises Undecided.
    """

    def restore_constants(expression: Expr) -> Expr:
        """Return an expression with named constants replaced by their meanings, and negated parameters restored."""
        return substituted(expression, meanings) if meanings else expression

    meanings = dict(working.meanings) | {name: negate(name) for name in working.negated}
    steps = []
    for notes, field, holds_everywhere, subproblem in working.passages:
        passage_problem = replace(subproblem, is_literal=problem.is_literal) if subproblem else problem
        render = _NoteRenderer(field, passage_problem) if field else rebuild
        for words, equations in notes:
            rendered = [(render(left), render(right)) for left, right in equations]
            for left, right in rendered:
                if holds_everywhere and isinstance(left, Call) and left.name == "Integral":
                    require_derivative(passage_problem, right, left.arguments[0])
            sentence = "".join(
                text(word if isinstance(word, str) and word not in meanings else restore_constants(render(word)))
                for word in words
            )
            formulas = tuple((restore_constants(left), restore_constants(right)) for left, right in rendered)
            steps.append((sentence, formulas))
    return steps


class _NoteRenderer:
    """A function that replaces the elements recorded in a note's expression by expressions in the user's symbols."""

    def __init__(self, field: Field, problem: Problem):
        """Rebuild the tower that `field` describes, and a renderer for its elements."""
        self.ring = polynomial_ring(field.names).context
        relations = {
            name: (self._parse_polynomial(modulus), self._parse_polynomial(scale))
            for name, (modulus, scale) in field.relations.items()
        }
        self.tower = Tower(field.names, MAIN_VARIABLE, relations)
        self.dx_dt = field.slope
        renderer_class = LiteralRenderer if problem.is_literal else Renderer
        self.renderer = renderer_class(field.meanings, {}, (problem.variable, *problem.where))

    def __call__(self, node: Expr) -> Expr:
        """Return an expression with each placeholder rendered: AS_FUNCTION, AS_DIFFERENTIAL, IN_SYMBOL or AS_LOCUS.

        Placeholders are looked for only at the top, in sums and in integrands.
        """
        if isinstance(node, Sum):
            return add(*map(self, node.terms))
        if not isinstance(node, Call):
            return node
        if node.name == "Integral":
            return call("Integral", rebuild(self(node.arguments[0])), node.arguments[1])
        if node.name not in (AS_FUNCTION, AS_DIFFERENTIAL, IN_SYMBOL, AS_LOCUS):
            return node
        element = self._parse_element(node.arguments[0])
        if node.name == AS_FUNCTION:
            return self.renderer(element)
        if node.name == AS_DIFFERENTIAL:
            return self.renderer(element / self._parse_element(self.dx_dt))
        renderer = self.renderer.with_main_variable(node.arguments[1])
        if node.name == IN_SYMBOL:
            return renderer(element)
        numerator = unscaled_fraction(element)[0]
        return renderer.render_polynomial(numerator / content_of(numerator))

    def _parse_polynomial(self, recorded: str) -> Poly:
        """Return the polynomial in the tower's variables that FLINT prints as this text."""
        return Poly(recorded, self.ring)

    def _parse_element(self, recorded: Expr) -> Element:
        """Return the element of the tower that is recorded as its `repr`, or as a sum of products of such texts."""
        if isinstance(recorded, Sum):
            return sum(map(self._parse_element, recorded.terms), self.tower.zero)
        if isinstance(recorded, Product):
            return product_of_powers(((self._parse_element(base), int(k)) for base, k in recorded.factors), self.tower)
        num, _, den = str(recorded).strip("()").partition(")/(")
        return Element(self.tower, self._parse_polynomial(num), self._parse_polynomial(den or "1"))
