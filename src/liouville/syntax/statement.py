"""A whole input: an expression, perhaps inside ∫ … dx or another system's call to integrate."""

from __future__ import annotations

import re
from collections.abc import Set
from typing import NamedTuple

from ..errors import InputError
from .bounds import MAX_LENGTH
from .lexer import END, Words, scan
from .notation import NotationParser
from .parser import CLOSING, LETTERS, POWERS
from .source import Source
from .tree import Product, Sum, negate
from .vocabulary import ALIASES, INTEGRALS, is_letter

# A quick test that most input fails.
DIFFERENTIAL = re.compile(r"d[^*+\-/^)]|[^ -~]")


class Statement(NamedTuple):
    """`names` are the symbols that occur in it. The variable and the limits are None unless it gives them."""

    source: Source
    names: Set[str]
    variable: str | None = None
    limits: tuple[Source, Source] | None = None


def parse(text: str, is_equation: bool = False) -> Statement:
    """A bare expression. An equation may have two sides, and then stands for their difference."""
    parser = _parser(text)
    tree = parser.sum()
    if is_equation and parser.words[parser.at] == "=":
        parser.at += 1
        tree = Sum((tree, Product(-1, ((parser.sum(), 1),))))
    parser.expect(END)
    return Statement(parser.source(tree), parser.names)


def parse_integral(text: str) -> Statement:
    parser = _parser(text)
    words = parser.words
    if words[0].lower() in INTEGRALS and words[1] in CLOSING:
        return _call(parser)
    has_sign, limits, variable = words[0] == r"\int", None, None
    if has_sign:
        parser.at += 1
        limits = _scripts(parser)
    if has_sign or DIFFERENTIAL.search(text):
        variable = _remove_differential(parser.typed, parser.at, has_sign)
    tree = parser.sum()
    parser.expect(END)
    return Statement(parser.source(tree), parser.names, variable, limits)


def _parser(text: str) -> NotationParser:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the input is limited to {MAX_LENGTH:,} characters", text, MAX_LENGTH)
    # A subclass of str, which a child process may not know, becomes the plain text.
    return NotationParser(scan(str.__str__(text)))


def _call(parser: NotationParser) -> Statement:
    """integrate(f), or with one of: x; (x, a, b) in any brackets; x, a, b; x = a..b."""
    words, variable, limits = parser.words, None, None
    parser.at = 2
    source = parser.source(parser.sum())
    if words[parser.at] == ",":
        opening = parser.at = parser.at + 1
        parser.at += words[opening] in CLOSING
        if not isinstance(name := parser.name(), str):
            raise parser.error("expected the variable", opening)
        variable = name
        if (first := words[parser.at]) in (",", "="):
            parser.at += 1
            lower = parser.source(parser.sum())
            parser.expect("," if first == "," else "..")
            limits = lower, parser.source(parser.sum())
        if words[opening] in CLOSING:
            parser.close(opening, CLOSING[words[opening]])
    parser.close(1, CLOSING[words[1]])
    parser.expect(END)
    return Statement(source, parser.names, variable, limits)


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


def _remove_differential(typed: Words, start: int, has_sign: bool) -> str | None:
    """Take dx out of the words from `start` on, and return its variable.

    It comes last, or in a product it is the first factor or the last of the numerator. In c + dx it is d times x.
    """
    words = typed.words
    found = [(at, *pair) for at in range(start, len(words) - 1) if (pair := _differential(typed, at, has_sign))]
    for at, end, variable in found[-1:]:
        before = words[at - 1] if at > start else ""
        if words[end] == END and before not in ("+", "-", "/", *POWERS):
            if not (has_sign or before in (*CLOSING.values(), "*") or not typed.is_glued(at)):
                raise typed.error(f"this could be a differential or d*{variable}: write a space or the *", at, end)
            _replace(typed, at - (before == "*"), end, [] if at > start else ["1"])
            return variable
    for at, end, variable in found[:1]:
        levels = _levels(words[start:at])
        in_numerator = len(levels) == 2 and words[end : end + 2] == ["}", "{"]
        is_placed = in_numerator or (len(levels) == 1 and words[end] == "/") or (at == start and has_sign)
        if is_placed and not any(level & {"+", "/"} for level in levels):
            is_product = typed.counts["d"] > 1 or (typed.is_glued(at) and words[at - 1].isalnum())
            if words[at] == "d" and is_product and not has_sign:
                raise typed.error(f"this could be a differential or d*{variable}: write the ∫ or the *", at, end)
            if "+" in _levels(words[start:])[0]:
                raise typed.error(f"d{variable} belongs to only one term of this sum: write it last", at, end)
            is_first = at == start or words[at - 1] in ("{", "*", "-")
            _replace(typed, at, end, ["(", "1", ")"] if is_first else ["*", "1"])
            return variable
    if found and has_sign:
        raise typed.error("the differential has to come last, or last in the numerator", *found[-1][:2])
    return None


def _levels(words: list[str]) -> list[set[str]]:
    """The words outside all brackets, and those in each bracket that is still open. Subtraction counts as +."""
    levels: list[set[str]] = [set()]
    for word in words:
        if word in CLOSING.values() and len(levels) > 1:
            levels.pop()
        elif word in CLOSING:
            levels.append(set())
            continue
        levels[-1].add("+" if word == "-" and levels[-1] else word)
    return levels


def _differential(typed: Words, at: int, has_sign: bool) -> tuple[int, str] | None:
    """If a differential may start at a word: the word after it, and its variable."""
    word, following = typed.words[at : at + 2]
    if word in ("d", r"\dd") and following[0] in LETTERS and is_letter(following):
        end, variable = at + 2, ALIASES.get(following, following)
        if word == r"\dd":
            return end, variable
        if not (
            has_sign or typed.is_glued(at + 1) or r"\," in typed.text[typed.places[at - 1][1] : typed.places[at][0]]
        ):
            return None
    elif word[0] == "d" and word[1:2] in LETTERS and is_letter(word[1:]):
        end, variable = at + 1, ALIASES.get(word[1:], word[1:])
    else:
        return None
    is_used = variable == "x" or typed.counts[variable] > end - at - 1
    return (end, variable) if has_sign or is_used else None


def _replace(typed: Words, start: int, end: int, words: list[str]) -> None:
    typed.places[start:end] = [typed.place(start, end)] * len(words)
    typed.words[start:end] = words
