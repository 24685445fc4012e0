"""An integrand with all that is known about its symbols."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..syntax.source import Source
from ..syntax.tree import symbols

TRANSCENDENTAL = frozenset({"pi", "E"})


@dataclass(frozen=True)
class Problem:
    """`where` has the equations of further algebraic functions; the symbols in `positive` are known to be so.

    `symbols` are the caller's SymPy symbols, with their assumptions. `limits` are those of a definite integral: each
    is `oo`, `-oo` or a tree without that symbol and without the variable.
    """

    integrand: Source
    variable: str
    where: dict[str, Source] = field(default_factory=dict)
    positive: frozenset[str] = frozenset()
    symbols: tuple[Any, ...] = ()
    limits: tuple[Source, Source] | None = None

    @property
    def names(self) -> set[str]:
        """The variable, and the symbols in the integrand and its equations."""
        return {self.variable}.union(*(symbols(source.tree) for source in (self.integrand, *self.where.values())))


class Unsettled(Exception):
    """The radicals' branches could not be told apart."""
