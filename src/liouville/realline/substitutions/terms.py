"""A definite integral as a sum of terms, each in the variable in which its singular points are best found."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from ... import realline
from ...errors import NoValue, Undecided
from ...expr.binding import free
from ...expr.functions import ENTIRE
from ...expr.tree import INFINITIES, POWER, Call, Expr, Sum, calls_in, powers_in
from ...fields.transcendental.classification import classify
from ...fields.trigonometric.angles import AngleDegreeTooHigh, common_angle
from ...signs.region import SignNeeded
from ..convergence import Singularity, divergence_on_side, first_divergence
from ..increase import Increase, increase_over
from ..integral import DefiniteIntegral
from ..pieces import AnalyticPiece, no_value_error, split_at_algebraic_steps
from ..series.monomials import Monomial
from .angle_intervals import AngleTerm, angle_terms


class PieceIntegrator(Protocol):
    """Finds antiderivatives in x for the pieces of an integrand."""

    def on_piece(self, piece: AnalyticPiece) -> Expr:
        """Return an antiderivative for the branch that the integrand takes on a piece."""

    def on_pieces(self, pieces: list[AnalyticPiece]) -> list[tuple[AnalyticPiece, Expr]]:
        """Pair each piece, or each of some smaller ones that make it up, with an antiderivative."""


class PlainTerm(NamedTuple):
    """One term of a definite integral that stays in the variable x."""

    integral: DefiniteIntegral

    def first_divergence(self) -> Singularity | None:
        """Return a point at which the integral diverges, or None if it converges."""
        return first_divergence(self.integral)

    def increases(self, integrator: PieceIntegrator) -> Iterator[Increase]:
        """Yield the increase of an antiderivative over each analytic piece, in the direction of integration."""
        integral = self.integral
        for piece, formula in integrator.on_pieces(integral.finite_intervals)[:: integral.orientation or 1]:
            if integral.namer and free(Sum(piece.ends)) and calls_in(formula, "tan", "cot"):
                # The number of jumps of atan(p·tan x) would depend on the parameters.
                rectify = realline.jumps.real_forms.rectify_arctangents
                formula = rectify(formula, piece.integrand, integral.variable, integral.namer)
            yield increase_over(formula, integral.line.near, piece.ends)._replace(multiplicity=integral.orientation)


def terms_in_charts(integral: DefiniteIntegral) -> list[PlainTerm | AngleTerm]:
    """Return terms that add up to an integral, apart from its point masses.

    Where a function t of an angle makes the integrand algebraic, the terms are in t. Limits that depend on parameters
    are then easier to place among the singular points, and the number of periods costs nothing.
    """
    x = integral.variable
    if not integral.orientation or not _has_chart(integral.function, integral):
        return [PlainTerm(integral)]
    terms: list[PlainTerm | AngleTerm] = []
    limits = integral.limits[:: integral.orientation]
    for formula, ends in split_at_algebraic_steps(integral.function, integral.line, *limits):
        if formula is None:
            raise no_value_error(integral.line, ends)
        term = integral.between(formula, ends)
        terms += (x in free(formula) and _has_chart(formula, term) and _terms_in_angle(term)) or [PlainTerm(term)]
    if integral.is_principal_value and not all(_has_only_inner_simple_poles(term.integral) for term in terms):
        return [PlainTerm(integral)]
    return terms


def _terms_in_angle(integral: DefiniteIntegral) -> list[AngleTerm]:
    """Return an integral's terms in a function of its angle; or [] if its points cannot be put in order."""
    try:
        return [term for term in angle_terms(integral) if term.integral.intervals]
    except (SignNeeded, NoValue):
        raise
    except Undecided:
        return []


def _has_only_inner_simple_poles(integral: DefiniteIntegral) -> bool:
    """Whether an integral converges at its limits, and grows at most like 1/h between them.

    Its principal value is then the same in any variable.
    """
    for piece in integral.intervals:
        for side in integral.singular_sides(piece):
            if side.centre in integral.limits:
                if divergence_on_side(side, piece.integrand):
                    return False
            elif (leading := side.leading_term(piece.integrand, -1)) and leading.monomial != Monomial(-1):
                return False
    return True


def _has_chart(integrand: Expr, integral: DefiniteIntegral) -> bool:
    """Whether an integrand has singular points, and is a polynomial in logarithms over the functions of one angle.

    A circular angle needs finite limits.
    """
    x = integral.variable
    if not calls_in(integrand) or calls_in(integrand, "floor", "gamma") or is_entire(integrand, x):
        return False
    try:
        angle = common_angle(integrand, x, is_real=True)
        if not angle or (not angle.suffix and INFINITIES.keys() & integral.limits):
            return False
        classification = classify(integrand, x)
    except AngleDegreeTooHigh:
        return False
    return bool(classification.substitution) and classification.is_flat and not classification.exponentials


def is_entire(expression: Expr, x: str) -> bool:
    """Whether an expression's form shows that it is analytic for all complex x."""
    calls = (node for node in calls_in(expression) if x in free(node))
    if not all(node.name in ENTIRE or (node.name == POWER and x not in free(node.arguments[0])) for node in calls):
        return False
    return all(
        type(k) is int and (k > 0 or (isinstance(base, Call) and base.name in ("exp", POWER)))
        for base, k in powers_in(expression)
        if x in free(base)
    )
