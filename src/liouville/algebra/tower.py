"""Towers Q(t₁, …, tᵣ)[g₁, …, gₖ]/(m₁, …, mₖ): the one type for constant fields and function fields.

The t's are transcendental: x and the parameters. Each generator g has a modulus that is monic in g, with
coefficients that are polynomials in the variables after it. In lexicographic order the moduli are a Gröbner basis,
so FLINT's remainder gives the normal form. The tower is a field when each modulus is irreducible; otherwise
inverting a zero divisor raises ZeroDivisionError.

>>> rationals = Tower(("x",), "x")
>>> field, root = rationals.adjoin_constant(rationals.x**2 - 2, "r")
>>> divmod(field.x**2 - 2, field.x - root)
(x + r, 0)
>>> 1 / (1 + root)
r - 1
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly_ctx

from .element import Element, Poly, coefficients_by_power


class Generator(NamedTuple):
    """An algebraic variable of a tower: a root of `modulus`, of this `degree`, at `position` among the names.

    It is `scale` times the root that was asked for, so that the modulus is monic.
    """

    position: int
    degree: int
    modulus: Poly
    scale: Poly


class PolynomialRing(NamedTuple):
    """A FLINT ring of polynomials over Q, with the attributes that are slow to ask FLINT for."""

    context: fmpq_mpoly_ctx
    names: tuple[str, ...]
    variables: tuple[Poly, ...]
    one: Poly
    zero: Poly


@lru_cache(maxsize=1024)
def polynomial_ring(names: tuple[str, ...]) -> PolynomialRing:
    """Return the ring of polynomials over Q in these variables, in lexicographic order with the first name highest."""
    context = fmpq_mpoly_ctx.get(names, "lex")
    return PolynomialRing(context, names, context.gens(), context.constant(1), context.constant(0))


@lru_cache(maxsize=1024)
def ring_of_context(context: fmpq_mpoly_ctx) -> PolynomialRing:
    """Return the cached `PolynomialRing` with the variables of a FLINT context."""
    return polynomial_ring(tuple(context.names()))


def project(poly: Poly, target: fmpq_mpoly_ctx) -> Poly:
    """Return the polynomial in the ring `target`, matching variables by name. One that `target` lacks becomes 0."""
    if (source := poly.context()) is target:
        return poly
    if poly.total_degree() <= 0:
        return target.constant(poly.leading_coefficient())
    return poly.compose(*_embedding(source, target), ctx=target)


@lru_cache(maxsize=4096)
def _embedding(source: fmpq_mpoly_ctx, target: fmpq_mpoly_ctx) -> tuple[Poly, ...]:
    """Return, for each variable of `source`, the variable of that name in `target`, or 0 if there is none."""
    names = target.names()
    return tuple(target.gen(names.index(name)) if name in names else target.constant(0) for name in source.names())


class Tower:
    """Rational functions over Q in x and the parameters, extended by algebraic generators.

    The variables are `names`, each depending only on later ones: algebraic functions, then the `main` variable x, then
    the constants, which generate K. `relations` gives each generator's (modulus, scale) by name; see `Generator`.
    """

    def __init__(self, names: tuple[str, ...], main: str, relations: Mapping[str, tuple[Poly, Poly]] | None = None):
        self.names, self.main_index = names, names.index(main)
        self.context, _, self.variables, self.poly_one, zero = polynomial_ring(names)
        self._base: Tower | None = None
        self._radicands: dict[str, Poly] = {}
        self.factorisations: dict[str, list[tuple[Element, int]]] = {}  # a cache of slow factorisations over K
        self.generators: dict[str, Generator] = {}
        if relations:
            for position, name in enumerate(names):
                if name in relations:
                    modulus, scale = map(self.project, relations[name])
                    self.generators[name] = Generator(position, int(modulus.degrees()[position]), modulus, scale)
        self.moduli = [generator.modulus for generator in self.generators.values()]
        self.function_names = names[: self.main_index]  # the generators that may depend on x, outermost first
        self.parameters = [name for name in names[self.main_index + 1 :] if name not in self.generators]
        self.one = Element(self, self.poly_one, self.poly_one)
        self.zero = Element(self, zero, self.poly_one)
        self.x = Element(self, self.variables[self.main_index], self.poly_one)

    def __call__(self, value: Element | int | fmpq) -> Element:
        """Convert into this tower a number, or an element of another tower that uses only this one's variables."""
        if not isinstance(value, Element):
            return self.one if value == 1 else Element(self, self.context.constant(value), self.poly_one)
        if value.tower is self:
            return value
        if value.den.is_one():
            return self.one if value.num.is_one() else Element(self, project(value.num, self.context), self.poly_one)
        return Element(self, self.project(value.num), project(value.den, self.context))

    def __getitem__(self, name: str) -> Element:
        """Return the variable or generator of this name, as an element."""
        return Element(self, self.variables[self.names.index(name)], self.poly_one)

    def project(self, poly: Poly) -> Poly:
        """Return a polynomial of another ring in this tower's ring. A variable that this one lacks becomes 0."""
        return self.poly_one if poly.is_one() else project(poly, self.context)

    def reduce(self, poly: Poly) -> Poly:
        """Return the normal form of a polynomial: its remainder by each generator's modulus."""
        if not self.moduli or poly.total_degree() < 2:
            return poly
        degrees = None
        for position, degree, modulus, _ in self.generators.values():
            degrees = degrees or poly.degrees()
            if degrees[position] >= degree:
                poly, degrees = poly % modulus, None
        return poly

    def fraction(self, num: Poly, den: Poly) -> Element:
        """Return the element num/den in lowest terms, for `num` in normal form and `den` monic and generator-free."""
        if not den.is_one() and num.total_degree():
            common = num.gcd(den)
            if not common.is_one():
                return Element(self, num / common, den / common)
        return Element(self, num, den)

    def polynomial(self, poly: Poly) -> Element:
        """Return a FLINT polynomial as an element, after reducing it to normal form."""
        return Element(self, self.reduce(poly), self.poly_one)

    def root(self, name: str) -> Element:
        """Return the root that the named generator was adjoined for: the generator divided by its scale."""
        scale = self.generators[name].scale
        return self[name] if scale.is_one() else self[name] / self.polynomial(scale)

    def radicand(self, name: str) -> Poly:
        """Return what gⁿ reduces to, for the named generator g of degree n. It is free of g if g is a radical."""
        if name not in self._radicands:
            position, degree, modulus, _ = self.generators[name]
            self._radicands[name] = self.variables[position] ** degree - modulus
        return self._radicands[name]

    @property
    def relations(self) -> dict[str, tuple[Poly, Poly]]:
        """Each generator's (modulus, scale) by name, as the constructor takes them."""
        return {name: (generator.modulus, generator.scale) for name, generator in self.generators.items()}

    def base(self) -> Tower:
        """Return K(x): this tower without its algebraic functions."""
        if not self.main_index:
            return self
        if self._base is None:
            self._base = Tower(self.names[self.main_index :], self.names[self.main_index], self.relations)
        return self._base

    def with_base(self, base: Tower) -> Tower:
        """Return the tower of this one's algebraic functions over `base`, a K(x) with further constants."""
        if not self.main_index:
            return base
        if base is self._base:
            return self
        tower = Tower(self.function_names + base.names, base.names[0], self.relations | base.relations)
        tower._base = base
        return tower

    def with_variable(self, name: str) -> Tower:
        """Return the rational functions in a new main variable `name`, with all of this tower as their constants."""
        return Tower((name, *self.names), name, self.relations)

    def polynomials_in(self, name: str) -> Tower:
        """Return the tower in which `name` is the main variable, for elements that are free of the names before it."""
        later = self.names[self.names.index(name) + 1 :]
        return Tower(self.names, name, {other: pair for other, pair in self.relations.items() if other in later})

    def adjoin_constant(self, polynomial: Element, name: str) -> tuple[Tower, Element]:
        """Adjoin a constant root of a polynomial in K[x]; return (tower, root). A linear one adds no generator."""
        polynomial = polynomial.monic()
        if polynomial.degree() == 1:
            return self, self.x - polynomial
        names = (*self.names[: self.main_index + 1], name, *self.names[self.main_index + 1 :])
        # x and the constants shift one position down, so that x lands on the new name.
        positions: dict[str | int, str | int] = {old: old + (old >= self.main_index) for old in range(len(self.names))}
        renamed = polynomial.num.project_to_context(polynomial_ring(names).context, positions)
        relation = _monic_by_scaling(renamed, self.main_index + 1)
        tower = Tower(names, self.names[self.main_index], self.relations | {name: relation})
        return tower, tower.root(name)

    def adjoin_function(self, polynomial: Element) -> Tower:
        """Return the tower with one more algebraic function g: a root of a polynomial in `self.with_variable(g)`."""
        names = polynomial.tower.names
        relation = _monic_by_scaling(polynomial.monic().num, 0)
        tower = Tower(names, self.names[self.main_index], self.relations | {names[0]: relation})
        tower._base = self.base()
        return tower

    def adjoin_radical(self, name: str, radicand: Poly, n: int) -> Tower:
        """Return the tower with one more algebraic function `name`, an n-th root of the polynomial `radicand`."""
        ring = polynomial_ring((name, *self.names))
        relation = ring.variables[0] ** n - project(radicand, ring.context), ring.one
        tower = Tower(ring.names, self.names[self.main_index], self.relations | {name: relation})
        tower._base = self.base()
        return tower

    def trace(self, poly: Poly, name: str) -> Poly:
        """Return the sum of `poly` over the conjugates of the named generator, by Euler's formula.

        No modulus of another generator in `poly` may involve that generator.
        """
        position, degree, modulus, _ = self.generators[name]
        return self.reduce(poly * modulus.derivative(position)) // self.variables[position] ** (degree - 1)

    def norm(self, poly: Poly) -> Poly:
        """Return the product of `poly` over the conjugates of all generators, up to sign, by resultants."""
        for generator in self.generators.values():
            poly = poly.resultant(generator.modulus, generator.position)
        return poly

    def adjugate(self, poly: Poly, name: str) -> tuple[Poly, Poly]:
        """Return (cofactor, cofactor·poly), with the product free of the named generator (Faddeev and LeVerrier)."""
        position, degree, modulus, _ = self.generators[name]
        highest = poly.degrees()[position]
        if len(poly) == 1 or poly.term_content().degrees()[position] == highest:  # a multiple of a radical is usual
            cofactor = self.variables[position] ** (degree - highest)
            if (product := self.reduce(poly * cofactor)).degrees()[position] == 0:
                return cofactor, product
        if highest == 1:
            return self._linear_adjugate(poly, position, modulus)
        cofactor, product = self.poly_one, poly
        for k in range(1, degree):
            cofactor = product - self.trace(product, name) / k
            product = self.reduce(poly * cofactor)
            if product.degrees()[position] == 0:
                break
        return cofactor, product

    def _linear_adjugate(self, poly: Poly, position: int, modulus: Poly) -> tuple[Poly, Poly]:
        """Return (cofactor, cofactor·poly) for poly = a + b·g, with the product free of g.

        The generator g is at `position`. Its modulus is divided by `poly`, by Horner's rule.
        """
        variable = self.variables[position]
        coefficients = dict(coefficients_by_power(modulus, position))
        b, a = divmod(poly, variable)
        linear_term = poly - a
        cofactor, value, b_power = self.poly_one, -a, b
        for k in range(max(coefficients) - 1, -1, -1):
            if k in coefficients:
                value += coefficients[k] * b_power
            if k:
                value = self.reduce(value)
                cofactor = self.reduce(cofactor * linear_term) + value
                value, b_power = -a * value, self.reduce(b_power * b)
        return cofactor, self.reduce(-value)


def _monic_by_scaling(polynomial: Poly, position: int) -> tuple[Poly, Poly]:
    """Return (monic, s), with s the leading coefficient in that variable; `monic` has the roots multiplied by s."""
    variable, degree = polynomial.context().gen(position), int(polynomial.degrees()[position])
    scale = polynomial // variable**degree
    if scale.is_one():
        return polynomial, scale
    modulus = variable**degree
    for power, coefficient in coefficients_by_power(polynomial, position):
        if power < degree:
            modulus += coefficient * scale ** (degree - 1 - power) * variable**power
    return modulus, scale
