"""Logarithms and inverse functions, rewritten so that they are real along a line and jump as little as may be."""

from __future__ import annotations

from collections.abc import Callable, Container
from fractions import Fraction
from itertools import dropwhile
from math import lcm

from ...cases.splitting import Naming
from ...constants.simplify import simplified
from ...errors import Unsettled
from ...expr.binding import free, replace
from ...expr.calculus import derivative
from ...expr.functions import COMPLETE, LOGARITHMIC, OF_RECIPROCAL, QUOTIENTS, STEPS
from ...expr.layout import collected, odd
from ...expr.tree import (
    HALF,
    INFINITIES,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    call,
    calls_in,
    divide,
    multiply,
    multiply_powers,
    negate,
    parts,
    power,
    powers_in,
    rebuild,
    rewrite,
    rewrite_powers,
    subtract,
)
from ...fields.linear import linear
from ...fields.transcendental.substitution import T, moving_calls
from ...fields.transcendental.terms import Part
from ...fields.trigonometric.angles import scaled
from ...numeric.precision import precision
from ...parse.meaning.real_functions import has_imaginary, has_steps, is_real
from ...signs.region import Region
from ..increase import summands
from ..singular_points import Line, Stretch, line_of
from ..substitutions.terms import is_entire
from .candidates import hazards

Image = Callable[[Expr], Expr]


def is_real_at(expression: Expr, line: Line, probe: Fraction) -> bool:
    """False if the value is certified not to be real, or there is none."""
    found = line.ball(expression, probe, 200)
    return bool(found.is_finite() and found.imag.contains(0))


def improved(node: Expr, line: Line, stretches: list[Stretch], kept: Container[Expr], image: Image = rebuild) -> Expr:
    """A formula with the same derivative, whose functions are real on the stretches and have fewer jumps there.

    The line is that of its `image`. The integrand's own functions are `kept`, since their coefficients move.
    """
    if isinstance(node, Sum):
        return add(*(improved(term, line, stretches, kept, image) for term in node.terms))
    if isinstance(node, Product):
        powers = [(improved(base, line, stretches, kept, image), k) for base, k in node.factors]
        return multiply_powers(node.coefficient, powers)
    if (
        not isinstance(node, Call)
        or node.name not in ("log", "atanh", "atan")
        or line.variable not in free(node)
        or node in kept
    ):
        return node
    inner = node.arguments[0]
    if node.name == "atan":
        return negate(call("atan", power(inner, -1))) if _is_better_inverted(image(inner), line, stretches) else node
    probes = [probe for ends in stretches for probe in line.probes(line.split(line.guards(image(node)), *ends))]
    guard = inner if node.name == "log" else subtract(1, power(inner, 2))
    values = [line.ball(image(guard), probe) for probe in probes]
    if not all(found.imag.is_zero() for found in values) or all(found.real > 0 for found in values):
        return node
    if all(found.real < 0 for found in values):
        return call(node.name, negate(inner) if node.name == "log" else power(inner, -1))
    if node.name == "log":
        return multiply(HALF, call("log", power(inner, 2)))
    inner = power(inner, -1) if _is_better_inverted(image(inner), line, stretches) else inner
    return multiply(Fraction(1, 4), call("log", power(divide(add(inner, 1), add(inner, -1)), 2)))


def _is_better_inverted(inner: Expr, line: Line, stretches: list[Stretch]) -> bool:
    """Whether the reciprocal of a function has a value at more points of the stretches than the function."""

    def poles(function: Expr) -> int:
        guards = line.guards(function)
        points = [point for ends in stretches for point in line.split(guards, *ends) if point not in INFINITIES]
        return sum(not line.ball(function, point).is_finite() for point in points)

    return bool(own := poles(inner)) and poles(power(inner, -1)) < own


def steadied(formula: Expr, x: str, naming: Naming, kept: Container[Expr]) -> Expr:
    """A formula with the same derivative, and without the jumps that an arctangent of a tangent has."""
    # That drops a constant, which an amplitude cannot spare.
    amplitudes = {own for node in calls_in(formula, *COMPLETE) for own in calls_in(rebuild(node), "atan")}
    found = rewrite(
        formula,
        lambda own: own if own in kept or own in amplitudes else steady_angle(own, x, naming.region, naming.real),
    )
    return formula if found == rebuild(formula) else collected(add(*summands(found)))


