"""The roots of a polynomial in real radicals and cosines, where they have such a form.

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
    """The two roots centre ± √square. Where `height` is given, they are centre ± i·height."""

    centre: Element
    offset_squared: Element
    imaginary_part: Expr | None = None


class FactorPower(NamedTuple):
    """A power of a polynomial in the unscaled roots."""

    poly: Poly
    expression: Expr
    exponent: int
    has_unknown_sign: bool

    def negated(self) -> FactorPower:
        return FactorPower(-self.poly, negate(self.expression), self.exponent, self.has_unknown_sign)


RootList = list[RealRoot | RootPair]
RADICAL_COSINE_ORDERS = (2, 3, 4, 5, 6, 8, 10, 12)  # the n for which cos(π/n) has at most two nested square roots


class RadicalExtension:
    """A tower that gains the radicals that it needs. They need not be independent, so it is only a ring."""

    def __init__(self, tower: Tower, speller: Renderer):
        self.tower, self.renderer, self.initial_tower = tower, speller, tower

    @property
    def may_be_dependent(self) -> bool:
        """Whether a new radical stands beside another constant one. A single one has no perfect power in it."""
        constants = [name for name in self.tower.generators if name not in (*self.tower.function_names, ROOT_NAME)]
        return self.tower is not self.initial_tower and len(constants) > 1

    def is_negative(self, constant: Element) -> bool:
        """Whether a constant counts as negative, as far as its factors show."""
        if constant.is_rational():
            return bool(constant.as_rational() < 0)
        content, atoms = self._signed_factors(constant)
        return content < 0 and not any(atom.exponent % 2 and atom.has_unknown_sign for atom in atoms)

    def has_complex_roots(self, quadratic: Element) -> bool:
        return self.is_negative(quadratic[1] ** 2 - 4 * quadratic[0])

    def _signed_factors(self, constant: Element) -> tuple[fmpq, list[FactorPower]]:
        """A number and powers of irreducible factors. Those without parameters are positive."""
        content, powers = self.renderer.factor_quotient(constant)
        tower, atoms, region = constant.tower, [], self.renderer.region
        for key, (poly, exponent) in powers.items():
            shown = self.renderer.meanings[key] if len(poly) == 1 else self.renderer.render_polynomial(poly)
            if sign := region.known_sign(shown) if region else 0:
                flip, either_sign = sign < 0, False
            elif len(poly) == 1 and key not in tower.generators:
                flip = either_sign = False
            elif symbols(shown) <= CONSTANT_SYMBOLS:
                flip, either_sign = bool(ball_at_sample(shown).real < 0), False
            else:
                either_sign = any(coefficient < 0 for coefficient in poly.coeffs())
                # A rational term goes before a radical, as in b − √(b² − 4ac).
                flip = Element(tower, poly, tower.poly_one).is_algebraic() and bool(poly.coeffs()[-1] < 0)
            atom = FactorPower(poly, shown, exponent, either_sign)
            atoms.append(atom.negated() if flip else atom)
            content = -content if flip and exponent % 2 else content
        return content, atoms

    def render_square_root(self, constant: Element) -> tuple[bool, Expr]:
        """Whether a constant counts as negative, and a square root of it or else of its negative."""
        if constant.is_rational():
            return constant.as_rational() < 0, power(as_number(abs(constant.as_rational())), HALF)
        for sign in (1, -1) if constant.is_algebraic() else ():
            scratch = RadicalExtension(constant.tower, self.renderer)
            if half := scratch._denest_square_root(constant * sign):
                return sign < 0, scratch.renderer(half)
        content, atoms = self._signed_factors(constant)
        for first, second in combinations([atom for atom in atoms if len(atom.poly) == 2], 2):
            if first.exponent == second.exponent and first.exponent % 2 and len(both := first.poly * second.poly) == 2:
                atoms = [atom for atom in atoms if atom is not first and atom is not second]
                atoms.append(first._replace(expression=self.renderer.render_polynomial(both)))  # a² − b² stays whole
                break
        roots = (power(atom.expression, cached_fraction(atom.exponent, 2)) for atom in atoms)
        return content < 0, multiply(power(as_number(abs(content)), HALF), *roots)

    def _radicand_factors(self, constant: Element, n: int) -> tuple[fmpq, list[FactorPower]]:
        """The atoms. Under an even root, a minus sign goes with a factor that may have either sign."""
        content, atoms = self._signed_factors(constant)
        for index, atom in enumerate(atoms if content < 0 and n % 2 == 0 else ()):
            if atom.has_unknown_sign and atom.exponent % 2:
                return -content, [*atoms[:index], atom.negated(), *atoms[index + 1 :]]
        return content, atoms

    def split_nth_power(self, constant: Element, n: int, other: Element) -> tuple[Number, Expr, Expr]:
        """A number c and an r with constant = c·rⁿ, and another constant written in the same factors as r."""
        (content, atoms), (unit, others) = self._radicand_factors(constant, n), self._signed_factors(other)
        factors = []
        for atom in others:
            if any(atom.poly == -inside.poly for inside in atoms):
                atom, unit = atom.negated(), unit * (-1) ** (atom.exponent % 2)
            factors.append(power(atom.expression, atom.exponent))
        root = multiply(*(power(atom.expression, cached_fraction(atom.exponent, n)) for atom in atoms))
        return as_number(content), root, multiply(as_number(unit), *factors)

    def nth_root(self, constant: Element, n: int) -> Element:
        """An n-th root, with perfect powers taken out."""
        if n % 2 == 0 and (half := self._denest_square_root(self.tower(constant))):
            return half if n == 2 else self.nth_root(half, n // 2)
        tower = self.tower
        content, atoms = self._radicand_factors(tower(constant), n)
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
        for poly, shown, exponent, _ in atoms:
            atom = Element(tower, poly, tower.poly_one).substitute(scales, tower)
            whole = exponent // n if len(poly) > 1 else int(exponent / n)
            outside *= atom**whole
            inside.append((atom, shown, exponent - n * whole))
        if not (inside := [entry for entry in inside if entry[2]]):
            return outside
        drop = gcd(n, *(k for _, _, k in inside))
        radicand = product_of_powers(((atom, k // drop) for atom, _, k in inside), tower)
        meaning = multiply(*(power(shown, Fraction(k, n)) for _, shown, k in inside))
        root = self._adjoin_root(tower.x ** (n // drop) - radicand, meaning)
        return root * self.tower(outside)

    def _denest_square_root(self, constant: Element) -> Element | None:
        """Return the square root of a + b as a sum of two roots of rationals, or None. Here a and b² are rational."""
        if len(constant.num) != 2 or not constant.den.is_one() or any(constant.num.monomial(1)):
            return None
        a = constant.tower(constant.num.coeffs()[1])
        square = (constant - a) ** 2
        if not square.is_rational() or square.as_rational() < 0:
            return None
        if not (halves := denested_radicands(a.num, square.num, _sign_of_rational)):
            return None
        larger, smaller = (self.nth_root(self.tower(half.leading_coefficient()), 2) for half in halves)
        return self.tower(larger) + smaller * (-1 if self.is_negative(constant - a) else 1)

    def _adjoin_root(self, polynomial: Element, meaning: Expr) -> Element:
        """A root of the polynomial. If a generator already has that meaning, it is that one."""
        for name in self.tower.generators:
            if self.renderer.meanings.get(name) == meaning:
                return self.tower.root(name)
        name = f"r{len(self.tower.names)}"
        self.tower, root = self.tower.adjoin_constant(self.tower(polynomial), name)
        self.renderer = self.renderer.with_meaning(name, meaning)
        return root

    def roots(self, polynomial: Element) -> RootList | None:
        """All roots of a monic squarefree polynomial, or None."""
        size, x = polynomial.degree(), polynomial.tower.x
        if size == 1:
            return [RealRoot(-polynomial[0])]
        centre = polynomial[size - 1] / -size
        if size == 2:
            return [RootPair(centre, centre**2 - polynomial[0])]
        if found := self._roots_by_deflation(polynomial) if not centre else self._cyclotomic_roots(polynomial):
            return found
        shifted = compose(polynomial, x + centre)
        found = self._roots_by_deflation(shifted) if centre else self._cyclotomic_roots(polynomial)
        found = found or (self._quartic_roots(shifted) if size == 4 else None)
        return found and [self._shift_root(root, centre) for root in found]

    def _shift_root(self, root: RealRoot | RootPair, shift: Element) -> RealRoot | RootPair:
        value = self.tower(root[0]) + self.tower(shift)
        return RealRoot(value) if isinstance(root, RealRoot) else root._replace(centre=value)

    def _roots_by_deflation(self, polynomial: Element) -> RootList | None:
        """The roots of a polynomial in xᵏ, as k-th roots of its own."""
        tower = polynomial.tower
        terms = polynomial.coefficients_in(tower.names[tower.main_index])
        if (k := gcd(*terms)) == 1:
            return None
        if len(terms) > 2 and (found := self._cyclotomic_roots(polynomial)):
            return found
        inner = self.roots(sum((c.left_shift(j // k) for j, c in terms.items()), tower.zero))
        return inner and [root for part in inner for root in self._kth_roots(part, k)]

    def _kth_roots(self, part: RealRoot | RootPair, k: int) -> RootList:
        """All k-th roots of a real value, or of both values of a pair."""
        if isinstance(part, RealRoot):
            if k == 2:
                return [RootPair(self.tower.zero, part.value)]
            negative = self.is_negative(part.value)
            radius = self.nth_root(-part.value if negative else part.value, k)
            return self._roots_at_angles(radius, [Fraction(j, k) for j in range(negative, k + 1, 2)])
        if part.imaginary_part is None and not self.is_negative(part.offset_squared):
            offset = self.nth_root(part.offset_squared, 2)
            values = [self.tower(part.centre) + offset * sign for sign in (1, -1)]
            return [root for value in values for root in self._kth_roots(RealRoot(value), k)]
        norm = self.tower(part.centre) ** 2 - self.tower(part.offset_squared)
        if k % 2:
            radius = self.nth_root(norm, 2 * k)
            angle = call("acos", self.renderer(cosine := self.tower(part.centre) / radius**k))
            angles = [multiply(Fraction(1, k), add(angle, multiply(2 * j, "pi"))) for j in range(k)]
            chebyshev = _polynomial_in_tower(self.tower, fmpz_poly.chebyshev_t(k)) - cosine
            return [
                self._pair_from_polar(radius, self._adjoin_root(chebyshev, call("cos", phi)), call("sin", phi))
                for phi in angles
            ]
        modulus = self.nth_root(norm, 2)
        real = self.nth_root((modulus + self.tower(part.centre)) / 2, 2)
        halves = [RootPair(real * sign, real**2 - self.tower(modulus)) for sign in (1, -1)]
        return list(halves) if k == 2 else [root for half in halves for root in self._kth_roots(half, k // 2)]

    def _cyclotomic_roots(self, polynomial: Element) -> RootList | None:
        """The roots of a cyclotomic polynomial in x/ρ. Its second coefficient is then plus or minus a power of ρ."""
        tower, size = polynomial.tower, polynomial.degree()
        terms = polynomial.coefficients_in(tower.names[tower.main_index])
        k = gcd(*terms)
        if size - k not in terms or any(size - j not in terms for j in terms):
            return None
        unit = -terms[size - k] if self.is_negative(terms[size - k]) else terms[size - k]
        scaled = [polynomial[j] / unit ** ((size - j) // k) for j in range(size + 1)]
        if not all(c.is_rational() and c.as_rational().q == 1 for c in scaled):
            return None
        # The polynomial in xᵏ may be cyclotomic where that in x splits.
        if not (index := fmpz_poly([c.as_rational().p for c in scaled[::k]]).is_cyclotomic()):
            return None
        angles = [Fraction(2 * j, index * k) for j in range(index * k // 2 + 1) if gcd(j, index) == 1]
        return self._roots_at_angles(self.nth_root(unit, k), angles)

    def _roots_at_angles(self, radius: Element, angles: list[Fraction]) -> RootList:
        """The roots radius·exp(±iπ·angle), for angles from 0 to 1."""
        found: RootList = [RealRoot(radius * (1 - 2 * int(angle))) for angle in angles if angle in (0, 1)]
        if len(found) == 2:
            found = [RootPair(self.tower.zero, radius**2)]
        for angle in angles:
            if 0 < angle < 1:
                sine = call("sin", multiply(min(angle, 1 - angle), "pi"))
                found.append(
                    self._pair_from_polar(
                        radius, self._cos_pi(angle), None if angle.denominator in RADICAL_COSINE_ORDERS else sine
                    )
                )
        return found

    def _pair_from_polar(self, radius: Element, cosine: Element, sine: Expr | None) -> RootPair:
        """The pair radius·(cos θ ± i·sin θ). The sine is given if it is to be written as such."""
        radius, cosine = self.tower(radius), self.tower(cosine)
        return RootPair(radius * cosine, radius**2 * (cosine**2 - 1), sine and multiply(self.renderer(radius), sine))

    def _cos_pi(self, angle: Fraction) -> Element:
        """cos(π·angle) for an angle from 0 to 1."""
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
        """x⁴ + px² + qx + r as two quadratics, by a positive root of Descartes's resolvent if that is reducible."""
        tower = polynomial.tower
        if polynomial.is_algebraic() or tower is not self.tower:
            return None
        p, q, r, x = polynomial[2], polynomial[1], polynomial[0], tower.x
        parts = sorted(
            (part.monic() for part, _ in factor(x**3 + 2 * p * x**2 + (p**2 - 4 * r) * x - q**2)), key=Element.degree
        )
        for part in parts:
            if part.degree() == 1:
                square = -part[0]
            elif part.degree() == 2 and not self.is_negative(discriminant := part[1] ** 2 / 4 - part[0]):
                square = self.nth_root(discriminant, 2)
                square -= self.tower(part[1]) / 2
            else:
                continue
            if square and not self.is_negative(square):
                h = self.nth_root(square, 2)
                square, p, q = self.tower(square), self.tower(p), self.tower(q)
                return [RootPair(h * sign / 2, -(2 * p + square + 2 * sign * q / h) / 4) for sign in (1, -1)]
        return None


def _polynomial_in_tower(tower: Tower, polynomial: fmpz_poly) -> Element:
    return sum((tower.x**j * int(c) for j, c in enumerate(polynomial.coeffs())), tower.zero)


def _sign_of_rational(constant: Poly) -> int:
    """Return the sign of a polynomial that is a rational number."""
    value = constant.leading_coefficient()
    return (value > 0) - (value < 0)
