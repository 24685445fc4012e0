"""Products of sines and cosines as sums of them."""

from __future__ import annotations

from collections import defaultdict

from ..errors import Unsettled
from ..syntax.binding import free
from ..syntax.tree import HALF, Call, Expr, Number, add, is_negative, multiply, negate, parts, power, terms_of
from .angles import wave
from .linear import Linear, expanded, linear

MAX_WAVES = 2000


def waves_in(term: Expr, x: str) -> list[tuple[Call, int]]:
    """A product's natural powers of sines and cosines with linear arguments: the circular ones if there are any."""
    found = [
        (base, k)
        for base, k in parts(term)[1]
        if isinstance(base, Call) and type(k) is int and k > 0 and x in free(base) and linear(base.arguments[0], x)
    ]
    kinds = ([pair for pair in found if pair[0].name in names] for names in (("sin", "cos"), ("sinh", "cosh")))
    return next(filter(None, kinds), [])


def as_sum(term: Expr, x: str) -> list[Expr]:
    """Terms that add up to a product, each with at most one of its `waves_in`."""
    waves = waves_in(term, x)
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
            raise Unsettled(f"as a sum of sines and cosines, this has more than {MAX_WAVES} terms")
    terms = (
        multiply(c, rest, wave(name + suffix, add(b, multiply(a, x)) if b != 0 and free(b) else add(multiply(a, x), b)))
        for (name, (a, b)), c in total.items()
    )
    return [own for own in terms if own != 0]
