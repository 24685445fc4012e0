"""The certified digits of a convergent integral, from its closed form or by quadrature."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import floor

from flint import acb, arb

from ...cases.assumptions import Assumptions
from ...cases.splitting import Case, ConstantNamer
from ...errors import InputError, Undecided
from ...expr.binding import free
from ...expr.tree import INFINITIES, NO_VALUE, Call, Expr, Sum, as_product, children, subtract, walk
from ...fields.transcendental.classification import symbolic_powers_of
from ...fields.transcendental.substitution import transcendental_calls
from ...fields.trigonometric.angles import common_angle
from ...numeric.precision import precision
from ...numeric.quadrature.certified import Endpoint, Tolerance, certified_quadrature
from ...numeric.sample import ball_at_sample
from ...parse import input_limits
from ...parse.meaning.real_functions import has_step_functions
from ...parse.problem import Problem
from ...parse.source import Source
from ..convergence import AnalyticPiece, DefiniteIntegral
from ..leading_terms import symbolic_leading_term
from ..series import SideOfPoint
from ..substitutions.angle_intervals import angle_terms
from ..substitutions.power_terms import termwise_integrals
from ..substitutions.terms import split_at_algebraic_steps, substituted_terms
from .boxes import cubature_balls

GUARD_DIGITS = 5
MAX_CANCELLED_DIGITS = 60
MAX_ATTEMPTS = 6


def _rough_magnitude(intervals: Sequence[DefiniteIntegral]) -> arb:
    """A rough size for the integral, were nothing to cancel. It sets the quadrature's aim, and proves nothing."""
    total = arb(0)
    for line, (integrand, ends) in ((own.line, piece) for own in intervals for piece in own.pieces):
        probe = line.probe(*ends)
        widths = (line.region.ball_at_sample(probe if end in INFINITIES else subtract(probe, end), 200) for end in ends)
        total += abs(line.ball(integrand, probe, 200)) * max(abs(width).mid() for width in widths)
    return total.mid() if total > 0 else arb(1)


def _quadrature_ends(interval: DefiniteIntegral, stretch: AnalyticPiece) -> list[Endpoint]:
    """A stretch's ends as the quadrature takes them, with series at the singular ones."""

    def singular_end(side: SideOfPoint) -> Endpoint:
        return Endpoint(
            side.centre,
            side.direction,
            partial(symbolic_leading_term, side=side),
            lambda node: side.limit(node).to_expression(),
        )

    singular = {side.direction: singular_end(side) for side in interval.singular_sides(stretch)}
    return [singular.get(way, Endpoint(point, way)) for point, way in zip(stretch.ends, (1, -1))]


def _quadrature_balls(intervals: Sequence[DefiniteIntegral], digits: int, scale: arb) -> Iterator[acb]:
    """Ever smaller balls for a sum of convergent integrals at the sample.

    A value that is 0 would go on for ever, so cancellation is followed only as far as the input's digits suggest.
    """
    stretches = [
        (own, piece.integrand, _quadrature_ends(own, piece), own.line.probe(*piece.ends))
        for own in intervals
        for piece in own.pieces
    ]
    whole = Sum(tuple(part for own in intervals for integrand, ends in own.pieces for part in (integrand, *ends)))
    aim = digits + GUARD_DIGITS
    depth = digits + MAX_CANCELLED_DIGITS + max(map(_cancellable_digits, walk(whole)))
    for attempt in range(MAX_ATTEMPTS):
        with precision(aim + 15 * 2**attempt):
            tolerance = Tolerance(arb(10) ** -aim, scale * arb(10) ** -aim)
            pieces = (
                certified_quadrature(f, own.variable, own.region.sample_for(whole), ends, probe, tolerance)
                * own.orientation
                for own, f, ends, probe in stretches
            )
            total = sum(pieces, acb(0))
        yield total
        if (aim >= depth and total.contains(0)) if total.is_finite() else attempt:
            return
        aim += digits << attempt


