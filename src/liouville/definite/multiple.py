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
from ..reading.problem import Problem
from ..reading.source import Source
from ..reading.vocabulary import TRANSCENDENTAL_FUNCTIONS
from ..real.assumptions import Assumptions
from ..real.line import INFINITIES
from ..signs.condition import RELATIONS
from ..signs.elimination import Ring
from ..syntax.binding import free
from ..syntax.printer import text
from ..syntax.tree import (
    STEPS,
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

READABLE = {*TRANSCENDENTAL_FUNCTIONS, *STEPS, *RELATIONS, "And", "Or", "Tuple"}  # unlike a value such as elliptic_k(x)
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
    stages, steps, ranges = [problem], list[tuple[Expr, Value]](), problem.ranges
    whole = Assumptions(replace(problem, limits=None, outer=()))
    try:
        known = _relations(problem)
    except _Empty:
        return Iterated([], problem, Value("convergent", whole, exact=0))
    while True:
        stage, refusal = stages[-1], None
        try:
            factor, value = _innermost(stage, known)
        except NotAccepted as error:
            sentence = f"The integrand that is left cannot be taken as a function of {stage.variable}."
            factor, value, refusal = 1, Value("undecided", whole, Explanation("uncertified", sentence)), error
        if value.exact is None or not stage.outer:
            break
        steps.append((factor, value))
        (x, *limits), integrand = ranges[len(steps)], Source(0).changed(multiply(factor, value.exact))
        stages.append(
            replace(stage, integrand=integrand, variable=x, limits=(limits[0], limits[1]), outer=stage.outer[1:])
        )
    if value.status == "divergent" or (value.status == "convergent" and not stage.outer):
        return Iterated(steps, stage, _with_conditions(value, steps, problem))
    if value.is_valueless and _diverges_somewhere([own for _, own in steps]):
        sentence = (
            f"An inner integral diverges for a whole interval of {stage.variable}, so the outer one has no value."
        )
        return Iterated(steps, stage, Value("divergent", whole, Explanation("inner", sentence)))
    for depth in (
        reversed(range(len(stages))) if free(problem.unevaluated()) <= {"oo", *(own[0] for own in ranges)} else ()
    ):
        with suppress(Unsettled):
            digits = multiple_decimal(stages[depth].unevaluated(), DIGITS)
            return Iterated(steps[:depth], stages[depth], Value("convergent", whole, decimal=digits))
    if refusal and not steps:
        raise refusal
    why = value.reason or Explanation("uncertified", "It has no closed form.")
    why = why._replace(sentence=f"The integral over {stage.variable} is not done. {why.sentence}")
    return Iterated(steps, stage, _with_conditions(Value("undecided", whole, why), steps, problem))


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
    own, tree = replace(problem, outer=()), problem.integrand.tidy()
    for node in calls_in(tree):
        if node.name not in READABLE and problem.variable in free(node):
            raise NotAccepted(f"{text(node)} cannot be taken here")
    outer = {own.variable for own in problem.outer}
    outside = ((base, k) for base, k in parts(tree)[1] if problem.variable not in free(base) and outer & free(base))
    if (factor := multiply(*(power(*pair) for pair in outside))) != 1:
        value = value_of(_assuming(replace(own, integrand=own.integrand.changed(divide(tree, factor))), known))
        if value.status == "undecided" or (value.status == "convergent" and value.converges_if == "True"):
            return factor, value
    return 1, value_of(_assuming(own, known))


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
