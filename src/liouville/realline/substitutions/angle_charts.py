"""A function of an angle θ, on a range of θ where it is an algebraic function of t, with principal roots.

All that is known of the real line then applies to t: where a formula breaks, its limits there, and quadrature. Trees
in t use the name of x for it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from ...cases.splitting import ConstantNamer
from ...cases.step_functions import resolve_steps
from ...errors import Undecided
from ...expr.binding import free, substituted
from ...expr.tree import (
    HALF,
    INFINITIES,
    INFINITY,
    MINUS_INFINITY,
    Expr,
    Sum,
    add,
    call,
    calls_in,
    divide,
    multiply,
    power,
    powers_in,
    radicands,
    rewrite,
    subtract,
)
from ...fields.linear import factor_expression
from ...fields.transcendental.substitution import S, T
from ...fields.trigonometric.angles import Angle
from ..convergence import AnalyticPiece
from ..singular_points import Interval, RealLine


@dataclass(frozen=True)
class AngleChart:
    """t is the function `name` of the angle: cos, sin, tan, half or exp. It is monotone on this `turn`.

    A circular function has a turn for each whole number, and the hyperbolic cosine has −1 and 0.
    """

    angle: Angle
    function_name: str
    x: str
    naming: ConstantNamer
    turn: int = 0

    @property
    def variable(self) -> Expr:
        return self.angle.parametrisation(self.function_name).variable

    @property
    def turns_per_period(self) -> int:
        """The number of turns after which the functions of the angle repeat."""
        return 1 if self.function_name == "half" else 2

    def start_of_turn(self, turn: int) -> Expr:
        """The θ at which a turn starts."""
        if self.angle.suffix:
            return 0 if self.function_name == "cos" and turn == 0 else INFINITY if turn > 0 else MINUS_INFINITY
        return multiply(Fraction(2 * turn - (self.function_name != "cos"), self.turns_per_period), "pi")

    @property
    def ends(self) -> Interval:
        """The values of t at the start of the turn, and at its end."""
        way = (-1) ** (self.turn % 2)
        if self.angle.suffix:
            whole: dict[str, Interval] = {"exp": (0, INFINITY), "tan": (-1, 1), "sin": (MINUS_INFINITY, INFINITY)}
            return whole.get(self.function_name) or ((1, INFINITY) if way > 0 else (INFINITY, 1))
        return (
            (way, -way)
            if self.function_name == "cos"
            else (-way, way)
            if self.function_name == "sin"
            else (MINUS_INFINITY, INFINITY)
        )

    def t_at_theta(self, theta: Expr) -> Expr:
        """The value of t for an angle inside the turn."""
        name = (
            "exp"
            if self.function_name == "exp"
            else self.angle.function(self.function_name.replace("half", "tan")).name
        )
        return self.naming.evaluate_and_name(
            call(name, multiply(HALF, theta) if self.function_name == "half" else theta)
        )

    def theta_at_t(self, t: Expr) -> Expr:
        """The inverse of that."""
        way, name = (-1) ** (self.turn % 2), self.function_name
        if name == "exp":
            return MINUS_INFINITY if t == 0 else t if t == INFINITY else call("log", t)
        if t in self.ends:
            return self.start_of_turn(self.turn + self.ends.index(t))
        if self.angle.suffix:
            return multiply(way, call(f"a{name}h", t))
        if name == "half":
            return add(multiply(2, call("atan", t)), multiply(2 * self.turn, "pi"))
        whole = self.turn + (name == "cos" and way < 0)
        return add(multiply(1 if name == "tan" else way, call("a" + name, t)), multiply(whole, "pi"))

    def x_at_t(self, t: Expr) -> Expr:
        """The x for a value of t."""
        return self.x_at_theta(self.theta_at_t(t))

    def x_at_theta(self, theta: Expr) -> Expr:
        if theta in INFINITIES:
            return multiply(self.naming.region.near.require_sign(self.naming.name_real(self.angle.gradient)), theta)
        return divide(subtract(theta, substituted(self.angle.theta, {self.x: 0})), self.angle.gradient)

    def require_real_angle(self) -> None:
        """Raise Unsettled unless the angle is real and moves, all over the region."""
        region = self.naming.region
        slope, offset = map(self.naming.name_real, (self.angle.gradient, substituted(self.angle.theta, {self.x: 0})))
        if region.is_zero(slope):
            raise Undecided("the argument of a function is constant")
        region.require_nonzero(slope)
        region.require_analytic(offset)
        if not all(region.ball_at_sample(side).imag.is_zero() for side in (slope, offset)):
            raise Undecided("the argument of a function is not real")

    def to_t(self, tree: Expr) -> Expr:
        """A function of x as one of t."""
        return self._rewrite_in_t(tree, 0)

    def integrand_in_t(self, integrand: Expr) -> Expr:
        """The integrand for dt."""
        return self._rewrite_in_t(integrand, -1)

    def _rewrite_in_t(self, tree: Expr, rates: int) -> Expr:
        own = self.angle.with_members_from(tree, self.x).substitution(self.function_name)
        root = multiply((-1) ** (self.turn % 2), power(substituted(own.companion_square, {T: self.x}), HALF))
        found = rewrite(multiply(own.image(tree), power(own.dt_dx, rates)), combine_fractions)
        return self.naming.name_real(substituted(found, {T: self.x, S: root, self.x: self.x_at_t(self.x)}))

    def antiderivative(
        self, on_piece: Callable[[AnalyticPiece], Expr], integrand: Expr, line: RealLine, ends: Interval
    ) -> Expr:
        """An antiderivative in x, for a stretch of t on which the integrand's image is analytic."""
        probe = line.probe(*ends)

        def sign(u: Expr) -> int:
            return line.region.near.require_sign(substituted(self.to_t(u), {self.x: probe}))

        inside = [self.naming.name_real(self.x_at_t(t)) for t in (line.rational_near_end(end, probe) for end in ends)]
        first, second = inside[:: -line.compare_at_sample(*inside)]
        return on_piece(AnalyticPiece(resolve_steps(integrand, sign), (first, second)))


def combine_fractions(node: Expr) -> Expr:
    """A sum of fractions in T, in lowest terms. Balls for 1 − tanh x would be far too wide."""
    if not isinstance(node, Sum) or calls_in(node) or radicands(node):
        return node
    has_fraction = any(k < 0 and isinstance(base, Sum) and T in free(base) for base, k in powers_in(node))
    return factor_expression(node) if has_fraction else node
