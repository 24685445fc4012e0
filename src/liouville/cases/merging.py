"""The formulas of several cases as one expression: one formula where that serves, and otherwise a Piecewise."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import groupby, product
from typing import NamedTuple

from ..constants.simplify import simplify_algebraic
from ..errors import Undecided
from ..expr.binding import free, replace_node, substituted
from ..expr.functions import COMPLETE_ELLIPTIC
from ..expr.layout import canonical_up_to_sign, combine_sign_and_abs
from ..expr.printer import text
from ..expr.tree import HALF, NO_VALUE, Call, Expr, Sum, add, call, calls_in, multiply, power, powers_in, size, subtract
from ..render.conditions import denominators_in
from ..signs.condition import NEGATIVE, POSITIVE, ZERO_SIGN, Signs
from .describing import SignTable
from .splitting import Case, CaseSplit, T
from .step_functions import resolve_steps

MAX_MERGED_SIZE = 160  # two formulas that are longer together stay apart
PIECE_SIZE_ALLOWANCE = 6  # by so much one formula may be longer than a Piecewise


class MergedFormula(NamedTuple):
    """`domain` is the condition for the expression to have a value."""

    expression: Expr
    domain: Expr


def merge_cases(found: CaseSplit[T], formulas: list[Expr | None], agrees: Callable[[int, Expr], bool]) -> MergedFormula:
    """`agrees` says whether a formula may stand for that of the case with an index. None is no value."""
    cases = [case for case, _ in found.outcomes]
    valued = {index: formula for index, formula in enumerate(formulas) if formula is not None}
    if len(cases) == 1:
        return MergedFormula(valued[0], "True")

    def is_finite(index: int, formula: Expr) -> bool:
        return bool(cases[index].at(found.assumptions.named_constants.expand_names(formula)).is_finite())

    def holds_in_case(index: int, formula: Expr) -> bool:
        # To `agrees`, a constant such as log a is a symbol, which has a value even in the case a = 0.
        loses_value = cases[index].values and not is_finite(index, formula) and is_finite(index, valued[index])
        return not loses_value and agrees(index, formula)

    merger = _Merger(cases, valued, holds_in_case)
    plain = merger.pieces()
    merger.find_common_formula(list(valued), 0)
    united = merger.pieces()
    allowance = PIECE_SIZE_ALLOWANCE if len(united) - (len(valued) < len(cases)) == 1 else -PIECE_SIZE_ALLOWANCE
    rows = united if sum(map(size, united)) <= sum(map(size, plain)) + allowance else plain
    expression = call("Piecewise", *rows) if len(rows) > 1 else rows[0].arguments[0]
    return MergedFormula(expression, merger.table.separating_condition(valued, set(range(len(cases))) - valued.keys()))


def singular_subexpressions(formula: Expr) -> list[Expr]:
    """The parts of a formula that may have no value: logarithms and the like, and the reciprocals of divisors."""
    return [
        *calls_in(formula, "log", "atanh", *COMPLETE_ELLIPTIC.values()),
        *(power(base, -1) for base in denominators_in(formula)),
    ]


class _Merger:
    """`pool` has the formulas so far, each with the cases in which it holds."""

    def __init__(self, cases: list[Case], valued: dict[int, Expr], agrees: Callable[[int, Expr], bool]):
        self.cases, self.formulas, self.agrees, self.table = cases, valued, agrees, SignTable(cases)
        self.cases_by_formula: dict[Expr, set[int]] = {}
        for index in sorted(valued, key=lambda index: (len(cases[index].values), size(valued[index]))):
            if valued[index] not in self.cases_by_formula and not self._is_covered_boundary(index):
                self._add_formula(valued[index])

    def _is_covered_boundary(self, index: int) -> bool:
        """Proving that two formulas agree takes long, so one formula is enough for a boundary."""
        return bool(self.cases[index].values) and any(index in own for own in self.cases_by_formula.values())

    def _add_formula(self, formula: Expr, is_guess: bool = False) -> None:
        tried = (index for index in self.formulas if is_guess or not self._is_covered_boundary(index))
        self.cases_by_formula[formula] = {
            index for index in tried if formula == self.formulas[index] or self.agrees(index, formula)
        }

    def pieces(self) -> list[Call]:
        """Pairs of a formula and its condition. Boundaries come first, so that the others need not keep them out."""
        left, groups = set(self.formulas), list[tuple[Expr, set[int]]]()
        while left:
            best = max(
                self.cases_by_formula, key=lambda formula: (len(self.cases_by_formula[formula] & left), -size(formula))
            )
            groups.append((best, self.cases_by_formula[best] & left))
            left = left - self.cases_by_formula[best]
        groups.sort(key=lambda group: (-min(len(self.cases[index].values) for index in group[1]), -max(group[1])))
        later, rows = set(range(len(self.cases))), []
        for formula, own in groups:
            later -= own
            rows.append(
                call("Tuple", formula, self.table.separating_condition(own, later - self.cases_by_formula[formula]))
            )
        return rows + [call("Tuple", NO_VALUE, "True")] * bool(later)

    def find_common_formula(self, indices: list[int], depth: int) -> Expr | None:
        """One formula for cases whose paths start alike, but for their boundaries; or None. It joins the pool."""
        if len(indices) == 1:
            self.cases_by_formula.setdefault(formula := self.formulas[indices[0]], {*indices})
            return formula
        parts = {signs: list(own) for (_, signs), own in groupby(indices, key=lambda i: self.cases[i].path[depth])}
        found = {signs: self.find_common_formula(own, depth + 1) for signs, own in parts.items()}
        fewest = min(len(self.cases[index].values) for index in indices)
        wanted = {index for index in indices if len(self.cases[index].values) == fewest}
        if whole := [
            formula for formula in found.values() if formula is not None and self.cases_by_formula[formula] >= wanted
        ]:
            return min(whole, key=size)
        if (above := found.get(POSITIVE)) is None or (below := found.get(NEGATIVE)) is None:
            return None
        sides = {signs: self.cases[own[0]] for signs, own in parts.items()}
        for formula in sorted(
            _guess_common_formulas(above, below, sides, depth), key=lambda tree: (size(tree), text(tree).count("-"))
        ):
            is_short = size(formula) <= size(above) + size(below) + 2 * PIECE_SIZE_ALLOWANCE
            if is_short and all(self.agrees(index, formula) for index in wanted):
                self._add_formula(formula, is_guess=True)
                return formula
        return None


def _guess_common_formulas(above: Expr, below: Expr, sides: dict[Signs, Case], depth: int) -> Iterator[Expr]:
    """Guesses at one formula for two sides, with Abs and sign of whatever tells them apart, or Max and Min."""
    upper, lower = sides[POSITIVE], sides[NEGATIVE]
    if calls_in(both := add(above, below), "Piecewise") or size(both) > MAX_MERGED_SIZE:
        return
    sums = (
        canonical_up_to_sign(base)
        for base, k in powers_in(above)
        if type(k) is int and isinstance(base, Sum) and not denominators_in(base)
    )
    for switch in dict.fromkeys((*sorted(free(both)), upper.path[depth].expression, *filter(free, sums))):
        if {upper.signs(switch), lower.signs(switch)} != {POSITIVE, NEGATIVE}:
            continue
        sign = multiply(min(upper.signs(switch)), call("sign", switch))
        with suppress(Undecided, ZeroDivisionError):
            jumps = [subtract(above, below)]
            jumps += [resolve_steps(jumps[0], lambda u: max(sides[ZERO_SIGN].signs(u)))] if ZERO_SIGN in sides else []
            for jump, (start, way) in product(dict.fromkeys(jumps), ((above, -1), (below, 1))):
                yield combine_sign_and_abs(
                    simplify_algebraic(add(start, multiply(HALF, add(sign, way), jump)), upper.region.near)
                )
        if len(pair := sorted(free(switch))) == 2 and switch == subtract(*pair):
            yield substituted(
                above, dict(zip(pair[:: min(upper.signs(switch))], (call("Max", *pair), call("Min", *pair))))
            )
        if isinstance(switch, str):
            positive = above if upper.signs(switch) == POSITIVE else below
            even = combine_sign_and_abs(replace_node(positive, switch, call("Abs", switch)))
            yield from (even, combine_sign_and_abs(multiply(call("sign", switch), even)))
