"""Products of sines and cosines as sums of them."""

from __future__ import annotations

from collections import defaultdict

from ...errors import Undecided
from ...expr.binding import free, varying_factor
from ...expr.tree import (
    HALF,
    Call,
    Expr,
    Number,
    Sum,
    add,
    as_product,
    divide,
    has_minus_sign,
    multiply,
    negate,
    power,
    powers_in,
    terms_of,
)
from ...signs.elimination import RadicalRing
from ..linear import Linear, as_linear, expand_if_shorter
from ..transcendental.substitution import transcendental_calls
from .angles import sine_or_cosine

MAX_SINE_TERMS, MAX_FACTORS = 500, 30
TOO_MANY_SINE_TERMS = f"as a sum of sines and cosines, this has more than {MAX_SINE_TERMS} terms"


def sine_cosine_factors(term: Expr, x: str) -> list[tuple[Call, int]]:
    """A product's natural powers of sines and cosines with linear arguments: the circular ones if there are any."""
    found = [
        (base, k)
        for base, k in as_product(term)[1]
        if isinstance(base, Call) and type(k) is int and k > 0 and x in free(base) and as_linear(base.arguments[0], x)
    ]
    kinds = ([pair for pair in found if pair[0].name in names] for names in (("sin", "cos"), ("sinh", "cosh")))
    return next(filter(None, kinds), [])


def is_sine_cosine_product(term: Expr, x: str) -> bool:
    """Whether it is a constant times sines and cosines."""
    waves = sine_cosine_factors(term, x)
    return bool(waves) and x not in free(multiply(term, *(power(node, -k) for node, k in waves)))


def split_off_trig_polynomials(tree: Expr, x: str) -> tuple[list[Expr], Expr]:
    """The polynomials in sines and cosines among a tree's terms, as terms in one argument each; and the rest."""
    like: dict[Expr, list[Expr]] = defaultdict(list)
    rest: list[Expr] = []
    for whole in terms_of(tree):
        terms = _expand_trig_polynomial(whole, x)
        if not any(is_sine_cosine_product(term, x) for term in terms):
            rest.append(whole)
            continue
        is_mixed = len({node.arguments for node in transcendental_calls(whole, x)}) > 1
        for term in (
            own
            for part in terms
            for own in (product_to_sum(part, x, is_mixed) if is_sine_cosine_product(part, x) else [part])
        ):
            moving = varying_factor(term, x)
            like[moving].append(divide(term, moving))
            if len(like) > MAX_SINE_TERMS:
                raise Undecided(TOO_MANY_SINE_TERMS)
    found = [multiply(expand_if_shorter(add(*weights)), moving) for moving, weights in like.items()]
    rest += [term for term in found if not is_sine_cosine_product(term, x)]
    return [term for term in found if is_sine_cosine_product(term, x)], add(*rest)


def _expand_trig_polynomial(term: Expr, x: str) -> tuple[Expr, ...]:
    """Its terms if it is a polynomial in sines and cosines, and otherwise itself."""
    moving = varying_factor(term, x)
    sums = [base for base, _ in as_product(moving)[1] if isinstance(base, Sum)]
    is_plain = all(node.name[:3] in ("sin", "cos") for node in transcendental_calls(moving, x))
    if not (sums and is_plain and all(type(k) is int and k > 0 for base, k in powers_in(moving) if x in free(base))):
        return (term,)
    ring = RadicalRing(moving)
    num, den = ring.to_fraction(moving)
    if len(num) > MAX_SINE_TERMS:
        raise Undecided(TOO_MANY_SINE_TERMS)
    weight = divide(term, multiply(moving, ring.to_expression(den)))
    return tuple(multiply(weight, own) for own in terms_of(ring.to_expression(num)))


def product_to_sum(term: Expr, x: str, always: bool = False) -> list[Expr]:
    """Terms that add up to a product, each with `waves_in` of at most one argument; or Unsettled.

    With `always`, a power of those becomes a sum too.
    """
    waves = sine_cosine_factors(term, x)
    if len({node.arguments for node, _ in waves}) < 2 and not always:
        return [term]
    if sum(k for _, k in waves) > MAX_FACTORS:
        raise Undecided(f"a product of sines and cosines of unrelated angles is limited to {MAX_FACTORS} factors")
    suffix, rest = waves[0][0].name[3:], multiply(term, *(power(node, -k) for node, k in waves))
    total: dict[tuple[str, Linear], Number] = {("cos", Linear(0, 0)): 1}
    for node in (node for node, k in waves for _ in range(k)):
        own, step = node.name[:3], as_linear(node.arguments[0], x)
        assert step
        last, total = total, defaultdict(int)
        for (name, argument), coefficient in last.items():
            for way in (1, -1):
                # 2·f(u)·g(v) is ±h(u + v) ± h(u − v).
                sign = (way if own == "sin" else 1) * (-1 if name == own == "sin" and not suffix else 1)
                kind = "cos" if name == own else "sin"
                moved = Linear(*(expand_if_shorter(add(u, multiply(way, v))) for u, v in zip(argument, step)))
                if has_minus_sign(terms_of(moved.gradient or moved.offset)[0]):
                    moved, sign = Linear(*map(negate, moved)), -sign if kind == "sin" else sign
                total[kind, moved] += coefficient * sign * HALF
        if len(total) > MAX_SINE_TERMS:
            raise Undecided(TOO_MANY_SINE_TERMS)
    terms = (
        multiply(
            c,
            rest,
            sine_or_cosine(name + suffix, add(b, multiply(a, x)) if b != 0 and free(b) else add(multiply(a, x), b)),
        )
        for (name, (a, b)), c in total.items()
    )
    return [own for own in terms if own != 0]
