"""Split an integrand with transcendental functions into a sum of terms, each of which one model can take.

One model has one substitution, so x + sin x has two terms. A term g(u)·u′, such as sqrt(log(x))/x, is taken as g.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ...errors import Undecided, UnsupportedIntegrand
from ...expr import binding
from ...expr.binding import free, substituted, varying_factor
from ...expr.calculus import NoDerivative, derivative
from ...expr.printer import text
from ...expr.tree import (
    NUMBER_TYPES,
    POWER,
    Call,
    Expr,
    Number,
    Sum,
    add,
    as_number,
    as_product,
    call,
    calls_in,
    divide,
    multiply,
    power,
    prime_factors,
    radicands,
    rebuild,
    rewrite,
    rewrite_powers,
    size,
    subtract,
    symbolic_power,
)
from ...numeric.sample import ball_at_sample
from ...parse.meaning.known_values import known_function_value
from ...parse.problem import Problem
from ...signs.region import Region
from ..linear import as_linear, factor_expression
from ..trigonometric.angles import AngleDegreeTooHigh, common_angle, principal_logarithm
from ..trigonometric.product_to_sum import is_sine_cosine_product, product_to_sum, split_off_trig_polynomials
from .classification import unsupported_subexpressions
from .power_products import combine_powers
from .substitution import T, transcendental_calls

MAX_PARTS = 2000
MAX_DEPTH = 8  # of changes of variable, which may undo each other
NEW = "<u>"
ACCEPTED = (
    "An integrand may be algebraic in {x}, or in sin, cos and exp of linear arguments; times powers with any constant "
    "exponents; a polynomial with such coefficients in logarithms and inverse functions, or in {x} beside sin, cos and "
    "exp; or of the form g(u)*u' for such a g"
)


class IntegrandTerm(NamedTuple):
    """`term` is g(u)·u′, where g is the problem's integrand, and u is the functions in `inner`, applied in turn."""

    term: Expr
    problem: Problem
    inner: tuple[Expr, ...] = ()

    def substitute_back(self, tree: Expr) -> Expr:
        """Rewrite a function of this term's new variable in the user's variable, by putting u for it."""
        for u in reversed(self.inner):
            tree = rewrite(substituted(tree, {self.problem.variable: u}), _exp_log_as_power)
        return tree


class UnsupportedFunction(Exception):
    """No model takes this function of the variable."""

    def __init__(self, node: Expr):
        self.node = node


def _exp_log_as_power(node: Expr) -> Expr:
    """Return uᵏ for exp(k·log u), and any other node as it is."""
    if not (isinstance(node, Call) and node.name == "exp" and (logs := calls_in(node, "log"))):
        return node
    k = divide(node.arguments[0], logs[0])
    return node if calls_in(k, "log") else symbolic_power(logs[0].arguments[0], k)


def split_integrand(problem: Problem) -> list[IntegrandTerm]:
    """Return terms that add up to the integrand, each fit for one model; or raise UnsupportedIntegrand."""
    source, x = problem.integrand, problem.variable
    try:
        found = _Splitter(x).split(_with_prime_bases(_fold_constant_calls(problem.normalised_integrand, x), x))
    except UnsupportedFunction as cause:
        node = next((own for own in source.calls if rebuild(own) == cause.node), cause.node)
        message = f"{text(cause.node)[:200]} cannot be taken here. {ACCEPTED.format(x=x)}"
        raise UnsupportedIntegrand(str(source.error(message, node))) from None
    except AngleDegreeTooHigh as cause:
        raise UnsupportedIntegrand(str(source.error(cause.message, cause.node))) from None
    except Undecided as cause:
        raise UnsupportedIntegrand(str(source.error(str(cause), source.tree))) from None
    return [
        IntegrandTerm(term, (problem.after_substitution() if inner else problem).with_integrand(g), inner)
        for term, g, inner in found
    ]


def _with_prime_bases(tree: Expr, x: str) -> Expr:
    """Rewrite 6ˣ as 2ˣ·3ˣ if another base has one of those primes, so that no relation among the bases is hidden."""
    nodes = (node for node in calls_in(tree, POWER) if x in free(node))
    bases = {node: base for node in nodes if isinstance(base := node.arguments[0], NUMBER_TYPES) and base > 0}
    least = {log.arguments[0] for base in bases.values() for log in calls_in(principal_logarithm(base))}
    primes = [prime for base in least if isinstance(base, NUMBER_TYPES) for prime, _ in prime_factors(base)]
    for node, base in bases.items():
        if len(own := prime_factors(base)) > 1 and any(primes.count(prime) > 1 for prime, _ in own):
            powers = (power(Call(POWER, (prime, node.arguments[1])), k) for prime, k in own)
            tree = binding.replace_node(tree, node, multiply(*powers))
    return tree


def _is_zero(slope: Expr) -> bool:
    """Whether a coefficient is 0 as written, or is a number in radicals that is proved to be 0."""
    return slope == 0 or (bool(radicands(slope)) and not free(slope) and Region().is_zero(slope))


def _fold_constant_calls(tree: Expr, x: str) -> Expr:
    """Replace by a constant each call whose argument only seems to depend on x, being linear with the gradient 0."""

    def rule(node: Expr) -> Expr:
        """Return a call of 0·x + b as that function at b, and any other node as it is."""
        if (
            type(node) is Call
            and x in free(u := node.arguments[-1])
            and (own := as_linear(u, x))
            and _is_zero(own.gradient)
        ):
            known = known_function_value(node.name, own.offset) if len(node.arguments) == 1 else None
            return node._replace(arguments=(*node.arguments[:-1], own.offset)) if known is None else known
        return node

    return rewrite(tree, rule)