def _to_algebraic_integrals(whole: DefiniteIntegral) -> list[DefiniteIntegral]:
    """Integrals without functions of the variable that add up to one without parameters."""
    if not transcendental_calls(whole.integrand, x := whole.variable):
        return [whole]
    problem = Problem(Source(0).with_expression(whole.integrand), x)
    naming = ConstantNamer(Assumptions(problem), Case(whole.region))
    found: list[DefiniteIntegral] = []
    for interval, _, _ in substituted_terms(problem, whole, naming):
        if symbolic_powers_of(interval.integrand, x):
            found += termwise_integrals(interval)
        elif common_angle(interval.integrand, x):
            found += [leg.scaled_integral for leg in angle_terms(interval, naming)]
        else:
            found.append(interval)
    return found


def _value_balls(interval: DefiniteIntegral, digits: int, exact: Expr | None) -> Iterator[acb]:
    """Ever smaller balls for the value: from the closed form if there is one, and then by quadrature."""
    if exact is not None:
        yield from (ball_at_sample(exact, (digits + 20) << attempt) for attempt in range(MAX_ATTEMPTS))
    yield from _quadrature_balls(intervals := _to_algebraic_integrals(interval), digits, _rough_magnitude(intervals))


@precision()
def certified_decimal(interval: DefiniteIntegral, digits: int, exact: Expr | None = None) -> tuple[str, str]:
    """The real and imaginary parts to this many significant digits.

    A part that cannot be told from 0 beside the other is empty. If both cannot, the first is 0.e-k, for a value
    below 10^−k.
    """
    if names := free(interval.integrand) - {interval.variable} if exact is None else free(exact):
        raise InputError(f"the value depends on {', '.join(sorted(names))}")
    return _first_accurate_decimal(
        _value_balls(interval, digits, exact), digits, lambda: _rough_magnitude(_to_algebraic_integrals(interval))
    )


@precision()
def decimal_by_cubature(integral: Call, digits: int) -> tuple[str, str]:
    """The same by cubature, for an integral without parameters over any number of ranges. One alone may have steps."""
    ranges = [(str(x), lower, upper) for x, lower, upper in map(children, integral.arguments[1:])]
    pieces = [(integral.arguments[0], ranges)]
    if len(ranges) == 1 and has_step_functions(integral.arguments[0]):
        whole = DefiniteIntegral(integral.arguments[0], *ranges[0])
        runs = split_at_algebraic_steps(whole.integrand, whole.line, *whole.limits[:: (way := whole.orientation or 1)])
        pieces = [
            (NO_VALUE if f is None else f, [(whole.variable, ends[::way][0], ends[::way][1])]) for f, ends in runs
        ]
    if any(NO_VALUE in walk(f) for f, _ in pieces):
        raise Undecided("the integrand has no value somewhere")
    balls = zip(*(cubature_balls(f, own, digits) for f, own in pieces))
    return _first_accurate_decimal((sum(own, acb(0)) for own in balls), digits, lambda: arb(1))


def _first_accurate_decimal(balls: Iterator[acb], digits: int, scale: Callable[[], arb]) -> tuple[str, str]:
    """The first ball that has these digits; or a bound, if the last holds 0 and is small beside the scale."""
    for found in balls:
        if found.is_zero() or _is_accurate(found, digits):
            return _format_digits(found.real, digits), _format_digits(found.imag, digits)
    if not (found.contains(0) and abs(found) < scale() * arb(10) ** -(digits + GUARD_DIGITS)):
        raise Undecided("the quadrature could not be certified")
    return f"0.e{floor(float(abs(found).upper().log_base(10))) + 1}", ""


def _cancellable_digits(node: Expr) -> float:
    """The digits in a node's number, or the decimal places by which a constant such as exp(−200) is from 1."""
    size = abs(ball_at_sample(node)) if isinstance(node, Call) else arb(0)
    return (
        abs(float(size.log_base(10)))
        if size > 0 and size.is_finite()
        else input_limits.log10_height(as_product(node)[0])
    )


def _is_accurate(value: acb, digits: int) -> bool:
    """Whether each part has these digits, or is negligible beside the whole."""
    unit = arb(10) ** -(digits + 2)
    return all(part.rad() < abs(value if part.contains(0) else part) * unit for part in (value.real, value.imag))


def _format_digits(part: arb, digits: int) -> str:
    return "" if part.contains(0) else str(part.mid().str(digits, radius=False, more=True))
