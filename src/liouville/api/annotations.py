"""What the public functions take, for type checkers. SymPy has no types, so its objects go by their shape."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Protocol, TypeAlias


class Symbolic(Protocol):
    """A SymPy expression."""

    @property
    def free_symbols(self) -> object: ...


Name: TypeAlias = str | Symbolic
Formula: TypeAlias = str | int | float | Fraction | Symbolic
Range: TypeAlias = tuple[Name, Formula, Formula]
Names: TypeAlias = Name | Iterable[Name]
Assumption: TypeAlias = str | bool | Symbolic
Assumptions: TypeAlias = Assumption | Iterable[Assumption]
Equations: TypeAlias = Mapping[str, Formula] | Mapping[Symbolic, Formula]
