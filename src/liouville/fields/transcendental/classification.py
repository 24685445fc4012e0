"""The substitution, if any, in which an integrand is algebraic but for its free powers."""

from __future__ import annotations

from collections.abc import Container, Iterator

from ...expr.binding import free
from ...expr.functions import TRANSCENDENTAL_FUNCTIONS
from ...expr.tree import POWER, Call, Expr, calls_in, children, multiply, power, powers_in, rewrite
from ..trigonometric.angles import Angle, angle_of
from ..trigonometric.bioche import choice, parity
from .hyperexponential import Mixed, Weighted, free_powers, weighted
from .polynomials import carrier, polynomial_in
from .substitution import Substitution


def substitution_for(integrand: Expr, x: str) -> Substitution | None:
    """The one that suits a tidy tree. Some of the tree may be `left_out`."""
    if not (angle := angle_of(integrand, x)):
        return None
    if not (powers := free_powers(integrand, x, angle.members)):
        return angle.substitution(choice(angle, integrand))
    # A base need only have a rational square. An exponential needs a rational dx/dt.
    squared = rewrite(integrand, lambda node: _squared(node) if node in powers else node)
    has_exponential = any(x in free(node.arguments[-1]) for node in powers)
    return angle.substitution(_beside_exponential(angle, squared) if has_exponential else choice(angle, squared))


def powers_of(integrand: Expr, x: str) -> list[Call]:
    """The free powers of a tidy tree, but for those that the derivative of a logarithm loses."""
    return free_powers(integrand, x) and free_powers(tree := carrier(integrand, x), x, _members(tree, x))


def _members(tree: Expr, x: str) -> Container[Expr]:
    """The functions that a tidy tree's substitution takes, whichever that is."""
    return angle.members if (angle := angle_of(tree, x)) else ()


def _squared(node: Expr) -> Expr:
    if isinstance(node, Call) and node.name == POWER:
        return Call(POWER, (power(node.arguments[0], 2), node.arguments[1]))
    return node


def _beside_exponential(angle: Angle, integrand: Expr) -> str:
    inner = [
        (base, k)
        for base, k in powers_in(multiply(2, integrand))
        if not angle.members.keys().isdisjoint(calls_in(base))
    ]
    is_entire = all(type(k) is int and k > 0 for _, k in inner) and not calls_in(integrand, POWER)
    if angle.suffix and not (is_entire and all(node.name in ("sinh", "cosh") for node in angle.members)):
        return "exp"
    signs = ((parity(angle, base, "tan"), k) for base, k in inner if type(k) is not int or k < 0)
    bases = (parity(angle, node.arguments[0], "tan") for node in calls_in(integrand, POWER))
    return "tan" if all(bases) and all(sign if type(k) is int else sign > 0 for sign, k in signs) else "half"


def outside(tree: Expr, x: str, whole: Expr) -> list[Expr]:
    """The parts of a tidy tree that a model with the substitution for `whole` cannot take, outermost first."""
    taken = _members(whole, x)
    powers = free_powers(tree, x, taken)
    left = list(_foreign(tree, x, taken, powers))
    if powers and not left:
        try:
            weighted(tree, x, substitution_for(whole, x))
        except Mixed as mixed:
            return [(free_powers(mixed.node, x, taken) or powers)[-1]]
    return left


def left_out(tree: Expr, x: str) -> list[Expr]:
    """What no model can take of a tidy tree, which may be a polynomial in logarithms.

    Free powers have to stand in all of its terms that have a logarithm, or in none.
    """
    whole = polynomial.carrier if (polynomial := polynomial_in(tree, x)) else tree
    if (left := outside(whole, x, whole)) or not polynomial or not powers_of(tree, x):
        return left
    substitution = substitution_for(whole, x)
    try:
        splits = [Weighted(c, x, substitution) for powers, c in polynomial.terms.items() if any(powers)]
    except Mixed:
        splits = [weighted(whole, x, substitution)]
    is_uniform = all(term.weight for split in splits for term in split.terms)
    return [] if is_uniform else outside(tree, x, whole)


def _foreign(tree: Expr, x: str, taken: Container[Expr], powers: list[Call]) -> Iterator[Expr]:
    if x not in free(tree) or tree in taken:
        return
    if isinstance(tree, Call) and tree in powers:
        yield from _foreign(tree.arguments[0], x, taken, powers) if x not in free(tree.arguments[-1]) else ()
    elif (isinstance(tree, Call) and tree.name in TRANSCENDENTAL_FUNCTIONS) or (tree == x and taken):
        yield tree
    else:
        for child in children(tree):
            yield from _foreign(child, x, taken, powers)
