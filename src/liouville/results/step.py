"""One step of an integral's working."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .. import papers
from ..papers.working import Equation, Working
from ..runtime.deadline import failure, within
from ..syntax.latex import latex_in
from ..syntax.printer import text
from ..syntax.to_sympy import Symbols, to_sympy
from .display import aligned, prose
from .storage import stored

if TYPE_CHECKING:
    import sympy


@stored
@dataclass(frozen=True, repr=False)
class Step:
    """A sentence, and the equations that it speaks of."""

    sentence: str
    _equations: tuple[Equation, ...] = ()
    _symbols: Symbols = field(default=(), compare=False)

    @property
    def formulas(self) -> tuple[sympy.Eq, ...]:
        """The equations, as unevaluated SymPy `Eq`s."""
        import sympy

        sides = ([to_sympy(side, self._symbols) for side in equation] for equation in self._equations)
        return tuple(sympy.Eq(*pair, evaluate=False) for pair in sides)

    def __str__(self) -> str:
        return "\n".join([self.sentence, *(f"    {text(left)} = {text(right)}" for left, right in self._equations)])

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        sides = ([latex_in(side, self._symbols) for side in equation] for equation in self._equations)
        return aligned([*prose(self.sentence), *(rf"\quad {left} = {right}" for left, right in sides)])


def steps_of(working: Working, symbols: Symbols, timeout: float | None) -> tuple[Step, ...]:
    """The working in words, or one step that says why that failed."""

    def apology(error: Exception) -> list[tuple[str, tuple[Equation, ...]]]:
        return [(f"The working could not be written out. {failure(error)[1]}", ())]

    return tuple(Step(*step, symbols) for step in within(timeout, papers.telling.told, working, otherwise=apology))
