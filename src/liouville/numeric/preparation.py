"""An expression rewritten for evaluation at many points: in fewer functions, and with equal subexpressions identical.

A prepared expression is not normalised, and is never printed. It has these calls beside those of `FUNCTIONS`:

- A relation has one argument, which it compares with 0. Its value is 1 if it holds, and otherwise 0.
- `first`, `second` and `third` are F, E and Π over sin φ, for |Re φ| < π/2, as functions of cos² φ, m and n. On a cut,
  cos φ and √(1 − m sin² φ) are principal roots.
- `turned`(φ, v, K) is (−1)^k v + 2k K, for the integer k that takes φ − kπ into that strip.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from ..expr.binding import free, unpack_root_sum
from ..expr.calculus import in_sine_and_cosine
from ..expr.functions import COMPLETE_ELLIPTIC, OF_RECIPROCAL, TRIG_QUOTIENTS, has_amplitude, rewrite_by_reciprocal
from ..expr.tree import (
    HALF,
    POWER,
    RELATION_SIGNS,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    as_product,
    cached_fraction,
    call,
    multiply,
    power,
    subtract,
)

# For each incomplete elliptic integral, the call that stands for it divided by sin φ.
OVER_SINE_NAMES = {"elliptic_f": "first", "elliptic_e": "second", "elliptic_pi": "third"}


@lru_cache(maxsize=4096)
def prepare_for_evaluation(expression: Expr) -> Expr:
    """Rewrite an expression without Integral into the few functions that a `Scope` evaluates, keeping its value.

    The cache makes equal subexpressions one object, so that a scope computes each of them once.
    """
    if isinstance(expression, Sum):
        return _group_numerical_operands(Sum, [prepare_for_evaluation(term) for term in expression.terms])
    if isinstance(expression, Product):
        coefficient = [expression.coefficient] if expression.coefficient != 1 or not expression.factors else []
        powers = [_prepare_power(base, exponent) for base, exponent in expression.factors]
        return _group_numerical_operands(_unnormalised_product, [*coefficient, *powers])
    if not isinstance(expression, Call) or expression.name in ("CRootOf", "Zero"):
        return expression
    if (simpler := _in_basic_functions(expression)) is not None:
        return prepare_for_evaluation(simpler)
    name, arguments = expression
    if name == "RootSum":
        polynomial, variable, body = unpack_root_sum(expression)
        return call(name, polynomial, call("Lambda", variable, prepare_for_evaluation(body)))
    if name in RELATION_SIGNS:
        return call(name, prepare_for_evaluation(Sum((arguments[0], Product(-1, ((arguments[1], 1),))))))
    return Call(name, tuple(map(prepare_for_evaluation, arguments)))


def _unnormalised_product(factors: tuple[Expr, ...]) -> Expr:
    """Return the product of expressions just as they stand."""
    return Product(1, tuple((factor, 1) for factor in factors))


def _group_numerical_operands(join: Callable[[tuple[Expr, ...]], Expr], operands: list[Expr]) -> Expr:
    """Return `join(operands)`, a sum or a product, with the operands free of symbols grouped to be computed once."""
    numerical = tuple(operand for operand in operands if not free(operand))
    if 1 < len(numerical) < len(operands):
        operands = [join(numerical), *(operand for operand in operands if free(operand))]
    return join(tuple(operands)) if len(operands) > 1 else operands[0]


@lru_cache(maxsize=4096, typed=True)
def _prepare_power(base: Expr, exponent: Number) -> Expr:
    """Return a power as a positive integer power of a prepared base that others can share: u^(−3/2) -> (1/√u)³."""
    top, bottom = exponent.as_integer_ratio()
    if bottom > 1:
        base = call(POWER, base, cached_fraction(1, bottom))
    if top < 0 and isinstance(base, Call) and base.name == "gamma":
        base = Call("rgamma", base.arguments)  # which has no poles
    elif top < 0:
        base = call(POWER, base, -1)
    return prepare_for_evaluation(base) if abs(top) == 1 else Product(1, ((prepare_for_evaluation(base), abs(top)),))


def _in_basic_functions(node: Call) -> Expr | None:
    """Rewrite a call by more basic functions, with the same value on the cuts too; None if it is computed as it is.

    This removes cot, sec, csc, their hyperbolic and inverse kin, acosh, Heaviside, And, Or, Max, Min, and the elliptic
    integrals other than the complete K and E.
    """
    name, arguments = node
    u = arguments[0]
    if name in OF_RECIPROCAL:
        return rewrite_by_reciprocal(node)
    if name in TRIG_QUOTIENTS and name[:3] in ("cot", "sec", "csc"):
        return in_sine_and_cosine(node)
    if has_amplitude(name, len(arguments)):
        return _rewrite_elliptic_integral(COMPLETE_ELLIPTIC[name], OVER_SINE_NAMES[name], *arguments[::-1])
    match name:
        case "acosh":
            return multiply(2, call("asinh", power(multiply(HALF, add(u, -1)), HALF)))
        case "elliptic_pi":
            return call("third", 0, arguments[1], u)
        case "Heaviside":
            return multiply(HALF, add(1, call("sign", u)))
        case "And" | "Or":
            return _unnormalised_product(arguments) if name == "And" else Sum(arguments)
        case "Max" | "Min":
            order = "Ge" if name == "Max" else "Le"
            pieces = []
            for index, candidate in enumerate(arguments):
                comparisons = tuple(call(order, candidate, other) for other in arguments[index + 1 :])
                pieces.append(call("Tuple", candidate, _unnormalised_product(comparisons)))
            return call("Piecewise", *pieces)
    return None


def _rewrite_elliptic_integral(complete_name: str, over_sine_name: str, m: Expr, amplitude: Expr, *n: Expr) -> Expr:
    """Return the incomplete F, E or Π as sin φ times the call `over_sine_name`, where φ is the `amplitude`.

    That holds for |Re φ| < π/2. So unless φ is an arcsine, a call `turned` extends it by multiples of the complete
    integral `complete_name`. Only Π has a characteristic n.
    """
    sine, cosine_squared = sine_and_cosine_squared(amplitude)
    value = _unnormalised_product((sine, call(over_sine_name, cosine_squared, m, *n)))
    is_principal = isinstance(amplitude, Call) and amplitude.name == "asin"
    return value if is_principal else call("turned", amplitude, value, call(complete_name, *n, m))


def sine_and_cosine_squared(amplitude: Expr) -> tuple[Expr, Expr]:
    """Return sin φ and cos² φ for the amplitude φ: algebraic in u if φ is asin u, acos u, atan u or 2·atan u.

    Computed through an inverse function's rounded value, they would stray from a cut.
    """
    match as_product(amplitude):
        case 1, ((Call("asin", (u,)), 1),):
            return u, subtract(1, power(u, 2))
        case 1, ((Call("acos", (u,)), 1),):
            return power(subtract(1, power(u, 2)), HALF), power(u, 2)
        case 1, ((Call("atan", (u,)), 1),):
            secant_squared = add(1, power(u, 2))
            return multiply(u, power(secant_squared, -HALF)), power(secant_squared, -1)
        case 2, ((Call("atan", (u,)), 1),):
            scale = power(add(1, power(u, 2)), -1)
            return multiply(2, u, scale), power(add(multiply(2, scale), -1), 2)
    return call("sin", amplitude), power(call("cos", amplitude), 2)
