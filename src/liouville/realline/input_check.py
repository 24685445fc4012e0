"""The last check of a definite integral: compare its value with quadrature of the integrand and limits as read.

No transformation of the problem is shared with the routes that found the value. The check is evidence, not proof, and a
quadrature that does not settle says nothing against a value.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import prod
from random import Random

from flint import acb, arb

from ..cases.assumptions import Assumptions
from ..cases.splitting import Case
from ..expr.binding import free, substituted
from ..expr.tree import INFINITIES, Call, Expr, Product, Sum, children
from ..numeric.balls import ball, fraction, snapped
from ..numeric.compiled import Compiled
from ..numeric.points import Balls
from ..numeric.precision import precision
from ..numeric.quadrature.breakpoints import breakpoints
from ..numeric.quadrature.tanh_sinh import Estimate, estimate
from ..numeric.sample import sample_value
from ..parse.meaning.real_functions import has_steps
from ..parse.problem import Problem
from ..render.numerical_check import slipped
from ..signs.condition import Condition

Point = dict[str, Expr]  # exact values of the parameters

SIGNIFICANT = 8  # digits that have to agree, of the value and of each of its terms
AIM = 11  # digits that the quadrature aims at, where nothing cancels
DOUBLE_AIM = 7  # the same for a double integral
SETTLED = 1e-4  # the largest relative error of a quadrature that may refute a value
MAX_CANCELLED = 150  # digits; a term that is smaller than that beside the integrand is not checked
WORKING = 110  # digits of arithmetic, so that a node may be very near a singular end
MARGIN = 1000  # a value is refuted only by so many times the estimated error
MAX_EVALUATIONS = 4000
DRAWS = 60


def require_agreement(problem: Problem, value: Expr, points: Sequence[Point]) -> None:
    """Raise `slipped` if quadrature of a single or double integral contradicts its value at one of the points."""
    # An outer range has no breakpoints, so its nodes could miss a small piece. Each step is still checked on its own.
    if problem.outer and (problem.outer[1:] or any(has_steps(source.tree) for source in problem.sources)):
        return
    if any(agrees(problem, value, point) is False for point in points):
        raise slipped(problem, "the value differs from quadrature of the integrand")


def points_in(cases: Sequence[Case], assumptions: Assumptions) -> list[Point]:
    """Return allowed values of the caller's parameters: in each case, or else anywhere if none is found in it."""
    points: list[Point] = []
    for case in cases:
        allowed = []
        for point in _candidates(case, assumptions):
            if _meets(assumptions.region.conditions, point, assumptions):
                if _meets((*case.region.conditions, *case.path), point, assumptions):
                    allowed = [point]
                    break
                allowed.append(point)
        points += [point for point in allowed[:1] if point not in points]
    return points


def _candidates(case: Case, assumptions: Assumptions) -> Iterator[Point]:
    """Yield the case's sample, and then random points, since that takes n for any real and cos t for unrelated to t."""
    problem, chance = assumptions.given, Random(0)
    integers = dict(problem.integers)
    names = sorted({*problem.arguments}.union(*(free(source.tree) for source in problem.assumptions)))
    drawn = {name: fraction(case.region.point.get(name, sample_value(name)).real.mid()) for name in names}
    for _ in range(DRAWS):
        point: Point = {name: round(value) if name in integers else value for name, value in drawn.items()}
        try:
            for name, formula in reversed(case.values):
                if name in point:
                    point[name] = substituted(assumptions.stand_ins.meant(formula), point)
        except ZeroDivisionError:
            pass
        else:
            if all(type(point[name]) is int for name in integers.keys() & point.keys()):
                yield point
        drawn = {name: Fraction(problem.draw(name, chance)) for name in names}


def _meets(conditions: Sequence[Condition], point: Point, assumptions: Assumptions) -> bool:
    constants = _constants(point)
    for expression, signs in conditions:
        meaning = assumptions.stand_ins.meant(expression)
        if free(meaning) <= point.keys():
            u = snapped(constants.evaluate(meaning))
            if not (u.is_finite() and u.imag.is_zero() and (u.real > 0) - (u.real < 0) in signs):
                return False
    return True


def _constants(point: Point) -> Balls:
    return Balls({name: ball(value, {}) for name, value in point.items()}, is_final=True)


