"""The quick test for a sign: write the parameters in variables that are only positive, and look at the terms.

With a > b > 0, put a = b + s. Then a² − b² is 2bs + s², which is plainly positive. Each new variable takes the name of
the one that it replaces.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce
from random import Random

from flint import acb

from ..algebra.element import Poly
from ..expr.binding import free, substituted
from ..expr.tree import Expr, add, as_number, calls_in, divide, multiply, power, radicands, size
from ..numeric.balls import ball
from ..numeric.sample import Sample, ball_at_sample, default_sample_value, sample_point
from .condition import (
    ANY_SIGN,
    NEGATIVE,
    POSITIVE,
    ZERO_SIGN,
    Condition,
    Signs,
    sign_of_ball,
    signs_of_product,
    signs_of_sum,
)
from .elimination import RadicalRing

TRIAL_POINT_COUNT = 16


def is_rational_in_parameters(expression: Expr) -> bool:
    """Whether the parameters stand under no root and in no function."""
    return not any(free(base) for base in radicands(expression)) and not any(map(free, calls_in(expression)))


class SlackVariables:
    """`images` has the parameters as rational functions of new variables, which are real or else `positive`.

    The values that they take include all that the conditions allow. With `is_exact` they are no more than those, which
    therefore form a connected open set.
    """

    def __init__(self, conditions: Iterable[Condition]):
        self.images: dict[str, Expr] = {}
        self.positive: set[str] = set()
        self.is_exact = True
        for condition in sorted(conditions, key=lambda c: (len(free(c.expression)), size(c.expression))):
            self.is_exact &= self._absorb_condition(*condition)

    def signs(self, expression: Expr) -> Signs:
        """Signs among which are all those of a rational function."""
        if isinstance(expression, str) and expression not in self.images:
            return POSITIVE if expression in self.positive else ANY_SIGN
        ring = RadicalRing(image := self._in_slack_variables(expression))
        num, den = ring.to_fraction(image)
        return signs_of_product(self._signs_from_factors(ring, num), self._signs_from_factors(ring, den) - ZERO_SIGN)

    def trial_points(self, names: Iterable[str]) -> Iterator[Sample]:
        """Values of the parameters: first with each new variable at its sample, then at many scales."""
        chance, names = Random(0), sorted(names)
        for attempt in range(TRIAL_POINT_COUNT):
            new = {name: default_sample_value(name) for name in names}
            for name in names if attempt else ():
                new[name] *= acb(2) ** chance.randint(-5, 4) * (name in self.positive or chance.choice((1, -1)))
            yield new | {name: ball(image, sample_point(image, new)) for name, image in self.images.items()}

    def _in_slack_variables(self, expression: Expr) -> Expr:
        return substituted(expression, self.images)

    def _absorb_condition(self, expression: Expr, signs: Signs) -> bool:
        """Change variables so that a condition holds by itself, if it is strict and linear in them."""
        if not is_rational_in_parameters(expression):
            return False
        if isinstance(expression, str) and signs == POSITIVE and expression not in self.images:
            self.positive.add(expression)
            return True
        ring = RadicalRing(image := self._in_slack_variables(expression))
        num, den = ring.to_fraction(image)
        if (below := self._signs_from_factors(ring, den)) not in (POSITIVE, NEGATIVE):
            return False
        if self._signs_from_factors(ring, num) <= (signs := signs_of_product(signs, below)):
            return True
        if signs not in (POSITIVE, NEGATIVE) or num.is_zero():
            return False
        content, factors = (num * min(signs)).factor()
        poly = ring.one * content
        for factor, k in factors:
            own = self._signs_from_terms(ring, factor)
            poly *= (min(own) if own in (POSITIVE, NEGATIVE) else factor) ** k
        if not (change := self._shift_substitution(ring, poly) or self._scaling_substitution(ring, poly)):
            return False
        images = {name: name for name in change} | self.images
        self.images = {name: substituted(image, change) for name, image in images.items()}
        self.positive |= change.keys()
        return True

    def _shift_substitution(self, ring: RadicalRing, poly: Poly) -> dict[str, Expr]:
        """A·v + B is the new v, if that takes all the values of the old one that make it positive."""
        for position, name in sorted(ring.parameters().items(), key=lambda pair: pair[1] in self.positive):
            if poly.degrees()[position] == 1:
                slope = poly.derivative(position)
                rest = poly - slope * ring.context.gen(position)
                signs = [self._signs_from_terms(ring, part) for part in (slope, rest)]
                if signs == [POSITIVE, NEGATIVE] or (name not in self.positive and signs[0] in (POSITIVE, NEGATIVE)):
                    return {name: divide(add(name, ring.to_expression(-rest)), ring.to_expression(slope))}
        return {}

    def _scaling_substitution(self, ring: RadicalRing, poly: Poly) -> dict[str, Expr]:
        """P − N is positive with v·P/(P + N) for each v, if N is a linear form in positive v's and P has none."""
        positive = ((at, name) for at, name in ring.parameters().items() if name in self.positive)
        linear = [(at, name) for at, name in positive if poly.degrees()[at] == 1]
        linear = [(at, name) for at, name in linear if self._signs_from_terms(ring, poly.derivative(at)) == NEGATIVE]
        for chosen in (*([pair] for pair in linear), linear):
            form = -sum((poly.derivative(at) * ring.context.gen(at) for at, _ in chosen), poly * 0)
            rest = poly + form
            if self._signs_from_terms(ring, rest) == POSITIVE and not any(rest.degrees()[at] for at, _ in chosen):
                return {
                    name: divide(multiply(name, ring.to_expression(rest)), ring.to_expression(rest + form))
                    for _, name in chosen
                }
        return {}

    def _signs_from_factors(self, ring: RadicalRing, poly: Poly) -> Signs:
        if len(signs := self._signs_from_terms(ring, poly)) == 1:
            return signs
        content, factors = poly.factor()
        each = (self._signs_from_terms(ring, factor) for factor, _ in factors)
        powers = (own if k % 2 else Signs(map(abs, own)) for own, (_, k) in zip(each, factors))
        return signs & reduce(signs_of_product, powers, POSITIVE if content > 0 else NEGATIVE)

    def _signs_from_terms(self, ring: RadicalRing, poly: Poly) -> Signs:
        """Numbers such as π and √2 belong to the coefficients."""
        coefficients: dict[tuple[tuple[Expr, int], ...], list[Expr]] = {}
        for powers, c in poly.terms():
            factors = [(ring.variable_expression(position), int(k)) for position, k in enumerate(powers) if k]
            numbers = (power(base, k) for base, k in factors if not free(base))
            coefficients.setdefault(tuple(f for f in factors if free(f[0])), []).append(
                multiply(as_number(c), *numbers)
            )
        total = ZERO_SIGN
        for monomial, parts in coefficients.items():
            signs = _signs_of_number(add(*parts))
            for name, k in monomial:
                signs = (
                    signs
                    if name in self.positive
                    else signs_of_product(signs, ANY_SIGN if k % 2 else ANY_SIGN - NEGATIVE)
                )
            total = signs_of_sum(total, signs)
        return total


def _signs_of_number(constant: Expr) -> Signs:
    sign = (
        sign_of_ball(ball_at_sample(constant)) if isinstance(constant, str | tuple) else (constant > 0) - (constant < 0)
    )
    return Signs({sign}) if sign else ANY_SIGN
