"""Products of circular, hyperbolic and exponential functions, as people write them: tan x for sin x/cos x."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Set
from typing import NamedTuple

from ...expr.binding import free
from ...expr.functions import CIRCULAR, TRIG_QUOTIENTS
from ...expr.layout import merge_opposite_bases
from ...expr.tree import (
    HALF,
    POWER,
    Call,
    Expr,
    Number,
    Sum,
    add,
    as_product,
    build_product,
    call,
    calls_in,
    divide,
    multiply,
    multiply_powers,
    negate,
    power,
    powers_in,
    radicands,
    shortest,
    size,
    terms_of,
    unordered_key,
)
from ..linear import expand_if_shorter
from ..model import Model
from .angles import QUOTIENT_NAMES, scale_argument
from .bioche import RECIPROCALS

FactorList = list[tuple[Expr, Number]]
FunctionFamily = tuple[str, Expr]  # h for the hyperbolic functions, and their argument


def in_integrand_style(tree: Expr, model: Model) -> Expr:
    """The same function, in the terms of a model's integrand. The radicands there stay as they are."""
    if not model.substitution or model.problem.is_literal:
        return tree
    integrand = model.problem.integrand.tree
    is_plain = all(node.name[:3] in ("sin", "cos") for node in calls_in(integrand, *TRIG_QUOTIENTS))
    names = {"sin", "cos", "tan", "cot"} if is_plain else CIRCULAR.keys()
    return TrigStyle(
        model.problem.variable, names, frozenset(radicands(integrand)), model.substitution.half_tangent
    ).restyle(tree)


class TrigStyle:
    """`names` are the circular functions that may be brought in, with their hyperbolic kin.

    `half` is tan(θ/2). No other function of θ/2 is brought in, since none has the period of θ. Without a name for
    the variable, it serves for constants.
    """

    def __init__(self, x: str, names: Set[str], kept: Set[Expr] = frozenset(), half: Expr = 1):
        self.x, self.allowed_functions, self.fixed_radicands, self.half_tangent = x, names, kept, half

    def restyle(self, node: Expr) -> Expr:
        if not (isinstance(node, tuple) and self._needs_restyling(node)):
            return node
        if isinstance(node, Sum):
            return add(*map(self.restyle, node.terms))
        if isinstance(node, Call):
            is_kept = node.name in TRIG_QUOTIENTS or node.name in ("exp", POWER)
            return node if is_kept else Call(node.name, tuple(map(self._restyle_product, node.arguments)))
        return self._restyle_product(node)

    def _needs_restyling(self, node: Expr) -> bool:
        return self.x in free(node) if self.x else bool(calls_in(node, "exp", *TRIG_QUOTIENTS))

    def _restyle_product(self, node: Expr) -> Expr:
        """With a sum taken as a product of one factor."""
        coefficient, factors = as_product(node)
        inner = [
            (
                base
                if type(k) is not int and base in self.fixed_radicands
                else self._sum_as_square(base) or self.restyle(base),
                k,
            )
            if type(k) is int or base in self.fixed_radicands
            else (self._restyle_product(base), k)
            for base, k in factors
        ]
        coefficient, factors = as_product(merge_opposite_bases(multiply_powers(coefficient, inner)))
        families: dict[FunctionFamily, list[Number]] = defaultdict(lambda: [0, 0, 0])
        exponents: dict[Expr, list[Expr]] = defaultdict(list)
        rest: FactorList = []
        for base, k in factors:
            if (
                isinstance(base, Call)
                and type(k) is int
                and base.name in TRIG_QUOTIENTS
                and self._needs_restyling(base)
            ):
                for place, way in zip(TRIG_QUOTIENTS[base.name], (1, -1)):
                    families[base.name[3:], base.arguments[0]][place] += way * k
            elif isinstance(base, Call) and type(k) is int and base.name in ("exp", POWER):
                exponents[base.arguments[0] if base.name == POWER else "E"].append(
                    scale_argument(base.arguments[-1], k)
                )
            else:
                rest.append((base, k))
        best = multiply_powers(coefficient, rest + [(_merged_power(*pair), 1) for pair in exponents.items()])
        for family, (_, i, j) in families.items():
            best = shortest(*self._monomial_variants(best, family, i, j))
        sums = [(base, k) for base, k in rest if type(base) is Sum and type(k) is int and len(factors) > 1]
        changes = [
            power(multiply(own.numerator, power(own.denominator_base, -own.degree), power(base, -1)), k)
            for base, k in sums
            if self.half_tangent not in calls_in(base) and (own := as_homogeneous_quotient(base, self.x))
        ]
        if not changes:
            return best
        return min(
            best,
            self._restyle_product(multiply(best, *changes)),
            key=lambda own: (has_trig_quotient(own, self.x), size(own)),
        )

    def _sum_as_square(self, node: Expr) -> Expr | None:
        if type(node) is not Sum or not self._needs_restyling(node):
            return None
        if (
            (square := _as_companion_square(node)) is None
            or self.half_tangent not in calls_in(node)
            or not isinstance(self.half_tangent, Call)
        ):
            return square
        cosine = call("cos" + self.half_tangent.name[3:], scale_argument(self.half_tangent.arguments[0], 2))
        return multiply(2, as_product(square)[0], power(add(cosine, 1), -1))

    def _monomial_variants(self, rest: Expr, family: FunctionFamily, i: Number, j: Number) -> Iterator[Expr]:
        """Ways to write rest·sinⁱ·cosʲ. Whole powers may join a root of one of the functions."""
        suffix, u = family

        def function_power(name: str, k: Number) -> tuple[Expr, Number]:
            other = RECIPROCALS[name]
            return (
                (Call(other + suffix, (u,)), -k)
                if k < 0 and other in self.allowed_functions
                else (Call(name + suffix, (u,)), k)
            )

        coefficient, factors = as_product(rest)
        for k in dict.fromkeys((0, i, -j)):
            powers = ("sin", i - k), ("cos", j + k), ("tan", k)
            yield build_product(coefficient, [*factors, *[function_power(name, n) for name, n in powers if n]])
        roots = [base for base, _ in factors if isinstance(base, Call) and (base.name[3:], *base.arguments) == family]
        for root in (root for root in roots if root.name in TRIG_QUOTIENTS):
            step = [
                (TRIG_QUOTIENTS[root.name][0] == place) - (TRIG_QUOTIENTS[root.name][1] == place) for place in (1, 2)
            ]
            for n in {own * way for own, way in zip((i, j), step)} - {0}:
                yield multiply(
                    rest,
                    power(root, n),
                    min(self._monomial_variants(1, family, i - n * step[0], j - n * step[1]), key=size),
                )
        for base, k in factors if (i, j) == (1, 0) else ():
            if k == -1 and unordered_key(base) == unordered_key(add(1, call("cos" + suffix, u))):
                yield multiply(rest, base, call("tan" + suffix, scale_argument(u, HALF)))


