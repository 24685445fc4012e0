"""What `decompose`, `continued_fraction`, `elementary_for` and `substitutions` return."""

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
        """Return the label and the formula of each line."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return rows_as_text(self._rows())

    def _repr_latex_(self) -> str:
        return self._typeset()

    def _typeset(self, unabbreviated: bool = False) -> str:
        """Return the lines as LaTeX. Long formulas are cut short, unless `unabbreviated` is true."""
        return rows_as_latex(self._rows(), self._symbols, None if unabbreviated else ())


@picklable
@dataclass(frozen=True, repr=False)
class Decomposition(TabularResult):
    """What `decompose` returns: the integrand as d(algebraic)/dx + first_kind + second_kind + third_kind.

    `genus` is the genus of the curve on which the integrand is defined.
    """

    genus: int
    _algebraic: Expr
    _kinds: tuple[Expr, ...]
    _symbols: CallerSymbols = ()

    @property
    def algebraic(self) -> sympy.Expr:
        """The algebraic part of the integral: an algebraic function, which is unique up to a constant."""
        return to_sympy(self._algebraic, self._symbols)

    @property
    def first_kind(self) -> sympy.Expr:
        """The integrand's part of the first kind: times dx, it has no pole."""
        return to_sympy(self._kinds[0], self._symbols)

    @property
    def second_kind(self) -> sympy.Expr:
        """The integrand's part of the second kind: times dx, it has no residue, and no pole except at infinity."""
        return to_sympy(self._kinds[1], self._symbols)

    @property
    def third_kind(self) -> sympy.Expr:
        """The integrand's part of the third kind: times dx, it has only simple poles, at infinity too."""
        return to_sympy(self._kinds[2], self._symbols)

    @property
    def is_algebraic(self) -> bool:
        """Whether the integral is an algebraic function, which it is exactly when all three kinds are 0."""
        return all(part == 0 for part in self._kinds)

    def _rows(self) -> LabelledRows:
        """Return the genus, the algebraic part and the three kinds, each with its label."""
        kinds = zip(("first kind", "second kind", "third kind"), self._kinds)
        return [("genus", self.genus), ("algebraic", self._algebraic), *kinds]

    def _with_caller_settings(self, symbols: CallerSymbols, timeout: float | None) -> Self:
        """Return a copy that gives its formulas in the caller's SymPy symbols. It has no use for the time limit."""
        return replace(self, _symbols=symbols)


@picklable
@dataclass(frozen=True, repr=False)
class ContinuedFraction(TabularResult):
    """What `continued_fraction` returns: √radicand = a₀ + 1/(a₁ + 1/(a₂ + …)) for large x, with polynomials aₖ.

    `period` is the length of the period, which starts at a₁. It is None if it is proved that there is no period.
    """

    period: int | None
    _known: tuple[Expr, ...]
    _pell: tuple[Expr, Expr] | None
    _problem: Problem = field(compare=False)
    _symbols: CallerSymbols = ()
    _timeout: float | None = field(default=None, compare=False)

    def quotients(self, n: int) -> list[sympy.Expr]:
        """Return the first n partial quotients, a₀ to aₙ₋₁.

        Without a period they may have to be computed now, under the time limit that `continued_fraction` was given.
        """
        if not isinstance(n, int) or n < 0:
            raise InputError(f"the number of quotients has to be a whole number that is not negative, not {n!r}")
        known = self._known
        if not self.period and n > len(known):
            known = run_with_timeout(self._timeout, papers.continued_fractions.first_quotients, self._problem, n)
        first, *cycle = (to_sympy(quotient, self._symbols) for quotient in known)
        return [cycle[(k - 1) % len(cycle)] if k else first for k in range(n)]

    @property
    def pell(self) -> tuple[sympy.Expr, sympy.Expr] | None:
        """The least solution (p, q) of Pell's equation, or None if there is no period.

        These are the polynomials of least degree, with q monic, for which p² − radicand·q² is a nonzero constant.
        """
        return self._pell and (to_sympy(self._pell[0], self._symbols), to_sympy(self._pell[1], self._symbols))

    def _rows(self) -> LabelledRows:
        """Return the known quotients, the period and the solution of Pell's equation, each with its label."""
        name = "quotients" if self.period else "first quotients"
        pell = self._pell and call("Tuple", *self._pell)
        return [(name, call("Tuple", *self._known)), ("period", self.period), ("pell", pell)]

    def _with_caller_settings(self, symbols: CallerSymbols, timeout: float | None) -> Self:
        """Return a copy that uses the caller's SymPy symbols, and the caller's time limit for further quotients."""
        return replace(self, _symbols=symbols, _timeout=timeout)


@picklable
@dataclass(frozen=True, repr=False)
class ResultFor(Result):
    """What `elementary_for` returns: the integral at the `values` of the unknowns that make it elementary.

    The status `nonelementary` means that no values do. The unknowns then stay in the answer as they are.
    """

    _values: tuple[tuple[str, Expr], ...] | None = None

    @property
    def values(self) -> Mapping[sympy.Expr, sympy.Expr] | None:
        """A mapping from each unknown that is determined to its value, which may hold the unknowns that stay free.

        It is None unless the status is `elementary`, and empty if the integral is elementary for all values.
        """
        if self._values is None:
            return None
        return {to_sympy(name, self._symbols): to_sympy(value, self._symbols) for name, value in self._values}

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {text(value)}" for name, value in self._values or ())
        return f"<{self.status} for {values}: {self}>" if values else f"<{self.status}: {self}>"

    def _typeset(self, unabbreviated: bool = False, remarks: bool = True) -> str:
        """Return the integral as LaTeX, after the values of the unknowns if there are any."""
        values = r",\ ".join(
            " = ".join(latex_with_symbols(side, self._symbols) for side in pair) for pair in self._values or ()
        )
        prefix = f"For ${values}$: " if values else ""
        return prefix + super()._typeset(unabbreviated, remarks)


@picklable
class Substitution(NamedTuple):
    """One term r(t)·dt/dx of an integrand: `t` is a function of x, and `r` is a rational function of a new symbol."""

    t: sympy.Expr
    r: sympy.Expr


@picklable
class Substitutions(tuple[Substitution, ...]):
    """What `substitutions` returns: a tuple of pairs (t, r), whose terms r(t)·dt/dx add up to the integrand."""

    __slots__ = ()

    def __repr__(self) -> str:
        """Return a line "t = …, r = …" for each pair, or "no terms"."""
        return "\n".join(f"t = {t}, r = {r}" for t, r in self) or "no terms"

    def _repr_latex_(self) -> str:
        return self._typeset()

    def _typeset(self, unabbreviated: bool = False) -> str:
        """Return the pairs as LaTeX, one a line. They are SymPy's expressions, and are never abbreviated."""
        return latex_array(f"t = {sympy_latex(t)} & r = {sympy_latex(r)}" for t, r in self)
