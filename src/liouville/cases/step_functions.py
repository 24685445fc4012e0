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
from ..signs.condition import RELATION_SIGNS
from ..signs.region import Region, SignNeeded

SignOf = Callable[[Expr], int]


def resolve_steps(node: Expr, sign: SignOf) -> Expr:
    """The formula that holds where expressions have these signs. Pieces that are not taken are not looked into."""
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
        for other in others:
            u = other if sign(subtract(other, u)) == (1 if node.name == "Max" else -1) else u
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
    if not isinstance(condition, Call):
        return condition == "True"
    if condition.name in RELATION_SIGNS:
        return sign(resolve_steps(subtract(*condition.arguments), sign)) in RELATION_SIGNS[condition.name]
    return (all if condition.name == "And" else any)(_condition_holds(part, sign) for part in condition.arguments)


def resolve_known_steps(expression: Expr, region: Region) -> Expr:
    """The expression without those steps whose arguments have one sign throughout the region."""

    def sign(u: Expr) -> int:
        if len(signs := region.signs(u)) != 1:
            raise SignNeeded(u)
        return min(signs)

    def resolve_if_known(node: Expr) -> Expr:
        try:
            return resolve_steps(node, sign) if isinstance(node, Call) and node.name in STEP_FUNCTION_NAMES else node
        except Undecided:
            return node

    return rewrite(expression, resolve_if_known)


def sign_function_in(region: Region) -> SignOf:
    """For steps whose arguments are constants."""

    def sign(u: Expr) -> int:
        region.require_analytic(u)
        if not region.ball_at_sample(u).imag.contains(0):
            raise NoValue(f"{text(u)} is not real")
        return region.require_sign(u)

    return sign
