"""Changes of variable after which symbolic powers have algebraic bases, and stand in no sum."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from ...cases.splitting import ConstantNamer
from ...constants.guards import Guard
from ...errors import Undecided
from ...expr import binding
from ...expr.binding import free, substituted
from ...expr.printer import text
from ...expr.tree import (
    HALF,
    INFINITIES,
    INFINITY,
    MINUS_INFINITY,
    NUMBER_TYPES,
    POWER,
    Call,
    Expr,
    Product,
    Sum,
    add,
    as_product,
    call,
    calls_in,
    children,
    divide,
    multiply,
    negate,
    power,
    rational_term,
    rewrite,
    subtract,
    symbolic_power,
    terms_of,
)
from ...fields.linear import as_linear, expand_if_shorter, expanded
from ...fields.transcendental.classification import classify, symbolic_powers_of
from ...fields.transcendental.power_products import (
    ExponentsByBase,
    as_power,
    combine_powers,
    multiply_power_products,
    power_product_expression,
)
from ...fields.transcendental.substitution import FunctionSubstitution, T
from ...fields.trigonometric.angles import common_angle, principal_logarithm
from ..convergence import DefiniteIntegral
from .angle_intervals import angle_terms, is_circular_to_infinity

MAX_TERMS = 1000  # that a product is multiplied out to
RISING = {"sinh": -1, "cosh": 1}  # the sign of exp(−u) in twice each

PowerTerm = tuple[Expr, ExponentsByBase]  # a coefficient, times a product of symbolic powers and exponentials


def has_exponential(tree: Expr, x: str) -> bool:
    """Whether an expression has a power with x in its exponent that no substitution removes; a lone 2ˣ has none."""
    return any(x in free(node.arguments[-1]) for node in symbolic_powers_of(tree, x))


def substitute_for_powers(interval: DefiniteIntegral, naming: ConstantNamer) -> Iterator[tuple[DefiniteIntegral, Expr]]:
    """Yield integrals that add up to one with symbolic powers, each with its new variable as a function of x.

    That is exp(b·x), a function of an angle, or a symbolic power of a linear function; or x, if none is needed.
    """
    tree, x = interval.integrand, interval.variable
    classification = classify(tree, x)
    substitution = classification.substitution
    if substitution and not substitution.line:
        if has_exponential(tree, x):
            yield _substitute_exponential(interval, naming)
        elif is_circular_to_infinity(interval):
            raise Undecided("a periodic integrand with a free power has an infinite limit")
        else:
            yield from ((leg.scaled_integral, leg.chart.variable) for leg in angle_terms(interval, naming))
    elif substitution and substitution.line and not classification.primitives:
        way = interval.orientation
        points = (
            interval.line.split_by_guards([Guard((substitution.line,), False)], *interval.limits[::way]) if way else []
        )
        for ends in pairwise(points):
            sign = 1 if interval.line.ball(substitution.line, interval.line.probe(*ends)).real > 0 else -1
            lower, upper = ends[::way]
            yield _substitute_power(replace(interval, lower=lower, upper=upper), substitution, sign, naming)
    else:
        yield interval, x


def _substitute_power(
    interval: DefiniteIntegral, substitution: FunctionSubstitution, sign: int, naming: ConstantNamer
) -> tuple[DefiniteIntegral, Expr]:
    """Substitute t = (sign·u)**n, with a positive base, for the substitution's uⁿ. Return the integral, and t in x."""
    u, n = children(substitution.variable)
    x, region, base = interval.variable, interval.region, multiply(sign, u)
    rises, linear = region.require_sign(n) > 0, as_linear(u, x)
    assert linear
    if not all(region.ball_at_sample(part).imag.is_zero() for part in (*linear, n)):
        raise Undecided(f"{text(substitution.variable)} has a base or an exponent that is not real")

    def new_limit(end: Expr) -> Expr:
        """Return the value of t at a limit in x, which may be 0 or ∞."""
        if end in INFINITIES or region.is_zero(start := expand_if_shorter(substituted(base, {x: end}))):
            return INFINITY if (end in INFINITIES) == rises else 0
        return naming.name_real(symbolic_power(start, n))

    line = multiply(sign, symbolic_power(T, expand_if_shorter(power(n, -1))))
    whole = binding.replace_node(divide(multiply(interval.integrand, u), multiply(n, linear.gradient, T)), u, line)
    integrand = _factor_out_powers_of_t(
        substituted(whole, {x: divide(subtract(line, linear.offset), linear.gradient)}), x, naming
    )
    lower, upper = map(new_limit, interval.limits)
    return replace(interval, integrand=integrand, lower=lower, upper=upper), symbolic_power(base, n)


