"""What was found in a new variable, on an integral basis or by characters, as one fraction in the user's radicals.

It is for models without a substitution.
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

MIN_SIZE = 15
MAX_SIZE, MAX_FIELD_DEGREE = 1000, 12  # beyond these, rationalising is slow and shortens nothing


def as_single_fraction(terms: list[Expr], values: list[AlgebraicPart], model: Model) -> list[Expr]:
    """The algebraic parts as one term, or none if there is no reason to think that that is shorter."""
    problem, is_scattered = model.problem, len(terms) > 1
    if terms and (_has_changed_generators(model) or (is_scattered and logarithm_hints(problem).denominators)):
        return [_in_integrand_radicals(add(*terms), problem)]
    if is_scattered and len({str(part.value.den) for part in values}) == 1 and not values[0].value.den.is_one():
        return [shortest(add(*terms), model.renderer(sum_fractions([model.tower(part.value) for part in values])))]
    return []


def shorten_log_arguments(logarithms: list[Expr], model: Model) -> list[Expr]:
    """The same sums of logarithms, with each argument as one fraction."""

    def shorten_factor(base: Expr) -> Expr:
        if type(base) is Call and base.name in LOGARITHMIC and model.renderer.depends_on_x(base):
            return call(base.name, _in_integrand_radicals(base.arguments[0], model.problem))
        return base

    def shorten_sum(whole: Expr) -> Expr:
        terms = map(as_product, terms_of(whole))
        return add(*(multiply_powers(c, [(shorten_factor(base), k) for base, k in factors]) for c, factors in terms))

    return [*map(shorten_sum, logarithms)] if logarithms and _has_changed_generators(model) else logarithms


def _has_changed_generators(model: Model) -> bool:
    """Whether the model's elements are written in a sum that the user did not choose, or on an integral basis."""
    variable = model.renderer.meanings[MAIN_VARIABLE]
    return type(variable) is Sum or len(as_product(variable)[1]) > 1 or bool(nested_generators(model.tower))


def _in_integrand_radicals(tree: Expr, problem: Problem) -> Expr:
    """An algebraic function over the integrand's denominators and its own radicands, if that is shorter."""
    if not MIN_SIZE < size(tree) <= MAX_SIZE:
        return tree
    sums = logarithm_hints(problem).denominators
    try:
        model = Model(problem.with_integrand(Sum((*sums, tree))))
        tower = model.tower
        if prod(tower.generators[name].degree for name in tower.function_names) > MAX_FIELD_DEGREE:
            return tree
        value, below = model.evaluate_unrecorded(tree), list[Element]()
        divisors = [model.evaluate(own, problem.integrand) for own in sums]
    except (ZeroDivisionError, InputError, Undecided):
        return tree
    model.register_user_polynomials()
    for divisor in *divisors, *(tower.root(name) ** tower.generators[name].degree for name in nested_generators(tower)):
        while divisor and (value * divisor).denominator().degree() < value.denominator().degree():
            value *= divisor
            below.append(divisor)
    return shortest(tree, model.renderer(value, *below))
