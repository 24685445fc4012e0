"""From what the caller assumes to single relations between the parameters."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import islice
from typing import Any

from ..errors import InputError, Unsettled
from ..expr.to_sympy import Known
from ..expr.tree import Call, Expr, call, calls_in, negate, symbols
from . import input_limits
from .meaning.real_functions import lowered
from .meaning.step_functions import NO_RELATION, having, joined, operands, relation
from .source import Source
from .text.lexer import END, Words, spelling
from .text.notation import NotationParser
from .text.parser import CLOSING, LETTERS
from .text.statement import words_of
from .vocabulary import ALIASES, PROPERTIES, RELATIONS, as_symbols

REFUSALS = {
    "False": "this assumption is false",
    "Eq": "an equation cannot be assumed: put the value into the integrand",
    "Or": "all assumptions hold at once, so there is no `or`: integrate once for each case",
}


def listed(assume: object) -> list[Any]:
    """One assumption or many, as a list."""
    if assume is None or isinstance(assume, str | bytes | Mapping) or not isinstance(assume, Iterable):
        return [] if assume is None else [assume]
    if len(items := list(islice(assume, input_limits.MAX_LENGTH))) == input_limits.MAX_LENGTH:
        raise InputError(input_limits.TOO_MANY_RELATIONS)
    return items


def read_assumptions(items: Iterable[object], known: Known, names: Set[str], variables: Set[str]) -> tuple[Source, ...]:
    """One source for each relation, without step functions. `names` are those of the integral."""
    sources = (_read(item, known, names) for item in items)
    relations = (one for source in sources for node in operands("And", source.tree) for one in _single(source, node))
    found = tuple(islice(relations, input_limits.MAX_RELATIONS + 1))
    for count, source in enumerate(found):
        if count == input_limits.MAX_RELATIONS:
            raise source.error(input_limits.TOO_MANY_RELATIONS, source.tree)
        if named := sorted(variables & symbols(source.tree)):
            raise source.error(f"an assumption is about parameters, and {named[0]} is not one", source.tree)
    return found


def _read(item: object, known: Known, names: Set[str]) -> Source:
    if isinstance(item, bool):
        return Source(str(item))
    if isinstance(item, str) and not item.strip():
        return Source("True")
    if isinstance(item, str | Words):
        parser = _Parser(words_of(item, {}) if isinstance(item, str) else item, known)
        tree = joined("And", parser.several(parser.condition, ","))
        parser.expect(END)
        return Source(tree, parser.typed, parser.spans)
    from .sympy_input.expressions import condition_from_sympy

    return condition_from_sympy(item, known, names)


def _single(source: Source, node: Expr) -> Iterator[Source]:
    """The relations that one of a source's conditions says. Each points at that condition."""
    if refusal := REFUSALS.get(node.name if isinstance(node, Call) else str(node)):
        raise source.error(refusal, node)
    if not isinstance(node, Call):
        return
    if "oo" in symbols(node):
        raise source.error("infinity can only bound a parameter, as in a < oo", node)
    input_limits.check_relation(source._replace(tree=node))
    source._replace(tree=node).tidy()
    place = [span[1:] for span in source.spans if span[0] == node][:1]
    for part in _without_bars(node):
        try:
            tree = lowered(part)
        except Unsettled as cause:
            raise source.error(str(cause), node) from None
        yield Source(tree, source.words, [*((tree, *ends) for ends in place), *source.spans], calls_in(tree)[:0:-1])


def _without_bars(node: Call) -> list[Call]:
    """|u| < v is −v < u and u < v."""
    is_turned = node.name in ("Gt", "Ge")
    low, high = node.arguments[:: -1 if is_turned else 1]
    if node.name == "Ne" or not (isinstance(low, Call) and low.name == "Abs"):
        return [node]
    name = node.name.replace("G", "L")
    return [call(name, negate(high), *low.arguments), call(name, *low.arguments, high)]


class _Parser(NotationParser):
    """`own` has the names of the caller's SymPy symbols, by the way that text spells them. E and I are symbols."""

    def __init__(self, typed: Words, known: Known):
        super().__init__(typed)
        typed.meanings = {**typed.meanings, **as_symbols({"E", "I"})}
        self.own = {spelling(value.name): name for name, value in known.items() if value.is_Symbol}
        self.own |= {name: name for name in known}

    def atom(self) -> Expr:
        word = self.words[self.at]
        name = self.own.get(ALIASES.get(word, word)) if word[0] in LETTERS else None
        if name and self.words[self.at + 1] not in CLOSING:
            self.at += 1
            return name
        return super().atom()

    def chain(self) -> Expr:
        """Also a, b > 0; Maple's a::positive; and Mathematica's Element[a, Reals]."""
        start, words, others = self.at, self.words, []
        if words[start] == "Element" and words[start + 1] == "[":
            self.at += 1
            return self.enclosed(lambda: self.element(",", start))
        while words[self.at][0] in LETTERS and words[self.at + 1] == ",":
            others.append(self.compared())
            self.at += 1
        if words[self.at + 1 : self.at + 2] == ["::"]:
            return self.element("::", start, others)
        first, is_name = self.at, words[self.at][0] in LETTERS and words[self.at + 1] in RELATIONS
        if others and not is_name:
            raise self.typed.error(NO_RELATION, start)
        found = super().chain()
        if not others:
            return found
        end, self.at = self.at, first + 2
        name, right, self.at = RELATIONS[words[first + 1]], self.compared(), end
        return joined("And", [*(self.located(relation(name, other, right), start) for other in others), found])

    def element(self, between: str, start: int, others: Iterable[Expr] = ()) -> Expr:
        """A name or a list of them, and then their property."""
        members = self.arguments(self.compared) if self.words[self.at] == "{" else [*others, self.compared()]
        self.expect(between)
        if (quality := self.words[self.at].lower().removesuffix("reals") or "real") not in PROPERTIES:
            raise self.error(f"expected one of {', '.join(PROPERTIES)}")
        self.at += 1
        return joined("And", [self.located(having(quality, member), start) for member in members])
