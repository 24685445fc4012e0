"""Decide whether a problem's integral is elementary: build its model, integrate on each curve, and check."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from .. import fields
from ..algebra.caching import record
from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..errors import InputError, Undecided
from ..expr.printer import text
from ..integration.check import check_integral
from ..integration.integral import Integral, Remainder, TowerIntegral, Unsettled
from ..integration.procedure import integrate_cyclic, integrate_general
from ..parse.problem import Problem
from .change_of_variable import nested_generators, try_parametrise, try_root_as_variable, try_unnest
from .characters import split_into_characters
from .components import BranchTests, absolute_curve, field_components
from .model import Model, ZeroDivisor
from .sum_rule import decisive_term
from .transcendental.substitution import integrand_functions

if TYPE_CHECKING:
    from .transcendental.classification import Classification
    from .transcendental.differential_field import DifferentialField

IntegrandOnCurve = Callable[[Model], tuple[Element, Element]]  # returns (integrand·dx/dt, dx/dt) in a model's tower


class AboveCurve(NamedTuple):
    """The checked part of an integral that lies above the curve, and the differential field that it is in."""

    field: DifferentialField
    integral: TowerIntegral


@record
class Branch:
    """A checked integral on one branch of the radicals, in the model's variable t, where dx = dx_dt·dt.

    It holds where, in each pair of `tests`, the first expression is the smaller in size. The `integral` is on the
    model's curve. If the integrand has monomials, the rest of the integral is `above` that.
    """

    model: Model
    dx_dt: Element
    integral: Integral
    tests: BranchTests = ()
    above: AboveCurve | None = None

    @property
    def has_local_constants(self) -> bool:
        """Whether some of the integrand's functions are dependent, up to a locally constant term or factor."""
        return bool(self.above and self.above.field.local_constants)

    @property
    def remainders(self) -> list[Remainder]:
        """All that is left unintegrated: above the curve, and then on it."""
        return (self.above.integral.remainders if self.above else []) + self.integral.remainders


class Decision(NamedTuple):
    """The integral on each branch. `proof` is a remainder that the integrand certainly has, with its branch; or None.

    The exception is a remainder whose obstruction is `Unsettled`: it only says why nothing is proved.
    """

    branches: list[Branch]
    proof: tuple[Branch, Remainder] | None

    @property
    def problem(self) -> Problem:
        """The problem that is decided."""
        return self.branches[0].model.problem

    @property
    def is_elementary(self) -> bool:
        """Whether the integral has no remainder on any branch."""
        return not any(branch.remainders for branch in self.branches)

    @property
    def is_proved(self) -> bool:
        """Whether the `proof` has a true obstruction."""
        return bool(self.proof and not isinstance(self.proof[1].obstruction, Unsettled))


def decide(problem: Problem, classification: Classification | None = None) -> Decision:
    """Integrate the problem on each of its branches, with any proof found that the integral is not elementary.

    The integrand is classified here, unless it has no function of x or the caller has its `classification`.
    """
    if integrand_functions(problem) and not classification:
        classify = fields.transcendental.classification.classify
        classification = classify(problem.normalised_integrand, problem.variable)
    if classification and classification.has_monomials:
        return fields.tower_decision.decide_in_tower(model_of_curve(problem, classification), classification)
    return decide_on_curve(build_model(problem, classification), pulled_back_integrand)


def build_model(problem: Problem, classification: Classification | None = None) -> Model:
    """Return the model of a problem without monomials, in a new variable if it has sines or nested radicals."""
    if classification:
        problem = replace(problem, integrand=problem.integrand._replace(tree=classification.integrand))
    model = Model(problem, try_unnest, classification and classification.substitution)
    # Expanding or rationalising a sum of radicals lengthens the answer; with the root as variable there is no need.
    if len(model.tower.function_names) == 1 and (problem.where or model.has_power_of_radical_sum):
        try_root_as_variable(model, model.tower.function_names[0])
    return model


