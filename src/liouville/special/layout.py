"""The last touches to a formula in special functions. None of them changes its derivative."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, partial

from ..constants.simplify import simplify_algebraic
from ..expr.binding import free
from ..expr.functions import COMPLETE_ELLIPTIC, TRIG_QUOTIENTS
from ..expr.layout import absorb_minus_signs, odd_function_call, pull_out_common_factor, sum_by_degree
from ..expr.tree import (
    HALF,
    Call,
    Expr,
    Product,
    Sum,
    add,
    as_product,
    build_product,
    call,
    calls_in,
    divide,
    has_minus_sign,
    multiply,
    multiply_powers,
    negate,
    power,
    radicands,
    rewrite,
    shortest,
    size,
    subtract,
    terms_of,
)
from ..fields.linear import as_linear, factor_expression
from ..realline.singular_points import RealLine
from .chart import ScaledTerm

MAX_JOINED_SIZE = 200


def assemble_terms(pieces: Iterable[ScaledTerm]) -> Expr:
    """Their sum, with each factor where it is shortest, and no minus sign in an atan."""
    return rewrite(add(*(_shortest_product(factor, body) for body, factor in pieces)), _pull_sign_out_of_atan)


def combine_algebraic_terms(formula: Expr) -> Expr:
    """The reduction has left an algebraic term, and the special functions may have brought another."""
    plain = [
        term for term in terms_of(formula) if all(node.name in (*TRIG_QUOTIENTS, "exp") for node in calls_in(term))
    ]
    if len(plain) < 2 or size(whole := add(*plain)) > MAX_JOINED_SIZE:
        return formula
    coefficient, factors = as_product(factor_expression(whole))
    ordered = [
        (sum_by_degree(base.terms) if isinstance(base, Sum) and type(k) is int else base, k) for base, k in factors
    ]
    joined = shortest(whole, build_product(coefficient, ordered))
    return add(joined, *(term for term in terms_of(formula) if term not in plain))


def remove_amplitude_jumps(formula: Expr, line: RealLine) -> Expr:
    """With no amplitude that jumps only because its tangent has a pole."""
    return rewrite(formula, partial(_remove_amplitude_pole, line))


def simplify_radical_constants(formula: Expr, line: RealLine) -> Expr:
    """Radicals of the parameters can hide squares, as in a + b + 2·√a·√b."""

    @cache
    def simplify_constant(constant: Expr) -> Expr:
        has_roots = any(map(free, radicands(constant))) and not calls_in(constant)
        return shortest(constant, simplify_algebraic(constant, line.region)) if has_roots else constant

    def visit(node: Expr) -> Expr:
        if line.variable not in free(node):
            return simplify_constant(node)
        if isinstance(node, Product):
            fixed = [power(*pair) for pair in node.factors if line.variable not in free(pair[0])]
            moving = (power(visit(base), k) for base, k in node.factors if line.variable in free(base))
            return multiply(simplify_constant(multiply(node.coefficient, *fixed)), *moving)
        if isinstance(node, Sum):
            return add(*map(visit, node.terms))
        if isinstance(node, Call) and node.name != "RootSum":
            return call(node.name, *map(visit, node.arguments))
        return node

    return visit(formula) if any(map(free, radicands(formula))) and line.region.parameters else formula


def _remove_amplitude_pole(line: RealLine, node: Expr) -> Expr:
    """An amplitude atan((a·x + b)/(c·x + d)) jumps by π. Up to that, it is that of a linear function less atan(c/a)."""
    x = line.variable
    if not (isinstance(node, Call) and node.name in COMPLETE_ELLIPTIC):
        return node
    k, ((angle, j), *others) = as_product(node.arguments[-2])
    if others or (type(k), j) != (int, 1) or not isinstance(angle, Call) or angle.name != "atan":
        return node
    below = multiply_powers(
        1, [(base, -n) for base, n in as_product(angle.arguments[0])[1] if n < 0 and x in free(base)]
    )
    top, bottom = as_linear(multiply(angle.arguments[0], below), x), as_linear(below, x)
    if not (top and bottom and bottom.gradient) or calls_in(angle, "CRootOf"):
        return node
    (a, b), (c, d) = top, bottom
    top_line = add(multiply(add(power(a, 2), power(c, 2)), x), multiply(a, b), multiply(c, d))
    tangent = simplify_algebraic(divide(top_line, subtract(multiply(a, d), multiply(b, c))), line.region)
    turn = odd_function_call("atan", simplify_algebraic(divide(c, a), line.region)) if a else multiply(HALF, "pi")
    steady = subtract(odd_function_call("atan", tangent), turn)
    sign = -1 if has_minus_sign(tangent) else 1
    amplitude = multiply(k, negate(steady) if sign < 0 else steady)
    return multiply(sign, call(node.name, *node.arguments[:-2], amplitude, node.arguments[-1]))


def _pull_sign_out_of_atan(node: Expr) -> Expr:
    if isinstance(node, Call) and node.name in ("atan", "atanh"):
        return odd_function_call(node.name, absorb_minus_signs(node.arguments[0]))
    return node


def _shortest_product(factor: Expr, body: Expr) -> Expr:
    terms = terms_of(body)
    if len(terms) == 1 or not calls_in(body):
        return multiply(factor, body)
    return shortest(
        multiply(factor, pull_out_common_factor([*terms])),
        multiply(factor, body),
        add(*(multiply(factor, term) for term in terms)),
    )
