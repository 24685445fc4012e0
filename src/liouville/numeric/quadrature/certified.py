"""Certified quadrature of algebraic functions and their logarithms, up to singular points, with Arb (Johansson 2018).

Near such a point, h times the function is a Puiseux series Σ cₖ·h^(e + k/N) in the distance h, with e > 0. The
integral from 0 to r is therefore Σ cₖ·r^(e + k/N)/(e + k/N). A discrete Fourier transform of values on the circle
|h| = r gives the first terms, and a bound on a wider circle gives Cauchy's estimate for the rest. So nothing is
evaluated near the singularity. A factor that is a power with any real exponent only changes e.

A logarithm is a multiple of log h plus such a series. So with logarithms, each cₖ is a polynomial in log h.

Each radicand and denominator is divided by its leading term first. If the quotient has a positive real part on the
circle, it has no zero inside, so the series converges there.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import zip_longest
from math import ceil, lcm, log2, prod
from typing import Any, NamedTuple

from flint import acb, acb_poly, arb, ctx

from ...errors import Undecided
from ...expr.binding import free
from ...expr.calculus import as_logarithms
from ...expr.functions import LOGARITHMIC
from ...expr.tree import (
    INFINITY,
    MINUS_INFINITY,
    NUMBER_TYPES,
    POWER,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    as_flint,
    calls_in,
    negate,
    power,
    powers_in,
    rebuild,
    rewrite,
)
from ..balls import UNKNOWN_BALL, ball, ball_evaluator, ball_polynomial
from ..evaluator import Evaluator
from ..precision import precision
from ..sample import Sample

# Functions of x and of log h. Near a singular point, a value with a logarithm is a polynomial in another copy of log h.
FunctionOfXAndLog = Callable[[acb, acb], Any]
PowerRule = Callable[
    [Expr, "Expr | None", FunctionOfXAndLog], FunctionOfXAndLog
]  # a power of a base, or without an exponent its logarithm

LeadingTermOf = Callable[[Expr], "tuple[Expr, Expr] | None"]

MAX_LIMIT_RATIO = 10**8  # past this ratio of the limits, the logarithm of the variable is taken
MAX_HALVINGS = 400
MAX_RAMIFICATION = 200
MAX_ARCS = 4000  # for each turn round a circle
RADIUS_RATIO = 4  # from the circle with the bound to that with the values


class Tolerance(NamedTuple):
    """Arb aims at the larger of the two errors."""

    relative: arb
    absolute: arb


class Endpoint(NamedTuple):
    """An end of a stretch. Inside, the variable is point + direction·h, or −direction/h at infinity, for small h > 0.

    At a singular end, `leading` gives the exponent and the coefficient of an expression's first term in h, or None if
    the expression is 0. And `limit` gives the constant term of a logarithm.
    """

    point: Expr
    direction: int
    leading_term: LeadingTermOf | None = None
    log_constant_term: Callable[[Expr], Expr] = rebuild


def certified_quadrature(
    integrand: Expr, variable: str, values: Sample, ends: list[Endpoint], probe: Fraction, tolerance: Tolerance
) -> acb:
    """A ball for the integral over a stretch without breaks, at these values of the parameters.

    The probe is any point inside.
    """
    total, middle, limits = acb(0), _rational_ball(probe), []
    for end in ends:
        near = (
            _integrate_near_singularity(integrand, variable, values, end, middle, tolerance)
            if end.leading_term
            else None
        )
        total += near[0] if near else 0
        limits.append(near[1] if near else ball(end.point, values))

    def analytic_power(base: Expr, exponent: Expr | None, inner: FunctionOfXAndLog) -> FunctionOfXAndLog:
        if type(exponent) is int:
            return lambda x, log: inner(x, log) ** exponent
        with precision():
            found = ball(base, here)
        sign = acb(-1 if found.imag.is_zero() and found.real < 0 else 1)
        if exponent is None:
            angle = sign.log()
            return lambda x, log: (inner(x, log) * sign).log(analytic=True) + angle
        turn = sign ** (k := ball(exponent, values))
        return lambda x, log: (inner(x, log) * sign).pow(k, analytic=True) * turn

    here = {**values, variable: _rational_ball(probe)}
    integrand = _inverses_to_logarithms(integrand, variable, lambda u: abs(ball(u, here)) < 1)
    function = BallFunctions(variable, values, analytic_power).value(integrand)
    if (limits[1] / limits[0]).real > MAX_LIMIT_RATIO and limits[0].real > 0:
        return total + _arb_integral(
            lambda s: function(x := s.exp(), x) * x, limits[0].log(), limits[1].log(), tolerance
        )
    return total + _arb_integral(lambda x: function(x, x), limits[0], limits[1], tolerance)


def _inverses_to_logarithms(tree: Expr, variable: str, is_small: Callable[[Expr], bool]) -> Expr:
    """With no other inverse function. An inverse sine is odd, and is written so that no two terms cancel."""

    def rewrite_inverse(node: Expr) -> Expr:
        if not (isinstance(node, Call) and node.name in LOGARITHMIC - {"log"} and variable in free(node)):
            return node
        found = as_logarithms(node)
        if node.name in ("asin", "asinh") and is_small(*calls_in(found, "log")[0].arguments):
            return negate(as_logarithms(Call(node.name, (negate(*node.arguments),))))
        return rewrite(found, rewrite_inverse)

    return rewrite(tree, rewrite_inverse) if calls_in(tree, *LOGARITHMIC) else tree


def _integrate_near_singularity(
    integrand: Expr, variable: str, values: Sample, end: Endpoint, middle: acb, tolerance: Tolerance
) -> tuple[acb, acb]:
    """The integral between a singular point and a point towards the middle, and that point."""
    leading, strict = end.leading_term, False
    assert leading
    integrand = _inverses_to_logarithms(
        integrand, variable, lambda u: bool((first := leading(u)) and ball(first[0], {}).real > 0)
    )

    def power_by_leading_term(base: Expr, exponent: Expr | None, inner: FunctionOfXAndLog) -> FunctionOfXAndLog:
        if type(exponent) is int and exponent > 0:
            return lambda x, log: inner(x, log) ** exponent
        below = leading(base)
        assert below
        lead, order = ball(below[1], values), ball(below[0], values)

        def log_of_unit(x: acb, log: acb) -> acb:
            """The logarithm of the base over its leading term."""
            unit = inner(x, log) / (lead * (order * log).exp())
            return unit.log() if (abs(unit.log()) < 1 if strict else unit.real > 0) else UNKNOWN_BALL

        if exponent is None:
            start = ball(end.log_constant_term(Call("log", (base,))), values)
            return lambda x, log: acb_poly([start + log_of_unit(x, log), order])
        above = leading(
            Product(1, ((base, exponent),)) if isinstance(exponent, NUMBER_TYPES) else Call(POWER, (base, exponent))
        )
        assert above
        front, k = ball(above[1], values), ball(exponent, values)
        return lambda x, log: front * (k * (order * log + log_of_unit(x, log))).exp()

    function = BallFunctions(variable, values, power_by_leading_term).value(integrand)
    infinite = end.point in (INFINITY, MINUS_INFINITY)
    valuation, ramification = _exponent_and_ramification(integrand, variable, leading)
    if ramification > MAX_RAMIFICATION:
        raise Undecided("a root of too high an order vanishes at an end")
    step = Fraction(1, ramification)
    first = _rational_ball(valuation % step or step)
    if any(variable in free(node) for node in calls_in(integrand, POWER)) and (own := leading(integrand)):
        first = ball(own[0], values) + (-1 if infinite else 1)
    centre, turns = acb(0) if infinite else ball(end.point, values), 2 * arb.pi() * ramification

    def x_at_distance(h: acb) -> acb:
        return -end.direction / h if infinite else centre + end.direction * h

    def log_coefficients(radius: arb, angle: arb) -> list[acb]:
        """The coefficients of the powers of log h."""
        h = (log_h := acb(radius.log(), angle)).exp()
        found = function(x_at_distance(h), log_h) * (1 / h if infinite else h)
        return found.coeffs() if isinstance(found, acb_poly) else [found]

    def magnitude_on_circle(radius: arb, angle: arb) -> arb:
        return sum(map(abs, log_coefficients(radius, angle)), arb(0))

    radius, failures = 2 * (1 / (abs(middle) + 1) if infinite else abs(middle - centre)).mid(), 0
    for _ in range(MAX_HALVINGS):
        radius, strict = radius / 2, True
        if all(
            magnitude_on_circle(radius, turns * k / (4 * ramification + 1)).is_finite()
            for k in range(4 * ramification + 1)
        ):
            strict = False
            if (bound := _bound_on_circle(partial(magnitude_on_circle, radius), turns, ramification)) is not None:
                break
            if (failures := failures + 1) > 3:
                return UNKNOWN_BALL, middle
    else:
        return UNKNOWN_BALL, middle
    # On the inner circle, each term is smaller than the one before by this ratio.
    ratio = arb(RADIUS_RATIO) ** (arb(-1) / ramification)
    log_r, degree = (radius / RADIUS_RATIO).log(), _degree_in_logarithms(integrand, variable)
    bound *= max(abs(_power_log_integral(acb(first.real), -abs(log_r), k)).upper() for k in range(degree + 1)) * (
        1 + bool(degree)
    )
    wanted = float((bound / tolerance.absolute + 1).log_base(2).mid())
    count = ramification * ceil((min(wanted, ctx.prec) + 8) / log2(RADIUS_RATIO))
    angles = (turns * k / count for k in range(count))
    rows = [
        [c * (acb(0, -angle) * first).exp() for c in log_coefficients(radius / RADIUS_RATIO, angle)] for angle in angles
    ]
    total = acb(0)
    for j, column in enumerate(zip_longest(*rows, fillvalue=acb(0))):
        for k, term in enumerate(acb.dft(list(column))):
            total += term * _power_log_integral(first + _rational_ball(k * step), log_r, j) / count
    error = arb(0, (bound * ratio**count / (1 - ratio)).upper())
    return total + acb(error, error), x_at_distance(acb(radius / RADIUS_RATIO))


def _power_log_integral(s: acb, log_r: arb, k: int) -> acb:
    """The integral of (h/r)ˢ·(log h)ᵏ·dh/h from 0 to r."""
    total = 1 / s
    for j in range(1, k + 1):
        total = (log_r**j - j * total) / s
    return total


def _degree_in_logarithms(node: Expr, variable: str) -> int:
    """That of a polynomial in logarithms, or more."""
    if isinstance(node, Product):
        return sum(_degree_in_logarithms(base, variable) * k for base, k in node.factors if type(k) is int)
    if isinstance(node, Sum):
        return max(_degree_in_logarithms(term, variable) for term in node.terms)
    return int(isinstance(node, Call) and node.name == "log" and variable in free(node))


def _bound_on_circle(function: Callable[[arb], arb], length: arb, turns: int) -> arb | None:
    """An upper bound for a function's size from 0 to a length, or None if balls do not show that it has a value."""
    count, largest = 8 * turns, arb(0)
    arcs = [(Fraction(2 * k + 1, 2 * count), Fraction(1, 2 * count)) for k in range(count)]
    for _ in range(MAX_ARCS * turns):
        middle, half = arcs.pop()
        if (found := function(length * arb(as_flint(middle), as_flint(half)))).is_finite():
            largest = largest.max(found.abs_upper())
            if not arcs:
                return largest
        else:
            arcs += [(middle + way * half / 2, half / 2) for way in (1, -1)]
    return None


