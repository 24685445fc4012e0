"""Logarithms whose arguments are given beforehand. Their coefficients come from the poles that they remove.

This decides nothing: whatever is taken out, the rest is elementary exactly if the whole is.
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
    """Multiples of some of the guesses, and the function less their derivatives.

    A guess is tried once, at the highest prime under its poles, with the others that have poles there. They have to
    remove those poles, and then as many of their lower ones as they can. One that has poles only over branch points
    and infinity has to remove a radical.
    """
    tower, taken = field.tower, list[Logarithm]()
    branch = common_denominator(field.generator_derivatives.values(), tower).num

    def unramified_poles(logs: list[Logarithm]) -> list[Poly]:
        found = factor_over_q(common_denominator((log.derivative for log in logs), tower).num)[1].values()
        moving = [prime for prime, _ in found if prime.degrees()[tower.main_index] and branch % prime]
        return sorted(moving, key=lambda prime: -prime.degrees()[tower.main_index])

    for log in guesses:
        if weight := not unramified_poles([log]) and _multiple_removing_radical(function, log.derivative):
            taken.append(replace(log, coefficient=log.coefficient * weight))
            function -= log.derivative * weight
    for prime in unramified_poles(guesses):
        near = [log for log in guesses if not log.derivative.den % prime]
        guesses = [log for log in guesses if log.derivative.den % prime]
        if near and not function.den % prime:
            lower = [other for other in unramified_poles(near) if other != prime and len(near) > 1]
            for log, weight in zip(
                near, _multiples_cancelling_poles(function, [log.derivative for log in near], [prime, *lower])
            ):
                if weight:
                    taken.append(replace(log, coefficient=log.coefficient * weight))
                    function -= log.derivative * weight
    return taken, function


def _multiple_removing_radical(function: Element, term: Element) -> Element | None:
    """The constant c, if there is one, for which function − c·term is free of the term's outermost radical."""
    tower = term.tower
    for name in filter(term.involves, tower.function_names):
        ours, theirs = (part - part.substitute({name: tower.zero}, tower) for part in (function, term))
        return constant_ratio(ours, theirs) if ours else None
    return None


def _multiples_cancelling_poles(function: Element, terms: list[Element], primes: list[Poly]) -> list[Element]:
    """Constants c for which function − Σ c·term has no pole over the first prime, if there are any.

    The next primes choose among them.
    """
    tower, columns, weights = function.tower, [*terms, function], list[Element]()
    cleared, modulus = common_denominator(columns, tower), tower.one
    for prime in primes:
        while not cleared.num % (modulus.num * prime):
            modulus *= tower.polynomial(prime)
        polar = kronecker_substitution([column * cleared % modulus for column in columns], tower.base())
        found = list(linear_relations(polar, len(polar)))
        if not found or found[-1].degree() < len(terms):
            break
        weights = [-tower(found[-1][k]) for k in range(len(terms))]
        if len(found) == 1:
            break
    return weights
