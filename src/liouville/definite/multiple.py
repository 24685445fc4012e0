"""An iterated integral, from the inside out. The outer ranges are assumptions for each step, and its cases are the
pieces of the next one's integrand.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..algebra.element import split
from ..errors import NotAccepted, Unsettled
from ..forms.reasons import Explanation
from ..models.linear import expanded
from ..numerics.precision import precision
from ..reading.problem import Problem, Range
from ..reading.source import Source
from ..real.assumptions import Assumptions
from ..real.line import INFINITIES
from ..real.stand_ins import SPECIAL
from ..signs.elimination import Ring
from ..syntax.binding import free
from ..syntax.printer import text
from ..syntax.tree import (
    Expr,
    Sum,
    call,
    calls_in,
    divide,
    multiply,
    negate,
    parts,
    power,
    radicands,
    size,
    subtract,
)
from .decimals import multiple_decimal
from .value import Value, value_of

DIGITS = 15  # of a value by cubature


class Iterated(NamedTuple):
    """The integral is that of `rest`, after the `steps`. Each of those has a factor that stood outside it.

    The `value` is that of the whole.
    """

    steps: list[tuple[Expr, Value]]
    rest: Problem
    value: Value


@precision()
def iterated(problem: Problem) -> Iterated:
    """Raises InputError for a limit that is not real, or for an integrand that neither a model nor cubature takes."""
    whole = Assumptions(replace(problem, limits=None, outer=()))
    try:
        known = _relations(problem)
    except _Empty:
        return Iterated([], problem, Value("convergent", whole, exact=0))
    stages, steps, refusal, may_wait = [problem], list[tuple[Expr, Value]](), None, True
    while True:
        try:
            factor, value = _innermost(stage := stages[-1], known)
        except NotAccepted as error:
            sentence = f"The integrand that is left cannot be taken as a function of {stage.variable}."
            factor, value, refusal = 1, Value("undecided", whole, Explanation("uncertified", sentence)), error
        if stage.outer and value.exact is not None:
            steps.append((factor, value))
            stages.append(_over(stage, stage.outer, multiply(factor, value.exact)))
        elif stage.outer and may_wait and value.decimal and not value.decimal[0].startswith("0.e"):
            # This integral is only a constant factor, so it can come last.
            stages[-1], may_wait = _over(stage, (*stage.outer, stage.ranges[0]), stage.integrand.tree), False
        else:
            break
    if value.status == "divergent" or (value.status == "convergent" and not stage.outer):
        return Iterated(steps, stage, _with_conditions(value, steps, problem))
    if value.is_valueless and _diverges_somewhere([own for _, own in steps]):
        sentence = f"An inner integral diverges for a whole interval of {stage.variable}."
        return Iterated(steps, stage, Value("divergent", whole, Explanation("inner", sentence)))
    if free(problem.unevaluated()) <= {"oo", *(own.variable for own in problem.ranges)}:
        for depth, earlier in reversed(list(enumerate(stages))):
            with suppress(Unsettled):
                digits = multiple_decimal(earlier.unevaluated(), DIGITS)
                return Iterated(steps[:depth], earlier, Value("convergent", whole, decimal=digits))
    if refusal and not steps:
        raise refusal
    why = value.reason or Explanation("uncertified", "It has no closed form.")
    why = why._replace(sentence=f"The integral over {stage.variable} is not done. {why.sentence}")
    return Iterated(steps, stage, _with_conditions(Value("undecided", whole, why), steps, problem))


def _over(problem: Problem, ranges: tuple[Range, ...], integrand: Expr) -> Problem:
    (x, lower, upper), source = ranges[0], problem.integrand.changed(integrand)
    return replace(problem, integrand=source, variable=x, limits=(lower, upper), outer=ranges[1:])


class _Empty(Exception):
    """The limits of a range are equal."""


def _relations(problem: Problem) -> dict[str, list[Expr]]:
    """What its range says of each outer variable, outermost first. Raises _Empty."""
    known: dict[str, list[Expr]] = {}
    for x, *ends in reversed(problem.outer):
        a, b = (end.tidy() for end in ends)
        if a == b or not (INFINITIES.keys() & (a, b) or expanded(subtract(b, a)) != 0):
            raise _Empty
        if not (way := INFINITIES.get(b, 0) - INFINITIES.get(a, 0)):
            width = replace(problem, integrand=Source(0).changed(subtract(b, a)), variable=x, limits=None, outer=())
            assumptions = Assumptions(_assuming(width, known))
            way = (
                min(signs)
                if len(signs := assumptions.region.signs(assumptions.problem.integrand.tree) - {0}) == 1
                else 0
            )
        a, b = (b, a) if way < 0 else (a, b)
        if not way:
            known[x] = [call("Lt", multiply(subtract(x, a), subtract(x, b)), 0)]
        elif radicands(b) and a in (0, negate(b)):  # the sign of a polynomial is easier to find
            known[x] = [call("Lt", power(x, 2), power(b, 2)), *[call("Lt", 0, x)] * (a == 0)]
        else:
            known[x] = [call("Lt", *pair) for pair in ((a, x), (x, b)) if not INFINITIES.keys() & pair]
    return known


def _assuming(problem: Problem, known: dict[str, list[Expr]]) -> Problem:
    """With what is known of the outer variables that matter to it."""
    names, relations = problem.names - {problem.variable}, list[Expr]()
    for x in reversed(known):
        if x in names:
            names, relations = names | free(Sum(tuple(known[x]))), known[x] + relations
    return replace(problem, assumptions=(*problem.assumptions, *(Source(0).changed(own) for own in relations)))


def _innermost(problem: Problem, known: dict[str, list[Expr]]) -> tuple[Expr, Value]:
    """A factor without the variable, and the integral of the rest. It stays inside unless that always converges."""
    tree, outer = problem.integrand.tidy(), {own.variable for own in problem.outer}
    for node in calls_in(tree, *SPECIAL):
        if problem.variable in free(node):
            raise NotAccepted(f"{text(node)} cannot be taken here")

    def integral(integrand: Expr) -> Value:
        return value_of(_assuming(_over(problem, problem.ranges[:1], integrand), known))

    constants = ((base, k) for base, k in parts(tree)[1] if problem.variable not in free(base))
    if (factor := multiply(*(power(base, k) for base, k in constants if outer & free(base)))) != 1:
        value = integral(divide(tree, factor))
        if value.status == "undecided" or (value.status == "convergent" and value.converges_if == "True"):
            return factor, value
    return 1, integral(tree)


def _diverges_somewhere(steps: list[Value]) -> bool:
    """Whether the inner integrals lack a value in some cases, and only because they diverge."""
    return any(own.converges_if != "True" for own in steps) and all(own.has_meaning for own in steps)


def _with_conditions(value: Value, steps: list[tuple[Expr, Value]], problem: Problem) -> Value:
    """Those of the steps too. One with a variable in it fails on a set of measure zero, unless it fails throughout."""
    variables, nonzero = {own.variable for own in problem.ranges}, [*value.nonzero]
    for _, step in steps:
        for condition in step.nonzero:
            ring = Ring(condition)
            coefficients = [ring.quotient(condition)[0]]
            for position in (at for at, meaning in ring.meanings.items() if variables & free(meaning)):
                coefficients = [own for whole in coefficients for _, own in split(whole, position)]
            trees = sorted(map(ring.tree, coefficients), key=size)
            nonzero += trees[:1] if all(0 in step.assumptions.plain.signs(tree) for tree in trees) else []
    return value._replace(nonzero=tuple(dict.fromkeys(nonzero)))
