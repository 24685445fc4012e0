"""A tree's values on arrays: in doubles, and in Arb at the points where doubles are not good enough.

Whatever depends on no array is worked out once, in Arb. Importing this module imports NumPy and SciPy.
"""

from __future__ import annotations

from cmath import isinf, isnan, nan
from collections.abc import Mapping
from functools import partial, reduce
from operator import add, mul
from typing import Any

import numpy as np
from flint import acb

from ...expr.tree import NO_VALUE, POWER, Expr, children
from ..graph import Node, Point, node_of
from ..points import LADDER, Balls, Ladder
from ..precision import precision
from .doubles import UNKNOWN, Array, Doubles, function, power, rounded_ball, turned
from .special import NAMES, special_function

TOLERANCE = 5e-11  # of a value's size, or of the median size
OWN_TOLERANCE = 1e-7  # of its own size
BLOCK = 12_500  # points at a time, so that the work stays in the processor's cache


class Formula:
    """A tree without an Integral. At a singular value of the `variable`, it has its limit if there is one."""

    def __init__(self, tree: Expr, variable: str | None = None):
        self.node, self.variable, self.constants = node_of(tree), variable, Ladder.empty()

    def __call__(self, scalars: Mapping[str, complex], arrays: Mapping[str, Array], count: int) -> Array:
        """The values at some points, for which each array has one entry."""
        fixed = self.constants.at(scalars)
        if self.node.names.isdisjoint(arrays):
            return np.full(count, self._number(fixed, scalars))
        values, errors = np.empty(count), np.empty(count)
        shared = Block({name: rounded_ball(acb(value)) for name, value in scalars.items()}, fixed.rungs[0], frozenset())
        for block in (slice(start, start + BLOCK) for start in range(0, count, BLOCK)):
            given = {name: Doubles(array[block]) for name, array in arrays.items()}
            found = Block(given, fixed.rungs[0], frozenset(arrays), shared).value(self.node).settled()
            values = values.astype(np.result_type(values, found.value), copy=False)
            values[block], errors[block] = found.value, found.error
        doubtful = np.flatnonzero(~_is_good(abs(values), errors))
        points = ({name: array[k].item() for name, array in arrays.items()} for k in doubtful)
        better = np.array([self._number(fixed.at(point), {**scalars, **point}) for point in points])
        values = values.astype(np.result_type(values, better), copy=False)
        values[doubtful] = better
        return Doubles(values).narrowed().value

    def _number(self, ladder: Ladder, point: Mapping[str, complex]) -> complex:
        if any(isnan(point[name]) or (isinf(point[name]) and name != self.variable) for name in self.node.names):
            return nan
        value = ladder.number(self.node)
        if isnan(value) and self.variable in self.node.names:
            value = ladder.limit(self.node, self.variable, point[self.variable])
        return value if value.imag else value.real


def _is_good(sizes: Array, errors: Array) -> Array:
    is_fair, step = errors < OWN_TOLERANCE * sizes, len(sizes) // 1000 + 1
    median = np.median(np.where(is_fair[::step], sizes[::step], 0))
    return is_fair & (errors < TOLERANCE * np.maximum(sizes, median)) | (errors == 0)


class Block(Point[Doubles]):
    """Many points. The symbols in `moving` differ among them, and `fixed` has the others, on the lowest rung."""

    def __init__(self, given: Mapping[str, Doubles], fixed: Balls, moving: frozenset[str], parent: Block | None = None):
        super().__init__(given, parent)
        self.fixed, self.moving = fixed, moving

    def compute(self, node: Node) -> Any:
        if node.tree == NO_VALUE:
            return Doubles(np.float64("nan"))
        if node.names.isdisjoint(self.moving):
            with precision(LADDER[0]):
                return rounded_ball(self.fixed.value(node))
        match node.name:
            case "Add" | "Mul":
                return reduce(add if node.name == "Add" else mul, map(self.value, node.operands))
            case "cases":
                return self._cases(node.operands)
            case "turned":
                amplitude, value, complete = node.operands
                return turned(self.value(amplitude), self.value(value), partial(self.value, complete))
            case "RootSum":
                return self._root_sum(str(node.tree), *node.operands)
            case "CRootOf":
                return self.value(node.operands[0])[[*children(node.tree)][1]]
        arguments = [self.value(operand).narrowed() for operand in node.operands]
        if node.name == "roots":
            return _roots(arguments)
        if node.name in NAMES:
            return special_function(node.name, *arguments)
        return power(*arguments) if node.name == POWER else function(node.name, *arguments)

    def _cases(self, operands: tuple[Node, ...]) -> Doubles:
        value, error, is_open = np.nan, 0.0, np.True_
        for piece, condition in zip(operands[::2], map(self.value, operands[1::2])):
            is_clear = (condition.size > condition.error) | (condition.error == 0)
            error = np.where(is_open & ~np.asarray(is_clear), np.inf, error)
            if (taken := is_open & is_clear & (condition.value != 0)).any():
                own = self.value(piece)
                value, error = np.where(taken, own.value, value), np.where(taken, own.error, error)
            is_open = is_open & is_clear & ~taken
        return Doubles(np.asarray(value), np.asarray(error))

    def _root_sum(self, variable: str, roots: Node, term: Node) -> Doubles:
        if roots.names.isdisjoint(self.moving):
            with precision(LADDER[0]):
                found: Any = self.fixed.value(roots)
            points = [
                Block({variable: rounded_ball(z)}, self.fixed.at({variable: z}), self.moving, self) for z in found
            ]
        else:
            points = [Block({variable: root}, self.fixed, self.moving | {variable}, self) for root in self.value(roots)]
        return reduce(add, (point.value(term) for point in points)) if points else UNKNOWN


def _roots(coefficients: list[Doubles]) -> list[Doubles]:
    """The companion matrices' eigenvalues, real ones first and ascending. Newton's step gives each one's error."""
    *lower, lead = np.broadcast_arrays(*(np.atleast_1d(own.value) for own in coefficients))
    row = np.nan_to_num(-np.stack(lower[::-1], axis=-1) / lead[:, None], nan=0, posinf=0, neginf=0)
    companions = np.zeros((len(row), len(lower), len(lower)), row.dtype) + np.eye(len(lower), k=-1)
    companions[:, 0] = row
    found = np.linalg.eigvals(companions)
    roots = []
    for root in np.take_along_axis(found, np.lexsort((found.real, found.imag != 0)), axis=-1).T:
        value, slope = coefficients[-1], 0
        for coefficient in coefficients[-2::-1]:
            value, slope = value * Doubles(root) + coefficient, slope * root + value.value
        error = (value.size + value.error) / abs(slope)
        roots.append(Doubles(root, np.where(np.isfinite(1 / lead), error, np.inf)))
    return roots
