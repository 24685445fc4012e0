"""The branches that the radicals take along the real line."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ..errors import Unsettled
from ..expr.tree import add
from ..fields.decision import Decision
from ..numeric.precision import precision
from .singular_points import Line, line_of


def branch_at(decision: Decision, line: Line, probe: Fraction) -> int:
    """The index of the branch that holds on the stretch round a probe."""
    for index, branch in enumerate(decision.branches):
        if not any(line.ball(other, probe).contains(0) for _, other in branch.tests):
            return index
    raise Unsettled("the branch of the radicals is not settled")


@precision()
def on_real_line(decision: Decision) -> Decision:
    """The decision without the branches that no real x takes, or as it is if those cannot be told."""
    problem = decision.problem
    if problem.where or problem.complex:
        return decision
    line = line_of(problem)
    tests = (other for branch in decision.branches for _, other in branch.tests)
    try:
        probes = line.everywhere(add(problem.integrand.tree, *tests), problem.signs(line.variable))
        taken = [decision.branches[index] for index in sorted({branch_at(decision, line, probe) for probe in probes})]
    except Unsettled:
        return decision
    taken = taken if len(taken) > 1 else [replace(taken[0], tests=())]
    return Decision(taken, next(((branch, rest) for branch in taken for rest in branch.integral.remainders), None))
