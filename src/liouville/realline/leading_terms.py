"""The leading term, on one side of a point, of a product of symbolic powers, algebraic functions and Gauss's ₂F₁."""

from __future__ import annotations

from typing import NamedTuple

from ..errors import Undecided
from ..expr.binding import free
from ..expr.printer import text
from ..expr.tree import (
    NUMBER_TYPES,
    POWER,
    Call,
    Expr,
    Product,
    add,
    as_product,
    call,
    calls_in,
    multiply,
    negate,
    power,
    prime_factors,
    subtract,
    symbolic_power,
)
from ..fields.linear import expand_if_shorter, factor_expression
from ..fields.transcendental.power_products import combine_powers
from ..signs.region import Region
from .series import SideOfPoint


class SymbolicLeadingTerm(NamedTuple):
    """The term lead·h^order, where h is the distance to a point, or 1/|x| at infinity. The order may be symbolic."""

    order: Expr
    lead: Expr


def symbolic_leading_term(tree: Expr, side: SideOfPoint) -> SymbolicLeadingTerm | None:
    """Return the leading term, on one side of a point, of a product that may hold symbolic powers and ₂F₁.

    Return None if an algebraic factor is 0. The base of each symbolic power has to be real. Powers of log h are lost.
    """
    x = side.line.variable
    if not any(x in free(node) for node in calls_in(tree, POWER, "hyper")):
        return (first := side.leading_term(tree)) and SymbolicLeadingTerm(
            first.exponent, first.coefficient.to_expression()
        )
    if isinstance(tree, Call) and tree.name == "hyper":
        return _leading_term_of_hyper(tree, side)
    if isinstance(tree, Call) and tree.name == POWER:
        return _leading_term_of_power(tree.arguments[0], tree.arguments[1], side)
    if not isinstance(tree, Product):
        raise Undecided(f"the limits of {text(tree)} are not known")
    special = [(base, k) for base, k in tree.factors if x in free(base) and calls_in(base, POWER, "hyper")]
    constants = [(base, k) for base, k in tree.factors if x not in free(base)]
    if not (rest := symbolic_leading_term(multiply(tree, *(power(base, -k) for base, k in special + constants)), side)):
        return None
    germs = [rest, *(_leading_term_of_power(base, k, side) for base, k in special)]
    lead = multiply(*(power(*pair) for pair in constants), *(term.lead for term in germs))
    return SymbolicLeadingTerm(expand_if_shorter(add(*(term.order for term in germs))), combine_powers(lead))


def _leading_term_of_power(base: Expr, exponent: Expr, side: SideOfPoint) -> SymbolicLeadingTerm:
    """Return the leading term of base**exponent on one side of a point. Raises Undecided if the base is 0.

    Unless the exponent is an integer, the base has to be real; and so has the exponent, if the base tends to 0 or ∞.
    """
    if not (inner := symbolic_leading_term(base, side)):
        raise Undecided(f"the base {text(base)} of a power is 0")
    if type(exponent) is int:
        return SymbolicLeadingTerm(multiply(inner.order, exponent), power(inner.lead, exponent))
    if not (
        side.line.ball(base, side.probe).imag.is_zero()
        and (inner.order == 0 or side.region.ball_at_sample(exponent).imag.is_zero())
    ):
        raise Undecided(f"{text(symbolic_power(base, exponent))} has a base or an exponent that is not real")
    return SymbolicLeadingTerm(
        expand_if_shorter(multiply(inner.order, exponent)), power_of_real_constant(inner.lead, exponent, side.region)
    )


def _leading_term_of_hyper(node: Call, side: SideOfPoint) -> SymbolicLeadingTerm:
    """Return the value of ₂F₁ at a point, as a term of order 0. Raises Undecided if its argument tends to 1 or ∞."""
    if not (inner := side.leading_term(node.arguments[2], 0)):
        return SymbolicLeadingTerm(0, 1)
    if inner.exponent < 0 or side.region.is_zero(subtract(1, inner.coefficient.to_expression())):
        raise Undecided("a hypergeometric function is singular at a limit")
    return SymbolicLeadingTerm(0, call("hyper", *node.arguments[:2], inner.coefficient.grouped_expression()))


def power_of_real_constant(base: Expr, exponent: Expr, region: Region) -> Expr:
    """Return the principal power of a real constant that is nowhere 0, split over its positive factors if it can be."""
    for node in calls_in(base, POWER):
        region.require_nonzero(node.arguments[0])
    coefficient, factors = as_product(base if calls_in(base, POWER) else factor_expression(base))
    sign = 1 if coefficient > 0 else -1
    powers: list[tuple[Expr, Expr]] = [*prime_factors(coefficient)]
    for factor, k in factors:
        if isinstance(factor, Call) and factor.name == POWER and region.near.is_positive(factor.arguments[0]):
            powers.append((factor.arguments[0], multiply(k, factor.arguments[1])))
        elif (factor_sign := region.require_sign(factor)) > 0 or (factor_sign and type(k) is int):
            powers.append((factor if factor_sign > 0 else negate(factor), k))
            sign *= -1 if factor_sign < 0 and k % 2 else 1
        else:
            raise Undecided(f"{text(base)} is not seen to be real and nonzero")
    if sign < 0 or (all(isinstance(factor, NUMBER_TYPES) for factor, _ in powers) and len(powers) > 1):
        return symbolic_power(base, exponent)
    return multiply(*(symbolic_power(u, expand_if_shorter(multiply(k, exponent))) for u, k in powers))