def _rewrite_in_new_variable(tree: Expr, u: Expr, x: str) -> Expr:
    """Rewrite an expression in the symbol NEW = u, where u is log x or a multiple of a power of a linear function.

    What cannot be written in u keeps its x.
    """
    if u == call("log", x):
        return substituted(tree, {x: call("exp", NEW)})
    (base, k), *others = (pair for pair in as_product(u)[1] if x in free(pair[0]))
    if others or not (own := as_linear(base, x)):
        return tree

    def raised(inner: Expr, j: Number) -> Expr:
        """Return inner^j, written in NEW if it is an integer power of the power in u."""
        times = as_number(Fraction(j) / k)
        return (
            power(divide(multiply(NEW, power(base, k)), u), times)
            if inner == base and type(times) is int
            else power(inner, j)
        )

    found = rewrite_powers(tree, raised)
    return (
        substituted(found, {x: divide(subtract(raised(base, 1), own.offset), own.gradient)})
        if k.numerator in (1, -1)
        else found
    )


Found = tuple[Expr, Expr, tuple[Expr, ...]]  # (term, g, inner), as in an IntegrandTerm


class _Splitter:
    """Splits integrands in `x` into terms that one model can take. `count` is the number of terms multiplied out."""

    def __init__(self, x: str):
        self.x, self.count = x, 0

    def split(self, tree: Expr, depth: int = 0) -> list[Found]:
        """Return (term, g, inner) for each term g(u)·u′ of an expression, after `depth` changes of variable so far.

        Terms that one model can take go together, since what is not elementary in them may cancel. Sines and cosines of
        several arguments stay apart, so that the answer has those arguments.
        """
        apart: list[Expr] = []
        if len({node.arguments for node in transcendental_calls(tree, self.x)}) > 1:
            with suppress(Undecided):  # that is too long, but one model may take the whole
                apart, tree = split_off_trig_polynomials(tree, self.x)
                apart = [_fold_constant_calls(term, self.x) for term in apart]
        groups: list[Found] = []
        for term, g, inner in self._supported_terms(tree, depth) if tree != 0 or not apart else ():
            for index, (first, other, own) in enumerate(groups):
                if (
                    own == inner
                    and not is_sine_cosine_product(g, self.x)
                    and not unsupported_subexpressions(add(other, g), self.x)
                ):
                    groups[index] = add(first, term), add(other, g), inner
                    break
            else:
                groups.append((term, g, inner))
        return groups + [(term, term, ()) for term in apart]

    def _supported_terms(self, tree: Expr, depth: int) -> list[Found]:
        """Return (term, g, inner) for terms that add up to the expression, each fit for a model on its own.

        It tries the chain rule, multiplying out, and products to sums; if all fail, it raises UnsupportedFunction.
        """
        if not (left := unsupported_subexpressions(tree, self.x)):
            return [(tree, tree, ())]
        if isinstance(tree, Sum) and not any(unsupported_subexpressions(term, self.x) for term in tree.terms):
            return [(term, term, ()) for term in tree.terms]
        for u, g in self._chain_rule_candidates(tree) if depth < MAX_DEPTH else ():
            with suppress(UnsupportedFunction):
                slope = derivative(u, self.x)
                return [
                    (multiply(substituted(term, {self.x: u}), slope), own, (u, *inner))
                    for term, own, inner in self.split(g, depth + 1)
                ]
        terms = self._distribute_one_sum(tree) or [
            _fold_constant_calls(own, self.x) for own in product_to_sum(tree, self.x)
        ]
        if terms == [tree]:
            raise UnsupportedFunction(
                next((node for node in left if node != self.x), transcendental_calls(tree, self.x)[0])
            )
        return [found for term in terms for found in self._supported_terms(term, depth)]

    def _distribute_one_sum(self, tree: Expr) -> list[Expr]:
        """Multiply out the first sum with a transcendental function among the factors. Return the terms, or []."""
        for base, k in as_product(tree)[1]:
            if isinstance(base, Sum) and type(k) is int and k > 0 and transcendental_calls(base, self.x):
                self.count += len(base.terms)
                if self.count > MAX_PARTS:
                    raise Undecided(f"multiplied out, this has more than {MAX_PARTS} terms")
                return [multiply(divide(tree, base), term) for term in base.terms]
        return []

    def _chain_rule_candidates(self, tree: Expr) -> Iterator[tuple[Expr, Expr]]:
        """Yield pairs (u, g) such that the expression is g(u)·u′. Each u is one of its calls, or an argument of one."""
        x, functions = self.x, transcendental_calls(tree, self.x)
        arguments = [u for node in functions for u in node.arguments if x in free(u) and not as_linear(u, x)]
        for u in sorted(dict.fromkeys([*functions, *arguments]), key=size):
            with suppress(NoDerivative, ZeroDivisionError, AngleDegreeTooHigh):
                if not ball_at_sample(slope := derivative(u, x), 200).contains(0):
                    found = binding.replace_node(combine_powers(divide(tree, slope)), u, NEW)
                    found = (
                        cancelled
                        if x not in free(cancelled := self._in_lowest_terms(found))
                        else _rewrite_in_new_variable(found, u, x)
                    )
                    yield from [(u, substituted(found, {NEW: x}))] * free(found).isdisjoint((x, T))

    def _in_lowest_terms(self, tree: Expr) -> Expr:
        """Cancel the factors that depend on x, after writing any functions of one angle in a common variable T."""
        coefficient, factors = as_product(tree)
        mixed = varying_factor(tree, self.x)
        if angle := common_angle(mixed, self.x):
            mixed = angle.substitution("exp" if angle.suffix else "half").image(mixed)
        return multiply(
            coefficient, factor_expression(mixed), *(power(base, k) for base, k in factors if self.x not in free(base))
        )