def _substitute_exponential(interval: DefiniteIntegral, naming: ConstantNamer) -> tuple[DefiniteIntegral, Expr]:
    """Substitute t = exp(b·x), where b·x + c is the integrand's hyperbolic angle. Return the integral, and t in x."""
    x, angle = interval.variable, common_angle(interval.integrand, interval.variable)
    if not angle or not angle.suffix:
        raise Undecided("an exponential stands beside circular functions that have poles or roots")
    # Between two branch points, the value is shorter.
    if interval.limits == (0, INFINITY) and _is_even(interval.integrand, x):
        interval = replace(interval, integrand=multiply(HALF, interval.integrand), lower=MINUS_INFINITY)
    rises, images = (
        interval.region.require_sign(slope := naming.name_real(angle.gradient)) > 0,
        angle.substitution("exp").images,
    )
    start = symbolic_power("E", expand_if_shorter(substituted(angle.theta, {x: 0})))

    def as_power_of_t(base: Expr, exponent: Expr) -> Expr:
        """Write base**exponent, with an exponent linear in x, as a constant times a power of T."""
        order = expand_if_shorter(divide(naming.name_real(exponential_log_derivative(base, exponent, x)), slope))
        return multiply(symbolic_power(base, substituted(exponent, {x: 0})), symbolic_power(T, order))

    def rewrite_in_t(node: Expr) -> Expr:
        """Rewrite an exponential or a hyperbolic function of x in T."""
        if node in images:
            return substituted(images[node], {T: multiply(start, T)})
        if (pair := as_power(node)) and x in free(pair[1]):
            return as_power_of_t(*pair)
        if isinstance(node, Call) and node.name in RISING and x in free(node):
            up, down = (as_power_of_t("E", multiply(way, node.arguments[0])) for way in (1, -1))
            return multiply(HALF, add(up, multiply(RISING[node.name], down)))
        return node

    def new_limit(end: Expr) -> Expr:
        """Return the value of t at a limit in x, which may be 0 or ∞."""
        if end in INFINITIES:
            return INFINITY if (end == INFINITY) == rises else 0
        return naming.name_real(symbolic_power("E", expand_if_shorter(multiply(angle.gradient, end))))

    whole = substituted(rewrite(interval.integrand, rewrite_in_t), {x: divide(call("log", T), slope)})
    integrand = _factor_out_powers_of_t(divide(whole, multiply(slope, T)), x, naming)
    lower, upper = map(new_limit, interval.limits)
    return replace(interval, integrand=integrand, lower=lower, upper=upper), call("exp", multiply(angle.gradient, x))


def _is_even(integrand: Expr, x: str) -> bool:
    """Whether an integrand is even by form: x stands only in even powers, and in cosh and sech of its multiples."""

    def mask_even_call(node: Expr) -> Expr:
        """Replace cosh(k·x) or sech(k·x) by a symbol, so that x → −x leaves it unchanged."""
        if isinstance(node, Call) and node.name in ("cosh", "sech"):
            line = as_linear(node.arguments[0], x)
            return text(node) if line and line.offset == 0 else node
        return node

    rest = rewrite(integrand, mask_even_call)
    return substituted(rest, {x: negate(x)}) == rest


def _factor_out_powers_of_t(tree: Expr, x: str, naming: ConstantNamer) -> Expr:
    """Pull powers of T > 0 out of bases, and of sums whose terms all have a symbolic one; then rename T to x."""

    def split_power(base: Expr, exponent: Expr) -> Expr:
        """Return base**exponent; (Tᵏ·u)**e becomes T**(k·e)·u**e, unless e is an integer."""
        if type(exponent) is int or (order := _exponent_of_t(base)) == 0:
            return symbolic_power(base, exponent)
        rest = combine_powers(multiply(base, symbolic_power(T, negate(order))))
        return multiply(symbolic_power(T, expand_if_shorter(multiply(order, exponent))), symbolic_power(rest, exponent))

    def rule(node: Expr) -> Expr:
        """Pull a symbolic power of T out of one sum, product or power."""
        if isinstance(node, Sum) and not any(isinstance(_exponent_of_t(term), NUMBER_TYPES) for term in node.terms):
            order = _exponent_of_t(node.terms[0])
            inside = (combine_powers(multiply(term, symbolic_power(T, negate(order)))) for term in node.terms)
            return multiply(symbolic_power(T, order), add(*inside))
        if isinstance(node, Product):
            return combine_powers(multiply(node.coefficient, *(split_power(*pair) for pair in node.factors)))
        return split_power(*pair) if (pair := as_power(node)) and T in free(pair[0]) else node

    return naming(substituted(rewrite(tree, rule), {T: x}))


