"""Render one pair of conjugate logarithms, d·δ·log((a + b·δ)/(a − b·δ)), as atan, atanh, asin or asinh."""

from __future__ import annotations

from collections.abc import Iterator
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

MAX_TERMS_TO_HALVE, MAX_TERMS_TO_DOUBLE = 60, 4  # in an argument whose half or double angle is tried
# Values of x at which to look for a real argument of atanh.
REAL_POINTS = (0.53, 2.3, -0.47, -2.1, 9.7, -8.9, 0.07, -0.06, 97.0)


class AtanhTerm(NamedTuple):
    """2·d·δ·atanh(b·δ/a), with δ² = `delta_squared`. If `imaginary_part` is given, δ is i·imaginary_part."""

    d: Element
    a: Element
    b: Element
    delta_squared: Element
    imaginary_part: Expr | None = None


class HiddenZero(ArithmeticError):
    """A relation among radicals may make a or b zero, so that the formula cannot be used."""


def render_atanh_term(term: AtanhTerm, radicals: RadicalExtension) -> Expr:
    """Render the term as the shortest atan, atanh, asin or asinh that is found, up to a locally constant term.

    An atan of a quotient of polynomials over Q becomes Rioboo's sum of atans, and a constant term becomes 0.
    Raises HiddenZero if a or b may be 0.
    """
    d, a, b, square, imaginary_part = term
    renderer, tower = radicals.renderer, a.tower
    # δ is i·root if it is imaginary, and root otherwise.
    is_imaginary, root = (True, imaginary_part) if imaginary_part else radicals.render_square_root(square)
    coefficient = multiply(root, renderer(2 * d))
    if imaginary_part is None and square.is_algebraic() and len(square.num) > 1:
        # A rationalised denominator is often longer than the one that it came from.
        is_negative, reciprocal = radicals.render_square_root(square.inverse())
        root = shortest(root, power(reciprocal, -1)) if is_negative == is_imaginary else root
        over_root = multiply(renderer(d * square * (-2 if is_imaginary else 2)), power(root, -1))
        coefficient = shortest(multiply(root, renderer(2 * d)), over_root)
    if is_imaginary and a.degree() > 0 and b.degree() > 0 and _is_polynomial_over_q(a) and _is_polynomial_over_q(b):
        arguments = (multiply(power(root, -1), renderer(p)) for p in _rioboo_arguments(a, b, -square) if p.degree())
        return add(*(multiply(coefficient, odd_function_call("atan", argument)) for argument in arguments))
    content, powers = renderer.factor_quotient(b, a)
    if not any(any(poly.degrees()[: tower.main_index + 1]) for poly, _ in powers.values()):
        return 0
    if radicals.may_be_dependent and any(renderer.element_at_sample(side).contains(0) for side in (a, b)):
        raise HiddenZero
    argument = multiply(root, renderer.render_factors(tower, content, powers))
    name, factor = ("atan", multiply(-1, coefficient)) if is_imaginary else ("atanh", coefficient)
    best = best_inverse_tangent(name, factor, argument, renderer.variable, is_rational=not tower.main_index)
    if not tower.main_index:
        return best
    length = _argument_size(term)
    if 2 < length[0] < MAX_TERMS_TO_HALVE:
        double = add_atanh_terms(term, term) if length[0] <= MAX_TERMS_TO_DOUBLE else None
        equivalents = list(_half_angle_terms(term)) if length[0] > 3 else []
        if double:
            equivalents.append(double._replace(d=d / 2))
        shorter = (other for other in equivalents if _argument_size(other) < length)
        best = shortest(best, *(render_atanh_term(other, radicals) for other in shorter))
    return shortest(*_inverse_sine_candidates(term, is_imaginary, coefficient, root, radicals), best)


def _argument_size(term: AtanhTerm) -> tuple[int, int]:
    """Return the number of terms in a and b together, and the sum of their degrees."""
    return len(term.a.num) + len(term.b.num), term.a.degree() + term.b.degree()


