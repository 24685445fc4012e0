"""SymPy expressions as trees. Importing this module imports SymPy.

Whatever is not arithmetic, a root, a step or an elementary function gets a name, as a symbol does. It has to be a
constant, which `sympy_facts` tests once the variable is known.
"""

from __future__ import annotations

from collections.abc import Sequence, Set
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import islice

import sympy
from sympy.printing.precedence import PRECEDENCE, precedence

from ...errors import InputError, Undecided
from ...expr.functions import STEP_FUNCTION_NAMES, TRANSCENDENTAL_FUNCTIONS
from ...expr.to_sympy import SympyByName, using_sympy
from ...expr.tree import (
    IMAGINARY,
    MINUS_INFINITY,
    NUMBER_TYPES,
    POWER,
    Call,
    Expr,
    Product,
    Sum,
    as_number,
    fresh_name,
    symbols,
    walk,
)
from .. import input_limits
from ..floats import DOUBLE_BITS, from_float, recognise_decimal
from ..meaning import real_functions, step_functions
from ..meaning.known_values import known_function_value
from ..source import ReadingContext, Source
from ..text.lexer import canonical_spelling
from ..vocabulary import PROPERTY_RELATIONS, RELATION_NAMES, RESERVED_NAMES, SYMPY_CONSTANTS, symbol_name
from .constants import arbitrary_constants_in, is_taken_as_real, may_depend_on

UNPRINTED_BITS = 6  # how many of a Float's last bits its decimal may lack
SYMPY_NON_NUMBERS = (sympy.nan, sympy.zoo, sympy.Order, sympy.AccumBounds)


@using_sympy()
def from_sympy(expression: object, known: SympyByName, scope: ReadingContext, is_equation: bool) -> Source:
    """The tree of a SymPy expression. Its symbols and other constants are entered in `known` by name."""
    if is_equation and isinstance(expression, sympy.Eq):
        expression = expression.lhs - expression.rhs
    if isinstance(expression, sympy.Poly):
        expression = expression.as_expr()
    if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
        raise InputError(f"expected text or a SymPy expression, not {type(expression).__name__}")
    reader = _SympyConverter(expression, known, scope)
    tree = reader.convert(expression, 0)
    source = Source(tree, calls=reader.calls, real_names=frozenset(reader.real_names))
    input_limits.check_size(source)
    return source


@using_sympy()
def condition_from_sympy(condition: object, known: SympyByName, typed: Set[str]) -> Source:
    """The tree of a condition. A symbol that text spells as one of the `typed` names is entered under that name."""
    if not isinstance(condition, sympy.Basic) or condition.is_Matrix:
        raise InputError(f"expected text or a SymPy relation as an assumption, not {type(condition).__name__}")
    for node in islice(sympy.preorder_traversal(condition), input_limits.MAX_INPUT_LENGTH):
        if node.is_Symbol and (name := canonical_spelling(node.name)) in typed and node not in known.values():
            known.setdefault(name, node)
    return Source(_SympyConverter(condition, known, ReadingContext(is_definite=True)).convert_condition(condition, 0))


def split_sympy_integral(expression: object) -> tuple[object, list[object]]:
    """The integrand of an Integral, and its variable or its ranges. Any other expression has none."""
    if not isinstance(expression, sympy.Integral):
        return expression, []
    if (lengths := [len(over) for over in expression.limits]) == [1]:
        return expression.function, expression.variables
    if set(lengths) != {3}:
        raise InputError("expected an integral over one variable, or with all its limits; doit takes the others")
    return expression.function, [tuple(over) for over in expression.limits]


def symbols_in(arguments: Sequence[object]) -> list[sympy.Symbol]:
    """The symbols in those of the arguments that are SymPy's."""
    roots = (argument for argument in arguments if isinstance(argument, sympy.Basic))
    walks = (islice(sympy.preorder_traversal(root), input_limits.MAX_INPUT_LENGTH) for root in roots)
    return [node for nodes in walks for node in nodes if node.is_Symbol]


