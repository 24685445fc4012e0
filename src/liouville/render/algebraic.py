"""The algebraic part of an integral, in the shortest of a few shapes."""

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

SHORT_ENOUGH = 36
TERM_SIZE = 5  # a term of a polynomial is seldom shorter
MIN_TERM_RATIO, MAX_TERM_RATIO = 0.45, 2  # of one fraction's terms over those of partial fractions


def render_algebraic_part(part: AlgebraicPart, speller: Renderer) -> Expr:
    """One fraction in factors, or partial fractions with a polynomial in powers of x or of an integrand's factor.

    A rational function may also change by a constant, which turns an expanded (a + b·x)⁸ − a⁸ into the power.
    """
    if isinstance(speller, LiteralRenderer):
        return speller(part.value)
    tower = part.function.tower

    def render_multiple(coefficient: Element) -> Expr:
        plain = speller(part.value if coefficient is part.coefficient else part.function * tower(coefficient))
        others = [speller.render_over_constants(part.function, coefficient)] if coefficient.is_algebraic() else []
        return shortest(plain, *others)

    whole = part.partial_fractions[-1] if part.partial_fractions[-1].denominator().degree() == 0 else None
    fractions = part.partial_fractions[:-1] if whole else part.partial_fractions
    polynomial = _render_in_powers_of_x(whole, speller) if whole and part.function == 1 else None
    if polynomial and not fractions:
        best = polynomial
    elif len(part.partial_fractions) == 1:
        best = render_multiple(part.partial_fractions[0])
    else:
        together = sum_fractions(fractions[::-1]) if polynomial else part.coefficient
        apart = fractions if polynomial or not whole else [whole, *fractions]
        # Each shape costs time to spell, so one with far more terms is not tried.
        excess = (
            _numerator_term_count(together) / sum(_numerator_term_count(piece) + 2 for piece in apart)
            if len(apart) > 1
            else 0
        )
        shapes = [render_multiple(together)] if excess <= MAX_TERM_RATIO else []
        if excess > MIN_TERM_RATIO and (not shapes or size(shapes[0]) + size(polynomial or 0) > SHORT_ENOUGH):
            shapes.append(add(*map(render_multiple, apart)))
        best = add(polynomial or 0, shortest(*shapes))
    if part.integrand is None or (length := size(best)) <= (SHORT_ENOUGH / 3 if part.is_rational else SHORT_ENOUGH):
        return best

    if (
        polynomial
        and length > SHORT_ENOUGH
        and TERM_SIZE * (_numerator_term_count(part.coefficient) - 2) < 0.6 * length
    ):
        best = factors if size(factors := render_multiple(part.coefficient)) < 0.6 * length else best
    inner = [*inner_polynomials(whole)] if whole and polynomial and not fractions and length > SHORT_ENOUGH else []
    for base, _ in merge_factors((base, 1) for base in _repeated_factors(part) + inner):
        if part.is_rational and (constant := value_modulo(part.coefficient, base)) and constant.degree() == 0:
            shifted = part.coefficient - constant
            best = (
                shortest(best, render_multiple(shifted))
                if TERM_SIZE * (_numerator_term_count(shifted) - 2) < size(best)
                else best
            )
        if whole and len(base.num) > 1 and size(best) > SHORT_ENOUGH:
            places = [
                (k, digit) for k, digit in digits_in_base(whole, base) if k or digit.degree() or not part.is_rational
            ]
            if sum(_numerator_term_count(digit) + 1 for _, digit in places) <= _numerator_term_count(whole):
                expansion = [render_multiple(digit * base**k) for k, digit in reversed(places)]
                best = shortest(best, add(*expansion, *map(render_multiple, fractions)))
    return best


def _numerator_term_count(element: Element) -> int:
    """The terms in the irreducible factors of the numerator: a quick measure of its length."""
    return sum(len(poly) for poly, _ in Renderer.factor_quotient(element.numerator())[1].values()) + 1


def _render_in_powers_of_x(polynomial: Element, speller: Renderer) -> Expr:
    if polynomial.den.is_one():
        return speller.render_polynomial(polynomial.num) if not polynomial.is_algebraic() else speller(polynomial)
    return add(*(speller(c.left_shift(k)) for k, c in polynomial.coefficients_in("x").items()))


def _repeated_factors(part: AlgebraicPart) -> list[Element]:
    """The integrand's two most repeated factors, counting those under its radical."""
    assert part.integrand is not None
    top = lowest_terms(part.integrand).numerator if part.integrand.is_algebraic() else part.integrand
    primes = [prime for prime, _ in sorted(repeated_factors(top), key=lambda pair: -pair[1])]
    primes = [prime for prime in primes if not prime.is_algebraic() or part.coefficient.denominator() % prime]
    return (primes[:2] + [prime for prime in part.branch_primes if prime not in primes])[:3]


def in_integrand_functions(tree: Expr, model: Model) -> Expr:
    """After a substitution, with the products of the integrand's functions as people write them."""
    return fields.trigonometric.map_back.in_integrand_style(tree, model) if model.substitution else tree


def integrand_in_x(function: Element, branch: Branch) -> Expr:
    """The f with f·dx = function·dt, in the model's variable t."""
    return in_integrand_functions(branch.model.renderer(branch.dx_dt.tower(function) / branch.dx_dt), branch.model)
