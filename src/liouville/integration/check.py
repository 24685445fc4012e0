"""The exact check that every answer passes."""

from __future__ import annotations

from collections import defaultdict
from math import prod

from ..algebra.derivation import FunctionField
from ..algebra.element import Element, Poly
from ..algebra.factoring import factor_over_q
from ..algebra.polynomials import common_denominator
from .integral import Integral, TowerIntegral

# With this many parameters, and a common denominator that may have this many terms, a sum is checked pole by pole.
MANY_PARAMETERS, MANY_TERMS = 4, 10**7


class ExactCheckFailed(AssertionError):
    """An answer did not differentiate back. This is a fault in the library, never an answer."""


def check_integral(integral: Integral, integrand: Element, field: FunctionField) -> None:
    """Raise ExactCheckFailed unless the integral's derivative, with its remainders, is exactly the integrand.

    The logarithms' coefficients have to be constant too.
    """
    for log in integral.logarithms:
        constants = [log.scale, log.coefficient] + ([log.radical.radicand] if log.radical else [])
        if any(map(field.derivative, constants)):
            raise ExactCheckFailed("a logarithm's coefficient is not constant; please report this integrand")
    tower = field.tower
    terms = [remainder.function for remainder in integral.remainders]
    terms += [tower(log.derivative) for log in integral.logarithms]
    fractions = [fraction for part in integral.algebraic for fraction in part.partial_fractions]
    if len(tower.parameters) < MANY_PARAMETERS or prod(len(term.den) for term in terms + fractions) < MANY_TERMS:
        is_right = sum([*(field.derivative(tower(part.value)) for part in integral.algebraic), *terms]) == integrand
    else:
        algebraic_terms = [
            tower(part.function) * tower(fraction) for part in integral.algebraic for fraction in part.partial_fractions
        ]
        is_right = sums_to_zero([-integrand, *terms, *map(field.derivative, algebraic_terms)], field)
    if not is_right:
        raise ExactCheckFailed("the answer does not differentiate back; please report this integrand")


def check_tower_integral(integral: TowerIntegral, integrand: Element, field: FunctionField) -> None:
    """Raise ExactCheckFailed unless the integral above a curve, with all that it leaves, differentiates back."""
    rest = integrand - field.derivative(integral.exact) - integral.curve_integrand
    check_integral(Integral([], integral.logarithms, integral.remainders), rest, field)


def sums_to_zero(terms: list[Element], field: FunctionField) -> bool:
    """Whether the terms add up to 0, exactly.

    With many parameters, partial sums of partial fractions swell enormously. So we show instead that the sum has no
    pole, adding only the terms that share one, modulo a power of its prime; and that its polynomial part is zero.
    The branch points, which all terms share, are multiplied away first.
    """
    tower = field.tower
    branch_factor = common_denominator(field.generator_derivatives.values(), tower)
    cleared = [term * branch_factor for term in terms if term]
    poles: dict[str, list[tuple[Element, Poly, int]]] = defaultdict(list)
    for fraction in cleared:
        for key, (prime, k) in factor_over_q(fraction.den)[1].items():
            if prime.degrees()[tower.main_index]:
                poles[key].append((fraction, prime, k))
    for sharing in poles.values():
        order = max(k for _, _, k in sharing)
        total = tower.zero
        modulus = tower.polynomial(sharing[0][1] ** order)
        for fraction, prime, k in sharing:
            top = tower.polynomial(fraction.num * prime ** (order - k))
            bottom = tower.polynomial(fraction.den / prime**k)
            total += (top % modulus) / (bottom % modulus)
        if total.numerator() % modulus:
            return False
    return not sum((fraction.numerator() // fraction.denominator() for fraction in cleared), tower.zero)
