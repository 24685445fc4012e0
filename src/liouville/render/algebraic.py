"""Render the algebraic part of an integral, in the shortest of a few shapes."""

from __future__ import annotations

from .. import fields
from ..algebra.element import Element
from ..algebra.factoring import lowest_terms, repeated_factors
from ..algebra.polynomials import digits_in_base, inner_polynomials, merge_factors, sum_fractions
from ..algebra.quotients import value_modulo
from ..expr.tree import Expr, add, shortest, size
from ..fields.decision import Branch
from ..fields.model import Model
from ..fields.renderer import LiteralRenderer, Renderer
from ..integration.integral import AlgebraicPart

SHORT_ENOUGH = 36  # no other shape is tried for an expression of this size
TERM_SIZE = 5  # a term of a polynomial is seldom shorter
MIN_TERM_RATIO, MAX_TERM_RATIO = 0.45, 2  # of one fraction's terms over those of partial fractions


def render_algebraic_part(part: AlgebraicPart, renderer: Renderer) -> Expr:
    """Render an algebraic part as one factored fraction, or as partial fractions and a polynomial, if that is shorter.

    The polynomial is in powers of x or of a factor of the integrand. A rational function may also change by a constant,
    which turns an expanded (a + b·x)⁸ − a⁸ into the power.
    """
    if isinstance(renderer, LiteralRenderer):
        return renderer(part.value)
    tower = part.function.tower

    def render_multiple(coefficient: Element) -> Expr:
        """Render `part.function` times a rational function, as one product."""
        product = renderer(part.value if coefficient is part.coefficient else part.function * tower(coefficient))
        if coefficient.is_algebraic():
            return shortest(product, renderer.render_over_constants(part.function, coefficient))
        return product

    polynomial = part.partial_fractions[-1] if part.partial_fractions[-1].denominator().degree() == 0 else None
    fractions = part.partial_fractions[:-1] if polynomial else part.partial_fractions
    expanded = _render_in_powers_of_x(polynomial, renderer) if polynomial and part.function == 1 else None
    if expanded and not fractions:
        best = expanded
    elif len(part.partial_fractions) == 1:
        best = render_multiple(part.partial_fractions[0])
    else:
        together = sum_fractions(fractions[::-1]) if expanded else part.coefficient
        apart = fractions if expanded or not polynomial else [polynomial, *fractions]
        # Each shape costs time to render, so one with far more terms is not tried.
        term_ratio = 0.0
        if len(apart) > 1:
            term_ratio = _numerator_term_count(together) / sum(_numerator_term_count(term) + 2 for term in apart)
        shapes = [render_multiple(together)] if term_ratio <= MAX_TERM_RATIO else []
        if term_ratio > MIN_TERM_RATIO and (not shapes or size(shapes[0]) + size(expanded or 0) > SHORT_ENOUGH):
            shapes.append(add(*map(render_multiple, apart)))
        best = add(expanded or 0, shortest(*shapes))
    if part.integrand is None:
        return best
    length = size(best)
    if length <= (SHORT_ENOUGH / 3 if part.is_rational else SHORT_ENOUGH):
        return best

    if expanded and length > SHORT_ENOUGH and TERM_SIZE * (_numerator_term_count(part.coefficient) - 2) < 0.6 * length:
        factored = render_multiple(part.coefficient)
        best = factored if size(factored) < 0.6 * length else best
    is_long_polynomial = expanded and not fractions and length > SHORT_ENOUGH
    inner = [*inner_polynomials(polynomial)] if polynomial and is_long_polynomial else []
    for base, _ in merge_factors((base, 1) for base in _repeated_factors(part) + inner):
        if part.is_rational and (constant := value_modulo(part.coefficient, base)) and constant.degree() == 0:
            shifted = part.coefficient - constant
            if TERM_SIZE * (_numerator_term_count(shifted) - 2) < size(best):
                best = shortest(best, render_multiple(shifted))
        if polynomial and len(base.num) > 1 and size(best) > SHORT_ENOUGH:
            digits = [(k, c) for k, c in digits_in_base(polynomial, base) if k or c.degree() or not part.is_rational]
            if sum(_numerator_term_count(c) + 1 for _, c in digits) <= _numerator_term_count(polynomial):
                expansion = [render_multiple(c * base**k) for k, c in reversed(digits)]
                best = shortest(best, add(*expansion, *map(render_multiple, fractions)))
    return best


def _numerator_term_count(element: Element) -> int:
    """Return 1 plus the number of terms in the numerator's irreducible factors: a quick measure of its length."""
    return sum(len(poly) for poly, _ in Renderer.factor_quotient(element.numerator())[1].values()) + 1


def _render_in_powers_of_x(polynomial: Element, renderer: Renderer) -> Expr:
    """Render a polynomial as a sum of powers of x. One with algebraic coefficients and no denominator is factored."""
    if polynomial.den.is_one():
        return renderer.render_polynomial(polynomial.num) if not polynomial.is_algebraic() else renderer(polynomial)
    return add(*(renderer(c.left_shift(k)) for k, c in polynomial.coefficients_in("x").items()))


def _repeated_factors(part: AlgebraicPart) -> list[Element]:
    """Return up to three polynomials to expand in: the integrand's two most repeated factors, then its radicand's."""
    assert part.integrand is not None
    numerator = lowest_terms(part.integrand).numerator if part.integrand.is_algebraic() else part.integrand
    primes = [prime for prime, _ in sorted(repeated_factors(numerator), key=lambda pair: -pair[1])]
    primes = [prime for prime in primes if not prime.is_algebraic() or part.coefficient.denominator() % prime]
    return (primes[:2] + [prime for prime in part.branch_primes if prime not in primes])[:3]


def in_integrand_functions(expression: Expr, model: Model) -> Expr:
    """Rewrite trig products in the integrand's style, as sin x/cos x -> tan x, if the model has a substitution."""
    return fields.trigonometric.map_back.in_integrand_style(expression, model) if model.substitution else expression


def integrand_in_x(function: Element, branch: Branch) -> Expr:
    """Return the expression f with f·dx = function·dt, where t is the model's variable."""
    return in_integrand_functions(branch.model.renderer(branch.dx_dt.tower(function) / branch.dx_dt), branch.model)
