"""Short expressions for roots: a long algebraic number by its minimal polynomial, a cubic's root by Viète's formula."""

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
DIGITS = 200  # the precision at which a number is told from its conjugates
MAX_CONJUGATES = 100  # no minimal polynomial is sought if its degree may be higher
MAX_PARTIAL_QUOTIENT = 100_000  # see `_is_nearly_rational`
MAX_ROOTS = 2  # in a coefficient; with more, its equation is slow to find, and long


def shorten_algebraic_number(constant: Expr) -> Expr:
    """Rewrite a long real algebraic number by its minimal polynomial, as a radical or CRootOf, if that is shorter."""
    is_single_root = isinstance(constant, Call) and has_only_rational_rootofs(constant)
    if is_single_root or _printing_cost(constant) <= SHORT_NUMBER_LENGTH or not is_algebraic_number(constant):
        return constant
    value = ball_at_sample(constant, DIGITS)
    if not value.imag.is_zero():
        return constant
    if value.real < 0:
        magnitude = negate(constant)
        short = shorten_algebraic_number(magnitude)
        return constant if short == magnitude else negate(short)
    ring = RadicalRing(constant, work_factor=10)
    num, den = ring.to_fraction(constant)
    if prod(equation.degrees()[position] for position, equation in ring.equations.items()) > MAX_CONJUGATES:
        return constant
    try:
        terms = ring.annihilator(num, den)
    except Undecided:
        return constant
    polynomial = fmpq_poly([terms[k].leading_coefficient() if k in terms else 0 for k in range(max(terms) + 1)])
    with precision(DIGITS):
        vanishing = [factor for factor, _ in polynomial.factor()[1] if factor.numer()(value).contains(0)]
        candidates = _expressions_for_root(vanishing[0], value) if len(vanishing) == 1 else ()
        return min([constant, *candidates], key=_printing_cost)


def is_algebraic_number(constant: Expr) -> bool:
    """Whether an expression is made of rational numbers, radicals and CRootOfs alone."""
    return symbols(constant) <= {ROOT_VARIABLE} and all(node.name == "CRootOf" for node in calls_in(constant))


def shorten_numbers_in(expression: Expr) -> Expr:
    """Shorten the algebraic numbers in an expression: an entire coefficient if possible, or else its subexpressions.

    Nothing is done unless it has a CRootOf or the root of a sum of numbers. An expression in radicals gains no CRootOf.
    """
    has_rootofs = bool(calls_in(expression, "CRootOf"))

    @cache
    def visit(node: Expr) -> Expr:
        """Shorten a node's numerical terms or factors together, and recurse into the others."""
        if not isinstance(node, tuple) or (isinstance(node, Call) and node.name in ("CRootOf", "RootSum")):
            return node
        if isinstance(node, Call):
            return call(node.name, *map(visit, node.arguments))
        join = add if isinstance(node, Sum) else multiply
        operands = node.terms if isinstance(node, Sum) else (node.coefficient, *starmap(power, node.factors))
        numbers = join(*filter(is_algebraic_number, operands))
        short = shorten_algebraic_number(numbers) if len(set(calls_in(numbers))) <= MAX_ROOTS else numbers
        if short != numbers and (has_rootofs or not calls_in(short)):
            return join(short, *(visit(operand) for operand in operands if not is_algebraic_number(operand)))
        if isinstance(node, Sum):
            return add(*map(visit, node.terms))
        return multiply_powers(node.coefficient, [(visit(base), k) for base, k in node.factors])

    is_nested = any(isinstance(u, Sum) and not free(u) for u in radicands(expression))
    return visit(expression) if has_rootofs or is_nested else expression


def render_elliptic_constants(expression: Expr, region: Region) -> Expr:
    """Put an answer's constants in their printed shape: short numbers if it is elliptic, and cubic roots by formula."""
    return expand_cubic_roots(shorten_numbers_in(expression) if calls_in(expression, *ELLIPTIC) else expression, region)


