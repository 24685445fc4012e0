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
# From a base, an exponent and the function for that base: the function for the power, or for None the logarithm.
PowerRule = Callable[[Expr, "Expr | None", FunctionOfXAndLog], FunctionOfXAndLog]
# The exponent and the coefficient of an expression's first term in h, or None if the expression is 0.
LeadingTermOf = Callable[[Expr], "tuple[Expr, Expr] | None"]

MAX_LIMIT_RATIO = 10**8  # past this ratio of the limits, the logarithm of the variable is taken
MAX_HALVINGS = 400  # of the radius of a circle round a singular point
MAX_RAMIFICATION = 200  # the N of a series in h^(1/N)
MAX_ARCS = 4000  # for each turn round a circle
RADIUS_RATIO = 4  # from the circle with the bound to that with the values


class Tolerance(NamedTuple):
    """The relative and the absolute error to aim at. Arb aims at whichever is larger."""

    relative: arb
    absolute: arb


class Endpoint(NamedTuple):
    """An end of an interval. Inside, the variable is point + direction·h, or −direction/h at infinity, for small h > 0.

    Only a singular end has a `leading_term`. It gives the exponent and the coefficient of an expression's first term in
    h, or None if the expression is 0. There `log_constant_term` gives the constant term of a logarithm's expansion.
    """

    point: Expr
    direction: int
    leading_term: LeadingTermOf | None = None
    log_constant_term: Callable[[Expr], Expr] = rebuild


def certified_quadrature(
    integrand: Expr, variable: str, values: Sample, ends: list[Endpoint], probe: Fraction, tolerance: Tolerance
) -> acb:
    """Return a ball that holds the integral between two `ends`, at these `values` of the parameters.

    The integrand is analytic inside the interval, and `probe` is any point there. A ball that is not finite means that
    the integral could not be computed. Raise Undecided if an end's ramification is above MAX_RAMIFICATION.
    """
    total = acb(0)
    middle = _rational_ball(probe)
    limits = []  # of what is left for Arb, in which nothing is singular
    for end in ends:
        if end.leading_term:
            integral, limit = _integrate_near_singularity(integrand, variable, values, end, middle, tolerance)
            total += integral
        else:
            limit = ball(end.point, values)
        limits.append(limit)

    def analytic_power(base: Expr, exponent: Expr | None, base_function: FunctionOfXAndLog) -> FunctionOfXAndLog:
        """Return the function for base^exponent, or for log(base) if the exponent is None.

        A base that is negative at the probe is negated first, so that Arb's balls about the path stay off the cut.
        """
        if type(exponent) is int:
            return lambda x, log: base_function(x, log) ** exponent
        with precision():
            base_at_probe = ball(base, at_probe)
        sign = acb(-1 if base_at_probe.imag.is_zero() and base_at_probe.real < 0 else 1)
        if exponent is None:
            log_of_sign = sign.log()
            return lambda x, log: (base_function(x, log) * sign).log(analytic=True) + log_of_sign
        k = ball(exponent, values)
        power_of_sign = sign**k
        return lambda x, log: (base_function(x, log) * sign).pow(k, analytic=True) * power_of_sign

    at_probe = {**values, variable: _rational_ball(probe)}
    integrand = _inverses_to_logarithms(integrand, variable, lambda u: abs(ball(u, at_probe)) < 1)
    function = BallFunctions(variable, values, analytic_power).value(integrand)
    lower, upper = limits
    # Away from the singular points, the function ignores its second argument.
    if (upper / lower).real > MAX_LIMIT_RATIO and lower.real > 0:
        return total + _arb_integral(lambda s: function(x := s.exp(), x) * x, lower.log(), upper.log(), tolerance)
    return total + _arb_integral(lambda x: function(x, x), lower, upper, tolerance)


