"""The way into the pipeline: an integral of any kind, from its problem to its result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from .. import pipeline
from ..fields.high_roots import with_opaque_exponents
from ..parse.problem import Problem
from ..render.reasons import Explanation
from ..results.integrals import Convergence, DefiniteResult, Result
from ..results.reason import Reason
from ..runtime.deadline import describe_child_failure
from .indefinite import indefinite_integral, undecided_result


def compute_integral(problem: Problem, continuous: bool | None = False) -> Result | DefiniteResult:
    solve: Callable[[Problem], Result | DefiniteResult]
    if problem.limits:
        solve = pipeline.definite.definite_integral
    else:
        solve = partial(indefinite_integral, continuous=continuous)
    opaque = with_opaque_exponents(problem)
    result = solve(problem) if opaque is problem else pipeline.high_roots.solve_with_high_roots(opaque, solve)
    return replace(result, _arguments=problem.answer_arguments)


def result_after_failure(problem: Problem, error: Exception) -> Result | DefiniteResult:
    """The integral as it stands, when the process that worked on it did not deliver."""
    if not problem.limits:
        return undecided_result(problem, Explanation(*describe_child_failure(error)))
    whole = problem.unevaluated_integral()
    return DefiniteResult(Convergence.UNDECIDED, Reason(*describe_child_failure(error)), whole, whole)
