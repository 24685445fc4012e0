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

GUARD_DIGITS = 4  # aimed at beyond those that are asked for
ROUNDING_DIGITS = 15  # of arithmetic, beyond those that are aimed at
CANCELLED_DIGITS = (0, 8, 20, 45)  # the cancellation that each attempt allows for
MAX_TERMS = 2000  # of what is multiplied out and factored

VariableRanges = Sequence[tuple[str, Expr, Expr]]  # each variable with its lower and upper limit, innermost first


def cubature_balls(integrand: Expr, ranges: VariableRanges, digits: int) -> Iterator[acb]:
    """Yield ever smaller finite balls for an iterated integral, whose ranges are given innermost first.

    The first aims at these digits of the integral of the absolute value, and proves that integral finite. Raises
    Undecided if there is no first ball. The others end early if the limit on work is reached.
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
    """The open unit cube as a region. Signs come from form or from balls, since the solver's work has no bound.

    The name s′ stands for 1 − s where that should not be multiplied out, as balls would then grow far too wide.
    """

    def __init__(self, cube: UnitCube):
        self.cube = cube
        self._closed_signs: dict[Expr, int] = {}
        self.complements = {s + "′": subtract(1, s) for s in cube.variables}
        sides = (*cube.variables, *self.complements, *self.complements.values())
        super().__init__(tuple(Condition(side, POSITIVE) for side in sides))

    def enclose_on_cube(self, expression: Expr) -> list[acb]:
        """Return balls that cover an expression's values on the closed cube; [] unless it is shown analytic there."""
        return self.cube.enclose_values(substituted(expression, self.complements))

    def signs(self, expression: Expr) -> Signs:
        """Return the signs that an expression may take on the open cube; all three if it may not be real."""
        if sign := self.sign_on_closed_cube(expression):
            return Signs({sign})
        return self.quick_signs(expression) if self.is_real(expression) else ANY_SIGN

    def sign_on_closed_cube(self, expression: Expr) -> int:
        """Return an expression's sign if it is shown real, analytic and nowhere 0 on the closed cube; otherwise 0."""
        if expression not in self._closed_signs:
            # The cube is connected, so one sign is that of all.
            values = self.cube.enclose_values(Product(1, ((substituted(expression, self.complements), -1),)))
            self._closed_signs[expression] = next(filter(None, map(sign_of_ball, values)), 0) if are_real(values) else 0
        return self._closed_signs[expression]


def _analytic_cube_integrand(integrand: Expr, ranges: VariableRanges, region: OpenCubeRegion) -> Expr:
    """Return a function that is analytic on the closed cube, and whose integral there is the iterated integral.

    It tries smoothing each set of variables, then simplifying, then Duffy's pyramids. Raises Undecided if all fail.
    """
    names = region.cube.variables
    subsets = (subset for count in range(len(names) + 1) for subset in combinations(names, count))
    singular = []
    with suppress(ZeroDivisionError):
        for smoothed in subsets:
            if (mapped := _map_to_cube(integrand, ranges, smoothed, region)) is not None:
                if region.enclose_on_cube(mapped):
                    return substituted(mapped, region.complements)
                singular.append(mapped)
        # Multiplying out widens the balls, so it comes last.
        for mapped in filter(_is_cheap_to_expand, singular):
            cancelled = _simplify_on_open_cube(simplify_algebraic(mapped, region), region)
            if region.enclose_on_cube(cancelled):
                return substituted(cancelled, region.complements)
        for mapped in filter(_is_cheap_to_expand, singular[:1]):
            for corner in product((False, True), repeat=len(names)):
                terms = _duffy_terms(mapped, corner, region)
                if all(map(region.enclose_on_cube, terms)):
                    return add(*terms)
    raise Undecided("the integrand has a singularity in or near the domain")


def _duffy_terms(function: Expr, corner: Sequence[bool], region: OpenCubeRegion) -> list[Expr]:
    """Return functions on the cube whose integrals add up to a function's, one for each pyramid at a corner.

    `corner` says for each variable whether it is 1 at the apex. The Jacobian vanishes there, and may cancel a
    singularity (Duffy 1982).
    """
    names = region.cube.variables
    expanded = substituted(function, region.complements)
    terms = []
    for t in names:
        distances = [s if s == t else multiply(t, s) for s in names]
        images = {s: subtract(1, d) if is_one else d for s, d, is_one in zip(names, distances, corner)}
        term = multiply(power(t, len(names) - 1), substituted(expanded, images))
        terms.append(_simplify_on_open_cube(simplify_algebraic(term, region), region))
    return terms