def _inverses_to_logarithms(expression: Expr, variable: str, is_small: Callable[[Expr], bool]) -> Expr:
    """Rewrite as logarithms all inverse functions, such as atan and asinh, that depend on the variable.

    asin and asinh are odd. If `is_small` holds for the argument of the logarithm, two terms cancel in it, so the
    function is written as −f(−u) instead.
    """

    def rewrite_inverse(node: Expr) -> Expr:
        """Return a node in logarithms if it is an inverse function that depends on the variable, or else unchanged."""
        if not (isinstance(node, Call) and node.name in LOGARITHMIC - {"log"} and variable in free(node)):
            return node
        in_logarithms = as_logarithms(node)
        if node.name in ("asin", "asinh") and is_small(*calls_in(in_logarithms, "log")[0].arguments):
            return negate(as_logarithms(Call(node.name, (negate(*node.arguments),))))
        return rewrite(in_logarithms, rewrite_inverse)

    return rewrite(expression, rewrite_inverse) if calls_in(expression, *LOGARITHMIC) else expression


def _integrate_near_singularity(
    integrand: Expr, variable: str, values: Sample, end: Endpoint, middle: acb, tolerance: Tolerance
) -> tuple[acb, acb]:
    """Integrate next to a singular end, by the integrand's Puiseux series; return the integral and its other limit.

    That limit is a point between the end and `middle`. The integral goes from left to right, and is UNKNOWN_BALL if no
    circle of convergence is found.
    """
    leading = end.leading_term
    assert leading
    is_screening = False  # while a radius is tried at a few points, `log_of_unit` asks for a margin

    def tends_to_zero(u: Expr) -> bool:
        """Whether an expression's leading term has a positive exponent."""
        term = leading(u)
        return bool(term and ball(term[0], {}).real > 0)

    def power_by_leading_term(base: Expr, exponent: Expr | None, base_function: FunctionOfXAndLog) -> FunctionOfXAndLog:
        """Return the function for base^exponent, or for log(base) if the exponent is None.

        The base's leading term is taken out, so that the function is analytic in log h, and no cut is crossed.
        """
        if type(exponent) is int and exponent > 0:
            return lambda x, log: base_function(x, log) ** exponent
        base_term = leading(base)
        assert base_term
        lead, order = ball(base_term[1], values), ball(base_term[0], values)

        def log_of_unit(x: acb, log: acb) -> acb:
            """Return log(base/its leading term), or UNKNOWN_BALL unless that quotient is in the right half plane.

            While `is_screening`, the test is stricter: the logarithm's absolute value has to be below 1.
            """
            unit = base_function(x, log) / (lead * (order * log).exp())
            is_off_cut = abs(unit.log()) < 1 if is_screening else unit.real > 0
            return unit.log() if is_off_cut else UNKNOWN_BALL

        if exponent is None:
            constant_term = ball(end.log_constant_term(Call("log", (base,))), values)
            return lambda x, log: acb_poly([constant_term + log_of_unit(x, log), order])
        if isinstance(exponent, NUMBER_TYPES):
            power_term = leading(Product(1, ((base, exponent),)))
        else:
            power_term = leading(Call(POWER, (base, exponent)))
        assert power_term
        power_lead, k = ball(power_term[1], values), ball(exponent, values)
        return lambda x, log: power_lead * (k * (order * log + log_of_unit(x, log))).exp()

    integrand = _inverses_to_logarithms(integrand, variable, tends_to_zero)
    function = BallFunctions(variable, values, power_by_leading_term).value(integrand)
    is_infinite = end.point in (INFINITY, MINUS_INFINITY)
    valuation, ramification = _exponent_and_ramification(integrand, variable, leading)
    if ramification > MAX_RAMIFICATION:
        raise Undecided("a root of too high an order vanishes at an end")
    step = Fraction(1, ramification)
    e = _rational_ball(valuation % step or step)  # the series is Σ cₖ·h^(e + k·step)
    if any(variable in free(node) for node in calls_in(integrand, POWER)) and (integrand_term := leading(integrand)):
        e = ball(integrand_term[0], values) + (-1 if is_infinite else 1)
    centre = acb(0) if is_infinite else ball(end.point, values)
    period = 2 * arb.pi() * ramification  # after this angle, h^step is back at its first value

    def x_at_distance(h: acb) -> acb:
        """Return the value of the variable for the local coordinate h at this end."""
        return -end.direction / h if is_infinite else centre + end.direction * h

    def log_coefficients(radius: arb, angle: arb) -> list[acb]:
        """Return h·integrand·|dx/dh| at h = radius·e^(i·angle), as the coefficients of the powers of log h."""
        log_h = acb(radius.log(), angle)
        h = log_h.exp()
        value = function(x_at_distance(h), log_h) * (1 / h if is_infinite else h)
        return value.coeffs() if isinstance(value, acb_poly) else [value]

    def magnitude_on_circle(radius: arb, angle: arb) -> arb:
        """Return the sum of the absolute values of `log_coefficients` at h = radius·e^(i·angle)."""
        return sum(map(abs, log_coefficients(radius, angle)), arb(0))

    # Halve the radius until the integrand is bounded on the circle, so that the series converges there.
    radius = 2 * (1 / (abs(middle) + 1) if is_infinite else abs(middle - centre)).mid()
    screen_count = 4 * ramification + 1
    failures = 0
    for _ in range(MAX_HALVINGS):
        radius /= 2
        is_screening = True
        if all(magnitude_on_circle(radius, period * k / screen_count).is_finite() for k in range(screen_count)):
            is_screening = False
            bound = _bound_on_circle(partial(magnitude_on_circle, radius), period, ramification)
            if bound is not None:
                break
            failures += 1
            if failures > 3:
                return UNKNOWN_BALL, middle
    else:
        return UNKNOWN_BALL, middle
    # On the inner circle, each term is smaller than the one before by this ratio.
    ratio = arb(RADIUS_RATIO) ** (arb(-1) / ramification)
    inner_radius = radius / RADIUS_RATIO
    log_r = inner_radius.log()
    degree = _degree_in_logarithms(integrand, variable)
    largest_integral = max(abs(_power_log_integral(acb(e.real), -abs(log_r), k)).upper() for k in range(degree + 1))
    bound *= largest_integral * (2 if degree else 1)
    wanted_bits = float((bound / tolerance.absolute + 1).log_base(2).mid())
    count = ramification * ceil((min(wanted_bits, ctx.prec) + 8) / log2(RADIUS_RATIO))
    angles = (period * k / count for k in range(count))
    rows = [[c * (acb(0, -angle) * e).exp() for c in log_coefficients(inner_radius, angle)] for angle in angles]
    total = acb(0)
    for j, column in enumerate(zip_longest(*rows, fillvalue=acb(0))):
        for k, term in enumerate(acb.dft(list(column))):
            total += term * _power_log_integral(e + _rational_ball(k * step), log_r, j) / count
    error = arb(0, (bound * ratio**count / (1 - ratio)).upper())
    return total + acb(error, error), x_at_distance(acb(inner_radius))


