"""The exact place and height of an antiderivative's jump at a site."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, log10
from random import Random

from flint import acb, arb

from ...constants.simplify import simplified
from ...errors import Unsettled
from ...expr.binding import free, is_printable, moving_part, substituted
from ...expr.calculus import as_logarithms, derivative
from ...expr.functions import ELLIPTIC, LOGARITHMIC
from ...expr.tree import (
    HALF,
    IMAGINARY,
    INFINITY,
    MINUS_INFINITY,
    POWER,
    Call,
    Expr,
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
    shortest,
    size,
    subtract,
)
from ...fields.linear import expanded, factored
from ...fields.transcendental.power_products import joined, shortened
from ...numeric.balls import fraction
from ...numeric.points import Balls
from ...numeric.precision import precision
from ...numeric.sample import Sample, at_sample
from ...signs.region import Generic, Region
from ..singular_points import Line
from .candidates import hazards, is_positive
from .limits import BoundedSide, Limits
from .search import DIGITS, Site, Survey

MAX_SIMPLIFIED_SIZE = 200
MAX_CONSTANT_SIZE = 20_000  # a longer limit or height would take seconds to handle, and nobody could read it
DRAWS = 12
LEFT, RIGHT = 0, 1


class Jump:
    """One site in a chart. Its left and right are those of the chart's variable. To be used with `DIGITS` digits.

    Its formulas need hold only where some parameters are `positive`; and with `is_local`, only where all constants
    have the signs that they have at the sample.
    """

    def __init__(self, site: Site, survey: Survey, is_local: bool = False, positive: Collection[str] = ()):
        if not site.chart:
            raise Unsettled("only a scan has found the jump")
        self.site, self.survey, self.chart, region = site, survey, site.chart, survey.line.region
        narrowed = region.where(*Region.positive(positive).conditions) if positive else region
        self.region = Generic(narrowed, region.point, is_local)
        self.x = self.chart.x

    def positive_parameters(self) -> list[str]:
        """Return the parameters that are positive at the sample, and with the other sign make the integrand complex."""
        integrand, point = self.survey.integrand, self.survey.parameters
        place = self.chart.place(self.chart.coordinate_at(self.root))

        def is_real(sample: Sample) -> bool:
            centre = at_sample(place, given=sample).real
            beside = (acb(centre + way * self.site.distances[1]) for way in (-1, 1))
            return all(at_sample(integrand, given={**sample, self.x: x}).imag.contains(0) for x in beside)

        names = (name for name in sorted(free(integrand) - {self.x}) if point[name].real > 0)
        return [name for name in names if not is_real({**point, name: -point[name]})]

    @cached_property
    def root(self) -> Expr:
        """The value of the chart's variable. It may be a CRootOf with parameters, which cannot be printed."""
        if not self.site.root:
            return INFINITY
        value, ring, polynomial = self.site.root
        for root in self.survey.line.real_roots(ring, polynomial, ring.position(self.x)):
            if self.region.at(root, DIGITS).real.overlaps(value):
                return root
        raise Unsettled("a point at which the antiderivative jumps has no closed form")

    def drop(self, terms: list[Expr]) -> Expr:
        """Return by how much a sum of terms falls from left to right, after a comparison with its values there.

        In a periodic chart that may be a function of x, as it is for x·|sin x|/sin x. Raises Unsettled.
        """
        pieces = (piece for term in self.jumping(terms) for piece in _opened(term, self.x))
        height = self.short(add(*map(self._drop, pieces)))
        if not _has_values(height, self.region):
            # It holds log(c + √(c²)) or the like. With the signs at the sample, it serves only for those.
            if self.region.is_local:
                raise Unsettled("the height of a jump has no value for some parameters")
            return Jump(self.site, self.survey, is_local=True).drop(terms)
        for place in self.site.places:
            error = self.survey.value(height, place) + self._gap(add(*terms), place)
            if not abs(error) < 1e-6 * self._size(add(*terms)):
                raise Unsettled("the height of a jump of the antiderivative is not known")
        return height

    def jumping(self, terms: list[Expr]) -> list[Expr]:
        """Return those of a sum's terms that have a share in its jump, or a pole."""
        negligible = self._size(add(*terms)) * 1e-9
        return [term for term in terms if not self._size(term) < negligible]

    def singular(self, terms: list[Expr]) -> list[Expr]:
        """Return those of a sum's terms that are `jumping`, or grow alike on both sides as log(x²) does."""
        jumping, height = self.jumping(terms), self._size(add(*terms))
        changes = (abs(nearer - near) for nearer, near in (self._values(term, 1) for term in terms))
        return [term for term, change in zip(terms, changes) if term in jumping or change > height]

    def limit(self, expression: Expr, side: int) -> Expr:
        """Return an expression's limit from the LEFT or the RIGHT, or its finite part."""
        return self.short(self._limits[side].of(expression)) if self.x in free(expression) else expression

    @cached_property
    def _limits(self) -> tuple[Limits, Limits]:
        line, (before, after) = Line(self.x, self.region), self.site.probes
        left = BoundedSide(line, self.root, -1, before)
        right = BoundedSide(line, MINUS_INFINITY if self.root == INFINITY else self.root, 1, after)
        return Limits(self.chart, left), Limits(self.chart, right)

    def _drop(self, term: Expr) -> Expr:
        function = moving_part(term, self.x)
        if isinstance(function, Call) and function.name in ("atan", "atanh") and free(function) != {self.x}:
            # Its count of periods may depend on the parameters, and series give a formula for that.
            with suppress(Unsettled):
                if self._is_unbounded(function.arguments[0]) and is_printable(self.root):
                    return self._by_limits(term)
        known = self._by_probes(term) if calls_in(term, "RootSum") else self._by_periods(term)
        if known is not None:
            return known
        return 0 if all(map(self._is_steady, hazards(term, self.x))) else self._by_limits(term)

    def _by_limits(self, term: Expr) -> Expr:
        """Return the drop of a term, from its limits. Those of its continuous factors are not multiplied out."""
        factors = [power(*factor) for factor in parts(term)[1]]
        steady = list(filter(self._is_steady, factors))
        if self._is_unbounded(term):
            steady = [factor for factor in factors if self.x not in free(factor)]
        rest = divide(term, multiply(*steady))
        fall = self.short(subtract(self.limit(rest, LEFT), self.limit(rest, RIGHT)))
        return multiply(fall, *(self.limit(factor, LEFT) for factor in steady))

    def _by_periods(self, term: Expr) -> Expr | None:
        """Return the drop of a term in which one function passes a cut or a logarithmic singularity; or else None.

        That function changes by an integer times a known period, so neither series nor a formula for the point are
        needed. The integer is that at the sample, apart from its `_reversal`.
        """
        functions = [base for base, k in parts(term)[1] if k == 1 and isinstance(base, Call) and _period(base)]
        jumping = [function for function in functions if self._size(function) > 1e-6]
        if len(jumping) != 1 or not self._is_steady(cofactor := divide(term, jumping[0])):
            return None
        (function,) = jumping
        periods = -self._gap(function, self.site.places[0]) / self.region.at(_period(function), DIGITS)
        count = (periods + acb(arb(0, 1e-6), arb(0, 1e-6))).unique_fmpz()
        if count is None:
            return None
        return multiply(int(count), self._reversal(function), _period(function), self.limit(cofactor, LEFT))

    def _reversal(self, function: Call) -> Expr:
        """Return a factor that is 1 at the sample, and −1 where a function's real argument crosses the other way.

        The jump of log u at u = 0, and that of atanh u at u = ±1, have the sign of the slope of u. Only those factors
        of the slope count that can change their sign while the parameters stay positive.
        """
        u = function.arguments[0]
        if function.name not in ("log", "atanh") or free(u) == {self.x}:
            return 1
        slope, signs = derivative(u, self.x), list[Expr]()
        if not self._is_steady(slope) or not all(value.imag.contains(0) for value in self._values(u, 1)):
            return 1
        with suppress(Unsettled):
            for base, k in parts(factored(self.limit(slope, LEFT)))[1]:
                if k % 2 == 1 and self._may_change_sign(base):
                    signs += [self.region.sign(base), call("sign", base)]
        return multiply(*signs)

    def _may_change_sign(self, factor: Expr) -> bool:
        """Whether a factor is a real, printable constant whose sign is not known, even for positive parameters."""
        names = sorted(free(factor))
        if self.x in names or is_positive(factor, names) or not is_printable(factor):
            return False
        return not self.region.known_sign(factor) and bool(self.region.at(factor).imag.is_zero())

    def _by_probes(self, term: Expr) -> Expr | None:
        """Return the drop of a multiple of a sum of logarithms over the roots of a polynomial; or else None.

        For points l and r near enough on the two sides, log g(l) − log g(r) + log(g(r)²/g(l)²)/2 is exactly the
        multiple of πi by which log g falls, whichever root g has in it; unless a radical in g changes its sheet.
        """
        (root_sum, *others) = calls_in(term, "RootSum")
        if others or calls_in(root_sum, *ELLIPTIC, "hyper") or not self._is_steady(cofactor := divide(term, root_sum)):
            return None
        if self._size(root_sum) < 1e-4:
            return 0
        probes = self._close_probes()

        def in_logarithms(node: Expr) -> Expr:
            return as_logarithms(node) if isinstance(node, Call) and node.name in ("atan", "atanh") else node

        def fall(node: Expr) -> Expr:
            is_logarithm = isinstance(node, Call) and node.name == "log" and self.x in free(node)
            if not is_logarithm or (image := self.chart.image(*children(node))) is None:
                return node
            before, after = (expanded(substituted(image, {self.x: t})) for t in probes)
            turn = call("log", power(divide(after, before), 2))
            return add(call("log", before), negate(call("log", after)), multiply(HALF, turn))

        height, place = rewrite(rewrite(root_sum, in_logarithms), fall), self.site.places[0]
        if self.x in free(height) or not abs(self.survey.value(height, place) + self._gap(root_sum, place)) < 1e-4:
            return None
        return multiply(height, self.limit(cofactor, LEFT))

    def _close_probes(self) -> tuple[Fraction, Fraction]:
        """Return short fractions on the two sides, a small share of the way to the site's probes."""
        left, right = self.site.probes
        if not self.site.root:
            return Fraction(100 * ceil(abs(left))), Fraction(-100 * ceil(abs(right)))
        centre = fraction(self.site.root.value.mid())
        unit = Fraction(10) ** floor(log10(min(centre - left, right - centre)) - 1)
        return (round(centre / unit) - 1) * unit, (round(centre / unit) + 1) * unit

    def short(self, constant: Expr) -> Expr:
        """Return a constant in a short form, unless it is so long that finding one would take seconds."""
        if size(constant) > MAX_CONSTANT_SIZE:
            raise Unsettled("the height of a jump of the antiderivative is too long")
        constant = joined(constant)
        if size(constant) > MAX_SIMPLIFIED_SIZE or not isinstance(constant, tuple) or calls_in(constant, "RootSum"):
            return constant
        if calls_in(constant, POWER, "gamma"):
            return shortened(constant)
        return shortest(simplified(constant, self.region), constant)

    def _gap(self, expression: Expr, place: arb) -> acb:
        """Return an expression's numerical rise from left to right, at one of the site's places."""
        direction = self.region.sign(derivative(self.chart.coordinate, self.x))
        return direction * self.survey.gap(expression, place, self.site.distances[0])

    def _size(self, expression: Expr) -> arb:
        return max(abs(self._gap(expression, place)).mid() for place in self.site.places)

    def _values(self, expression: Expr, way: int) -> list[acb]:
        """Return an expression's values on one side, at the site's two distances."""
        return [self.survey.value(expression, (self.site.places[-1] + way * u).mid()) for u in self.site.distances]

    def _is_steady(self, expression: Expr) -> bool:
        """Whether an expression has one limit from both sides, which is neither 0 nor infinite."""
        if self.x not in free(expression):
            return True
        first, *others = *self._values(expression, 1), *self._values(expression, -1)
        return all(abs(value - first) < 1e-4 * abs(first) for value in others)

    def _is_unbounded(self, expression: Expr) -> bool:
        return any(abs(nearer) > 1.5 * abs(near) for nearer, near in (self._values(expression, way) for way in (1, -1)))


