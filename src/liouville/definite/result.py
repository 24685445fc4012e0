"""What `integrate` returns for a definite integral."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..models.problem import Unsettled
from ..results import Reason, as_sympy
from ..syntax.latex import escape, latex
from ..syntax.printer import text
from ..syntax.tree import Expr, call

if TYPE_CHECKING:
    from .interval import Interval

MAX_DIGITS = 100_000


class Convergence(StrEnum):
    CONVERGENT = "convergent"
    DIVERGENT = "divergent"
    UNDECIDED = "undecided"


@dataclass(frozen=True, repr=False)
class DefiniteResult:
    """A definite integral. One that has no value is shown as the integral itself."""

    status: Convergence
    reason: Reason | None
    _interval: Interval
    _exact: Expr | None = None
    _decimal: tuple[str, str] | None = None
    _symbols: tuple[Any, ...] = ()

    def __str__(self) -> str:
        return _complex(*self._decimal, "*I") if self._decimal else text(self._tree)

    def __repr__(self) -> str:
        return f"<{self.status}: {self}>"

    def _repr_latex_(self) -> str:
        note = rf" \quad \text{{{escape(f'{self.status.capitalize()}. {self.reason}')}}}" if self.reason else ""
        return rf"$\displaystyle {self._latex()}{note}$"

    def _latex(self, printer: Any = None) -> str:
        if not self._decimal:
            return latex(self._tree)
        real, imaginary = (p.replace("e", r" \cdot 10^{").replace("+", "") + "}" * ("e" in p) for p in self._decimal)
        return _complex(real, imaginary, " i")

    def _sympy_(self) -> Any:
        return _floats(self._decimal) if self._decimal else as_sympy(self._tree, self._symbols)

    @property
    def _tree(self) -> Expr:
        interval = self._interval
        limits = call("Tuple", interval.variable, interval.lower, interval.upper)
        return call("Integral", interval.integrand, limits) if self._exact is None else self._exact

    @property
    def value(self) -> Any:
        """The value as a SymPy expression: exact, or else a certified decimal. None unless it is convergent."""
        return self._sympy_() if self.status is Convergence.CONVERGENT else None

    def evalf(self, digits: int = 15) -> Any:
        """The value as a SymPy number with this many correct significant digits."""
        if type(digits) is not int or not 0 < digits <= MAX_DIGITS:
            raise InputError(f"digits has to be a whole number from 1 to {MAX_DIGITS}, not {digits!r}")
        if self.status is not Convergence.CONVERGENT:
            raise InputError(f"the integral has no value. {self.reason}")
        try:
            return _floats(self._interval.decimal(digits, self._exact), digits)
        except Unsettled as cause:
            raise InputError(f"{digits} digits cannot be given: {cause}") from None


def _complex(real: str, imaginary: str, unit: str) -> str:
    if not imaginary:
        return real or "0.0"
    return f"{real} + {imaginary}{unit}".replace("+ -", "- ") if real else imaginary + unit


def _floats(parts: tuple[str, str], digits: int | None = None) -> Any:
    import sympy

    from ..syntax.symbolic import using_sympy

    with using_sympy():
        if parts[0].startswith("0.e"):  # SymPy's own way to say that only a bound is known
            return sympy.Float("1" + parts[0][2:], precision=1)
        real, imaginary = (sympy.Float(part, digits) if part else sympy.S.Zero for part in parts)
        return real + imaginary * sympy.I