def expand_cubic_roots(expression: Expr, region: Region) -> Expr:
    """Replace each CRootOf of a cubic over more than the rationals, which SymPy does not take, by Viète's formula.

    Each formula is a root for all values. It is the intended real root throughout the region, or SignNeeded is raised.
    """

    def viete_formula(node: Expr) -> Expr:
        """Return a CRootOf of such a cubic in terms of cos, cosh or sinh, and any other node as it is."""
        if not isinstance(node, Call) or node.name != "CRootOf" or has_only_rational_rootofs(node):
            return node
        ring = RadicalRing(node.arguments[0])
        terms = dict(coefficients_by_power(ring.to_fraction(node.arguments[0])[0], ring.position(ROOT_VARIABLE)))
        index = node.arguments[1]
        if max(terms) != 3 or not isinstance(index, int):
            return node
        d, c, b, a = (terms.get(k, 0 * ring.one) for k in range(4))
        # In u = z − centre, the cubic is u³ − 3p·u − 2q.
        centre, p, q = (
            factor_expression(divide(ring.to_expression(ring.reduce(top)), power(ring.to_expression(3 * a), k)))
            for k, top in enumerate((-b, b * b - 3 * a * c, (9 * a * b * c - 27 * a * a * d) / 2 - b**3), 1)
        )
        name, sign, turn = "cos", 1, 2 - index
        is_real = all(region.ball_at_sample(constant).imag.is_zero() for constant in (centre, p, q))
        if is_real and region.require_sign(subtract(power(q, 2), power(p, 3))) > 0:  # only one root is real
            name, sign, turn = ("cosh", region.require_sign(q), 0) if region.require_sign(p) > 0 else ("sinh", 1, 0)
        p = negate(p) if name == "sinh" else p
        angle = subtract(call("a" + name, multiply(sign, q, power(p, -3 * HALF))), multiply(2 * turn, "pi"))
        return add(centre, multiply(2 * sign, power(p, HALF), call(name, divide(angle, 3))))

    return expression if has_only_rational_rootofs(expression) else rewrite(expression, cache(viete_formula))


def size_with_roots_as_names(expression: Expr) -> int:
    """Return the size of an expression, counting each CRootOf as one name."""
    return size(expression) - sum(size(root) - 1 for root in calls_in(expression, "CRootOf"))


def size_with_root_definitions(expression: Expr) -> int:
    """Return the size of an expression, counting each CRootOf as one name and each distinct one's definition once."""
    return size_with_roots_as_names(expression) + sum(map(size, set(calls_in(expression, "CRootOf"))))


def _printing_cost(constant: Expr) -> int:
    """Return a constant's length in characters, plus a cost for each operation and a penalty for a CRootOf.

    Radicals are preferred, and so is, by far, what SymPy can read.
    """
    cost = len(text(constant)) + 4 * size_with_roots_as_names(constant)
    if not has_only_rational_rootofs(constant):
        return cost + 1000
    return cost + 25 if calls_in(constant) else cost


def _is_nearly_rational(value: acb) -> bool:
    """Whether a number's continued fraction has a large early partial quotient, over which SymPy would take seconds."""
    complete_quotient = abs(value.real).mid()
    for _ in range(12):
        if not complete_quotient < MAX_PARTIAL_QUOTIENT:
            return True
        complete_quotient = (1 / (complete_quotient - complete_quotient.floor())).mid()
    return False


def _expressions_for_root(polynomial: fmpq_poly, value: acb) -> Iterator[Expr]:
    """Yield expressions for `value`, a real root of an irreducible polynomial: a rational, a radical or a CRootOf.

    A radical needs a polynomial in (x − c)ᵏ, k > 1; a CRootOf, a degree above 2 and a value not `_is_nearly_rational`.
    """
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
    real_roots = [root for root in complex_roots(polynomial) if root.imag.is_zero()]
    real_roots.sort(key=lambda root: root.real.mid())
    indices = [index for index, root in enumerate(real_roots) if root.overlaps(value)]
    if degree > 2 and len(indices) == 1 and not _is_nearly_rational(value):
        primitive = polynomial.numer() // polynomial.numer().content()
        primitive *= 1 if primitive[degree] > 0 else -1
        terms = (multiply(int(primitive[j]), power(ROOT_VARIABLE, j)) for j in range(degree, -1, -1))
        yield call("CRootOf", add(*terms), indices[0])
