"""SymPy expressions as trees. Importing this module imports SymPy.

Whatever is not arithmetic, a root or an elementary function gets a name, as a symbol does. It has to be a constant,
which `sympy_facts` tests once the variable is known.
"""

from __future__ import annotations

import re
from fractions import Fraction
from itertools import islice

import sympy
from sympy.printing.precedence import PRECEDENCE, precedence

from ..errors import InputError
from ..syntax.to_sympy import Known, using_sympy
from ..syntax.tree import (
    IMAGINARY,
    MINUS_INFINITY,
    NUMBERS,
    ROOT_VARIABLE,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    fresh_name,
    number,
    symbols,
    walk,
)
from . import bounds, real_functions
from .source import Source
from .sympy_constants import arbitrary_parts, is_taken_as_real
from .vocabulary import TRANSCENDENTAL_FUNCTIONS

# An engineer's symbols E and I are not SymPy's constants, nor is _z the variable of a CRootOf.
RESERVED = frozenset({"pi", "E", "oo", "True", "I", ROOT_VARIABLE, "_c"})
NO_NUMBERS = (sympy.nan, sympy.zoo, sympy.Order, sympy.AccumBounds)


@using_sympy()
def from_sympy(expression: object, known: Known, is_equation: bool = False) -> Source:
    """The tree of a SymPy expression. Its symbols and other constants are entered in `known` by name."""
    if is_equation and isinstance(expression, sympy.Eq):
        expression = expression.lhs - expression.rhs
    if isinstance(expression, sympy.Poly):
        expression = expression.as_expr()
    if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
        raise InputError(f"expected text or a SymPy expression, not {type(expression).__name__}")
    reader = _Reader(expression, known)
    tree = reader.convert(expression, 0)
    source = Source(tree, calls=reader.calls, odd_roots=reader.odd_roots, real_names=frozenset(reader.real_names))
    bounds.check(source)
    return source


def unwrap(expression: object) -> tuple[object, object]:
    """The integrand of an Integral and its variable, or its variable and limits. Otherwise the expression and None."""
    if not isinstance(expression, sympy.Integral):
        return expression, None
    over, *others = expression.limits
    if others or len(over) == 2:
        raise InputError("expected an integral over one variable, with both limits or neither; doit takes the others")
    return expression.function, tuple(over) if len(over) == 3 else over[0]


def namesakes(*arguments: object) -> Known:
    """The symbols in some arguments that share their names with a Dummy. Entered first, they keep those names."""
    roots = (argument for argument in arguments if isinstance(argument, sympy.Basic))
    nodes = [
        node for root in roots for node in islice(sympy.preorder_traversal(root), bounds.MAX_LENGTH) if node.is_Symbol
    ]
    taken = {node.name for node in nodes if node.is_Dummy}
    return {_text(node): node for node in nodes if not node.is_Dummy and node.name in taken}


def name_of(value: sympy.Expr, known: Known, whole: sympy.Expr) -> str:
    """The name of a symbol or another constant in an expression, which is entered in `known`.

    It is SymPy's text for the value, unless that would be read as something else. A Dummy x is x if that is free.
    """
    if name := next((name for name, other in known.items() if other == value), None):
        return name
    if (name := _text(value)) in known:
        if not value.has(sympy.Dummy):
            raise _refusal(f"two different symbols are called {getattr(value, 'name', name)}", whole, value)
        name = fresh_name(f"_{name}" if value.is_Dummy and name.isidentifier() else "_dummy", RESERVED | known.keys())
    known[name] = value
    return name


def _text(value: sympy.Expr) -> str:
    """Text for a value that can stand as one factor."""
    if not value.is_Symbol:
        shown = str(value)
        return shown if precedence(value) > PRECEDENCE["Pow"] and shown not in RESERVED else f"({shown})"
    is_plain = re.fullmatch(r"(?!\d)[\w\\']+", re.sub(r"(?<=\w)\{.*\}", "", value.name)) and value.name.isprintable()
    return str(value.name) if is_plain and value.name not in RESERVED else f"Symbol({value.name!r})"


def _if_real(node: sympy.Piecewise) -> sympy.Expr | None:
    """The first piece, if its condition is that something is real which is so for real symbols: SymPy's real_root."""
    piece, condition = node.args[0]
    if not (isinstance(condition, sympy.Eq) and condition.has(sympy.im)):
        return None
    real = {part: sympy.Dummy(real=True) for part in arbitrary_parts(condition) if is_taken_as_real(part)}
    return piece if condition.xreplace(real) is sympy.true else None


def _refusal(message: str, whole: sympy.Expr, node: sympy.Expr) -> InputError:
    try:
        shown, part = str(whole), str(node)
    except (ValueError, RecursionError):
        return InputError(message)
    start = max(shown.find(part), 0)
    return InputError(message, shown, start, start + len(part))


