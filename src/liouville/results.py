"""What `integrate` returns. Results are immutable and can be pickled; SymPy is imported only when it is asked for."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from .syntax.printer import text
from .syntax.tree import Expr


class Status(StrEnum):
    ELEMENTARY = "elementary"
    NONELEMENTARY = "nonelementary"
    UNDECIDED = "undecided"


def as_sympy(expression: Expr, symbols: tuple[Any, ...]) -> Any:
    from .syntax.symbolic import to_sympy

    return to_sympy(expression, {symbol.name: symbol for symbol in symbols})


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

    def __str__(self) -> str:
        return text(self._answer)

    def __repr__(self) -> str:
        return f"<{self.status}: {self}>"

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