def has_formula(site: Site, survey: Survey) -> bool:
    """Whether a site's point can be printed."""
    try:
        return is_printable(Jump(site, survey).root)
    except Unsettled:
        return False


def _has_values(height: Expr, region: Region) -> bool:
    """Whether a height is finite at some points of a region, with parameters of both signs."""
    chance, names = Random(0), sorted(free(height) | region.names)

    def is_finite(point: Sample, digits: int) -> bool:
        with precision(digits):
            return bool(Balls(point).evaluate(height).is_finite())

    for _ in range(DRAWS if free(height) else 0):
        point = {name: acb(chance.choice((1, -1)) * chance.lognormvariate(0, 1)) for name in names}
        if region.holds_at(point) and not any(is_finite(point, digits) for digits in (15, 40)):
            return False
    return True


def _opened(term: Expr, x: str) -> Iterator[Expr]:
    """Yield the terms of a product in which the sums that hold many-valued functions of x are multiplied out."""
    for base, k in parts(term)[1]:
        functions = calls_in(base, *LOGARITHMIC, *ELLIPTIC, "hyper", "RootSum") if isinstance(base, Sum) else []
        if k == 1 and isinstance(base, Sum) and any(x in free(node) for node in functions):
            yield from (piece for inner in base.terms for piece in _opened(multiply(divide(term, base), inner), x))
            return
    yield term


def _period(function: Call) -> Expr:
    """Return the constant by whose multiples a function changes across its cuts and logarithmic singularities, or 0."""
    if function.name == "elliptic_pi" and len(function.arguments) == 3:
        n, _, m = function.arguments
        return multiply(HALF, "pi", IMAGINARY, power(divide(n, multiply(subtract(n, 1), subtract(n, m))), HALF))
    units: dict[str, Expr] = {"atan": HALF, "atanh": multiply(HALF, IMAGINARY), "log": IMAGINARY}
    return multiply("pi", units.get(function.name, 0))
