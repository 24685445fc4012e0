"""The last touches to a formula in special functions. None of them changes its derivative."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, partial

from ..constants.simplify import simplified
from ..expr.binding import free
from ..expr.functions import COMPLETE, QUOTIENTS
from ..expr.layout import absorbed, odd, polynomial, with_common_factor
from ..expr.tree import (
    HALF,
    Call,
    Expr,
    Product,
    Sum,
    add,
    call,
    calls_in,
    divide,
    is_negative,
    multiply,
    multiply_powers,
    negate,
    parts,
    power,
    product,
    radicands,
    rewrite,
    shortest,
    size,
    subtract,
    terms_of,
)
from ..fields.linear import factored, linear
from ..realline.singular_points import Line
from .chart import Piece

MAX_JOINED_SIZE = 200


def laid_out(pieces: Iterable[Piece]) -> Expr:
    """Their sum, with each factor where it is shortest, and no minus sign in an atan."""
    return rewrite(add(*(_times(factor, body) for body, factor in pieces)), _upright)


def with_one_fraction(formula: Expr) -> Expr:
    """The reduction has left an algebraic term, and the special functions may have brought another."""
    plain = [term for term in terms_of(formula) if all(node.name in (*QUOTIENTS, "exp") for node in calls_in(term))]
    if len(plain) < 2 or size(whole := add(*plain)) > MAX_JOINED_SIZE:
        return formula
    coefficient, factors = parts(factored(whole))
    ordered = [(polynomial(base.terms) if isinstance(base, Sum) and type(k) is int else base, k) for base, k in factors]
    joined = shortest(whole, product(coefficient, ordered))
    return add(joined, *(term for term in terms_of(formula) if term not in plain))


def without_false_jumps(formula: Expr, line: Line) -> Expr:
    """With no amplitude that jumps only because its tangent has a pole."""
    return rewrite(formula, partial(_without_pole, line))


def with_simple_constants(formula: Expr, line: Line) -> Expr:
    """Radicals of the parameters can hide squares, as in a + b + 2·√a·√b."""

    @cache
    def simple(constant: Expr) -> Expr:
        has_roots = any(map(free, radicands(constant))) and not calls_in(constant)
        return shortest(constant, simplified(constant, line.region)) if has_roots else constant

    def visit(node: Expr) -> Expr:
        if line.variable not in free(node):
            return simple(node)
        if isinstance(node, Product):
            fixed = [power(*pair) for pair in node.factors if line.variable not in free(pair[0])]
            moving = (power(visit(base), k) for base, k in node.factors if line.variable in free(base))
            return multiply(simple(multiply(node.coefficient, *fixed)), *moving)
        if isinstance(node, Sum):
            return add(*map(visit, node.terms))
        if isinstance(node, Call) and node.name != "RootSum":
            return call(node.name, *map(visit, node.arguments))
        return node

    return visit(formula) if any(map(free, radicands(formula))) and line.region.names else formula


def _without_pole(line: Line, node: Expr) -> Expr:
    """An amplitude atan((a·x + b)/(c·x + d)) jumps by π. Up to that, it is that of a linear function less atan(c/a)."""
    x = line.variable
    if not (isinstance(node, Call) and node.name in COMPLETE):
        return node
    k, ((angle, j), *others) = parts(node.arguments[-2])
    if others or (type(k), j) != (int, 1) or not isinstance(angle, Call) or angle.name != "atan":
        return node
    below = multiply_powers(1, [(base, -n) for base, n in parts(angle.arguments[0])[1] if n < 0 and x in free(base)])
    top, bottom = linear(multiply(angle.arguments[0], below), x), linear(below, x)
    if not (top and bottom and bottom.slope) or calls_in(angle, "CRootOf"):
        return node
    (a, b), (c, d) = top, bottom
    top_line = add(multiply(add(power(a, 2), power(c, 2)), x), multiply(a, b), multiply(c, d))
    tangent = simplified(divide(top_line, subtract(multiply(a, d), multiply(b, c))), line.region)
    turn = odd("atan", simplified(divide(c, a), line.region)) if a else multiply(HALF, "pi")
    steady = subtract(odd("atan", tangent), turn)
    sign = -1 if is_negative(tangent) else 1
    amplitude = multiply(k, negate(steady) if sign < 0 else steady)
    return multiply(sign, call(node.name, *node.arguments[:-2], amplitude, node.arguments[-1]))


def _upright(node: Expr) -> Expr:
    if isinstance(node, Call) and node.name in ("atan", "atanh"):
        return odd(node.name, absorbed(node.arguments[0]))
    return node


def _times(factor: Expr, body: Expr) -> Expr:
    terms = terms_of(body)
    if len(terms) == 1 or not calls_in(body):
        return multiply(factor, body)
    return shortest(
        multiply(factor, with_common_factor([*terms])),
        multiply(factor, body),
        add(*(multiply(factor, term) for term in terms)),
    )
