"""The integral on the integrand's own curve, with no change of variable and before any split into characters.

Splitting scatters one logarithm into many, and a new variable lengthens what was short in the user's radicals. So the
logarithms that the integrand shows are taken out first, then the algebraic part, and only the rest is split.
"""

from __future__ import annotations

from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..algebra.polynomials import Factors, product
from ..curves.integral_basis import general_curve
from ..integration.guesses import take_out
from ..integration.integral import Algebraic, Integral
from ..integration.procedure import hermite
from ..reading.problem import Problem
from ..syntax.tree import Sum
from .change_of_variable import radicand
from .characters import reduced
from .components import components
from .decision import Decision, by_characters, differential, has_plain_radicals
from .model import Model
from .shown import guesses, shown_sums
from .substitution import functions_of


class OwnCurve:
    """The first step, which is quick, is taken at once: `logarithms` has those that it finds."""

    def __init__(self, problem: Problem, sums: list[Sum]):
        self.model = model = Model(problem, lambda *_: False)
        self.integrand, self.field = differential(model)[0], FunctionField(model.tower)
        self.divisors = [model.unwritten(total) for total in sums]
        self.guesses = [log for total in sums for log in guesses(model, self.field, total)]
        self.logarithms, self.rest = take_out(self.field, self.integrand, self.guesses)

    def decision(self) -> Decision | None:
        """None unless what is left is decided by its characters."""
        model = self.model
        if not (reduction := _reduced(model, self.field, self.rest)):
            return None
        more, rest = take_out(self.field, reduction[1], self.guesses)
        if _nested_part(rest):
            return None
        known = Integral(_together(reduction[0], self.divisors), self.logarithms + more)
        decision = by_characters(model, known, self.integrand, rest, model.tower.one)
        return decision if decision.is_elementary or (decision.proof and has_plain_radicals(model)) else None


def own_curve(problem: Problem) -> OwnCurve | None:
    """None if the integrand shows nothing, or if something that it shows is 0 on some branches."""
    sums = [] if functions_of(problem) or problem.is_literal else shown_sums(problem)
    try:
        return OwnCurve(problem, sums) if sums else None
    except ZeroDivisionError:
        return None


def _nested_part(function: Element) -> Element:
    """The terms that have a function which is no root of an element of K(x)."""
    tower = function.tower
    nested = {name: tower.zero for name in tower.functions if not radicand(tower, name)}
    return function - function.substitute(nested, tower)


def _reduced(model: Model, field: FunctionField, function: Element) -> tuple[list[Algebraic], Element] | None:
    """Hermite's reduction. Nested radicals need a curve, and so a tower that is a field with no new constants."""
    nested = _nested_part(function)
    exact, rest = reduced(field, function - nested)
    if not nested:
        return exact, rest
    if next(components(model)).tests or (curve := general_curve(field)).order.degrees.count(0) > 1:
        return None
    parts, left = hermite(curve, nested)
    value = sum((part.value for part in parts), field.tower.zero)
    return exact + [Algebraic(value, [field.base.one])] * bool(value), rest + left


def _together(parts: list[Algebraic], divisors: list[Element]) -> list[Algebraic]:
    """The parts with poles at the divisors' zeros become one fraction over the divisors themselves."""
    apart, joined, below = list[Algebraic](), list[Algebraic](), Factors()
    norm = product(((divisor.inverse().denominator(), 1) for divisor in divisors), divisors[0].tower) if parts else None
    for part in parts:
        (joined if norm and part.value.denominator().gcd(norm).degree() else apart).append(part)
    if not joined:
        return parts
    value = top = sum((part.value for part in joined[1:]), joined[0].value)
    for divisor in divisors:
        while (top * divisor).denominator().degree() < top.denominator().degree():
            top *= divisor
            below.append((divisor, 1))
    return [Algebraic(value, [value.tower.base().one], divisors=below), *apart] if below else parts
