"""Short conditions that tell some cases from others, such as (a < 0) | (a > 1)."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product, starmap

from ..expr.binding import free
from ..expr.layout import sum_by_degree
from ..expr.printer import text
from ..expr.tree import RELATION_SIGNS, Expr, add, as_product, call, divide, has_minus_sign, negate, size, terms_of
from ..signs.condition import Signs
from .splitting import Case

SignPattern = dict[Expr, Signs]  # a conjunction: each polynomial has one of its signs


class SignTable:
    """The signs in each case of all the polynomials by which cases are told apart. `rows` has one pattern per case."""

    def __init__(self, cases: list[Case]):
        polynomials = sorted(dict.fromkeys(p for case in cases for p, _ in case.path), key=size, reverse=True)
        self.rows: list[SignPattern] = [{p: case.signs(p) for p in polynomials} for case in cases]

    def separating_condition(self, wanted: Iterable[int], barred: set[int]) -> Expr:
        """Return a short condition that holds in the `wanted` cases and fails in the `barred` ones, by index."""
        patterns: list[SignPattern] = []
        for index in sorted(wanted):
            if not any(self._case_matches(index, pattern) for pattern in patterns):
                patterns.append(self._widen_pattern(self.rows[index], list(wanted), barred))
        for pattern in list(patterns):
            others = [other for other in patterns if other is not pattern]
            if all(any(self._case_matches(index, other) for other in others) for index in wanted):
                patterns.remove(pattern)
        conjunctions = (sorted(starmap(sign_relation, pattern.items()), key=text) for pattern in patterns)
        return _join_conditions("Or", [_join_conditions("And", relations) for relations in conjunctions])

    def _case_matches(self, index: int, pattern: SignPattern) -> bool:
        """Whether a pattern of signs holds throughout the case with this index."""
        return all(self.rows[index][polynomial] <= signs for polynomial, signs in pattern.items())

    def _widen_pattern(self, pattern: SignPattern, wanted: list[int], barred: set[int]) -> SignPattern:
        """Drop and relax a pattern's conditions, so that it covers many `wanted` cases but no `barred` one."""

        def excludes_barred(pattern: SignPattern) -> bool:
            """Whether the pattern fails throughout each barred case."""
            return all(any(not self.rows[index][p] & signs for p, signs in pattern.items()) for index in barred)

        def count_covered(pattern: SignPattern) -> int:
            """Return the number of wanted cases throughout which the pattern holds."""
            return sum(self._case_matches(index, pattern) for index in wanted)

        def drop_conditions(pattern: SignPattern) -> SignPattern:
            """Drop in turn each condition that is not needed to exclude the barred cases."""
            for polynomial in list(pattern):
                shorter = {p: signs for p, signs in pattern.items() if p != polynomial}
                if excludes_barred(shorter):
                    pattern = shorter
            return pattern

        def relax_conditions(pattern: SignPattern, min_gain: int) -> SignPattern:
            """Allow each further sign that covers at least `min_gain` more wanted cases, and lets in no barred one."""
            for polynomial, sign in product(list(pattern), (1, -1, 0)):
                wider = pattern | {polynomial: pattern[polynomial] | {sign}}
                if excludes_barred(wider) and count_covered(wider) >= count_covered(pattern) + min_gain:
                    pattern = wider
            return pattern

        dropped_first = relax_conditions(drop_conditions(pattern), min_gain=1)
        relaxed_first = drop_conditions(relax_conditions(dict(reversed(pattern.items())), min_gain=0))
        return max(dropped_first, relaxed_first, key=count_covered)


def _join_conditions(name: str, conditions: list[Expr]) -> Expr:
    """Join conditions by And or Or, as `name` says. A single one stands alone, and none at all gives True."""
    if not conditions:
        return "True"
    return call(name, *conditions) if len(conditions) > 1 else conditions[0]


def path_relations(case: Case) -> list[Expr]:
    """Return the conditions that define a case as relations, such as [a > 0, Eq(b, 1)]."""
    return list(starmap(sign_relation, case.path))


def sign_relation(polynomial: Expr, signs: Signs) -> Expr:
    """Return the relation that a polynomial has one of these signs, written without minus signs: a*c > b**2.

    The polynomial has to be as `canonical_up_to_sign` returns it.
    """
    terms = terms_of(polynomial)
    left = [term for term in terms if free(term) and not has_minus_sign(term)]
    right = [negate(term) for term in terms if term not in left] or [0]
    coefficient = as_product(left[0])[0] if len(left) == 1 and not free(add(*right)) else 1
    sides = (sum_by_degree(tuple(divide(term, coefficient) for term in side)) for side in (left, right))
    return call(next(name for name, allowed in RELATION_SIGNS.items() if allowed == signs), *sides)
