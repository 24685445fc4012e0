"""The map back: elements of a tower as short expressions in the user's own symbols, radicals and factors."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from zlib import crc32

from flint import acb, fmpq

from ..algebra.tower import Element, Poly, Tower, split
from ..syntax.balls import ball
from ..syntax.tree import Expr, Product, Sum, add, is_negative, multiply, negate, number, power, product, size, symbols

Powers = dict[str, tuple[Poly, int]]


@dataclass
class Speller:
    """`meanings` says what each variable stands for; for a generator, that is the root before scaling.

    `known` has the polynomials that the user wrote: by the text of the primitive one, a multiplier and a
    way to get the expression whose product it is.
    """

    meanings: dict[str, Expr]
    known: dict[str, tuple[fmpq, Callable[[], Expr]]] = field(default_factory=dict)

    def meaning(self, name: str, expression: Expr) -> Speller:
        """A speller for a tower with one more generator."""
        return Speller(self.meanings | {name: expression}, self.known)

    def __call__(self, element: Element, divisor: Element | None = None) -> Expr:
        """The element, or its quotient by a divisor that is not rationalised."""
        if divisor is None and element.is_rational():
            return number(element.rational())
        content, powers = self.factored(element)
        if divisor is not None:
            unit, below = self.factored(divisor)
            content /= unit
            _multiply(powers, below, -1)
        for name in element.tower.generators:
            if name in powers:
                content = self._absorb(element.tower, name, content, powers)
        return self.assemble(content, powers)

    def factored(self, element: Element) -> tuple[fmpq, Powers]:
        """A number and powers of irreducible polynomials in the unscaled roots."""
        num, den = unscaled(element)
        content, powers = _factor(num)
        if not den.is_one():
            unit, below = _factor(den)
            content /= unit
            _multiply(powers, below, -1)
        return content, powers

    def _absorb(self, tower: Tower, name: str, content: fmpq, powers: Powers) -> fmpq:
        """Move whole powers of a radicand into its radical, or out of it, where that is shorter."""
        position, degree, modulus, scale = tower.generators[name]
        radicand = tower.variables[position] ** degree - modulus
        if radicand.is_constant() or radicand.degrees()[position] > 0:
            return content
        unit, inside = self.factored(tower.fraction(radicand, scale**degree))
        shifts = {0}
        for key, (_, times) in inside.items():
            if key in powers:
                shifts |= {powers[key][1] // times, -(-powers[key][1] // times)}

        def cost(shift: int) -> tuple[int, int]:
            left = [(len(poly), powers.get(key, (poly, 0))[1] - shift * times) for key, (poly, times) in inside.items()]
            total = sum(4 * terms - 2 + 2 * (abs(exponent) > 1) for terms, exponent in left if exponent)
            return total + 3 * (degree == 2 and abs(powers[name][1] + 2 * shift) > 1), abs(shift)

        if shift := min(sorted(shifts), key=cost):
            _multiply(powers, inside, -shift)
            powers[name] = (powers[name][0], powers[name][1] + shift * degree)
        return content / unit**shift

    def assemble(self, content: fmpq, powers: Powers) -> Expr:
        """The product, with factors multiplied out where they then have fewer terms, as in x³ − 1."""
        variables: list[Expr] = []
        sums: list[tuple[str, Poly, int]] = []
        for key, (poly, exponent) in powers.items():
            if len(poly) == 1:
                variables.append(power(self.meanings[key], exponent))
                continue
            for index, (_, other, times) in enumerate(sums):
                if times == exponent and len(both := other * poly) < len(other) + len(poly):
                    sums[index] = (str(both), both, exponent)
                    break
            else:
                sums.append((key, poly, exponent))
        factors = []
        for key, poly, exponent in sums:
            if key in self.known:
                unit, display = self.known[key]
                content, expression = content * unit**exponent, display()
            else:
                expression = self.polynomial(poly)
            factors.append((expression, exponent))
        if content < 0:
            for index, (expression, exponent) in enumerate(factors):
                if exponent == 1 and _is_difference(expression) and sums[index][0] not in self.known:
                    factors[index], content = (negate(expression), 1), -content
                    break
        variables.sort(key=_rank)
        plain = [variable for variable in variables if _rank(variable)[0] < 2]
        return multiply(number(content), *plain, *(power(*pair) for pair in factors), *variables[len(plain) :])

    def polynomial(self, poly: Poly) -> Expr:
        """A sum by powers of the first variable, with each coefficient factored where that is shorter."""
        names, terms = poly.context().names(), list(poly.terms())
        present = [position for position, degree in enumerate(poly.degrees()) if degree > 0]
        present.sort(key=lambda position: _rank(self.meanings[names[position]]))
        expanded: dict[int, list[Expr]] = {}
        first = min(present, default=0)
        for powers, coefficient in terms:
            factors = [
                (self.meanings[names[position]], int(powers[position])) for position in present if powers[position]
            ]
            if all(type(base) is str for base, _ in factors):
                term = product(number(coefficient), factors)
            else:
                term = multiply(number(coefficient), *(power(*pair) for pair in factors))
            expanded.setdefault(int(powers[first]), []).append(term)
        if len(expanded) < len(terms):
            for degree, coefficient_poly in split(poly, first):
                if len(coefficient_poly) > 1:
                    content, parts = _factor(coefficient_poly)
                    if degree:
                        parts[names[first]] = (poly.context().gen(first), degree)
                    if size(together := self.assemble(content, parts)) < size(add(*expanded[degree])):
                        expanded[degree] = [together]
        return add(*(term for group in expanded.values() for term in group))

    def value(self, element: Element) -> acb:
        """A ball for the element at a sample point, where every symbol is positive."""
        if element.is_rational():
            return acb(element.rational())
        return self.at_sample(self(element))

    @staticmethod
    def at_sample(expression: Expr) -> acb:
        return ball(expression, {name: sample(name) for name in symbols(expression) - {"pi", "E"}})


@lru_cache(maxsize=256)
def sample(name: str) -> acb:
    """A value between 1 and 2 that depends only on the symbol's name."""
    return acb(1 + crc32(name.encode()) % 4093 / 4096)


