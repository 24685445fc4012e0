"""Reading the caller's assumptions, and splitting them into single relations between the parameters."""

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
    """Return the `assume` argument as a list, whether it is None, one assumption or an iterable of them."""
    if assume is None:
        return []
    if isinstance(assume, str | bytes | Mapping) or not isinstance(assume, Iterable):
        return [assume]
    items = list(islice(assume, input_limits.MAX_INPUT_LENGTH))
    if len(items) == input_limits.MAX_INPUT_LENGTH:
        raise InputError(input_limits.TOO_MANY_RELATIONS)
    return items


def read_assumptions(
    assumptions: Iterable[object], registry: SympyByName, names: Set[str], variables: Set[str]
) -> tuple[Source, ...]:
    """Return one source for each relation in the assumptions, with step functions rewritten as radicals.

    `names` are those of the integral. Raise InputError for too many relations, or one in any of the `variables`.
    """
    sources = (_read_assumption(assumption, registry, names) for assumption in assumptions)
    lazy_relations = (
        relation
        for source in sources
        for node in connective_operands("And", source.tree)
        for relation in _checked_relations(source, node)
    )
    relations = tuple(islice(lazy_relations, input_limits.MAX_RELATIONS + 1))
    for count, source in enumerate(relations):
        if count == input_limits.MAX_RELATIONS:
            raise source.error(input_limits.TOO_MANY_RELATIONS, source.tree)
        if clashes := sorted(variables & symbols(source.tree)):
            raise source.error(f"an assumption is about parameters, and {clashes[0]} is not one", source.tree)
    return relations


def _read_assumption(item: object, registry: SympyByName, names: Set[str]) -> Source:
    """Read one assumption (a bool, text, tokens or a SymPy condition) as a condition. `names` are the integral's."""
    if isinstance(item, bool):
        return Source(str(item))
    if isinstance(item, str) and not item.strip():
        return Source("True")
    if isinstance(item, str | TokenStream):
        parser = _AssumptionParser(checked_tokens(item, {}) if isinstance(item, str) else item, registry)
        condition = join_conditions("And", parser.parse_separated(parser.parse_condition, ","))
        parser.expect(END)
        return Source(condition, parser.stream, parser.spans)
    from .sympy_input.expressions import condition_from_sympy

    return condition_from_sympy(item, registry, names)


def _checked_relations(source: Source, condition: Expr) -> Iterator[Source]:
    """Yield the relations that one condition of the source states, each as a source that points at that condition.

    "True" yields none. Raise InputError for what cannot be assumed: False, an equation, an `or`, or too large a one.
    """
    if refusal := REFUSED_ASSUMPTIONS.get(condition.name if isinstance(condition, Call) else str(condition)):
        raise source.error(refusal, condition)
    if not isinstance(condition, Call):
        return
    if "oo" in symbols(condition):
        raise source.error("infinity can only bound a parameter, as in a < oo", condition)
    input_limits.check_assumption_size(source._replace(tree=condition))
    source._replace(tree=condition).normalised()  # refuses a division by zero
    location = [span[1:] for span in source.spans if span[0] == condition][:1]
    for relation in _split_abs_inequality(condition):
        try:
            rewritten = steps_as_radicals(relation)
        except Undecided as cause:
            raise source.error(str(cause), condition) from None
        spans = [*((rewritten, *ends) for ends in location), *source.spans]
        inner_calls = calls_in(rewritten)[:0:-1]  # innermost first, and without the relation itself
        yield Source(rewritten, source.words, spans, inner_calls)


def _split_abs_inequality(node: Call) -> list[Call]:
    """Split |u| < v into [−v < u, u < v], and likewise with ≤. Any other relation is returned alone."""
    low, high = node.arguments[::-1] if node.name in ("Gt", "Ge") else node.arguments
    if node.name == "Ne" or not (isinstance(low, Call) and low.name == "Abs"):
        return [node]
    name = node.name.replace("G", "L")
    return [call(name, negate(high), *low.arguments), call(name, *low.arguments, high)]


class _AssumptionParser(NotationParser):
    """A parser for assumptions in text, where E and I are symbols.

    `sympy_names` maps the typed name of each of the caller's SymPy symbols to its name in expressions.
    """

    def __init__(self, stream: TokenStream, registry: SympyByName):
        super().__init__(stream)
        stream.meanings = {**stream.meanings, **constants_as_symbols({"E", "I"})}
        self.sympy_names = {canonical_spelling(value.name): name for name, value in registry.items() if value.is_Symbol}
        self.sympy_names |= {name: name for name in registry}

    def parse_atom(self) -> Expr:
        """Read an atom, taking the name of one of the caller's SymPy symbols as that symbol."""
        token = self.tokens[self.position]
        name = self.sympy_names.get(ALIASES.get(token, token)) if token[0] in LETTERS else None
        if name and self.tokens[self.position + 1] not in BRACKETS:
            self.position += 1
            return name
        return super().parse_atom()

    def parse_relation_chain(self) -> Expr:
        """Read a < b <= c; or a, b > 0; or Maple's a::positive; or Mathematica's Element[a, Reals]."""
        start, tokens, earlier_names = self.position, self.tokens, []
        if tokens[start] == "Element" and tokens[start + 1] == "[":
            self.position += 1
            return self.parse_in_brackets(lambda: self.parse_membership(",", start))
        while tokens[self.position][0] in LETTERS and tokens[self.position + 1] == ",":
            earlier_names.append(self.parse_real_operand())
            self.position += 1
        if tokens[self.position + 1 : self.position + 2] == ["::"]:
            return self.parse_membership("::", start, earlier_names)
        chain_start = self.position
        is_name = tokens[chain_start][0] in LETTERS and tokens[chain_start + 1] in RELATION_NAMES
        if earlier_names and not is_name:
            raise self.stream.error(EXPECTED_RELATION, start)
        chain = super().parse_relation_chain()
        if not earlier_names:
            return chain
        # The names before the chain share its first relation, whose right side is read again.
        end, self.position = self.position, chain_start + 2
        name = RELATION_NAMES[tokens[chain_start + 1]]
        right = self.parse_real_operand()
        self.position = end
        relations = [self.record_span(build_relation(name, left, right), start) for left in earlier_names]
        return join_conditions("And", [*relations, chain])

    def parse_membership(self, separator: str, start: int, earlier_names: Iterable[Expr] = ()) -> Expr:
        """Read a name or a {list}, the `separator` and a property, as in a::positive, and return the condition.

        The `earlier_names`, read since token `start`, get the property too, as the a of a, b::positive does.
        """
        if self.tokens[self.position] == "{":
            members = self.parse_arguments(self.parse_real_operand)
        else:
            members = [*earlier_names, self.parse_real_operand()]
        self.expect(separator)
        property_name = self.tokens[self.position].lower().removesuffix("reals") or "real"
        if property_name not in PROPERTY_RELATIONS:
            raise self.error(f"expected one of {', '.join(PROPERTY_RELATIONS)}")
        self.position += 1
        conditions = [self.record_span(property_condition(property_name, member), start) for member in members]
        return join_conditions("And", conditions)
