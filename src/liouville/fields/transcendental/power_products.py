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
    divide,
    is_negative,
    multiply,
    negate,
    number,
    parts,
    power,
    prime_factors,
    rewrite,
    shortest,
    size,
    symbolic_power,
    terms_of,
    unordered,
)
from ..linear import expanded, factored

Powers = Mapping[Expr, Expr]  # exponents by their bases; that of exp is E


def as_power(node: Expr) -> tuple[Expr, Expr] | None:
    """The base and the exponent of a call that is a power."""
    if isinstance(node, Call) and node.name in (POWER, "exp"):
        return node.arguments[0] if node.name == POWER else "E", node.arguments[-1]
    return None


@lru_cache(maxsize=4096)
def _plus(first: Expr, k: Expr, second: Expr) -> Expr:
    """first + k·second, in a short form. It is a number if its terms show that."""
    total = add(first, multiply(k, second))
    if not isinstance(total, tuple) or (first, k) == (0, 1):
        return total
    spread = add(first, *(multiply(k, term) for term in terms_of(second)))
    return shortest(expanded(spread), factored(total), total)


def times(left: Powers, right: Powers, k: Expr = 1) -> Powers:
    """The exponents on the left, plus k times those on the right."""
    found = dict(left) | {base: _plus(left.get(base, 0), k, e) for base, e in right.items()}
    return {base: e for base, e in found.items() if e != 0}


def product_of(powers: Powers) -> Expr:
    return multiply(*(symbolic_power(base, e) for base, e in powers.items()))


def joined(tree: Expr) -> Expr:
    """The tidy tree with the powers of each base in a product as one: x·xᵐ is xᵐ⁺¹."""

    def rule(node: Expr) -> Expr:
        if not isinstance(node, Product):
            return node
        bases = {own[0] for base, k in node.factors if type(k) is int and (own := as_power(base))}
        alike = {unordered(base): base for base in sorted(bases, key=text)}
        powers: Powers = {}
        rest: list[Expr] = []
        for base, k in node.factors:
            base = alike.get(unordered(base), base)
            if type(k) is int and (own := as_power(base)):
                powers = times(powers, {alike[unordered(own[0])]: own[1]}, k)
            elif base in bases:
                powers = times(powers, {base: k})
            else:
                rest.append(power(base, k))
        coefficient = node.coefficient
        for base, k in prime_factors(coefficient) if any(type(base) is int for base in powers) else ():
            if base in powers and size(more := times(powers, {base: k}).get(base, 0)) <= size(powers[base]) + 1:
                coefficient, powers = number(coefficient / Fraction(base) ** k), {**powers, base: more}
        return shortest(multiply(coefficient, *rest, product_of(powers)), node) if bases else node

    return rewrite(tree, rule)


def shortened(constant: Expr) -> Expr:
    """As it is, term by term over its denominator, or in factors; with a minus sign taken into a difference."""
    coefficient, factors = parts(whole := joined(factored(constant)))
    sums: list[Expr] = [base for base, k in factors if isinstance(base, Sum) and k == 1]
    if coefficient < 0 and (own := next((u for u in sums if any(map(is_negative, terms_of(u)))), None)):
        sums.append(negate(own))
        whole = multiply(divide(whole, own), -1, sums[-1])
    apart = add(*(joined(multiply(divide(whole, sums[-1]), term)) for term in terms_of(sums[-1]))) if sums else whole
    return min((constant, whole, apart), key=lambda tree: (size(tree), text(tree).count("-")))
