"""A decision as one expression, which has passed the numerical check."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from .. import fields, render
from ..expr.layout import without_constant, without_opposites
from ..expr.tree import Call, Expr, Sum, add, call, integral_of, rewrite
from ..fields.components import Tests
from ..fields.decision import Branch, Decision
from ..fields.transcendental_constants import require_value
from .algebraic import algebraic, in_own_terms, integrand_in_x
from .logarithms.conjugates import logarithms
from .numerical_check import require_derivative
from .single_fraction import one_fraction, own_arguments


class Written(NamedTuple):
    """A branch's elementary part: one expression for each algebraic part of its integral, and the logarithms.

    Before those comes the product for each step of an integration by parts. The algebraic parts may be shorter
    when they are `joined`.
    """

    algebraic: list[Expr]
    logarithms: list[Expr]
    products: Sequence[Expr] = ()
    joined: Sequence[Expr] = ()

    @property
    def total(self) -> Expr:
        total = add(*self.products, *(self.joined or self.algebraic), *self.logarithms)
        return render.by_parts.by_functions(total) if self.products else total

    def rewritten(self, rule: Callable[[Expr], Expr]) -> Written:
        return Written(*([rewrite(term, rule) for term in terms] for terms in self))


class Answer(NamedTuple):
    """The antiderivative, with the `remainder` under an integral sign.

    For each branch, `written` has the elementary part, and `integrands` has each of `Integral.unfinished` in x,
    and then what the steps leave.
    """

    antiderivative: Expr
    remainder: Expr
    written: list[Written]
    integrands: list[list[Expr]]


def answer(decision: Decision) -> Answer:
    """The short form of a decision. Raises what `elementary_part` and `require_derivative` do."""
    problem, branches, tests = decision.problem, decision.branches, [branch.tests for branch in decision.branches]
    written = [elementary_part(branch) for branch in branches]
    has_shift = any(type(leaf) is Call for leaf in branches[0].model.parameters)  # such as the sin a of sin(x + a)
    if branches[0].model.substitution and has_shift:
        written = [part.rewritten(fields.trigonometric.map_back.with_pythagoras) for part in written]
    integrands = [
        [integrand_in_x(function, b) for function in b.integral.unfinished()]
        + (render.by_parts.left_over(b) if b.polynomial else [])
        for b in branches
    ]
    remainders, totals = [add(*parts) for parts in integrands], [part.total for part in written]
    if branches[0].model.substitution:
        totals = [fields.trigonometric.map_back.angle_first(total, problem.variable) for total in totals]
    whole = [
        add(total, integral_of(rest, problem.variable)) if rest else total for total, rest in zip(totals, remainders)
    ]
    antiderivative = on_each(tests, whole)
    require_derivative(problem, antiderivative, problem.integrand.tree)
    return Answer(antiderivative, on_each(tests, remainders), written, integrands)


def elementary_part(branch: Branch) -> Written:
    """Raises Unsettled if a relation among constants may leave it without a value."""
    model, speller = branch.model, branch.model.speller
    parts, logs = branch.integral.algebraic, branch.integral.logarithms
    exact = [in_own_terms(algebraic(part, speller), model) for part in parts]
    if model.rebased and not model.problem.is_literal:
        exact = [without_constant(term, speller.moving) for term in exact]
    if model.problem.is_literal:
        written = Written(exact, logarithms(logs, speller))
    elif model.substitution:
        written = Written(exact, render.logarithms.trigonometric.angles_and_logarithms(branch))
    else:
        joined = one_fraction(exact, parts, model)
        written = Written(exact, own_arguments(logarithms(logs, speller), model), joined=joined)
    if branch.polynomial:
        written = written._replace(products=render.by_parts.products(branch))
    if speller.region:
        written = written.rewritten(without_opposites)
    require_value(Sum((*written.products, *written.algebraic, *written.logarithms)), model.problem)
    return written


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
