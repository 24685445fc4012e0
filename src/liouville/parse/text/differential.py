"""Finding the dx of an integral among its tokens, and telling it from d times x."""

from __future__ import annotations

import re

from ..vocabulary import ALIASES, is_letter_name
from .lexer import END, TokenStream
from .parser import BRACKETS, LETTERS, POWER_OPERATORS, find_commas_and_close

# A quick test that most input fails.
MAYBE_DIFFERENTIAL = re.compile(r"d[^*+\-/^)]|[^ -~]")
DIFFERENTIAL_TOKENS = ("d", r"\dd")


def check_no_derivative(stream: TokenStream) -> None:
    """Raise InputError for a fraction such as dy/dx or d²/dx², which would be read as y/x or the like."""
    tokens = stream.tokens
    for at, token in enumerate(tokens[:-3]):
        if token == r"\frac" and tokens[at + 1] == "{" and tokens[at + 2] in DIFFERENTIAL_TOKENS:
            start, denominator = at, find_commas_and_close(tokens, at + 1)[1] + 2
            is_one_term = "+" not in tokens_by_depth(tokens[at + 2 : denominator - 2])[0]
            is_derivative = is_one_term and tokens[denominator + 2 : denominator + 3] in (["}"], ["^"])
        else:
            start, denominator = at - 2, at + 1
            is_derivative = token == "/" and _is_differential(tokens[max(start, 0) : at])
        if is_derivative and _is_differential(tokens[denominator : denominator + 2]):
            message = "derivatives are not read: write out the derivative; or if d is a factor, write each *"
            raise stream.error(message, start, denominator + 2 + (tokens[denominator + 2] == "}"))


def _is_differential(tokens: list[str]) -> bool:
    """Whether the tokens are exactly two: d and a letter."""
    starts_with_d = len(tokens) == 2 and tokens[0] in DIFFERENTIAL_TOKENS
    return starts_with_d and tokens[1][0] in LETTERS and is_letter_name(tokens[1])


def remove_differential(stream: TokenStream, start: int, has_sign: bool) -> str | None:
    """Remove dx from the tokens from `start` on, and return its variable; or None if there is no differential.

    It comes last, or in a product it is the first factor or the last of the numerator. In c + dx it is d times x.
    `has_sign` says that an integral sign or word came before, so that a differential is expected.
    """
    tokens = stream.tokens
    candidates = [
        (at, *pair) for at in range(start, len(tokens) - 1) if (pair := differential_at(stream, at, has_sign))
    ]
    if not candidates:
        return None

    at, end, variable = candidates[-1]
    before = tokens[at - 1] if at > start else ""
    if tokens[end] == END and before not in ("+", "-", "/", *POWER_OPERATORS):
        if not (has_sign or before in (*BRACKETS.values(), "*") or not stream.touches_previous(at)):
            raise stream.error(f"this could be a differential or d*{variable}: write a space or the *", at, end)
        stream.replace(at - (before == "*"), end, [] if at > start else ["1"])
        return variable

    at, end, variable = candidates[0]
    levels = tokens_by_depth(tokens[start:at])
    in_numerator = len(levels) == 2 and tokens[end : end + 2] == ["}", "{"]
    is_well_placed = in_numerator or (len(levels) == 1 and tokens[end] == "/") or (at == start and has_sign)
    if is_well_placed and not any(level & {"+", "/"} for level in levels):
        is_product = stream.token_counts["d"] > 1 or (stream.touches_previous(at) and tokens[at - 1].isalnum())
        if tokens[at] == "d" and is_product and not has_sign:
            raise stream.error(f"this could be a differential or d*{variable}: write the ∫ or the *", at, end)
        if "+" in tokens_by_depth(tokens[start:])[0]:
            raise stream.error(f"d{variable} belongs to only one term of this sum: write it last", at, end)
        is_first = at == start or tokens[at - 1] in ("{", "*", "-")
        stream.replace(at, end, ["(", "1", ")"] if is_first else ["*", "1"])
        return variable
    if has_sign:
        raise stream.error("the differential has to come last, or last in the numerator", *candidates[-1][:2])
    return None


def tokens_by_depth(tokens: list[str]) -> list[set[str]]:
    """Return the set of tokens outside all brackets, then one for each bracket still open. Subtraction counts as +."""
    levels: list[set[str]] = [set()]
    for token in tokens:
        if token in BRACKETS.values() and len(levels) > 1:
            levels.pop()
        elif token in BRACKETS:
            levels.append(set())
            continue
        levels[-1].add("+" if token == "-" and levels[-1] else token)
    return levels


def differential_at(stream: TokenStream, at: int, has_sign: bool) -> tuple[int, str] | None:
    """Return the index after the differential that may start at `at`, and its variable; or None if none may.

    Unless an integral sign came before (`has_sign`), a plain dt counts only if t is x or occurs elsewhere too.
    """
    token, following = stream.tokens[at : at + 2]
    if token in DIFFERENTIAL_TOKENS and following[0] in LETTERS and is_letter_name(following):
        end, variable = at + 2, ALIASES.get(following, following)
        if token == r"\dd":
            return end, variable
        gap = stream.text[stream.char_spans[at - 1][1] : stream.char_spans[at][0]]
        if not (has_sign or stream.touches_previous(at + 1) or r"\," in gap):
            return None
    elif token[0] == "d" and token[1:2] in LETTERS and is_letter_name(token[1:]):
        end, variable = at + 1, ALIASES.get(token[1:], token[1:])
    else:
        return None
    is_used = variable == "x" or stream.token_counts[variable] > end - at - 1
    return (end, variable) if has_sign or is_used else None
