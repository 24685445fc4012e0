"""What the ranges of a multiple integral say of its variables, as assumptions."""

from __future__ import annotations

from dataclasses import replace

from ..algebra.element import coefficients_by_power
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
from ..fields.linear import expand_if_shorter
from ..numeric.sample import ball_at_sample
from ..parse.meaning import step_functions
from ..parse.meaning.real_functions import is_evidently_real
from ..parse.problem import Problem
from ..parse.source import Source
from ..signs.elimination import RadicalRing


class OuterRanges:
    """`known` has relations for each outer variable, outermost first. They hold inside its range.

    Raises InputError if the assumptions are bad, or a limit is a number that is not real.
    """

    def __init__(self, problem: Problem):
        self.problem, self.relations = problem, dict[str, list[Expr]]()
        self.assumptions = Assumptions(replace(problem, limits=None, outer=()))
        self.has_real_limits, self.is_empty = True, False
        for x, *ends in reversed(problem.outer):
            for end in (end for end in ends if not free(end.tree)):
                if not ball_at_sample(end.normalised(), 200).imag.contains(0):
                    raise end.error("a limit has to be a real number, oo or -oo", end.tree)
            self._add_range(x, *(end.normalised() for end in ends))

    def _add_range(self, x: str, a: Expr, b: Expr) -> None:
        finite = [end for end in (a, b) if end not in INFINITIES]
        self.has_real_limits &= all(self._is_real_limit(end, x) for end in finite)
        way = INFINITIES.get(b, 0) - INFINITIES.get(a, 0)
        if not way and (a == b or (width := expand_if_shorter(subtract(b, a))) == 0):
            self.is_empty = True
            return
        if not way:
            assumptions = self._assumptions_for(width, x)
            signs = assumptions.region.signs(assumptions.problem.integrand.tree) - {0}
            way = min(signs) if len(signs) == 1 else 0
        a, b = (b, a) if way < 0 else (a, b)
        if not way:
            self.relations[x] = [call("Lt", multiply(subtract(x, a), subtract(x, b)), 0)]
        elif radicands(b) and a in (0, negate(b)):  # the sign of a polynomial is easier to find
            self.relations[x] = [call("Lt", power(x, 2), power(b, 2)), *[call("Lt", 0, x)] * (a == 0)]
        else:
            self.relations[x] = [call("Lt", *pair) for pair in ((a, x), (x, b)) if not INFINITIES.keys() & pair]
        try:
            self._assumptions_for(x, self.problem.variable)
        except InputError:  # they cannot hold; the step for this range finds out why
            self.relations[x] = []

    def _assumptions_for(self, tree: Expr, variable: str) -> Assumptions:
        own = replace(self.problem, integrand=Source(0).with_expression(tree), variable=variable, limits=None, outer=())
        return Assumptions(self.with_range_assumptions(own))

    def _is_real_limit(self, end: Expr, x: str) -> bool:
        """True if that is proved for all the values of the outer variables."""
        if is_evidently_real(end):
            return True
        found = (assumptions := self._assumptions_for(end, x)).problem.integrand.tree
        return assumptions.complex.isdisjoint(free(found)) and assumptions.region.is_real(found)

    def with_range_assumptions(self, problem: Problem) -> Problem:
        """With what is known of the outer variables that matter to it."""
        names, relations = problem.names - {problem.variable}, list[Expr]()
        for x in reversed(self.relations):
            if x in names and x != problem.variable:
                names, relations = names | free(Sum(tuple(self.relations[x]))), self.relations[x] + relations
        return replace(
            problem, assumptions=(*problem.assumptions, *(Source(0).with_expression(own) for own in relations))
        )

    def vanishing_coefficient(self, function: Expr) -> list[Expr]:
        """A constant that is 0 if a function of the variables is 0 all over; or none, if that cannot be."""
        ring, variables = RadicalRing(function), {own.variable for own in self.problem.ranges}
        coefficients = [ring.to_fraction(function)[0]]
        for position in (at for at, meaning in ring.atoms.items() if variables & free(meaning)):
            coefficients = [own for whole in coefficients for _, own in coefficients_by_power(whole, position)]
        trees = sorted(map(ring.to_expression, coefficients), key=size) or [0]
        return trees[:1] if all(0 in self.assumptions.algebraic_region.signs(tree) for tree in trees) else []

    def drop_measure_zero_pieces(self, value: Expr) -> Expr:
        """An inner integral's value, without the pieces that hold only on a set of measure zero."""

        def rule(node: Expr) -> Expr:
            name, arguments = node if isinstance(node, Call) else ("", ())
            if name in ("Eq", "Ne") and not self.vanishing_coefficient(subtract(*arguments)):
                return str(name == "Ne")
            if name == "Piecewise":
                found = step_functions.piecewise(
                    (formula, condition) for formula, condition in map(children, arguments)
                )
                return node if found is None else found
            return step_functions.join_conditions(name, arguments) if name in ("And", "Or") else node

        return rewrite(value, rule) if calls_in(value, "Eq", "Ne") else value
