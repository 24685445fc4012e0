"""An equation between the parameters, solved for one of them."""

from __future__ import annotations

from fractions import Fraction
from math import gcd
from typing import NamedTuple

from ..algebra.element import coefficients_by_power
from ..constants.simplify import simplify_algebraic
from ..errors import Undecided
from ..expr.binding import free, has_only_rational_rootofs, replace_node
from ..expr.tree import HALF, ROOT_VARIABLE, Expr, add, call, divide, multiply, negate, power, subtract
from ..numeric.balls import ball_evaluator, root_balls
from ..signs.condition import POSITIVE, ZERO_SIGN, Condition
from ..signs.elimination import RadicalRing, vanishing_factors
from ..signs.region import Region, SignNeeded
from ..signs.slack import is_rational_in_parameters


class SolvedParameter(NamedTuple):
    """A parameter, its value, and the conditions for that to be real."""

    name: str
    value: Expr
    conditions: list[Condition]


class _SimplerEquation(Exception):
    """A simpler expression is 0 too."""


def solve_for_parameter(zero: Expr, region: Region) -> SolvedParameter:
    """For a region in which an expression is 0. It may raise SignNeeded, since signs say which root is meant.

    Some factor has to be linear or quadratic in a power of one parameter, or to have no other parameter.
    """
    factors = vanishing_factors(zero)
    if len(factors) > 1 or not is_rational_in_parameters(zero):
        factors = sorted((f for f in factors if 0 in region.signs(f)), key=lambda f: len(region.signs(f)))
        if factors and region.signs(factors[0]) != ZERO_SIGN:
            raise SignNeeded(factors[0])
    options: list[tuple[str, dict[int, Expr]]] = []
    for factor in factors[:1]:
        ring = RadicalRing(factor)
        for name in sorted(free(factor), reverse=True):
            terms = {
                k: ring.to_expression(c)
                for k, c in coefficients_by_power(ring.to_fraction(factor)[0], ring.position(name))
            }
            options += [(name, terms)] * (max(terms) <= 2 * gcd(*terms))
    if not options:
        return _solve_univariate(factors[0] if factors else 1, region)
    try:
        return _solve_by_radicals(*min(options, key=lambda option: _difficulty(option[1])), region)
    except _SimplerEquation as simpler:
        return solve_for_parameter(simpler.args[0], region)


def _solve_univariate(polynomial: Expr, region: Region) -> SolvedParameter:
    """The root that lies in the region, of a polynomial in one parameter."""
    name = min(free(polynomial), default=ROOT_VARIABLE)
    equation = replace_node(polynomial, name, ROOT_VARIABLE)
    if free(polynomial) and has_only_rational_rootofs(call("CRootOf", equation, 0)):
        real = [root for root in root_balls(equation, ROOT_VARIABLE, ball_evaluator({})) if root.imag.is_zero()]
        named = (call("CRootOf", equation, index) for index in range(len(real)))
        inside = [
            root for root in named if not region.with_conditions(Condition(subtract(name, root), ZERO_SIGN)).is_empty()
        ]
        if len(inside) > 1:
            raise SignNeeded(subtract(name, Region().rational_between(*inside[:2])))
        if inside:
            return SolvedParameter(name, inside[0], [])
    raise Undecided("an equation between the parameters cannot be solved")


def _difficulty(terms: dict[int, Expr]) -> tuple[int, ...]:
    return max(terms) // gcd(*terms), max(terms), len(free(terms[max(terms)]))


def _solve_by_radicals(name: str, terms: dict[int, Expr], region: Region) -> SolvedParameter:
    """That of the polynomial with these coefficients."""

    def nonzero_sign(expression: Expr) -> int:
        if len(signs := region.signs(expression)) > 1:
            raise SignNeeded(max(vanishing_factors(expression), key=lambda factor: len(region.signs(factor))))
        if signs <= ZERO_SIGN:
            raise _SimplerEquation(expression)
        return min(signs)

    step, lead, radicands = gcd(*terms), terms[max(terms)], []
    nonzero_sign(lead)
    found = negate(divide(terms.get(0, 0), lead))
    if max(terms) > step:
        radicands.append(subtract(power(terms[step], 2), multiply(4, lead, terms[0])))
        side = nonzero_sign(add(multiply(2, lead, power(name, step)), terms[step]))
        found = divide(subtract(multiply(side, power(radicands[-1], HALF)), terms[step]), multiply(2, lead))
    if step > 1:
        radicands.append(multiply((side := nonzero_sign(name)) ** step, found))
        found = multiply(side, power(radicands[-1], Fraction(1, step)))
    return SolvedParameter(
        name, simplify_algebraic(found, region), [Condition(radicand, POSITIVE) for radicand in radicands]
    )
