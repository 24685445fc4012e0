"""Certified digits of an iterated integral without parameters, by mapping its ranges to the unit cube.

Each map is tried in turn until the new integrand is analytic on the closed cube, which also proves convergence.
After s → 3s² − 2s³ the distance to either end is a square times a unit, so square roots of it become analytic.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, product
from math import comb

from flint import acb, arb

from ...constants.simplify import normalised_root, simplify_algebraic
from ...errors import Undecided
from ...expr.binding import free, substituted
from ...expr.functions import rewrite_by_reciprocal
from ...expr.tree import (
    HALF,
    IMAGINARY,
    INFINITIES,
    POWER,
    Call,
    Expr,
    Number,
    Product,
    add,
    call,
    calls_in,
    children,
    divide,
    multiply,
    negate,
    power,
    rewrite,
    subtract,
)
from ...numeric.precision import precision
from ...numeric.quadrature.cubature import UnitCube, are_real
from ...signs.condition import ANY_SIGN, POSITIVE, Condition, Signs, sign_of_ball
from ...signs.region import Region

GUARD_DIGITS = 4
ROUNDING_DIGITS = 15
CANCELLED_DIGITS = (0, 8, 20, 45)  # that each attempt allows for
MAX_TERMS = 2000  # of what is multiplied out and factored

VariableRanges = Sequence[tuple[str, Expr, Expr]]


def cubature_balls(integrand: Expr, ranges: VariableRanges, digits: int) -> Iterator[acb]:
    """Ever smaller finite balls for an iterated integral, whose ranges are given innermost first.

    The first aims at these digits of the integral of the absolute value, and proves that integral finite. Raises
    Unsettled if there is no first ball. The others end early if the limit on work is reached.
    """
    with precision(digits + GUARD_DIGITS + ROUNDING_DIGITS):
        cube = UnitCube([variable for variable, _, _ in ranges])
        mapped = _analytic_cube_integrand(integrand, ranges, OpenCubeRegion(cube))
        scale = cube.mean_magnitude(mapped)
    for cancelled in CANCELLED_DIGITS:
        aim = digits + GUARD_DIGITS + cancelled
        try:
            with precision(aim + ROUNDING_DIGITS):
                total = cube.integral(mapped, scale * arb(10) ** -aim, max_degree=aim + 12)
        except Undecided:
            if cancelled:
                return
            raise
        yield total


class OpenCubeRegion(Region):
    """The open cube. Signs come from the form of a tree or from balls, since the solver's work has no bound.

    The name s′ stands for 1 − s where that should not be multiplied out, as balls would then grow far too wide.
    """

    def __init__(self, cube: UnitCube):
        self.cube, self._closed_signs = cube, dict[Expr, int]()
        self.complements = {s + "′": subtract(1, s) for s in cube.variables}
        sides = (*cube.variables, *self.complements, *self.complements.values())
        super().__init__(tuple(Condition(side, POSITIVE) for side in sides))

    def enclose_on_cube(self, expression: Expr) -> list[acb]:
        return self.cube.enclose_values(substituted(expression, self.complements))

    def signs(self, expression: Expr) -> Signs:
        if sign := self.sign_on_closed_cube(expression):
            return Signs({sign})
        return self.quick_signs(expression) if self.is_real(expression) else ANY_SIGN

    def sign_on_closed_cube(self, expression: Expr) -> int:
        """The sign of what is shown to be real, analytic and nowhere 0 on the closed cube; and otherwise 0."""
        if expression not in self._closed_signs:
            # The cube is connected, so one sign is that of all.
            values = self.cube.enclose_values(Product(1, ((substituted(expression, self.complements), -1),)))
            self._closed_signs[expression] = next(filter(None, map(sign_of_ball, values)), 0) if are_real(values) else 0
        return self._closed_signs[expression]


def _analytic_cube_integrand(integrand: Expr, ranges: VariableRanges, inside: OpenCubeRegion) -> Expr:
    """A function that is analytic on the closed cube and has the same integral there."""
    names, singular = inside.cube.variables, []
    with suppress(ZeroDivisionError):
        for smoothed in (own for count in range(len(names) + 1) for own in combinations(names, count)):
            if (mapped := _map_to_cube(integrand, ranges, smoothed, inside)) is not None:
                if inside.enclose_on_cube(mapped):
                    return substituted(mapped, inside.complements)
                singular.append(mapped)
        # Multiplying out widens the balls, so it comes last.
        for mapped in filter(_is_cheap_to_expand, singular):
            if inside.enclose_on_cube(cancelled := _simplify_on_open_cube(simplify_algebraic(mapped, inside), inside)):
                return substituted(cancelled, inside.complements)
        for mapped in filter(_is_cheap_to_expand, singular[:1]):
            for corner in product((False, True), repeat=len(names)):
                if all(map(inside.enclose_on_cube, parts := _duffy_terms(mapped, corner, inside))):
                    return add(*parts)
    raise Undecided("the integrand has a singularity in or near the domain")


def _duffy_terms(function: Expr, corner: Sequence[bool], inside: OpenCubeRegion) -> list[Expr]:
    """Functions with the same integral in all, each for a pyramid with its apex at a corner (Duffy 1982).

    The Jacobian vanishes there, and may cancel a singularity.
    """
    names, whole, found = inside.cube.variables, substituted(function, inside.complements), []
    for t in names:
        distances = [s if s == t else multiply(t, s) for s in names]
        images = {s: subtract(1, own) if is_far else own for s, own, is_far in zip(names, distances, corner)}
        found.append(
            _simplify_on_open_cube(
                simplify_algebraic(multiply(power(t, len(names) - 1), substituted(whole, images)), inside), inside
            )
        )
    return found


def _map_to_cube(
    integrand: Expr, ranges: VariableRanges, smoothed: Container[str], inside: OpenCubeRegion
) -> Expr | None:
    """The integrand times the Jacobian, in variables with the same names; or None unless the limits are real."""
    images: dict[str, Expr] = {}
    jacobian: Expr = 1
    for s, lower, upper in reversed(ranges):
        if any(end not in INFINITIES and free(end) - images.keys() for end in (lower, upper)):
            raise Undecided("a limit holds a variable that is not an outer one")
        ends = [_simplify_on_open_cube(substituted(end, images), inside) for end in (lower, upper)]
        if not all(end in INFINITIES or inside.is_real(end) or are_real(inside.enclose_on_cube(end)) for end in ends):
            return None
        path = _infinite_range_map if lower in INFINITIES or upper in INFINITIES else _finite_range_map
        images[s], slope = path(ends[0], ends[1], s, s in smoothed)
        jacobian = multiply(jacobian, slope)
    return multiply(_simplify_on_open_cube(substituted(integrand, images), inside), jacobian)


def _finite_range_map(lower: Expr, upper: Expr, s: str, is_smoothed: bool) -> tuple[Expr, Expr]:
    """A monotone map from 0 < s < 1 to a finite range, and its derivative. Each form keeps balls narrow."""
    u, width = add(multiply(2, s), -1), subtract(upper, lower)
    centred = multiply(HALF, u, subtract(3, power(u, 2))) if is_smoothed else u
    slope = multiply(6, s, subtract(1, s)) if is_smoothed else 1
    if lower == negate(upper):
        return multiply(upper, centred), multiply(2, upper, slope)
    return add(lower, multiply(width, multiply(HALF, add(1, centred)) if is_smoothed else s)), multiply(width, slope)


def _infinite_range_map(lower: Expr, upper: Expr, s: str, is_smoothed: bool) -> tuple[Expr, Expr]:
    """The same for an infinite range, in the ratio s/(1 − s) or its square."""
    down, up, k = INFINITIES.get(lower, 0), INFINITIES.get(upper, 0), 1 + is_smoothed
    if down == up:
        raise Undecided("both limits are the same infinity")
    ratio = power(divide(s, s + "′"), k)
    above, below = multiply(up, ratio), divide(down, ratio)
    image = add(0 if down else lower, 0 if up else upper, above, below)
    return image, divide(multiply(k, subtract(above, below)), multiply(s, s + "′"))


def _simplify_on_open_cube(tree: Expr, inside: OpenCubeRegion) -> Expr:
    """The same on the open cube, with squares out of roots, negative numbers off the cuts and steps decided."""

    def simplify_power(base: Expr, exponent: Number) -> Expr:
        if type(exponent) is int or not free(base):
            return power(base, exponent)
        if sign := inside.sign_on_closed_cube(base):
            return multiply(power(sign, exponent), power(multiply(sign, base), exponent))
        return normalised_root(base, exponent, inside) if _is_cheap_to_expand(base) else power(base, exponent)

    def rule(node: Expr) -> Expr:
        if isinstance(node, Product):
            return multiply(node.coefficient, *(simplify_power(base, k) for base, k in node.factors))
        if not (isinstance(node, Call) and free(node)):
            return node
        name, u = node.name, node.arguments[0]
        if name == POWER:
            return call("exp", multiply(node.arguments[1], rule(call("log", u))))
        if name == "log" and inside.sign_on_closed_cube(u) < 0:
            return add(call("log", negate(u)), multiply(IMAGINARY, "pi"))
        if name in ("Abs", "sign", "Heaviside") and (sign := inside.known_sign(u)):
            return multiply(sign, u) if name == "Abs" else sign if name == "sign" else max(sign, 0)
        return rewrite_by_reciprocal(node)

    return rewrite(tree, rule)


def _is_cheap_to_expand(tree: Expr) -> bool:
    """Whether a tree is quick to multiply out and factor."""
    atoms = len(free(tree)) + len(set(calls_in(tree)))
    return comb(_expanded_degree(tree) + atoms, max(atoms, 2)) <= MAX_TERMS


def _expanded_degree(tree: Expr) -> int:
    """About the degree of a tree when it is multiplied out."""
    if isinstance(tree, Product):
        return sum(_expanded_degree(base) * abs(k.numerator) for base, k in tree.factors)
    return max(map(_expanded_degree, children(tree)), default=int(isinstance(tree, str)))
