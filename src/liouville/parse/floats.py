"""Converting a number of Python, NumPy or mpmath to the exact number that it stands for."""

from __future__ import annotations

import numbers
from fractions import Fraction
from math import isinf, isnan
from typing import Any

from ..errors import InputError
from ..expr.tree import HALF, INFINITY, MINUS_INFINITY, Expr, Number, as_number, multiply, power
from ..numeric.balls import ball
from ..numeric.precision import precision
from .input_limits import MAX_INPUT_DIGITS, TOO_MANY_DIGITS, log10_height, simple_fraction

DOUBLE_BITS = 53
MIN_ROUNDED_NUMERATOR = 10**13  # a decimal whose numerator is less than this is not taken to be rounded


def preserve_precision(value: Any) -> object:
    """Return SymPy's Float for a floating number too precise for a double, as mpmath's may be; else the value."""
    is_floating = isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)
    if not is_floating or hasattr(value, "free_symbols") or isnan(value):
        return value
    # One of mpmath's numbers may have been made while the precision was higher.
    bits = max(value._mpf_[3], value.context.prec) if hasattr(value, "_mpf_") else 0
    if bits <= DOUBLE_BITS and value == float(value):
        return value
    import sympy

    return sympy.Float(value, precision=bits) if bits else sympy.Float(str(value))


def from_number(value: numbers.Real) -> Expr:
    """Return a rational as it is, and a double as it is meant: 0.1 -> 1/10, inf -> oo. Raise InputError for nan."""
    if isinstance(value, numbers.Rational):
        exact = as_number(Fraction(int(value.numerator), int(value.denominator)))
        if log10_height(exact) >= MAX_INPUT_DIGITS:
            raise InputError(TOO_MANY_DIGITS)
        return exact
    if isnan(value):
        raise InputError("nan is not a number")
    if isinf(value):
        return MINUS_INFINITY if value < 0 else INFINITY
    return from_float(float(value))


def from_float(value: float) -> Expr:
    """Return a finite float's shortest decimal, or the simple number that it is to full precision: 1/3, π/2."""
    decimal = Fraction(repr(value))
    near = simple_fraction(decimal, 1e-15)
    return as_number(near) if near is not None and float(near) == value else recognise_decimal(decimal, DOUBLE_BITS)


def recognise_decimal(decimal: Number, bits: int) -> Expr:
    """Return q·π, q·e or ±√q for a small fraction q, if the decimal is that up to the last two of `bits` bits.

    Otherwise, or if it is short or `bits` < 53, return the decimal. A limit such as math.pi/2 is meant to be the pole
    of tan(x), and its decimal would fall just short of it.

    >>> recognise_decimal(Fraction("1.5707963267948966"), 53) == multiply(HALF, "pi")
    True
    """
    if bits < DOUBLE_BITS or abs(decimal.numerator) < MIN_ROUNDED_NUMERATOR:
        return as_number(decimal)
    tolerance = Fraction(4, 2**bits)
    for constant in ("pi", "E"):
        with precision(bits // 3):
            mantissa, exponent = ball(constant, {}).real.mid().man_exp()
        if ratio := simple_fraction(decimal / (int(mantissa) * Fraction(2) ** int(exponent)), tolerance):
            return multiply(as_number(ratio), constant)
    if square := simple_fraction(decimal**2, 2 * tolerance):
        return multiply(1 if decimal > 0 else -1, power(as_number(square), HALF))
    return as_number(decimal)
