"""The substitution, if any, in which an integrand is algebraic."""

from __future__ import annotations

from collections.abc import Iterator

from ..reading.vocabulary import TRANSCENDENTAL_FUNCTIONS
from ..syntax.binding import free
from ..syntax.tree import Call, Expr, children
from .angles import angle_of
from .substitution import Substitution
from .symmetry import choice


def substitution_for(integrand: Expr, x: str) -> Substitution | None:
    """The one that suits a tidy tree. It may leave some of the tree `outside`."""
    angle = angle_of(integrand, x)
    return angle and angle.substitution(choice(angle, integrand))


def outside(tree: Expr, x: str, substitution: Substitution | None) -> Iterator[Expr]:
    """The parts of a tidy tree that a model with this substitution cannot take, outermost first."""
    if x not in free(tree) or (substitution and tree in substitution.images):
        return
    if (isinstance(tree, Call) and tree.name in TRANSCENDENTAL_FUNCTIONS) or (tree == x and substitution):
        yield tree
    else:
        for child in children(tree):
            yield from outside(child, x, substitution)
