"""Express the roots of a polynomial in real radicals and cosines, where that is possible.

"Real" only guides the choice among formulas, and for that a parameter of unknown sign counts as positive. Every formula
is an identity for all their values, since it uses no more of a radical than the equation that it satisfies.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations
from math import gcd
from typing import NamedTuple

from flint import fmpq, fmpz_poly

from ..algebra.element import Element, Poly
from ..algebra.factoring import factor
from ..algebra.polynomials import compose, product_of_powers
from ..algebra.tower import Tower
from ..constants.denesting import denested_radicands
from ..expr.tree import (
    CONSTANT_SYMBOLS,
    HALF,
    Expr,
    Number,
    add,
    as_number,
    cached_fraction,
    call,
    multiply,
    negate,
    power,
    prime_factors,
    symbols,
)
from ..fields.renderer import Renderer
from ..integration.integral import ROOT_NAME
from ..numeric.sample import ball_at_sample


class RealRoot(NamedTuple):
    """One real root."""

    value: Element


class RootPair(NamedTuple):
    """The two roots centre ± √offset_squared. If `imaginary_part` is given, they are centre ± i·imaginary_part."""

    centre: Element
    offset_squared: Element
    imaginary_part: Expr | None = None


class FactorPower(NamedTuple):
    """poly^exponent, for a polynomial in a tower's unscaled roots that is rendered as `expression`.

    The polynomial counts as positive, unless it `has_unknown_sign`.
    """

    poly: Poly
    expression: Expr
    exponent: int
    has_unknown_sign: bool

    def negated(self) -> FactorPower:
        """Return (−poly)^exponent."""
        return FactorPower(-self.poly, negate(self.expression), self.exponent, self.has_unknown_sign)


RootList = list[RealRoot | RootPair]
RADICAL_COSINE_ORDERS = (2, 3, 4, 5, 6, 8, 10, 12)  # the n for which cos(π/n) has at most two nested square roots


class RadicalExtension:
    """A `tower` and its `renderer`, which are replaced by larger ones as radicals are needed.

    The radicals need not be independent, so the tower is only a ring.
    """

    def __init__(self, tower: Tower, renderer: Renderer):
        self.tower, self.renderer, self.initial_tower = tower, renderer, tower

    @property
    def may_be_dependent(self) -> bool:
        """Whether a radical was adjoined beside another constant radical, so that a nonzero element may be 0.

        A single radical is safe, since it has no perfect power in it.
        """
        constants = [name for name in self.tower.generators if name not in (*self.tower.function_names, ROOT_NAME)]
        return self.tower is not self.initial_tower and len(constants) > 1

    def is_negative(self, constant: Element) -> bool:
        """Whether a constant counts as negative by its factors. With no assumptions −a does, but not a − b or b − a."""
        if constant.is_rational():
            return bool(constant.as_rational() < 0)
        content, factors = self._signed_factors(constant)
        return content < 0 and not any(f.exponent % 2 and f.has_unknown_sign for f in factors)

    def has_complex_roots(self, quadratic: Element) -> bool:
        """Whether the discriminant of a monic quadratic counts as negative."""
        return self.is_negative(quadratic[1] ** 2 - 4 * quadratic[0])

    def _signed_factors(self, constant: Element) -> tuple[fmpq, list[FactorPower]]:
        """Factor a constant into a rational number and powers of irreducibles, each positive if possible."""
        content, powers = self.renderer.factor_quotient(constant)
        tower, region = constant.tower, self.renderer.region
        factors = []
        for key, (poly, exponent) in powers.items():
            expression = self.renderer.meanings[key] if len(poly) == 1 else self.renderer.render_polynomial(poly)
            sign = region.known_sign(expression) if region else 0
            has_unknown_sign = False
            if sign:
                is_flipped = sign < 0
            elif len(poly) == 1 and key not in tower.generators:
                is_flipped = False
            elif symbols(expression) <= CONSTANT_SYMBOLS:
                is_flipped = bool(ball_at_sample(expression).real < 0)
            else:
                has_unknown_sign = any(coefficient < 0 for coefficient in poly.coeffs())
                # A rational term goes before a radical, as in b − √(b² − 4ac).
                is_flipped = Element(tower, poly, tower.poly_one).is_algebraic() and bool(poly.coeffs()[-1] < 0)
            f = FactorPower(poly, expression, exponent, has_unknown_sign)
            factors.append(f.negated() if is_flipped else f)
            content = -content if is_flipped and exponent % 2 else content
        return content, factors

    def render_square_root(self, constant: Element) -> tuple[bool, Expr]:
        """Return whether a constant c counts as negative, and an expression for √(−c) if so, or else for √c."""
        if constant.is_rational():
            return constant.as_rational() < 0, power(as_number(abs(constant.as_rational())), HALF)
        for sign in (1, -1) if constant.is_algebraic() else ():
            scratch = RadicalExtension(constant.tower, self.renderer)
            if root := scratch._denest_square_root(constant * sign):
                return sign < 0, scratch.renderer(root)
        content, factors = self._signed_factors(constant)
        for first, second in combinations([f for f in factors if len(f.poly) == 2], 2):
            if (
                first.exponent == second.exponent
                and first.exponent % 2
                and len(product := first.poly * second.poly) == 2
            ):
                factors = [f for f in factors if f is not first and f is not second]
                factors.append(first._replace(expression=self.renderer.render_polynomial(product)))  # as in √(a² − b²)
                break
        roots = (power(f.expression, cached_fraction(f.exponent, 2)) for f in factors)
        return content < 0, multiply(power(as_number(abs(content)), HALF), *roots)

    def _radicand_factors(self, constant: Element, n: int) -> tuple[fmpq, list[FactorPower]]:
        """Factor the radicand of an n-th root. For even n, a minus sign goes into a factor of unknown sign, if any."""
        content, factors = self._signed_factors(constant)
        for index, f in enumerate(factors if content < 0 and n % 2 == 0 else ()):
            if f.has_unknown_sign and f.exponent % 2:
                return -content, [*factors[:index], f.negated(), *factors[index + 1 :]]
        return content, factors

    def split_nth_power(self, constant: Element, n: int, other: Element) -> tuple[Number, Expr, Expr]:
        """Return a number c and an expression r with constant = c·rⁿ, and `other` rendered in the same factors as r."""
        content, factors = self._radicand_factors(constant, n)
        other_content, other_factors = self._signed_factors(other)
        other_powers = []
        for f in other_factors:
            if any(f.poly == -inside.poly for inside in factors):
                f = f.negated()
                other_content *= (-1) ** (f.exponent % 2)
            other_powers.append(power(f.expression, f.exponent))
        root = multiply(*(power(f.expression, cached_fraction(f.exponent, n)) for f in factors))
        return as_number(content), root, multiply(as_number(other_content), *other_powers)

    def nth_root(self, constant: Element, n: int) -> Element:
        """Return an n-th root of a constant, with perfect powers taken out. The tower gains a radical if need be."""
        if n % 2 == 0 and (square_root := self._denest_square_root(self.tower(constant))):
            return square_root if n == 2 else self.nth_root(square_root, n // 2)
        tower = self.tower
        content, factors = self._radicand_factors(tower(constant), n)
        outside = tower.one
        inside: list[tuple[Element, Expr, int]] = []
        for prime, times in prime_factors(as_number(content)):
            outside *= fmpq(prime) ** (times // n)
            inside.append((tower(prime), prime, times % n))
        if content < 0 and n % 2:
            outside = -outside
        elif content < 0:
            inside.append((-tower.one, -1, 1))
        scales = {name: tower.root(name) for name, g in tower.generators.items() if not g.scale.is_one()}
        for poly, expression, exponent, _ in factors:
            base = Element(tower, poly, tower.poly_one).substitute(scales, tower)
            quotient = exponent // n if len(poly) > 1 else int(exponent / n)
            outside *= base**quotient
            inside.append((base, expression, exponent - n * quotient))
        inside = [(base, expression, k) for base, expression, k in inside if k]
        if not inside:
            return outside
        common = gcd(n, *(k for _, _, k in inside))
        radicand = product_of_powers(((base, k // common) for base, _, k in inside), tower)
        meaning = multiply(*(power(expression, Fraction(k, n)) for _, expression, k in inside))
        root = self._adjoin_root(tower.x ** (n // common) - radicand, meaning)
        return root * self.tower(outside)

    def _denest_square_root(self, constant: Element) -> Element | None:
        """Return the square root of a + b as a sum of two roots of rationals, or None. Here a and b² are rational."""
        if len(constant.num) != 2 or not constant.den.is_one() or any(constant.num.monomial(1)):
            return None
        a = constant.tower(constant.num.coeffs()[1])
        square = (constant - a) ** 2
        if not square.is_rational() or square.as_rational() < 0:
            return None
        if not (radicands := denested_radicands(a.num, square.num, _sign_of_rational)):
            return None
        larger, smaller = (self.nth_root(self.tower(radicand.leading_coefficient()), 2) for radicand in radicands)
        return self.tower(larger) + smaller * (-1 if self.is_negative(constant - a) else 1)

    def _adjoin_root(self, polynomial: Element, meaning: Expr) -> Element:
        """Adjoin and return a root of a polynomial, rendered as `meaning`. A generator with that meaning is reused."""
        for name in self.tower.generators:
            if self.renderer.meanings.get(name) == meaning:
                return self.tower.root(name)
        name = f"r{len(self.tower.names)}"
        self.tower, root = self.tower.adjoin_constant(self.tower(polynomial), name)
        self.renderer = self.renderer.with_meaning(name, meaning)
        return root

    def roots(self, polynomial: Element) -> RootList | None:
        """Return all roots of a monic squarefree polynomial, as real roots and pairs; or None if no formula applies."""
        degree = polynomial.degree()
        if degree == 1:
            return [RealRoot(-polynomial[0])]
        centre = polynomial[degree - 1] / -degree
        if degree == 2:
            return [RootPair(centre, centre**2 - polynomial[0])]
        roots = self._cyclotomic_roots(polynomial) if centre else self._roots_by_deflation(polynomial)
        if roots:
            return roots
        shifted = compose(polynomial, polynomial.tower.x + centre)
        roots = self._roots_by_deflation(shifted) if centre else self._cyclotomic_roots(polynomial)
        if not roots and degree == 4:
            roots = self._quartic_roots(shifted)
        return [self._shift_root(root, centre) for root in roots] if roots else None

    def _shift_root(self, root: RealRoot | RootPair, shift: Element) -> RealRoot | RootPair:
        """Return a root, or a pair of roots, plus `shift`."""
        value = self.tower(root[0]) + self.tower(shift)
        return RealRoot(value) if isinstance(root, RealRoot) else root._replace(centre=value)

    def _roots_by_deflation(self, polynomial: Element) -> RootList | None:
        """Return the roots of q(xᵏ), for k > 1, as k-th roots of those of q. None if there is no such k or formula."""
        tower = polynomial.tower
        terms = polynomial.coefficients_in(tower.names[tower.main_index])
        if (k := gcd(*terms)) == 1:
            return None
        if len(terms) > 2 and (roots := self._cyclotomic_roots(polynomial)):
            return roots
        inner_roots = self.roots(sum((c.left_shift(j // k) for j, c in terms.items()), tower.zero))
        return inner_roots and [root for inner_root in inner_roots for root in self._kth_roots(inner_root, k)]

    def _kth_roots(self, radicand: RealRoot | RootPair, k: int) -> RootList:
        """Return all k-th roots of a real value, or of both values of a pair."""
        if isinstance(radicand, RealRoot):
            if k == 2:
                return [RootPair(self.tower.zero, radicand.value)]
            is_negative = self.is_negative(radicand.value)
            radius = self.nth_root(-radicand.value if is_negative else radicand.value, k)
            return self._roots_at_angles(radius, [Fraction(j, k) for j in range(1 if is_negative else 0, k + 1, 2)])
        if radicand.imaginary_part is None and not self.is_negative(radicand.offset_squared):
            offset = self.nth_root(radicand.offset_squared, 2)
            values = [self.tower(radicand.centre) + offset * sign for sign in (1, -1)]
            return [root for value in values for root in self._kth_roots(RealRoot(value), k)]
        norm = self.tower(radicand.centre) ** 2 - self.tower(radicand.offset_squared)
        if k % 2:
            radius = self.nth_root(norm, 2 * k)
            cosine = self.tower(radicand.centre) / radius**k
            angle = call("acos", self.renderer(cosine))
            angles = [multiply(Fraction(1, k), add(angle, multiply(2 * j, "pi"))) for j in range(k)]
            chebyshev = _polynomial_in_tower(self.tower, fmpz_poly.chebyshev_t(k)) - cosine
            return [
                self._pair_from_polar(radius, self._adjoin_root(chebyshev, call("cos", phi)), call("sin", phi))
                for phi in angles
            ]
        modulus = self.nth_root(norm, 2)
        real = self.nth_root((modulus + self.tower(radicand.centre)) / 2, 2)
        square_roots = [RootPair(real * sign, real**2 - self.tower(modulus)) for sign in (1, -1)]
        if k == 2:
            return list(square_roots)
        return [root for pair in square_roots for root in self._kth_roots(pair, k // 2)]

    def _cyclotomic_roots(self, polynomial: Element) -> RootList | None:
        """Return the roots of a cyclotomic polynomial in (x/ρ)ᵏ, or None if the polynomial is no such thing.

        ρᵏ is read from the second nonzero coefficient, which is ±ρᵏ.
        """
        tower, degree = polynomial.tower, polynomial.degree()
        terms = polynomial.coefficients_in(tower.names[tower.main_index])
        k = gcd(*terms)
        if degree - k not in terms or any(degree - j not in terms for j in terms):
            return None
        unit = -terms[degree - k] if self.is_negative(terms[degree - k]) else terms[degree - k]
        scaled = [polynomial[j] / unit ** ((degree - j) // k) for j in range(degree + 1)]
        if not all(c.is_rational() and c.as_rational().q == 1 for c in scaled):
            return None
        # The polynomial in xᵏ may be cyclotomic where that in x splits.
        if not (index := fmpz_poly([c.as_rational().p for c in scaled[::k]]).is_cyclotomic()):
            return None
        angles = [Fraction(2 * j, index * k) for j in range(index * k // 2 + 1) if gcd(j, index) == 1]
        return self._roots_at_angles(self.nth_root(unit, k), angles)

    def _roots_at_angles(self, radius: Element, angles: list[Fraction]) -> RootList:
        """Return the roots radius·exp(±iπ·angle), for angles from 0 to 1."""
        roots: RootList = [RealRoot(radius * (1 - 2 * int(angle))) for angle in angles if angle in (0, 1)]
        if len(roots) == 2:
            roots = [RootPair(self.tower.zero, radius**2)]
        for angle in angles:
            if 0 < angle < 1:
                sine = call("sin", multiply(min(angle, 1 - angle), "pi"))
                has_radicals = angle.denominator in RADICAL_COSINE_ORDERS
                roots.append(self._pair_from_polar(radius, self._cos_pi(angle), None if has_radicals else sine))
        return roots

    def _pair_from_polar(self, radius: Element, cosine: Element, sine: Expr | None) -> RootPair:
        """Return the pair radius·(cos θ ± i·sin θ). If `sine` is None, sin θ will be rendered as a square root."""
        radius, cosine = self.tower(radius), self.tower(cosine)
        imaginary_part = multiply(self.renderer(radius), sine) if sine else None
        return RootPair(radius * cosine, radius**2 * (cosine**2 - 1), imaginary_part)

    def _cos_pi(self, angle: Fraction) -> Element:
        """Return cos(π·angle), for an angle from 0 to 1: in square roots if those are short, or as a generator."""
        if angle > HALF:
            return -self._cos_pi(1 - angle)
        if angle.denominator <= 3:
            return self.tower(fmpq({1: 2, 2: 0, 3: 1}[angle.denominator], 2))
        if angle.denominator == 5:
            return (self.nth_root(self.tower(5), 2) + (1 if angle.numerator == 1 else -1)) / 4
        if angle.denominator in RADICAL_COSINE_ORDERS:
            return self.nth_root((self._cos_pi(2 * angle) + 1) / 2, 2)
        index = 2 * angle.denominator // gcd(2, angle.numerator)
        minimal = _polynomial_in_tower(self.tower, fmpz_poly.cos_minpoly(index)(fmpz_poly([0, 2])))
        return self._adjoin_root(minimal, call("cos", multiply(angle, "pi")))

    def _quartic_roots(self, polynomial: Element) -> RootList | None:
        """Return the roots of x⁴ + px² + qx + r as two pairs, by a positive root of Descartes's resolvent.

        None if the coefficients are algebraic, the tower has grown, or the resolvent has no such root of degree ≤ 2.
        """
        tower = polynomial.tower
        if polynomial.is_algebraic() or tower is not self.tower:
            return None
        p, q, r, x = polynomial[2], polynomial[1], polynomial[0], tower.x
        resolvent = x**3 + 2 * p * x**2 + (p**2 - 4 * r) * x - q**2
        for prime in sorted((prime.monic() for prime, _ in factor(resolvent)), key=Element.degree):
            if prime.degree() == 1:
                square = -prime[0]
            elif prime.degree() == 2 and not self.is_negative(discriminant := prime[1] ** 2 / 4 - prime[0]):
                square = self.nth_root(discriminant, 2)
                square -= self.tower(prime[1]) / 2
            else:
                continue
            if square and not self.is_negative(square):
                h = self.nth_root(square, 2)
                square, p, q = self.tower(square), self.tower(p), self.tower(q)
                return [RootPair(h * sign / 2, -(2 * p + square + 2 * sign * q / h) / 4) for sign in (1, -1)]
        return None


def _polynomial_in_tower(tower: Tower, polynomial: fmpz_poly) -> Element:
    """Return a polynomial over the integers as an element of a tower, in its main variable."""
    return sum((tower.x**j * int(c) for j, c in enumerate(polynomial.coeffs())), tower.zero)


def _sign_of_rational(constant: Poly) -> int:
    """Return the sign of a polynomial that is a rational number."""
    value = constant.leading_coefficient()
    return (value > 0) - (value < 0)
