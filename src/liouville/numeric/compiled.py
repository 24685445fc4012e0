"""An expression as a list of operations on balls, for quick evaluation at many real points."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import prod

from flint import acb, arb

from ..expr.tree import Expr
from .balls import NO_VALUE, function, snapped
from .graph import RELATIONS, Node, node_of
from .points import Balls


class Compiled:
    """A function of the variables, in their order. Parts without them are evaluated once, by `constants`."""

    def __init__(self, expression: Expr, variables: Sequence[str], constants: Balls):
        self._variables, self._constants = variables, constants
        self._places: dict[Node, int] = {}
        self._registers: list[acb] = [NO_VALUE] * len(variables)
        self._steps: list[tuple[int, Callable[..., acb], list[int]]] = []
        self._result = self._place(node_of(expression))

    def __call__(self, *point: arb) -> acb:
        registers = self._registers
        registers[: len(point)] = map(acb, point)
        for place, operation, operands in self._steps:
            registers[place] = operation(*[registers[k] for k in operands])
        return registers[self._result]

    def _place(self, node: Node) -> int:
        """Return the index of the register that holds a node's value, after adding the steps that compute it."""
        if node.name == "symbol" and node.tree in self._variables:
            return self._variables.index(node.tree)
        if node not in self._places:
            is_constant = node.names.isdisjoint(self._variables)
            operands = [] if is_constant else [self._place(operand) for operand in node.operands]
            self._places[node] = len(self._registers)
            self._registers.append(self._constants.value(node) if is_constant else NO_VALUE)
            if not is_constant:
                self._steps.append((self._places[node], _operation(node.name), operands))
        return self._places[node]


def _operation(name: str) -> Callable[..., acb]:
    if name in ("Add", "Mul"):
        fold = sum if name == "Add" else prod
        return lambda first, *others: fold(others, start=first)
    if name in RELATIONS:
        return partial(_holds, RELATIONS[name])
    if name == "cases":
        return _first_that_holds
    return lambda *arguments: function(name, list(map(snapped, arguments)))


def _holds(signs: tuple[int, ...], u: acb) -> acb:
    """Return 1 if the real part has one of these signs, 0 if not, and no value if the ball does not tell."""
    sign = (u.real > 0) - (u.real < 0)
    return acb(sign in signs) if sign or u.is_zero() else NO_VALUE


def _first_that_holds(*values_and_conditions: acb) -> acb:
    for value, condition in zip(values_and_conditions[::2], values_and_conditions[1::2]):
        if not condition.is_zero():
            return value if condition.is_finite() else NO_VALUE
    return NO_VALUE
