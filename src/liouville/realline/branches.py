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
    """Return the index in `decision.branches` of the branch that the radicals take at a probe, or raise Undecided."""
    for index, branch in enumerate(decision.branches):
        if not any(line.ball(nonzero, probe).contains(0) for _, nonzero in branch.tests):
            return index
    raise Undecided("the branch of the radicals is not settled")


@precision()
def restrict_to_real_branches(decision: Decision) -> Decision:
    """Return the decision without the branches that no real x takes, or unchanged if it is not known which they are."""
    problem = decision.problem
    if problem.where or problem.complex_symbols:
        return decision
    line = real_line_of(problem)
    tests = (nonzero for branch in decision.branches for _, nonzero in branch.tests)
    try:
        probes = line.all_probes(add(problem.integrand.tree, *tests), problem.possible_signs(line.variable))
        indices = {branch_index_at(decision, line, probe) for probe in probes}
    except Undecided:
        return decision
    taken = [decision.branches[index] for index in sorted(indices)]
    taken = taken if len(taken) > 1 else [replace(taken[0], tests=())]
    if any(branch.has_local_constants for branch in taken) and not all(branch.remainders for branch in taken):
        return Decision(taken, None)  # with dependent functions, a proof has to hold on every branch
    proofs = ((branch, remainder) for branch in taken for remainder in branch.remainders)
    return Decision(taken, next(proofs, None))
