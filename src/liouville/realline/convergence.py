"""The test of convergence: the series of the integrand, on each side of each singular point.

A term that does not oscillate is integrable or not by its size alone. One that does, m·exp(i·Q), is integrable exactly
if m/Q′ tends to 0: by Dirichlet's test, since all functions in the scale of monomials are monotone in the end.
"""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from .. import realline
from ..cases.step_functions import resolve_steps
from ..constants.guards import Guard, is_periodic
from ..constants.normal_form import ZERO, Constant, ConstantMonomial
from ..errors import Undecided
from ..expr.binding import free, substituted, varying_factor
from ..expr.printer import text
from ..expr.tree import IMAGINARY, Expr, as_product, call, calls_in, divide, multiply, multiply_powers, subtract, walk
from ..fields.linear import as_linear, factor_expression
from ..numeric.precision import precision
from ..numeric.quadrature.certified import Tolerance
from ..parse.meaning.real_functions import has_step_functions, is_evidently_nonnegative
from ..signs.region import SignNeeded
from .increase import distributed_terms
from .integral import DefiniteIntegral, fold_at_poles
from .periods import has_zero_mean, split_off_tails
from .pieces import AnalyticPiece
from .series import Series, SideOfPoint
from .series.arithmetic import SeriesTooShort
from .series.monomials import Base, Monomial
from .singular_points import RealLine
from .zeros import ALL_REALS, EndlessPoints, angle_of

WITNESS_ANGLES = [Fraction(k, 12) for k in (4, 8, 16, 20, 3, 9, 15, 21, 2, 10, 14, 22)]  # in multiples of π
MEAN_TOLERANCE = arb(2**-50)  # of the quadrature that shows a mean value not to be 0


class Singularity(NamedTuple):
    """A `point` at which an integral diverges, approached from the right (`direction` 1) or from the left (−1).

    There the integrand is asymptotic to a nonzero multiple of h^`exponent`, times powers of logarithms if
    `has_logarithm`; h is the distance to the point, or 1/|x| at infinity. With `is_mean`, that holds on average. If
    `exponent` is None, the integrand grows like an exponential, or oscillates and does not die away. After a
    substitution, all this is in terms of the new `variable`, and `x_value` is the x at the point.
    """

    point: Expr
    direction: int
    exponent: Expr | None
    variable: Expr | None = None
    x_value: Expr | None = None
    has_logarithm: bool = False
    is_mean: bool = False


@precision()
def first_divergence(integral: DefiniteIntegral) -> Singularity | None:
    """Return a point at which an integral diverges, or None if it converges, and so is analytic in the parameters.

    Raises SignNeeded if that is not the same throughout the region.
    """
    try:
        return _divergence_on_pieces(integral, integral.intervals)
    except EndlessPoints:
        pieces, tails = split_off_tails(integral.function, integral.line, *integral.limits[:: integral.orientation])
        if integral.is_principal_value:
            raise
    if singularity := _divergence_on_pieces(integral, pieces + [piece for tail in tails for piece in tail.pieces]):
        return singularity
    for tail in tails:
        singularity = divergence_on_side(tail.side, tail.integrand)
        if singularity and (tail.ratio is not None or tail.has_only_periodic_factors() or tail.has_bounded_waves()):
            return singularity
    if not all(tail.ratio is not None or tail.has_bounded_waves() for tail in tails):
        raise Undecided("the integrand is unbounded at infinitely many points")
    return None


def _divergence_on_pieces(integral: DefiniteIntegral, pieces: list[AnalyticPiece]) -> Singularity | None:
    """Return the first singular end of some of an integral's pieces at which it diverges, or None."""
    for piece in fold_at_poles(pieces, integral.line) if integral.is_principal_value else pieces:
        for side in integral.singular_sides(piece):
            if singularity := divergence_on_side(side, piece.integrand):
                return singularity
    return None