def _exponent_of_t(term: Expr) -> Expr:
    """Return the total exponent of the symbol T among a product's factors. It may be symbolic."""
    pairs = ((as_power(base) or (base, 1), k) for base, k in as_product(term)[1])
    return expand_if_shorter(add(*(multiply(exponent, k) for (base, exponent), k in pairs if base == T)))


def symbolic_power_terms(integrand: Expr, x: str) -> list[Expr]:
    """Split an integrand into terms, each an algebraic function times symbolic powers, or raise Undecided."""
    return [multiply(c, power_product_expression(powers)) for c, powers in terms_by_powers(integrand, x)]


def terms_by_powers(expression: Expr, x: str) -> list[PowerTerm]:
    """Multiply out an expression's symbolic powers, exponentials, sinh and cosh, and collect like terms.

    Raises Undecided if they stand in a sum that is a denominator or a base, or if there are too many terms.
    """
    if not any(x in free(node) for node in calls_in(expression, POWER, "exp", *RISING)):
        return [(expression, {})]
    if isinstance(expression, Sum):
        return _collect_like_terms(term for u in expression.terms for term in terms_by_powers(u, x))
    if isinstance(expression, Product):
        terms: list[PowerTerm] = [(expression.coefficient, {})]
        for base, k in expression.factors:
            factor = terms_by_powers(base, x)
            if len(factor) == 1:
                c, powers = factor[0]
                is_whole = type(k) is int or not powers
                factor, k = [(power(c, k), multiply_power_products({}, powers, k)) if is_whole else (1, {base: k})], 1
            if type(k) is not int or k < 0:
                raise Undecided(f"the limits of {text(base)} are not known")
            for _ in range(k):
                products = ((multiply(a, b), multiply_power_products(u, v)) for a, u in terms for b, v in factor)
                terms = _collect_like_terms(products)
        return terms
    if isinstance(expression, Call) and expression.name in RISING:
        exponentials = ((sign, call("exp", multiply(sign, expression.arguments[0]))) for sign in (1, -1))
        halves = (multiply(HALF, RISING[expression.name] if sign < 0 else 1, u) for sign, u in exponentials)
        return terms_by_powers(add(*halves), x)
    if not (pair := as_power(expression)):
        return [(expression, {})]
    base, exponent = pair
    linear = as_linear(exponent, x) if x in free(exponent) else None
    offset = linear.offset if linear else rational_term(exponent)[0]
    if len(terms_by_powers(base, x)) > 1:
        raise Undecided(f"the limits of {text(base)} are not known")
    if not linear and terms_by_powers(base, x)[0][1]:
        offset = 0
    return [(symbolic_power(base, offset), {base: expand_if_shorter(subtract(exponent, offset))})]


def _collect_like_terms(terms: Iterable[PowerTerm]) -> list[PowerTerm]:
    """Add up the terms that have the same powers. Raises Undecided if too many are left."""
    like: dict[frozenset[tuple[Expr, frozenset[Expr]]], PowerTerm] = {}
    for c, powers in terms:
        key = frozenset((base, frozenset(terms_of(expanded(e)))) for base, e in powers.items())
        like[key] = add(like[key][0], c) if key in like else c, powers
        if len(like) > MAX_TERMS:
            raise Undecided(f"multiplied out, this has more than {MAX_TERMS} terms")
    return [term for term in like.values() if term[0] != 0] or [(0, {})]


def exponential_log_derivative(base: Expr, exponent: Expr, x: str) -> Expr:
    """Return the logarithmic derivative of base^exponent, for a constant base and an exponent that is linear in x."""
    linear = as_linear(exponent, x)
    return multiply(linear.gradient if linear else 0, principal_logarithm(base))


def termwise_integrals(interval: DefiniteIntegral) -> list[DefiniteIntegral]:
    """Split an integral into one for each analytic piece and each of its `symbolic_power_terms`. They add up to it.

    Raises Undecided if the integrand has an exponential.
    """
    if has_exponential(interval.integrand, interval.variable):
        raise Undecided("no quadrature is certified for this exponential")
    return [
        replace(interval, integrand=multiply(interval.orientation, term), lower=ends[0], upper=ends[1])
        for integrand, ends in interval.pieces
        for term in symbolic_power_terms(integrand, interval.variable)
    ]
