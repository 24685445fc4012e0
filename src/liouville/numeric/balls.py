"""The value of an expression tree as one of Arb's balls, on principal branches."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache, partial, reduce
from typing import Any

from flint import acb, acb_poly, arb, ctx, fmpq_poly

from ..errors import Unsettled
from ..expr.tree import (
    OF_RECIPROCAL,
    OPAQUE,
    POWER,
    ROOT_VARIABLE,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    as_flint,
    children,
    symbols,
)

NO_VALUE = acb("nan", "nan")
MAX_BITS = 1_000_000

Values = Callable[[Expr], acb]

# By name and number of arguments, where Arb's own method has another name or blurs a real value.
FUNCTIONS: dict[tuple[str, int], Callable[..., acb]] = {
    ("Abs", 1): lambda z: acb(abs(z)),
    ("sign", 1): acb.sgn,
    ("Heaviside", 1): lambda z: (1 + z.sgn()) / 2,
    ("im", 1): lambda z: acb(z.imag),
    ("atanh", 1): lambda z: ((1 + z).log() - (1 - z).log()) / 2,
    ("elliptic_f", 2): acb.elliptic_f,
    ("elliptic_e", 2): acb.elliptic_e_inc,
    ("elliptic_pi", 2): acb.elliptic_pi,
    ("elliptic_pi", 3): acb.elliptic_pi_inc,
    (OPAQUE, 1): acb,
    (POWER, 2): acb.__pow__,
    ("floor", 1): lambda z: acb(z.real.floor()),
    ("hyper", 4): lambda *arguments: _gauss(*arguments),
}


def _gauss(a: acb, b: acb, c: acb, z: acb) -> acb:
    """Arb may not come back from a series that has no value."""
    if not c.is_exact() and _is_whole(c) and c.real < 0.5:
        return NO_VALUE
    if abs(1 - z) < 1e-15 and not z.contains(1) and not (excess := c - a - b).contains_integer():
        # So near to 1, Arb takes seconds. These are the two solutions there (DLMF 15.8.4).
        regular = (1 - z).hypgeom_2f1(a, b, 1 - excess) * excess.gamma() * (c - a).rgamma() * (c - b).rgamma()
        singular = (1 - z).hypgeom_2f1(c - a, c - b, 1 + excess) * (-excess).gamma() * a.rgamma() * b.rgamma()
        return c.gamma() * (regular + (1 - z) ** excess * singular)
    return z.hypgeom_2f1(a, b, c, ab=_is_whole(a - b), abc=_is_whole(a + b - c))


def _is_whole(difference: acb) -> bool:
    """Arb has to be told of a whole difference between inexact parameters, such as π + 1 and π + 2."""
    return bool(difference.contains_integer() and difference.rad() < noise())


def noise() -> arb:
    """A relative error that is taken for rounding: half the present digits."""
    return arb(2) ** (-ctx.prec // 2)


def snapped(u: acb) -> acb:
    """Moved onto an axis, if it is narrow and meets one. That is a guess, so the ball is no longer rigorous."""
    if u.imag.is_zero():
        return u
    if u.imag.contains(0) and abs(u.imag) < abs(u.real) * noise():
        return acb(u.real)
    return acb(0, u.imag) if u.real.contains(0) and abs(u.real) < abs(u.imag) * noise() else u


def ball(expression: Expr, point: Mapping[str, acb]) -> acb:
    """A ball that holds the value, at the present `precision`. Across a cut it holds both sides.

    That of a Piecewise is all numbers.
    """
    if isinstance(expression, str):
        if expression in point:
            return point[expression]
        return {"pi": acb.pi(), "E": acb(arb.const_e())}[expression]
    if isinstance(expression, Sum):
        return sum((ball(term, point) for term in expression.terms), acb(0))
    if isinstance(expression, Product):
        total = ball(expression.coefficient, point)
        for base, exponent in expression.factors:
            total *= power(ball(base, point), exponent)
        return total
    if isinstance(expression, Call):
        return _call(expression, point)
    return acb(as_flint(expression))


def fraction(dyadic: arb) -> Fraction:
    """The value of a ball that has no radius."""
    mantissa, exponent = dyadic.man_exp()
    if abs(exponent) > MAX_BITS:
        raise Unsettled("a point is too large, or too near 0")
    return int(mantissa) * Fraction(2) ** int(exponent)


def at(point: Mapping[str, acb]) -> Values:
    return partial(ball, point=point)


def power(value: acb, exponent: Number) -> acb:
    """The principal power."""
    if exponent.denominator > 1 and not value.is_zero():
        value = value.root(exponent.denominator)
    return value**exponent.numerator


def function(name: str, values: list[acb]) -> acb:
    """A function by its name in SymPy, on its principal branch."""
    if name in OF_RECIPROCAL:
        return function(OF_RECIPROCAL[name], [1 / values[0]])
    return (FUNCTIONS.get((name, len(values))) or getattr(acb, name))(*values)


def operands(node: Call) -> list[Expr]:
    """A function's arguments, without the brackets of a hypergeometric function's."""
    rows = node.arguments[:2] if node.name == "hyper" else ()
    return [*(entry for row in rows for entry in children(row)), *node.arguments[len(rows) :]]


def _call(node: Call, point: Mapping[str, acb]) -> acb:
    name, arguments = node
    if name == "CRootOf":
        assert isinstance(arguments[1], int)
        found = roots(arguments[0], ROOT_VARIABLE, at(point))
        return found[arguments[1]] if found else NO_VALUE
    if name == "RootSum":
        variable, body = children(arguments[1])
        found = roots(arguments[0], str(variable), at(point))
        return sum((ball(body, {**point, str(variable): root}) for root in found), acb(0)) if found else NO_VALUE
    if name in ("Max", "Min"):
        return acb(reduce(getattr(arb, name.lower()), (ball(argument, point).real for argument in arguments)))
    if name == "Piecewise":
        return NO_VALUE
    return function(name, [ball(argument, point) for argument in operands(node)])


def polynomial(expression: Expr, variable: str, value: Values) -> acb_poly:
    """A tree that is a polynomial in the variable, with balls for its coefficients."""
    if variable not in symbols(expression) or isinstance(expression, Call):
        return acb_poly([value(expression)])
    if isinstance(expression, Sum):
        return sum((polynomial(term, variable, value) for term in expression.terms), acb_poly([]))
    if not isinstance(expression, Product):
        return acb_poly([0, 1])
    total = acb_poly([value(expression.coefficient)])
    for factor in expression.factors:
        if type(factor[1]) is int and factor[1] > 0:
            total *= polynomial(factor[0], variable, value) ** factor[1]
        else:
            total *= acb_poly([value(Product(1, (factor,)))])
    return total


def roots(expression: Expr, variable: str, value: Values) -> list[acb]:
    """The roots of a squarefree polynomial, or none if this precision does not tell them apart.

    Those certified to be real come first, in ascending order, as with SymPy's CRootOf. The order of the others is
    not SymPy's.
    """
    if found := _rational_roots(expression, variable, ctx.prec):
        return found
    poly = polynomial(expression, variable, value)
    try:
        found = poly.roots(tol=noise())
    except ValueError:
        return []
    if all(coefficient.imag.is_zero() for coefficient in poly.coeffs()):
        mirrored = [sum(root.conjugate().overlaps(other) for other in found) for root in found]
        if max(mirrored) > 1:
            return []
        found = [acb(root.real) if root.imag.contains(0) else root for root in found]
    return sorted(found, key=_place)


def _place(root: acb) -> tuple[bool, arb]:
    return not root.imag.is_zero(), (root.real + root.imag / arb.pi()).mid()


@lru_cache(maxsize=256)
def _rational_roots(expression: Expr, variable: str, _precision: int) -> list[acb]:
    """The sorted roots if the coefficients are rational, and otherwise none. The precision is part of the key."""
    poly = _over_rationals(expression, variable)
    return [] if poly is None else sorted(complex_roots(poly), key=_place)


def complex_roots(poly: fmpq_poly) -> list[acb]:
    """The distinct roots. The imaginary part of a real one is exactly 0."""
    found: list[Any] = poly.numer().complex_roots()
    return [root for root, _ in found]


def _over_rationals(expression: Expr, variable: str) -> fmpq_poly | None:
    """The tree as a polynomial over Q, or None if it is not written as one."""
    if isinstance(expression, str | Call):
        return fmpq_poly([0, 1]) if expression == variable else None
    if not isinstance(expression, Sum | Product):
        return fmpq_poly([as_flint(expression)])
    parts = [part for child in children(expression) if (part := _over_rationals(child, variable)) is not None]
    if isinstance(expression, Sum):
        return sum(parts, fmpq_poly([])) if len(parts) == len(expression.terms) else None
    if len(parts) < len(expression.factors) or any(type(k) is not int or k < 0 for _, k in expression.factors):
        return None
    total = fmpq_poly([as_flint(expression.coefficient)])
    for part, (_, exponent) in zip(parts, expression.factors):
        total *= part ** int(exponent)
    return total
