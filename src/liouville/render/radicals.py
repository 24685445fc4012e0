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
from ..algebra.polynomials import compose, product
from ..algebra.tower import Tower
from ..constants.denesting import denested
from ..expr.tree import (
    HALF,
    TRANSCENDENTAL,
    Expr,
    Number,
    add,
    call,
    multiply,
    negate,
    number,
    power,
    prime_factors,
    small_fraction,
    symbols,
)
from ..fields.renderer import Speller
from ..integration.integral import ROOT
from ..numeric.sample import at_sample


class Real(NamedTuple):
    """One real root."""

    value: Element


class Pair(NamedTuple):
    """The two roots centre ± √square. Where `height` is given, they are centre ± i·height."""

    centre: Element
    square: Element
    height: Expr | None = None


class Atom(NamedTuple):
    """A power of a polynomial in the unscaled roots."""

    poly: Poly
    shown: Expr
    exponent: int
    either_sign: bool

    def negated(self) -> Atom:
        return Atom(-self.poly, negate(self.shown), self.exponent, self.either_sign)


Roots = list[Real | Pair]
IN_RADICALS = (2, 3, 4, 5, 6, 8, 10, 12)  # the n for which cos(π/n) has at most two nested square roots


class Radicals:
    """A tower that gains the radicals that it needs. They need not be independent, so it is only a ring."""

    def __init__(self, tower: Tower, speller: Speller):
        self.tower, self.speller, self.start = tower, speller, tower

    @property
    def may_be_dependent(self) -> bool:
        """Whether a new radical stands beside another constant one. A single one has no perfect power in it."""
        constants = [name for name in self.tower.generators if name not in (*self.tower.functions, ROOT)]
        return self.tower is not self.start and len(constants) > 1

    def is_negative(self, constant: Element) -> bool:
        """Whether a constant counts as negative, as far as its factors show."""
        if constant.is_rational():
            return bool(constant.rational() < 0)
        content, atoms = self._atoms(constant)
        return content < 0 and not any(atom.exponent % 2 and atom.either_sign for atom in atoms)

    def is_complex(self, quadratic: Element) -> bool:
        return self.is_negative(quadratic[1] ** 2 - 4 * quadratic[0])

    def _atoms(self, constant: Element) -> tuple[fmpq, list[Atom]]:
        """A number and powers of irreducible factors. Those without parameters are positive."""
        content, powers = self.speller.factored(constant)
        tower, atoms, region = constant.tower, [], self.speller.region
        for key, (poly, exponent) in powers.items():
            shown = self.speller.meanings[key] if len(poly) == 1 else self.speller.polynomial(poly)
            if sign := region.known_sign(shown) if region else 0:
                flip, either_sign = sign < 0, False
            elif len(poly) == 1 and key not in tower.generators:
                flip = either_sign = False
            elif symbols(shown) <= TRANSCENDENTAL:
                flip, either_sign = bool(at_sample(shown).real < 0), False
            else:
                either_sign = any(coefficient < 0 for coefficient in poly.coeffs())
                # A rational term goes before a radical, as in b − √(b² − 4ac).
                flip = Element(tower, poly, tower.unit).is_algebraic() and bool(poly.coeffs()[-1] < 0)
            atom = Atom(poly, shown, exponent, either_sign)
            atoms.append(atom.negated() if flip else atom)
            content = -content if flip and exponent % 2 else content
        return content, atoms

    def spell_root(self, constant: Element) -> tuple[bool, Expr]:
        """Whether a constant counts as negative, and a square root of it or else of its negative."""
        if constant.is_rational():
            return constant.rational() < 0, power(number(abs(constant.rational())), HALF)
        for sign in (1, -1) if constant.is_algebraic() else ():
            scratch = Radicals(constant.tower, self.speller)
            if half := scratch._denested(constant * sign):
                return sign < 0, scratch.speller(half)
        content, atoms = self._atoms(constant)
        for first, second in combinations([atom for atom in atoms if len(atom.poly) == 2], 2):
            if first.exponent == second.exponent and first.exponent % 2 and len(both := first.poly * second.poly) == 2:
                atoms = [atom for atom in atoms if atom is not first and atom is not second]
                atoms.append(first._replace(shown=self.speller.polynomial(both)))  # a² − b² stays whole
                break
        roots = (power(atom.shown, small_fraction(atom.exponent, 2)) for atom in atoms)
        return content < 0, multiply(power(number(abs(content)), HALF), *roots)

    def _under_root(self, constant: Element, n: int) -> tuple[fmpq, list[Atom]]:
        """The atoms. Under an even root, a minus sign goes with a factor that may have either sign."""
        content, atoms = self._atoms(constant)
        for index, atom in enumerate(atoms if content < 0 and n % 2 == 0 else ()):
            if atom.either_sign and atom.exponent % 2:
                return -content, [*atoms[:index], atom.negated(), *atoms[index + 1 :]]
        return content, atoms

    def split_root(self, constant: Element, n: int, other: Element) -> tuple[Number, Expr, Expr]:
        """A number c and an r with constant = c·rⁿ, and another constant written in the same factors as r."""
        (content, atoms), (unit, others) = self._under_root(constant, n), self._atoms(other)
        factors = []
        for atom in others:
            if any(atom.poly == -inside.poly for inside in atoms):
                atom, unit = atom.negated(), unit * (-1) ** (atom.exponent % 2)
            factors.append(power(atom.shown, atom.exponent))
        root = multiply(*(power(atom.shown, small_fraction(atom.exponent, n)) for atom in atoms))
        return number(content), root, multiply(number(unit), *factors)

    def root(self, constant: Element, n: int) -> Element:
        """An n-th root, with perfect powers taken out."""
        if n % 2 == 0 and (half := self._denested(self.tower(constant))):
            return half if n == 2 else self.root(half, n // 2)
        tower = self.tower
        content, atoms = self._under_root(tower(constant), n)
        outside = tower.one
        inside: list[tuple[Element, Expr, int]] = []
        for prime, times in prime_factors(number(content)):
            outside *= fmpq(prime) ** (times // n)
            inside.append((tower(prime), prime, times % n))
        if content < 0 and n % 2:
            outside = -outside
        elif content < 0:
            inside.append((-tower.one, -1, 1))
        scales = {name: tower.root(name) for name, g in tower.generators.items() if not g.scale.is_one()}
        for poly, shown, exponent, _ in atoms:
            atom = Element(tower, poly, tower.unit).substitute(scales, tower)
            whole = exponent // n if len(poly) > 1 else int(exponent / n)
            outside *= atom**whole
            inside.append((atom, shown, exponent - n * whole))
        if not (inside := [entry for entry in inside if entry[2]]):
            return outside
        drop = gcd(n, *(k for _, _, k in inside))
        radicand = product(((atom, k // drop) for atom, _, k in inside), tower)
        meaning = multiply(*(power(shown, Fraction(k, n)) for _, shown, k in inside))
        root = self._adjoin(tower.x ** (n // drop) - radicand, meaning)
        return root * self.tower(outside)

    def _denested(self, constant: Element) -> Element | None:
        """Return the square root of a + b as a sum of two roots of rationals, or None. Here a and b² are rational."""
        if len(constant.num) != 2 or not constant.den.is_one() or any(constant.num.monomial(1)):
            return None
        a = constant.tower(constant.num.coeffs()[1])
        square = (constant - a) ** 2
        if not square.is_rational() or square.rational() < 0:
            return None
        if not (halves := denested(a.num, square.num, _sign_of_rational)):
            return None
        larger, smaller = (self.root(self.tower(half.leading_coefficient()), 2) for half in halves)
        return self.tower(larger) + smaller * (-1 if self.is_negative(constant - a) else 1)

    def _adjoin(self, polynomial: Element, meaning: Expr) -> Element:
        """A root of the polynomial. If a generator already has that meaning, it is that one."""
        for name in self.tower.generators:
            if self.speller.meanings.get(name) == meaning:
                return self.tower.root(name)
        name = f"r{len(self.tower.names)}"
        self.tower, root = self.tower.adjoin(self.tower(polynomial), name)
        self.speller = self.speller.meaning(name, meaning)
        return root

    def roots(self, polynomial: Element) -> Roots | None:
        """All roots of a monic squarefree polynomial, or None."""
        size, x = polynomial.degree(), polynomial.tower.x
        if size == 1:
            return [Real(-polynomial[0])]
        centre = polynomial[size - 1] / -size
        if size == 2:
            return [Pair(centre, centre**2 - polynomial[0])]
        if found := self._of_deflated(polynomial) if not centre else self._on_circle(polynomial):
            return found
        shifted = compose(polynomial, x + centre)
        found = self._of_deflated(shifted) if centre else self._on_circle(polynomial)
        found = found or (self._of_quartic(shifted) if size == 4 else None)
        return found and [self._shifted(root, centre) for root in found]

    def _shifted(self, root: Real | Pair, shift: Element) -> Real | Pair:
        value = self.tower(root[0]) + self.tower(shift)
        return Real(value) if isinstance(root, Real) else root._replace(centre=value)

    def _of_deflated(self, polynomial: Element) -> Roots | None:
        """The roots of a polynomial in xᵏ, as k-th roots of its own."""
        tower = polynomial.tower
        terms = polynomial.terms(tower.names[tower.main])
        if (k := gcd(*terms)) == 1:
            return None
        if len(terms) > 2 and (found := self._on_circle(polynomial)):
            return found
        inner = self.roots(sum((c.left_shift(j // k) for j, c in terms.items()), tower.zero))
        return inner and [root for part in inner for root in self._roots_of(part, k)]

    def _roots_of(self, part: Real | Pair, k: int) -> Roots:
        """All k-th roots of a real value, or of both values of a pair."""
        if isinstance(part, Real):
            if k == 2:
                return [Pair(self.tower.zero, part.value)]
            negative = self.is_negative(part.value)
            radius = self.root(-part.value if negative else part.value, k)
            return self._at_angles(radius, [Fraction(j, k) for j in range(negative, k + 1, 2)])
        if part.height is None and not self.is_negative(part.square):
            offset = self.root(part.square, 2)
            values = [self.tower(part.centre) + offset * sign for sign in (1, -1)]
            return [root for value in values for root in self._roots_of(Real(value), k)]
        norm = self.tower(part.centre) ** 2 - self.tower(part.square)
        if k % 2:
            radius = self.root(norm, 2 * k)
            angle = call("acos", self.speller(cosine := self.tower(part.centre) / radius**k))
            angles = [multiply(Fraction(1, k), add(angle, multiply(2 * j, "pi"))) for j in range(k)]
            chebyshev = _over(self.tower, fmpz_poly.chebyshev_t(k)) - cosine
            return [self._polar(radius, self._adjoin(chebyshev, call("cos", phi)), call("sin", phi)) for phi in angles]
        modulus = self.root(norm, 2)
        real = self.root((modulus + self.tower(part.centre)) / 2, 2)
        halves = [Pair(real * sign, real**2 - self.tower(modulus)) for sign in (1, -1)]
        return list(halves) if k == 2 else [root for half in halves for root in self._roots_of(half, k // 2)]

    def _on_circle(self, polynomial: Element) -> Roots | None:
        """The roots of a cyclotomic polynomial in x/ρ. Its second coefficient is then plus or minus a power of ρ."""
        tower, size = polynomial.tower, polynomial.degree()
        terms = polynomial.terms(tower.names[tower.main])
        k = gcd(*terms)
        if size - k not in terms or any(size - j not in terms for j in terms):
            return None
        unit = -terms[size - k] if self.is_negative(terms[size - k]) else terms[size - k]
        scaled = [polynomial[j] / unit ** ((size - j) // k) for j in range(size + 1)]
        if not all(c.is_rational() and c.rational().q == 1 for c in scaled):
            return None
        # The polynomial in xᵏ may be cyclotomic where that in x splits.
        if not (index := fmpz_poly([c.rational().p for c in scaled[::k]]).is_cyclotomic()):
            return None
        angles = [Fraction(2 * j, index * k) for j in range(index * k // 2 + 1) if gcd(j, index) == 1]
        return self._at_angles(self.root(unit, k), angles)

    def _at_angles(self, radius: Element, angles: list[Fraction]) -> Roots:
        """The roots radius·exp(±iπ·angle), for angles from 0 to 1."""
        found: Roots = [Real(radius * (1 - 2 * int(angle))) for angle in angles if angle in (0, 1)]
        if len(found) == 2:
            found = [Pair(self.tower.zero, radius**2)]
        for angle in angles:
            if 0 < angle < 1:
                sine = call("sin", multiply(min(angle, 1 - angle), "pi"))
                found.append(
                    self._polar(radius, self._cosine(angle), None if angle.denominator in IN_RADICALS else sine)
                )
        return found

    def _polar(self, radius: Element, cosine: Element, sine: Expr | None) -> Pair:
        """The pair radius·(cos θ ± i·sin θ). The sine is given if it is to be written as such."""
        radius, cosine = self.tower(radius), self.tower(cosine)
        return Pair(radius * cosine, radius**2 * (cosine**2 - 1), sine and multiply(self.speller(radius), sine))

    def _cosine(self, angle: Fraction) -> Element:
        """cos(π·angle) for an angle from 0 to 1."""
        if angle > HALF:
            return -self._cosine(1 - angle)
        if angle.denominator <= 3:
            return self.tower(fmpq({1: 2, 2: 0, 3: 1}[angle.denominator], 2))
        if angle.denominator == 5:
            return (self.root(self.tower(5), 2) + (1 if angle.numerator == 1 else -1)) / 4
        if angle.denominator in IN_RADICALS:
            return self.root((self._cosine(2 * angle) + 1) / 2, 2)
        index = 2 * angle.denominator // gcd(2, angle.numerator)
        minimal = _over(self.tower, fmpz_poly.cos_minpoly(index)(fmpz_poly([0, 2])))
        return self._adjoin(minimal, call("cos", multiply(angle, "pi")))

    def _of_quartic(self, polynomial: Element) -> Roots | None:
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
                square = self.root(discriminant, 2)
                square -= self.tower(part[1]) / 2
            else:
                continue
            if square and not self.is_negative(square):
                h = self.root(square, 2)
                square, p, q = self.tower(square), self.tower(p), self.tower(q)
                return [Pair(h * sign / 2, -(2 * p + square + 2 * sign * q / h) / 4) for sign in (1, -1)]
        return None


def _over(tower: Tower, polynomial: fmpz_poly) -> Element:
    return sum((tower.x**j * int(c) for j, c in enumerate(polynomial.coeffs())), tower.zero)


def _sign_of_rational(constant: Poly) -> int:
    """Return the sign of a polynomial that is a rational number."""
    value = constant.leading_coefficient()
    return (value > 0) - (value < 0)