def model_of_curve(problem: Problem, classification: Classification) -> Model:
    """Return the model of the curve under an integrand's monomials.

    Reduction is complete for an exponential whose logarithmic derivative is rational, so the variable is changed
    until each is, where the curve allows.
    """
    contents = classification.curve_contents()
    model = build_model(problem.with_integrand(contents), classification._replace(integrand=contents))
    model.problem = replace(problem, integrand=problem.integrand._replace(tree=classification.integrand))
    if len(model.tower.function_names) == 1 and not classification.is_flat:
        try_root_as_variable(model, model.tower.function_names[0])
    with suppress(ZeroDivisionError):  # no one variable serves all branches
        for base in filter(classification.is_on_curve, classification.power_bases()):
            while len((value := model.evaluate_unrecorded(base)).monomials()) > 1 and try_unnest(model, value):
                pass
        if model.tower.function_names and not (model.substitution and model.substitution.line):
            for w in classification.exponent_derivatives_on_curve():
                while try_parametrise(model, model.evaluate_unrecorded(w) * dx_dt_of(model)):
                    pass
    return model


def decide_on_curve(model: Model, integrand_in: IntegrandOnCurve) -> Decision:
    """Decide an integral on a model's curve.

    Where the radicals are not nested, the integrand is split into characters. Otherwise, or if that settles nothing,
    the work is on the general curve of each component.
    """
    if has_only_simple_radicals(model):
        try:
            integrand, dx_dt = integrand_in(model)
            decision = decide_rest_by_characters(model, Integral(), integrand, integrand, dx_dt)
            if decision.is_elementary or decision.proof:
                return decision
        except ZeroDivisor:
            pass
    return _decide_by_components(model, integrand_in)


def has_only_simple_radicals(model: Model) -> bool:
    """Whether each function in the tower is a root of an element of K(x)."""
    return not nested_generators(model.tower)


def pulled_back_integrand(model: Model) -> tuple[Element, Element]:
    """Return the pair (integrand·dx/dt, dx/dt), as elements in the model's variable t."""
    problem = model.problem
    integrand = model.evaluate(problem.integrand.tree, problem.integrand)
    model.register_user_polynomials()
    dx_dt = dx_dt_of(model)
    return integrand * dx_dt, dx_dt


def dx_dt_of(model: Model) -> Element:
    """Return the derivative of the user's variable x with respect to the model's variable t."""
    if not model.has_new_variable:
        return model.tower.one
    derivative = FunctionField(model.tower).derivative(model.tower(model.values[model.first_variable]))
    if not model.substitution:
        return derivative
    try:
        return derivative / model.evaluate_unrecorded(model.substitution.dt_dx)
    except ZeroDivisionError:
        raise Undecided(f"{text(model.substitution.variable)} may be constant") from None


def decide_rest_by_characters(
    model: Model, known: Integral, integrand: Element, rest: Element, dx_dt: Element
) -> Decision:
    """Integrate `rest` one character at a time, add the `known` integral, and check the sum against `integrand`.

    A sum is elementary only if its term in each character is. Two remainders in one character may cancel.
    """
    field, terms = split_into_characters(model, rest)
    integrals = [integrate_cyclic(term.curve, term.coefficient, term.scale) for term in terms]
    total = sum(integrals, known)
    check_integral(total, field.tower(integrand), field)
    branch = Branch(model, field.tower(dx_dt), total)
    failures = [(term, integral.remainders[0]) for term, integral in zip(terms, integrals) if integral.remainders]
    decisive = decisive_term(failures, lambda one, other: one[0].has_same_character(other[0]))
    return Decision([branch], (branch, decisive[1]) if decisive else None)


def _decide_by_components(model: Model, integrand_in: IntegrandOnCurve) -> Decision:
    """Decide on the general curve of each field of the tower, except those in which the integrand has no value.

    A remainder is a proof if every field has one, and none is skipped; or if the principal branches certainly reach
    its field.
    """
    branches, failures, errors = [], [], []
    for component in field_components(model):
        try:
            absolute, curve = absolute_curve(component.model)
            integrand, dx_dt = integrand_in(absolute)
        except InputError as error:
            errors.append(error)
            continue
        integral = integrate_general(curve, integrand)
        check_integral(integral, integrand, curve.field)
        branches.append(Branch(absolute, dx_dt, integral, component.tests))
        if integral.remainders:
            failures.append((component, (branches[-1], integral.remainders[0])))
    if not branches:
        raise errors[0]
    fails_everywhere = len(failures) == len(branches) and not errors
    proofs = (proof for component, proof in failures if fails_everywhere or component.is_reached())
    return Decision(branches, next(proofs, None))
