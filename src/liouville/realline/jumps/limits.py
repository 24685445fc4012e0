"""One-sided limits of an antiderivative's terms at a point of a chart, written so that they hold for all parameters."""

from __future__ import annotations

from math import prod

from ...cases.step_functions import chosen
from ...constants.exact_values import gamma
from ...constants.known_angles import evaluated
from ...constants.simplify import simplified
from ...errors import Unsettled
from ...expr.binding import free
from ...expr.functions import COMPLETE, by_reciprocal
from ...expr.tree import (
    HALF,
    IMAGINARY,
    NUMBERS,
    POWER,
    Call,
    Expr,
    Product,
    Sum,
    add,
    call,
    calls_in,
    children,
    divide,
    multiply,
    negate,
    parts,
    power,
    rewrite,
    size,
    subtract,
    symbolic_power,
)
from ...fields.linear import expanded, factored
from ...signs.condition import sign_of
from ..increase import summands
from ..leading_terms import germ
from ..series import Series, Side
from .charts import Chart

MAX_WORK = 12_000  # monomials that are multiplied, or that come out
MAX_SIGN_SIZE = 60  # a longer formula for a sign gives way to its value at the sample


class BoundedSide(Side):
    """Gives up on series whose exact coefficients grow so long that they would take many seconds."""

    work = 0

    def _product(self, left: Series, right: Series) -> Series:
        self.work += prod(sum(len(constant.terms) for constant in side.terms.values()) for side in (left, right))
        if self.work > MAX_WORK:
            raise Unsettled("a series has coefficients that are too long")
        product = super()._product(left, right)
        self.work += sum(len(constant.terms) for constant in product.terms.values())
        return product


