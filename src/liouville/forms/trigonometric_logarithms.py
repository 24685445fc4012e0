"""The logarithms of an integrand in sin and cos, or in exp. Some are the variable itself: atan(tan x) is x.

Each step is an identity up to a locally constant term.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..algebra.derivation import FunctionField
from ..integration.integral import Logarithm
from ..integration.procedure import integrate_cyclic, line
from ..models.angles import angle_of
from ..models.decision import Branch
from ..models.linear import factored, linear, ratio
from ..models.model import MAIN, Model
from ..models.spelling import fewer_signs
from ..models.substitution import S
from ..syntax.binding import free
from ..syntax.tree import (
    POWER,
    QUOTIENTS,
    Call,
    Expr,
    Product,
    Sum,
    add,
    call,
    calls_in,
    divide,
    is_negative,
    multiply,
    negate,
    parts,
    power,
    powers_in,
    rewrite,
    shortest,
    size,
    subtract,
    terms_of,
)
from .inverse_functions import real_values
from .logarithms import logarithms
from .trigonometric import restyled

HALF_ANGLE_SLACK = 1.6  # a form in tan(θ/2) has fewer jumps, so it may be longer by this factor


def angles_and_logarithms(branch: Branch) -> list[Expr]:
    """The terms for a branch's logarithms, in the functions of its integrand."""
    model, logs = branch.model, branch.integral.logarithms
    halved = {id(log): form for log in logs if (form := _by_half_angle(log, model)) is not None}
    terms = [*logarithms([log for log in logs if id(log) not in halved], model.speller), *halved.values()]
    x = model.problem.variable
    half = model.substitution.half if model.substitution else 1
    total = rewrite(restyled(add(*terms), model), lambda node: _unwound(node, x, half))
    return [restyled(_gathered(total, x), model)] if total != 0 else []


def _by_half_angle(log: Logarithm, model: Model) -> Expr | None:
    """That of a rational function of sin θ and cos θ in tan(θ/2), unless that is far longer, or there is no need."""
    substitution, speller, x = model.substitution, model.speller, model.problem.variable
    if not (substitution and S in model.values and speller.meanings[MAIN] == substitution.variable and log.radical):
        return None
    tower, companion = model.tower, model.functions_in(model.values[S])
    if model.functions_in(form := log.derivative) != companion:
        return None
    own = restyled(add(*logarithms([log], speller)), model)
    moving = [(base, k) for base, k in powers_in(own) if calls_in(base, *QUOTIENTS)]
    has_pole = any(k < 0 for _, k in moving) or any(QUOTIENTS[node.name][1] for node in calls_in(own, *QUOTIENTS))
    if not (has_pole and any(isinstance(base, Sum) for base, _ in moving)):
        return None
    angle = angle_of(substitution.variable, x)
    assert angle
    half, base = angle.including(substitution.companion, x).substitution("half"), tower.base()
    t, s = (base(model.unwritten(half.image(tree))) for tree in (substitution.variable, substitution.companion))
    rational = form.substitute({MAIN: t, companion[0]: s}, base) * t.derivative()
    integral = integrate_cyclic(line(FunctionField(base)), rational, base.one)
    found = add(*logarithms(integral.logarithms, speller.in_variable(half.variable)))
    return found if not integral.algebraic and size(found) <= HALF_ANGLE_SLACK * size(own) else None


def _unwound(node: Expr, x: str, half: Expr) -> Expr:
    """A logarithm or an inverse function, without the function that it undoes."""
    if not (isinstance(node, Call) and node.name in ("log", "atan", "atanh") and x in free(node)):
        return node
    name, (inner,) = node
    if name != "log":
        odd = multiply(-1, call(name, negate(inner))) if is_negative(inner) else node
        return _angle(name, inner, x) or odd
    if isinstance(inner, Product) and _is_monomial(inner, x):
        return add(*(multiply(k, _unwound(call("log", base), x, half)) for base, k in inner.factors if x in free(base)))
    if isinstance(inner, Sum):
        is_below = max(real_values(inner, x), default=0) < 0 and free(inner) == {x}
        return (half not in calls_in(inner) and _unit(inner, x)) or call("log", negate(inner) if is_below else inner)
    if not isinstance(inner, Call):
        return node
    if inner.name == "exp" or (inner.name == POWER and x not in free(inner.arguments[0])):
        return multiply(_moving(inner.arguments[-1], x), call("log", inner.arguments[0]) if inner.name == POWER else 1)
    if QUOTIENTS.get(inner.name, (1,))[0] == 0:
        return multiply(
            -1, call("log", Call(("sin", "cos")[QUOTIENTS[inner.name][1] - 1] + inner.name[3:], inner.arguments))
        )
    return node


