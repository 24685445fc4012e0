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
    """One step of an integral's working: a `sentence`, and the equations that it speaks of, as `formulas`.

    When it is printed, a long subexpression that repeats may be given a name, which holds only within this step.
    """

    sentence: str
    _equations: tuple[Equation, ...] = ()
    _symbols: CallerSymbols = field(default=(), compare=False)
    _taken: frozenset[str] = field(
        default=frozenset(), compare=False
    )  # the user's names, which no abbreviation may take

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

    def _text(self, unabbreviated: bool = False) -> str:
        """Return the sentence with the equations below it, as text. Unless `unabbreviated`, long repeats get names."""
        reserved = None if unabbreviated else self._taken
        lines = _equation_lines(*abbreviated_text(self._equation_sides(), reserved))
        return "\n    ".join([self.sentence, *lines])

    def _typeset(self, unabbreviated: bool = False) -> str:
        """Return the sentence with the equations below it, as LaTeX. Unless `unabbreviated`, long repeats get names."""
        reserved = None if unabbreviated else self._taken
        lines = _equation_lines(*abbreviated_latex(self._equation_sides(), self._symbols, reserved))
        return latex_array([*sentence_as_latex(self.sentence), *(rf"\quad {line}" for line in lines)])

    def _equation_sides(self) -> list[Expr]:
        """Return the sides of all the equations as one flat list: left, right, left, right, …"""
        return [side for equation in self._equations for side in equation]


def _equation_lines(sides: list[str], definitions: list[str]) -> list[str]:
    """Return a line "left = right" for each pair in `sides` (left, right, left, …), and then the `definitions`."""
    return [f"{left} = {right}" for left, right in zip(sides[::2], sides[1::2])] + definitions


def steps_from_working(working: Working, symbols: CallerSymbols, timeout: float | None) -> tuple[Step, ...]:
    """Return a working as steps, rendered within the time limit; or one step that says why that failed."""

    def failure_step(error: Exception) -> list[tuple[str, tuple[Equation, ...]]]:
        """Return one sentence, with no equations, that says why the working could not be written out."""
        return [(f"The working could not be written out. {describe_child_failure(error)[1]}", ())]

    rendered = run_with_timeout(timeout, steps.wording.render_working, working, on_failure=failure_step)
    return tuple(Step(*step, symbols, frozenset(working.problem.names)) for step in rendered)
