"""Integration by parts for a polynomial in logarithms whose coefficients have transcendental weights.

No constant can cancel such a coefficient, so from the top degree down, each has to be the derivative of one like it.
"""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from ...errors import Unsettled
from ...expr.binding import free
from ...expr.functions import LOGARITHMIC, OF_RECIPROCAL
from ...expr.printer import text
from ...expr.tree import POWER, Expr, Sum, add, call, multiply
from ...fields.components import is_nonzero_somewhere
from ...fields.linear import linear
from ...fields.transcendental.classification import substitution_for
from ...fields.transcendental.hyperexponential import Mixed, Weighted, weighted
from ...fields.transcendental.hyperexponential_terms import Summands
from ...fields.transcendental.polynomials import Polynomial
from ...fields.transcendental.power_products import joined
from ...fields.transcendental.substitution import moving_calls
from ...integration.integral import Monomial, neighbours
from ...parse.problem import Problem
from ...render.hyperexponential import Solved
from ...render.reasons import RELATED, Explanation, Verdict
from .terms import is_continuous, solved, verdict


class Peeled(NamedTuple):
    """The integral is `exact`, plus the integrals of what is `left` with a logarithm, and of the `last` coefficient.

    If anything is left, the `verdict` is that of the whole.
    """

    exact: Expr
    left: Expr
    last: Expr
    verdict: Verdict
    is_continuous: bool


def peeled(problem: Problem, polynomial: Polynomial) -> Peeled:
    """Each reduction is checked exactly. Raises Unsettled."""
    todo, exact, left = defaultdict[Monomial, Expr](int, polynomial.terms), list[Expr](), list[Expr]()
    status: Verdict = "elementary", None
    is_smooth = all(_is_continuous(own, problem.variable) for own in polynomial.logarithms)
    for degree in range(max(map(sum, todo)), 0, -1):
        for powers in [k for k in todo if sum(k) == degree]:
            summands = _summands(problem, todo[powers], polynomial)
            answers = [solved(summands, own, is_named=False) for own in summands.transcendental]
            value, rest = add(*(own.exact for own in answers)), add(*(own.remainder for own in answers))
            if rest != 0 and not left:
                status = _verdict(problem, summands, answers, polynomial, powers)
            exact.append(polynomial.times(value, powers))
            left += [polynomial.times(rest, powers)] * (rest != 0)
            is_smooth = is_smooth and is_continuous(summands)
            for j, lower in neighbours(powers, -1):
                todo[lower] = add(todo[lower], joined(multiply(-powers[j], value, polynomial.slopes[j])))
    return Peeled(add(*exact), add(*left), todo[(0,) * len(polynomial.logarithms)], status, is_smooth)


def _summands(problem: Problem, coefficient: Expr, polynomial: Polynomial) -> Summands:
    """In x itself if that can be, since the logarithms are not algebraic in a power of it."""
    x = problem.variable
    substitution = substitution_for(Sum((coefficient, polynomial.carrier)), x)
    with suppress(Mixed):
        try:
            split = Weighted(coefficient, x, substitution)
        except Mixed:
            split = weighted(coefficient, x, substitution)
        found = Summands(problem, split)
        if all(term.integrand == 0 for term in found.algebraic):
            return found
    raise Unsettled(f"integration by parts leads to {text(coefficient)}, whose powers are not all free", "powers")


def _verdict(
    problem: Problem, summands: Summands, answers: list[Solved], polynomial: Polynomial, powers: Monomial
) -> Verdict:
    """The theorem needs one logarithm, which is transcendental."""
    status, why = verdict(problem, summands, answers)
    if status != "nonelementary" or not why:
        return status, why
    (logarithm, *others), x = polynomial.logarithms, problem.variable
    inner = moving_calls(logarithm, x)[1:]
    is_plain = all(node.name == POWER and x not in free(node.arguments[1]) for node in inner)
    derivative = polynomial.slopes[0]
    if others or not is_plain or moving_calls(derivative, x) or not is_nonzero_somewhere(problem, [derivative]):
        return "undecided", Explanation("related", RELATED)
    monomial = polynomial.times(1, powers)
    sentence = f"The coefficient of {text(monomial)} would need an elementary integral (Risch). {why.sentence}"
    witnesses = ("coefficient", why.witnesses[0][1]), ("monomial", monomial), ("logarithms", call("Tuple", logarithm))
    return status, Explanation("coefficient", sentence, witnesses)


def _is_continuous(logarithm: Expr, x: str) -> bool:
    """True if it has no jump between two points at which it is real."""
    functions = moving_calls(logarithm, x)
    return all(node.name in LOGARITHMIC - OF_RECIPROCAL.keys() and linear(node.arguments[0], x) for node in functions)
