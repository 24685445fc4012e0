"""Changes of variable after which an integrand's free powers are powers of algebraic functions, and stand in no sum."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from ...cases.splitting import Naming
from ...constants.guards import Guard
from ...errors import Unsettled
from ...expr import binding
from ...expr.binding import free, substituted
from ...expr.printer import text
from ...expr.tree import (
    HALF,
    INFINITIES,
    INFINITY,
    MINUS_INFINITY,
    NUMBERS,
    Call,
    Expr,
    Product,
    Sum,
    add,
    call,
    divide,
    multiply,
    negate,
    parts,
    power,
    rewrite,
    subtract,
    symbolic_power,
)
from ...fields.linear import expanded, linear
from ...fields.transcendental.classification import powers_of, substitution_for
from ...fields.transcendental.hyperexponential import RISING, Mixed, Weighted, weighted
from ...fields.transcendental.hyperexponential_terms import rate_of
from ...fields.transcendental.polynomials import carrier, polynomial_in
from ...fields.transcendental.power_products import as_power, joined, product_of
from ...fields.transcendental.substitution import T
from ...fields.trigonometric.angles import angle_of
from ..convergence import Interval
from .angle_intervals import is_endless, legs_of


def has_exponential(tree: Expr, x: str) -> bool:
    """Whether a free power has the variable in its exponent."""
    return any(x in free(node.arguments[-1]) for node in powers_of(tree, x))


def in_powers(interval: Interval, naming: Naming) -> Iterator[tuple[Interval, Expr]]:
    """Integrals that add up to one with free powers, each with the function of x that is its variable."""
    tree, x = interval.integrand, interval.variable
    if substitution := substitution_for(carrier(tree, x), x):
        if has_exponential(tree, x):
            yield _in_exponential(interval, naming)
        elif is_endless(interval):
            raise Unsettled("a periodic integrand with a free power has an infinite limit")
        else:
            yield from ((leg.weighted, leg.arc.meaning) for leg in legs_of(interval, naming))
    elif not polynomial_in(tree, x) and (split := weighted(tree, x, substitution)).unit:
        way = interval.orientation
        points = interval.line.split([Guard((split.line,), False)], *interval.limits[::way]) if way else []
        for ends in pairwise(points):
            sign = 1 if interval.line.ball(split.line, interval.line.probe(*ends)).real > 0 else -1
            lower, upper = ends[::way]
            yield _in_power(replace(interval, lower=lower, upper=upper), split, sign, naming)
    else:
        yield interval, x


def _in_power(interval: Interval, split: Weighted, sign: int, naming: Naming) -> tuple[Interval, Expr]:
    """In t = (sign·line)^degree, where that base is positive."""
    x, region, base = interval.variable, interval.region, multiply(sign, split.line)
    rises, own = region.sign(split.degree) > 0, linear(split.line, x)
    assert own
    if not all(region.at(part).imag.is_zero() for part in (*own, split.degree)):
        raise Unsettled(f"{text(split.variable)} has a base or an exponent that is not real")

    def image(end: Expr) -> Expr:
        if end in INFINITIES or region.is_zero(start := expanded(substituted(base, {x: end}))):
            return INFINITY if (end in INFINITIES) == rises else 0
        return naming.real(symbolic_power(start, split.degree))

    line = multiply(sign, symbolic_power(T, expanded(power(split.degree, -1))))
    whole = binding.replace(
        divide(multiply(interval.integrand, split.line), multiply(split.stretch, T)), split.line, line
    )
    integrand = _in_t(substituted(whole, {x: divide(subtract(line, own.offset), own.slope)}), x, naming)
    lower, upper = map(image, interval.limits)
    return replace(interval, integrand=integrand, lower=lower, upper=upper), symbolic_power(base, split.degree)


def _in_exponential(interval: Interval, naming: Naming) -> tuple[Interval, Expr]:
    """In t = exp(b·x), where b·x is the integrand's own angle."""
    x, angle = interval.variable, angle_of(interval.integrand, interval.variable)
    if not angle or not angle.suffix:
        raise Unsettled("an exponential stands beside circular functions that have poles or roots")
    # Between two branch points, the value is shorter.
    if interval.limits == (0, INFINITY) and _is_even(interval.integrand, x):
        interval = replace(interval, integrand=multiply(HALF, interval.integrand), lower=MINUS_INFINITY)
    rises, images = interval.region.sign(slope := naming.real(angle.slope)) > 0, angle.substitution("exp").images
    start = symbolic_power("E", expanded(substituted(angle.theta, {x: 0})))

    def exponential(base: Expr, exponent: Expr) -> Expr:
        order = expanded(divide(naming.real(rate_of(base, exponent, x)), slope))
        return multiply(symbolic_power(base, substituted(exponent, {x: 0})), symbolic_power(T, order))

    def image(node: Expr) -> Expr:
        if node in images:
            return substituted(images[node], {T: multiply(start, T)})
        if (own := as_power(node)) and x in free(own[1]):
            return exponential(*own)
        if isinstance(node, Call) and node.name in RISING and x in free(node):
            up, down = (exponential("E", multiply(way, node.arguments[0])) for way in (1, -1))
            return multiply(HALF, add(up, multiply(RISING[node.name], down)))
        return node

    def limit(end: Expr) -> Expr:
        if end in INFINITIES:
            return INFINITY if (end == INFINITY) == rises else 0
        return naming.real(symbolic_power("E", expanded(multiply(angle.slope, end))))

    whole = substituted(rewrite(interval.integrand, image), {x: divide(call("log", T), slope)})
    integrand = _in_t(divide(whole, multiply(slope, T)), x, naming)
    lower, upper = map(limit, interval.limits)
    return replace(interval, integrand=integrand, lower=lower, upper=upper), call("exp", multiply(angle.slope, x))


