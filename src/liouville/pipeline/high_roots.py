"""The result for a problem with roots of high index, such as x**0.286.

It is solved with opaque exponents in their place, which have a value but no algebraic relation, like π.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..expr.binding import free
from ..expr.tree import NUMBER_TYPES, POWER, Call, as_product, multiply_powers
from ..fields.high_roots import with_rational_exponents
from ..parse.problem import Problem
from ..results.integrals import DefiniteResult, Result, Status

Solver = Callable[[Problem], Result | DefiniteResult]


def solve_with_high_roots(opaque: Problem, solve: Solver) -> Result | DefiniteResult:
    """Solve a problem that has opaque exponents, and return the result with rational exponents again."""
    result, restore = solve(opaque), with_rational_exponents
    if isinstance(result, DefiniteResult):
        integral = restore(result._integral)
        assert isinstance(integral, Call)
        result = replace(result, _integral=integral, _converges_if=restore(result._converges_if))
    else:
        result = replace(_retry_without_number_roots(result, opaque, solve), _remainder=restore(result._remainder))
    if reason := result.reason:
        reason = replace(reason, _witnesses=tuple((name, restore(witness)) for name, witness in reason._witnesses))
    conditions = tuple(map(restore, result._conditions))
    return replace(result, reason=reason, _answer=restore(result._answer), _conditions=conditions)


def _retry_without_number_roots(result: Result, opaque: Problem, solve: Solver) -> Result:
    """Return the result as `nonelementary` if that can be proved without the integrand's factors like 2**0.286.

    This is tried if possible relations between constants left it undecided. A root of a number is not 0, so as a
    factor of the entire integrand it plays no role in a proof.
    """
    if not result.reason or result.reason.kind != "transcendental":
        return result
    coefficient, factors = as_product(opaque.normalised_integrand)
    others = [(base, k) for base, k in factors if not (isinstance(base, Call) and _is_root_of_number(base))]
    if len(others) == len(factors):
        return result
    without_roots = solve(opaque.with_integrand(multiply_powers(coefficient, others)))
    is_proved = without_roots.status is Status.NONELEMENTARY
    return replace(result, status=Status.NONELEMENTARY, reason=without_roots.reason) if is_proved else result


def _is_root_of_number(node: Call) -> bool:
    """Whether a call is a number to a power without symbols, as 2**0.286 is once its exponent is opaque."""
    return node.name == POWER and isinstance(node.arguments[0], NUMBER_TYPES) and not free(node)
