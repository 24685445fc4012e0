"""Remainders as special functions, in forms that are right along the real line."""

from __future__ import annotations

from functools import partial
from itertools import islice, pairwise, zip_longest

from flint import acb

from ..algebra.element import Element
from ..errors import Undecided
from ..expr.binding import free, has_only_rational_rootofs
from ..expr.functions import COMPLETE_ELLIPTIC
from ..expr.tree import (
    HALF,
    INFINITIES,
    Expr,
    Sum,
    add,
    calls_in,
    divide,
    multiply,
    power,
    powers_in,
    shortest,
    size,
    subtract,
    unevaluated_integral,
)
from ..fields.decision import Branch, Decision
from ..fields.model import MAIN_VARIABLE
from ..fields.transcendental_constants import require_defined
from ..numeric.duals import DualBalls
from ..numeric.precision import precision
from ..parse.problem import Problem
from ..realline.singular_points import Interval, RealLine, real_line_of
from ..render.algebraic import in_integrand_functions, integrand_in_x
from ..render.algebraic_numbers import expand_cubic_roots, shorten_numbers_in, size_with_roots_as_names
from ..render.answer import Answer, combine_branches
from ..render.numerical_check import (
    COMPLEX_TEST_POINTS,
    REAL_TEST_POINTS,
    SamplePoint,
    dual_evaluator_at,
    require_derivative,
    sample_points,
)
from ..signs.condition import sign_of_ball
from ..signs.region import GenericRegion, Region, SignNeeded
from .chart import NoSpecialFunction, Requirements
from .elliptic.real_samples import RealSamples
from .layout import assemble_terms, combine_algebraic_terms, remove_amplitude_jumps, simplify_radical_constants
from .remainders import special_integral_terms

MAX_FACTOR_SIZE = 480  # finding where a longer factor changes its sign takes far more time than an antiderivative


def with_special_functions(decision: Decision, answer: Answer) -> Expr:
    """The antiderivative with special functions for the remainders that have them, checked where it has to hold."""
    problem, formulas = decision.problem, []
    for branch, written, integrands in zip(decision.branches, answer.elementary_parts, answer.remaining_integrands):
        named = [_shortest_special_integral(branch, function) for function in branch.integral.remaining_integrands()]
        left = add(*(integrand for integrand, found in zip_longest(integrands, named) if found is None))
        total = add(written.total, *(found or 0 for found in named))
        formulas.append(
            add(combine_algebraic_terms(total) if any(named) else total, unevaluated_integral(left, problem.variable))
        )
    antiderivative = combine_branches((branch.tests for branch in decision.branches), formulas)
    require_defined(antiderivative, problem)
    if antiderivative != answer.antiderivative:
        require_derivative(problem, antiderivative, problem.integrand.tree, real_check_points(problem))
    return antiderivative


def _shortest_special_integral(branch: Branch, function: Element) -> Expr | None:
    """Of Legendre's form and Gauss's."""
    found = special_integral(branch, function)
    if found is None or not calls_in(found, *COMPLETE_ELLIPTIC):
        return found
    return shortest(found, special_integral(branch, function, only_hypergeometric=True) or found)


@precision()
def special_integral(
    branch: Branch, function: Element, stretch: Interval | None = None, only_hypergeometric: bool = False
) -> Expr | None:
    """An integral of function·dt, in the model's variable t, or None. With `only_gauss`, it has no elliptic integral.

    Its derivative is right wherever the integrand is real. With a stretch of the real line on which the integrand is
    analytic, it is right there instead, and has real amplitudes there.
    """
    if (problem := branch.model.problem).is_literal:
        return None
    line = real_line_of(problem)
    is_ordered = bool(stretch) or free(_integrand_radicals(problem)) <= line.region.parameters | {line.variable}

    def known_sign(base: Expr) -> int:
        is_known = free(base) <= line.region.parameters or (stretch and line.variable not in free(base))
        return (line.region.known_sign(base) or 0) if is_known else 0

    xs = [line.probe(*stretch)] if stretch else []
    # Without limits, no value at infinity is needed.
    xs += [line.rational_near_end(end, xs[0]) for end in stretch or () if problem.limits or end not in INFINITIES]
    places = [line.ball(branch.model.renderer.meanings[MAIN_VARIABLE], x).real for x in xs]
    settled = partial(_factor_as_signs, branch, function, line, stretch)
    signs = [Region(line.region.conditions).quick_signs(end) for end in stretch or () if end not in INFINITIES]
    has_signs = not any(own >= {1, -1} for own in signs)
    count_above_one = RealSamples(problem).count_above_one
    aim = Requirements(
        is_ordered, bool(stretch), bool(problem.limits), has_signs, only_hypergeometric, settled, count_above_one
    )

    def integral_for(aim: Requirements) -> Expr:
        whole = assemble_terms(special_integral_terms(branch, function, aim, places, known_sign))
        whole = whole if aim.has_limits else remove_amplitude_jumps(whole, line)
        return in_integrand_functions(whole if stretch else _finalise_constants(whole, line, aim), branch.model)

    try:
        try:
            return integral_for(aim)
        except SignNeeded:  # no one spelling of a root keeps its place among the others
            return integral_for(aim._replace(has_ordered_points=False))
    except NoSpecialFunction:
        return None


