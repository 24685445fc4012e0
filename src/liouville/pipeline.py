"""From a problem to its result: model, reduce, logarithms, check, present."""

from __future__ import annotations

from dataclasses import dataclass

from .algebra.tower import Element
from .forms.algebraic import algebraic
from .forms.logarithms import logarithms
from .integration.decide import integrate_cyclic, integrate_general
from .integration.integral import Integral, check
from .models.characters import characters
from .models.components import Component, absolute_curve, components
from .models.model import Model, ZeroDivisor
from .models.problem import Problem
from .models.rebase import linear_generator, radicand, unnest
from .algebra.derivation import FunctionField
from .errors import InputError
from .results import Reason, Result, Status
from .syntax.tree import Expr, add, call, rebuild


@dataclass(frozen=True)
class Solved:
    """A checked integral in a model's variable t, where dx = slope·dt."""

    model: Model
    slope: Element
    integral: Integral


def solve(problem: Problem) -> Result:
    model = Model(problem, unnest)
    while len(model.tower.functions) == 1 and (model.radical_denominator or problem.where):
        if not linear_generator(model, model.tower.functions[0]):
            break
    if all(radicand(model.tower, name) for name in model.tower.functions):
        try:
            solved, proved = by_characters(model)
            if proved:
                return result(problem, [(solved, None)])
        except ZeroDivisor:
            pass
    branches = []
    for component in components(model):
        try:
            branches.append((on_one_curve(component.model), component))
        except InputError as error:
            failure = error
    if not branches:
        raise failure
    return result(problem, branches)


def differential(model: Model) -> tuple[Element, Element]:
    problem = model.problem
    integrand = model.evaluate(problem.integrand.tree, problem.integrand)
    model.learn()
    if not model.rebased:
        return integrand, model.tower.one
    slope = FunctionField(model.tower).derivative(model.tower(model.values[problem.variable]))
    return integrand * slope, slope


def by_characters(model: Model) -> tuple[Solved, bool]:
    integrand, slope = differential(model)
    field, terms = characters(model, integrand)
    integrals = [integrate_cyclic(term.curve, term.coefficient, term.scale) for term in terms]
    integral = sum(integrals, Integral())
    check(integral, field.tower(integrand), field)
    failed = [term for term, part in zip(terms, integrals) if part.remainders]
    alone = any(sum(term.same_character(other) for other in failed) == 1 for term in failed)
    return Solved(model, field.tower(slope), integral), alone or not failed


def on_one_curve(model: Model) -> Solved:
    model, curve = absolute_curve(model)
    integrand, slope = differential(model)
    integral = integrate_general(curve, integrand)
    check(integral, integrand, curve.field)
    return Solved(model, slope, integral)


def present(solved: Solved) -> tuple[Expr, Expr]:
    speller, integral = solved.model.speller, solved.integral
    remainder = add(*(speller(part.function / solved.slope) for part in integral.remainders))
    terms = [algebraic(part, speller) for part in integral.algebraic] + logarithms(integral.logarithms, speller)
    return add(*terms, remainder and call("Integral", remainder, solved.model.problem.variable)), remainder


def result(problem: Problem, branches: list[tuple[Solved, Component | None]]) -> Result:
    shown = [present(solved) for solved, _ in branches]
    answer, remainder = shown[0]
    if len(branches) > 1:
        conditions = [call("And", *(call("Lt", call("Abs", a), call("Abs", b)) for a, b in c.tests)) for _, c in branches]
        answer, remainder = (call("Piecewise", *(call("Tuple", pair[k], c) for pair, c in zip(shown, conditions)))
                             for k in (0, 1))
    failed = [(s, c) for s, c in branches if s.integral.remainders]
    if not failed:
        return Result(Status.ELEMENTARY, None, answer, 0, problem.variable)
    if len(failed) == len(branches) or any(c.is_reached() for _, c in failed):
        return Result(Status.NONELEMENTARY, Reason(type(failed[0][0].integral.remainders[0].obstruction).__name__, ""), answer, remainder, problem.variable)
    return Result(Status.UNDECIDED, None, answer, remainder, problem.variable)
