"""The formulas of several cases as one expression: one formula where that serves, and otherwise a Piecewise."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import groupby, product
from typing import NamedTuple

from ..constants.simplify import simplified
from ..errors import Unsettled
from ..expr.binding import free, replace, substituted
from ..expr.functions import COMPLETE
from ..expr.layout import upright, with_abs
from ..expr.printer import text
from ..expr.tree import (
    HALF,
    NO_VALUE,
    Call,
    Expr,
    Sum,
    add,
    call,
    calls_in,
    multiply,
    power,
    powers_in,
    size,
    subtract,
)
from ..render.conditions import divisors
from ..signs.condition import NEGATIVE, NULL, POSITIVE, Signs
from .describing import SignTable
from .splitting import Case, Cases, T
from .step_functions import chosen

MAX_UNITED_SIZE = 160  # two formulas that are longer together stay apart
PIECE = 6  # by so much one formula may be longer than a Piecewise


class Merged(NamedTuple):
    """`domain` is the condition for the expression to have a value."""

    expression: Expr
    domain: Expr


def merged(found: Cases[T], formulas: list[Expr | None], agrees: Callable[[int, Expr], bool]) -> Merged:
    """`agrees` says whether a formula may stand for that of the case with an index. None is no value."""
    cases = [case for case, _ in found.found]
    valued = {index: formula for index, formula in enumerate(formulas) if formula is not None}
    if len(cases) == 1:
        return Merged(valued[0], "True")

    def is_finite(index: int, formula: Expr) -> bool:
        return bool(cases[index].at(found.assumptions.stand_ins.meant(formula)).is_finite())

    def serves(index: int, formula: Expr) -> bool:
        # To `agrees`, a constant such as log a is a symbol, which has a value even in the case a = 0.
        loses_value = cases[index].values and not is_finite(index, formula) and is_finite(index, valued[index])
        return not loses_value and agrees(index, formula)

    merger = _Merger(cases, valued, serves)
    plain = merger.pieces()
    merger.unite(list(valued), 0)
    united = merger.pieces()
    allowance = PIECE if len(united) - (len(valued) < len(cases)) == 1 else -PIECE
    rows = united if sum(map(size, united)) <= sum(map(size, plain)) + allowance else plain
    expression = call("Piecewise", *rows) if len(rows) > 1 else rows[0].arguments[0]
    return Merged(expression, merger.table.condition(valued, set(range(len(cases))) - valued.keys()))


def fragile_parts(formula: Expr) -> list[Expr]:
    """The parts of a formula that may have no value: logarithms and the like, and the reciprocals of divisors."""
    return [*calls_in(formula, "log", "atanh", *COMPLETE.values()), *(power(base, -1) for base in divisors(formula))]


class _Merger:
    """`pool` has the formulas so far, each with the cases in which it holds."""

    def __init__(self, cases: list[Case], valued: dict[int, Expr], agrees: Callable[[int, Expr], bool]):
        self.cases, self.valued, self.agrees, self.table = cases, valued, agrees, SignTable(cases)
        self.pool: dict[Expr, set[int]] = {}
        for index in sorted(valued, key=lambda index: (len(cases[index].values), size(valued[index]))):
            if valued[index] not in self.pool and not self._is_served(index):
                self._enter(valued[index])

    def _is_served(self, index: int) -> bool:
        """Proving that two formulas agree takes long, so one formula is enough for a boundary."""
        return bool(self.cases[index].values) and any(index in own for own in self.pool.values())

    def _enter(self, formula: Expr, is_guess: bool = False) -> None:
        tried = (index for index in self.valued if is_guess or not self._is_served(index))
        self.pool[formula] = {index for index in tried if formula == self.valued[index] or self.agrees(index, formula)}

    def pieces(self) -> list[Call]:
        """Pairs of a formula and its condition. Boundaries come first, so that the others need not keep them out."""
        left, groups = set(self.valued), list[tuple[Expr, set[int]]]()
        while left:
            best = max(self.pool, key=lambda formula: (len(self.pool[formula] & left), -size(formula)))
            groups.append((best, self.pool[best] & left))
            left = left - self.pool[best]
        groups.sort(key=lambda group: (-min(len(self.cases[index].values) for index in group[1]), -max(group[1])))
        later, rows = set(range(len(self.cases))), []
        for formula, own in groups:
            later -= own
            rows.append(call("Tuple", formula, self.table.condition(own, later - self.pool[formula])))
        return rows + [call("Tuple", NO_VALUE, "True")] * bool(later)

    def unite(self, indices: list[int], depth: int) -> Expr | None:
        """One formula for cases whose paths start alike, but for their boundaries; or None. It joins the pool."""
        if len(indices) == 1:
            self.pool.setdefault(formula := self.valued[indices[0]], {*indices})
            return formula
        parts = {signs: list(own) for (_, signs), own in groupby(indices, key=lambda i: self.cases[i].path[depth])}
        found = {signs: self.unite(own, depth + 1) for signs, own in parts.items()}
        fewest = min(len(self.cases[index].values) for index in indices)
        wanted = {index for index in indices if len(self.cases[index].values) == fewest}
        if whole := [formula for formula in found.values() if formula is not None and self.pool[formula] >= wanted]:
            return min(whole, key=size)
        if (above := found.get(POSITIVE)) is None or (below := found.get(NEGATIVE)) is None:
            return None
        sides = {signs: self.cases[own[0]] for signs, own in parts.items()}
        for formula in sorted(
            _in_signs(above, below, sides, depth), key=lambda tree: (size(tree), text(tree).count("-"))
        ):
            is_short = size(formula) <= size(above) + size(below) + 2 * PIECE
            if is_short and all(self.agrees(index, formula) for index in wanted):
                self._enter(formula, is_guess=True)
                return formula
        return None


def _in_signs(above: Expr, below: Expr, sides: dict[Signs, Case], depth: int) -> Iterator[Expr]:
    """Guesses at one formula for two sides, with Abs and sign of whatever tells them apart, or Max and Min."""
    upper, lower = sides[POSITIVE], sides[NEGATIVE]
    if calls_in(both := add(above, below), "Piecewise") or size(both) > MAX_UNITED_SIZE:
        return
    sums = (
        upright(base) for base, k in powers_in(above) if type(k) is int and isinstance(base, Sum) and not divisors(base)
    )
    for switch in dict.fromkeys((*sorted(free(both)), upper.path[depth].expression, *filter(free, sums))):
        if {upper.signs(switch), lower.signs(switch)} != {POSITIVE, NEGATIVE}:
            continue
        sign = multiply(min(upper.signs(switch)), call("sign", switch))
        with suppress(Unsettled, ZeroDivisionError):
            jumps = [subtract(above, below)]
            jumps += [chosen(jumps[0], lambda u: max(sides[NULL].signs(u)))] if NULL in sides else []
            for jump, (start, way) in product(dict.fromkeys(jumps), ((above, -1), (below, 1))):
                yield with_abs(simplified(add(start, multiply(HALF, add(sign, way), jump)), upper.region.near))
        if len(pair := sorted(free(switch))) == 2 and switch == subtract(*pair):
            yield substituted(
                above, dict(zip(pair[:: min(upper.signs(switch))], (call("Max", *pair), call("Min", *pair))))
            )
        if isinstance(switch, str):
            positive = above if upper.signs(switch) == POSITIVE else below
            even = with_abs(replace(positive, switch, call("Abs", switch)))
            yield from (even, with_abs(multiply(call("sign", switch), even)))