def _exponent_and_ramification(node: Expr, variable: str, leading: LeadingTermOf) -> tuple[Number, int]:
    """A v and an N such that the expression is hᵛ times a Laurent series in h^(1/N). Free powers do not count for v."""
    if isinstance(node, Call) and node.name in (POWER, "log"):
        return 0, _exponent_and_ramification(node.arguments[0], variable, leading)[1]
    if variable not in free(node) or not isinstance(node, Sum | Product):
        return 0, 1
    if isinstance(node, Sum):
        parts = [_exponent_and_ramification(term, variable, leading) for term in node.terms]
        return parts[0][0], lcm(*(lcm(n, (v - parts[0][0]).denominator) for v, n in parts))
    total: Number = 0
    index = 1
    for base, exponent in node.factors:
        valuation, n = _exponent_and_ramification(base, variable, leading)
        if exponent.denominator > 1 and (first := leading(base)) and isinstance(first[0], NUMBER_TYPES):
            valuation = first[0]
        total, index = total + valuation * exponent, lcm(index, n)
    return total, index


def _arb_integral(function: Callable[[acb], acb], lower: acb, upper: acb, tolerance: Tolerance) -> acb:
    """python-flint does not let an exception out of a callback, not even Ctrl-C, so it is kept and raised after."""
    limit, threads, raised = 1000 * ctx.prec, ctx.threads, list[BaseException]()

    def callback(x: acb, _: bool) -> acb:
        try:
            return acb(0) if raised else function(x)
        except BaseException as error:
            raised.append(error)
            return acb(0)

    # FLINT's other threads would call the function without holding Python's lock, which ends the process.
    if threads > 1:
        ctx.threads = 1
    try:
        relative, absolute = tolerance
        total = acb.integral(
            callback, lower, upper, rel_tol=relative, abs_tol=absolute, eval_limit=limit, depth_limit=limit
        )
    except SystemError as error:
        raised.append(error)
    finally:
        if threads > 1:
            ctx.threads = threads
    if not raised:
        return total
    # A signal that comes outside the callback's `try` arrives wrapped.
    cause = raised[0]
    while isinstance(cause, SystemError) and cause.__cause__:
        cause = cause.__cause__
    raise cause from None


