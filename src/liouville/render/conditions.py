"""The expressions in the parameters that an answer takes to be nonzero."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import combinations

from flint import fmpq

from ..algebra.element import Element, Poly, coefficients_by_power
from ..algebra.factoring import FactorsByText
from ..expr.binding import free
from ..expr.printer import text
from ..expr.tree import (
    CONSTANT_SYMBOLS,
    Expr,
    Product,
    Sum,
    calls_in,
    multiply,
    negate,
    powers_in,
    radicands,
    size,
    subtract,
    symbols,
    unordered_key,
)
from ..fields.decision import Decision
from ..integration.integral import Logarithm
from ..parse.problem import Problem
from ..signs.elimination import RadicalRing, vanishing_factors


def nonzero_conditions(decision: Decision, answer: Expr) -> tuple[Expr, ...]:
    """The answer's constant denominators, and the constants at whose zeros a logarithm or a curve degenerates."""
    model = decision.branches[0].model
    if not model.tower.parameters:
        return ()
    found = denominators_in(answer)
    moduli = {node.arguments[-1] for node in calls_in(answer, "elliptic_f", "elliptic_e", "elliptic_pi")}
    for m in moduli:
        found += [] if radicands(m) or calls_in(m) else vanishing_factors(multiply(m, subtract(1, m)))
    if any(radicands(m) or calls_in(m) for m in moduli):
        found += _discriminant_factors(model.problem)
    for branch in decision.branches:
        speller, primes = branch.model.renderer, FactorsByText()
        for log in branch.integral.logarithms:
            for constant in _log_degeneracies(log):
                primes.update(speller.factor_quotient(branch.model.tower(constant))[1])
        found += [speller.assemble_product(fmpq(1), {key: (poly, 1)}) for key, (poly, _) in primes.items()]
    return conditions_that_may_fail(found, model.problem)


def conditions_that_may_fail(found: list[Expr], problem: Problem) -> tuple[Expr, ...]:
    """Those `in_parameters` that the assumptions allow to be 0."""
    region = problem.region
    return tuple(part for part in parameter_conditions(found, problem) if not region or 0 in region.signs(part))


def _discriminant_factors(problem: Problem) -> Iterator[Expr]:
    """Yield the constants at whose zeros two roots of the integrand's rational radicands meet.

    They are the factors of the discriminants of the radicands' irreducible factors, and of their resultants in pairs.
    """
    name = problem.variable
    rational = [
        radicand
        for radicand in radicands(problem.integrand.tree)
        if name in free(radicand)
        and not any(name in free(node) for node in (*calls_in(radicand), *radicands(radicand)))
    ]
    if not rational:
        return
    ring = RadicalRing(Sum(tuple(rational)))
    x = ring.position(name)
    factors = [poly for num, den in map(ring.to_fraction, rational) for poly, _ in (num * den).factor()[1]]
    factors = [poly for poly in factors if 0 < poly.degrees()[x] <= 4]
    meetings = [poly.discriminant(x) for poly in factors if poly.degrees()[x] > 1]
    meetings += [first.resultant(second, x) for first, second in combinations(factors, 2) if first != second]
    for meeting in meetings:
        yield from (ring.to_expression(part) for part, _ in meeting.factor()[1])


def denominators_in(expression: Expr) -> list[Expr]:
    """All that an expression divides by, but for whole numbers."""
    powers = powers_in(expression)
    return [base for base, exponent in powers if type(base) is not int and exponent.numerator < 0]


def parameter_conditions(found: list[Expr], problem: Problem) -> tuple[Expr, ...]:
    """Those that depend on the parameters alone and are not declared positive: once each, shortest first."""
    parameters = problem.names - {problem.variable, *problem.where}
    seen = {unordered_key(name) for name in problem.positive | CONSTANT_SYMBOLS}
    kept: list[Expr] = []
    for expression in found:
        while type(expression) is Product and len(expression.factors) == 1:
            expression = expression.factors[0][0]
        if (key := unordered_key(expression)) not in seen:
            seen.add(key)
            if (names := symbols(expression) - CONSTANT_SYMBOLS) and names <= parameters:
                kept.append(expression)
                seen.add(unordered_key(negate(expression)))
    return tuple(sorted(kept, key=lambda expression: (size(expression), text(expression))))


def _log_degeneracies(log: Logarithm) -> Iterator[Element]:
    """Constants at whose zeros the argument of a logarithm vanishes, or its coefficient has no value."""
    tower, norm = log.coefficient.tower, log.trace_over_radical[1].num
    for name in log.root_names:
        if norm.degrees()[tower.generators[name].position] > 0:
            norm = tower.adjugate(norm, name)[1]
    parts = [norm]
    for position in range(tower.main_index + 1):
        parts = [coefficient for part in parts for _, coefficient in coefficients_by_power(part, position)]
    scales = [tower.generators[name].scale for name in log.root_names] + (
        [log.radical.radicand.den] if log.radical else []
    )
    for poly in (reduce(Poly.gcd, parts), log.coefficient.den, *scales):
        if not poly.is_constant():
            yield Element(tower, poly, tower.poly_one)
