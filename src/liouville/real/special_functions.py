"""Remainders as special functions, in forms that are right along the real line."""

from __future__ import annotations

from functools import partial
from itertools import islice, pairwise, zip_longest

from flint import acb

from ..algebra.element import Element
from ..errors import Unsettled
from ..forms.algebraic import in_own_terms
from ..forms.algebraic_numbers import named_size, with_spelled_roots
from ..forms.answer import Answer, on_each
from ..forms.numerical_check import ANYWHERE, REAL, Values, point_at, require_derivative, spread
from ..forms.special.chart import Aim, Unnamed
from ..forms.special.remainders import special_terms
from ..models.decision import Branch, Decision
from ..models.model import MAIN
from ..models.transcendental_constants import require_value
from ..numerics.duals import BallPoint
from ..numerics.precision import precision
from ..reading.problem import Problem
from ..signs.condition import sign_of
from ..signs.region import SignNeeded
from ..syntax.binding import free, is_printable
from ..syntax.tree import (
    HALF,
    Call,
    Expr,
    Sum,
    add,
    calls_in,
    divide,
    integral_of,
    multiply,
    power,
    powers_in,
    rewrite,
    shortest,
    size,
    subtract,
    terms_of,
)
from .layout import absorbed, odd, with_common_factor
from .line import INFINITIES, Line, Stretch, line_of

MAX_FACTOR_SIZE = 480  # finding where a longer factor changes its sign takes far more time than an antiderivative


def with_special_functions(decision: Decision, answer: Answer) -> Expr:
    """The antiderivative with special functions for the remainders that have them, checked where it has to hold."""
    problem, formulas = decision.problem, []
    for branch, written, integrands in zip(decision.branches, answer.written, answer.integrands):
        named = [_shorter(branch, function) for function in branch.integral.unfinished()]
        left = add(*(integrand for integrand, found in zip_longest(integrands, named) if found is None))
        formulas.append(add(written.total, *(found or 0 for found in named), integral_of(left, problem.variable)))
    antiderivative = on_each((branch.tests for branch in decision.branches), formulas)
    require_value(antiderivative, problem)
    if antiderivative != answer.antiderivative:
        require_derivative(problem, antiderivative, problem.integrand.tree, real_points(problem))
    return antiderivative


def _shorter(branch: Branch, function: Element) -> Expr | None:
    """Of Legendre's form and Gauss's."""
    found = special(branch, function)
    if found is None or not calls_in(found, "elliptic_f", "elliptic_e", "elliptic_pi"):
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
        return line.region.known_sign(base) if is_known else 0

    xs = [line.probe(*stretch)] if stretch else []
    # Without limits, no value at infinity is needed.
    xs += [line.beside(end, xs[0]) for end in stretch or () if problem.limits or end not in INFINITIES]
    places = [line.ball(branch.model.speller.meanings[MAIN], x).real for x in xs]
    aim = Aim(is_ordered, bool(stretch), bool(problem.limits), only_gauss, partial(_settled, problem, line, stretch))

    def written(aim: Aim) -> Expr:
        exact, named = special_terms(branch, function, aim, places, sign)
        whole = rewrite(add(*exact, *(_times(factor, body) for body, factor in named)), _upright)
        region = line.region if aim.is_ordered else line.region.near
        if not (stretch or is_printable(whole := with_spelled_roots(whole, region))):
            raise Unnamed
        return in_own_terms(whole, branch.model)

    try:
        try:
            return written(aim)
        except SignNeeded:  # no one spelling of a root keeps its place among the others
            return written(aim._replace(is_ordered=False))
    except Unnamed:
        return None


def _radicals(problem: Problem) -> Expr:
    """The integrand's, as a sum. If it has functions of the variable, all of it."""
    tree = problem.integrand.tree
    return tree if calls_in(tree) else Sum(tuple(power(base, k) for base, k in powers_in(tree) if k.denominator > 1))


def _upright(node: Expr) -> Expr:
    is_odd = isinstance(node, Call) and node.name in ("atan", "atanh")
    return odd(node.name, absorbed(node.arguments[0])) if isinstance(node, Call) and is_odd else node


def _times(factor: Expr, body: Expr) -> Expr:
    terms = terms_of(body)
    if len(terms) == 1:
        return multiply(factor, body)
    return shortest(
        multiply(factor, with_common_factor([*terms])),
        multiply(factor, body),
        add(*(multiply(factor, term) for term in terms)),
    )


def _settled(problem: Problem, line: Line, stretch: Stretch | None, factor: Expr, magnitude: Expr) -> Expr:
    """A locally constant factor as its magnitude, with a sign for each point where it changes, if that is shorter."""
    x, integrand = line.variable, problem.integrand.tree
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
    needed = [pair for pair in probes if stretch or line.ball(integrand, pair[1]).imag.contains(0)] or probes
    signs = [(place, sign_of(acb(line.ball(divide(factor, magnitude), probe).real))) for place, probe in needed]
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
            value = BallPoint.snapped(point_at(BallPoint, values, problem).dual(problem.integrand.tree)[0])
            return bool(value.imag.is_zero())

    if problem.where or problem.variable in problem.complex:
        return spread(problem, ANYWHERE)
    found = list(islice(filter(is_real, spread(problem, REAL)), len(ANYWHERE)))
    return found or list(filter(is_real, _between_breaks(problem))) or spread(problem, REAL[: len(ANYWHERE)])


def _between_breaks(problem: Problem) -> list[Values]:
    """A point in each stretch of the integrand, or none if those cannot be found."""
    line, integrand = line_of(problem), problem.integrand.tree
    try:
        with precision():
            return [line.point(integrand, probe) for probe in line.everywhere(integrand, problem.signs(line.variable))]
    except Unsettled:
        return []
