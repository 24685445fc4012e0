"""The points at which quadrature should split a range: where the integrand may jump, be singular or have a narrow peak.

They are found numerically, as the zeros and extrema of radicands, denominators and the arguments of functions.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, pairwise

from flint import arb

from ...expr.binding import free
from ...expr.calculus import NoDerivative, derivative
from ...expr.functions import CIRCULAR, LOGARITHMIC
from ...expr.tree import Call, Expr, Product, add, as_product, call, rebuild, subtract, walk
from ..compiled import CompiledExpression
from ..points import SnappedBalls
from ..preparation import SIGNS_BY_RELATION
from .tanh_sinh import Integrand, tanh_sinh_node

MAX_BREAKPOINTS = 50
SCAN_POINTS = [k / 4 for k in range(-19, 20)]  # the values of t at which signs are compared
BISECTIONS, MAX_STEPS = 8, 200
MAX_SMOOTH_EXPONENT = 20  # a higher power may be a narrow peak


def breakpoints(integrand: Expr, x: str, constants: SnappedBalls, lower: arb, upper: arb) -> list[arb] | None:
    """Return the two limits with those points in order between them, or None if there are too many."""
    points = [lower, upper]
    for switch in dict.fromkeys(_breakpoint_functions(rebuild(integrand), x)):
        f, index = CompiledExpression(switch, [x], constants), 0
        while index < len(points) - 1:
            if (zero := _zero_between(f, points[index], points[index + 1])) is None:
                index += 1
            elif len(points) < MAX_BREAKPOINTS:
                points.insert(index + 1, zero)
            else:
                return None
    return points


def _breakpoint_functions(integrand: Expr, x: str) -> Iterator[Expr]:
    """Yield the functions whose changes of sign are breakpoints, inner ones first."""
    for subtree in reversed(walk(integrand)):
        for argument in _critical_arguments(subtree):
            for factor in (base for base, _ in as_product(argument)[1] if x in free(base)):
                with suppress(NoDerivative):  # a step function has no derivative, but its own argument is a switch
                    yield from (base for base, _ in as_product(derivative(factor, x))[1] if x in free(base))
                yield factor


def _critical_arguments(subtree: Expr) -> list[Expr]:
    """Return the expressions at whose zeros the outermost operation of a tree is not smooth, or changes quickly."""
    if isinstance(subtree, Product):
        return [base for base, k in subtree.factors if type(k) is not int or not 0 < k <= MAX_SMOOTH_EXPONENT]
    if not isinstance(subtree, Call) or subtree.name in ("sin", "cos", "Piecewise", "Tuple", "And", "Or"):
        return []
    u = subtree.arguments[0]
    if subtree.name in (*SIGNS_BY_RELATION, "Max", "Min"):
        return [subtract(*pair) for pair in combinations(subtree.arguments, 2)]
    if subtree.name in CIRCULAR:
        return [call("sin", u), call("cos", u)]
    return [u, add(u, -1), add(u, 1)] if subtree.name in LOGARITHMIC - {"log"} else list(subtree.arguments)


def _zero_between(f: Integrand, lower: arb, upper: arb) -> arb | None:
    """Return a point at which the real part of a function changes sign, if a scan shows one."""

    def real_part_at(t: float | arb) -> arb:
        return f(tanh_sinh_node(lower, upper, t)[0]).real

    samples = [(t, y.mid()) for t in SCAN_POINTS if not (y := real_part_at(t)).contains(0)]
    brackets = [(left, right) for left, right in pairwise(samples) if (left[1] > 0) != (right[1] > 0)]
    if not brackets:
        return None
    (start, y_old), (end, y_new) = brackets[len(brackets) // 2]
    old, new = arb(start), arb(end)
    for step in range(MAX_STEPS):  # bisection, and then the Illinois method
        t = ((old + new) / 2 if step < BISECTIONS else (old * y_new - new * y_old) / (y_new - y_old)).mid()
        if (y := real_part_at(t)).contains(0):
            break
        old, y_old = (new, y_new) if (y > 0) != (y_new > 0) else (old, y_old / 2)
        new, y_new = t, y.mid()
    return tanh_sinh_node(lower, upper, t)[0]
