"""The order and the signs in which sums and products are written. Nothing here changes a value."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm
from typing import TYPE_CHECKING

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

if TYPE_CHECKING:
    pass


def sum_by_degree(terms: tuple[Expr, ...]) -> Expr:
    """A sum in one fixed order: by falling degree, but with a positive term first."""

    def degree_sort_key(term: Expr) -> tuple[Number, list[tuple[str, Number]]]:
        factors = [(text(base), -k) for base, k in as_product(term)[1]]
        return -sum(k for base, k in as_product(term)[1] if free(base)), factors or [("~", 0)]

    ordered = sorted(terms, key=degree_sort_key)
    first = next((index for index, term in enumerate(ordered) if not has_minus_sign(term)), 0)
    return add(ordered[first], *ordered[:first], *ordered[first + 1 :])


def canonical_up_to_sign(switch: Expr) -> Expr:
    """A polynomial or its negative, in one fixed form: a − b, whichever way round it came."""
    ordered = sum_by_degree(terms_of(switch))
    first = min(
        terms_of(ordered), key=lambda term: (not free(term), sorted(free(term)), -size(term), text(term).lstrip("-"))
    )
    return multiply_by_sign(ordered, -1 if has_minus_sign(first) else 1)


def multiply_by_sign(factor: Expr, sign: int) -> Expr:
    return factor if sign >= 0 else sum_by_degree(terms_of(negate(factor)))


def absorb_minus_signs(expression: Expr, is_whole: bool = True) -> Expr:
    """A product with the fewest minus signs. Unless it `is_whole`, it keeps its sign for the sum that it is in."""
    coefficient, factors = as_product(expression)
    turned = []
    for base, k in factors:
        if isinstance(base, Sum) and type(k) is int:
            count = sum(map(has_minus_sign, base.terms))
            if count == len(base.terms) or (is_whole and count and coefficient < 0 and k % 2):
                base, coefficient = multiply_by_sign(base, -1), coefficient * (-1) ** (k % 2)
        turned.append((base, k))
    return build_product(coefficient, turned)


def odd_function_call(name: str, argument: Expr) -> Expr:
    """An odd function, with no minus sign at the head of its argument or of the sums that are its factors."""
    coefficient, factors = as_product(argument)
    turned = {base: k for base, k in factors if type(base) is Sum and type(k) is int and has_minus_sign(base.terms[0])}
    if not turned:
        return negate(Call(name, (negate(argument),))) if coefficient < 0 else Call(name, (argument,))
    upright = [(negate(base) if base in turned else base, k) for base, k in factors]
    return odd_function_call(name, build_product(-coefficient if sum(turned.values()) % 2 else coefficient, upright))


def sum_positive_first(terms: Iterable[Expr]) -> Expr:
    """Their sum, with no minus sign before a bracket, and with the positive terms first."""
    each = (negate(negate(term)) if has_minus_sign(term) else term for term in terms)
    return add(*sorted(terms_of(add(*each)), key=has_minus_sign))


def pull_out_common_factor(terms: list[Expr]) -> Expr:
    """A sum, with what all its terms share in front."""
    each = [as_product(term) for term in terms]
    tops, bottoms = zip(*(coefficient.as_integer_ratio() for coefficient, _ in each))
    shared = []
    for base, k in each[0][1]:
        exponents = [dict(factors).get(base, 0) for _, factors in each]
        if all(own * k > 0 for own in exponents):
            shared.append((base, min(exponents) if k > 0 else max(exponents)))
    front = build_product(Fraction(gcd(*tops), lcm(*bottoms)) * (-1 if all(top < 0 for top in tops) else 1), shared)
    return multiply(front, sum_positive_first(divide(term, front) for term in terms))


def combine_sign_and_abs(expression: Expr) -> Expr:
    """With |u| for u·sign(u), u for |u|·sign(u), and u² for |u|², where u is real and not 0."""

    def combine_in_node(node: Expr) -> Expr:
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
                    if (new := times_sign.get(unordered_key(base))) is not None and type(j) is int and (j > 0 or j % 2):
                        change = power(divide(new, base), 1 if j > 0 else -1)
                        return combine_in_node(absorb_minus_signs(multiply(divide(node, call), change)))
        return node

    return rewrite(expression, combine_in_node)


def collect_like_terms(total: Expr) -> Expr:
    """Multiply out the sums that a variable stood for, and collect like terms, if that is shorter."""
    if type(total) is not Sum:
        return total
    like: dict[frozenset[tuple[tuple[Expr, Number], int]], list[Expr]] = {}
    for whole in total.terms:
        spread: tuple[Expr, ...] = (whole,)
        if type(whole) is Product and whole.factors[-1][1] == 1 and type(last := whole.factors[-1][0]) is Sum:
            spread = tuple(multiply(Product(whole.coefficient, whole.factors[:-1]), term) for term in last.terms)
        for term in spread:
            factors = as_product(term)[1]
            like.setdefault(frozenset((pair, factors.count(pair)) for pair in factors), []).append(term)
    if all(len(terms) == 1 for terms in like.values()):
        return total
    # `product` may move a surd across the bar and change the coefficient, so it is called once, on the whole sum.
    sums = (
        build_product(sum(as_product(term)[0] for term in terms), as_product(terms[0])[1])
        if len(terms) > 1
        else terms[0]
        for terms in like.values()
    )
    return shortest(total, add(*sums))


def drop_constant_terms(tree: Expr, moving: tuple[str, ...]) -> Expr:
    """Without the constant terms of a sum, or of the sums that it has constant multiples of."""
    kept = []
    for term in terms_of(tree):
        own = [pair for pair in as_product(term)[1] if mentions(pair[0], moving)]
        if len(own) == 1 and type(inner := own[0][0]) is Sum and own[0][1] == 1:
            term = multiply(divide(term, inner), drop_constant_terms(inner, moving))
        kept += [term] if own else []
    return add(*kept)


def merge_opposite_bases(node: Expr) -> Expr:
    """A product in which no whole power has the negative of another base: 1/√(−a) for −√(−a)/a."""
    if not isinstance(node, Product):
        return node
    kinds = [type(base) for base, _ in node.factors]
    if Product not in kinds and kinds.count(Sum) < 2:  # opposites are a and −a, or two sums
        return node
    seen: dict[frozenset[tuple[Expr, int]], Expr] = {}
    for base, _ in sorted(node.factors, key=lambda pair: type(pair[1]) is int):
        if unordered_key(base) not in seen:
            seen[unordered_key(negate(base))] = base
    turned = [(seen.get(unordered_key(base), base) if type(k) is int else base, k) for base, k in node.factors]
    flips = sum(k for (base, k), (own, _) in zip(turned, node.factors) if base != own)
    return build_product(node.coefficient * (-1 if flips % 2 else 1), turned)