def symbols_named_like_dummies(nodes: Sequence[sympy.Symbol]) -> SympyByName:
    """The symbols that share their names with a Dummy. Entered first, they keep those names."""
    taken = {node.name for node in nodes if node.is_Dummy}
    return {_name_as_factor(node): node for node in nodes if not node.is_Dummy and node.name in taken}


def register_name(value: sympy.Expr, known: SympyByName, whole: sympy.Expr) -> str:
    """The name of a symbol or another constant in an expression, which is entered in `known`.

    It is SymPy's text for the value, unless that would be read as something else. A Dummy x is x if that is free.
    """
    if name := next((name for name, other in known.items() if other == value), None):
        return name
    if (name := _name_as_factor(value)) in known:
        if not value.has(sympy.Dummy):
            raise _input_error_at(f"two different symbols are called {getattr(value, 'name', name)}", whole, value)
        name = fresh_name(
            f"_{name}" if value.is_Dummy and name.isidentifier() else "_dummy", RESERVED_NAMES | known.keys()
        )
    known[name] = value
    return name


def _name_as_factor(value: sympy.Expr) -> str:
    """Text for a value that can stand as one factor."""
    if not value.is_Symbol:
        if any(
            input_limits.log10_height(max(abs(part.p), part.q)) >= input_limits.MAX_INPUT_DIGITS
            for part in value.atoms(sympy.Rational)
        ):
            raise InputError(input_limits.TOO_MANY_DIGITS)
        shown = str(value)
        is_factor = precedence(value) > PRECEDENCE["Pow"] and shown not in RESERVED_NAMES - SYMPY_CONSTANTS
        return shown if is_factor else f"({shown})"
    return symbol_name(value.name)


def _first_piece_if_real(node: sympy.Piecewise) -> sympy.Expr | None:
    """The first piece, if its condition is that something is real which is so for real symbols: SymPy's real_root."""
    piece, condition = node.args[0]
    if not (isinstance(condition, sympy.Eq) and condition.has(sympy.im)):
        return None
    real = {part: sympy.Dummy(real=True) for part in arbitrary_constants_in(condition) if is_taken_as_real(part)}
    return piece if condition.xreplace(real) is sympy.true else None


def _input_error_at(message: str, whole: sympy.Expr, node: sympy.Expr) -> InputError:
    try:
        shown, part = str(whole), str(node)
    except (ValueError, RecursionError):
        return InputError(message)
    start = max(shown.find(part), 0)
    return InputError(message, shown, start, start + len(part))


