"""Short conditions that tell some cases from others, such as (a < 0) | (a > 1)."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product, starmap

from ..expr.binding import free
from ..expr.layout import polynomial
from ..expr.printer import text
from ..expr.tree import (
    Expr,
    add,
    call,
    divide,
    is_negative,
    negate,
    parts,
    size,
    terms_of,
)
from ..signs.condition import RELATIONS, Signs
from .splitting import Case

Cube = dict[Expr, Signs]  # the signs that some polynomials have at once


class SignTable:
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
    """That an `upright` polynomial has one of these signs, written without minus signs: a*c > b**2."""
    terms = terms_of(switch)
    left = [term for term in terms if free(term) and not is_negative(term)]
    right = [negate(term) for term in terms if term not in left] or [0]
    unit = parts(left[0])[0] if len(left) == 1 and not free(add(*right)) else 1
    sides = (polynomial(tuple(divide(term, unit) for term in side)) for side in (left, right))
    return call(next(name for name, own in RELATIONS.items() if own == signs), *sides)
