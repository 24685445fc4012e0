"""Exact values of constant expressions, with the functions' special values."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from math import ceil, floor

from ..errors import Undecided
from ..expr.functions import COMPLETE_ELLIPTIC, FUNCTIONS, OF_RECIPROCAL, ROTATED, rewrite_by_reciprocal
from ..expr.tree import (
    HALF,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    as_product,
    build_product,
    call,
    calls_in,
    has_minus_sign,
    power,
    prime_factors,
    radicands,
    subtract,
)
from ..fields.linear import factor_expression
from ..signs.region import Region
from .normal_form import (
    IMAGINARY_UNIT,
    ONE,
    PI,
    ZERO,
    Constant,
    atom_constant,
    has_several_rootofs,
    raise_constant,
    rational_constant,
)

MAX_LOGARITHM_PRIMES = 3  # the logarithm of a number with more primes than this is not split


def to_constant(expression: Expr, region: Region) -> Constant:
    """A tree without the variable as a constant, multiplied out with the signs that the region shows."""
    if has_several_rootofs(expression):
        return atom_constant(build_product(1, as_product(expression)[1])) * as_product(expression)[0]
    if isinstance(expression, Sum):
        return sum((to_constant(term, region) for term in expression.terms), ZERO)
    if isinstance(expression, Product):
        total = rational_constant(expression.coefficient)
        for base, exponent in expression.factors:
            inner = to_constant(base, region)
            if (
                exponent < 0
                and len(inner.terms) > 1
                and isinstance(base, Call)
                and -1 not in radicands(inner.to_expression())
            ):
                inner = atom_constant(base)  # a divisor such as log 10 is not split
            if not inner and exponent < 0:
                raise Undecided("a constant divides by 0")
            total *= raise_constant(inner, exponent, region) if inner else ZERO
        return total
    if not isinstance(expression, Call):
        return atom_constant(expression) if isinstance(expression, str) else rational_constant(expression)
    name, arguments = expression
    if name in OF_RECIPROCAL:
        return to_constant(rewrite_by_reciprocal(expression), region)
    if name in ("log", "atan", "asin", "acos", "atanh", "asinh"):
        return inverse_function_value(name, to_constant(arguments[0], region), region)
    if name in COMPLETE_ELLIPTIC and len(arguments) > 1 + (name == "elliptic_pi"):
        *n, amplitude, m = arguments
        return elliptic_value(name, to_constant(amplitude, region), [*n, m], region)
    return atom_constant(expression)


def inverse_function_value(name: str, argument: Constant, region: Region) -> Constant:
    """A logarithm or an inverse function, at a point where it is finite."""
    if name == "log":
        return logarithm_value(argument, region)
    if name == "acos":
        return PI * HALF - inverse_function_value("asin", argument, region)
    if not argument:
        return ZERO
    tree = argument.to_expression()
    if (region.known_sign(tree) or (-1 if has_minus_sign(tree) else 1)) < 0:
        return inverse_function_value(name, argument * -1, region) * -1
    if -1 in radicands(tree) and region.known_sign((argument * IMAGINARY_UNIT).to_expression()):
        return inverse_function_value(ROTATED[name], argument * IMAGINARY_UNIT * -1, region) * IMAGINARY_UNIT
    for known, turn in _special_angles(name):
        if not argument - known:
            return PI * turn
    if name == "atanh" and region.is_positive((argument - ONE).to_expression()):
        return inverse_function_value(name, raise_constant(argument, -1, region), region) - IMAGINARY_UNIT * PI * HALF
    if name == "asin" and region.is_positive((argument - ONE).to_expression()):
        return PI * HALF - IMAGINARY_UNIT * logarithm_value(
            argument + raise_constant(argument * argument - ONE, HALF, region), region
        )
    return atom_constant(call(name, argument.grouped_expression()))


@cache
def _special_angles(name: str) -> list[tuple[Constant, Fraction]]:
    """Return the pairs (u, q) for which the table of functions says that this inverse function of u is q·π."""
    return [(to_constant(argument, Region()), turn) for turn, argument in FUNCTIONS[name].angles.items()]


def logarithm_value(argument: Constant, region: Region) -> Constant:
    """The principal logarithm, with its imaginary part apart where the argument lies on an axis."""
    if region.is_negative(argument.to_expression()):
        return logarithm_value(argument * -1, region) + IMAGINARY_UNIT * PI
    if sign := region.known_sign((argument * IMAGINARY_UNIT * -1).to_expression()):
        return logarithm_value(argument * IMAGINARY_UNIT * -sign, region) + IMAGINARY_UNIT * PI * Fraction(sign, 2)
    if len(argument.terms) == 1:
        ((monomial, coefficient),) = argument.terms.items()
        if coefficient > 0 and all(region.is_positive(base) for base, _ in monomial):
            primes: list[tuple[Expr, Number]] = [*prime_factors(coefficient)]
            primes = [(coefficient, 1)] if len(primes) > MAX_LOGARITHM_PRIMES else primes
            logs = (
                ONE * k if base == "E" else atom_constant(call("log", base)) * k for base, k in (*primes, *monomial)
            )
            return sum(logs, ZERO)
    return atom_constant(call("log", argument.grouped_expression()))


def elliptic_value(name: str, amplitude: Constant, constants: list[Expr], region: Region) -> Constant:
    """Legendre's integral with these n and m. A whole number of right angles gives the complete one."""
    turn = (amplitude * atom_constant("pi", -1) * 2).rational_value
    if turn is not None and turn.denominator == 1:
        return _complete_elliptic_value(name, constants, region) * turn
    if len(amplitude.terms) > 1 and (periods := ceil(amplitude.terms.get(frozenset({("pi", 1)}), 0) - HALF)):
        rest = elliptic_value(name, amplitude - PI * periods, constants, region)
        return rest + _complete_elliptic_value(name, constants, region) * (2 * periods)
    if all(coefficient < 0 for coefficient in amplitude.terms.values()):
        return elliptic_value(name, amplitude * -1, constants, region) * -1
    return atom_constant(call(name, *constants[:-1], amplitude.grouped_expression(), constants[-1]))


def _complete_elliptic_value(name: str, constants: list[Expr], region: Region) -> Constant:
    """K, E or Π. For K and E a negative rational function m is traded for one between 0 and 1 (DLMF 19.7.2)."""
    m = constants[-1]
    if name == "elliptic_pi" or radicands(m) or calls_in(m) or not region.is_negative(m):
        return atom_constant(call(COMPLETE_ELLIPTIC[name], *constants))
    rest = factor_expression(subtract(1, m))
    scale = to_constant(power(rest, HALF if name == "elliptic_e" else -HALF), region)
    return atom_constant(call(COMPLETE_ELLIPTIC[name], factor_expression(subtract(1, power(rest, -1))))) * scale


def gamma_value(argument: Number, exponent: int) -> Constant:
    """Γ(argument) to the power ±1, by way of an argument between 0 and 1. At a pole, 1/Γ is 0."""
    if argument.denominator == 1 and argument <= 0:
        return ZERO
    rest, factor = argument - floor(argument) or 1, Fraction(1)
    for k in range(int(argument - rest)):
        factor *= rest + k
    for k in range(int(rest - argument)):
        factor /= argument + k
    base = (
        ONE
        if rest == 1
        else atom_constant("pi", HALF * exponent)
        if rest == HALF
        else atom_constant(call("gamma", rest), exponent)
    )
    return base * factor**exponent
