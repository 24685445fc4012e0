"""The result for a problem with roots of high index, which is solved with opaque exponents in their place."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..expr.binding import free
from ..expr.tree import NUMBER_TYPES, POWER, Call, as_product, multiply_powers
from ..fields.high_roots import with_rational_exponents as plain
from ..parse.problem import Problem
from ..results.integrals import DefiniteResult, Result, Status

Solver = Callable[[Problem], Result | DefiniteResult]


def solve_with_high_roots(opaque: Problem, solve: Solver) -> Result | DefiniteResult:
    """Solve a problem that has opaque exponents, and return the result with rational exponents again."""
    result = solve(opaque)
    if isinstance(result, DefiniteResult):
        integral = plain(result._integral)
        assert isinstance(integral, Call)
        result = replace(result, _integral=integral, _converges_if=plain(result._converges_if))
    else:
        result = replace(_retry_without_number_roots(result, opaque, solve), _remainder=plain(result._remainder))
    if reason := result.reason:
        reason = replace(reason, _witnesses=tuple((name, plain(witness)) for name, witness in reason._witnesses))
    conditions = tuple(map(plain, result._conditions))
    return replace(result, reason=reason, _answer=plain(result._answer), _conditions=conditions)


def _retry_without_number_roots(result: Result, opaque: Problem, solve: Solver) -> Result:
    """A root of a number is not 0, so as a factor of the whole integrand it has no part in a proof."""
    if not result.reason or result.reason.kind != "transcendental":
        return result
    coefficient, factors = as_product(opaque.normalised_integrand)
    others = [(base, k) for base, k in factors if not (isinstance(base, Call) and _is_root_of_number(base))]
    if len(others) == len(factors):
        return result
    proof = solve(opaque.with_integrand(multiply_powers(coefficient, others)))
    is_proved = proof.status is Status.NONELEMENTARY
    return replace(result, status=Status.NONELEMENTARY, reason=proof.reason) if is_proved else result


def _is_root_of_number(node: Call) -> bool:
    return node.name == POWER and isinstance(node.arguments[0], NUMBER_TYPES) and not free(node)
