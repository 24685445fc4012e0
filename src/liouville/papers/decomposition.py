"""`decompose`: the algebraic part of an integral, and the three kinds (Liouville, Hermite, Tikhomandritsky)."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..algebra.polynomials import merge, product
from ..api import solved
from ..errors import InputError
from ..forms.algebraic import algebraic
from ..forms.answer import on_each
from ..forms.net import require_derivative
from ..models.constants import require_value
from ..models.decision import build_model
from ..models.problem import Problem, Unsettled
from ..results import as_sympy
from ..syntax.tree import Expr, add, call
from .display import Rows, as_latex, as_text
from .sheets import Sheet, read_indefinite, sheets


@dataclass(frozen=True, repr=False)
class Decomposition:
    """The integrand is the derivative of `algebraic`, plus the parts of the three kinds."""

    genus: int
    _algebraic: Expr
    _kinds: tuple[Expr, ...]
    _symbols: tuple[Any, ...] = ()

    @property
    def algebraic(self) -> Any:
        return as_sympy(self._algebraic, self._symbols)

    @property
    def first_kind(self) -> Any:
        """Times dx, it has no pole."""
        return as_sympy(self._kinds[0], self._symbols)

    @property
    def second_kind(self) -> Any:
        """Times dx, it has no residue, and no pole but at infinity."""
        return as_sympy(self._kinds[1], self._symbols)

    @property
    def third_kind(self) -> Any:
        """Times dx, it has only simple poles, infinity included."""
        return as_sympy(self._kinds[2], self._symbols)

    @property
    def is_algebraic(self) -> bool:
        """Whether the three kinds are 0, which they are exactly when the integral is an algebraic function."""
        return all(part == 0 for part in self._kinds)

    def _rows(self) -> Rows:
        kinds = zip(("first kind", "second kind", "third kind"), self._kinds)
        return [("genus", self.genus), ("algebraic", self._algebraic), *kinds]

    def __str__(self) -> str:
        return as_text(self._rows())

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        return as_latex(self._rows())


def decompose(
    f: Any, x: Any = None, *, where: Mapping[Any, Any] | None = None, timeout: float | None = None
) -> Decomposition:
    """Split f into the derivative of an algebraic function and parts of the first, second and third kind.

    On y² = R, with genus g, each kind is a rational function over y: for the first a polynomial of degree below g;
    for the third a proper fraction, plus a multiple of xᵍ if R has even degree; for the second a polynomial with
    terms from xᵍ to x^(deg R − 2). That makes the split unique. After `timeout` seconds it raises `TimeoutError`.

    >>> decompose("x**3/sqrt(x**3 - 1)").first_kind
    2/(5*sqrt(x**3 - 1))
    """
    return solved(_decompose, read_indefinite(f, x, where), timeout)


def _decompose(problem: Problem) -> Decomposition:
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
    return Decomposition(max(sheet.genus for sheet in found), taken, kinds)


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
