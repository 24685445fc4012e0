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
from ..numeric.balls import ball, dyadic_to_fraction, snap_to_axis
from ..numeric.compiled import CompiledExpression
from ..numeric.points import SnappedBalls
from ..numeric.precision import precision
from ..numeric.quadrature.breakpoints import breakpoints
from ..numeric.quadrature.tanh_sinh import IntegralEstimate, estimate_integral
from ..numeric.sample import default_sample_value
from ..parse.meaning.real_functions import has_step_functions
from ..parse.problem import Problem
from ..render.numerical_check import failed_check_error
from ..signs.condition import Condition

ParameterValues = dict[str, Expr]  # exact values of the parameters

SIGNIFICANT_DIGITS = 8  # digits that have to agree, of the value and of each of its terms
TARGET_DIGITS = 11  # digits that the quadrature aims at, where nothing cancels
DOUBLE_TARGET_DIGITS = 7  # the same for a double integral
MAX_RELATIVE_ERROR = 1e-4  # the largest relative error of a quadrature that may refute a value
MAX_CANCELLED_DIGITS = 150  # digits; a term that is smaller than that beside the integrand is not checked
WORKING_DIGITS = 110  # digits of arithmetic, so that a node may be very near a singular end
ERROR_MARGIN = 1000  # a value is refuted only by so many times the estimated error
MAX_EVALUATIONS = 4000
MAX_DRAWS = 60


def check_against_quadrature(problem: Problem, value: Expr, points: Sequence[ParameterValues]) -> None:
    """Raise `slipped` if quadrature of a single or double integral contradicts its value at one of the points."""
    # An outer range has no breakpoints, so its nodes could miss a small piece. Each step is still checked on its own.
    if problem.outer and (problem.outer[1:] or any(has_step_functions(source.tree) for source in problem.sources)):
        return
    if any(agrees_with_quadrature(problem, value, point) is False for point in points):
        raise failed_check_error(problem, "the value differs from quadrature of the integrand")


def points_in_cases(cases: Sequence[Case], assumptions: Assumptions) -> list[ParameterValues]:
    """Return allowed values of the caller's parameters: in each case, or else anywhere if none is found in it."""
    points: list[ParameterValues] = []
    for case in cases:
        allowed = []
        for point in _candidate_points(case, assumptions):
            if _conditions_hold(assumptions.region.conditions, point, assumptions):
                if _conditions_hold((*case.region.conditions, *case.path), point, assumptions):
                    allowed = [point]
                    break
                allowed.append(point)
        points += [point for point in allowed[:1] if point not in points]
    return points


def _candidate_points(case: Case, assumptions: Assumptions) -> Iterator[ParameterValues]:
    """Yield the case's sample, and then random points, since that takes n for any real and cos t for unrelated to t."""
    problem, chance = assumptions.original, Random(0)
    integers = dict(problem.integers)
    names = sorted({*problem.answer_arguments}.union(*(free(source.tree) for source in problem.assumptions)))
    drawn = {
        name: dyadic_to_fraction(case.region.point.get(name, default_sample_value(name)).real.mid()) for name in names
    }
    for _ in range(MAX_DRAWS):
        point: ParameterValues = {name: round(value) if name in integers else value for name, value in drawn.items()}
        try:
            for name, formula in reversed(case.values):
                if name in point:
                    point[name] = substituted(assumptions.named_constants.expand_names(formula), point)
        except ZeroDivisionError:
            pass
        else:
            if all(type(point[name]) is int for name in integers.keys() & point.keys()):
                yield point
        drawn = {name: Fraction(problem.random_value(name, chance)) for name in names}


def _conditions_hold(conditions: Sequence[Condition], point: ParameterValues, assumptions: Assumptions) -> bool:
    constants = _evaluator_at(point)
    for expression, signs in conditions:
        meaning = assumptions.named_constants.expand_names(expression)
        if free(meaning) <= point.keys():
            u = snap_to_axis(constants.evaluate(meaning))
            if not (u.is_finite() and u.imag.is_zero() and (u.real > 0) - (u.real < 0) in signs):
                return False
    return True


def _evaluator_at(point: ParameterValues) -> SnappedBalls:
    return SnappedBalls({name: ball(value, {}) for name, value in point.items()}, is_last_precision=True)


