"""The map back: elements of a tower as short expressions in the user's own symbols, radicals and factors."""

from __future__ import annotations

from collections.abc import Callable, Set
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from typing import TYPE_CHECKING, NamedTuple

from flint import acb, fmpq

from ..algebra.element import Element, Poly, split
from ..algebra.factoring import Powers, factored, lowest_terms, repeated
from ..algebra.tower import Tower, ring_of
from ..numeric.precision import DIGITS
from ..numeric.sample import at_sample

if TYPE_CHECKING:
    from ..signs.region import Region
from operator import itemgetter

from ..expr.binding import free
from ..expr.layout import collected
from ..expr.tree import (
    Expr,
    Number,
    Product,
    Sum,
    add,
    as_flint,
    divide,
    factor_order,
    is_negative,
    mentions,
    multiply,
    negate,
    number,
    parts,
    power,
    product,
    raised,
    size,
)

MAX_EXPANDED_TERMS, MAX_FACTORED_TERMS = 6, 60


class _Sum(NamedTuple):
    """A polynomial as unit·root·expression. It has a unit only if the user wrote the expression."""

    unit: fmpq | None
    root: Expr
    expression: Expr
    moves: bool


@dataclass(eq=False, repr=False)
class Speller:
    """`meanings` says what each of a tower's variables stands for; for a generator, that is its root before scaling.
    It may gain entries, but none may change.

    `known` has the polynomials that the user wrote: by the text of the primitive one, a multiplier and a way to
    get the expression whose product it is. `moving` has the user's variable, and then the symbols that are
    functions of it. The tower's variables in `positive` are known to be so, and a `region` has all else that is.
    """

    meanings: dict[str, Expr]
    known: dict[str, tuple[fmpq, Callable[[], Expr]]] = field(default_factory=dict)
    moving: tuple[str, ...] = ("x",)
    positive: Set[str] = frozenset()
    region: Region | None = None
    _sums: dict[str, _Sum] = field(default_factory=dict, init=False, compare=False)

    @property
    def variable(self) -> str:
        return self.moving[0]

    def moves(self, expression: Expr) -> bool:
        return mentions(expression, self.moving)

    def meaning(self, name: str, expression: Expr) -> Speller:
        """A speller for a tower with one more variable."""
        return type(self)(self.meanings | {name: expression}, self.known, self.moving, self.positive, self.region)

    def in_variable(self, expression: Expr) -> Speller:
        """A speller for which the main variable means something else, so that the user's polynomials are of no use."""
        return type(self)(self.meanings | {"x": expression}, {}, self.moving, region=self.region)

    def __call__(self, element: Element, *divisors: Element) -> Expr:
        """The element, or its quotient by divisors that are not rationalised."""
        if not divisors and element.is_rational():
            return number(element.rational())
        return self.spell(element.tower, *self.factored(element, *divisors))

    def over_constants(self, function: Element, coefficient: Element) -> Expr:
        """A function times a rational one, whose denominator and repeated factors are taken over K, not as norms."""
        tower, (top, poles) = function.tower, lowest_terms(coefficient)
        zeros = repeated(top)
        for prime, k in zeros:
            top //= prime**k
        content, powers = self.factored(function * tower(top))
        for prime, k in *zeros, *((pole, -k) for pole, k in poles):
            unit, own = self.factored(tower(prime))
            content *= unit**k
            _multiply(powers, own, k)
        return self.spell(tower, content, powers)

    def spell(self, tower: Tower, content: fmpq, powers: Powers) -> Expr:
        """A factored element of a tower. It may change `powers`."""
        for name in tower.generators:
            if name in powers and len(powers) > 1:
                content = self._absorb(tower, name, content, powers)
        return self.assemble(content, powers)

    def quotient(self, num: Poly, den: Poly) -> Expr:
        """The quotient of two polynomials in the unscaled roots."""
        return self.assemble(*_factor_quotient(num, den))

    @staticmethod
    def factored(element: Element, *divisors: Element) -> tuple[fmpq, Powers]:
        """A number and powers of irreducible polynomials in the unscaled roots."""
        content, powers = _factor_element(element)
        for divisor in divisors:
            unit, below = _factor_element(divisor)
            content /= unit
            _multiply(powers, below, -1)
        return content, powers

    @staticmethod
    def primitive(element: Element) -> Poly:
        """A polynomial in the unscaled roots, without its factors that are free of x."""
        total = element.tower.unit
        for poly, times in _factor(unscaled(element)[0])[1].values():
            total *= poly ** (times * (poly.degrees()[element.tower.main] > 0))
        return total

    def _absorb(self, tower: Tower, name: str, content: fmpq, powers: Powers) -> fmpq:
        """Move whole powers of a radicand into its radical, or out of it, where that is shorter."""
        radicand, (position, degree, _, scale) = tower.radicand(name), tower.generators[name]
        if radicand.total_degree() <= 0 or radicand.degrees()[position] > 0:
            return content
        unit, inside = self.factored(tower.fraction(radicand, scale**degree))
        shifts = {0}
        for key, (_, times) in inside.items():
            if key in powers:
                shifts |= {powers[key][1] // times, -(-powers[key][1] // times)}

        def cost(shift: int) -> tuple[int, int]:
            left = [(len(poly), powers.get(key, (poly, 0))[1] - shift * times) for key, (poly, times) in inside.items()]
            total = sum(4 * terms - 2 + 2 * (abs(exponent) > 1) for terms, exponent in left if exponent)
            return total + (degree == 2 and abs(powers[name][1] + 2 * shift) > 1), abs(shift)

        if len(shifts) == 1 or not (shift := min(sorted(shifts), key=cost)):
            return content
        _multiply(powers, inside, -shift)
        powers[name] = (powers[name][0], powers[name][1] + shift * degree)
        return content / unit**shift

    def assemble(self, content: fmpq, powers: Powers) -> Expr:
        """The product. Factors are multiplied out where they then have fewer terms, as in x³ − 1."""
        factors: list[tuple[bool, Expr, int]] = []  # each says first whether it depends on x
        sums: list[tuple[str, Poly, int]] = []
        for key, (poly, exponent) in powers.items():
            if len(poly) == 1:
                factors.append((_involves_main(poly), self.meanings[key], exponent))
                continue
            for index, (_, other, times) in enumerate(sums):
                if times == exponent and len(both := other * poly) < len(other) + len(poly):
                    sums[index] = (str(both), both, exponent)
                    break
            else:
                sums.append((key, poly, exponent))
        flexible = None
        for key, poly, exponent in sums:
            unit, root, expression, moves = self._sums.get(key) or self._sum(key, poly)
            if unit is not None:
                content *= unit**exponent
            elif exponent == 1 and flexible is None and _is_difference(expression):
                flexible = len(factors) + (root != 1)
            if root != 1:
                factors.append((False, root, exponent))
            factors.append((moves, expression, exponent))
        if flexible is not None and content < 0:
            factors[flexible], content = (factors[flexible][0], negate(factors[flexible][1]), 1), -content
        factors.sort(key=itemgetter(0))  # of two sums or two roots, a constant one stands first
        return _product(number(content), [(base, exponent) for _, base, exponent in factors])

    def _sum(self, key: str, poly: Poly) -> _Sum:
        """Write a polynomial of several terms, as the user did if that is known, and remember it."""
        root: Expr = 1
        if key in self.known:
            unit, display = self.known[key]
            expression = display()
        else:
            unit, expression = None, self.polynomial(poly)
            for common in (self._common_root, _common_surd):
                if type(expression) is Sum and (factor := common(expression)):
                    expression = add(*(multiply(power(factor, -1), term) for term in expression.terms))
                    root = multiply(root, factor)
        found = self._sums[key] = _Sum(unit, root, expression, _involves_main(poly))
        return found

    def _common_root(self, total: Sum) -> Expr | None:
        """The roots of parameters by which some terms are divided: x + ∛a/∛b is (∛b·x + ∛a)/∛b."""
        lowest: dict[Expr, Number] = {}
        for term in total.terms:
            for base, k in term.factors if type(term) is Product else ():
                if type(base) is str and k.numerator < 0 and base not in self.moving:
                    lowest[base] = min(k, lowest.get(base, 0))
        return product(1, lowest.items()) if lowest else None

    def polynomial(self, poly: Poly) -> Expr:
        """A sum by powers of the functions and of x, with factored coefficients; a short constant term by term."""
        context, degrees = poly.context(), poly.degrees()
        names, present = ring_of(context).names, [position for position, degree in enumerate(degrees) if degree > 0]
        if len(present) > 1 and len(poly) > 2 and (present[0] <= _main(poly) or len(poly) > MAX_EXPANDED_TERMS):
            first = present[0] if present[0] <= _main(poly) else min(present, key=degrees.__getitem__)
            if len(groups := list(split(poly, first))) < len(poly):
                terms = []
                for degree, coefficient in groups:
                    if not degree and len(coefficient) <= 3:
                        terms.append(self.polynomial(coefficient))
                        continue
                    content, powers = _factor(coefficient)
                    if degree:
                        powers[names[first]] = (context.gen(first), degree)
                    terms.append(self.assemble(content, powers))
                return add(*terms) if type(self.meanings[names[first]]) is str else collected(add(*terms))
        present.sort(key=lambda position: position <= _main(poly))
        meanings = [(position, self.meanings[names[position]]) for position in present]
        total = add(
            *[
                _product(number(c), [(meaning, int(powers[k])) for k, meaning in meanings if powers[k]])
                for powers, c in zip(poly.monoms(), poly.coeffs())
            ]
        )
        return total if all(type(meaning) is str for _, meaning in meanings) else collected(total)

    def is_positive(self, constant: Element) -> bool:
        """Whether the assumptions show that a constant is positive, and give the sign of each of its factors."""
        if (region := self.region) and free(shown := self(constant)) <= region.names:
            factors = (self.polynomial(poly) for poly, _ in self.factored(constant)[1].values())
            return region.is_positive(shown) and all(map(region.known_sign, factors))
        names = constant.tower.names
        return all(
            all(c > 0 for c in part.coeffs())
            and all(name in self.positive for name, k in zip(names, part.degrees()) if k)
            for part in (constant.num, constant.den)
        )

    def value(self, element: Element, digits: int = DIGITS) -> acb:
        """A ball for the element at the sample."""
        return self.at(self(element), digits)

    def at(self, expression: Expr, digits: int = DIGITS) -> acb:
        """A ball for a tree at the sample. Without a region, every symbol is positive there."""
        return self.region.at(expression, digits) if self.region else at_sample(expression, digits)


class LiteralSpeller(Speller):
    """Writes an element as it is stored, term by term. It is what is left when a short spelling fails its check."""

    def __call__(self, element: Element, *divisors: Element) -> Expr:
        return reduce(divide, map(self, divisors), divide(*map(self.polynomial, unscaled(element))))

    def polynomial(self, poly: Poly) -> Expr:
        names = ring_of(poly.context()).names
        return add(
            *(
                multiply(number(c), *(power(self.meanings[name], int(k)) for name, k in zip(names, powers) if k))
                for powers, c in poly.terms()
            )
        )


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


def _main(poly: Poly) -> int:
    """The position of x among a polynomial's variables, or -1."""
    names = ring_of(poly.context()).names
    return names.index("x") if "x" in names else -1


def _involves_main(poly: Poly) -> bool:
    """Whether a polynomial holds x or a function of it."""
    return any(poly.degrees()[: _main(poly) + 1])


def _product(coefficient: Number, powers: list[tuple[Expr, int]]) -> Expr:
    """A product whose bases are different. Symbols and sums need no tidying."""
    for base, _ in powers:
        if type(base) is not str and type(base) is not Sum:
            break
    else:
        if len(powers) == 1 and powers[0][1] == 1 and coefficient == 1:
            return powers[0][0]
        return Product(coefficient, tuple(sorted(powers, key=factor_order))) if powers else coefficient
    flat: list[tuple[Expr, Number]] = []
    for base, exponent in powers:
        is_root = type(base) is Product and base.coefficient == 1
        flat += raised(parts(base)[1], exponent) if is_root else [(base, exponent)]
    return product(coefficient, flat)


def _factor(poly: Poly) -> tuple[fmpq, Powers]:
    """The irreducible factors. A long squarefree part is left whole: splitting it is slow, and seldom shortens it."""
    if len(poly) <= MAX_FACTORED_TERMS:
        return factored(poly)
    content, squarefree = poly.factor_squarefree()
    found: Powers = {}
    for part, times in squarefree:
        is_long = len(part) > MAX_FACTORED_TERMS and max(part.degrees()) > MAX_FACTORED_TERMS // 2
        unit, powers = (fmpq(1), {str(part): (part, 1)}) if is_long else factored(part)
        content *= unit**times
        _multiply(found, powers, times)
    return content, found


def _factor_element(element: Element) -> tuple[fmpq, Powers]:
    """The factors in the unscaled roots, among them any radical whose radicand is multiplied out: y in P + a·y."""
    tower = element.tower
    for name, (position, *_) in tower.generators.items() if len(element.num) > 2 else ():
        variable = tower.variables[position]
        if position < tower.main and 1 < len(element.num % variable) < len(element.num):
            with suppress(ZeroDivisionError):
                quotient = element / tower.root(name)
                if len(quotient.num) < len(element.num) and not element.den % quotient.den:
                    content, powers = _factor_element(quotient)
                    _multiply(powers, {name: (variable, 1)}, 1)
                    return content, powers
    return _factor_quotient(*unscaled(element))


def _factor_quotient(num: Poly, den: Poly) -> tuple[fmpq, Powers]:
    content, powers = _factor(num)
    if den.is_one():
        return content, powers
    unit, below = _factor(den)
    _multiply(powers, below, -1)
    return content / unit, powers


def _multiply(powers: Powers, other: Powers, exponent: int) -> None:
    """Multiply `powers`, in place, by a power of the other."""
    for key, (poly, times) in other.items():
        if total := powers.get(key, (poly, 0))[1] + exponent * times:
            powers[key] = (poly, total)
        else:
            powers.pop(key, None)


def _common_surd(total: Sum) -> Expr | None:
    """A term's numerical factor, if dividing a short sum by it saves radicals: ∛2·y − 2 is ∛2·(y − ∛4)."""
    if len(total.terms) > 4:
        return None
    if not any(type(term) is Product and type(term.factors[0][0]) is int for term in total.terms):
        return None
    numerical = []
    for coefficient, factors in map(parts, total.terms):
        surds = tuple((base, k) for base, k in factors if type(base) is int and base > 0)
        numerical.append(Product(max(coefficient, -coefficient), surds))
    return _best_unit(tuple(numerical))


@lru_cache(maxsize=256)
def _best_unit(numerical: tuple[Product, ...]) -> Expr | None:
    """The one of these factors that shortens them all most when they are divided by it, if any does."""

    def cost(unit: Expr) -> int:
        inverse = power(unit, -1)
        quotients = [multiply(part, inverse) for part in numerical]
        return sum(size(q) + 2 * (q != 1) + 2 * (type(q) is Product and q.factors[0][1] < 0) for q in quotients)

    content = number(reduce(fmpq.gcd, (fmpq(as_flint(part.coefficient)) for part in numerical)))
    units: list[Expr] = [max(content, 1), *dict.fromkeys(part for part in numerical if part.factors)]
    return best if (best := min(units, key=cost)) != 1 else None


def _is_difference(expression: Expr) -> bool:
    """Whether a sum has at least as many minus signs as its negative."""
    return isinstance(expression, Sum) and 2 * sum(map(is_negative, expression.terms)) >= len(expression.terms)
