"""The algebraic part of an integral, and the three kinds (Liouville, Hermite, Tikhomandritsky)."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..algebra.polynomials import merge, product
from ..errors import InputError, Unsettled
from ..expr.tree import Expr, add, call
from ..fields.decision import build_model
from ..fields.transcendental_constants import require_value
from ..parse.problem import Problem
from ..render.algebraic import algebraic
from ..render.answer import on_each
from ..render.numerical_check import require_derivative
from .differentials import Sheet, sheets


class Separation(NamedTuple):
    """The integrand is the derivative of `algebraic`, plus the parts of the first, second and third kind."""

    genus: int
    algebraic: Expr
    kinds: tuple[Expr, ...]


def separation(problem: Problem) -> Separation:
    """Checked numerically, as an answer is. If it depends on an open branch or relation, InputError says so."""
    try:
        found = sheets(build_model(problem), lambda piece: bool(piece.remainder))
        left = [sheet for sheet in found if any(piece.remainder for piece in sheet.pieces)]
        if 0 < len(left) < len(found) and not any(sheet.is_reached for sheet in left):
            raise InputError("the integral is algebraic on some branches, and the radicals may never take the others")
        taken, kinds = _on_each(found, _algebraic), tuple(_on_each(found, _kind(index)) for index in range(3))
        for sheet in left:
            _require_generic(sheet)
        require_value(add(taken, *kinds), problem)
        require_derivative(problem, add(taken, call("Integral", add(*kinds), problem.variable)), problem.integrand.tree)
    except Unsettled as cause:
        raise InputError(f"the split is not settled: {cause}") from None
    return Separation(max(sheet.genus for sheet in found), taken, kinds)


def _require_generic(sheet: Sheet) -> None:
    """A relation among constants such as log(2) must not cancel a remainder, nor make its singular points meet."""
    for piece in sheet.pieces if len(sheet.model.transcendental) > 1 else ():
        if piece.remainder:
            primes = merge((prime, 1) for prime in (*piece.curve.branch, *piece.reduction.primes))
            points = product(((prime, 1) for prime, _ in primes), base := piece.curve.field.base).num
            distinct = (
                base.polynomial(points.resultant(points.derivative(base.main), base.main)) if primes else base.one
            )
            if any(sheet.model.speller.value(part, 200).contains(0) for part in (piece.remainder, distinct)):
                raise Unsettled(f"{' and '.join(sheet.model.transcendental)} may be related")


def _algebraic(sheet: Sheet) -> Expr:
    return add(*(algebraic(part, sheet.model.speller) for piece in sheet.pieces for part in piece.algebraic))


def _kind(index: int) -> Callable[[Sheet], Expr]:
    return lambda sheet: sheet.spell(lambda piece: piece.kinds[index])


def _on_each(found: list[Sheet], spell: Callable[[Sheet], Expr]) -> Expr:
    return on_each((sheet.tests for sheet in found), [spell(sheet) for sheet in found])
