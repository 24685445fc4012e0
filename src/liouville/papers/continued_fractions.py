"""The continued fraction of √D in powers of 1/x, its period, and Pell's equation (Abel, Chebyshev).

With D = lead·M for a monic M, the quotients of √D are those of √M, alternately multiplied and divided by √lead.
So all the arithmetic stays in K[x].
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from math import lcm
from typing import NamedTuple

from flint import fmpq_poly

from ..algebra.element import Element
from ..algebra.factoring import factor, irreducibles_over_q
from ..algebra.linear import minimal_polynomial
from ..algebra.polynomials import product_of_powers
from ..errors import InputError, Undecided
from ..expr.tree import HALF, Expr, as_flint, multiply, power
from ..fields.characters import split_into_characters
from ..fields.decision import pulled_back_integrand
from ..fields.model import Model, ZeroDivisor
from ..fields.transcendental_constants import require_defined
from ..integration.integral import NotTorsion
from ..parse.problem import Problem
from .three_kinds import CurveDifferential

QUOTIENTS_WITHOUT_PERIOD = 3  # how many partial quotients are computed at once if there is no period


class Expansion(NamedTuple):
    """A continued fraction: the length of its `period`, its `quotients` to the end of that, and Pell's least solution.

    Without a period, `period` and `pell` are None, and `quotients` has the first few.
    """

    period: int | None
    quotients: tuple[Expr, ...]
    pell: tuple[Expr, Expr] | None


class ExpansionStep(NamedTuple):
    """A partial quotient, and the denominator of the next complete quotient (P + √M)/denominator."""

    quotient: Element
    denominator: Element


def expand_square_root(problem: Problem) -> Expansion:
    """Return the continued fraction of √D, where the polynomial D is the problem's integrand.

    Raises InputError if D has odd degree or is a constant times a square, or if relations among constants may matter.
    """
    model, radicand = _validated_radicand(problem)
    lead, monic = radicand.leading_coefficient(), radicand.monic()
    if not _has_period(model, monic):
        if len(constants := model.maybe_related_constants) > 1:
            raise InputError(f"there is no period if {' and '.join(constants)} are unrelated, which is open")
        return Expansion(None, first_quotients(problem, QUOTIENTS_WITHOUT_PERIOD), None)
    quotients: list[Element] = []
    for k, step in enumerate(_expansion_steps(monic)):
        quotients.append(step.quotient)
        if step.denominator * lead ** (1 - k % 2) == 1:  # this is the denominator in the expansion of √D itself
            break
    period = len(quotients)
    quotients.append(2 * quotients[0] * lead ** (period % 2))
    p, q = _solve_pell(monic)
    pell = (
        _render_scaled(model, p, lead, 0),
        model.renderer.render_polynomial(q.num) if q.den.is_one() else model.renderer(q),
    )
    rendered = tuple(_render_scaled(model, quotient, lead, k) for k, quotient in enumerate(quotients))
    try:
        for expression in (*rendered, *pell):
            require_defined(expression, problem)
    except Undecided as cause:
        raise InputError(f"the expansion depends on a relation among the constants: {cause}") from None
    return Expansion(period, rendered, pell)


def first_quotients(problem: Problem, count: int) -> tuple[Expr, ...]:
    """Return the first `count` partial quotients of the integrand's square root, whether or not there is a period."""
    model, radicand = _validated_radicand(problem)
    steps = enumerate(islice(_expansion_steps(radicand.monic()), count))
    return tuple(_render_scaled(model, step.quotient, radicand.leading_coefficient(), k) for k, step in steps)


def _render_scaled(model: Model, polynomial: Element, lead: Element, k: int) -> Expr:
    """Return the expression for a polynomial times √lead if k is even, or divided by √lead if k is odd."""
    renderer = model.renderer
    scale = power(renderer(lead), Fraction((-1) ** k, 2))
    if isinstance(scale, int | Fraction) and polynomial.den.is_one():
        return renderer.render_polynomial(polynomial.num * as_flint(scale))
    return multiply(scale, renderer(polynomial))


