"""Named formulas, as lines of text and as LaTeX."""

from __future__ import annotations

from collections.abc import Iterable

from ..syntax.latex import escape, latex
from ..syntax.printer import text
from ..syntax.tree import Expr

Rows = Iterable[tuple[str, "Expr | None"]]


def as_text(rows: Rows) -> str:
    return "\n".join(f"{name}: {'none' if value is None else text(value)}" for name, value in rows)


def as_latex(rows: Rows) -> str:
    none = r"\text{none}"
    return aligned(rf"\text{{{escape(name)}:}} & {none if value is None else latex(value)}" for name, value in rows)


def aligned(lines: Iterable[str]) -> str:
    return r"$\displaystyle \begin{array}{ll} " + r" \\ ".join(lines) + r" \end{array}$"
