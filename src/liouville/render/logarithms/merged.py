"""Plain logarithms: split into irreducible factors, collected, and merged again where that is shorter."""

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

LONG_COEFFICIENT = 8


@dataclass(eq=False, repr=False)
class _TowerLogarithms:
    """The logarithms of one tower: for each irreducible polynomial, its coefficient."""

    tower: Tower
    renderer: Renderer
    coefficients: dict[str, tuple[Poly, Element]] = field(default_factory=dict)


@dataclass(eq=False, repr=False)
class LogarithmSum:
    """A sum of logarithms whose coefficients and arguments lie in towers, with no sum over roots."""

    by_tower: list[_TowerLogarithms] = field(default_factory=list)

    def add(self, coefficient: Element, argument: Element, speller: Renderer) -> None:
        """Add coefficient·log(argument), without the argument's constant factors."""
        if not coefficient:
            return
        tower = argument.tower
        for key, (poly, exponent) in speller.factor_quotient(argument)[1].items():
            if key in tower.function_names and key in tower.generators and (inside := rational_radicand(tower, key)):
                self.add(coefficient * exponent / tower.generators[key].degree, inside, speller)
            elif any(poly.degrees()[: tower.main_index + 1]):
                weight = coefficient * exponent
                # What is free of a tower's later constants is filed with the first tower, so that it can merge.
                ring = next((ring for ring in self.by_tower if _fits_in_tower(ring, speller, poly, weight)), None)
                if ring is None:
                    self.by_tower.append(ring := _TowerLogarithms(tower, speller))
                elif ring.tower is not tower:
                    poly, weight = ring.tower.project(poly), ring.tower(weight)
                    key = str(poly)
                ring.coefficients[key] = (
                    poly,
                    weight + ring.coefficients[key][1] if key in ring.coefficients else weight,
                )

    def render_terms(self) -> list[Expr]:
        """The shortest logarithms first."""
        found = [own for ring in self.by_tower for term in _render_by_coefficient(ring) for own in terms_of(term)]
        return sorted(found, key=lambda term: (size(as_product(term)[1][-1][0]), has_minus_sign(term)))


def _fits_in_tower(ring: _TowerLogarithms, speller: Renderer, poly: Poly, weight: Element) -> bool:
    """Whether a logarithm uses only variables that the ring has, with the same meanings."""
    home, tower = ring.tower, weight.tower
    if home is tower and ring.renderer is speller:
        return True
    degrees = zip(tower.names, poly.degrees(), weight.num.degrees(), weight.den.degrees())
    used = [name for name, *powers in degrees if any(powers)]
    return all(name in home.names and ring.renderer.meanings.get(name) == speller.meanings[name] for name in used)


def _render_by_coefficient(ring: _TowerLogarithms) -> list[Expr]:
    """Group the factors by their coefficient up to sign."""
    groups: list[tuple[Element, FactorsByText, FactorsByText]] = []
    for key, (poly, weight) in ring.coefficients.items():
        for known, same, opposite in groups:
            if weight == known or weight == -known:
                (same if weight == known else opposite)[key] = (poly, 1)
                break
        else:
            groups += [(weight, {key: (poly, 1)}, {})] if weight else []
    return [_render_log_of_quotient(ring.renderer, *group) for group in groups]


def _render_log_of_quotient(speller: Renderer, weight: Element, above: FactorsByText, below: FactorsByText) -> Expr:
    """weight·log(Π above/Π below)."""
    coefficient = speller(weight)
    sides = [
        [own for own in as_product(speller.assemble_product(fmpq(1), side))[1] if speller.depends_on_x(own[0])]
        for side in (above, below)
    ]
    logs = (
        (sign * k, log_with_real_sign(base, speller.variable)) for sign, side in zip((1, -1), sides) for base, k in side
    )
    best = add(*(multiply(k, coefficient, log) for k, log in logs))
    if sum(map(len, sides)) > 1 and size(coefficient) > LONG_COEFFICIENT:
        top, bottom = (build_product(1, side) for side in sides)
        if below and has_minus_sign(coefficient):
            top, bottom = bottom, top
            above, below, coefficient = below, above, multiply(-1, coefficient)
        best = multiply(coefficient, call("log", divide(top, bottom)))
    if below and len(sides[0]) == len(sides[1]) == 1:
        p, q = (reduce(mul, (poly for poly, _ in side.values())) for side in (above, below))
        if len(p) == len(q) and len(p + q) + len(p - q) == len(p):
            quotients = [speller.render_quotient(p - q, p + q), speller.render_quotient(p + q, p - q)]
            inside = inside_unit_interval(quotients[0], speller.variable)
            argument = quotients[0] if next(inside, True) else quotients[1]
            best = shortest(multiply(2, coefficient, odd_function_call("atanh", argument)), best)
    return best
