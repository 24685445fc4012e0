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
from .form import HyperexponentialForm
from .gauss import hypergeometric_integral
from .pullback import Pullback


def is_fuchsian(log_derivative: Element) -> bool:
    """Whether H′/H has only simple poles, at infinity too, so that H is a product of powers of polynomials."""
    return rational_degree(log_derivative) < 0 and all(order == 1 for _, order in lowest_terms(log_derivative).poles)


def integrate_power_terms(above: AboveCurve) -> tuple[Expr, Expr] | None:
    """Return the exact part above the curve with integrals in ₂F₁ added, and the integrand that is then left there.

    None means that no term of the remainder has such an integral.
    """
    field = above.field
    exact, remainder = exact_part_and_remainder(above)
    integrals: list[Expr] = []
    for term, term_exact, unreduced in field.unreduced_terms(exact, remainder):
        if is_fuchsian(term.log_derivative):
            with suppress(NoSpecialFunction):
                pullback = Pullback.of(HyperexponentialForm(unreduced, term.log_derivative))
                integrals.append(hypergeometric_integral(pullback, HyperexponentialRenderer.of(field, term)))
                exact -= term.times(term_exact)
                remainder -= term.times(term.coefficient)
    return (add(render_function(exact, field), *integrals), render_integrand(remainder, field)) if integrals else None