def _power_log_integral(s: acb, log_r: arb, k: int) -> acb:
    """Return the integral of (h/r)ˢ·(log h)ᵏ·dh/h from 0 to r."""
    total = 1 / s
    for j in range(1, k + 1):
        total = (log_r**j - j * total) / s
    return total


def _degree_in_logarithms(node: Expr, variable: str) -> int:
    """Return an upper bound for an expression's degree as a polynomial in logarithms that depend on the variable."""
    if isinstance(node, Product):
        return sum(_degree_in_logarithms(base, variable) * k for base, k in node.factors if type(k) is int)
    if isinstance(node, Sum):
        return max(_degree_in_logarithms(term, variable) for term in node.terms)
    return int(isinstance(node, Call) and node.name == "log" and variable in free(node))


def _bound_on_circle(function: Callable[[arb], arb], total_angle: arb, turns: int) -> arb | None:
    """Return an upper bound for |function| on the angles from 0 to `total_angle`, which is so many `turns` of a circle.

    Arcs are halved until each gives a finite ball. Return None if that takes too many.
    """
    count = 8 * turns
    largest = arb(0)
    arcs = [(Fraction(2 * k + 1, 2 * count), Fraction(1, 2 * count)) for k in range(count)]
    for _ in range(MAX_ARCS * turns):
        middle, half = arcs.pop()
        value = function(total_angle * arb(as_flint(middle), as_flint(half)))
        if value.is_finite():
            largest = largest.max(value.abs_upper())
            if not arcs:
                return largest
        else:
            arcs += [(middle + sign * half / 2, half / 2) for sign in (1, -1)]
    return None


