"""The pieces of a function: the formula without steps that holds on each interval, and where that is analytic."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from math import floor
from typing import NamedTuple

from ..cases.step_functions import resolve_steps, sign_function_in
from ..constants.guards import Guard
from ..constants.known_angles import evaluate_known_calls
from ..errors import NoValue, Undecided
from ..expr.binding import free, replace_node
from ..expr.functions import STEP_FUNCTION_NAMES
from ..expr.printer import text
from ..expr.tree import NUMBER_TYPES, POWER, Call, Expr, Sum, call, calls_in, multiply, power, rewrite
from ..fields.linear import expand_if_shorter
from ..fields.transcendental.substitution import transcendental_calls
from ..numeric.sample import is_finite_at_sample
from ..parse.meaning.real_functions import has_step_functions
from ..signs.region import SignNeeded
from .singular_points import Interval, RealLine, with_same_zeros

HIDDEN_STEP_PREFIX = "_"  # before the name of a step function that is not to be resolved


def no_value_error(line: RealLine, ends: Interval) -> NoValue:
    """Return the error which says that the integrand has no value on an interval.

    Raises SignNeeded if the ends may coincide, since the lack of a value does not matter then.
    """
    line.compare(*ends)
    return NoValue(f"the integrand has no value between {' and '.join(map(text, ends))}")


class StepFreePiece(NamedTuple):
    """An interval, with the `formula` without steps that a function equals on it; None if it has no value there."""

    formula: Expr | None
    ends: Interval


class AnalyticPiece(NamedTuple):
    """An interval, with a formula for the integrand that is analytic strictly between its `ends`."""

    integrand: Expr
    ends: Interval


class _SignChange(Exception):
    """A step's argument may change sign in an interval. `points` has its ends and, between them, where it may."""

    def __init__(self, points: list[Expr]):
        self.points = points


def split_at_steps(
    function: Expr, line: RealLine, lower: Expr, upper: Expr, is_kept: Callable[[Expr], bool] | None = None
) -> list[StepFreePiece]:
    """Split an interval at the steps of a function, and return its formula on each piece, from left to right.

    |x| from −1 to 1 gives −x up to 0, and then x. Neighbours with the same formula are merged. A step function stays in
    the formulas if `is_kept` holds for the expressions that decide it.
    """
    if is_kept:
        hidden = rewrite(function, partial(_hide_step, line.variable, is_kept))
        pieces = split_at_steps(hidden, line, lower, upper)
        return [piece._replace(formula=piece.formula and rewrite(piece.formula, _reveal_step)) for piece in pieces]

    def require_no_point(guards: list[Guard]) -> None:
        """Raise _SignChange if one of some guards may fail in the interval."""
        points = line.split_by_guards(guards, lower, upper)
        if len(points) > 2:
            raise _SignChange(points)

    def resolve_floor(node: Expr) -> Expr:
        """Return the integer that a floor is on the interval, and any other node as it is. Raises _SignChange."""
        if not (isinstance(node, Call) and node.name == "floor"):
            return node
        if line.variable not in free(node):  # an inner floor may have left a number
            return evaluate_known_calls(node)
        u = resolve_steps(node.arguments[0], sign_on_interval)
        if isinstance(u := expand_if_shorter(u), NUMBER_TYPES):
            return floor(u)
        require_no_point(line.guards(u))
        try:
            require_no_point([Guard((call("sin", multiply("pi", u)),), False)])
        except SignNeeded:
            raise
        except Undecided as cause:  # whose message is about a sine that the input does not have
            cause.args = ("floor, ceiling or Mod has too many steps in the range, or an unknown number of them",)
            raise
        value = line.ball(u, line.probe(lower, upper))
        integer = value.real.floor().unique_fmpz()
        if integer is None or line.variable not in free(u) or not value.imag.is_zero():
            raise Undecided(f"the value of {text(node)} is not known")
        return int(integer)

    def sign_on_interval(u: Expr) -> int:
        """Return the sign of u on the interval. Raises _SignChange if it may vary, and NoValue if u is not real."""
        if line.variable not in free(u):
            return sign_function_in(line.region)(u)
        require_no_point([*line.guards(u), Guard((with_same_zeros(u),), False)])
        probe = line.probe(lower, upper)
        at_probe = replace_node(u, line.variable, probe)
        value = line.ball(u, probe)
        if not value.is_finite() and is_finite_at_sample(at_probe, line.region.point) is not False:
            raise Undecided(f"{text(u)} cannot be evaluated")
        if not value.imag.contains(0) and any(free(node.arguments[1]) for node in calls_in(at_probe, POWER)):
            raise Undecided(f"{text(u)} is real only for some exponents")
        if not value.is_finite() or not value.imag.contains(0):
            raise NoValue(f"{text(u)} is not real")
        return line.region.near.require_sign(at_probe)

    def resolve_power_of_zero(node: Expr) -> Expr:
        """Return 0 or 1 for 0ᵖ, by the sign of a constant p, and any other node as it is. Raises ZeroDivisionError."""
        match node:
            case Call(name, (0, p)) if name == POWER and line.variable not in free(p):
                return power(0, sign) if (sign := line.require_sign(p)) else 1
        return node

    try:
        without_floors = rewrite(function, resolve_floor) if calls_in(function, "floor") else function
        formula = resolve_steps(without_floors, sign_on_interval)
        formula = rewrite(formula, resolve_power_of_zero) if calls_in(formula, POWER) else formula
        return [StepFreePiece(formula, (lower, upper))]
    except (NoValue, ZeroDivisionError):
        return [StepFreePiece(None, (lower, upper))]
    except _SignChange as change:
        pieces = []
        for ends in pairwise(change.points):
            for piece in split_at_steps(function, line, *ends):
                if pieces and pieces[-1].formula == piece.formula:
                    piece = StepFreePiece(piece.formula, (pieces.pop().ends[0], piece.ends[1]))
                pieces.append(piece)
        return pieces


