"""The formulas of several cases as one expression: one formula where that serves, and otherwise a Piecewise."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import groupby, permutations, product, starmap
from typing import NamedTuple

from ..errors import Unsettled
from ..signs.condition import NEGATIVE, NULL, POSITIVE, RELATIONS, Signs
from ..syntax.binding import free, replace
from ..syntax.printer import text
from ..syntax.tree import (
    HALF,
    NO_VALUE,
    Call,
    Expr,
    Product,
    Sum,
    add,
    call,
    calls_in,
    divide,
    is_negative,
    multiply,
    negate,
    parts,
    power,
    powers_in,
    rewrite,
    size,
    subtract,
    terms_of,
)
from .cases import Case
from .cutting import chosen
from .simplify import absorbed, polynomial, simplified, upright

PIECE = 6  # by so much one formula may be longer than a Piecewise

Cube = dict[Expr, Signs]  # the signs that some polynomials have at once


class Merged(NamedTuple):
    """`domain` is the condition for the expression to have a value."""

    expression: Expr
    domain: Expr


def merged(cases: list[Case], formulas: list[Expr | None], agrees: Callable[[int, Expr], bool]) -> Merged:
    """`agrees` says whether a formula may stand for that of the case with an index. None is no value."""
    valued = {index: formula for index, formula in enumerate(formulas) if formula is not None}
    if len(cases) == 1:
        return Merged(valued[0], "True")
    merger = _Merger(cases, valued, agrees)
    plain = merger.pieces()
    merger.unite(list(valued), 0)
    united = merger.pieces()
    allowance = PIECE if len(united) - (len(valued) < len(cases)) == 1 else -PIECE
    rows = united if sum(map(size, united)) <= sum(map(size, plain)) + allowance else plain
    expression = call("Piecewise", *rows) if len(rows) > 1 else rows[0].arguments[0]
    return Merged(expression, merger.table.condition(valued, set(range(len(cases))) - valued.keys()))


class _Merger:
    """`pool` has the formulas so far, each with the cases in which it holds."""

    def __init__(self, cases: list[Case], valued: dict[int, Expr], agrees: Callable[[int, Expr], bool]):
        self.cases, self.valued, self.agrees, self.table = cases, valued, agrees, _Table(cases)
        self.pool = {formula: self._covered(formula) for formula in dict.fromkeys(valued.values())}

    def _covered(self, formula: Expr) -> set[int]:
        return {index for index, own in self.valued.items() if formula == own or self.agrees(index, formula)}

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
            return self.valued[indices[0]]
        parts = {signs: list(own) for (_, signs), own in groupby(indices, key=lambda i: self.cases[i].path[depth])}
        found = {signs: self.unite(own, depth + 1) for signs, own in parts.items()}
        fewest = min(len(self.cases[index].values) for index in indices)
        wanted = {index for index in indices if len(self.cases[index].values) == fewest}
        if whole := [formula for formula in found.values() if formula is not None and self.pool[formula] >= wanted]:
            return min(whole, key=size)
        if (above := found.get(POSITIVE)) is None or (below := found.get(NEGATIVE)) is None:
            return None
        sides = {signs: self.cases[own[0]] for signs, own in parts.items()}
        for formula in sorted(_in_signs(above, below, sides, depth), key=size):
            is_short = size(formula) <= size(above) + size(below) + 2 * PIECE
            if is_short and all(self.agrees(index, formula) for index in wanted):
                self.pool[formula] = self._covered(formula)
                return formula
        return None


def _in_signs(above: Expr, below: Expr, sides: dict[Signs, Case], depth: int) -> Iterator[Expr]:
    """Guesses at one formula for two sides, with Abs and sign of whatever tells them apart, or Max and Min."""
    upper, lower = sides[POSITIVE], sides[NEGATIVE]
    if calls_in(add(above, below), "Piecewise"):
        return
    sums = (upright(base) for base, k in powers_in(above) if type(k) is int and isinstance(base, Sum))
    for switch in dict.fromkeys((*sorted(free(add(above, below))), upper.path[depth].expression, *filter(free, sums))):
        if {upper.signs(switch), lower.signs(switch)} != {POSITIVE, NEGATIVE}:
            continue
        sign = multiply(min(upper.signs(switch)), call("sign", switch))
        with suppress(Unsettled, ZeroDivisionError):
            jumps = [subtract(above, below)]
            jumps += [chosen(jumps[0], lambda u: max(sides[NULL].signs(u)))] if NULL in sides else []
            for jump, (start, way) in product(dict.fromkeys(jumps), ((above, -1), (below, 1))):
                yield with_abs(simplified(add(start, multiply(HALF, add(sign, way), jump)), upper.region.near))
        if len(pair := sorted(free(switch))) == 2 and switch == subtract(*pair):
            extremes = dict(zip(pair[:: min(upper.signs(switch))], (call("Max", *pair), call("Min", *pair))))
            yield rewrite(above, lambda node: extremes.get(node, node) if isinstance(node, str) else node)  # noqa: B023
        if isinstance(switch, str):
            positive = above if upper.signs(switch) == POSITIVE else below
            even = rewrite(replace(positive, switch, call("Abs", switch)), _without_needless_abs)
            yield from (even, with_abs(multiply(call("sign", switch), even)))


def with_abs(expression: Expr) -> Expr:
    """With |u| for u·sign(u), and u for |u|·sign(u)."""

    def paired(node: Expr) -> Expr:
        if isinstance(node, Sum):
            return add(*sorted(node.terms, key=is_negative)) if is_negative(node.terms[0]) else node
        for (sign, once), (base, k) in permutations(parts(node)[1], 2):
            if isinstance(sign, Call) and sign.name == "sign" and once == 1 and type(k) is int and (k > 0 or k % 2):
                u, magnitude = sign.arguments[0], call("Abs", *sign.arguments)
                unit = next((unit for unit, own in ((1, u), (-1, negate(u))) if {*terms_of(own)} == {*terms_of(base)}), 0)
                if unit or base == magnitude:
                    other = multiply(unit, magnitude) if unit else u
                    return paired(
                        absorbed(multiply(divide(node, sign), power(divide(other, base), 1 if k > 0 else -1)))
                    )
        return node

    return rewrite(expression, paired)


def _without_needless_abs(node: Expr) -> Expr:
    def bare(base: Expr, k: Expr) -> Expr:
        is_even = isinstance(base, Call) and base.name == "Abs" and type(k) is int and k % 2 == 0
        return base.arguments[0] if is_even else base  # type: ignore[union-attr]

    if not isinstance(node, Product):
        return node
    return multiply(node.coefficient, *(power(bare(base, k), k) for base, k in node.factors))


class _Table:
    """For each case, the signs of all the polynomials by which cases are told apart."""

    def __init__(self, cases: list[Case]):
        switches = sorted(dict.fromkeys(switch for case in cases for switch, _ in case.path), key=size, reverse=True)
        self.rows: list[Cube] = [{switch: case.signs(switch) for switch in switches} for case in cases]

    def condition(self, wanted: Iterable[int], barred: set[int]) -> Expr:
        """A short one that holds in some cases, and fails in others."""
        cubes: list[Cube] = []
        for index in sorted(wanted):
            if not any(self._within(index, cube) for cube in cubes):
                cubes.append(self._widened(self.rows[index], list(wanted), barred))
        for cube in list(cubes):
            if all(any(self._within(index, other) for other in cubes if other is not cube) for index in wanted):
                cubes.remove(cube)
        return _joined("Or", [_joined("And", sorted(starmap(relation, c.items()), key=text)) for c in cubes])

    def _within(self, index: int, cube: Cube) -> bool:
        return all(self.rows[index][switch] <= signs for switch, signs in cube.items())

    def _widened(self, cube: Cube, wanted: list[int], barred: set[int]) -> Cube:
        """The conditions dropped and relaxed so as to take in the most cases."""

        def is_safe(cube: Cube) -> bool:
            return all(any(not self.rows[index][key] & signs for key, signs in cube.items()) for index in barred)

        def count(cube: Cube) -> int:
            return sum(self._within(index, cube) for index in wanted)

        def dropped(cube: Cube) -> Cube:
            for switch in list(cube):
                cube = rest if is_safe(rest := {key: signs for key, signs in cube.items() if key != switch}) else cube
            return cube

        def relaxed(cube: Cube, gain: int) -> Cube:
            for switch, sign in product(list(cube), (1, -1, 0)):
                if is_safe(wider := cube | {switch: cube[switch] | {sign}}) and count(wider) >= count(cube) + gain:
                    cube = wider
            return cube

        return max(relaxed(dropped(cube), 1), dropped(relaxed(dict(reversed(cube.items())), 0)), key=count)


def _joined(name: str, conditions: list[Expr]) -> Expr:
    return call(name, *conditions) if len(conditions) > 1 else conditions[0] if conditions else "True"


def relation(switch: Expr, signs: Signs) -> Expr:
    """That an upright polynomial has one of these signs, with its terms on the sides where they are positive: a*c > b**2."""
    terms = terms_of(switch)
    left = [term for term in terms if free(term) and not is_negative(term)]
    right = [negate(term) for term in terms if term not in left] or [0]
    unit = parts(left[0])[0] if len(left) == 1 and not free(add(*right)) else 1
    sides = (polynomial(tuple(divide(term, unit) for term in side)) for side in (left, right))
    return call(next(name for name, own in RELATIONS.items() if own == signs), *sides)
