"""One point in the space of the parameters. A symbol that is given no value there has a fixed positive one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from zlib import crc32

from flint import acb

from ..errors import NoValue, Unsettled
from ..expr.binding import free
from ..expr.functions import FUNCTIONS
from ..expr.tree import Expr, Number
from .balls import RigorousBalls, ball, fraction, power
from .precision import DIGITS, precision

LADDER = (DIGITS, 200, 2000)

Sample = Mapping[str, acb]

USUAL: Sample = {}


@lru_cache(maxsize=256)
def sample_value(name: str) -> acb:
    """A value between 1 and 2 that depends only on the symbol's name."""
    return acb(1 + crc32(name.encode(errors="replace")) % 4093 / 4096)


def sample(expression: Expr, given: Sample = USUAL) -> dict[str, acb]:
    """The values of an expression's free symbols."""
    return {name: given[name] if name in given else sample_value(name) for name in free(expression)}


def at_sample(expression: Expr, digits: int = DIGITS, given: Sample = USUAL) -> acb:
    """A ball for the expression's value there."""
    with precision(digits):
        return ball(expression, sample(expression, given))


class _BallsWithPoles(RigorousBalls):
    """Balls, with NoValue raised where an operand is exactly at a pole."""

    def power(self, base: Expr, exponent: Number) -> acb:
        value = self.value(base)
        if exponent < 0 and value.is_zero():
            raise NoValue("an expression divides by 0")
        return power(value, exponent)

    def function(self, name: str, arguments: list[acb]) -> acb:
        u = arguments[-1]
        is_integer = u.is_exact() and u.contains_integer() and abs(u) < 2**64  # the table's rational poles are such
        if is_integer and FUNCTIONS[name].has_pole(fraction(u.real)):
            raise NoValue(f"{name} has a pole")
        return super().function(name, arguments)


def has_value(expression: Expr, given: Sample = USUAL) -> bool | None:
    """Return whether an expression is finite at the sample: True or False if that is proved, and otherwise None."""
    for digits in (30, 5000):
        with precision(digits):
            try:
                if _BallsWithPoles(sample(expression, given)).value(expression).is_finite():
                    return True
            except NoValue:
                return False
    return None


def narrowing(expression: Expr, given: Sample = USUAL) -> Iterator[acb]:
    """Ever smaller balls for the value there, and then Unsettled."""
    for digits in LADDER:
        yield at_sample(expression, digits, given)
    raise Unsettled("a constant cannot be told from 0, or from a branch cut")


def require_number(expression: Expr, given: Sample) -> None:
    """Raise Unsettled if no precision gives digits of the value at a point, as at a pole or on a branch cut."""
    next(value for value in narrowing(expression, given) if value.rad() < (1 + abs(value.mid())) * 1e-12)
