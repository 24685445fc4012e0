"""Roots of high index, kept out of the algebra by treating their exponents like the constant π.

1.4^0.286 would need a number field of degree 250,000, and x^1.4142 a curve of degree 5000. So each such exponent k
becomes the call Rational(k), which has a value but no algebraic relation. The first is then a product of constants like
2^π, and the second a symbolic power. `transcendental_constants` certifies each divisor that holds such a call, and lets
no proof rest on one.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from math import lcm, prod

from ..expr.binding import free
from ..expr.tree import (
    MAX_ROOT_INDEX,
    NUMBER_TYPES,
    OPAQUE_RATIONAL,
    POWER,
    Call,
    Expr,
    Number,
    add,
    as_number,
    call,
    calls_in,
    multiply,
    power,
    powers_in,
    rewrite,
    rewrite_powers,
)
from ..parse.problem import Problem, Range
from ..parse.source import Source

MAX_FIELD_DEGREE = 64  # the product of the indices of the constant roots that stay algebraic
MAX_SQUARE_ROOTS = 7  # so many stay algebraic all the same, since they are often related
SMALL_INDEX = 12
SIMPLE_MULTIPLES = [as_number(Fraction(p, q)) for q in (1, 2, 3, 4) for p in (1, -1, 2, -2, 3, -3, 4, -4)]


def with_opaque_exponents(problem: Problem) -> Problem:
    """The problem with opaque exponents in its roots of high index. If it has none, this is the same object."""
    sources = (*problem.sources, *problem.assumptions)
    indices = [k.denominator for source in sources for _, k in _rational_powers(source.tree) if type(k) is not int]
    if problem.where or prod(indices) <= 4:  # the usual case, which needs no tidy trees
        return problem
    roots = _HighRoots(problem, [pair for source in sources for pair in _rational_powers(source.normalised())])
    if not roots.has_high_root:
        return problem
    return replace(
        problem,
        integrand=roots.hide_high_roots(problem.integrand),
        limits=problem.limits and (roots.hide_high_roots(problem.limits[0]), roots.hide_high_roots(problem.limits[1])),
        outer=tuple(
            Range(name, roots.hide_high_roots(lower), roots.hide_high_roots(upper))
            for name, lower, upper in problem.outer
        ),
        assumptions=tuple(map(roots.hide_high_roots, problem.assumptions)),
    )


def with_rational_exponents(tree: Expr) -> Expr:
    """The tidy tree with the rational number k in place of each Rational(k)."""
    return rewrite(
        tree, lambda node: node.arguments[0] if type(node) is Call and node.name == OPAQUE_RATIONAL else node
    )


def _rational_powers(tree: Expr) -> list[tuple[Expr, Number]]:
    """The bases and rational exponents in a tree, with those that are calls because they are past the limits."""
    calls = (node.arguments for node in calls_in(tree, POWER))
    return powers_in(tree) + [(base, k) for base, k in calls if isinstance(k, NUMBER_TYPES)]


class _HighRoots:
    """Tells which of a problem's roots have too high an index, and gives them opaque exponents."""

    def __init__(self, problem: Problem, powers: list[tuple[Expr, Number]]):
        self.variables = {problem.variable, *(outer.variable for outer in problem.outer)}
        self.opaque_exponents: list[Number] = []
        indices: dict[Expr, int] = {}
        for base, k in powers:
            indices[base] = lcm(indices.get(base, 1), k.denominator)
        in_field = [index for base, index in indices.items() if self._extends_constants(base)]
        others = [index for base, index in indices.items() if not self._extends_constants(base)]
        self.max_field_index = _highest_affordable_index(in_field)
        self.max_other_index = SMALL_INDEX if max(others, default=1) > MAX_ROOT_INDEX else MAX_ROOT_INDEX
        self.has_high_root = any(self._is_high(base, k) for base, k in powers)

    def hide_high_roots(self, source: Source) -> Source:
        """An expression with opaque exponents in its high roots."""

        def hide_in_power_call(node: Expr) -> Expr:
            if type(node) is Call and node.name == POWER and isinstance(k := node.arguments[1], NUMBER_TYPES):
                return self._opaque_power_if_high(node.arguments[0], k) if k.denominator > MAX_ROOT_INDEX else node
            return node

        return source.with_expression(
            rewrite(rewrite_powers(source.normalised(), self._opaque_power_if_high), hide_in_power_call)
        )

    def _extends_constants(self, base: Expr) -> bool:
        """Whether a root of the base extends the number field. The root of a parameter merely takes its place."""
        return type(base) not in (str, Call) and self.variables.isdisjoint(free(base))

    def _is_high(self, base: Expr, k: Number) -> bool:
        return k.denominator > (self.max_field_index if self._extends_constants(base) else self.max_other_index)

    def _opaque_power_if_high(self, base: Expr, k: Number) -> Expr:
        if not self._is_high(base, k):
            return power(base, k)
        if isinstance(base, NUMBER_TYPES) and base > 0:  # c and √c stay related
            multiple, earlier, rest = self._relate_to_earlier_exponent(k, 1)
            return multiply(power(call(POWER, base, call(OPAQUE_RATIONAL, earlier)), multiple), power(base, rest))
        multiple, earlier, rest = self._relate_to_earlier_exponent(k, SMALL_INDEX)
        return call(POWER, base, add(multiply(multiple, call(OPAQUE_RATIONAL, earlier)), rest))

    def _relate_to_earlier_exponent(self, k: Number, max_index: int) -> tuple[Number, Number, Number]:
        """Return m, e and r with k = m·e + r, where e is an exponent met earlier if m and r are then simple.

        That keeps x^0.4142 a multiple of the derivative of x^1.4142.
        """
        for multiple in SIMPLE_MULTIPLES:
            for earlier in self.opaque_exponents:
                if (rest := as_number(k - multiple * earlier)).denominator <= max_index:
                    return multiple, earlier, rest
        self.opaque_exponents.append(k)
        return 1, k, 0


def _highest_affordable_index(indices: list[int]) -> int:
    """The highest index such that the roots up to it generate a small field."""
    lowest = 2 if indices.count(2) <= MAX_SQUARE_ROOTS else 1
    return max([lowest, *(top for top in indices if prod(n for n in indices if n <= top) <= MAX_FIELD_DEGREE)])
