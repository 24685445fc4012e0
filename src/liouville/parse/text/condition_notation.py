"""Conditions, as they are written by hand, in LaTeX and for other systems.

condition   = conjunction (("or" | "|" | "||") conjunction)*
conjunction = literal (("and" | "&") literal)*
literal     = ("not" | "!" | "~")* ("(" condition ")" | name "(" arguments ")" | truth | sum (relation sum)+)
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ...expr.tree import Expr, symbols, walk
from ..input_limits import MAX_LENGTH, TOO_LONG
from ..meaning.real_functions import has_imaginary
from ..meaning.step_functions import NO_ORDER, NO_RELATION, OPPOSITES, joined, negation, relation
from ..vocabulary import FUNCTIONS, OTHERWISE, RELATIONS
from .parser import CLOSING, ENDS_CONDITION, Parser, inside

T = TypeVar("T")


class ConditionParser(Parser):
    """`copied` counts the parts inside steps and real roots, which may hold them twice."""

    copied = 0
    in_condition = False

    def hold(self, argument: Expr, start: int) -> Expr:
        """Note a tree whose symbols count as real."""
        self.copied += len(walk(argument))
        if self.copied > MAX_LENGTH:
            raise self.error(TOO_LONG, start)
        self.real_names |= symbols(argument)
        return argument

    def accept(self, *words: str) -> bool:
        """Read the current word if it is one of these."""
        is_there = self.words[self.at] in words
        self.at += is_there
        return is_there

    def enclosed(self, read: Callable[[], T]) -> T:
        """Read the brackets that open here."""
        opening, in_bars, self.in_bars = self.at, self.in_bars, False
        if not self.accept(*CLOSING):
            raise self.unexpected()
        self.descend()
        found = read()
        self.close(opening, CLOSING[self.words[opening]])
        self.depth, self.in_bars = self.depth - 1, in_bars
        return found

    def several(self, read: Callable[[], T], *between: str) -> list[T]:
        found = [read()]
        while self.accept(*between):
            found.append(read())
        return found

    def arguments(self, read: Callable[[], T]) -> list[T]:
        return self.enclosed(lambda: self.several(read, ","))

    def compared(self) -> Expr:
        """An expression that has to be real."""
        start = self.at
        if has_imaginary(node := self.hold(self.sum(), start)):
            raise self.error(NO_ORDER, start)
        return node

    def ends_term(self) -> bool:
        """In a condition, a bar means "or" if it is doubled or has a space after it."""
        if self.words[self.at] == "|" and self.in_condition and not self.in_bars:
            return self.words[self.at + 1] == "|" or not self.typed.is_glued(self.at + 1)
        return Parser.ends_term(self)

    def condition(self) -> Expr:
        start, in_condition, self.in_condition = self.at, self.in_condition, True
        self.descend()
        parts = [joined("And", self.several(self.literal, "and", "&"))]
        while self.accept("or", "|"):
            self.at += self.words[self.at - 1 : self.at + 1] == ["|", "|"] and self.typed.is_glued(self.at)
            parts.append(joined("And", self.several(self.literal, "and", "&")))
        self.depth, self.in_condition = self.depth - 1, in_condition
        return self.located(joined("Or", parts), start)

    def tildes(self) -> int:
        """How many stand before the current word. They are no words, since elsewhere a tilde is a space."""
        typed, at = self.typed, self.at
        gap = typed.text[typed.places[at - 1][1] if at else 0 : typed.places[at][0]]
        return 0 if typed.is_latex else len(gap.rstrip()) - len(gap.rstrip().rstrip("~"))

    def literal(self) -> Expr:
        start, tildes = self.at, self.tildes()
        while self.accept("not", "!"):
            tildes += self.tildes()
        is_negated = (self.at - start + tildes) % 2
        if (node := self.grouped()) is None:
            if tildes:
                raise self.error("after ~, put the condition in brackets")
            node = self.chain()
        return self.located(negation(node), start) if is_negated else node

    def grouped(self) -> Expr | None:
        """Read the condition that starts here, unless it is a chain of relations."""
        start, words, word = self.at, self.words, self.words[self.at]
        if word in CLOSING:
            end = inside(words, start)[1]
            after = words[min(end + 1, len(words) - 1)]
            if after in ENDS_CONDITION or (after == "|" and not RELATIONS.keys().isdisjoint(words[start:end])):
                return joined("And", self.arguments(self.condition))
        elif word.lower() in (*OTHERWISE, "false") and words[start + 1] in ENDS_CONDITION:
            self.at += 1
            return str(word.lower() != "false")
        elif word in ("And", "Or", "Not", *RELATIONS.values()) and words[start + 1] in CLOSING:
            self.at += 1
            parts = self.arguments(self.compared if word in RELATIONS.values() else self.condition)
            if word in ("And", "Or"):
                return self.located(joined(word, parts), start)
            if len(parts) != 1 + (word in OPPOSITES):
                raise self.error(f"{word} takes {'one argument' if word == 'Not' else 'two arguments'}", start)
            return self.located(negation(*parts) if word == "Not" else relation(word, *parts), start)
        return None

    def chain(self) -> Expr:
        """a < b <= c, which says a < b and b <= c."""
        start, left, last, relations = self.at, self.compared(), "", []
        while name := RELATIONS.get(self.words[self.at]):
            name = "Ne" if name == "Eq" and self.tildes() else name
            if last:
                self.check_middle(start, last == name == "Ne")
                self.hold(left, start)
            self.at += 1
            middle, right = self.at, self.compared()
            relations.append(self.located(relation(name, left, right), start))
            start, left, last = middle, right, name
        if not relations:
            raise self.error(NO_RELATION, start) if self.words[self.at] in ENDS_CONDITION else self.unexpected()
        return joined("And", relations)

    def check_middle(self, start: int, is_unequal: bool) -> None:
        """Refuse a != b != c, which systems read differently, and a > 0 b > 0, whose comma may be missing."""
        if is_unequal:
            raise self.error("write each of these relations by itself")
        for at in range(start + 1, self.at):
            before, word = self.words[at - 1 : at + 1]
            is_product = (before[-1].isalnum() or before == ")") and (word[0].isalnum() or word == "(")
            is_applied = before.lower() in FUNCTIONS or before[0] == "\\"
            if is_product and not (is_applied or self.typed.is_glued(at) or self.typed.is_mathematica):
                raise self.error("this could be a product or the ends of two relations: write * or a comma", start)
