"""Step functions such as Abs, Max and Piecewise: each is one of its formulas, once certain signs are known."""

from __future__ import annotations

from collections.abc import Callable

from ..errors import NoValue, Undecided
from ..expr.functions import STEP_FUNCTION_NAMES
from ..expr.printer import text
from ..expr.tree import (
    HALF,
    NO_VALUE,
    POWER,
    RELATION_SIGNS,
    Call,
    Expr,
    Product,
    Sum,
    add,
    calls_in,
    children,
    multiply,
    multiply_powers,
    rewrite,
    subtract,
    symbolic_power,
)
from ..parse.meaning.known_values import known_function_value
from ..signs.region import Region, SignNeeded

SignOf = Callable[[Expr], int]


def resolve_steps(node: Expr, sign: SignOf) -> Expr:
    """Replace each step function by the formula that holds when `sign` gives the signs: Abs(u) is -u if sign(u) is -1.

    Pieces of a Piecewise that are not taken are not looked into. Raises NoValue if it has no piece with a value.
    """
    if not calls_in(node, *STEP_FUNCTION_NAMES):
        return node
    if isinstance(node, Sum):
        return add(*(resolve_steps(term, sign) for term in node.terms))
    if isinstance(node, Product):
        return multiply_powers(node.coefficient, [(resolve_steps(base, sign), k) for base, k in node.factors])
    assert isinstance(node, Call)
    if node.name == "Piecewise":
        for formula, condition in map(children, node.arguments):
            if _condition_holds(condition, sign):
                if formula == NO_VALUE:
                    break
                return resolve_steps(formula, sign)
        raise NoValue("a piecewise function has no value")
    u, *others = (resolve_steps(argument, sign) for argument in node.arguments)
    if node.name in ("Max", "Min"):
        winning_sign = 1 if node.name == "Max" else -1
        for other in others:
            if sign(subtract(other, u)) == winning_sign:
                u = other
        return u
    if node.name == POWER:
        return symbolic_power(u, *others)
    if node.name not in STEP_FUNCTION_NAMES:
        known = None if others else known_function_value(node.name, u)
        return Call(node.name, (u, *others)) if known is None else known
    if node.name == "Heaviside":
        return (0, HALF, 1)[sign(u) + 1]
    try:
        return multiply(sign(u), u if node.name == "Abs" else 1)
    except NoValue as cause:
        raise Undecided(f"{cause}, and stands in {node.name}") from None


def _condition_holds(condition: Expr, sign: SignOf) -> bool:
    """Whether a condition of a Piecewise is true, when `sign` gives the signs of the expressions in it."""
    if not isinstance(condition, Call):
        return condition == "True"
    if condition.name in RELATION_SIGNS:
        return sign(resolve_steps(subtract(*condition.arguments), sign)) in RELATION_SIGNS[condition.name]
    operands = (_condition_holds(operand, sign) for operand in condition.arguments)
    return all(operands) if condition.name == "And" else any(operands)


def resolve_known_steps(expression: Expr, region: Region) -> Expr:
    """Resolve the step functions whose arguments have one sign throughout the region, and leave the others."""

    def sign(u: Expr) -> int:
        """Return the one sign that u has throughout the region, or raise SignNeeded."""
        if len(signs := region.signs(u)) != 1:
            raise SignNeeded(u)
        return min(signs)

    def resolve_if_known(node: Expr) -> Expr:
        """Return the formula for a step function if the region settles it, and otherwise the node itself."""
        try:
            return resolve_steps(node, sign) if isinstance(node, Call) and node.name in STEP_FUNCTION_NAMES else node
        except Undecided:
            return node

    return rewrite(expression, resolve_if_known)


def sign_function_in(region: Region) -> SignOf:
    """Return a function that gives the sign of a constant throughout a connected region, for `resolve_steps`.

    That function raises SignNeeded if the sign may vary, and NoValue if the constant is not real.
    """

    def sign(u: Expr) -> int:
        """Return a constant's sign in the region. Raises NoValue if it is not real, and SignNeeded if it varies."""
        region.require_analytic(u)
        if not region.ball_at_sample(u).imag.contains(0):
            raise NoValue(f"{text(u)} is not real")
        return region.require_sign(u)

    return sign
