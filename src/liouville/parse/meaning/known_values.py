"""The values of functions that a reader knows at a glance, such as cos(π/2), which would otherwise be parameters."""

from __future__ import annotations

from fractions import Fraction

from ...expr.functions import CIRCULAR, FUNCTIONS
from ...expr.tree import (
    CONSTANT_SYMBOLS,
    HALF,
    NUMBER_TYPES,
    Expr,
    Number,
    as_number,
    as_product,
    divide,
    multiply,
    power,
    rebuild,
    symbols,
    walk,
)

# The squares of cos(π·q) that are rational, by the denominator of q (Niven 1956).
SQUARED_COSINES: dict[int, Number] = {1: 1, 2: 0, 3: Fraction(1, 4), 4: HALF, 6: Fraction(3, 4)}


def known_function_value(name: str, argument: Expr) -> Expr | None:
    """Return the value of name(argument) if it is a well-known one, as cos(π/3), exp(iπ) or log(e²) is; else None."""
    if len(walk(argument)) > 12 or not symbols(argument) <= CONSTANT_SYMBOLS:
        return None
    try:
        argument = rebuild(argument)
    except ZeroDivisionError:
        return None
    coefficient, factors = as_product(argument)
    if name in CIRCULAR and (factors == (("pi", 1),) or argument == 0):
        values = 1, _cos_pi(HALF - coefficient), _cos_pi(coefficient)  # 1, the sine and the cosine
        numerator, denominator = (values[index] for index in CIRCULAR[name])
        return divide(numerator, denominator) if numerator is not None and denominator else None
    if name == "exp" and set(factors) == {(-1, HALF), ("pi", 1)} and coefficient.denominator <= 2:
        return power(-1, as_number(coefficient % 2))
    if name == "log" and coefficient == 1 and [base for base, _ in factors] == ["E"]:
        return factors[0][1]
    return FUNCTIONS[name].values.get(argument) if name in FUNCTIONS and isinstance(argument, NUMBER_TYPES) else None


def _cos_pi(q: Number) -> Expr | None:
    """Return cos(π·q) if its square is rational, and otherwise None."""
    if (square := SQUARED_COSINES.get(q.denominator)) is None:
        return None
    return multiply(-1 if HALF < q % 2 < 3 * HALF else 1, power(square, HALF))
