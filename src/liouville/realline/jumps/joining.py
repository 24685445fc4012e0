"""The stretches on which an antiderivative's formula is continuous, and the constants that join them."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from functools import cmp_to_key
from itertools import pairwise
from typing import NamedTuple

from flint import acb

from ...algebra.element import coefficients_by_power
from ...constants.exact_values import to_constant
from ...constants.folding import require_analytic_off_poles
from ...constants.normal_form import IMAGINARY_UNIT, ZERO, Constant, atom_constant
from ...errors import NoValue, Undecided
from ...expr.binding import free, replace_node
from ...expr.tree import Expr, Number, add, call, calls_in, size
from ...signs.elimination import RadicalRing
from ..convergence import AnalyticPiece
from ..increase import continuity_intervals, distributed_terms
from ..series import SideOfPoint, inner_sides
from ..singular_points import RealLine
from .real_forms import is_real_at


class ContinuousPiece(NamedTuple):
    """Between two points, seen from inside, the antiderivative is formula + offset. It may have to join the last."""

    integrand: Expr
    start: SideOfPoint
    end: SideOfPoint
    formula: Expr
    offset: Constant
    joins_previous: bool

    def limit(self, side: SideOfPoint) -> Constant:
        """The antiderivative's, at a point of the cell or at an end."""
        return sum((side.limit(term) for term in distributed_terms(self.formula)), self.offset)


def pieces_with_values(everywhere: list[AnalyticPiece], line: RealLine) -> list[AnalyticPiece]:
    """Return the pieces on which the integrand has a value. Raises NoValue if there is none."""
    valued = [piece for piece in everywhere if line.ball(piece.integrand, line.probe(*piece.ends), 200).is_finite()]
    if not valued:
        raise NoValue("the integrand has no value")
    return valued


def required_pieces(valued: list[AnalyticPiece], line: RealLine, only_real: bool) -> list[AnalyticPiece]:
    """Return the pieces on which the antiderivative has to hold: with `only_real` the real ones, if there are any."""
    return [piece for piece in valued if only_real and _is_real_piece(piece, line)] or valued


def _is_real_piece(piece: AnalyticPiece, line: RealLine) -> bool:
    """If the integrand is not real there at the sample, it must not become so, as a·√x + 1 does for a = 0."""
    probe, x = line.probe(*piece.ends), line.variable
    if (is_real := is_real_at(piece.integrand, line, probe)) or free(piece.integrand) == {x}:
        return is_real
    ring = RadicalRing(piece.integrand, lambda node: line.ball(node, probe).imag.is_zero())
    parts = [ring.imaginary_part(piece.integrand)]
    for position, meaning in ring.atoms.items():
        if x in free(meaning) or position in ring.equations:
            parts = [coefficient for part in parts for _, coefficient in coefficients_by_power(part, position)]
    coefficients = sorted(map(ring.to_expression, parts), key=size)
    if coefficients and all(free(part) and 0 in line.region.signs(part) for part in coefficients):
        line.region.require_nonzero(coefficients[0])
    return False


def join_pieces(line: RealLine, formulas: list[tuple[AnalyticPiece, Expr]], is_stepped: bool) -> list[ContinuousPiece]:
    """From left to right, with offsets that join the cells wherever the integrand is bounded.

    Those of an integrand with steps are joined wherever it is integrable.
    """
    row: list[ContinuousPiece] = []
    for (integrand, ends), formula in formulas:
        inner = {
            start.centre
            for term in distributed_terms(formula)
            for start, _ in continuity_intervals(term, line, ends)[1:]
        }
        points = [ends[0]]
        for point in sorted(inner, key=cmp_to_key(line.compare)):
            points += [point] * (line.compare(point, points[-1]) > 0)
        for lower, upper in pairwise([*points, ends[1]]):
            start, end = inner_sides(line, (lower, upper))
            probe, last = start.probe, row[-1] if row else None
            joins = (
                last
                and last.end.centre == lower
                and (lower != ends[0] or must_be_continuous(is_stepped, (last.end, last.integrand), (start, integrand)))
            )
            if last and joins:
                offset = last.offset + _drop_between_pieces(last, start, formula)
            else:
                offset = last.offset if last and last.formula == formula else ZERO
                if is_real_at(integrand, line, probe) and not is_real_at(
                    add(formula, offset.to_expression()), line, probe
                ):
                    offset = _imaginary_part(formula, line, probe) * -1
            row.append(ContinuousPiece(integrand, start, end, formula, offset, bool(joins)))
    return row


def must_be_continuous(is_stepped: bool, *sides: tuple[SideOfPoint, Expr]) -> bool:
    """Whether an antiderivative has to be continuous at a point, with these integrands on its sides."""
    return all(pole_exponent(f, side) > -1 if is_stepped else pole_exponent(f, side) == 0 for side, f in sides)


def pole_exponent(integrand: Expr, side: SideOfPoint) -> Number:
    """The exponent of the integrand's pole at a point, throughout the region; or 0 if it is bounded."""
    if (first := side.leading_term(integrand, 0)) is None or first.exponent == 0:
        return 0
    first.require_nonzero(side.region)
    return first.exponent


def _drop_between_pieces(last: ContinuousPiece, start: SideOfPoint, formula: Expr) -> Constant:
    """By how much the formula is lower after a point than the last cell's was before it."""
    line, before, after = start.line, Counter(distributed_terms(last.formula)), Counter(distributed_terms(formula))
    shared = (after & before).elements()
    steady = Counter(term for term in shared if not line.may_be_singular(line.guards(term), start.centre))
    left = sum(map(last.end.limit, (before - steady).elements()), ZERO)
    return left - sum(map(start.limit, (after - steady).elements()), ZERO)


def _imaginary_part(formula: Expr, line: RealLine, probe: Fraction) -> Constant:
    """i times the imaginary part at a point. Where the integrand is real, that is locally constant.

    It is found near the sample, and holds all over the region if it is analytic there.
    """
    total = ZERO
    for term in distributed_terms(formula):
        if not is_real_at(term, line, probe):
            for part in to_constant(replace_node(term, line.variable, probe), line.region.near).terms.items():
                constant = Constant([part])
                at_sample = line.region.ball_at_sample(constant.to_expression(), 200)
                if not at_sample.imag.contains(0):
                    total += (
                        constant
                        if at_sample.real.contains(0)
                        else IMAGINARY_UNIT * atom_constant(call("im", constant.grouped_expression()))
                    )
    if any(map(free, calls_in(total.to_expression(), "im"))):
        raise Undecided("the imaginary part of the antiderivative is not known for all values of the parameters")
    require_analytic_off_poles(total.to_expression(), line.region)
    return total


def is_zero_height(height: Constant, line: RealLine) -> bool:
    """Whether a step is certified to be 0. One that cannot be told from 0 is kept, which does no harm."""
    try:
        return line.region.is_zero(height.to_expression())
    except Undecided:
        return False


def is_negligible_error(error: acb) -> bool:
    """Whether the ball for a value less a limit holds 0, and little else."""
    return bool(error.is_finite() and error.contains(0) and error.rad() < 1e-15)
