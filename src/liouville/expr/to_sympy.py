"""Trees as SymPy expressions. SymPy is slow to import, so that waits until one is asked for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeAlias

from .lock import ForkSafeLock
from .names import sympify_safe_name
from .tree import Call, Expr, Product, Sum

if TYPE_CHECKING:
    import sympy

# The caller's own SymPy objects, each with the name that stands for it in trees: symbols, and constants such as f(t).
CallerSymbols: TypeAlias = "tuple[tuple[str, sympy.Expr], ...]"
SympyByName: TypeAlias = "dict[str, sympy.Expr]"

MAX_FACTORIAL = 1000  # SymPy would work out any, however large
REAL_ONLY_FUNCTIONS = (
    "Lt",
    "Le",
    "Gt",
    "Ge",
    "Max",
    "Min",
    "Heaviside",
)  # SymPy evaluates these only for what may be real

_sympy_lock = ForkSafeLock()


@contextmanager
def using_sympy() -> Iterator[None]:
    """SymPy evaluates, whatever the caller has set. It changes mpmath's one precision as it goes, so threads wait."""
    import sympy

    with _sympy_lock.lock, sympy.evaluate(True):
        yield


def to_sympy(expression: Expr, symbols: CallerSymbols = ()) -> sympy.Expr:
    """The SymPy expression of a tree. A name that is not among the symbols becomes a plain Symbol."""
    import sympy

    with using_sympy():
        # A stored result may have a symbol that is called False or nan.
        words = {"True": sympy.true, "False": sympy.false, "nan": sympy.nan}
        return _convert_node(expression, words | dict(symbols, pi=sympy.pi, E=sympy.E, oo=sympy.oo))


def sympy_text(name: str, value: sympy.Expr) -> str:
    """Text from which `sympify` makes one of the caller's objects, up to assumptions. `name` is its name in trees."""
    if value.is_Dummy:
        return name if name.startswith("Symbol(") else sympify_safe_name(name)
    if value.is_Symbol:
        return sympify_safe_name(value.name)
    import sympy

    class Printer(sympy.StrPrinter):  # type: ignore[misc]
        def _print_Symbol(self, symbol: sympy.Symbol) -> str:
            return sympify_safe_name(symbol.name)

        def _print_AppliedUndef(self, call: sympy.Function) -> str:
            head = sympify_safe_name(call.name).replace("Symbol(", "Function(", 1)
            return f"{head}({self.stringify(call.args, ', ')})"

    shown = str(Printer().doprint(value))
    return name if shown == str(value) else f"({shown})" if name[0] == "(" else shown


def _convert_node(expression: Expr, known: Mapping[str, sympy.Expr]) -> sympy.Expr:
    import sympy

    if isinstance(expression, str):
        return known[expression] if expression in known else sympy.Symbol(expression)
    if isinstance(expression, Sum):
        return sympy.Add(*(_convert_node(term, known) for term in expression.terms))
    if isinstance(expression, Product):
        powers = (_convert_node(base, known) ** _convert_node(exponent, known) for base, exponent in expression.factors)
        return sympy.Mul(_convert_node(expression.coefficient, known), *powers)
    if not isinstance(expression, Call):
        return sympy.Rational(expression.numerator, expression.denominator)
    name, arguments = expression.name, [_convert_node(argument, known) for argument in expression.arguments]
    if name == "RootSum":
        # The constructor would factor the polynomial again, which is slow over parameters and radicals.
        # Without `composite`, radicals give the domain EX, and SymPy fails when it sorts two such sums.
        polynomial = sympy.PurePoly(arguments[0], *arguments[1].variables, composite=True)
        return sympy.RootSum.new(polynomial, arguments[1], auto=False)
    if name == "Limit":
        return sympy.Limit(*arguments[:3], *(str(side).strip("'") for side in arguments[3:]))
    if name == "gamma" and arguments[0].is_Rational and abs(arguments[0]) > MAX_FACTORIAL:
        return sympy.gamma(*arguments, evaluate=False)
    try:
        return getattr(sympy, name)(*arguments)
    except (TypeError, ValueError):
        if name not in REAL_ONLY_FUNCTIONS:
            raise
        return getattr(sympy, name)(*arguments, evaluate=False)
