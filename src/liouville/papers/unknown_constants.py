"""The values of some constants that make an integral elementary (Chebyshev, Günther).

The part of the second kind has to vanish, and the rest has to be a sum of logarithmic differentials. Both conditions
are linear, once it is known which logarithms there are.
"""

from __future__ import annotations

from itertools import compress
from typing import NamedTuple

from ..algebra.element import Element
from ..errors import InputError, Unsettled
from ..expr.printer import text
from ..expr.tree import Call, Expr, Product, children, symbols
from ..fields.decision import build_model
from ..fields.model import Model
from ..parse.problem import Problem
from ..render.reasons import Explanation, unsettled
from .differentials import sheets
from .logarithmic_span import logarithmic_span, residual
from .three_kinds import Piece

OBSTACLES = {
    "second_kind": "a multiple pole is left that no algebraic function removes (Liouville, Hermite)",
    "not_torsion": "the residues call for a logarithm whose divisor is not torsion (Abel, Chebyshev)",
    "first_kind": "after the logarithms a differential without poles is left (Liouville, Abel)",
}
UNRELATED = (
    "The unknowns move the residues at two or more divisors of infinite order, and a relation between those was "
    "neither found nor excluded."
)


class Solution(NamedTuple):
    """The `values` that an elementary integral needs, each in terms of the free unknowns; or the `obstacle` to all."""

    values: dict[str, Expr]
    obstacle: Explanation | None = None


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


class Equations:
    """Linear equations in some of a model's parameters, kept solved. `obstacle` names the first that fails."""

    def __init__(self, model: Model, unknowns: list[str]):
        self.base = base = model.tower.base()
        self.names = [next(p for p in base.parameters if base[p] == base(model.values[name])) for name in unknowns]
        self.values: dict[str, Element] = {}
        self.obstacle: str | None = None
        self.are_necessary = True

    def apply(self, element: Element) -> Element:
        """The element with the values that have been found put in."""
        tower = element.tower
        return element.substitute({name: tower(value) for name, value in self.values.items()}, tower)

    def parts(self, element: Element) -> list[Element]:
        """The coefficient of each unknown, and what is left without them."""
        tower, element = element.tower, self.apply(element)
        slopes = [element.partial(tower.names.index(name)) for name in self.names]
        return [*slopes, element.substitute(dict.fromkeys(self.names, tower.zero), tower)]

    def require_zero(self, polynomial: Element, obstacle: str) -> None:
        """Impose that each coefficient is 0. If one cannot be, the obstacle has this name."""
        tower = polynomial.tower
        for coefficient in polynomial.terms(tower.names[tower.main]).values():
            if not (equation := self.apply(coefficient)):
                continue
            if (name := next((name for name in self.names if equation.involves(name)), None)) is None:
                self.obstacle = self.obstacle or obstacle
                return
            value = tower[name] - equation / equation.partial(tower.names.index(name))
            if any(value.involves(other) for other in tower.names if other not in self.base.names):
                raise Unsettled("the values differ from one branch of the radicals to another")
            self.values[name] = self.base(value)
            self.values = {other: self.apply(old) for other, old in self.values.items()}


def solution(problem: Problem, unknowns: list[str]) -> Solution | Explanation:
    """What the branches that are certainly taken require of the unknowns, or why that is not known.

    The other branches have their say when the integral at those values is decided.
    """
    try:
        model = build_model(problem)
        equations = Equations(model, unknowns)
        found = sheets(model, lambda piece: piece.curve.genus > 0)
        _solve([p for sheet in found if sheet.is_reached for p in sheet.pieces if p.curve.genus], equations)
    except Unsettled as cause:
        return unsettled(cause)
    named = zip(unknowns, equations.names)
    values = {unknown: model.speller(equations.values[name]) for unknown, name in named if name in equations.values}
    if not equations.are_necessary:
        listed = ", ".join(f"{name} = {text(value)}" for name, value in values.items())
        some = f" It is elementary for {listed}, and may be for other values."
        return Explanation("relations", UNRELATED + some * (equations.obstacle is None and len(found) == 1))
    if (values or equations.obstacle) and len(constants := model.transcendental) > 1:
        return Explanation("transcendental", f"The values depend on whether {' and '.join(constants)} are related.")
    if kind := equations.obstacle:
        return Solution({}, Explanation(kind, f"For all values of {', '.join(unknowns)}, {OBSTACLES[kind]}."))
    return Solution(values)


def _solve(pieces: list[Piece], equations: Equations) -> None:
    """Impose each piece's conditions. One whose logarithms are not all known waits, as the others may simplify it."""
    for piece in pieces:
        equations.require_zero(residual(piece.kinds.second, []), "second_kind")
    while pieces and not equations.obstacle:
        spans = [logarithmic_span(piece, equations.parts(piece.traceless(piece.remainder))) for piece in pieces]
        equations.are_necessary &= any(span.is_whole for span in spans)
        ready = [span.is_whole or not equations.are_necessary for span in spans]
        for piece, span in compress(zip(pieces, spans), ready):
            remainder = piece.traceless(piece.remainder)
            equations.require_zero(residual(remainder, span.basis + piece.curve.holomorphic()), "not_torsion")
            equations.require_zero(residual(remainder, span.basis), "first_kind")
        pieces = [piece for piece, done in zip(pieces, ready) if not done]
