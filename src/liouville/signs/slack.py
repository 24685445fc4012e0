"""The quick test for a sign: write the parameters in variables that are only positive, and look at the terms.

With a > b > 0, put a = b + s. Then a² − b² is 2bs + s², which is plainly positive. Each new variable takes the name of
the one that it replaces.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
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
    """Whether an expression is a rational function of its parameters: none is under a root or in a function."""
    return not any(free(base) for base in radicands(expression)) and not any(map(free, calls_in(expression)))


class SlackVariables:
    """New variables for the parameters, in which linear strict conditions only say that a variable is positive.

    `images` has the parameters as rational functions of the new variables, which are real or else named in `positive`.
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
        """Return a superset of the signs of a rational function of the parameters, from its terms in new variables."""
        if isinstance(expression, str) and expression not in self.images:
            return POSITIVE if expression in self.positive else ANY_SIGN
        image = self._in_slack_variables(expression)
        ring = RadicalRing(image)
        num, den = ring.to_fraction(image)
        return signs_of_product(self._signs_from_factors(ring, num), self._signs_from_factors(ring, den) - ZERO_SIGN)

    def trial_points(self, names: Iterable[str]) -> Iterator[Sample]:
        """Yield values of the named parameters: with the new variables at their default values, then at many scales.

        They are the same on each call. Unless `is_exact`, they may break a condition.
        """
        random = Random(0)
        names = sorted(names)
        for attempt in range(TRIAL_POINT_COUNT):
            values = {name: default_sample_value(name) for name in names}
            for name in names if attempt else ():
                scale = acb(2) ** random.randint(-5, 4)
                sign = 1 if name in self.positive else random.choice((1, -1))
                values[name] *= scale * sign
            yield values | {name: ball(image, sample_point(image, values)) for name, image in self.images.items()}

    def _in_slack_variables(self, expression: Expr) -> Expr:
        """Return an expression with each parameter replaced by its image in the new variables."""
        return substituted(expression, self.images)

    def _absorb_condition(self, expression: Expr, signs: Signs) -> bool:
        """Try to change variables so that a condition holds by itself, and return whether it now does.

        A change is found only for a condition that is strict, and linear in some of the variables.
        """
        if not is_rational_in_parameters(expression):
            return False
        if isinstance(expression, str) and signs == POSITIVE and expression not in self.images:
            self.positive.add(expression)
            return True
        image = self._in_slack_variables(expression)
        ring = RadicalRing(image)
        num, den = ring.to_fraction(image)
        den_signs = self._signs_from_factors(ring, den)
        if den_signs not in (POSITIVE, NEGATIVE):
            return False
        required = signs_of_product(signs, den_signs)  # of the numerator
        if self._signs_from_factors(ring, num) <= required:
            return True
        if required not in (POSITIVE, NEGATIVE) or num.is_zero():
            return False
        content, factors = (num * min(required)).factor()
        poly = ring.one * content  # this has to be positive
        for factor, k in factors:
            factor_signs = self._signs_from_terms(ring, factor)
            poly *= (min(factor_signs) if factor_signs in (POSITIVE, NEGATIVE) else factor) ** k
        change = self._shift_substitution(ring, poly) or self._scaling_substitution(ring, poly)
        if not change:
            return False
        images = {name: name for name in change} | self.images
        self.images = {name: substituted(image, change) for name, image in images.items()}
        self.positive |= change.keys()
        return True

    def _shift_substitution(self, ring: RadicalRing, poly: Poly) -> dict[str, Expr]:
        """Return {v: (v − b)/a}, which turns poly = a·v + b into a new positive variable v; or {} if no v will do.

        The new variable has to give exactly those allowed values of the old one that make `poly` positive.
        """
        for position, name in sorted(ring.parameters().items(), key=lambda pair: pair[1] in self.positive):
            if poly.degrees()[position] == 1:
                a = poly.derivative(position)
                b = poly - a * ring.context.gen(position)
                signs = [self._signs_from_terms(ring, coefficient) for coefficient in (a, b)]
                if signs == [POSITIVE, NEGATIVE] or (name not in self.positive and signs[0] in (POSITIVE, NEGATIVE)):
                    return {name: divide(add(name, ring.to_expression(-b)), ring.to_expression(a))}
        return {}

    def _scaling_substitution(self, ring: RadicalRing, poly: Poly) -> dict[str, Expr]:
        """Return the substitution v → v·p/(p + n) that makes poly = p − n positive; or {} if there is none.

        Here n is a linear form in some positive variables v, with positive coefficients; p is positive and has no v.
        """
        positive = ((at, name) for at, name in ring.parameters().items() if name in self.positive)
        linear = [(at, name) for at, name in positive if poly.degrees()[at] == 1]
        linear = [(at, name) for at, name in linear if self._signs_from_terms(ring, poly.derivative(at)) == NEGATIVE]
        for chosen in (*([pair] for pair in linear), linear):
            n = -sum((poly.derivative(at) * ring.context.gen(at) for at, _ in chosen), poly * 0)
            p = poly + n
            if self._signs_from_terms(ring, p) == POSITIVE and not any(p.degrees()[at] for at, _ in chosen):
                top, bottom = ring.to_expression(p), ring.to_expression(p + n)
                return {name: divide(multiply(name, top), bottom) for _, name in chosen}
        return {}

    def _signs_from_factors(self, ring: RadicalRing, poly: Poly) -> Signs:
        """Return a superset of a polynomial's signs, from its terms, and if that leaves doubt from its factors too."""
        signs = self._signs_from_terms(ring, poly)
        if len(signs) == 1:
            return signs
        content, factors = poly.factor()
        product_signs = POSITIVE if content > 0 else NEGATIVE
        for factor, k in factors:
            factor_signs = self._signs_from_terms(ring, factor)
            product_signs = signs_of_product(product_signs, factor_signs if k % 2 else Signs(map(abs, factor_signs)))
        return signs & product_signs

    def _signs_from_terms(self, ring: RadicalRing, poly: Poly) -> Signs:
        """Return a superset of a polynomial's signs, from the sign of each term. π and √2 count as coefficients."""
        coefficients: dict[tuple[tuple[Expr, int], ...], list[Expr]] = {}
        for powers, c in poly.terms():
            factors = [(ring.variable_expression(position), int(k)) for position, k in enumerate(powers) if k]
            numbers = (power(base, k) for base, k in factors if not free(base))
            monomial = tuple((base, k) for base, k in factors if free(base))
            coefficients.setdefault(monomial, []).append(multiply(as_number(c), *numbers))
        total = ZERO_SIGN
        for monomial, terms in coefficients.items():
            signs = _signs_of_number(add(*terms))
            for name, k in monomial:
                if name not in self.positive:
                    signs = signs_of_product(signs, ANY_SIGN if k % 2 else ANY_SIGN - NEGATIVE)
            total = signs_of_sum(total, signs)
        return total


def _signs_of_number(constant: Expr) -> Signs:
    """Return {1} or {−1} for a number that is certainly positive or negative, and otherwise all three signs."""
    if isinstance(constant, str | tuple):
        sign = sign_of_ball(ball_at_sample(constant))
    else:
        sign = (constant > 0) - (constant < 0)
    return Signs({sign}) if sign else ANY_SIGN