class _Reader:
    """Converts one expression, and keeps what a Source tells of it."""

    def __init__(self, whole: sympy.Expr, known: Known):
        self.whole, self.known, self.count = whole, known, 0
        self.names: dict[sympy.Expr, str] = {}
        self.calls: list[Call] = []
        self.real_names: set[str] = set()
        self.odd_roots: list[tuple[Expr, bool]] = []

    def grow(self, parts: int) -> None:
        """Count parts. SymPy shares them, so a small object may be an enormous expression."""
        self.count += parts
        if self.count > bounds.MAX_LENGTH:
            raise InputError(bounds.TOO_LONG)

    def convert(self, node: sympy.Expr, depth: int) -> Expr:
        self.grow(1)
        if depth > 2 * bounds.MAX_NESTING:
            raise InputError(bounds.TOO_DEEP)
        if isinstance(node, sympy.Rational | sympy.Float):
            return self.number(node)
        if node in (sympy.pi, sympy.E, sympy.oo, -sympy.oo, sympy.I):
            return IMAGINARY if node is sympy.I else MINUS_INFINITY if node < 0 else str(node)
        if node in (sympy.GoldenRatio, sympy.TribonacciConstant) or isinstance(node, sympy.AlgebraicNumber):
            return self.convert(node.as_expr().rewrite(sympy.sqrt), depth)
        if isinstance(node, sympy.Piecewise) and (piece := _if_real(node)) is not None:
            tree = self.convert(piece, depth + 1)
            self.real_names |= symbols(tree)
            return tree
        name = type(node).__name__
        is_function = type(node) is getattr(sympy, name, None) and name in {*TRANSCENDENTAL_FUNCTIONS, "Abs", "sign"}
        if not (is_function or isinstance(node, sympy.Add | sympy.Mul | sympy.Pow)):
            return self.constant(node)
        parts = [self.convert(argument, depth + 1) for argument in node.args]
        if node.is_Add:
            by_term = dict(zip(node.args, parts))
            is_sorted = len(by_term) == len(parts) < 100 and depth < 6
            return Sum(tuple(by_term[term] for term in node.as_ordered_terms()) if is_sorted else tuple(parts))
        if node.is_Mul:
            return Product(1, tuple((part, 1) for part in parts))
        if node.is_Pow:
            return self.power(node, *parts)
        if name not in ("Abs", "sign"):
            return self.call(name, parts[0])
        self.grow(len(walk(parts[0])))
        inside = [self.known[name] for name in symbols(parts[0]) & self.known.keys()]
        if not real_functions.is_real(parts[0]) or not all(map(is_taken_as_real, inside)):
            return self.constant(node)
        self.real_names |= symbols(parts[0])
        return real_functions.absolute(parts[0]) if name == "Abs" else real_functions.sign(parts[0])

    def constant(self, node: sympy.Expr) -> Expr:
        """The name of a symbol, or of a part that is not looked into."""
        if node not in self.names:
            if len(self.known) > 2 * bounds.MAX_NAMES:
                raise InputError(bounds.TOO_MANY_NAMES)
            self.grow(sum(1 for _ in islice(sympy.preorder_traversal(node), 1, bounds.MAX_LENGTH)))
            if (
                not isinstance(node, sympy.Expr)
                or node.is_commutative is False
                or node.is_Matrix
                or node.has(*NO_NUMBERS)
            ):
                raise _refusal("this is not an algebraic function that is known here", self.whole, node)
            if node.is_infinite:
                raise _refusal(f"{node} is declared infinite: for a limit, write oo or -oo", self.whole, node)
            try:
                self.names[node] = name_of(node, self.known, self.whole)
            except RecursionError:
                raise InputError(bounds.TOO_DEEP) from None
        return 0 if node.is_zero else self.names[node]

    def number(self, node: sympy.Expr) -> Number:
        """Exactly. A double is read as a Python float is, and any other Float as its digits."""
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

    def power(self, node: sympy.Expr, base: Expr, exponent: Expr) -> Expr:
        """A power whose exponent is not a number becomes exp(exponent·log(base))."""
        if not isinstance(exponent, NUMBERS):
            return self.call("exp", Product(1, ((exponent, 1), (self.call("log", base), 1))))
        if exponent.denominator > bounds.MAX_INDEX:
            raise _refusal(bounds.TOO_FINE, self.whole, node)
        if max(exponent, -exponent) > bounds.MAX_DEGREE:
            raise _refusal(bounds.TOO_HIGH, self.whole, node)
        if exponent.denominator % 2 and exponent.denominator > 1:
            self.odd_roots.append((base, False))
        return Product(1, ((base, exponent),))

    def call(self, name: str, argument: Expr) -> Expr:
        if name == "exp" and isinstance(argument, NUMBERS) and bounds.digits(argument) < 2:
            return Product(1, (("E", argument),))
        self.calls.append(node := Call(name, (argument,)))
        return node
