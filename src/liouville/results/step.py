"""One step of an integral's working."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .. import steps
from ..expr.to_sympy import CallerSymbols, to_sympy
from ..expr.tree import Expr
from ..runtime.deadline import describe_child_failure, run_with_timeout
from ..steps.working import Equation, Working
from .display import abbreviated_latex, abbreviated_text, latex_array, sentence_as_latex
from .storage import picklable

if TYPE_CHECKING:
    import sympy


@picklable
@dataclass(frozen=True, repr=False)
class Step:
    """A sentence, and the equations that it speaks of. A name for a part of them holds within the step."""

    sentence: str
    _equations: tuple[Equation, ...] = ()
    _symbols: CallerSymbols = field(default=(), compare=False)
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
        lines = _equation_lines(*abbreviated_text(self._equation_sides(), None if whole else self._taken))
        return "\n    ".join([self.sentence, *lines])

    def _typeset(self, whole: bool = False) -> str:
        lines = _equation_lines(
            *abbreviated_latex(self._equation_sides(), self._symbols, None if whole else self._taken)
        )
        return latex_array([*sentence_as_latex(self.sentence), *(rf"\quad {line}" for line in lines)])

    def _equation_sides(self) -> list[Expr]:
        return [side for equation in self._equations for side in equation]


def _equation_lines(sides: list[str], where: list[str]) -> list[str]:
    return [f"{left} = {right}" for left, right in zip(sides[::2], sides[1::2])] + where


def steps_from_working(working: Working, symbols: CallerSymbols, timeout: float | None) -> tuple[Step, ...]:
    """The working in words, or one step that says why that failed."""

    def failure_step(error: Exception) -> list[tuple[str, tuple[Equation, ...]]]:
        return [(f"The working could not be written out. {describe_child_failure(error)[1]}", ())]

    told = run_with_timeout(timeout, steps.wording.render_working, working, on_failure=failure_step)
    return tuple(Step(*step, symbols, frozenset(working.problem.names)) for step in told)
