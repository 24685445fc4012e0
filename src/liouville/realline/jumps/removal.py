"""An antiderivative without jumps, made from one that may have some.

A function that jumps gives way to one with the same derivative that does not, if that is not much longer. The jumps
that are left are cancelled by terms in `sign` and `floor`. With parameters, all this is tried at a few samples of
positive values, and the terms are written so that they hold for other values too.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from math import inf
from random import Random
from typing import NamedTuple

from ...errors import Undecided
from ...expr.binding import free, replace_node, substituted, unpack_root_sum
from ...expr.functions import ELLIPTIC, LOGARITHMIC, TRIG_QUOTIENTS
from ...expr.layout import collect_like_terms, combine_sign_and_abs, odd_function_call
from ...expr.tree import (
    HALF,
    INFINITY,
    MINUS_INFINITY,
    Call,
    Expr,
    Sum,
    add,
    as_product,
    call,
    calls_in,
    divide,
    multiply,
    multiply_powers,
    negate,
    power,
    radicands,
    rebuild,
    rewrite,
    shortest,
    size,
    subtract,
    terms_of,
    walk,
)
from ...fields.linear import expand_if_shorter, factor_expression
from ...numeric.precision import precision
from ...numeric.sample import Sample, ball_at_sample, sample_point
from ...parse.meaning.real_functions import has_step_functions, steps_as_radicals
from ...parse.problem import Problem
from ...signs.condition import POSITIVE, Condition, sign_of_ball
from ...signs.region import GenericRegion, Region
from ..increase import distributed_terms
from ..singular_points import RealLine, real_line_of
from .candidates import is_positive_by_form
from .charts import RealChart, charts_for
from .heights import Jump, has_printable_root
from .real_forms import rectify_atan_of_tan, with_absolute_values
from .search import JUMP_DIGITS, JumpCandidate, JumpSearch
from .step_terms import CancellingStep, step_terms
from .values_at_steps import with_values_at_steps

MAX_DRAWS, MAX_SAMPLES = 12, 4
MAX_SIZE = 3000  # a longer formula takes seconds at each sample, and gets only one
MAX_GROWTH_FACTOR, MAX_EXTRA_NODES = (
    1.5,
    12,
)  # a formula may grow by this factor and this many nodes, to do without steps
REPLACEABLE_FUNCTIONS = ("log", "atan", "atanh", "RootSum")

CandidatesBySearch = dict[JumpSearch, list[JumpCandidate]]
StepsByPoint = dict[tuple[RealChart, Expr], CancellingStep]  # by the chart, and the root or the switch


class RemovalAttempt(NamedTuple):
    """The `terms` of an antiderivative, the `stairs` that make some `steps`, and the jumps that are `left`."""

    terms: list[Expr]
    steps: StepsByPoint
    step_terms: Expr
    remaining_jumps: CandidatesBySearch


@precision(JUMP_DIGITS)
def remove_jumps(problem: Problem, terms: list[Expr], may_scan: bool = True) -> Expr | None:
    """Return the sum of an antiderivative's terms, in a form without jumps where the integrand is real and bounded.

    Return None if it has none as it is. Raises Unsettled if a jump stays at every sample of the parameters; or at
    any, if the integrand has steps.
    """
    if (
        has_step_functions(problem.normalised_integrand)
        and (restyled := _restore_sign_and_abs(terms, problem)) != terms
    ):
        return remove_jumps(problem, restyled, may_scan) or add(*restyled)
    formula = add(*terms)
    sites, jumps = _candidates_at_samples(problem, formula, may_scan), CandidatesBySearch()
    for survey, row in sites.items():
        with suppress(Undecided):  # the formula cannot be evaluated at this sample
            jumps |= _actual_jumps(formula, {survey: row})
    sites = {survey: sites[survey] for survey in jumps}
    if not sites:
        raise Undecided("its antiderivative cannot be tested for jumps")
    if not any(jumps.values()):
        return None
    if size(formula) > MAX_SIZE and calls_in(formula, *ELLIPTIC):
        raise Undecided("its antiderivative jumps, and is too long for its limits to be taken")
    attempts: dict[Expr, RemovalAttempt] = {}
    for limit in MAX_GROWTH_FACTOR * size(formula) + MAX_EXTRA_NODES, inf, 0:
        steadier = _replace_jumping_functions(formula, problem, jumps, limit)
        if steadier == formula and formula not in attempts:
            attempts[formula] = _cancel_jumps_with_steps(terms, sites, jumps)
        elif steadier not in attempts:
            new_sites = {survey: survey.find_candidates(steadier) for survey in sites}
            attempts[steadier] = _cancel_jumps_with_steps(
                list(terms_of(steadier)), new_sites, _actual_jumps(steadier, new_sites)
            )
        if not any(attempts[steadier].remaining_jumps.values()):
            break
    best, is_stepped = (
        min(attempts.values(), key=lambda attempt: _count_jumps(attempt.remaining_jumps)),
        has_step_functions(problem.normalised_integrand),
    )
    if all(best.remaining_jumps.values()) or (is_stepped and any(best.remaining_jumps.values())):
        raise Undecided("its antiderivative has a jump for whose place or height no formula is found")
    formula, has_floor = add(*best.terms), bool(calls_in(best.step_terms, "floor"))
    with suppress(Undecided, ZeroDivisionError):
        formula = with_values_at_steps(best.terms, best.steps.values(), has_floor, list(sites))
    return add(formula, best.step_terms)


def _restore_sign_and_abs(terms: list[Expr], problem: Problem) -> list[Expr]:
    """Return the terms with `sign` and `Abs` again, where roots such as √(u²) stand for the integrand's steps."""
    squares = set(radicands(rebuild(steps_as_radicals(problem.normalised_integrand)))) - set(
        radicands(problem.normalised_integrand)
    )

    def in_sines(node: Expr) -> Expr:
        if not (isinstance(node, Call) and node.name in TRIG_QUOTIENTS):
            return node
        sides = 1, call("sin" + node.name[3:], *node.arguments), call("cos" + node.name[3:], *node.arguments)
        return divide(*(sides[place] for place in TRIG_QUOTIENTS[node.name]))

    def restore_in_term(term: Expr) -> Expr:
        signed = with_absolute_values(term, squares)
        return (
            term
            if signed == term
            else combine_sign_and_abs(shortest(factor_expression(rewrite(signed, in_sines)), signed))
        )

    return [term if squares.isdisjoint(radicands(term)) else restore_in_term(term) for term in terms]


