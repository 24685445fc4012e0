"""Why an integral is not elementary, diverges, or is not decided."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..expr.to_sympy import CallerSymbols, to_sympy
from ..expr.tree import Expr
from .storage import picklable

if TYPE_CHECKING:
    import sympy


@picklable
@dataclass(frozen=True)
class Reason:
    """Why an integral is not elementary, diverges, or is undecided: a `kind` for programs, a `sentence` for people."""

    kind: str
    sentence: str
    _witnesses: tuple[tuple[str, Expr], ...] = field(default=(), repr=False)
    _symbols: CallerSymbols = field(default=(), repr=False)

    def __str__(self) -> str:
        return self.sentence

    @property
    def witnesses(self) -> dict[str, int | sympy.Expr]:
        """The data of the proof, by name: Python integers and SymPy objects."""
        return {
            name: value if type(value) is int else to_sympy(value, self._symbols) for name, value in self._witnesses
        }
