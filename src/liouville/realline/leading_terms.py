"""The first term, on one side of a point, of a product of free powers, algebraic functions and Gauss's functions."""

from __future__ import annotations

from typing import NamedTuple

from ..errors import Unsettled
from ..expr.binding import free
from ..expr.printer import text
from ..expr.tree import (
    NUMBERS,
    POWER,
    Call,
    Expr,
    Product,
    add,
    call,
    calls_in,
    multiply,
    negate,
    parts,
    power,
    prime_factors,
    subtract,
    symbolic_power,
)
from ..fields.linear import expanded, factored
from ..fields.transcendental.power_products import joined
from ..signs.region import Region
from .series import Side


class Germ(NamedTuple):
    """lead·h^order, in the terms of Side."""

    order: Expr
    lead: Expr


def germ(tree: Expr, side: Side) -> Germ | None:
    """None if an algebraic factor is 0. The base of each free power has to be real."""
    x = side.line.variable
    if not any(x in free(node) for node in calls_in(tree, POWER, "hyper")):
        return (first := side.leading(tree)) and Germ(first.exponent, first.coefficient.tree())
    if isinstance(tree, Call) and tree.name == "hyper":
        return _series(tree, side)
    if isinstance(tree, Call) and tree.name == POWER:
        return _raised(tree.arguments[0], tree.arguments[1], side)
    if not isinstance(tree, Product):
        raise Unsettled(f"the limits of {text(tree)} are not known")
    special = [(base, k) for base, k in tree.factors if x in free(base) and calls_in(base, POWER, "hyper")]
    constants = [(base, k) for base, k in tree.factors if x not in free(base)]
    if not (rest := germ(multiply(tree, *(power(base, -k) for base, k in special + constants)), side)):
        return None
    germs = [rest, *(_raised(base, k, side) for base, k in special)]
    lead = multiply(*(power(*pair) for pair in constants), *(own.lead for own in germs))
    return Germ(expanded(add(*(own.order for own in germs))), joined(lead))


def _raised(base: Expr, exponent: Expr, side: Side) -> Germ:
    if not (inner := germ(base, side)):
        raise Unsettled(f"the base {text(base)} of a power is 0")
    if type(exponent) is int:
        return Germ(multiply(inner.order, exponent), power(inner.lead, exponent))
    if not (
        side.line.ball(base, side.probe).imag.is_zero()
        and (inner.order == 0 or side.region.at(exponent).imag.is_zero())
    ):
        raise Unsettled(f"{text(symbolic_power(base, exponent))} has a base or an exponent that is not real")
    return Germ(expanded(multiply(inner.order, exponent)), constant_power(inner.lead, exponent, side.region))


def _series(node: Call, side: Side) -> Germ:
    """Where its argument is not 1 or ∞."""
    if not (inner := side.leading(node.arguments[2], 0)):
        return Germ(0, 1)
    if inner.exponent < 0 or side.region.is_zero(subtract(1, inner.coefficient.tree())):
        raise Unsettled("a hypergeometric function is singular at a limit")
    return Germ(0, call("hyper", *node.arguments[:2], inner.coefficient.shown()))


def constant_power(base: Expr, exponent: Expr, region: Region) -> Expr:
    """The principal power of a real constant that is nowhere 0, as a product of powers of its positive factors."""
    for node in calls_in(base, POWER):
        region.require_nonzero(node.arguments[0])
    coefficient, factors = parts(base if calls_in(base, POWER) else factored(base))
    sign = 1 if coefficient > 0 else -1
    found: list[tuple[Expr, Expr]] = [*prime_factors(coefficient)]
    for factor, k in factors:
        if isinstance(factor, Call) and factor.name == POWER and region.near.is_positive(factor.arguments[0]):
            found.append((factor.arguments[0], multiply(k, factor.arguments[1])))
        elif (own := region.sign(factor)) > 0 or (own and type(k) is int):
            found.append((factor if own > 0 else negate(factor), k))
            sign *= -1 if own < 0 and k % 2 else 1
        else:
            raise Unsettled(f"{text(base)} is not seen to be real and nonzero")
    if sign < 0 or (all(isinstance(factor, NUMBERS) for factor, _ in found) and len(found) > 1):
        return symbolic_power(base, exponent)
    return multiply(*(symbolic_power(u, expanded(multiply(k, exponent))) for u, k in found))
