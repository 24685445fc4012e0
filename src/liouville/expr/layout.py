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
    divide,
    is_negative,
    mentions,
    multiply,
    negate,
    parts,
    power,
    product,
    rewrite,
    shortest,
    size,
    terms_of,
    unordered,
)

if TYPE_CHECKING:
    pass


def polynomial(terms: tuple[Expr, ...]) -> Expr:
    """A sum in one fixed order: by falling degree, but with a positive term first."""

    def place(term: Expr) -> tuple[Number, list[tuple[str, Number]]]:
        factors = [(text(base), -k) for base, k in parts(term)[1]]
        return -sum(k for base, k in parts(term)[1] if free(base)), factors or [("~", 0)]

    ordered = sorted(terms, key=place)
    first = next((index for index, term in enumerate(ordered) if not is_negative(term)), 0)
    return add(ordered[first], *ordered[:first], *ordered[first + 1 :])


def upright(switch: Expr) -> Expr:
    """A polynomial or its negative, in one fixed form: a − b, whichever way round it came."""
    ordered = polynomial(terms_of(switch))
    first = min(
        terms_of(ordered), key=lambda term: (not free(term), sorted(free(term)), -size(term), text(term).lstrip("-"))
    )
    return oriented(ordered, -1 if is_negative(first) else 1)


def oriented(factor: Expr, sign: int) -> Expr:
    return factor if sign >= 0 else polynomial(terms_of(negate(factor)))


def absorbed(expression: Expr, is_whole: bool = True) -> Expr:
    """A product with the fewest minus signs. Unless it `is_whole`, it keeps its sign for the sum that it is in."""
    coefficient, factors = parts(expression)
    turned = []
    for base, k in factors:
        if isinstance(base, Sum) and type(k) is int:
            count = sum(map(is_negative, base.terms))
            if count == len(base.terms) or (is_whole and count and coefficient < 0 and k % 2):
                base, coefficient = oriented(base, -1), coefficient * (-1) ** (k % 2)
        turned.append((base, k))
    return product(coefficient, turned)


def odd(name: str, argument: Expr) -> Expr:
    """An odd function, with no minus sign at the head of its argument or of the sums that are its factors."""
    coefficient, factors = parts(argument)
    turned = {base: k for base, k in factors if type(base) is Sum and type(k) is int and is_negative(base.terms[0])}
    if not turned:
        return negate(Call(name, (negate(argument),))) if coefficient < 0 else Call(name, (argument,))
    upright = [(negate(base) if base in turned else base, k) for base, k in factors]
    return odd(name, product(-coefficient if sum(turned.values()) % 2 else coefficient, upright))


def in_one_sum(terms: Iterable[Expr]) -> Expr:
    """Their sum, with no minus sign before a bracket, and with the positive terms first."""
    each = (negate(negate(term)) if is_negative(term) else term for term in terms)
    return add(*sorted(terms_of(add(*each)), key=is_negative))


def with_common_factor(terms: list[Expr]) -> Expr:
    """A sum, with what all its terms share in front."""
    each = [parts(term) for term in terms]
    tops, bottoms = zip(*(coefficient.as_integer_ratio() for coefficient, _ in each))
    shared = []
    for base, k in each[0][1]:
        exponents = [dict(factors).get(base, 0) for _, factors in each]
        if all(own * k > 0 for own in exponents):
            shared.append((base, min(exponents) if k > 0 else max(exponents)))
    front = product(Fraction(gcd(*tops), lcm(*bottoms)) * (-1 if all(top < 0 for top in tops) else 1), shared)
    return multiply(front, in_one_sum(divide(term, front) for term in terms))


def with_abs(expression: Expr) -> Expr:
    """With |u| for u·sign(u), u for |u|·sign(u), and u² for |u|², where u is real and not 0."""

    def paired(node: Expr) -> Expr:
        if isinstance(node, Sum) and is_negative(node.terms[0]):
            return add(*sorted(node.terms, key=is_negative))
        for call, k in parts(node)[1]:
            if isinstance(call, Call) and call.name == "Abs" and k % 2 == 0:
                return paired(multiply(node, power(divide(call.arguments[0], call), k)))
            if isinstance(call, Call) and call.name == "sign" and k == 1:
                u, magnitude = call.arguments[0], Call("Abs", call.arguments)
                times_sign = {unordered(u): magnitude, unordered(negate(u)): negate(magnitude), unordered(magnitude): u}
                for base, j in parts(node)[1]:
                    if (new := times_sign.get(unordered(base))) is not None and type(j) is int and (j > 0 or j % 2):
                        change = power(divide(new, base), 1 if j > 0 else -1)
                        return paired(absorbed(multiply(divide(node, call), change)))
        return node

    return rewrite(expression, paired)


def collected(total: Expr) -> Expr:
    """Multiply out the sums that a variable stood for, and collect like terms, if that is shorter."""
    if type(total) is not Sum:
        return total
    like: dict[frozenset[tuple[tuple[Expr, Number], int]], list[Expr]] = {}
    for whole in total.terms:
        spread: tuple[Expr, ...] = (whole,)
        if type(whole) is Product and whole.factors[-1][1] == 1 and type(last := whole.factors[-1][0]) is Sum:
            spread = tuple(multiply(Product(whole.coefficient, whole.factors[:-1]), term) for term in last.terms)
        for term in spread:
            factors = parts(term)[1]
            like.setdefault(frozenset((pair, factors.count(pair)) for pair in factors), []).append(term)
    if all(len(terms) == 1 for terms in like.values()):
        return total
    # `product` may move a surd across the bar and change the coefficient, so it is called once, on the whole sum.
    sums = (
        product(sum(parts(term)[0] for term in terms), parts(terms[0])[1]) if len(terms) > 1 else terms[0]
        for terms in like.values()
    )
    return shortest(total, add(*sums))


def without_constant(tree: Expr, moving: tuple[str, ...]) -> Expr:
    """Without the constant terms of a sum, or of the sums that it has constant multiples of."""
    kept = []
    for term in terms_of(tree):
        own = [pair for pair in parts(term)[1] if mentions(pair[0], moving)]
        if len(own) == 1 and type(inner := own[0][0]) is Sum and own[0][1] == 1:
            term = multiply(divide(term, inner), without_constant(inner, moving))
        kept += [term] if own else []
    return add(*kept)


def without_opposites(node: Expr) -> Expr:
    """A product in which no whole power has the negative of another base: 1/√(−a) for −√(−a)/a."""
    if not isinstance(node, Product):
        return node
    kinds = [type(base) for base, _ in node.factors]
    if Product not in kinds and kinds.count(Sum) < 2:  # opposites are a and −a, or two sums
        return node
    seen: dict[frozenset[tuple[Expr, int]], Expr] = {}
    for base, _ in sorted(node.factors, key=lambda pair: type(pair[1]) is int):
        if unordered(base) not in seen:
            seen[unordered(negate(base))] = base
    turned = [(seen.get(unordered(base), base) if type(k) is int else base, k) for base, k in node.factors]
    flips = sum(k for (base, k), (own, _) in zip(turned, node.factors) if base != own)
    return product(node.coefficient * (-1 if flips % 2 else 1), turned)
