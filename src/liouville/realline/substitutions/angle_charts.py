"""A function of an angle θ, on a range of θ where it is an algebraic function of t, with principal roots.

All that is known of the real line then applies to t: where a formula breaks, its limits there, and quadrature. Trees
in t use the name of x for it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from ...cases.splitting import Naming
from ...cases.step_functions import chosen
from ...errors import Unsettled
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
from ...fields.linear import factored
from ...fields.transcendental.substitution import S, T
from ...fields.trigonometric.angles import Angle
from ..convergence import Piece
from ..singular_points import Line, Stretch


@dataclass(frozen=True)
class Arc:
    """t is the function `name` of the angle: cos, sin, tan, half or exp. It is monotone on this `turn`.

    A circular function has a turn for each whole number, and the hyperbolic cosine has −1 and 0.
    """

    angle: Angle
    name: str
    x: str
    naming: Naming
    turn: int = 0

    @property
    def meaning(self) -> Expr:
        return self.angle.frame(self.name).variable

    @property
    def period(self) -> int:
        """The number of turns after which the functions of the angle repeat."""
        return 1 if self.name == "half" else 2

    def boundary(self, turn: int) -> Expr:
        """The θ at which a turn starts."""
        if self.angle.suffix:
            return 0 if self.name == "cos" and turn == 0 else INFINITY if turn > 0 else MINUS_INFINITY
        return multiply(Fraction(2 * turn - (self.name != "cos"), self.period), "pi")

    @property
    def ends(self) -> Stretch:
        """The values of t at the start of the turn, and at its end."""
        way = (-1) ** (self.turn % 2)
        if self.angle.suffix:
            whole: dict[str, Stretch] = {"exp": (0, INFINITY), "tan": (-1, 1), "sin": (MINUS_INFINITY, INFINITY)}
            return whole.get(self.name) or ((1, INFINITY) if way > 0 else (INFINITY, 1))
        return (way, -way) if self.name == "cos" else (-way, way) if self.name == "sin" else (MINUS_INFINITY, INFINITY)

    def at(self, theta: Expr) -> Expr:
        """The value of t for an angle inside the turn."""
        name = "exp" if self.name == "exp" else self.angle.function(self.name.replace("half", "tan")).name
        return self.naming.value(call(name, multiply(HALF, theta) if self.name == "half" else theta))

    def theta(self, t: Expr) -> Expr:
        """The inverse of that."""
        way, name = (-1) ** (self.turn % 2), self.name
        if name == "exp":
            return MINUS_INFINITY if t == 0 else t if t == INFINITY else call("log", t)
        if t in self.ends:
            return self.boundary(self.turn + self.ends.index(t))
        if self.angle.suffix:
            return multiply(way, call(f"a{name}h", t))
        if name == "half":
            return add(multiply(2, call("atan", t)), multiply(2 * self.turn, "pi"))
        whole = self.turn + (name == "cos" and way < 0)
        return add(multiply(1 if name == "tan" else way, call("a" + name, t)), multiply(whole, "pi"))

    def place(self, t: Expr) -> Expr:
        """The x for a value of t."""
        return self.x_at(self.theta(t))

    def x_at(self, theta: Expr) -> Expr:
        if theta in INFINITIES:
            return multiply(self.naming.region.near.sign(self.naming.real(self.angle.slope)), theta)
        return divide(subtract(theta, substituted(self.angle.theta, {self.x: 0})), self.angle.slope)

    def require_real(self) -> None:
        """Raise Unsettled unless the angle is real and moves, all over the region."""
        region = self.naming.region
        slope, offset = map(self.naming.real, (self.angle.slope, substituted(self.angle.theta, {self.x: 0})))
        if region.is_zero(slope):
            raise Unsettled("the argument of a function is constant")
        region.require_nonzero(slope)
        region.require_analytic(offset)
        if not all(region.at(side).imag.is_zero() for side in (slope, offset)):
            raise Unsettled("the argument of a function is not real")

    def image(self, tree: Expr) -> Expr:
        """A function of x as one of t."""
        return self._lowered(tree, 0)

    def density(self, integrand: Expr) -> Expr:
        """The integrand for dt."""
        return self._lowered(integrand, -1)

    def _lowered(self, tree: Expr, rates: int) -> Expr:
        own = self.angle.including(tree, self.x).substitution(self.name)
        root = multiply((-1) ** (self.turn % 2), power(substituted(own.square, {T: self.x}), HALF))
        found = rewrite(multiply(own.image(tree), power(own.rate, rates)), one_fraction)
        return self.naming.real(substituted(found, {T: self.x, S: root, self.x: self.place(self.x)}))

    def primitive(self, on_piece: Callable[[Piece], Expr], integrand: Expr, line: Line, ends: Stretch) -> Expr:
        """An antiderivative in x, for a stretch of t on which the integrand's image is analytic."""
        probe = line.probe(*ends)

        def sign(u: Expr) -> int:
            return line.region.near.sign(substituted(self.image(u), {self.x: probe}))

        inside = [self.naming.real(self.place(t)) for t in (line.beside(end, probe) for end in ends)]
        first, second = inside[:: -line.order(*inside)]
        return on_piece(Piece(chosen(integrand, sign), (first, second)))


def one_fraction(node: Expr) -> Expr:
    """A sum of fractions in T, in lowest terms. Balls for 1 − tanh x would be far too wide."""
    if not isinstance(node, Sum) or calls_in(node) or radicands(node):
        return node
    has_fraction = any(k < 0 and isinstance(base, Sum) and T in free(base) for base, k in powers_in(node))
    return factored(node) if has_fraction else node
