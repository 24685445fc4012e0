"""The substitution, if any, in which an integrand is algebraic but for its free powers."""

from __future__ import annotations

from collections.abc import Container, Iterator

from ...expr.binding import free
from ...expr.functions import TRANSCENDENTAL_FUNCTIONS
from ...expr.tree import POWER, Call, Expr, calls_in, children, multiply, power, powers_in, rewrite
from ..trigonometric.angles import Angle, common_angle
from ..trigonometric.bioche import choose_trig_variable, parity_under_symmetry
from .hyperexponential import HyperexponentialSum, MixedPowers, as_hyperexponential_sum, hyperexponential_calls
from .polynomials import as_polynomial_in_logarithms, field_contents_of
from .substitution import FunctionSubstitution


def substitution_for(integrand: Expr, x: str) -> FunctionSubstitution | None:
    """The one that suits a tidy tree. Some of the tree may be `left_out`."""
    if not (angle := common_angle(integrand, x)):
        return None
    if not (powers := hyperexponential_calls(integrand, x, angle.members)):
        return angle.substitution(choose_trig_variable(angle, integrand))
    # A base need only have a rational square. An exponential needs a rational dx/dt.
    squared = rewrite(integrand, lambda node: _with_squared_base(node) if node in powers else node)
    has_exponential = any(x in free(node.arguments[-1]) for node in powers)
    return angle.substitution(
        _variable_beside_exp(angle, squared) if has_exponential else choose_trig_variable(angle, squared)
    )


def symbolic_powers_of(integrand: Expr, x: str) -> list[Call]:
    """The free powers of a tidy tree, but for those that the derivative of a logarithm loses."""
    return hyperexponential_calls(integrand, x) and hyperexponential_calls(
        tree := field_contents_of(integrand, x), x, _substituted_calls(tree, x)
    )


def _substituted_calls(tree: Expr, x: str) -> Container[Expr]:
    """The functions that a tidy tree's substitution takes, whichever that is."""
    return angle.members if (angle := common_angle(tree, x)) else ()


def _with_squared_base(node: Expr) -> Expr:
    if isinstance(node, Call) and node.name == POWER:
        return Call(POWER, (power(node.arguments[0], 2), node.arguments[1]))
    return node


def _variable_beside_exp(angle: Angle, integrand: Expr) -> str:
    inner = [
        (base, k)
        for base, k in powers_in(multiply(2, integrand))
        if not angle.members.keys().isdisjoint(calls_in(base))
    ]
    is_entire = all(type(k) is int and k > 0 for _, k in inner) and not calls_in(integrand, POWER)
    if angle.suffix and not (is_entire and all(node.name in ("sinh", "cosh") for node in angle.members)):
        return "exp"
    signs = ((parity_under_symmetry(angle, base, "tan"), k) for base, k in inner if type(k) is not int or k < 0)
    bases = (parity_under_symmetry(angle, node.arguments[0], "tan") for node in calls_in(integrand, POWER))
    return "tan" if all(bases) and all(sign if type(k) is int else sign > 0 for sign, k in signs) else "half"


def outside_substitution(tree: Expr, x: str, whole: Expr) -> list[Expr]:
    """The parts of a tidy tree that a model with the substitution for `whole` cannot take, outermost first."""
    taken = _substituted_calls(whole, x)
    powers = hyperexponential_calls(tree, x, taken)
    left = list(_non_algebraic_nodes(tree, x, taken, powers))
    if powers and not left:
        try:
            as_hyperexponential_sum(tree, x, substitution_for(whole, x))
        except MixedPowers as mixed:
            return [(hyperexponential_calls(mixed.node, x, taken) or powers)[-1]]
    return left


def unsupported_subexpressions(tree: Expr, x: str) -> list[Expr]:
    """What no model can take of a tidy tree, which may be a polynomial in logarithms.

    Free powers have to stand in all of its terms that have a logarithm, or in none.
    """
    whole = polynomial.field_contents if (polynomial := as_polynomial_in_logarithms(tree, x)) else tree
    if (left := outside_substitution(whole, x, whole)) or not polynomial or not symbolic_powers_of(tree, x):
        return left
    substitution = substitution_for(whole, x)
    try:
        splits = [HyperexponentialSum(c, x, substitution) for powers, c in polynomial.terms.items() if any(powers)]
    except MixedPowers:
        splits = [as_hyperexponential_sum(whole, x, substitution)]
    is_uniform = all(term.weight for split in splits for term in split.terms)
    return [] if is_uniform else outside_substitution(tree, x, whole)


def _non_algebraic_nodes(tree: Expr, x: str, taken: Container[Expr], powers: list[Call]) -> Iterator[Expr]:
    if x not in free(tree) or tree in taken:
        return
    if isinstance(tree, Call) and tree in powers:
        yield from (
            _non_algebraic_nodes(tree.arguments[0], x, taken, powers) if x not in free(tree.arguments[-1]) else ()
        )
    elif (isinstance(tree, Call) and tree.name in TRANSCENDENTAL_FUNCTIONS) or (tree == x and taken):
        yield tree
    else:
        for child in children(tree):
            yield from _non_algebraic_nodes(child, x, taken, powers)