class HomogeneousQuotient(NamedTuple):
    """whole/below^degree."""

    numerator: Expr
    denominator_base: Call
    degree: int


def as_homogeneous_quotient(polynomial: Expr, x: str) -> HomogeneousQuotient | None:
    """One in tan θ, cot θ, sec θ or csc θ, as a polynomial in sin θ and cos θ over a power of one of them."""
    inner = {node for node in calls_in(polynomial) if x in free(node)}
    if len(inner) != 1 or not TRIG_QUOTIENTS.get((quotient := inner.pop()).name, (0, 0))[1]:
        return None
    top, bottom = TRIG_QUOTIENTS[quotient.name]
    above, below = (
        Call(QUOTIENT_NAMES[place or 1, 0] + quotient.name[3:], quotient.arguments) for place in (top, bottom)
    )
    powers = [dict(as_product(term)[1]).get(quotient, 0) for term in terms_of(polynomial)]
    rests = [divide(term, power(quotient, k)) for term, k in zip(terms_of(polynomial), powers)]
    if not all(type(k) is int and k >= 0 and x not in free(rest) for k, rest in zip(powers, rests)):
        return None
    n = int(max(powers))
    terms = [multiply(c, power(above, k if top else 0), power(below, n - k)) for k, c in zip(powers, rests)]
    return HomogeneousQuotient(add(*terms[:: 1 if top else -1]), below, n)


def has_trig_quotient(tree: Expr, x: str) -> bool:
    """Whether it is written with a quotient of circular or hyperbolic functions of the variable."""
    below = [node for base, k in powers_in(tree) if k < 0 for node in calls_in(base, *TRIG_QUOTIENTS)]
    return any(
        x in free(node) and (TRIG_QUOTIENTS[node.name][1] or node in below) for node in calls_in(tree, *TRIG_QUOTIENTS)
    )


def polynomial_terms_first(total: Expr, x: str) -> Expr:
    """A sum with its polynomial in front: x/2 + sin(x)·cos(x)/2."""
    return add(*sorted(terms_of(total), key=lambda term: any(x in free(node) for node in calls_in(term))))


def apply_pythagoras(node: Expr) -> Expr:
    """1 for cos²u + sin²u or cosh²u − sinh²u, and −1 for the negative. A model does not know that of a shift."""
    for cosine in calls_in(node, "cos", "cosh") if isinstance(node, Sum) and len(node.terms) == 2 else ():
        sine = Call("sin" + cosine.name[3:], cosine.arguments)
        one = add(power(cosine, 2), multiply(-1 if cosine.name[3:] else 1, power(sine, 2)))
        for sign, own in ((1, one), (-1, negate(one))):
            if unordered_key(own) == unordered_key(node):
                return sign
    return node


def _as_companion_square(node: Sum) -> Expr | None:
    """±1 ± f² as the square of f's companion, if it is one."""
    if len(node.terms) != 2:
        return None
    (one, empty), (coefficient, factors) = sorted(map(as_product, node.terms), key=lambda own: len(own[1]))
    if (
        empty
        or [k for _, k in factors] != [2]
        or not isinstance(f := factors[0][0], Call)
        or f.name not in TRIG_QUOTIENTS
    ):
        return None
    (above, below), conic = TRIG_QUOTIENTS[f.name], (-1, -1 if f.name[3:] else 1, 1)
    if coefficient * conic[below] != one * conic[above]:
        return None
    third = 3 - above - below
    return multiply(
        -one * conic[below] * conic[third], power(Call(QUOTIENT_NAMES[third, below] + f.name[3:], f.arguments), 2)
    )


def _merged_power(base: Expr, exponents: list[Expr]) -> Expr:
    exponent = expand_if_shorter(add(*exponents)) if len(exponents) > 1 else exponents[0]
    if not isinstance(exponent, str | tuple):
        return power(base, exponent)
    return call("exp", exponent) if base == "E" else call(POWER, base, exponent)
