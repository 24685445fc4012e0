"""A letter before a bracket, which may be a factor or a function: a(x + 1) and u(t - 1)."""

from __future__ import annotations

import re
from collections.abc import Set

from ..vocabulary import is_letter_name, without_index
from .lexer import END, TokenStream
from .parser import BRACKETS, POWER_OPERATORS, find_commas_and_close

# The letters that are customary for functions; and those that are so with an index, as I_0 and P_n.
FUNCTION_LETTERS = frozenset(
    {*"fghuEFGHJKQUWY", "delta", "zeta", "theta", "phi", "varphi", "chi", "psi", "Theta", "Lambda", "Phi", "Psi"}
)
INDEXED_FUNCTION_LETTERS = frozenset("jyBILPT")
UPRIGHT_FONT = re.compile(r"\\(?:operatorname|mathrm|text)")


def check_no_unknown_functions(typed: TokenStream, names: Set[str], declared: Set[str]) -> None:
    """Refuse one of the names before a bracket, perhaps with a power between, if it may well be a function.

    It is a factor if the caller has declared it, or if it also stands without a bracket, as in u(1 - u).
    """
    words, applied, bare = typed.tokens, [], set(declared)
    for at, word in enumerate(words):
        if word in names or word in typed.meanings:
            opening = _index_after_exponent(words, at + 1)
            if words[opening] not in BRACKETS:
                bare.add(word)
            elif is_letter_name(word):
                applied.append((at, opening))
    for at, opening in applied:
        is_mathematica_call = typed.is_mathematica and words[at + 1] == "["
        is_factor = words[at] in bare or words[at] in ("e", "pi") or typed.is_mathematica
        if is_mathematica_call or (not is_factor and _looks_like_call(typed, at, opening)):
            end = find_commas_and_close(words, opening)[1]
            bracket = typed.excerpt(opening + 1, end).replace(r"\left", "").replace(r"\right", "")
            product = f"{typed.excerpt(at, opening)}*{bracket if words[opening] == '{' else f'({bracket})'}"
            message = f"this could be the product {product} or a function {words[at]}, which is not known here"
            raise typed.error(f"{message}: write the *, or the function's formula", at, end + 1)


def _index_after_exponent(words: list[str], at: int) -> int:
    """The place after the short exponent that starts at a word, if one does."""
    if words[at] not in POWER_OPERATORS or words[at + 1] == END:
        return at
    if words[at + 1] not in BRACKETS:
        return at + 2 if words[at + 1].isdigit() or is_letter_name(words[at + 1]) else at
    return min(find_commas_and_close(words, at + 1)[1] + 1, len(words) - 1)


def _looks_like_call(typed: TokenStream, at: int, opening: int) -> bool:
    words, name = typed.tokens, typed.tokens[at]
    if words[opening] == "{":
        # SymPy writes a function's argument as f{\left(x \right)}. Other braces are LaTeX's own, as in \frac a{b}.
        return (
            words[opening + 1] == "("
            and find_commas_and_close(words, opening + 1)[1] + 1 == find_commas_and_close(words, opening)[1]
        )
    if at and words[at - 1] in POWER_OPERATORS and name not in ("f", "g", "h"):
        return False
    is_customary = without_index(name) in FUNCTION_LETTERS or (
        without_index(name) in INDEXED_FUNCTION_LETTERS and without_index(name) != name
    )
    is_signal = name in ("x", "y") and words[opening + 1] == "t"
    return (
        is_customary
        or is_signal
        or bool(UPRIGHT_FONT.match(typed.excerpt(at, at + 1)))
        or _are_brackets_redundant(typed, opening)
    )


def _are_brackets_redundant(typed: TokenStream, opening: int) -> bool:
    """Whether a product would do without these brackets: no space before, no sum or fraction in, no power after."""
    words, end = typed.tokens, find_commas_and_close(typed.tokens, opening)[1]
    gap = typed.text[typed.char_spans[opening - 1][1] : typed.char_spans[opening][0]]
    if (
        gap not in ("", r"\left")
        or words[opening + 1] == r"\frac"
        or words[min(end + 1, len(words) - 1)] in POWER_OPERATORS
    ):
        return False
    depth = 0
    for word in words[opening + 1 : end]:
        depth += (word in BRACKETS) - (word in BRACKETS.values())
        if not depth and word in ("+", "-"):
            return False
    return True
