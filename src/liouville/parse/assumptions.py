"""From what the caller assumes to single relations between the parameters."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import islice
from typing import Any

from ..errors import InputError, Undecided
from ..expr.to_sympy import SympyByName
from ..expr.tree import Call, Expr, call, calls_in, negate, symbols
from . import input_limits
from .meaning.real_functions import steps_as_radicals
from .meaning.step_functions import (
    EXPECTED_RELATION,
    build_relation,
    connective_operands,
    join_conditions,
    property_condition,
)
from .source import Source
from .text.lexer import END, TokenStream, canonical_spelling
from .text.notation import NotationParser
from .text.parser import BRACKETS, LETTERS
from .text.statement import checked_tokens
from .vocabulary import ALIASES, PROPERTY_RELATIONS, RELATION_NAMES, constants_as_symbols

REFUSED_ASSUMPTIONS = {
    "False": "this assumption is false",
    "Eq": "an equation cannot be assumed: put the value into the integrand",
    "Or": "all assumptions hold at once, so there is no `or`: integrate once for each case",
}


def as_assumption_list(assume: object) -> list[Any]:
    """One assumption or many, as a list."""
    if assume is None or isinstance(assume, str | bytes | Mapping) or not isinstance(assume, Iterable):
        return [] if assume is None else [assume]
    if len(items := list(islice(assume, input_limits.MAX_INPUT_LENGTH))) == input_limits.MAX_INPUT_LENGTH:
        raise InputError(input_limits.TOO_MANY_RELATIONS)
    return items


def read_assumptions(
    items: Iterable[object], known: SympyByName, names: Set[str], variables: Set[str]
) -> tuple[Source, ...]:
    """One source for each relation, without step functions. `names` are those of the integral."""
    sources = (_read_assumption(item, known, names) for item in items)
    relations = (
        one
        for source in sources
        for node in connective_operands("And", source.tree)
        for one in _checked_relations(source, node)
    )
    found = tuple(islice(relations, input_limits.MAX_RELATIONS + 1))
    for count, source in enumerate(found):
        if count == input_limits.MAX_RELATIONS:
            raise source.error(input_limits.TOO_MANY_RELATIONS, source.tree)
        if named := sorted(variables & symbols(source.tree)):
            raise source.error(f"an assumption is about parameters, and {named[0]} is not one", source.tree)
    return found


def _read_assumption(item: object, known: SympyByName, names: Set[str]) -> Source:
    if isinstance(item, bool):
        return Source(str(item))
    if isinstance(item, str) and not item.strip():
        return Source("True")
    if isinstance(item, str | TokenStream):
        parser = _AssumptionParser(checked_tokens(item, {}) if isinstance(item, str) else item, known)
        tree = join_conditions("And", parser.parse_separated(parser.parse_condition, ","))
        parser.expect(END)
        return Source(tree, parser.stream, parser.spans)
    from .sympy_input.expressions import condition_from_sympy

    return condition_from_sympy(item, known, names)


def _checked_relations(source: Source, node: Expr) -> Iterator[Source]:
    """The relations that one of a source's conditions says. Each points at that condition."""
    if refusal := REFUSED_ASSUMPTIONS.get(node.name if isinstance(node, Call) else str(node)):
        raise source.error(refusal, node)
    if not isinstance(node, Call):
        return
    if "oo" in symbols(node):
        raise source.error("infinity can only bound a parameter, as in a < oo", node)
    input_limits.check_assumption_size(source._replace(tree=node))
    source._replace(tree=node).normalised()
    place = [span[1:] for span in source.spans if span[0] == node][:1]
    for part in _split_abs_inequality(node):
        try:
            tree = steps_as_radicals(part)
        except Undecided as cause:
            raise source.error(str(cause), node) from None
        yield Source(tree, source.words, [*((tree, *ends) for ends in place), *source.spans], calls_in(tree)[:0:-1])


def _split_abs_inequality(node: Call) -> list[Call]:
    """|u| < v is −v < u and u < v."""
    is_turned = node.name in ("Gt", "Ge")
    low, high = node.arguments[:: -1 if is_turned else 1]
    if node.name == "Ne" or not (isinstance(low, Call) and low.name == "Abs"):
        return [node]
    name = node.name.replace("G", "L")
    return [call(name, negate(high), *low.arguments), call(name, *low.arguments, high)]


class _AssumptionParser(NotationParser):
    """`own` has the names of the caller's SymPy symbols, by the way that text spells them. E and I are symbols."""

    def __init__(self, typed: TokenStream, known: SympyByName):
        super().__init__(typed)
        typed.meanings = {**typed.meanings, **constants_as_symbols({"E", "I"})}
        self.sympy_names = {canonical_spelling(value.name): name for name, value in known.items() if value.is_Symbol}
        self.sympy_names |= {name: name for name in known}

    def parse_atom(self) -> Expr:
        word = self.tokens[self.position]
        name = self.sympy_names.get(ALIASES.get(word, word)) if word[0] in LETTERS else None
        if name and self.tokens[self.position + 1] not in BRACKETS:
            self.position += 1
            return name
        return super().parse_atom()

    def parse_relation_chain(self) -> Expr:
        """Also a, b > 0; Maple's a::positive; and Mathematica's Element[a, Reals]."""
        start, words, others = self.position, self.tokens, []
        if words[start] == "Element" and words[start + 1] == "[":
            self.position += 1
            return self.parse_in_brackets(lambda: self.parse_membership(",", start))
        while words[self.position][0] in LETTERS and words[self.position + 1] == ",":
            others.append(self.parse_real_operand())
            self.position += 1
        if words[self.position + 1 : self.position + 2] == ["::"]:
            return self.parse_membership("::", start, others)
        first, is_name = (
            self.position,
            words[self.position][0] in LETTERS and words[self.position + 1] in RELATION_NAMES,
        )
        if others and not is_name:
            raise self.stream.error(EXPECTED_RELATION, start)
        found = super().parse_relation_chain()
        if not others:
            return found
        end, self.position = self.position, first + 2
        name, right, self.position = RELATION_NAMES[words[first + 1]], self.parse_real_operand(), end
        return join_conditions(
            "And", [*(self.record_span(build_relation(name, other, right), start) for other in others), found]
        )

    def parse_membership(self, between: str, start: int, others: Iterable[Expr] = ()) -> Expr:
        """A name or a list of them, and then their property."""
        members = (
            self.parse_arguments(self.parse_real_operand)
            if self.tokens[self.position] == "{"
            else [*others, self.parse_real_operand()]
        )
        self.expect(between)
        if (quality := self.tokens[self.position].lower().removesuffix("reals") or "real") not in PROPERTY_RELATIONS:
            raise self.error(f"expected one of {', '.join(PROPERTY_RELATIONS)}")
        self.position += 1
        return join_conditions(
            "And", [self.record_span(property_condition(quality, member), start) for member in members]
        )
