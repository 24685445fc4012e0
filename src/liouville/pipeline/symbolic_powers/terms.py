"""The integral of a term with a transcendental hyperexponential factor H, and what its remainder proves."""

from __future__ import annotations

from ...expr.binding import free
from ...expr.printer import text
from ...expr.tree import Expr, add, call, calls_in, children, power, size, unevaluated_integral
from ...fields.transcendental.hyperexponential_terms import HyperexponentialTerms, TranscendentalTerm
from ...integration.hyperexponential import HyperexponentialForm, is_integer_constant
from ...parse.meaning.real_functions import has_root_of_negative
from ...parse.problem import Problem
from ...render.conditions import conditions_that_may_fail, denominators_in
from ...render.hyperexponential import HyperexponentialIntegral, HyperexponentialRenderer
from ...render.reasons import Explanation, Verdict, explain_unproved_constants, verdict_of_sum
from ...special.chart import NoSpecialFunction
from ...special.hypergeometric.gauss import hypergeometric_integral
from ...special.hypergeometric.pullback import Pullback


def integrate_hyperexponential(
    summands: HyperexponentialTerms, summand: TranscendentalTerm, is_named: bool = True
) -> HyperexponentialIntegral:
    """Return the integral of one hyperexponential term, as an exact part plus the integral of a remainder.

    With `is_named`, that is given by Gauss's 2F1 if possible. Otherwise it stays under an integral sign; and if it is
    more than twice as long as the integrand, no exact part is taken out.
    """
    writer, form = HyperexponentialRenderer.of(summands, summand), summand.form
    integrand, weight = (
        writer.render_integrand(form.coefficient),
        writer.times_hyperexponential(form.log_derivative.tower.one),
    )
    exact = writer.render_exact_part(form.reduction.exact)
    if not form.reduction.remainder:
        return HyperexponentialIntegral(integrand, weight, exact, 0, exact)
    remainder = writer.render_integrand(form.reduction.remainder)
    try:
        if summands.model.problem.is_literal or not is_named:
            raise NoSpecialFunction
        return HyperexponentialIntegral(
            integrand, weight, exact, remainder, hypergeometric_integral(Pullback.of(form), writer)
        )
    except NoSpecialFunction:
        if size(remainder) > 2 * size(integrand):
            exact, remainder = 0, integrand
        return HyperexponentialIntegral(
            integrand, weight, exact, remainder, add(exact, unevaluated_integral(remainder, summands.x))
        )


def hyperexponential_verdict(
    problem: Problem, summands: HyperexponentialTerms, answers: list[HyperexponentialIntegral]
) -> Verdict:
    """Return the verdict for the sum of the transcendental terms. No algebraic term can change `nonelementary`."""
    failed = [(own, answer) for own, answer in zip(summands.transcendental, answers) if answer.remainder != 0]
    names = {name for summand, _ in failed for name in _exponent_parameters(summands, summand.form)}
    return verdict_of_sum(
        failed,
        lambda pair: _verdict_of_term(problem, summands, pair[1], names),
        lambda one, other: one[0].form.is_similar_to(other[0].form),
    )


def _verdict_of_term(
    problem: Problem, summands: HyperexponentialTerms, answer: HyperexponentialIntegral, names: set[str]
) -> Verdict:
    """Return `nonelementary` for a term that has a remainder, or `undecided` where that is not proved.

    It is not if constants may be related, or if one of the `names`, the parameters in the exponents, is rational.
    """
    if integers := sorted(name for name in names if (name, "rational") in problem.facts):
        sentence = f"The integral is not elementary for a generic {integers[0]}, but that is rational here."
        return "undecided", Explanation("integer", sentence)
    if len(constants := summands.model.maybe_related_constants) > 1:
        return "undecided", explain_unproved_constants(constants)
    sentence = (
        f"H = {text(answer.weight)} is transcendental, so an elementary integral of {text(answer.remainder)} would be "
        "H times a rational function, and Hermite's reduction shows that there is none (Liouville)."
    )
    witnesses = ("differential", answer.remainder), ("weight", answer.weight)
    return "nonelementary", Explanation("exponent", sentence, witnesses)


def _exponent_parameters(summands: HyperexponentialTerms, form: HyperexponentialForm) -> set[str]:
    """Return the parameters in the exponents of a term's hyperexponential factor H."""
    return {name for _, e in form.exponents for name in free(summands.model.renderer(e))} - {summands.x}


def nonzero_with_gamma_poles(problem: Problem, answer: Expr, others: list[Expr]) -> tuple[Expr, ...]:
    """Return what an answer assumes to be nonzero: its denominators and the `others`, if those may be 0, and 1/Γ(c).

    That is for each lower parameter c of a 2F1, unless it is positive: Gauss's series has no value where 1/Γ(c) is 0.
    """
    region, found = problem.region, conditions_that_may_fail([*denominators_in(answer), *others], problem)
    lower = dict.fromkeys(c for node in calls_in(answer, "hyper") for c in children(node.arguments[1]) if free(c))
    return *found, *(power(call("gamma", c), -1) for c in lower if not (region and region.is_positive(c)))


def has_continuous_integral(summands: HyperexponentialTerms) -> bool:
    """Whether the integral of the terms is proved to have no jump wherever their sum is real and continuous.

    Real bases change their branch only at their zeros and poles. Where the exponent of H is not an integer, s·H
    tends to 0 from both sides if its derivative is bounded. The algebraic terms have to be in x itself, and no
    other term may leave a remainder.
    """
    weighted, model = summands.weighted, summands.model
    if any(term.weight for term in weighted.bases.values()):
        return False
    if any(weighted.unit or scale != 1 for _, scale in summands.algebraic):
        return False
    roots = [model.tower(root) for root in model.roots.values() if not model.is_constant(root)]
    if has_root_of_negative(model.problem.integrand.tree) and (roots or weighted.bases or weighted.unit):
        return False
    for form, _, weight in summands.transcendental:
        trees = map(weighted.in_t, weighted.algebraic_powers(weight))
        for base in roots + [summands.evaluate(tree) for tree in trees if summands.x in free(tree)]:
            if not base or model.functions_in(slope := summands.field.derivative(base) / base):
                return False
            own = HyperexponentialForm(form.coefficient, summands.field.base(slope))
            if any(p not in form.branch_primes for p, _ in own.exponents):
                return False
            if model.has_new_variable and own.degree and is_integer_constant(form.degree):
                return False
    return not any(own.form.reduction.remainder for own in summands.transcendental)
