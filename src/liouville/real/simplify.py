"""Algebraic expressions as a table prints them: factored, and with squares taken out of roots.

Each step is an identity throughout the region. The values of functions are left as they are, but for their arguments.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations, islice

from flint.utils.flint_exceptions import DomainError

from ..algebra.element import Poly, split
from ..algebra.factoring import content_of
from ..signs.elimination import Quotient, Ring
from ..signs.region import Region
from ..syntax.binding import free
from ..syntax.printer import text
from ..syntax.tree import (
    HALF,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    divide,
    is_negative,
    multiply,
    negate,
    number,
    parts,
    power,
    powers_in,
    prime_factors,
    product,
    rewrite,
    size,
    terms_of,
)

MAX_SIZE = 1500  # a longer expression is left as it is
MAX_TERMS = 60  # a longer polynomial is only factored
POLE = 4  # what a divisor that may be 0 counts for, beside the size

Factors = list[tuple[Expr, Number]]


def simplified(expression: Expr, region: Region) -> Expr:
    """The shortest form that is found. It is 0 if the expression's radicals show that."""
    return _Writer(normal(expression, region), region).written() if size(expression) <= MAX_SIZE else expression


def normal(expression: Expr, region: Region) -> Expr:
    """The same, with each root that of one irreducible factor as far as the signs allow, so that equal ones meet."""
    if isinstance(expression, Sum):
        return add(*(normal(term, region) for term in expression.terms))
    if isinstance(expression, Product):
        bases = ((normal(base, region), k) for base, k in expression.factors)
        return multiply(
            expression.coefficient, *(power(b, k) if type(k) is int else _root(b, k, region) for b, k in bases)
        )
    if isinstance(expression, Call) and expression.name not in ("RootSum", "CRootOf", "Piecewise", "Integral"):
        return Call(expression.name, tuple(simplified(argument, region) for argument in expression.arguments))
    return expression


def cost(expression: Expr, region: Region) -> int:
    """The size, and more for each sum in a denominator that may be 0."""
    sums = (base for base, k in powers_in(expression) if k < 0 and isinstance(base, Sum) and free(base))
    return size(expression) + POLE * sum(0 in region.signs(base) for base in sums)


def _root(base: Expr, exponent: Number, region: Region) -> Expr:
    """(p·w)ᵏ is pᵏ·wᵏ for a positive p."""
    if not isinstance(base, Sum | Product):
        return power(base, exponent)
    writer = _Writer(base, region)
    content, factors = writer.factors(*writer.whole)
    outside, inside = [power(abs(content), exponent)], list[Expr]([1 if content >= 0 else -1])
    for factor, k in factors:
        if sign := region.known_sign(factor):
            factor, own = _oriented(factor, sign), number(k * exponent)
            half = _denested(factor, region) if own.denominator % 2 == 0 else None
            outside.append(power(factor, own) if half is None else normal(power(half, 2 * own), region))
        inside.append(power(sign or factor, k))
    rest = multiply(*inside)
    return multiply(*outside, power(_absorbed(rest), exponent))


def _denested(radicand: Expr, region: Region) -> Expr | None:
    """√(a + b) = √((a + r)/2) ± √((a − r)/2), where b is a square root and r = √(a² − b²) has none."""
    if not isinstance(radicand, Sum):
        return None
    ring = Ring(radicand)
    num, den = ring.quotient(radicand)
    if not den.is_one() or [equation.degrees()[at] for at, equation in ring.equations.items()] != [2]:
        return None
    a = dict(split(num, *ring.equations)).get(0, num * 0)
    try:
        root = ring.tree(ring.reduce(a * a - (num - a) ** 2).sqrt())
    except DomainError:
        return None
    signs = [region.known_sign(tree) for tree in (ring.tree(a), ring.tree(num - a), root)]
    if signs[0] <= 0 or not all(signs):
        return None
    larger, smaller = (power(multiply(HALF, add(ring.tree(a), multiply(k * signs[2], root))), HALF) for k in (1, -1))
    return add(larger, multiply(signs[1], smaller))


