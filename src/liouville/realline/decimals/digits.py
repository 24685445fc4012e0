"""The certified digits of a convergent integral, from its closed form or by quadrature."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import floor

from flint import acb, arb

from ...cases.assumptions import Assumptions
from ...cases.splitting import Case, Naming
from ...errors import InputError, Unsettled
from ...expr.binding import free
from ...expr.tree import INFINITIES, NO_VALUE, Call, Expr, Sum, children, parts, subtract, walk
from ...fields.transcendental.classification import powers_of
from ...fields.transcendental.substitution import moving_calls
from ...fields.trigonometric.angles import angle_of
from ...numeric.precision import precision
from ...numeric.quadrature.certified import End, Tolerance, quadrature
from ...numeric.sample import at_sample
from ...parse import input_limits
from ...parse.meaning.real_functions import has_steps
from ...parse.problem import Problem
from ...parse.source import Source
from ..convergence import Interval, Piece
from ..leading_terms import germ
from ..series import Side
from ..substitutions.angle_intervals import legs_of
from ..substitutions.power_terms import by_terms
from ..substitutions.terms import portions, smooth_runs
from .boxes import box_balls

GUARD_DIGITS = 5
CANCELLED_DIGITS = 60
ATTEMPTS = 6


def _scale(intervals: Sequence[Interval]) -> arb:
    """A rough size for the integral, were nothing to cancel. It sets the quadrature's aim, and proves nothing."""
    total = arb(0)
    for line, (integrand, ends) in ((own.line, piece) for own in intervals for piece in own.stretches):
        probe = line.probe(*ends)
        widths = (line.region.at(probe if end in INFINITIES else subtract(probe, end), 200) for end in ends)
        total += abs(line.ball(integrand, probe, 200)) * max(abs(width).mid() for width in widths)
    return total.mid() if total > 0 else arb(1)


def _ends(interval: Interval, stretch: Piece) -> list[End]:
    """A stretch's ends as the quadrature takes them, with series at the singular ones."""

    def end(side: Side) -> End:
        return End(side.centre, side.direction, partial(germ, side=side), lambda node: side.limit(node).tree())

    singular = {side.direction: end(side) for side in interval.singular_sides(stretch)}
    return [singular.get(way, End(point, way)) for point, way in zip(stretch.ends, (1, -1))]


def _quadratures(intervals: Sequence[Interval], digits: int, scale: arb) -> Iterator[acb]:
    """Ever smaller balls for a sum of convergent integrals at the sample.

    A value that is 0 would go on for ever, so cancellation is followed only as far as the input's digits suggest.
    """
    stretches = [
        (own, piece.integrand, _ends(own, piece), own.line.probe(*piece.ends))
        for own in intervals
        for piece in own.stretches
    ]
    whole = Sum(tuple(part for own in intervals for integrand, ends in own.stretches for part in (integrand, *ends)))
    aim = digits + GUARD_DIGITS
    depth = digits + CANCELLED_DIGITS + max(map(_length, walk(whole)))
    for attempt in range(ATTEMPTS):
        with precision(aim + 15 * 2**attempt):
            tolerance = Tolerance(arb(10) ** -aim, scale * arb(10) ** -aim)
            pieces = (
                quadrature(f, own.variable, own.region.sample(whole), ends, probe, tolerance) * own.orientation
                for own, f, ends, probe in stretches
            )
            total = sum(pieces, acb(0))
        yield total
        if (aim >= depth and total.contains(0)) if total.is_finite() else attempt:
            return
        aim += digits << attempt


def _algebraic(whole: Interval) -> list[Interval]:
    """Integrals without functions of the variable that add up to one without parameters."""
    if not moving_calls(whole.integrand, x := whole.variable):
        return [whole]
    problem = Problem(Source(0).changed(whole.integrand), x)
    naming = Naming(Assumptions(problem), Case(whole.region))
    found: list[Interval] = []
    for interval, _, _ in portions(problem, whole, naming):
        if powers_of(interval.integrand, x):
            found += by_terms(interval)
        elif angle_of(interval.integrand, x):
            found += [leg.weighted for leg in legs_of(interval, naming)]
        else:
            found.append(interval)
    return found


def _balls(interval: Interval, digits: int, exact: Expr | None) -> Iterator[acb]:
    """Ever smaller balls for the value: from the closed form if there is one, and then by quadrature."""
    if exact is not None:
        yield from (at_sample(exact, (digits + 20) << attempt) for attempt in range(ATTEMPTS))
    yield from _quadratures(intervals := _algebraic(interval), digits, _scale(intervals))


@precision()
def decimal(interval: Interval, digits: int, exact: Expr | None = None) -> tuple[str, str]:
    """The real and imaginary parts to this many significant digits.

    A part that cannot be told from 0 beside the other is empty. If both cannot, the first is 0.e-k, for a value
    below 10^−k.
    """
    if names := free(interval.integrand) - {interval.variable} if exact is None else free(exact):
        raise InputError(f"the value depends on {', '.join(sorted(names))}")
    return _written(_balls(interval, digits, exact), digits, lambda: _scale(_algebraic(interval)))


@precision()
def multiple_decimal(integral: Call, digits: int) -> tuple[str, str]:
    """The same by cubature, for an integral without parameters over any number of ranges. One alone may have steps."""
    ranges = [(str(x), lower, upper) for x, lower, upper in map(children, integral.arguments[1:])]
    pieces = [(integral.arguments[0], ranges)]
    if len(ranges) == 1 and has_steps(integral.arguments[0]):
        whole = Interval(integral.arguments[0], *ranges[0])
        runs = smooth_runs(whole.integrand, whole.line, *whole.limits[:: (way := whole.orientation or 1)])
        pieces = [
            (NO_VALUE if f is None else f, [(whole.variable, ends[::way][0], ends[::way][1])]) for f, ends in runs
        ]
    if any(NO_VALUE in walk(f) for f, _ in pieces):
        raise Unsettled("the integrand has no value somewhere")
    balls = zip(*(box_balls(f, own, digits) for f, own in pieces))
    return _written((sum(own, acb(0)) for own in balls), digits, lambda: arb(1))


def _written(balls: Iterator[acb], digits: int, scale: Callable[[], arb]) -> tuple[str, str]:
    """The first ball that has these digits; or a bound, if the last holds 0 and is small beside the scale."""
    for found in balls:
        if found.is_zero() or _is_accurate(found, digits):
            return _digits(found.real, digits), _digits(found.imag, digits)
    if not (found.contains(0) and abs(found) < scale() * arb(10) ** -(digits + GUARD_DIGITS)):
        raise Unsettled("the quadrature could not be certified")
    return f"0.e{floor(float(abs(found).upper().log_base(10))) + 1}", ""


def _length(node: Expr) -> float:
    """The digits in a node's number, or the decimal places by which a constant such as exp(−200) is from 1."""
    size = abs(at_sample(node)) if isinstance(node, Call) else arb(0)
    return abs(float(size.log_base(10))) if size > 0 and size.is_finite() else input_limits.digits(parts(node)[0])


def _is_accurate(value: acb, digits: int) -> bool:
    """Whether each part has these digits, or is negligible beside the whole."""
    unit = arb(10) ** -(digits + 2)
    return all(part.rad() < abs(value if part.contains(0) else part) * unit for part in (value.real, value.imag))


def _digits(part: arb, digits: int) -> str:
    return "" if part.contains(0) else str(part.mid().str(digits, radius=False, more=True))
