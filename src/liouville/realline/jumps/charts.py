"""Changes of variable that make a formula's branch points algebraic, so that they can be found exactly.

A chart has a real variable t: x itself, exp θ, tan(θ/2) or a symbolic power of x. Expressions in t use the name of x.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from ...constants.guards import Guard
from ...errors import Unsettled
from ...expr.binding import free, substituted
from ...expr.functions import QUOTIENTS
from ...expr.tree import (
    HALF,
    INFINITIES,
    INFINITY,
    MINUS_INFINITY,
    POWER,
    Call,
    Expr,
    Sum,
    call,
    calls_in,
    divide,
    multiply,
    power,
    rebuild,
    rewrite,
    subtract,
    symbolic_power,
)
from ...fields.linear import linear, ratio
from ...fields.transcendental.substitution import T
from ...fields.trigonometric.angles import Angle, TooFine, angle_of, scaled
from ...parse.meaning.real_functions import has_steps, lowered
from ...signs.condition import sign_of
from ...signs.region import Region
from ..singular_points import Line, Stretch
from ..substitutions.angle_charts import one_fraction


@dataclass(frozen=True, eq=False)
class Chart:
    """The `variable` t runs between the `ends`, while the `coordinate`, a linear function of x, increases.

    `rule` writes a function of x in T, unless t is x. `coordinate_at` gives the coordinate for a value of t. In a
    periodic chart the coordinate is an angle, and t goes once round for each 2π.
    """

    x: str
    variable: Expr
    ends: Stretch
    coordinate: Expr
    coordinate_at: Callable[[Expr], Expr]
    rule: Callable[[Expr], Expr] | None
    is_periodic: bool = False
    _guards: dict[Expr, list[Guard] | None] = field(default_factory=dict, init=False)

    def guards(self, expression: Expr) -> list[Guard] | None:
        """Return the guards of an expression in t, or None if its branch points are not algebraic in t."""
        if expression not in self._guards:
            image = self.image(expression)
            try:
                self._guards[expression] = None if image is None else Line(self.x, Region()).guards(image)
            except Unsettled:
                self._guards[expression] = None
        return self._guards[expression]

    def image(self, expression: Expr) -> Expr | None:
        """Return an expression in t, or None if it also depends on x in a way that t does not capture."""
        t = T if self.rule else self.x
        try:
            in_t = rebuild(lowered(expression)) if has_steps(expression) else expression
            in_t = self.rule(in_t) if self.rule else in_t
        except (Unsettled, ZeroDivisionError):
            return None
        transcendental = (node.arguments[-1] for node in calls_in(in_t, *QUOTIENTS, "exp", "floor", POWER))
        if any(t in free(argument) for argument in transcendental):
            return None
        if not self.rule:
            return in_t
        return None if self.x in free(in_t) else substituted(in_t, {T: self.x})

    def place(self, coordinate: Expr) -> Expr:
        """Return the x at which the coordinate has a given value."""
        line = linear(self.coordinate, self.x)
        assert line
        return divide(subtract(coordinate, line.offset), line.slope)


def charts(integrand: Expr, antiderivative: Expr, line: Line, ends: Stretch) -> list[Chart]:
    """Return the charts that the functions in an integrand suggest. The last one is x itself, between the `ends`."""
    x, suggested = line.variable, list[Chart]()
    with suppress(TooFine):
        angle = angle_of(integrand, x, is_real=True)
        if angle and _is_real(angle.theta, line):
            suggested.append(_of_angle(_doubled_if_tangent(angle, Sum((integrand, antiderivative)), x), x))
    for node in calls_in(integrand, POWER)[::-1]:
        base, exponent = node.arguments
        if x in free(base) - free(exponent) and _is_real(base, line) and sign_of(line.region.at(exponent)):
            suggested.append(_of_power(node, x))
            break
    return [*suggested, Chart(x, x, ends, x, lambda t: t, None)]


def _is_real(argument: Expr, line: Line) -> bool:
    """Whether an expression is a real linear function of x, at the sample of the parameters."""
    coefficients = linear(argument, line.variable)
    return bool(coefficients and all(line.region.at(part).imag.is_zero() for part in coefficients))


def _doubled_if_tangent(angle: Angle, expression: Expr, x: str) -> Angle:
    """Return 2θ if an expression has no circular function of x but tan θ and cot θ, and otherwise θ."""
    functions = {node for node in calls_in(expression, *QUOTIENTS, "exp") if x in free(node)}
    if angle.suffix or not functions <= {angle.function("tan"), angle.function("cot")}:
        return angle
    return angle._replace(theta=scaled(angle.theta, 2), slope=multiply(2, angle.slope))


def _of_angle(angle: Angle, x: str) -> Chart:
    """Return the chart t = tan(θ/2) for a circular angle θ, and t = exp θ for a hyperbolic one."""
    name = "exp" if angle.suffix else "half"

    def rule(expression: Expr) -> Expr:
        """Write the functions of multiples of θ, and tan(θ/2) and cot(θ/2), in T."""
        members = {
            node: (k, shift)
            for node, (k, shift) in angle._replace(members={}).including(expression, x).members.items()
            if type(k) is int or (k == HALF and shift == 0 and node.name[:3] in ("tan", "cot"))
        }
        return rewrite(angle._replace(members=members).substitution(name).image(expression), one_fraction)

    def half_angle(t: Expr) -> Expr:
        return multiply(INFINITIES[t], "pi") if t in INFINITIES else multiply(2, call("atan", t))

    if angle.suffix:
        return Chart(x, angle.frame(name).variable, (0, INFINITY), angle.theta, lambda t: call("log", t), rule)
    return Chart(
        x, angle.frame(name).variable, (MINUS_INFINITY, INFINITY), angle.theta, half_angle, rule, is_periodic=True
    )


def _of_power(symbolic: Call, x: str) -> Chart:
    """Return the chart t = uⁿ, where the linear function u is positive."""
    base, n = symbolic.arguments

    def in_t(node: Expr) -> Expr:
        if isinstance(node, Call) and node.name == POWER and node.arguments[0] == base:
            k = ratio(node.arguments[1], n)
            return power(T, k) if k else node
        return node

    return Chart(
        x, symbolic, (0, INFINITY), base, lambda t: symbolic_power(t, power(n, -1)), lambda tree: rewrite(tree, in_t)
    )
