"""Remainders as special functions, in forms that are right along the real line."""

from __future__ import annotations

from functools import partial
from itertools import islice, pairwise, zip_longest

from flint import acb

from ..algebra.element import Element
from ..errors import Unsettled
from ..expr.binding import free, is_printable
from ..expr.functions import COMPLETE
from ..expr.tree import (
    HALF,
    INFINITIES,
    Expr,
    Sum,
    add,
    calls_in,
    divide,
    integral_of,
    multiply,
    power,
    powers_in,
    shortest,
    size,
    subtract,
)
from ..fields.decision import Branch, Decision
from ..fields.model import MAIN
from ..fields.transcendental_constants import require_value
from ..numeric.duals import DualBalls
from ..numeric.precision import precision
from ..parse.problem import Problem
from ..realline.singular_points import Line, Stretch, line_of
from ..render.algebraic import in_own_terms, integrand_in_x
from ..render.algebraic_numbers import named_size, with_short_numbers, with_spelled_roots
from ..render.answer import Answer, on_each
from ..render.numerical_check import ANYWHERE, REAL, Values, point_at, require_derivative, spread
from ..signs.condition import sign_of
from ..signs.region import Generic, Region, SignNeeded
from .chart import Aim, Unnamed
from .elliptic.real_samples import RealSamples
from .layout import laid_out, with_one_fraction, with_simple_constants, without_false_jumps
from .remainders import special_terms

MAX_FACTOR_SIZE = 480  # finding where a longer factor changes its sign takes far more time than an antiderivative


def with_special_functions(decision: Decision, answer: Answer) -> Expr:
    """The antiderivative with special functions for the remainders that have them, checked where it has to hold."""
    problem, formulas = decision.problem, []
    for branch, written, integrands in zip(decision.branches, answer.written, answer.integrands):
        named = [_shorter(branch, function) for function in branch.integral.unfinished()]
        left = add(*(integrand for integrand, found in zip_longest(integrands, named) if found is None))
        total = add(written.total, *(found or 0 for found in named))
        formulas.append(add(with_one_fraction(total) if any(named) else total, integral_of(left, problem.variable)))
    antiderivative = on_each((branch.tests for branch in decision.branches), formulas)
    require_value(antiderivative, problem)
    if antiderivative != answer.antiderivative:
        require_derivative(problem, antiderivative, problem.integrand.tree, real_points(problem))
    return antiderivative


def _shorter(branch: Branch, function: Element) -> Expr | None:
    """Of Legendre's form and Gauss's."""
    found = special(branch, function)
    if found is None or not calls_in(found, *COMPLETE):
        return found
    return shortest(found, special(branch, function, only_gauss=True) or found)


@precision()
def special(branch: Branch, function: Element, stretch: Stretch | None = None, only_gauss: bool = False) -> Expr | None:
    """An integral of function·dt, in the model's variable t, or None. With `only_gauss`, it has no elliptic integral.

    Its derivative is right wherever the integrand is real. With a stretch of the real line on which the integrand is
    analytic, it is right there instead, and has real amplitudes there.
    """
    if (problem := branch.model.problem).is_literal:
        return None
    line = line_of(problem)
    is_ordered = bool(stretch) or free(_radicals(problem)) <= line.region.names | {line.variable}

    def sign(base: Expr) -> int:
        is_known = free(base) <= line.region.names or (stretch and line.variable not in free(base))
        return (line.region.known_sign(base) or 0) if is_known else 0

    xs = [line.probe(*stretch)] if stretch else []
    # Without limits, no value at infinity is needed.
    xs += [line.beside(end, xs[0]) for end in stretch or () if problem.limits or end not in INFINITIES]
    places = [line.ball(branch.model.speller.meanings[MAIN], x).real for x in xs]
    settled = partial(_settled, branch, function, line, stretch)
    signs = [Region(line.region.conditions).quick_signs(end) for end in stretch or () if end not in INFINITIES]
    has_signs = not any(own >= {1, -1} for own in signs)
    count_above_one = RealSamples(problem).count_above_one
    aim = Aim(is_ordered, bool(stretch), bool(problem.limits), has_signs, only_gauss, settled, count_above_one)

    def written(aim: Aim) -> Expr:
        whole = laid_out(special_terms(branch, function, aim, places, sign))
        whole = whole if aim.has_limits else without_false_jumps(whole, line)
        return in_own_terms(whole if stretch else _printed(whole, line, aim), branch.model)

    try:
        try:
            return written(aim)
        except SignNeeded:  # no one spelling of a root keeps its place among the others
            return written(aim._replace(is_ordered=False))
    except Unnamed:
        return None