def _actual_jumps(formula: Expr, sites: CandidatesBySearch) -> CandidatesBySearch:
    """Return those of the sites at which a formula jumps."""
    return {survey: [site for site in row if survey.jumps_at(formula, site)] for survey, row in sites.items()}


def _count_jumps(sites: CandidatesBySearch) -> tuple[int, int]:
    """Return how many samples have a site, which matters most, and how many sites there are."""
    return sum(map(bool, sites.values())), sum(map(len, sites.values()))


def _candidates_at_samples(problem: Problem, formula: Expr, may_scan: bool) -> CandidatesBySearch:
    """Return a formula's sites at a few samples of the parameters.

    The samples differ in the signs of the formula's constant sums, such as a − b, and of its guards' discriminants.
    """
    x, region, integrand = problem.variable, real_line_of(problem).region, problem.normalised_integrand
    is_stepped, whole = has_step_functions(integrand), Sum((integrand, formula))
    names = sorted(free(whole) - {x} | region.parameters)
    ends = MINUS_INFINITY if -1 in problem.possible_signs(x) else 0, INFINITY if 1 in problem.possible_signs(x) else 0
    line = RealLine(x, GenericRegion(region, _positive_sample(names, region)))
    first = JumpSearch(integrand, line, charts_for(integrand, formula, line, ends), may_scan)
    sites = {first: first.find_candidates(formula)}

    sums = {node for node in walk(whole) if isinstance(node, Sum) and free(node) and free(node) <= set(names)}
    switches = [node for node in sums | first.discriminants if not is_positive_by_form(node, names)]
    switches = switches if size(formula) <= MAX_SIZE else []
    switches += names if is_stepped else []
    seen = {tuple(sign_of_ball(line.region.ball_at_sample(switch)) for switch in switches)}
    chance, signs = Random(0), (1, -1) if is_stepped else (1,)
    for _ in range(MAX_DRAWS if switches else 0):
        point = {name: line.region.point[name] * chance.choice(signs) * chance.lognormvariate(0, 1) for name in names}
        pattern = tuple(sign_of_ball(ball_at_sample(switch, point=point)) for switch in switches)
        if pattern not in seen and region.holds_at(point) and len(sites) < MAX_SAMPLES * len(signs):
            seen.add(pattern)
            survey = JumpSearch(integrand, RealLine(x, GenericRegion(region, point)), first.charts, may_scan)
            sites[survey] = survey.find_candidates(formula)
    return sites


