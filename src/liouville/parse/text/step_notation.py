"""Max, Min, Heaviside and functions given by cases, as they are written in LaTeX and for other systems."""

from __future__ import annotations

from collections.abc import Callable

from ...expr.tree import Expr, call
from ..meaning.step_functions import NO_CONDITION_HOLDS, heaviside, if_then_else, piecewise, step_call
from ..vocabulary import CASE_WORDS, STEP_FUNCTION_SPELLINGS
from .condition_notation import ConditionParser
from .parser import BRACKETS, find_commas_and_close

# A value and its condition. The value is None if it is written as nan.
ParsedPiece = tuple["Expr | None", Expr]

UNARY_STEP_BUILDERS: dict[str, Callable[[Expr], Expr]] = {
    "HeavisideTheta": heaviside,
    "UnitStep": lambda u: heaviside(u, 1),
    "unit_step": lambda u: heaviside(u, 0),
    "Ramp": lambda u: if_then_else(call("Gt", u, 0), u, 0),
}


class StepFunctionParser(ConditionParser):
    def parse_step_function(self) -> Expr | None:
        """Read the one that starts here, if any does."""
        start, word = self.position, self.tokens[self.position]
        if self.accept(r"\begin{cases}"):
            return self.build_piecewise(self.parse_latex_cases(), start)
        if not (name := STEP_FUNCTION_SPELLINGS.get(word.lower())) or self.tokens[start + 1] not in BRACKETS:
            return None
        # In Mathematica, max (a + b) is a product.
        if self.stream.is_mathematica and self.tokens[start + 1] != "[" and word.isalpha() and len(word) < 8:
            return None
        self.position += 1
        if name == "Piecewise":
            return self.build_piecewise(self.parse_in_brackets(self.parse_pieces), start)
        if name == "Boole":
            return self.record_span(if_then_else(self.parse_in_brackets(self.parse_condition), 1, 0), start)
        if name == "If":
            if len(find_commas_and_close(self.tokens, self.position)[0]) != 2:
                raise self.stream.error(f"{word} takes a condition and two values", start)
            return self.build_piecewise(self.parse_in_brackets(self.parse_alternating_pieces), start)
        arguments = self.parse_arguments(self.parse_real_operand)
        if name in ("Max", "Min") and len(arguments) > 1:
            return self.record_span(step_call(name, *arguments), start)
        if name == "Heaviside" and len(arguments) <= 2:
            return self.record_span(heaviside(*arguments), start)
        if name in UNARY_STEP_BUILDERS and len(arguments) == 1:
            return self.record_span(UNARY_STEP_BUILDERS[name](*arguments), start)
        raise self.error(f"{word} has the wrong number of arguments", start)

    def build_piecewise(self, rows: list[ParsedPiece], start: int) -> Expr:
        """A last piece without a value is as good as none."""
        valued = [(value, condition) for value, condition in rows if value is not None]
        if any(value is None for value, _ in rows[:-1]):
            raise self.error("only the last piece can be without a value", start)
        if (node := piecewise(valued)) is None:
            raise self.error(NO_CONDITION_HOLDS, start)
        return self.record_span(self.record_real_argument(node, start), start)

    def parse_piece_value(self) -> Expr | None:
        return None if self.accept("nan", "NaN", "undefined", "Indeterminate") else self.parse_sum()

    def parse_pieces(self) -> list[ParsedPiece]:
        """The arguments of a Piecewise: Mathematica's list and its default, SymPy's pairs, or Maple's."""
        words, at = self.tokens, self.position
        if words[at : at + 2] == ["{", "{"]:
            return [
                *self.parse_arguments(self.parse_piece),
                (self.parse_piece_value() if self.accept(",") else 0, "True"),
            ]
        if words[at] in BRACKETS and find_commas_and_close(words, at)[0]:
            return self.parse_separated(self.parse_piece, ",")
        return self.parse_alternating_pieces()

    def parse_piece(self) -> ParsedPiece:
        def parse_value_and_condition() -> ParsedPiece:
            value = self.parse_piece_value()
            self.expect(",")
            return value, self.parse_condition()

        return self.parse_in_brackets(parse_value_and_condition)

    def parse_alternating_pieces(self) -> list[ParsedPiece]:
        """Conditions and values in turn, and then the default. Unless it is given, it is 0, but MATLAB has none."""
        rows, count = [], len(find_commas_and_close(self.tokens, self.position - 1)[0]) + 1
        for index in range(max(count // 2, 1)):
            if index:
                self.expect(",")
            condition = self.parse_condition()
            self.expect(",")
            rows.append((self.parse_piece_value(), condition))
        default = None if self.is_matlab() else 0
        return [*rows, (self.parse_piece_value() if self.accept(",") else default, "True")]

    def is_matlab(self) -> bool:
        """Whether the text is a function handle, or a call of int whose limits are given as MATLAB's are."""
        words = self.tokens
        if "@" in words or words[:2] != ["int", "("] or self.stream.is_maple:
            return "@" in words
        commas = find_commas_and_close(words, 1)[0]
        return len(commas) > 1 or any(words[at + 1] == "[" for at in commas)

    def parse_latex_cases(self) -> list[ParsedPiece]:
        """The rows of LaTeX's cases, and their end."""
        opening, in_bars, self.in_bars = self.position - 1, self.in_bars, False
        rows: list[ParsedPiece] = []
        self.enter_nesting()
        while not rows or (self.accept(r"\\") and self.tokens[self.position] != r"\end{cases}"):
            value = self.parse_piece_value()
            self.accept(",")
            self.expect("&")
            self.accept(*CASE_WORDS)
            rows.append((value, self.parse_condition()))
            self.accept(",", ".", ";")
        self.expect_closing(opening, r"\end{cases}")
        self.depth, self.in_bars = self.depth - 1, in_bars
        return rows