def _printed(formula: Expr, line: Line, aim: Aim) -> Expr:
    """With its constants in their last form. On a stretch, that waits until the limits are taken."""
    formula = with_simple_constants(formula, line) if aim.is_ordered else formula
    formula = formula if calls_in(formula, "CRootOf") else with_short_numbers(formula)
    if not is_printable(formula := with_spelled_roots(formula, line.region if aim.is_ordered else line.region.near)):
        raise Unnamed
    return formula


def _radicals(problem: Problem) -> Expr:
    """The integrand's, as a sum. If it has functions of the variable, all of it."""
    tree = problem.integrand.tree
    return tree if calls_in(tree) else Sum(tuple(power(base, k) for base, k in powers_in(tree) if k.denominator > 1))


def _settled(
    branch: Branch, function: Element, line: Line, stretch: Stretch | None, factor: Expr, magnitude: Expr
) -> Expr:
    """A locally constant factor as its magnitude, with a sign for each point where it changes, if that is shorter."""
    x, problem = line.variable, branch.model.problem
    integrand = problem.integrand.tree
    if x not in free(factor) or problem.where or x in problem.complex or named_size(factor) > MAX_FACTOR_SIZE:
        return factor
    try:
        if stretch:
            points = line.split(line.guards(factor), *stretch)
        else:
            points = line.all_breaks(add(_radicals(problem), factor), problem.signs(x))
        probes = list(enumerate(line.probes(points)))
    except Unsettled:
        return factor
    if not stretch and any(line.ball(integrand, probe).imag.contains(0) for _, probe in probes):
        # For some values of the parameters, the other terms may be 0.
        trees = [integrand, integrand_in_x(function, branch)] if free(integrand) - {x} else [integrand]
        probes = [pair for pair in probes if any(line.ball(u, pair[1]).imag.contains(0) for u in trees)]
    unit = divide(factor, magnitude)
    signs = [(place, sign_of(acb(line.ball(unit, probe).real))) for place, probe in probes]
    changes = [shortest(*points[i + 1 : j + 1]) for (i, left), (j, right) in pairwise(signs) if left != right]
    steps = (divide(power(power(subtract(x, c), 2), HALF), subtract(x, c)) for c in changes)
    found = multiply(signs[-1][1], magnitude, *steps)
    return found if all(sign for _, sign in signs) and (not changes or size(found) < size(factor)) else factor


def real_points(problem: Problem) -> list[Values]:
    """Points at which x and the integrand are real, where an answer in special functions has to hold.

    If there are none, it has to hold for every real x. For a variable declared complex, it has to hold all over.
    """

    def is_real(values: Values) -> bool:
        with precision():
            value = DualBalls.snapped(point_at(DualBalls, values, problem).value(problem.integrand.tree)[0])
            return bool(value.imag.is_zero())

    if problem.where or problem.variable in problem.complex:
        return spread(problem, ANYWHERE)
    found = list(islice(filter(is_real, spread(problem, REAL)), len(ANYWHERE)))
    return found or list(filter(is_real, _between_breaks(problem))) or spread(problem, REAL[: len(ANYWHERE)])


def _between_breaks(problem: Problem) -> list[Values]:
    """A point in each stretch of the integrand, at one sample of the parameters; or none if those cannot be found."""
    region, integrand = line_of(problem).region, problem.integrand.tree
    line = Line(problem.variable, Generic(region, region.sample(integrand)))
    try:
        with precision():
            return [line.point(integrand, probe) for probe in line.everywhere(integrand, problem.signs(line.variable))]
    except Unsettled:
        return []
