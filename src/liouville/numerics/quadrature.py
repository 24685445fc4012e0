"""Certified quadrature of an algebraic function, up to its singular points, with Arb (Johansson 2018).

Near such a point, h times the function is a Puiseux series Σ cₖ·h^(e + k/N) in the distance h, with e > 0. The
integral from 0 to r is therefore Σ cₖ·r^(e + k/N)/(e + k/N). A discrete Fourier transform of values on the circle
|h| = r gives the first terms, and a bound on a wider circle gives Cauchy's estimate for the rest. So nothing is
evaluated near the singularity. A factor that is a power with any real exponent only changes e.

Each radicand and denominator is divided by its leading term first. If the quotient has a positive real part on the
circle, it has no zero inside, so the series converges there.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import ceil, lcm, log2
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx

from ..errors import Unsettled
from ..syntax.binding import free
from ..syntax.tree import (
    INFINITY,
    MINUS_INFINITY,
    NUMBERS,
    POWER,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    as_flint,
    calls_in,
    power,
    powers_in,
)
from .balls import NO_VALUE, at, ball, polynomial
from .precision import precision
from .sample import Sample

# Functions of x and of log h.
Function = Callable[[acb, acb], acb]
Power = Callable[[Expr, Expr, Function], Function]

Leading = Callable[[Expr], "tuple[Expr, Expr] | None"]

WIDE = 10**8  # past this ratio of the limits, the logarithm of the variable is taken
MAX_HALVINGS = 400
MAX_RAMIFICATION = 200
MAX_ARCS = 4000  # for each turn round a circle
SHRINK = 4  # from the circle with the bound to that with the values


class Tolerance(NamedTuple):
    """Arb aims at the larger of the two errors."""

    relative: arb
    absolute: arb


class End(NamedTuple):
    """An end of a stretch. Inside, the variable is point + direction·h, or −direction/h at infinity, for small h > 0.

    At a singular end, `leading` gives the exponent and the coefficient of an expression's first term in h, or None if
    the expression is 0.
    """

    point: Expr
    direction: int
    leading: Leading | None


def quadrature(
    integrand: Expr, variable: str, values: Sample, ends: list[End], probe: Fraction, tolerance: Tolerance
) -> acb:
    """A ball for the integral over a stretch without breaks, at these values of the parameters.

    The probe is any point inside.
    """
    total, middle, limits = acb(0), _number(probe), []
    for end in ends:
        near = _near(integrand, variable, values, end, middle, tolerance) if end.leading else None
        total += near[0] if near else 0
        limits.append(near[1] if near else ball(end.point, values))

    def plain(base: Expr, exponent: Expr, inner: Function) -> Function:
        if type(exponent) is int:
            return lambda x, log: inner(x, log) ** exponent
        with precision():
            here = ball(base, {**values, variable: _number(probe)})
        k = ball(exponent, values)
        sign = acb(-1 if here.imag.is_zero() and here.real < 0 else 1)
        turn = sign**k
        return lambda x, log: (inner(x, log) * sign).pow(k, analytic=True) * turn

    function = _compile(integrand, variable, values, plain)
    if (limits[1] / limits[0]).real > WIDE and limits[0].real > 0:
        return total + _arb_integral(
            lambda s: function(x := s.exp(), x) * x, limits[0].log(), limits[1].log(), tolerance
        )
    return total + _arb_integral(lambda x: function(x, x), limits[0], limits[1], tolerance)


def _near(
    integrand: Expr, variable: str, values: Sample, end: End, middle: acb, tolerance: Tolerance
) -> tuple[acb, acb]:
    """The integral between a singular point and a point towards the middle, and that point."""
    leading, strict = end.leading, False
    assert leading

    def normalised(base: Expr, exponent: Expr, inner: Function) -> Function:
        if type(exponent) is int and exponent > 0:
            return lambda x, log: inner(x, log) ** exponent
        whole = Product(1, ((base, exponent),)) if isinstance(exponent, NUMBERS) else Call(POWER, (base, exponent))
        below, above = leading(base), leading(whole)
        assert below and above
        lead, front = ball(below[1], values), ball(above[1], values)
        order, k = ball(below[0], values), ball(exponent, values)

        def function(x: acb, log: acb) -> acb:
            unit = inner(x, log) / (lead * (order * log).exp())
            fits = abs(unit.log()) < 1 if strict else unit.real > 0
            return front * (k * (order * log + unit.log())).exp() if fits else NO_VALUE

        return function

    function, infinite = _compile(integrand, variable, values, normalised), end.point in (INFINITY, MINUS_INFINITY)
    valuation, ramification = _monodromy(integrand, variable, leading)
    if ramification > MAX_RAMIFICATION:
        raise Unsettled("a root of too high an order vanishes at an end")
    step = Fraction(1, ramification)
    first = _number(valuation % step or step)
    if any(variable in free(node) for node in calls_in(integrand, POWER)) and (own := leading(integrand)):
        first = ball(own[0], values) + (-1 if infinite else 1)
    centre, turns = acb(0) if infinite else ball(end.point, values), 2 * arb.pi() * ramification

    def place(h: acb) -> acb:
        return -end.direction / h if infinite else centre + end.direction * h

    def around(radius: arb, angle: arb) -> acb:
        h = (log_h := acb(radius.log(), angle)).exp()
        return function(place(h), log_h) * (1 / h if infinite else h)

    radius, failures = 2 * (1 / (abs(middle) + 1) if infinite else abs(middle - centre)).mid(), 0
    for _ in range(MAX_HALVINGS):
        radius, strict = radius / 2, True
        if all(around(radius, turns * k / (4 * ramification + 1)).is_finite() for k in range(4 * ramification + 1)):
            strict = False
            if (bound := _bound(partial(around, radius), turns, ramification)) is not None:
                break
            if (failures := failures + 1) > 3:
                return NO_VALUE, middle
    else:
        return NO_VALUE, middle
    # On the inner circle, each term is smaller than the one before by this ratio.
    ratio, bound = arb(SHRINK) ** (arb(-1) / ramification), bound / first.real
    wanted = float((bound / tolerance.absolute + 1).log_base(2).mid())
    count = ramification * ceil((min(wanted, ctx.prec) + 8) / log2(SHRINK))
    angles = (turns * k / count for k in range(count))
    terms = acb.dft([around(radius / SHRINK, angle) * (acb(0, -angle) * first).exp() for angle in angles])
    total = sum((term / (first + _number(k * step)) for k, term in enumerate(terms)), acb(0)) / count
    error = arb(0, (bound * ratio**count / (1 - ratio)).upper())
    return total + acb(error, error), place(acb(radius / SHRINK))


def _bound(function: Callable[[arb], acb], length: arb, turns: int) -> arb | None:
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


def _monodromy(node: Expr, variable: str, leading: Leading) -> tuple[Number, int]:
    """A v and an N such that the expression is hᵛ times a Laurent series in h^(1/N). Free powers do not count for v."""
    if isinstance(node, Call) and node.name == POWER:
        return 0, _monodromy(node.arguments[0], variable, leading)[1]
    if variable not in free(node) or not isinstance(node, Sum | Product):
        return 0, 1
    if isinstance(node, Sum):
        parts = [_monodromy(term, variable, leading) for term in node.terms]
        return parts[0][0], lcm(*(lcm(n, (v - parts[0][0]).denominator) for v, n in parts))
    total: Number = 0
    index = 1
    for base, exponent in node.factors:
        valuation, n = _monodromy(base, variable, leading)
        if exponent.denominator > 1 and (first := leading(base)) and isinstance(first[0], NUMBERS):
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


def _compile(node: Expr, variable: str, values: Sample, rule: Power) -> Function:
    """A tree as a function on balls, with `rule` for its powers."""
    if variable not in free(node):
        constant = ball(node, values)
        return lambda x, log: constant
    if isinstance(node, Sum) and _is_small_polynomial(node, variable):
        poly = polynomial(node, variable, at(values))
        # About its midpoint, a polynomial hardly overestimates its range on a ball.
        return lambda x, log: poly(acb_poly([x.mid(), 1]))(x - x.mid())
    if isinstance(node, Sum):
        terms = [_compile(term, variable, values, rule) for term in node.terms]
        return lambda x, log: sum((term(x, log) for term in terms), acb(0))
    if isinstance(node, Call):
        return rule(node.arguments[0], node.arguments[1], _compile(node.arguments[0], variable, values, rule))
    if not isinstance(node, Product):
        return lambda x, log: x
    coefficient = _number(node.coefficient)
    factors = [
        rule(base, k, _compile(base, variable, values, rule))
        if variable in free(base)
        else _compile(power(base, k), variable, values, rule)
        for base, k in node.factors
    ]

    def product(x: acb, log: acb) -> acb:
        total = coefficient
        for factor in factors:
            total *= factor(x, log)
        return total

    return product


def _is_small_polynomial(node: Expr, variable: str) -> bool:
    """Whether a tree is a polynomial in the variable that is quick to multiply out."""
    powers = powers_in(node)
    return all(variable not in free(base) or (type(k) is int and 0 < k <= 40) for base, k in powers)


def _number(value: Number) -> acb:
    return acb(as_flint(value))
