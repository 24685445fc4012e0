"""Rewrite products of sines and cosines as sums of them, so that each term has only one angle."""

from __future__ import annotations

from collections import defaultdict

from ...errors import Undecided
from ...expr.binding import free, varying_factor
from ...expr.tree import (
    HALF,
    Call,
    Expr,
    Number,
    Sum,
    add,
    as_product,
    divide,
    has_minus_sign,
    multiply,
    negate,
    power,
    powers_in,
    terms_of,
)
from ...signs.elimination import RadicalRing
from ..linear import Linear, as_linear, expand_if_shorter
from ..transcendental.substitution import transcendental_calls
from .angles import sine_or_cosine

MAX_SINE_TERMS, MAX_FACTORS = 500, 30
TOO_MANY_SINE_TERMS = f"as a sum of sines and cosines, this has more than {MAX_SINE_TERMS} terms"


def sine_cosine_factors(term: Expr, x: str) -> list[tuple[Call, int]]:
    """Return (call, k) for each factor sinᵏ or cosᵏ of a term, with a positive integer k and an argument linear in x.

    If the term has no such circular factors, return its hyperbolic ones.
    """
    factors = [
        (base, k)
        for base, k in as_product(term)[1]
        if isinstance(base, Call) and type(k) is int and k > 0 and x in free(base) and as_linear(base.arguments[0], x)
    ]
    circular = [(node, k) for node, k in factors if node.name in ("sin", "cos")]
    return circular or [(node, k) for node, k in factors if node.name in ("sinh", "cosh")]


def is_sine_cosine_product(term: Expr, x: str) -> bool:
    """Whether a term is a constant times sines and cosines of linear arguments, all circular or all hyperbolic."""
    factors = sine_cosine_factors(term, x)
    return bool(factors) and x not in free(multiply(term, *(power(node, -k) for node, k in factors)))


def split_off_trig_polynomials(expression: Expr, x: str) -> tuple[list[Expr], Expr]:
    """Separate the terms that are polynomials in sines and cosines from the rest of an expression.

    Return them as a list of terms in one argument each, with like terms collected; and the sum of all else.
    """
    coefficients: dict[Expr, list[Expr]] = defaultdict(list)  # by the factor that depends on x
    other_terms: list[Expr] = []
    for original in terms_of(expression):
        products = _expand_trig_polynomial(original, x)
        if not any(is_sine_cosine_product(product, x) for product in products):
            other_terms.append(original)
            continue
        is_mixed = len({node.arguments for node in transcendental_calls(original, x)}) > 1
        for product in products:
            terms = product_to_sum(product, x, is_mixed) if is_sine_cosine_product(product, x) else [product]
            for term in terms:
                varying = varying_factor(term, x)
                coefficients[varying].append(divide(term, varying))
                if len(coefficients) > MAX_SINE_TERMS:
                    raise Undecided(TOO_MANY_SINE_TERMS)
    collected = [multiply(expand_if_shorter(add(*constants)), varying) for varying, constants in coefficients.items()]
    other_terms += [term for term in collected if not is_sine_cosine_product(term, x)]
    return [term for term in collected if is_sine_cosine_product(term, x)], add(*other_terms)


def _expand_trig_polynomial(term: Expr, x: str) -> tuple[Expr, ...]:
    """Multiply out a term that is a polynomial in sines and cosines, and return its terms. Return any other alone."""
    varying = varying_factor(term, x)
    sums = [base for base, _ in as_product(varying)[1] if isinstance(base, Sum)]
    has_only_sin_cos = all(node.name[:3] in ("sin", "cos") for node in transcendental_calls(varying, x))
    exponents = (k for base, k in powers_in(varying) if x in free(base))
    if not (sums and has_only_sin_cos and all(type(k) is int and k > 0 for k in exponents)):
        return (term,)
    ring = RadicalRing(varying)
    num, den = ring.to_fraction(varying)
    if len(num) > MAX_SINE_TERMS:
        raise Undecided(TOO_MANY_SINE_TERMS)
    constant = divide(term, multiply(varying, ring.to_expression(den)))
    return tuple(multiply(constant, monomial) for monomial in terms_of(ring.to_expression(num)))


def product_to_sum(term: Expr, x: str, expand_powers: bool = False) -> list[Expr]:
    """Return terms that add up to a product, each with sine and cosine factors of at most one linear argument.

    With `expand_powers`, a product in one argument, such as sin²x, becomes a sum too. Raises Undecided if too long.
    """
    factors = sine_cosine_factors(term, x)
    if len({node.arguments for node, _ in factors}) < 2 and not expand_powers:
        return [term]
    if sum(k for _, k in factors) > MAX_FACTORS:
        raise Undecided(f"a product of sines and cosines of unrelated angles is limited to {MAX_FACTORS} factors")
    suffix = factors[0][0].name[3:]
    cofactor = multiply(term, *(power(node, -k) for node, k in factors))
    total: dict[tuple[str, Linear], Number] = {("cos", Linear(0, 0)): 1}
    for node in (node for node, k in factors for _ in range(k)):
        g, v = node.name[:3], as_linear(node.arguments[0], x)
        assert v
        previous, total = total, defaultdict(int)
        for (f, u), coefficient in previous.items():
            # 2·f(u)·g(v) is ±h(u + v) ± h(u − v).
            h = "cos" if f == g else "sin"
            for v_sign in (1, -1):
                sign = v_sign if g == "sin" else 1
                if f == g == "sin" and not suffix:
                    sign = -sign
                argument = Linear(*(expand_if_shorter(add(p, multiply(v_sign, q))) for p, q in zip(u, v)))
                if has_minus_sign(terms_of(argument.gradient or argument.offset)[0]):
                    argument = Linear(*map(negate, argument))
                    sign = -sign if h == "sin" else sign
                total[h, argument] += coefficient * sign * HALF
        if len(total) > MAX_SINE_TERMS:
            raise Undecided(TOO_MANY_SINE_TERMS)
    terms = []
    for (name, (a, b)), c in total.items():
        angle = add(b, multiply(a, x)) if b != 0 and free(b) else add(multiply(a, x), b)
        terms.append(multiply(c, cofactor, sine_or_cosine(name + suffix, angle)))
    return [product for product in terms if product != 0]