def best_inverse_tangent(name: str, coefficient: Expr, u: Expr, variable: str, is_rational: bool = False) -> Expr:
    """Return coefficient·atan(u) or coefficient·atanh(u), by `name`, or its equivalent in 1/u if that is better.

    The two differ by a locally constant term. Better is shorter and with fewer jumps. An atanh must first be real: at
    the first real sample, or at any if u `is_rational`.
    """
    reciprocal = power(u, -1)
    cost, reciprocal_cost = (size(argument) + _denominator_penalty(argument, variable) for argument in (u, reciprocal))
    if name == "atan":
        if cost < reciprocal_cost:
            return multiply(coefficient, odd_function_call(name, u))
        return multiply(-1, coefficient, odd_function_call(name, reciprocal))
    # Only one of the two is real.
    first, second = (u, reciprocal) if cost <= reciprocal_cost else (reciprocal, u)
    inside = inside_unit_interval(first, variable)
    is_real = next(inside, True) or (is_rational and any(inside))
    return multiply(coefficient, odd_function_call(name, first if is_real else second))


def log_with_real_sign(argument: Expr, variable: str) -> Expr:
    """Return log(argument); log(−argument) for a sum in x alone, with radicals or functions, < 0 at all samples."""
    is_irrational_sum = type(argument) is Sum and (radicands(argument) or calls_in(argument))
    values = real_sample_values(argument, variable) if is_irrational_sum and free(argument) == {variable} else iter(())
    is_negative = next(values, 0) < 0 and all(value < 0 for value in values)
    return call("log", add(*sorted(terms_of(negate(argument)), key=has_minus_sign)) if is_negative else argument)


def _denominator_penalty(argument: Expr, variable: str) -> int:
    """Return an extra size for an argument of atan or atanh that has x in its denominator.

    It is 3 for an integer power there, at whose zeros the function jumps, and 3 more if the numerator is free of x.
    """
    if not isinstance(argument, Product):
        return 0
    exponents = [k for base, k in argument.factors if mentions(base, (variable,))]
    below = [type(k) is int for k in exponents if k.numerator < 0]
    return 3 * any(below) + 3 * (len(below) == len(exponents))


def inside_unit_interval(argument: Expr, variable: str) -> Iterator[bool]:
    """Yield whether the argument is between −1 and 1, for each of a few real points at which it is real."""
    return (abs(value) < 1 for value in real_sample_values(argument, variable))


def real_sample_values(argument: Expr, variable: str) -> Iterator[float]:
    """Yield the argument's real values at a few real points, with positive parameters. They only guide a choice."""
    parameters = {name: (1 + ord(name[0]) % 13 / 17, 0) for name in free(argument) - CONSTANT_SYMBOLS}
    for x in REAL_POINTS:
        try:
            value = complex(DualDoubles.snap_to_axis(DualDoubles(parameters | {variable: (x, 0)}).value(argument)[0]))
        except (ArithmeticError, TypeError):
            continue
        if not value.imag:
            yield value.real


def _is_polynomial_over_q(element: Element) -> bool:
    """Whether an element is a polynomial in x with rational coefficients."""
    degrees = element.num.degrees()
    return element.den.is_one() and sum(degrees) == degrees[element.tower.main_index]


def _rioboo_arguments(a: Element, b: Element, square: Element) -> list[Element]:
    """Return polynomials p with Σ atan(p/r) = atan(a/(b·r)) up to a locally constant term, where r² = square.

    Unlike the arctangent of the quotient, the sum has no jumps (Rioboo 1992).
    """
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
    """Return the sum of two terms as one, by the addition theorem.

    None unless they have the same δ and the same d up to sign, or if the new argument would be 0 or infinite.
    """
    d, a, b, square, imaginary_part = first
    if square != second.delta_squared or second.d not in (d, -d):
        return None
    p = second.a
    q = second.b if second.d == d else -second.b
    denominator, numerator = a * p + b * q * square, a * q + b * p
    if not (denominator and numerator):
        return None
    return _cancel_common_factor(AtanhTerm(d, denominator, numerator, square, imaginary_part))


def _cancel_common_factor(term: AtanhTerm) -> AtanhTerm:
    """Return the term with the gcd of the numerators of a and b divided out."""
    common = term.a.num.gcd(term.b.num)
    a, b = (Element(side.tower, side.num / common, side.den) for side in (term.a, term.b))
    return term._replace(a=a, b=b)