def unscaled(element: Element) -> tuple[Poly, Poly]:
    """Numerator and denominator, with each generator's variable standing for its root before scaling."""
    tower, num = element.tower, element.num
    for position, _, _, scale in tower.generators.values():
        if not scale.is_one() and num.degrees()[position] > 0:
            images = list(tower.variables)
            images[position] *= scale
            num = num.compose(*images)
    if num is element.num:
        return num, element.den
    common = num.gcd(element.den)
    return num / common, element.den / common


def _factor(poly: Poly) -> tuple[fmpq, Powers]:
    if len(poly) == 1:
        context, (powers, content) = poly.context(), next(iter(poly.terms()))
        return content, {context.name(k): (context.gen(k), int(times)) for k, times in enumerate(powers) if times}
    content, factors = poly.factor()
    return content, {str(base): (base, times) for base, times in factors}


def _multiply(powers: Powers, other: Powers, exponent: int) -> None:
    for key, (poly, times) in other.items():
        if total := powers.get(key, (poly, 0))[1] + exponent * times:
            powers[key] = (poly, total)
        else:
            powers.pop(key, None)


def _is_difference(expression: Expr) -> bool:
    """Whether a sum has at least as many minus signs as its negative."""
    if not isinstance(expression, Sum):
        return False
    return 2 * sum(map(is_negative, expression.terms)) >= len(expression.terms)


def _rank(factor: Expr) -> tuple[int, str]:
    """The order in a product: roots of numbers, symbols and their powers by the alphabet, and then the rest."""
    base = factor.factors[0][0] if type(factor) is Product and len(factor.factors) == 1 else factor
    return (1, base) if type(base) is str else (0 if type(base) is int else 2, "")
