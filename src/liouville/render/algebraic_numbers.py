"""Short spellings of roots: a long algebraic number by its own equation, and a root of a cubic with parameters."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import starmap
from math import gcd, prod

from flint import acb, fmpq_poly

from ..algebra.element import coefficients_by_power
from ..errors import Undecided
from ..expr.binding import free, has_only_rational_rootofs
from ..expr.functions import ELLIPTIC
from ..expr.printer import text
from ..expr.tree import (
    HALF,
    ROOT_VARIABLE,
    Call,
    Expr,
    Sum,
    add,
    as_number,
    call,
    calls_in,
    divide,
    multiply,
    multiply_powers,
    negate,
    power,
    radicands,
    rewrite,
    size,
    subtract,
    symbols,
)
from ..fields.linear import factor_expression
from ..numeric.balls import complex_roots
from ..numeric.precision import precision
from ..numeric.sample import ball_at_sample
from ..signs.elimination import RadicalRing
from ..signs.region import Region

SHORT_NUMBER_LENGTH = 70  # a number in so many characters is left as it is
DIGITS = 200
MAX_CONJUGATES = 100
MAX_PARTIAL_QUOTIENT = 100_000
MAX_ROOTS = 2  # in a coefficient; with more, its equation is slow to find, and long


def shorten_algebraic_number(constant: Expr) -> Expr:
    """A real algebraic number as a root of its minimal polynomial, if that takes fewer characters."""
    is_name = isinstance(constant, Call) and has_only_rational_rootofs(constant)
    if is_name or _printing_cost(constant) <= SHORT_NUMBER_LENGTH or not is_algebraic_number(constant):
        return constant
    if not (value := ball_at_sample(constant, DIGITS)).imag.is_zero():
        return constant
    if value.real < 0:
        short = shorten_algebraic_number(turned := negate(constant))
        return constant if short == turned else negate(short)
    num, den = (ring := RadicalRing(constant, work_factor=10)).to_fraction(constant)
    if prod(equation.degrees()[position] for position, equation in ring.equations.items()) > MAX_CONJUGATES:
        return constant
    try:
        terms = ring.annihilator(num, den)
    except Undecided:
        return constant
    polynomial = fmpq_poly([terms[k].leading_coefficient() if k in terms else 0 for k in range(max(terms) + 1)])
    with precision(DIGITS):
        found = [part for part, _ in polynomial.factor()[1] if part.numer()(value).contains(0)]
        return min([constant, *(_expressions_for_root(found[0], value) if len(found) == 1 else ())], key=_printing_cost)


def is_algebraic_number(constant: Expr) -> bool:
    return symbols(constant) <= {ROOT_VARIABLE} and all(node.name == "CRootOf" for node in calls_in(constant))


def shorten_numbers_in(expression: Expr) -> Expr:
    """With each algebraic number `shortened`: a whole coefficient if that can be, and otherwise its parts.

    An expression in radicals stays one.
    """
    has_names = bool(calls_in(expression, "CRootOf"))

    @cache
    def visit(node: Expr) -> Expr:
        if not isinstance(node, tuple) or (isinstance(node, Call) and node.name in ("CRootOf", "RootSum")):
            return node
        if isinstance(node, Call):
            return call(node.name, *map(visit, node.arguments))
        join, each = (
            (add, [*node.terms])
            if isinstance(node, Sum)
            else (multiply, [node.coefficient, *starmap(power, node.factors)])
        )
        numbers = join(*filter(is_algebraic_number, each))
        short = shorten_algebraic_number(numbers) if len(set(calls_in(numbers))) <= MAX_ROOTS else numbers
        if short != numbers and (has_names or not calls_in(short)):
            return join(short, *(visit(part) for part in each if not is_algebraic_number(part)))
        if isinstance(node, Sum):
            return add(*map(visit, node.terms))
        return multiply_powers(node.coefficient, [(visit(base), k) for base, k in node.factors])

    is_nested = any(isinstance(u, Sum) and not free(u) for u in radicands(expression))
    return visit(expression) if has_names or is_nested else expression


def render_elliptic_constants(expression: Expr, region: Region) -> Expr:
    """An expression in elliptic integrals, as it is printed."""
    return expand_cubic_roots(shorten_numbers_in(expression) if calls_in(expression, *ELLIPTIC) else expression, region)


def expand_cubic_roots(expression: Expr, region: Region) -> Expr:
    """With Viète's formulas for the roots of cubics over more than the rationals, which SymPy's CRootOf does not take.

    Each formula is a root for all values. It is the real one that is meant throughout the region, or SignNeeded.
    """

    def viete_formula(node: Expr) -> Expr:
        if not isinstance(node, Call) or node.name != "CRootOf" or has_only_rational_rootofs(node):
            return node
        ring = RadicalRing(node.arguments[0])
        terms = dict(coefficients_by_power(ring.to_fraction(node.arguments[0])[0], ring.position(ROOT_VARIABLE)))
        if max(terms) != 3 or not isinstance(index := node.arguments[1], int):
            return node
        d, c, b, a = (terms.get(k, 0 * ring.one) for k in range(4))
        # In u = z − centre, the cubic is u³ − 3p·u − 2q.
        centre, p, q = (
            factor_expression(divide(ring.to_expression(ring.reduce(top)), power(ring.to_expression(3 * a), k)))
            for k, top in enumerate((-b, b * b - 3 * a * c, (9 * a * b * c - 27 * a * a * d) / 2 - b**3), 1)
        )
        name, sign, turn = "cos", 1, 2 - index
        if (
            all(region.ball_at_sample(part).imag.is_zero() for part in (centre, p, q))
            and region.require_sign(subtract(power(q, 2), power(p, 3))) > 0
        ):
            name, sign, turn = ("cosh", region.require_sign(q), 0) if region.require_sign(p) > 0 else ("sinh", 1, 0)
        p = negate(p) if name == "sinh" else p
        angle = subtract(call("a" + name, multiply(sign, q, power(p, -3 * HALF))), multiply(2 * turn, "pi"))
        return add(centre, multiply(2 * sign, power(p, HALF), call(name, divide(angle, 3))))

    return expression if has_only_rational_rootofs(expression) else rewrite(expression, cache(viete_formula))


def size_with_roots_as_names(expression: Expr) -> int:
    """The size, with each CRootOf as one name."""
    return size(expression) - sum(size(root) - 1 for root in calls_in(expression, "CRootOf"))


def size_with_root_definitions(expression: Expr) -> int:
    """The same, with the size of each name's definition."""
    return size_with_roots_as_names(expression) + sum(map(size, set(calls_in(expression, "CRootOf"))))


