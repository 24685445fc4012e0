"""An equation between the parameters, solved for one of them."""

from __future__ import annotations

from fractions import Fraction
from math import gcd
from typing import NamedTuple

from ..algebra.element import split
from ..constants.simplify import simplified
from ..errors import Unsettled
from ..expr.binding import free, is_printable, replace
from ..expr.tree import HALF, ROOT_VARIABLE, Expr, add, call, divide, multiply, negate, power, subtract
from ..numeric.balls import at, roots
from ..signs.condition import NULL, POSITIVE, Condition
from ..signs.elimination import Ring, factors_of
from ..signs.region import Region, SignNeeded
from ..signs.slack import is_rational


class Solution(NamedTuple):
    """A parameter, its value, and the conditions for that to be real."""

    name: str
    value: Expr
    conditions: list[Condition]


class _Vanishes(Exception):
    """A simpler expression is 0 too."""


def solution(zero: Expr, region: Region) -> Solution:
    """For a region in which an expression is 0. It may raise SignNeeded, since signs say which root is meant.

    Some factor has to be linear or quadratic in a power of one parameter, or to have no other parameter.
    """
    factors = factors_of(zero)
    if len(factors) > 1 or not is_rational(zero):
        factors = sorted((f for f in factors if 0 in region.signs(f)), key=lambda f: len(region.signs(f)))
        if factors and region.signs(factors[0]) != NULL:
            raise SignNeeded(factors[0])
    options: list[tuple[str, dict[int, Expr]]] = []
    for factor in factors[:1]:
        ring = Ring(factor)
        for name in sorted(free(factor), reverse=True):
            terms = {k: ring.tree(c) for k, c in split(ring.quotient(factor)[0], ring.position(name))}
            options += [(name, terms)] * (max(terms) <= 2 * gcd(*terms))
    if not options:
        return _number(factors[0] if factors else 1, region)
    try:
        return _root(*min(options, key=lambda option: _difficulty(option[1])), region)
    except _Vanishes as simpler:
        return solution(simpler.args[0], region)


def _number(polynomial: Expr, region: Region) -> Solution:
    """The root that lies in the region, of a polynomial in one parameter."""
    name = min(free(polynomial), default=ROOT_VARIABLE)
    equation = replace(polynomial, name, ROOT_VARIABLE)
    if free(polynomial) and is_printable(call("CRootOf", equation, 0)):
        real = [root for root in roots(equation, ROOT_VARIABLE, at({})) if root.imag.is_zero()]
        named = (call("CRootOf", equation, index) for index in range(len(real)))
        inside = [root for root in named if not region.where(Condition(subtract(name, root), NULL)).is_empty()]
        if len(inside) > 1:
            raise SignNeeded(subtract(name, Region().rational_between(*inside[:2])))
        if inside:
            return Solution(name, inside[0], [])
    raise Unsettled("an equation between the parameters cannot be solved")


def _difficulty(terms: dict[int, Expr]) -> tuple[int, ...]:
    return max(terms) // gcd(*terms), max(terms), len(free(terms[max(terms)]))


def _root(name: str, terms: dict[int, Expr], region: Region) -> Solution:
    """That of the polynomial with these coefficients."""

    def sign(expression: Expr) -> int:
        if len(signs := region.signs(expression)) > 1:
            raise SignNeeded(max(factors_of(expression), key=lambda factor: len(region.signs(factor))))
        if signs <= NULL:
            raise _Vanishes(expression)
        return min(signs)

    step, lead, radicands = gcd(*terms), terms[max(terms)], []
    sign(lead)
    found = negate(divide(terms.get(0, 0), lead))
    if max(terms) > step:
        radicands.append(subtract(power(terms[step], 2), multiply(4, lead, terms[0])))
        side = sign(add(multiply(2, lead, power(name, step)), terms[step]))
        found = divide(subtract(multiply(side, power(radicands[-1], HALF)), terms[step]), multiply(2, lead))
    if step > 1:
        radicands.append(multiply((side := sign(name)) ** step, found))
        found = multiply(side, power(radicands[-1], Fraction(1, step)))
    return Solution(name, simplified(found, region), [Condition(radicand, POSITIVE) for radicand in radicands])
