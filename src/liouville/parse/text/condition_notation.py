"""Conditions, as they are written by hand, in LaTeX and for other systems.

condition   = conjunction (("or" | "|" | "||") conjunction)*
conjunction = literal (("and" | "&") literal)*
literal     = ("not" | "!" | "~")* ("(" condition ")" | name "(" arguments ")" | truth | sum (relation sum)+)
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ...expr.tree import Expr, symbols, walk
from ..input_limits import MAX_INPUT_LENGTH, TOO_LONG
from ..meaning.real_functions import has_root_of_negative
from ..meaning.step_functions import (
    EXPECTED_RELATION,
    NEGATIONS,
    NOT_COMPARABLE,
    build_relation,
    join_conditions,
    negation,
)
from ..vocabulary import FUNCTION_SPELLINGS, OTHERWISE_WORDS, RELATION_NAMES
from .parser import BRACKETS, ENDS_CONDITION, Parser, find_commas_and_close

T = TypeVar("T")


class ConditionParser(Parser):
    """`copied` counts the parts inside steps and real roots, which may hold them twice."""

    real_argument_nodes = 0
    in_condition = False

    def record_real_argument(self, argument: Expr, start: int) -> Expr:
        """Note a tree whose symbols count as real."""
        self.real_argument_nodes += len(walk(argument))
        if self.real_argument_nodes > MAX_INPUT_LENGTH:
            raise self.error(TOO_LONG, start)
        self.real_names |= symbols(argument)
        return argument

    def accept(self, *words: str) -> bool:
        """Read the current word if it is one of these."""
        is_there = self.tokens[self.position] in words
        self.position += is_there
        return is_there

    def parse_in_brackets(self, read: Callable[[], T]) -> T:
        """Read the brackets that open here."""
        opening, in_bars, self.in_bars = self.position, self.in_bars, False
        if not self.accept(*BRACKETS):
            raise self.unexpected_token_error()
        self.enter_nesting()
        found = read()
        self.expect_closing(opening, BRACKETS[self.tokens[opening]])
        self.depth, self.in_bars = self.depth - 1, in_bars
        return found

    def parse_separated(self, read: Callable[[], T], *between: str) -> list[T]:
        found = [read()]
        while self.accept(*between):
            found.append(read())
        return found

    def parse_arguments(self, read: Callable[[], T]) -> list[T]:
        return self.parse_in_brackets(lambda: self.parse_separated(read, ","))

    def parse_real_operand(self) -> Expr:
        """An expression that has to be real."""
        start = self.position
        if has_root_of_negative(node := self.record_real_argument(self.parse_sum(), start)):
            raise self.error(NOT_COMPARABLE, start)
        return node

    def is_at_term_end(self) -> bool:
        """In a condition, a bar means "or" if it is doubled or has a space after it."""
        if self.tokens[self.position] == "|" and self.in_condition and not self.in_bars:
            return self.tokens[self.position + 1] == "|" or not self.stream.touches_previous(self.position + 1)
        return Parser.is_at_term_end(self)

    def parse_condition(self) -> Expr:
        start, in_condition, self.in_condition = self.position, self.in_condition, True
        self.enter_nesting()
        parts = [join_conditions("And", self.parse_separated(self.parse_negatable, "and", "&"))]
        while self.accept("or", "|"):
            self.position += self.tokens[self.position - 1 : self.position + 1] == [
                "|",
                "|",
            ] and self.stream.touches_previous(self.position)
            parts.append(join_conditions("And", self.parse_separated(self.parse_negatable, "and", "&")))
        self.depth, self.in_condition = self.depth - 1, in_condition
        return self.record_span(join_conditions("Or", parts), start)

    def count_tildes(self) -> int:
        """How many stand before the current word. They are no words, since elsewhere a tilde is a space."""
        typed, at = self.stream, self.position
        gap = typed.text[typed.char_spans[at - 1][1] if at else 0 : typed.char_spans[at][0]]
        return 0 if typed.is_latex else len(gap.rstrip()) - len(gap.rstrip().rstrip("~"))

    def parse_negatable(self) -> Expr:
        start, tildes = self.position, self.count_tildes()
        while self.accept("not", "!"):
            tildes += self.count_tildes()
        is_negated = (self.position - start + tildes) % 2
        if (node := self.parse_condition_atom()) is None:
            if tildes:
                raise self.error("after ~, put the condition in brackets")
            node = self.parse_relation_chain()
        return self.record_span(negation(node), start) if is_negated else node

    def parse_condition_atom(self) -> Expr | None:
        """Read the condition that starts here, unless it is a chain of relations."""
        start, words, word = self.position, self.tokens, self.tokens[self.position]
        if word in BRACKETS:
            end = find_commas_and_close(words, start)[1]
            after = words[min(end + 1, len(words) - 1)]
            if after in ENDS_CONDITION or (after == "|" and not RELATION_NAMES.keys().isdisjoint(words[start:end])):
                return join_conditions("And", self.parse_arguments(self.parse_condition))
        elif word.lower() in (*OTHERWISE_WORDS, "false") and words[start + 1] in ENDS_CONDITION:
            self.position += 1
            return str(word.lower() != "false")
        elif word in ("And", "Or", "Not", *RELATION_NAMES.values()) and words[start + 1] in BRACKETS:
            self.position += 1
            parts = self.parse_arguments(
                self.parse_real_operand if word in RELATION_NAMES.values() else self.parse_condition
            )
            if word in ("And", "Or"):
                return self.record_span(join_conditions(word, parts), start)
            if len(parts) != 1 + (word in NEGATIONS):
                raise self.error(f"{word} takes {'one argument' if word == 'Not' else 'two arguments'}", start)
            return self.record_span(negation(*parts) if word == "Not" else build_relation(word, *parts), start)
        return None

    def parse_relation_chain(self) -> Expr:
        """a < b <= c, which says a < b and b <= c."""
        start, left, last, relations = self.position, self.parse_real_operand(), "", []
        while name := RELATION_NAMES.get(self.tokens[self.position]):
            name = "Ne" if name == "Eq" and self.count_tildes() else name
            if last:
                self.check_middle_operand(start, last == name == "Ne")
                self.record_real_argument(left, start)
            self.position += 1
            middle, right = self.position, self.parse_real_operand()
            relations.append(self.record_span(build_relation(name, left, right), start))
            start, left, last = middle, right, name
        if not relations:
            raise (
                self.error(EXPECTED_RELATION, start)
                if self.tokens[self.position] in ENDS_CONDITION
                else self.unexpected_token_error()
            )
        return join_conditions("And", relations)

    def check_middle_operand(self, start: int, is_unequal: bool) -> None:
        """Refuse a != b != c, which systems read differently, and a > 0 b > 0, whose comma may be missing."""
        if is_unequal:
            raise self.error("write each of these relations by itself")
        for at in range(start + 1, self.position):
            before, word = self.tokens[at - 1 : at + 1]
            is_product = (before[-1].isalnum() or before == ")") and (word[0].isalnum() or word == "(")
            is_applied = before.lower() in FUNCTION_SPELLINGS or before[0] == "\\"
            if is_product and not (is_applied or self.stream.touches_previous(at) or self.stream.is_mathematica):
                raise self.error("this could be a product or the ends of two relations: write * or a comma", start)
