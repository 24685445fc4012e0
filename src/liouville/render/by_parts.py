"""The steps of an integration by parts: each is an algebraic function times powers of the integrand's logarithms."""

from __future__ import annotations

from itertools import starmap

from ..expr.layout import collect_like_terms, pull_out_common_factor
from ..expr.tree import Expr, add, as_product, calls_in, divide, multiply, multiply_powers, shortest, terms_of
from ..fields.decision import Branch
from ..integration.integral import AlgebraicPart, ByPartsStep
from .algebraic import in_integrand_functions, integrand_in_x, render_algebraic_part


def integrated_terms(branch: Branch) -> list[Expr]:
    """The elementary part of each step."""
    assert branch.log_polynomial
    return [
        branch.log_polynomial.term_expression(_render_coefficient(step, branch), step.powers)
        for step in branch.integral.steps
    ]


def collect_by_functions(total: Expr) -> Expr:
    """With each product of functions written once, where that is shorter: (x − 1)·exp(x)."""
    like: dict[Expr, list[Expr]] = {}
    for term in terms_of(collect_like_terms(total)):
        functions = multiply_powers(1, [(base, k) for base, k in as_product(term)[1] if calls_in(base)])
        like.setdefault(functions, []).append(term)
    return add(*starmap(_factor_out_function, like.items()))


def _factor_out_function(function: Expr, terms: list[Expr]) -> Expr:
    coefficients = [part for term in terms for part in terms_of(divide(term, function))]
    shapes = (
        [add(*coefficients), pull_out_common_factor(coefficients)] if function != 1 and len(coefficients) > 1 else []
    )
    return shortest(add(*terms), *(multiply(shape, function) for shape in shapes))


def remaining_integrands(branch: Branch) -> list[Expr]:
    """The integrands in x that the steps leave."""
    assert branch.log_polynomial
    steps = (step for step in branch.integral.steps if step.remainder)
    return [
        branch.log_polynomial.term_expression(integrand_in_x(step.remainder, branch), step.powers) for step in steps
    ]


def _as_rational_function(step: ByPartsStep) -> AlgebraicPart:
    """A rational function, with the constant in its polynomial."""
    first, base = step.algebraic[0] if step.algebraic else None, step.constant.tower.base()
    fractions = [piece for piece in (first.partial_fractions if first else ()) if piece.denominator().degree()]
    whole = base(step.value) - sum(fractions, base.zero)
    return AlgebraicPart(step.constant.tower.one, [*fractions, whole], first.integrand if first else None)


def _render_coefficient(step: ByPartsStep, branch: Branch) -> Expr:
    """By its parts, or as one fraction."""
    model, speller = branch.model, branch.model.renderer
    shapes = [add(*(render_algebraic_part(part, speller) for part in step.algebraic), speller(step.constant))]
    if step.constant and not model.functions_in(step.value):
        shapes.append(render_algebraic_part(_as_rational_function(step), speller))
    if len(step.algebraic) + bool(step.constant) > 1:
        shapes.insert(0, speller(step.value))
    return shortest(*(in_integrand_functions(shape, model) for shape in shapes))
