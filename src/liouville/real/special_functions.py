"""Remainders as special functions, in forms that are right along the real line."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import islice, zip_longest

from ..algebra.element import Element
from ..errors import Unsettled
from ..forms.algebraic import in_own_terms
from ..forms.answer import Answer, on_each
from ..forms.numerical_check import ANYWHERE, REAL, Values, point_at, require_derivative, spread
from ..forms.special.descent import Descent, Unnamed
from ..forms.special.legendre import Legendre, Piece
from ..forms.special.remainders import special_terms
from ..models.decision import Branch, Decision
from ..models.model import MAIN
from ..models.transcendental_constants import require_value
from ..numerics.duals import BallPoint
from ..numerics.precision import precision
from ..reading.problem import Problem
from ..syntax.binding import free
from ..syntax.tree import Expr, Number, add, integral_of, multiply, size
from .line import Line, Stretch, line_of

QUICK_PROBES = [Fraction(k, 7) for k in (-701, -9, 2, 17, 701)]  # a change of sign is usually seen at these
MAX_FACTOR_SIZE = 160  # finding where a longer factor changes its sign takes far more time than an antiderivative


def with_special_functions(decision: Decision, answer: Answer) -> Expr:
    """The antiderivative with special functions for the remainders that have them, checked where it has to hold."""
    problem, formulas = decision.problem, []
    for branch, written, integrands in zip(decision.branches, answer.written, answer.integrands):
        named = [special(branch, function) for function in branch.integral.unfinished()]
        left = add(*(integrand for integrand, found in zip_longest(integrands, named) if found is None))
        formulas.append(add(written.total, *(found or 0 for found in named), integral_of(left, problem.variable)))
    antiderivative = on_each((branch.tests for branch in decision.branches), formulas)
    require_value(antiderivative, problem)
    if antiderivative != answer.antiderivative:
        require_derivative(problem, antiderivative, problem.integrand.tree, real_points(problem))
    return antiderivative


@precision()
def special(branch: Branch, function: Element, stretch: Stretch | None = None) -> Expr | None:
    """An integral of function·dt, in the model's variable t, or None.

    Its derivative is right wherever the integrand is real. With a stretch of the real line on which the integrand is
    analytic, it is right there instead, and has real amplitudes there.
    """
    if (problem := branch.model.problem).is_literal:
        return None
    line = line_of(problem)
    is_ordered = bool(stretch) or free(problem.integrand.tree) <= line.region.names | {line.variable}

    def sign(base: Expr) -> int:
        is_known = free(base) <= line.region.names or (stretch and line.variable not in free(base))
        return line.region.known_sign(base) if is_known else 0

    descent = Descent(Legendre(sign, bool(stretch), not is_ordered), for_values=bool(stretch))
    here = stretch and line.ball(branch.model.speller.meanings[MAIN], line.probe(*stretch)).real
    try:
        exact, named = special_terms(branch, function, descent, here)
    except Unnamed:
        return None
    factors = (_factor(piece, problem, line, stretch) if is_ordered else piece.factor for piece in named)
    return in_own_terms(
        add(*exact, *(multiply(factor, piece.body) for factor, piece in zip(factors, named))), branch.model
    )


def _factor(piece: Piece, problem: Problem, line: Line, stretch: Stretch | None) -> Expr:
    """A locally constant factor as a constant, if it has one value wherever it is needed."""
    if piece.magnitude is None or line.variable not in free(piece.factor) or problem.where:
        return piece.factor
    if size(piece.factor) > MAX_FACTOR_SIZE * (3 if stretch else 1) or line.variable in problem.complex:
        return piece.factor
    magnitude = line.region.at(piece.magnitude)

    def signs(probes: Sequence[Number]) -> set[int]:
        """Those of the factor over its magnitude, with 0 for one that is not certain."""
        ratios = [(line.ball(piece.factor, probe) / magnitude).real for probe in probes]
        return {(ratio > 0) - (ratio < 0) for ratio in ratios}

    def needed(probes: Sequence[Number]) -> list[Number]:
        return [probe for probe in probes if stretch or line.ball(problem.integrand.tree, probe).imag.contains(0)]

    if not stretch and signs(needed(QUICK_PROBES)) >= {1, -1}:
        return piece.factor
    try:
        if stretch:
            probes = line.probes(line.split(line.guards(piece.factor), *stretch))
        else:
            probes = line.everywhere(add(problem.integrand.tree, piece.factor), problem.signs(line.variable))
    except Unsettled:
        return piece.factor
    found = signs(needed(probes) or probes)
    return multiply(found.pop(), piece.magnitude) if found in ({1}, {-1}) else piece.factor


def real_points(problem: Problem) -> list[Values]:
    """Points at which x and the integrand are real, where an answer in special functions has to hold.

    If there are none, it has to hold for every real x. For a variable declared complex, it has to hold all over.
    """

    def is_real(values: Values) -> bool:
        with precision():
            value = BallPoint.snapped(point_at(BallPoint, values, problem).dual(problem.integrand.tree)[0])
            return bool(value.imag.is_zero())

    if problem.where or problem.variable in problem.complex:
        return spread(problem, ANYWHERE)
    found = list(islice(filter(is_real, spread(problem, REAL)), len(ANYWHERE)))
    return found or list(filter(is_real, _between_breaks(problem))) or spread(problem, REAL[: len(ANYWHERE)])


def _between_breaks(problem: Problem) -> list[Values]:
    """A point in each stretch of the integrand, or none if those cannot be found."""
    line, integrand = line_of(problem), problem.integrand.tree
    try:
        with precision():
            return [line.point(integrand, probe) for probe in line.everywhere(integrand, problem.signs(line.variable))]
    except Unsettled:
        return []
