"""The exact check that every answer passes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce

from ..algebra.derivation import FunctionField
from ..algebra.element import Element, Poly
from ..algebra.factoring import factored
from .integral import Integral, Monomial, neighbours


class CheckFailed(AssertionError):
    """An answer did not differentiate back. This is a fault in the library, never an answer."""


def check(integral: Integral, integrand: Element, field: FunctionField) -> None:
    """Differentiate the integral in the function field, and compare it exactly with the integrand."""
    for log in integral.logarithms:
        if any(map(field.derivative, (log.scale, log.weight, *([log.radical.power] if log.radical else [])))):
            raise CheckFailed("a logarithm's coefficient is not constant; please report this integrand")
    rest = integrand
    for part in integral.algebraic:
        rest -= field.derivative(field.tower(part.value))
    for remainder in integral.remainders:
        rest -= remainder.function
    if not is_sum(rest, [field.tower(log.derivative) for log in integral.logarithms]):
        raise CheckFailed("the answer does not differentiate back; please report this integrand")


def check_steps(
    integral: Integral, terms: Mapping[Monomial, Element], slopes: Sequence[Element], field: FunctionField
) -> None:
    """Differentiate a polynomial in logarithms, and compare each coefficient exactly."""
    rest = defaultdict(lambda: field.tower.zero, terms)
    rest[(0,) * len(slopes)] -= integral.last or 0
    for step in integral.steps:
        rest[step.powers] -= field.derivative(value := step.value) + step.left
        for j, lower in neighbours(step.powers, -1):
            rest[lower] -= value * slopes[j] * step.powers[j]
    if any(rest.values()):
        raise CheckFailed("the answer does not differentiate back; please report this integrand")


def is_sum(whole: Element, terms: list[Element]) -> bool:
    """Whether the terms add up to the whole, exactly.

    With many parameters, partial sums of partial fractions swell enormously. So there we show instead that the
    difference has no pole, adding only the terms that share one, and that its polynomial part is zero.
    """
    tower = whole.tower
    if len(terms) < 5 or len(tower.parameters) < 4:
        return sum(terms, tower.zero) == whole
    shared = tower.polynomial(reduce(Poly.gcd, (term.den for term in terms)))
    parts = [term * shared for term in (-whole, *terms)]
    primes = [{key for key, (poly, _) in factored(part.den)[1].items() if poly.degrees()[tower.main]} for part in parts]
    for key in set().union(*primes):
        if key in factored(sum((part for part, keys in zip(parts, primes) if key in keys), tower.zero).den)[1]:
            return False
    return not sum((part.numerator() // part.denominator() for part in parts), tower.zero)