def divergence_on_side(side: SideOfPoint, integrand: Expr) -> Singularity | None:
    """Return how an integral diverges on one side of a point, or None if it converges there.

    The terms of a sum with functions are first tried alone, which needs shorter series and fewer signs. If several
    diverge, they may cancel, so the series of the sum decides.
    """
    terms = distributed_terms(integrand) if calls_in(integrand) else []
    if len(terms) > 1:
        try:
            diverging = [singularity for term in terms if (singularity := _divergence_of_term(side, term))]
            if len(diverging) < 2:
                return diverging[0] if diverging else None
        except SignNeeded:
            raise
        except Undecided:
            pass
    return _divergence_of_term(side, integrand)


def _divergence_of_term(side: SideOfPoint, term: Expr) -> Singularity | None:
    """Return how the integral of an expression diverges on a side, by its series; or None if it converges."""
    to_log_h = Monomial(-1 if side.is_infinite else 1)  # dx is this times dh/h

    def attempt() -> Singularity | None:
        """Go through the terms of a series of the present length, until they are absolutely integrable."""
        series = _series_for_convergence(side, term)
        for monomial, coefficient in series.terms.items():
            if side.scale.is_integrable(monomial.times(to_log_h)):
                return None
            if side.waves.keys() & free(coefficient.to_expression()):
                is_alone = len(series.terms) == 1 and not series.order
                return _divergence_of_waves(side, term if is_alone else None, monomial, coefficient)
            if (is_steady := _lasting_frequency(side, monomial.times(to_log_h), coefficient)) is not None:
                return _singularity(side, monomial if is_steady else None, side.oscillates(coefficient))
        if series.order and not side.scale.is_integrable(series.order.times(to_log_h)):
            raise SeriesTooShort
        return None

    return side.with_enough_terms(attempt)


def _series_for_convergence(side: SideOfPoint, term: Expr) -> Series:
    """Return the series of a product, in which the factors that do not oscillate have only their leading term.

    That is all that Dirichlet's test asks of them, and 1/(1 + log x) has no end of terms that are not integrable.
    """
    series = side.series(term)
    steady = _steady_factors(side, term) if side.oscillating else 1
    if steady == 1 or not series.size:
        return series
    monomial, coefficient = side.series(steady).first_term()
    return side.series(divide(term, steady)).scaled(coefficient, monomial)


def _steady_factors(side: SideOfPoint, term: Expr) -> Expr:
    """Return the product of those factors of a term in whose series nothing has been seen to oscillate."""
    return multiply_powers(1, [pair for pair in as_product(term)[1] if side.oscillating.isdisjoint(walk(pair[0]))])


def _singularity(side: SideOfPoint, monomial: Monomial | None, is_mean: bool) -> Singularity:
    """Return the singularity for an integrand of the size of a monomial; or with None, for one that oscillates."""
    if monomial is None or monomial.has_exponential:
        return Singularity(side.centre, side.direction, None)
    has_logarithm = monomial != monomial.without_logarithms()
    return Singularity(side.centre, side.direction, monomial.power_of_h, has_logarithm=has_logarithm, is_mean=is_mean)


def _lasting_frequency(side: SideOfPoint, monomial: Monomial, coefficient: Constant) -> bool | None:
    """Test the integral of coefficient·monomial·dh/h, for a polynomial in phases and a monomial that is not integrable.

    Return True if it diverges by the coefficient's mean value, False if by an oscillation, and None if it converges.
    """
    scale = side.scale

    def frequency(phases: ConstantMonomial, sign: int = 1) -> list[tuple[Base, Constant]]:
        """Return the terms (b, ω) of ±Q, for a product of phases exp(i·Q)."""
        return [(side.phases[name][1], side.phases[name][0] * (sign * k)) for name, k in phases]

    lasting: dict[ConstantMonomial, Constant] = {}
    for phases, c in side.by_oscillation(coefficient).items():
        base, sign = scale.dominant(frequency(phases))
        if not sign or scale.compare(monomial, scale.rate(base)) >= 0:
            equal = (other for other in lasting if not scale.dominant(frequency(phases) + frequency(other, -1))[1])
            key = next(equal, phases) if sign else frozenset()
            lasting[key] = lasting.get(key, ZERO) + c
    for phases in sorted(lasting, key=len):
        if not side.is_zero(lasting[phases]):
            side.require_nonzero(lasting[phases])
            return not phases
    return None


