"""The far tail of a periodic function p times a function g that dies away slowly, as in |sin x|/x².

With the period T, the integral from A to ∞ is that of p(x)·Σ g(x + kT) over one period. By the formula of Euler and
Maclaurin (DLMF 2.10.1) the sum is 1/T times the integral of g from A to ∞, plus a polynomial in x. Cauchy's estimate
bounds its remainder, since g is analytic and bounded in a sector.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from math import ceil

from flint import acb, acb_poly, arb, fmpq_poly

from ...constants.guards import is_periodic
from ...expr.binding import free, substituted, varying_factor
from ...expr.tree import IMAGINARY, INFINITIES, INFINITY, Expr, add, as_product, divide, multiply, power, subtract
from ...numeric.balls import ball, dyadic_to_fraction
from ...numeric.quadrature.certified import Tolerance, with_error
from ..increase import distributed_terms
from ..periods import Tail as PeriodicTail
from ..periods import has_zero_mean
from .ends import End, term_at
from .expansions import Expander, leading_term
from .periods import common_period, periodic_range
from .scale import Tail, far_points, growth, not_bounded
from .terms import Term, as_one_term

SECTOR = arb(0, 0.55)  # its angles. It holds the disc of radius x/2 about each x that is far enough out.
EXTRA_ORDER = 5
MAX_START = 10**4  # of a tail

Integrator = Callable[[Expr, Expr, Expr], acb]  # from an integrand and two limits, a ball


def periodic_tail(tail: PeriodicTail, tolerance: Tolerance, integrate: Integrator) -> tuple[acb, int]:
    """Return a ball for the integral over a tail from an integer outwards, and that integer. Raises Undecided."""
    line, sign = tail.side.line, INFINITIES[tail.side.centre]
    x, end = line.variable, End(line, INFINITY, -1, sign * tail.side.probe)
    products = _periodic_coefficients(substituted(tail.integrand, {x: multiply(sign, x)}), end)
    periods = {g: common_period(p, x) for g, p in products.items() if x in free(p)}
    if not periods or None in periods.values():
        raise not_bounded()
    order = EXTRA_ORDER + ceil(-float(tolerance.relative.log()))  # each term gains a factor e
    sectors = {g: _bounded_in_sector(g, end) for g in periods}
    lengths = (ball(period or 0, {}).real * order / arb.pi() for period in periods.values())
    start = ceil(max(map(float, (*lengths, *(2 * radius for _, radius, _ in sectors.values())))) + 1)
    total = acb(0)
    for g, p in products.items():
        if (period := periods.get(g)) is None:
            total += integrate(multiply(p, g), start, INFINITY)
            continue
        if (values := periodic_range(p, x)) is None:
            raise not_bounded()
        length, (term, _, bound) = ball(period, {}).real, sectors[g]
        polynomial, error = _euler_maclaurin(term, bound, start, length, order, divide(subtract(x, start), period))
        total += with_error(integrate(multiply(p, polynomial), start, add(start, period)), error * length * abs(values))
        if not has_zero_mean(p, line):
            total += integrate(p, start, add(start, period)) / length * integrate(g, start, INFINITY)
    return total, sign * start


def _periodic_coefficients(f: Expr, end: End) -> dict[Expr, Expr]:
    """Write f as a sum of products p·g, where each p is periodic or constant. Map each g to its p."""
    x, products = end.line.variable, defaultdict[Expr, Expr](int)
    for term in distributed_terms(f):
        factors = as_product(varying_factor(term, x))[1]
        g = multiply(*(power(base, k) for base, k in factors if not is_periodic(base, x, end.line.region)))
        products[g] = add(products[g], divide(term, g))
    return products


def _bounded_in_sector(g: Expr, end: End) -> tuple[Term, arb, arb]:
    """Return g as one term, a radius beyond which it is analytic in the SECTOR, and a bound for it there.

    Raises Undecided unless it tends to 0.
    """

    def as_term(expander: Expander) -> Term:
        """Return the expansion of g as one term, once its size is known."""
        if growth(leading_term(expansion := expander.expand(g)).monomial) >= 0:
            raise not_bounded()
        return as_one_term(expansion)

    term = end.with_expansions(as_term)
    for s in far_points(end.first_s()):
        if s.exp() > MAX_START:
            break
        sector = Tail(s, SECTOR)
        bound = abs(term.at(sector) * sector.value(term.monomial))
        if bound.is_finite() and term_at(term, acb(s)).is_finite():
            return term, s.exp().upper(), bound.upper()
    raise not_bounded()


def _euler_maclaurin(g: Term, bound: arb, start: int, period: arb, order: int, y: Expr) -> tuple[Expr, arb]:
    """Return a polynomial in y for Σ g(A + (y + k)·T) less ∫ g/T from A to ∞, and a bound for its error if 0 ≤ y ≤ 1.

    A is the `start`, and T the `period`. |g| is within the `bound` on the discs of radius x/2 about all x ≥ A. Its
    Taylor coefficients come from values on the circle of radius A/4, each within 2·bound/2ᴺ for N points.
    """
    count, radius = 2 * order, arb(start) / 4
    circle = (start + radius * (acb(2 * k) / count).exp_pi_i() for k in range(count))
    coefficients = [with_error(c / count, 2 * bound / 2**count) for c in acb.dft([term_at(g, z.log()) for z in circle])]
    polynomial = acb_poly()
    for k in range(1, order + 1):
        polynomial -= acb_poly(fmpq_poly.bernoulli_poly(k)) * (coefficients[k - 1] * (period / radius) ** (k - 1) / k)
    error = 4 * bound * arb.fac_ui(order) / (order - 1) * (start / period) * (period / start / arb.pi()) ** order
    terms = []
    for k, c in enumerate(polynomial.coeffs()):
        if not c.is_finite():
            raise not_bounded()
        real, imaginary = (0 if part.contains(0) else dyadic_to_fraction(part.mid()) for part in (c.real, c.imag))
        terms.append(multiply(add(real, multiply(imaginary, IMAGINARY)), power(y, k)))
        error += 4 * c.rad()
    return add(*terms), error
