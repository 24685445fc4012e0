"""Decide whether a problem's integral is elementary: build its model, integrate on each curve, and check."""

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
    """A checked integral on one branch of the radicals, in the model's variable t, where dx = dx_dt·dt.

    It holds wherever the first expression of each pair in `tests` is 0; there, the second is not. If the integrand is a
    polynomial in logarithms, that is `log_polynomial`, and the integral's steps refer to it.
    """

    model: Model
    dx_dt: Element
    integral: Integral
    tests: BranchTests = ()
    log_polynomial: PolynomialInLogarithms | None = None


class Decision(NamedTuple):
    """The integral on each branch. `proof` is a remainder that the integrand certainly has, with its branch; or None.

    The exception is a remainder whose obstruction is `RelatedLogarithms`: it only says why nothing is proved.
    """

    branches: list[Branch]
    proof: tuple[Branch, Remainder] | None

    @property
    def problem(self) -> Problem:
        return self.branches[0].model.problem

    @property
    def is_elementary(self) -> bool:
        """Whether the integral has no remainder on any branch."""
        return not any(branch.integral.remainders for branch in self.branches)


def decide(problem: Problem) -> Decision:
    """Integrate the problem on each branch of its radicals, with any proof found that the integral is not elementary.

    Where the radicals are not nested, or can be unnested, the integrand is split into characters. Otherwise, or if that
    settles nothing, the work is on the general curve of each component.
    """
    polynomial = None
    if integrand_functions(problem):
        polynomials = fields.transcendental.polynomials
        polynomial = polynomials.as_polynomial_in_logarithms(problem.normalised_integrand, problem.variable)
    if polynomial:
        model = build_model(problem.with_integrand(polynomial.field_contents))
        model.problem = replace(problem, integrand=problem.integrand._replace(tree=problem.normalised_integrand))
    else:
        model = build_model(problem)
    if has_only_simple_radicals(model):
        try:
            decision = _decide_by_characters(model, polynomial)
            if decision.is_elementary or decision.proof:
                return decision
        except ZeroDivisor:
            pass
    return _decide_by_components(model, polynomial)


def build_model(problem: Problem) -> Model:
    """Return the problem's model, in a new variable if it has sin, exp or the like, or that simplifies its radicals."""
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


def _reduce_by_parts(
    model: Model, polynomial: PolynomialInLogarithms, field: FunctionField, reduce: Reducer
) -> tuple[Integral, Element, Element]:
    """Integrate a polynomial in logarithms by parts, with `reduce` as Hermite's reduction, and check the steps.

    Return the steps as an Integral, the log-free integrand in the model's variable t that they leave, and dx/dt.
    """
    dx_dt = dx_dt_of(model)
    terms = {k: model.evaluate(c, model.problem.integrand) * dx_dt for k, c in polynomial.terms.items()}
    log_derivatives = [
        model.evaluate(derivative, model.problem.integrand) * dx_dt for derivative in polynomial.derivatives
    ]
    model.register_user_polynomials()
    try:
        # After a substitution, the map back finds the multiples of x among the logarithms.
        integral = integrate_log_polynomial(terms, log_derivatives, field, reduce, lowest=int(bool(model.substitution)))
    except ZeroDivisionError:
        raise ZeroDivisor from None
    check_log_polynomial(integral, terms, log_derivatives, field)
    return integral, integral.log_free_integrand or field.tower.zero, dx_dt


def _decide_by_characters(model: Model, polynomial: PolynomialInLogarithms | None) -> Decision:
    """Decide a model without nested radicals, one character at a time, after any logarithms are taken by parts."""
    if not polynomial:
        integrand, dx_dt = pulled_back_integrand(model)
        return decide_rest_by_characters(model, Integral(), integrand, integrand, dx_dt)
    field = FunctionField(model.tower)
    steps, integrand, dx_dt = _reduce_by_parts(model, polynomial, field, partial(hermite_by_characters, field))
    (branch,), proof = decide_rest_by_characters(model, Integral(), integrand, integrand, dx_dt)
    branch = replace(branch, integral=steps + branch.integral, log_polynomial=polynomial)
    if steps.remainders:
        remainder = steps.remainders[0]
        return Decision([branch], (branch, remainder) if _obstruction_holds(model, remainder) else None)
    return Decision([branch], (branch, proof[1]) if proof else None)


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


def _obstruction_holds(model: Model, remainder: Remainder) -> bool:
    """Whether a `NoConstantSolution`'s error is certainly nonzero at some allowed point; True for any other kind."""
    if not isinstance(remainder.obstruction, NoConstantSolution) or len(remainder.obstruction.error.monomials()) == 1:
        return True
    error = LiteralRenderer(model.renderer.meanings)(remainder.obstruction.error.numerator())
    return is_nonzero_somewhere(model.problem, [error])


def _decide_by_components(model: Model, polynomial: PolynomialInLogarithms | None) -> Decision:
    """Decide on the general curve of each field of the tower, except those in which the integrand has no value.

    A remainder is a proof if every field has one, and none is skipped; or, without a `polynomial`, if the principal
    branches certainly reach its field. But one with `RelatedLogarithms`, which proves nothing, takes the proof's place.
    """
    branches, failures, errors = [], [], []
    for component in field_components(model):
        try:
            absolute, curve = absolute_curve(component.model)
            if polynomial:
                reduce = partial(hermite_reduce_on_curve, curve)
                steps, integrand, dx_dt = _reduce_by_parts(absolute, polynomial, curve.field, reduce)
            else:
                steps = Integral()
                integrand, dx_dt = pulled_back_integrand(absolute)
        except InputError as error:
            errors.append(error)
            continue
        integral = integrate_general(curve, integrand)
        check_integral(integral, integrand, curve.field)
        branch = Branch(absolute, dx_dt, steps + integral, component.tests, polynomial)
        branches.append(branch)
        if branch.integral.remainders:
            failures.append((component, (branch, branch.integral.remainders[0])))
    if not branches:
        raise errors[0]
    related = [proof for _, proof in failures if isinstance(proof[1].obstruction, RelatedLogarithms)]
    fails_everywhere = len(failures) == len(branches) and not errors
    # An identity among logarithms may hold on just one branch, which may be the only one that the radicals take.
    proofs = (proof for component, proof in failures if fails_everywhere or (not polynomial and component.is_reached()))
    return Decision(branches, related[0] if related else next(proofs, None))
