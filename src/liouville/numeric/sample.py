"""One point in the space of the parameters. A symbol that is given no value there has a fixed positive one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from zlib import crc32

from flint import acb

from ..errors import NoValue, Undecided
from ..expr.binding import free
from ..expr.functions import FUNCTIONS
from ..expr.tree import Expr, Number
from .balls import RigorousBalls, ball, ball_power, dyadic_to_fraction
from .precision import DEFAULT_DIGITS, precision

SAMPLE_PRECISIONS = (DEFAULT_DIGITS, 200, 2000)

Sample = Mapping[str, acb]

DEFAULT_SAMPLE: Sample = {}


@lru_cache(maxsize=256)
def default_sample_value(name: str) -> acb:
    """A value between 1 and 2 that depends only on the symbol's name."""
    return acb(1 + crc32(name.encode(errors="replace")) % 4093 / 4096)


def sample_point(expression: Expr, given: Sample = DEFAULT_SAMPLE) -> dict[str, acb]:
    """The values of an expression's free symbols."""
    return {name: given[name] if name in given else default_sample_value(name) for name in free(expression)}


def ball_at_sample(expression: Expr, digits: int = DEFAULT_DIGITS, point: Sample = DEFAULT_SAMPLE) -> acb:
    """A ball for the expression's value there."""
    with precision(digits):
        return ball(expression, sample_point(expression, point))


class _BallsWithPoles(RigorousBalls):
    """Balls, with NoValue raised where an operand is exactly at a pole."""

    def power(self, base: Expr, exponent: Number) -> acb:
        value = self.value(base)
        if exponent < 0 and value.is_zero():
            raise NoValue("an expression divides by 0")
        return ball_power(value, exponent)

    def function(self, name: str, arguments: list[acb]) -> acb:
        u = arguments[-1]
        is_integer = u.is_exact() and u.contains_integer() and abs(u) < 2**64  # the table's rational poles are such
        if is_integer and FUNCTIONS[name].has_pole(dyadic_to_fraction(u.real)):
            raise NoValue(f"{name} has a pole")
        return super().function(name, arguments)


def is_finite_at_sample(expression: Expr, given: Sample = DEFAULT_SAMPLE) -> bool | None:
    """Return whether an expression is finite at the sample: True or False if that is proved, and otherwise None."""
    for digits in (30, 5000):
        with precision(digits):
            try:
                if _BallsWithPoles(sample_point(expression, given)).value(expression).is_finite():
                    return True
            except NoValue:
                return False
    return None


def narrowing_balls(expression: Expr, given: Sample = DEFAULT_SAMPLE) -> Iterator[acb]:
    """Ever smaller balls for the value there, and then Unsettled."""
    for digits in SAMPLE_PRECISIONS:
        yield ball_at_sample(expression, digits, given)
    raise Undecided("a constant cannot be told from 0, or from a branch cut")


def require_numerical_value(expression: Expr, given: Sample) -> None:
    """Raise Unsettled if no precision gives digits of the value at a point, as at a pole or on a branch cut."""
    next(value for value in narrowing_balls(expression, given) if value.rad() < (1 + abs(value.mid())) * 1e-12)