def steady_angle(node: Expr, x: str, region: Region, naming: Image = rebuild) -> Expr:
    """atan(p·tan u + q) as ±u plus an arctangent whose argument has no pole (Jeffrey and Rich 1994).

    For p > 0, 1 + i·(p·tan u + q) is a multiple of exp(iu)·(1 + r·exp(−2iu))/cos u, with |r| < 1.
    """
    if not (isinstance(node, Call) and node.name == "atan" and (functions := moving_calls(node.arguments[0], x))):
        return node
    if (function := functions[0]).name not in ("tan", "cot"):
        return node
    own = linear(replace(node.arguments[0], function, T), T)
    if not own or x in free(Sum(own)) or not all(region.at(naming(side)).imag.is_zero() for side in own):
        return node
    # cot u is −tan(u + π/2).
    way, sign = 1 if function.name == "tan" else -1, region.sign(naming(own.slope))
    p, q, u = multiply(sign, own.slope), multiply(sign * way, own.offset), function.arguments[0]
    sine, cosine = (multiply(way, call(name, scaled(u, 2))) for name in ("sin", "cos"))
    # r is (a + i·b)/c.
    sides = add(1, power(q, 2), negate(power(p, 2))), multiply(2, p, q), add(power(add(1, p), 2), power(q, 2))
    unit = next((side for side in sides[:2] if not region.is_zero(naming(side))), None)
    if unit is None:
        return multiply(sign * way, u)
    ratios = [simplified(divide(side, unit), region) for side in sides]
    below = {base: -k for ratio in ratios for base, k in parts(ratio)[1] if k < 0}
    scale = multiply_powers(lcm(*(parts(ratio)[0].denominator for ratio in ratios)), below.items())
    a, b, c = (simplified(multiply(ratio, scale), region) for ratio in ratios)
    a, b, c = (negate(side) if region.near.sign(naming(c)) < 0 else side for side in (a, b, c))
    tangent = divide(subtract(multiply(b, cosine), multiply(a, sine)), add(c, multiply(a, cosine), multiply(b, sine)))
    return multiply(sign * way, add(multiply(derivative(u, x), x), odd("atan", tangent)))


@precision()
def carries_over(part: Part, antiderivative: Expr) -> bool:
    """Whether G(u) is real and has no jump wherever g(u)·u′ is real and continuous, if that is so of G for real u.

    So u may have no pole and no jump, unless it is a logarithm, which has one limit on both sides. And where u is not
    real and the integrand is, G has to be entire and real.
    """
    problem, x = part.problem, part.problem.variable
    inner = [u for u in part.inner if not (isinstance(u, Call) and u.name == "log") or has_steps(u)]
    if any(k < 0 and x in free(base) for u in inner for base, k in powers_in(u)):
        return False
    calls = [node for u in inner for node in calls_in(u) if x in free(node)]
    if any(QUOTIENTS.get(node.name, (0, 0))[1] or node.name in (*STEPS, *OF_RECIPROCAL) for node in calls):
        return False
    unreal = list(dropwhile(is_real, part.inner))
    if not unreal:
        return True
    u, g, later = unreal[0], problem.tidy, part._replace(inner=tuple(unreal))
    are_logarithms = all(isinstance(v, Call) and v.name == "log" and is_real(v.arguments[0]) for v in unreal)
    if are_logarithms and not has_imaginary(g) and all(node.name in LOGARITHMIC for node in moving_calls(g, x)):
        # If g were real along Im u = π too, its finitely many singular points would recur every 2πi.
        return True
    if not all(is_entire(function, x) for function in unreal[1:]) or hazards(g, x):
        return False
    # Between the breaks of u the integrand is meromorphic, so it is real on no interval there unless at every point.
    line = line_of(problem)
    try:
        is_linear = all(linear(guard.versions[0], x) for guard in line.guards(u))
        probes = Line(x, line.region.near if is_linear else line.region).everywhere(u)
    except Unsettled:
        return False
    integrand = multiply(later.restored(g), derivative(later.restored(x), x))
    doubtful = [probe for probe in probes if not is_real_at(u, line, probe) and is_real_at(integrand, line, probe)]
    is_smooth, whole = is_entire(antiderivative, x), later.restored(antiderivative)
    return all(is_smooth and is_real_at(whole, line, probe) for probe in doubtful)


def with_absolute_values(whole: Expr, squares: set[Expr]) -> Expr:
    """With |u| for √(u²), for those radicands that stand for the integrand's steps."""

    def root(base: Expr, k: Number) -> Expr:
        if base in squares and k.denominator == 2 and all(j % 2 == 0 for _, j in parts(base)[1]):
            u = multiply(power(parts(base)[0], HALF), *(power(inner, j // 2) for inner, j in parts(base)[1]))
            return multiply(call("sign", u), power(u, 2 * k))
        return power(base, k)

    return rewrite_powers(whole, root)
