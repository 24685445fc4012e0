"""Integrands that repeat, up to a constant factor: f(x + T) = r·f(x). Their integral over one period gives the rest."""

from __future__ import annotations

from functools import partial
from math import floor, prod
from typing import NamedTuple

from ..constants.guards import is_periodic
from ..constants.integers import simplify_for_integers
from ..errors import NoValue, Undecided
from ..expr.binding import free, substituted, varying_factor
from ..expr.functions import CIRCULAR, ENTIRE, FUNCTIONS, STEP_FUNCTION_NAMES, TRIG_QUOTIENTS
from ..expr.printer import text
from ..expr.tree import (
    HALF,
    INFINITIES,
    Call,
    Expr,
    Product,
    Sum,
    add,
    as_product,
    call,
    calls_in,
    children,
    divide,
    has_minus_sign,
    multiply,
    multiply_powers,
    negate,
    power,
    powers_in,
    rewrite,
    subtract,
    symbolic_power,
    terms_of,
)
from ..fields.linear import as_linear, expand_if_shorter, factor_expression, rational_ratio
from ..fields.transcendental.power_products import as_power
from ..numeric.balls import dyadic_to_fraction
from ..parse.meaning.real_functions import has_step_functions, is_evidently_real
from .pieces import AnalyticPiece, no_value_error, pieces_between, split_at_steps
from .series import SideOfPoint
from .singular_points import Interval, RealLine
from .zeros import ALL_REALS, RIGHT_ANGLE, EndlessPoints, angle_of

MIN_PERIODS = 10  # fewer than these are taken one by one


class Tail(NamedTuple):
    """The end of an infinite range, on which an `integrand` is analytic except for its periodic subexpressions.

    `pieces` are the analytic pieces of its first period, and `side` is that of infinity. `ratio` is the constant factor
    from one period to the next, or None if there is none.
    """

    integrand: Expr
    pieces: list[AnalyticPiece]
    side: SideOfPoint
    ratio: Expr | None

    def summed_pieces(self) -> list[AnalyticPiece]:
        """Return pieces whose integrals add up to that of the entire tail, as a convergent geometric series."""
        if self.ratio is None or self.ratio == 1:
            raise NoValue("a tail is no convergent geometric series")
        return [AnalyticPiece(divide(f, subtract(1, self.ratio)), ends) for f, ends in self.pieces if f != 0]

    def has_only_periodic_factors(self) -> bool:
        """Whether the integrand's waves are all in its periodic factors, so that no series has their powers."""
        x, region = self.side.line.variable, self.side.region
        factors = (base for base, _ in as_product(self.integrand)[1] if calls_in(base, *CIRCULAR))
        return all(x not in free(base) or is_periodic(base, x, region) for base in factors)

    def has_bounded_waves(self) -> bool:
        """Whether the periodic functions that the series at infinity has met are shown to be bounded."""
        line, waves = self.side.line, Sum(tuple(self.side.waves.values()))
        bounded = *ENTIRE, *STEP_FUNCTION_NAMES, "atan", "asin", "acos", "asinh", "Tuple", "Lt", "Le", "Gt", "Ge"
        divisors = [power(base, -1) for base, k in powers_in(waves) if k < 0]
        singular = Sum((*divisors, *(node for node in calls_in(waves) if node.name not in bounded)))
        try:
            return (
                not has_step_functions(singular) and len(line.split_by_guards(line.guards(singular), *ALL_REALS)) == 2
            )
        except EndlessPoints:
            return False


def split_off_tails(
    integrand: Expr, line: RealLine, lower: Expr, upper: Expr
) -> tuple[list[AnalyticPiece], list[Tail]]:
    """Split an infinite range into finitely many analytic pieces, and a tail at each infinite end.

    Raises Undecided unless the steps and the singular points in each tail are those of periodic functions.
    """
    x = line.variable
    integrand = rewrite(integrand, partial(_with_periodic_factors_apart, line))
    step_free = split_at_steps(integrand, line, lower, upper, lambda test: is_periodic(test, x, line.region))
    tails, bounds = [], [lower, upper]
    for index, direction in ((0, 1), (-1, -1)):
        formula, ends = step_free[index]
        if ends[index] not in INFINITIES:
            continue
        if formula is None:
            raise no_value_error(line, ends)
        start = line.split_by_guards(line.guards(_without_waves(formula, line)), *ends)[index + direction]
        bounds[index] = start = 0 if start in INFINITIES else start
        tails.append(_tail(formula, line, start, ends[index]))
    pieces = pieces_between(integrand, line, *bounds) if line.compare(*bounds) < 0 else []
    return pieces, tails