def polynomial(terms: tuple[Expr, ...]) -> Expr:
    """A sum in one fixed order: by falling degree, but with a positive term first."""

    def place(term: Expr) -> tuple[Number, list[tuple[str, Number]]]:
        factors = [(text(base), -k) for base, k in parts(term)[1]]
        return -sum(k for base, k in parts(term)[1] if free(base)), factors or [("~", 0)]

    ordered = sorted(terms, key=place)
    first = next((index for index, term in enumerate(ordered) if not is_negative(term)), 0)
    return add(ordered[first], *ordered[:first], *ordered[first + 1 :])


def _oriented(factor: Expr, sign: int) -> Expr:
    return factor if sign >= 0 else polynomial(terms_of(negate(factor)))


def _absorbed(expression: Expr) -> Expr:
    """A product with the fewest minus signs."""
    coefficient, factors = parts(expression)
    turned = []
    for base, k in factors:
        if isinstance(base, Sum) and type(k) is int:
            count = sum(map(is_negative, base.terms))
            if count == len(base.terms) or (count and coefficient < 0 and k % 2):
                base, coefficient = _oriented(base, -1), coefficient * (-1) ** (k % 2)
        turned.append((base, k))
    return product(coefficient, turned)


def _in_primes(node: Expr) -> Expr:
    """With √2·√3 for √6, which no tidy tree has."""
    if isinstance(node, Sum):
        return Sum(tuple(map(_in_primes, node.terms)))
    if not isinstance(node, Product):
        return node
    each = (prime_factors(b) if isinstance(b, int) and b > 1 else [(_in_primes(b), 1)] for b, _ in node.factors)
    powers = ((part, number(k * times)) for (_, k), own in zip(node.factors, each) for part, times in own)
    return Product(node.coefficient, tuple(powers))


