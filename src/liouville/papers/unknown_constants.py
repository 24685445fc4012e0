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
    """The `values` that an elementary integral needs, in terms of the free unknowns; or the `obstruction` to any."""

    values: dict[str, Expr]
    obstruction: Explanation | None = None


def require_linear(problem: Problem, names: list[str]) -> None:
    """Raise InputError unless the unknowns are constants that occur linearly in the integrand, and not in `where`."""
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
        """Whether a subexpression holds an unknown. Raises InputError if it is not linear in the unknowns."""
        inside = [has_unknown(child) for child in children(node)]
        powers = [k for (_, k), has in zip(node.factors, inside) if has] if isinstance(node, Product) else []
        if powers not in ([], [1]) or (isinstance(node, Call) and any(inside)):
            raise source.error(f"this has to be linear in {', '.join(names)}", node)
        return node in names or any(inside)

    has_unknown(source.tree)


class LinearSystem:
    """Linear equations in the unknowns, which are parameters of a model, kept in solved form.

    `names` has the unknowns' names in the tower, and `values` those solved for so far. `obstruction` is the kind of the
    first equation that cannot hold. Without `are_necessary`, some equations were imposed that may be too strong.
    """

    def __init__(self, model: Model, unknowns: list[str]):
        self.base = base = model.tower.base()
        self.names = [next(p for p in base.parameters if base[p] == base(model.values[name])) for name in unknowns]
        self.values: dict[str, Element] = {}
        self.obstruction: str | None = None
        self.are_necessary = True

    def substitute_values(self, element: Element) -> Element:
        """Return an element with each unknown that has been solved for replaced by its value."""
        tower = element.tower
        return element.substitute({name: tower(value) for name, value in self.values.items()}, tower)

    def linear_coefficients(self, element: Element) -> list[Element]:
        """Return an element's coefficient of each unknown, and last its constant term, once the values are put in."""
        tower, element = element.tower, self.substitute_values(element)
        coefficients = [element.partial_derivative(tower.names.index(name)) for name in self.names]
        return [*coefficients, element.substitute(dict.fromkeys(self.names, tower.zero), tower)]

    def impose_zero(self, polynomial: Element, obstruction: str) -> None:
        """Impose that each coefficient of a polynomial is 0. If one cannot be, record this `obstruction`.

        Raises Undecided if the value of an unknown would depend on the branch.
        """
        tower = polynomial.tower
        for coefficient in polynomial.coefficients_in(tower.names[tower.main_index]).values():
            if not (equation := self.substitute_values(coefficient)):
                continue
            name = next((name for name in self.names if equation.involves(name)), None)
            if name is None:
                self.obstruction = self.obstruction or obstruction
                return
            value = tower[name] - equation / equation.partial_derivative(tower.names.index(name))
            if any(value.involves(other) for other in tower.names if other not in self.base.names):
                raise Undecided("the values differ from one branch of the radicals to another")
            self.values[name] = self.base(value)
            self.values = {other: self.substitute_values(old) for other, old in self.values.items()}


def solve_for_unknowns(problem: Problem, unknowns: list[str]) -> ElementaryValues | Explanation:
    """Return the values of the unknowns that an elementary integral needs, or the reason why they are not known.

    Only the branches that the radicals certainly take are used. The others count when the integral at those values is
    decided.
    """
    try:
        model = build_model(problem)
        equations = LinearSystem(model, unknowns)
        branches = integrand_by_branch(model, lambda differential: differential.curve.genus > 0)
        reached = (differential for branch in branches if branch.is_reached for differential in branch.differentials)
        _impose_elementarity([differential for differential in reached if differential.curve.genus], equations)
    except Undecided as cause:
        return explain_unsettled(cause)
    named = zip(unknowns, equations.names)
    values = {unknown: model.renderer(equations.values[name]) for unknown, name in named if name in equations.values}
    if not equations.are_necessary:
        sentence = RELATION_UNDECIDED
        if equations.obstruction is None and len(branches) == 1:
            listed = ", ".join(f"{name} = {text(value)}" for name, value in values.items())
            sentence += f" It is elementary for {listed}, and may be for other values."
        return Explanation("relations", sentence)
    if (values or equations.obstruction) and len(constants := model.maybe_related_constants) > 1:
        return Explanation("transcendental", f"The values depend on whether {' and '.join(constants)} are related.")
    if kind := equations.obstruction:
        sentence = f"For all values of {', '.join(unknowns)}, {OBSTRUCTION_SENTENCES[kind]}."
        return ElementaryValues({}, Explanation(kind, sentence))
    return ElementaryValues(values)


def _impose_elementarity(differentials: list[CurveDifferential], equations: LinearSystem) -> None:
    """Add to the equations the conditions for each differential to have an elementary integral.

    One whose logarithms are not all known waits, as the equations from the others may simplify it.
    """
    for differential in differentials:
        equations.impose_zero(reduce_modulo_span(differential.kinds.second, []), "second_kind")
    while differentials and not equations.obstruction:
        spans = [logarithmic_span(d, equations.linear_coefficients(d.traceless(d.remainder))) for d in differentials]
        equations.are_necessary &= any(span.is_complete for span in spans)
        ready = [span.is_complete or not equations.are_necessary for span in spans]
        for differential, span in compress(zip(differentials, spans), ready):
            remainder = differential.traceless(differential.remainder)
            with_holomorphic = span.basis + differential.curve.holomorphic_basis()
            equations.impose_zero(reduce_modulo_span(remainder, with_holomorphic), "not_torsion")
            equations.impose_zero(reduce_modulo_span(remainder, span.basis), "first_kind")
        differentials = [differential for differential, done in zip(differentials, ready) if not done]
