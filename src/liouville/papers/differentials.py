"""An integrand as a sum of differentials on curves, on each branch of its radicals, before any logarithm is sought."""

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
    """An integrand on one branch, as a sum of `differentials` in the model's variable t, where dx = dx_dt·dt.

    The branch holds where the first of each pair in `tests` is 0. With `is_reached`, the radicals certainly take it.
    """

    model: Model
    dx_dt: Element
    differentials: list[CurveDifferential]
    tests: BranchTests = ()
    is_reached: bool = True

    def render_sum(self, select: Callable[[CurveDifferential], Element]) -> Expr:
        """Return the sum of what `select` picks from each differential, with its scale, as the coefficient of dx."""
        return add(*(self.model.renderer(select(d) * d.scale / self.dx_dt) for d in self.differentials))

    @property
    def genus(self) -> int:
        """The genus of the least curve on which x and all the differentials are defined."""
        curves = [differential.curve for differential in self.differentials]
        if not (cyclic := [curve for curve in curves if isinstance(curve, CyclicCurve)]):
            return curves[0].genus if curves else 0
        x = self.model.tower(self.model.values[self.model.problem.variable])
        return _abelian_genus(cyclic + [term.curve for term in split_into_characters(self.model, x)[1]])


def _branch_integrand(model: Model, curve: Curve | None = None) -> BranchIntegrand:
    """Return a model's integrand as one differential for each character, if its radicals are simple.

    Any other model has to come with its absolutely irreducible `curve`, and gives one differential on that.
    """
    integrand, dx_dt = pulled_back_integrand(model)
    if curve and not has_only_simple_radicals(model):
        return BranchIntegrand(model, dx_dt, [CurveDifferential(curve, integrand, model.tower.one)])
    field, terms = split_into_characters(model, integrand)
    differentials = [
        CurveDifferential(term.curve, term.curve.y * field.tower(term.coefficient), term.scale) for term in terms
    ]
    return BranchIntegrand(model, field.tower(dx_dt), differentials)


def integrand_by_branch(model: Model, matters: Callable[[CurveDifferential], bool]) -> list[BranchIntegrand]:
    """Return the integrand as differentials on curves, for each branch of its radicals.

    With simple radicals one entry serves for all branches, unless two differentials for which `matters` is true have
    one character, and so may cancel on some.
    """
    if has_only_simple_radicals(model):
        try:
            on_all_branches = _branch_integrand(model)
        except ZeroDivisor:
            pass
        else:
            curves = (d.curve for d in on_all_branches.differentials if isinstance(d.curve, CyclicCurve) and matters(d))
            characters = [_character_exponents(curve) for curve in curves]
            if all(characters.count(character) == 1 for character in characters):
                return [on_all_branches]
    branches, errors = [], []
    for component in field_components(model):
        try:
            branch = _branch_integrand(*absolute_curve(component.model))
        except InputError as error:
            errors.append(error)
        else:
            branches.append(replace(branch, tests=component.tests, is_reached=component.is_reached()))
    if not branches:
        raise errors[0]
    return branches


def _character_exponents(curve: CyclicCurve) -> dict[tuple[str, int], Fraction]:
    """Return the character of a curve yⁿ = P: the order of y, modulo 1, at infinity and at the roots of each factor.

    Each key is the text of an irreducible factor of P with its number of roots, or ("oo", 1).
    """
    orders = {(str(prime), prime.degree()): a for prime, a in curve.factors} | {("oo", 1): -curve.radicand.degree()}
    return {point: Fraction(a, curve.symmetry_order) % 1 for point, a in orders.items()}


def _abelian_genus(curves: list[CyclicCurve]) -> int:
    """Return the genus of the compositum of cyclic covers of the x-line, by the formula of Riemann and Hurwitz."""
    characters = [_character_exponents(curve) for curve in curves]
    n = lcm(*(curve.symmetry_order for curve in curves))
    points = sorted({point for character in characters for point in character})
    rows = [[int(character.get(point, 0) * n) for point in points] for character in characters]
    lattice = fmpz_mat(rows + [[n if point == other else 0 for point in points] for other in points]).hnf()
    degree = prod(n // int(lattice[i, i]) for i in range(len(points)))
    ramification = [lcm(*(character.get(point, 0).denominator for character in characters)) for point in points]
    return sum(count * (degree - degree // e) for (_, count), e in zip(points, ramification)) // 2 - degree + 1
