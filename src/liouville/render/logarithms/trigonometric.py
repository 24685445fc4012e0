"""The logarithms of an integrand in sin and cos, or in exp. Some are the variable itself: atan(tan x) is x.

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
    call,
    calls_in,
    divide,
    multiply,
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

HALF_ANGLE_SLACK = 1.6  # a form in tan(θ/2) has fewer jumps, so it may be longer by this factor


def render_trig_logarithms(branch: Branch) -> list[Expr]:
    """The terms for a branch's logarithms, in the functions of its integrand."""
    model, logs = branch.model, branch.integral.logarithms
    halved = {id(log): form for log in logs if (form := _render_by_half_angle(log, model)) is not None}
    terms = [*render_logarithms([log for log in logs if id(log) not in halved], model.renderer), *halved.values()]
    x = model.problem.variable
    half = model.substitution.half_tangent if model.substitution else 1
    total = rewrite(in_integrand_style(add(*terms), model), lambda node: _cancel_inverse_function(node, x))
    return [in_integrand_style(_collect_like_functions(total, x, half), model)] if total != 0 else []


def _render_by_half_angle(log: Logarithm, model: Model) -> Expr | None:
    """That of a rational function of sin θ and cos θ in tan(θ/2), unless that is far longer, or there is no need."""
    substitution, speller, x = model.substitution, model.renderer, model.problem.variable
    if not (
        substitution and S in model.values and speller.meanings[MAIN_VARIABLE] == substitution.variable and log.radical
    ):
        return None
    tower, companion = model.tower, model.functions_in(model.values[S])
    if model.functions_in(form := log.derivative) != companion:
        return None
    own = in_integrand_style(add(*render_logarithms([log], speller)), model)
    has_sum = any(isinstance(base, Sum) and calls_in(base, *TRIG_QUOTIENTS) for base, _ in powers_in(own))
    if not (has_sum and has_trig_quotient(own, x)):
        return None
    angle = common_angle(substitution.variable, x)
    assert angle
    half, base = angle.with_members_from(substitution.companion, x).substitution("half"), tower.base()
    t, s = (
        base(model.evaluate_unrecorded(half.image(tree))) for tree in (substitution.variable, substitution.companion)
    )
    rational = form.substitute({MAIN_VARIABLE: t, companion[0]: s}, base) * t.derivative()
    integral = integrate_cyclic(projective_line(FunctionField(base)), rational, base.one)
    found = add(*render_logarithms(integral.logarithms, speller.with_main_variable(half.variable)))
    return found if not integral.algebraic and size(found) <= HALF_ANGLE_SLACK * size(own) else None


def _cancel_inverse_function(node: Expr, x: str) -> Expr:
    """A logarithm or an inverse function, without the function that it undoes."""
    if not (isinstance(node, Call) and node.name in ("log", "atan", "atanh") and x in free(node)):
        return node
    name, (inner,) = node
    if name != "log":
        return _cancel_inverse_tangent(name, inner, x) or odd_function_call(name, inner)
    if isinstance(inner, Product) and _is_monomial(inner, x):
        return add(
            *(
                multiply(k, _cancel_inverse_function(call("log", base), x))
                for base, k in inner.factors
                if x in free(base)
            )
        )
    if not isinstance(inner, Call):
        return node
    if inner.name == "exp" or (inner.name == POWER and x not in free(inner.arguments[0])):
        return multiply(
            _without_constant_term(inner.arguments[-1], x),
            call("log", inner.arguments[0]) if inner.name == POWER else 1,
        )
    if inner.name in TRIG_QUOTIENTS and (reciprocal := RECIPROCALS[inner.name[:3]]) in ("sin", "cos"):
        return multiply(-1, call("log", Call(reciprocal + inner.name[3:], inner.arguments)))
    return node


def _is_monomial(product: Product, x: str) -> bool:
    moving = [base for base, _ in product.factors if x in free(base)]
    return len(moving) == 1 or all(isinstance(base, Call) for base in moving)


def _cancel_inverse_tangent(name: str, inner: Expr, x: str) -> Expr | None:
    """atan or atanh of a tangent or a cotangent times a square root of 1, or of −1 if it is of the other kind."""
    for function in calls_in(inner, "tan", "cot", "tanh", "coth")[:1]:
        unit, is_same_kind = divide(inner, function), function.name[3:] == name[4:]
        if x in free(function) and power(unit, 2) == (1 if is_same_kind else -1):
            return multiply(-1 if function.name == "cot" else 1, unit, _without_constant_term(function.arguments[0], x))
    return None


def _without_constant_term(argument: Expr, x: str) -> Expr:
    """Without its constant term."""
    return multiply(own.gradient, x) if (own := as_linear(argument, x)) else argument


def _collect_like_functions(total: Expr, x: str, half: Expr) -> Expr:
    """With one term for each function. The logarithms may be shorter in sin θ and cos θ."""
    plain = list(_coefficients_and_functions(total, x))
    options = [
        plain,
        [(multiply(k, weight), own) for weight, log in plain for k, own in _split_log_in_sin_cos(log, x, half)],
    ]
    sums = []
    for pairs in options[: 1 + (options[1] != plain)]:
        weights: dict[Expr, list[Expr]] = {}
        for weight, function in pairs:
            weights.setdefault(function, []).append(weight)
        each = {
            function: own[0] if len(own) == 1 else factor_expression(add(*own)) for function, own in weights.items()
        }
        sums.append(add(*(absorb_minus_signs(multiply(weight, function)) for function, weight in each.items())))
    return shortest(*sums, total)


def _coefficients_and_functions(node: Expr, x: str) -> Iterator[tuple[Expr, Expr]]:
    """The terms as constants times functions, with constants multiplied into sums."""
    for term in terms_of(node):
        moving = varying_factor(term, x)
        weight = divide(term, moving)
        if isinstance(moving, Sum):
            yield from ((multiply(weight, own), function) for own, function in _coefficients_and_functions(moving, x))
        else:
            yield weight, moving


def _split_log_in_sin_cos(function: Expr, x: str, half: Expr) -> list[tuple[Expr, Expr]]:
    """A function as a sum of multiples: log(a + b·tan θ) is log(a·cos θ + b·sin θ) − log(cos θ)."""
    is_logarithm = isinstance(function, Call) and function.name == "log" and half not in calls_in(function)
    if not (found := is_logarithm and as_homogeneous_quotient(calls_in(function)[0].arguments[0], x)):
        return [(1, function)]
    whole, below, degree = found
    waves = [Call(name + below.name[3:], below.arguments) for name in ("sin", "cos")]
    shares = [share for wave in waves for term in terms_of(whole) if x not in free(share := divide(term, wave))]
    is_wave = len(shares) == len(terms_of(whole)) == 2 and {*waves} <= {*calls_in(whole)}
    if is_wave and power(rate := divide(*shares), 2) == (1 if below.name[3:] else -1):  # it is exp(rate·θ)
        return [
            *_coefficients_and_functions(multiply(rate, _without_constant_term(below.arguments[0], x)), x),
            (-1, call("log", below)),
        ]
    return [(1, log_with_real_sign(whole, x)), (-degree, call("log", below))]
