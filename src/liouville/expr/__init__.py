"""Expressions, which every package above takes and returns, and their output as text, LaTeX and SymPy objects.

Read `tree` first: the type `Expr` and its arithmetic. `functions` is the table of known functions, `binding` has free
symbols and substitution, `calculus` derivatives, and `layout` the order and signs of terms. `printer`, `latex` and
`to_sympy` make the output, with `abbreviations` for long formulas, `names` for quoting and `lock` for threads.
"""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["abbreviations"]

if TYPE_CHECKING:
    from . import abbreviations
else:
    __getattr__ = lazy_submodules(__name__, __all__)
