"""A whole input: an expression, perhaps inside ∫ … dx, a request in words, or another system's call to integrate."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ...errors import InputError
from ...expr.tree import Product, Sum
from ..input_limits import MAX_LENGTH
from ..source import Over, Statement
from ..vocabulary import INTEGRAL_SIGNS, INTEGRALS, RELATIONS, symbol_name
from .calls import call, handle, is_call
from .differential import DIFFERENTIAL, check_no_derivative, remove_differential
from .integral_signs import SIGN, iterated, scripts
from .lexer import END, Words, scan
from .notation import NotationParser
from .parser import CLOSING, inside
from .request import request


def parse(text: str, meanings: Mapping[str, str] = {}, is_equation: bool = False) -> Statement:
    """A bare expression. An equation may have two sides, and then stands for their difference."""
    parser = NotationParser(words_of(text, meanings))
    tree = parser.sum()
    if is_equation and parser.accept("="):
        tree = Sum((tree, Product(-1, ((parser.sum(), 1),))))
    parser.expect(END)
    return Statement(parser.source(tree), parser.names)


def parse_integral(text: str, meanings: Mapping[str, str]) -> Statement:
    """An integrand, with the variable, the limits and the assumptions if it comes with them."""
    parser = NotationParser(words_of(text, meanings))
    assumed = tuple(_cut_assumptions(parser.typed)) if "ssum" in text else ()
    statement = _integral(parser)
    return Statement(statement.source, statement.names, tuple(map(_with_symbol, statement.over)), assumed)


def _with_symbol(over: Over) -> Over:
    """The variable is a symbol, even if it is E or I."""
    return over._replace(variable=symbol_name(over.variable)) if over.variable in ("E", "I") else over


def _cut_assumptions(typed: Words) -> Iterator[Words]:
    """Take out those of: … assuming c; Assuming[c, …]; and Integrate[…, Assumptions -> c]."""
    words = typed.words
    if "assuming" in words[1:]:
        at = words.index("assuming", 1)
        is_outside = sum((word in CLOSING) - (word in CLOSING.values()) for word in words[:at]) == 0
        if is_outside and not {"::", *RELATIONS}.isdisjoint(words[at:]):
            yield typed.cut(at + 1, len(words) - 1)
            typed.cut(at - (words[at - 1] == ","), at + 1)
    if words[:2] == ["Assuming", "["]:
        commas, end = inside(words, 1)
        if commas and end == len(words) - 2:
            typed.cut(end, end + 1)
            yield typed.cut(2, commas[0])
            typed.cut(0, 3)
    if words[0].lower() in INTEGRALS and words[1] in CLOSING:
        commas, end = inside(words, 1)
        for at in [at for at in commas if words[at + 1 : at + 3] == ["Assumptions", "->"]][:1]:
            yield typed.cut(at + 3, end)
            typed.cut(at, at + 3)


def _integral(parser: NotationParser) -> Statement:
    words, text = parser.words, parser.typed.text
    if words[0].lower() == "the" and words[1].lower() in INTEGRALS:
        parser.typed.replace(0, 1, [])
    has_verb = words[0].lower() in INTEGRALS and words[1] != END
    if has_verb and words[1] in CLOSING and is_call(parser.typed):
        return call(parser)
    if has_verb or "from" in words:
        return request(parser, has_verb or words[0] == SIGN)
    has_sign = words[0] == SIGN
    if words[0] in INTEGRAL_SIGNS and not (has_sign and INTEGRAL_SIGNS.keys().isdisjoint(words[1:])):
        return iterated(parser.typed)
    limits, variable = None, handle(parser)
    if has_sign:
        parser.at += 1
        limits = scripts(parser)
    if has_sign or (variable is None and DIFFERENTIAL.search(text)):
        variable = remove_differential(parser.typed, parser.at, has_sign)
    tree = parser.sum()
    parser.expect(END)
    return Statement(parser.source(tree), parser.names, (Over(variable, limits),) if variable or limits else ())


def words_of(text: str, meanings: Mapping[str, str]) -> Words:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the input is limited to {MAX_LENGTH:,} characters", text, MAX_LENGTH)
    # A subclass of str, which a child process may not know, becomes the plain text.
    typed = scan(str.__str__(text))
    typed.meanings = meanings
    if "d" in typed.words or r"\dd" in typed.words:
        check_no_derivative(typed)
    return typed