def _map_to_cube(
    integrand: Expr, ranges: VariableRanges, smoothed: Container[str], region: OpenCubeRegion
) -> Expr | None:
    """Return the integrand times the Jacobian on the unit cube, or None unless the limits are shown to be real.

    The variables keep their names. Those in `smoothed` get a map that makes square roots at the ends analytic.
    """
    images: dict[str, Expr] = {}
    jacobian: Expr = 1
    for s, lower, upper in reversed(ranges):
        if any(end not in INFINITIES and free(end) - images.keys() for end in (lower, upper)):
            raise Undecided("a limit holds a variable that is not an outer one")
        ends = [_simplify_on_open_cube(substituted(end, images), region) for end in (lower, upper)]
        if not all(end in INFINITIES or region.is_real(end) or are_real(region.enclose_on_cube(end)) for end in ends):
            return None
        range_map = _infinite_range_map if lower in INFINITIES or upper in INFINITIES else _finite_range_map
        images[s], dx_ds = range_map(ends[0], ends[1], s, s in smoothed)
        jacobian = multiply(jacobian, dx_ds)
    return multiply(_simplify_on_open_cube(substituted(integrand, images), region), jacobian)


def _finite_range_map(lower: Expr, upper: Expr, s: str, is_smoothed: bool) -> tuple[Expr, Expr]:
    """Return a monotone map from 0 < s < 1 onto a finite range, and its derivative, written to keep balls narrow.

    It is linear in s, or in 3s² − 2s³ if it `is_smoothed`.
    """
    u, width = add(multiply(2, s), -1), subtract(upper, lower)
    centred = multiply(HALF, u, subtract(3, power(u, 2))) if is_smoothed else u
    dshare_ds = multiply(6, s, subtract(1, s)) if is_smoothed else 1
    if lower == negate(upper):
        return multiply(upper, centred), multiply(2, upper, dshare_ds)
    share = multiply(HALF, add(1, centred)) if is_smoothed else s
    return add(lower, multiply(width, share)), multiply(width, dshare_ds)


def _infinite_range_map(lower: Expr, upper: Expr, s: str, is_smoothed: bool) -> tuple[Expr, Expr]:
    """Return a monotone map from 0 < s < 1 onto an infinite range, and its derivative.

    It is built from s/(1 − s), or from the square of that if it `is_smoothed`.
    """
    down, up = INFINITIES.get(lower, 0), INFINITIES.get(upper, 0)
    k = 2 if is_smoothed else 1
    if down == up:
        raise Undecided("both limits are the same infinity")
    ratio = power(divide(s, s + "′"), k)
    above, below = multiply(up, ratio), divide(down, ratio)
    image = add(0 if down else lower, 0 if up else upper, above, below)
    return image, divide(multiply(k, subtract(above, below)), multiply(s, s + "′"))


def _simplify_on_open_cube(expression: Expr, region: OpenCubeRegion) -> Expr:
    """Simplify an expression on the open cube: take squares out of roots, move negatives off cuts, decide steps."""

    def simplify_power(base: Expr, exponent: Number) -> Expr:
        """Return base**exponent, with the sign and any perfect powers of a radicand taken out of the root."""
        if type(exponent) is int or not free(base):
            return power(base, exponent)
        if sign := region.sign_on_closed_cube(base):
            return multiply(power(sign, exponent), power(multiply(sign, base), exponent))
        return normalised_root(base, exponent, region) if _is_cheap_to_expand(base) else power(base, exponent)

    def simplify_node(node: Expr) -> Expr:
        """Simplify one node, whose arguments have been simplified already."""
        if isinstance(node, Product):
            return multiply(node.coefficient, *(simplify_power(base, k) for base, k in node.factors))
        if not (isinstance(node, Call) and free(node)):
            return node
        name, u = node.name, node.arguments[0]
        if name == POWER:
            return call("exp", multiply(node.arguments[1], simplify_node(call("log", u))))
        if name == "log" and region.sign_on_closed_cube(u) < 0:
            return add(call("log", negate(u)), multiply(IMAGINARY, "pi"))
        if name in ("Abs", "sign", "Heaviside") and (sign := region.known_sign(u)):
            if name == "Abs":
                return multiply(sign, u)
            return sign if name == "sign" else max(sign, 0)
        return rewrite_by_reciprocal(node)

    return rewrite(expression, simplify_node)


def _is_cheap_to_expand(expression: Expr) -> bool:
    """Whether an expression is quick to multiply out and factor, by an estimate of its number of terms."""
    atoms = len(free(expression)) + len(set(calls_in(expression)))
    return comb(_expanded_degree(expression) + atoms, max(atoms, 2)) <= MAX_TERMS


def _expanded_degree(expression: Expr) -> int:
    """Estimate the total degree of an expression once it is multiplied out."""
    if isinstance(expression, Product):
        return sum(_expanded_degree(base) * abs(k.numerator) for base, k in expression.factors)
    return max(map(_expanded_degree, children(expression)), default=int(isinstance(expression, str)))
