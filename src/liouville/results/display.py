"""Results laid out in lines, as text and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from .. import expr
from ..expr.binding import replace
from ..expr.latex import escape, latex, latex_in, scientific
from ..expr.printer import text
from ..expr.to_sympy import Symbols
from ..expr.tree import ROOT_VARIABLE, Call, Expr, mentions
from ..numeric.balls import at, roots
from ..numeric.precision import precision

Rows = Iterable[tuple[str, "Expr | None"]]
# The user's names, which no part of a formula may be called. None asks for whole formulas, with no part named.
Taken = Iterable[str] | None

LINE = 100  # LaTeX does not break a line inside a formula.
ROOT_DIGITS = 6


def as_text(rows: Rows) -> str:
    """One named formula a line."""
    return "\n".join(f"{name}: {'none' if value is None else text(value)}" for name, value in rows)


def as_latex(rows: Rows, symbols: Symbols, taken: Taken) -> str:
    labels, values = zip(*rows)
    shown, where = typeset([0 if value is None else value for value in values], symbols, taken)
    cells = (r"\text{none}" if value is None else formula for value, formula in zip(values, shown))
    lines = [rf"\text{{{escape(label)}:}} & {cell}" for label, cell in zip(labels, cells)]
    return aligned([*lines, *(f"& {line}" for line in where)])


def written(trees: Sequence[Expr], taken: Taken) -> tuple[list[str], list[str]]:
    """The text of each tree, with names for long parts that repeat; and the lines that say what those are."""
    short, definitions = (trees, {}) if taken is None else expr.abbreviations.named(trees, taken)
    lines = [f"{name} = {text(value)}" for name, value in definitions.items()]
    return list(map(text, short)), _where(lines, "where ", " " * len("where "))


def typeset(trees: Sequence[Expr], symbols: Symbols, taken: Taken) -> tuple[list[str], list[str]]:
    """The same in LaTeX."""
    short, definitions = (trees, {}) if taken is None else expr.abbreviations.named(trees, [*taken, *dict(symbols)])
    has_e = bool(definitions) and any(mentions(tree, {"e"}) for tree in trees)
    lines = [
        latex(name) + (_as_root(value) or rf" = \displaystyle {latex_in(value, symbols, has_e)}")
        for name, value in definitions.items()
    ]
    where = r"\text{where }"
    return [latex_in(tree, symbols, has_e) for tree in short], _where(lines, f"{where} ", rf"\phantom{{{where}}} ")


def _where(lines: list[str], first: str, indent: str) -> list[str]:
    return [(indent if k else first) + line for k, line in enumerate(lines)]


def _as_root(value: Expr) -> str | None:
    """What is said of a real CRootOf, if a few digits tell it from the other roots."""
    match value:
        case Call("CRootOf", (polynomial, int(index))):
            with precision():
                found = roots(polynomial, ROOT_VARIABLE, at({}))
                real = [root.real.str(ROOT_DIGITS, radius=False) for root in found if root.imag.is_zero()]
            if index < len(real) and real.count(real[index]) == 1:
                in_z = latex(replace(polynomial, ROOT_VARIABLE, "z"))
                return rf" \approx {scientific(real[index])} \text{{ is a root of }} {in_z}"
    return None


def prose(sentence: str) -> list[str]:
    """A sentence as lines of LaTeX, in which it stays text."""
    lines = re.findall(rf"\S(?:.{{0,{LINE - 1}}}(?=\s|$)|\S{{0,{LINE - 1}}})", sentence)
    return [rf"\text{{{escape(line)}}}" for line in lines]


def aligned(lines: Iterable[str]) -> str:
    """Lines of one or two columns as one formula."""
    return r"$\displaystyle \begin{array}{ll} " + r" \\ ".join(lines) + r" \end{array}$"


def column(lines: list[str]) -> str:
    """A formula, and any lines below it."""
    body = r"\displaystyle " + r" \\ ".join(lines)
    return rf"$\begin{{array}}{{l}} {body} \end{{array}}$" if len(lines) > 1 else f"${body}$"
