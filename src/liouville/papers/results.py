"""The results of the papers' own questions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, Self

from .. import papers
from ..errors import InputError
from ..expr.latex import latex_with_symbols, sympy_latex
from ..expr.printer import text
from ..expr.to_sympy import CallerSymbols, to_sympy
from ..expr.tree import Expr, call
from ..parse.problem import Problem
from ..results.display import LabelledRows, latex_array, rows_as_latex, rows_as_text
from ..results.integrals import Result
from ..results.storage import picklable
from ..runtime.deadline import run_with_timeout

if TYPE_CHECKING:
    import sympy


class TabularResult:
    """A result that is shown as named formulas, one a line."""

    _symbols: CallerSymbols

    def _rows(self) -> LabelledRows:
        raise NotImplementedError

    def __repr__(self) -> str:
        return rows_as_text(self._rows())

    def _repr_latex_(self) -> str:
        return self._typeset()

    def _typeset(self, whole: bool = False) -> str:
        return rows_as_latex(self._rows(), self._symbols, None if whole else ())


@picklable
@dataclass(frozen=True, repr=False)
class Decomposition(TabularResult):
    """The integrand is the derivative of `algebraic`, plus the parts of the three kinds."""

    genus: int
    _algebraic: Expr
    _kinds: tuple[Expr, ...]
    _symbols: CallerSymbols = ()

    @property
    def algebraic(self) -> sympy.Expr:
        """An algebraic function, unique up to a constant."""
        return to_sympy(self._algebraic, self._symbols)

    @property
    def first_kind(self) -> sympy.Expr:
        """Times dx, it has no pole."""
        return to_sympy(self._kinds[0], self._symbols)

    @property
    def second_kind(self) -> sympy.Expr:
        """Times dx, it has no residue, and no pole but at infinity."""
        return to_sympy(self._kinds[1], self._symbols)

    @property
    def third_kind(self) -> sympy.Expr:
        """Times dx, it has only simple poles, infinity included."""
        return to_sympy(self._kinds[2], self._symbols)

    @property
    def is_algebraic(self) -> bool:
        """Whether the three kinds are 0, which they are exactly when the integral is an algebraic function."""
        return all(part == 0 for part in self._kinds)

    def _rows(self) -> LabelledRows:
        kinds = zip(("first kind", "second kind", "third kind"), self._kinds)
        return [("genus", self.genus), ("algebraic", self._algebraic), *kinds]

    def _with_caller_settings(self, symbols: CallerSymbols, timeout: float | None) -> Self:
        return replace(self, _symbols=symbols)


@picklable
@dataclass(frozen=True, repr=False)
class ContinuedFraction(TabularResult):
    """√radicand = a₀ + 1/(a₁ + 1/(a₂ + …)) for large x. The period starts at a₁; None is a proof that there is none."""

    period: int | None
    _known: tuple[Expr, ...]
    _pell: tuple[Expr, Expr] | None
    _problem: Problem = field(compare=False)
    _symbols: CallerSymbols = ()
    _timeout: float | None = field(default=None, compare=False)

    def quotients(self, n: int) -> list[sympy.Expr]:
        """The first n partial quotients. Without a period they are computed now, under the same time limit."""
        if not isinstance(n, int) or n < 0:
            raise InputError(f"the number of quotients has to be a whole number that is not negative, not {n!r}")
        trees = self._known
        if not self.period and n > len(trees):
            trees = run_with_timeout(self._timeout, papers.continued_fractions.first_quotients, self._problem, n)
        values = [to_sympy(tree, self._symbols) for tree in trees]
        return [values[k and (k - 1) % (len(values) - 1) + 1] for k in range(n)]

    @property
    def pell(self) -> tuple[sympy.Expr, sympy.Expr] | None:
        """The (p, q) of least degree, with q monic, for which p² − radicand·q² is a nonzero constant; or None."""
        return self._pell and (to_sympy(self._pell[0], self._symbols), to_sympy(self._pell[1], self._symbols))

    def _rows(self) -> LabelledRows:
        name = "quotients" if self.period else "first quotients"
        pell = self._pell and call("Tuple", *self._pell)
        return [(name, call("Tuple", *self._known)), ("period", self.period), ("pell", pell)]

    def _with_caller_settings(self, symbols: CallerSymbols, timeout: float | None) -> Self:
        return replace(self, _symbols=symbols, _timeout=timeout)


@picklable
@dataclass(frozen=True, repr=False)
class ResultFor(Result):
    """The integral at the `values`. If it is not elementary, then for no values, and the unknowns stay as they are."""

    _values: tuple[tuple[str, Expr], ...] | None = None

    @property
    def values(self) -> Mapping[sympy.Expr, sympy.Expr] | None:
        """Each dependent unknown's symbol, with its value in terms of the free ones. None unless elementary."""
        if self._values is None:
            return None
        return {to_sympy(name, self._symbols): to_sympy(value, self._symbols) for name, value in self._values}

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {text(value)}" for name, value in self._values or ())
        return f"<{self.status}{' for ' * bool(values)}{values}: {self}>"

    def _typeset(self, whole: bool = False, remarks: bool = True) -> str:
        values = r",\ ".join(
            " = ".join(latex_with_symbols(side, self._symbols) for side in pair) for pair in self._values or ()
        )
        return f"For ${values}$: " * bool(values) + super()._typeset(whole, remarks)


@picklable
class Substitution(NamedTuple):
    """The term r(t)·dt/dx."""

    t: sympy.Expr
    r: sympy.Expr


@picklable
class Substitutions(tuple[Substitution, ...]):
    """Pairs (t, r) whose terms add up to the integrand."""

    __slots__ = ()

    def __repr__(self) -> str:
        return "\n".join(f"t = {t}, r = {r}" for t, r in self) or "no terms"

    def _repr_latex_(self) -> str:
        return self._typeset()

    def _typeset(self, whole: bool = False) -> str:
        """These are SymPy's expressions, and are always whole."""
        return latex_array(f"t = {sympy_latex(t)} & r = {sympy_latex(r)}" for t, r in self)
