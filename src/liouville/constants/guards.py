"""The guards of an expression: what must stay away from 0, and off the branch cuts, for it to be analytic."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from flint import acb

from ..errors import Undecided
from ..expr.binding import free, replace_node, unpack_root_sum
from ..expr.functions import BRANCH_POINT_SIGNS, ELLIPTIC, LOGARITHMIC, OF_RECIPROCAL, rewrite_by_reciprocal
from ..expr.printer import text
from ..expr.tree import (
    POWER,
    ROOT_VARIABLE,
    Call,
    Expr,
    Product,
    add,
    call,
    calls_in,
    children,
    multiply,
    power,
    subtract,
)
from ..fields.transcendental.substitution import transcendental_calls
from ..numeric.balls import ball_evaluator, root_balls
from ..numeric.precision import precision
from ..signs.region import Region

WITHOUT_CUTS = ("exp", "gamma", "sin", "cos")


@dataclass(frozen=True)
class Guard:
    """An expression that must avoid 0 for a formula to be analytic; and with `has_cut`, a branch cut too.

    `conjugates` has that expression, or inside a RootSum its value at each root.
    It is at least 1 wherever the expression `harmless_if_real` is real.
    """

    conjugates: tuple[Expr, ...]
    has_cut: bool
    harmless_if_real: Expr | None = None


def guards_of(expression: Expr, x: str, region: Region) -> list[Guard]:
    """Return the guards of an expression as a function of x, inner ones first. Raises Undecided if they are not known.

    With "" for x, they are those of a constant as a function of its parameters.
    """
    return list(dict.fromkeys(_walk_guards(expression, x, region)))


def _varies(node: Expr, x: str) -> bool:
    """Whether a node depends on x. With "" for x, every node counts as varying."""
    return x in free(node) or not x


def _walk_guards(node: Expr, x: str, region: Region) -> Iterator[Guard]:
    """Yield the guards of an expression in x, inner ones first, with repeats. Undecided if they are not known."""
    if not free(node) or (isinstance(node, Call) and node.name == "CRootOf"):
        return
    if isinstance(node, Call) and node.name in OF_RECIPROCAL:
        yield from _walk_guards(rewrite_by_reciprocal(node), x, region)
        return
    if isinstance(node, Call) and node.name == "RootSum":
        variable, body = unpack_root_sum(node)[1:]
        roots = roots_in_sum(node, region)
        for guard in _walk_guards(body, x, region):
            at_roots = (replace_node(conjugate, variable, root) for conjugate in guard.conjugates for root in roots)
            yield Guard(tuple(dict.fromkeys(at_roots)), guard.has_cut)
        return
    for child in children(node):
        yield from _walk_guards(child, x, region)
    if isinstance(node, Product):
        for base, exponent in node.factors:
            if exponent.denominator > 1 or (exponent < 0 and _varies(base, x)):
                yield from _guards_of_base(base, x, exponent.denominator > 1)
    elif isinstance(node, Call) and _varies(node, x):
        if node.name in LOGARITHMIC and x and transcendental_calls(node.arguments[0], x):
            raise Undecided(f"the breaks of {text(node)} are not known")
        if node.name == "log":
            yield Guard(node.arguments, True)
        elif node.name == POWER and _varies(node.arguments[0], x):
            yield from _guards_of_base(node.arguments[0], x, True)
        elif node.name in BRANCH_POINT_SIGNS:
            sign, inner = BRANCH_POINT_SIGNS[node.name], node.arguments[0]
            yield Guard((add(1, multiply(sign, power(inner, 2))),), True, inner if sign > 0 else None)
        elif node.name == "hyper":
            yield Guard((subtract(1, node.arguments[2]),), True)
        elif node.name in ELLIPTIC:
            n, m = node.arguments[0], node.arguments[-1]
            constants = (m, n) if node.name == "elliptic_pi" else (m,)
            yield from (Guard((subtract(1, constant),), True) for constant in constants)
        elif node.name != "Tuple" and (x or node.name not in WITHOUT_CUTS):
            raise Undecided(f"the limits of {node.name} are not known")


def _guards_of_base(base: Expr, x: str, has_cut: bool) -> Iterator[Guard]:
    """Yield the guards for the base of a root (`has_cut`) or of a negative power. Undecided if its zeros are unknown.

    A symbolic power in it has its own guards, exp is never 0, and `integer_poles` has the zeros of sin.
    """
    if any(x in free(node) for node in calls_in(base, *LOGARITHMIC)):
        raise Undecided(f"the zeros of {text(base)} are not known")
    if not any(free(node) and _varies(node, x) for node in calls_in(base, POWER, *WITHOUT_CUTS)):
        yield Guard((base,), has_cut)
    elif isinstance(base, Product):
        yield from (guard for factor, _ in base.factors for guard in _guards_of_base(factor, x, has_cut))
    elif not isinstance(base, Call) or base.name not in (POWER, *WITHOUT_CUTS):
        raise Undecided(f"the zeros of {text(base)} are not known")


def roots_in_sum(node: Call, region: Region) -> list[Expr]:
    """Return the roots that a RootSum runs over, each as a CRootOf. Undecided if its polynomial has parameters."""
    polynomial, variable, _ = unpack_root_sum(node)
    if free(polynomial) - {variable}:
        raise Undecided("a sum runs over the roots of a polynomial with parameters")
    polynomial = replace_node(polynomial, variable, ROOT_VARIABLE)
    return [call("CRootOf", polynomial, index) for index in range(len(isolated_roots(polynomial, region)))]


def isolated_roots(polynomial: Expr, region: Region) -> list[acb]:
    """Return balls for all roots of a polynomial in ROOT_VARIABLE at the region's sample, the real ones first."""
    with precision():
        if balls := root_balls(polynomial, ROOT_VARIABLE, ball_evaluator(region.sample_for(polynomial))):
            return balls
    raise Undecided("the roots of a polynomial cannot be told apart")
