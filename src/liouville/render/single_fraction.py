"""What was found in a new variable, on an integral basis or by characters, as one fraction in the user's radicals.

It is for models without a substitution.
"""

from __future__ import annotations

from math import prod

from ..algebra.element import Element
from ..algebra.polynomials import total
from ..errors import InputError, Unsettled
from ..expr.functions import LOGARITHMIC
from ..expr.tree import Call, Expr, Sum, add, call, multiply_powers, parts, shortest, size, terms_of
from ..fields.candidate_logarithms import shown
from ..fields.change_of_variable import nested
from ..fields.model import MAIN, Model
from ..integration.integral import Algebraic
from ..parse.problem import Problem

MIN_SIZE = 15
MAX_SIZE, MAX_SHEETS = 1000, 12  # beyond these, rationalising is slow and shortens nothing


def one_fraction(terms: list[Expr], values: list[Algebraic], model: Model) -> list[Expr]:
    """The algebraic parts as one term, or none if there is no reason to think that that is shorter."""
    problem, is_scattered = model.problem, len(terms) > 1
    if terms and (_is_foreign(model) or (is_scattered and shown(problem).denominators)):
        return [_respelled(add(*terms), problem)]
    if is_scattered and len({str(part.value.den) for part in values}) == 1 and not values[0].value.den.is_one():
        return [shortest(add(*terms), model.speller(total([model.tower(part.value) for part in values])))]
    return []


def own_arguments(logarithms: list[Expr], model: Model) -> list[Expr]:
    """The same sums of logarithms, with each argument as one fraction."""

    def in_factor(base: Expr) -> Expr:
        if type(base) is Call and base.name in LOGARITHMIC and model.speller.moves(base):
            return call(base.name, _respelled(base.arguments[0], model.problem))
        return base

    def in_sum(whole: Expr) -> Expr:
        terms = map(parts, terms_of(whole))
        return add(*(multiply_powers(c, [(in_factor(base), k) for base, k in factors]) for c, factors in terms))

    return [*map(in_sum, logarithms)] if logarithms and _is_foreign(model) else logarithms


def _is_foreign(model: Model) -> bool:
    """Whether the model's elements are written in a sum that the user did not choose, or on an integral basis."""
    variable = model.speller.meanings[MAIN]
    return type(variable) is Sum or len(parts(variable)[1]) > 1 or bool(nested(model.tower))


def _respelled(tree: Expr, problem: Problem) -> Expr:
    """An algebraic function over the integrand's denominators and its own radicands, if that is shorter."""
    if not MIN_SIZE < size(tree) <= MAX_SIZE:
        return tree
    sums = shown(problem).denominators
    try:
        model = Model(problem.of(Sum((*sums, tree))))
        tower = model.tower
        if prod(tower.generators[name].degree for name in tower.functions) > MAX_SHEETS:
            return tree
        value, below = model.unwritten(tree), list[Element]()
        divisors = [model.evaluate(own, problem.integrand) for own in sums]
    except (ZeroDivisionError, InputError, Unsettled):
        return tree
    model.learn()
    for divisor in *divisors, *(tower.root(name) ** tower.generators[name].degree for name in nested(tower)):
        while divisor and (value * divisor).denominator().degree() < value.denominator().degree():
            value *= divisor
            below.append(divisor)
    return shortest(tree, model.speller(value, *below))
