"""The integral on the integrand's own curve, with no change of variable and before any split into characters.

Splitting scatters one logarithm into many, and a new variable lengthens what was short in the user's radicals. So the
logarithms that the integrand shows are taken out first, then the algebraic part, and only the rest is split.
"""

from __future__ import annotations

from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..curves.integral_basis import general_curve
from ..errors import Undecided
from ..expr.binding import replace_node
from ..expr.tree import Sum, mentions, radicands, rebuild
from ..integration.guesses import subtract_guessed_logarithms
from ..integration.integral import Integral
from ..integration.procedure import hermite_reduce_on_curve
from ..parse.problem import Problem
from .candidate_logarithms import LogarithmHints, candidate_logarithms, has_written_square, logarithm_hints
from .change_of_variable import nested_generators
from .characters import hermite_by_characters
from .components import field_components
from .decision import Decision, decide_rest_by_characters, has_only_simple_radicals, pulled_back_integrand
from .linear import as_linear
from .model import Model
from .transcendental.substitution import integrand_functions


class IntegrandCurve:
    """The first step, which is quick, is taken at once: `logarithms` has those that it finds."""

    def __init__(self, problem: Problem, found: LogarithmHints):
        self.model = model = Model(problem)
        self.integrand, self.field = pulled_back_integrand(model)[0], FunctionField(model.tower)
        self.candidates = list(candidate_logarithms(model, self.field, found))
        self.logarithms, self.rest = subtract_guessed_logarithms(self.field, self.integrand, self.candidates)

    def try_decide(self) -> Decision | None:
        """None unless a logarithm is taken out, and what is left is decided by its characters."""
        try:
            return self._decide()
        except (Undecided, ZeroDivisionError):
            return None

    def _decide(self) -> Decision | None:
        model, field, deep = self.model, self.field, _terms_with_nested_radicals(self.rest)
        if deep and not self.logarithms:
            return None
        exact, rest = hermite_by_characters(field, self.rest - deep)
        if deep:
            if next(field_components(model)).tests or (curve := general_curve(field)).order.degrees.count(0) > 1:
                return None
            parts, left = hermite_reduce_on_curve(curve, deep)
            exact, rest = exact + parts, rest + left
        more, rest = subtract_guessed_logarithms(field, rest, self.candidates)
        if _terms_with_nested_radicals(rest) or not (logs := self.logarithms + more):
            return None
        decision = decide_rest_by_characters(model, Integral(exact, logs), self.integrand, rest, model.tower.one)
        return decision if decision.is_elementary or (decision.proof and has_only_simple_radicals(model)) else None


def integrand_curve_of(problem: Problem) -> IntegrandCurve | None:
    """None if the integrand shows nothing, or if something that it shows is 0 on some branches."""
    if (
        integrand_functions(problem)
        or problem.is_literal
        or not any(found := logarithm_hints(problem))
        or _is_rational_in_one_radical(problem, found)
    ):
        return None
    try:
        return IntegrandCurve(problem, found)
    except ZeroDivisionError:
        return None


def _is_rational_in_one_radical(problem: Problem, found: LogarithmHints) -> bool:
    """Whether what is shown is a polynomial in the only radical, which becomes the variable, and has no square."""
    x = problem.variable
    inside = {base for base in radicands(problem.integrand.tree) if mentions(base, (x,))}
    if problem.where or len(inside) != 1 or has_written_square(below := Sum((*found.denominators, *found.radicands))):
        return False
    return bool(as_linear(base := rebuild(inside.pop()), x)) and not mentions(replace_node(below, base, "t" + x), (x,))


def _terms_with_nested_radicals(function: Element) -> Element:
    tower = function.tower
    return function - function.substitute(dict.fromkeys(nested_generators(tower), tower.zero), tower)
