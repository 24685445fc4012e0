"""Logarithms with no sum over roots: split into irreducible factors, collected, and merged again if that is shorter."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import reduce
from operator import mul

from flint import fmpq

from ...algebra.element import Element, Poly
from ...algebra.factoring import FactorsByText
from ...algebra.tower import Tower
from ...expr.layout import odd_function_call
from ...expr.tree import (
    Expr,
    add,
    as_product,
    build_product,
    call,
    divide,
    has_minus_sign,
    multiply,
    shortest,
    size,
    terms_of,
)
from ...fields.change_of_variable import rational_radicand
from ...fields.renderer import Renderer
from .inverse_functions import inside_unit_interval, log_with_real_sign

LONG_COEFFICIENT = 8  # logarithms that share a coefficient of a greater size are merged into one


@dataclass(eq=False, repr=False)
class _TowerLogarithms:
    """The logarithms in one tower. `coefficients` has (p, c) for each c·log(p), by the text of the irreducible p."""

    tower: Tower
    renderer: Renderer
    coefficients: dict[str, tuple[Poly, Element]] = field(default_factory=dict)


@dataclass(eq=False, repr=False)
class LogarithmSum:
    """A sum of logarithms whose coefficients and arguments lie in towers, with no sum over roots."""

    by_tower: list[_TowerLogarithms] = field(default_factory=list)

    def add(self, coefficient: Element, argument: Element, renderer: Renderer) -> None:
        """Add coefficient·log(argument), without the argument's constant factors."""
        if not coefficient:
            return
        tower = argument.tower
        for key, (poly, exponent) in renderer.factor_quotient(argument)[1].items():
            if key in tower.function_names and key in tower.generators and (radicand := rational_radicand(tower, key)):
                self.add(coefficient * exponent / tower.generators[key].degree, radicand, renderer)
            elif any(poly.degrees()[: tower.main_index + 1]):
                c = coefficient * exponent
                # What is free of a tower's later constants is filed with the first tower, so that it can merge.
                logs = next((logs for logs in self.by_tower if _fits_in_tower(logs, renderer, poly, c)), None)
                if logs is None:
                    logs = _TowerLogarithms(tower, renderer)
                    self.by_tower.append(logs)
                elif logs.tower is not tower:
                    poly, c = logs.tower.project(poly), logs.tower(c)
                    key = str(poly)
                if key in logs.coefficients:
                    c += logs.coefficients[key][1]
                logs.coefficients[key] = (poly, c)

    def render_terms(self) -> list[Expr]:
        """Render the sum as a list of terms, with the shortest logarithms first."""
        terms = [term for logs in self.by_tower for group in _render_by_coefficient(logs) for term in terms_of(group)]
        terms = [term for term in terms if term != 0]  # a coefficient in related constants may render as 0
        return sorted(terms, key=lambda group: (size(as_product(group)[1][-1][0]), has_minus_sign(group)))


def _fits_in_tower(logs: _TowerLogarithms, renderer: Renderer, poly: Poly, coefficient: Element) -> bool:
    """Whether coefficient·log(poly) uses only variables that the tower of `logs` has, with the same meanings."""
    home, tower = logs.tower, coefficient.tower
    if home is tower and logs.renderer is renderer:
        return True
    degrees = zip(tower.names, poly.degrees(), coefficient.num.degrees(), coefficient.den.degrees())
    used = [name for name, *powers in degrees if any(powers)]
    return all(name in home.names and logs.renderer.meanings.get(name) == renderer.meanings[name] for name in used)


def _render_by_coefficient(logs: _TowerLogarithms) -> list[Expr]:
    """Render a tower's logarithms, as one expression for each group whose coefficients are equal up to sign.

    That is a sum of separate logarithms; or one logarithm if the coefficient is long, or an atanh if that is shorter.
    """
    groups: list[tuple[Element, FactorsByText, FactorsByText]] = []
    for key, (poly, coefficient) in logs.coefficients.items():
        for shared, same, opposite in groups:
            if coefficient == shared or coefficient == -shared:
                side = same if coefficient == shared else opposite
                side[key] = (poly, 1)
                break
        else:
            if coefficient:
                groups.append((coefficient, {key: (poly, 1)}, {}))
    return [_render_log_of_quotient(logs.renderer, *group) for group in groups]


def _render_log_of_quotient(renderer: Renderer, c: Element, above: FactorsByText, below: FactorsByText) -> Expr:
    """Render c·log(Π above/Π below): as separate logarithms, as one if c is long, or as an atanh if that is shorter."""
    coefficient = renderer(c)
    sides = [
        [pair for pair in as_product(renderer.assemble_product(fmpq(1), side))[1] if renderer.depends_on_x(pair[0])]
        for side in (above, below)
    ]
    powers = [(base, sign * k) for sign, side in zip((1, -1), sides) for base, k in side]
    best = add(*(multiply(k, coefficient, log_with_real_sign(base, renderer.variable)) for base, k in powers))
    if sum(map(len, sides)) > 1 and size(coefficient) > LONG_COEFFICIENT:
        top, bottom = (build_product(1, side) for side in sides)
        if below and has_minus_sign(coefficient):
            top, bottom = bottom, top
            above, below = below, above
            coefficient = multiply(-1, coefficient)
        best = multiply(coefficient, call("log", divide(top, bottom)))
    if below and len(sides[0]) == len(sides[1]) == 1:
        p, q = (reduce(mul, (poly for poly, _ in side.values())) for side in (above, below))
        if len(p) == len(q) and len(p + q) + len(p - q) == len(p):  # they are u + v and u − v
            quotients = [renderer.render_quotient(p - q, p + q), renderer.render_quotient(p + q, p - q)]
            inside = inside_unit_interval(quotients[0], renderer.variable)
            argument = quotients[0] if next(inside, True) else quotients[1]
            best = shortest(multiply(2, coefficient, odd_function_call("atanh", argument)), best)
    return best
