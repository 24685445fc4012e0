"""An integrand as a sum of terms r·H: r is algebraic in one variable t, and the weight H is a product of free powers.

A free power has a symbolic or irrational exponent, or is an exponential that the substitution does not take. Where one
stands in a denominator or a base, as in 1/(1 + xⁿ), it becomes t, and x itself is then a free power. A weight is made
of the user's own powers, so each step is an identity on the principal branches.
"""

from __future__ import annotations

from collections.abc import Container, Iterable
from contextlib import suppress
from functools import lru_cache
from math import comb, lcm
from typing import NamedTuple

from ...errors import Undecided
from ...expr.binding import free, substituted
from ...expr.calculus import derivative
from ...expr.tree import (
    HALF,
    NUMBER_TYPES,
    Call,
    Expr,
    Product,
    Sum,
    add,
    children,
    divide,
    multiply,
    negate,
    power,
    symbolic_power,
)
from ...numeric.sample import ball_at_sample, default_sample_value
from ..linear import as_linear, expand_if_shorter, rational_ratio
from .power_products import ExponentsByBase, as_power, combine_powers, multiply_power_products, power_product_expression
from .substitution import FunctionSubstitution, T

MAX_TERMS = 1000
MAX_REFINEMENT = 12  # t is at most this root of the power that the integrand shows
UNKNOWN = "_n"  # the exponent of t, until a sum shows it
RISING = {"sinh": -1, "cosh": 1}  # the sign of exp(−u) in twice each


class PowerVariable(NamedTuple):
    """t is base^exponent. The base is the `line`, a linear function of x, or a product of powers of that."""

    base: Expr
    exponent: Expr
    line: Expr

    def root(self, index: int) -> PowerVariable:
        return self._replace(exponent=expand_if_shorter(divide(self.exponent, index)))


class HyperexponentialProduct(NamedTuple):
    coefficient: Expr
    weight: ExponentsByBase


class MixedPowers(Exception):
    """A sum in a denominator or a base has two terms with this ratio, which is not algebraic in t."""

    def __init__(self, node: Expr, ratio: ExponentsByBase):
        self.node, self.ratio = node, ratio


