"""Integration by parts for a polynomial in logarithms whose coefficients have transcendental hyperexponential factors.

No constant can cancel such a coefficient, so from the top degree down, each has to be the derivative of one like it.
"""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from ...errors import Undecided
from ...expr.binding import free
from ...expr.functions import LOGARITHMIC, OF_RECIPROCAL
from ...expr.printer import text
from ...expr.tree import POWER, Expr, Sum, add, call, multiply
from ...fields.components import is_nonzero_somewhere
from ...fields.linear import as_linear
from ...fields.transcendental.classification import substitution_for
from ...fields.transcendental.hyperexponential import HyperexponentialSum, MixedPowers, as_hyperexponential_sum
from ...fields.transcendental.hyperexponential_terms import HyperexponentialTerms
from ...fields.transcendental.polynomials import PolynomialInLogarithms
from ...fields.transcendental.power_products import combine_powers
from ...fields.transcendental.substitution import transcendental_calls
from ...integration.integral import LogPowers, adjacent_monomials
from ...parse.problem import Problem
from ...render.hyperexponential import HyperexponentialIntegral
from ...render.reasons import RELATED_LOGS_MESSAGE, Explanation, Verdict
from .terms import has_continuous_integral, hyperexponential_verdict, integrate_hyperexponential


class ByPartsReduction(NamedTuple):
    """An integral after integration by parts: `exact`, plus the integrals of `left` and of `last`.

    `left` has the terms with a logarithm that could not be integrated, and `last` is the coefficient without one. If
    `left` is not 0, the `verdict` is that of the entire integral. With `is_continuous`, `exact` has no jump.
    """

    exact: Expr
    left: Expr
    last: Expr
    verdict: Verdict
    is_continuous: bool


def reduce_by_parts(problem: Problem, polynomial: PolynomialInLogarithms) -> ByPartsReduction:
    """Integrate a polynomial in logarithms by parts, down to the coefficient without a logarithm.

    Each reduction is checked exactly. Raises Undecided if a coefficient has an algebraic term.
    """
    todo, exact, left = defaultdict[LogPowers, Expr](int, polynomial.terms), list[Expr](), list[Expr]()
    status: Verdict = "elementary", None
    is_smooth = all(_is_continuous_logarithm(own, problem.variable) for own in polynomial.logarithms)
    for degree in range(max(map(sum, todo)), 0, -1):
        for powers in [k for k in todo if sum(k) == degree]:
            summands = _hyperexponential_terms(problem, todo[powers], polynomial)
            answers = [integrate_hyperexponential(summands, own, is_named=False) for own in summands.transcendental]
            value, rest = add(*(own.exact for own in answers)), add(*(own.remainder for own in answers))
            if rest != 0 and not left:
                status = _verdict_of_coefficient(problem, summands, answers, polynomial, powers)
            exact.append(polynomial.term_expression(value, powers))
            left += [polynomial.term_expression(rest, powers)] * (rest != 0)
            is_smooth = is_smooth and has_continuous_integral(summands)
            for j, lower in adjacent_monomials(powers, -1):
                todo[lower] = add(todo[lower], combine_powers(multiply(-powers[j], value, polynomial.derivatives[j])))
    return ByPartsReduction(add(*exact), add(*left), todo[(0,) * len(polynomial.logarithms)], status, is_smooth)


def _hyperexponential_terms(
    problem: Problem, coefficient: Expr, polynomial: PolynomialInLogarithms
) -> HyperexponentialTerms:
    """Split a coefficient into transcendental hyperexponential terms. Raises Undecided if it has any others.

    They are in x itself if possible, since the logarithms are not algebraic in a power of x.
    """
    x = problem.variable
    substitution = substitution_for(Sum((coefficient, polynomial.field_contents)), x)
    with suppress(MixedPowers):
        try:
            split = HyperexponentialSum(coefficient, x, substitution)
        except MixedPowers:
            split = as_hyperexponential_sum(coefficient, x, substitution)
        found = HyperexponentialTerms(problem, split)
        if all(term.integrand == 0 for term in found.algebraic):
            return found
    raise Undecided(f"integration by parts leads to {text(coefficient)}, whose powers are not all free", "powers")


def _verdict_of_coefficient(
    problem: Problem,
    summands: HyperexponentialTerms,
    answers: list[HyperexponentialIntegral],
    polynomial: PolynomialInLogarithms,
    powers: LogPowers,
) -> Verdict:
    """Return the verdict for the entire integral, when the coefficient of the monomial `powers` leaves a remainder.

    It is `nonelementary` only for a single logarithm that is transcendental, which Risch's theorem needs.
    """
    status, why = hyperexponential_verdict(problem, summands, answers)
    if status != "nonelementary" or not why:
        return status, why
    (logarithm, *others), x = polynomial.logarithms, problem.variable
    inner = transcendental_calls(logarithm, x)[1:]
    is_plain = all(node.name == POWER and x not in free(node.arguments[1]) for node in inner)
    derivative = polynomial.derivatives[0]
    if others or not is_plain or transcendental_calls(derivative, x) or not is_nonzero_somewhere(problem, [derivative]):
        return "undecided", Explanation("related", RELATED_LOGS_MESSAGE)
    monomial = polynomial.term_expression(1, powers)
    sentence = f"The coefficient of {text(monomial)} would need an elementary integral (Risch). {why.sentence}"
    witnesses = ("coefficient", why.witnesses[0][1]), ("monomial", monomial), ("logarithms", call("Tuple", logarithm))
    return status, Explanation("coefficient", sentence, witnesses)


def _is_continuous_logarithm(logarithm: Expr, x: str) -> bool:
    """Whether it holds only log, asin or the like of a linear argument, and so has no jump where it is real.

    Inverse functions of a reciprocal, such as acot and asec, do not count.
    """
    functions = transcendental_calls(logarithm, x)
    return all(
        node.name in LOGARITHMIC - OF_RECIPROCAL.keys() and as_linear(node.arguments[0], x) for node in functions
    )
