"""Results laid out in lines, as text and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..syntax.latex import escape, latex_in
from ..syntax.printer import text
from ..syntax.to_sympy import Symbols
from ..syntax.tree import Expr

Rows = Iterable[tuple[str, "Expr | None"]]

LINE = 100  # LaTeX does not break a line inside a formula.


def as_text(rows: Rows) -> str:
    """One named formula a line."""
    return "\n".join(f"{name}: {'none' if value is None else text(value)}" for name, value in rows)


def as_latex(rows: Rows, symbols: Symbols) -> str:
    shown = ((name, r"\text{none}" if value is None else latex_in(value, symbols)) for name, value in rows)
    return aligned(rf"\text{{{escape(name)}:}} & {value}" for name, value in shown)


def prose(sentence: str) -> list[str]:
    """A sentence as lines of LaTeX, in which it stays text."""
    lines = re.findall(rf"\S(?:.{{0,{LINE - 1}}}(?=\s|$)|\S{{0,{LINE - 1}}})", sentence)
    return [rf"\text{{{escape(line)}}}" for line in lines]


def aligned(lines: Iterable[str]) -> str:
    """Lines of one or two columns as one formula."""
    return r"$\displaystyle \begin{array}{ll} " + r" \\ ".join(lines) + r" \end{array}$"
