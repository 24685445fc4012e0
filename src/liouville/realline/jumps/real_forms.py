"""Logarithms and inverse functions, rewritten so that they are real along a line and jump as little as may be."""

from __future__ import annotations

from collections.abc import Callable, Container
from fractions import Fraction
from itertools import dropwhile
from math import lcm

from ...cases.splitting import ConstantNamer
from ...constants.simplify import simplify_algebraic
from ...errors import Undecided
from ...expr.binding import free, replace_node
from ...expr.calculus import derivative
from ...expr.functions import COMPLETE_ELLIPTIC, LOGARITHMIC, OF_RECIPROCAL, STEP_FUNCTION_NAMES, TRIG_QUOTIENTS
from ...expr.layout import collect_like_terms, odd_function_call
from ...expr.tree import (
    HALF,
    INFINITIES,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    as_product,
    call,
    calls_in,
    divide,
    multiply,
    multiply_powers,
    negate,
    power,
    powers_in,
    rebuild,
    rewrite,
    rewrite_powers,
    subtract,
)
from ...fields.linear import as_linear
from ...fields.transcendental.substitution import T, transcendental_calls
from ...fields.transcendental.terms import IntegrandTerm
from ...fields.trigonometric.angles import scale_argument
from ...numeric.precision import precision
from ...parse.meaning.real_functions import has_root_of_negative, has_step_functions, is_evidently_real
from ...signs.region import Region
from ..increase import distributed_terms
from ..singular_points import Interval, RealLine, real_line_of
from ..substitutions.terms import is_entire
from .candidates import nodes_that_may_jump

ExprMap = Callable[[Expr], Expr]


def is_real_at(expression: Expr, line: RealLine, probe: Fraction) -> bool:
    """False if the value is certified not to be real, or there is none."""
    found = line.ball(expression, probe, 200)
    return bool(found.is_finite() and found.imag.contains(0))


def make_logarithms_real(
    node: Expr, line: RealLine, stretches: list[Interval], kept: Container[Expr], image: ExprMap = rebuild
) -> Expr:
    """A formula with the same derivative, whose functions are real on the stretches and have fewer jumps there.

    The line is that of its `image`. The integrand's own functions are `kept`, since their coefficients move.
    """
    if isinstance(node, Sum):
        return add(*(make_logarithms_real(term, line, stretches, kept, image) for term in node.terms))
    if isinstance(node, Product):
        powers = [(make_logarithms_real(base, line, stretches, kept, image), k) for base, k in node.factors]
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
        return (
            negate(call("atan", power(inner, -1)))
            if _reciprocal_has_fewer_poles(image(inner), line, stretches)
            else node
        )
    probes = [
        probe
        for ends in stretches
        for probe in line.probes_between(line.split_by_guards(line.guards(image(node)), *ends))
    ]
    guard = inner if node.name == "log" else subtract(1, power(inner, 2))
    values = [line.ball(image(guard), probe) for probe in probes]
    if not all(found.imag.is_zero() for found in values) or all(found.real > 0 for found in values):
        return node
    if all(found.real < 0 for found in values):
        return call(node.name, negate(inner) if node.name == "log" else power(inner, -1))
    if node.name == "log":
        return multiply(HALF, call("log", power(inner, 2)))
    inner = power(inner, -1) if _reciprocal_has_fewer_poles(image(inner), line, stretches) else inner
    return multiply(Fraction(1, 4), call("log", power(divide(add(inner, 1), add(inner, -1)), 2)))


def _reciprocal_has_fewer_poles(inner: Expr, line: RealLine, stretches: list[Interval]) -> bool:
    """Whether the reciprocal of a function has a value at more points of the stretches than the function."""

    def count_poles(function: Expr) -> int:
        guards = line.guards(function)
        points = [
            point for ends in stretches for point in line.split_by_guards(guards, *ends) if point not in INFINITIES
        ]
        return sum(not line.ball(function, point).is_finite() for point in points)

    return bool(own := count_poles(inner)) and count_poles(power(inner, -1)) < own


def rectify_arctangents(formula: Expr, x: str, naming: ConstantNamer, kept: Container[Expr]) -> Expr:
    """A formula with the same derivative, and without the jumps that an arctangent of a tangent has."""
    # That drops a constant, which an amplitude cannot spare.
    amplitudes = {own for node in calls_in(formula, *COMPLETE_ELLIPTIC) for own in calls_in(rebuild(node), "atan")}
    found = rewrite(
        formula,
        lambda own: (
            own if own in kept or own in amplitudes else rectify_atan_of_tan(own, x, naming.region, naming.name_real)
        ),
    )
    return formula if found == rebuild(formula) else collect_like_terms(add(*distributed_terms(found)))


