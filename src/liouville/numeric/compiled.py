"""An expression as a list of operations on balls, for quick evaluation at many real points."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import prod

from flint import acb, arb

from ..expr.tree import RELATION_SIGNS, Expr, Number
from .balls import UNKNOWN_BALL, ball_function, ball_power, snap_to_axis
from .evaluator import Evaluator
from .points import SnappedBalls
from .preparation import prepare_for_evaluation


class CompiledExpression(Evaluator[int]):
    """An expression as a function of real balls for the `variables`, in their order.

    `constants` evaluates, once, whatever has none of the variables. While the expression is being compiled, the "value"
    of a subexpression is the index of the register that will hold its ball.
    """

    def __init__(self, expression: Expr, variables: Sequence[str], constants: SnappedBalls):
        self._variables, self._constants = variables, constants
        self._registers: list[acb] = [UNKNOWN_BALL] * len(variables)
        self._instructions: list[tuple[int, Callable[..., acb], list[int]]] = []
        self._expression = prepare_for_evaluation(expression)
        self._register_by_id: dict[int, int] = {}  # by the identity of a subexpression
        self._result_register = self.value(self._expression)

    def __call__(self, *point: arb) -> acb:
        """Return a ball for the expression at these values of the variables. It is not finite if that fails."""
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
        """Append an instruction that applies `operation` to the registers `operands`; return its result's register."""
        register = self._new_register(UNKNOWN_BALL)
        self._instructions.append((register, operation, operands))
        return register

    def value(self, expression: Expr) -> int:
        """Return the index of the register for a subexpression, compiling it if it has not been met before."""
        if id(expression) not in self._register_by_id:
            if self._constants.names(expression).isdisjoint(self._variables):
                self._register_by_id[id(expression)] = self._new_register(self._constants.value(expression))
            else:
                self._register_by_id[id(expression)] = super().value(expression)
        return self._register_by_id[id(expression)]

    def symbol(self, name: str) -> int:
        """Return the index of the register that holds a variable."""
        return self._variables.index(name)

    def sum(self, terms: list[int]) -> int:
        """Append an instruction that adds these registers, and return the register of the sum."""
        return self._add_instruction(lambda first, *others: sum(others, start=first), terms)

    def multiply(self, factors: list[int]) -> int:
        """Return the register for the product of these registers, appending an instruction if there are several."""
        if len(factors) == 1:
            return factors[0]
        return self._add_instruction(lambda first, *others: prod(others, start=first), factors)

    def power(self, base: Expr, exponent: Number) -> int:
        """Append the instructions for a principal power, and return its register."""
        return self._add_instruction(partial(ball_power, exponent=exponent), [self.value(base)])

    def function(self, name: str, arguments: list[int]) -> int:
        """Append an instruction that applies the named function or relation to these registers; return its register."""
        if name in RELATION_SIGNS:
            return self._add_instruction(partial(_relation_truth_value, RELATION_SIGNS[name]), arguments)
        return self._add_instruction(lambda *balls: ball_function(name, list(map(snap_to_axis, balls))), arguments)

    def piecewise(self, pieces: list[tuple[Expr, Expr]]) -> int:
        """Append instructions for every formula and condition, and one that chooses; return the choice's register."""
        return self._add_instruction(_select_piece, [self.value(operand) for piece in pieces for operand in piece])


def _relation_truth_value(signs: frozenset[int], u: acb) -> acb:
    """Return 1 if the real part of u has one of these signs, 0 if not, and UNKNOWN_BALL if the ball does not tell."""
    sign = (u.real > 0) - (u.real < 0)
    return acb(sign in signs) if sign or u.is_zero() else UNKNOWN_BALL


def _select_piece(*values_and_conditions: acb) -> acb:
    """Return the first value whose condition is not 0, from the flat list value, condition, value, condition, …

    Return UNKNOWN_BALL if every condition is 0, or if the first that is not 0 could not be computed.
    """
    for value, condition in zip(values_and_conditions[::2], values_and_conditions[1::2]):
        if not condition.is_zero():
            return value if condition.is_finite() else UNKNOWN_BALL
    return UNKNOWN_BALL
