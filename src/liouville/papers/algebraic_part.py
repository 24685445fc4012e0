"""The algebraic part of an integral, and the three kinds (Liouville, Hermite, Tikhomandritsky)."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..algebra.polynomials import merge_factors, product_of_powers
from ..errors import InputError, Undecided
from ..expr.tree import Expr, add, call
from ..fields.decision import build_model
from ..fields.transcendental_constants import require_defined
from ..parse.problem import Problem
from ..render.algebraic import render_algebraic_part
from ..render.answer import combine_branches
from ..render.numerical_check import require_derivative
from .differentials import BranchIntegrand, integrand_by_branch


class SplitIntegrand(NamedTuple):
    """The integrand is the derivative of `algebraic`, plus the parts of the first, second and third kind."""

    genus: int
    algebraic: Expr
    kinds: tuple[Expr, ...]


def split_into_kinds(problem: Problem) -> SplitIntegrand:
    """Checked numerically, as an answer is. If it depends on an open branch or relation, InputError says so."""
    try:
        found = integrand_by_branch(build_model(problem), lambda piece: bool(piece.remainder))
        left = [sheet for sheet in found if any(piece.remainder for piece in sheet.differentials)]
        if 0 < len(left) < len(found) and not any(sheet.is_reached for sheet in left):
            raise InputError("the integral is algebraic on some branches, and the radicals may never take the others")
        taken, kinds = (
            _render_by_branch(found, _render_algebraic_part),
            tuple(_render_by_branch(found, _renderer_of_kind(index)) for index in range(3)),
        )
        for sheet in left:
            _require_generic(sheet)
        require_defined(add(taken, *kinds), problem)
        require_derivative(problem, add(taken, call("Integral", add(*kinds), problem.variable)), problem.integrand.tree)
    except Undecided as cause:
        raise InputError(f"the split is not settled: {cause}") from None
    return SplitIntegrand(max(sheet.genus for sheet in found), taken, kinds)


def _require_generic(sheet: BranchIntegrand) -> None:
    """A relation among constants such as log(2) must not cancel a remainder, nor make its singular points meet."""
    for piece in sheet.differentials if len(sheet.model.maybe_related_constants) > 1 else ():
        if piece.remainder:
            primes = merge_factors((prime, 1) for prime in (*piece.curve.branch_primes, *piece.reduction.primes))
            points = product_of_powers(((prime, 1) for prime, _ in primes), base := piece.curve.field.base).num
            distinct = (
                base.polynomial(points.resultant(points.derivative(base.main_index), base.main_index))
                if primes
                else base.one
            )
            if any(
                sheet.model.renderer.element_at_sample(part, 200).contains(0) for part in (piece.remainder, distinct)
            ):
                raise Undecided(f"{' and '.join(sheet.model.maybe_related_constants)} may be related")


def _render_algebraic_part(sheet: BranchIntegrand) -> Expr:
    return add(
        *(
            render_algebraic_part(part, sheet.model.renderer)
            for piece in sheet.differentials
            for part in piece.algebraic_part
        )
    )


def _renderer_of_kind(index: int) -> Callable[[BranchIntegrand], Expr]:
    return lambda sheet: sheet.render_sum(lambda piece: piece.kinds[index])


def _render_by_branch(found: list[BranchIntegrand], spell: Callable[[BranchIntegrand], Expr]) -> Expr:
    return combine_branches((sheet.tests for sheet in found), [spell(sheet) for sheet in found])
