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

QUOTIENTS_WITHOUT_PERIOD = 3


class Expansion(NamedTuple):
    """The quotients up to the end of the first period, and the least solution of Pell's equation; or the first few."""

    period: int | None
    quotients: tuple[Expr, ...]
    pell: tuple[Expr, Expr] | None


class ExpansionStep(NamedTuple):
    """A partial quotient, and the denominator of the next complete quotient (P + √M)/denominator."""

    quotient: Element
    denominator: Element


def expand_square_root(problem: Problem) -> Expansion:
    """That of the root of the problem's integrand; or InputError, if it has none or the constants leave it open."""
    model, radicand = _validated_radicand(problem)
    lead, monic = radicand.leading_coefficient(), radicand.monic()
    if not _has_period(model, monic):
        if len(model.maybe_related_constants) > 1:
            raise InputError(
                f"there is no period if {' and '.join(model.maybe_related_constants)} are unrelated, which is open"
            )
        return Expansion(None, first_quotients(problem, QUOTIENTS_WITHOUT_PERIOD), None)
    quotients: list[Element] = []
    for k, stage in enumerate(_expansion_steps(monic)):
        quotients.append(stage.quotient)
        if stage.denominator * lead ** (1 - k % 2) == 1:
            break
    period = len(quotients)
    quotients.append(2 * quotients[0] * lead ** (period % 2))
    p, q = _solve_pell(monic)
    pell = (
        _render_scaled(model, p, lead, 0),
        model.renderer.render_polynomial(q.num) if q.den.is_one() else model.renderer(q),
    )
    known = tuple(_render_scaled(model, quotient, lead, k) for k, quotient in enumerate(quotients))
    try:
        for tree in (*known, *pell):
            require_defined(tree, problem)
    except Undecided as cause:
        raise InputError(f"the expansion depends on a relation among the constants: {cause}") from None
    return Expansion(period, known, pell)


def first_quotients(problem: Problem, count: int) -> tuple[Expr, ...]:
    """The first partial quotients, whether or not there is a period."""
    model, radicand = _validated_radicand(problem)
    stages = enumerate(islice(_expansion_steps(radicand.monic()), count))
    return tuple(_render_scaled(model, stage.quotient, radicand.leading_coefficient(), k) for k, stage in stages)


def _render_scaled(model: Model, polynomial: Element, lead: Element, k: int) -> Expr:
    """A polynomial times √lead for an even k, or over it for an odd one."""
    speller = model.renderer
    scale = power(speller(lead), Fraction((-1) ** k, 2))
    if isinstance(scale, int | Fraction) and polynomial.den.is_one():
        return speller.render_polynomial(polynomial.num * as_flint(scale))
    return multiply(scale, speller(polynomial))


def _validated_radicand(problem: Problem) -> tuple[Model, Element]:
    """The integrand as a polynomial of even degree that is no square, or InputError."""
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
    """The expansion of the root of a monic polynomial."""
    half = monic.degree() // 2
    whole = monic.tower.x**half
    while (error := monic - whole**2).degree() >= half:
        whole += error // whole / 2
    above, below = monic.tower.zero, monic.tower.one
    while True:
        quotient = (above + whole) // below
        above = quotient * below - above
        below = (monic - above**2) // below
        yield ExpansionStep(quotient, below)


def _solve_pell(monic: Element) -> tuple[Element, Element]:
    """The least solution, which has to exist: the convergent at the first constant denominator."""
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
    free = product_of_powers(((prime, times % 2) for prime, times in factors), base).monic()
    y = model.adjoin_radical(model.tower(free), 2, power(model.renderer(free), HALF))
    field, (term,) = split_into_characters(model, y)
    function = field.tower.x**term.curve.genus / y
    if term.curve.genus and isinstance(CurveDifferential(term.curve, function, term.scale).logarithms(), NotTorsion):
        return False
    p, q = _solve_pell(free)
    square = product_of_powers(((prime, times // 2) for prime, times in factors), base)
    if (missing := square // square.gcd(q)).degree() == 0:
        return True
    # With p = √norm·cos θ, the k-th power has the second part q·sin(kθ)/sin θ, up to a constant.
    norm = p**2 - free * q**2
    orders = [_root_of_unity_order((4 * p**2 / norm - 2) % prime, prime) for prime, _ in factor(missing)]
    before, sine = base.zero, base.one
    for _ in range(lcm(*orders) - 1):
        before, sine = sine, (2 * p * sine - norm * before) % missing
    return not sine


def _root_of_unity_order(cosine: Element, prime: Element) -> int:
    """The order of ζ, where ζ + 1/ζ is the given element of K[x]/(prime); 0 if ζ is no root of unity."""
    tower, minimal = prime.tower, minimal_polynomial(cosine, prime, prime.degree())
    assert minimal is not None
    norm = tower.norm(minimal.num)
    rational = next(part for part, _ in irreducibles_over_q(norm) if part.degrees()[tower.main_index])
    if sum(rational.degrees()) != (degree := int(rational.degrees()[tower.main_index])):
        return 0
    z, total = fmpq_poly([0, 1]), fmpq_poly([])
    for powers, coefficient in rational.terms():
        total += (
            coefficient * (z**2 + 1) ** int(powers[tower.main_index]) * z ** (degree - int(powers[tower.main_index]))
        )
    return int(total.factor()[1][0][0].numer().is_cyclotomic())
