"""Logarithms guessed from how an integrand is written: from denominators that have a radical or are not multiplied out.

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
    """The denominators, and the radicands of square roots, that suggest logarithms. Outer ones come first."""

    denominators: list[Sum]
    radicands: list[Expr]


class ScaledSquare(NamedTuple):
    """constant·root²."""

    constant: Element
    root: Element


def logarithm_hints(problem: Problem) -> LogarithmHints:
    """Collect the integrand's denominators that are sums with a radical or an unexpanded sum in x: x + √x, not x² + 1.

    Also collect the like radicands of square roots, if they have a written square, as (x + 1)² + x⁴ has.
    """
    varying_symbols = (problem.variable, *problem.where)
    hints = LogarithmHints([], [])

    def visit(node: Expr, in_denominator: bool) -> bool:
        """Collect a node's hints. Return whether x stands in it under a radical, or in a sum that is a factor."""
        has_hint = type(node) is str and node in problem.where
        if type(node) is Product:
            for base, k in node.factors:
                is_integer = type(k) is int
                base_has_hint = visit(base, is_integer and in_denominator != (k < 0))
                if base_has_hint and k.denominator == 2 and base not in hints.radicands and has_written_square(base):
                    hints.radicands.insert(0, base)
                is_root_or_sum = not is_integer or type(base) is Sum
                has_hint = has_hint or base_has_hint or (is_root_or_sum and mentions(base, varying_symbols))
        elif type(node) is Sum:
            place = len(hints.denominators)
            term_has_hint = [visit(term, False) for term in node.terms]  # every term has to be visited
            has_hint = any(term_has_hint)
            if has_hint and in_denominator and node not in hints.denominators:
                hints.denominators.insert(place, node)
        return has_hint

    visit(problem.integrand.tree, False)
    return hints


def has_written_square(expression: Expr) -> bool:
    """Whether a power in the expression has an even numerator, and is a root or has a sum for its base. It is quick."""
    return any(k.numerator % 2 == 0 and (type(k) is not int or type(base) is Sum) for base, k in powers_in(expression))


def candidate_logarithms(model: Model, field: FunctionField, hints: LogarithmHints) -> Iterator[Logarithm]:
    """Yield the logarithms that the hints suggest: log D for a denominator, and an atanh for a sum of two squares."""
    one = field.tower.one

    def conjugate_logarithm(a: Element, b: Element, square: Element) -> Logarithm:
        """Return the sum of γ·log(a + γ·b) over both roots of γ² = `square`."""
        return Logarithm(field, one, {0: a, 1: b}, one, Radical(2, square, 1), is_guessed=True)

    for radicand in hints.radicands:
        for p, a in _as_sum_of_two_squares(model, radicand):
            if not model.is_constant(a):
                yield conjugate_logarithm(model.evaluate_unrecorded(power(radicand, HALF)), a, p)
    for total in hints.denominators:
        value = model.evaluate_unrecorded(total)
        if squares := _as_sum_of_two_squares(model, total) or _completed_squares(model, value):
            (p, a), (q, b) = squares
            yield conjugate_logarithm(a, b, -q / p)
        yield Logarithm(field, one, {0: value}, one, is_guessed=True)


def _as_sum_of_two_squares(model: Model, expression: Expr) -> list[ScaledSquare]:
    """Return two scaled squares that add up to the expression, or [] if none are seen.

    The expression has to be a multiple of a sum in which one term gives the first, and all the others the second.
    """
    total = next((base for base, k in as_product(expression)[1] if type(base) is Sum and k == 1), None)
    terms = [multiply(divide(expression, total), term) for term in total.terms] if total else []
    for k, term in enumerate(terms):
        if first := _term_as_square(model, term):
            other_terms = add(*terms[:k], *terms[k + 1 :])
            if second := _term_as_square(model, other_terms):
                return [first, second]
    return []


def _completed_squares(model: Model, value: Element) -> list[ScaledSquare]:
    """Complete the square in u + v + w, where each term has one product of radicals and v may be 0.

    Return (2u + v)² and 4uw − v², whose sum is 4u·value; or [] unless the second is a scaled square in some order.
    """
    tower = value.tower
    terms = [
        c * product_of_powers(((tower[name], k) for name, k in powers.items()), tower)
        for powers, c in value.monomials()
    ]
    if len(terms) not in (2, 3):
        return []
    orders = [(terms[0], tower.zero, terms[1])] if len(terms) == 2 else permutations(terms)
    pairs = (
        [ScaledSquare(tower.one, 2 * u + v), second]
        for u, v, w in orders
        if (second := _element_as_square(model, 4 * u * w - v * v))
    )
    return min(pairs, key=lambda pair: len(str(pair[0].root / pair[1].root)), default=[])


def _term_as_square(model: Model, term: Expr) -> ScaledSquare | None:
    """Return a nonzero term as constant·root², with a root made of the term's own factors and of radicals; or None."""
    # Normalising may have made a root that the model lacks, such as the √2 of √6/2.
    has_new_root = any(type(k) is not int and base not in model.roots for base, k in powers_in(term))
    if has_new_root or not (value := model.evaluate_unrecorded(term)):
        return None
    written_root = _written_square_root(model, term)
    cofactor = _element_as_square(model, value / written_root**2)
    return ScaledSquare(cofactor.constant, written_root * cofactor.root) if cofactor else None


def _written_square_root(model: Model, term: Expr) -> Element:
    """Return the square root of the even powers that are written in a term: x·(x + 1)² for x³·(x + 1)⁴."""
    root = model.tower.one
    for base, k in as_product(term)[1]:
        if k == 1 and type(base) is Product:
            root *= _written_square_root(model, base)
        else:
            root *= model.evaluate_unrecorded(base) ** int(k / 2)
    return root


def _element_as_square(model: Model, value: Element, depth: int = 0) -> ScaledSquare | None:
    """Return a nonzero element as constant·root², or None.

    The root is a rational function times powers of the tower's radicals, from the one at index `depth` inwards.
    """
    tower = value.tower
    if not value:
        return None
    if depth == len(tower.function_names):
        root = root_of_square_part(value)
        constant = value / root**2
        return ScaledSquare(constant, root) if model.is_constant(constant) else None
    name = tower.function_names[depth]
    n, radical = tower.generators[name].degree, tower.root(name)
    powers = value.coefficients_in(name).keys()
    for radical_power in (radical**k for k in range(n) if powers == {2 * k % n}):
        if cofactor := _element_as_square(model, value / radical_power**2, depth + 1):
            return ScaledSquare(cofactor.constant, radical_power * cofactor.root)
    return None
