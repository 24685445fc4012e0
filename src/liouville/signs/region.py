"""Signs of constants, for all the values that the parameters may take.

`Region.signs` answers for any region. The methods that `require` something serve one that is connected: there, what is
seen at one point holds throughout, as long as certain constants are continuous and nowhere 0.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce
from itertools import starmap
from math import floor

from flint import acb, arb

from ..algebra.element import Poly
from ..errors import Unsettled
from ..expr.binding import free
from ..expr.printer import text
from ..expr.tree import (
    INFINITIES,
    ROOT_VARIABLE,
    Expr,
    Number,
    Product,
    Sum,
    as_flint,
    calls_in,
    powers_in,
    radicands,
    size,
)
from ..numeric.balls import fraction
from ..numeric.precision import DIGITS, precision
from ..numeric.sample import LADDER, USUAL, Sample, at_sample, narrowing, sample, sample_value
from .condition import ANY, NULL, POSITIVE, Condition, Signs, plus, sign_of, times
from .elimination import Ring, factors_of
from .slack import Slack, is_rational

# The solver can take minutes over a longer question. A root counts for much, since it is one more variable.
MAX_SOLVED_SIZE, ROOT_SIZE = 300, 70


class SignNeeded(Unsettled):
    """The region does not give the sign of an expression in the parameters."""

    def __init__(self, expression: Expr):
        self.expression = expression
        super().__init__(f"the sign of {text(self.expression)} is needed", "sign")


@dataclass(frozen=True)
class Region:
    """The real values of the parameters at which all the conditions hold. `roots` keeps simplified powers."""

    conditions: tuple[Condition, ...] = ()
    roots: dict[tuple[Expr, Number], Expr] = field(default_factory=dict, init=False, compare=False, repr=False)
    _balls: dict[tuple[Expr, int], acb] = field(default_factory=dict, init=False, compare=False, repr=False)
    _quick: dict[Expr, Signs] = field(default_factory=dict, init=False, compare=False, repr=False)
    _signs: dict[Expr, Signs] = field(default_factory=dict, init=False, compare=False, repr=False)

    @staticmethod
    def positive(names: Iterable[str]) -> Region:
        return Region(tuple(Condition(name, POSITIVE) for name in sorted(names)))

    def where(self, *conditions: Condition) -> Region:
        return Region((*self.conditions, *conditions))

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset[str]().union(*(free(expression) for expression, _ in self.conditions))

    @cached_property
    def slack(self) -> Slack:
        return Slack(self.conditions)

    def is_empty(self) -> bool:
        """True only if that is proved."""
        if self.slack.is_exact or any(self._inside(self.names)):
            return False
        return any(not signs & self.quick_signs(e) for e, signs in self.conditions) or not self._may_have(0, NULL)

    @cached_property
    def point(self) -> Sample:
        """A sample inside the region, with no simple relation between its values. Each is an exact number."""
        if self.slack.is_exact and not self.slack.images:
            return USUAL
        for start in self._starts():
            for bits in (3, 7, 15, 30, 60, 120):
                with precision(DIGITS):
                    steps = {
                        name: (sample_value(name + "'") - 1.5) * (abs(u) + u.is_zero()) / 2**bits
                        for name, u in start.items()
                    }
                    point = {name: acb((u + steps[name]).real.mid()) for name, u in start.items()}
                if self.holds_at(point):
                    return point
        for expression, signs in self.conditions:
            if len(signs) > 1 and 0 in signs:
                raise SignNeeded(expression)
        raise Unsettled("no sample of the parameters is found in one of the cases", "sign")

    def _starts(self) -> Iterator[Sample]:
        yield from self._inside(self.names)
        from .solver import solution

        if found := solution(Condition(expression, signs - NULL) for expression, signs in self.conditions):
            with precision():
                yield {name: acb(as_flint(found.get(name, Fraction(1)))) for name in self.names}

    def _inside(self, names: frozenset[str]) -> Iterator[Sample]:
        """A few points of the region, or none if they are hard to hit."""
        with precision():
            points = list(self.slack.points(names | self.names))
        return (point for point in points if self.slack.is_exact or self.holds_at(point))

    def holds_at(self, point: Sample) -> bool:
        return all(condition.holds_at(point) for condition in self.conditions)

    def sample(self, expression: Expr) -> dict[str, acb]:
        return sample(expression, self.point)

    def at(self, expression: Expr, digits: int = DIGITS) -> acb:
        """A ball for a constant at the region's `point`."""
        if (key := (expression, digits)) not in self._balls:
            self._balls[key] = at_sample(expression, digits, self.point)
        return self._balls[key]

    def rational_between(self, lower: Expr, upper: Expr) -> Fraction:
        """A rational between two points, at the sample. It is not dyadic, so a ball is never exact by chance."""
        for digits in LADDER:
            a, b = (arb(0) if end in INFINITIES else self.at(end, digits).real for end in (lower, upper))
            left, right = fraction(a.mid()) + fraction(a.rad()), fraction(b.mid()) - fraction(b.rad())
            left = right - 2 if lower in INFINITIES else left
            right = left + 3 if upper in INFINITIES else right
            if left < right:
                denominator = 7
                while (right - left) * denominator < 6:
                    denominator *= 10
                numerator = floor((left + right) / 2 * denominator)
                return Fraction(numerator + (numerator % 7 == 0), denominator)
        raise Unsettled("two points are too close to be told apart")

    @cached_property
    def near(self) -> Region:
        return Neighbourhood(self)

    def signs(self, expression: Expr) -> Signs:
        """Those that a constant takes. It is all three if the constant may not be real, or the solver gives up."""
        if expression not in self._signs:
            self._signs[expression] = self._find_signs(expression) if self.is_real(expression) else ANY
        return self._signs[expression]

    def known_sign(self, expression: Expr) -> int | None:
        """Return 1, −1 or 0 if a constant is proved to have that sign throughout the region, and otherwise None."""
        if not free(expression):
            return _sign_of_number(at_sample(expression))
        signs = self.signs(expression)
        return min(signs) if len(signs) == 1 else None

    def is_positive(self, expression: Expr) -> bool:
        """Whether a constant is proved to be positive throughout the region."""
        return self.known_sign(expression) == 1

    def is_negative(self, expression: Expr) -> bool:
        """Whether a constant is proved to be negative throughout the region."""
        return self.known_sign(expression) == -1

    def is_real(self, expression: Expr) -> bool:
        """Whether a constant is made of real numbers and parameters, with roots only of what is not negative."""
        return all(not free(node) and at_sample(node).imag.is_zero() for node in calls_in(expression)) and all(
            -1 not in self.signs(base) for base in radicands(expression)
        )

    def _find_signs(self, expression: Expr) -> Signs:
        if len(signs := self.quick_signs(expression)) <= 1 or not free(expression):
            return signs
        seen: set[int] = set()
        for point in self._inside(free(expression)):
            seen |= {sign_of(at_sample(expression, DIGITS, point))} - NULL
            if len(seen) > 1:
                break
        # On a connected region, what takes both signs is 0 somewhere, and so are its multiples.
        if self.slack.is_exact and (len(seen) > 1 or any(self.signs(f) == ANY for f in _proper_factors(expression))):
            seen.add(0)
        return Signs(sign for sign in signs if sign in seen or self._may_have(expression, Signs({sign})))

    def quick_signs(self, expression: Expr) -> Signs:
        """Signs among which are all those of a real constant, by its form or by the terms of its polynomials."""
        if expression not in self._quick:
            self._quick[expression] = self._find_quick_signs(expression)
        return self._quick[expression]

    def _find_quick_signs(self, expression: Expr) -> Signs:
        if not isinstance(expression, str | tuple):
            return Signs({(expression > 0) - (expression < 0)})
        if not free(expression):
            return Signs({sign}) if (sign := sign_of(at_sample(expression))) else ANY
        signs = ANY
        if isinstance(expression, Sum):
            signs = reduce(plus, map(self.quick_signs, expression.terms))
        elif isinstance(expression, Product):
            signs = reduce(times, starmap(self._of_power, expression.factors), self.quick_signs(expression.coefficient))
        return signs & self.slack.signs(expression) if len(signs) > 1 and is_rational(expression) else signs

    def _of_power(self, base: Expr, exponent: Number) -> Signs:
        signs = self.quick_signs(base) if type(exponent) is int else self.signs(base)
        signs = signs - NULL if exponent < 0 else signs
        return signs if type(exponent) is int and exponent % 2 else Signs(map(abs, signs))

    def _may_have(self, expression: Expr, signs: Signs) -> bool:
        if size(expression) + ROOT_SIZE * len(set(radicands(expression))) > MAX_SOLVED_SIZE:
            return True
        from .solver import solution

        try:
            return solution([*self.conditions, Condition(expression, signs)]) is not None
        except Unsettled:
            return True

    def is_zero(self, expression: Expr) -> bool:
        """Whether a constant is 0 throughout. If not, it may still be 0 somewhere."""
        if expression == 0 or not self.at(expression).contains(0):
            return expression == 0
        ring = Ring(expression)
        coefficients = ring.annihilator(*ring.quotient(expression))
        # The nonzero roots of that polynomial are no smaller than Cauchy's bound.
        trees = [ring.tree(coefficients[k]) for k in sorted(coefficients)]
        for digits, value in zip((*LADDER, 0), narrowing(expression, self.point)):
            if not value.contains(0):
                return False
            sizes = [abs(self.at(tree, digits)) for tree in trees]
            if 0 not in coefficients and abs(value) * sum(sizes) < sizes[0]:
                break
        if free(expression):
            self.require_continuous(expression)
            if len(trees) > 1:
                self.require_nonzero(trees[0])
        return True

    def sign(self, expression: Expr) -> int:
        """The sign of a real constant throughout the region, or SignNeeded."""
        if self.is_zero(expression):
            return 0
        self.require_nonzero(expression)
        values = narrowing(expression, self.point)
        return next(1 if value.real > 0 else -1 for value in values if not value.real.contains(0))

    def require_nonzero(self, expression: Expr) -> None:
        """Raise SignNeeded unless a constant that is not 0 at the sample is continuous and nowhere 0."""
        if not free(expression):
            return
        if isinstance(expression, Product):
            for base, k in expression.factors:
                (self.require_nonzero if type(k) is int else self.require_off_cut)(base)
            return
        self.require_analytic(expression)
        if self.is_real(expression) and 0 not in self.quick_signs(expression):
            return
        for factor in factors_of(expression):
            if 0 in self.signs(factor) and 0 in self.signs(expression):
                raise SignNeeded(factor)

    def require_analytic(self, expression: Expr) -> None:
        """Raise SignNeeded unless a constant is continuous, and has no pole either."""
        self.require_continuous(expression)
        for base, k in powers_in(expression):
            if k < 0:
                self.require_nonzero(base)

    def require_continuous(self, expression: Expr) -> None:
        """No radicand in a constant may pass through 0 or cross the cut, and no two roots of a polynomial meet."""
        for base in radicands(expression):
            self.require_off_cut(base)
        for node in calls_in(expression, "CRootOf"):
            ring = Ring(node.arguments[0])
            self.require_simple(ring, ring.quotient(node.arguments[0])[0], ring.position(ROOT_VARIABLE))

    def require_off_cut(self, expression: Expr) -> None:
        """Raise SignNeeded unless a constant stays away from 0, and on the real axis or on one side of it."""
        self.require_nonzero(expression)
        if free(expression) and not (self.at(expression) ** 2).imag.is_zero():
            ring = Ring(expression, lambda node: self.at(node).imag.is_zero())
            for part in ring.zeros(ring.imaginary_part(expression)):
                self.require_nonzero(ring.tree(part))

    def require_simple(self, ring: Ring, poly: Poly, position: int) -> None:
        """Raise SignNeeded unless a squarefree polynomial has the same number of real roots throughout."""
        if free(ring.tree(poly)) - {ring.meanings[position]}:
            for part in ring.zeros(poly.resultant(poly.derivative(position), position)):
                self.require_nonzero(ring.tree(part))


