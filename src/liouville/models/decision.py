"""From a problem to checked integrals on its curves."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

from .. import models
from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..errors import InputError, Unsettled
from ..integration.check import check
from ..integration.integral import Integral, Remainder
from ..integration.procedure import integrate_cyclic, integrate_general
from ..reading.problem import Problem
from ..syntax.printer import text
from .change_of_variable import linear_generator, radicand, unnest
from .characters import characters
from .components import Tests, absolute_curve, components
from .model import Model, ZeroDivisor
from .substitution import functions_of


@dataclass(frozen=True)
class Branch:
    """A checked integral in a model's variable t, where dx = slope·dt.

    It holds wherever the first expression of each pair in `tests` is 0; there, the second is not.
    """

    model: Model
    slope: Element
    integral: Integral
    tests: Tests = ()


class Decision(NamedTuple):
    """The integral on each branch. If any has a remainder, `proof` is one that the integrand certainly has."""

    branches: list[Branch]
    proof: tuple[Branch, Remainder] | None

    @property
    def problem(self) -> Problem:
        return self.branches[0].model.problem

    @property
    def is_elementary(self) -> bool:
        return not any(branch.integral.remainders for branch in self.branches)


def decide(problem: Problem) -> Decision:
    """Split into characters where the radicals are plain or can be made so; otherwise work on the general curve."""
    model = build_model(problem)
    if has_plain_radicals(model):
        try:
            if (decision := _by_characters(model)).is_elementary or decision.proof:
                return decision
        except ZeroDivisor:
            pass
    return _by_components(model)


def build_model(problem: Problem) -> Model:
    """The problem's tower, in the variable in which its radicals are simplest."""
    substitution = None
    if functions_of(problem):
        problem = replace(problem, integrand=problem.integrand._replace(tree=problem.integrand.tidy()))
        substitution = models.ways_in.substitution_for(problem.integrand.tree, problem.variable)
    model = Model(problem, unnest, substitution)
    # Expanding or rationalising a sum of radicals lengthens the answer; with the root as variable there is no need.
    if len(model.tower.functions) == 1 and (problem.where or model.has_power_of_radical_sum):
        linear_generator(model, model.tower.functions[0])
    return model


def has_plain_radicals(model: Model) -> bool:
    """Whether each function in the tower is a root of an element of K(x)."""
    return all(radicand(model.tower, name) for name in model.tower.functions)


def differential(model: Model) -> tuple[Element, Element]:
    """The integrand times dx/dt, and dx/dt, in the model's variable t."""
    problem = model.problem
    integrand = model.evaluate(problem.integrand.tree, problem.integrand)
    model.learn()
    if not model.rebased:
        return integrand, model.tower.one
    return integrand * (slope := slope_of(model)), slope


def slope_of(model: Model) -> Element:
    """dx/dt, in the model's variable t."""
    slope = FunctionField(model.tower).derivative(model.tower(model.values[model.first]))
    if not model.substitution:
        return slope
    try:
        return slope / model.unwritten(model.substitution.rate)
    except ZeroDivisionError:
        raise Unsettled(f"{text(model.substitution.variable)} may be constant") from None


def _by_characters(model: Model) -> Decision:
    """A sum is elementary only if its part in each character is. Two remainders in one character may cancel."""
    integrand, slope = differential(model)
    field, terms = characters(model, integrand)
    integrals = [integrate_cyclic(term.curve, term.coefficient, term.scale) for term in terms]
    branch = Branch(model, field.tower(slope), sum(integrals, Integral()))
    check(branch.integral, field.tower(integrand), field)
    failed = [(term, integral.remainders[0]) for term, integral in zip(terms, integrals) if integral.remainders]
    alone = [remainder for term, remainder in failed if sum(term.same_character(other) for other, _ in failed) == 1]
    return Decision([branch], (branch, alone[0]) if alone else None)


def _by_components(model: Model) -> Decision:
    """Decide in each field of the tower, but for those in which the integrand has no value."""
    branches, failed, errors = [], [], []
    for component in components(model):
        try:
            absolute, curve = absolute_curve(component.model)
            integrand, slope = differential(absolute)
        except InputError as error:
            errors.append(error)
            continue
        integral = integrate_general(curve, integrand)
        check(integral, integrand, curve.field)
        branches.append(branch := Branch(absolute, slope, integral, component.tests))
        failed += [(component, (branch, remainder)) for remainder in integral.remainders]
    if not branches:
        raise errors[0]
    everywhere = len(failed) == len(branches) and not errors
    return Decision(
        branches, next((proof for component, proof in failed if everywhere or component.is_reached()), None)
    )
