"""The values of some constants that make an integral elementary (Chebyshev, Günther).

The part of the second kind has to vanish, and the rest has to be a sum of logarithmic differentials. Both conditions
are linear, once it is known which logarithms there are.
"""

from __future__ import annotations

from itertools import compress
from typing import NamedTuple

from ..algebra.element import Element
from ..errors import InputError, Undecided
from ..expr.printer import text
from ..expr.tree import Call, Expr, Product, children, symbols
from ..fields.decision import build_model
from ..fields.model import Model
from ..parse.problem import Problem
from ..render.reasons import Explanation, explain_unsettled
from .differentials import integrand_by_branch
from .logarithmic_span import logarithmic_span, reduce_modulo_span
from .three_kinds import CurveDifferential

OBSTRUCTION_SENTENCES = {
    "second_kind": "a multiple pole is left that no algebraic function removes (Liouville, Hermite)",
    "not_torsion": "the residues call for a logarithm whose divisor is not torsion (Abel, Chebyshev)",
    "first_kind": "after the logarithms a differential without poles is left (Liouville, Abel)",
}
RELATION_UNDECIDED = (
    "The unknowns move the residues at two or more divisors of infinite order, and a relation between those was "
    "neither found nor excluded."
)


class ElementaryValues(NamedTuple):
    """The `values` that an elementary integral needs, each in terms of the free unknowns; or the `obstacle` to all."""

    values: dict[str, Expr]
    obstruction: Explanation | None = None


def require_linear(problem: Problem, names: list[str]) -> None:
    """Raise InputError unless the unknowns are constants in which the integrand is linear."""
    source = problem.integrand
    for name in names:
        if name == problem.variable or name in problem.where:
            raise InputError(f"{name} is not a constant, so it cannot be an unknown")
        for equation in problem.where.values():
            if name in symbols(equation.tree):
                raise equation.error(f"the unknown {name} cannot be in an equation", name)
        if name not in symbols(source.tree):
            raise InputError(f"the unknown {name} is not in the integrand")

    def has_unknown(node: Expr) -> bool:
        inside = [has_unknown(child) for child in children(node)]
        powers = [k for (_, k), has in zip(node.factors, inside) if has] if isinstance(node, Product) else []
        if powers not in ([], [1]) or (isinstance(node, Call) and any(inside)):
            raise source.error(f"this has to be linear in {', '.join(names)}", node)
        return node in names or any(inside)

    has_unknown(source.tree)


class LinearSystem:
    """Linear equations in some of a model's parameters, kept solved. `obstacle` names the first that fails."""

    def __init__(self, model: Model, unknowns: list[str]):
        self.base = base = model.tower.base()
        self.names = [next(p for p in base.parameters if base[p] == base(model.values[name])) for name in unknowns]
        self.values: dict[str, Element] = {}
        self.obstruction: str | None = None
        self.are_necessary = True

    def substitute_values(self, element: Element) -> Element:
        """The element with the values that have been found put in."""
        tower = element.tower
        return element.substitute({name: tower(value) for name, value in self.values.items()}, tower)

    def linear_coefficients(self, element: Element) -> list[Element]:
        """The coefficient of each unknown, and what is left without them."""
        tower, element = element.tower, self.substitute_values(element)
        slopes = [element.partial_derivative(tower.names.index(name)) for name in self.names]
        return [*slopes, element.substitute(dict.fromkeys(self.names, tower.zero), tower)]

    def impose_zero(self, polynomial: Element, obstacle: str) -> None:
        """Impose that each coefficient is 0. If one cannot be, the obstacle has this name."""
        tower = polynomial.tower
        for coefficient in polynomial.coefficients_in(tower.names[tower.main_index]).values():
            if not (equation := self.substitute_values(coefficient)):
                continue
            if (name := next((name for name in self.names if equation.involves(name)), None)) is None:
                self.obstruction = self.obstruction or obstacle
                return
            value = tower[name] - equation / equation.partial_derivative(tower.names.index(name))
            if any(value.involves(other) for other in tower.names if other not in self.base.names):
                raise Undecided("the values differ from one branch of the radicals to another")
            self.values[name] = self.base(value)
            self.values = {other: self.substitute_values(old) for other, old in self.values.items()}


def solve_for_unknowns(problem: Problem, unknowns: list[str]) -> ElementaryValues | Explanation:
    """What the branches that are certainly taken require of the unknowns, or why that is not known.

    The other branches have their say when the integral at those values is decided.
    """
    try:
        model = build_model(problem)
        equations = LinearSystem(model, unknowns)
        found = integrand_by_branch(model, lambda piece: piece.curve.genus > 0)
        _impose_elementarity(
            [p for sheet in found if sheet.is_reached for p in sheet.differentials if p.curve.genus], equations
        )
    except Undecided as cause:
        return explain_unsettled(cause)
    named = zip(unknowns, equations.names)
    values = {unknown: model.renderer(equations.values[name]) for unknown, name in named if name in equations.values}
    if not equations.are_necessary:
        listed = ", ".join(f"{name} = {text(value)}" for name, value in values.items())
        some = f" It is elementary for {listed}, and may be for other values."
        return Explanation("relations", RELATION_UNDECIDED + some * (equations.obstruction is None and len(found) == 1))
    if (values or equations.obstruction) and len(constants := model.maybe_related_constants) > 1:
        return Explanation("transcendental", f"The values depend on whether {' and '.join(constants)} are related.")
    if kind := equations.obstruction:
        return ElementaryValues(
            {}, Explanation(kind, f"For all values of {', '.join(unknowns)}, {OBSTRUCTION_SENTENCES[kind]}.")
        )
    return ElementaryValues(values)


def _impose_elementarity(pieces: list[CurveDifferential], equations: LinearSystem) -> None:
    """Impose each piece's conditions. One whose logarithms are not all known waits, as the others may simplify it."""
    for piece in pieces:
        equations.impose_zero(reduce_modulo_span(piece.kinds.second, []), "second_kind")
    while pieces and not equations.obstruction:
        spans = [
            logarithmic_span(piece, equations.linear_coefficients(piece.traceless(piece.remainder))) for piece in pieces
        ]
        equations.are_necessary &= any(span.is_complete for span in spans)
        ready = [span.is_complete or not equations.are_necessary for span in spans]
        for piece, span in compress(zip(pieces, spans), ready):
            remainder = piece.traceless(piece.remainder)
            equations.impose_zero(
                reduce_modulo_span(remainder, span.basis + piece.curve.holomorphic_basis()), "not_torsion"
            )
            equations.impose_zero(reduce_modulo_span(remainder, span.basis), "first_kind")
        pieces = [piece for piece, done in zip(pieces, ready) if not done]
