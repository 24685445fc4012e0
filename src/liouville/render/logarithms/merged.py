"""Plain logarithms: split into irreducible factors, collected, and merged again where that is shorter."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import reduce
from operator import mul

from flint import fmpq

from ...algebra.element import Element, Poly
from ...algebra.factoring import Powers
from ...algebra.tower import Tower
from ...expr.layout import odd
from ...expr.tree import (
    Expr,
    add,
    call,
    divide,
    is_negative,
    multiply,
    parts,
    product,
    shortest,
    size,
    terms_of,
)
from ...fields.change_of_variable import radicand
from ...fields.renderer import Speller
from .inverse_functions import inside_unit_interval, logarithm

LONG_COEFFICIENT = 8


@dataclass(eq=False, repr=False)
class _Ring:
    """The logarithms of one tower: for each irreducible polynomial, its coefficient."""

    tower: Tower
    speller: Speller
    weights: dict[str, tuple[Poly, Element]] = field(default_factory=dict)


@dataclass(eq=False, repr=False)
class PlainLogarithms:
    """A sum of logarithms whose coefficients and arguments lie in towers, with no sum over roots."""

    rings: list[_Ring] = field(default_factory=list)

    def add(self, coefficient: Element, argument: Element, speller: Speller) -> None:
        """Add coefficient·log(argument), without the argument's constant factors."""
        if not coefficient:
            return
        tower = argument.tower
        for key, (poly, exponent) in speller.factored(argument)[1].items():
            if key in tower.functions and key in tower.generators and (inside := radicand(tower, key)):
                self.add(coefficient * exponent / tower.generators[key].degree, inside, speller)
            elif any(poly.degrees()[: tower.main + 1]):
                weight = coefficient * exponent
                # What is free of a tower's later constants is filed with the first tower, so that it can merge.
                ring = next((ring for ring in self.rings if _fits(ring, speller, poly, weight)), None)
                if ring is None:
                    self.rings.append(ring := _Ring(tower, speller))
                elif ring.tower is not tower:
                    poly, weight = ring.tower.project(poly), ring.tower(weight)
                    key = str(poly)
                ring.weights[key] = (poly, weight + ring.weights[key][1] if key in ring.weights else weight)

    def terms(self) -> list[Expr]:
        """The shortest logarithms first."""
        found = [own for ring in self.rings for term in _terms(ring) for own in terms_of(term)]
        return sorted(found, key=lambda term: (size(parts(term)[1][-1][0]), is_negative(term)))


def _fits(ring: _Ring, speller: Speller, poly: Poly, weight: Element) -> bool:
    """Whether a logarithm uses only variables that the ring has, with the same meanings."""
    home, tower = ring.tower, weight.tower
    if home is tower and ring.speller is speller:
        return True
    degrees = zip(tower.names, poly.degrees(), weight.num.degrees(), weight.den.degrees())
    used = [name for name, *powers in degrees if any(powers)]
    return all(name in home.names and ring.speller.meanings.get(name) == speller.meanings[name] for name in used)


def _terms(ring: _Ring) -> list[Expr]:
    """Group the factors by their coefficient up to sign."""
    groups: list[tuple[Element, Powers, Powers]] = []
    for key, (poly, weight) in ring.weights.items():
        for known, same, opposite in groups:
            if weight == known or weight == -known:
                (same if weight == known else opposite)[key] = (poly, 1)
                break
        else:
            groups += [(weight, {key: (poly, 1)}, {})] if weight else []
    return [_group(ring.speller, *group) for group in groups]


def _group(speller: Speller, weight: Element, above: Powers, below: Powers) -> Expr:
    """weight·log(Π above/Π below)."""
    coefficient = speller(weight)
    sides = [
        [own for own in parts(speller.assemble(fmpq(1), side))[1] if speller.moves(own[0])] for side in (above, below)
    ]
    logs = ((sign * k, logarithm(base, speller.variable)) for sign, side in zip((1, -1), sides) for base, k in side)
    best = add(*(multiply(k, coefficient, log) for k, log in logs))
    if sum(map(len, sides)) > 1 and size(coefficient) > LONG_COEFFICIENT:
        top, bottom = (product(1, side) for side in sides)
        if below and is_negative(coefficient):
            top, bottom = bottom, top
            above, below, coefficient = below, above, multiply(-1, coefficient)
        best = multiply(coefficient, call("log", divide(top, bottom)))
    if below and len(sides[0]) == len(sides[1]) == 1:
        p, q = (reduce(mul, (poly for poly, _ in side.values())) for side in (above, below))
        if len(p) == len(q) and len(p + q) + len(p - q) == len(p):
            quotients = [speller.quotient(p - q, p + q), speller.quotient(p + q, p - q)]
            inside = inside_unit_interval(quotients[0], speller.variable)
            argument = quotients[0] if next(inside, True) else quotients[1]
            best = shortest(multiply(2, coefficient, odd("atanh", argument)), best)
    return best
