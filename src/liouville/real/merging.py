"""The formulas of several cases as one expression: one formula where that serves, and otherwise a Piecewise."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import groupby
from typing import NamedTuple

from ..errors import Unsettled
from ..signs.condition import ANY, NULL, RELATIONS, Signs
from ..signs.region import Region
from ..syntax.binding import free, replace
from ..syntax.tree import (
    HALF,
    Call,
    Expr,
    Product,
    add,
    call,
    divide,
    is_negative,
    multiply,
    negate,
    parts,
    power,
    rewrite,
    size,
    subtract,
    terms_of,
)
from .cases import Case
from .simplify import polynomial, simplified

NO_VALUE = "nan"
PIECE = 8  # what one more piece counts for, beside the size of its formula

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

    @cache
    def covered(formula: Expr) -> frozenset[int]:
        return frozenset(index for index, own in valued.items() if formula == own or agrees(index, formula))

    pool = list(dict.fromkeys(valued.values()))
    _unite([index for index in valued if not cases[index].values], 0, cases, valued, covered, pool)
    left, groups = set(valued), list[tuple[Expr, set[int]]]()
    while left:
        best = max(pool, key=lambda formula: (len(covered(formula) & left), -size(formula)))
        groups.append((best, covered(best) & left))  # type: ignore[arg-type]
        left -= covered(best)
    # Boundaries come first, so that the conditions after them need not keep them out.
    groups.sort(key=lambda group: (not all(cases[index].values for index in group[1]), -max(group[1])))
    table, open_, rows = _Table(cases), set(range(len(cases))), []
    for formula, own in groups:
        open_ -= own
        rows.append(call("Tuple", formula, table.condition(own, open_ - covered(formula))))
    rows += [call("Tuple", NO_VALUE, "True")] * bool(open_)
    expression = call("Piecewise", *rows) if len(rows) > 1 else groups[0][0]
    return Merged(expression, table.condition(valued, open_))


def _unite(
    indices: list[int],
    depth: int,
    cases: list[Case],
    valued: dict[int, Expr],
    covered: Callable[[Expr], frozenset[int]],
    pool: list[Expr],
) -> Expr | None:
    """One formula for some open cases whose paths start alike, or None. New formulas join the pool."""
    if len(indices) <= 1:
        return valued[indices[0]] if indices else None
    halves = [list(half) for _, half in groupby(indices, key=lambda index: cases[index].path[depth])]
    found = [_unite(half, depth + 1, cases, valued, covered, pool) for half in halves]
    known = [formula for formula in found if formula is not None]
    if whole := [formula for formula in known if covered(formula).issuperset(indices)]:
        return min(whole, key=size)
    if len(known) != 2:
        return None
    names = sorted(free(add(*known)))
    for formula in sorted(_in_signs(known, [cases[half[0]] for half in halves], depth, names), key=size):
        if size(formula) <= sum(map(size, known)) + PIECE and covered(formula).issuperset(indices):
            pool.append(formula)
            return formula
    return None


def _in_signs(formulas: list[Expr], sides: list[Case], depth: int, names: list[str]) -> Iterator[Expr]:
    """Guesses at a formula, with Abs and sign of whatever tells two cases apart."""
    for switch in dict.fromkeys((*names, sides[0].path[depth].expression)):
        signs = [side.signs(switch) for side in sides]
        if len(signs[0]) == 1 and signs[0] | signs[1] == ANY - NULL:
            above, below = formulas[:: min(signs[0])]
            sign = call("sign", switch)
            with suppress(Unsettled, ZeroDivisionError):
                mixed = multiply(HALF, add(above, below, multiply(sign, subtract(above, below))))
                yield with_abs(simplified(mixed, sides[signs[0] != {1}].region.near))
            if isinstance(switch, str):
                even = rewrite(replace(above, switch, call("Abs", switch)), _without_needless_abs)
                yield from (even, with_abs(multiply(sign, even)))


def with_abs(expression: Expr) -> Expr:
    """With |u| for u·sign(u), and u for |u|·sign(u)."""

    def paired(node: Expr) -> Expr:
        for sign, k in node.factors if isinstance(node, Product) else ():
            if isinstance(sign, Call) and sign.name == "sign" and k == 1:
                u, size_of_u = sign.arguments[0], call("Abs", *sign.arguments)
                for base, times in parts(node)[1]:
                    ratio = simplified(divide(base, u), Region()) if base != size_of_u else 1
                    if type(times) is int and (ratio in (1, -1)) and (times > 0 or times % 2):
                        way = 1 if times > 0 else -1
                        other = u if base == size_of_u else multiply(ratio, size_of_u)
                        return paired(multiply(divide(node, sign), power(divide(other, base), way)))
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
        return _joined("Or", [_joined("And", [relation(*item) for item in reversed(c.items())]) for c in cubes])

    def _within(self, index: int, cube: Cube) -> bool:
        return all(self.rows[index][switch] <= signs for switch, signs in cube.items())

    def _widened(self, cube: Cube, wanted: list[int], barred: set[int]) -> Cube:
        """Conditions are dropped, the longest first; then the others are relaxed if that takes in more cases."""

        def is_safe(cube: Cube) -> bool:
            return all(any(not self.rows[index][key] & signs for key, signs in cube.items()) for index in barred)

        def count(cube: Cube) -> int:
            return sum(self._within(index, cube) for index in wanted)

        for switch in list(cube):
            cube = rest if is_safe(rest := {key: signs for key, signs in cube.items() if key != switch}) else cube
        for switch, sign in ((switch, sign) for switch in list(cube) for sign in ANY):
            if is_safe(wider := cube | {switch: cube[switch] | {sign}}) and count(wider) > count(cube):
                cube = wider
        return cube


def _joined(name: str, conditions: list[Expr]) -> Expr:
    return call(name, *conditions) if len(conditions) > 1 else conditions[0] if conditions else "True"


def relation(switch: Expr, signs: Signs) -> Expr:
    """That a polynomial has one of these signs, with its terms on the sides where they are positive: a*c > b**2."""
    terms = terms_of(switch)
    if not any(free(term) and not is_negative(term) for term in terms):
        return relation(negate(switch), Signs(-sign for sign in signs))
    left = [term for term in terms if free(term) and not is_negative(term)]
    right = [negate(term) for term in terms if term not in left] or [0]
    unit = parts(left[0])[0] if len(left) == 1 and not free(add(*right)) else 1
    sides = (polynomial(tuple(divide(term, unit) for term in side)) for side in (left, right))
    return call(next(name for name, own in RELATIONS.items() if own == signs), *sides)
