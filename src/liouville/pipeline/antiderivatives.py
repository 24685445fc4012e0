"""The antiderivative that holds on each interval of the real line, in elementary and special functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import TypeVar

from ..constants.guards import roots_in_sum
from ..errors import Undecided
from ..expr.binding import free, substituted, unpack_root_sum
from ..expr.functions import COMPLETE_ELLIPTIC, ELLIPTIC
from ..expr.tree import Call, Expr, add, calls_in, children, radicands
from ..fields.decision import Branch, Decision, decide
from ..fields.integrand_curve import integrand_curve_of
from ..fields.transcendental.classification import unsupported_subexpressions
from ..fields.transcendental.substitution import transcendental_calls
from ..fields.transcendental.terms import split_integrand
from ..parse.problem import Problem
from ..realline.branches import branch_index_at
from ..realline.convergence import AnalyticPiece
from ..realline.increase import NoClosedForm
from ..realline.outcomes import CaseAntiderivative
from ..realline.singular_points import Interval, RealLine
from ..render.algebraic_numbers import size_with_root_definitions, size_with_roots_as_names
from ..render.answer import ElementaryPart, render_elementary_part
from ..render.conditions import nonzero_conditions
from ..special.real_forms import special_integral

T = TypeVar("T")

MAX_SIZE_WITH_PARAMETERS = 400  # with named roots and parameters too, whose cases take long to tell apart

MAX_SPECIAL_SIZE = 1500  # of a remainder in special functions; the limits of a longer one take minutes, and help nobody


class Antiderivatives:
    """The antiderivatives of a problem's pieces. `met` has the branches taken so far, with their elementary parts."""

    def __init__(self, problem: Problem, line: RealLine, *decisions: Decision):
        self.problem, self.line, self.branches_used = (
            problem,
            line,
            dict[tuple[Expr, int], tuple[Branch, ElementaryPart]](),
        )
        self.only_hypergeometric = False
        self.decisions = {decision.problem.normalised_integrand: decision for decision in decisions}

    def with_conditions(self, antiderivative: Expr, is_analytic: bool = False) -> CaseAntiderivative:
        """An antiderivative that was put together from these."""
        nonzero = [
            part for decision in self.decisions.values() for part in nonzero_conditions(decision, antiderivative)
        ]
        return CaseAntiderivative(antiderivative, list(self.branches_used.values()), nonzero, is_analytic=is_analytic)

    def elliptic_or_hypergeometric(self, attempt: Callable[[], T], formula: Callable[[T], Expr]) -> T:
        """The attempt's outcome with Legendre's integrals, or with Gauss's function if that is shorter."""
        try:
            first = attempt()
        except NoClosedForm:
            self.only_hypergeometric = True
            return attempt()
        if not calls_in(formula(first), *ELLIPTIC):
            return first
        self.only_hypergeometric = True
        try:
            return min(first, attempt(), key=lambda own: size_with_root_definitions(formula(own)))
        except Undecided:
            return first

    def on_pieces(self, pieces: list[AnalyticPiece]) -> list[tuple[AnalyticPiece, Expr]]:
        """Formulas without Piecewise or Integral, whose special functions are continuous in their arguments.

        A piece is cut where the argument of a hypergeometric function comes to 1 or to infinity.
        """
        line, found = self.line, []
        for piece in pieces:
            formula = self.on_piece(piece)
            guards = [g for node in calls_in(formula, "hyper") for g in line.guards(node)]
            cut = [piece._replace(ends=ends) for ends in pairwise(line.split_by_guards(guards, *piece.ends))]
            found += [(piece, formula)] if len(cut) == 1 else [(part, self.on_piece(part)) for part in cut]
        return found

    def on_piece(self, piece: AnalyticPiece) -> Expr:
        """The formula for the branch that holds on a piece."""
        integrand, stretch = piece
        if calls_in(integrand, "CRootOf"):
            raise Undecided("the integrand holds a root that has no closed form")
        return add(*(self._integrate_term(term, stretch) for term in self._separate_terms(integrand)))

    def _separate_terms(self, integrand: Expr) -> list[Expr]:
        """Return terms that one model each can take. Two are needed once x·sign(sin x) + sin x has lost its step."""
        x = self.line.variable
        if not (transcendental_calls(integrand, x) and unsupported_subexpressions(integrand, x)):
            return [integrand]
        terms = split_integrand(self.problem.with_integrand(integrand))
        if any(term.inner for term in terms):
            raise Undecided("a piece of the integrand needs another change of variable")
        return [term.problem.normalised_integrand for term in terms]

    def _integrate_term(self, integrand: Expr, stretch: Interval) -> Expr:
        if integrand not in self.decisions:
            problem = self.problem.with_integrand(integrand)
            own = integrand_curve_of(problem)
            self.decisions[integrand] = (own.try_decide() if own and own.logarithms else None) or decide(problem)
        decision = self.decisions[integrand]
        branch = decision.branches[index := branch_index_at(decision, self.line, self.line.probe(*stretch))]
        if (integrand, index) not in self.branches_used:
            self.branches_used[integrand, index] = branch, render_elementary_part(branch)
        return add(self.branches_used[integrand, index][1].total, *self._integrate_remainders(branch, stretch))

    def _integrate_remainders(self, branch: Branch, stretch: Interval) -> Iterator[Expr]:
        """The remainders' integrals. Each elliptic m and n has to stay off the cut from 1 to infinity."""
        if branch.integral.has_unintegrated_log:
            raise NoClosedForm
        for function in branch.integral.remaining_integrands():
            found = special_integral(branch, function, stretch, self.only_hypergeometric)
            has_both = found and calls_in(found, "CRootOf") and free(found) - {self.line.variable}
            if found is None or size_with_roots_as_names(found) > (
                MAX_SIZE_WITH_PARAMETERS if has_both else MAX_SPECIAL_SIZE
            ):
                raise NoClosedForm
            for constant in self._elliptic_parameters(found):
                if (ball := self.line.region.ball_at_sample(constant)).imag.contains(0) and not ball.real < 1:
                    raise NoClosedForm
            yield found

    def _elliptic_parameters(self, formula: Expr) -> Iterator[Expr]:
        """Each elliptic m and n. One in a sum over roots is given for each, if that sum can be followed."""
        if isinstance(formula, Call) and formula.name == "RootSum":
            equation, variable, body = unpack_root_sum(formula)
            if free(equation) != {variable} or any(variable in free(u) for u in radicands(body)):
                raise NoClosedForm
            for root in roots_in_sum(formula, self.line.region):
                yield from self._elliptic_parameters(substituted(body, {variable: root}))
        elif isinstance(formula, Call) and formula.name in COMPLETE_ELLIPTIC:
            yield from (*formula.arguments[:-2], formula.arguments[-1])
        else:
            yield from (constant for child in children(formula) for constant in self._elliptic_parameters(child))
