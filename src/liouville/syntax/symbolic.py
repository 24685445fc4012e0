"""Conversion from and to SymPy. Importing this module imports SymPy, which is slow, so others do that lazily."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy
from sympy.core.assumptions import failing_assumptions

from ..errors import InputError
from . import bounds, real
from .precision import Turns
from .source import Source
from .tree import IMAGINARY, NUMBERS, Call, Expr, Number, Product, Sum, number, symbols, walk
from .vocabulary import TRANSCENDENTAL_FUNCTIONS

CONSTANTS = {"pi": sympy.pi, "E": sympy.E, "oo": sympy.oo, "True": sympy.true}
MAX_FACTORIAL = 1000  # SymPy would work out any, however large
SIGNS = ("real", "negative", "nonnegative", "nonpositive")
# An engineer's symbols E and I are not SymPy's constants. They go by the text that SymPy reads as those symbols.
RESERVED = {name: f"Symbol({name!r})" for name in (*CONSTANTS, "I")}


_turns = Turns()


@contextmanager
def using_sympy() -> Iterator[None]:
    """SymPy evaluates, whatever the caller has set. It changes mpmath's one precision as it goes, so threads wait."""
    with _turns.lock, sympy.evaluate(True):
        yield


@using_sympy()
def from_sympy(expression: Any, known: dict[str, Any]) -> Source:
    """The tree of a SymPy expression. Its symbols are entered in `known` by name."""
    if isinstance(expression, sympy.Poly):
        expression = expression.as_expr()
    if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
        raise InputError(f"expected text or a SymPy expression, not {type(expression).__name__}")
    reader = _Reader(expression, known)
    source = Source(
        reader.convert(expression, 0),
        calls=reader.calls,
        odd_roots=reader.odd_roots,
        real_names=frozenset(reader.real_names),
    )
    bounds.check(source)
    return source


def facts(symbol: Any) -> list[str]:
    """What a symbol's assumptions say, in the words of `Problem.facts`."""
    known = [fact for fact in SIGNS if getattr(symbol, f"is_extended_{fact}")]
    return known + ["complex"] * _is_complex(symbol) + ["nonreal"] * (symbol.is_real is False)


@lru_cache(maxsize=256)
def small_integers(symbol: Any) -> tuple[int, ...]:
    """Some values that an integer symbol's assumptions allow: it may be even, say, or prime."""
    return tuple(n for n in range(-12, 13) if not failing_assumptions(sympy.Integer(n), **symbol.assumptions0))


def _is_complex(symbol: Any) -> bool:
    """Whether a symbol is declared imaginary, not real, or complex. One without assumptions is not."""
    return symbol.is_real is False or bool(symbol.is_complex and not symbol.is_real)


