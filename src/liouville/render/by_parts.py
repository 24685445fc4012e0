"""Render the steps of an integration by parts: algebraic functions times powers of the integrand's logarithms."""

from __future__ import annotations

from itertools import starmap

from ..expr.layout import collect_like_terms, pull_out_common_factor
from ..expr.tree import Expr, add, as_product, calls_in, divide, multiply, multiply_powers, shortest, terms_of
from ..fields.decision import Branch
from ..integration.integral import AlgebraicPart, ByPartsStep
from .algebraic import in_integrand_functions, integrand_in_x, render_algebraic_part


def integrated_terms(branch: Branch) -> list[Expr]:
    """Return the integrated term of each step by parts: its algebraic coefficient times its powers of logarithms."""
    assert branch.log_polynomial
    return [
        branch.log_polynomial.term_expression(_render_coefficient(step, branch), step.powers)
        for step in branch.integral.steps
    ]


def collect_by_functions(total: Expr) -> Expr:
    """Collect the terms with the same product of functions, where that is shorter: x·eˣ − eˣ -> (x − 1)·eˣ."""
    terms_by_function: dict[Expr, list[Expr]] = {}
    for term in terms_of(collect_like_terms(total)):
        functions = multiply_powers(1, [(base, k) for base, k in as_product(term)[1] if calls_in(base)])
        terms_by_function.setdefault(functions, []).append(term)
    return add(*starmap(_factor_out_function, terms_by_function.items()))


def _factor_out_function(function: Expr, terms: list[Expr]) -> Expr:
    """Return the sum of terms that share the factor `function`, with it taken out if that is shorter."""
    coefficients = [coefficient for term in terms for coefficient in terms_of(divide(term, function))]
    if function == 1 or len(coefficients) == 1:
        return add(*terms)
    cofactors = add(*coefficients), pull_out_common_factor(coefficients)
    return shortest(add(*terms), *(multiply(cofactor, function) for cofactor in cofactors))


def remaining_integrands(branch: Branch) -> list[Expr]:
    """Return the integrands in x that integration by parts leaves, each with its powers of logarithms."""
    assert branch.log_polynomial
    steps = (step for step in branch.integral.steps if step.remainder)
    return [
        branch.log_polynomial.term_expression(integrand_in_x(step.remainder, branch), step.powers) for step in steps
    ]


def _as_rational_function(step: ByPartsStep) -> AlgebraicPart:
    """Split a step's rational coefficient into partial fractions and a polynomial that includes `step.constant`."""
    first = step.algebraic[0] if step.algebraic else None
    base = step.constant.tower.base()
    fractions = [term for term in first.partial_fractions if term.denominator().degree()] if first else []
    polynomial = base(step.value) - sum(fractions, base.zero)
    return AlgebraicPart(step.constant.tower.one, [*fractions, polynomial], first.integrand if first else None)


def _render_coefficient(step: ByPartsStep, branch: Branch) -> Expr:
    """Render the algebraic coefficient of a step by parts, term by term or as one fraction, whichever is shorter."""
    model, renderer = branch.model, branch.model.renderer
    candidates = [add(*(render_algebraic_part(part, renderer) for part in step.algebraic), renderer(step.constant))]
    if step.constant and not model.functions_in(step.value):
        candidates.append(render_algebraic_part(_as_rational_function(step), renderer))
    if len(step.algebraic) + bool(step.constant) > 1:
        candidates.insert(0, renderer(step.value))
    return shortest(*(in_integrand_functions(candidate, model) for candidate in candidates))
