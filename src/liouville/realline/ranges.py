"""The outer ranges of a multiple integral, turned into assumptions on their variables for the inner integrals."""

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
    """What the outer ranges of a multiple integral say about their variables.

    `relations` has, for each outer variable, outermost first, inequalities that hold inside its range. `assumptions`
    are the user's own. `has_real_limits` says that all outer limits are proved real, and `is_empty` that some range has
    equal limits. Raises InputError if the assumptions are bad, or a limit is a number that is not real.
    """

    def __init__(self, problem: Problem):
        self.problem = problem
        self.relations: dict[str, list[Expr]] = {}
        self.assumptions = Assumptions(replace(problem, limits=None, outer=()))
        self.has_real_limits, self.is_empty = True, False
        for x, *ends in reversed(problem.outer):
            for end in (end for end in ends if not free(end.tree)):
                if not ball_at_sample(end.normalised(), 200).imag.contains(0):
                    raise end.error("a limit has to be a real number, oo or -oo", end.tree)
            self._add_range(x, *(end.normalised() for end in ends))

    def _add_range(self, x: str, a: Expr, b: Expr) -> None:
        """Record the inequalities that put x between a and b, in either order; update `has_real_limits`, `is_empty`."""
        finite = [end for end in (a, b) if end not in INFINITIES]
        self.has_real_limits &= all(self._is_real_limit(end, x) for end in finite)
        orientation = INFINITIES.get(b, 0) - INFINITIES.get(a, 0)
        if not orientation:
            width = 0 if a == b else expand_if_shorter(subtract(b, a))
            if width == 0:
                self.is_empty = True
                return
            assumptions = self._assumptions_for(width, x)
            signs = assumptions.region.signs(assumptions.problem.integrand.tree) - {0}
            orientation = min(signs) if len(signs) == 1 else 0
        a, b = (b, a) if orientation < 0 else (a, b)
        if not orientation:
            self.relations[x] = [call("Lt", multiply(subtract(x, a), subtract(x, b)), 0)]
        elif radicands(b) and a in (0, negate(b)):  # the sign of a polynomial is easier to find
            self.relations[x] = [call("Lt", power(x, 2), power(b, 2))]
            if a == 0:
                self.relations[x].append(call("Lt", 0, x))
        else:
            self.relations[x] = [call("Lt", *pair) for pair in ((a, x), (x, b)) if not INFINITIES.keys() & pair]
        try:
            self._assumptions_for(x, self.problem.variable)
        except InputError:  # they cannot hold; the step for this range finds out why
            self.relations[x] = []

    def _assumptions_for(self, expression: Expr, variable: str) -> Assumptions:
        """Return the user's and the ranges' assumptions, for an expression taken as an integrand in `variable`."""
        integrand = Source(0).with_expression(expression)
        problem = replace(self.problem, integrand=integrand, variable=variable, limits=None, outer=())
        return Assumptions(self.with_range_assumptions(problem))

    def _is_real_limit(self, end: Expr, x: str) -> bool:
        """Whether a limit of the range of x is proved real for all values of the variables further out."""
        if is_evidently_real(end):
            return True
        assumptions = self._assumptions_for(end, x)
        limit = assumptions.problem.integrand.tree
        return assumptions.complex.isdisjoint(free(limit)) and assumptions.region.is_real(limit)

    def with_range_assumptions(self, problem: Problem) -> Problem:
        """Return a problem that also assumes the inequalities of the outer variables it depends on, even indirectly."""
        names = problem.names - {problem.variable}
        relations: list[Expr] = []
        for x in reversed(self.relations):
            if x in names and x != problem.variable:
                names = names | free(Sum(tuple(self.relations[x])))
                relations = self.relations[x] + relations
        sources = (Source(0).with_expression(relation) for relation in relations)
        return replace(problem, assumptions=(*problem.assumptions, *sources))

    def vanishing_coefficient(self, function: Expr) -> list[Expr]:
        """Return [c], for a constant c that has to be 0 if a function of the variables of integration is identically 0.

        It is the shortest coefficient of the function's numerator. Return [] if some coefficient is never 0.
        """
        ring = RadicalRing(function)
        variables = {range_.variable for range_ in self.problem.ranges}
        coefficients = [ring.to_fraction(function)[0]]
        for position, atom in ring.atoms.items():
            if variables & free(atom):
                coefficients = [c for poly in coefficients for _, c in coefficients_by_power(poly, position)]
        constants = sorted(map(ring.to_expression, coefficients), key=size) or [0]
        return constants[:1] if all(0 in self.assumptions.algebraic_region.signs(c) for c in constants) else []

    def drop_measure_zero_pieces(self, value: Expr) -> Expr:
        """Return an inner integral's value without the pieces that need an equation which cannot hold identically."""

        def decide_equations(node: Expr) -> Expr:
            """Take an equation that cannot hold identically to be false, and simplify the conditions around it."""
            name, arguments = node if isinstance(node, Call) else ("", ())
            if name in ("Eq", "Ne") and not self.vanishing_coefficient(subtract(*arguments)):
                return str(name == "Ne")
            if name == "Piecewise":
                pieces = ((formula, condition) for formula, condition in map(children, arguments))
                simplified = step_functions.piecewise(pieces)
                return node if simplified is None else simplified
            return step_functions.join_conditions(name, arguments) if name in ("And", "Or") else node

        return rewrite(value, decide_equations) if calls_in(value, "Eq", "Ne") else value
