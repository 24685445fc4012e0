"""A definite integral: test convergence, find a closed form, and compare it with a certified quadrature."""

from __future__ import annotations

from dataclasses import replace

from ..forms.real.constants import ZERO
from ..forms.real.points import INFINITIES
from ..forms.real.region import Region
from ..forms.real.trees import free, is_printable
from ..integration.check import CheckFailed
from ..models.decision import decide
from ..models.problem import Problem, Unsettled
from ..results import Reason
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
    assumptions, given = Assumptions(problem), _interval(problem)
    problem = assumptions.problem
    interval = _interval(problem)
    result = DefiniteResult(Convergence.CONVERGENT, None, given, _symbols=problem.symbols)
    names = free(add(interval.integrand, interval.lower, interval.upper)) - {problem.variable, "oo"}
    try:
        for end in problem.limits or ():
            _require_real(end, Region(problem.positive))
        if singularity := next(interval.singularities(), None):
            singularity = singularity._replace(point=assumptions.restore(singularity.point))
            return replace(result, status=Convergence.DIVERGENT, reason=_divergence(singularity, problem))
        try:
            exact = _closed_form(problem, interval)
        except Unsettled:
            if names:
                raise
            return replace(result, _decimal=interval.decimal(DIGITS))
        numerical = interval.quadrature(CHECKED_DIGITS)
        found = next(ball for ball in Region().balls(exact) if ball.rad() <= 1e-20 * (1 + abs(numerical)))
    except Unsettled as cause:
        return replace(result, status=Convergence.UNDECIDED, reason=assumptions.reason(cause))
    if not found.overlaps(numerical):
        raise CheckFailed("the closed form differs from the quadrature; please report this integral")
    return replace(result, _exact=assumptions.restore(exact))


def unevaluated(problem: Problem, reason: Reason) -> DefiniteResult:
    return DefiniteResult(Convergence.UNDECIDED, reason, _interval(problem), _symbols=problem.symbols)


def _interval(problem: Problem) -> Interval:
    assert problem.limits
    lower, upper = (rebuild(end.tree) for end in problem.limits)
    return Interval(rebuild(problem.integrand.tree), problem.variable, lower, upper, problem.positive)


def _require_real(end: Source, region: Region) -> None:
    if end.tree not in INFINITIES:
        region.require_continuous(end.tree)
        found = region.ball(end.tree, 200)
        if not (found.is_finite() and found.imag.contains(0)):
            raise end.error("a limit has to be a real number, oo or -oo", end.tree)


def _closed_form(problem: Problem, interval: Interval) -> Expr:
    line = interval.line
    primitives = Primitives(decide(problem), line)
    total = sum((increase(formula, line, ends) for ends, formula in primitives.over(interval.stretches)), ZERO)
    if not is_printable(exact := (total * interval.orientation).shown()):
        raise Unsettled("the value needs a root that has no closed form")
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
    return Reason(kind, sentence, (("point", point), ("exponent", exponent)), problem.symbols)
