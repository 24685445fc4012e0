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
from ..models.linear import factored, linear
from ..models.model import MAIN, Model
from ..models.substitution import S
from ..syntax.binding import free
from ..syntax.layout import absorbed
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
from .inverse_functions import logarithm
from .logarithms import logarithms
from .trigonometric import homogeneous, restyled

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
        return (half not in calls_in(inner) and _unit(inner, x)) or node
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
    """atan or atanh of a tangent or a cotangent times a square root of 1, or of −1 if it is of the other kind."""
    for function in calls_in(inner, "tan", "cot", "tanh", "coth")[:1]:
        unit, is_same_kind = divide(inner, function), function.name[3:] == name[4:]
        if x in free(function) and power(unit, 2) == (1 if is_same_kind else -1):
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
    """With one term for each function. The logarithms may be shorter in sin θ and cos θ."""
    plain = list(_weighted(total, x))
    options = [plain, [(multiply(k, weight), own) for weight, log in plain for k, own in _in_waves(log, x)]]
    sums = []
    for pairs in options[: 1 + (options[1] != plain)]:
        weights: dict[Expr, list[Expr]] = {}
        for weight, function in pairs:
            weights.setdefault(function, []).append(weight)
        each = {function: own[0] if len(own) == 1 else factored(add(*own)) for function, own in weights.items()}
        sums.append(add(*(absorbed(multiply(weight, function)) for function, weight in each.items())))
    return shortest(*sums, total)


def _weighted(node: Expr, x: str) -> Iterator[tuple[Expr, Expr]]:
    """The terms as constants times functions, with constants multiplied into sums."""
    for term in terms_of(node):
        moving = multiply(*(power(base, k) for base, k in parts(term)[1] if x in free(base)))
        weight = divide(term, moving)
        if isinstance(moving, Sum):
            yield from ((multiply(weight, own), function) for own, function in _weighted(moving, x))
        else:
            yield weight, moving


def _in_waves(function: Expr, x: str) -> list[tuple[int, Expr]]:
    """A function as a sum of multiples: log(a + b·tan θ) is log(a·cos θ + b·sin θ) − log(cos θ)."""
    if isinstance(function, Call) and function.name == "log" and (found := homogeneous(function.arguments[0], x)):
        return [(1, logarithm(found.whole, x)), (-found.degree, call("log", found.below))]
    return [(1, function)]
