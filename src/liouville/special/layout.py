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

MAX_JOINED_SIZE = 200  # longer algebraic terms are not put over one denominator


def assemble_terms(terms: Iterable[ScaledTerm]) -> Expr:
    """Return the sum of the terms, with each one's factor where it is shortest, and atan(−u) as −atan(u)."""
    return rewrite(add(*(_shortest_product(factor, body) for body, factor in terms)), _pull_sign_out_of_atan)


def combine_algebraic_terms(formula: Expr) -> Expr:
    """Factor the sum of a formula's terms that call no function but exp or a trig one, if that is shorter.

    The reduction has left an algebraic term, and the special functions may have brought another.
    """
    algebraic = [
        term for term in terms_of(formula) if all(node.name in (*TRIG_QUOTIENTS, "exp") for node in calls_in(term))
    ]
    if len(algebraic) < 2 or size(total := add(*algebraic)) > MAX_JOINED_SIZE:
        return formula
    coefficient, factors = as_product(factor_expression(total))
    ordered = [
        (sum_by_degree(base.terms) if isinstance(base, Sum) and type(k) is int else base, k) for base, k in factors
    ]
    combined = shortest(total, build_product(coefficient, ordered))
    return add(combined, *(term for term in terms_of(formula) if term not in algebraic))


def remove_amplitude_jumps(formula: Expr, line: RealLine) -> Expr:
    """Make each elliptic amplitude k·atan((a·x + b)/(c·x + d)) continuous, for an integer k and with no CRootOf."""
    return rewrite(formula, partial(_remove_amplitude_pole, line))


def simplify_radical_constants(formula: Expr, line: RealLine) -> Expr:
    """Simplify a formula's constants with radicals of parameters, which can hide squares, as in a + b + 2·√a·√b."""

    @cache
    def simplify_constant(constant: Expr) -> Expr:
        """Return the simplified constant if it has radicals of parameters, calls no function, and gets shorter."""
        has_roots = any(map(free, radicands(constant))) and not calls_in(constant)
        return shortest(constant, simplify_algebraic(constant, line.region)) if has_roots else constant

    def visit(node: Expr) -> Expr:
        """Simplify each constant subexpression, taking a product's constant factors together."""
        if line.variable not in free(node):
            return simplify_constant(node)
        if isinstance(node, Product):
            constants = [power(*pair) for pair in node.factors if line.variable not in free(pair[0])]
            varying = (power(visit(base), k) for base, k in node.factors if line.variable in free(base))
            return multiply(simplify_constant(multiply(node.coefficient, *constants)), *varying)
        if isinstance(node, Sum):
            return add(*map(visit, node.terms))
        if isinstance(node, Call) and node.name != "RootSum":
            return call(node.name, *map(visit, node.arguments))
        return node

    return visit(formula) if any(map(free, radicands(formula))) and line.region.parameters else formula


def _remove_amplitude_pole(line: RealLine, node: Expr) -> Expr:
    """Make an elliptic integral's amplitude k·atan((a·x + b)/(c·x + d)) continuous. Return any other node as it is.

    That atan jumps by π. Up to that, it is the atan of a linear function less atan(c/a).
    """
    x = line.variable
    if not (isinstance(node, Call) and node.name in COMPLETE_ELLIPTIC):
        return node
    k, ((angle, j), *others) = as_product(node.arguments[-2])
    if others or (type(k), j) != (int, 1) or not isinstance(angle, Call) or angle.name != "atan":
        return node
    factors = as_product(angle.arguments[0])[1]
    below = multiply_powers(1, [(base, -n) for base, n in factors if n < 0 and x in free(base)])
    top, bottom = as_linear(multiply(angle.arguments[0], below), x), as_linear(below, x)
    if not (top and bottom and bottom.gradient) or calls_in(angle, "CRootOf"):
        return node
    (a, b), (c, d) = top, bottom
    numerator = add(multiply(add(power(a, 2), power(c, 2)), x), multiply(a, b), multiply(c, d))
    tangent = simplify_algebraic(divide(numerator, subtract(multiply(a, d), multiply(b, c))), line.region)
    offset = odd_function_call("atan", simplify_algebraic(divide(c, a), line.region)) if a else multiply(HALF, "pi")
    continuous = subtract(odd_function_call("atan", tangent), offset)
    sign = -1 if has_minus_sign(tangent) else 1
    amplitude = multiply(k, negate(continuous) if sign < 0 else continuous)
    return multiply(sign, call(node.name, *node.arguments[:-2], amplitude, node.arguments[-1]))


def _pull_sign_out_of_atan(node: Expr) -> Expr:
    """Return atan(−u) as −atan(u), likewise for atanh, and any other node as it is."""
    if isinstance(node, Call) and node.name in ("atan", "atanh"):
        return odd_function_call(node.name, absorb_minus_signs(node.arguments[0]))
    return node


def _shortest_product(factor: Expr, body: Expr) -> Expr:
    """Return factor·body. If the body calls a function, a common factor goes out, or `factor` in, if shorter."""
    terms = terms_of(body)
    if len(terms) == 1 or not calls_in(body):
        return multiply(factor, body)
    return shortest(
        multiply(factor, pull_out_common_factor([*terms])),
        multiply(factor, body),
        add(*(multiply(factor, term) for term in terms)),
    )
