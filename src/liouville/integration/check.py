"""The exact check that every answer passes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import prod

from ..algebra.derivation import FunctionField
from ..algebra.element import Element, Poly
from ..algebra.factoring import factor_over_q
from ..algebra.polynomials import common_denominator
from .integral import Integral, LogPowers, adjacent_monomials

MANY_PARAMETERS, MANY_TERMS = 4, 10**7  # the second is a bound on those of the common denominator


class ExactCheckFailed(AssertionError):
    """An answer did not differentiate back. This is a fault in the library, never an answer."""


def check_integral(integral: Integral, integrand: Element, field: FunctionField) -> None:
    """Differentiate the integral in the function field, and compare it exactly with the integrand."""
    for log in integral.logarithms:
        if any(map(field.derivative, (log.scale, log.coefficient, *([log.radical.radicand] if log.radical else [])))):
            raise ExactCheckFailed("a logarithm's coefficient is not constant; please report this integrand")
    tower = field.tower
    terms = [part.function for part in integral.remainders] + [tower(log.derivative) for log in integral.logarithms]
    apart = [*terms, *(piece for part in integral.algebraic for piece in part.partial_fractions)]
    if len(tower.parameters) < MANY_PARAMETERS or prod(len(own.den) for own in apart) < MANY_TERMS:
        is_right = sum([*(field.derivative(tower(part.value)) for part in integral.algebraic), *terms]) == integrand
    else:
        pieces = [
            tower(part.function) * tower(piece) for part in integral.algebraic for piece in part.partial_fractions
        ]
        is_right = sums_to_zero([-integrand, *terms, *map(field.derivative, pieces)], field)
    if not is_right:
        raise ExactCheckFailed("the answer does not differentiate back; please report this integrand")


def check_log_polynomial(
    integral: Integral, terms: Mapping[LogPowers, Element], slopes: Sequence[Element], field: FunctionField
) -> None:
    """Differentiate a polynomial in logarithms, and compare each coefficient exactly."""
    rest = defaultdict(lambda: field.tower.zero, terms)
    rest[(0,) * len(slopes)] -= integral.log_free_integrand or 0
    for step in integral.steps:
        rest[step.powers] -= field.derivative(value := step.value) + step.remainder
        for j, lower in adjacent_monomials(step.powers, -1):
            rest[lower] -= value * slopes[j] * step.powers[j]
    if any(rest.values()):
        raise ExactCheckFailed("the answer does not differentiate back; please report this integrand")


def sums_to_zero(terms: list[Element], field: FunctionField) -> bool:
    """Whether the terms add up to 0, exactly.

    With many parameters, partial sums of partial fractions swell enormously. So we show instead that the sum has no
    pole, adding only the terms that share one, modulo a power of its prime; and that its polynomial part is zero.
    The branch points, which all terms share, are multiplied away first.
    """
    tower = field.tower
    shared = common_denominator(field.generator_derivatives.values(), tower)
    parts = [term * shared for term in terms if term]
    poles: dict[str, list[tuple[Element, Poly, int]]] = defaultdict(list)
    for part in parts:
        for key, (prime, k) in factor_over_q(part.den)[1].items():
            if prime.degrees()[tower.main_index]:
                poles[key].append((part, prime, k))
    for sharing in poles.values():
        order, total = max(k for _, _, k in sharing), tower.zero
        modulus = tower.polynomial(sharing[0][1] ** order)
        for part, prime, k in sharing:
            top, bottom = tower.polynomial(part.num * prime ** (order - k)), tower.polynomial(part.den / prime**k)
            total += (top % modulus) / (bottom % modulus)
        if total.numerator() % modulus:
            return False
    return not sum((part.numerator() // part.denominator() for part in parts), tower.zero)
