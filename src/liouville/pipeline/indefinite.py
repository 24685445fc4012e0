"""From a problem to its result: decide it exactly, write the answer, and check what is written.

Nothing here knows of the caller's symbols or time limit, so it may run in a child process.
"""

from __future__ import annotations

from functools import partial

from .. import cases, fields, pipeline, realline, special
from ..errors import NotAccepted, Unsettled
from ..expr.functions import STEPS
from ..expr.tree import calls_in, symbols
from ..fields.transcendental.substitution import functions_of
from ..parse.arguments import algebraic
from ..parse.meaning.real_functions import has_steps
from ..parse.problem import FACTS, Problem
from ..render.conditions import conditions
from ..render.reasons import Explanation, unsettled, verdict
from ..results.integrals import Result, Status
from ..results.reason import Reason
from ..steps.working import indefinite_working, piecewise_working
from .algebraic import shortest_answer
from .jumps import with_jumps_closed


def indefinite_integral(problem: Problem, continuous: bool | None = False) -> Result:
    """Whatever the status, the answer's derivative is the integrand. Raises Slip if a short form fails its check."""
    given = problem
    try:
        if problem.assumptions or any(fact in FACTS for _, fact in problem.facts):
            problem = cases.assumptions.assumed(problem)
        return in_parts(problem, continuous) if functions_of(problem) else in_one_model(problem, continuous)
    except Unsettled as cause:
        return unevaluated(given, unsettled(cause))


def in_parts(problem: Problem, continuous: bool | None) -> Result:
    """For an integrand with functions of the variable. A part that is not settled stays under an integral sign."""
    try:
        parts = fields.transcendental.terms.parts_of(problem)
    except NotAccepted:
        if not is_stepped(problem):
            raise
        smooth = pipeline.continuous.on_the_line.without_jumps(
            problem, only_real=bool(continuous)
        )  # its pieces may be accepted
        return unevaluated(problem, smooth) if isinstance(smooth, Explanation) else in_pieces(smooth)
    return pipeline.sums.summed(problem, parts, [in_one_model(part.problem, continuous) for part in parts], continuous)


def in_pieces(smooth: realline.outcomes.Continuous) -> Result:
    """For an integrand with steps. A piece that is not elementary may be so together with another part."""
    if not smooth.is_elementary:
        why = Reason("parts", "Not every part of every piece of the integrand is elementary.")
        whole = smooth.assumptions.given.tidy
        return Result(Status.UNDECIDED, why, smooth.antiderivative, whole, _conditions=smooth.nonzero)
    return Result(
        Status.ELEMENTARY,
        None,
        smooth.antiderivative,
        0,
        _conditions=smooth.nonzero,
        _working=piecewise_working(smooth),
    )


def in_one_model(problem: Problem, continuous: bool | None) -> Result:
    """For an integrand that is algebraic after one substitution, but for its steps and its free powers."""
    smooth, closes = None, continuous is None
    try:
        has_powers = bool(
            functions_of(problem) and fields.transcendental.classification.powers_of(problem.tidy, problem.variable)
        )
        if is_stepped(problem) and not (has_powers and pipeline.symbolic_powers.indefinite.is_smooth(problem)):
            smooth = pipeline.continuous.on_the_line.without_jumps(problem, only_real=bool(continuous))
            if not isinstance(smooth, Explanation) and smooth.is_elementary:
                return in_pieces(smooth)
        if has_powers:
            result = pipeline.symbolic_powers.indefinite.with_free_powers(problem, bool(continuous), in_one_model)
            return with_jumps_closed(problem, result) if closes else result
        decision, found = shortest_answer(algebraic(problem))
        antiderivative = found.antiderivative
        if not decision.is_elementary:
            antiderivative = special.real_forms.with_special_functions(decision, found)
    except Unsettled as cause:
        return unevaluated(problem, unsettled(cause))
    (status, why), nonzero = verdict(decision), conditions(decision, antiderivative)
    if continuous and not smooth:
        smooth = pipeline.continuous.on_the_line.without_jumps(problem, decision)
    if isinstance(smooth, Explanation) and continuous:
        status, why = Status.UNDECIDED, smooth
    elif smooth and not isinstance(smooth, Explanation) and (smooth.cases or continuous):
        antiderivative, nonzero, closes = smooth.antiderivative, smooth.nonzero if smooth.cases else nonzero, False
    working = partial(indefinite_working, decision, found.written, why and why.sentence, antiderivative)
    reason = why and Reason(*why)
    result = Result(Status(status), reason, antiderivative, found.remainder, _conditions=nonzero, _working=working)
    return with_jumps_closed(problem, result) if closes else result


def is_stepped(problem: Problem) -> bool:
    """Whether the integrand has a step function, other than the Abs or sign of a constant."""
    steps = calls_in(tree, *STEPS) if has_steps(tree := problem.integrand.tree) else ()
    return any(node.name not in ("Abs", "sign") or problem.variable in symbols(node) for node in steps)


def unevaluated(problem: Problem, why: Explanation) -> Result:
    """An indefinite integral as it stands."""
    whole = problem.unevaluated()
    return Result(Status.UNDECIDED, Reason(*why), whole, whole.arguments[0])