class HyperexponentialSum:
    """f·dx is the sum of the `terms`, times dt. In their coefficients t is T if there is a `unit`, and otherwise x.

    `bases` has each base of a weight as a term. With `is_strict`, no power of a sum is multiplied out. Raises Mixed.
    """

    def __init__(
        self,
        tree: Expr,
        x: str,
        substitution: FunctionSubstitution | None,
        unit: PowerVariable | None = None,
        is_strict: bool = False,
    ):
        self.x, self.substitution, self.unit, self.is_strict = x, substitution, unit, is_strict
        self.bases: dict[Expr, HyperexponentialProduct] = {}
        self.degree: Expr = 1  # t is a locally constant multiple of this power of the unit's line
        self.terms = self._terms(multiply(tree, unit.line) if unit else tree)
        if unit:
            self._terms_of_power(unit.base, unit.exponent)
            if (shape := self.algebraic_powers({unit.base: unit.exponent})).keys() != {T}:
                raise MixedPowers(self.variable, {})
            self.degree = shape[T]
            self.terms = [
                HyperexponentialProduct(divide(c, multiply(self.derivative_factor, T)), weight)
                for c, weight in self.terms
            ]

    @property
    def variable(self) -> Expr:
        return symbolic_power(self.unit.base, self.unit.exponent) if self.unit else self.x

    @property
    def line(self) -> Expr:
        return self.unit.line if self.unit else self.x

    @property
    def derivative_factor(self) -> Expr:
        """dt/dx is this constant times t/line."""
        return multiply(self.degree, derivative(self.line, self.x))

    def in_x(self, tree: Expr, weight: ExponentsByBase) -> Expr:
        """A tree in which x stands for t, times a weight."""
        return combine_powers(multiply(substituted(tree, {self.x: self.variable}), power_product_expression(weight)))

    def in_t(self, tree: Expr) -> Expr:
        """A coefficient or a base of a shape, with x for t."""
        return substituted(tree, {T: self.x}) if self.unit else tree

    def algebraic_powers(self, weight: ExponentsByBase) -> ExponentsByBase:
        """Powers of algebraic functions, and exponentials, whose product is a locally constant multiple of a weight."""
        found: ExponentsByBase = {}
        for base, e in weight.items():
            if self.unit and base == self.line:
                found = multiply_power_products(found, {T: power(self.degree, -1)}, e)
            elif base in self.bases:
                inside, inner = self.bases[base]
                found = multiply_power_products(
                    found,
                    multiply_power_products(
                        {inside: 1} if self._is_varying(inside) else {}, self.algebraic_powers(inner)
                    ),
                    e,
                )
            else:
                found = multiply_power_products(found, {base: e})
        return found

    def _is_varying(self, tree: Expr) -> bool:
        return not free(tree).isdisjoint((self.x, T))

    def _terms(self, node: Expr) -> list[HyperexponentialProduct]:
        taken = self.substitution.images if self.substitution else ()
        if not (self.x in free(node) if self.unit else hyperexponential_calls(node, self.x, taken)):
            return [HyperexponentialProduct(node, {})]
        if node == self.line:
            return [self._absorb_algebraic_powers(1, {node: 1})]
        if isinstance(node, Sum):
            return self._collect_like_terms(term for part in node.terms for term in self._terms(part))
        if isinstance(node, Product):
            found = [HyperexponentialProduct(node.coefficient, {})]
            for base, k in node.factors:
                found = self._product(found, self._terms_of_power(base, k), node)
            return found
        if own := as_power(node):
            return self._terms_of_power(*own)
        if isinstance(node, Call) and node.name in RISING:
            ways = (1, HALF), (-1, HALF * RISING[node.name])
            return [
                self._absorb_algebraic_powers(c, multiply_power_products({}, {"E": node.arguments[0]}, way))
                for way, c in ways
            ]
        if node != self.x or not (own_line := as_linear(self.line, self.x)):
            raise MixedPowers(node, {})
        slope, offset = own_line
        return [
            self._absorb_algebraic_powers(power(slope, -1), {self.line: 1}),
            HyperexponentialProduct(divide(negate(offset), slope), {}),
        ]

    def _terms_of_power(self, base: Expr, exponent: Expr) -> list[HyperexponentialProduct]:
        if not self._is_varying(base):
            return [self._absorb_algebraic_powers(1, {base: exponent})]
        terms = self._terms(base)
        if len(terms) > 1 and (type(exponent) is not int or exponent < 0 or (self.is_strict and exponent > 1)):
            first, second = sorted((weight for _, weight in terms), key=bool)[:2]
            raise MixedPowers(base, multiply_power_products(second, first, -1))
        if type(exponent) is int:
            return self._integer_power(terms, exponent, base)
        if base != self.line or not self.unit:
            self.bases[base] = terms[0]
        return [self._absorb_algebraic_powers(1, {base: exponent})]

    def _integer_power(self, terms: list[HyperexponentialProduct], k: int, node: Expr) -> list[HyperexponentialProduct]:
        (c, weight), *rest = terms
        if c == 0 and k < 0:
            raise Undecided("division by zero")
        if k == 1 or not rest:
            return (
                terms if rest else [self._absorb_algebraic_powers(power(c, k), multiply_power_products({}, weight, k))]
            )
        if comb(k + len(rest), k) > MAX_TERMS:
            raise MixedPowers(node, {})
        firsts = (
            HyperexponentialProduct(multiply(comb(k, j), power(c, k - j)), multiply_power_products({}, weight, k - j))
            for j in range(k + 1)
        )
        rows = (self._product([first], self._integer_power(rest, j, node), node) for j, first in enumerate(firsts))
        return self._collect_like_terms(term for row in rows for term in row)

    def _product(
        self, left: list[HyperexponentialProduct], right: list[HyperexponentialProduct], node: Expr
    ) -> list[HyperexponentialProduct]:
        if len(left) * len(right) > MAX_TERMS:
            raise MixedPowers(node, {})
        return self._collect_like_terms(
            self._absorb_algebraic_powers(multiply(a, b), multiply_power_products(u, v))
            for a, u in left
            for b, v in right
        )

    def _collect_like_terms(self, terms: Iterable[HyperexponentialProduct]) -> list[HyperexponentialProduct]:
        """Terms go together if the ratio of their weights is algebraic in t."""
        alike: dict[frozenset[tuple[Expr, float]], list[HyperexponentialProduct]] = {}
        for c, weight in terms:
            found = alike.setdefault(self._grouping_key(weight), [])
            for index, (total, other) in enumerate(found):
                if not (
                    quotient := self._absorb_algebraic_powers(c, multiply_power_products(weight, other, -1))
                ).weight:
                    found[index] = HyperexponentialProduct(add(total, quotient.coefficient), other)
                    break
            else:
                found.append(HyperexponentialProduct(c, weight))
        every = [term for found in alike.values() for term in found]
        return [term for term in every if term.coefficient != 0] or [HyperexponentialProduct(0, {})]

    def _grouping_key(self, weight: ExponentsByBase) -> frozenset[tuple[Expr, float]]:
        """What weights that go together share: in x itself, the change of each exponent between two samples."""
        if self.unit or self.substitution or any(term.weight for term in self.bases.values()):
            return frozenset()
        return frozenset((base, change) for base, e in weight.items() if (change := _change_between_samples(e)))

    def _absorb_algebraic_powers(self, coefficient: Expr, weight: ExponentsByBase) -> HyperexponentialProduct:
        """The term, with those powers in its coefficient that are algebraic in t."""
        for base, e in weight.items():
            inside, inner = self.bases.get(base, (base, None))
            rest = {other: own for other, own in weight.items() if other != base}
            if (image := self._as_power_of_t(base, e)) is not None:
                return self._absorb_algebraic_powers(multiply(coefficient, image), rest)
            if isinstance(e, NUMBER_TYPES) and inner is not None and (type(e) is int or not inner):
                return self._absorb_algebraic_powers(
                    multiply(coefficient, power(inside, e)), multiply_power_products(rest, inner, e)
                )
        return HyperexponentialProduct(coefficient, weight)

    def _as_power_of_t(self, base: Expr, e: Expr) -> Expr | None:
        """A power as a constant or a whole power of t, if it is one."""
        if not self._is_varying(base) and not self._is_varying(e):
            return symbolic_power(base, e)
        variable = self.substitution.variable if self.substitution else T
        unit = self.unit or as_power(variable)
        return power(variable, k) if unit and unit[0] == base and type(k := rational_ratio(e, unit[1])) is int else None


