"""A definite integral of a polynomial in exponentials, sines and cosines. Its antiderivative is entire."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...cases.splitting import ConstantNamer
from ...constants.exact_values import to_constant
from ...constants.known_angles import evaluate_known_calls
from ...errors import Undecided
from ...expr.binding import free, substituted
from ...expr.calculus import derivative
from ...expr.printer import text
from ...expr.tree import (
    IMAGINARY,
    INFINITIES,
    Call,
    Expr,
    add,
    as_product,
    calls_in,
    divide,
    multiply,
    rewrite,
    subtract,
    terms_of,
)
from ...fields.linear import expand_if_shorter
from ...fields.transcendental.classification import symbolic_powers_of
from ...fields.transcendental.power_products import combine_powers, power_product_expression, shorten_constant
from ...fields.trigonometric.map_back import has_trig_quotient
from ...parse.meaning.real_functions import has_root_of_negative
from ...parse.problem import Problem
from ...realline.convergence import DefiniteIntegral, Singularity
from ...realline.substitutions.power_terms import exponential_log_derivative, terms_by_powers
from ...render.numerical_check import require_derivative
from ...signs.region import Region
from .continuous import integrate_power_terms
from .definite import Algebraic, index_of_least, require_nonzero_factors

METHOD = "Each term has an entire antiderivative, which dies away at an infinite limit. Take its increase."
MAX_DERIVATIVES = 8  # how many derivatives at 0 are tried, to show that a polynomial in sines and cosines is not 0


def _terms_by_exponential(interval: DefiniteIntegral, naming: ConstantNamer) -> Iterator[tuple[Expr, Expr, Expr]]:
    """Write the integrand as a sum of terms c·H, and yield c, H and the constant H′/H for each.

    H is an exponential, and c is a polynomial in x, sines and cosines.
    """
    x = interval.variable
    for c, weight in terms_by_powers(interval.integrand, x):
        rate = expand_if_shorter(
            naming.name_real(add(*(exponential_log_derivative(base, e, x) for base, e in weight.items())))
        )
        yield (
            c,
            power_product_expression(weight)
            if rate
            else evaluate_known_calls(substituted(power_product_expression(weight), {x: 0})),
            rate,
        )


def singularity(interval: DefiniteIntegral, naming: ConstantNamer) -> Singularity | None:
    """Return the singularity at an infinite limit where the fastest-growing term does not decay, or else None."""
    region = interval.region
    for end in (end for end in interval.limits if end in INFINITIES and interval.orientation):
        for node in calls_in(interval.integrand, "sin", "cos"):
            slope = naming.name_real(derivative(node.arguments[0], interval.variable))
            region.require_continuous(slope)
            if not region.ball_at_sample(slope).imag.is_zero():
                raise Undecided(f"{text(node)} grows, since its argument is not real")
        terms = [
            (c, multiply(-INFINITIES[end], _real_part(rate, region)))
            for c, _, rate in _terms_by_exponential(interval, naming)
        ]
        if lasting := [(c, decay) for c, decay in terms if region.require_sign(decay) <= 0]:
            for factor, _ in as_product(lasting[index_of_least([decay for _, decay in lasting], region)][0])[1]:
                require_nonzero_factors(_nonzero_witness(factor, interval, naming), region)
            return Singularity(end, -INFINITIES[end], None)
    return None


def _real_part(constant: Expr, region: Region) -> Expr:
    """Return a for a constant that is written as a + i·b with real a and b. Raises Undecided for any other."""
    real = add(
        *(term for term in terms_of(to_constant(constant, region).to_expression()) if not has_root_of_negative(term))
    )
    imaginary = to_constant(divide(subtract(constant, real), IMAGINARY), region).to_expression()
    if not all(region.ball_at_sample(part).imag.is_zero() for part in (real, imaginary)):
        raise Undecided(f"the real part of {text(constant)} is not known")
    return real


def _nonzero_witness(factor: Expr, interval: DefiniteIntegral, naming: ConstantNamer) -> Expr:
    """Return a constant that is 0 if a polynomial in sines and cosines is identically 0, but is not 0 at the sample.

    It is the frequency of a lone sine or cosine, or else a derivative at 0. Raises Undecided if none is found.
    """
    x = interval.variable
    if isinstance(factor, Call) and x in free(factor):
        factor = derivative(factor.arguments[0], x)
    for _ in range(MAX_DERIVATIVES):
        if not interval.region.is_zero(value := naming.evaluate_and_name(substituted(factor, {x: 0}))):
            return value
        factor = derivative(factor, x)
    raise Undecided("a term of the integrand may be 0")


def closed_form(problem: Problem, interval: DefiniteIntegral, naming: ConstantNamer, algebraic: Algebraic) -> Expr:
    """Return the exact value of a convergent integral of an entire function, from a checked antiderivative.

    `algebraic` gives the value for a term without a symbolic power. Raises Undecided if no closed form is found.
    """
    x, values = interval.variable, list[Expr]()
    for c, weight, rate in _terms_by_exponential(interval, naming):
        term = multiply(c, weight)
        if rate == 0 or (x in free(c) and not symbolic_powers_of(term, x)):
            values.append(algebraic(replace(interval, integrand=term)))
            continue
        if x not in free(c) and interval.region.ball_at_sample(
            naming.assumptions.named_constants.expand_names(rate), 200
        ).contains(0):
            raise Undecided(f"{text(rate)} may be 0")
        primitive = _entire_antiderivative(problem, term) if x in free(c) else divide(term, rate)
        start, end = (
            0 if end in INFINITIES else evaluate_known_calls(substituted(primitive, {x: end}))
            for end in interval.limits
        )
        values.append(subtract(end, start))
    total = combine_powers(rewrite(add(*values), lambda u: naming(u) if isinstance(u, Call) and u.name == "log" else u))
    return total if problem.is_literal else shorten_constant(total)


def _entire_antiderivative(problem: Problem, term: Expr) -> Expr:
    """Return a checked antiderivative of a term with an exponential. Raises Undecided unless it is entire."""
    antiderivative, rest = integrate_power_terms(problem, term)
    if rest != 0 or has_trig_quotient(antiderivative, problem.variable):
        raise Undecided("no entire antiderivative is found")
    require_derivative(problem, antiderivative, term)
    return antiderivative
