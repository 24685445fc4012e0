"""One pair of conjugate logarithms, d·δ·log((a + b·δ)/(a − b·δ)), as atan, atanh, asin or asinh."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from flint.utils.flint_exceptions import DomainError

from ..algebra.polynomials import inverse_modulo
from ..algebra.tower import Element
from ..models.spelling import Speller
from ..syntax.tree import HALF, Expr, Product, Sum, add, call, is_negative, multiply, negate, power, shortest, size
from .roots import Radicals

MAX_TERMS_TO_HALVE = 60
# Values of x at which to look for a real argument of atanh.
REAL_POINTS = (0.53, 2.3, -0.47, -2.1, 9.7, -8.9, 0.07, -0.06, 97.0)


class Tangent(NamedTuple):
    """2·d·δ·atanh(b·δ/a) with δ² = square. Where `height` is given, δ is i·height."""

    d: Element
    a: Element
    b: Element
    square: Element
    height: Expr | None = None


class HiddenZero(ArithmeticError):
    """A relation among radicals may make a or b zero, so that the formula cannot be used."""


def inverse_tangent(tangent: Tangent, radicals: Radicals) -> Expr:
    d, a, b, square, height = tangent
    speller, tower = radicals.speller, a.tower
    negative, height = (True, height) if height else radicals.spell_root(square)
    weight = multiply(height, speller(2 * d))
    if negative and a.degree() > 0 and b.degree() > 0 and _is_plain(a) and _is_plain(b):
        return add(*(_odd("atan", weight, multiply(power(height, -1), speller(p))) for p in _rioboo(a, b, -square)))
    content, powers = speller.factored(b, a)
    if not any(any(poly.degrees()[: tower.main + 1]) for poly, _ in powers.values()):
        return 0
    if radicals.may_be_dependent and any(speller.value(part).contains(0) for part in (a, b)):
        raise HiddenZero
    up = multiply(height, speller.spell(tower, content, powers))
    down = power(up, -1)
    if negative:
        # A reciprocal such as 1/x is undefined somewhere, so it has to be much the shorter.
        turn = size(up) + 3 * _is_reciprocal(up) < size(down) + 3 * _is_reciprocal(down)
        best = _odd("atan", multiply(-1, weight), up) if turn else _odd("atan", weight, down)
    else:
        best = _odd("atanh", weight, _inside_unit_interval(up, down, speller) if tower.main else shortest(up, down))
    if not tower.main:
        return best
    if 4 < len(a.num) + len(b.num) < MAX_TERMS_TO_HALVE:
        best = shortest(best, *(inverse_tangent(half, radicals) for half in _halves(tangent)))
    return min((*_inverse_sines(tangent, negative, weight, height, radicals), best), key=size)


def _odd(name: str, weight: Expr, argument: Expr) -> Expr:
    if (type(argument) is Sum and 2 * sum(map(is_negative, argument.terms)) > len(argument.terms)) or is_negative(
        argument
    ):
        weight, argument = multiply(-1, weight), negate(argument)
    return multiply(weight, call(name, argument))


def _is_reciprocal(argument: Expr) -> bool:
    return isinstance(argument, Product) and all(k < 0 for base, k in argument.factors if type(base) is not int)


def _inside_unit_interval(up: Expr, down: Expr, speller: Speller) -> Expr:
    """atanh(t) and atanh(1/t) differ by a constant. Choose the one that is real at some real x where t is."""
    for x in REAL_POINTS:
        try:
            value = _float(up, speller.variable, x)
        except (ArithmeticError, TypeError):
            continue
        if isinstance(value, float):
            return up if abs(value) < 1 else down
    return shortest(up, down)


def _float(expression: Expr, variable: str, x: float) -> float | complex:
    if isinstance(expression, Product):
        total: float | complex = float(expression.coefficient)
        for base, exponent in expression.factors:
            total *= _float(base, variable, x) ** (exponent.numerator / exponent.denominator)
        return total
    if isinstance(expression, Sum):
        return sum([_float(term, variable, x) for term in expression.terms])
    if isinstance(expression, str):
        return x if expression == variable else 1 + ord(expression[0]) % 13 / 17
    return float(expression)  # type: ignore[arg-type]


def _is_plain(element: Element) -> bool:
    """Whether it is a polynomial in x with rational coefficients."""
    degrees = element.num.degrees()
    return element.den.is_one() and sum(degrees) == degrees[element.tower.main]


def _rioboo(a: Element, b: Element, square: Element) -> list[Element]:
    """Polynomials p with Σ atan(p/r) = atan(a/(b·r)), where r² = square. They have no jumps (Rioboo 1992)."""
    common = a.gcd(b)
    a, b = a // common, b // common
    if b.degree() == 0:
        return [a / b]
    if a.degree() < b.degree():
        return _rioboo(-b * square, a, square)
    d = inverse_modulo(b, a)
    c = (b * d - 1) // a
    return [a * d + b * c * square, *(_rioboo(d, c, square) if c else ())]


def _halves(tangent: Tangent) -> Iterator[Tangent]:
    """atanh(t) = 2·atanh(t/(1 ± √(1 − t²))), for t or 1/t, where that root is rational and the result smaller."""
    d, a, b, square, height = tangent
    for top, bottom in ((b, a), (a, b * square)):
        squared = bottom * bottom
        radicand = (squared - top * top * square) * squared
        try:
            root = a.tower.fraction((radicand.num * radicand.den).sqrt(), radicand.den)
        except DomainError:
            continue
        for lower in (squared + root, squared - root):
            upper = top * bottom
            common = upper.num.gcd(lower.num)
            upper, lower = (Element(a.tower, part.num / common, part.den) for part in (upper, lower))
            if lower and upper.degree() + lower.degree() < a.degree() + b.degree():
                yield Tangent(2 * d, lower, upper, square, height)


def _inverse_sines(tangent: Tangent, negative: bool, weight: Expr, height: Expr, radicals: Radicals) -> Iterator[Expr]:
    """atan(t) = asin(t·c) where 1 + t² = 1/c², on every branch if c is the principal root of c²; so for asinh.

    The angle, its complement and their doubles are tried, with c a positive multiple of a square root in the tower.
    """
    _, a, b, square, _ = tangent
    speller, tower = radicals.speller, a.tower
    if a.degree() + b.degree() > 8 * min(len(a.num), len(b.num)) or len(a.num) + len(b.num) > 8:
        return
    roots = [
        tower.root(name)
        for name in tower.functions
        if name in tower.generators
        and (a.involves(name) or b.involves(name))
        and _is_square_root(speller.meanings[name])
    ]
    if not 1 <= len(roots) <= 2:
        return
    squares = [root * root for root in roots]
    cosines = list(zip(roots, squares))
    if negative and len(roots) == 2 and _share_an_interval(*squares):
        cosines.append((roots[0] * roots[1], squares[0] * squares[1]))
    low, high = a * a, b * b * square
    norm = low - high
    # Each entry has top, bottom, 1 − t² as a quotient, and the angle's multiple, for t = top·δ/bottom.
    angles = [(b, a, norm, low, Fraction(1)), (a, b * square, -norm, high, Fraction(1))]
    if squares[0].degree() * len(roots) <= 2:
        both, cross = low + high, 2 * a * b
        angles += [
            (cross, both, norm * norm, both * both, HALF),
            (both, cross * square, -norm * norm, 4 * low * high, HALF),
        ]
    for top, bottom, above, below, multiple in angles:
        for root, radicand in cosines:
            wanted = above * radicand
            if wanted.degree() != below.degree() or any(wanted.num.degrees()[: tower.main]):
                continue
            unit = below.leading_coefficient() / wanted.leading_coefficient()
            if wanted * unit == below and speller.is_positive(unit):
                sine = multiply(height, radicals.spell_root(unit)[1], speller(top * root, bottom))
                yield _odd("asin" if negative else "asinh", multiply(-multiple if negative else multiple, weight), sine)


def _is_square_root(meaning: Expr) -> bool:
    return isinstance(meaning, Product) and meaning.coefficient == 1 and [k for _, k in meaning.factors] == [HALF]


def _share_an_interval(p: Element, q: Element) -> bool:
    """Whether a positive combination of two linear polynomials is a positive number. Then √p·√q = √(p·q)."""
    if not (p.degree() == q.degree() == 1 and _is_plain(p) and _is_plain(q)):
        return False
    ratio = -p[1].rational() / q[1].rational()
    return bool(ratio > 0 and (p + q * ratio).rational() > 0)
