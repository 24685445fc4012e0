"""The algebraic part of an integral, in the shortest of a few shapes."""

from __future__ import annotations

from ..integration.integral import Algebraic
from ..models.spelling import Speller
from ..syntax.tree import Expr, add, shortest


def algebraic(part: Algebraic, speller: Speller) -> Expr:
    """One fraction in factors, or its partial fractions."""
    tower = part.function.tower
    candidates = [speller(part.value)]
    if len(part.pieces) > 1:
        candidates.append(add(*(speller(part.function * tower(piece)) for piece in part.pieces)))
    return shortest(*candidates)
