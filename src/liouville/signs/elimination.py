"""Polynomials that vanish wherever an algebraic expression does, by resultants.

Each radical is a variable with a monic equation. The radicals need not be independent: no element is inverted.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import gcd, lcm

from flint import fmpq_mpoly_ctx, fmpz_poly

from ..algebra.element import Poly, coefficients_by_power
from ..errors import Undecided
from ..expr.binding import free
from ..expr.tree import (
    HALF,
    ROOT_VARIABLE,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    as_flint,
    as_number,
    call,
    multiply,
    power,
    walk,
)
from ..numeric.sample import ball_at_sample

PolyFraction = tuple[Poly, Poly]  # a numerator and a denominator

# Past this product of its size in bits and the degrees, the resultant of a polynomial takes seconds or far longer.
MAX_RESULTANT_WORK = 3_000_000


class RadicalRing:
    """A polynomial ring with a variable for each atom of an expression: each symbol, radical and call.

    Variables are known by their positions, and are assigned as the atoms are met. The one at position 0 is spare.
    If `is_real` is given, which says whether an atom is real, each other atom has a variable for its conjugate too.
    A resultant may take `work_factor` times the usual limit on its work.
    """

    def __init__(self, expression: Expr, is_real: Callable[[Expr], bool] | None = None, work_factor: int = 1):
        self.is_real = is_real
        self.work_factor = work_factor
        self.root_indices: dict[Expr, int] = {}  # for each radicand, the n such that all its powers are of its nth root
        atoms: set[Expr] = set()
        for node in walk(expression):
            if isinstance(node, str | Call):
                atoms.add(node)
            elif isinstance(node, Product):
                for base, exponent in node.factors:
                    if exponent.denominator > 1:
                        self.root_indices[base] = lcm(self.root_indices.get(base, 1), exponent.denominator)
        count = (len(atoms) + len(self.root_indices) + 1) * (2 if is_real else 1)
        self.context = fmpq_mpoly_ctx.get(("v", count + 1), "lex")
        self.one = self.context.constant(1)
        self.spare_variable = self.context.gen(0)
        self.atoms: dict[int, Expr] = {}  # by position
        self.equations: dict[int, Poly] = {}  # the monic equation of each algebraic variable
        self.radical_by_equation: dict[str, Expr] = {}
        self.scales: dict[int, Poly] = {}  # a variable stands for its atom times this
        self.atom_fractions: dict[tuple[Expr, bool], PolyFraction] = {}

    def to_fraction(self, node: Expr, conjugate: bool = False) -> PolyFraction:
        """Return an expression, or its complex conjugate, as a numerator and a denominator in the ring."""
        if isinstance(node, Sum):
            num, den = self.one * 0, self.one
            for term in node.terms:
                top, bottom = self.to_fraction(term, conjugate)
                common = den.gcd(bottom)
                num, den = num * (bottom / common) + top * (den / common), den * (bottom / common)
            return self.reduce(num), self.reduce(den)
        if isinstance(node, Product):
            num, den = self.to_fraction(node.coefficient)
            for base, exponent in node.factors:
                index = self.root_indices[base] if exponent.denominator > 1 else 1
                if index > 1:
                    top, bottom = self._atom_fraction(Product(1, ((base, Fraction(1, index)),)), conjugate)
                else:
                    top, bottom = self.to_fraction(base, conjugate)
                times = int(exponent * index)
                top, bottom = (top**times, bottom**times) if times > 0 else (bottom**-times, top**-times)
                num, den = self.reduce(num * top), self.reduce(den * bottom)
            return num, den
        if isinstance(node, str | Call):
            return self._atom_fraction(node, conjugate)
        return self.one * as_flint(node), self.one

    def _atom_fraction(self, node: Expr, conjugate: bool) -> PolyFraction:
        """Return (variable, scale), whose quotient is a symbol, call or radical, or its conjugate.

        A new atom is given the next variable. The scale is what makes that variable's equation monic.
        """
        conjugate = conjugate and not isinstance(node, str) and not (self.is_real and self.is_real(node))
        if (node, conjugate) not in self.atom_fractions:
            equation = self._defining_polynomial(node, conjugate)
            if isinstance(node, Product):
                twin = self.radical_by_equation.setdefault(f"{conjugate}{equation}", node)
                if twin != node:
                    return self.atom_fractions[twin, conjugate]  # the same radicand, written otherwise
            # Later variables come earlier in the order, so that the equations are a Gröbner basis.
            position = self.context.nvars() - 1 - len(self.atoms)
            variable, scale = self.context.gen(position), self.one
            self.atoms[position] = call("conjugate", node) if conjugate and not equation else node
            if equation:
                degree = max(equation)
                scale = equation.pop(degree)
                lower = (c * scale ** (degree - 1 - k) * variable**k for k, c in equation.items())
                self.equations[position] = self.reduce(sum(lower, variable**degree))
            self.atom_fractions[node, conjugate] = variable, scale
            self.scales[position] = scale
        return self.atom_fractions[node, conjugate]

    def _defining_polynomial(self, node: Expr, conjugate: bool) -> dict[int, Poly]:
        """Return the coefficients, by power, of a polynomial that has an atom, or its conjugate, as a root.

        It is empty unless the atom is a radical, a CRootOf, or the sine or cosine of a rational multiple of π.
        """
        if isinstance(node, Product):
            num, den = self.to_fraction(node.factors[0][0], conjugate)
            return {node.factors[0][1].denominator: den, 0: -num}
        if not isinstance(node, Call):
            return {}
        if node.name == "CRootOf":
            poly, _ = self.to_fraction(node.arguments[0], conjugate)
            terms = dict(coefficients_by_power(poly, self.position(ROOT_VARIABLE)))
            for index in () if conjugate else range(max(terms)):
                if root := self.atom_fractions.get((call("CRootOf", node.arguments[0], index), False)):
                    terms = self._divide_out_root(terms, *root)
            return terms
        if node.name in ("cos", "sin") and (q := _multiple_of_pi(node.arguments[0])) is not None:
            q = q if node.name == "cos" else HALF - q
            minimal = fmpz_poly.cos_minpoly(2 * q.denominator // gcd(2, q.numerator))
            return {k: self.one * c * 2**k for k, c in enumerate(minimal.coeffs())}
        return {}

    def _divide_out_root(self, terms: dict[int, Poly], num: Poly, den: Poly) -> dict[int, Poly]:
        """Divide a polynomial by t − num/den, for a root num/den, up to a factor. Both are coefficients by power."""
        n = max(terms)
        rows = ([c * num ** (j - k - 1) * den ** (n - j + k) for j, c in terms.items() if j > k] for k in range(n))
        return {k: self.reduce(sum(row, 0 * num)) for k, row in enumerate(rows)}

    def position(self, symbol: str) -> int:
        """Return the position of the variable that stands for a symbol, assigning one if it is new."""
        return int(self._atom_fraction(symbol, False)[0].degrees().index(1))

    def imaginary_part(self, node: Expr) -> Poly:
        """Return a multiple of an expression's imaginary part, as a polynomial: it vanishes where that is real."""
        (num, den), (top, bottom) = self.to_fraction(node), self.to_fraction(node, conjugate=True)
        return self.reduce(num * bottom - top * den)

    def parameters(self) -> dict[int, str]:
        """Return the free symbols, x included, that have been given variables so far, by their positions."""
        return {position: name for position, name in self.atoms.items() if isinstance(name, str) and free(name)}

    def reduce(self, poly: Poly) -> Poly:
        """Return the normal form of a polynomial modulo the equations of the algebraic variables."""
        for equation in reversed(self.equations.values()):
            poly %= equation
        return poly

    def _next_to_eliminate(self, poly: Poly) -> int | None:
        """Return the position of the next algebraic variable to eliminate from a polynomial, or None if it has none.

        Outer radicals come first. Numbers come last, when the polynomial has few variables left.
        """
        degrees = poly.degrees()
        present = [position for position in reversed(self.equations) if degrees[position] > 0]
        return min(present, key=lambda position: not free(self.atoms[position]), default=None)

    def _eliminate_radical(self, poly: Poly, position: int) -> Poly:
        """Return a polynomial's norm over the radical at `position`. Raises Undecided if that would take too long."""
        equation, degree = self.equations[position], poly.degrees()[position]
        bits = max(coefficient.height_bits() for coefficient in poly.coeffs())
        if len(poly) * bits * degree * equation.degrees()[position] ** 2 > MAX_RESULTANT_WORK * self.work_factor:
            raise Undecided("the polynomial whose roots are needed is too large")
        return self.reduce(poly.resultant(equation, position))

    def annihilator(self, num: Poly, den: Poly) -> dict[int, Poly]:
        """Return the coefficients, by power and free of radicals, of a nonzero polynomial with num/den as a root."""
        poly = self.spare_variable * den - num
        while (position := self._next_to_eliminate(poly)) is not None:
            poly = self._eliminate_radical(poly, position)
        if poly.is_zero():
            raise Undecided("a quotient is 0/0 on another branch of its radicals")
        return dict(coefficients_by_power(poly, 0))

    def norm_factors(self, poly: Poly, is_kept: Callable[[Poly], bool] = lambda _: False) -> list[Poly]:
        """Return the irreducible factors of a polynomial's norm, which are free of radicals.

        One vanishes at each isolated zero of `poly` on each branch. A factor that passes `is_kept` keeps its radicals.
        """
        factors: list[Poly] = []
        self._collect_norm_factors(poly, factors, is_kept)
        return factors

    def _collect_norm_factors(self, poly: Poly, factors: list[Poly], is_kept: Callable[[Poly], bool]) -> bool:
        """Append the irreducible factors of a polynomial's norm to `factors`. Return whether it is 0 on some branch.

        On a branch of the inner radicals where a norm is 0 throughout, it hides the zeros of the other conjugates.
        Their product is then the first coefficient of the characteristic polynomial that is not.
        """
        vanishes = poly.is_zero()
        for factor, _ in [] if poly.is_constant() else poly.factor()[1]:
            position = self._next_to_eliminate(factor)
            if position is None or is_kept(factor):
                if factor not in factors:
                    factors.append(factor)
            elif self._collect_norm_factors(self._eliminate_radical(factor, position), factors, is_kept):
                vanishes = True
                characteristic = self._eliminate_radical(self.spare_variable - factor, position)
                for k, coefficient in reversed(list(coefficients_by_power(characteristic, 0))):
                    if k and not self._collect_norm_factors(coefficient, factors, is_kept):
                        break
        return bool(vanishes)

    def variable_expression(self, position: int) -> Expr:
        """Return the expression that the variable at `position` stands for: its atom times its scale."""
        scale = self.scales[position]
        return self.atoms[position] if scale.is_one() else multiply(self.atoms[position], self.to_expression(scale))

    def to_expression(self, poly: Poly) -> Expr:
        """Return a polynomial of the ring as an expanded sum in the atoms."""
        terms = []
        for exponents, c in poly.terms():
            powers = (power(self.variable_expression(at), int(k)) for at, k in enumerate(exponents) if k)
            terms.append(multiply(as_number(c), *powers))
        return add(*terms)


def vanishing_factors(expression: Expr) -> list[Expr]:
    """Return irreducible polynomials in the parameters such that each zero of an expression is a zero of one of them.

    The expression must not be identically 0. A call such as log(a) counts as one more variable.
    """
    ring = RadicalRing(expression)
    factors = map(ring.to_expression, ring.norm_factors(ring.to_fraction(expression)[0]))
    return [factor for factor in factors if free(factor) or ball_at_sample(factor).contains(0)]


def _multiple_of_pi(angle: Expr) -> Number | None:
    """Return the rational q if an angle is the product q·π, and otherwise None (also for π itself)."""
    return angle.coefficient if isinstance(angle, Product) and angle.factors == (("pi", 1),) else None