def _with_periodic_factors_apart(line: RealLine, node: Expr) -> Expr:
    """Return |p|·|g| for |p·g|, where p has the real, periodic factors; so too for sign. Any other node stays."""
    if not (isinstance(node, Call) and node.name in ("Abs", "sign")):
        return node
    x, (u,) = line.variable, node.arguments
    factors = (power(*pair) for pair in as_product(varying_factor(u, x))[1] if is_periodic(pair[0], x, line.region))
    periodic = multiply(*filter(is_evidently_real, factors))
    if periodic == 1 or x not in free(rest := divide(u, periodic)):
        return node
    return multiply(call(node.name, periodic), call(node.name, rest))


def _without_waves(node: Expr, line: RealLine) -> Expr:
    """Return a sum that has the guards of an expression, except for those of its periodic subexpressions."""
    x = line.variable
    if not any(x in free(inner) for inner in calls_in(node, *CIRCULAR)):
        return node
    if is_periodic(node, x, line.region):
        return 0
    if isinstance(node, Product) and len(node.factors) > 1:
        return Sum(tuple(_without_waves(power(base, k), line) for base, k in node.factors))
    is_natural_power = isinstance(node, Product) and type(k := node.factors[0][1]) is int and k > 0
    if isinstance(node, Sum) or is_natural_power or (isinstance(node, Call) and node.name in ENTIRE):
        return Sum(tuple(_without_waves(child, line) for child in children(node)))
    if has_step_functions(node):
        raise Undecided(f"the singular points of {text(node)} are not known")
    return node


def _tail(integrand: Expr, line: RealLine, start: Expr, end: Expr) -> Tail:
    """Return the tail of an integrand from a finite point to an infinite one."""
    sign = INFINITIES[end]
    if not (period := period_of(integrand, line)):
        raise Undecided("the integrand has infinitely many singular points, and no period")
    period = multiply(sign, period)
    first_period: Interval = (start, add(start, period)) if sign > 0 else (add(start, period), start)
    side = SideOfPoint(line, end, -sign, line.probe(*first_period))
    return Tail(integrand, pieces_between(integrand, line, *first_period), side, _ratio(integrand, period, line))


def period_of(integrand: Expr, line: RealLine) -> Expr | None:
    """Return a positive T that may be an integrand's period: from a floor, or from its circular functions; or None."""
    x = line.variable
    floors = [linear for node in calls_in(integrand, "floor") if (linear := as_linear(node.arguments[0], x))]
    angle = angle_of(integrand, x)
    turn: Expr
    if floors and floors[0].gradient != 0:
        gradient, turn = floors[0].gradient, 1
    elif angle and not angle.suffix:
        gradient, turn = angle.gradient, multiply(2, "pi")
    else:
        return None
    if not (sign := line.require_sign(gradient)):
        raise Undecided(f"{text(gradient)} is 0")
    period = divide(multiply(sign, turn), gradient)
    return period if _ratio(integrand, multiply(HALF, period), line) is None else multiply(HALF, period)


def has_zero_mean(periodic: Expr, line: RealLine) -> bool:
    """Whether a function is seen to have a period, over which each of its terms is odd about some real point.

    The points that are tried are those at which the angle of one of its circular functions is 0 or π/2.
    """
    x, period = line.variable, period_of(periodic, line)
    if period is None or _ratio(periodic, multiply(2, period), line) != 1:
        return False
    angles = (as_linear(node.arguments[0], x) for node in calls_in(periodic, *CIRCULAR) if x in free(node))
    centres = {divide(subtract(c, u.offset), u.gradient) for u in angles if u for c in (0, RIGHT_ANGLE)}
    centres = {c for c in centres if is_evidently_real(c) and not line.region.has_complex_parameter(c)}
    return all(any(_parity(term, x, centre) == -1 for centre in centres) for term in terms_of(periodic))


