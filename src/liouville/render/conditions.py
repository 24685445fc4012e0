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
    """Return the expressions in the parameters that an answer takes to be nonzero, and that may be 0.

    They are its constant denominators, and the constants at whose zeros a logarithm or an elliptic curve degenerates.
    """
    model = decision.branches[0].model
    if not model.tower.parameters:
        return ()
    candidates = denominators_in(answer)
    moduli = {node.arguments[-1] for node in calls_in(answer, "elliptic_f", "elliptic_e", "elliptic_pi")}
    for m in moduli:
        if not (radicands(m) or calls_in(m)):
            candidates += vanishing_factors(multiply(m, subtract(1, m)))
    if any(radicands(m) or calls_in(m) for m in moduli):
        candidates += _discriminant_factors(model.problem)
    for branch in decision.branches:
        renderer, primes = branch.model.renderer, FactorsByText()
        for log in branch.integral.logarithms:
            for constant in _log_degeneracies(log):
                primes.update(renderer.factor_quotient(branch.model.tower(constant))[1])
        candidates += [renderer.assemble_product(fmpq(1), {key: (poly, 1)}) for key, (poly, _) in primes.items()]
    return conditions_that_may_fail(candidates, model.problem)


def conditions_that_may_fail(candidates: list[Expr], problem: Problem) -> tuple[Expr, ...]:
    """Return the candidates that depend on the parameters alone and that the assumptions allow to be 0."""
    region = problem.region
    conditions = parameter_conditions(candidates, problem)
    return tuple(condition for condition in conditions if not region or 0 in region.signs(condition))


def _discriminant_factors(problem: Problem) -> Iterator[Expr]:
    """Yield the constants at whose zeros two roots of the integrand's rational radicands meet.

    They are the factors of the discriminants and resultants of the radicands' irreducible factors of degree up to 4.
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
    eliminants = [poly.discriminant(x) for poly in factors if poly.degrees()[x] > 1]
    eliminants += [first.resultant(second, x) for first, second in combinations(factors, 2) if first != second]
    for eliminant in eliminants:
        yield from (ring.to_expression(poly) for poly, _ in eliminant.factor()[1])


def denominators_in(expression: Expr) -> list[Expr]:
    """Return every base that has a negative exponent anywhere in an expression, except integers."""
    powers = powers_in(expression)
    return [base for base, exponent in powers if type(base) is not int and exponent.numerator < 0]


def parameter_conditions(candidates: list[Expr], problem: Problem) -> tuple[Expr, ...]:
    """Return the candidates that depend on the parameters alone and are not declared positive, shortest first.

    Each appears once up to sign. A multiple of a power is replaced by its base, which has the same zeros.
    """
    parameters = problem.names - {problem.variable, *problem.where}
    seen = {unordered_key(name) for name in problem.positive | CONSTANT_SYMBOLS}
    conditions: list[Expr] = []
    for expression in candidates:
        while type(expression) is Product and len(expression.factors) == 1:
            expression = expression.factors[0][0]
        if (key := unordered_key(expression)) not in seen:
            seen.add(key)
            if (names := symbols(expression) - CONSTANT_SYMBOLS) and names <= parameters:
                conditions.append(expression)
                seen.add(unordered_key(negate(expression)))
    return tuple(sorted(conditions, key=lambda expression: (size(expression), text(expression))))


def _log_degeneracies(log: Logarithm) -> Iterator[Element]:
    """Yield constants at whose zeros the argument of a logarithm is identically 0, or its coefficient has no value."""
    tower, norm = log.coefficient.tower, log.trace_over_radical[1].num
    for name in log.root_names:
        if norm.degrees()[tower.generators[name].position] > 0:
            norm = tower.adjugate(norm, name)[1]
    coefficients = [norm]
    for position in range(tower.main_index + 1):
        coefficients = [c for poly in coefficients for _, c in coefficients_by_power(poly, position)]
    scales = [tower.generators[name].scale for name in log.root_names]
    if log.radical:
        scales.append(log.radical.radicand.den)
    for poly in (reduce(Poly.gcd, coefficients), log.coefficient.den, *scales):
        if not poly.is_constant():
            yield Element(tower, poly, tower.poly_one)
