"""From a problem to checked integrals on its curves."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from .. import fields
from ..algebra.caching import record
from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..errors import InputError, Undecided
from ..expr.printer import text
from ..integration.by_parts import Reducer, integrate_log_polynomial
from ..integration.check import check_integral, check_log_polynomial
from ..integration.integral import Integral, NoConstantSolution, RelatedLogarithms, Remainder
from ..integration.procedure import hermite_reduce_on_curve, integrate_cyclic, integrate_general
from ..parse.problem import Problem
from .change_of_variable import nested_generators, try_root_as_variable, try_unnest
from .characters import hermite_by_characters, split_into_characters
from .components import BranchTests, absolute_curve, field_components, is_nonzero_somewhere
from .model import Model, ZeroDivisor
from .renderer import LiteralRenderer
from .sum_rule import decisive_term
from .transcendental.substitution import integrand_functions

if TYPE_CHECKING:
    from .transcendental.polynomials import PolynomialInLogarithms


@record
class Branch:
    """A checked integral in a model's variable t, where dx = slope·dt.

    It holds wherever the first expression of each pair in `tests` is 0; there, the second is not. The integral's steps
    are those of the `polynomial`.
    """

    model: Model
    dx_dt: Element
    integral: Integral
    tests: BranchTests = ()
    log_polynomial: PolynomialInLogarithms | None = None


class Decision(NamedTuple):
    """The integral on each branch. If any has a remainder, `proof` is one that the integrand certainly has.

    The exception is a remainder whose obstruction is `Related`: it only says why nothing is proved.
    """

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
    polynomial = integrand_functions(problem) and fields.transcendental.polynomials.as_polynomial_in_logarithms(
        problem.normalised_integrand, problem.variable
    )
    if polynomial:
        model = build_model(problem.with_integrand(polynomial.field_contents))
        model.problem = replace(problem, integrand=problem.integrand._replace(tree=problem.normalised_integrand))
    else:
        model, polynomial = build_model(problem), None
    if has_only_simple_radicals(model):
        try:
            if (decision := _decide_by_characters(model, polynomial)).is_elementary or decision.proof:
                return decision
        except ZeroDivisor:
            pass
    return _decide_by_components(model, polynomial)


def build_model(problem: Problem) -> Model:
    """The problem's tower, in the variable in which its radicals are simplest."""
    substitution = None
    if integrand_functions(problem):
        problem = replace(problem, integrand=problem.integrand._replace(tree=problem.normalised_integrand))
        substitution = fields.transcendental.classification.substitution_for(problem.integrand.tree, problem.variable)
    model = Model(problem, try_unnest, substitution)
    # Expanding or rationalising a sum of radicals lengthens the answer; with the root as variable there is no need.
    if len(model.tower.function_names) == 1 and (problem.where or model.has_power_of_radical_sum):
        try_root_as_variable(model, model.tower.function_names[0])
    return model


def has_only_simple_radicals(model: Model) -> bool:
    """Whether each function in the tower is a root of an element of K(x)."""
    return not nested_generators(model.tower)


def pulled_back_integrand(model: Model) -> tuple[Element, Element]:
    """The integrand times dx/dt, and dx/dt, in the model's variable t."""
    problem = model.problem
    integrand = model.evaluate(problem.integrand.tree, problem.integrand)
    model.register_user_polynomials()
    slope = dx_dt_of(model)
    return integrand * slope, slope


def dx_dt_of(model: Model) -> Element:
    """dx/dt, in the model's variable t."""
    if not model.has_new_variable:
        return model.tower.one
    slope = FunctionField(model.tower).derivative(model.tower(model.values[model.first_variable]))
    if not model.substitution:
        return slope
    try:
        return slope / model.evaluate_unrecorded(model.substitution.dt_dx)
    except ZeroDivisionError:
        raise Undecided(f"{text(model.substitution.variable)} may be constant") from None


