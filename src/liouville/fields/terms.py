"""Split an integrand into terms before any common denominator is formed, and classify each.

Any split is right. A good one gives each term a small field: x + sin x has two variables, twenty unrelated fractions
have twenty denominators, and a term g(u)·u′ such as √(log x)/x is taken as g.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from .. import fields
from ..expr.binding import free, substituted
from ..expr.functions import CIRCULAR
from ..expr.tree import (
    Call,
    Expr,
    Sum,
    add,
    as_product,
    calls_in,
    divide,
    multiply,
    powers_in,
    rewrite,
    symbolic_power,
)
from ..parse.problem import Problem
from .transcendental.substitution import integrand_functions

if TYPE_CHECKING:
    from .transcendental.classification import Classification

# A sum is split if it has more different functions than this, or more denominators and radicands with their symbols.
MAX_JOINT_SIZE = 12
MIN_TERMS = 3


class IntegrandTerm(NamedTuple):
    """`term` is g(u)·u′, where g is the problem's integrand, and u is the functions in `inner`, applied in turn.

    `classification` is that of g, unless g has no function of x.
    """

    term: Expr
    problem: Problem
    inner: tuple[Expr, ...] = ()
    classification: Classification | None = None

    def substitute_back(self, expression: Expr) -> Expr:
        """Rewrite a function of this term's new variable in the user's variable, by putting u for it."""
        for u in reversed(self.inner):
            expression = rewrite(substituted(expression, {self.problem.variable: u}), _cancel_inverse)
        return expression


def _cancel_inverse(node: Expr) -> Expr:
    """Return uᵏ for exp(k·log u), u for tan(atan u) and the like, and any other node as it is."""
    if not isinstance(node, Call):
        return node
    if node.name in CIRCULAR and isinstance(inner := node.arguments[0], Call) and inner.name == "a" + node.name:
        return inner.arguments[0]
    if not (node.name == "exp" and (logs := calls_in(node, "log"))):
        return node
    k = divide(node.arguments[0], logs[0])
    return node if calls_in(k, "log") else symbolic_power(logs[0].arguments[0], k)


def split_integrand(problem: Problem) -> list[IntegrandTerm]:
    """Return terms that add up to the integrand. Raises InputError if it is past a limit."""
    if integrand_functions(problem):
        return fields.transcendental.splitting.split_transcendental(problem)
    integrand = problem.integrand.tree
    is_small = len(problem.names) + len(powers_in(integrand)) <= MAX_JOINT_SIZE
    terms = (
        [integrand] if is_small or problem.where else independent_terms(problem.normalised_integrand, problem.variable)
    )
    if len(terms) == 1:
        return [IntegrandTerm(integrand, problem)]
    return [IntegrandTerm(term, problem.with_integrand(term)) for term in terms]


def independent_terms(expression: Expr, x: str) -> list[Expr]:
    """Split a large sum, or a product with one, into a term for each set of denominators, radicands and functions.

    Any other expression is returned alone.
    """
    sums = (base for base, k in as_product(expression)[1] if type(base) is Sum and k == 1 and x in free(base))
    total = max(sums, key=lambda base: len(base.terms), default=None)
    if total is None or len(total.terms) < MIN_TERMS:
        return [expression]
    groups: dict[frozenset[Expr], list[Expr]] = {}
    for term in total.terms:
        bases = (base for base, k in powers_in(term) if type(base) is Sum and (type(k) is not int or k < 0))
        groups.setdefault(frozenset(node for node in (*bases, *calls_in(term)) if x in free(node)), []).append(term)
    functions = {node for key in groups for node in key if type(node) is Call}
    polynomials = frozenset().union(*groups) - functions
    size = max(len(functions), len(polynomials) + len(free(Sum(tuple(polynomials)))))
    if len(groups) < MIN_TERMS or size <= MAX_JOINT_SIZE:
        return [expression]
    cofactor = divide(expression, total)
    return [multiply(cofactor, add(*terms)) for terms in groups.values()]