class BallFunctions(Evaluator[FunctionOfXAndLog]):
    """Functions on balls of the variable and of log h. `rule` gives the powers and logarithms that depend on them."""

    def __init__(self, variable: str, values: Sample, rule: PowerRule):
        self.variable, self.values, self.power_rule = variable, values, rule

    def value(self, expression: Expr) -> FunctionOfXAndLog:
        if self.variable not in free(expression):
            constant = ball(expression, self.values)
            return lambda x, log: constant
        if isinstance(expression, Sum) and _is_small_polynomial(expression, self.variable):
            poly = ball_polynomial(expression, self.variable, ball_evaluator(self.values))
            # About its midpoint, a polynomial hardly overestimates its range on a ball.
            return lambda x, log: poly(acb_poly([x.mid(), 1]))(x - x.mid())
        return super().value(expression)

    def number(self, number: Number) -> FunctionOfXAndLog:
        return self.value(number)

    def symbol(self, name: str) -> FunctionOfXAndLog:
        return lambda x, log: x

    def sum(self, terms: list[FunctionOfXAndLog]) -> FunctionOfXAndLog:
        return lambda x, log: sum([term(x, log) for term in terms], acb(0))

    def multiply(self, factors: list[FunctionOfXAndLog]) -> FunctionOfXAndLog:
        return (lambda x, log: prod([factor(x, log) for factor in factors])) if factors[1:] else factors[0]

    def power(self, base: Expr, exponent: Number) -> FunctionOfXAndLog:
        if self.variable not in free(base):
            return self.value(power(base, exponent))
        return self.power_rule(base, exponent, self.value(base))

    def call(self, call: Call) -> FunctionOfXAndLog:
        """Return a logarithm or a symbolic power. The integrand has no other function of the variable."""
        base, exponent = (call.arguments[0], None) if call.name == "log" else call.arguments
        return self.power_rule(base, exponent, self.value(base))


def _is_small_polynomial(node: Expr, variable: str) -> bool:
    """Whether a tree is a polynomial in the variable that is quick to multiply out."""
    powers = powers_in(node)
    return not any(variable in free(own) for own in calls_in(node)) and all(
        variable not in free(base) or (type(k) is int and 0 < k <= 40) for base, k in powers
    )


def _rational_ball(value: Number) -> acb:
    return acb(as_flint(value))
