"""The order and the signs in which sums and products are written. Values stay, unless a function says otherwise."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm

from .binding import free
from .printer import text
from .tree import (
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    as_product,
    build_product,
    divide,
    has_minus_sign,
    mentions,
    multiply,
    negate,
    power,
    rewrite,
    shortest,
    size,
    terms_of,
    unordered_key,
)


def sum_by_degree(terms: tuple[Expr, ...]) -> Expr:
    """Return the sum of the terms by falling total degree, with the first positive term moved to the front."""

    def degree_sort_key(term: Expr) -> tuple[Number, list[tuple[str, Number]]]:
        """Return the key that sorts terms by falling total degree, and then alphabetically."""
        factors = [(text(base), -k) for base, k in as_product(term)[1]]
        return -sum(k for base, k in as_product(term)[1] if free(base)), factors or [("~", 0)]

    ordered = sorted(terms, key=degree_sort_key)
    first = next((index for index, term in enumerate(ordered) if not has_minus_sign(term)), 0)
    return add(ordered[first], *ordered[:first], *ordered[first + 1 :])


def canonical_up_to_sign(polynomial: Expr) -> Expr:
    """Return a polynomial or its negative, in one fixed arrangement: a − b for both a − b and b − a."""
    ordered = sum_by_degree(terms_of(polynomial))
    first = min(
        terms_of(ordered), key=lambda term: (not free(term), sorted(free(term)), -size(term), text(term).lstrip("-"))
    )
    return multiply_by_sign(ordered, -1 if has_minus_sign(first) else 1)


def multiply_by_sign(factor: Expr, sign: int) -> Expr:
    """Return `factor` unchanged if sign ≥ 0, and otherwise its negative, with the terms sorted by degree."""
    return factor if sign >= 0 else sum_by_degree(terms_of(negate(factor)))


def absorb_minus_signs(expression: Expr, is_standalone: bool = True) -> Expr:
    """Return an equal product with fewer minus signs, by negating sums among its factors: x·(b − a) for −x·(a − b).

    Unless it `is_standalone`, a leading minus is left for the sum around it: only sums like −a − b are negated.
    """
    coefficient, factors = as_product(expression)
    new_factors = []
    for base, k in factors:
        if isinstance(base, Sum) and type(k) is int:
            minus_count = sum(map(has_minus_sign, base.terms))
            if minus_count == len(base.terms) or (is_standalone and minus_count and coefficient < 0 and k % 2):
                base = multiply_by_sign(base, -1)
                coefficient *= (-1) ** (k % 2)
        new_factors.append((base, k))
    return build_product(coefficient, new_factors)


def odd_function_call(name: str, argument: Expr) -> Expr:
    """Return f(argument) for an odd f, with leading minus signs moved outside, also those of sums that are factors."""
    coefficient, factors = as_product(argument)
    negated = {base: k for base, k in factors if type(base) is Sum and type(k) is int and has_minus_sign(base.terms[0])}
    if not negated:
        return negate(Call(name, (negate(argument),))) if coefficient < 0 else Call(name, (argument,))
    flipped = [(negate(base) if base in negated else base, k) for base, k in factors]
    return odd_function_call(name, build_product(-coefficient if sum(negated.values()) % 2 else coefficient, flipped))


def sum_positive_first(terms: Iterable[Expr]) -> Expr:
    """Return the sum of the terms with the positive ones first, and with −(a + b) opened to −a − b."""
    opened = (negate(negate(term)) if has_minus_sign(term) else term for term in terms)
    return add(*sorted(terms_of(add(*opened)), key=has_minus_sign))


def pull_out_common_factor(terms: list[Expr]) -> Expr:
    """Return the sum of the terms with their common factor in front: 2·a·(x + 2·y) for 2·a·x and 4·a·y."""
    products = [as_product(term) for term in terms]
    tops, bottoms = zip(*(coefficient.as_integer_ratio() for coefficient, _ in products))
    shared = []
    for base, k in products[0][1]:
        exponents = [dict(factors).get(base, 0) for _, factors in products]
        if all(exponent * k > 0 for exponent in exponents):
            shared.append((base, min(exponents) if k > 0 else max(exponents)))
    sign = -1 if all(top < 0 for top in tops) else 1
    common = build_product(Fraction(gcd(*tops), lcm(*bottoms)) * sign, shared)
    return multiply(common, sum_positive_first(divide(term, common) for term in terms))


def combine_sign_and_abs(expression: Expr) -> Expr:
    """Replace u·sign(u) by |u|, |u|·sign(u) by u, and |u|² by u² throughout an expression, for real nonzero u."""

    def combine_in_node(node: Expr) -> Expr:
        """Merge the factors sign(u) and |u| of one product with its others. In a sum, put a positive term first."""
        if isinstance(node, Sum) and has_minus_sign(node.terms[0]):
            return add(*sorted(node.terms, key=has_minus_sign))
        for call, k in as_product(node)[1]:
            if isinstance(call, Call) and call.name == "Abs" and k % 2 == 0:
                return combine_in_node(multiply(node, power(divide(call.arguments[0], call), k)))
            if isinstance(call, Call) and call.name == "sign" and k == 1:
                u, magnitude = call.arguments[0], Call("Abs", call.arguments)
                times_sign = {
                    unordered_key(u): magnitude,
                    unordered_key(negate(u)): negate(magnitude),
                    unordered_key(magnitude): u,
                }
                for base, j in as_product(node)[1]:
                    merged = times_sign.get(unordered_key(base))
                    if merged is not None and type(j) is int and (j > 0 or j % 2):
                        change = power(divide(merged, base), 1 if j > 0 else -1)
                        return combine_in_node(absorb_minus_signs(multiply(divide(node, call), change)))
        return node

    return rewrite(expression, combine_in_node)


def collect_like_terms(total: Expr) -> Expr:
    """Return a sum with its like terms collected, if that is shorter. A term c·(u + v) counts as c·u + c·v."""
    if type(total) is not Sum:
        return total
    like_terms: dict[frozenset[tuple[tuple[Expr, Number], int]], list[Expr]] = {}
    for outer in total.terms:
        expanded: tuple[Expr, ...] = (outer,)
        if type(outer) is Product:
            last, k = outer.factors[-1]
            if k == 1 and type(last) is Sum:
                expanded = tuple(multiply(Product(outer.coefficient, outer.factors[:-1]), term) for term in last.terms)
        for term in expanded:
            factors = as_product(term)[1]
            like_terms.setdefault(frozenset((pair, factors.count(pair)) for pair in factors), []).append(term)
    if all(len(terms) == 1 for terms in like_terms.values()):
        return total
    collected = []
    for terms in like_terms.values():
        if len(terms) == 1:
            collected.append(terms[0])
        else:
            # `build_product` may move a surd across the bar and change the coefficient, so it is called only once.
            collected.append(build_product(sum(as_product(term)[0] for term in terms), as_product(terms[0])[1]))
    return shortest(total, add(*collected))


def drop_constant_terms(expression: Expr, variables: tuple[str, ...]) -> Expr:
    """Return a sum without the terms that are free of the variables, also in constant multiples: a·(x + 1) → a·x."""
    varying_terms = []
    for term in terms_of(expression):
        varying = [(base, k) for base, k in as_product(term)[1] if mentions(base, variables)]
        if not varying:
            continue
        base, k = varying[0]
        if len(varying) == 1 and type(base) is Sum and k == 1:
            term = multiply(divide(term, base), drop_constant_terms(base, variables))
        varying_terms.append(term)
    return add(*varying_terms)


def merge_opposite_bases(node: Expr) -> Expr:
    """Merge each integer power in a product with a factor whose base is its negative: 1/√(−a) for −√(−a)/a."""
    if not isinstance(node, Product):
        return node
    kinds = [type(base) for base, _ in node.factors]
    if Product not in kinds and kinds.count(Sum) < 2:  # opposites are a and −a, or two sums
        return node
    opposite_of: dict[frozenset[tuple[Expr, int]], Expr] = {}
    for base, _ in sorted(node.factors, key=lambda pair: type(pair[1]) is int):
        if unordered_key(base) not in opposite_of:
            opposite_of[unordered_key(negate(base))] = base
    merged = [(opposite_of.get(unordered_key(base), base) if type(k) is int else base, k) for base, k in node.factors]
    flips = sum(k for (base, k), (original, _) in zip(merged, node.factors) if base != original)
    return build_product(node.coefficient * (-1 if flips % 2 else 1), merged)
