"""What an integrand shows of its integral: the denominators that have a radical in them, or are not multiplied out.

Such a sum D suggests log D, and a denominator D for the algebraic part. If D is a² − c·b², it also suggests
atanh(√c·b/a). The square root y of p·a² + q·b² suggests atanh(√p·a/y), which may be an asin.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..algebra.factoring import root_of_square_part
from ..algebra.polynomials import product_of_powers
from ..expr.tree import HALF, Expr, Product, Sum, add, as_product, divide, mentions, multiply, power, powers_in
from ..integration.integral import Logarithm, Radical
from ..parse.problem import Problem
from .model import Model


class LogarithmHints(NamedTuple):
    """Outer ones come first."""

    denominators: list[Sum]
    radicands: list[Expr]


class ScaledSquare(NamedTuple):
    """constant·root²."""

    constant: Element
    root: Element


def logarithm_hints(problem: Problem) -> LogarithmHints:
    moving, found = (problem.variable, *problem.where), LogarithmHints([], [])

    def visit(node: Expr, is_below: bool) -> bool:
        """Whether it has a function of the variable under a radical, or in a sum that is a factor."""
        shows = type(node) is str and node in problem.where
        if type(node) is Product:
            for base, k in node.factors:
                is_whole = type(k) is int
                inner = visit(base, is_whole and is_below != (k < 0))
                if inner and k.denominator == 2 and base not in found.radicands and has_written_square(base):
                    found.radicands.insert(0, base)
                shows = shows or inner or ((not is_whole or type(base) is Sum) and mentions(base, moving))
        elif type(node) is Sum:
            place = len(found.denominators)
            shows = True in [visit(term, False) for term in node.terms]
            if shows and is_below and node not in found.denominators:
                found.denominators.insert(place, node)
        return shows

    visit(problem.integrand.tree, False)
    return found


def has_written_square(tree: Expr) -> bool:
    """A quick test: whether a power in it has an even numerator, and has a radical or a sum for its base."""
    return any(k.numerator % 2 == 0 and (type(k) is not int or type(base) is Sum) for base, k in powers_in(tree))


def candidate_logarithms(model: Model, field: FunctionField, found: LogarithmHints) -> Iterator[Logarithm]:
    """The logarithms whose derivatives have these denominators."""
    one = field.tower.one

    def conjugate_logarithm(a: Element, b: Element, square: Element) -> Logarithm:
        return Logarithm(field, one, {0: a, 1: b}, one, Radical(2, square, 1), is_guessed=True)

    for radicand in found.radicands:
        for p, a in _as_sum_of_two_squares(model, radicand):
            if not model.is_constant(a):
                yield conjugate_logarithm(model.evaluate_unrecorded(power(radicand, HALF)), a, p)
    for total in found.denominators:
        value = model.evaluate_unrecorded(total)
        if squares := _as_sum_of_two_squares(model, total) or _completed_squares(model, value):
            (p, a), (q, b) = squares
            yield conjugate_logarithm(a, b, -q / p)
        yield Logarithm(field, one, {0: value}, one, is_guessed=True)


def _as_sum_of_two_squares(model: Model, whole: Expr) -> list[ScaledSquare]:
    """Two whose sum is the tree, if it is a multiple of a sum in which one term is such, and so are the others."""
    total = next((base for base, k in as_product(whole)[1] if type(base) is Sum and k == 1), None)
    terms = [multiply(divide(whole, total), term) for term in total.terms] if total else []
    for k, term in enumerate(terms):
        if (first := _term_as_square(model, term)) and (
            second := _term_as_square(model, add(*terms[:k], *terms[k + 1 :]))
        ):
            return [first, second]
    return []


def _completed_squares(model: Model, value: Element) -> list[ScaledSquare]:
    """For u + v + w, with one product of radicals in each: (2u + v)² and 4uw − v², if that is a square. v may be 0."""
    tower = value.tower
    terms = [
        c * product_of_powers(((tower[name], k) for name, k in own.items()), tower) for own, c in value.monomials()
    ]
    options = [(terms[0], tower.zero, terms[1])] if len(terms) == 2 else permutations(terms) if len(terms) == 3 else ()
    found = (
        [ScaledSquare(tower.one, 2 * u + v), rest]
        for u, v, w in options
        if (rest := _element_as_square(model, 4 * u * w - v * v))
    )
    return min(found, key=lambda pair: len(str(pair[0].root / pair[1].root)), default=[])


def _term_as_square(model: Model, term: Expr) -> ScaledSquare | None:
    """With a root that is a product of the term's own factors and of radicals."""
    # Tidying may have made a root that the model lacks, such as the √2 of √6/2.
    has_new_root = any(type(k) is not int and base not in model.roots for base, k in powers_in(term))
    if has_new_root or not (value := model.evaluate_unrecorded(term)):
        return None
    written = _written_square_root(model, term)
    rest = _element_as_square(model, value / written**2)
    return rest and ScaledSquare(rest.constant, written * rest.root)


def _written_square_root(model: Model, term: Expr) -> Element:
    """The root of the whole squares among a term's powers."""
    root = model.tower.one
    for base, k in as_product(term)[1]:
        root *= (
            _written_square_root(model, base)
            if k == 1 and type(base) is Product
            else model.evaluate_unrecorded(base) ** int(k / 2)
        )
    return root


def _element_as_square(model: Model, value: Element, depth: int = 0) -> ScaledSquare | None:
    """With a root that is a rational function times powers of the radicals, from the one at this depth inwards."""
    tower = value.tower
    if not value:
        return None
    if depth == len(tower.function_names):
        root = root_of_square_part(value)
        return ScaledSquare(constant, root) if model.is_constant(constant := value / root**2) else None
    name = tower.function_names[depth]
    n, radical, powers = tower.generators[name].degree, tower.root(name), value.coefficients_in(name).keys()
    for half in (radical**k for k in range(n) if powers == {2 * k % n}):
        if rest := _element_as_square(model, value / half**2, depth + 1):
            return ScaledSquare(rest.constant, half * rest.root)
    return None