def _positive_sample(names: list[str], region: Region) -> Sample:
    """Return a point of a region at which each parameter is positive, if the region allows that."""
    for name in sorted(region.parameters):
        if len(region.signs(name)) > 1 and 1 in region.signs(name):
            region = region.with_conditions(Condition(name, POSITIVE))
    return sample_point(Sum(tuple(names)), region.point)


def _replace_jumping_functions(formula: Expr, problem: Problem, jumps: CandidatesBySearch, limit: float) -> Expr:
    """Return a formula with the same derivative and at most this size, whose logarithms and arctangents jump less."""
    x, terms = problem.variable, distributed_terms(formula)
    has_logarithms = any(x in free(node) for node in calls_in(problem.normalised_integrand, *LOGARITHMIC))

    def jump_cost(function: Expr, sites: CandidatesBySearch) -> int:
        """Return 0 if a function jumps at none of the sites, 1 if each of its jumps has a formula, and otherwise 2."""
        return max(
            (
                1 if has_printable_root(site, survey) else 2
                for survey, row in sites.items()
                for site in row
                if any(abs(survey.change_across(function, place, site.distances[0])) > 1e-6 for place in site.x_values)
            ),
            default=0,
        )

    bases = (base for term in terms for base, k in as_product(term)[1] if k == 1 and x in free(base))
    for function in dict.fromkeys(
        base for base in bases if isinstance(base, Call) and base.name in REPLACEABLE_FUNCTIONS
    ):
        # Only a locally constant coefficient allows the function to change by a constant.
        cofactors = Sum(tuple(divide(term, function) for term in terms if function in walk(term)))
        if function in walk(cofactors) or (has_logarithms and x in free(cofactors)):
            continue
        least, best = jump_cost(function, jumps), formula
        for other in _forms_with_same_derivative(function, next(iter(jumps)).line) if least else ():
            candidate = _with_function_replaced(formula, function, other)
            if least and size(candidate) <= limit:
                sites = {
                    survey: row + survey.find_candidates(other, is_antiderivative=False)
                    for survey, row in jumps.items()
                }
                least, best = min((least, best), (jump_cost(other, sites), candidate), key=lambda pair: pair[0])
        formula = best
    return formula


def _with_function_replaced(formula: Expr, old: Call, new: Expr) -> Expr:
    """Return a formula with another expression for a function. A sum is multiplied out, and like terms collected."""
    terms: list[Expr] = []
    for term in terms_of(formula):
        if (old, 1) in as_product(term)[1]:
            spread = (part for factor in terms_of(new) for part in distributed_terms(factor))
            terms += (multiply(divide(term, old), part) for part in spread)
        else:
            terms.append(replace_node(term, old, new))
    return collect_like_terms(add(*terms))