def _reduce_by_parts(
    model: Model, polynomial: PolynomialInLogarithms, field: FunctionField, reduce: Reducer
) -> tuple[Integral, Element, Element]:
    """The checked steps for a polynomial in logarithms; and as from `differential`, the integrand that they leave."""
    slope = dx_dt_of(model)
    terms = {k: model.evaluate(c, model.problem.integrand) * slope for k, c in polynomial.terms.items()}
    slopes = [model.evaluate(own, model.problem.integrand) * slope for own in polynomial.slopes]
    model.register_user_polynomials()
    try:
        # After a substitution, the way back finds the multiples of x among the logarithms.
        integral = integrate_log_polynomial(terms, slopes, field, reduce, lowest=int(bool(model.substitution)))
    except ZeroDivisionError:
        raise ZeroDivisor from None
    check_log_polynomial(integral, terms, slopes, field)
    return integral, integral.log_free_integrand or field.tower.zero, slope


def _decide_by_characters(model: Model, polynomial: PolynomialInLogarithms | None) -> Decision:
    if not polynomial:
        integrand, slope = pulled_back_integrand(model)
        return decide_rest_by_characters(model, Integral(), integrand, integrand, slope)
    field = FunctionField(model.tower)
    steps, integrand, slope = _reduce_by_parts(model, polynomial, field, partial(hermite_by_characters, field))
    (branch,), proof = decide_rest_by_characters(model, Integral(), integrand, integrand, slope)
    branch = replace(branch, integral=steps + branch.integral, log_polynomial=polynomial)
    if steps.remainders:
        return Decision(
            [branch], (branch, steps.remainders[0]) if _obstruction_holds(model, steps.remainders[0]) else None
        )
    return Decision([branch], proof and (branch, proof[1]))


def decide_rest_by_characters(
    model: Model, known: Integral, integrand: Element, rest: Element, slope: Element
) -> Decision:
    """Decide the rest of an integrand, beside a part of the integral that is known.

    A sum is elementary only if its part in each character is. Two remainders in one character may cancel.
    """
    field, terms = split_into_characters(model, rest)
    integrals = [integrate_cyclic(term.curve, term.coefficient, term.scale) for term in terms]
    check_integral(integral := sum(integrals, known), field.tower(integrand), field)
    branch = Branch(model, field.tower(slope), integral)
    failed = [(term, integral.remainders[0]) for term, integral in zip(terms, integrals) if integral.remainders]
    decisive = decisive_term(failed, lambda one, other: one[0].has_same_character(other[0]))
    return Decision([branch], decisive and (branch, decisive[1]))


def _obstruction_holds(model: Model, remainder: Remainder) -> bool:
    """Whether the obstruction to a step holds on a branch that the radicals take."""
    if not isinstance(remainder.obstruction, NoConstantSolution) or len(remainder.obstruction.error.monomials()) == 1:
        return True
    error = LiteralRenderer(model.renderer.meanings)(remainder.obstruction.error.numerator())
    return is_nonzero_somewhere(model.problem, [error])


def _decide_by_components(model: Model, polynomial: PolynomialInLogarithms | None) -> Decision:
    """Decide in each field of the tower, but for those in which the integrand has no value."""
    branches, failed, errors = [], [], []
    for component in field_components(model):
        try:
            absolute, curve = absolute_curve(component.model)
            if polynomial:
                steps, integrand, slope = _reduce_by_parts(
                    absolute, polynomial, curve.field, partial(hermite_reduce_on_curve, curve)
                )
            else:
                steps, (integrand, slope) = Integral(), pulled_back_integrand(absolute)
        except InputError as error:
            errors.append(error)
            continue
        check_integral(integral := integrate_general(curve, integrand), integrand, curve.field)
        branches.append(branch := Branch(absolute, slope, steps + integral, component.tests, polynomial))
        failed += [(component, (branch, remainder)) for remainder in branch.integral.remainders[:1]]
    if not branches:
        raise errors[0]
    related = [
        (branch, remainder) for _, (branch, remainder) in failed if isinstance(remainder.obstruction, RelatedLogarithms)
    ]
    everywhere = len(failed) == len(branches) and not errors
    # An identity among logarithms may hold on just one branch, which may be the only one that the radicals take.
    proofs = (proof for component, proof in failed if everywhere or (not polynomial and component.is_reached()))
    return Decision(branches, related[0] if related else next(proofs, None))
