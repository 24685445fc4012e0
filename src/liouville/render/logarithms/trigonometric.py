"""Render the logarithms for an integrand in sin and cos, or in exp. Some are the variable itself: atan(tan x) is x.

Each step is an identity up to a locally constant term.
"""

from __future__ import annotations

from collections.abc import Iterator

from ...algebra.derivation import FunctionField
from ...expr.binding import free, varying_factor
from ...expr.functions import TRIG_QUOTIENTS
from ...expr.layout import absorb_minus_signs, odd_function_call
from ...expr.tree import (
    POWER,
    Call,
    Expr,
    Product,
    Sum,
    add,
    as_product,
    call,
    calls_in,
    divide,
    multiply,
    multiply_powers,
    power,
    powers_in,
    rewrite,
    shortest,
    size,
    terms_of,
)
from ...fields.decision import Branch
from ...fields.linear import as_linear, factor_expression
from ...fields.model import MAIN_VARIABLE, Model
from ...fields.transcendental.substitution import S
from ...fields.trigonometric.angles import common_angle
from ...fields.trigonometric.bioche import RECIPROCALS
from ...fields.trigonometric.map_back import as_homogeneous_quotient, has_trig_quotient, in_integrand_style
from ...integration.integral import Logarithm
from ...integration.procedure import integrate_cyclic, projective_line
from .conjugates import render_logarithms
from .inverse_functions import log_with_real_sign

HALF_ANGLE_SLACK = 1.6  # an expression in tan(θ/2) has fewer jumps, so it may be longer by this factor


def render_trig_logarithms(branch: Branch) -> list[Expr]:
    """Render a branch's logarithms in the functions of its integrand, as a list of one sum; or [] if they are 0."""
    model, logs = branch.model, branch.integral.logarithms
    halved = {id(log): term for log in logs if (term := _render_by_half_angle(log, model)) is not None}
    terms = [*render_logarithms([log for log in logs if id(log) not in halved], model.renderer), *halved.values()]
    x = model.problem.variable
    half_tangent = model.substitution.half_tangent if model.substitution else 1
    total = rewrite(in_integrand_style(add(*terms), model), lambda node: _cancel_inverse_function(node, x))
    return [in_integrand_style(_collect_like_functions(total, x, half_tangent), model)] if total != 0 else []


def _render_by_half_angle(log: Logarithm, model: Model) -> Expr | None:
    """Render a logarithm whose derivative is rational in sin θ and cos θ by integrating that again in tan(θ/2).

    None if that does not apply or is far longer, or the usual expression lacks a trig quotient or a trig sum as factor.
    """
    substitution, renderer, x = model.substitution, model.renderer, model.problem.variable
    if not (substitution and S in model.values and log.radical):
        return None
    if renderer.meanings[MAIN_VARIABLE] != substitution.variable:
        return None
    companion = model.functions_in(model.values[S])
    if model.functions_in(log.derivative) != companion:
        return None
    usual = in_integrand_style(add(*render_logarithms([log], renderer)), model)
    has_sum = any(isinstance(base, Sum) and calls_in(base, *TRIG_QUOTIENTS) for base, _ in powers_in(usual))
    if not (has_sum and has_trig_quotient(usual, x)):
        return None
    angle = common_angle(substitution.variable, x)
    assert angle
    half = angle.with_members_from(substitution.companion, x).substitution("half")
    base = model.tower.base()
    t, s = (base(model.evaluate_unrecorded(half.image(u))) for u in (substitution.variable, substitution.companion))
    rational = log.derivative.substitute({MAIN_VARIABLE: t, companion[0]: s}, base) * t.derivative()
    integral = integrate_cyclic(projective_line(FunctionField(base)), rational, base.one)
    halved = add(*render_logarithms(integral.logarithms, renderer.with_main_variable(half.variable)))
    return halved if not integral.algebraic and size(halved) <= HALF_ANGLE_SLACK * size(usual) else None


def without_logarithms_of_powers(total: Expr, x: str) -> Expr:
    """Return a sum of logarithms with u for each term's log(exp u), and the like; equal up to a constant."""
    terms = map(as_product, terms_of(total))
    return add(*(multiply_powers(c, [(_cancel_in_factor(base, x), k) for base, k in factors]) for c, factors in terms))


def _cancel_in_factor(base: Expr, x: str) -> Expr:
    """Return a factor with its inverse function cancelled, or a sum with that done in each term."""
    return without_logarithms_of_powers(base, x) if isinstance(base, Sum) else _cancel_inverse_function(base, x)


