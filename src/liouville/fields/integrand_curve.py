"""The integral on the integrand's own curve, with no change of variable and before any split into characters.

Splitting scatters one logarithm into many, and a new variable lengthens what was short in the user's radicals. So the
logarithms that the integrand suggests are taken out first, then the algebraic part, and only the rest is split.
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
    """An integrand in its own radicals, less the derivatives of guessed logarithms.

    Building it takes the quick first step: `logarithms` are the multiples of the `candidates` that are taken out, and
    `rest` is what they leave of the `integrand`.
    """

    def __init__(self, problem: Problem, hints: LogarithmHints):
        """Build the model of the problem, and subtract the logarithms whose arguments the hints suggest."""
        self.model = model = Model(problem)
        self.integrand, _ = pulled_back_integrand(model)
        self.field = FunctionField(model.tower)
        self.candidates = list(candidate_logarithms(model, self.field, hints))
        self.logarithms, self.rest = subtract_guessed_logarithms(self.field, self.integrand, self.candidates)

    def try_decide(self) -> Decision | None:
        """Return the decision; or None unless a guessed logarithm is taken out, and characters decide what is left."""
        try:
            return self._decide()
        except (Undecided, ZeroDivisionError):
            return None

    def _decide(self) -> Decision | None:
        """Apply Hermite's reduction, guess logarithms again, and split the rest. Return None if that settles nothing.

        It may also raise Undecided or ZeroDivisionError.
        """
        model, field = self.model, self.field
        nested = _terms_with_nested_radicals(self.rest)
        if nested and not self.logarithms:
            return None
        exact, rest = hermite_by_characters(field, self.rest - nested)
        if nested:
            if next(field_components(model)).tests:  # the tower is not a field
                return None
            curve = general_curve(field)
            if curve.order.degrees.count(0) > 1:  # it has more constants than K
                return None
            nested_exact, nested_rest = hermite_reduce_on_curve(curve, nested)
            exact, rest = exact + nested_exact, rest + nested_rest
        further_logs, rest = subtract_guessed_logarithms(field, rest, self.candidates)
        logs = self.logarithms + further_logs
        if _terms_with_nested_radicals(rest) or not logs:
            return None
        decision = decide_rest_by_characters(model, Integral(exact, logs), self.integrand, rest, model.tower.one)
        return decision if decision.is_elementary or (decision.proof and has_only_simple_radicals(model)) else None


def integrand_curve_of(problem: Problem) -> IntegrandCurve | None:
    """Return an algebraic integrand's own curve, with guessed logarithms taken out.

    None means that there is nothing worth guessing, or that something which is guessed is 0 on some branches.
    """
    if integrand_functions(problem) or problem.is_literal:
        return None
    hints = logarithm_hints(problem)
    if not any(hints) or _is_rational_in_one_radical(problem, hints):
        return None
    try:
        return IntegrandCurve(problem, hints)
    except ZeroDivisionError:
        return None


def _is_rational_in_one_radical(problem: Problem, hints: LogarithmHints) -> bool:
    """Whether the hints have no written square, and depend on x only through the one radicand, which is linear.

    Its root then becomes the variable, and nothing need be guessed.
    """
    x = problem.variable
    varying_radicands = {base for base in radicands(problem.integrand.tree) if mentions(base, (x,))}
    all_hints = Sum((*hints.denominators, *hints.radicands))
    if problem.where or len(varying_radicands) != 1 or has_written_square(all_hints):
        return False
    radicand = rebuild(varying_radicands.pop())
    return bool(as_linear(radicand, x)) and not mentions(replace_node(all_hints, radicand, "t" + x), (x,))


def _terms_with_nested_radicals(function: Element) -> Element:
    """Return the sum of those terms of a function that involve a nested radical."""
    tower = function.tower
    return function - function.substitute(dict.fromkeys(nested_generators(tower), tower.zero), tower)
