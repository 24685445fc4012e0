"""A definite integral of a polynomial in exponentials, sines and cosines. Its antiderivative is entire."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..errors import Unsettled
from ..forms.numerical_check import require_derivative
from ..forms.weighted import WITH_POLES
from ..models.linear import expanded
from ..models.powers import joined, product_of, shortened
from ..models.summands import rate_of
from ..models.weights import Weighted
from ..reading.problem import Problem
from ..real.cases import Naming
from ..real.known_angles import evaluated
from ..real.line import INFINITIES
from ..syntax.binding import free, substituted
from ..syntax.calculus import derivative
from ..syntax.tree import Call, Expr, add, calls_in, divide, multiply, parts, rewrite, subtract
from .powers import Algebraic, least, require_nonzero, without_jumps
from .stretches import Interval, Singularity

METHOD = "Each term has an entire antiderivative, which dies away at an infinite limit. Take its increase."
MAX_DERIVATIVES = 8


def _terms(interval: Interval, naming: Naming) -> Iterator[tuple[Expr, Expr, Expr]]:
    """Polynomials in sines and cosines, each with the exponential that it multiplies, and that one's rate."""
    x = interval.variable
    for c, weight in Weighted(interval.integrand, x, None).terms:
        rate = expanded(naming.real(add(*(rate_of(base, e, x) for base, e in weight.items()))))
        yield c, product_of(weight) if rate else evaluated(substituted(product_of(weight), {x: 0})), rate


def singularity(interval: Interval, naming: Naming) -> Singularity | None:
    """At an infinite limit, the term of the highest rate has to die away."""
    region = interval.region
    for end in (end for end in interval.limits if end in INFINITIES and interval.orientation):
        terms = [(c, multiply(-INFINITIES[end], rate)) for c, _, rate in _terms(interval, naming)]
        if not all(region.at(decay).imag.is_zero() for _, decay in terms):
            raise Unsettled("an exponential is not real")
        if lasting := [(c, decay) for c, decay in terms if region.sign(decay) <= 0]:
            for factor, _ in parts(lasting[least([decay for _, decay in lasting], region)][0])[1]:
                require_nonzero(_witness(factor, interval, naming), region)
            return Singularity(end, -INFINITIES[end], None)
    return None


def _witness(factor: Expr, interval: Interval, naming: Naming) -> Expr:
    """A constant that is 0 if a polynomial in sines and cosines is: a wave's frequency, or a derivative at 0."""
    x = interval.variable
    if isinstance(factor, Call) and x in free(factor):
        factor = derivative(factor.arguments[0], x)
    for _ in range(MAX_DERIVATIVES):
        if not interval.region.is_zero(found := naming.value(substituted(factor, {x: 0}))):
            return found
        factor = derivative(factor, x)
    raise Unsettled("a term of the integrand may be 0")


def closed_form(problem: Problem, interval: Interval, naming: Naming, algebraic: Algebraic) -> Expr:
    """The value of a convergent integral: the increase of an antiderivative that has passed its checks."""
    x, values = interval.variable, list[Expr]()
    for c, weight, rate in _terms(interval, naming):
        term = multiply(c, weight)
        if rate == 0:
            values.append(algebraic(replace(interval, integrand=term)))
            continue
        primitive = _primitive(problem, term) if x in free(c) else divide(term, rate)
        start, end = (
            0 if end in INFINITIES else evaluated(substituted(primitive, {x: end})) for end in interval.limits
        )
        values.append(subtract(end, start))
    total = joined(rewrite(add(*values), lambda node: naming(node) if node in calls_in(node, "log")[:1] else node))
    return total if problem.is_literal else shortened(total)


def _primitive(problem: Problem, term: Expr) -> Expr:
    found, rest = without_jumps(problem, term)
    if rest != 0 or calls_in(found, *WITH_POLES):
        raise Unsettled("no entire antiderivative is found")
    require_derivative(problem, found, term)
    return found