def _cancel_inverse_function(node: Expr, x: str) -> Expr:
    """Simplify a log, atan or atanh up to a constant: log(eˣ) -> x, atan(tan x) -> x, log(sec x) -> −log(cos x).

    The log of a product that `_is_monomial` becomes a sum of logs.
    """
    if not (isinstance(node, Call) and node.name in ("log", "atan", "atanh") and x in free(node)):
        return node
    name, (argument,) = node
    if name != "log":
        return _cancel_inverse_tangent(name, argument, x) or odd_function_call(name, argument)
    if isinstance(argument, Product) and _is_monomial(argument, x):
        varying = [(base, k) for base, k in argument.factors if x in free(base)]
        return add(*(multiply(k, _cancel_inverse_function(call("log", base), x)) for base, k in varying))
    if not isinstance(argument, Call):
        return node
    if argument.name == "exp" or (argument.name == POWER and x not in free(argument.arguments[0])):
        log_of_base = call("log", argument.arguments[0]) if argument.name == POWER else 1
        return multiply(_without_constant_term(argument.arguments[-1], x), log_of_base)
    if argument.name == POWER and x not in free(argument.arguments[1]):
        return multiply(argument.arguments[1], call("log", argument.arguments[0]))
    if argument.name in TRIG_QUOTIENTS and (reciprocal := RECIPROCALS[argument.name[:3]]) in ("sin", "cos"):
        return multiply(-1, call("log", Call(reciprocal + argument.name[3:], argument.arguments)))
    return node


def _is_monomial(product: Product, x: str) -> bool:
    """Whether a product has only one factor that depends on x, or all such factors are powers of function calls."""
    varying = [base for base, _ in product.factors if x in free(base)]
    return len(varying) == 1 or all(isinstance(base, Call) for base in varying)


def _cancel_inverse_tangent(name: str, argument: Expr, x: str) -> Expr | None:
    """Return atan or atanh of c·f(θ) as ±c·θ up to a constant, where f is tan, cot, tanh or coth; otherwise None.

    It needs c² = 1 if both functions are circular or both hyperbolic, and c² = −1 if not.
    """
    for function in calls_in(argument, "tan", "cot", "tanh", "coth")[:1]:
        unit = divide(argument, function)
        is_same_kind = function.name.endswith("h") == name.endswith("h")
        if x in free(function) and power(unit, 2) == (1 if is_same_kind else -1):
            return multiply(-1 if function.name == "cot" else 1, unit, _without_constant_term(function.arguments[0], x))
    return None


def _without_constant_term(argument: Expr, x: str) -> Expr:
    """Return a·x for an argument a·x + b, and an argument that is not linear as it is."""
    linear = as_linear(argument, x)
    return multiply(linear.gradient, x) if linear else argument


def _collect_like_functions(total: Expr, x: str, half_tangent: Expr) -> Expr:
    """Return a sum with one term for each function of x, and logarithms in sin θ and cos θ, where that is shorter."""
    terms = list(_coefficients_and_functions(total, x))
    split_terms = [(multiply(k, c), f) for c, log in terms for k, f in _split_log_in_sin_cos(log, x, half_tangent)]
    candidates = []
    for pairs in [terms] if split_terms == terms else [terms, split_terms]:
        coefficients: dict[Expr, list[Expr]] = {}
        for c, f in pairs:
            coefficients.setdefault(f, []).append(c)
        collected = {f: cs[0] if len(cs) == 1 else factor_expression(add(*cs)) for f, cs in coefficients.items()}
        candidates.append(add(*(absorb_minus_signs(multiply(c, f)) for f, c in collected.items())))
    return shortest(*candidates, total)


def _coefficients_and_functions(node: Expr, x: str) -> Iterator[tuple[Expr, Expr]]:
    """Yield each term of a sum as (constant, function of x), with constants multiplied into inner sums."""
    for term in terms_of(node):
        varying = varying_factor(term, x)
        coefficient = divide(term, varying)
        if isinstance(varying, Sum):
            yield from ((multiply(coefficient, c), f) for c, f in _coefficients_and_functions(varying, x))
        else:
            yield coefficient, varying


def _split_log_in_sin_cos(function: Expr, x: str, half_tangent: Expr) -> list[tuple[Expr, Expr]]:
    """Split log(a + b·tan θ), or the like, into log(a·cos θ + b·sin θ) − log(cos θ), as (coefficient, function) pairs.

    If the first is the log of an exponential, it becomes a multiple of x.
    Any other function, and a logarithm in `half_tangent`, stays one pair with the coefficient 1.
    """
    if not (isinstance(function, Call) and function.name == "log") or half_tangent in calls_in(function):
        return [(1, function)]
    quotient = as_homogeneous_quotient(function.arguments[0], x)
    if not quotient:
        return [(1, function)]
    numerator, below, degree = quotient
    suffix = below.name[3:]  # "h" for hyperbolic functions
    sin_cos = [Call(name + suffix, below.arguments) for name in ("sin", "cos")]
    coefficients = [c for f in sin_cos for term in terms_of(numerator) if x not in free(c := divide(term, f))]
    if len(coefficients) == len(terms_of(numerator)) == 2 and {*sin_cos} <= {*calls_in(numerator)}:
        ratio = divide(*coefficients)
        if power(ratio, 2) == (1 if suffix else -1):  # the numerator is a multiple of exp(ratio·θ)
            exponent = multiply(ratio, _without_constant_term(below.arguments[0], x))
            return [*_coefficients_and_functions(exponent, x), (-1, call("log", below))]
    return [(1, log_with_real_sign(numerator, x)), (-degree, call("log", below))]
