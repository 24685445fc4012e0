"""An integrand as a polynomial in its logarithms, whose coefficients and derivatives one model may take.

A logarithm here is a log or an inverse function; or x itself, beside functions of an angle. A sum such as a + b·asin x
is one logarithm if its functions stand nowhere else, which keeps the polynomial and the answer short.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from math import comb
from operator import add as plus
from typing import NamedTuple

from ...errors import Undecided
from ...expr.binding import free
from ...expr.calculus import NoDerivative, derivative
from ...expr.functions import LOGARITHMIC
from ...expr.tree import (
    NON_NUMBER_TYPES,
    Call,
    Expr,
    Product,
    Sum,
    add,
    as_product,
    calls_in,
    children,
    multiply,
    power,
    rebuild,
)
from ...integration.integral import LogPowers
from ...parse.meaning.real_functions import steps_as_radicals
from ..trigonometric.angles import common_angle
from .power_products import combine_powers
from .substitution import transcendental_calls

MAX_DEGREE, MAX_TERMS, MAX_LOGARITHMS = 200, 500, 30
TOO_LARGE = (
    f"a polynomial in logarithms, or in the variable beside sines and exponentials, is limited to degree {MAX_DEGREE}, "
    f"{MAX_TERMS} terms and {MAX_LOGARITHMS} logarithms"
)

Terms = dict[LogPowers, Expr]


class PolynomialInLogarithms(NamedTuple):
    """A polynomial in the `logarithms`, which have these `derivatives`. `terms` maps exponents to coefficients."""

    logarithms: tuple[Expr, ...]
    derivatives: tuple[Expr, ...]
    terms: Terms

    @property
    def field_contents(self) -> Expr:
        """The expressions that a model must contain, as one Sum: each coefficient, and each logarithm's derivative."""
        return Sum(
            (*self.terms.values(), *(slope for slope in self.derivatives if isinstance(slope, NON_NUMBER_TYPES)))
        )

    def term_expression(self, coefficient: Expr, powers: LogPowers) -> Expr:
        """Return coefficient·∏ logarithmᵏ, with any power of x before the coefficient, and true logarithms after it."""
        factors = [(bool(calls_in(own)), power(own, k)) for own, k in zip(self.logarithms, powers)]
        return multiply(
            *(own for late, own in factors if not late), coefficient, *(own for late, own in factors if late)
        )


class _NoPolynomial(Exception):
    """A logarithm stands in a denominator, under a root or in a function."""


def field_contents_of(tree: Expr, x: str) -> Expr:
    """Return what a model must contain for a normalised expression.

    For a polynomial in logarithms, that is its coefficients and the logarithms' derivatives; otherwise, the expression.
    """
    return found.field_contents if (found := as_polynomial_in_logarithms(tree, x)) else tree


def as_polynomial_in_logarithms(tree: Expr, x: str) -> PolynomialInLogarithms | None:
    """Return a normalised expression as a polynomial in its logarithms, or None if it has none or is no polynomial.

    Raises Undecided if the polynomial is too large.
    """

    def is_logarithm(node: Expr) -> bool:
        """Whether a node is a call of log or of an inverse function, and depends on x."""
        return isinstance(node, Call) and node.name in LOGARITHMIC and x in free(node)

    if not (functions := transcendental_calls(tree, x)):
        return None
    try:
        logarithms = _find_logarithms(tree, x, is_logarithm) if any(map(is_logarithm, functions)) else []
        found = _expand_in_logarithms(tree, logarithms, x)
        if x in _leaves(tree) and common_angle(found.field_contents, x):
            found = _expand_in_logarithms(tree, [*logarithms, *_find_logarithms(tree, x, lambda node: node == x)], x)
            # In x + sin x there is nothing to integrate by parts.
            if not logarithms and not any(any(k) and x in free(c) for k, c in found.terms.items()):
                return None
    except (_NoPolynomial, NoDerivative, ZeroDivisionError):
        return None
    return found if found.logarithms else None


def _leaves(node: Expr) -> Iterator[Expr]:
    """Yield the numbers, symbols and calls in an expression's sums and products, without entering the calls."""
    if isinstance(node, Sum | Product):
        yield from (leaf for child in children(node) for leaf in _leaves(child))
    else:
        yield node


