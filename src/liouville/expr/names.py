"""The names that SymPy would not read back as symbols, such as beta, S and lambda, and how those are written."""

from __future__ import annotations

import re
from functools import cache
from os.path import dirname, join

QUOTED = re.compile(r"""Symbol\(\s*(?:'((?:[^'\\]|\\.)+)'|"((?:[^"\\]|\\.)+)")\s*\)""")


def quoted(name: str) -> str:
    """The call that makes the symbol of this name in SymPy."""
    return f"Symbol({name!r})"


def unquoted(word: str) -> str:
    """The name in Symbol('name'). Any other word stays as it is."""
    match = QUOTED.fullmatch(word)
    return re.sub(r"""\\([\\'"])""", r"\1", match[1] or match[2]) if match else word


def readable(name: str) -> str:
    """Text from which `sympify` makes the symbol of this name.

    >>> print(readable("alpha"), readable("beta"))
    alpha Symbol('beta')
    """
    if len(name) == 1 and name.islower():
        return name
    is_plain = name.isidentifier() and re.fullmatch(r"\w+", name) and name not in taken_names()
    return name if is_plain else quoted(name)


@cache
def taken_names() -> frozenset[str]:
    """The names that `sympify` takes for SymPy's or Python's own. They are listed, since SymPy is slow to import."""
    with open(join(dirname(__file__), "taken_names.txt"), encoding="ascii") as file:
        return frozenset(file.read().split())
