"""What the ranges of a multiple integral say of its variables, as assumptions."""

from __future__ import annotations

from dataclasses import replace

from ..algebra.element import split
from ..cases.assumptions import Assumptions
from ..errors import InputError
from ..expr.binding import free
from ..expr.tree import (
    INFINITIES,
    Call,
    Expr,
    Sum,
    call,
    calls_in,
    children,
    multiply,
    negate,
    power,
    radicands,
    rewrite,
    size,
    subtract,
)
from ..fields.linear import expanded
from ..numeric.sample import at_sample
from ..parse.meaning import step_functions
from ..parse.meaning.real_functions import is_real
from ..parse.problem import Problem
from ..parse.source import Source
from ..signs.elimination import Ring


class Ranges:
    """`known` has relations for each outer variable, outermost first. They hold inside its range.

    Raises InputError if the assumptions are bad, or a limit is a number that is not real.
    """

    def __init__(self, problem: Problem):
        self.problem, self.known = problem, dict[str, list[Expr]]()
        self.whole = Assumptions(replace(problem, limits=None, outer=()))
        self.are_real, self.is_empty = True, False
        for x, *ends in reversed(problem.outer):
            for end in (end for end in ends if not free(end.tree)):
                if not at_sample(end.tidy(), 200).imag.contains(0):
                    raise end.error("a limit has to be a real number, oo or -oo", end.tree)
            self._enter(x, *(end.tidy() for end in ends))

    def _enter(self, x: str, a: Expr, b: Expr) -> None:
        finite = [end for end in (a, b) if end not in INFINITIES]
        self.are_real &= all(self._is_real(end, x) for end in finite)
        way = INFINITIES.get(b, 0) - INFINITIES.get(a, 0)
        if not way and (a == b or (width := expanded(subtract(b, a))) == 0):
            self.is_empty = True
            return
        if not way:
            assumptions = self._about(width, x)
            signs = assumptions.region.signs(assumptions.problem.integrand.tree) - {0}
            way = min(signs) if len(signs) == 1 else 0
        a, b = (b, a) if way < 0 else (a, b)
        if not way:
            self.known[x] = [call("Lt", multiply(subtract(x, a), subtract(x, b)), 0)]
        elif radicands(b) and a in (0, negate(b)):  # the sign of a polynomial is easier to find
            self.known[x] = [call("Lt", power(x, 2), power(b, 2)), *[call("Lt", 0, x)] * (a == 0)]
        else:
            self.known[x] = [call("Lt", *pair) for pair in ((a, x), (x, b)) if not INFINITIES.keys() & pair]
        try:
            self._about(x, self.problem.variable)
        except InputError:  # they cannot hold; the step for this range finds out why
            self.known[x] = []

    def _about(self, tree: Expr, variable: str) -> Assumptions:
        own = replace(self.problem, integrand=Source(0).changed(tree), variable=variable, limits=None, outer=())
        return Assumptions(self.assuming(own))

    def _is_real(self, end: Expr, x: str) -> bool:
        """True if that is proved for all the values of the outer variables."""
        if is_real(end):
            return True
        found = (assumptions := self._about(end, x)).problem.integrand.tree
        return assumptions.complex.isdisjoint(free(found)) and assumptions.region.is_real(found)

    def assuming(self, problem: Problem) -> Problem:
        """With what is known of the outer variables that matter to it."""
        names, relations = problem.names - {problem.variable}, list[Expr]()
        for x in reversed(self.known):
            if x in names and x != problem.variable:
                names, relations = names | free(Sum(tuple(self.known[x]))), self.known[x] + relations
        return replace(problem, assumptions=(*problem.assumptions, *(Source(0).changed(own) for own in relations)))

    def throughout(self, function: Expr) -> list[Expr]:
        """A constant that is 0 if a function of the variables is 0 all over; or none, if that cannot be."""
        ring, variables = Ring(function), {own.variable for own in self.problem.ranges}
        coefficients = [ring.quotient(function)[0]]
        for position in (at for at, meaning in ring.meanings.items() if variables & free(meaning)):
            coefficients = [own for whole in coefficients for _, own in split(whole, position)]
        trees = sorted(map(ring.tree, coefficients), key=size) or [0]
        return trees[:1] if all(0 in self.whole.plain.signs(tree) for tree in trees) else []

    def almost_everywhere(self, value: Expr) -> Expr:
        """An inner integral's value, without the pieces that hold only on a set of measure zero."""

        def rule(node: Expr) -> Expr:
            name, arguments = node if isinstance(node, Call) else ("", ())
            if name in ("Eq", "Ne") and not self.throughout(subtract(*arguments)):
                return str(name == "Ne")
            if name == "Piecewise":
                found = step_functions.piecewise(
                    (formula, condition) for formula, condition in map(children, arguments)
                )
                return node if found is None else found
            return step_functions.joined(name, arguments) if name in ("And", "Or") else node

        return rewrite(value, rule) if calls_in(value, "Eq", "Ne") else value
