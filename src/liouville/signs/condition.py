"""What is known of one constant."""

from __future__ import annotations

from typing import NamedTuple

from flint import acb

from ..expr.tree import Call, Expr, subtract
from ..numeric.sample import Sample, ball_at_sample

Signs = frozenset[int]

POSITIVE, NEGATIVE, ZERO_SIGN, ANY_SIGN = Signs({1}), Signs({-1}), Signs({0}), Signs({-1, 0, 1})
# The signs of left − right.
RELATION_SIGNS = {
    "Gt": POSITIVE,
    "Lt": NEGATIVE,
    "Eq": ZERO_SIGN,
    "Ge": ANY_SIGN - NEGATIVE,
    "Le": ANY_SIGN - POSITIVE,
    "Ne": ANY_SIGN - ZERO_SIGN,
}


class Condition(NamedTuple):
    """The expression is real, and has one of these signs."""

    expression: Expr
    signs: Signs

    @staticmethod
    def from_relation(relation: Expr) -> Condition:
        assert isinstance(relation, Call)
        return Condition(subtract(*relation.arguments), RELATION_SIGNS[relation.name])

    def holds_at(self, point: Sample) -> bool:
        """Whether it certainly holds at a point, and not just with an equals sign."""
        return sign_of_ball(ball_at_sample(self.expression, point=point)) in self.signs - ZERO_SIGN


def sign_of_ball(value: acb) -> int:
    """The sign of a ball that is certainly real and not 0; or else 0."""
    return (value.real > 0) - (value.real < 0) if value.imag.is_zero() else 0


def signs_of_product(left: Signs, right: Signs) -> Signs:
    """The signs that a product may have."""
    return Signs(a * b for a in left for b in right)


def signs_of_sum(left: Signs, right: Signs) -> Signs:
    """The signs that a sum may have."""
    return Signs(sign for a in left for b in right for sign in (ANY_SIGN if a * b < 0 else {a or b}))
