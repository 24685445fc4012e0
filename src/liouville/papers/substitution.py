"""`substitutions`: changes of variable that make an elementary integrand rational (Clausen, Günther).

Each term of the integral is the integral of a rational function of its own argument, so the pairs are read off it.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..deadline import within
from ..forms.net import or_literally
from ..syntax.latex import latex
from .display import aligned
from .sheets import read_indefinite


class Substitution(NamedTuple):
    """The term r(t)·dt/dx."""

    t: Any
    r: Any


class Substitutions(tuple[Substitution, ...]):
    """Pairs (t, r) whose terms add up to the integrand."""

    __slots__ = ()

    def __str__(self) -> str:
        return "\n".join(f"t = {t}, r = {r}" for t, r in self) or "no terms"

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        import sympy

        def shown(value: Any) -> str:
            # SymPy would pass a symbol's name through as markup.
            return str(sympy.latex(value, symbol_names={symbol: latex(symbol.name) for symbol in value.free_symbols}))

        return aligned(f"t = {shown(t)} & r = {shown(r)}" for t, r in self)


def substitutions(
    f: Any, x: Any = None, *, where: Mapping[Any, Any] | None = None, timeout: float | None = None
) -> Substitutions | None:
    """Pairs (t, r) with f = Σ r(t)·dt/dx, where each r is rational; None if the integral is not elementary.

    The symbol in r is t, or if that is taken the first free one of t1, t2, … After `timeout` seconds it raises
    `TimeoutError`.

    >>> substitutions("(x - 1)/(2*(x + 2)*sqrt(x**3 - 1))")
    t = (x - 1)**2/sqrt(x**3 - 1), r = 1/(t**2 + 9)
    """
    from .terms import in_symbols, pairs

    problem = read_indefinite(f, x, where)
    found = within(timeout, or_literally, pairs, problem.without_symbols())
    return None if found is None else Substitutions(Substitution(*in_symbols(pair, problem.symbols)) for pair in found)
