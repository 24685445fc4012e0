"""Typeset characters as the ASCII or LaTeX that they stand for."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

CHARACTER_REPLACEMENTS = (
    dict.fromkeys("−–—‐‑‒˗", "-")
    | dict.fromkeys("×·⋅∙•∗✕⨯", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("\u2061\u2062", " ")
    | dict.fromkeys("≤⩽≦", "<=")
    | dict.fromkeys("≥⩾≧", ">=")
    | {"≠": "!=", "∧": " and ", "∨": " or ", "¬": " not ", "∈": "::", "→": "->"}
    | {"√": r"\root{2}", "∛": r"\root{3}", "∜": r"\root{4}", "∫": r"\int ", "∞": r"\infty ", "∣": "|", "ˆ": "^"}
    | {"∬": r"\iint ", "∭": r"\iiint ", "⨌": r"\iiiint "}
    | {"ⅆ": r"\dd ", "ⅇ": "%e ", "ℯ": "%e ", "ⅈ": "%i ", "ⅉ": "%i ", "【": "[", "】": "]"}
)
SUPERSCRIPTS, SUBSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿᵃᵇᵉᵏᵐᵖᵗˣʸᶿ", "₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₐₑₕᵢₖₗₘₙₒₚₛₜₓ"
SCRIPT_OR_CHARACTER = (
    rf"(?P<index>(?<![^\s(\[{{+\-−*×·⋅/÷])[{SUPERSCRIPTS}]+)√"
    rf"|(?P<raised>[{SUPERSCRIPTS}]+(?:[/⁄∕ᐟ⸍.·˙][{SUPERSCRIPTS}]+)*)|(?P<lowered>[{SUBSCRIPTS}]+)|."
)
SCRIPT_OPERATORS = str.maketrans("−⁄∕ᐟ⸍·˙", "-////*.")
# The compatibility forms that keep their meaning, unlike those of ① and ™.
SAFE_DECOMPOSITIONS = ("<wide>", "<font>", "<small>", "<noBreak>")


def transcribe(text: str) -> tuple[str, list[tuple[int, int]]]:
    """The text with ASCII for each character that has a meaning, and the place that each character came from.

    >>> transcribe("ｘ₀−x⁻²")[0]
    'x0 -x^(-2)'
    """
    pieces = list(_transcribed_fragments(text))
    return "".join(piece for piece, _ in pieces), [place for piece, place in pieces for _ in piece]


def _transcribed_fragments(text: str) -> Iterator[tuple[str, tuple[int, int]]]:
    for match in re.finditer(SCRIPT_OR_CHARACTER, text, re.DOTALL):
        if match.lastgroup is None:
            yield _transcribe_character(match[0]), match.span()
            continue
        level = unicodedata.normalize("NFKC", match[match.lastgroup].translate(SCRIPT_OPERATORS)).translate(
            SCRIPT_OPERATORS
        )
        if match.lastgroup == "index":
            piece = rf"\root{{{level}}}"
        elif match.lastgroup == "raised":
            piece = f"^({level})"
        elif level.isalnum() and text[max(match.start() - 1, 0) : match.start()].isalpha():
            piece = f"{level} " if level.isdigit() else f"_{{{level}}}"
        else:
            piece = f"_({level})"
        yield piece, match.span()


def _transcribe_character(character: str) -> str:
    """The ASCII for one character. One that has no known meaning stays, to be refused."""
    if character.isascii() or character in CHARACTER_REPLACEMENTS:
        return CHARACTER_REPLACEMENTS.get(character, character)
    if unicodedata.category(character) == "Cf" and not unicodedata.bidirectional(character).endswith("O"):
        return ""
    form, plain = unicodedata.decomposition(character), unicodedata.normalize("NFKC", character)
    if form.startswith("<fraction>") and plain[-1].isdigit():
        return r"\frac{{{}}}{{{}}}".format(*plain.split("⁄"))
    if form.startswith(SAFE_DECOMPOSITIONS) or (len(plain) == 1 and unicodedata.category(character) in ("Ll", "Lu")):
        return CHARACTER_REPLACEMENTS.get(plain, plain)
    return character
