"""Exact values of constant expressions, with the functions' special values."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from math import ceil, floor

from ..errors import Unsettled
from ..expr.functions import COMPLETE, FUNCTIONS, OF_RECIPROCAL, ROTATED, by_reciprocal
from ..expr.tree import (
    HALF,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    call,
    calls_in,
    is_negative,
    parts,
    power,
    prime_factors,
    product,
    radicands,
    subtract,
)
from ..fields.linear import factored
from ..signs.region import Region
from .normal_form import ONE, PI, UNIT, ZERO, Constant, atom, is_named, raised, rational

MAX_LOGARITHMS = 3  # the logarithm of a number with more primes than this is not split


def value(expression: Expr, region: Region) -> Constant:
    """A tree without the variable as a constant, multiplied out with the signs that the region shows."""
    if is_named(expression):
        return atom(product(1, parts(expression)[1])) * parts(expression)[0]
    if isinstance(expression, Sum):
        return sum((value(term, region) for term in expression.terms), ZERO)
    if isinstance(expression, Product):
        total = rational(expression.coefficient)
        for base, exponent in expression.factors:
            inner = value(base, region)
            if exponent < 0 and len(inner.terms) > 1 and isinstance(base, Call) and -1 not in radicands(inner.tree()):
                inner = atom(base)  # a divisor such as log 10 is not split
            if not inner and exponent < 0:
                raise Unsettled("a constant divides by 0")
            total *= raised(inner, exponent, region) if inner else ZERO
        return total
    if not isinstance(expression, Call):
        return atom(expression) if isinstance(expression, str) else rational(expression)
    name, arguments = expression
    if name in OF_RECIPROCAL:
        return value(by_reciprocal(expression), region)
    if name in ("log", "atan", "asin", "acos", "atanh", "asinh"):
        return function(name, value(arguments[0], region), region)
    if name in COMPLETE and len(arguments) > 1 + (name == "elliptic_pi"):
        *n, amplitude, m = arguments
        return elliptic(name, value(amplitude, region), [*n, m], region)
    return atom(expression)


def function(name: str, argument: Constant, region: Region) -> Constant:
    """A logarithm or an inverse function, at a point where it is finite."""
    if name == "log":
        return logarithm(argument, region)
    if name == "acos":
        return PI * HALF - function("asin", argument, region)
    if not argument:
        return ZERO
    tree = argument.tree()
    if (region.known_sign(tree) or (-1 if is_negative(tree) else 1)) < 0:
        return function(name, argument * -1, region) * -1
    if -1 in radicands(tree) and region.known_sign((argument * UNIT).tree()):
        return function(ROTATED[name], argument * UNIT * -1, region) * UNIT
    for known, turn in _angles(name):
        if not argument - known:
            return PI * turn
    if name == "atanh" and region.is_positive((argument - ONE).tree()):
        return function(name, raised(argument, -1, region), region) - UNIT * PI * HALF
    if name == "asin" and region.is_positive((argument - ONE).tree()):
        return PI * HALF - UNIT * logarithm(argument + raised(argument * argument - ONE, HALF, region), region)
    return atom(call(name, argument.shown()))


@cache
def _angles(name: str) -> list[tuple[Constant, Fraction]]:
    """Return the pairs (u, q) for which the table of functions says that this inverse function of u is q·π."""
    return [(value(argument, Region()), turn) for turn, argument in FUNCTIONS[name].angles.items()]


def logarithm(argument: Constant, region: Region) -> Constant:
    """The principal logarithm, with its imaginary part apart where the argument lies on an axis."""
    if region.is_negative(argument.tree()):
        return logarithm(argument * -1, region) + UNIT * PI
    if sign := region.known_sign((argument * UNIT * -1).tree()):
        return logarithm(argument * UNIT * -sign, region) + UNIT * PI * Fraction(sign, 2)
    if len(argument.terms) == 1:
        ((monomial, coefficient),) = argument.terms.items()
        if coefficient > 0 and all(region.is_positive(base) for base, _ in monomial):
            primes: list[tuple[Expr, Number]] = [*prime_factors(coefficient)]
            primes = [(coefficient, 1)] if len(primes) > MAX_LOGARITHMS else primes
            logs = (ONE * k if base == "E" else atom(call("log", base)) * k for base, k in (*primes, *monomial))
            return sum(logs, ZERO)
    return atom(call("log", argument.shown()))


def elliptic(name: str, amplitude: Constant, constants: list[Expr], region: Region) -> Constant:
    """Legendre's integral with these n and m. A whole number of right angles gives the complete one."""
    turn = (amplitude * atom("pi", -1) * 2).rational
    if turn is not None and turn.denominator == 1:
        return _complete(name, constants, region) * turn
    if len(amplitude.terms) > 1 and (periods := ceil(amplitude.terms.get(frozenset({("pi", 1)}), 0) - HALF)):
        rest = elliptic(name, amplitude - PI * periods, constants, region)
        return rest + _complete(name, constants, region) * (2 * periods)
    if all(coefficient < 0 for coefficient in amplitude.terms.values()):
        return elliptic(name, amplitude * -1, constants, region) * -1
    return atom(call(name, *constants[:-1], amplitude.shown(), constants[-1]))


def _complete(name: str, constants: list[Expr], region: Region) -> Constant:
    """K, E or Π. For K and E a negative rational function m is traded for one between 0 and 1 (DLMF 19.7.2)."""
    m = constants[-1]
    if name == "elliptic_pi" or radicands(m) or calls_in(m) or not region.is_negative(m):
        return atom(call(COMPLETE[name], *constants))
    rest = factored(subtract(1, m))
    scale = value(power(rest, HALF if name == "elliptic_e" else -HALF), region)
    return atom(call(COMPLETE[name], factored(subtract(1, power(rest, -1))))) * scale


def gamma(argument: Number, exponent: int) -> Constant:
    """Γ(argument) to the power ±1, by way of an argument between 0 and 1. At a pole, 1/Γ is 0."""
    if argument.denominator == 1 and argument <= 0:
        return ZERO
    rest, factor = argument - floor(argument) or 1, Fraction(1)
    for k in range(int(argument - rest)):
        factor *= rest + k
    for k in range(int(rest - argument)):
        factor /= argument + k
    base = ONE if rest == 1 else atom("pi", HALF * exponent) if rest == HALF else atom(call("gamma", rest), exponent)
    return base * factor**exponent
