"""Choose the substitution that makes an integrand algebraic up to symbolic powers, and find what it cannot take."""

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
    """Return the substitution that suits a normalised integrand, or None if no function in it has a linear angle.

    It need not take all of the integrand: `outside_substitution` lists what is left.
    """
    if not (angle := common_angle(integrand, x)):
        return None
    if not (powers := hyperexponential_calls(integrand, x, angle.members)):
        return angle.substitution(choose_trig_variable(angle, integrand))
    # A base need only have a rational square. An exponential needs a rational dx/dt.
    squared = rewrite(integrand, lambda node: _with_squared_base(node) if node in powers else node)
    if any(x in free(node.arguments[-1]) for node in powers):
        return angle.substitution(_variable_beside_exp(angle, squared))
    return angle.substitution(choose_trig_variable(angle, squared))


def symbolic_powers_of(integrand: Expr, x: str) -> list[Call]:
    """Return the hyperexponential calls, such as xⁿ, in a normalised integrand that its substitution does not take.

    A power that the derivative of a logarithm loses, as in log(xⁿ), does not count.
    """
    if not hyperexponential_calls(integrand, x):
        return []
    contents = field_contents_of(integrand, x)
    return hyperexponential_calls(contents, x, _substituted_calls(contents, x))


def _substituted_calls(expression: Expr, x: str) -> Container[Expr]:
    """Return the calls that a normalised expression's substitution replaces, whichever variable it chooses."""
    angle = common_angle(expression, x)
    return angle.members if angle else ()


def _with_squared_base(node: Expr) -> Expr:
    """Return (b²)ⁿ for a symbolic power bⁿ, and any other node as it is."""
    if isinstance(node, Call) and node.name == POWER:
        return Call(POWER, (power(node.arguments[0], 2), node.arguments[1]))
    return node


def _variable_beside_exp(angle: Angle, integrand: Expr) -> str:
    """Choose "exp", "tan" or "half" as the variable for an angle whose functions stand beside another exponential.

    dx/dt is rational in each. "exp" is for a hyperbolic angle, except in a polynomial in sinh and cosh. Otherwise it is
    "tan" if negating sin θ and cos θ keeps each radicand, and up to sign each divisor and base of a symbolic power.
    """
    angle_powers = [
        (base, k)
        for base, k in powers_in(multiply(2, integrand))
        if not angle.members.keys().isdisjoint(calls_in(base))
    ]
    is_entire = all(type(k) is int and k > 0 for _, k in angle_powers) and not calls_in(integrand, POWER)
    if angle.suffix and not (is_entire and all(node.name in ("sinh", "cosh") for node in angle.members)):
        return "exp"
    parities = (
        (parity_under_symmetry(angle, base, "tan"), k) for base, k in angle_powers if type(k) is not int or k < 0
    )
    base_parities = (parity_under_symmetry(angle, node.arguments[0], "tan") for node in calls_in(integrand, POWER))
    suits_tan = all(base_parities) and all(parity if type(k) is int else parity > 0 for parity, k in parities)
    return "tan" if suits_tan else "half"


def outside_substitution(expression: Expr, x: str, integrand: Expr) -> list[Expr]:
    """Return the subexpressions that a model with the substitution for `integrand` cannot take, outermost first."""
    replaced = _substituted_calls(integrand, x)
    powers = hyperexponential_calls(expression, x, replaced)
    unsupported = list(_non_algebraic_nodes(expression, x, replaced, powers))
    if powers and not unsupported:
        try:
            as_hyperexponential_sum(expression, x, substitution_for(integrand, x))
        except MixedPowers as mixed:
            return [(hyperexponential_calls(mixed.node, x, replaced) or powers)[-1]]
    return unsupported


def unsupported_subexpressions(expression: Expr, x: str) -> list[Expr]:
    """Return the subexpressions that keep a normalised expression out of any one model; [] if a model takes it.

    If a polynomial in logarithms has a symbolic power anywhere, each term that has a logarithm must have one.
    """
    polynomial = as_polynomial_in_logarithms(expression, x)
    contents = polynomial.field_contents if polynomial else expression
    unsupported = outside_substitution(contents, x, contents)
    if unsupported or not polynomial or not symbolic_powers_of(expression, x):
        return unsupported
    substitution = substitution_for(contents, x)
    try:
        splits = [HyperexponentialSum(c, x, substitution) for powers, c in polynomial.terms.items() if any(powers)]
    except MixedPowers:
        splits = [as_hyperexponential_sum(contents, x, substitution)]
    is_uniform = all(term.weight for split in splits for term in split.terms)
    return [] if is_uniform else outside_substitution(expression, x, contents)


def _non_algebraic_nodes(node: Expr, x: str, replaced: Container[Expr], powers: list[Call]) -> Iterator[Expr]:
    """Yield the outermost transcendental calls of x that are neither `replaced` by a substitution nor among `powers`.

    If anything is replaced, a bare x is yielded too, since it is not algebraic in the new variable.
    """
    if x not in free(node) or node in replaced:
        return
    if isinstance(node, Call) and node in powers:
        if x not in free(node.arguments[-1]):
            yield from _non_algebraic_nodes(node.arguments[0], x, replaced, powers)
    elif (isinstance(node, Call) and node.name in TRANSCENDENTAL_FUNCTIONS) or (node == x and replaced):
        yield node
    else:
        for child in children(node):
            yield from _non_algebraic_nodes(child, x, replaced, powers)