def _find_logarithms(tree: Expr, x: str, is_wanted: Callable[[Expr], bool]) -> list[Expr]:
    """Return the polynomial's variables: the leaves for which `is_wanted` holds.

    A sum that is linear in some of them, such as a + b·asin x, takes their place if they stand nowhere else.
    """

    def is_linear(node: Expr) -> bool:
        """Whether a node is a linear combination of wanted leaves with constant coefficients, up to a constant."""
        if isinstance(node, Sum):
            return all(x not in free(term) or is_linear(term) for term in node.terms)
        (base, k), *others = [pair for pair in as_product(node)[1] if x in free(pair[0])] or [(0, 0)]
        return k == 1 and not others and (is_linear(base) if isinstance(base, Sum) else is_wanted(base))

    def largest(node: Expr) -> Iterator[Expr]:
        """Yield the outermost subexpressions that are wanted leaves, or sums that are linear in such leaves."""
        if is_wanted(node) or (isinstance(node, Sum) and x in free(node) and is_linear(node)):
            yield node
        elif not isinstance(node, Call):
            yield from (own for child in children(node) for own in largest(child))

    found = {own: [*filter(is_wanted, _leaves(own))] for own in largest(tree)}
    shared = {own: any(not {*found[other]}.isdisjoint(found[own]) for other in found if other != own) for own in found}
    return list(dict.fromkeys(part for own in found for part in (found[own] if shared[own] else [own])))


def _expand_in_logarithms(tree: Expr, logarithms: list[Expr], x: str) -> PolynomialInLogarithms:
    """Expand an expression in powers of these logarithms, without multiplying out the coefficients.

    Raises _NoPolynomial if it is no polynomial in them, and Undecided if it is too large.
    """
    if len(logarithms) > MAX_LOGARITHMS:
        raise Undecided(TOO_LARGE)
    zero, inner = (0,) * len(logarithms), {leaf for own in logarithms for leaf in _leaves(own) if x in free(leaf)}

    def terms(node: Expr) -> Terms:
        """Return a node's coefficients, by the exponents of the logarithms."""
        if node in logarithms:
            return {tuple(int(node == own) for own in logarithms): 1}
        if inner.isdisjoint(_leaves(node)):
            if not inner.isdisjoint(calls_in(node)):
                raise _NoPolynomial
            return {zero: node}
        if isinstance(node, Sum):
            return _collect_like_terms(pair for term in node.terms for pair in terms(term).items())
        assert isinstance(node, Product)
        total: Terms = {zero: node.coefficient}
        for base, k in node.factors:
            if (own := terms(base)).keys() == {zero}:
                own, k = {zero: power(own[zero], k)}, 1
            if type(k) is not int or k < 0:
                raise _NoPolynomial
            total = _product(total, _power(own, k))
        return total

    try:
        slopes = [derivative(rebuild(steps_as_radicals(own)), x) for own in logarithms]
    except Undecided:  # a step function has an argument that may not be real
        raise _NoPolynomial from None
    return PolynomialInLogarithms(
        tuple(logarithms), tuple(slopes), {k: combine_powers(c) for k, c in terms(tree).items()}
    )


def _collect_like_terms(pairs: Iterable[tuple[LogPowers, Expr]]) -> Terms:
    """Add up the coefficients that have the same exponents. Raises Undecided past the limits on degree and terms."""
    like: dict[LogPowers, list[Expr]] = defaultdict(list)
    for powers, coefficient in pairs:
        like[powers].append(coefficient)
        if len(like) > MAX_TERMS or sum(powers) > MAX_DEGREE:
            raise Undecided(TOO_LARGE)
    return {powers: add(*coefficients) for powers, coefficients in like.items()}


def _product(left: Terms, right: Terms) -> Terms:
    """Multiply two polynomials in the logarithms."""
    return _collect_like_terms(
        (tuple(map(plus, j, k)), multiply(a, b)) for j, a in left.items() for k, b in right.items()
    )


def _power(terms: Terms, k: int) -> Terms:
    """Raise a polynomial in the logarithms to a positive power by the binomial theorem; or Undecided if too large."""
    if k == 1:
        return terms
    if k * max(map(sum, terms)) > MAX_DEGREE or comb(k + len(terms) - 1, k) > 20 * MAX_TERMS:
        raise Undecided(TOO_LARGE)
    (powers, c), *rest = terms.items()
    firsts = [{tuple((k - j) * own for own in powers): multiply(comb(k, j), power(c, k - j))} for j in range(k + 1)]
    rows = [firsts[0], *(_product(firsts[j], _power(dict(rest), j)) for j in range(1, k + 1) if rest)]
    return _collect_like_terms(pair for row in rows for pair in row.items())
