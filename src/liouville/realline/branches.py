"""The branches that the radicals take along the real line."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ..errors import Undecided
from ..expr.tree import add
from ..fields.decision import Decision
from ..numeric.precision import precision
from .singular_points import RealLine, real_line_of


def branch_index_at(decision: Decision, line: RealLine, probe: Fraction) -> int:
    """The index of the branch that holds on the stretch round a probe."""
    for index, branch in enumerate(decision.branches):
        if not any(line.ball(other, probe).contains(0) for _, other in branch.tests):
            return index
    raise Undecided("the branch of the radicals is not settled")


@precision()
def restrict_to_real_branches(decision: Decision) -> Decision:
    """The decision without the branches that no real x takes, or as it is if those cannot be told."""
    problem = decision.problem
    if problem.where or problem.complex_symbols:
        return decision
    line = real_line_of(problem)
    tests = (other for branch in decision.branches for _, other in branch.tests)
    try:
        probes = line.all_probes(add(problem.integrand.tree, *tests), problem.possible_signs(line.variable))
        taken = [
            decision.branches[index] for index in sorted({branch_index_at(decision, line, probe) for probe in probes})
        ]
    except Undecided:
        return decision
    taken = taken if len(taken) > 1 else [replace(taken[0], tests=())]
    return Decision(taken, next(((branch, rest) for branch in taken for rest in branch.integral.remainders), None))
