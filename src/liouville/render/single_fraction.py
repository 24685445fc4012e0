"""Rewrite an algebraic function as one fraction in the user's radicals, for models without a substitution.

This shortens what was found in a new variable, on an integral basis, or one character at a time.
"""

from __future__ import annotations

from math import prod

from ..algebra.element import Element
from ..algebra.polynomials import sum_fractions
from ..errors import InputError, Undecided
from ..expr.functions import LOGARITHMIC
from ..expr.tree import Call, Expr, Sum, add, as_product, call, multiply_powers, shortest, size, terms_of
from ..fields.candidate_logarithms import logarithm_hints
from ..fields.change_of_variable import nested_generators
from ..fields.model import MAIN_VARIABLE, Model
from ..integration.integral import AlgebraicPart
from ..parse.problem import Problem

MIN_SIZE = 15  # an expression no larger than this is left as it is
MAX_SIZE, MAX_FIELD_DEGREE = 1000, 12  # beyond these, rationalising is slow and shortens nothing


def as_single_fraction(terms: list[Expr], parts: list[AlgebraicPart], model: Model) -> list[Expr]:
    """Return a list of one item: the sum of the `terms`, which are the rendered `parts`, as one fraction if shorter.

    The list is empty unless the generators were changed, or several terms share a denominator or have one that the
    integrand suggests.
    """
    problem = model.problem
    is_scattered = len(terms) > 1
    if terms and (_has_changed_generators(model) or (is_scattered and logarithm_hints(problem).denominators)):
        return [_in_integrand_radicals(add(*terms), problem)]
    if is_scattered and len({str(part.value.den) for part in parts}) == 1 and not parts[0].value.den.is_one():
        return [shortest(add(*terms), model.renderer(sum_fractions([model.tower(part.value) for part in parts])))]
    return []


def shorten_log_arguments(logarithms: list[Expr], model: Model) -> list[Expr]:
    """Return the sums of logarithms with each argument as one fraction in the user's radicals, if that is shorter."""

    def shorten_factor(base: Expr) -> Expr:
        """Shorten the argument of a logarithmic function of x, and return any other factor as it is."""
        if type(base) is Call and base.name in LOGARITHMIC and model.renderer.depends_on_x(base):
            return call(base.name, _in_integrand_radicals(base.arguments[0], model.problem))
        return base

    def shorten_sum(total: Expr) -> Expr:
        """Shorten the argument of each logarithm that is a factor of a term of the sum."""
        terms = map(as_product, terms_of(total))
        return add(*(multiply_powers(c, [(shorten_factor(base), k) for base, k in factors]) for c, factors in terms))

    return [*map(shorten_sum, logarithms)] if logarithms and _has_changed_generators(model) else logarithms


def in_user_radicals(expression: Expr, model: Model) -> Expr:
    """Return an expression as one fraction in the user's radicals, if the model has others and that is shorter."""
    is_changed = model.has_new_variable and not model.substitution and _has_changed_generators(model)
    return _in_integrand_radicals(expression, model.problem) if is_changed else expression


def _has_changed_generators(model: Model) -> bool:
    """Whether the model's variable stands for a sum or a product of several factors, or it has nested radicals."""
    variable = model.renderer.meanings[MAIN_VARIABLE]
    return type(variable) is Sum or len(as_product(variable)[1]) > 1 or bool(nested_generators(model.tower))


def _in_integrand_radicals(expression: Expr, problem: Problem) -> Expr:
    """Rewrite a mid-sized expression as one fraction over the integrand's denominators and radicands, if shorter."""
    if not MIN_SIZE < size(expression) <= MAX_SIZE:
        return expression
    denominators = logarithm_hints(problem).denominators
    try:
        model = Model(problem.with_integrand(Sum((*denominators, expression))))
        tower = model.tower
        if prod(tower.generators[name].degree for name in tower.function_names) > MAX_FIELD_DEGREE:
            return expression
        value = model.evaluate_unrecorded(expression)
        divisors = [model.evaluate(denominator, problem.integrand) for denominator in denominators]
    except (ZeroDivisionError, InputError, Undecided):
        return expression
    model.register_user_polynomials()
    cleared: list[Element] = []
    for divisor in *divisors, *(tower.root(name) ** tower.generators[name].degree for name in nested_generators(tower)):
        while divisor and (value * divisor).denominator().degree() < value.denominator().degree():
            value *= divisor
            cleared.append(divisor)
    return shortest(expression, model.renderer(value, *cleared))
