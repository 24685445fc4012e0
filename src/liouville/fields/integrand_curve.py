"""The integral on the integrand's own curve, with no change of variable and before any split into characters.

Splitting scatters one logarithm into many, and a new variable lengthens what was short in the user's radicals. So the
logarithms that the integrand shows are taken out first, then the algebraic part, and only the rest is split.
"""

from __future__ import annotations

from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..curves.integral_basis import general_curve
from ..errors import Unsettled
from ..expr.binding import replace
from ..expr.tree import Sum, mentions, radicands, rebuild
from ..integration.guesses import take_out
from ..integration.integral import Integral
from ..integration.procedure import hermite
from ..parse.problem import Problem
from .candidate_logarithms import Shown, guesses, has_square, shown
from .change_of_variable import nested
from .characters import reduced
from .components import components
from .decision import Decision, by_characters, differential, has_plain_radicals
from .linear import linear
from .model import Model
from .transcendental.substitution import functions_of


class OwnCurve:
    """The first step, which is quick, is taken at once: `logarithms` has those that it finds."""

    def __init__(self, problem: Problem, found: Shown):
        self.model = model = Model(problem)
        self.integrand, self.field = differential(model)[0], FunctionField(model.tower)
        self.guesses = list(guesses(model, self.field, found))
        self.logarithms, self.rest = take_out(self.field, self.integrand, self.guesses)

    def decision(self) -> Decision | None:
        """None unless a logarithm is taken out, and what is left is decided by its characters."""
        try:
            return self._decision()
        except (Unsettled, ZeroDivisionError):
            return None

    def _decision(self) -> Decision | None:
        model, field, deep = self.model, self.field, _nested_part(self.rest)
        if deep and not self.logarithms:
            return None
        exact, rest = reduced(field, self.rest - deep)
        if deep:
            if next(components(model)).tests or (curve := general_curve(field)).order.degrees.count(0) > 1:
                return None
            parts, left = hermite(curve, deep)
            exact, rest = exact + parts, rest + left
        more, rest = take_out(field, rest, self.guesses)
        if _nested_part(rest) or not (logs := self.logarithms + more):
            return None
        decision = by_characters(model, Integral(exact, logs), self.integrand, rest, model.tower.one)
        return decision if decision.is_elementary or (decision.proof and has_plain_radicals(model)) else None


def own_curve(problem: Problem) -> OwnCurve | None:
    """None if the integrand shows nothing, or if something that it shows is 0 on some branches."""
    if functions_of(problem) or problem.is_literal or not any(found := shown(problem)) or _is_rational(problem, found):
        return None
    try:
        return OwnCurve(problem, found)
    except ZeroDivisionError:
        return None


def _is_rational(problem: Problem, found: Shown) -> bool:
    """Whether what is shown is a polynomial in the only radical, which becomes the variable, and has no square."""
    x = problem.variable
    inside = {base for base in radicands(problem.integrand.tree) if mentions(base, (x,))}
    if problem.where or len(inside) != 1 or has_square(below := Sum((*found.denominators, *found.radicands))):
        return False
    return bool(linear(base := rebuild(inside.pop()), x)) and not mentions(replace(below, base, "t" + x), (x,))


def _nested_part(function: Element) -> Element:
    tower = function.tower
    return function - function.substitute(dict.fromkeys(nested(tower), tower.zero), tower)
