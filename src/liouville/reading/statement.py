"""A whole input: an expression, perhaps inside ∫ … dx, a request in words, or another system's call to integrate."""

from __future__ import annotations

from collections.abc import Iterator

from ..errors import InputError
from ..syntax.tree import TRANSCENDENTAL, Product, Sum, negate
from .bounds import MAX_LENGTH
from .differential import DIFFERENTIAL, remove_differential
from .lexer import END, Words, scan
from .notation import NotationParser
from .parser import CLOSING, LETTERS, inside
from .request import request
from .source import Source, Statement
from .vocabulary import INTEGRALS, RELATIONS


def parse(text: str, is_equation: bool = False, is_euler: bool = False) -> Statement:
    """A bare expression. An equation may have two sides, and then stands for their difference."""
    parser = NotationParser(words_of(text, is_euler))
    tree = parser.sum()
    if is_equation and parser.words[parser.at] == "=":
        parser.at += 1
        tree = Sum((tree, Product(-1, ((parser.sum(), 1),))))
    parser.expect(END)
    return Statement(parser.source(tree), parser.names)


def parse_integral(text: str, is_euler: bool = False) -> Statement:
    """An integrand, with the variable, the limits and the assumptions if it comes with them."""
    parser = NotationParser(words_of(text, is_euler))
    if "ssum" not in text:
        return _integral(parser)
    assumed = tuple(_cut_assumptions(parser.typed))
    return _integral(parser)._replace(assumed=assumed)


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
    if has_verb and words[1] in CLOSING and _is_call(parser.typed):
        return _call(parser)
    if has_verb or "from" in words:
        return request(parser, has_verb or words[0] == r"\int")
    has_sign, limits, variable = words[0] == r"\int", None, _handle(parser)
    if has_sign:
        parser.at += 1
        limits = _scripts(parser)
    if has_sign or (variable is None and DIFFERENTIAL.search(text)):
        variable = remove_differential(parser.typed, parser.at, has_sign)
    tree = parser.sum()
    parser.expect(END)
    return Statement(parser.source(tree), parser.names, variable, limits)


def words_of(text: str, is_euler: bool = False) -> Words:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the input is limited to {MAX_LENGTH:,} characters", text, MAX_LENGTH)
    # A subclass of str, which a child process may not know, becomes the plain text.
    typed = scan(str.__str__(text))
    if is_euler:
        typed.words[:] = ["E" if word == "e" else word for word in typed.words]
    return typed


def _variable(parser: NotationParser) -> str:
    start = parser.at
    if not isinstance(name := parser.name(), str):
        raise parser.error("expected the variable", start)
    return name


def _handle(parser: NotationParser) -> str | None:
    """The variable of MATLAB's @(x), if that starts here."""
    if parser.words[parser.at] != "@":
        return None
    parser.at += 1
    parser.expect("(")
    variable = _variable(parser)
    if parser.words[parser.at] == ",":
        raise parser.error("a function handle is read only if it has one variable")
    parser.expect(")")
    return variable


def _is_call(typed: Words) -> bool:
    """Whether the bracket after the first word holds arguments, unlike that in: integrate (x + 1)^2."""
    commas, end = inside(typed.words, 1)
    return bool(commas) or end >= len(typed.words) - 2 or (typed.is_glued(1) and typed.words[end + 1] != "from")


def _call(parser: NotationParser) -> Statement:
    """integrate(f), or with a range after f."""
    words, limits = parser.words, None
    parser.at = 2
    variable, source = _handle(parser), parser.source(parser.sum())
    names = set(parser.names)
    if words[parser.at] == ",":
        start = parser.at = parser.at + 1
        named, limits = _range(parser)
        if variable and named not in (None, variable):
            raise parser.error(f"the function's variable is {variable}", start)
        variable = variable or named
        # Only MATLAB leaves the variable out. Elsewhere two names ask for a double integral.
        first = limits[0].tree if limits and not variable else 0
        if type(first) is str and first not in (*TRANSCENDENTAL, "oo") and (first in names or words[0] != "int"):
            raise parser.error("these could be limits, or start with a variable: write x, a, b", start)
    parser.close(1, CLOSING[words[1]])
    parser.expect(END)
    return Statement(source, parser.names if variable else names, variable, limits)


def _range(parser: NotationParser, variable: str | None = None) -> tuple[str | None, tuple[Source, Source] | None]:
    """The rest of a bracket: x; x, a, b; x = a..b; MATLAB's a, b and x, [a b]; or any of those in brackets."""
    words, opening = parser.words, parser.at
    if words[opening] in CLOSING and (end := inside(words, opening)[1]) + 1 == inside(words, opening - 1)[1]:
        gaps = [at for at in range(opening + 2, end) if not parser.typed.is_glued(at)]
        if words[opening] == "[" and len(gaps) == 1 and {",", "="}.isdisjoint(words[opening:end]):
            parser.typed.replace(gaps[0], gaps[0], [","])
        parser.descend()
        parser.at += 1
        found = _range(parser, variable)
        parser.close(opening, CLOSING[words[opening]])
        return found
    commas = len(inside(words, opening - 1)[0])
    if variable or (
        commas == 1 and (words[opening + 1 : opening + 3] != [",", "["] or words[opening][0] not in LETTERS)
    ):
        return variable, parser.limits(",")
    variable = _variable(parser)
    if (word := words[parser.at]) not in (",", "="):
        return variable, None
    parser.at += 1
    return _range(parser, variable) if word == "," else (variable, parser.limits(".."))


def _scripts(parser: NotationParser) -> tuple[Source, Source] | None:
    """The limits at an integral sign."""
    words, ends = parser.words, {}
    while (side := words[parser.at]) in ("_", "^") and side not in ends:
        sign = words[parser.at + 1]
        parser.at += 1 + (sign in ("+", "-"))
        end = parser.script()
        ends[side] = parser.source(negate(end) if sign == "-" else end)
    if len(ends) == 1:
        raise parser.error("an integral needs both limits or neither", 0)
    if not ends:
        return None
    if words[parser.at - 1] not in CLOSING.values() and parser.typed.is_glued(parser.at) and not parser.typed.is_latex:
        raise parser.error("it is not clear where the limit ends: put it in brackets")
    return ends["_"], ends["^"]
