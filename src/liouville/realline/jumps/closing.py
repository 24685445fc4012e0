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

from ...errors import Unsettled
from ...expr.binding import free, replace, root_sum, substituted
from ...expr.functions import ELLIPTIC, LOGARITHMIC, QUOTIENTS
from ...expr.layout import collected, odd, with_abs
from ...expr.tree import (
    HALF,
    INFINITY,
    MINUS_INFINITY,
    Call,
    Expr,
    Sum,
    add,
    call,
    calls_in,
    divide,
    multiply,
    multiply_powers,
    negate,
    parts,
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
from ...fields.linear import expanded, factored
from ...numeric.precision import precision
from ...numeric.sample import Sample, at_sample, sample
from ...parse.meaning.real_functions import has_steps, lowered
from ...parse.problem import Problem
from ...signs.condition import POSITIVE, Condition, sign_of
from ...signs.region import Generic, Region
from ..increase import summands
from ..singular_points import Line, line_of
from .candidates import is_positive
from .charts import Chart, charts
from .heights import Jump, has_formula
from .real_forms import steady_angle, with_absolute_values
from .search import DIGITS, Site, Survey
from .stairs import Step, stairs
from .values_at_steps import with_values_at_steps

DRAWS, MAX_SAMPLES = 12, 4
MAX_SIZE = 3000  # a longer formula takes seconds at each sample, and gets only one
GROWTH, SLACK = 1.5, 12  # a formula may grow by this factor and this many nodes, to do without steps
REPLACED = ("log", "atan", "atanh", "RootSum")

Sites = dict[Survey, list[Site]]
Steps = dict[tuple[Chart, Expr], Step]  # by the chart, and the root or the switch


class Attempt(NamedTuple):
    """The `terms` of an antiderivative, the `stairs` that make some `steps`, and the jumps that are `left`."""

    terms: list[Expr]
    steps: Steps
    stairs: Expr
    left: Sites


@precision(DIGITS)
def closed(problem: Problem, terms: list[Expr], may_scan: bool = True) -> Expr | None:
    """Return the sum of an antiderivative's terms, in a form without jumps where the integrand is real and bounded.

    Return None if it has none as it is. Raises Unsettled if a jump stays at every sample of the parameters; or at
    any, if the integrand has steps.
    """
    if has_steps(problem.tidy) and (restyled := _with_signs(terms, problem)) != terms:
        return closed(problem, restyled, may_scan) or add(*restyled)
    formula = add(*terms)
    sites, jumps = _surveyed(problem, formula, may_scan), Sites()
    for survey, row in sites.items():
        with suppress(Unsettled):  # the formula cannot be evaluated at this sample
            jumps |= _jumps(formula, {survey: row})
    sites = {survey: sites[survey] for survey in jumps}
    if not sites:
        raise Unsettled("its antiderivative cannot be tested for jumps")
    if not any(jumps.values()):
        return None
    if size(formula) > MAX_SIZE and calls_in(formula, *ELLIPTIC):
        raise Unsettled("its antiderivative jumps, and is too long for its limits to be taken")
    attempts: dict[Expr, Attempt] = {}
    for limit in GROWTH * size(formula) + SLACK, inf, 0:
        steadier = _with_steady_functions(formula, problem, jumps, limit)
        if steadier == formula and formula not in attempts:
            attempts[formula] = _with_steps(terms, sites, jumps)
        elif steadier not in attempts:
            new_sites = {survey: survey.sites(steadier) for survey in sites}
            attempts[steadier] = _with_steps(list(terms_of(steadier)), new_sites, _jumps(steadier, new_sites))
        if not any(attempts[steadier].left.values()):
            break
    best, is_stepped = min(attempts.values(), key=lambda attempt: _count(attempt.left)), has_steps(problem.tidy)
    if all(best.left.values()) or (is_stepped and any(best.left.values())):
        raise Unsettled("its antiderivative has a jump for whose place or height no formula is found")
    formula, has_floor = add(*best.terms), bool(calls_in(best.stairs, "floor"))
    with suppress(Unsettled, ZeroDivisionError):
        formula = with_values_at_steps(best.terms, best.steps.values(), has_floor, list(sites))
    return add(formula, best.stairs)


def _with_signs(terms: list[Expr], problem: Problem) -> list[Expr]:
    """Return the terms with `sign` and `Abs` again, where roots such as √(u²) stand for the integrand's steps."""
    squares = set(radicands(rebuild(lowered(problem.tidy)))) - set(radicands(problem.tidy))

    def in_sines(node: Expr) -> Expr:
        if not (isinstance(node, Call) and node.name in QUOTIENTS):
            return node
        sides = 1, call("sin" + node.name[3:], *node.arguments), call("cos" + node.name[3:], *node.arguments)
        return divide(*(sides[place] for place in QUOTIENTS[node.name]))

    def restyled(term: Expr) -> Expr:
        signed = with_absolute_values(term, squares)
        return term if signed == term else with_abs(shortest(factored(rewrite(signed, in_sines)), signed))

    return [term if squares.isdisjoint(radicands(term)) else restyled(term) for term in terms]


def _jumps(formula: Expr, sites: Sites) -> Sites:
    """Return those of the sites at which a formula jumps."""
    return {survey: [site for site in row if survey.jumps(formula, site)] for survey, row in sites.items()}


def _count(sites: Sites) -> tuple[int, int]:
    """Return how many samples have a site, which matters most, and how many sites there are."""
    return sum(map(bool, sites.values())), sum(map(len, sites.values()))


def _surveyed(problem: Problem, formula: Expr, may_scan: bool) -> Sites:
    """Return a formula's sites at a few samples of the parameters.

    The samples differ in the signs of the formula's constant sums, such as a − b, and of its guards' discriminants.
    """
    x, region, integrand = problem.variable, line_of(problem).region, problem.tidy
    is_stepped, whole = has_steps(integrand), Sum((integrand, formula))
    names = sorted(free(whole) - {x} | region.names)
    ends = MINUS_INFINITY if -1 in problem.signs(x) else 0, INFINITY if 1 in problem.signs(x) else 0
    line = Line(x, Generic(region, _positive_sample(names, region)))
    first = Survey(integrand, line, charts(integrand, formula, line, ends), may_scan)
    sites = {first: first.sites(formula)}

    sums = {node for node in walk(whole) if isinstance(node, Sum) and free(node) and free(node) <= set(names)}
    switches = [node for node in sums | first.discriminants if not is_positive(node, names)]
    switches = switches if size(formula) <= MAX_SIZE else []
    switches += names if is_stepped else []
    seen = {tuple(sign_of(line.region.at(switch)) for switch in switches)}
    chance, signs = Random(0), (1, -1) if is_stepped else (1,)
    for _ in range(DRAWS if switches else 0):
        point = {name: line.region.point[name] * chance.choice(signs) * chance.lognormvariate(0, 1) for name in names}
        pattern = tuple(sign_of(at_sample(switch, given=point)) for switch in switches)
        if pattern not in seen and region.holds_at(point) and len(sites) < MAX_SAMPLES * len(signs):
            seen.add(pattern)
            survey = Survey(integrand, Line(x, Generic(region, point)), first.charts, may_scan)
            sites[survey] = survey.sites(formula)
    return sites


def _positive_sample(names: list[str], region: Region) -> Sample:
    """Return a point of a region at which each parameter is positive, if the region allows that."""
    for name in sorted(region.names):
        if len(region.signs(name)) > 1 and 1 in region.signs(name):
            region = region.where(Condition(name, POSITIVE))
    return sample(Sum(tuple(names)), region.point)


def _with_steady_functions(formula: Expr, problem: Problem, jumps: Sites, limit: float) -> Expr:
    """Return a formula with the same derivative and at most this size, whose logarithms and arctangents jump less."""
    x, terms = problem.variable, summands(formula)
    has_logarithms = any(x in free(node) for node in calls_in(problem.tidy, *LOGARITHMIC))

    def cost(function: Expr, sites: Sites) -> int:
        """Return 0 if a function jumps at none of the sites, 1 if each of its jumps has a formula, and otherwise 2."""
        return max(
            (
                1 if has_formula(site, survey) else 2
                for survey, row in sites.items()
                for site in row
                if any(abs(survey.gap(function, place, site.distances[0])) > 1e-6 for place in site.places)
            ),
            default=0,
        )

    bases = (base for term in terms for base, k in parts(term)[1] if k == 1 and x in free(base))
    for function in dict.fromkeys(base for base in bases if isinstance(base, Call) and base.name in REPLACED):
        # Only a locally constant coefficient allows the function to change by a constant.
        cofactors = Sum(tuple(divide(term, function) for term in terms if function in walk(term)))
        if function in walk(cofactors) or (has_logarithms and x in free(cofactors)):
            continue
        least, best = cost(function, jumps), formula
        for other in _with_same_derivative(function, next(iter(jumps)).line) if least else ():
            candidate = _with_function_replaced(formula, function, other)
            if least and size(candidate) <= limit:
                sites = {survey: row + survey.sites(other, is_antiderivative=False) for survey, row in jumps.items()}
                least, best = min((least, best), (cost(other, sites), candidate), key=lambda pair: pair[0])
        formula = best
    return formula


def _with_function_replaced(formula: Expr, old: Call, new: Expr) -> Expr:
    """Return a formula with another expression for a function. A sum is multiplied out, and like terms collected."""
    terms: list[Expr] = []
    for term in terms_of(formula):
        if (old, 1) in parts(term)[1]:
            spread = (part for factor in terms_of(new) for part in summands(factor))
            terms += (multiply(divide(term, old), part) for part in spread)
        else:
            terms.append(replace(term, old, new))
    return collected(add(*terms))


def _with_same_derivative(function: Call, line: Line) -> Iterator[Expr]:
    """Yield expressions that differ from a function by a locally constant term, for complex x too."""
    u = function.arguments[0]
    if function.name == "RootSum":
        inner, *others = [node for node in calls_in(root_sum(function)[2]) if node.name in REPLACED] or [function]
        if inner.name != "RootSum" and not others and line.variable not in free(replace(function, inner, 1)):
            yield replace(function, inner, next(_with_same_derivative(inner, line)))
    elif function.name == "log":
        yield call("log", negate(u))
        yield multiply(HALF, call("log", power(u, 2)))
    elif function.name == "atan":
        yield negate(odd("atan", power(u, -1)))
        with suppress(Unsettled):
            yield steady_angle(function, line.variable, line.region)
    elif function.name == "atanh":
        yield odd("atanh", power(u, -1))
        below = multiply_powers(parts(u)[0].denominator, [(base, -k) for base, k in parts(u)[1] if k < 0])
        above = multiply(u, below)
        yield multiply(HALF, call("log", divide(expanded(add(below, above)), expanded(subtract(below, above)))))


def _with_steps(terms: list[Expr], sites: Sites, jumps: Sites) -> Attempt:
    """Return the steps that cancel an antiderivative's jumps, at as many samples as can be."""
    best = Attempt(terms, {}, 0, jumps)
    for survey in sites:
        with suppress(Unsettled, ZeroDivisionError):
            if best.left[survey] and jumps[survey]:
                steps = _steps(terms, sites[survey], jumps[survey], survey) | best.steps
                closing = stairs(steps.values(), survey.line.region)
                if _count(left := _jumps(add(*terms, closing), sites)) < _count(best.left):
                    best = Attempt(terms, steps, closing, left)
    return best


def _steps(terms: list[Expr], sites: list[Site], jumps: list[Site], survey: Survey) -> Steps:
    """Return the steps that close all jumps at one sample, or raise Unsettled."""
    steps = {site: _step(terms, site, survey) for site in jumps}
    exact = {site: step.jump for site, step in steps.items()}
    by_polynomial: dict[tuple[Chart, Expr], list[Site]] = defaultdict(list)
    for site in sites:
        if site.chart and site.root and not site.chart.is_periodic and site.root.polynomial.total_degree() > 1:
            by_polynomial[site.chart, site.root.ring.tree(site.root.polynomial)].append(site)
    merged = Steps()
    # The sign of a polynomial serves for all its roots, if it rises and falls as the steps do.
    for (chart, polynomial), row in by_polynomial.items():
        signs = (sign_of(survey.line.ball(polynomial, site.probes[1], DIGITS)) for site in row)
        first, *others = (multiply(sign, steps[site].height if site in steps else 0) for site, sign in zip(row, signs))
        if first != 0 and all(survey.line.region.at(subtract(first, other)).contains(0) for other in others):
            merged[chart, polynomial] = Step(exact[row[0]], first, substituted(polynomial, {chart.x: chart.variable}))
            steps = {site: step for site, step in steps.items() if site not in row}
    return {(step.jump.chart, step.jump.root): step for step in steps.values()} | merged


def _step(terms: list[Expr], site: Site, survey: Survey) -> Step:
    """Return the step at a site. Its height has √a for −i·√(−a), if the integrand is real there only for a > 0."""
    jump = Jump(site, survey)
    height = jump.drop(terms)
    if free(height) and -1 in radicands(height) and (positive := jump.positive_parameters()):
        jump = Jump(site, survey, positive=positive)
        height = jump.drop(terms)
    return Step(jump, height)
