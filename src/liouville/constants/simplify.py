"""Algebraic expressions as a table prints them: factored, and with squares taken out of roots.

Each step is an identity throughout the region. The values of functions are left as they are, but for their arguments.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import combinations, islice
from math import prod
from typing import NamedTuple

from ..algebra.element import Poly, coefficients_by_power
from ..expr.binding import free
from ..expr.functions import FUNCTIONS, LOGARITHMIC
from ..expr.layout import (
    absorb_minus_signs,
    multiply_by_sign,
    odd_function_call,
    pull_out_common_factor,
    sum_by_degree,
    sum_positive_first,
)
from ..expr.tree import (
    HALF,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    as_flint,
    as_number,
    as_product,
    build_product,
    divide,
    multiply,
    power,
    powers_in,
    prime_factors,
    radicands,
    raise_factors,
    rewrite,
    size,
    terms_of,
)
from ..signs.elimination import PolyFraction, RadicalRing
from ..signs.region import Region
from .denesting import denested_radicands

ODD_INVERSE_FUNCTIONS = {name for name in LOGARITHMIC if FUNCTIONS[name].is_odd}
MAX_SIMPLIFY_SIZE = 1500  # a longer expression is left as it is
MAX_SIMPLIFY_TERMS = 60  # a longer polynomial is only factored
POLE_PENALTY = 6  # what a divisor that may be 0 counts for, beside the size


class Factored(NamedTuple):
    """A number times powers of irreducible polynomials."""

    content: Number
    powers: list[tuple[Poly, int]]

    @property
    def estimated_size(self) -> int:
        """About its size when written."""
        terms = (term for poly, _ in self.powers for term in poly.terms())
        return sum(2 * (abs(c) != 1) + (sum(2 * min(int(k), 2) for k in powers) or 1) for powers, c in terms)


def simplify_algebraic(expression: Expr, region: Region) -> Expr:
    """The shortest form that is found. It is 0 if the expression's radicals show that."""
    if not isinstance(expression, tuple) or size(expression) > MAX_SIMPLIFY_SIZE:
        return expression
    writer = RadicalSimplifier(region, normalise_radicals(expression, region))
    found = writer.render_fraction(*writer.fractions[0])
    return absorb_minus_signs(
        rewrite(
            found,
            lambda node: absorb_minus_signs(writer.merge_factors(node), False) if isinstance(node, Product) else node,
        )
    )


def normalise_radicals(expression: Expr, region: Region) -> Expr:
    """The same, with each root that of one irreducible factor as far as the signs allow, so that equal ones meet."""
    if isinstance(expression, Sum):
        return add(*(normalise_radicals(term, region) for term in expression.terms))
    if isinstance(expression, Product):
        powers = (
            power(normalise_radicals(b, region), k) if type(k) is int else normalised_root(b, k, region)
            for b, k in expression.factors
        )
        return multiply(expression.coefficient, *powers)
    if isinstance(expression, Call) and expression.name not in ("RootSum", "CRootOf", "Piecewise", "Integral"):
        arguments = tuple(simplify_algebraic(argument, region) for argument in expression.arguments)
        return (
            odd_function_call(expression.name, *arguments)
            if expression.name in ODD_INVERSE_FUNCTIONS
            else Call(expression.name, arguments)
        )
    return expression


def normalised_root(base: Expr, exponent: Number, region: Region) -> Expr:
    """The normal form of a principal power: (p·w)ᵏ is pᵏ·wᵏ for a positive p."""
    if not isinstance(base, Sum | Product):
        return power(base, exponent)
    if (base, exponent) not in region.root_cache:
        writer = RadicalSimplifier(region, normalise_radicals(base, region))
        region.root_cache[base, exponent] = writer.render_power(writer.factor_fraction(*writer.fractions[0]), exponent)
    return region.root_cache[base, exponent]


def size_with_pole_penalty(expression: Expr, region: Region) -> int:
    """The size, and more for each sum in a denominator that is not plainly nonzero."""
    sums = (base for base, k in powers_in(expression) if k < 0 and isinstance(base, Sum) and free(base))
    return size(expression) + POLE_PENALTY * sum(0 in region.quick_signs(base) for base in sums)


def cheapest(candidates: Iterable[Expr], measure: Callable[[Expr], int]) -> Expr:
    """The first with the least measure, which is never below the size. It is taken of as few as possible."""
    first, *others = sorted(candidates, key=size)
    best = (measure(first) if others else 0), first
    for other in others:
        if size(other) < best[0] and (own := measure(other)) < best[0]:
            best = own, other
    return best[1]


