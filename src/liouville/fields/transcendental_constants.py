"""Constants such as log(2) and cos(t), which a model takes for independent parameters.

An identity among independent parameters survives any relation between them, unless it divides by what the relation
makes zero. A proof that there is no identity does not survive.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from itertools import chain, cycle
from random import Random

from flint import acb, arb

from ..errors import Unsettled
from ..expr.binding import free
from ..expr.functions import FUNCTIONS, QUOTIENTS, TRANSCENDENTAL_FUNCTIONS
from ..expr.printer import text
from ..expr.tree import NUMBERS, OPAQUE, TRANSCENDENTAL, Call, Expr, Product, Sum, calls_in, symbols, walk
from ..numeric.balls import ball
from ..numeric.precision import precision
from ..numeric.sample import at_sample
from ..parse.problem import Problem

HIGH_ROOT = "a root of high index"
ZERO_AT_ONE = {name for name, function in FUNCTIONS.items() if function.values.get(1) == 0}
DRAWS = 50
SAMPLE_ERROR = 1e-13  # relative, of the doubles in `Problem.samples`


def is_numeric(leaf: Expr) -> bool:
    """Whether a symbol or a call has a fixed value."""
    return leaf in TRANSCENDENTAL if isinstance(leaf, str) else symbols(leaf) <= TRANSCENDENTAL


def is_positive(leaf: Expr, declared: Set[str]) -> bool:
    """Whether a symbol or a call is known to be positive."""
    if isinstance(leaf, str):
        return leaf in declared or leaf in TRANSCENDENTAL
    return is_numeric(leaf) and any(
        (value := at_sample(leaf, digits)).imag == 0 and value.real > 0 for digits in (30, 5000)
    )


def possibly_related(parameters: Sequence[Expr], dependent: Set[str]) -> list[str]:
    """Names for the constants that are not known to be algebraically independent, if there are two or more.

    A function of a symbol of its own is independent of the rest. So is a single one of π, e and the values of the
    elementary functions at rational numbers, but for the trivial ones (Lindemann). Nothing is known of the `dependent`.
    """
    calls = [leaf for leaf in parameters if isinstance(leaf, Call)]
    if any(calls_in(node, OPAQUE) for node in calls):
        return [HIGH_ROOT, "the other constants"]
    names = sorted(TRANSCENDENTAL.intersection(parameters)) + sorted(dependent)
    if not calls and not dependent:
        return names
    uses = Counter(name for node in calls for name in symbols(node))
    is_known = not dependent
    for node in calls:
        argument, base = node.arguments[-1], node.arguments[0]
        is_plain = isinstance(base, str) or (isinstance(base, NUMBERS) and base > 0 and base != 1)
        if not (is_plain and isinstance(argument, str) and argument not in TRANSCENDENTAL and uses[argument] == 1):
            names.append(text(node))
            is_trivial = argument == 0 or (argument == 1 and node.name in ZERO_AT_ONE)
            is_known &= isinstance(argument, NUMBERS) and not is_trivial and node.name != "gamma"
    return [*names, "the other constants"] if len(names) == 1 and not is_known else names


def require_value(expression: Expr, problem: Problem) -> None:
    """Raise Unsettled if a relation between the problem's constants may leave the expression without a value."""
    sources = (problem.integrand, *problem.where.values())
    calls: set[Expr] = {node for source in sources for node in source.calls if problem.variable not in free(node)}
    if len(calls) < sum(len(source.calls) for source in sources):  # a shift or a base may have brought in more
        calls |= {node for node in calls_in(expression, *QUOTIENTS, "exp", "log") if problem.variable not in free(node)}
    calls |= problem.dependent
    if not calls or len(possibly_related([*calls, *TRANSCENDENTAL & symbols(expression)], problem.dependent)) < 2:
        return
    for root_sum in calls_in(expression, "RootSum"):  # its ball is finite only if the roots are told apart
        if not calls.isdisjoint(walk(root_sum.arguments[0])) and not _has_value(root_sum, problem):
            raise Unsettled(f"{text(root_sum.arguments[0])} may have a multiple root", "transcendental")
    for node in walk(expression):
        divisors = [base for base, k in node.factors if k < 0] if isinstance(node, Product) else []
        for part in (part for part in divisors if part not in problem.positive):
            if _can_test(part, calls) and all(value.contains(0) for value in _allowed_values(part, problem)):
                raise Unsettled(f"{text(part)} may be zero", "transcendental")
        if isinstance(node, Call) and _can_test(node, calls) and not _has_value(node, problem):
            raise Unsettled(f"{text(node)} may have no value", "transcendental")


def _has_value(expression: Expr, problem: Problem) -> bool:
    """Whether an expression is certified to be finite at a point that the assumptions allow."""
    return any(value.is_finite() for value in _allowed_values(expression, problem))


def _can_test(expression: Expr, constants: Set[Expr]) -> bool:
    """Whether one of the constants occurs, and no function but the elementary ones."""
    nodes = walk(expression)
    calls = (node for node in nodes if isinstance(node, Call))
    return not constants.isdisjoint(nodes) and all(node.name in TRANSCENDENTAL_FUNCTIONS for node in calls)


def _allowed_values(expression: Expr, problem: Problem) -> Iterator[acb]:
    """Balls for the value at a few points that the assumptions allow. The last is very small."""
    chance, names = (
        Random(0),
        sorted(symbols(Sum((expression, *(own.tree for own in problem.assumptions)))) - TRANSCENDENTAL),
    )
    samples = cycle(problem.samples if problem.dependent & set(names) else [{}])
    for digits, given in zip((30, 30, 30, 30, 30, 5000), samples):
        with precision(digits):
            blur = acb(arb(1, SAMPLE_ERROR), arb(0, SAMPLE_ERROR))
            points = ({name: acb(problem.draw(name, chance)) for name in names} for _ in range(DRAWS))
            first = next(points)
            point = next(filter(problem.allows, chain([first], points)), first)
            value = ball(expression, point | {name: acb(number) * blur for name, number in given.items()})
        yield value
