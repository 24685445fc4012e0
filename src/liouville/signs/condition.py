"""What is known of one constant."""

from __future__ import annotations

from typing import NamedTuple

from flint import acb

from ..expr.tree import Call, Expr, subtract
from ..numeric.sample import Sample, at_sample

Signs = frozenset[int]

POSITIVE, NEGATIVE, NULL, ANY = Signs({1}), Signs({-1}), Signs({0}), Signs({-1, 0, 1})
# The signs of left − right.
RELATIONS = {"Gt": POSITIVE, "Lt": NEGATIVE, "Eq": NULL, "Ge": ANY - NEGATIVE, "Le": ANY - POSITIVE, "Ne": ANY - NULL}


class Condition(NamedTuple):
    """The expression is real, and has one of these signs."""

    expression: Expr
    signs: Signs

    @staticmethod
    def of(relation: Expr) -> Condition:
        assert isinstance(relation, Call)
        return Condition(subtract(*relation.arguments), RELATIONS[relation.name])

    def holds_at(self, point: Sample) -> bool:
        """Whether it certainly holds at a point, and not just with an equals sign."""
        return sign_of(at_sample(self.expression, given=point)) in self.signs - NULL


def sign_of(value: acb) -> int:
    """The sign of a ball that is certainly real and not 0; or else 0."""
    return (value.real > 0) - (value.real < 0) if value.imag.is_zero() else 0


def times(left: Signs, right: Signs) -> Signs:
    """The signs that a product may have."""
    return Signs(a * b for a in left for b in right)


def plus(left: Signs, right: Signs) -> Signs:
    """The signs that a sum may have."""
    return Signs(sign for a in left for b in right for sign in (ANY if a * b < 0 else {a or b}))
