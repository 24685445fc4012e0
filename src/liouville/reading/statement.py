"""A whole input: an expression, perhaps inside ∫ … dx, a request in words, or another system's call to integrate."""

from __future__ import annotations

import re
from collections.abc import Set
from typing import NamedTuple

from ..errors import InputError
from ..syntax.tree import TRANSCENDENTAL, Product, Sum, negate
from .bounds import MAX_LENGTH
from .differential import DIFFERENTIAL, differential_at, remove_differential
from .lexer import END, Words, scan
from .notation import NotationParser
from .parser import CLOSING, LETTERS
from .source import Source
from .vocabulary import ALIASES, INTEGRALS


class Statement(NamedTuple):
    """`names` are the symbols that could be its variable. The variable and the limits are None unless it gives them."""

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
    """An integrand, with the variable and the limits if it comes with them."""
    parser = _parser(text)
    words = parser.words
    has_verb = words[0].lower() in INTEGRALS and words[1] != END
    if has_verb and words[1] in CLOSING and _is_call(parser.typed):
        return _call(parser)
    if has_verb or "from" in words:
        return _request(parser, has_verb or words[0] == r"\int")
    has_sign, limits, variable = words[0] == r"\int", None, _handle(parser)
    if has_sign:
        parser.at += 1
        limits = _scripts(parser)
    if has_sign or (variable is None and DIFFERENTIAL.search(text)):
        variable = remove_differential(parser.typed, parser.at, has_sign)
    tree = parser.sum()
    parser.expect(END)
    return Statement(parser.source(tree), parser.names, variable, limits)


def _parser(text: str) -> NotationParser:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the input is limited to {MAX_LENGTH:,} characters", text, MAX_LENGTH)
    # A subclass of str, which a child process may not know, becomes the plain text.
    return NotationParser(scan(str.__str__(text)))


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


def _limits(parser: NotationParser, *between: str) -> tuple[Source, Source]:
    """Two expressions, with one of these words between them."""
    lower = parser.source(parser.sum())
    if parser.words[parser.at] not in between:
        raise parser.unexpected()
    parser.at += 1
    return lower, parser.source(parser.sum())


def _inside(words: list[str], opening: int) -> tuple[int, int]:
    """From a bracket or a comma to the bracket that closes after it: the commas outside other brackets, and the end."""
    depth = commas = 0
    for at in range(opening + 1, len(words)):
        depth += (words[at] in CLOSING) - (words[at] in CLOSING.values())
        commas += words[at] == "," and not depth
        if depth < 0:
            return commas, at
    return commas, len(words) - 1


def _is_call(typed: Words) -> bool:
    """Whether the bracket after the first word holds arguments, unlike that in: integrate (x + 1)^2."""
    commas, end = _inside(typed.words, 1)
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
    if words[opening] in CLOSING and (end := _inside(words, opening)[1]) + 1 == _inside(words, opening - 1)[1]:
        if re.fullmatch(r"\[\s*-?[\w.]+ +-?[\w.]+\s*\]", parser.typed.quote(opening, end + 1)):
            second = end - 1 - (words[end - 2] == "-")
            parser.typed.replace(second, second, [","])
        parser.descend()
        parser.at += 1
        found = _range(parser, variable)
        parser.close(opening, CLOSING[words[opening]])
        return found
    commas = _inside(words, opening - 1)[0]
    if variable or (
        commas == 1 and (words[opening + 1 : opening + 3] != [",", "["] or words[opening][0] not in LETTERS)
    ):
        return variable, _limits(parser, ",")
    variable = _variable(parser)
    if (word := words[parser.at]) not in (",", "="):
        return variable, None
    parser.at += 1
    return _range(parser, variable) if word == "," else (variable, _limits(parser, ".."))


def _request(parser: NotationParser, has_verb: bool) -> Statement:
    """integrate f, or integral of f; then perhaps dx, with respect to x, and from a to b, in any order."""
    typed, words = parser.typed, parser.words
    named = {_respect(typed)}
    limits = _from_to(typed, named) if "from" in words else None
    parser.at = has_verb + (has_verb and words[1] == "of")
    if words[-2] == ",":
        typed.replace(len(words) - 2, len(words) - 1, [])
    named.add(remove_differential(typed, parser.at, True))
    source = parser.source(parser.sum())
    parser.expect(END)
    if len(variables := sorted(name for name in named if name)) > 1:
        raise InputError(f"the variable is given as both {' and '.join(variables)}", typed.text, 0, len(typed.text))
    return Statement(source, parser.names, min(variables, default=None), limits)


def _from_to(typed: Words, named: set[str | None]) -> tuple[Source, Source]:
    """Take the limits off the end of the words. A variable among them, as in "from x = 0", is entered in `named`."""
    start = typed.words.index("from")
    tail = Words(typed.text, typed.words[start:], typed.places[start:], typed.is_latex)
    typed.replace(start, len(typed.words) - 1, [])
    if "to" not in tail.words:
        raise tail.error("an integral needs both limits or neither", 0)
    for at in range(tail.words.index("to") + 2, len(tail.words) - 1):
        if (found := differential_at(tail, at, True)) and tail.words[found[0]] == END:
            named.add(found[1])
            tail.replace(at, found[0], [])
            break
    for at in (tail.words.index("to") + 1, 1):
        if tail.words[at + 1 : at + 2] == ["="] and (name := tail.words[at])[0] in LETTERS and name != "to":
            named.add(ALIASES.get(name, name))
            tail.replace(at, at + 2, [])
    tail.words[tail.words.index("to")] = ".."
    parser = NotationParser(tail)
    parser.at = 1
    limits = _limits(parser, "..")
    parser.expect(END)
    return limits


def _respect(typed: Words) -> str | None:
    """Take "with respect to x" out of the words, and return the variable."""
    for phrase in (["with", "respect", "to"], ["wrt"]):
        for at in range(len(typed.words) - len(phrase) - 1):
            if typed.words[at : (end := at + len(phrase))] == phrase and (name := typed.words[end])[0] in LETTERS:
                typed.replace(at, end + 1, [])
                return ALIASES.get(name, name)
    return None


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
