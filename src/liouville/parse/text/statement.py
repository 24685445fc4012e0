"""A whole input: an expression, perhaps inside ∫ … dx, a request in words, or another system's call to integrate."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ...errors import InputError
from ...expr.tree import Product, Sum
from ..input_limits import MAX_INPUT_LENGTH
from ..source import ParsedInput, RangeSpec
from ..vocabulary import INTEGRAL_SIGNS, INTEGRAL_WORDS, RELATION_NAMES, symbol_name
from .calls import is_integrate_call, parse_integrate_call, parse_matlab_handle
from .differential import MAYBE_DIFFERENTIAL, check_no_derivative, remove_differential
from .integral_signs import INTEGRAL_SIGN, parse_integral_limits, parse_iterated_integral
from .lexer import END, TokenStream, tokenize
from .notation import NotationParser
from .parser import BRACKETS, find_commas_and_close
from .request import parse_request


def parse_expression(text: str, meanings: Mapping[str, str] = {}, is_equation: bool = False) -> ParsedInput:
    """A bare expression. An equation may have two sides, and then stands for their difference."""
    parser = NotationParser(checked_tokens(text, meanings))
    tree = parser.parse_sum()
    if is_equation and parser.accept("="):
        tree = Sum((tree, Product(-1, ((parser.parse_sum(), 1),))))
    parser.expect(END)
    return ParsedInput(parser.finish_source(tree), parser.names)


def parse_integral(text: str, meanings: Mapping[str, str]) -> ParsedInput:
    """An integrand, with the variable, the limits and the assumptions if it comes with them."""
    parser = NotationParser(checked_tokens(text, meanings))
    assumed = tuple(_cut_assumptions(parser.stream)) if "ssum" in text else ()
    statement = _parse_integral_notation(parser)
    return ParsedInput(
        statement.source, statement.names, tuple(map(_with_variable_as_symbol, statement.ranges)), assumed
    )


def _with_variable_as_symbol(over: RangeSpec) -> RangeSpec:
    """The variable is a symbol, even if it is E or I."""
    return over._replace(variable=symbol_name(over.variable)) if over.variable in ("E", "I") else over


def _cut_assumptions(typed: TokenStream) -> Iterator[TokenStream]:
    """Take out those of: … assuming c; Assuming[c, …]; and Integrate[…, Assumptions -> c]."""
    words = typed.tokens
    if "assuming" in words[1:]:
        at = words.index("assuming", 1)
        is_outside = sum((word in BRACKETS) - (word in BRACKETS.values()) for word in words[:at]) == 0
        if is_outside and not {"::", *RELATION_NAMES}.isdisjoint(words[at:]):
            yield typed.cut(at + 1, len(words) - 1)
            typed.cut(at - (words[at - 1] == ","), at + 1)
    if words[:2] == ["Assuming", "["]:
        commas, end = find_commas_and_close(words, 1)
        if commas and end == len(words) - 2:
            typed.cut(end, end + 1)
            yield typed.cut(2, commas[0])
            typed.cut(0, 3)
    if words[0].lower() in INTEGRAL_WORDS and words[1] in BRACKETS:
        commas, end = find_commas_and_close(words, 1)
        for at in [at for at in commas if words[at + 1 : at + 3] == ["Assumptions", "->"]][:1]:
            yield typed.cut(at + 3, end)
            typed.cut(at, at + 3)


def _parse_integral_notation(parser: NotationParser) -> ParsedInput:
    words, text = parser.tokens, parser.stream.text
    if words[0].lower() == "the" and words[1].lower() in INTEGRAL_WORDS:
        parser.stream.replace(0, 1, [])
    has_verb = words[0].lower() in INTEGRAL_WORDS and words[1] != END
    if has_verb and words[1] in BRACKETS and is_integrate_call(parser.stream):
        return parse_integrate_call(parser)
    if has_verb or "from" in words:
        return parse_request(parser, has_verb or words[0] == INTEGRAL_SIGN)
    has_sign = words[0] == INTEGRAL_SIGN
    if words[0] in INTEGRAL_SIGNS and not (has_sign and INTEGRAL_SIGNS.keys().isdisjoint(words[1:])):
        return parse_iterated_integral(parser.stream)
    limits, variable = None, parse_matlab_handle(parser)
    if has_sign:
        parser.position += 1
        limits = parse_integral_limits(parser)
    if has_sign or (variable is None and MAYBE_DIFFERENTIAL.search(text)):
        variable = remove_differential(parser.stream, parser.position, has_sign)
    tree = parser.parse_sum()
    parser.expect(END)
    return ParsedInput(
        parser.finish_source(tree), parser.names, (RangeSpec(variable, limits),) if variable or limits else ()
    )


def checked_tokens(text: str, meanings: Mapping[str, str]) -> TokenStream:
    if len(text) > MAX_INPUT_LENGTH:
        raise InputError(f"the input is limited to {MAX_INPUT_LENGTH:,} characters", text, MAX_INPUT_LENGTH)
    # A subclass of str, which a child process may not know, becomes the plain text.
    typed = tokenize(str.__str__(text))
    typed.meanings = meanings
    if "d" in typed.tokens or r"\dd" in typed.tokens:
        check_no_derivative(typed)
    return typed
