"""Results laid out in lines, as text and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from .. import expr
from ..expr.binding import replace_node
from ..expr.latex import escape_latex, latex, latex_with_symbols, scientific_latex
from ..expr.printer import text
from ..expr.to_sympy import CallerSymbols
from ..expr.tree import ROOT_VARIABLE, Call, Expr, mentions
from ..numeric.balls import ball_evaluator, root_balls
from ..numeric.precision import precision

LabelledRows = Iterable[tuple[str, "Expr | None"]]
# The user's names, which no part of a formula may be called. None asks for whole formulas, with no part named.
ReservedNames = Iterable[str] | None

MAX_LINE_LENGTH = 100  # LaTeX does not break a line inside a formula.
ROOT_DIGITS = 6


def rows_as_text(rows: LabelledRows) -> str:
    """One named formula a line."""
    return "\n".join(f"{name}: {'none' if value is None else text(value)}" for name, value in rows)


def rows_as_latex(rows: LabelledRows, symbols: CallerSymbols, taken: ReservedNames) -> str:
    labels, values = zip(*rows)
    shown, where = abbreviated_latex([0 if value is None else value for value in values], symbols, taken)
    cells = (r"\text{none}" if value is None else formula for value, formula in zip(values, shown))
    lines = [rf"\text{{{escape_latex(label)}:}} & {cell}" for label, cell in zip(labels, cells)]
    return latex_array([*lines, *(f"& {line}" for line in where)])


def abbreviated_text(trees: Sequence[Expr], taken: ReservedNames) -> tuple[list[str], list[str]]:
    """The text of each tree, with names for long parts that repeat; and the lines that say what those are."""
    short, definitions = (trees, {}) if taken is None else expr.abbreviations.abbreviate(trees, taken)
    lines = [f"{name} = {text(value)}" for name, value in definitions.items()]
    return list(map(text, short)), _prefix_lines(lines, "where ", " " * len("where "))


def abbreviated_latex(
    trees: Sequence[Expr], symbols: CallerSymbols, taken: ReservedNames
) -> tuple[list[str], list[str]]:
    """The same in LaTeX."""
    short, definitions = (
        (trees, {}) if taken is None else expr.abbreviations.abbreviate(trees, [*taken, *dict(symbols)])
    )
    has_e = bool(definitions) and any(mentions(tree, {"e"}) for tree in trees)
    lines = [
        latex(name) + (_describe_real_root(value) or rf" = \displaystyle {latex_with_symbols(value, symbols, has_e)}")
        for name, value in definitions.items()
    ]
    where = r"\text{where }"
    return [latex_with_symbols(tree, symbols, has_e) for tree in short], _prefix_lines(
        lines, f"{where} ", rf"\phantom{{{where}}} "
    )


def _prefix_lines(lines: list[str], first: str, indent: str) -> list[str]:
    return [(indent if k else first) + line for k, line in enumerate(lines)]


def _describe_real_root(value: Expr) -> str | None:
    """What is said of a real CRootOf, if a few digits tell it from the other roots."""
    match value:
        case Call("CRootOf", (polynomial, int(index))):
            with precision():
                found = root_balls(polynomial, ROOT_VARIABLE, ball_evaluator({}))
                real = [root.real.str(ROOT_DIGITS, radius=False) for root in found if root.imag.is_zero()]
            if index < len(real) and real.count(real[index]) == 1:
                in_z = latex(replace_node(polynomial, ROOT_VARIABLE, "z"))
                return rf" \approx {scientific_latex(real[index])} \text{{ is a root of }} {in_z}"
    return None


def sentence_as_latex(sentence: str) -> list[str]:
    """A sentence as lines of LaTeX, in which it stays text."""
    lines = re.findall(rf"\S(?:.{{0,{MAX_LINE_LENGTH - 1}}}(?=\s|$)|\S{{0,{MAX_LINE_LENGTH - 1}}})", sentence)
    return [rf"\text{{{escape_latex(line)}}}" for line in lines]


def latex_array(lines: Iterable[str]) -> str:
    """Lines of one or two columns as one formula."""
    return r"$\displaystyle \begin{array}{ll} " + r" \\ ".join(lines) + r" \end{array}$"


def latex_column(lines: list[str]) -> str:
    """A formula, and any lines below it."""
    body = r"\displaystyle " + r" \\ ".join(lines)
    return rf"$\begin{{array}}{{l}} {body} \end{{array}}$" if len(lines) > 1 else f"${body}$"
