"""A definite integral: test convergence, find a closed form, and compare it with a certified quadrature."""

from __future__ import annotations

from dataclasses import replace

from ..forms.net import slipped
from ..forms.real.constants import ZERO
from ..forms.real.points import INFINITIES
from ..forms.real.region import Region
from ..forms.real.trees import free, is_printable
from ..models.decision import Decision, decide
from ..models.problem import Problem, Unsettled
from ..results import Reason
from ..syntax.precision import precision
from ..syntax.printer import text
from ..syntax.source import Source
from ..syntax.tree import Expr, add, multiply, rebuild
from .assumptions import Assumptions
from .interval import Interval, Singularity
from .primitive import Primitives, increase
from .result import Convergence, DefiniteResult

DIGITS = 20  # of a value without a closed form
CHECKED_DIGITS = 12


def definite(problem: Problem) -> DefiniteResult:
    """The integral between the problem's limits."""
    assumptions, result = Assumptions(problem), DefiniteResult(Convergence.CONVERGENT, None, _interval(problem))
    problem = assumptions.problem
    interval = _interval(problem)
    names = free(add(interval.integrand, interval.lower, interval.upper)) - {problem.variable, "oo"}
    try:
        assumptions.require_polynomial()
        for end in problem.limits or ():
            _require_real(end, Region(problem.positive))
        if singularity := interval.singularity():
            assumptions.require_real(interval.integrand)
            singularity = singularity._replace(point=assumptions.restore(singularity.point))
            return replace(result, status=Convergence.DIVERGENT, reason=_divergence(singularity, problem))
        try:
            exact = _closed_form(decide(problem), interval)
        except Unsettled:
            if interval.is_odd():
                return replace(result, _exact=0)
            if names:
                raise
            return replace(result, _decimal=interval.decimal(DIGITS))
    except Unsettled as cause:
        return replace(result, status=Convergence.UNDECIDED, reason=assumptions.reason(cause))
    return replace(result, _exact=assumptions.restore(exact))


def unevaluated(problem: Problem, reason: Reason) -> DefiniteResult:
    return DefiniteResult(Convergence.UNDECIDED, reason, _interval(problem))


def _interval(problem: Problem) -> Interval:
    assert problem.limits
    lower, upper = (rebuild(end.tree) for end in problem.limits)
    return Interval(rebuild(problem.integrand.tree), problem.variable, lower, upper, problem.positive)


@precision()
def _require_real(end: Source, region: Region) -> None:
    if end.tree not in INFINITIES:
        region.require_continuous(end.tree)
        found = region.ball(end.tree, 200)
        if not (found.is_finite() and found.imag.contains(0)):
            raise end.error("a limit has to be a real number, oo or -oo", end.tree)


@precision()
def _closed_form(decision: Decision, interval: Interval) -> Expr:
    line = interval.line
    primitives = Primitives(decision, line)
    total = sum((increase(formula, line, ends) for ends, formula in primitives.over(interval.stretches)), ZERO)
    if not is_printable(exact := (total * interval.orientation).shown()):
        raise Unsettled("the value needs a root that has no closed form")
    if not interval.confirms(exact, CHECKED_DIGITS):
        raise slipped(decision.branches[0].model.problem, "the closed form differs from the quadrature")
    return exact


def _divergence(singularity: Singularity, problem: Problem) -> Reason:
    point, direction, exponent = singularity
    x, shown = problem.variable, text(point)
    if point in INFINITIES:
        exponent, where, base = -exponent, f"As {x} tends to {shown}", f"|{x}|"
    else:
        where = f"Just to the {'right' if direction > 0 else 'left'} of {x} = {shown}"
        base = f"|{text(add(x, multiply(-1, point)) if point else x)}|"
    sentence = f"{where} the integrand behaves like {base}**({exponent}), which is not integrable."
    kind = "infinity" if point in INFINITIES else "pole"
    return Reason(kind, sentence, (("point", point), ("exponent", exponent)))
