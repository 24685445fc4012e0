"""One step of an integral's working."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .. import steps
from ..expr.to_sympy import Symbols, to_sympy
from ..expr.tree import Expr
from ..runtime.deadline import failure, within
from ..steps.working import Equation, Working
from .display import aligned, prose, typeset, written
from .storage import stored

if TYPE_CHECKING:
    import sympy


@stored
@dataclass(frozen=True, repr=False)
class Step:
    """A sentence, and the equations that it speaks of. A name for a part of them holds within the step."""

    sentence: str
    _equations: tuple[Equation, ...] = ()
    _symbols: Symbols = field(default=(), compare=False)
    _taken: frozenset[str] = field(default=frozenset(), compare=False)  # the user's names

    @property
    def formulas(self) -> tuple[sympy.Eq, ...]:
        """The equations, as unevaluated SymPy `Eq`s."""
        import sympy

        sides = ([to_sympy(side, self._symbols) for side in equation] for equation in self._equations)
        return tuple(sympy.Eq(*pair, evaluate=False) for pair in sides)

    def __str__(self) -> str:
        return self._text()

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        return self._typeset()

    def _text(self, whole: bool = False) -> str:
        lines = _lines(*written(self._sides(), None if whole else self._taken))
        return "\n    ".join([self.sentence, *lines])

    def _typeset(self, whole: bool = False) -> str:
        lines = _lines(*typeset(self._sides(), self._symbols, None if whole else self._taken))
        return aligned([*prose(self.sentence), *(rf"\quad {line}" for line in lines)])

    def _sides(self) -> list[Expr]:
        return [side for equation in self._equations for side in equation]


def _lines(sides: list[str], where: list[str]) -> list[str]:
    return [f"{left} = {right}" for left, right in zip(sides[::2], sides[1::2])] + where


def steps_of(working: Working, symbols: Symbols, timeout: float | None) -> tuple[Step, ...]:
    """The working in words, or one step that says why that failed."""

    def apology(error: Exception) -> list[tuple[str, tuple[Equation, ...]]]:
        return [(f"The working could not be written out. {failure(error)[1]}", ())]

    told = within(timeout, steps.wording.told, working, otherwise=apology)
    return tuple(Step(*step, symbols, frozenset(working.problem.names)) for step in told)
