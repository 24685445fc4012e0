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
from ..fields.characters import split_into_characters
from ..fields.components import BranchTests, absolute_curve, field_components
from ..fields.decision import has_only_simple_radicals, pulled_back_integrand
from ..fields.model import Model, ZeroDivisor
from .three_kinds import CurveDifferential


@dataclass(frozen=True)
class BranchIntegrand:
    """The pieces in a model's variable t, where dx = slope·dt, wherever the first of each pair in `tests` is 0."""

    model: Model
    dx_dt: Element
    differentials: list[CurveDifferential]
    tests: BranchTests = ()
    is_reached: bool = True

    def render_sum(self, part: Callable[[CurveDifferential], Element]) -> Expr:
        """The sum of some part of each piece, as the coefficient of dx."""
        return add(*(self.model.renderer(part(piece) * piece.scale / self.dx_dt) for piece in self.differentials))

    @property
    def genus(self) -> int:
        """That of the least curve that carries x and all the pieces."""
        curves = [piece.curve for piece in self.differentials]
        if not (cyclic := [curve for curve in curves if isinstance(curve, CyclicCurve)]):
            return curves[0].genus if curves else 0
        x = self.model.tower(self.model.values[self.model.problem.variable])
        return _abelian_genus(cyclic + [term.curve for term in split_into_characters(self.model, x)[1]])


def _branch_integrand(model: Model, curve: Curve | None = None) -> BranchIntegrand:
    """For a model with plain radicals, or one that comes with its absolutely irreducible curve."""
    integrand, slope = pulled_back_integrand(model)
    if curve and not has_only_simple_radicals(model):
        return BranchIntegrand(model, slope, [CurveDifferential(curve, integrand, model.tower.one)])
    field, terms = split_into_characters(model, integrand)
    pieces = [CurveDifferential(term.curve, term.curve.y * field.tower(term.coefficient), term.scale) for term in terms]
    return BranchIntegrand(model, field.tower(slope), pieces)


def integrand_by_branch(model: Model, matters: Callable[[CurveDifferential], bool]) -> list[BranchIntegrand]:
    """One sheet for all branches, unless two pieces that matter have one character, and so may cancel on some."""
    if has_only_simple_radicals(model):
        try:
            whole = _branch_integrand(model)
        except ZeroDivisor:
            pass
        else:
            found = [
                _character_exponents(p.curve)
                for p in whole.differentials
                if isinstance(p.curve, CyclicCurve) and matters(p)
            ]
            if all(found.count(character) == 1 for character in found):
                return [whole]
    parts, errors = [], []
    for component in field_components(model):
        try:
            part = _branch_integrand(*absolute_curve(component.model))
        except InputError as error:
            errors.append(error)
        else:
            parts.append(replace(part, tests=component.tests, is_reached=component.is_reached()))
    if not parts:
        raise errors[0]
    return parts


def _character_exponents(curve: CyclicCurve) -> dict[tuple[str, int], Fraction]:
    """The character: y's order at each branch point, by its polynomial and how many roots that has."""
    orders = {(str(prime), prime.degree()): a for prime, a in curve.factors} | {("oo", 1): -curve.radicand.degree()}
    return {point: Fraction(a, curve.symmetry_order) % 1 for point, a in orders.items()}


def _abelian_genus(curves: list[CyclicCurve]) -> int:
    """The genus of the compositum, by the formula of Riemann and Hurwitz."""
    found, n = [_character_exponents(curve) for curve in curves], lcm(*(curve.symmetry_order for curve in curves))
    points = sorted({point for character in found for point in character})
    rows = [[int(character.get(point, 0) * n) for point in points] for character in found]
    lattice = fmpz_mat(rows + [[n * (point == other) for point in points] for other in points]).hnf()
    degree = prod(n // int(lattice[i, i]) for i in range(len(points)))
    indices = [lcm(*(character.get(point, 0).denominator for character in found)) for point in points]
    return sum(count * (degree - degree // index) for (_, count), index in zip(points, indices)) // 2 - degree + 1
