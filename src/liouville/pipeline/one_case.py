"""A definite integral in one case: test convergence, and find a closed form or else certified digits."""

from __future__ import annotations

from dataclasses import replace
from operator import itemgetter

from ..cases.assumptions import within
from ..cases.integer_poles import whole_poles
from ..cases.splitting import Naming
from ..constants.exact_values import value
from ..constants.folding import poles, tidied
from ..constants.normal_form import ZERO, Constant
from ..errors import Unsettled
from ..expr.binding import is_printable, substituted
from ..expr.functions import COMPLETE, ELLIPTIC
from ..expr.layout import in_one_sum, with_common_factor
from ..expr.tree import (
    INFINITIES,
    POWER,
    Expr,
    add,
    call,
    calls_in,
    children,
    parts,
    product,
    rebuild,
    rewrite,
    shortest,
    terms_of,
)
from ..fields.transcendental.classification import powers_of
from ..fields.transcendental.power_products import shortened
from ..fields.transcendental.substitution import functions_of
from ..fields.trigonometric.angles import angle_of
from ..numeric.sample import require_number
from ..parse.meaning.real_functions import has_steps
from ..parse.problem import Problem
from ..parse.source import Source
from ..realline.convergence import Interval
from ..realline.decimals.digits import decimal
from ..realline.increase import Increase, increase
from ..realline.outcomes import Derivation, Outcome
from ..realline.singular_points import Line, line_of
from ..realline.substitutions.angle_intervals import Leg, Unplaced, endless, legs_of
from ..realline.substitutions.terms import Portion, is_entire, portions
from ..render.algebraic_numbers import with_short_numbers, with_spelled_roots
from ..signs.elimination import factors_of
from ..signs.region import Region, SignNeeded
from .antiderivatives import Primitives
from .continuous.periodic import in_one_angle
from .symbolic_powers import definite as powers
from .symbolic_powers import exponentials

SPECIAL = *ELLIPTIC, "hyper"
DIGITS = 20  # of a value without a closed form


class NoFormula(Exception):
    """The integral converges, but no closed form is found."""

    def __init__(self, cause: Unsettled):
        self.cause = cause


def outcome_of(is_numeric: bool, problem: Problem, naming: Naming) -> Outcome:
    """The integral for the parameters in a connected region, or SignNeeded if one formula is not seen to serve.

    The closed form is found near one point. It and the integral are analytic on the region, so they agree all over.
    """
    assert problem.limits
    lower, upper = (rebuild(end.tree) for end in problem.limits)
    region, x = line_of(problem).region, problem.variable
    interval = Interval(problem.tidy, x, lower, upper, region)
    for end, source in zip(interval.limits, problem.limits):
        if end not in INFINITIES:
            region.require_analytic(end)
            if not ((found := region.at(end, 200)).is_finite() and found.imag.contains(0)):
                raise source.error("a limit has to be a real number, oo or -oo", source.tree)
    try:
        if functions_of(problem):
            return _in_portions(problem, interval, naming)
        return _on_interval(problem, interval, naming)
    except NoFormula as failure:
        if interval.is_odd():
            return Outcome(problem, exact=0)
        if not is_numeric:
            raise failure.cause from None
        return Outcome(problem, decimal=decimal(interval, DIGITS))


def _in_portions(problem: Problem, whole: Interval, naming: Naming) -> Outcome:
    """It diverges if just one of the integrand's parts does. If two do, they may cancel."""
    outcomes, failures = list[tuple[Portion, Outcome]](), []
    found = portions(problem, whole, naming)
    for portion in found:
        interval = portion.interval
        limits = Source(interval.lower), Source(interval.upper)
        own = replace(problem, integrand=problem.integrand.changed(interval.integrand), limits=limits)
        try:
            outcomes.append((portion, _on_interval(own, interval, naming)))
        except NoFormula as failure:
            failures.append(failure)
    diverging = {portion.part: (portion, own.singularity) for portion, own in outcomes if own.singularity}
    if len(diverging) > 1:
        raise Unsettled("the integrals of two parts diverge, and it is not known whether that cancels")
    for portion, singularity in diverging.values():
        if portion.variable != problem.variable:
            variable = substituted(singularity.variable or problem.variable, {problem.variable: portion.variable})
            singularity = singularity._replace(variable=variable, place=None)
        return Outcome(problem, singularity)
    if failures:
        raise failures[0]
    if len(found) == 1 and found[0].variable == problem.variable:
        return outcomes[0][1]
    total = add(*(own.exact or 0 for _, own in outcomes))
    exact = _shown(value(total, whole.region.near), problem, whole.region)
    exact = shortest(exact, shortened(total)) if calls_in(total, POWER, "hyper", "gamma") else exact
    each = tuple((portion.variable, own) for portion, own in outcomes)
    return Outcome(problem, exact=exact, poles=open_poles(exact, whole.region), parts=each)


