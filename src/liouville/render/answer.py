"""A decision as one expression, which has passed the numerical check."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from .. import fields, render
from ..expr.layout import drop_constant_terms, merge_opposite_bases
from ..expr.tree import Call, Expr, Sum, add, call, rewrite, unevaluated_integral
from ..fields.components import BranchTests
from ..fields.decision import Branch, Decision
from ..fields.transcendental_constants import require_defined
from .algebraic import in_integrand_functions, integrand_in_x, render_algebraic_part
from .logarithms.conjugates import render_logarithms
from .numerical_check import require_derivative
from .single_fraction import as_single_fraction, shorten_log_arguments


class ElementaryPart(NamedTuple):
    """A branch's elementary part: one expression for each algebraic part of its integral, and the logarithms.

    Before those comes the product for each step of an integration by parts. The algebraic parts may be shorter
    when they are `joined`.
    """

    algebraic: list[Expr]
    logarithms: list[Expr]
    by_parts_terms: Sequence[Expr] = ()
    single_fraction: Sequence[Expr] = ()

    @property
    def total(self) -> Expr:
        total = add(*self.by_parts_terms, *(self.single_fraction or self.algebraic), *self.logarithms)
        return render.by_parts.collect_by_functions(total) if self.by_parts_terms else total

    def rewrite_terms(self, rule: Callable[[Expr], Expr]) -> ElementaryPart:
        return ElementaryPart(*([rewrite(term, rule) for term in terms] for terms in self))


class Answer(NamedTuple):
    """The antiderivative, with the `remainder` under an integral sign.

    For each branch, `written` has the elementary part, and `integrands` has each of `Integral.unfinished` in x,
    and then what the steps leave.
    """

    antiderivative: Expr
    remainder: Expr
    elementary_parts: list[ElementaryPart]
    remaining_integrands: list[list[Expr]]


def render_answer(decision: Decision) -> Answer:
    """The short form of a decision. Raises what `elementary_part` and `require_derivative` do."""
    problem, branches, tests = decision.problem, decision.branches, [branch.tests for branch in decision.branches]
    written = [render_elementary_part(branch) for branch in branches]
    has_shift = any(type(leaf) is Call for leaf in branches[0].model.parameters)  # such as the sin a of sin(x + a)
    if branches[0].model.substitution and has_shift:
        written = [part.rewrite_terms(fields.trigonometric.map_back.apply_pythagoras) for part in written]
    integrands = [
        [integrand_in_x(function, b) for function in b.integral.remaining_integrands()]
        + (render.by_parts.remaining_integrands(b) if b.log_polynomial else [])
        for b in branches
    ]
    remainders, totals = [add(*parts) for parts in integrands], [part.total for part in written]
    if branches[0].model.substitution:
        totals = [fields.trigonometric.map_back.polynomial_terms_first(total, problem.variable) for total in totals]
    whole = [
        add(total, unevaluated_integral(rest, problem.variable)) if rest else total
        for total, rest in zip(totals, remainders)
    ]
    antiderivative = combine_branches(tests, whole)
    require_derivative(problem, antiderivative, problem.integrand.tree)
    return Answer(antiderivative, combine_branches(tests, remainders), written, integrands)


def render_elementary_part(branch: Branch) -> ElementaryPart:
    """Raises Unsettled if a relation among constants may leave it without a value."""
    model, speller = branch.model, branch.model.renderer
    parts, logs = branch.integral.algebraic, branch.integral.logarithms
    exact = [in_integrand_functions(render_algebraic_part(part, speller), model) for part in parts]
    if model.has_new_variable and not model.problem.is_literal:
        exact = [drop_constant_terms(term, speller.varying_symbols) for term in exact]
    if model.problem.is_literal:
        written = ElementaryPart(exact, render_logarithms(logs, speller))
    elif model.substitution:
        written = ElementaryPart(exact, render.logarithms.trigonometric.render_trig_logarithms(branch))
    else:
        joined = as_single_fraction(exact, parts, model)
        written = ElementaryPart(
            exact, shorten_log_arguments(render_logarithms(logs, speller), model), single_fraction=joined
        )
    if branch.log_polynomial:
        written = written._replace(by_parts_terms=render.by_parts.integrated_terms(branch))
    if speller.region:
        written = written.rewrite_terms(merge_opposite_bases)
    require_defined(Sum((*written.by_parts_terms, *written.algebraic, *written.logarithms)), model.problem)
    return written


def combine_branches(tests: Iterable[BranchTests], values: Sequence[Expr]) -> Expr:
    """One expression that has each value on its branch."""
    return values[0] if all(value == values[0] for value in values[1:]) else _piecewise_by_branch(tests, values)


def _piecewise_by_branch(tests: Iterable[BranchTests], values: Iterable[Expr]) -> Expr:
    """Of two expressions whose product is 0, the smaller is the one that vanishes. That test survives rounding."""
    pieces = []
    for pairs, value in zip(tests, values):
        conditions = [call("Lt", call("Abs", zero), call("Abs", other)) for zero, other in pairs]
        pieces.append(call("Tuple", value, call("And", *conditions) if len(conditions) > 1 else conditions[0]))
    return call("Piecewise", *pieces)
