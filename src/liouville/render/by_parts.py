"""The steps of an integration by parts: each is an algebraic function times powers of the integrand's logarithms."""

from __future__ import annotations

from itertools import starmap

from ..expr.layout import collected, with_common_factor
from ..expr.tree import Expr, add, calls_in, divide, multiply, multiply_powers, parts, shortest, terms_of
from ..fields.decision import Branch
from ..integration.integral import Algebraic, Step
from .algebraic import algebraic, in_own_terms, integrand_in_x


def products(branch: Branch) -> list[Expr]:
    """The elementary part of each step."""
    assert branch.polynomial
    return [branch.polynomial.times(_coefficient(step, branch), step.powers) for step in branch.integral.steps]


def by_functions(total: Expr) -> Expr:
    """With each product of functions written once, where that is shorter: (x − 1)·exp(x)."""
    like: dict[Expr, list[Expr]] = {}
    for term in terms_of(collected(total)):
        functions = multiply_powers(1, [(base, k) for base, k in parts(term)[1] if calls_in(base)])
        like.setdefault(functions, []).append(term)
    return add(*starmap(_once, like.items()))


def _once(function: Expr, terms: list[Expr]) -> Expr:
    coefficients = [part for term in terms for part in terms_of(divide(term, function))]
    shapes = [add(*coefficients), with_common_factor(coefficients)] if function != 1 and len(coefficients) > 1 else []
    return shortest(add(*terms), *(multiply(shape, function) for shape in shapes))


def left_over(branch: Branch) -> list[Expr]:
    """The integrands in x that the steps leave."""
    assert branch.polynomial
    steps = (step for step in branch.integral.steps if step.left)
    return [branch.polynomial.times(integrand_in_x(step.left, branch), step.powers) for step in steps]


def _as_one_part(step: Step) -> Algebraic:
    """A rational function, with the constant in its polynomial."""
    first, base = step.algebraic[0] if step.algebraic else None, step.constant.tower.base()
    fractions = [piece for piece in (first.pieces if first else ()) if piece.denominator().degree()]
    whole = base(step.value) - sum(fractions, base.zero)
    return Algebraic(step.constant.tower.one, [*fractions, whole], first.integrand if first else None)


def _coefficient(step: Step, branch: Branch) -> Expr:
    """By its parts, or as one fraction."""
    model, speller = branch.model, branch.model.speller
    shapes = [add(*(algebraic(part, speller) for part in step.algebraic), speller(step.constant))]
    if step.constant and not model.functions_in(step.value):
        shapes.append(algebraic(_as_one_part(step), speller))
    if len(step.algebraic) + bool(step.constant) > 1:
        shapes.insert(0, speller(step.value))
    return shortest(*(in_own_terms(shape, model) for shape in shapes))
