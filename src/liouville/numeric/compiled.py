"""An expression as a list of operations on balls, for quick evaluation at many real points."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import prod

from flint import acb, arb

from ..expr.tree import Expr, Number
from .balls import UNKNOWN, function, power, snapped
from .evaluator import Evaluator
from .points import Balls
from .preparation import RELATIONS, prepared


class Compiled(Evaluator[int]):
    """An expression as a function of the variables, in their order. `constants` evaluates the rest, once.

    To the evaluator, a value is the index of the register that will hold it.
    """

    def __init__(self, expression: Expr, variables: Sequence[str], constants: Balls):
        self._variables, self._constants = variables, constants
        self._registers: list[acb] = [UNKNOWN] * len(variables)
        self._steps: list[tuple[int, Callable[..., acb], list[int]]] = []
        self._expression = prepared(expression)
        self._known: dict[int, int] = {}  # by the identity of a subexpression
        self._result = self.value(self._expression)

    def __call__(self, *point: arb) -> acb:
        registers = self._registers
        registers[: len(point)] = map(acb, point)
        for register, operation, operands in self._steps:
            registers[register] = operation(*[registers[k] for k in operands])
        return registers[self._result]

    def _register(self, value: acb) -> int:
        """Return the index of a new register that holds a value."""
        self._registers.append(value)
        return len(self._registers) - 1

    def _step(self, operation: Callable[..., acb], operands: list[int]) -> int:
        """Return the index of a new register, after adding the step that fills it from other registers."""
        register = self._register(UNKNOWN)
        self._steps.append((register, operation, operands))
        return register

    def value(self, expression: Expr) -> int:
        if id(expression) not in self._known:
            if self._constants.names(expression).isdisjoint(self._variables):
                self._known[id(expression)] = self._register(self._constants.value(expression))
            else:
                self._known[id(expression)] = super().value(expression)
        return self._known[id(expression)]

    def symbol(self, name: str) -> int:
        return self._variables.index(name)

    def sum(self, terms: list[int]) -> int:
        return self._step(lambda first, *others: sum(others, start=first), terms)

    def multiply(self, factors: list[int]) -> int:
        return self._step(lambda first, *others: prod(others, start=first), factors) if factors[1:] else factors[0]

    def power(self, base: Expr, exponent: Number) -> int:
        return self._step(partial(power, exponent=exponent), [self.value(base)])

    def function(self, name: str, arguments: list[int]) -> int:
        if name in RELATIONS:
            return self._step(partial(_holds, RELATIONS[name]), arguments)
        return self._step(lambda *balls: function(name, list(map(snapped, balls))), arguments)

    def piecewise(self, pieces: list[tuple[Expr, Expr]]) -> int:
        return self._step(_first_that_holds, [self.value(part) for piece in pieces for part in piece])


def _holds(signs: tuple[int, ...], u: acb) -> acb:
    """Return 1 if the real part has one of these signs, 0 if not, and no value if the ball does not tell."""
    sign = (u.real > 0) - (u.real < 0)
    return acb(sign in signs) if sign or u.is_zero() else UNKNOWN


def _first_that_holds(*values_and_conditions: acb) -> acb:
    for value, condition in zip(values_and_conditions[::2], values_and_conditions[1::2]):
        if not condition.is_zero():
            return value if condition.is_finite() else UNKNOWN
    return UNKNOWN