def _exponent_and_ramification(node: Expr, variable: str, leading: LeadingTermOf) -> tuple[Number, int]:
    """Return v and N such that, near the end, the expression is hᵛ times a Laurent series in h^(1/N).

    Symbolic powers and logarithms do not count for v.
    """
    if isinstance(node, Call) and node.name in (POWER, "log"):
        return 0, _exponent_and_ramification(node.arguments[0], variable, leading)[1]
    if variable not in free(node) or not isinstance(node, Sum | Product):
        return 0, 1
    if isinstance(node, Sum):
        pairs = [_exponent_and_ramification(term, variable, leading) for term in node.terms]
        first_exponent = pairs[0][0]
        return first_exponent, lcm(*(lcm(n, (v - first_exponent).denominator) for v, n in pairs))
    total: Number = 0
    ramification = 1
    for base, exponent in node.factors:
        valuation, n = _exponent_and_ramification(base, variable, leading)
        if exponent.denominator > 1 and (term_of_base := leading(base)) and isinstance(term_of_base[0], NUMBER_TYPES):
            valuation = term_of_base[0]
        total += valuation * exponent
        ramification = lcm(ramification, n)
    return total, ramification


def _arb_integral(function: Callable[[acb], acb], lower: acb, upper: acb, tolerance: Tolerance) -> acb:
    """Return a ball for the integral of an analytic function from `lower` to `upper`, by Arb's rigorous quadrature.

    python-flint does not let an exception out of a callback, not even Ctrl-C, so it is kept and raised afterwards.
    """
    limit = 1000 * ctx.prec
    threads = ctx.threads
    raised: list[BaseException] = []

    def callback(x: acb, _: bool) -> acb:
        """Return the function's value, or 0 once it has raised an exception, which is kept in `raised`."""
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
    """An evaluator that turns an expression into a Python function of two balls: the variable x, and log h.

    `values` has the parameters. `power_rule` builds the functions for powers and logarithms that depend on x.
    """

    def __init__(self, variable: str, values: Sample, power_rule: PowerRule):
        self.variable, self.values, self.power_rule = variable, values, power_rule

    def value(self, expression: Expr) -> FunctionOfXAndLog:
        """Return the function for an expression. Constants are evaluated, and small polynomials multiplied out, now."""
        if self.variable not in free(expression):
            constant = ball(expression, self.values)
            return lambda x, log: constant
        if isinstance(expression, Sum) and _is_small_polynomial(expression, self.variable):
            poly = ball_polynomial(expression, self.variable, ball_evaluator(self.values))
            # About its midpoint, a polynomial hardly overestimates its range on a ball.
            return lambda x, log: poly(acb_poly([x.mid(), 1]))(x - x.mid())
        return super().value(expression)

    def number(self, number: Number) -> FunctionOfXAndLog:
        """Return the constant function for a rational number."""
        return self.value(number)

    def symbol(self, name: str) -> FunctionOfXAndLog:
        """Return the function for the variable. `value` has taken every other symbol as a constant."""
        return lambda x, log: x

    def sum(self, terms: list[FunctionOfXAndLog]) -> FunctionOfXAndLog:
        """Return the function that adds the values of these functions."""
        return lambda x, log: sum([term(x, log) for term in terms], acb(0))

    def multiply(self, factors: list[FunctionOfXAndLog]) -> FunctionOfXAndLog:
        """Return the function that multiplies the values of these functions."""
        if len(factors) == 1:
            return factors[0]
        return lambda x, log: prod([factor(x, log) for factor in factors])

    def power(self, base: Expr, exponent: Number) -> FunctionOfXAndLog:
        """Return the function for a rational power, by `power_rule` if the base depends on the variable."""
        if self.variable not in free(base):
            return self.value(power(base, exponent))
        return self.power_rule(base, exponent, self.value(base))

    def call(self, call: Call) -> FunctionOfXAndLog:
        """Return the function for a logarithm or a symbolic power. No other call in the integrand has the variable."""
        base, exponent = (call.arguments[0], None) if call.name == "log" else call.arguments
        return self.power_rule(base, exponent, self.value(base))


def _is_small_polynomial(node: Expr, variable: str) -> bool:
    """Whether an expression is written as a polynomial in the variable, with no exponent above 40."""
    if any(variable in free(call) for call in calls_in(node)):
        return False
    return all(variable not in free(base) or (type(k) is int and 0 < k <= 40) for base, k in powers_in(node))


def _rational_ball(value: Number) -> acb:
    return acb(as_flint(value))