def _printing_cost(constant: Expr) -> int:
    """In characters, and more for each operation. Radicals are preferred, and so is, by far, what SymPy can read."""
    penalty = 1000 if not has_only_rational_rootofs(constant) else 25 if calls_in(constant) else 0
    return len(text(constant)) + 4 * size_with_roots_as_names(constant) + penalty


def _is_nearly_rational(value: acb) -> bool:
    """SymPy refines a root by its continued fraction, and takes seconds over a large partial quotient."""
    rest = abs(value.real).mid()
    for _ in range(12):
        if not rest < MAX_PARTIAL_QUOTIENT:
            return True
        rest = (1 / (rest - rest.floor())).mid()
    return False


def _expressions_for_root(polynomial: fmpq_poly, value: acb) -> Iterator[Expr]:
    """Those of an irreducible polynomial's real root. About the mean of its roots, it may be one in a power."""
    degree = polynomial.degree()
    centre = -polynomial[degree - 1] / (degree * polynomial[degree])
    if degree == 1:
        yield as_number(centre)
        return
    shifted, offset = polynomial(fmpq_poly([centre, 1])).coeffs(), value - acb(centre)
    if (k := gcd(*(j for j, c in enumerate(shifted) if c))) > 1:
        sign = 1 if offset.real > 0 else -1
        deflated = fmpq_poly([c * sign ** (j * k) for j, c in enumerate(shifted[::k])])
        for inner in _expressions_for_root(deflated, (offset * sign) ** k):
            yield add(as_number(centre), multiply(sign, power(inner, Fraction(1, k))))
    real = sorted((root for root in complex_roots(polynomial) if root.imag.is_zero()), key=lambda root: root.real.mid())
    indices = [index for index, root in enumerate(real) if root.overlaps(value)]
    if degree > 2 and len(indices) == 1 and not _is_nearly_rational(value):
        whole = polynomial.numer() // polynomial.numer().content()
        whole *= 1 if whole[degree] > 0 else -1
        terms = (multiply(int(whole[j]), power(ROOT_VARIABLE, j)) for j in range(degree, -1, -1))
        yield call("CRootOf", add(*terms), indices[0])