def _forms_with_same_derivative(function: Call, line: RealLine) -> Iterator[Expr]:
    """Yield expressions that differ from a function by a locally constant term, for complex x too."""
    u = function.arguments[0]
    if function.name == "RootSum":
        inner, *others = [
            node for node in calls_in(unpack_root_sum(function)[2]) if node.name in REPLACEABLE_FUNCTIONS
        ] or [function]
        if inner.name != "RootSum" and not others and line.variable not in free(replace_node(function, inner, 1)):
            yield replace_node(function, inner, next(_forms_with_same_derivative(inner, line)))
    elif function.name == "log":
        yield call("log", negate(u))
        yield multiply(HALF, call("log", power(u, 2)))
    elif function.name == "atan":
        yield negate(odd_function_call("atan", power(u, -1)))
        with suppress(Undecided):
            yield rectify_atan_of_tan(function, line.variable, line.region)
    elif function.name == "atanh":
        yield odd_function_call("atanh", power(u, -1))
        below = multiply_powers(as_product(u)[0].denominator, [(base, -k) for base, k in as_product(u)[1] if k < 0])
        above = multiply(u, below)
        yield multiply(
            HALF, call("log", divide(expand_if_shorter(add(below, above)), expand_if_shorter(subtract(below, above))))
        )


def _cancel_jumps_with_steps(terms: list[Expr], sites: CandidatesBySearch, jumps: CandidatesBySearch) -> RemovalAttempt:
    """Return the steps that cancel an antiderivative's jumps, at as many samples as can be."""
    best = RemovalAttempt(terms, {}, 0, jumps)
    for survey in sites:
        with suppress(Undecided, ZeroDivisionError):
            if best.remaining_jumps[survey] and jumps[survey]:
                steps = _steps_at_sample(terms, sites[survey], jumps[survey], survey) | best.steps
                closing = step_terms(steps.values(), survey.line.region)
                if _count_jumps(left := _actual_jumps(add(*terms, closing), sites)) < _count_jumps(
                    best.remaining_jumps
                ):
                    best = RemovalAttempt(terms, steps, closing, left)
    return best


def _steps_at_sample(
    terms: list[Expr], sites: list[JumpCandidate], jumps: list[JumpCandidate], survey: JumpSearch
) -> StepsByPoint:
    """Return the steps that close all jumps at one sample, or raise Unsettled."""
    steps = {site: _cancelling_step(terms, site, survey) for site in jumps}
    exact = {site: step.jump for site, step in steps.items()}
    by_polynomial: dict[tuple[RealChart, Expr], list[JumpCandidate]] = defaultdict(list)
    for site in sites:
        if site.chart and site.root and not site.chart.is_periodic and site.root.polynomial.total_degree() > 1:
            by_polynomial[site.chart, site.root.ring.to_expression(site.root.polynomial)].append(site)
    merged = StepsByPoint()
    # The sign of a polynomial serves for all its roots, if it rises and falls as the steps do.
    for (chart, polynomial), row in by_polynomial.items():
        signs = (sign_of_ball(survey.line.ball(polynomial, site.probes[1], JUMP_DIGITS)) for site in row)
        first, *others = (multiply(sign, steps[site].height if site in steps else 0) for site, sign in zip(row, signs))
        if first != 0 and all(
            survey.line.region.ball_at_sample(subtract(first, other)).contains(0) for other in others
        ):
            merged[chart, polynomial] = CancellingStep(
                exact[row[0]], first, substituted(polynomial, {chart.x: chart.variable})
            )
            steps = {site: step for site, step in steps.items() if site not in row}
    return {(step.jump.chart, step.jump.root): step for step in steps.values()} | merged


def _cancelling_step(terms: list[Expr], site: JumpCandidate, survey: JumpSearch) -> CancellingStep:
    """Return the step at a site. Its height has √a for −i·√(−a), if the integrand is real there only for a > 0."""
    jump = Jump(site, survey)
    height = jump.drop(terms)
    if free(height) and -1 in radicands(height) and (positive := jump.positive_parameters()):
        jump = Jump(site, survey, positive=positive)
        height = jump.drop(terms)
    return CancellingStep(jump, height)
