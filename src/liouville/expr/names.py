"""The names that SymPy would not read back as symbols, such as beta, S and lambda, and how those are written."""

from __future__ import annotations

import re
from functools import cache
from os.path import dirname, join

SYMBOL_CALL_PATTERN = re.compile(r"""Symbol\(\s*(?:'((?:[^'\\]|\\.)+)'|"((?:[^"\\]|\\.)+)")\s*\)""")


def quote_symbol(name: str) -> str:
    """Return the text Symbol('name'), which makes the symbol of this name in SymPy."""
    return f"Symbol({name!r})"


def unquote_symbol(word: str) -> str:
    """Return the name inside the text Symbol('name'). Any other word stays as it is."""
    match = SYMBOL_CALL_PATTERN.fullmatch(word)
    return re.sub(r"""\\([\\'"])""", r"\1", match[1] or match[2]) if match else word


def sympify_safe_name(name: str) -> str:
    """Return text from which `sympify` makes the symbol of this name: the bare name if possible, or else quoted.

    >>> print(sympify_safe_name("alpha"), sympify_safe_name("beta"))
    alpha Symbol('beta')
    """
    if len(name) == 1 and name.islower():
        return name
    is_safe = name.isidentifier() and re.fullmatch(r"\w+", name) and name not in sympy_reserved_names()
    return name if is_safe else quote_symbol(name)


@cache
def sympy_reserved_names() -> frozenset[str]:
    """Return the names that `sympify` takes for SymPy's or Python's own. A file has them, as SymPy is slow to load."""
    with open(join(dirname(__file__), "taken_names.txt"), encoding="ascii") as file:
        return frozenset(file.read().split())
