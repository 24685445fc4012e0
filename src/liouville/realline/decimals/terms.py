"""Finite expansions in the scale of `scale`, whose remainder is kept as a function that has balls.

An expansion is an identity, not an approximation: a few terms with exact coefficients, and then at most one whose
coefficient varies, but is bounded. Whatever cancels has cancelled exactly. So its balls are narrow however near an end,
and on a whole tail they bound the function.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cmp_to_key
from typing import NamedTuple

from flint import acb, arb

from ...constants.normal_form import ONE, ZERO, Constant
from ...errors import Undecided
from ...numeric.balls import UNKNOWN_BALL, ball
from ...signs.region import Region
from ..series.monomials import UNIT, Monomial
from .scale import SCALE, Place, growth

PlaceFunction = Callable[[Place], acb]


class Term(NamedTuple):
    """A `monomial` times a bounded coefficient, for which `at` gives balls. That may be the constant `exact`.

    Otherwise a longer expansion would resolve it, unless it `is_opaque`, as sin t is for t → ∞.
    """

    monomial: Monomial
    at: PlaceFunction
    exact: Constant | None = None
    value: acb = UNKNOWN_BALL  # the ball for `exact`
    is_opaque: bool = False


Expansion = list[Term]  # the largest first; [] is 0


class TooShort(Exception):
    """All the exact terms that were kept have cancelled, so longer expansions are needed."""


def exact_term(monomial: Monomial, constant: Constant = ONE, value: acb | None = None) -> Term:
    """Return a constant times a monomial. `value` is a ball for the constant, if one is at hand."""
    known = ball(constant.to_expression(), {}) if value is None else value
    return Term(monomial, lambda _: known, constant, known)


def varying_term(monomial: Monomial, coefficient: PlaceFunction, is_opaque: bool = True) -> Term:
    """Return a bounded function times a monomial. The function is computed once for each place."""
    return Term(monomial, lambda place: place.cached(coefficient), is_opaque=is_opaque)


def term_product(left: Term, right: Term) -> Term:
    """Return the product of two terms."""
    monomial = left.monomial.times(right.monomial)
    if left.exact is not None and right.exact is not None:
        return exact_term(monomial, left.exact * right.exact, left.value * right.value)
    first, second = left.at, right.at
    return Term(monomial, lambda place: first(place) * second(place), is_opaque=left.is_opaque or right.is_opaque)


def as_one_term(terms: list[Term]) -> Term:
    """Return a sum of terms, the first of which is the largest, as a bounded function times that one's monomial."""
    if len(terms) < 2:
        return terms[0] if terms else exact_term(UNIT, ZERO)
    top = terms[0].monomial
    first, others = terms[0].at, [(term.at, term.monomial.over(top)) for term in terms[1:]]
    return varying_term(
        top,
        lambda place: sum([at(place) * place.value(ratio) for at, ratio in others], first(place)),
        any(term.is_opaque for term in terms if term.monomial == top),
    )


def value_function(expansion: Expansion) -> PlaceFunction:
    """Return the function that gives balls for an expansion. A real one stays real where it is unbounded."""
    monomial, at, *_ = as_one_term(expansion)
    is_large = growth(monomial) > 0

    def value(place: Place) -> acb:
        """Return a ball for the expansion at a place."""
        coefficient = at(place)
        if is_large and place.is_real_tail and coefficient.is_finite() and coefficient.imag.is_zero():
            return acb(arb(0, "inf"))
        return coefficient * place.value(monomial)

    return value


class Arithmetic(NamedTuple):
    """Sums and products of expansions that keep `length` exact terms. The `region` decides whether a constant is 0."""

    length: int
    region: Region

    def sum(self, terms: Iterable[Term], tends_to_zero: Callable[[], bool] = lambda: False) -> Expansion:
        """Return the expansion of a sum of terms. Those past the first that varies, or past `length`, become one.

        `tends_to_zero` is asked about the sum if the region cannot tell whether its constant term is 0.
        """
        groups: dict[Monomial, list[Term]] = {}
        for term in terms:
            groups.setdefault(term.monomial, []).append(term)
        monomials = sorted(groups, key=cmp_to_key(SCALE.compare), reverse=True)
        exact_terms: Expansion = []
        for index, monomial in enumerate(monomials):
            group = groups[monomial]
            if len(exact_terms) == self.length or any(term.exact is None for term in group):
                rest = as_one_term([term for later in monomials[index:] for term in groups[later]])
                return [*exact_terms, rest]
            constant = sum((term.exact or ZERO for term in group), ZERO)
            value = sum((term.value for term in group), acb(0))
            try:
                if constant and not (value.contains(0) and self.region.is_zero(constant.to_expression())):
                    exact_terms.append(exact_term(monomial, constant, value))
            except Undecided:
                if exact_terms or monomial != UNIT or not tends_to_zero():  # the constant stays, as a ball about 0
                    rest = as_one_term([term for later in monomials[index:] for term in groups[later]])
                    return [*exact_terms, varying_term(monomial, rest.at)]
        return exact_terms

    def product(self, left: Expansion, right: Expansion) -> Expansion:
        """Return the expansion of a product."""
        return self.sum(term_product(a, b) for a in left for b in right)

    def power(self, base: Expansion, exponent: int) -> Expansion:
        """Return the expansion of a positive integer power."""
        if exponent == 1:
            return base
        half = self.power(base, exponent // 2)
        square = self.product(half, half)
        return self.product(square, base) if exponent % 2 else square
