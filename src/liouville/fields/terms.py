"""Split an integrand into terms before any common denominator is formed, and classify each.

Any split is right. A good one gives each term a small field: x + sin x has two variables, twenty unrelated fractions
have twenty denominators, and a term g(u)·u′ such as √(log x)/x is taken as g.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from .. import fields
from ..expr.binding import free, substituted, varying_factor
from ..expr.tree import Call, Expr, Sum, add, calls_in, divide, multiply, powers_in, rewrite, symbolic_power, terms_of
from ..parse.problem import Problem
from .transcendental.substitution import integrand_functions

if TYPE_CHECKING:
    from .transcendental.classification import Classification

# An algebraic sum is split if its different denominators and radicands, with their symbols, are more than this many.
MAX_JOINT_SIZE = 12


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
            expression = rewrite(substituted(expression, {self.problem.variable: u}), _exp_log_as_power)
        return expression


def _exp_log_as_power(node: Expr) -> Expr:
    """Return uᵏ for exp(k·log u), and any other node as it is."""
    if not (isinstance(node, Call) and node.name == "exp" and (logs := calls_in(node, "log"))):
        return node
    k = divide(node.arguments[0], logs[0])
    return node if calls_in(k, "log") else symbolic_power(logs[0].arguments[0], k)


def split_integrand(problem: Problem) -> list[IntegrandTerm]:
    """Return terms that add up to the integrand. Raises InputError if it is past a limit."""
    if integrand_functions(problem):
        return fields.transcendental.splitting.split_transcendental(problem)
    integrand = problem.integrand.tree
    if type(integrand) is not Sum and len(powers_in(integrand)) <= MAX_JOINT_SIZE // 2:
        return [IntegrandTerm(integrand, problem)]
    terms = [integrand] if problem.where else independent_terms(problem.normalised_integrand, problem.variable)
    if len(terms) == 1:
        return [IntegrandTerm(integrand, problem)]
    return [IntegrandTerm(term, problem.with_integrand(term)) for term in terms]


def independent_terms(expression: Expr, x: str) -> list[Expr]:
    """Split a large sum into one term for each set of denominators and radicands. Return any other expression alone."""
    varying = varying_factor(expression, x)
    groups: dict[frozenset[Expr], list[Expr]] = {}
    for term in terms_of(varying):
        bases = (base for base, k in powers_in(term) if type(base) is Sum and (type(k) is not int or k < 0))
        groups.setdefault(frozenset(base for base in bases if x in free(base)), []).append(term)
    bases_of_all = frozenset().union(*groups)
    if len(groups) < 3 or len(bases_of_all) + len(free(Sum(tuple(bases_of_all)))) <= MAX_JOINT_SIZE:
        return [expression]
    constant = divide(expression, varying)
    return [multiply(constant, add(*terms)) for terms in groups.values()]