def _half_angle_terms(term: AtanhTerm) -> Iterator[AtanhTerm]:
    """Yield equivalent terms by atanh(t) = 2·atanh(t/(1 ± √(1 − t²))), for t or 1/t, if that root is in the tower."""
    d, a, b, square, imaginary_part = term
    for top, bottom in ((b, a), (a, b * square)):
        for scale in a.tower.one, bottom:  # the root may be a multiple of a radical in `bottom`
            if root := square_root((bottom * bottom - top * top * square) * scale * scale):
                for denominator in filter(None, (bottom * scale + root, bottom * scale - root)):
                    yield _cancel_common_factor(AtanhTerm(2 * d, denominator, top * scale, square, imaginary_part))
                break


def _inverse_sine_candidates(
    term: AtanhTerm, is_imaginary: bool, coefficient: Expr, abs_delta: Expr, radicals: RadicalExtension
) -> Iterator[Expr]:
    """Yield the term as an asin, if δ `is_imaginary`, or as an asinh. `abs_delta` is |δ|, and `coefficient` 2·d·|δ|.

    atan(t) = asin(t·c) where 1 + t² = 1/c², on every branch if c is the principal root of c²; and so for asinh. The
    angle, its complement and its double are tried, with c a positive multiple of a principal root in the tower.
    """
    _, a, b, square, _ = term
    renderer, tower = radicals.renderer, a.tower
    roots = [
        name for name in tower.function_names if name in tower.generators and (a.involves(name) or b.involves(name))
    ]
    cosines = [tower.root(name) for name in roots if _is_square_root(renderer.meanings[name])]
    if not cosines:
        return
    is_unnested = {*roots}.isdisjoint(nested_generators(tower))
    if is_unnested and _argument_size(term)[0] > 8:
        return
    if is_unnested and len(cosines) == 2:
        u, v = cosines
        p, q = u * u, v * v
        cosines += [
            w for w, *pair in ((u * v, p, q), (u / v, p / q, q), (v / u, q / p, p)) if _never_both_negative(*pair)
        ]
    aa, bb = a * a, b * b * square
    norm = aa - bb
    norm_degree, aa_degree, bb_degree = map(rational_degree, (norm, aa, bb))
    name, sign = ("asin", -1) if is_imaginary else ("asinh", 1)
    for root in cosines if norm else ():
        # For t = top·δ/bottom, 1 − t² is above/below. Degrees rule out most angles before any product is taken.
        radicand = root * root
        degree = norm_degree + rational_degree(radicand)
        angles: list[tuple[Element, Element, Element, Element, Number]] = []
        if not is_unnested or degree == aa_degree:
            angles.append((b, a, norm, aa, 1))
        if not is_unnested or degree == bb_degree:
            angles.append((a, b * square, -norm, bb, 1))
        if is_unnested and degree + norm_degree == aa_degree + bb_degree and norm.degree() > 0:
            angles.append((aa + bb, 2 * a * b * square, -norm * norm, 4 * aa * bb, HALF))
        for top, bottom, above, below, multiple in angles:
            if (unit := constant_ratio(below, above * radicand)) and renderer.is_positive(unit):
                sine = multiply(abs_delta, radicals.render_square_root(unit)[1], renderer(top * root / bottom))
                yield multiply(sign * multiple, coefficient, odd_function_call(name, sine))


def _is_square_root(meaning: Expr) -> bool:
    """Whether an expression is exactly √u for some u."""
    return isinstance(meaning, Product) and meaning.coefficient == 1 and [k for _, k in meaning.factors] == [HALF]


def _never_both_negative(p: Element, q: Element) -> bool:
    """Whether a positive combination of two polynomials over Q is a positive number, so that √p·√q = √(p·q)."""
    if not (p.degree() == q.degree() and _is_polynomial_over_q(p) and _is_polynomial_over_q(q)):
        return False
    ratio = -p.leading_coefficient().as_rational() / q.leading_coefficient().as_rational()
    total = p + q * ratio
    return bool(ratio > 0 and total.is_rational() and total.as_rational() > 0)