@lru_cache(maxsize=4096)
def _change_between_samples(exponent: Expr) -> float:
    other = {name: default_sample_value(name + "'") for name in free(exponent)}
    return round(float(abs(ball_at_sample(exponent) - ball_at_sample(exponent, point=other))), 9)


def hyperexponential_calls(tree: Expr, x: str, taken: Container[Expr] = ()) -> list[Call]:
    """The powers, and the hyperbolic sines and cosines, of the variable that are not `taken`; outermost first."""
    if x not in free(tree) or tree in taken:
        return []
    found = [node for child in children(tree) for node in hyperexponential_calls(child, x, taken)]
    if isinstance(tree, Call) and (as_power(tree) or tree.name in RISING):
        *base, exponent = tree.arguments
        if x not in free(exponent) or (as_linear(exponent, x) and x not in free(add(*base))):
            return [tree, *found]
    return found


def as_hyperexponential_sum(tree: Expr, x: str, substitution: FunctionSubstitution | None) -> HyperexponentialSum:
    """That of a tidy tree, in a power of x if it needs one or has a power of a sum in one. Raises Mixed."""
    if substitution:
        return HyperexponentialSum(tree, x, substitution)
    bases = (node.arguments[0] for node in hyperexponential_calls(tree, x))
    lines: list[Expr] = [x, *dict.fromkeys(base for base in bases if isinstance(base, Sum) and as_linear(base, x))]
    for is_strict in (True, False):
        try:
            return HyperexponentialSum(tree, x, None, None, is_strict)
        except MixedPowers as mixed:
            failure = mixed
        for line in lines:
            with suppress(MixedPowers):
                return _in_power_variable(tree, x, PowerVariable(line, UNKNOWN, line), is_strict)
    raise failure


def _in_power_variable(tree: Expr, x: str, unit: PowerVariable, is_strict: bool) -> HyperexponentialSum:
    """t is the largest power of which all that the sums need are whole powers, and so are the weights that can be."""
    try:
        found = HyperexponentialSum(tree, x, None, unit, is_strict)
    except MixedPowers as mixed:
        if len(mixed.ratio) != 1:
            raise
        ((base, e),) = mixed.ratio.items()
        if unit.exponent == UNKNOWN:
            return _in_power_variable(tree, x, PowerVariable(base, e, unit.line), is_strict)
        if base == unit.base and (q := rational_ratio(e, unit.exponent)) and q.denominator > 1:
            return _in_power_variable(tree, x, unit.root(q.denominator), is_strict)
        raise
    if unit.exponent == UNKNOWN:
        raise MixedPowers(tree, {})
    orders = (found.algebraic_powers(weight).get(T, 0) for _, weight in found.terms)
    index = lcm(*(e.denominator for e in orders if isinstance(e, NUMBER_TYPES)))
    return HyperexponentialSum(tree, x, None, unit.root(index), is_strict) if 1 < index <= MAX_REFINEMENT else found