class _Writer:
    """One expression as a quotient of polynomials in its symbols, roots and functions."""

    def __init__(self, expression: Expr, region: Region):
        self.ring, self.region = Ring(tree := _in_primes(expression)), region
        self.whole = self.ring.quotient(tree)
        if self.whole[1].is_zero():
            raise ZeroDivisionError

    def written(self) -> Expr:
        return self._best(*self.whole)

    def _best(self, num: Poly, den: Poly) -> Expr:
        """As one product, or as a sum with a term for each function or else for each root."""
        if num.is_zero():
            return 0
        candidates = [self._product(*self._factors(*pair, self._inner)) for pair in self._variants(num, den)]
        return min([*candidates, *self._sums(num, den)], key=lambda tree: cost(tree, self.region))

    def _inner(self, poly: Poly) -> Expr:
        """An irreducible factor. One without functions stays as it is, since it may be a radicand too."""
        tree = self._tree(poly)
        return min([tree, *self._sums(poly, self.ring.one)], key=size)

    def _tree(self, poly: Poly) -> Expr:
        return polynomial(terms_of(rewrite(self.ring.tree(poly), lambda node: node)))

    def _sums(self, num: Poly, den: Poly) -> Iterator[Expr]:
        ring = self.ring
        functions = [at for at, atom in ring.meanings.items() if atom == "pi" or isinstance(atom, Call)]
        for positions in (functions, [at for at in ring.equations if free(ring.meanings[at])]):
            groups = [num]
            for position in positions:
                unit = ring.context.gen(position)
                groups = [part * unit**k for group in groups for k, part in split(group, position)]
            if 1 < len(groups) <= MAX_TERMS:
                yield add(*sorted((self._best(group, den) for group in groups), key=is_negative))
                return

    def _variants(self, num: Poly, den: Poly) -> Iterator[Quotient]:
        """As it is; without square roots below; and with a for (√a)² undone, so that a − b has the factor √a − √b."""
        ring = self.ring
        common = num.gcd(den)
        yield (pair := (num / common, den / common))
        if len(pair[0]) + len(pair[1]) > MAX_TERMS:
            return
        if (rational := self._rationalised(*pair)) != pair and len(rational[0]) <= 4 * MAX_TERMS:
            yield (pair := rational)
        images, equations = list(ring.context.gens()), dict(ring.equations)
        for position in ring.equations:
            equation = equations[position].compose(*images)
            for at, name in ring.meanings.items():
                slope = equation.derivative(at)
                if isinstance(name, str) and free(name) and slope.is_constant() and not slope.is_zero():
                    step = [v - equation / slope if index == at else v for index, v in enumerate(ring.context.gens())]
                    images = [image.compose(*step) for image in images]
                    break
        if (uniform := (pair[0].compose(*images), pair[1].compose(*images))) != pair:
            common = uniform[0].gcd(uniform[1])
            yield uniform[0] / common, uniform[1] / common

    def _rationalised(self, num: Poly, den: Poly) -> Quotient:
        ring = self.ring
        for position, equation in reversed(ring.equations.items()):
            if den.degrees()[position] == 1 and equation.degrees()[position] == 2 and len(den) <= MAX_TERMS:
                other = den - 2 * den.derivative(position) * ring.context.gen(position)
                norm = ring.reduce(den * other)
                # Roots may be related in ways that their equations do not show.
                if not norm.is_zero() and not self.region.at(ring.tree(other)).contains(0):
                    num, den = ring.reduce(num * other), norm
                    num, den = num / (common := num.gcd(den)), den / common
        return num, den

    def factors(self, num: Poly, den: Poly) -> tuple[Number, Factors]:
        """A number and powers of irreducible polynomials."""
        return min((self._factors(*pair, self._tree) for pair in islice(self._variants(num, den), 2)), key=_length)

    def _factors(self, num: Poly, den: Poly, write: Callable[[Poly], Expr]) -> tuple[Number, Factors]:
        content, found = Fraction(1), Factors()
        for poly, way in ((num, 1), (den, -1)):
            unit, factors = poly.factor()
            content *= Fraction(number(unit)) ** way
            for factor, k in factors:
                if (reduced := self.ring.reduce(factor)) != factor or len(factor) > 1:
                    unit = content_of(reduced)
                    content, factor = content * Fraction(number(unit)) ** (k * way), reduced / unit
                found.append((write(factor), k * way))
        return number(content), found

    def _product(self, content: Number, factors: Factors) -> Expr:
        """Factors of known sign are made positive, so that they meet their own roots. Then pairs are joined."""
        signs = [self.region.known_sign(base) if isinstance(base, Sum) else 0 for base, _ in factors]
        powers = (multiply(power(_oriented(b, s), k), power(s or 1, k)) for (b, k), s in zip(factors, signs))
        best = multiply(content, *powers)
        while size(joined := min(self._joined(best), key=size, default=best)) < size(best):
            best = joined
        return _absorbed(best)

    def _joined(self, whole: Expr) -> Iterator[Expr]:
        """With two factors under one root, or multiplied out as (a − b)·(a + b) is."""
        coefficient, factors = parts(whole)
        for (first, j), (second, k) in combinations(factors, 2):
            rest = [factor for factor in factors if factor not in ((first, j), (second, k))]
            if abs(j) != abs(k) or not (free(first) and free(second)):
                continue
            if type(k) is not int and self.region.known_sign(first) > 0 and self.region.known_sign(second) > 0:
                inner = multiply(first, second) if j == k else divide(*(first, second)[:: 1 if j > 0 else -1])
                yield multiply(product(coefficient, rest), power(inner, j if j == k else abs(j)))
            elif type(k) is not int:
                continue
            if j == k and isinstance(first, Sum) and isinstance(second, Sum):
                ring = Ring(both := multiply(first, second))
                num, den = ring.quotient(both)
                if den.is_one():
                    yield multiply(product(coefficient, rest), power(polynomial(terms_of(ring.tree(num))), k))


def _length(factored: tuple[Number, Factors]) -> int:
    return sum(size(base) + 1 for base, _ in factored[1])
