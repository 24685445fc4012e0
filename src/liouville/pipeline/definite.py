"""A definite or multiple integral, from its problem to its result."""

from __future__ import annotations

from dataclasses import replace

from .. import pipeline
from ..parse.problem import Problem
from ..results.integrals import Convergence, DefiniteResult
from ..results.reason import Reason
from ..steps.working import definite_working, multiple_integral_working
from .all_cases import value_in_all_cases


def definite_integral(problem: Problem) -> DefiniteResult:
    """The value, with its conditions and its working; or why there is none."""
    if problem.outer:
        steps, rest, value = pipeline.multiple.integrate_iterated(problem)
    else:
        steps, rest, value = [], problem, value_in_all_cases(problem)
    left = (problem if value.status == "divergent" else rest).unevaluated_integral()
    if value.reason:
        return DefiniteResult(Convergence(value.status), Reason(*value.reason), left, left, _conditions=value.nonzero)
    shown, by_cubature = left if value.exact is None else value.exact, bool(value.decimal and not value.case_values)
    result = DefiniteResult(Convergence.CONVERGENT, None, shown, left, value.decimal, value.converges_if, by_cubature)
    decimal = str(result) if value.decimal else ""
    working = (
        multiple_integral_working(problem, steps, rest, value, decimal)
        if problem.outer
        else definite_working(value, decimal)
    )
    return replace(result, _conditions=value.nonzero, _working=working)