class Limits:
    """The limits on one side of a point. That of a term which grows there is its finite part."""

    def __init__(self, chart: Chart, side: Side):
        self.chart, self.side, self.x = chart, side, chart.x

    def of(self, node: Expr) -> Expr:
        """Return the limit of an expression in x. In a periodic chart, x stays where it stands outside the angle."""
        if self.x not in free(node):
            return node
        if isinstance(node, Sum):
            return add(*map(self.of, node.terms))
        if isinstance(node, Product):
            inside = [power(*factor) for factor in node.factors if self._has_series(power(*factor))]
            outside = [power(self.of(base), k) for base, k in node.factors if power(base, k) not in inside]
            return multiply(node.coefficient, *outside, self._by_series(multiply(*inside)))
        if self._has_series(node):
            return self._by_series(node)
        if isinstance(node, Call) and node.name == "Piecewise":
            return self.of(chosen(node, self._sign_at_probe))
        if isinstance(node, Call):
            return evaluated(Call(node.name, tuple(map(self.of, node.arguments))), self.x)
        return self.x if self.chart.is_periodic else self.chart.place(self.chart.coordinate_at(self.side.centre))

    def _has_series(self, node: Expr) -> bool:
        return self.x in free(node) and not calls_in(node, "Piecewise") and self.chart.guards(node) is not None

    def _sign_at_probe(self, expression: Expr) -> int:
        place = self.chart.place(self.chart.coordinate_at(self.side.probe))
        return sign_of(self.side.line.ball(expression, place))

    def _by_series(self, node: Expr) -> Expr:
        image = self.chart.image(node)
        assert image is not None
        image = rewrite(rewrite(image, self._with_complete_integral), self._without_pole)
        if not any(map(free, calls_in(image, POWER, "hyper"))):
            return self.side.limit(image).shown()
        germs = (germ(term, self.side) for term in summands(rewrite(image, self._with_local_solutions)))
        return add(*(first.lead for first in germs if first and first.order == 0))

    def _pole_of(self, u: Expr) -> Expr | None:
        """Return the leading coefficient of a function if it has a pole here, or else None."""
        first = None if calls_in(u, POWER) or self.x not in free(u) else self.side.leading(u, 0)
        return first.coefficient.tree() if first and first.exponent < 0 else None

    def _without_pole(self, node: Expr) -> Expr:
        """Write atan u or atanh u by the same function of 1/u, if u is infinite here."""
        function = by_reciprocal(node)
        if not (isinstance(function, Call) and function.name in ("atan", "atanh")):
            return node
        if (lead := self._pole_of(function.arguments[0])) is None:
            return node
        rest = call(function.name, power(function.arguments[0], -1))
        if function.name == "atan":
            return subtract(multiply(HALF, "pi", self._half_plane(lead)), rest)
        return add(multiply(-HALF, "pi", IMAGINARY, self._half_plane(multiply(IMAGINARY, lead))), rest)

    def _half_plane(self, constant: Expr) -> Expr:
        """Return √(c²)/c, which is the sign of atan(c·∞): 1 in the right half plane and on the axis above 0."""
        region, signs, rest = self.side.region, list[Expr](), list[Expr]()
        coefficient, factors = parts(factored(constant))
        for base, k in factors:
            if region.is_positive(base):
                continue
            if type(k) is int and region.is_real(base):
                signs += [region.known_sign(base) or call("sign", base)] * (k % 2)
            else:
                rest.append(power(base, k))
        unreal = multiply(*rest)
        signs.append(simplified(divide(power(power(unreal, 2), HALF), unreal), region) if free(unreal) else unreal)
        sign = multiply(1 if coefficient > 0 else -1, *signs)
        if (free(unreal) and size(sign) <= MAX_SIGN_SIZE) or unreal == 1:
            return sign
        return region.sign(divide(power(power(constant, 2), HALF), constant))

    def _with_complete_integral(self, node: Expr) -> Expr:
        """Write an elliptic integral by complete ones, if its amplitude is a multiple of atan u with u at ∞ or ±i.

        At ±i the amplitude is infinite, and Jacobi's imaginary transformation gives the limit (DLMF 19.7.7).
        """
        if not (isinstance(node, Call) and node.name in COMPLETE and self.x in free(node)):
            return node
        *n, amplitude, m = node.arguments
        k, ((angle, exponent), *others) = parts(amplitude)
        if others or (type(k), exponent) != (int, 1) or not (isinstance(angle, Call) and angle.name == "atan"):
            return node
        (u,) = angle.arguments
        if (lead := self._pole_of(u)) is not None:
            return multiply(k, self._half_plane(lead), call(COMPLETE[node.name], *n, m))
        unit = self.side.limit(u).tree()
        if k != 1 or not self.side.region.is_zero(add(1, power(unit, 2))):
            return node
        unit = simplified(unit, self.side.region)
        complement = factored(subtract(1, m))
        first = call("elliptic_k", complement)
        if node.name == "elliptic_e":
            growing = multiply(u, power(subtract(1, divide(multiply(m, power(u, 2)), add(1, power(u, 2)))), HALF))
            return add(growing, multiply(unit, subtract(first, call("elliptic_e", complement))))
        if n:
            third = multiply(n[0], call("elliptic_pi", subtract(1, n[0]), complement))
            return multiply(unit, subtract(first, third), power(subtract(1, n[0]), -1))
        return multiply(unit, first)

    def _with_local_solutions(self, node: Expr) -> Expr:
        """Write Gauss's function by the first terms of its two local solutions, if its argument is 1 or ∞ here.

        The coefficients are those of DLMF 15.8.2 and 15.8.4.
        """
        if not (isinstance(node, Call) and node.name == "hyper" and self.x in free(node)):
            return node
        (a, b), (c,), z = children(node.arguments[0]), children(node.arguments[1]), node.arguments[2]
        if self._pole_of(z) is not None:
            first = multiply(_gammas((c, subtract(b, a)), (b, subtract(c, a))), symbolic_power(negate(z), negate(a)))
            second = multiply(_gammas((c, subtract(a, b)), (a, subtract(c, b))), symbolic_power(negate(z), negate(b)))
            return add(first, second)
        if self.side.region.is_zero(subtract(1, self.side.limit(z).tree())):
            excess = expanded(subtract(c, add(a, b)))
            regular = _gammas((c, excess), (subtract(c, a), subtract(c, b)))
            return add(regular, multiply(_gammas((c, negate(excess)), (a, b)), symbolic_power(subtract(1, z), excess)))
        return node


def _gammas(above: tuple[Expr, Expr], below: tuple[Expr, Expr]) -> Expr:
    """Return a quotient of gamma functions. Raises Unsettled at a pole, where a local solution has a logarithm."""
    factors: list[Expr] = []
    for arguments, exponent in ((above, 1), (below, -1)):
        for argument in map(expanded, arguments):
            if type(argument) is int and argument <= 0 and exponent > 0:
                raise Unsettled("a hypergeometric function has a logarithm at a singular point")
            if isinstance(argument, NUMBERS):
                factors.append(gamma(argument, exponent).tree())
            else:
                factors.append(power(call("gamma", argument), exponent))
    return multiply(*factors)
