"""The expressions in the parameters that an answer takes to be nonzero."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import combinations

from flint import fmpq

from ..algebra.element import Element, Poly, split
from ..algebra.factoring import Powers
from ..expr.binding import free
from ..expr.printer import text
from ..expr.tree import (
    TRANSCENDENTAL,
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
    unordered,
)
from ..fields.decision import Decision
from ..integration.integral import Logarithm
from ..parse.problem import Problem
from ..signs.elimination import Ring, factors_of


def conditions(decision: Decision, answer: Expr) -> tuple[Expr, ...]:
    """The answer's constant denominators, and the constants at whose zeros a logarithm or a curve degenerates."""
    model = decision.branches[0].model
    if not model.tower.parameters:
        return ()
    found = divisors(answer)
    moduli = {node.arguments[-1] for node in calls_in(answer, "elliptic_f", "elliptic_e", "elliptic_pi")}
    for m in moduli:
        found += [] if radicands(m) or calls_in(m) else factors_of(multiply(m, subtract(1, m)))
    if any(radicands(m) or calls_in(m) for m in moduli):
        found += _discriminants(model.problem)
    for branch in decision.branches:
        speller, primes = branch.model.speller, Powers()
        for log in branch.integral.logarithms:
            for constant in _degeneracies(log):
                primes.update(speller.factored(branch.model.tower(constant))[1])
        found += [speller.assemble(fmpq(1), {key: (poly, 1)}) for key, (poly, _) in primes.items()]
    return may_vanish(found, model.problem)


def may_vanish(found: list[Expr], problem: Problem) -> tuple[Expr, ...]:
    """Those `in_parameters` that the assumptions allow to be 0."""
    region = problem.region
    return tuple(part for part in in_parameters(found, problem) if not region or 0 in region.signs(part))


def _discriminants(problem: Problem) -> Iterator[Expr]:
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
    ring = Ring(Sum(tuple(rational)))
    x = ring.position(name)
    factors = [poly for num, den in map(ring.quotient, rational) for poly, _ in (num * den).factor()[1]]
    factors = [poly for poly in factors if 0 < poly.degrees()[x] <= 4]
    meetings = [poly.discriminant(x) for poly in factors if poly.degrees()[x] > 1]
    meetings += [first.resultant(second, x) for first, second in combinations(factors, 2) if first != second]
    for meeting in meetings:
        yield from (ring.tree(part) for part, _ in meeting.factor()[1])


def divisors(expression: Expr) -> list[Expr]:
    """All that an expression divides by, but for whole numbers."""
    powers = powers_in(expression)
    return [base for base, exponent in powers if type(base) is not int and exponent.numerator < 0]


def in_parameters(found: list[Expr], problem: Problem) -> tuple[Expr, ...]:
    """Those that depend on the parameters alone and are not declared positive: once each, shortest first."""
    parameters = problem.names - {problem.variable, *problem.where}
    seen = {unordered(name) for name in problem.positive | TRANSCENDENTAL}
    kept: list[Expr] = []
    for expression in found:
        while type(expression) is Product and len(expression.factors) == 1:
            expression = expression.factors[0][0]
        if (key := unordered(expression)) not in seen:
            seen.add(key)
            if (names := symbols(expression) - TRANSCENDENTAL) and names <= parameters:
                kept.append(expression)
                seen.add(unordered(negate(expression)))
    return tuple(sorted(kept, key=lambda expression: (size(expression), text(expression))))


def _degeneracies(log: Logarithm) -> Iterator[Element]:
    """Constants at whose zeros the argument of a logarithm vanishes, or its coefficient has no value."""
    tower, norm = log.weight.tower, log.over_radical[1].num
    for name in log.roots:
        if norm.degrees()[tower.generators[name].position] > 0:
            norm = tower.adjugate(norm, name)[1]
    parts = [norm]
    for position in range(tower.main + 1):
        parts = [coefficient for part in parts for _, coefficient in split(part, position)]
    scales = [tower.generators[name].scale for name in log.roots] + ([log.radical.power.den] if log.radical else [])
    for poly in (reduce(Poly.gcd, parts), log.weight.den, *scales):
        if not poly.is_constant():
            yield Element(tower, poly, tower.unit)
