"""The trees of step functions and conditions, whether they come from text or from SymPy.

A condition is "True", "False", a relation, or And or Or of conditions. It has no negation, and neither truth inside it.
"""

from __future__ import annotations

from collections.abc import Iterable

from ...expr.tree import HALF, INFINITY, MINUS_INFINITY, NUMBER_TYPES, Call, Expr, call, symbols
from ..vocabulary import PROPERTY_RELATIONS
from .real_functions import is_evidently_nonnegative, steps_as_radicals

NEGATIONS = {"Lt": "Ge", "Gt": "Le", "Eq": "Ne", "And": "Or", "True": "False"}
NEGATIONS |= {second: first for first, second in NEGATIONS.items()}

EXPECTED_RELATION = "expected a relation, such as a > 0"
NOT_COMPARABLE = "only real numbers can be compared, and this holds I"
NO_CONDITION_HOLDS = "none of these conditions can hold"


def step_call(name: str, *arguments: Expr) -> Expr:
    """Abs, sign, Heaviside, Max or Min. Those of numbers are worked out, and so is |u| where u is plainly u."""
    if len(numbers := [u for u in arguments if isinstance(u, NUMBER_TYPES)]) == len(arguments):
        return (
            max(numbers)
            if name == "Max"
            else min(numbers)
            if name == "Min"
            else steps_as_radicals(Call(name, arguments))
        )
    return arguments[0] if name == "Abs" and is_evidently_nonnegative(arguments[0]) else Call(name, arguments)


def heaviside(u: Expr, at_zero: Expr = HALF) -> Expr:
    if at_zero == HALF:
        return step_call("Heaviside", u)
    if at_zero in (0, 1):
        return if_then_else(call("Ge" if at_zero else "Gt", u, 0), 1, 0)
    return _piecewise_call([(1, call("Gt", u, 0)), (0, call("Lt", u, 0)), (at_zero, "True")])


def if_then_else(condition: Expr, value: Expr, other: Expr) -> Expr:
    return other if condition == "False" else _piecewise_call([(value, condition), (other, "True")])


def piecewise(rows: Iterable[tuple[Expr, Expr]]) -> Expr | None:
    """From pairs of a value and its condition, without those that are never reached. None if that leaves none."""
    kept = []
    for value, condition in rows:
        kept += [(value, condition)] * (condition != "False")
        if condition == "True":
            break
    return _piecewise_call(kept) if kept else None


def _piecewise_call(rows: list[tuple[Expr, Expr]]) -> Expr:
    return rows[0][0] if rows[0][1] == "True" else call("Piecewise", *(call("Tuple", *row) for row in rows))


def build_relation(name: str, left: Expr, right: Expr) -> Expr:
    """It is "True" if it says only that a side is finite."""
    low, high = (right, left) if name in ("Gt", "Ge") else (left, right)
    finite = low if high == INFINITY else high if low == MINUS_INFINITY else "oo"
    return call(name, left, right) if name == "Eq" or "oo" in symbols(finite) else "True"


def property_condition(quality: str, u: Expr) -> Expr:
    """The condition that u has one of the `PROPERTIES`."""
    return call(name, u, 0) if (name := PROPERTY_RELATIONS[quality]) else "True"


def negation(condition: Expr) -> Expr:
    if not isinstance(condition, Call):
        return NEGATIONS[str(condition)]
    name, arguments = condition
    return Call(NEGATIONS[name], tuple(map(negation, arguments)) if name in ("And", "Or") else arguments)


def join_conditions(name: str, conditions: Iterable[Expr]) -> Expr:
    """A flat And or Or."""
    neutral = str(name == "And")
    flat = [part for condition in conditions for part in connective_operands(name, condition) if part != neutral]
    if NEGATIONS[neutral] in flat:
        return NEGATIONS[neutral]
    return Call(name, tuple(flat)) if len(flat) > 1 else flat[0] if flat else neutral


def connective_operands(name: str, condition: Expr) -> tuple[Expr, ...]:
    """Those of a condition, taken as an And or an Or."""
    return condition.arguments if isinstance(condition, Call) and condition.name == name else (condition,)
