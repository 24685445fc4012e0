"""A definite integral of a polynomial in exponentials, sines and cosines. Its antiderivative is entire."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...cases.splitting import Naming
from ...constants.exact_values import value
from ...constants.known_angles import evaluated
from ...errors import Unsettled
from ...expr.binding import free, substituted
from ...expr.calculus import derivative
from ...expr.printer import text
from ...expr.tree import (
    IMAGINARY,
    INFINITIES,
    Call,
    Expr,
    add,
    calls_in,
    divide,
    multiply,
    parts,
    rewrite,
    subtract,
    terms_of,
)
from ...fields.linear import expanded
from ...fields.transcendental.classification import powers_of
from ...fields.transcendental.hyperexponential import Weighted
from ...fields.transcendental.hyperexponential_terms import rate_of
from ...fields.transcendental.power_products import joined, product_of, shortened
from ...fields.trigonometric.map_back import has_poles
from ...parse.meaning.real_functions import has_imaginary
from ...parse.problem import Problem
from ...realline.convergence import Interval, Singularity
from ...render.numerical_check import require_derivative
from ...signs.region import Region
from .definite import Algebraic, exact_part, least, require_nonzero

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
        for node in calls_in(interval.integrand, "sin", "cos"):
            slope = naming.real(derivative(node.arguments[0], interval.variable))
            region.require_continuous(slope)
            if not region.at(slope).imag.is_zero():
                raise Unsettled(f"{text(node)} grows, since its argument is not real")
        terms = [(c, multiply(-INFINITIES[end], _real_part(rate, region))) for c, _, rate in _terms(interval, naming)]
        if lasting := [(c, decay) for c, decay in terms if region.sign(decay) <= 0]:
            for factor, _ in parts(lasting[least([decay for _, decay in lasting], region)][0])[1]:
                require_nonzero(_witness(factor, interval, naming), region)
            return Singularity(end, -INFINITIES[end], None)
    return None


def _real_part(constant: Expr, region: Region) -> Expr:
    """That of a + i·b, where the form shows a and b."""
    real = add(*(term for term in terms_of(value(constant, region).tree()) if not has_imaginary(term)))
    imaginary = value(divide(subtract(constant, real), IMAGINARY), region).tree()
    if not all(region.at(part).imag.is_zero() for part in (real, imaginary)):
        raise Unsettled(f"the real part of {text(constant)} is not known")
    return real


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
        if rate == 0 or (x in free(c) and not powers_of(term, x)):
            values.append(algebraic(replace(interval, integrand=term)))
            continue
        if x not in free(c) and interval.region.at(naming.assumptions.stand_ins.meant(rate), 200).contains(0):
            raise Unsettled(f"{text(rate)} may be 0")
        primitive = _primitive(problem, term) if x in free(c) else divide(term, rate)
        start, end = (
            0 if end in INFINITIES else evaluated(substituted(primitive, {x: end})) for end in interval.limits
        )
        values.append(subtract(end, start))
    total = joined(rewrite(add(*values), lambda u: naming(u) if isinstance(u, Call) and u.name == "log" else u))
    return total if problem.is_literal else shortened(total)


def _primitive(problem: Problem, term: Expr) -> Expr:
    found, rest = exact_part(problem, term)
    if rest != 0 or has_poles(found, problem.variable):
        raise Unsettled("no entire antiderivative is found")
    require_derivative(problem, found, term)
    return found