class _Reader:
    def __init__(self, whole: Any, known: dict[str, Any]):
        self.whole, self.known, self.count = whole, known, 0
        self.calls: list[Call] = []
        self.real_names: set[str] = set()
        self.odd_roots: list[tuple[Expr, bool]] = []

    def refuse(self, message: str, node: Any) -> InputError:
        try:
            whole, part = str(self.whole), str(node)
        except (ValueError, RecursionError):
            return InputError(message)
        start = max(whole.find(part), 0)
        return InputError(message, whole, start, start + len(part))

    def convert(self, node: Any, depth: int) -> Expr:
        self.count += 1
        if depth > 2 * bounds.MAX_NESTING:
            raise InputError(bounds.TOO_DEEP)
        if self.count > bounds.MAX_LENGTH:
            raise InputError(bounds.TOO_LONG)
        if isinstance(node, sympy.Rational | sympy.Float):
            return self.number(node)
        if isinstance(node, sympy.Symbol) and node.is_commutative:
            name: str = RESERVED.get(node.name, node.name)
            if self.known.setdefault(name, node) != node:
                raise self.refuse(f"two different symbols are called {node.name}", node)
            if node.is_infinite:
                raise self.refuse(f"{node.name} is declared infinite: for a limit, write oo or -oo", node)
            return 0 if node.is_zero else name
        if node in (sympy.pi, sympy.E, sympy.oo, -sympy.oo, sympy.I):
            return IMAGINARY if node is sympy.I else Product(-1, (("oo", 1),)) if node < 0 else str(node)
        if node is sympy.GoldenRatio or isinstance(node, sympy.AlgebraicNumber):
            return self.convert(node.as_expr().rewrite(sympy.sqrt), depth)
        name = type(node).__name__
        is_function = type(node) is getattr(sympy, name, None) and name in {*TRANSCENDENTAL_FUNCTIONS, "Abs", "sign"}
        if not (is_function or isinstance(node, sympy.Add | sympy.Mul | sympy.Pow)):
            raise self.refuse("this is not an algebraic function that is known here", node)
        parts = [self.convert(argument, depth + 1) for argument in node.args]
        if node.is_Add:
            by_term = dict(zip(node.args, parts))
            is_sorted = len(by_term) == len(parts) < 100 and depth < 6
            return Sum(tuple(by_term[term] for term in node.as_ordered_terms()) if is_sorted else tuple(parts))
        if node.is_Mul:
            return Product(1, tuple((part, 1) for part in parts))
        if node.is_Pow:
            return self.power(node, *parts)
        if name in ("Abs", "sign"):
            self.count += sum(1 for _ in walk(parts[0]))
            if self.count > bounds.MAX_LENGTH:
                raise InputError(bounds.TOO_LONG)
            if not real.is_real(parts[0]) or any(map(_is_complex, node.free_symbols)):
                raise self.refuse(real.NOT_REAL, node)
            self.real_names |= symbols(parts[0])
            return real.absolute(parts[0]) if name == "Abs" else real.sign(parts[0])
        return self.call(name, parts[0])

    def number(self, node: Any) -> Number:
        if node.is_Rational:
            value = number(Fraction(node.p, node.q))
        elif abs(node._mpf_[2]) > 4 * bounds.MAX_DIGITS:
            raise InputError(bounds.TOO_MANY_DIGITS)
        elif node._prec == 53 and 1e-300 < abs(node) < 1e300:
            value = bounds.from_float(float(node))
        else:
            value = number(Fraction(str(node)))
        if bounds.digits(value) >= bounds.MAX_DIGITS:
            raise InputError(bounds.TOO_MANY_DIGITS)
        return value

    def power(self, node: Any, base: Expr, exponent: Expr) -> Expr:
        if not isinstance(exponent, NUMBERS):
            return self.call("exp", Product(1, ((exponent, 1), (self.call("log", base), 1))))
        if exponent.denominator > bounds.MAX_INDEX:
            raise self.refuse(bounds.TOO_FINE, node)
        if max(exponent, -exponent) > bounds.MAX_DEGREE:
            raise self.refuse(bounds.TOO_HIGH, node)
        if exponent.denominator % 2 and exponent.denominator > 1:
            self.odd_roots.append((base, False))
        return Product(1, ((base, exponent),))

    def call(self, name: str, argument: Expr) -> Expr:
        if name == "exp" and isinstance(argument, NUMBERS) and bounds.digits(argument) < 2:
            return Product(1, (("E", argument),))
        self.calls.append(node := Call(name, (argument,)))
        return node


def unwrap(expression: Any) -> tuple[Any, Any]:
    """The integrand of an Integral and its variable, or its variable and limits. Otherwise the expression and None."""
    if not isinstance(expression, sympy.Integral):
        return expression, None
    over, *others = expression.limits
    if others or len(over) == 2:
        raise InputError("expected an integral over one variable, with both limits or neither; doit takes the others")
    return expression.function, tuple(over) if len(over) == 3 else over[0]


def to_sympy(expression: Expr, known: Mapping[str, Any]) -> Any:
    """The SymPy expression of a tree, in the caller's own symbols where they are known."""
    if isinstance(expression, str):
        if expression in CONSTANTS:
            return CONSTANTS[expression]
        name = expression[8:-2] if expression in RESERVED.values() else expression
        return known[name] if name in known else sympy.Symbol(name)
    if isinstance(expression, Sum):
        return sympy.Add(*(to_sympy(term, known) for term in expression.terms))
    if isinstance(expression, Product):
        powers = (to_sympy(base, known) ** to_sympy(exponent, known) for base, exponent in expression.factors)
        return sympy.Mul(to_sympy(expression.coefficient, known), *powers)
    if isinstance(expression, Call):
        arguments = [to_sympy(argument, known) for argument in expression.arguments]
        if expression.name == "RootSum":
            # The constructor would factor the polynomial again, which is slow over parameters and radicals.
            # Without `composite`, radicals give the domain EX, and SymPy fails when it sorts two such sums.
            polynomial = sympy.PurePoly(arguments[0], *arguments[1].variables, composite=True)
            return sympy.RootSum.new(polynomial, arguments[1], auto=False)
        if expression.name == "gamma" and arguments[0].is_Rational and abs(arguments[0]) > MAX_FACTORIAL:
            return sympy.gamma(*arguments, evaluate=False)
        return getattr(sympy, expression.name)(*arguments)
    return sympy.Rational(expression.numerator, expression.denominator)
