"""A decision as one expression."""

from __future__ import annotations

from collections.abc import Iterable

from ..models.components import Tests
from ..models.decision import Branch, Decision
from ..syntax.tree import Expr, add, call
from .algebraic import algebraic
from .logarithms import logarithms


def answer(decision: Decision) -> tuple[Expr, Expr]:
    """The antiderivative, and the integrand of the part of it that is not elementary."""
    shown = [_on_branch(branch) for branch in decision.branches]
    if len(shown) == 1 and not decision.branches[0].tests:
        return shown[0]
    (antiderivatives, remainders), tests = zip(*shown), [branch.tests for branch in decision.branches]
    return piecewise(tests, antiderivatives), 0 if decision.is_elementary else piecewise(tests, remainders)


def elementary_part(branch: Branch) -> Expr:
    speller, integral = branch.model.speller, branch.integral
    return add(*(algebraic(part, speller) for part in integral.algebraic), *logarithms(integral.logarithms, speller))


def _on_branch(branch: Branch) -> tuple[Expr, Expr]:
    if not branch.integral.remainders:
        return elementary_part(branch), 0
    from .special.remainders import special

    functions = branch.integral.unfinished()
    integrands = [branch.model.speller(function / branch.slope) for function in functions]
    named = [special(branch, function) for function in functions]
    left = add(*(integrand for integrand, found in zip(integrands, named) if found is None))
    unfinished = left and call("Integral", left, branch.model.problem.variable)
    return add(elementary_part(branch), *(found or 0 for found in named), unfinished), add(*integrands)


def piecewise(tests: Iterable[Tests], values: Iterable[Expr]) -> Expr:
    """Of two expressions whose product is 0, the smaller is the one that vanishes. That test survives rounding."""
    pieces = []
    for pairs, value in zip(tests, values):
        conditions = [call("Lt", call("Abs", zero), call("Abs", other)) for zero, other in pairs]
        pieces.append(call("Tuple", value, call("And", *conditions) if len(conditions) > 1 else conditions[0]))
    return call("Piecewise", *pieces)
