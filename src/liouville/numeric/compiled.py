"""An expression as a list of operations on balls, for quick evaluation at many real points."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import prod

from flint import acb, arb

from ..expr.tree import Expr, Number
from .balls import UNKNOWN_BALL, ball_function, ball_power, snap_to_axis
from .evaluator import Evaluator
from .points import SnappedBalls
from .preparation import SIGNS_BY_RELATION, prepare_for_evaluation


class CompiledExpression(Evaluator[int]):
    """An expression as a function of the variables, in their order. `constants` evaluates the rest, once.

    To the evaluator, a value is the index of the register that will hold it.
    """

    def __init__(self, expression: Expr, variables: Sequence[str], constants: SnappedBalls):
        self._variables, self._constants = variables, constants
        self._registers: list[acb] = [UNKNOWN_BALL] * len(variables)
        self._instructions: list[tuple[int, Callable[..., acb], list[int]]] = []
        self._expression = prepare_for_evaluation(expression)
        self._register_by_id: dict[int, int] = {}  # by the identity of a subexpression
        self._result_register = self.value(self._expression)

    def __call__(self, *point: arb) -> acb:
        registers = self._registers
        registers[: len(point)] = map(acb, point)
        for register, operation, operands in self._instructions:
            registers[register] = operation(*[registers[k] for k in operands])
        return registers[self._result_register]

    def _new_register(self, value: acb) -> int:
        """Return the index of a new register that holds a value."""
        self._registers.append(value)
        return len(self._registers) - 1

    def _add_instruction(self, operation: Callable[..., acb], operands: list[int]) -> int:
        """Return the index of a new register, after adding the step that fills it from other registers."""
        register = self._new_register(UNKNOWN_BALL)
        self._instructions.append((register, operation, operands))
        return register

    def value(self, expression: Expr) -> int:
        if id(expression) not in self._register_by_id:
            if self._constants.names(expression).isdisjoint(self._variables):
                self._register_by_id[id(expression)] = self._new_register(self._constants.value(expression))
            else:
                self._register_by_id[id(expression)] = super().value(expression)
        return self._register_by_id[id(expression)]

    def symbol(self, name: str) -> int:
        return self._variables.index(name)

    def sum(self, terms: list[int]) -> int:
        return self._add_instruction(lambda first, *others: sum(others, start=first), terms)

    def multiply(self, factors: list[int]) -> int:
        return (
            self._add_instruction(lambda first, *others: prod(others, start=first), factors)
            if factors[1:]
            else factors[0]
        )

    def power(self, base: Expr, exponent: Number) -> int:
        return self._add_instruction(partial(ball_power, exponent=exponent), [self.value(base)])

    def function(self, name: str, arguments: list[int]) -> int:
        if name in SIGNS_BY_RELATION:
            return self._add_instruction(partial(_relation_truth_value, SIGNS_BY_RELATION[name]), arguments)
        return self._add_instruction(lambda *balls: ball_function(name, list(map(snap_to_axis, balls))), arguments)

    def piecewise(self, pieces: list[tuple[Expr, Expr]]) -> int:
        return self._add_instruction(_select_piece, [self.value(part) for piece in pieces for part in piece])


def _relation_truth_value(signs: tuple[int, ...], u: acb) -> acb:
    """Return 1 if the real part has one of these signs, 0 if not, and no value if the ball does not tell."""
    sign = (u.real > 0) - (u.real < 0)
    return acb(sign in signs) if sign or u.is_zero() else UNKNOWN_BALL


def _select_piece(*values_and_conditions: acb) -> acb:
    for value, condition in zip(values_and_conditions[::2], values_and_conditions[1::2]):
        if not condition.is_zero():
            return value if condition.is_finite() else UNKNOWN_BALL
    return UNKNOWN_BALL
