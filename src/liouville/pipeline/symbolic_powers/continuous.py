"""The antiderivative of the terms with symbolic powers, where it is proved to have no jump as it stands."""

from __future__ import annotations

from ...errors import Undecided
from ...expr.functions import LOGARITHMIC, OF_RECIPROCAL
from ...expr.tree import Expr
from ...fields.decision import AboveCurve
from ...fields.linear import as_linear
from ...fields.tower_decision import integral_above_curve
from ...fields.transcendental.classification import classify, symbolic_powers_of
from ...fields.transcendental.substitution import transcendental_calls
from ...parse.arguments import with_steps_as_radicals
from ...parse.meaning.real_functions import has_root_of_negative
from ...parse.problem import Problem
from ...render.tower import render_function, render_integrand
from ...special.hypergeometric.form import HyperexponentialForm, is_integer_constant


def integrate_power_terms(problem: Problem, integrand: Expr) -> tuple[Expr, Expr]:
    """Return an antiderivative without jumps of the terms with symbolic powers, and the sum of the other terms.

    Raises Undecided if no such antiderivative is found.
    """
    x = problem.variable
    classification = classify(integrand, x)
    logarithms = [node for primitive in classification.primitives for node in transcendental_calls(primitive, x)]
    if all(node.name in LOGARITHMIC - OF_RECIPROCAL.keys() and as_linear(node.arguments[0], x) for node in logarithms):
        field, integral = above = integral_above_curve(problem.with_integrand(integrand), classification)
        if _has_no_jump(above):
            return render_function(integral.exact, field), render_integrand(integral.curve_integrand, field)
    raise Undecided("the antiderivative may jump where a base is 0 or has a pole", "uncertified")


def is_free_of_jumps(problem: Problem) -> bool:
    """Whether an integrand has symbolic powers, and an antiderivative without jumps with its steps as roots."""
    try:
        integrand = with_steps_as_radicals(problem).normalised_integrand
        if not (symbolic_powers_of(integrand, problem.variable) and classify(integrand, problem.variable).is_flat):
            return False
        return integrate_power_terms(problem, integrand)[1] == 0
    except Undecided:
        return False


def _has_no_jump(above: AboveCurve) -> bool:
    """Whether an integral above the curve is proved to have no jump wherever its integrand is real and continuous.

    It has to be a sum of terms s·H. Real bases change their branch only at their zeros and poles. Where the exponent
    of H is not an integer, s·H tends to 0 from both sides if its derivative is bounded.
    """
    field, integral = above
    model, tower = field.model, field.field.tower
    terms = field.hyperexponential_terms(integral.exact)
    if integral.remainders or integral.logarithms or field.local_constants:
        return False
    if sum((term.times(term.coefficient) * term.primitives for term in terms), tower.zero) != integral.exact:
        return False
    has_power_variable = bool(model.substitution and model.substitution.line)
    if (has_power_variable and integral.curve_integrand) or not all(map(field.is_on_curve, field.bases.values())):
        return False
    bases = [*field.bases.values(), *(root for root in map(tower, model.roots.values()) if not model.is_constant(root))]
    bases += [tower.x] if has_power_variable else []
    if bases and has_root_of_negative(model.problem.integrand.tree):
        return False
    for base in bases:
        if not base or model.functions_in(log_derivative := field.field.derivative(base) / base):
            return False
        for term in terms:
            form = HyperexponentialForm(term.coefficient, term.log_derivative)
            of_base = HyperexponentialForm(term.coefficient, field.field.base(log_derivative))
            if any(p not in form.branch_primes for p, _ in of_base.exponents):
                return False
            if model.has_new_variable and of_base.degree and is_integer_constant(form.degree):
                return False
    return True