def rectify_atan_of_tan(node: Expr, x: str, region: Region, naming: ExprMap = rebuild) -> Expr:
    """atan(p·tan u + q) as ±u plus an arctangent whose argument has no pole (Jeffrey and Rich 1994).

    For p > 0, 1 + i·(p·tan u + q) is a multiple of exp(iu)·(1 + r·exp(−2iu))/cos u, with |r| < 1.
    """
    if not (
        isinstance(node, Call) and node.name == "atan" and (functions := transcendental_calls(node.arguments[0], x))
    ):
        return node
    if (function := functions[0]).name not in ("tan", "cot"):
        return node
    own = as_linear(replace_node(node.arguments[0], function, T), T)
    if not own or x in free(Sum(own)) or not all(region.ball_at_sample(naming(side)).imag.is_zero() for side in own):
        return node
    # cot u is −tan(u + π/2).
    way, sign = 1 if function.name == "tan" else -1, region.require_sign(naming(own.gradient))
    p, q, u = multiply(sign, own.gradient), multiply(sign * way, own.offset), function.arguments[0]
    sine, cosine = (multiply(way, call(name, scale_argument(u, 2))) for name in ("sin", "cos"))
    # r is (a + i·b)/c.
    sides = add(1, power(q, 2), negate(power(p, 2))), multiply(2, p, q), add(power(add(1, p), 2), power(q, 2))
    unit = next((side for side in sides[:2] if not region.is_zero(naming(side))), None)
    if unit is None:
        return multiply(sign * way, u)
    ratios = [simplify_algebraic(divide(side, unit), region) for side in sides]
    below = {base: -k for ratio in ratios for base, k in as_product(ratio)[1] if k < 0}
    scale = multiply_powers(lcm(*(as_product(ratio)[0].denominator for ratio in ratios)), below.items())
    a, b, c = (simplify_algebraic(multiply(ratio, scale), region) for ratio in ratios)
    a, b, c = (negate(side) if region.near.require_sign(naming(c)) < 0 else side for side in (a, b, c))
    tangent = divide(subtract(multiply(b, cosine), multiply(a, sine)), add(c, multiply(a, cosine), multiply(b, sine)))
    return multiply(sign * way, add(multiply(derivative(u, x), x), odd_function_call("atan", tangent)))


@precision()
def substitution_is_continuous(part: IntegrandTerm, antiderivative: Expr) -> bool:
    """Whether G(u) is real and has no jump wherever g(u)·u′ is real and continuous, if that is so of G for real u.

    So u may have no pole and no jump, unless it is a logarithm, which has one limit on both sides. And where u is not
    real and the integrand is, G has to be entire and real.
    """
    problem, x = part.problem, part.problem.variable
    inner = [u for u in part.inner if not (isinstance(u, Call) and u.name == "log") or has_step_functions(u)]
    if any(k < 0 and x in free(base) for u in inner for base, k in powers_in(u)):
        return False
    calls = [node for u in inner for node in calls_in(u) if x in free(node)]
    if any(
        TRIG_QUOTIENTS.get(node.name, (0, 0))[1] or node.name in (*STEP_FUNCTION_NAMES, *OF_RECIPROCAL)
        for node in calls
    ):
        return False
    unreal = list(dropwhile(is_evidently_real, part.inner))
    if not unreal:
        return True
    u, g, later = unreal[0], problem.normalised_integrand, part._replace(inner=tuple(unreal))
    are_logarithms = all(isinstance(v, Call) and v.name == "log" and is_evidently_real(v.arguments[0]) for v in unreal)
    if (
        are_logarithms
        and not has_root_of_negative(g)
        and all(node.name in LOGARITHMIC for node in transcendental_calls(g, x))
    ):
        # If g were real along Im u = π too, its finitely many singular points would recur every 2πi.
        return True
    if not all(is_entire(function, x) for function in unreal[1:]) or nodes_that_may_jump(g, x):
        return False
    # Between the breaks of u the integrand is meromorphic, so it is real on no interval there unless at every point.
    line = real_line_of(problem)
    try:
        is_linear = all(as_linear(guard.conjugates[0], x) for guard in line.guards(u))
        probes = RealLine(x, line.region.near if is_linear else line.region).all_probes(u)
    except Undecided:
        return False
    integrand = multiply(later.substitute_back(g), derivative(later.substitute_back(x), x))
    doubtful = [probe for probe in probes if not is_real_at(u, line, probe) and is_real_at(integrand, line, probe)]
    is_smooth, whole = is_entire(antiderivative, x), later.substitute_back(antiderivative)
    return all(is_smooth and is_real_at(whole, line, probe) for probe in doubtful)


def with_absolute_values(whole: Expr, squares: set[Expr]) -> Expr:
    """With |u| for √(u²), for those radicands that stand for the integrand's steps."""

    def power_with_sign(base: Expr, k: Number) -> Expr:
        if base in squares and k.denominator == 2 and all(j % 2 == 0 for _, j in as_product(base)[1]):
            u = multiply(power(as_product(base)[0], HALF), *(power(inner, j // 2) for inner, j in as_product(base)[1]))
            return multiply(call("sign", u), power(u, 2 * k))
        return power(base, k)

    return rewrite_powers(whole, power_with_sign)
