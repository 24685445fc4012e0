"""Render a decision as one expression, and check its derivative numerically."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from .. import fields, render
from ..algebra.element import Element
from ..expr.layout import drop_constant_terms, merge_opposite_bases
from ..expr.tree import NUMBER_TYPES, Call, Expr, Sum, add, call, rewrite, unevaluated_integral
from ..fields.components import BranchTests
from ..fields.decision import Branch, Decision
from ..fields.transcendental_constants import require_defined
from .algebraic import in_integrand_functions, integrand_in_x, render_algebraic_part
from .logarithms.conjugates import render_logarithms
from .numerical_check import DISTANT_TEST_POINTS, require_derivative, sample_points
from .single_fraction import as_single_fraction, shorten_log_arguments


class ElementaryPart(NamedTuple):
    """The rendered terms of the elementary part of the integral on one branch.

    `algebraic` has one expression for each algebraic part, and `above_curve` has the exact part and the logarithms of a
    tower. `single_fraction`, unless it is empty, is the sum of `algebraic` as one term, which may be shorter.
    """

    algebraic: list[Expr]
    logarithms: list[Expr]
    above_curve: Sequence[Expr] = ()
    single_fraction: Sequence[Expr] = ()

    @property
    def total(self) -> Expr:
        """The elementary part as one expression: what is above the curve, the algebraic part, and the logarithms."""
        total = add(*self.above_curve, *(self.single_fraction or self.algebraic), *self.logarithms)
        return render.tower.collect_by_functions(total) if self.above_curve else total

    def rewrite_terms(self, rule: Callable[[Expr], Expr]) -> ElementaryPart:
        """Return a copy with `rule` applied to every subexpression of every term, from the leaves up."""
        return ElementaryPart(*([rewrite(term, rule) for term in terms] for terms in self))


class Answer(NamedTuple):
    """A rendered decision: the `antiderivative`, which has the integrand `remainder` under an integral sign.

    The two lists have an entry for each branch. One of `remaining_integrands` has each of
    `Integral.remaining_integrands()` as an integrand in x, and then any that is left above the curve.
    """

    antiderivative: Expr
    remainder: Expr
    elementary_parts: list[ElementaryPart]
    remaining_integrands: list[list[Expr]]


def render_answer(decision: Decision) -> Answer:
    """Render a decision as a short antiderivative, piecewise if its branches differ, and check it numerically.

    Raises FailedCheck or Undecided, as `require_derivative` and `render_elementary_part` do.
    """
    problem, branches = decision.problem, decision.branches
    tests = [branch.tests for branch in branches]
    above = [
        render.tower.exact_part_and_remainder(branch.above) if branch.above else (None, None) for branch in branches
    ]
    elementary = [render_elementary_part(branch, exact) for branch, (exact, _) in zip(branches, above)]
    has_shift = any(type(leaf) is Call for leaf in branches[0].model.parameters)  # such as the sin a of sin(x + a)
    if branches[0].model.substitution and has_shift:
        elementary = [part.rewrite_terms(fields.trigonometric.map_back.apply_pythagoras) for part in elementary]
    integrands = [
        [integrand_in_x(function, branch) for function in branch.integral.remaining_integrands()]
        + ([render.tower.render_integrand(remainder, branch.above.field)] if branch.above and remainder else [])
        for branch, (_, remainder) in zip(branches, above)
    ]
    remainders = [add(*terms) for terms in integrands]
    totals = [part.total for part in elementary]
    if branches[0].model.substitution:
        totals = [fields.trigonometric.map_back.polynomial_terms_first(total, problem.variable) for total in totals]
    antiderivatives = [
        add(total, unevaluated_integral(remainder, problem.variable)) if remainder else total
        for total, remainder in zip(totals, remainders)
    ]
    antiderivative = combine_branches(tests, antiderivatives)
    require_derivative(problem, antiderivative, problem.integrand.tree)
    if any(branch.has_local_constants for branch in branches):
        distant = [x for x in DISTANT_TEST_POINTS if not (x.imag and problem.has_real_variable)]
        require_derivative(problem, antiderivative, problem.integrand.tree, sample_points(problem, tuple(distant)))
    return Answer(antiderivative, combine_branches(tests, remainders), elementary, integrands)


def render_elementary_part(branch: Branch, exact: Element | None = None) -> ElementaryPart:
    """Render the algebraic parts, the logarithms and what is above the curve, for the integral on one branch.

    An `exact` part takes the place of the integral's own above the curve.
    Raises Undecided if a relation among constants may leave the result without a value.
    """
    model, renderer = branch.model, branch.model.renderer
    parts, logs = branch.integral.algebraic, branch.integral.logarithms
    algebraic = [in_integrand_functions(render_algebraic_part(part, renderer), model) for part in parts]
    if model.has_new_variable and not model.problem.is_literal:
        algebraic = [drop_constant_terms(term, renderer.varying_symbols) for term in algebraic]
    if model.problem.is_literal:
        elementary = ElementaryPart(algebraic, render_logarithms(logs, renderer))
    elif model.substitution and branch.has_local_constants:
        # A logarithm may then stand in a coefficient, where it may not change by a constant.
        logarithms = [in_integrand_functions(total, model) for total in render_logarithms(logs, renderer)]
        elementary = ElementaryPart(algebraic, logarithms)
    elif model.substitution:
        elementary = ElementaryPart(algebraic, render.logarithms.trigonometric.render_trig_logarithms(branch))
    else:
        fraction = as_single_fraction(algebraic, parts, model)
        logarithms = shorten_log_arguments(render_logarithms(logs, renderer), model)
        elementary = ElementaryPart(algebraic, logarithms, single_fraction=fraction)
    if branch.above:
        field, integral = branch.above
        function = render.tower.render_function(integral.exact if exact is None else exact, field)
        elementary = elementary._replace(
            above_curve=[function, render.tower.render_tower_logarithms(integral.logarithms, field)]
        )
    if renderer.region:
        elementary = elementary.rewrite_terms(merge_opposite_bases)
    require_defined(Sum((*elementary.above_curve, *elementary.algebraic, *elementary.logarithms)), model.problem)
    return elementary


def combine_branches(tests: Iterable[BranchTests], values: Sequence[Expr]) -> Expr:
    """Return an expression that is `values[i]` on the branch of `tests[i]`: a Piecewise, unless all are equal."""
    return values[0] if all(value == values[0] for value in values[1:]) else _piecewise_by_branch(tests, values)


def _piecewise_by_branch(tests: Iterable[BranchTests], values: Iterable[Expr]) -> Expr:
    """Return a Piecewise that is `values[i]` on the branch of `tests[i]`.

    In a test, the expression that vanishes is the smaller of the pair. That condition survives rounding.
    """
    pieces = []
    for pairs, value in zip(tests, values):
        conditions = [call("Lt", *map(_magnitude, pair)) for pair in pairs]
        pieces.append(call("Tuple", value, call("And", *conditions) if len(conditions) > 1 else conditions[0]))
    return call("Piecewise", *pieces)


def _magnitude(expression: Expr) -> Expr:
    """Return the absolute value of an expression, as a call of Abs unless it is a number."""
    return max(expression, -expression) if isinstance(expression, NUMBER_TYPES) else call("Abs", expression)