def _divergence_of_waves(
    side: SideOfPoint, term: Expr | None, monomial: Monomial, coefficient: Constant
) -> Singularity | None:
    """Return the singularity at ∞ of a periodic coefficient times a monomial that is not integrable; or None for none.

    The integral diverges if the monomial does not tend to 0. Otherwise the series has to be all of a `term`, and the
    mean of its periodic factors decides, by Dirichlet's test. Raises Undecided if that is not known to be 0 or not.
    """
    x, functions = side.line.variable, dict(side.waves)
    dies_away = side.scale.compare(monomial) < 0
    phases = {frozenset(pair for pair in key if pair[0] in side.phases) for key in coefficient.terms}
    is_linear = all(base == Monomial(-1) for _, base in side.phases.values())
    for name, (omega, base) in side.phases.items():
        if is_linear and len(phases) == 1 and not dies_away:  # a common factor of absolute value 1
            functions[name] = 1
        elif base == Monomial(-1):
            functions[name] = call("exp", multiply(IMAGINARY, omega.to_expression(), -side.direction, x))
    periodic = factor_expression(substituted(coefficient.to_expression(), {str(k): f for k, f in functions.items()}))
    if side.phases.keys() & free(periodic) or (dies_away and term is None):
        raise _unknown_mean()
    if term is not None and dies_away and not _keeps_its_sign(periodic, side):
        steady = _steady_factors(side, term)
        if _is_mean_zero(divide(term, steady), side.line):
            return None
        side.require_nonzero(side.series(steady).first_term()[1])
        return _singularity(side, monomial, is_mean=True)
    _require_not_identically_zero(periodic, side)
    return _singularity(side, monomial if dies_away else None, is_mean=True)


def _is_mean_zero(periodic: Expr, line: RealLine) -> bool:
    """Whether a periodic function has the mean 0, by symmetry; or has not, by quadrature. Else raise Undecided."""
    x, decimals = line.variable, realline.decimals
    if is_periodic(periodic, x, line.region) and has_zero_mean(periodic, line):
        return True
    if free(periodic) == {x} and (period := decimals.periods.common_period(periodic, x)):
        over_period = decimals.quadrature.Quadrature(DefiniteIntegral(periodic, x, 0, period))
        if not over_period.ball(Tolerance(MEAN_TOLERANCE, over_period.rough_magnitude * MEAN_TOLERANCE)).contains(0):
            return False
    raise _unknown_mean()


def _unknown_mean() -> Undecided:
    """Return the error which says that convergence depends on a mean value that is not known."""
    return Undecided("the mean value of a periodic function is not known")


def _keeps_its_sign(periodic: Expr, side: SideOfPoint) -> bool:
    """Whether a periodic function is shown to be a constant times one that is nowhere negative."""
    line, varying = side.line, varying_factor(periodic, side.line.variable)
    if is_evidently_nonnegative(varying):
        return True
    with suppress(EndlessPoints):
        if not has_step_functions(varying) and line.ball(varying, side.probe).imag.is_zero():
            return len(line.split_by_guards([*line.guards(varying), Guard((varying,), False)], *ALL_REALS)) == 2
    return False


def _require_not_identically_zero(periodic: Expr, side: SideOfPoint) -> None:
    """Raise Undecided unless a periodic function is continuous and not 0 at some point, throughout the region."""
    line, x = side.line, side.line.variable
    angle = angle_of(periodic, x)
    linear = angle and as_linear(angle.theta, x)
    for multiple in WITNESS_ANGLES if linear and line.require_sign(linear.gradient) else ():
        assert linear
        point = divide(subtract(multiply(multiple, "pi"), linear.offset), linear.gradient)

        def sign(u: Expr, point: Expr = point) -> int:
            """Return the sign of a step's argument at the point. Raises ZeroDivisionError if the step is there."""
            at_point = line.require_sign(line.evaluate(substituted(u, {x: point})))
            return at_point // abs(at_point)

        with suppress(ZeroDivisionError):
            value = line.evaluate(substituted(resolve_steps(periodic, sign), {x: point}))
            if (ball := line.region.ball_at_sample(value)).is_finite() and not ball.contains(0):
                return line.require_nonzero(value)
    raise Undecided(f"{text(periodic)} may be 0")