def _validated_radicand(problem: Problem) -> tuple[Model, Element]:
    """Return the integrand's model, and the integrand as a polynomial in it.

    Raises InputError unless it is a polynomial of even degree, and is not a constant times a square.
    """
    source = problem.integrand
    try:
        model = Model(problem)
        radicand = pulled_back_integrand(model)[0]
    except (Undecided, ZeroDivisor):
        raise source.error("the radicand has to be a polynomial with one meaning", source.tree) from None
    if model.functions_in(radicand) or radicand.denominator().degree() > 0:
        message = f"the radicand has to be a polynomial in {problem.variable}, given without its square root"
        raise source.error(message, source.tree)
    radicand = model.tower.base()(radicand)
    if not radicand or all(times % 2 == 0 for _, times in factor(radicand)):
        raise source.error("this is a constant times a square, so its root is a polynomial", source.tree)
    if radicand.degree() % 2:
        raise source.error("the degree is odd, so the root has no polynomial part to start from", source.tree)
    return model, radicand


def _expansion_steps(monic: Element) -> Iterator[ExpansionStep]:
    """Yield without end the steps of the continued fraction of √M, for a monic polynomial M of even degree."""
    half_degree = monic.degree() // 2
    polynomial_part = monic.tower.x**half_degree  # of √M, by Newton's iteration
    while (error := monic - polynomial_part**2).degree() >= half_degree:
        polynomial_part += error // polynomial_part / 2
    p, denominator = monic.tower.zero, monic.tower.one  # the complete quotient is (p + √M)/denominator
    while True:
        quotient = (p + polynomial_part) // denominator
        p = quotient * denominator - p
        denominator = (monic - p**2) // denominator
        yield ExpansionStep(quotient, denominator)


def _solve_pell(monic: Element) -> tuple[Element, Element]:
    """Return the monic p and q of least degree for which p² − M·q² is a nonzero constant, where M is `monic`.

    They are the convergent at the first constant denominator. A solution has to exist, or this does not end.
    """
    one, zero = monic.tower.one, monic.tower.zero
    p, q, last_p, last_q = one, zero, zero, one
    for quotient, denominator in _expansion_steps(monic):
        p, q, last_p, last_q = quotient * p + last_p, quotient * q + last_q, p, q
        if denominator.degree() == 0:
            break
    return p.monic(), q.monic()


def _has_period(model: Model, monic: Element) -> bool:
    """Whether Pell's equation for M = S²·R, with R squarefree, has a solution.

    For R it has one exactly when the difference of the two points at infinity is torsion, which is the divisor that
    xᵍ·dx/√R calls for. All solutions are then powers (p + q·√R)ᵏ, and M needs one whose second part S divides.
    """
    base, factors = monic.tower, factor(monic)
    squarefree = product_of_powers(((prime, times % 2) for prime, times in factors), base).monic()
    y = model.adjoin_radical(model.tower(squarefree), 2, power(model.renderer(squarefree), HALF))
    field, (term,) = split_into_characters(model, y)
    function = field.tower.x**term.curve.genus / y
    if term.curve.genus and isinstance(CurveDifferential(term.curve, function, term.scale).logarithms(), NotTorsion):
        return False
    p, q = _solve_pell(squarefree)
    square_root = product_of_powers(((prime, times // 2) for prime, times in factors), base)
    missing = square_root // square_root.gcd(q)  # the factor of S that does not divide q
    if missing.degree() == 0:
        return True
    # With p = √norm·cos θ, the k-th power has the second part q·sin(kθ)/sin θ, up to a constant.
    norm = p**2 - squarefree * q**2
    orders = [_root_of_unity_order((4 * p**2 / norm - 2) % prime, prime) for prime, _ in factor(missing)]
    previous_sine, sine = base.zero, base.one
    for _ in range(lcm(*orders) - 1):
        previous_sine, sine = sine, (2 * p * sine - norm * previous_sine) % missing
    return not sine


def _root_of_unity_order(twice_cosine: Element, prime: Element) -> int:
    """Return the order of ζ, where ζ + 1/ζ is `twice_cosine` in K[x]/(prime); 0 if ζ is no root of unity."""
    tower, x = prime.tower, prime.tower.main_index
    minimal = minimal_polynomial(twice_cosine, prime, prime.degree())
    assert minimal is not None
    over_q = next(poly for poly, _ in irreducibles_over_q(tower.norm(minimal.num)) if poly.degrees()[x])
    degree = int(over_q.degrees()[x])
    if sum(over_q.degrees()) != degree:  # it depends on a parameter
        return 0
    z, in_zeta = fmpq_poly([0, 1]), fmpq_poly([])  # z^degree·over_q(z + 1/z)
    for powers, coefficient in over_q.terms():
        k = int(powers[x])
        in_zeta += coefficient * (z**2 + 1) ** k * z ** (degree - k)
    _, factors = in_zeta.factor()
    return int(factors[0][0].numer().is_cyclotomic())
