"""Logarithms whose arguments are given beforehand. Their coefficients come from the poles that they remove.

This decides nothing: whatever is subtracted, the difference is elementary exactly if the integrand is.
"""

from __future__ import annotations

from dataclasses import replace

from ..algebra.derivation import FunctionField
from ..algebra.element import Element, Poly
from ..algebra.factoring import factor_over_q
from ..algebra.linear import kronecker_substitution
from ..algebra.polynomials import common_denominator, constant_ratio, linear_relations
from .integral import Logarithm


def subtract_guessed_logarithms(
    field: FunctionField, function: Element, guesses: list[Logarithm]
) -> tuple[list[Logarithm], Element]:
    """Return (constant multiples of some of the guessed logarithms, the function minus their derivatives).

    A guess is tried once, at the prime of highest degree under its poles, with the others that have poles there. They
    have to remove those poles, and then as many of their lower ones as they can. A guess that has poles only over
    branch points and infinity has to remove a radical.
    """
    tower = field.tower
    subtracted: list[Logarithm] = []
    branch_locus = common_denominator(field.generator_derivatives.values(), tower).num

    def unramified_poles(logs: list[Logarithm]) -> list[Poly]:
        """Return the primes under the poles of the logs' derivatives, except branch points, highest degree first."""
        factors = factor_over_q(common_denominator((log.derivative for log in logs), tower).num)[1].values()
        primes = [prime for prime, _ in factors if prime.degrees()[tower.main_index] and branch_locus % prime]
        return sorted(primes, key=lambda prime: -prime.degrees()[tower.main_index])

    for log in guesses:
        if unramified_poles([log]):
            continue
        if multiple := _multiple_removing_radical(function, log.derivative):
            subtracted.append(replace(log, coefficient=log.coefficient * multiple))
            function -= log.derivative * multiple
    for prime in unramified_poles(guesses):
        with_pole = [log for log in guesses if not log.derivative.den % prime]
        guesses = [log for log in guesses if log.derivative.den % prime]
        if with_pole and not function.den % prime:
            lower = [other for other in unramified_poles(with_pole) if other != prime and len(with_pole) > 1]
            multiples = _multiples_cancelling_poles(function, [log.derivative for log in with_pole], [prime, *lower])
            for log, multiple in zip(with_pole, multiples):
                if multiple:
                    subtracted.append(replace(log, coefficient=log.coefficient * multiple))
                    function -= log.derivative * multiple
    return subtracted, function


def _multiple_removing_radical(function: Element, term: Element) -> Element | None:
    """Return the constant c ≠ 0 for which function − c·term is free of the term's outermost radical, or None."""
    tower = term.tower
    if (name := next(filter(term.involves, tower.function_names), None)) is None:
        return None
    in_function, in_term = (f - f.substitute({name: tower.zero}, tower) for f in (function, term))
    return constant_ratio(in_function, in_term) if in_function else None


def _multiples_cancelling_poles(function: Element, terms: list[Element], primes: list[Poly]) -> list[Element]:
    """Return constants c for which function − Σ c·term has no pole over the first prime; [] if there are none.

    If there are several solutions, the next primes choose among them.
    """
    tower, columns = function.tower, [*terms, function]
    denominator = common_denominator(columns, tower)
    modulus = tower.one
    multiples: list[Element] = []
    for prime in primes:
        while not denominator.num % (modulus.num * prime):
            modulus *= tower.polynomial(prime)
        polar_parts = kronecker_substitution([column * denominator % modulus for column in columns], tower.base())
        relations = list(linear_relations(polar_parts, len(polar_parts)))
        if not relations or relations[-1].degree() < len(terms):
            break
        multiples = [-tower(relations[-1][k]) for k in range(len(terms))]
        if len(relations) == 1:
            break
    return multiples