def _is_even(integrand: Expr, x: str) -> bool:
    """Whether x stands only in cosh and sech of its multiples, and in even powers."""

    def masked(node: Expr) -> Expr:
        if isinstance(node, Call) and node.name in ("cosh", "sech"):
            line = linear(node.arguments[0], x)
            return text(node) if line and line.offset == 0 else node
        return node

    rest = rewrite(integrand, masked)
    return substituted(rest, {x: negate(x)}) == rest


def _in_t(tree: Expr, x: str, naming: Naming) -> Expr:
    """With the free powers of T, which is positive, taken out of all sums and bases; and with x for T."""

    def raised(base: Expr, exponent: Expr) -> Expr:
        if type(exponent) is int or (order := _order(base)) == 0:
            return symbolic_power(base, exponent)
        rest = joined(multiply(base, symbolic_power(T, negate(order))))
        return multiply(symbolic_power(T, expanded(multiply(order, exponent))), symbolic_power(rest, exponent))

    def rule(node: Expr) -> Expr:
        if isinstance(node, Sum) and not any(isinstance(_order(term), NUMBERS) for term in node.terms):
            order = _order(node.terms[0])
            inside = (joined(multiply(term, symbolic_power(T, negate(order)))) for term in node.terms)
            return multiply(symbolic_power(T, order), add(*inside))
        if isinstance(node, Product):
            return joined(multiply(node.coefficient, *(raised(*pair) for pair in node.factors)))
        return raised(*own) if (own := as_power(node)) and T in free(own[0]) else node

    return naming(substituted(rewrite(tree, rule), {T: x}))


def _order(term: Expr) -> Expr:
    """The exponent of T in a product."""
    pairs = ((as_power(base) or (base, 1), k) for base, k in parts(term)[1])
    return expanded(add(*(multiply(exponent, k) for (base, exponent), k in pairs if base == T)))


def weighted_terms(integrand: Expr, x: str) -> list[Expr]:
    """Terms that add up to it, each an algebraic function times a product of free powers."""
    try:
        return [multiply(c, product_of(weight)) for c, weight in weighted(integrand, x, None).terms]
    except Mixed as mixed:
        raise Unsettled(f"the limits of {text(mixed.node)} are not known") from None


def by_terms(interval: Interval) -> list[Interval]:
    """Integrals of one such term each, on one stretch, which add up to it."""
    if has_exponential(interval.integrand, interval.variable):
        raise Unsettled("no quadrature is certified for this exponential")
    return [
        replace(interval, integrand=multiply(interval.orientation, term), lower=ends[0], upper=ends[1])
        for integrand, ends in interval.stretches
        for term in weighted_terms(integrand, interval.variable)
    ]
