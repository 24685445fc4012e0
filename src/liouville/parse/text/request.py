"""A request in words, such as: integrate x^2 from 0 to 1."""

from __future__ import annotations

from ...errors import InputError
from ..source import ParsedInput, RangeSpec, Source
from ..vocabulary import ALIASES, CONDITION_WORDS, REQUEST_WORDS, is_function_name, is_known_name, is_letter_name
from .differential import differential_at, remove_differential
from .lexer import END, TokenStream, has_relation
from .notation import NotationParser
from .parser import BRACKETS, LETTERS


def parse_request(parser: NotationParser, has_verb: bool) -> ParsedInput:
    """integrate f, or integral of f; then perhaps dx, with respect to x, and from a to b, in any order."""
    typed, words = parser.stream, parser.tokens
    if "between" in words and "and" in words:
        words[:] = [{"between": "from", "and": "to"}.get(word, word) for word in words]
    for at, word in enumerate(words[has_verb:], has_verb):
        is_english = word.isalpha() and not (
            is_letter_name(word) or is_known_name(word) or is_function_name(word) or word in REQUEST_WORDS
        )
        is_english = is_english and not (word.lower() in CONDITION_WORDS and has_relation(typed.text))
        if is_english and not differential_at(typed, at, True) and words[at + 1] not in BRACKETS:
            raise typed.error("this word is not understood; if it is a name, write integrate(f, x) or the like", at)
        if (
            words[at + 1 : at + 2] == ["from"]
            and word.isalpha()
            and word in words[1:at]
            and is_letter_name(word)
            and _is_spaced_from_operand(typed, at)
        ):
            raise typed.error(f"this could be a factor or the variable: write *{word} or d{word}", at)
    named = {_cut_with_respect_to(typed)}
    limits = _cut_from_to_limits(typed, named) if "from" in words else None
    parser.position = has_verb + (has_verb and words[1] == "of")
    if words[-2:-1] == [","]:
        typed.replace(len(words) - 2, len(words) - 1, [])
    named.add(remove_differential(typed, parser.position, True))
    source = parser.finish_source(parser.parse_sum())
    parser.expect(END)
    if len(variables := sorted(name for name in named if name)) > 1:
        raise InputError(f"the variable is given as both {' and '.join(variables)}", typed.text, 0, len(typed.text))
    return ParsedInput(source, parser.names, (RangeSpec(min(variables, default=None), limits),))


def _is_spaced_from_operand(typed: TokenStream, at: int) -> bool:
    """Whether a word follows an operand, with only a space between."""
    before = typed.tokens[at - 1]
    is_operand = (before.isalnum() and before not in REQUEST_WORDS | {"d"}) or before in BRACKETS.values()
    return is_operand and not (typed.touches_previous(at) or is_function_name(before))


def _cut_from_to_limits(typed: TokenStream, named: set[str | None]) -> tuple[Source, Source]:
    """Take the limits out of the words. A variable among them, as in "from x = 0", is entered in `named`."""
    start = typed.tokens.index("from")
    end = typed.tokens.index("of" if "of" in typed.tokens[start:] else END, start)
    tail = typed.cut(start, end)
    if "to" not in tail.tokens:
        raise tail.error("an integral needs both limits or neither", 0)
    for at in range(tail.tokens.index("to") + 2, len(tail.tokens) - 1):
        if (found := differential_at(tail, at, True)) and tail.tokens[found[0]] == END:
            named.add(found[1])
            tail.replace(at, found[0], [])
            break
    for at in (tail.tokens.index("to") + 1, 1):
        if tail.tokens[at + 1 : at + 2] == ["="] and (name := tail.tokens[at])[0] in LETTERS and name != "to":
            named.add(ALIASES.get(name, name))
            tail.replace(at, at + 2, [])
    tail.tokens[tail.tokens.index("to")] = ".."
    parser = NotationParser(tail)
    parser.position = 1
    limits = parser.parse_limits("..")
    parser.expect(END)
    return limits


def _cut_with_respect_to(typed: TokenStream) -> str | None:
    """Take "with respect to x" out of the words, and return the variable."""
    for phrase in (["with", "respect", "to"], ["wrt"]):
        for at in range(len(typed.tokens) - len(phrase) - 1):
            if (
                typed.tokens[at : (end := at + len(phrase))] == phrase
                and (name := typed.tokens[end])[0] in LETTERS
                and name != "from"
            ):
                typed.replace(at, end + 1, [])
                return ALIASES.get(name, name)
    return None
