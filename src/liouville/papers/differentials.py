"""An integrand as pieces on curves, on each branch of its radicals, before any logarithm is sought."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm, prod

from flint import fmpz_mat

from ..algebra.element import Element
from ..curves.curve import Curve, CyclicCurve
from ..errors import InputError
from ..expr.tree import Expr, add
from ..fields.characters import characters
from ..fields.components import Tests, absolute_curve, components
from ..fields.decision import differential, has_plain_radicals
from ..fields.model import Model, ZeroDivisor
from .three_kinds import Piece


@dataclass(frozen=True)
class Sheet:
    """The pieces in a model's variable t, where dx = slope·dt, wherever the first of each pair in `tests` is 0."""

    model: Model
    slope: Element
    pieces: list[Piece]
    tests: Tests = ()
    is_reached: bool = True

    def spell(self, part: Callable[[Piece], Element]) -> Expr:
        """The sum of some part of each piece, as the coefficient of dx."""
        return add(*(self.model.speller(part(piece) * piece.scale / self.slope) for piece in self.pieces))

    @property
    def genus(self) -> int:
        """That of the least curve that carries x and all the pieces."""
        curves = [piece.curve for piece in self.pieces]
        if not (cyclic := [curve for curve in curves if isinstance(curve, CyclicCurve)]):
            return curves[0].genus if curves else 0
        x = self.model.tower(self.model.values[self.model.problem.variable])
        return _abelian_genus(cyclic + [term.curve for term in characters(self.model, x)[1]])


def _sheet(model: Model, curve: Curve | None = None) -> Sheet:
    """For a model with plain radicals, or one that comes with its absolutely irreducible curve."""
    integrand, slope = differential(model)
    if curve and not has_plain_radicals(model):
        return Sheet(model, slope, [Piece(curve, integrand, model.tower.one)])
    field, terms = characters(model, integrand)
    pieces = [Piece(term.curve, term.curve.y * field.tower(term.coefficient), term.scale) for term in terms]
    return Sheet(model, field.tower(slope), pieces)


def sheets(model: Model, matters: Callable[[Piece], bool]) -> list[Sheet]:
    """One sheet for all branches, unless two pieces that matter have one character, and so may cancel on some."""
    if has_plain_radicals(model):
        try:
            whole = _sheet(model)
        except ZeroDivisor:
            pass
        else:
            found = [_exponents(p.curve) for p in whole.pieces if isinstance(p.curve, CyclicCurve) and matters(p)]
            if all(found.count(character) == 1 for character in found):
                return [whole]
    parts, errors = [], []
    for component in components(model):
        try:
            part = _sheet(*absolute_curve(component.model))
        except InputError as error:
            errors.append(error)
        else:
            parts.append(replace(part, tests=component.tests, is_reached=component.is_reached()))
    if not parts:
        raise errors[0]
    return parts


def _exponents(curve: CyclicCurve) -> dict[tuple[str, int], Fraction]:
    """The character: y's order at each branch point, by its polynomial and how many roots that has."""
    orders = {(str(prime), prime.degree()): a for prime, a in curve.factors} | {("oo", 1): -curve.radicand.degree()}
    return {point: Fraction(a, curve.symmetry) % 1 for point, a in orders.items()}


def _abelian_genus(curves: list[CyclicCurve]) -> int:
    """The genus of the compositum, by the formula of Riemann and Hurwitz."""
    found, n = [_exponents(curve) for curve in curves], lcm(*(curve.symmetry for curve in curves))
    points = sorted({point for character in found for point in character})
    rows = [[int(character.get(point, 0) * n) for point in points] for character in found]
    lattice = fmpz_mat(rows + [[n * (point == other) for point in points] for other in points]).hnf()
    degree = prod(n // int(lattice[i, i]) for i in range(len(points)))
    indices = [lcm(*(character.get(point, 0).denominator for character in found)) for point in points]
    return sum(count * (degree - degree // index) for (_, count), index in zip(points, indices)) // 2 - degree + 1
