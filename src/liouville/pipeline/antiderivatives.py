"""The antiderivative that holds on each interval of the real line, in elementary and special functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import TypeVar

from ..constants.guards import roots_in_sum
from ..errors import Unsettled
from ..expr.binding import free, root_sum, substituted
from ..expr.functions import COMPLETE, ELLIPTIC
from ..expr.tree import Call, Expr, add, calls_in, children, radicands
from ..fields.decision import Branch, Decision, decide
from ..fields.integrand_curve import own_curve
from ..fields.transcendental.classification import left_out
from ..fields.transcendental.substitution import moving_calls
from ..fields.transcendental.terms import parts_of
from ..parse.problem import Problem
from ..realline.branches import branch_at
from ..realline.convergence import Piece
from ..realline.increase import NoClosedForm
from ..realline.outcomes import Joined
from ..realline.singular_points import Line, Stretch
from ..render.algebraic_numbers import length, named_size
from ..render.answer import Written, elementary_part
from ..render.conditions import conditions
from ..special.real_forms import special

T = TypeVar("T")

MAX_MIXED_SIZE = 400  # with named roots and parameters too, whose cases take long to tell apart

MAX_SIZE = 1500  # of a remainder in special functions; the limits of a longer one take minutes, and help nobody


class Primitives:
    """The antiderivatives of a problem's pieces. `met` has the branches taken so far, with their elementary parts."""

    def __init__(self, problem: Problem, line: Line, *decisions: Decision):
        self.problem, self.line, self.met = problem, line, dict[tuple[Expr, int], tuple[Branch, Written]]()
        self.only_gauss = False
        self.decisions = {decision.problem.tidy: decision for decision in decisions}

    def joined(self, antiderivative: Expr, is_analytic: bool = False) -> Joined:
        """An antiderivative that was put together from these."""
        nonzero = [part for decision in self.decisions.values() for part in conditions(decision, antiderivative)]
        return Joined(antiderivative, list(self.met.values()), nonzero, is_analytic=is_analytic)

    def shortest(self, attempt: Callable[[], T], formula: Callable[[T], Expr]) -> T:
        """The attempt's outcome with Legendre's integrals, or with Gauss's function if that is shorter."""
        try:
            first = attempt()
        except NoClosedForm:
            self.only_gauss = True
            return attempt()
        if not calls_in(formula(first), *ELLIPTIC):
            return first
        self.only_gauss = True
        try:
            return min(first, attempt(), key=lambda own: length(formula(own)))
        except Unsettled:
            return first

    def over(self, pieces: list[Piece]) -> list[tuple[Piece, Expr]]:
        """Formulas without Piecewise or Integral, whose special functions are continuous in their arguments.

        A piece is cut where the argument of a hypergeometric function comes to 1 or to infinity.
        """
        line, found = self.line, []
        for piece in pieces:
            formula = self.on(piece)
            guards = [g for node in calls_in(formula, "hyper") for g in line.guards(node)]
            cut = [piece._replace(ends=ends) for ends in pairwise(line.split(guards, *piece.ends))]
            found += [(piece, formula)] if len(cut) == 1 else [(part, self.on(part)) for part in cut]
        return found

    def on(self, piece: Piece) -> Expr:
        """The formula for the branch that holds on a piece."""
        integrand, stretch = piece
        if calls_in(integrand, "CRootOf"):
            raise Unsettled("the integrand holds a root that has no closed form")
        return add(*(self._in_one_model(term, stretch) for term in self._separate_terms(integrand)))

    def _separate_terms(self, integrand: Expr) -> list[Expr]:
        """Return terms that one model each can take. Two are needed once x·sign(sin x) + sin x has lost its step."""
        x = self.line.variable
        if not (moving_calls(integrand, x) and left_out(integrand, x)):
            return [integrand]
        terms = parts_of(self.problem.of(integrand))
        if any(term.inner for term in terms):
            raise Unsettled("a piece of the integrand needs another change of variable")
        return [term.problem.tidy for term in terms]

    def _in_one_model(self, integrand: Expr, stretch: Stretch) -> Expr:
        if integrand not in self.decisions:
            problem = self.problem.of(integrand)
            own = own_curve(problem)
            self.decisions[integrand] = (own.decision() if own and own.logarithms else None) or decide(problem)
        decision = self.decisions[integrand]
        branch = decision.branches[index := branch_at(decision, self.line, self.line.probe(*stretch))]
        if (integrand, index) not in self.met:
            self.met[integrand, index] = branch, elementary_part(branch)
        return add(self.met[integrand, index][1].total, *self._special(branch, stretch))

    def _special(self, branch: Branch, stretch: Stretch) -> Iterator[Expr]:
        """The remainders' integrals. Each elliptic m and n has to stay off the cut from 1 to infinity."""
        if branch.integral.is_stuck:
            raise NoClosedForm
        for function in branch.integral.unfinished():
            found = special(branch, function, stretch, self.only_gauss)
            has_both = found and calls_in(found, "CRootOf") and free(found) - {self.line.variable}
            if found is None or named_size(found) > (MAX_MIXED_SIZE if has_both else MAX_SIZE):
                raise NoClosedForm
            for constant in self._constants(found):
                if (ball := self.line.region.at(constant)).imag.contains(0) and not ball.real < 1:
                    raise NoClosedForm
            yield found

    def _constants(self, formula: Expr) -> Iterator[Expr]:
        """Each elliptic m and n. One in a sum over roots is given for each, if that sum can be followed."""
        if isinstance(formula, Call) and formula.name == "RootSum":
            equation, variable, body = root_sum(formula)
            if free(equation) != {variable} or any(variable in free(u) for u in radicands(body)):
                raise NoClosedForm
            for root in roots_in_sum(formula, self.line.region):
                yield from self._constants(substituted(body, {variable: root}))
        elif isinstance(formula, Call) and formula.name in COMPLETE:
            yield from (*formula.arguments[:-2], formula.arguments[-1])
        else:
            yield from (constant for child in children(formula) for constant in self._constants(child))
