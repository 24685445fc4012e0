"""What was found in a new variable, on an integral basis or by characters, as one fraction in the user's radicals."""

from __future__ import annotations

from dataclasses import replace
from math import prod

from ..algebra.element import Element
from ..errors import InputError, Unsettled
from ..reading.problem import Problem
from ..syntax.tree import (
    LOGARITHMIC,
    Call,
    Expr,
    Sum,
    add,
    call,
    multiply,
    parts,
    power,
    shortest,
    size,
    terms_of,
    walk,
)
from .change_of_variable import nested
from .model import MAIN, Model
from .shown import denominators

MAX_SHEETS, MAX_SIZE = 8, 400  # beyond these, rationalising is slow and shortens nothing


def is_foreign(model: Model) -> bool:
    """Whether the model's elements are written in a sum that the user did not choose, or on an integral basis."""
    variable = model.speller.meanings[MAIN]
    is_sum = type(variable) is Sum or len(parts(variable)[1]) > 1
    return not model.substitution and (is_sum or bool(nested(model.tower)))


def in_own_radicals(tree: Expr, problem: Problem) -> Expr:
    """An algebraic function over the integrand's denominators and its own radicands, if that is shorter."""
    if size(tree) > MAX_SIZE:
        return tree
    sums = denominators(problem)
    try:
        model = Model(replace(problem, integrand=problem.integrand.changed(Sum((*sums, tree)))), lambda *_: False)
        tower = model.tower
        if prod(tower.generators[name].degree for name in tower.functions) > MAX_SHEETS:
            return tree
        value, below = model.unwritten(tree), list[Element]()
        shown = [model.evaluate(total, problem.integrand) for total in sums]
    except (ZeroDivisionError, InputError, Unsettled):
        return tree
    model.learn()
    for divisor in *shown, *(tower.root(name) ** tower.generators[name].degree for name in nested(tower)):
        while divisor and (value * divisor).denominator().degree() < value.denominator().degree():
            value *= divisor
            below.append(divisor)
    return shortest(tree, model.speller(value, *below))


def with_own_arguments(logarithms: Expr, problem: Problem) -> Expr:
    """The same for the argument of each logarithm in a sum."""

    def in_factor(base: Expr) -> Expr:
        if type(base) is Call and base.name in LOGARITHMIC and problem.variable in walk(base):
            return call(base.name, in_own_radicals(base.arguments[0], problem))
        return base

    terms = map(parts, terms_of(logarithms))
    return add(*(multiply(c, *(power(in_factor(base), k) for base, k in factors)) for c, factors in terms))
