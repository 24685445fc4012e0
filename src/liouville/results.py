"""What `integrate` returns. Results are immutable and can be pickled; SymPy is imported only when it is asked for."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from .syntax.printer import text
from .syntax.tree import Expr

if TYPE_CHECKING:
    from .models.problem import Problem
    from .papers.steps import Step

T = TypeVar("T")


class Status(StrEnum):
    ELEMENTARY = "elementary"
    NONELEMENTARY = "nonelementary"
    UNDECIDED = "undecided"


def as_sympy(expression: Expr, symbols: tuple[Any, ...]) -> Any:
    from .syntax.symbolic import to_sympy, using_sympy

    with using_sympy():
        return to_sympy(expression, {symbol.name: symbol for symbol in symbols})


def returned(value: T, symbols: tuple[Any, ...], timeout: float | None) -> T:
    """A result of any kind, with the caller's symbols and time limit wherever it has a place for them.

    The work is done on names alone, so a child process needs neither SymPy nor the caller's classes.
    """
    if not (symbols or timeout) or value is None:
        return value
    result: Any = value
    if isinstance(result, tuple):
        return type(result)(returned(part, symbols, timeout) for part in result)  # type: ignore[return-value]
    changes: dict[str, Any] = {"_symbols": symbols, "symbols": symbols, "_timeout": timeout}
    for name in ("reason", "_problem"):
        changes[name] = returned(getattr(result, name, None), symbols, timeout)
    return replace(result, **{part.name: changes[part.name] for part in fields(result) if part.name in changes})  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Reason:
    """Why an integral is not elementary, or not decided: a `kind` for programs, and a `sentence` for people."""

    kind: str
    sentence: str
    _witnesses: tuple[tuple[str, Expr], ...] = field(default=(), repr=False)
    _symbols: tuple[Any, ...] = field(default=(), repr=False)

    def __str__(self) -> str:
        return self.sentence

    @property
    def witnesses(self) -> dict[str, Any]:
        """The data of the proof, by name: Python integers and SymPy objects."""
        return {
            name: value if isinstance(value, int) else as_sympy(value, self._symbols) for name, value in self._witnesses
        }


@dataclass(frozen=True, repr=False)
class Result:
    """An indefinite integral. Whatever the status, the derivative of `str(result)` is the integrand."""

    status: Status
    reason: Reason | None
    _answer: Expr
    _remainder: Expr
    _conditions: tuple[Expr, ...] = ()
    _symbols: tuple[Any, ...] = ()
    _problem: Problem | None = field(default=None, compare=False)
    _timeout: float | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return text(self._answer)

    def __repr__(self) -> str:
        return f"<{self.status}: {self}>"

    def _sympy_(self) -> Any:
        return self.antiderivative

    def _latex(self, printer: Any = None) -> str:
        from .syntax.latex import latex

        return latex(self._answer)

    def _repr_latex_(self) -> str:
        from textwrap import wrap

        from .syntax.latex import escape, latex

        verdict = {Status.NONELEMENTARY: "Not elementary. ", Status.UNDECIDED: "Undecided. "}.get(self.status, "")
        rows = [rf"\text{{{escape(line)}}}" for line in wrap(f"{verdict}{self.reason or ''}", 100)]
        if self._conditions:
            rows.append(r"\text{where } " + r",\ ".join(rf"{latex(part)} \ne 0" for part in self._conditions))
        formula = rf"\displaystyle {self._latex()}"
        return r"$\begin{array}{l} " + r" \\ ".join([formula, *rows]) + r" \end{array}$" if rows else f"${formula}$"

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The working, in order. It is found by doing the integral again, under the same time limit.

        An integral that was given up has only its reason.
        """
        from .papers.steps import Step, steps_of

        if self._problem is None:
            return (Step(self.reason.sentence),) if self.reason else ()
        return steps_of(self._problem, self._answer, self._timeout)

    @property
    def antiderivative(self) -> Any:
        """The answer as a SymPy expression."""
        return as_sympy(self._answer, self._symbols)

    @property
    def conditions(self) -> tuple[Any, ...]:
        """SymPy expressions in the parameters that the answer takes to be nonzero."""
        return tuple(as_sympy(condition, self._symbols) for condition in self._conditions)

    @property
    def remainder(self) -> Any:
        """The integrand of the part that is not elementary, as a SymPy expression; 0 if there is none."""
        return as_sympy(self._remainder, self._symbols)
