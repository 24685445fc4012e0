"""The terms r·H of a remainder above the curve that Gauss's function integrates, for a product H of symbolic powers."""

from __future__ import annotations

from contextlib import suppress

from ...algebra.element import Element
from ...algebra.factoring import lowest_terms
from ...algebra.polynomials import rational_degree
from ...expr.tree import Expr, add
from ...fields.decision import AboveCurve
from ...render.hyperexponential import HyperexponentialRenderer
from ...render.tower import exact_part_and_remainder, render_function, render_integrand
from ..chart import NoSpecialFunction
from .form import HyperexponentialForm, is_integer_constant, local_exponents
from .gauss import hypergeometric_integral
from .pullback import Pullback


def is_product_of_powers(log_derivative: Element) -> bool:
    """Whether H, given by H′/H, is an irrational product of powers of polynomials, unlike exp x and exp(atan x)."""
    if rational_degree(log_derivative) >= 0 or any(order > 1 for _, order in lowest_terms(log_derivative).poles):
        return False
    exponents = [exponent for _, exponent in local_exponents(log_derivative)]
    return all(exponent.degree() <= 0 for exponent in exponents) and not all(map(is_integer_constant, exponents))


def integrate_hypergeometric_terms(above: AboveCurve) -> tuple[Expr, Expr] | None:
    """Return the exact part above the curve with integrals in ₂F₁ added, and the integrand that is then left there.

    None means that no term of the remainder has such an integral.
    """
    field = above.field
    exact, remainder = exact_part_and_remainder(above)
    integrals: list[Expr] = []
    for term, term_exact, unreduced in field.unreduced_terms(exact, remainder):
        if is_product_of_powers(term.log_derivative):
            with suppress(NoSpecialFunction):
                pullback = Pullback.of(HyperexponentialForm(unreduced, term.log_derivative))
                integrals.append(hypergeometric_integral(pullback, HyperexponentialRenderer.of(field, term)))
                exact -= term.times(term_exact)
                remainder -= term.times(term.coefficient)
    return (add(render_function(exact, field), *integrals), render_integrand(remainder, field)) if integrals else None