def agrees(problem: Problem, value: Expr, point: Point) -> bool | None:
    """Return whether the value is the integral at a point, or None if quadrature does not tell or there is no value."""
    with precision(WORKING + 2 * MAX_CANCELLED):
        constants = _constants(point)
        claimed = constants.evaluate(value)
        scales = _term_sizes(value, constants)
    if not claimed.is_finite():
        return None
    if problem.outer:
        with precision(WORKING):
            return _verdict(claimed, _double(problem, _constants(point)), abs(claimed) * SETTLED)
    return _agrees_single(problem, point, claimed, [*scales, abs(claimed)])


def _agrees_single(problem: Problem, point: Point, claimed: acb, scales: list[arb]) -> bool | None:
    """Compare to the digits of the smallest scale: in one panel, which confirms most values, and then adaptively."""
    integrand = problem.integrand.tree
    with precision(WORKING):
        constants = _constants(point)
        quadrature = _single(problem, constants, integrand, AIM)
        if isinstance(integrand, Sum):
            scales = scales + [_single(problem, constants, term, 0).size for term in integrand.terms]
        scales = [scale.mid() for scale in scales if scale > quadrature.size * arb(10) ** -MAX_CANCELLED]
        smallest = min(scales, default=quadrature.size)
        tolerance = smallest * arb(10) ** -SIGNIFICANT
        if not has_steps(integrand) and _verdict(claimed, quadrature, tolerance):
            return True
        cancelled = int(float((quadrature.size / smallest).log_base(10))) if quadrature.size > smallest else 0
    with precision(WORKING + 2 * cancelled):
        quadrature = _single(problem, _constants(point), integrand, AIM + cancelled, is_adaptive=True)
        return _verdict(claimed, quadrature, tolerance)


def _verdict(claimed: acb, quadrature: Estimate, tolerance: arb) -> bool | None:
    difference, error = abs(claimed.mid() - quadrature.value.mid()), quadrature.value.rad() + claimed.rad()
    if difference + error <= tolerance:
        return True
    is_settled = error <= quadrature.size * SETTLED
    return False if is_settled and difference > MARGIN * error + tolerance else None


def _term_sizes(value: Expr, constants: Balls) -> list[arb]:
    """Return the sizes of a value's terms. Of a product with sums in it, that is the smallest once multiplied out."""
    if isinstance(value, Sum):
        return [size for term in value.terms for size in _term_sizes(term, constants)]
    if isinstance(value, Call) and value.name == "Piecewise":
        pieces = map(children, value.arguments)
        taken = (formula for formula, condition in pieces if not constants.evaluate(condition).is_zero())
        return _term_sizes(next(taken, 0), constants)
    size = abs(constants.evaluate(value))
    if isinstance(value, Product) and size > 0:
        sums = [base for base, k in value.factors if k == 1 and isinstance(base, Sum)]
        shares = (min(_term_sizes(u, constants), key=arb.mid) / abs(constants.evaluate(u)) for u in sums)
        size = prod(shares, start=size)
    return [size] if size > 0 else []


def _limit(end: Expr, variables: Sequence[str], constants: Balls) -> Callable[..., arb]:
    """Return a limit as a function of the outer variables. It is nan where it is not real."""
    if end in INFINITIES:
        return lambda *_: INFINITIES[end] * arb.pos_inf()
    compiled = Compiled(end, variables, constants)
    return lambda *point: value.real if (value := compiled(*point)).imag.contains(0) else arb.nan()


def _single(problem: Problem, constants: Balls, integrand: Expr, digits: int, is_adaptive: bool = False) -> Estimate:
    """Integrate over the problem's range: in one panel, or adaptively between the integrand's breakpoints."""
    x, *ends = problem.ranges[0]
    lower, upper = (_limit(end.tidy(), [], constants)() for end in ends)
    f = Compiled(integrand, [x], constants)
    if not is_adaptive or lower.is_nan() or upper.is_nan():
        return estimate(f, [lower, upper], digits)
    if points := breakpoints(integrand, x, constants, lower, upper):
        return estimate(f, points, digits, MAX_EVALUATIONS)
    return Estimate(acb("nan"), arb(0))


def _double(problem: Problem, constants: Balls) -> Estimate:
    (y, *inner_ends), (x, *outer_ends) = problem.ranges
    f = Compiled(problem.integrand.tree, [y, x], constants)
    limits = [_limit(end.tidy(), [x], constants) for end in inner_ends]

    def inner(outer: arb) -> acb:
        return estimate(lambda t: f(t, outer), [limit(outer) for limit in limits], DOUBLE_AIM).value

    return estimate(inner, [_limit(end.tidy(), [], constants)() for end in outer_ends], DOUBLE_AIM)
