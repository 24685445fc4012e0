"""Max, Min, Heaviside and functions given by cases, as they are written in LaTeX and for other systems."""

from __future__ import annotations

from collections.abc import Callable

from ...expr.tree import Expr, call
from ..meaning.step_functions import NO_PIECE, choice, heaviside, piecewise, step
from ..vocabulary import CASE_WORDS, STEP_FUNCTIONS
from .condition_notation import ConditionParser
from .parser import CLOSING, inside

# A value and its condition. The value is None if it is written as nan.
Row = tuple["Expr | None", Expr]

OF_ONE: dict[str, Callable[[Expr], Expr]] = {
    "HeavisideTheta": heaviside,
    "UnitStep": lambda u: heaviside(u, 1),
    "unit_step": lambda u: heaviside(u, 0),
    "Ramp": lambda u: choice(call("Gt", u, 0), u, 0),
}


class StepParser(ConditionParser):
    def step_function(self) -> Expr | None:
        """Read the one that starts here, if any does."""
        start, word = self.at, self.words[self.at]
        if self.accept(r"\begin{cases}"):
            return self.pieces(self.cases(), start)
        if not (name := STEP_FUNCTIONS.get(word.lower())) or self.words[start + 1] not in CLOSING:
            return None
        # In Mathematica, max (a + b) is a product.
        if self.typed.is_mathematica and self.words[start + 1] != "[" and word.isalpha() and len(word) < 8:
            return None
        self.at += 1
        if name == "Piecewise":
            return self.pieces(self.enclosed(self.rows), start)
        if name == "Boole":
            return self.located(choice(self.enclosed(self.condition), 1, 0), start)
        if name == "If":
            if len(inside(self.words, self.at)[0]) != 2:
                raise self.typed.error(f"{word} takes a condition and two values", start)
            return self.pieces(self.enclosed(self.alternating), start)
        arguments = self.arguments(self.compared)
        if name in ("Max", "Min") and len(arguments) > 1:
            return self.located(step(name, *arguments), start)
        if name == "Heaviside" and len(arguments) <= 2:
            return self.located(heaviside(*arguments), start)
        if name in OF_ONE and len(arguments) == 1:
            return self.located(OF_ONE[name](*arguments), start)
        raise self.error(f"{word} has the wrong number of arguments", start)

    def pieces(self, rows: list[Row], start: int) -> Expr:
        """A last piece without a value is as good as none."""
        valued = [(value, condition) for value, condition in rows if value is not None]
        if any(value is None for value, _ in rows[:-1]):
            raise self.error("only the last piece can be without a value", start)
        if (node := piecewise(valued)) is None:
            raise self.error(NO_PIECE, start)
        return self.located(self.hold(node, start), start)

    def value(self) -> Expr | None:
        return None if self.accept("nan", "NaN", "undefined", "Indeterminate") else self.sum()

    def rows(self) -> list[Row]:
        """The arguments of a Piecewise: Mathematica's list and its default, SymPy's pairs, or Maple's."""
        words, at = self.words, self.at
        if words[at : at + 2] == ["{", "{"]:
            return [*self.arguments(self.pair), (self.value() if self.accept(",") else 0, "True")]
        if words[at] in CLOSING and inside(words, at)[0]:
            return self.several(self.pair, ",")
        return self.alternating()

    def pair(self) -> Row:
        def read() -> Row:
            value = self.value()
            self.expect(",")
            return value, self.condition()

        return self.enclosed(read)

    def alternating(self) -> list[Row]:
        """Conditions and values in turn, and then the default. Unless it is given, it is 0, but MATLAB has none."""
        rows, count = [], len(inside(self.words, self.at - 1)[0]) + 1
        for index in range(max(count // 2, 1)):
            if index:
                self.expect(",")
            condition = self.condition()
            self.expect(",")
            rows.append((self.value(), condition))
        default = None if self.is_matlab() else 0
        return [*rows, (self.value() if self.accept(",") else default, "True")]

    def is_matlab(self) -> bool:
        """Whether the text is a function handle, or a call of int whose limits are given as MATLAB's are."""
        words = self.words
        if "@" in words or words[:2] != ["int", "("] or self.typed.is_maple:
            return "@" in words
        commas = inside(words, 1)[0]
        return len(commas) > 1 or any(words[at + 1] == "[" for at in commas)

    def cases(self) -> list[Row]:
        """The rows of LaTeX's cases, and their end."""
        opening, in_bars, self.in_bars = self.at - 1, self.in_bars, False
        rows: list[Row] = []
        self.descend()
        while not rows or (self.accept(r"\\") and self.words[self.at] != r"\end{cases}"):
            value = self.value()
            self.accept(",")
            self.expect("&")
            self.accept(*CASE_WORDS)
            rows.append((value, self.condition()))
            self.accept(",", ".", ";")
        self.close(opening, r"\end{cases}")
        self.depth, self.in_bars = self.depth - 1, in_bars
        return rows
