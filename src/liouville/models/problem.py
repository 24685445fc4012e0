"""An integrand with all that is known about its symbols."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from random import Random
from typing import Any

from ..syntax.source import Source
from ..syntax.tree import symbols

TRANSCENDENTAL = frozenset({"pi", "E"})


@dataclass(frozen=True)
class Problem:
    """`where` has the equations of further algebraic functions; the symbols in `positive` are known to be so.

    `limits` are those of a definite integral: each is `oo`, `-oo` or a tree without that symbol and without the
    variable. `facts` are pairs of a name and what else is known of it: that it is real, nonreal, negative,
    nonnegative or nonpositive, or was declared complex. `integers` has some allowed values of each symbol that is an
    integer. `symbols` are the caller's SymPy symbols, which only results use. With `is_literal`, answers are written
    without any attempt to shorten them.
    """

    integrand: Source
    variable: str
    where: dict[str, Source] = field(default_factory=dict)
    positive: frozenset[str] = frozenset()
    symbols: tuple[Any, ...] = ()
    limits: tuple[Source, Source] | None = None
    facts: frozenset[tuple[str, str]] = frozenset()
    integers: tuple[tuple[str, tuple[int, ...]], ...] = ()
    is_literal: bool = False

    @property
    def names(self) -> set[str]:
        """The variable, and the symbols in the integrand and its equations."""
        return {self.variable}.union(*(symbols(source.tree) for source in (self.integrand, *self.where.values())))

    @property
    def is_real(self) -> bool:
        """Whether the variable takes only real values."""
        return self.variable in self.positive or (self.variable, "real") in self.facts

    @property
    def complex(self) -> set[str]:
        """The symbols that may not be taken to be real."""
        return {name for name, fact in self.facts if fact == "complex"}

    def without_symbols(self) -> Problem:
        return replace(self, symbols=()) if self.symbols else self

    def signs(self, name: str) -> tuple[int, ...]:
        """Those that a real value of a symbol may have."""
        if name in self.positive or (name, "nonnegative") in self.facts:
            return (1,)
        return (-1,) if (name, "nonpositive") in self.facts else (1, -1)

    def draw(self, name: str, chance: Random) -> float:
        """A real value that the assumptions allow. The variable of integration is never confined to integers."""
        signs, integers = self.signs(name), dict(self.integers).get(name, ()) if name != self.variable else ()
        allowed = [n for n in integers if (n > 0) - (n < 0) in signs]
        return chance.choice(allowed) if allowed else chance.choice(signs) * chance.lognormvariate(0, 1.5)


class Unsettled(Exception):
    """Something that the outcome rests on could not be certified. `kind` is that of the reason which says so."""

    def __init__(self, cause: str, kind: str = "branch"):
        super().__init__(cause)
        self.kind = kind