def _parity(node: Expr, x: str, centre: Expr) -> int:
    """Return 1 if a periodic expression is seen to be even about a point, −1 if it is odd, and otherwise 0."""
    if x not in free(node):
        return 1
    if isinstance(node, Sum):
        first, *others = {_parity(term, x, centre) for term in node.terms}
        return 0 if others else first
    if isinstance(node, Product):
        powers = ((_parity(base, x, centre), k) for base, k in node.factors)
        return prod(parity ** abs(k) if type(k) is int else max(parity, 0) for parity, k in powers)
    if not isinstance(node, Call):
        return 0
    if node.name in CIRCULAR and as_linear(node.arguments[0], x):
        angle = expand_if_shorter(substituted(node.arguments[0], {x: centre}))
        quarters = rational_ratio(angle, RIGHT_ANGLE) if angle != 0 else 0
        if type(quarters) is not int:
            return 0
        # Of (1, sin, cos), the sine is odd about multiples of π, and the cosine halfway between them.
        return -1 if 1 + quarters % 2 in CIRCULAR[node.name] else 1
    parities = [_parity(argument, x, centre) for argument in node.arguments]
    if parities == [-1] and (node.name == "sign" or (node.name in FUNCTIONS and FUNCTIONS[node.name].is_odd)):
        return -1
    if parities == [-1] and node.name in ("Abs", *TRIG_QUOTIENTS):
        return 1
    return int(all(parity == 1 for parity in parities))


def over_one_period(integrand: Expr, line: RealLine, lower: Expr, upper: Expr) -> tuple[Expr, Expr] | None:
    """Return an integrand and an upper limit for the same integral over one period, from the same lower limit.

    Return None unless the limits are many periods apart, or a number of them that is an integer parameter's polynomial.
    """
    if lower in INFINITIES or upper in INFINITIES or not line.namer or not (period := period_of(integrand, line)):
        return None
    count = exact_count = expand_if_shorter(divide(subtract(upper, lower), period))
    integers = line.namer.assumptions.integers
    if not free(count):
        count = floor(dyadic_to_fraction(line.region.ball_at_sample(count, 200).real.mid()))
        if line.compare(exact_count, count) < 0 or -MIN_PERIODS < count < MIN_PERIODS:
            return None
    elif simplify_for_integers(call("sin", multiply("pi", count)), integers) != 0 or not line.require_sign(count):
        return None
    if (ratio := _ratio(integrand, period, line)) is None:
        return None
    last = symbolic_power(ratio, count)  # the factor for the last period, of which only a part may be in the range
    complete = count if ratio == 1 else divide(subtract(1, last), subtract(1, ratio))
    rest = call("Heaviside", subtract(subtract(upper, multiply(count, period)), line.variable))
    weight = complete if count == exact_count else add(complete, multiply(last, rest))
    return multiply(line.namer(weight), integrand), add(lower, period)


def _ratio(integrand: Expr, shift: Expr, line: RealLine) -> Expr | None:
    """Return the constant f(x + shift)/f(x), or None unless it is seen to be one."""
    if integrand == 0:
        return 0
    shifted = _shifted(integrand, shift, line)
    ratio = 1 if shifted == integrand else factor_expression(divide(shifted, integrand))
    return None if line.variable in free(ratio) else ratio


def _shifted(node: Expr, shift: Expr, line: RealLine) -> Expr:
    """Return an expression at x + shift, written in the same sines, exponentials and floors where that can be."""
    x = line.variable
    if x not in free(node):
        return node
    if isinstance(node, Sum):
        terms = tuple(_shifted(term, shift, line) for term in node.terms)
        return node if terms == node.terms else expand_if_shorter(add(*terms))
    if isinstance(node, Product):
        return multiply_powers(node.coefficient, [(_shifted(base, shift, line), k) for base, k in node.factors])
    if not isinstance(node, Call):
        return add(x, shift)
    if linear := as_linear(node.arguments[-1], x):
        change = expand_if_shorter(multiply(linear.gradient, shift))
        if node.name == "floor" and type(change) is int:
            return add(node, change)
        if node.name in CIRCULAR and type(half_turns := rational_ratio(change, "pi")) is int:
            return node if half_turns % 2 == 0 or 0 not in CIRCULAR[node.name] else negate(node)
        if (pair := as_power(node)) and x not in free(pair[0]):
            return multiply(node, line.evaluate(symbolic_power(pair[0], change)))
    arguments = tuple(_shifted(argument, shift, line) for argument in node.arguments)
    if node.name == "Abs" and has_minus_sign(arguments[0]):
        return call("Abs", negate(arguments[0]))
    return Call(node.name, arguments)