class _SympyConverter:
    """Converts one expression, and keeps what a Source tells of it."""

    def __init__(self, whole: sympy.Expr, known: SympyByName, scope: ReadingContext):
        self.root, self.known, self.context, self.node_count = whole, known, scope, 0
        self.names: dict[sympy.Expr, str] = {}
        self.calls: list[Call] = []
        self.real_names: set[str] = set()

    def count_nodes(self, parts: int, depth: int = 0) -> None:
        """Count parts. SymPy shares them, so a small object may be an enormous expression."""
        if depth > 2 * input_limits.MAX_NESTING:
            raise InputError(input_limits.TOO_DEEP)
        self.node_count += parts
        if self.node_count > input_limits.MAX_INPUT_LENGTH:
            raise InputError(input_limits.TOO_LONG)

    def convert(self, node: sympy.Expr, depth: int) -> Expr:
        self.count_nodes(1, depth)
        if isinstance(node, sympy.Rational | sympy.Float):
            return self.convert_number(node)
        if node in (sympy.pi, sympy.E, sympy.oo, -sympy.oo, sympy.I):
            return IMAGINARY if node is sympy.I else MINUS_INFINITY if node < 0 else str(node)
        if node in (sympy.GoldenRatio, sympy.TribonacciConstant) or isinstance(node, sympy.AlgebraicNumber):
            return self.convert(node.as_expr().rewrite(sympy.sqrt), depth)
        if isinstance(node, sympy.Piecewise) and (piece := _first_piece_if_real(node)) is not None:
            tree = self.convert(piece, depth + 1)
            self.real_names |= symbols(tree)
            with suppress(Undecided):
                tree = real_functions.steps_as_radicals(tree)
            return tree
        name = type(node).__name__
        is_function = type(node) is getattr(sympy, name, None) and (
            name in TRANSCENDENTAL_FUNCTIONS or name in STEP_FUNCTION_NAMES
        )
        if is_function and name in STEP_FUNCTION_NAMES:
            return self.convert_step_function(node, depth + 1)
        if not (is_function or isinstance(node, sympy.Add | sympy.Mul | sympy.Pow)):
            return self.name_constant(node)
        parts = [self.convert(argument, depth + 1) for argument in node.args]
        if node.is_Add:
            by_term = dict(zip(node.args, parts))
            is_sorted = len(by_term) == len(parts) < 100 and depth < 6
            return Sum(tuple(by_term[term] for term in node.as_ordered_terms()) if is_sorted else tuple(parts))
        if node.is_Mul:
            return Product(1, tuple((part, 1) for part in parts))
        if name == "log" and parts[1:]:
            return self.build_log_with_base(node, *parts)
        return self.build_power(node, *parts) if node.is_Pow else self.build_call(name, parts[0])

    def convert_step_function(self, node: sympy.Expr, depth: int) -> Expr:
        """A step function as a call, or as a name where the scope does not ask for more or it is not real."""
        if isinstance(node, sympy.Piecewise) and node.args[-1].expr is sympy.nan:
            return self.convert(sympy.Piecewise(*node.args[:-1]), depth)
        is_absolute = isinstance(node, sympy.Abs | sympy.sign)
        varies = any(may_depend_on(node, sympy.Symbol(v) if isinstance(v, str) else v) for v in self.context.variables)
        if not (is_absolute or varies or self.context.is_definite):
            return self.name_constant(node)
        try:
            tree, argument = self.step_and_contents(node, depth)
        except InputError:
            if is_absolute or varies:
                raise
            return self.name_constant(node)
        self.count_nodes(len(walk(tree)))
        names = symbols(argument)
        is_plain = real_functions.is_evidently_real(argument) if is_absolute else "oo" not in names
        is_real = all(is_taken_as_real(self.known[name]) for name in names & self.known.keys())
        if not (is_real and (is_plain or (varies and self.context.is_definite))):
            return self.name_constant(node)
        self.real_names |= names
        return tree

    def step_and_contents(self, node: sympy.Expr, depth: int) -> tuple[Expr, Expr]:
        """A step function's tree, and a tree of what is inside it."""
        if isinstance(node, sympy.Abs | sympy.sign):
            return step_functions.step_call(type(node).__name__, u := self.convert(node.args[0], depth)), u
        if isinstance(node, sympy.Piecewise):
            rows = [
                (self.convert(value, depth + 1), self.convert_condition(case, depth + 1)) for value, case in node.args
            ]
            if (tree := step_functions.piecewise(rows)) is None:
                raise _input_error_at(step_functions.NO_CONDITION_HOLDS, self.root, node)
        elif isinstance(node, sympy.Heaviside):
            tree = step_functions.heaviside(*self.convert_real_operands(node.args, depth))
        else:
            tree = step_functions.step_call(type(node).__name__, *self.convert_real_operands(node.args, depth))
        return tree, tree

    def convert_real_operands(self, nodes: Sequence[sympy.Expr], depth: int) -> list[Expr]:
        trees = [self.convert(node, depth) for node in nodes]
        for node, tree in zip(nodes, trees):
            if real_functions.has_root_of_negative(tree):
                raise _input_error_at(step_functions.NOT_COMPARABLE, self.root, node)
        return trees

    def convert_condition(self, node: sympy.Basic, depth: int) -> Expr:
        self.count_nodes(1, depth)
        if node is sympy.true or node is sympy.false:
            return str(node)
        if isinstance(node, sympy.core.relational.Relational):
            return step_functions.build_relation(
                RELATION_NAMES[node.rel_op], *self.convert_real_operands(node.args, depth + 1)
            )
        if isinstance(node, sympy.AppliedPredicate) and (name := str(node.function.name)) in PROPERTY_RELATIONS:
            return step_functions.property_condition(name, *self.convert_real_operands(node.arguments, depth + 1))
        if isinstance(node, sympy.ITE):
            return self.convert_condition(node.to_nnf(simplify=False), depth + 1)
        if not isinstance(node, sympy.And | sympy.Or | sympy.Not):
            raise _input_error_at(step_functions.EXPECTED_RELATION, self.root, node)
        parts = [self.convert_condition(part, depth + 1) for part in node.args]
        return (
            step_functions.negation(*parts)
            if isinstance(node, sympy.Not)
            else step_functions.join_conditions(type(node).__name__, parts)
        )

    def name_constant(self, node: sympy.Expr) -> Expr:
        """The name of a symbol, or of a part that is not looked into."""
        if node not in self.names:
            if len(self.known) > 2 * input_limits.MAX_NAMES:
                raise InputError(input_limits.TOO_MANY_NAMES)
            self.count_nodes(sum(1 for _ in islice(sympy.preorder_traversal(node), 1, input_limits.MAX_INPUT_LENGTH)))
            if (
                not isinstance(node, sympy.Expr)
                or node.is_commutative is False
                or node.is_Matrix
                or node.has(*SYMPY_NON_NUMBERS)
            ):
                raise _input_error_at("this is neither a number nor a function that is known here", self.root, node)
            if node.is_infinite:
                raise _input_error_at(f"{node} is declared infinite: for a limit, write oo or -oo", self.root, node)
            try:
                self.names[node] = register_name(node, self.known, self.root)
            except RecursionError:
                raise InputError(input_limits.TOO_DEEP) from None
        return 0 if node.is_zero else self.names[node]

    def convert_number(self, node: sympy.Expr) -> Expr:
        """Exactly. A double is read as a Python float is, and any other Float by its digits."""
        if node.is_Float and abs(node._mpf_[2]) > 4 * input_limits.MAX_INPUT_DIGITS:
            raise InputError(input_limits.TOO_MANY_DIGITS)
        if node.is_Float and node._prec == DOUBLE_BITS and 1e-300 < abs(node) < 1e300:
            return from_float(float(node))
        value = as_number(Fraction(node.p, node.q) if node.is_Rational else Fraction(Decimal(str(node))))
        if input_limits.log10_height(value) >= input_limits.MAX_INPUT_DIGITS:
            raise InputError(input_limits.TOO_MANY_DIGITS)
        return value if node.is_Rational else recognise_decimal(value, node._prec - UNPRINTED_BITS)

    def build_log_with_base(self, node: sympy.Expr, argument: Expr, base: Expr) -> Expr:
        """log(u, b), which SymPy keeps if it is told not to evaluate."""
        if base == 1:
            raise _input_error_at("division by zero", self.root, node)
        return Product(
            1,
            (
                (self.build_call("log", argument), 1),
                (known_function_value("log", base) or self.build_call("log", base), -1),
            ),
        )

    def build_power(self, node: sympy.Expr, base: Expr, exponent: Expr) -> Expr:
        exponent = input_limits.simplify_exponent(Source(exponent))
        if not isinstance(exponent, NUMBER_TYPES) or exponent.denominator > input_limits.MAX_INDEX:
            if base == "E":
                return self.build_call("exp", exponent)
            self.calls.append(symbolic := Call(POWER, (base, exponent)))
            return symbolic
        if max(exponent, -exponent) > input_limits.MAX_DEGREE:
            raise _input_error_at(input_limits.DEGREE_TOO_HIGH, self.root, node)
        return Product(1, ((base, exponent),))

    def build_call(self, name: str, argument: Expr) -> Expr:
        if name == "exp" and isinstance(argument, NUMBER_TYPES) and input_limits.log10_height(argument) < 2:
            return Product(1, (("E", argument),))
        self.calls.append(node := Call(name, (argument,)))
        return node
