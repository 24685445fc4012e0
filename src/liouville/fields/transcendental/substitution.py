"""A new variable t, in which functions of x such as sin x, exp x or xⁿ are algebraic."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ...expr.binding import free
from ...expr.functions import TRANSCENDENTAL_FUNCTIONS
from ...expr.tree import Call, Expr, calls_in, rewrite
from ...parse.problem import Problem

T, S = "<t>", "<s>"  # in a substitution's trees: the new variable, and its companion


class LinearAmplitude(NamedTuple):
    """An angle φ that is linear in x, with sin²φ in T and S, and sin φ·cos φ in x."""

    angle: Expr
    sine_squared: Expr
    sine_times_cosine: Expr


class FunctionSubstitution(NamedTuple):
    """t is `variable`, and dt/dx is `rate`. `images` has functions of x; they and the rate are rational in T and S.

    The companion S is the function of x that `companion` gives, and its square is `square`, a polynomial in T. It is
    not always the principal root of that: sin x goes with t = cos x. An answer may hold `half`, which is tan(θ/2),
    and its elliptic integrals should have the `amplitudes` if they can.
    """

    variable: Expr
    dt_dx: Expr
    images: Mapping[Expr, Expr]
    companion: Expr = 1
    companion_square: Expr = 1
    half_tangent: Expr = 1
    amplitudes: Callable[[], Iterable[LinearAmplitude]] = tuple

    def image(self, tree: Expr) -> Expr:
        """A tidy tree in T and S, as far as `images` goes."""
        return rewrite(tree, lambda node: self.images.get(node, node))


def transcendental_calls(tree: Expr, x: str) -> list[Call]:
    """The transcendental functions of the variable."""
    return [node for node in calls_in(tree, *TRANSCENDENTAL_FUNCTIONS) if x in free(node)]


def integrand_functions(problem: Problem) -> list[Call]:
    """The same for a problem's integrand, without a look at its tree."""
    return [node for node in problem.integrand.calls if problem.variable in free(node)]