def _is_monomial(product: Product, x: str) -> bool:
    moving = [base for base, _ in product.factors if x in free(base)]
    return len(moving) == 1 or all(isinstance(base, Call) for base in moving)


def _angle(name: str, inner: Expr, x: str) -> Expr | None:
    """atan or atanh of a tangent or a cotangent, or of i times one of the other kind."""
    for function in calls_in(inner, "tan", "cot", "tanh", "coth")[:1]:
        unit, is_same_kind = divide(inner, function), function.name[3:] == name[4:]
        if x in free(function) and x not in free(unit) and power(unit, 2) == (1 if is_same_kind else -1):
            return multiply(-1 if function.name == "cot" else 1, unit, _moving(function.arguments[0], x))
    return None


def _moving(argument: Expr, x: str) -> Expr:
    """Without its constant term."""
    return multiply(own.slope, x) if (own := linear(argument, x)) else argument


def _unit(total: Sum, x: str) -> Expr | None:
    """The logarithm of tan θ ± i, which is exp(∓iθ)/cos θ but for a constant; and so for tanh θ ± 1, cot and coth."""
    functions = [node for node in calls_in(total) if x in free(node)]
    if len(functions) != 1 or len(total.terms) != 2 or functions[0].name[:3] not in ("tan", "cot"):
        return None
    name, (theta,) = function = functions[0]
    term, constant = sorted(total.terms, key=lambda own: x not in free(own))
    if x in free(root := divide(multiply(constant, function), term)) or power(root, 2) != (1 if name[3:] else -1):
        return None
    below = call(("cos" if name[:3] == "tan" else "sin") + name[3:], theta)
    rate = power(root, -1) if name[:3] == "tan" else root
    return subtract(multiply(rate, _moving(theta, x)), call("log", below))


def _gathered(total: Expr, x: str) -> Expr:
    """With one term for each function, and log(a·cos θ + b·sin θ) for log(a + b·tan θ) + log(cos θ)."""
    weights: dict[Expr, list[Expr]] = {}
    for weight, function in _weighted(total, x):
        weights.setdefault(function, []).append(weight)
    sums = {function: _sum(own) for function, own in weights.items()}
    for function in [own for own in sums if isinstance(own, Call) and own.name == "log"]:
        for below, degree, whole in _homogeneous(function.arguments[0], x):
            if (
                below in sums
                and function in sums
                and sums[function] != 0
                and ratio(sums[below], sums[function]) == degree
            ):
                del sums[below]
                sums[whole] = sums.pop(function)
    gathered = add(*(fewer_signs(multiply(weight, function)) for function, weight in sums.items()))
    return gathered if len(sums) < len(weights) else shortest(gathered, total)


def _sum(weights: list[Expr]) -> Expr:
    return weights[0] if len(weights) == 1 else factored(add(*weights))


def _weighted(node: Expr, x: str) -> Iterator[tuple[Expr, Expr]]:
    """The terms as constants times functions, with constants multiplied into sums."""
    for term in terms_of(node):
        moving = multiply(*(power(base, k) for base, k in parts(term)[1] if x in free(base)))
        weight = divide(term, moving)
        if isinstance(moving, Sum):
            yield from ((multiply(weight, own), function) for own, function in _weighted(moving, x))
        else:
            yield weight, moving


def _homogeneous(polynomial: Expr, x: str) -> Iterator[tuple[Expr, int, Expr]]:
    """For one of degree n in tan θ: log(cos θ), n, and the logarithm of its product with cosⁿ θ. So for cot θ."""
    functions = {node for node in calls_in(polynomial) if x in free(node)}
    if (
        len(functions) != 1
        or not isinstance(polynomial, Sum)
        or (function := functions.pop()).name[:3] not in ("tan", "cot")
    ):
        return
    above, below = (
        Call(("sin", "cos")[place - 1] + function.name[3:], function.arguments) for place in QUOTIENTS[function.name]
    )
    powers = [dict(parts(term)[1]).get(function, 0) for term in polynomial.terms]
    rests = [divide(term, power(function, k)) for term, k in zip(polynomial.terms, powers)]
    if all(type(k) is int and k >= 0 and x not in free(rest) for k, rest in zip(powers, rests)):
        n = int(max(powers))
        whole = add(*(multiply(rest, power(above, k), power(below, n - k)) for k, rest in zip(powers, rests)))
        yield call("log", below), n, call("log", whole)
