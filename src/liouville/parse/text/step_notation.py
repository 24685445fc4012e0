"""Parsing Max, Min, Heaviside and piecewise functions, as they are written in LaTeX and for other systems."""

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
    """A parser that also reads step functions and piecewise functions."""

    def parse_step_function(self) -> Expr | None:
        """Read the Max, Min, Heaviside, Piecewise or the like that starts here; or return None, reading nothing."""
        start, token = self.position, self.tokens[self.position]
        if self.accept(r"\begin{cases}"):
            return self.build_piecewise(self.parse_latex_cases(), start)
        name = STEP_FUNCTION_SPELLINGS.get(token.lower())
        if not name or self.tokens[start + 1] not in BRACKETS:
            return None
        # In Mathematica, max (a + b) is a product.
        if self.stream.is_mathematica and self.tokens[start + 1] != "[" and token.isalpha() and len(token) < 8:
            return None
        self.position += 1
        if name == "Piecewise":
            return self.build_piecewise(self.parse_in_brackets(self.parse_pieces), start)
        if name == "Boole":
            return self.record_span(if_then_else(self.parse_in_brackets(self.parse_condition), 1, 0), start)
        if name == "If":
            if len(find_commas_and_close(self.tokens, self.position)[0]) != 2:
                raise self.stream.error(f"{token} takes a condition and two values", start)
            return self.build_piecewise(self.parse_in_brackets(self.parse_alternating_pieces), start)
        arguments = self.parse_arguments(self.parse_real_operand)
        if name in ("Max", "Min") and len(arguments) > 1:
            return self.record_span(step_call(name, *arguments), start)
        if name == "Heaviside" and len(arguments) <= 2:
            return self.record_span(heaviside(*arguments), start)
        if name in UNARY_STEP_BUILDERS and len(arguments) == 1:
            return self.record_span(UNARY_STEP_BUILDERS[name](*arguments), start)
        raise self.error(f"{token} has the wrong number of arguments", start)

    def build_piecewise(self, pieces: list[ParsedPiece], start: int) -> Expr:
        """Return the Piecewise of the pieces read since `start`. Only the last may lack a value: it is dropped."""
        valued = [(value, condition) for value, condition in pieces if value is not None]
        if any(value is None for value, _ in pieces[:-1]):
            raise self.error("only the last piece can be without a value", start)
        if (node := piecewise(valued)) is None:
            raise self.error(NO_CONDITION_HOLDS, start)
        return self.record_span(self.record_real_argument(node, start), start)

    def parse_piece_value(self) -> Expr | None:
        """Read the value of a piece. Return None if it is written as nan or the like."""
        return None if self.accept("nan", "NaN", "undefined", "Indeterminate") else self.parse_sum()

    def parse_pieces(self) -> list[ParsedPiece]:
        """Read the arguments of a Piecewise: Mathematica's list and its default, SymPy's pairs, or Maple's sequence."""
        tokens, at = self.tokens, self.position
        if tokens[at : at + 2] == ["{", "{"]:
            pieces = self.parse_arguments(self.parse_piece)
            default = self.parse_piece_value() if self.accept(",") else 0
            return [*pieces, (default, "True")]
        if tokens[at] in BRACKETS and find_commas_and_close(tokens, at)[0]:
            return self.parse_separated(self.parse_piece, ",")
        return self.parse_alternating_pieces()

    def parse_piece(self) -> ParsedPiece:
        """Read one pair (value, condition) in brackets."""

        def parse_value_and_condition() -> ParsedPiece:
            """Read a value, a comma and a condition."""
            value = self.parse_piece_value()
            self.expect(",")
            return value, self.parse_condition()

        return self.parse_in_brackets(parse_value_and_condition)

    def parse_alternating_pieces(self) -> list[ParsedPiece]:
        """Read conditions and values in turn, and then the default. If none is given it is 0, but MATLAB has none."""
        pieces = []
        argument_count = len(find_commas_and_close(self.tokens, self.position - 1)[0]) + 1
        for index in range(max(argument_count // 2, 1)):
            if index:
                self.expect(",")
            condition = self.parse_condition()
            self.expect(",")
            pieces.append((self.parse_piece_value(), condition))
        default = None if self.is_matlab() else 0
        return [*pieces, (self.parse_piece_value() if self.accept(",") else default, "True")]

    def is_matlab(self) -> bool:
        """Whether the text is MATLAB's: it has a function handle, or is a call of int with limits in MATLAB's way."""
        tokens = self.tokens
        if "@" in tokens:
            return True
        if tokens[:2] != ["int", "("] or self.stream.is_maple:
            return False
        commas = find_commas_and_close(tokens, 1)[0]
        return len(commas) > 1 or any(tokens[at + 1] == "[" for at in commas)

    def parse_latex_cases(self) -> list[ParsedPiece]:
        """Read the rows after LaTeX's \\begin{cases}, and the \\end{cases}."""
        opening = self.position - 1
        in_bars, self.in_bars = self.in_bars, False
        pieces: list[ParsedPiece] = []
        self.enter_nesting()
        while not pieces or (self.accept(r"\\") and self.tokens[self.position] != r"\end{cases}"):
            value = self.parse_piece_value()
            self.accept(",")
            self.expect("&")
            self.accept(*CASE_WORDS)
            pieces.append((value, self.parse_condition()))
            self.accept(",", ".", ";")
        self.expect_closing(opening, r"\end{cases}")
        self.depth -= 1
        self.in_bars = in_bars
        return pieces
