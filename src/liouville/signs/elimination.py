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

PolyFraction = tuple[Poly, Poly]

# Past this product of its size in bits and the degrees, the resultant of a polynomial takes seconds or far longer.
MAX_RESULTANT_WORK = 3_000_000


class RadicalRing:
    """Variables for the symbols, radicals and constants of an expression. The one at position 0 is spare.

    With `is_real`, which says whether a part of the expression is, each other part has a complex conjugate too.
    A resultant may take so many times the usual `work`.
    """

    def __init__(self, expression: Expr, is_real: Callable[[Expr], bool] | None = None, work_factor: int = 1):
        self.is_real, self.work_factor, self.root_indices = is_real, work_factor, dict[Expr, int]()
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
        self.one, self.spare_variable = self.context.constant(1), self.context.gen(0)
        self.atoms: dict[int, Expr] = {}
        self.equations: dict[int, Poly] = {}
        self.radical_by_equation: dict[str, Expr] = {}
        self.scales: dict[int, Poly] = {}
        self.atom_fractions: dict[tuple[Expr, bool], PolyFraction] = {}

    def to_fraction(self, node: Expr, mirrored: bool = False) -> PolyFraction:
        """A numerator and a denominator of the expression, or of its complex conjugate."""
        if isinstance(node, Sum):
            num, den = self.one * 0, self.one
            for term in node.terms:
                top, bottom = self.to_fraction(term, mirrored)
                common = den.gcd(bottom)
                num, den = num * (bottom / common) + top * (den / common), den * (bottom / common)
            return self.reduce(num), self.reduce(den)
        if isinstance(node, Product):
            num, den = self.to_fraction(node.coefficient)
            for base, exponent in node.factors:
                index = self.root_indices[base] if exponent.denominator > 1 else 1
                top, bottom = (
                    self._atom_fraction(Product(1, ((base, Fraction(1, index)),)), mirrored)
                    if index > 1
                    else self.to_fraction(base, mirrored)
                )
                times = int(exponent * index)
                top, bottom = (top**times, bottom**times) if times > 0 else (bottom**-times, top**-times)
                num, den = self.reduce(num * top), self.reduce(den * bottom)
            return num, den
        if isinstance(node, str | Call):
            return self._atom_fraction(node, mirrored)
        return self.one * as_flint(node), self.one

    def _atom_fraction(self, node: Expr, mirrored: bool) -> PolyFraction:
        """A symbol, call or root as a variable over a scale, which keeps its equation monic. A new one is entered."""
        mirrored = mirrored and not isinstance(node, str) and not (self.is_real and self.is_real(node))
        if (node, mirrored) not in self.atom_fractions:
            equation = self._defining_polynomial(node, mirrored)
            if (
                isinstance(node, Product)
                and (twin := self.radical_by_equation.setdefault(f"{mirrored}{equation}", node)) != node
            ):
                return self.atom_fractions[twin, mirrored]  # the same radicand, written otherwise
            # Later variables come earlier in the order, so that the equations are a Gröbner basis.
            position = self.context.nvars() - 1 - len(self.atoms)
            variable, scale = self.context.gen(position), self.one
            self.atoms[position] = call("conjugate", node) if mirrored and not equation else node
            if equation:
                degree = max(equation)
                scale = equation.pop(degree)
                lower = (c * scale ** (degree - 1 - k) * variable**k for k, c in equation.items())
                self.equations[position] = self.reduce(sum(lower, variable**degree))
            self.atom_fractions[node, mirrored], self.scales[position] = (variable, scale), scale
        return self.atom_fractions[node, mirrored]

    def _defining_polynomial(self, node: Expr, mirrored: bool) -> dict[int, Poly]:
        """The coefficients of a polynomial with this root, or none for a transcendental."""
        if isinstance(node, Product):
            num, den = self.to_fraction(node.factors[0][0], mirrored)
            return {node.factors[0][1].denominator: den, 0: -num}
        if isinstance(node, Call) and node.name == "CRootOf":
            terms = dict(
                coefficients_by_power(self.to_fraction(node.arguments[0], mirrored)[0], self.position(ROOT_VARIABLE))
            )
            for index in () if mirrored else range(max(terms)):
                if root := self.atom_fractions.get((call("CRootOf", node.arguments[0], index), False)):
                    terms = self._divide_out_root(terms, *root)
            return terms
        if (
            isinstance(node, Call)
            and node.name in ("cos", "sin")
            and (turn := _multiple_of_pi(node.arguments[0])) is not None
        ):
            turn = turn if node.name == "cos" else HALF - turn
            minimal = fmpz_poly.cos_minpoly(2 * turn.denominator // gcd(2, turn.numerator))
            return {k: self.one * c * 2**k for k, c in enumerate(minimal.coeffs())}
        return {}

    def _divide_out_root(self, terms: dict[int, Poly], num: Poly, den: Poly) -> dict[int, Poly]:
        """The coefficients of a polynomial with the same roots, but for the root num/den."""
        n = max(terms)
        rows = ([c * num ** (j - k - 1) * den ** (n - j + k) for j, c in terms.items() if j > k] for k in range(n))
        return {k: self.reduce(sum(row, 0 * num)) for k, row in enumerate(rows)}

    def position(self, symbol: str) -> int:
        return int(self._atom_fraction(symbol, False)[0].degrees().index(1))

    def imaginary_part(self, node: Expr) -> Poly:
        """A polynomial that vanishes where the expression is real."""
        (num, den), (top, bottom) = self.to_fraction(node), self.to_fraction(node, mirrored=True)
        return self.reduce(num * bottom - top * den)

    def parameters(self) -> dict[int, str]:
        """The free symbols that have been entered, by their positions."""
        return {position: name for position, name in self.atoms.items() if isinstance(name, str) and free(name)}

    def reduce(self, poly: Poly) -> Poly:
        """The normal form modulo the radicals' equations."""
        for equation in reversed(self.equations.values()):
            poly %= equation
        return poly

    def _next_to_eliminate(self, poly: Poly) -> int | None:
        """The next variable to eliminate. Numbers come last, when the polynomial has few variables left."""
        degrees = poly.degrees()
        present = [position for position in reversed(self.equations) if degrees[position] > 0]
        return min(present, key=lambda position: not free(self.atoms[position]), default=None)

    def _eliminate_radical(self, poly: Poly, position: int) -> Poly:
        """The product over one radical's conjugates, or Unsettled if that would take too long."""
        equation, degree = self.equations[position], poly.degrees()[position]
        bits = max(coefficient.height_bits() for coefficient in poly.coeffs())
        if len(poly) * bits * degree * equation.degrees()[position] ** 2 > MAX_RESULTANT_WORK * self.work_factor:
            raise Undecided("the polynomial whose roots are needed is too large")
        return self.reduce(poly.resultant(equation, position))

    def annihilator(self, num: Poly, den: Poly) -> dict[int, Poly]:
        """The coefficients, free of radicals, of a polynomial that has num/den as a root."""
        poly = self.spare_variable * den - num
        while (position := self._next_to_eliminate(poly)) is not None:
            poly = self._eliminate_radical(poly, position)
        if poly.is_zero():
            raise Undecided("a quotient is 0/0 on another branch of its radicals")
        return dict(coefficients_by_power(poly, 0))

    def norm_factors(self, poly: Poly, is_kept: Callable[[Poly], bool] = lambda _: False) -> list[Poly]:
        """Irreducible polynomials without radicals. One of them vanishes at each isolated zero on each branch.

        A factor that `is_kept` keeps its radicals.
        """
        found: list[Poly] = []
        self._collect_norm_factors(poly, found, is_kept)
        return found

    def _collect_norm_factors(self, poly: Poly, found: list[Poly], is_kept: Callable[[Poly], bool]) -> bool:
        """Add the `zeros` to a list, and say whether the polynomial is 0 throughout some branch.

        On a branch of the inner radicals where a norm is 0 throughout, it hides the zeros of the other conjugates.
        Their product is then the first coefficient of the characteristic polynomial that is not.
        """
        vanishes = poly.is_zero()
        for factor, _ in [] if poly.is_constant() else poly.factor()[1]:
            if (position := self._next_to_eliminate(factor)) is None or is_kept(factor):
                found += [factor] * (factor not in found)
            elif self._collect_norm_factors(self._eliminate_radical(factor, position), found, is_kept):
                vanishes, characteristic = True, self._eliminate_radical(self.spare_variable - factor, position)
                for k, coefficient in reversed(list(coefficients_by_power(characteristic, 0))):
                    if k and not self._collect_norm_factors(coefficient, found, is_kept):
                        break
        return bool(vanishes)

    def variable_expression(self, position: int) -> Expr:
        """What a variable stands for, with its scale."""
        scale = self.scales[position]
        return self.atoms[position] if scale.is_one() else multiply(self.atoms[position], self.to_expression(scale))

    def to_expression(self, poly: Poly) -> Expr:
        """A polynomial as an expression."""
        return add(
            *(
                multiply(
                    as_number(c), *(power(self.variable_expression(at), int(k)) for at, k in enumerate(powers) if k)
                )
                for powers, c in poly.terms()
            )
        )


def vanishing_factors(expression: Expr) -> list[Expr]:
    """Irreducible polynomials in the parameters. One of them is 0 wherever an expression that is not 0 itself is."""
    ring = RadicalRing(expression)
    trees = map(ring.to_expression, ring.norm_factors(ring.to_fraction(expression)[0]))
    return [tree for tree in trees if free(tree) or ball_at_sample(tree).contains(0)]


def _multiple_of_pi(angle: Expr) -> Number | None:
    """The rational q of an angle qπ."""
    return angle.coefficient if isinstance(angle, Product) and angle.factors == (("pi", 1),) else None