def agrees_with_quadrature(problem: Problem, value: Expr, point: ParameterValues) -> bool | None:
    """Return whether the value is the integral at a point, or None if quadrature does not tell or there is no value."""
    with precision(WORKING_DIGITS + 2 * MAX_CANCELLED_DIGITS):
        constants = _evaluator_at(point)
        claimed = constants.evaluate(value)
        scales = _term_sizes(value, constants)
    if not claimed.is_finite():
        return None
    if problem.outer:
        with precision(WORKING_DIGITS):
            return _agrees_with_estimate(
                claimed, _estimate_double_integral(problem, _evaluator_at(point)), abs(claimed) * MAX_RELATIVE_ERROR
            )
    return _single_integral_agrees(problem, point, claimed, [*scales, abs(claimed)])


def _single_integral_agrees(problem: Problem, point: ParameterValues, claimed: acb, scales: list[arb]) -> bool | None:
    """Compare to the digits of the smallest scale: in one panel, which confirms most values, and then adaptively."""
    integrand = problem.integrand.tree
    with precision(WORKING_DIGITS):
        constants = _evaluator_at(point)
        quadrature = _estimate_single_integral(problem, constants, integrand, TARGET_DIGITS)
        if isinstance(integrand, Sum):
            scales = scales + [
                _estimate_single_integral(problem, constants, term, 0).absolute_integral for term in integrand.terms
            ]
        scales = [
            scale.mid() for scale in scales if scale > quadrature.absolute_integral * arb(10) ** -MAX_CANCELLED_DIGITS
        ]
        smallest = min(scales, default=quadrature.absolute_integral)
        tolerance = smallest * arb(10) ** -SIGNIFICANT_DIGITS
        if not has_step_functions(integrand) and _agrees_with_estimate(claimed, quadrature, tolerance):
            return True
        cancelled = (
            int(float((quadrature.absolute_integral / smallest).log_base(10)))
            if quadrature.absolute_integral > smallest
            else 0
        )
    with precision(WORKING_DIGITS + 2 * cancelled):
        quadrature = _estimate_single_integral(
            problem, _evaluator_at(point), integrand, TARGET_DIGITS + cancelled, is_adaptive=True
        )
        return _agrees_with_estimate(claimed, quadrature, tolerance)


def _agrees_with_estimate(claimed: acb, quadrature: IntegralEstimate, tolerance: arb) -> bool | None:
    difference, error = abs(claimed.mid() - quadrature.value.mid()), quadrature.value.rad() + claimed.rad()
    if difference + error <= tolerance:
        return True
    is_settled = error <= quadrature.absolute_integral * MAX_RELATIVE_ERROR
    return False if is_settled and difference > ERROR_MARGIN * error + tolerance else None


def _term_sizes(value: Expr, constants: SnappedBalls) -> list[arb]:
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


def _compile_limit(end: Expr, variables: Sequence[str], constants: SnappedBalls) -> Callable[..., arb]:
    """Return a limit as a function of the outer variables. It is nan where it is not real."""
    if end in INFINITIES:
        return lambda *_: INFINITIES[end] * arb.pos_inf()
    compiled = CompiledExpression(end, variables, constants)
    return lambda *point: value.real if (value := compiled(*point)).imag.contains(0) else arb.nan()


def _estimate_single_integral(
    problem: Problem, constants: SnappedBalls, integrand: Expr, digits: int, is_adaptive: bool = False
) -> IntegralEstimate:
    """Integrate over the problem's range: in one panel, or adaptively between the integrand's breakpoints."""
    x, *ends = problem.ranges[0]
    lower, upper = (_compile_limit(end.normalised(), [], constants)() for end in ends)
    f = CompiledExpression(integrand, [x], constants)
    if not is_adaptive or lower.is_nan() or upper.is_nan():
        return estimate_integral(f, [lower, upper], digits)
    if points := breakpoints(integrand, x, constants, lower, upper):
        return estimate_integral(f, points, digits, MAX_EVALUATIONS)
    return IntegralEstimate(acb("nan"), arb(0))


def _estimate_double_integral(problem: Problem, constants: SnappedBalls) -> IntegralEstimate:
    (y, *inner_ends), (x, *outer_ends) = problem.ranges
    f = CompiledExpression(problem.integrand.tree, [y, x], constants)
    limits = [_compile_limit(end.normalised(), [x], constants) for end in inner_ends]

    def inner_integral(outer: arb) -> acb:
        return estimate_integral(lambda t: f(t, outer), [limit(outer) for limit in limits], DOUBLE_TARGET_DIGITS).value

    return estimate_integral(
        inner_integral, [_compile_limit(end.normalised(), [], constants)() for end in outer_ends], DOUBLE_TARGET_DIGITS
    )
