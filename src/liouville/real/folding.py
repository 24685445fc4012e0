"""Sums of logarithms, and of angles, as one function.

All of it holds near the region's sample. Among the forms that do, one that is analytic on the whole region is
preferred.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import gcd, lcm

from ..errors import Unsettled
from ..signs.region import Region
from ..syntax.binding import free
from ..syntax.tree import (
    HALF,
    Call,
    Expr,
    Number,
    add,
    call,
    divide,
    is_negative,
    multiply,
    negate,
    power,
    radicands,
    size,
    subtract,
    terms_of,
)
from .constants import ZERO, Constant, Monomial
from .exact_values import value
from .line import Line
from .simplify import MAX_SIZE, cost, normal, simplified

ANGLES, LOGARITHMS = ("atan", "asin"), ("log", "atanh", "asinh", "acosh")
MAX_MULTIPLES = 8  # the most functions that are folded into one, counted with their whole coefficients
MAX_FOLDED_SIZE = 250  # of their arguments together
MAX_NUMBER_SIZE = 150  # a longer value without parameters is left as it is
BRANCHING = 12  # what a form counts for, beside its size, if it is not analytic on the whole region

Multiples = list[tuple[Number, Call]]


def poles(constant: Expr, region: Region) -> list[Expr]:
    """What a constant divides by. Raises SignNeeded unless it is analytic on the region wherever those are not 0."""
    guards = [guard for guard in Line("", region).guards(constant) if any(map(free, guard.versions))]
    for version in (version for guard in guards if guard.cut for version in guard.versions):
        region.require_off_cut(version)
    return [version for guard in guards if not guard.cut for version in guard.versions]


def tidied(constant: Constant, region: Region) -> Expr:
    """The shortest form that is found for a value."""
    near, plain = region.near(), constant.shown()
    if size(plain) > (MAX_SIZE if free(plain) else MAX_NUMBER_SIZE):
        return plain
    rest, weights = _functions(value(normal(plain, near), near), near)
    terms: list[Expr] = []
    while weights:
        first, weight = next(iter(weights.items()))
        kind = ANGLES if first.name in ANGLES else LOGARITHMS
        ratios = {node: _ratio(own, weight, near) for node, own in weights.items() if node.name in kind}
        multiples = [(ratio, node) for node, ratio in ratios.items() if ratio]
        weights = {node: own for node, own in weights.items() if not ratios.get(node)}
        turn: Number = 0
        if kind is ANGLES:
            part = Constant(
                term
                for term in rest.terms.items()
                if _degree(term[0]) == _degree(next(iter(value(weight, near).terms))) + 1
            )
            if turn := _ratio(divide(part.tree(), "pi"), weight, near):
                rest -= part
        candidates = (multiply(weight, form) for form in _forms(multiples, turn, near))
        terms.append(min(candidates, key=lambda tree: _cost(tree, region)))
    whole = simplified(add(*terms, rest.tree()), near)
    apart = add(*sorted((simplified(term, near) for term in (*terms, rest.tree())), key=is_negative))
    return min(*[plain] * (not free(plain)), whole, apart, plain, key=lambda tree: _cost(tree, region))


def _cost(constant: Expr, region: Region) -> int:
    try:
        poles(constant, region)
    except Unsettled:
        return cost(constant, region) + BRANCHING
    return cost(constant, region)


def _degree(monomial: Monomial) -> Number:
    return dict(monomial).get("pi", 0)


def _functions(constant: Constant, near: Region) -> tuple[Constant, dict[Call, Expr]]:
    """The terms that are not multiples of one real logarithm or angle, and the coefficients of those."""
    rest, weights = ZERO, dict[Call, Constant]()
    for monomial, coefficient in constant.terms.items():
        calls = [(base, k) for base, k in monomial if isinstance(base, Call) and base.name in ANGLES + LOGARITHMS]
        if len(calls) == 1 and calls[0][1] == 1 and all(map(near.known_sign, (node := calls[0][0], *node.arguments))):
            weights[node] = weights.get(node, ZERO) + Constant([(monomial.difference(calls), coefficient)])
        else:
            rest += Constant([(monomial, coefficient)])
    trees = {node: simplified(weights[node].tree(), near) for node in sorted(weights, key=str)}
    return rest, {node: tree for node, tree in trees.items() if tree != 0}


def _ratio(top: Expr, bottom: Expr, near: Region) -> Number:
    """The quotient of two constants if it is proved to be a simple fraction, and otherwise 0."""
    found = near.at(top) / near.at(bottom)
    if not (found.is_finite() and abs(found) < 1000):
        return 0
    guess = Fraction(float(found.real)).limit_denominator(24)
    try:
        return guess if top == bottom or near.is_zero(subtract(top, multiply(guess, bottom))) else 0
    except Unsettled:
        return 0


def _forms(multiples: Multiples, turn: Number, near: Region) -> Iterator[Expr]:
    """Ways to write a sum of multiples of functions and of π."""
    yield (whole := add(*(multiply(k, node) for k, node in multiples), multiply(turn, "pi")))
    unit = Fraction(gcd(*(k.numerator for k, _ in multiples)), lcm(*(k.denominator for k, _ in multiples)))
    counted = [(int(k / unit), node) for k, node in multiples]
    if sum(abs(k) for k, _ in counted) > MAX_MULTIPLES or size(whole) > MAX_FOLDED_SIZE:
        return
    if free(whole) or len(terms_of(whole)) > 1:
        is_angle = multiples[0][1].name in ANGLES
        forms = _angles(counted, turn / unit, near) if is_angle else _logarithms(counted, near)
        yield from (add(*(multiply(unit, term) for term in terms_of(form))) for form in forms)


def _logarithms(multiples: list[tuple[int, Call]], near: Region) -> Iterator[Expr]:
    """The sum is log w, for a positive w. Its square root and its square are tried too."""
    whole = simplified(multiply(*(power(_exponential(node), k) for k, node in multiples)), near)
    for k in (1, 2, HALF):
        w = simplified(power(whole, 1 / Fraction(k)), near)
        inverse = simplified(power(w, -1), near)
        if w == 1:
            yield 0
            return
        if k == 1 or len(radicands(w)) <= len(radicands(whole)):
            yield from (multiply(k, call("log", w)), multiply(-k, call("log", inverse)))
        if free(w) and radicands(whole) and k != HALF:
            yield multiply(k, _odd("asinh", multiply(HALF, subtract(w, inverse)), near))
            yield multiply(2 * k, _odd("atanh", divide(add(w, -1), add(w, 1)), near))
            if sign := near.known_sign(add(w, -1)):
                yield multiply(k * sign, call("acosh", simplified(multiply(HALF, add(w, inverse)), near)))


def _exponential(node: Call) -> Expr:
    name, (u,) = node
    if name == "atanh":
        return power(divide(add(1, u), subtract(1, u)), HALF)
    return u if name == "log" else add(u, power(add(power(u, 2), 1 if name == "asinh" else -1), HALF))


def _angles(multiples: list[tuple[int, Call]], turn: Number, near: Region) -> Iterator[Expr]:
    """But for right angles, the sum is the argument of a product of complex numbers. Its double is tried too."""
    re: Expr = 1
    im: Expr = 0
    for k, (name, (u,)) in multiples:
        factor = 1 if name == "atan" else power(subtract(1, power(u, 2)), HALF), multiply(1 if k > 0 else -1, u)
        for _ in range(abs(k)):
            re, im = _times((re, im), factor, near)
    functions = add(*(multiply(k, node) for k, node in multiples))
    for k, (x, y) in ((1, (re, im)), (HALF, _times((re, im), (re, im), near))):
        forms: list[Expr] = [0] if x == 0 or y == 0 else []
        radius = simplified(power(add(power(x, 2), power(y, 2)), HALF), near) if free(functions) else None
        for u, v, way in ((x, y, 1), (y, x, -1)) if not forms else ():
            if not (signs := near.known_sign(u) * near.known_sign(v)):
                return
            forms.append(multiply(way, _odd("atan", divide(v, u), near)))
            if radius is not None:
                sine = simplified(divide(multiply(near.known_sign(u), v), radius), near)
                forms.append(multiply(way, _odd("asin", sine, near, True)))
                forms += [
                    multiply(-way, call("acos", sine)),
                    multiply(way, call("acos", simplified(negate(sine), near))),
                ]
        for form in forms:
            rest = turn + k * _right_angles(subtract(divide(functions, k), form), near)
            yield add(multiply(k, form), multiply(rest, "pi"))


def _right_angles(angle: Expr, near: Region) -> Fraction:
    """The multiple of π that an angle is, given that it is a whole number of right angles."""
    return Fraction(round(float(near.at(divide(angle, "pi")).real * 2)), 2)


def _times(left: tuple[Expr, Expr], right: tuple[Expr, Expr], near: Region) -> tuple[Expr, Expr]:
    (a, b), (c, d) = left, right
    return simplified(subtract(multiply(a, c), multiply(b, d)), near), simplified(
        add(multiply(a, d), multiply(b, c)), near
    )


def _odd(name: str, argument: Expr, near: Region, is_simple: bool = False) -> Expr:
    """An odd function, with the sign outside that is written in front of its argument."""
    argument = argument if is_simple else simplified(argument, near)
    return negate(call(name, negate(argument))) if is_negative(argument) else call(name, argument)