def _finalise_constants(formula: Expr, line: RealLine, aim: Requirements) -> Expr:
    """With its constants in their last form. On a stretch, that waits until the limits are taken."""
    formula = simplify_radical_constants(formula, line) if aim.has_ordered_points else formula
    formula = formula if calls_in(formula, "CRootOf") else shorten_numbers_in(formula)
    if not has_only_rational_rootofs(
        formula := expand_cubic_roots(formula, line.region if aim.has_ordered_points else line.region.near)
    ):
        raise NoSpecialFunction
    return formula


def _integrand_radicals(problem: Problem) -> Expr:
    """The integrand's, as a sum. If it has functions of the variable, all of it."""
    tree = problem.integrand.tree
    return tree if calls_in(tree) else Sum(tuple(power(base, k) for base, k in powers_in(tree) if k.denominator > 1))


def _factor_as_signs(
    branch: Branch, function: Element, line: RealLine, stretch: Interval | None, factor: Expr, magnitude: Expr
) -> Expr:
    """A locally constant factor as its magnitude, with a sign for each point where it changes, if that is shorter."""
    x, problem = line.variable, branch.model.problem
    integrand = problem.integrand.tree
    if (
        x not in free(factor)
        or problem.where
        or x in problem.complex_symbols
        or size_with_roots_as_names(factor) > MAX_FACTOR_SIZE
    ):
        return factor
    try:
        if stretch:
            points = line.split_by_guards(line.guards(factor), *stretch)
        else:
            points = line.all_singular_points(add(_integrand_radicals(problem), factor), problem.possible_signs(x))
        probes = list(enumerate(line.probes_between(points)))
    except Undecided:
        return factor
    if not stretch and any(line.ball(integrand, probe).imag.contains(0) for _, probe in probes):
        # For some values of the parameters, the other terms may be 0.
        trees = [integrand, integrand_in_x(function, branch)] if free(integrand) - {x} else [integrand]
        probes = [pair for pair in probes if any(line.ball(u, pair[1]).imag.contains(0) for u in trees)]
    unit = divide(factor, magnitude)
    signs = [(place, sign_of_ball(acb(line.ball(unit, probe).real))) for place, probe in probes]
    changes = [shortest(*points[i + 1 : j + 1]) for (i, left), (j, right) in pairwise(signs) if left != right]
    steps = (divide(power(power(subtract(x, c), 2), HALF), subtract(x, c)) for c in changes)
    found = multiply(signs[-1][1], magnitude, *steps)
    return found if all(sign for _, sign in signs) and (not changes or size(found) < size(factor)) else factor


def real_check_points(problem: Problem) -> list[SamplePoint]:
    """Points at which x and the integrand are real, where an answer in special functions has to hold.

    If there are none, it has to hold for every real x. For a variable declared complex, it has to hold all over.
    """

    def is_real(values: SamplePoint) -> bool:
        with precision():
            value = DualBalls.snap_to_axis(
                dual_evaluator_at(DualBalls, values, problem).value(problem.integrand.tree)[0]
            )
            return bool(value.imag.is_zero())

    if problem.where or problem.variable in problem.complex_symbols:
        return sample_points(problem, COMPLEX_TEST_POINTS)
    found = list(islice(filter(is_real, sample_points(problem, REAL_TEST_POINTS)), len(COMPLEX_TEST_POINTS)))
    return (
        found
        or list(filter(is_real, _point_in_each_interval(problem)))
        or sample_points(problem, REAL_TEST_POINTS[: len(COMPLEX_TEST_POINTS)])
    )


def _point_in_each_interval(problem: Problem) -> list[SamplePoint]:
    """A point in each stretch of the integrand, at one sample of the parameters; or none if those cannot be found."""
    region, integrand = real_line_of(problem).region, problem.integrand.tree
    line = RealLine(problem.variable, GenericRegion(region, region.sample_for(integrand)))
    try:
        with precision():
            return [
                line.sample_with_probe(integrand, probe)
                for probe in line.all_probes(integrand, problem.possible_signs(line.variable))
            ]
    except Undecided:
        return []
