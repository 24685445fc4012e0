"""A decision as one expression, which has passed the net."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..models.components import Tests
from ..models.constants import require_value
from ..models.decision import Branch, Decision, decide
from ..models.problem import Problem
from ..syntax.tree import Expr, add, call
from .algebraic import algebraic
from .logarithms import logarithms
from .net import real_points, require_derivative


class Answer(NamedTuple):
    """`unfinished` is the antiderivative with the `remainder` under an integral sign, in place of special functions."""

    antiderivative: Expr
    unfinished: Expr
    remainder: Expr


def settle(problem: Problem) -> Decision:
    """The decision. For a real variable, a branch that only complex values take does not leave it open."""
    decision = decide(problem)
    if decision.is_elementary or decision.proof or not problem.is_real:
        return decision
    from .real.branches import on_real_line

    return on_real_line(decision)


def answer(decision: Decision) -> Answer:
    """Raises what `require_value` and `require_derivative` do."""
    problem, tests = decision.branches[0].model.problem, [branch.tests for branch in decision.branches]
    found = Answer(*(on_each(tests, parts) for parts in zip(*map(_on_branch, decision.branches))))
    require_value(found.antiderivative, problem)
    require_derivative(problem, found.unfinished, problem.integrand.tree)
    if found.antiderivative != found.unfinished:
        require_derivative(problem, found.antiderivative, problem.integrand.tree, real_points(problem))
    return found


def elementary_part(branch: Branch) -> Expr:
    speller, integral = branch.model.speller, branch.integral
    return add(*(algebraic(part, speller) for part in integral.algebraic), *logarithms(integral.logarithms, speller))


def _on_branch(branch: Branch) -> Answer:
    elementary = elementary_part(branch)
    if not branch.integral.remainders:
        return Answer(elementary, elementary, 0)
    from .special.remainders import special

    def integral(integrand: Expr) -> Expr:
        return integrand and call("Integral", integrand, branch.model.problem.variable)

    functions = branch.integral.unfinished()
    integrands = [branch.model.speller(function / branch.slope) for function in functions]
    named = [special(branch, function) for function in functions]
    left, whole = add(*(integrand for integrand, found in zip(integrands, named) if found is None)), add(*integrands)
    return Answer(
        add(elementary, *(found or 0 for found in named), integral(left)), add(elementary, integral(whole)), whole
    )


def on_each(tests: Iterable[Tests], values: Sequence[Expr]) -> Expr:
    """One expression that has each value on its branch."""
    return values[0] if all(value == values[0] for value in values[1:]) else _piecewise(tests, values)


def _piecewise(tests: Iterable[Tests], values: Iterable[Expr]) -> Expr:
    """Of two expressions whose product is 0, the smaller is the one that vanishes. That test survives rounding."""
    pieces = []
    for pairs, value in zip(tests, values):
        conditions = [call("Lt", call("Abs", zero), call("Abs", other)) for zero, other in pairs]
        pieces.append(call("Tuple", value, call("And", *conditions) if len(conditions) > 1 else conditions[0]))
    return call("Piecewise", *pieces)
