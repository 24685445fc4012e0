"""Products of sines and cosines as sums of them."""

from __future__ import annotations

from collections import defaultdict

from ...errors import Unsettled
from ...expr.binding import free, moving_part
from ...expr.tree import (
    HALF,
    Call,
    Expr,
    Number,
    Sum,
    add,
    divide,
    is_negative,
    multiply,
    negate,
    parts,
    power,
    powers_in,
    terms_of,
)
from ...signs.elimination import Ring
from ..linear import Linear, expanded, linear
from ..transcendental.substitution import moving_calls
from .angles import wave

MAX_WAVES, MAX_FACTORS = 500, 30
TOO_MANY = f"as a sum of sines and cosines, this has more than {MAX_WAVES} terms"


def waves_in(term: Expr, x: str) -> list[tuple[Call, int]]:
    """A product's natural powers of sines and cosines with linear arguments: the circular ones if there are any."""
    found = [
        (base, k)
        for base, k in parts(term)[1]
        if isinstance(base, Call) and type(k) is int and k > 0 and x in free(base) and linear(base.arguments[0], x)
    ]
    kinds = ([pair for pair in found if pair[0].name in names] for names in (("sin", "cos"), ("sinh", "cosh")))
    return next(filter(None, kinds), [])


def is_wave(term: Expr, x: str) -> bool:
    """Whether it is a constant times sines and cosines."""
    waves = waves_in(term, x)
    return bool(waves) and x not in free(multiply(term, *(power(node, -k) for node, k in waves)))


def separated(tree: Expr, x: str) -> tuple[list[Expr], Expr]:
    """The polynomials in sines and cosines among a tree's terms, as terms in one argument each; and the rest."""
    like: dict[Expr, list[Expr]] = defaultdict(list)
    rest: list[Expr] = []
    for whole in terms_of(tree):
        terms = _multiplied_out(whole, x)
        if not any(is_wave(term, x) for term in terms):
            rest.append(whole)
            continue
        is_mixed = len({node.arguments for node in moving_calls(whole, x)}) > 1
        for term in (own for part in terms for own in (as_sum(part, x, is_mixed) if is_wave(part, x) else [part])):
            moving = moving_part(term, x)
            like[moving].append(divide(term, moving))
            if len(like) > MAX_WAVES:
                raise Unsettled(TOO_MANY)
    found = [multiply(expanded(add(*weights)), moving) for moving, weights in like.items()]
    rest += [term for term in found if not is_wave(term, x)]
    return [term for term in found if is_wave(term, x)], add(*rest)


def _multiplied_out(term: Expr, x: str) -> tuple[Expr, ...]:
    """Its terms if it is a polynomial in sines and cosines, and otherwise itself."""
    moving = moving_part(term, x)
    sums = [base for base, _ in parts(moving)[1] if isinstance(base, Sum)]
    is_plain = all(node.name[:3] in ("sin", "cos") for node in moving_calls(moving, x))
    if not (sums and is_plain and all(type(k) is int and k > 0 for base, k in powers_in(moving) if x in free(base))):
        return (term,)
    ring = Ring(moving)
    num, den = ring.quotient(moving)
    if len(num) > MAX_WAVES:
        raise Unsettled(TOO_MANY)
    weight = divide(term, multiply(moving, ring.tree(den)))
    return tuple(multiply(weight, own) for own in terms_of(ring.tree(num)))


def as_sum(term: Expr, x: str, always: bool = False) -> list[Expr]:
    """Terms that add up to a product, each with `waves_in` of at most one argument; or Unsettled.

    With `always`, a power of those becomes a sum too.
    """
    waves = waves_in(term, x)
    if len({node.arguments for node, _ in waves}) < 2 and not always:
        return [term]
    if sum(k for _, k in waves) > MAX_FACTORS:
        raise Unsettled(f"a product of sines and cosines of unrelated angles is limited to {MAX_FACTORS} factors")
    suffix, rest = waves[0][0].name[3:], multiply(term, *(power(node, -k) for node, k in waves))
    total: dict[tuple[str, Linear], Number] = {("cos", Linear(0, 0)): 1}
    for node in (node for node, k in waves for _ in range(k)):
        own, step = node.name[:3], linear(node.arguments[0], x)
        assert step
        last, total = total, defaultdict(int)
        for (name, argument), coefficient in last.items():
            for way in (1, -1):
                # 2·f(u)·g(v) is ±h(u + v) ± h(u − v).
                sign = (way if own == "sin" else 1) * (-1 if name == own == "sin" and not suffix else 1)
                kind = "cos" if name == own else "sin"
                moved = Linear(*(expanded(add(u, multiply(way, v))) for u, v in zip(argument, step)))
                if is_negative(terms_of(moved.slope or moved.offset)[0]):
                    moved, sign = Linear(*map(negate, moved)), -sign if kind == "sin" else sign
                total[kind, moved] += coefficient * sign * HALF
        if len(total) > MAX_WAVES:
            raise Unsettled(TOO_MANY)
    terms = (
        multiply(c, rest, wave(name + suffix, add(b, multiply(a, x)) if b != 0 and free(b) else add(multiply(a, x), b)))
        for (name, (a, b)), c in total.items()
    )
    return [own for own in terms if own != 0]