def _split_surds_into_primes(node: Expr) -> Expr:
    """With √2·√3 for √6, which no tidy tree has."""
    if isinstance(node, Sum):
        return Sum(tuple(map(_split_surds_into_primes, node.terms)))
    if not isinstance(node, Product):
        return node
    each = (
        prime_factors(b) if isinstance(b, int) and b > 1 else [(_split_surds_into_primes(b), 1)]
        for b, _ in node.factors
    )
    powers = ((part, as_number(k * times)) for (_, k), own in zip(node.factors, each) for part, times in own)
    return Product(node.coefficient, tuple(powers))


class RadicalSimplifier:
    """Expressions in normal form as `quotients` of polynomials in their symbols, roots and functions; and back."""

    def __init__(self, region: Region, *expressions: Expr):
        trees = tuple(map(_split_surds_into_primes, expressions))
        self.ring, self.region = RadicalRing(Sum(trees)), region
        self.fractions = [self.ring.to_fraction(tree) for tree in trees]

    def render_fraction(self, num: Poly, den: Poly) -> Expr:
        """As one product, or as a sum with a term for each function or else for each root."""
        factored = self._refactor_in_radicals(self.factor_fraction(num, den))
        candidates = [self.render_product(factored)]
        if any(len(poly) > 1 and k > 0 for poly, k in factored.powers) and len(groups := self._group_terms(num)) > 1:
            terms = [self.render_fraction(group, den) for group in groups]
            candidates += [sum_positive_first(terms), pull_out_common_factor(terms)]
        elif den.is_constant() and len(num) > 1:
            candidates.append(self._render_polynomial(num / den))
        return cheapest(candidates, lambda tree: size_with_pole_penalty(tree, self.region))

    def _group_terms(self, poly: Poly) -> list[Poly]:
        ring, groups = self.ring, [poly]
        functions = [at for at, atom in ring.atoms.items() if atom == "pi" or isinstance(atom, Call)]
        for positions in (functions, [at for at in ring.equations if free(ring.atoms[at])]):
            for at in positions if len(groups) == 1 else ():
                groups = [
                    part * ring.context.gen(at) ** k for group in groups for k, part in coefficients_by_power(group, at)
                ]
        return groups if len(groups) <= MAX_SIMPLIFY_TERMS else []

    def factor_fraction(self, num: Poly, den: Poly) -> Factored:
        """A quotient as it is; or without square roots below, or above, if that is shorter or has fewer poles."""
        num, den = self.ring.reduce(num), self.ring.reduce(den)
        if den.is_zero():
            raise ZeroDivisionError
        options = [plain := _factor_quotient(num, den)]
        pairs = [
            self._rationalise_denominator(num, den),
            *([self._rationalise_denominator(den, num)[::-1]] if len(den) > 1 else []),
        ]
        for pair in pairs:
            if pair != (num, den) and sum(map(len, pair)) <= 4 * MAX_SIMPLIFY_TERMS:
                options += (
                    [other] if (other := _factor_quotient(*pair)).estimated_size <= plain.estimated_size + 2 else []
                )
        return (
            min(reversed(options), key=lambda own: size_with_pole_penalty(self.render_product(own), self.region))
            if options[1:]
            else plain
        )

    def _rationalise_denominator(self, num: Poly, den: Poly) -> PolyFraction:
        ring = self.ring
        for position, equation in reversed(ring.equations.items()):
            if den.degrees()[position] == 1 and equation.degrees()[position] == 2 and len(den) <= MAX_SIMPLIFY_TERMS:
                other = den - 2 * den.derivative(position) * ring.context.gen(position)
                # Roots may be related in ways that their equations do not show.
                if len(den) == 1 or not self.region.ball_at_sample(ring.to_expression(other)).contains(0):
                    num, den = ring.reduce(num * other), ring.reduce(den * other)
                    num, den = num / (common := num.gcd(den)), den / common
        return num, den

    def _refactor_in_radicals(self, factored: Factored) -> Factored:
        """Or, if that is shorter, with (√a)² for a, so that a + b − 2√a·√b is a square."""
        ring, whole = self.ring, factored.powers
        if not any(
            2 < len(p) <= MAX_SIMPLIFY_TERMS and any(p.degrees()[at] for at in ring.equations) for p, _ in whole
        ):
            return factored
        images = variables = list(ring.context.gens())
        for equation in (equation.compose(*images) for equation in ring.equations.values()):
            for at in islice((at for at in ring.parameters() if equation.derivative(at).total_degree() == 0), 1):
                step = [*variables[:at], variables[at] - equation / equation.derivative(at), *variables[at + 1 :]]
                images = [image.compose(*step) for image in images]
        num, den = (
            prod((p.compose(*images) ** (k * way) for p, k in whole if k * way > 0), start=ring.one) for way in (1, -1)
        )
        content, powers = _factor_quotient(num * as_flint(factored.content), den)
        return min(
            factored, Factored(content, [(ring.reduce(p), k) for p, k in powers]), key=lambda own: own.estimated_size
        )

    def _render_polynomial(self, poly: Poly) -> Expr:
        return sum_by_degree(terms_of(self.ring.to_expression(poly)))

    def render_product(self, factored: Factored) -> Expr:
        """Factors of known sign are made positive, so that they meet their own roots."""
        content, found = Fraction(factored.content), list[tuple[Expr, Number]]()
        for poly, k in factored.powers:
            if isinstance(base := self._render_polynomial(poly), Product):
                found += raise_factors(base.factors, k)
                content *= Fraction(base.coefficient) ** k
            else:
                sign = (isinstance(base, Sum | str) and self.region.known_sign(base)) or 1
                found.append((multiply_by_sign(base, sign), k))
                content *= sign ** abs(k)
        return self.merge_factors(build_product(content, found))

    def merge_factors(self, best: Expr) -> Expr:
        """A product with pairs of its factors joined, as long as that does not lengthen it."""
        if not isinstance(best, Product):
            return best
        while (
            size(joined := min(self._merge_candidates(best), key=size, default=best)) <= size(best) and joined != best
        ):
            best = joined
        return best

    def _merge_candidates(self, whole: Expr) -> Iterator[Expr]:
        """With two factors under one root, or multiplied out as (a − b)·(a + b) is."""
        coefficient, factors = as_product(whole)
        for (first, j), (second, k) in combinations(factors, 2):
            if abs(j) != abs(k) or not (free(first) and free(second)):
                continue
            if type(k) is not int and not all(map(self.region.is_positive, (first, second))):
                continue
            rest = build_product(coefficient, [factor for factor in factors if factor not in ((first, j), (second, k))])
            if j == k and isinstance(first, Sum) and isinstance(second, Sum) and len(first.terms) == len(second.terms):
                writer = RadicalSimplifier(self.region, multiply(first, second))
                if len((both := writer.fractions[0])[0]) <= len(first.terms) and both[1].is_one():
                    yield multiply(rest, power(writer._render_polynomial(both[0]), k))
            if type(k) is not int:
                inner = multiply(first, second) if j == k else divide(*(first, second)[:: 1 if j > 0 else -1])
                yield multiply(rest, power(inner, j if j == k else abs(j)))

    def render_power(self, factored: Factored, exponent: Number) -> Expr:
        """The principal power, in normal form."""
        content, region = factored.content, self.region
        outside, inside = [power(abs(content), exponent)], list[Expr]([1 if content >= 0 else -1])
        for poly, k in factored.powers:
            if sign := region.known_sign(factor := self._render_polynomial(poly)):
                own = as_number(k * exponent)
                half = self._denested_square_root(poly * sign) if own.denominator % 2 == 0 else None
                outside.append(power(multiply_by_sign(factor, sign), own) if half is None else power(half, 2 * own))
            inside.append(power(sign or factor, k))
        return multiply(*outside, power(absorb_minus_signs(multiply(*inside)), exponent))

    def _denested_square_root(self, radicand: Poly) -> Expr | None:
        """Return the square root of a polynomial in roots as a sum of two simpler roots, or None."""
        ring, a = self.ring, radicand
        for position in ring.equations:
            a %= ring.context.gen(position)
        b = radicand - a

        def sign(poly: Poly) -> int | None:
            return (
                None if radicands(ring.to_expression(poly)) else self.region.known_sign(self._render_polynomial(poly))
            )

        halves = denested_radicands(a, ring.reduce(b * b), sign) if b else None
        sign_of_b = halves and self.region.known_sign(ring.to_expression(b))
        if not (halves and sign_of_b):
            return None
        larger, smaller = (normalised_root(ring.to_expression(half), HALF, self.region) for half in halves)
        return add(larger, multiply(sign_of_b, smaller))


def _factor_quotient(num: Poly, den: Poly) -> Factored:
    if num.is_zero():
        return Factored(0, [])
    common = num.gcd(den)
    (above, tops), (below, bottoms) = (num / common).factor(), (den / common).factor()
    return Factored(as_number(above / below), [*tops, *((poly, -k) for poly, k in bottoms)])
