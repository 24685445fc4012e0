"""Sums of logarithms, and of angles, as one function.

All of it holds near the region's sample. Among the forms that do, one that is analytic on the whole region is
preferred.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import product
from math import gcd, lcm

from ..algebra.element import Poly
from ..errors import Undecided
from ..expr.binding import free
from ..expr.layout import absorb_minus_signs, odd_function_call, pull_out_common_factor, sum_positive_first
from ..expr.printer import text
from ..expr.tree import (
    HALF,
    Call,
    Expr,
    Number,
    Sum,
    add,
    call,
    calls_in,
    divide,
    has_minus_sign,
    multiply,
    negate,
    power,
    prime_factors,
    radicands,
    rewrite,
    size,
    subtract,
    symbols,
    terms_of,
    walk,
)
from ..signs.region import Region
from .exact_values import to_constant
from .guards import guards_of
from .normal_form import ONE, ZERO, Constant, ConstantMonomial
from .simplify import (
    MAX_SIMPLIFY_SIZE,
    MAX_SIMPLIFY_TERMS,
    RadicalSimplifier,
    cheapest,
    normalise_radicals,
    simplify_algebraic,
    size_with_pole_penalty,
)

ANGLE_FUNCTIONS, LOG_FUNCTIONS = ("atan", "asin"), ("log", "atanh", "asinh", "acosh")
MAX_MULTIPLES = 8  # the most functions that are folded into one, counted with their whole coefficients
MAX_FOLDED_SIZE = 250  # of their arguments together
MAX_NUMBER_SIZE = 80  # a longer value without parameters is left as it is
NON_ANALYTIC_PENALTY = 12  # what a form counts for, beside its size, if it is not analytic on the whole region

CallMultiples = list[tuple[int, Call]]


def require_analytic_off_poles(constant: Expr, region: Region) -> list[Expr]:
    """What a constant divides by. Raises SignNeeded unless it is analytic on the region wherever those are not 0."""
    guards = [guard for guard in guards_of(constant, "", region) if any(map(free, guard.conjugates))]
    for guard in (guard for guard in guards if guard.has_cut):
        if guard.harmless_if_real is not None and region.ball_at_sample(guard.harmless_if_real).imag.is_zero():
            region.require_analytic(guard.harmless_if_real)
        else:
            for version in guard.conjugates:
                region.require_off_cut(version)
    return [version for guard in guards if not guard.has_cut for version in guard.conjugates]


def shortest_expression(constant: Constant, region: Region) -> Expr:
    """The shortest form that is found for a value. A number stays a sum, and is measured in characters."""
    near, plain, measure = region.near, constant.grouped_expression(), partial(_folding_cost, region=region)
    if not free(plain):
        count = (
            len(calls_in(plain, *ANGLE_FUNCTIONS, *LOG_FUNCTIONS))
            + ("pi" in symbols(plain))
            + len(calls_in(plain, "atanh"))
        )
        if count < 2 or size(plain) > MAX_NUMBER_SIZE:
            return plain
        terms, rest = _fold_functions(constant, near, _text_length)
        in_units = to_constant(rewrite(plain, partial(_as_logarithm_of_unit, near=near)), near).grouped_expression()
        return min(in_units, plain, sum_positive_first((*terms, rest.grouped_expression())), key=_text_length)
    if MAX_SIMPLIFY_SIZE < size(plain) <= 4 * MAX_SIMPLIFY_SIZE:
        plain = normalise_radicals(plain, near)
    if size(plain) > MAX_SIMPLIFY_SIZE:
        return plain
    terms, rest = _fold_functions(to_constant(normalise_radicals(plain, near), near), near, measure)
    shared = rewrite(plain, lambda node: pull_out_common_factor([*node.terms]) if isinstance(node, Sum) else node)
    return cheapest((simplify_algebraic(add(*terms, rest.to_expression()), near), plain, shared), measure)


def _fold_functions(constant: Constant, near: Region, measure: Callable[[Expr], int]) -> tuple[list[Expr], Constant]:
    """A term for each group of functions whose coefficients have simple ratios; and the rest."""
    rest, weights = _split_off_functions(constant, near)
    terms: list[Expr] = []
    while weights:
        first, weight = next(iter(weights.items()))
        kind = ANGLE_FUNCTIONS if first.name in ANGLE_FUNCTIONS else LOG_FUNCTIONS
        ratios = {node: _rational_ratio(own, weight, near) for node, own in weights.items() if node.name in kind}
        weights = {node: own for node, own in weights.items() if not ratios.get(node)}
        tops, bottoms = zip(*(ratio.as_integer_ratio() for ratio in ratios.values()))
        unit = Fraction(gcd(*tops), lcm(*bottoms)) * (-1 if has_minus_sign(weight) else 1)
        multiples = [(int(ratio / unit), node) for node, ratio in ratios.items() if ratio]
        weight = multiply(unit, weight)
        turn: Number = 0
        if kind is ANGLE_FUNCTIONS:
            degree = max(map(_degree_in_pi, to_constant(weight, near).terms)) + 1
            part = Constant(term for term in rest.terms.items() if _degree_in_pi(term[0]) == degree)
            if turn := _rational_ratio(divide(part.to_expression(), "pi"), weight, near):
                rest -= part
        forms = _folding_candidates(multiples, turn, near)
        terms.append(cheapest((multiply(weight, form) for form in forms), measure))
    return terms, rest


def _text_length(constant: Expr) -> int:
    return len(text(constant))


def _folding_cost(constant: Expr, region: Region) -> int:
    """A minus sign in front counts too, and so does a root inside a function."""
    roots = sum(len(radicands(node)) for node in calls_in(constant))
    fronts = (terms_of(node)[0] for node in walk(constant) if node == constant or isinstance(node, Sum))
    total = size_with_pole_penalty(constant, region) + roots + sum(map(has_minus_sign, fronts))
    try:
        require_analytic_off_poles(constant, region)
    except Undecided:
        return total + NON_ANALYTIC_PENALTY
    return total


def _degree_in_pi(monomial: ConstantMonomial) -> Number:
    return dict(monomial).get("pi", 0)


def _split_off_functions(constant: Constant, near: Region) -> tuple[Constant, dict[Call, Expr]]:
    """The terms that are not multiples of one real logarithm or angle, and the coefficients of those."""
    rest, weights = ZERO, dict[Call, Constant]()
    for monomial, coefficient in constant.terms.items():
        calls = [
            (base, k) for base, k in monomial if isinstance(base, Call) and base.name in ANGLE_FUNCTIONS + LOG_FUNCTIONS
        ]
        if len(calls) == 1 and calls[0][1] == 1 and all(map(near.known_sign, (node := calls[0][0], *node.arguments))):
            weights[node] = weights.get(node, ZERO) + Constant([(monomial.difference(calls), coefficient)])
        else:
            rest += Constant([(monomial, coefficient)])
    trees = {node: simplify_algebraic(weights[node].to_expression(), near) for node in sorted(weights, key=text)}
    return rest, {node: tree for node, tree in trees.items() if tree != 0}


def _rational_ratio(top: Expr, bottom: Expr, near: Region) -> Number:
    """The quotient of two constants if it is proved to be a simple fraction, and otherwise 0."""
    if top == bottom:
        return 1
    found = near.ball_at_sample(top) / near.ball_at_sample(bottom)
    if not (found.is_finite() and abs(found) < 1000):
        return 0
    guess = Fraction(float(found.real)).limit_denominator(24)
    try:
        return guess if near.is_zero(subtract(top, multiply(guess, bottom))) else 0
    except Undecided:
        return 0


def _folding_candidates(multiples: CallMultiples, turn: Number, near: Region) -> Iterator[Expr]:
    """Ways to write a sum of multiples of functions and of π."""
    whole = sum_positive_first(
        (*(multiply(k, _call_with_sign_outside(name, u)) for k, (name, (u,)) in multiples), multiply(turn, "pi"))
    )
    yield whole
    is_small = sum(abs(k) for k, _ in multiples) <= MAX_MULTIPLES and size(whole) <= MAX_FOLDED_SIZE
    if is_small and (isinstance(whole, Sum) or any(map(free, radicands(whole)))):
        yield from (
            _fold_angles(multiples, turn, near)
            if multiples[0][1].name in ANGLE_FUNCTIONS
            else _fold_logarithms(multiples, near)
        )


def _fold_logarithms(multiples: CallMultiples, near: Region) -> Iterator[Expr]:
    """The sum is log w, or half of that if it has an atanh. And (w − 1)/(w + 1) is tanh(log(w)/2)."""
    half = HALF if any(node.name == "atanh" for _, node in multiples) else 1
    powers = (power(_exponentiate(node), k if node.name == "atanh" else int(k / half)) for k, node in multiples)
    writer = RadicalSimplifier(near, normalise_radicals(multiply(*powers), near))
    num, den = writer.fractions[0]
    content, factors = factored = writer.factor_fraction(num, den)
    if not factors and content == 1:
        yield 0
        return
    common = gcd(*(k for _, k in factors), *(k for _, k in prime_factors(content)))
    for k in {1, -1, common, -common}:
        yield multiply(half * k, call("log", simplify_algebraic(writer.render_power(factored, Fraction(1, k)), near)))
    if any(map(free, radicands(w := writer.render_product(factored)))):
        for times, form in _arctangent_equivalents(writer, num - den, num + den, -1):
            yield multiply(2 * half * times, form)
            for node in calls_in(form, "acosh"):
                sine = simplify_algebraic(power(multiply(HALF, add(*node.arguments, -1)), HALF), near)
                yield multiply(4 * half * times, divide(form, node), call("asinh", sine))
    elif unit := _as_power_of_unit(to_constant(w, near), near):
        yield multiply(half * unit[1], call("log", unit[0]))


def _as_logarithm_of_unit(node: Expr, near: Region) -> Expr:
    """A real logarithmic function of a number, as a multiple of the logarithm of a least unit if it is one."""
    if not (
        isinstance(node, Call) and node.name in LOG_FUNCTIONS and all(map(near.known_sign, (node, *node.arguments)))
    ):
        return node
    unit = _as_power_of_unit(to_constant(simplify_algebraic(_exponentiate(node), near), near), near)
    return multiply(unit[1], HALF if node.name == "atanh" else 1, call("log", unit[0])) if unit else node


def _as_power_of_unit(w: Constant, near: Region) -> tuple[Expr, int] | None:
    """A u and the largest k with uᵏ = w, if that is a unit a + b·√d. Then u ± 1/u is a whole number."""
    if (
        len(w.terms) != 2
        or frozenset() not in w.terms
        or free(w.to_expression())
        or not (height := near.ball_at_sample(w.to_expression()).log()).real.is_finite()
    ):
        return None
    way, height = (1, height) if height.real > 0 else (-1, -height)
    for k, sign in product(range(min(int(3 * float(height.real)), MAX_SIMPLIFY_TERMS), 0, -1), (1, -1)):
        if (trace := ((height / k).exp() + sign * (-height / k).exp()).unique_fmpz()) is not None:
            u = to_constant(multiply(HALF, add(int(trace), power(int(trace) ** 2 - 4 * sign, HALF))), near)
            if not (u**k - w if way > 0 else u**k * w - ONE):
                return u.grouped_expression(), k * way
    return None


def _exponentiate(node: Call) -> Expr:
    """That of a logarithmic function, or of twice an atanh."""
    name, (u,) = node
    if name == "atanh":
        return divide(add(1, u), subtract(1, u))
    return u if name == "log" else add(u, power(add(power(u, 2), 1 if name == "asinh" else -1), HALF))


def _fold_angles(multiples: CallMultiples, turn: Number, near: Region) -> Iterator[Expr]:
    """But for right angles, the sum is the argument of a product of complex numbers."""
    pairs = [(1 if name == "atan" else power(subtract(1, power(u, 2)), HALF), u) for _, (name, (u,)) in multiples]
    writer = RadicalSimplifier(near, *(normalise_radicals(divide(sine, cosine), near) for cosine, sine in pairs))
    x, y = writer.ring.one, writer.ring.one * 0
    for (count, _), (v, u) in zip(multiples, writer.fractions):
        for rise in [v if count > 0 else -v] * abs(count):
            x, y = map(writer.ring.reduce, (x * u - y * rise, y * u + x * rise))
    whole = add(*(multiply(k, node) for k, node in multiples))
    for k, form in [(1, 0)] if x.is_zero() or y.is_zero() else _arctangent_equivalents(writer, y, x, 1):
        right_angles = round(2 * float(near.ball_at_sample(divide(subtract(divide(whole, k), form), "pi")).real))
        found = add(multiply(k, form), multiply(turn + k * Fraction(right_angles, 2), "pi"))
        yield found if calls_in(found) else to_constant(found, near).grouped_expression()


def _arctangent_equivalents(writer: RadicalSimplifier, y: Poly, x: Poly, sign: int) -> Iterator[tuple[Number, Expr]]:
    """Pairs k, f such that k·f is atan(y/x), up to k right angles; or with the sign −1, is atanh(y/x)."""
    near, ring, suffix = writer.region, writer.ring, "h" * (sign < 0)
    for k, (top, bottom) in ((1, (y, x)), (HALF, (2 * x * y, x * x - sign * y * y))):
        if ring.reduce(bottom).is_zero():
            yield k, 0
            return
        if len(top) + len(bottom) > MAX_SIMPLIFY_TERMS:
            return
        if not (
            way := near.known_sign(
                tangent := absorb_minus_signs(writer.render_product(writer.factor_fraction(top, bottom)))
            )
        ):
            return
        yield (
            k,
            _call_with_sign_outside("atan" + suffix, tangent)
            if free(tangent)
            else to_constant(call("atan" + suffix, tangent), near).grouped_expression(),
        )
        if sign > 0:
            yield k, negate(_call_with_sign_outside("atan", writer.render_product(writer.factor_fraction(bottom, top))))
        for side, own, other in ((top, "asin", "acos"), (bottom, "acos", "asin")) if free(tangent) else ():
            square = writer.factor_fraction(side * side, bottom * bottom + sign * top * top)
            if not any(poly.degrees()[at] for poly, _ in square.powers for at in ring.equations):
                u = simplify_algebraic(writer.render_power(square, HALF), near)
                for name, turned in ((own + suffix, way), (other, -way))[: 1 + (sign > 0)]:
                    yield k, multiply(turned, _call_with_sign_outside(name, u))


def _call_with_sign_outside(name: str, argument: Expr) -> Expr:
    """The acos of a negative is taken like an odd function's, which is right but for two right angles."""
    return call(name, argument) if name in ("acosh", "log") else odd_function_call(name, argument)
