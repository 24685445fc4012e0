"""Terms in `sign` and `floor` that are constant between given points, and rise by given heights at them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from flint import fmpq_poly

from ...constants.exact_values import to_constant
from ...constants.simplify import simplify_algebraic
from ...errors import Undecided
from ...expr.binding import free, has_closed_form, substituted
from ...expr.calculus import as_exponentials
from ...expr.functions import COMPLETE_ELLIPTIC
from ...expr.layout import odd_function_call
from ...expr.tree import (
    HALF,
    Call,
    Expr,
    Number,
    add,
    as_number,
    as_product,
    call,
    calls_in,
    divide,
    multiply,
    negate,
    power,
    rewrite,
    rewrite_powers,
    subtract,
    terms_of,
)
from ...fields.linear import as_linear, expand_if_shorter, rational_ratio
from ...fields.transcendental.power_products import as_power
from ...fields.trigonometric.angles import exp_as_product, scale_argument, sine_or_cosine
from ...signs.region import Region
from .charts import Chart

PERIOD_INDEX = "<k>"  # the symbol k that counts the periods


class Step(NamedTuple):
    """A step that rises by `height` where the variable of a `chart` passes the value `root`, upwards.

    With a `sign_argument`, it rises wherever that expression turns positive, and falls wherever it turns negative.
    """

    chart: Chart
    root: Expr
    height: Expr
    sign_argument: Expr | None = None


def step_terms(steps: Collection[Step], region: Region, wants_means: bool) -> Expr:
    """Return a sum in `sign` and `floor` that makes these steps and is constant between them, or raise Undecided.

    At its own point a `sign` is the mean of its two sides, and a `floor` has the upper value. With `wants_means`, a
    `floor` gives the mean too at an angle that is not simple, where no Piecewise will give the value.
    """
    if not all(has_closed_form(step.height) for step in steps):
        raise Undecided("the height of a jump of the antiderivative has no closed form")
    periodic = [step for step in steps if step.chart.is_periodic]
    periodic.sort(key=lambda step: region.ball_at_sample(step.chart.coordinate_at(step.root)).real.mid())
    sign_terms = (_sign_term(step, region) for step in steps if not step.chart.is_periodic)
    return add(*sign_terms, _periodic_step_terms(periodic, region, wants_means) if periodic else 0)


def rise_after_point(step: Step, terms: Expr) -> Expr:
    """Return by how much the `terms` that make a step are higher just after its point than at the point itself."""
    return 0 if step.chart.is_periodic and calls_in(terms, "floor") else multiply(HALF, step.height)


def is_certainly_zero(constant: Expr, region: Region) -> bool:
    """Whether a constant is shown to be 0 throughout a region."""
    try:
        return region.is_zero(constant)
    except Undecided:
        return False


def _sign_term(step: Step, region: Region) -> Expr:
    """Return (height/2)·sign(u) for a step that does not recur, where u turns positive at the step.

    Without a `sign_argument`, a step at a root such as √a, which may not be real, gets a factor Heaviside(a).
    """
    chart, root, height, sign_argument = step
    if sign_argument is not None:
        return multiply(HALF, height, odd_function_call("sign", sign_argument))
    root, indicator = _real_root_and_indicator(root, region)
    if free(root):
        distance = subtract(chart.variable, root)
    else:
        distance = subtract(chart.coordinate, to_constant(chart.coordinate_at(root), region).grouped_expression())
    return multiply(HALF, height, indicator, odd_function_call("sign", distance))


def _periodic_step_terms(steps: list[Step], region: Region, wants_means: bool) -> Expr:
    """Return terms that make these steps, sorted by angle, in every period. Evenly spaced ones may share one term."""
    chart = steps[0].chart
    roots, indicators = zip(*(_real_root_and_indicator(step.root, region) for step in steps))
    angles = [to_constant(chart.coordinate_at(root), region).grouped_expression() for root in roots]
    heights = [multiply(step.height, indicator) for step, indicator in zip(steps, indicators)]
    spacing = multiply(Fraction(2, len(steps)), "pi")

    def are_equal(a: Expr, b: Expr) -> bool:
        """Whether two constants are shown to be equal."""
        return is_certainly_zero(to_constant(subtract(a, b), region).to_expression(), region)

    is_evenly_spaced = len(set(indicators)) == 1 and all(are_equal(add(a, spacing), b) for a, b in pairwise(angles))
    if is_evenly_spaced and all(are_equal(a, b) for a, b in pairwise(heights)):
        with suppress(Undecided):
            return _floor_staircase(chart, angles[0], heights[0], len(steps), region, wants_means)
    alternates = is_evenly_spaced and len(steps) % 2 == 0 and all(are_equal(negate(a), b) for a, b in pairwise(heights))
    if alternates and chart.x not in free(heights[0]):
        distance = scale_argument(subtract(chart.coordinate, angles[0]), len(steps) // 2)
        return multiply(HALF, heights[0], odd_function_call("sign", sine_or_cosine("sin", distance)))
    return add(*(_floor_staircase(chart, *step, 1, region, wants_means) for step in zip(angles, heights)))


def _real_root_and_indicator(root: Expr, region: Region) -> tuple[Expr, Expr]:
    """Return a root in a form that is real for all parameters, and a factor that is 0 where the root is not real."""
    if not has_closed_form(root):
        raise Undecided("a point at which the antiderivative jumps has no closed form")
    indicators: list[Expr] = []

    def real_power(base: Expr, exponent: Number) -> Expr:
        """Return a power; but take a root of |base| if the base may be negative, and record Heaviside(base)."""
        if type(exponent) is int or not free(base) or region.is_positive(base):
            return power(base, exponent)
        indicators.append(call("Heaviside", base))
        return power(call("Abs", base), exponent)

    return rewrite_powers(root, real_power), multiply(*dict.fromkeys(indicators))


def _floor_staircase(chart: Chart, angle: Expr, height: Expr, count: int, region: Region, wants_means: bool) -> Expr:
    """Return a function in `floor` that rises by `height` at `angle`, and at every 2π/`count` from there.

    If the height is constant, the function is 0 just after the angle 0. A height that depends on x is summed.
    """
    spacing = multiply(Fraction(2, count), "pi")
    steps_before = ceil(float(region.ball_at_sample(divide(angle, spacing)).real) - 1e-9)
    start = to_constant(subtract(angle, multiply(steps_before, spacing)), region).grouped_expression()
    floor = call("floor", add(*(divide(term, spacing) for term in terms_of(subtract(chart.coordinate, start)))))
    floors: list[Expr] = [floor]
    if wants_means and not to_constant(angle, region).is_polynomial():
        # −⌊−y⌋ − 1 differs from ⌊y⌋ only at an integer y, where it is the limit from below.
        floors.append(subtract(-1, call("floor", add(*map(negate, terms_of(*floor.arguments))))))
    if chart.x not in free(height):
        return multiply(height, divide(add(*floors), len(floors)))
    kth_height = substituted(height, {chart.x: chart.x_at_coordinate(add(start, multiply(PERIOD_INDEX, spacing)))})
    kth_height = rewrite(rewrite(kth_height, _extract_elliptic_periods), _without_hyperbolic_function)
    sums = simplify_algebraic(_indefinite_sum(kth_height, region), region)
    return divide(add(*(substituted(sums, {PERIOD_INDEX: k}) for k in floors)), len(floors))


def _extract_elliptic_periods(node: Expr) -> Expr:
    """Take multiples of kπ (k is PERIOD_INDEX) out of an elliptic amplitude: each π adds 2 complete integrals."""
    if not (isinstance(node, Call) and node.name in COMPLETE_ELLIPTIC and PERIOD_INDEX in free(node)):
        return node
    *characteristic, amplitude, m = node.arguments
    linear = as_linear(amplitude, PERIOD_INDEX)
    if not linear or type(turns := rational_ratio(linear.gradient, "pi")) is not int:
        return node
    complete = call(COMPLETE_ELLIPTIC[node.name], *characteristic, m)
    return add(call(node.name, *characteristic, linear.offset, m), multiply(2 * turns, PERIOD_INDEX, complete))


def _without_hyperbolic_function(node: Expr) -> Expr:
    """Write sinh or cosh of a function of the PERIOD_INDEX in exponentials. Any other node stays."""
    if not (isinstance(node, Call) and node.name in ("sinh", "cosh") and PERIOD_INDEX in free(node)):
        return node
    return as_exponentials(node.name, call("exp", *node.arguments), call("exp", negate(*node.arguments)))


def _indefinite_sum(term: Expr, region: Region) -> Expr:
    """Return S with S(k) − S(k − 1) = term, for a sum of polynomials times exponentials in k, the PERIOD_INDEX."""
    polynomials: dict[Expr, list[Expr]] = defaultdict(list)
    for coefficient, monomial in map(as_product, terms_of(to_constant(term, region).to_expression())):
        log_ratio: Expr = 0
        factors: list[Expr] = [coefficient]
        for base, k in monomial:
            raised = as_power(base) if PERIOD_INDEX in free(base) else None
            if raised and PERIOD_INDEX not in free(raised[0]) and (exponent := as_linear(raised[1], PERIOD_INDEX)):
                logarithm = 1 if raised[0] == "E" else call("log", raised[0])
                log_ratio = add(log_ratio, multiply(k, logarithm, exponent.gradient))
                factors.append(exp_as_product(multiply(k, logarithm, exponent.offset)))
            elif PERIOD_INDEX in free(base) and (base != PERIOD_INDEX or type(k) is not int or k < 0):
                raise Undecided("the antiderivative's jumps differ from one period to the next")
            else:
                factors.append(power(base, k))
        polynomials[expand_if_shorter(log_ratio)].append(multiply(*factors))
    sums = (
        add(*map(_sum_of_powers, terms)) if log_ratio == 0 else _geometric_sum(add(*terms), log_ratio, region)
        for log_ratio, terms in polynomials.items()
    )
    return add(*sums)


def _sum_of_powers(monomial: Expr) -> Expr:
    """Return the sum of c·jⁿ for j from 1 to k, given the monomial c·kⁿ, by Bernoulli's polynomial."""
    n = int(dict(as_product(monomial)[1]).get(PERIOD_INDEX, 0))
    bernoulli = fmpq_poly.bernoulli_poly(n + 1)(fmpq_poly([1, 1])) / (n + 1)
    powers = (multiply(as_number(c), power(PERIOD_INDEX, j)) for j, c in enumerate(bernoulli.coeffs()) if j)
    return multiply(divide(monomial, power(PERIOD_INDEX, n)), add(*powers))


def _geometric_sum(polynomial: Expr, log_ratio: Expr, region: Region) -> Expr:
    """Return q(k)·rᵏ whose backward difference is p(k)·rᵏ, for a polynomial p and r = exp(`log_ratio`).

    The polynomial q is r·Σ (−∇)ⁱp/(r − 1)ⁱ⁺¹.
    """
    ratio = exp_as_product(log_ratio)
    terms: list[Expr] = []
    while polynomial != 0:
        terms.append(multiply(polynomial, ratio, power(subtract(ratio, 1), -len(terms) - 1)))
        previous = substituted(polynomial, {PERIOD_INDEX: subtract(PERIOD_INDEX, 1)})
        polynomial = to_constant(subtract(previous, polynomial), region).to_expression()
    return multiply(add(*terms), call("exp", multiply(log_ratio, PERIOD_INDEX)))
