"""Finding the dx of an integral among its words, and telling it from d times x."""

from __future__ import annotations

import re

from ..vocabulary import ALIASES, is_letter_name
from .lexer import END, TokenStream
from .parser import BRACKETS, LETTERS, POWER_OPERATORS, find_commas_and_close

# A quick test that most input fails.
MAYBE_DIFFERENTIAL = re.compile(r"d[^*+\-/^)]|[^ -~]")
DIFFERENTIAL_TOKENS = ("d", r"\dd")


def check_no_derivative(typed: TokenStream) -> None:
    """Refuse a fraction such as dy/dx or d²/dx², whose two sides start with d, and which would be read as y/x."""
    words = typed.tokens
    for at, word in enumerate(words[:-3]):
        if word == r"\frac" and words[at + 1] == "{" and words[at + 2] in DIFFERENTIAL_TOKENS:
            start, below = at, find_commas_and_close(words, at + 1)[1] + 2
            is_derivative = "+" not in tokens_by_depth(words[at + 2 : below - 2])[0] and words[
                below + 2 : below + 3
            ] in (
                ["}"],
                ["^"],
            )
        else:
            start, below = at - 2, at + 1
            is_derivative = word == "/" and _is_differential(words[max(start, 0) : at])
        if is_derivative and _is_differential(words[below : below + 2]):
            message = "derivatives are not read: write out the derivative; or if d is a factor, write each *"
            raise typed.error(message, start, below + 2 + (words[below + 2] == "}"))


def _is_differential(words: list[str]) -> bool:
    """Whether these are d and a letter."""
    return len(words) == 2 and words[0] in DIFFERENTIAL_TOKENS and words[1][0] in LETTERS and is_letter_name(words[1])


def remove_differential(typed: TokenStream, start: int, has_sign: bool) -> str | None:
    """Take dx out of the words from `start` on, and return its variable.

    It comes last, or in a product it is the first factor or the last of the numerator. In c + dx it is d times x.
    """
    words = typed.tokens
    found = [(at, *pair) for at in range(start, len(words) - 1) if (pair := differential_at(typed, at, has_sign))]
    for at, end, variable in found[-1:]:
        before = words[at - 1] if at > start else ""
        if words[end] == END and before not in ("+", "-", "/", *POWER_OPERATORS):
            if not (has_sign or before in (*BRACKETS.values(), "*") or not typed.touches_previous(at)):
                raise typed.error(f"this could be a differential or d*{variable}: write a space or the *", at, end)
            typed.replace(at - (before == "*"), end, [] if at > start else ["1"])
            return variable
    for at, end, variable in found[:1]:
        levels = tokens_by_depth(words[start:at])
        in_numerator = len(levels) == 2 and words[end : end + 2] == ["}", "{"]
        is_placed = in_numerator or (len(levels) == 1 and words[end] == "/") or (at == start and has_sign)
        if is_placed and not any(level & {"+", "/"} for level in levels):
            is_product = typed.token_counts["d"] > 1 or (typed.touches_previous(at) and words[at - 1].isalnum())
            if words[at] == "d" and is_product and not has_sign:
                raise typed.error(f"this could be a differential or d*{variable}: write the ∫ or the *", at, end)
            if "+" in tokens_by_depth(words[start:])[0]:
                raise typed.error(f"d{variable} belongs to only one term of this sum: write it last", at, end)
            is_first = at == start or words[at - 1] in ("{", "*", "-")
            typed.replace(at, end, ["(", "1", ")"] if is_first else ["*", "1"])
            return variable
    if found and has_sign:
        raise typed.error("the differential has to come last, or last in the numerator", *found[-1][:2])
    return None


def tokens_by_depth(words: list[str]) -> list[set[str]]:
    """The words outside all brackets, and those in each bracket that is still open. Subtraction counts as +."""
    levels: list[set[str]] = [set()]
    for word in words:
        if word in BRACKETS.values() and len(levels) > 1:
            levels.pop()
        elif word in BRACKETS:
            levels.append(set())
            continue
        levels[-1].add("+" if word == "-" and levels[-1] else word)
    return levels


def differential_at(typed: TokenStream, at: int, has_sign: bool) -> tuple[int, str] | None:
    """If a differential may start at a word: the word after it, and its variable."""
    word, following = typed.tokens[at : at + 2]
    if word in DIFFERENTIAL_TOKENS and following[0] in LETTERS and is_letter_name(following):
        end, variable = at + 2, ALIASES.get(following, following)
        if word == r"\dd":
            return end, variable
        if not (
            has_sign
            or typed.touches_previous(at + 1)
            or r"\," in typed.text[typed.char_spans[at - 1][1] : typed.char_spans[at][0]]
        ):
            return None
    elif word[0] == "d" and word[1:2] in LETTERS and is_letter_name(word[1:]):
        end, variable = at + 1, ALIASES.get(word[1:], word[1:])
    else:
        return None
    is_used = variable == "x" or typed.token_counts[variable] > end - at - 1
    return (end, variable) if has_sign or is_used else None
