"""An integrand as a sum of terms r·H: r is algebraic in one variable t, and H is a product of symbolic powers.

A symbolic power has a symbolic or irrational exponent, or is an exponential that the substitution does not take. Where
one stands in a denominator or a base, as in 1/(1 + xⁿ), it becomes t, and x itself is then a symbolic power. The
hyperexponential H is made of the user's own powers, so each step is an identity on the principal branches.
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
        """Return the variable t^(1/index), as a power of the same base."""
        return self._replace(exponent=expand_if_shorter(divide(self.exponent, index)))


class HyperexponentialProduct(NamedTuple):
    """coefficient·H, where the coefficient is algebraic in t, and `weight` is H as a product of symbolic powers."""

    coefficient: Expr
    weight: ExponentsByBase


class MixedPowers(Exception):
    """The subexpression `node` cannot be split into terms r·H.

    If it is a sum in a denominator or a base, `ratio` is that of two of its terms, which is not algebraic in t.
    """

    def __init__(self, node: Expr, ratio: ExponentsByBase):
        self.node, self.ratio = node, ratio


class HyperexponentialSum:
    """An integrand f as a sum of products r·H: f·dx is the sum of the `terms`, times dt.

    In their coefficients t is T if there is a `unit`, the power that is t, and otherwise x. `bases` has each base in an
    H as such a product. With `is_strict`, no power of a sum is multiplied out. Raises MixedPowers.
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
        """The variable t as a function of x."""
        return symbolic_power(self.unit.base, self.unit.exponent) if self.unit else self.x

    @property
    def line(self) -> Expr:
        """The linear function of x of which t is a power; x itself if there is no `unit`."""
        return self.unit.line if self.unit else self.x

    @property
    def derivative_factor(self) -> Expr:
        """The constant c in dt/dx = c·t/line."""
        return multiply(self.degree, derivative(self.line, self.x))

    def in_x(self, tree: Expr, weight: ExponentsByBase) -> Expr:
        """Return an expression in which x stands for t, times the product of powers `weight`, in the user's x."""
        return combine_powers(multiply(substituted(tree, {self.x: self.variable}), power_product_expression(weight)))

    def in_t(self, tree: Expr) -> Expr:
        """Return a coefficient or a base in T with the symbol x standing for t, as a model needs it."""
        return substituted(tree, {T: self.x}) if self.unit else tree

    def algebraic_powers(self, weight: ExponentsByBase) -> ExponentsByBase:
        """Rewrite `weight`, up to a locally constant factor, as powers of algebraic functions of t and exponentials."""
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
        """Whether an expression depends on x or on T."""
        return not free(tree).isdisjoint((self.x, T))

    def _terms(self, node: Expr) -> list[HyperexponentialProduct]:
        """Return products r·H that add up to a node, or raise MixedPowers."""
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
        """Return products r·H that add up to base^exponent, and record a symbolic power's base in `bases`."""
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
        """Multiply out the k-th power of a sum of terms. If that is too long, raise MixedPowers for `node`."""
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
        """Multiply out the product of two sums of terms. If that is too long, raise MixedPowers for `node`."""
        if len(left) * len(right) > MAX_TERMS:
            raise MixedPowers(node, {})
        return self._collect_like_terms(
            self._absorb_algebraic_powers(multiply(a, b), multiply_power_products(u, v))
            for a, u in left
            for b, v in right
        )

    def _collect_like_terms(self, terms: Iterable[HyperexponentialProduct]) -> list[HyperexponentialProduct]:
        """Add up the terms r·H whose factors H have a ratio that is algebraic in t, and drop those that cancel."""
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
        """Return a key that like terms share: if t is x itself, the change of each exponent between two samples."""
        if self.unit or self.substitution or any(term.weight for term in self.bases.values()):
            return frozenset()
        return frozenset((base, change) for base, e in weight.items() if (change := _change_between_samples(e)))

    def _absorb_algebraic_powers(self, coefficient: Expr, weight: ExponentsByBase) -> HyperexponentialProduct:
        """Return the term coefficient·weight, with the powers that are algebraic in t moved into the coefficient."""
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
        """Return base^e if it is a constant or an integer power of t, and otherwise None."""
        if not self._is_varying(base) and not self._is_varying(e):
            return symbolic_power(base, e)
        variable = self.substitution.variable if self.substitution else T
        unit = self.unit or as_power(variable)
        return power(variable, k) if unit and unit[0] == base and type(k := rational_ratio(e, unit[1])) is int else None


@lru_cache(maxsize=4096)
def _change_between_samples(exponent: Expr) -> float:
    """Return by how much an exponent differs between two samples of the parameters, so that n and n + 1 agree."""
    other = {name: default_sample_value(name + "'") for name in free(exponent)}
    return round(float(abs(ball_at_sample(exponent) - ball_at_sample(exponent, point=other))), 9)


def hyperexponential_calls(tree: Expr, x: str, taken: Container[Expr] = ()) -> list[Call]:
    """Return the symbolic powers of functions of x, and the exponentials, sinh and cosh of linear arguments.

    The outermost come first. Calls in `taken` are passed over, with all that is in them.
    """
    if x not in free(tree) or tree in taken:
        return []
    found = [node for child in children(tree) for node in hyperexponential_calls(child, x, taken)]
    if isinstance(tree, Call) and (as_power(tree) or tree.name in RISING):
        *base, exponent = tree.arguments
        if x not in free(exponent) or (as_linear(exponent, x) and x not in free(add(*base))):
            return [tree, *found]
    return found


def as_hyperexponential_sum(tree: Expr, x: str, substitution: FunctionSubstitution | None) -> HyperexponentialSum:
    """Split a normalised expression into terms r·H, or raise MixedPowers.

    Without a substitution, t is a power such as xⁿ if the expression needs that, or has a power of a sum in one.
    """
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
    """Split an expression into terms r·H in a power t of `unit.line`, starting from `unit`; or raise MixedPowers.

    t is the largest power of which all that the sums need are integer powers, and so are the factors H that can be.
    """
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