def _on_interval(problem: Problem, interval: Interval, naming: Naming) -> Outcome:
    """For an integrand that one model can take. Raises NoFormula if the integral converges, but has no closed form."""
    integrand, x, legs = interval.integrand, interval.variable, None
    if functions_of(problem) and powers_of(integrand, x):
        return _with_powers(problem, interval, naming)
    if functions_of(problem) and angle_of(integrand, x):
        if is_entire(integrand, x) and not INFINITIES.keys() & interval.limits:
            return _by_difference(problem, interval, naming)
        try:
            legs = legs_of(interval, naming)
        except Unplaced as cause:
            try:
                return _by_difference(problem, interval, naming)
            except Unsettled as failure:
                raise cause.needed or (failure if isinstance(failure, SignNeeded) else cause) from None
    singularities = (own.singularity() for own in ([interval] if legs is None else legs))
    if singularity := (legs and endless(interval, legs)) or next(filter(None, singularities), None):
        return Outcome(problem, singularity)
    try:
        return _closed_form(problem, interval, legs)
    except Unsettled as cause:
        raise NoFormula(cause) from None


def _with_powers(problem: Problem, interval: Interval, naming: Naming) -> Outcome:
    """The same for an integrand with free powers: entire, or with no function of the variable but those."""

    def plain(part: Interval) -> Expr:
        found = _on_interval(problem.of(part.integrand), part, naming)
        if found.exact is None:
            raise Unsettled("a term diverges where the whole does not")
        return found.exact

    kind = exponentials if is_entire(interval.integrand, interval.variable) else powers
    if singularity := kind.singularity(interval, naming):
        return Outcome(problem, singularity)
    try:
        exact = kind.closed_form(problem, interval, naming, plain)
    except Unsettled as cause:
        raise NoFormula(cause) from None
    return Outcome(problem, exact=exact, poles=open_poles(exact, interval.region), method=kind.METHOD)


def _closed_form(problem: Problem, interval: Interval, legs: list[Leg] | None) -> Outcome:
    """The sum of the antiderivative's increases near the sample; or Unsettled."""
    line = Line(interval.variable, interval.region.near)
    primitives, way = Primitives(within(problem, line.region), line), interval.orientation if legs is None else 1

    def attempt() -> tuple[Expr, list[Increase]]:
        if legs is None:
            increases = [increase(formula, line, piece.ends) for piece, formula in primitives.over(interval.stretches)]
        else:
            increases = [own for leg in legs for own in leg.increases(primitives.on, interval.integrand)]
        return _shown(sum((part.integral for part in increases), ZERO) * way, problem, interval.region), increases

    exact, increases = primitives.shortest(attempt, itemgetter(0))
    poles = open_poles(_without_lone_atanh(exact, line.region), interval.region)
    if not is_printable(exact := with_spelled_roots(exact, interval.region)):
        raise Unsettled("the value needs a root that has no closed form")
    require_number(exact, interval.region.point)
    derivation = Derivation(list(primitives.met.values()), increases, way < 0)
    return Outcome(problem, exact=exact, derivation=derivation, poles=poles)


def _without_lone_atanh(exact: Expr, region: Region) -> Expr:
    """A value in elliptic integrals, with an entire function in place of an atanh if there is only one, and it is real.

    Its argument cannot come to ±1: the integral is analytic, and no other term could cancel the logarithm.
    """
    nodes = list(set(calls_in(exact, "atanh")))
    if len(nodes) != 1 or not calls_in(exact, *COMPLETE) or not region.at(nodes[0]).imag.is_zero():
        return exact
    return rewrite(exact, lambda node: call("exp", *children(node)) if node in nodes else node)


def _by_difference(problem: Problem, interval: Interval, naming: Naming) -> Outcome:
    """With an antiderivative that is analytic on the whole line. If the integrand is not entire, there may be none."""
    if (
        has_steps(interval.integrand)
        or not (found := in_one_angle(replace(problem, limits=None), naming, False)).is_analytic
    ):
        raise Unsettled("no analytic antiderivative is found")
    ends = [substituted(found.antiderivative, {interval.variable: end}) for end in interval.limits]
    start, end = (value(naming.value(own), interval.region.near) for own in ends)
    exact = _shown(end - start, problem, interval.region)
    whole = Increase(found.antiderivative, interval.limits, start, end, ZERO)
    derivation = Derivation(found.branches, [whole], False)
    return Outcome(problem, exact=exact, derivation=derivation, poles=open_poles(exact, interval.region))


def _shown(total: Constant, problem: Problem, region: Region) -> Expr:
    """A value as it is printed. Special functions with one coefficient stand together, and named roots stay whole."""
    if problem.is_literal:
        return total.shown()
    has_names = calls_in(found := total.shown(), *SPECIAL) and len(set(calls_in(found, "CRootOf"))) > 1
    found = found if has_names else tidied(total, region)
    if not calls_in(found, *SPECIAL):
        return found
    by_weight: dict[Expr, list[Expr]] = {}
    for term in terms_of(found):
        weight = product(1, (pair for pair in parts(term)[1] if not calls_in(pair[0], *SPECIAL)))
        by_weight.setdefault(weight, []).append(term)
    terms = [shortest(add(*own), with_common_factor(own)) for own in by_weight.values()]
    return with_short_numbers(shortest(in_one_sum(terms), with_common_factor(terms)))


def open_poles(exact: Expr, region: Region) -> tuple[Expr, ...]:
    """The polynomials that may be 0 where a value divides by 0."""
    found = *poles(exact, region), *whole_poles(exact, region).listed
    zeros = (factors_of(pole) for pole in found if 0 in region.signs(pole))
    return tuple(dict.fromkeys(factor for own in zeros for factor in own if 0 in region.signs(factor)))