def _hide_step(x: str, is_kept: Callable[[Expr], bool], node: Expr) -> Expr:
    """Rename a step function of x if `is_kept` holds for what decides it, so that it is not resolved."""
    if not (isinstance(node, Call) and node.name in STEP_FUNCTION_NAMES):
        return node
    tests: list[Expr] = [node]
    if node.name == "Piecewise":
        tests = [piece.arguments[1] for piece in calls_in(node, "Tuple")]
    elif node.name in ("Abs", "sign", "Heaviside"):
        tests = [with_same_zeros(*node.arguments)]
    is_hidden = x in free(Sum(tuple(tests))) and is_kept(Sum(tuple(tests)))
    return Call(HIDDEN_STEP_PREFIX + node.name, node.arguments) if is_hidden else node


def _reveal_step(node: Expr) -> Expr:
    """Give a step function that `_hide_step` renamed its own name back."""
    return Call(node.name.removeprefix(HIDDEN_STEP_PREFIX), node.arguments) if isinstance(node, Call) else node


def split_at_algebraic_steps(integrand: Expr, line: RealLine, lower: Expr, upper: Expr) -> list[StepFreePiece]:
    """Split an interval at those steps of an integrand that have algebraic positions, and return the pieces in order.

    A step that depends on a transcendental function of the variable, such as sign(sin x), stays in the formulas.
    """
    is_kept = (lambda test: bool(transcendental_calls(test, line.variable))) if has_step_functions(integrand) else None
    return split_at_steps(integrand, line, lower, upper, is_kept)


def analytic_pieces(integrand: Expr, line: RealLine, ends: Interval) -> list[AnalyticPiece]:
    """Split an interval at the singular points of an integrand without steps. Return the pieces from left to right."""
    points = line.split_by_guards(line.guards(integrand), *ends)
    return [AnalyticPiece(integrand, interval) for interval in pairwise(points)]


def pieces_between(integrand: Expr, line: RealLine, lower: Expr, upper: Expr) -> list[AnalyticPiece]:
    """Split an interval at an integrand's steps and singular points. Raises NoValue if a piece has no value."""
    pieces = []
    for formula, ends in split_at_steps(integrand, line, lower, upper):
        if formula is None:
            raise no_value_error(line, ends)
        for piece in analytic_pieces(formula, line, ends):
            if not line.ball(formula, line.probe(*piece.ends), 200).is_finite():
                raise no_value_error(line, piece.ends)
            pieces.append(piece)
    return pieces
