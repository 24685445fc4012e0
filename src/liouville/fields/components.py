"""A tower with zero divisors as a product of fields, and a field's curve over its full constants."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from itertools import count
from random import Random
from typing import NamedTuple

from flint import acb

from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..algebra.factoring import factor
from ..algebra.linear import kronecker_substitution
from ..algebra.polynomials import linear_relations, product_of_powers
from ..algebra.tower import Tower
from ..curves.curve import Curve
from ..curves.integral_basis import general_curve
from ..expr.tree import CONSTANT_SYMBOLS, Expr, symbols
from ..numeric.balls import ball
from ..numeric.precision import precision
from ..parse.problem import Problem
from .model import Model

SAMPLE_POINTS = 60

# Pairs of expressions whose product is 0. Where the first of each is 0, the radicals are on one branch.
BranchTests = tuple[tuple[Expr, Expr], ...]


class Component(NamedTuple):
    """A model whose tower is a field, and the tests for it."""

    model: Model
    images: dict[str, Element]
    tests: BranchTests

    def is_reached(self) -> bool:
        """Whether the principal branches certainly lie in this component near a point that the assumptions allow."""
        return is_nonzero_somewhere(self.model.problem, [other for _, other in self.tests])


def is_nonzero_somewhere(problem: Problem, expressions: Sequence[Expr]) -> bool:
    """Whether all the expressions are certified to be nonzero at one point that the assumptions allow."""
    chance = Random(0)
    trees = [*expressions, *(source.tree for source in problem.assumptions)]
    names = sorted({name for tree in trees for name in symbols(tree)} - CONSTANT_SYMBOLS)
    without_samples = {name for name, fact in problem.facts if fact in ("nonreal", "substituted")}
    if without_samples.union(problem.where).intersection(names):
        return False
    for attempt in range(SAMPLE_POINTS):
        point = {name: acb(problem.random_value(name, chance)) for name in names}
        with precision():
            if problem.region and attempt % 4 > 1 and not problem.integers:
                point |= {name: problem.region.ball_at_sample(name) for name in problem.region.parameters}
            if not problem.assumptions_hold_at(point):
                continue
            if attempt % 2 and problem.variable in names and not problem.has_real_variable:
                point[problem.variable] += acb(0, chance.gauss(0, 2))
            if not any(ball(expression, point).contains(0) for expression in expressions):
                return True
    return False


def field_components(model: Model) -> Iterator[Component]:
    return _adjoin_each_factor(
        model.tower, _copy_over_tower(model, model.tower.base()), list(model.tower.function_names), {}, ()
    )


def _copy_over_tower(model: Model, tower: Tower) -> Model:
    """A copy of a model, to be built up again from a smaller tower."""
    twin = copy(model)
    twin.tower, twin.evaluated_sums = tower, []
    twin.renderer = replace(
        model.renderer, meanings=dict(model.renderer.meanings), user_polynomials=dict(model.renderer.user_polynomials)
    )
    return twin


def _adjoin_each_factor(
    old: Tower, model: Model, names: list[str], images: dict[str, Element], tests: BranchTests
) -> Iterator[Component]:
    """Adjoin the old tower's functions one by one, following each factor of each equation."""
    if not names:
        model.transport_values(old, images)
        yield Component(model, {name: model.tower(image) for name, image in images.items()}, tests)
        return
    (polynomial, scale), meaning = model.generator_equation(old, names[-1], images), model.renderer.meanings[names[-1]]
    factors = [part for part, _ in factor(polynomial)]
    spell = model.renderer.with_meaning(polynomial.tower.names[0], meaning)
    for part in factors:
        others = product_of_powers(((other, 1) for other in factors if other is not part), polynomial.tower)
        branch = _copy_over_tower(model, model.tower)
        root = branch.adjoin_function(part, meaning)
        test = ((spell(part), spell(others)),) if len(factors) > 1 else ()
        yield from _adjoin_each_factor(
            old, branch, names[:-1], images | {names[-1]: root * branch.tower(scale)}, tests + test
        )


def absolute_curve(model: Model) -> tuple[Model, Curve]:
    """The curve of a model that is a field.

    The functions without poles are the constants. If there are more than K, such as (x² + y²)/(xy) where its square
    is 2, K gains them, and they are written in x and y again in the answer.
    """
    curve = general_curve(FunctionField(model.tower))
    constants = [w for w, degree in zip(curve.basis, curve.order.degrees) if degree == 0]
    if len(constants) == 1:
        return model, curve
    for step in count(1):
        constant = sum((w * step**k for k, w in enumerate(constants)), model.tower.zero)
        powers = kronecker_substitution([constant**k for k in range(len(constants) + 1)], curve.field.base)
        if (polynomial := next(linear_relations(powers, len(powers)))).degree() == len(constants):
            break
    larger = _copy_over_tower(model, curve.field.base)
    root = larger.adjoin_constant(polynomial, model.renderer(constant))
    for component in _adjoin_each_factor(model.tower, larger, list(model.tower.function_names), {}, ()):
        tower = component.model.tower
        if constant.substitute(component.images, tower) == tower(root):
            return component.model, general_curve(FunctionField(tower))
    raise AssertionError("a constant takes each of its values on some component")
