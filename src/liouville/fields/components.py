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
from ..algebra.linear import flatten
from ..algebra.polynomials import product, relations
from ..algebra.tower import Tower
from ..curves.curve import Curve
from ..curves.integral_basis import general_curve
from ..expr.tree import TRANSCENDENTAL, Expr, symbols
from ..numeric.balls import ball
from ..numeric.precision import precision
from ..parse.problem import Problem
from .model import Model

SAMPLE_POINTS = 60

# Pairs of expressions whose product is 0. Where the first of each is 0, the radicals are on one branch.
Tests = tuple[tuple[Expr, Expr], ...]


class Component(NamedTuple):
    """A model whose tower is a field, and the tests for it."""

    model: Model
    images: dict[str, Element]
    tests: Tests

    def is_reached(self) -> bool:
        """Whether the principal branches certainly lie in this component near a point that the assumptions allow."""
        return is_nonzero_somewhere(self.model.problem, [other for _, other in self.tests])


def is_nonzero_somewhere(problem: Problem, expressions: Sequence[Expr]) -> bool:
    """Whether all the expressions are certified to be nonzero at one point that the assumptions allow."""
    chance = Random(0)
    trees = [*expressions, *(source.tree for source in problem.assumptions)]
    names = sorted({name for tree in trees for name in symbols(tree)} - TRANSCENDENTAL)
    without_samples = {name for name, fact in problem.facts if fact in ("nonreal", "substituted")}
    if without_samples.union(problem.where).intersection(names):
        return False
    for attempt in range(SAMPLE_POINTS):
        point = {name: acb(problem.draw(name, chance)) for name in names}
        with precision():
            if problem.region and attempt % 4 > 1 and not problem.integers:
                point |= {name: problem.region.at(name) for name in problem.region.names}
            if not problem.allows(point):
                continue
            if attempt % 2 and problem.variable in names and not problem.is_real:
                point[problem.variable] += acb(0, chance.gauss(0, 2))
            if not any(ball(expression, point).contains(0) for expression in expressions):
                return True
    return False


def components(model: Model) -> Iterator[Component]:
    return _split(model.tower, _over(model, model.tower.base()), list(model.tower.functions), {}, ())


def _over(model: Model, tower: Tower) -> Model:
    """A copy of a model, to be built up again from a smaller tower."""
    twin = copy(model)
    twin.tower, twin.written = tower, []
    twin.speller = replace(model.speller, meanings=dict(model.speller.meanings), known=dict(model.speller.known))
    return twin


def _split(old: Tower, model: Model, names: list[str], images: dict[str, Element], tests: Tests) -> Iterator[Component]:
    """Adjoin the old tower's functions one by one, following each factor of each equation."""
    if not names:
        model.transport(old, images)
        yield Component(model, {name: model.tower(image) for name, image in images.items()}, tests)
        return
    (polynomial, scale), meaning = model.equation(old, names[-1], images), model.speller.meanings[names[-1]]
    factors = [part for part, _ in factor(polynomial)]
    spell = model.speller.meaning(polynomial.tower.names[0], meaning)
    for part in factors:
        others = product(((other, 1) for other in factors if other is not part), polynomial.tower)
        branch = _over(model, model.tower)
        root = branch.function(part, meaning)
        test = ((spell(part), spell(others)),) if len(factors) > 1 else ()
        yield from _split(old, branch, names[:-1], images | {names[-1]: root * branch.tower(scale)}, tests + test)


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
        powers = flatten([constant**k for k in range(len(constants) + 1)], curve.field.base)
        if (polynomial := next(relations(powers, len(powers)))).degree() == len(constants):
            break
    larger = _over(model, curve.field.base)
    root = larger.constant(polynomial, model.speller(constant))
    for component in _split(model.tower, larger, list(model.tower.functions), {}, ()):
        tower = component.model.tower
        if constant.substitute(component.images, tower) == tower(root):
            return component.model, general_curve(FunctionField(tower))
    raise AssertionError("a constant takes each of its values on some component")
