"""Terms in `sign` and `floor` that are constant between given points, and rise by given heights at them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from flint import arb, fmpq_poly

from ...constants.exact_values import value
from ...constants.simplify import simplified
from ...errors import Unsettled
from ...expr.binding import free, is_printable, substituted
from ...expr.functions import COMPLETE
from ...expr.layout import odd
from ...expr.tree import (
    HALF,
    Call,
    Expr,
    Number,
    add,
    call,
    children,
    divide,
    multiply,
    negate,
    number,
    parts,
    power,
    rewrite,
    rewrite_powers,
    subtract,
    terms_of,
)
from ...fields.linear import expanded, linear, ratio
from ...fields.transcendental.power_products import as_power
from ...fields.trigonometric.angles import exponential, scaled, wave
from ...signs.region import Region
from .heights import Jump

K = "<k>"  # counts the periods


class Step(NamedTuple):
    """A function has to rise by `height` at a `jump`, as the chart's variable increases.

    If there is a `switch`, the function has to do so wherever that turns positive, and to fall where it turns negative.
    """

    jump: Jump
    height: Expr
    switch: Expr | None = None


def stairs(steps: Collection[Step], region: Region) -> Expr:
    """Return terms that make some steps, and are constant between them. Raises Unsettled."""
    recurring = sorted((step for step in steps if step.jump.chart.is_periodic), key=lambda step: _place(step, region))
    single = (_single_step(step, region) for step in steps if not step.jump.chart.is_periodic)
    return add(*single, _periodic_steps(recurring, region) if recurring else 0)


def _place(step: Step, region: Region) -> arb:
    return region.at(step.jump.chart.coordinate_at(step.jump.root)).real.mid()


def _single_step(step: Step, region: Region) -> Expr:
    if step.switch is not None:
        return multiply(HALF, step.height, odd("sign", step.switch))
    chart, (root, gate) = step.jump.chart, _real_root(step.jump.root, region)
    if free(root):
        distance = subtract(chart.variable, root)
    else:
        distance = subtract(chart.coordinate, value(chart.coordinate_at(root), region).shown())
    return multiply(HALF, step.height, gate, odd("sign", distance))


def _periodic_steps(steps: list[Step], region: Region) -> Expr:
    """Return terms that make some steps in every period. Those that are evenly spaced share one term if they can."""
    chart, (roots, gates) = steps[0].jump.chart, zip(*(_real_root(step.jump.root, region) for step in steps))
    angles = [value(chart.coordinate_at(root), region).shown() for root in roots]
    heights = [multiply(step.height, gate) for step, gate in zip(steps, gates)]
    spacing = multiply(Fraction(2, len(steps)), "pi")

    def is_zero(expression: Expr) -> bool:
        return bool(region.at(expression).contains(0))

    is_even = len(set(gates)) == 1 and all(is_zero(subtract(b, add(a, spacing))) for a, b in pairwise(angles))
    if is_even and all(is_zero(subtract(a, b)) for a, b in pairwise(heights)):
        with suppress(Unsettled):
            return _staircase(angles[0], heights[0], len(steps), steps[0].jump, region)
    alternates = len(steps) % 2 == 0 and all(is_zero(add(a, b)) for a, b in pairwise(heights))
    if is_even and alternates and chart.x not in free(heights[0]):
        distance = scaled(subtract(chart.coordinate, angles[0]), len(steps) // 2)
        return multiply(HALF, heights[0], odd("sign", wave("sin", distance)))
    return add(*(_staircase(angle, height, 1, steps[0].jump, region) for angle, height in zip(angles, heights)))


def _real_root(root: Expr, region: Region) -> tuple[Expr, Expr]:
    """Return a root in a form that is real for all parameters, and a factor that is 0 where the root is not real."""
    if not is_printable(root):
        raise Unsettled("a point at which the antiderivative jumps has no closed form")
    gates: list[Expr] = []

    def real_power(base: Expr, exponent: Number) -> Expr:
        if type(exponent) is int or not free(base) or region.is_positive(base):
            return power(base, exponent)
        gates.append(call("Heaviside", base))
        return power(call("Abs", base), exponent)

    return rewrite_powers(root, real_power), multiply(*dict.fromkeys(gates))


def _staircase(angle: Expr, height: Expr, count: int, jump: Jump, region: Region) -> Expr:
    """Return a function that rises at an angle, and so many times in each period. It is 0 just after the angle 0."""
    chart, spacing = jump.chart, multiply(Fraction(2, count), "pi")
    stairs_before = ceil(float(region.at(divide(angle, spacing)).real) - 1e-9)
    start = value(subtract(angle, multiply(stairs_before, spacing)), region).shown()
    stair = call("floor", add(*(divide(term, spacing) for term in terms_of(subtract(chart.coordinate, start)))))
    # At a simple angle, a Piecewise will give the value.
    needs_mean = jump.survey.is_stepped and not value(angle, region).is_polynomial()
    counts: list[Expr] = both_sides(stair) if needs_mean else [stair]
    if chart.x not in free(height):
        return multiply(height, mean(counts))
    heights = substituted(height, {chart.x: chart.place(add(start, multiply(K, spacing)))})
    sums = simplified(_partial_sums(rewrite(heights, _without_periods), region), region)
    return mean([substituted(sums, {K: side}) for side in counts])


def both_sides(floor: Expr) -> list[Expr]:
    """Return ⌊y⌋ and −⌊−y⌋ − 1, which differ only at an integer y. There they are the limits from its two sides.

    A `sign` is the mean of its two sides at its step. The term that cancels its jump has to be so too.
    """
    (y,) = children(floor)
    return [floor, subtract(-1, call("floor", add(*map(negate, terms_of(y)))))]


def mean(terms: list[Expr]) -> Expr:
    """Return the arithmetic mean."""
    return divide(add(*terms), len(terms))


def _without_periods(node: Expr) -> Expr:
    """Take a multiple of kπ out of the amplitude of an elliptic integral, which gains 2 complete ones for each π."""
    if not (isinstance(node, Call) and node.name in COMPLETE and K in free(node)):
        return node
    *characteristic, amplitude, m = node.arguments
    line = linear(amplitude, K)
    if not line or type(turns := ratio(line.slope, "pi")) is not int:
        return node
    complete = call(COMPLETE[node.name], *characteristic, m)
    return add(call(node.name, *characteristic, line.offset, m), multiply(2 * turns, K, complete))


def _partial_sums(term: Expr, region: Region) -> Expr:
    """Return S with S(k) − S(k − 1) = term, for a sum of polynomials in k times exponentials of k."""
    polynomials: dict[Expr, list[Expr]] = defaultdict(list)
    for coefficient, monomial in map(parts, terms_of(value(term, region).tree())):
        rate: Expr = 0
        factors: list[Expr] = [coefficient]
        for base, k in monomial:
            raised = as_power(base) if K in free(base) else None
            if raised and K not in free(raised[0]) and (exponent := linear(raised[1], K)):
                logarithm = 1 if raised[0] == "E" else call("log", raised[0])
                rate = add(rate, multiply(k, logarithm, exponent.slope))
                factors.append(exponential(multiply(k, logarithm, exponent.offset)))
            elif K in free(base) and (base != K or type(k) is not int or k < 0):
                raise Unsettled("the antiderivative's jumps differ from one period to the next")
            else:
                factors.append(power(base, k))
        polynomials[expanded(rate)].append(multiply(*factors))
    return add(
        *(
            add(*map(_sum_of_powers, terms)) if rate == 0 else _geometric_sum(add(*terms), rate, region)
            for rate, terms in polynomials.items()
        )
    )


def _sum_of_powers(monomial: Expr) -> Expr:
    """Return the sum of c·jⁿ for j from 1 to k, by Bernoulli's polynomial."""
    n = int(dict(parts(monomial)[1]).get(K, 0))
    bernoulli = fmpq_poly.bernoulli_poly(n + 1)(fmpq_poly([1, 1])) / (n + 1)
    powers = (multiply(number(c), power(K, j)) for j, c in enumerate(bernoulli.coeffs()) if j)
    return multiply(divide(monomial, power(K, n)), add(*powers))


def _geometric_sum(polynomial: Expr, rate: Expr, region: Region) -> Expr:
    """Return q(k)·rᵏ with the backward difference p(k)·rᵏ, where r is exp(rate): q is r·Σ (−∇)ⁱp/(r − 1)ⁱ⁺¹."""
    ratio, terms = exponential(rate), list[Expr]()
    while polynomial != 0:
        terms.append(multiply(polynomial, ratio, power(subtract(ratio, 1), -len(terms) - 1)))
        polynomial = value(subtract(substituted(polynomial, {K: subtract(K, 1)}), polynomial), region).tree()
    return multiply(add(*terms), call("exp", multiply(rate, K)))
