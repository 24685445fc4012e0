"""The expressions in the parameters that an answer takes to be nonzero."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq

from ..algebra.element import Element, split
from ..integration.integral import Logarithm
from ..models.decision import Decision
from ..models.problem import TRANSCENDENTAL
from ..syntax.tree import Expr, Product, negate, symbols, walk


def conditions(decision: Decision, answer: Expr) -> tuple[Expr, ...]:
    """The answer's constant denominators, and the constants whose vanishing would make a logarithm degenerate."""
    model = decision.branches[0].model
    if not model.tower.parameters:
        return ()
    found = [base for node in walk(answer) if type(node) is Product for base, exponent in node.factors if exponent < 0]
    for branch in decision.branches:
        speller, tower = branch.model.speller, branch.model.tower
        for log in branch.integral.logarithms:
            for constant in _degeneracies(log):
                powers = speller.factored(tower(constant))[1]
                found += [speller.assemble(fmpq(1), {key: (poly, 1)}) for key, (poly, _) in powers.items()]
    problem = model.problem
    kept: list[Expr] = []
    for expression in found:
        while type(expression) is Product and len(expression.factors) == 1:
            expression = expression.factors[0][0]
        names = symbols(expression) - TRANSCENDENTAL
        is_constant = not any(name == problem.variable or name in problem.where or name[0] == "_" for name in names)
        if names and is_constant and expression not in (*problem.positive, *kept) and negate(expression) not in kept:
            kept.append(expression)
    return tuple(kept)


def _degeneracies(log: Logarithm) -> Iterator[Element]:
    tower, norm = log.argument.tower, log.argument.num
    for name in log.roots:
        if norm.degrees()[tower.generators[name].position] > 0:
            norm = tower.adjugate(norm, name)[1]
    parts = [norm]
    for position in range(tower.main + 1):
        parts = [coefficient for part in parts for _, coefficient in split(part, position)]
    content = parts[0]
    for part in parts[1:]:
        content = content.gcd(part)
    for poly in (content, log.coefficient.den, *(tower.generators[name].scale for name in log.roots)):
        if not poly.is_constant():
            yield Element(tower, poly, tower.unit)
