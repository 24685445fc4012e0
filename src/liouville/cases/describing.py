"""Short conditions that tell some cases from others, such as (a < 0) | (a > 1)."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product, starmap

from ..expr.binding import free
from ..expr.layout import sum_by_degree
from ..expr.printer import text
from ..expr.tree import Expr, add, as_product, call, divide, has_minus_sign, negate, size, terms_of
from ..signs.condition import RELATION_SIGNS, Signs
from .splitting import Case

SignPattern = dict[Expr, Signs]  # the signs that some polynomials have at once


class SignTable:
    """For each case, the signs of all the polynomials by which cases are told apart."""

    def __init__(self, cases: list[Case]):
        switches = sorted(dict.fromkeys(switch for case in cases for switch, _ in case.path), key=size, reverse=True)
        self.rows: list[SignPattern] = [{switch: case.signs(switch) for switch in switches} for case in cases]

    def separating_condition(self, wanted: Iterable[int], barred: set[int]) -> Expr:
        """A short one that holds in some cases, and fails in others."""
        cubes: list[SignPattern] = []
        for index in sorted(wanted):
            if not any(self._case_matches(index, cube) for cube in cubes):
                cubes.append(self._widen_pattern(self.rows[index], list(wanted), barred))
        for cube in list(cubes):
            if all(any(self._case_matches(index, other) for other in cubes if other is not cube) for index in wanted):
                cubes.remove(cube)
        return _join_conditions(
            "Or", [_join_conditions("And", sorted(starmap(sign_relation, c.items()), key=text)) for c in cubes]
        )

    def _case_matches(self, index: int, cube: SignPattern) -> bool:
        return all(self.rows[index][switch] <= signs for switch, signs in cube.items())

    def _widen_pattern(self, cube: SignPattern, wanted: list[int], barred: set[int]) -> SignPattern:
        """The conditions dropped and relaxed so as to take in the most cases."""

        def excludes_barred(cube: SignPattern) -> bool:
            return all(any(not self.rows[index][key] & signs for key, signs in cube.items()) for index in barred)

        def count_covered(cube: SignPattern) -> int:
            return sum(self._case_matches(index, cube) for index in wanted)

        def drop_conditions(cube: SignPattern) -> SignPattern:
            for switch in list(cube):
                cube = (
                    rest
                    if excludes_barred(rest := {key: signs for key, signs in cube.items() if key != switch})
                    else cube
                )
            return cube

        def relax_conditions(cube: SignPattern, gain: int) -> SignPattern:
            for switch, sign in product(list(cube), (1, -1, 0)):
                if (
                    excludes_barred(wider := cube | {switch: cube[switch] | {sign}})
                    and count_covered(wider) >= count_covered(cube) + gain
                ):
                    cube = wider
            return cube

        return max(
            relax_conditions(drop_conditions(cube), 1),
            drop_conditions(relax_conditions(dict(reversed(cube.items())), 0)),
            key=count_covered,
        )


def _join_conditions(name: str, conditions: list[Expr]) -> Expr:
    return call(name, *conditions) if len(conditions) > 1 else conditions[0] if conditions else "True"


def sign_relation(switch: Expr, signs: Signs) -> Expr:
    """That an `upright` polynomial has one of these signs, written without minus signs: a*c > b**2."""
    terms = terms_of(switch)
    left = [term for term in terms if free(term) and not has_minus_sign(term)]
    right = [negate(term) for term in terms if term not in left] or [0]
    unit = as_product(left[0])[0] if len(left) == 1 and not free(add(*right)) else 1
    sides = (sum_by_degree(tuple(divide(term, unit) for term in side)) for side in (left, right))
    return call(next(name for name, own in RELATION_SIGNS.items() if own == signs), *sides)
