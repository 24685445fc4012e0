"""Products of principal powers with any exponents. Only powers of one base are joined: (c·x)ⁿ is not cⁿ·xⁿ."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache

from ...expr.printer import text
from ...expr.tree import (
    POWER,
    Call,
    Expr,
    Product,
    Sum,
    add,
    as_number,
    as_product,
    divide,
    has_minus_sign,
    multiply,
    negate,
    power,
    prime_factors,
    rewrite,
    shortest,
    size,
    symbolic_power,
    terms_of,
    unordered_key,
)
from ..linear import expand_if_shorter, factor_expression

ExponentsByBase = Mapping[Expr, Expr]  # exponents by their bases; that of exp is E


def as_power(node: Expr) -> tuple[Expr, Expr] | None:
    """The base and the exponent of a call that is a power."""
    if isinstance(node, Call) and node.name in (POWER, "exp"):
        return node.arguments[0] if node.name == POWER else "E", node.arguments[-1]
    return None


@lru_cache(maxsize=4096)
def _add_multiple(first: Expr, k: Expr, second: Expr) -> Expr:
    """first + k·second, in a short form. It is a number if its terms show that."""
    total = add(first, multiply(k, second))
    if not isinstance(total, tuple) or (first, k) == (0, 1):
        return total
    spread = add(first, *(multiply(k, term) for term in terms_of(second)))
    return shortest(expand_if_shorter(spread), factor_expression(total), total)


def multiply_power_products(left: ExponentsByBase, right: ExponentsByBase, k: Expr = 1) -> ExponentsByBase:
    """The exponents on the left, plus k times those on the right."""
    found = dict(left) | {base: _add_multiple(left.get(base, 0), k, e) for base, e in right.items()}
    return {base: e for base, e in found.items() if e != 0}


def power_product_expression(powers: ExponentsByBase) -> Expr:
    return multiply(*(symbolic_power(base, e) for base, e in powers.items()))


def combine_powers(tree: Expr) -> Expr:
    """The tidy tree with the powers of each base in a product as one: x·xᵐ is xᵐ⁺¹."""

    def combine_in_product(node: Expr) -> Expr:
        if not isinstance(node, Product):
            return node
        bases = {own[0] for base, k in node.factors if type(k) is int and (own := as_power(base))}
        alike = {unordered_key(base): base for base in sorted(bases, key=text)}
        powers: ExponentsByBase = {}
        rest: list[Expr] = []
        for base, k in node.factors:
            base = alike.get(unordered_key(base), base)
            if type(k) is int and (own := as_power(base)):
                powers = multiply_power_products(powers, {alike[unordered_key(own[0])]: own[1]}, k)
            elif base in bases:
                powers = multiply_power_products(powers, {base: k})
            else:
                rest.append(power(base, k))
        coefficient = node.coefficient
        for base, k in prime_factors(coefficient) if any(type(base) is int for base in powers) else ():
            if (
                base in powers
                and size(more := multiply_power_products(powers, {base: k}).get(base, 0)) <= size(powers[base]) + 1
            ):
                coefficient, powers = as_number(coefficient / Fraction(base) ** k), {**powers, base: more}
        return shortest(multiply(coefficient, *rest, power_product_expression(powers)), node) if bases else node

    return rewrite(tree, combine_in_product)


def shorten_constant(constant: Expr) -> Expr:
    """As it is, term by term over its denominator, or in factors; with a minus sign taken into a difference."""
    coefficient, factors = as_product(whole := combine_powers(factor_expression(constant)))
    sums: list[Expr] = [base for base, k in factors if isinstance(base, Sum) and k == 1]
    if coefficient < 0 and (own := next((u for u in sums if any(map(has_minus_sign, terms_of(u)))), None)):
        sums.append(negate(own))
        whole = multiply(divide(whole, own), -1, sums[-1])
    apart = (
        add(*(combine_powers(multiply(divide(whole, sums[-1]), term)) for term in terms_of(sums[-1])))
        if sums
        else whole
    )
    return min((constant, whole, apart), key=lambda tree: (size(tree), text(tree).count("-")))
