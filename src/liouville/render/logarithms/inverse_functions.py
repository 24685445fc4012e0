"""One pair of conjugate logarithms, d·δ·log((a + b·δ)/(a − b·δ)), as atan, atanh, asin or asinh."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from ...algebra.element import Element
from ...algebra.factoring import square_root
from ...algebra.polynomials import constant_ratio, rational_degree
from ...algebra.quotients import inverse_modulo
from ...expr.binding import free
from ...expr.layout import odd_function_call
from ...expr.tree import (
    CONSTANT_SYMBOLS,
    HALF,
    Expr,
    Number,
    Product,
    Sum,
    add,
    call,
    calls_in,
    has_minus_sign,
    mentions,
    multiply,
    negate,
    power,
    radicands,
    shortest,
    size,
    terms_of,
)
from ...fields.change_of_variable import nested_generators
from ...numeric.duals import DualDoubles
from ..radicals import RadicalExtension

MAX_TERMS_TO_HALVE, MAX_TERMS_TO_DOUBLE = 60, 4
# Values of x at which to look for a real argument of atanh.
REAL_POINTS = (0.53, 2.3, -0.47, -2.1, 9.7, -8.9, 0.07, -0.06, 97.0)


class AtanhTerm(NamedTuple):
    """2·d·δ·atanh(b·δ/a) with δ² = square. Where `height` is given, δ is i·height."""

    d: Element
    a: Element
    b: Element
    delta_squared: Element
    imaginary_part: Expr | None = None


class HiddenZero(ArithmeticError):
    """A relation among radicals may make a or b zero, so that the formula cannot be used."""


def render_atanh_term(tangent: AtanhTerm, radicals: RadicalExtension) -> Expr:
    """The shortest form that is found, which is right up to a locally constant term. It may raise HiddenZero."""
    d, a, b, square, height = tangent
    speller, tower = radicals.renderer, a.tower
    negative, height = (True, height) if height else radicals.render_square_root(square)
    weight = multiply(height, speller(2 * d))
    if tangent.imaginary_part is None and square.is_algebraic() and len(square.num) > 1:
        # A rationalised denominator is often longer than the one that it came from.
        sign, reciprocal = radicals.render_square_root(square.inverse())
        height = shortest(height, power(reciprocal, -1)) if sign == negative else height
        over = multiply(speller(d * square * (-2 if negative else 2)), power(height, -1))
        weight = shortest(multiply(height, speller(2 * d)), over)
    if negative and a.degree() > 0 and b.degree() > 0 and _is_polynomial_over_q(a) and _is_polynomial_over_q(b):
        return add(
            *(
                multiply(weight, odd_function_call("atan", multiply(power(height, -1), speller(p))))
                for p in _rioboo_arguments(a, b, -square)
                if p.degree()
            )
        )
    content, powers = speller.factor_quotient(b, a)
    if not any(any(poly.degrees()[: tower.main_index + 1]) for poly, _ in powers.values()):
        return 0
    if radicals.may_be_dependent and any(speller.element_at_sample(part).contains(0) for part in (a, b)):
        raise HiddenZero
    up = multiply(height, speller.render_factors(tower, content, powers))
    name, weight_up = ("atan", multiply(-1, weight)) if negative else ("atanh", weight)
    best = best_inverse_tangent(name, weight_up, up, speller.variable, is_rational=not tower.main_index)
    if not tower.main_index:
        return best
    if 2 < (length := _argument_size(tangent))[0] < MAX_TERMS_TO_HALVE:
        double = add_atanh_terms(tangent, tangent) if length[0] <= MAX_TERMS_TO_DOUBLE else None
        others = [
            *(_half_angle_terms(tangent) if length[0] > 3 else ()),
            *([double._replace(d=d / 2)] if double else ()),
        ]
        best = shortest(
            best, *(render_atanh_term(other, radicals) for other in others if _argument_size(other) < length)
        )
    return shortest(*_inverse_sine_candidates(tangent, negative, weight, height, radicals), best)


def _argument_size(tangent: AtanhTerm) -> tuple[int, int]:
    return len(tangent.a.num) + len(tangent.b.num), tangent.a.degree() + tangent.b.degree()


def best_inverse_tangent(name: str, weight: Expr, up: Expr, variable: str, is_rational: bool = False) -> Expr:
    """weight·atan(up) or weight·atanh(up), or the same in 1/up, which differs by a locally constant term."""
    down = power(up, -1)
    is_upright = size(up) + _denominator_penalty(up, variable) < size(down) + _denominator_penalty(down, variable) + (
        name == "atanh"
    )
    if name == "atan":
        return (
            multiply(weight, odd_function_call(name, up))
            if is_upright
            else multiply(-1, weight, odd_function_call(name, down))
        )
    # Only one of the two is real.
    first, second = (up, down) if is_upright else (down, up)
    inside = chain(inside_unit_interval(first, variable), [None])
    is_real = next(inside) is not False or (is_rational and any(inside))
    return multiply(weight, odd_function_call(name, first if is_real else second))


def log_with_real_sign(argument: Expr, variable: str) -> Expr:
    """That of the argument, or of its negative if that is the one that is real."""
    is_free = type(argument) is Sum and (radicands(argument) or calls_in(argument)) and free(argument) == {variable}
    values = real_sample_values(argument, variable) if is_free else iter(())
    is_below = next(values, 0) < 0 and all(value < 0 for value in values)
    return call("log", add(*sorted(terms_of(negate(argument)), key=has_minus_sign)) if is_below else argument)


def _denominator_penalty(argument: Expr, variable: str) -> int:
    """A penalty for a denominator: most for a polynomial, where the function jumps, and less for a lone radical."""
    if not isinstance(argument, Product):
        return 0
    exponents = [k for base, k in argument.factors if mentions(base, (variable,))]
    below = [type(k) is int for k in exponents if k.numerator < 0]
    return 3 * any(below) + 3 * (len(below) == len(exponents))


def inside_unit_interval(argument: Expr, variable: str) -> Iterator[bool]:
    """Whether the argument is between −1 and 1, at each of a few real points where it is real."""
    return (abs(value) < 1 for value in real_sample_values(argument, variable))


def real_sample_values(argument: Expr, variable: str) -> Iterator[float]:
    """Its values at a few real points, with positive parameters. They only guide a choice."""
    parameters = {name: (1 + ord(name[0]) % 13 / 17, 0) for name in free(argument) - CONSTANT_SYMBOLS}
    for x in REAL_POINTS:
        try:
            value = complex(DualDoubles.snap_to_axis(DualDoubles(parameters | {variable: (x, 0)}).value(argument)[0]))
        except (ArithmeticError, TypeError):
            continue
        if not value.imag:
            yield value.real


def _is_polynomial_over_q(element: Element) -> bool:
    """Whether it is a polynomial in x with rational coefficients."""
    degrees = element.num.degrees()
    return element.den.is_one() and sum(degrees) == degrees[element.tower.main_index]


def _rioboo_arguments(a: Element, b: Element, square: Element) -> list[Element]:
    """Polynomials p with Σ atan(p/r) = atan(a/(b·r)), where r² = square. They have no jumps (Rioboo 1992)."""
    common = a.gcd(b)
    a, b = a // common, b // common
    if b.degree() == 0:
        return [a / b]
    if a.degree() < b.degree():
        return _rioboo_arguments(-b * square, a, square)
    d = inverse_modulo(b, a)
    c = (b * d - 1) // a
    return [a * d + b * c * square, *(_rioboo_arguments(d, c, square) if c else ())]


def add_atanh_terms(first: AtanhTerm, second: AtanhTerm) -> AtanhTerm | None:
    """The sum of two by the addition theorem, if their coefficients are the same but for a sign."""
    d, a, b, square, height = first
    if square != second.delta_squared or second.d not in (d, -d):
        return None
    p, q = second.a, second.b if second.d == d else -second.b
    lower, upper = a * p + b * q * square, a * q + b * p
    return _cancel_common_factor(AtanhTerm(d, lower, upper, square, height)) if lower and upper else None


def _cancel_common_factor(tangent: AtanhTerm) -> AtanhTerm:
    common = tangent.a.num.gcd(tangent.b.num)
    a, b = (Element(part.tower, part.num / common, part.den) for part in (tangent.a, tangent.b))
    return tangent._replace(a=a, b=b)


def _half_angle_terms(tangent: AtanhTerm) -> Iterator[AtanhTerm]:
    """atanh(t) = 2·atanh(t/(1 ± √(1 − t²))), for t or 1/t, where that root is in the tower."""
    d, a, b, square, height = tangent
    for top, bottom in ((b, a), (a, b * square)):
        for scale in a.tower.one, bottom:  # the root may be a multiple of a radical in `bottom`
            if root := square_root((bottom * bottom - top * top * square) * scale * scale):
                lowers = filter(None, (bottom * scale + root, bottom * scale - root))
                yield from (
                    _cancel_common_factor(AtanhTerm(2 * d, lower, top * scale, square, height)) for lower in lowers
                )
                break


def _inverse_sine_candidates(
    tangent: AtanhTerm, negative: bool, weight: Expr, height: Expr, radicals: RadicalExtension
) -> Iterator[Expr]:
    """atan(t) = asin(t·c) where 1 + t² = 1/c², on every branch if c is the principal root of c²; so for asinh.

    The angle, its complement and its double are tried, with c a positive multiple of a principal root in the tower.
    """
    _, a, b, square, _ = tangent
    speller, tower = radicals.renderer, a.tower
    roots = [
        name for name in tower.function_names if name in tower.generators and (a.involves(name) or b.involves(name))
    ]
    cosines = [tower.root(name) for name in roots if _is_square_root(speller.meanings[name])]
    is_plain = bool(cosines) and {*roots}.isdisjoint(nested_generators(tower))
    if not cosines or (is_plain and _argument_size(tangent)[0] > 8):
        return
    if is_plain and len(cosines) == 2:
        (u, v), (p, q) = cosines, (root * root for root in cosines)
        cosines += [
            w for w, *pair in ((u * v, p, q), (u / v, p / q, q), (v / u, q / p, p)) if _never_both_negative(*pair)
        ]
    norm = (low := a * a) - (high := b * b * square)
    rest, lower, upper = map(rational_degree, (norm, low, high))
    for root in cosines if norm else ():
        # For t = top·δ/bottom, 1 − t² is above/below. Degrees rule out most angles before any product is taken.
        excess, angles = (
            rest + rational_degree(inside := root * root),
            list[tuple[Element, Element, Element, Element, Number]](),
        )
        if not is_plain or excess == lower:
            angles.append((b, a, norm, low, 1))
        if not is_plain or excess == upper:
            angles.append((a, b * square, -norm, high, 1))
        if is_plain and excess + rest == lower + upper and norm.degree() > 0:
            angles.append((low + high, 2 * a * b * square, -norm * norm, 4 * low * high, HALF))
        for top, bottom, above, below, multiple in angles:
            if (unit := constant_ratio(below, above * inside)) and speller.is_positive(unit):
                sine = multiply(height, radicals.render_square_root(unit)[1], speller(top * root / bottom))
                yield multiply(
                    -multiple if negative else multiple,
                    weight,
                    odd_function_call("asin" if negative else "asinh", sine),
                )


def _is_square_root(meaning: Expr) -> bool:
    return isinstance(meaning, Product) and meaning.coefficient == 1 and [k for _, k in meaning.factors] == [HALF]


def _never_both_negative(p: Element, q: Element) -> bool:
    """Whether a positive combination of two polynomials is a positive number. Then √p·√q = √(p·q) for all x."""
    if not (p.degree() == q.degree() and _is_polynomial_over_q(p) and _is_polynomial_over_q(q)):
        return False
    total = p + q * (ratio := -p.leading_coefficient().as_rational() / q.leading_coefficient().as_rational())
    return bool(ratio > 0 and total.is_rational() and total.as_rational() > 0)
