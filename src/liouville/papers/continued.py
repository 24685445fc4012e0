"""`continued_fraction`: the expansion of √D in powers of 1/x, its period, and Pell's equation (Abel, Chebyshev).

With D = lead·M for a monic M, the quotients of √D are those of √M, alternately multiplied and divided by √lead.
So all the arithmetic stays in K[x].
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from math import lcm
from typing import Any, NamedTuple

from flint import fmpq_poly

from ..algebra.element import Element
from ..algebra.factoring import factor, free_factors
from ..algebra.linear import minimal_polynomial
from ..algebra.polynomials import product
from ..api import solved
from ..deadline import within
from ..errors import InputError
from ..integration.integral import NotTorsion
from ..models.characters import characters
from ..models.constants import require_value
from ..models.decision import differential
from ..models.model import Model, ZeroDivisor
from ..models.problem import Problem, Unsettled
from ..results import as_sympy
from ..syntax.tree import HALF, Expr, as_flint, call, multiply, power
from .display import Rows, as_latex, as_text
from .pieces import Piece
from .sheets import read_indefinite

SHOWN_WITHOUT_PERIOD = 3


@dataclass(frozen=True, repr=False)
class ContinuedFraction:
    """√radicand = a₀ + 1/(a₁ + 1/(a₂ + …)) for large x. The period starts at a₁; None is a proof that there is none."""

    period: int | None
    _known: tuple[Expr, ...]
    _pell: tuple[Expr, Expr] | None
    _problem: Problem
    _timeout: float | None = None

    def quotients(self, n: int) -> list[Any]:
        """The first n partial quotients. Without a period they are computed now, under the same time limit."""
        if not isinstance(n, int) or n < 0:
            raise InputError(f"the number of quotients has to be a whole number that is not negative, not {n!r}")
        is_known = self.period or n <= len(self._known)
        trees = self._known if is_known else within(self._timeout, _more, self._problem.without_symbols(), n)
        values = [as_sympy(tree, self._problem.symbols) for tree in trees]
        return [values[k and (k - 1) % (len(values) - 1) + 1] for k in range(n)]

    @property
    def pell(self) -> tuple[Any, ...] | None:
        """The (p, q) of least degree, with q monic, for which p² − radicand·q² is a nonzero constant; or None."""
        return self._pell and tuple(as_sympy(part, self._problem.symbols) for part in self._pell)

    def _rows(self) -> Rows:
        name = "quotients" if self.period else "first quotients"
        pell = self._pell and call("Tuple", *self._pell)
        return [(name, call("Tuple", *self._known)), ("period", self.period), ("pell", pell)]

    def __str__(self) -> str:
        return as_text(self._rows())

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        return as_latex(self._rows())


def continued_fraction(radicand: Any, x: Any = None, *, timeout: float | None = None) -> ContinuedFraction:
    """The continued fraction of the square root of a polynomial of even degree that is not a square.

    With parameters the outcome is the generic one. After `timeout` seconds it raises `TimeoutError`.

    >>> continued_fraction("x**4 + 2*x**2 + 4*x + 1").period
    4
    """
    return solved(_continued_fraction, read_indefinite(radicand, x), timeout)


class Stage(NamedTuple):
    """A partial quotient, and the denominator of the next complete quotient (P + √M)/denominator."""

    quotient: Element
    denominator: Element


def _continued_fraction(problem: Problem) -> ContinuedFraction:
    model, radicand = _radicand(problem)
    lead, monic = radicand.leading_coefficient(), radicand.monic()
    if not _has_period(model, monic):
        if len(model.transcendental) > 1:
            raise InputError(f"there is no period if {' and '.join(model.transcendental)} are unrelated, which is open")
        return ContinuedFraction(None, _more(problem, SHOWN_WITHOUT_PERIOD), None, problem)
    quotients: list[Element] = []
    for k, stage in enumerate(_stages(monic)):
        quotients.append(stage.quotient)
        if stage.denominator * lead ** (1 - k % 2) == 1:
            break
    period = len(quotients)
    quotients.append(2 * quotients[0] * lead ** (period % 2))
    p, q = _pell(monic)
    pell = _scaled(model, p, lead, 0), model.speller.polynomial(q.num) if q.den.is_one() else model.speller(q)
    known = tuple(_scaled(model, quotient, lead, k) for k, quotient in enumerate(quotients))
    try:
        for tree in (*known, *pell):
            require_value(tree, problem)
    except Unsettled as cause:
        raise InputError(f"the expansion depends on a relation among the constants: {cause}") from None
    return ContinuedFraction(period, known, pell, problem)


def _more(problem: Problem, count: int) -> tuple[Expr, ...]:
    model, radicand = _radicand(problem)
    stages = enumerate(islice(_stages(radicand.monic()), count))
    return tuple(_scaled(model, stage.quotient, radicand.leading_coefficient(), k) for k, stage in stages)


def _scaled(model: Model, polynomial: Element, lead: Element, k: int) -> Expr:
    """A polynomial times √lead for an even k, or over it for an odd one."""
    speller = model.speller
    scale = power(speller(lead), Fraction((-1) ** k, 2))
    if isinstance(scale, int | Fraction) and polynomial.den.is_one():
        return speller.polynomial(polynomial.num * as_flint(scale))
    return multiply(scale, speller(polynomial))


def _radicand(problem: Problem) -> tuple[Model, Element]:
    source = problem.integrand
    try:
        model = Model(problem, lambda *_: False)
        radicand = differential(model)[0]
    except (Unsettled, ZeroDivisor):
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


def _stages(monic: Element) -> Iterator[Stage]:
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
        yield Stage(quotient, below)


def _pell(monic: Element) -> tuple[Element, Element]:
    """The least solution, which has to exist: the convergent at the first constant denominator."""
    one, zero = monic.tower.one, monic.tower.zero
    p, q, last_p, last_q = one, zero, zero, one
    for quotient, denominator in _stages(monic):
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
    free = product(((prime, times % 2) for prime, times in factors), base).monic()
    y = model.radical(model.tower(free), 2, power(model.speller(free), HALF))
    field, (term,) = characters(model, y)
    function = field.tower.x**term.curve.genus / y
    if term.curve.genus and isinstance(Piece(term.curve, function, term.scale).logarithms(), NotTorsion):
        return False
    p, q = _pell(free)
    square = product(((prime, times // 2) for prime, times in factors), base)
    if (missing := square // square.gcd(q)).degree() == 0:
        return True
    # With p = √norm·cos θ, the k-th power has the second part q·sin(kθ)/sin θ, up to a constant.
    norm = p**2 - free * q**2
    orders = [_turns((4 * p**2 / norm - 2) % prime, prime) for prime, _ in factor(missing)]
    before, sine = base.zero, base.one
    for _ in range(lcm(*orders) - 1):
        before, sine = sine, (2 * p * sine - norm * before) % missing
    return not sine


def _turns(cosine: Element, prime: Element) -> int:
    """The order of ζ, where ζ + 1/ζ is the given element of K[x]/(prime); 0 if ζ is no root of unity."""
    tower, minimal = prime.tower, minimal_polynomial(cosine, prime, prime.degree())
    assert minimal is not None
    norm = tower.norm(minimal.num)
    rational = next(part for part, _ in free_factors(norm) if part.degrees()[tower.main])
    if sum(rational.degrees()) != (degree := int(rational.degrees()[tower.main])):
        return 0
    z, total = fmpq_poly([0, 1]), fmpq_poly([])
    for powers, coefficient in rational.terms():
        total += coefficient * (z**2 + 1) ** int(powers[tower.main]) * z ** (degree - int(powers[tower.main]))
    return int(total.factor()[1][0][0].numer().is_cyclotomic())