def _sign_of_number(value: acb) -> int | None:
    """Return the sign of a ball, or None unless it is exactly 0, or certainly real and away from 0."""
    return 0 if value.is_zero() else sign_of(value) or None


def _proper_factors(expression: Expr) -> list[Expr]:
    """Those of an expression without roots. Eliminating roots could take long."""
    if radicands(expression) or calls_in(expression):
        return []
    return [f for f in factors_of(expression) if size(f) < size(expression)]


class Neighbourhood(Region):
    """The points close enough to a region's sample that every constant which is met keeps the sign it has there."""

    def __init__(self, region: Region):
        super().__init__(region.conditions)
        shared = ("point", "slack", "_balls", "_quick", "_signs")
        self.__dict__.update({name: getattr(region, name) for name in shared}, near=self)

    def known_sign(self, expression: Expr) -> int | None:
        value = self.at(expression)
        if free(expression):  # it may be 0 at the sample alone
            return sign_of(value) or None
        return _sign_of_number(value)

    def require_nonzero(self, expression: Expr) -> None:
        pass

    require_analytic = require_continuous = require_off_cut = require_nonzero

    def require_simple(self, ring: Ring, poly: Poly, position: int) -> None:
        pass


class Generic(Neighbourhood):
    """The values of the parameters that satisfy no special equation, with a given point among them as the sample.

    Only those signs are known that the conditions plainly show. So √(a²) stays as it is, and a formula that is found
    at the sample holds for both signs of a. With `is_local`, all signs are those at the sample.

    A constant counts as 0 if it is so at the sample, to `DIGITS` digits. That is no proof, so it serves only to find
    formulas that are checked afterwards.
    """

    def __init__(self, region: Region, point: Sample, is_local: bool = False):
        super().__init__(region)
        self.__dict__.update(point=point, _balls={})
        self.is_local = is_local

    def known_sign(self, expression: Expr) -> int | None:
        if self.is_local or not free(expression):
            return super().known_sign(expression)
        signs = self.quick_signs(expression) if self.is_real(expression) else ANY
        signs = signs - NULL or signs  # a zero that is not identical needs a special equation
        return min(signs) if len(signs) == 1 else None

    def is_zero(self, expression: Expr) -> bool:
        if not (value := self.at(expression)).is_finite():
            raise Unsettled("a constant has no value at the sample")
        return bool(value.contains(0) and value.rad() < 1e-15) or super().is_zero(expression)
