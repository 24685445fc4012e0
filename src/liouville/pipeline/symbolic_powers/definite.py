"""A definite integral of algebraic functions times free powers of them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ...cases.assumptions import within
from ...cases.splitting import Naming
from ...errors import InputError, Unsettled
from ...expr.tree import INFINITIES, NUMBERS, Expr, Sum, add, calls_in, multiply, negate, parts, subtract, terms_of
from ...fields.linear import expanded
from ...fields.model import MAIN
from ...fields.transcendental.classification import substitution_for
from ...fields.transcendental.hyperexponential import weighted
from ...fields.transcendental.hyperexponential_terms import Summand, Summands
from ...fields.transcendental.polynomials import polynomial_in
from ...fields.transcendental.power_products import as_power, joined, shortened
from ...numeric.sample import require_number
from ...parse.problem import Problem
from ...realline.convergence import Interval, Singularity
from ...realline.leading_terms import Germ, germ
from ...realline.series import Side, inner_sides
from ...realline.singular_points import Line, Stretch
from ...realline.substitutions.power_terms import weighted_terms
from ...render.hyperexponential import Writer
from ...signs.region import Region
from ...special.chart import Unnamed
from ...special.hypergeometric.gauss import hypergeometric
from ...special.hypergeometric.pullback import Pullback
from ...transforms.euler import NotEuler, Path, Point
from .by_parts import peeled
from .terms import is_continuous

METHOD = (
    "Each product of powers has an elementary antiderivative, or is Euler's integral for the beta function or for "
    "Gauss's."
)

Algebraic = Callable[[Interval], Expr]  # the exact value of a convergent integral without free powers


def singularity(interval: Interval, naming: Naming) -> Singularity | None:
    """The first at which the integral diverges. There, one term has to outgrow the others."""
    region = interval.region
    for piece in interval.stretches:
        terms = weighted_terms(piece.integrand, interval.variable)
        for side in interval.singular_sides(piece):
            germs = (own for term in terms if (own := germ(term, side)))
            bound = 1 if side.is_infinite else -1
            if steep := [own for own in germs if region.sign(expanded(subtract(own.order, bound))) <= 0]:
                first = steep[least([own.order for own in steep], region)]
                require_nonzero(first.lead, region)
                return Singularity(side.centre, side.direction, first.order)
    return None


def least(orders: list[Expr], region: Region) -> int:
    """The place of the one that is smaller than all others, or Unsettled."""
    for index, order in enumerate(orders):
        if all(region.sign(expanded(subtract(order, other))) < 0 for other in orders[:index] + orders[index + 1 :]):
            return index
    raise Unsettled("two terms diverge at the same rate, and it is not known whether that cancels")


def require_nonzero(constant: Expr, region: Region) -> None:
    """For a product whose powers with free exponents are not 0."""
    for base, _ in parts(constant)[1]:
        if not as_power(base):
            region.require_nonzero(base)


def closed_form(problem: Problem, interval: Interval, naming: Naming, algebraic: Algebraic) -> Expr:
    """The value of a convergent integral; or Unsettled."""
    x, near, terms = interval.variable, interval.region.near, list[Expr]()
    for integrand, ends in interval.stretches:
        if calls_in(add(*ends), "CRootOf"):
            raise Unsettled("the integrand breaks at a root that has no closed form")
        finite = [end for end in ends if end not in INFINITIES]
        sides = inner_sides(Line(x, near), ends)
        if polynomial := polynomial_in(integrand, x):
            if (steps := peeled(within(problem, near), polynomial)).left != 0:
                raise NotEuler
            terms.append(_increase(add(*weighted_terms(steps.exact, x)), interval.line, sides))
            integrand = steps.last
        summands = Summands(within(problem, near), weighted(integrand, x, None), finite)
        terms += [_summand(summands, summand, interval.line, sides) for summand in summands.transcendental]
        for part, scale in summands.algebraic:
            own = replace(interval, integrand=part, lower=ends[0], upper=ends[1])
            terms.append(multiply(_limit(germ(scale, sides[0])), algebraic(own)))
    total = joined(multiply(interval.orientation, add(*terms)))
    exact = total if problem.is_literal else shortened(total)
    require_number(exact, near.point)
    return exact


def _summand(summands: Summands, summand: Summand, line: Line, sides: tuple[Side, Side]) -> Expr:
    """By an elementary antiderivative, as Euler's integral, or by an antiderivative in Gauss's function."""
    writer, form = Writer.of(summands, summand), summand.form
    ends, t = (sides[0].centre, sides[1].centre), summands.model.speller.meanings[MAIN]
    if not form.reduced.remainder:
        return _increase(writer.times_weight(form.reduced.exact), line, sides)
    _require_smooth(Sum((t, writer.integrand(form.coefficient))), line, ends)
    with suppress(NotEuler):
        start, end = (_point(summands, t, side) for side in sides)
        return Path(Pullback.of(form), writer, line, (start, end), sides).value()
    try:
        return _increase(hypergeometric(Pullback.of(form), writer), line, sides)
    except Unnamed:
        raise NotEuler from None


def _require_smooth(tree: Expr, line: Line, ends: Stretch) -> None:
    if len(line.split(line.guards(tree), *ends)) > 2:
        raise Unsettled("a term of the integrand, or its integral, breaks where the whole does not")


def _point(summands: Summands, t: Expr, side: Side) -> Point:
    """The limit of the model's variable, if that is in its field."""
    tower, first = summands.field.base, germ(t, side)
    assert first and isinstance(first.order, NUMBERS)
    if not side.line.ball(t, side.probe).imag.is_zero():
        raise NotEuler
    if first.order:
        return tower.zero if first.order > 0 else None
    try:
        found = summands.value(side.centre if t == summands.x else first.lead)
    except (InputError, KeyError):
        raise NotEuler from None
    if not summands.model.is_constant(found):
        raise NotEuler
    return tower(found)


def _increase(antiderivative: Expr, line: Line, sides: tuple[Side, Side]) -> Expr:
    _require_smooth(antiderivative, line, (sides[0].centre, sides[1].centre))
    start, end = (add(*(_limit(germ(term, side)) for term in terms_of(antiderivative))) for side in sides)
    return add(end, negate(start))


def _limit(first: Germ | None) -> Expr:
    """The constant term. There is none beside an irrational power of h."""
    if first and isinstance(first.order, NUMBERS) and first.order < 0:
        raise Unsettled("a term of the antiderivative has a pole at a limit")
    return first.lead if first and first.order == 0 else 0


def exact_part(problem: Problem, integrand: Expr) -> tuple[Expr, Expr]:
    """An antiderivative without jumps of the terms with free powers, and the other terms; or Unsettled."""
    x = problem.variable
    if polynomial := polynomial_in(integrand, x):
        if (steps := peeled(problem, polynomial)).left != 0 or not steps.is_continuous:
            raise Unsettled("no antiderivative without jumps is found")
        exact, rest = exact_part(problem, steps.last)
        return add(steps.exact, exact), rest
    summands = Summands(problem, weighted(integrand, x, substitution_for(integrand, x)))
    if not is_continuous(summands):
        raise Unsettled("the antiderivative of a free power may jump")
    terms = (Writer.of(summands, own).exact(own.form.reduced.exact) for own in summands.transcendental)
    return add(*terms), add(*(term.integrand for term in summands.algebraic))
