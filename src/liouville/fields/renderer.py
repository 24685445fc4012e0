"""The map back: elements of a tower as short expressions in the user's own symbols, radicals and factors."""

from __future__ import annotations

from collections.abc import Callable, Set
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from typing import TYPE_CHECKING, NamedTuple

from flint import acb, fmpq

from ..algebra.element import Element, Poly, coefficients_by_power
from ..algebra.factoring import FactorsByText, factor_over_q, lowest_terms, repeated_factors
from ..algebra.tower import Tower, ring_of_context
from ..numeric.precision import DEFAULT_DIGITS
from ..numeric.sample import ball_at_sample

if TYPE_CHECKING:
    from ..signs.region import Region
from operator import itemgetter

from ..expr.binding import free
from ..expr.layout import collect_like_terms
from ..expr.tree import (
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
    factor_sort_key,
    has_minus_sign,
    mentions,
    multiply,
    negate,
    power,
    raise_factors,
    size,
)

MAX_EXPANDED_TERMS, MAX_FACTORED_TERMS = 6, 60


class _RenderedSum(NamedTuple):
    """A polynomial as unit·root·expression. It has a unit only if the user wrote the expression."""

    unit: fmpq | None
    common_factor: Expr
    expression: Expr
    depends_on_x: bool


@dataclass(eq=False, repr=False)
class Renderer:
    """`meanings` says what each of a tower's variables stands for; for a generator, that is its root before scaling.
    It may gain entries, but none may change.

    `known` has the polynomials that the user wrote: by the text of the primitive one, a multiplier and a way to
    get the expression whose product it is. `moving` has the user's variable, and then the symbols that are
    functions of it. The tower's variables in `positive` are known to be so, and a `region` has all else that is.
    """

    meanings: dict[str, Expr]
    user_polynomials: dict[str, tuple[fmpq, Callable[[], Expr]]] = field(default_factory=dict)
    varying_symbols: tuple[str, ...] = ("x",)
    positive: Set[str] = frozenset()
    region: Region | None = None
    _rendered_sums: dict[str, _RenderedSum] = field(default_factory=dict, init=False, compare=False)

    @property
    def variable(self) -> str:
        return self.varying_symbols[0]

    def depends_on_x(self, expression: Expr) -> bool:
        return mentions(expression, self.varying_symbols)

    def with_meaning(self, name: str, expression: Expr) -> Renderer:
        """A speller for a tower with one more variable."""
        return type(self)(
            self.meanings | {name: expression}, self.user_polynomials, self.varying_symbols, self.positive, self.region
        )

    def with_main_variable(self, expression: Expr) -> Renderer:
        """A speller for which the main variable means something else, so that the user's polynomials are of no use."""
        return type(self)(self.meanings | {"x": expression}, {}, self.varying_symbols, region=self.region)

    def __call__(self, element: Element, *divisors: Element) -> Expr:
        """The element, or its quotient by divisors that are not rationalised."""
        if not divisors and element.is_rational():
            return as_number(element.as_rational())
        return self.render_factors(element.tower, *self.factor_quotient(element, *divisors))

    def render_over_constants(self, function: Element, coefficient: Element) -> Expr:
        """A function times a rational one, whose denominator and repeated factors are taken over K, not as norms."""
        tower, (top, poles) = function.tower, lowest_terms(coefficient)
        zeros = repeated_factors(top)
        for prime, k in zeros:
            top //= prime**k
        content, powers = self.factor_quotient(function * tower(top))
        for prime, k in *zeros, *((pole, -k) for pole, k in poles):
            unit, own = self.factor_quotient(tower(prime))
            content *= unit**k
            _multiply_in_place(powers, own, k)
        return self.render_factors(tower, content, powers)

    def render_factors(self, tower: Tower, content: fmpq, powers: FactorsByText) -> Expr:
        """A factored element of a tower. It may change `powers`."""
        for name in tower.generators:
            if name in powers and len(powers) > 1:
                content = self._absorb_radicand(tower, name, content, powers)
        return self.assemble_product(content, powers)

    def render_quotient(self, num: Poly, den: Poly) -> Expr:
        """The quotient of two polynomials in the unscaled roots."""
        return self.assemble_product(*_factor_fraction(num, den))

    @staticmethod
    def factor_quotient(element: Element, *divisors: Element) -> tuple[fmpq, FactorsByText]:
        """A number and powers of irreducible polynomials in the unscaled roots."""
        content, powers = _factor_element(element)
        for divisor in divisors:
            unit, below = _factor_element(divisor)
            content /= unit
            _multiply_in_place(powers, below, -1)
        return content, powers

    @staticmethod
    def primitive_part(element: Element) -> Poly:
        """A polynomial in the unscaled roots, without its factors that are free of x."""
        total = element.tower.poly_one
        for poly, times in _factor_polynomial(unscaled_fraction(element)[0])[1].values():
            total *= poly ** (times * (poly.degrees()[element.tower.main_index] > 0))
        return total

    def _absorb_radicand(self, tower: Tower, name: str, content: fmpq, powers: FactorsByText) -> fmpq:
        """Move whole powers of a radicand into its radical, or out of it, where that is shorter."""
        radicand, (position, degree, _, scale) = tower.radicand(name), tower.generators[name]
        if radicand.total_degree() <= 0 or radicand.degrees()[position] > 0:
            return content
        unit, inside = self.factor_quotient(tower.fraction(radicand, scale**degree))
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
        _multiply_in_place(powers, inside, -shift)
        powers[name] = (powers[name][0], powers[name][1] + shift * degree)
        return content / unit**shift

    def assemble_product(self, content: fmpq, powers: FactorsByText) -> Expr:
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
            unit, root, expression, moves = self._rendered_sums.get(key) or self._render_sum(key, poly)
            if unit is not None:
                content *= unit**exponent
            elif exponent == 1 and flexible is None and _is_mostly_negative(expression):
                flexible = len(factors) + (root != 1)
            if root != 1:
                factors.append((False, root, exponent))
            factors.append((moves, expression, exponent))
        if flexible is not None and content < 0:
            factors[flexible], content = (factors[flexible][0], negate(factors[flexible][1]), 1), -content
        factors.sort(key=itemgetter(0))  # of two sums or two roots, a constant one stands first
        return _product_of_powers(as_number(content), [(base, exponent) for _, base, exponent in factors])

    def _render_sum(self, key: str, poly: Poly) -> _RenderedSum:
        """Write a polynomial of several terms, as the user did if that is known, and remember it."""
        root: Expr = 1
        if key in self.user_polynomials:
            unit, display = self.user_polynomials[key]
            expression = display()
        else:
            unit, expression = None, self.render_polynomial(poly)
            for common in (self._common_parameter_roots, _common_surd):
                if type(expression) is Sum and (factor := common(expression)):
                    expression = add(*(multiply(power(factor, -1), term) for term in expression.terms))
                    root = multiply(root, factor)
        found = self._rendered_sums[key] = _RenderedSum(unit, root, expression, _involves_main(poly))
        return found

    def _common_parameter_roots(self, total: Sum) -> Expr | None:
        """The roots of parameters by which some terms are divided: x + ∛a/∛b is (∛b·x + ∛a)/∛b."""
        lowest: dict[Expr, Number] = {}
        for term in total.terms:
            for base, k in term.factors if type(term) is Product else ():
                if type(base) is str and k.numerator < 0 and base not in self.varying_symbols:
                    lowest[base] = min(k, lowest.get(base, 0))
        return build_product(1, lowest.items()) if lowest else None

    def render_polynomial(self, poly: Poly) -> Expr:
        """A sum by powers of the functions and of x, with factored coefficients; a short constant term by term."""
        context, degrees = poly.context(), poly.degrees()
        names, present = (
            ring_of_context(context).names,
            [position for position, degree in enumerate(degrees) if degree > 0],
        )
        if (
            len(present) > 1
            and len(poly) > 2
            and (present[0] <= _main_position(poly) or len(poly) > MAX_EXPANDED_TERMS)
        ):
            first = present[0] if present[0] <= _main_position(poly) else min(present, key=degrees.__getitem__)
            if len(groups := list(coefficients_by_power(poly, first))) < len(poly):
                terms = []
                for degree, coefficient in groups:
                    if not degree and len(coefficient) <= 3:
                        terms.append(self.render_polynomial(coefficient))
                        continue
                    content, powers = _factor_polynomial(coefficient)
                    if degree:
                        powers[names[first]] = (context.gen(first), degree)
                    terms.append(self.assemble_product(content, powers))
                return add(*terms) if type(self.meanings[names[first]]) is str else collect_like_terms(add(*terms))
        present.sort(key=lambda position: position <= _main_position(poly))
        meanings = [(position, self.meanings[names[position]]) for position in present]
        total = add(
            *[
                _product_of_powers(as_number(c), [(meaning, int(powers[k])) for k, meaning in meanings if powers[k]])
                for powers, c in zip(poly.monoms(), poly.coeffs())
            ]
        )
        return total if all(type(meaning) is str for _, meaning in meanings) else collect_like_terms(total)

    def is_positive(self, constant: Element) -> bool:
        """Whether the assumptions show that a constant is positive, and give the sign of each of its factors."""
        if (region := self.region) and free(shown := self(constant)) <= region.parameters:
            factors = (self.render_polynomial(poly) for poly, _ in self.factor_quotient(constant)[1].values())
            return region.is_positive(shown) and all(map(region.known_sign, factors))
        names = constant.tower.names
        return all(
            all(c > 0 for c in part.coeffs())
            and all(name in self.positive for name, k in zip(names, part.degrees()) if k)
            for part in (constant.num, constant.den)
        )

    def element_at_sample(self, element: Element, digits: int = DEFAULT_DIGITS) -> acb:
        """A ball for the element at the sample."""
        return self.expression_at_sample(self(element), digits)

    def expression_at_sample(self, expression: Expr, digits: int = DEFAULT_DIGITS) -> acb:
        """A ball for a tree at the sample. Without a region, every symbol is positive there."""
        return self.region.ball_at_sample(expression, digits) if self.region else ball_at_sample(expression, digits)


class LiteralRenderer(Renderer):
    """Writes an element as it is stored, term by term. It is what is left when a short spelling fails its check."""

    def __call__(self, element: Element, *divisors: Element) -> Expr:
        return reduce(divide, map(self, divisors), divide(*map(self.render_polynomial, unscaled_fraction(element))))

    def render_polynomial(self, poly: Poly) -> Expr:
        names = ring_of_context(poly.context()).names
        return add(
            *(
                multiply(as_number(c), *(power(self.meanings[name], int(k)) for name, k in zip(names, powers) if k))
                for powers, c in poly.terms()
            )
        )


def unscaled_fraction(element: Element) -> tuple[Poly, Poly]:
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


def _main_position(poly: Poly) -> int:
    """The position of x among a polynomial's variables, or -1."""
    names = ring_of_context(poly.context()).names
    return names.index("x") if "x" in names else -1


def _involves_main(poly: Poly) -> bool:
    """Whether a polynomial holds x or a function of it."""
    return any(poly.degrees()[: _main_position(poly) + 1])


def _product_of_powers(coefficient: Number, powers: list[tuple[Expr, int]]) -> Expr:
    """A product whose bases are different. Symbols and sums need no tidying."""
    for base, _ in powers:
        if type(base) is not str and type(base) is not Sum:
            break
    else:
        if len(powers) == 1 and powers[0][1] == 1 and coefficient == 1:
            return powers[0][0]
        return Product(coefficient, tuple(sorted(powers, key=factor_sort_key))) if powers else coefficient
    flat: list[tuple[Expr, Number]] = []
    for base, exponent in powers:
        is_root = type(base) is Product and base.coefficient == 1
        flat += raise_factors(as_product(base)[1], exponent) if is_root else [(base, exponent)]
    return build_product(coefficient, flat)


def _factor_polynomial(poly: Poly) -> tuple[fmpq, FactorsByText]:
    """The irreducible factors. A long squarefree part is left whole: splitting it is slow, and seldom shortens it."""
    if len(poly) <= MAX_FACTORED_TERMS:
        return factor_over_q(poly)
    content, squarefree = poly.factor_squarefree()
    found: FactorsByText = {}
    for part, times in squarefree:
        is_long = len(part) > MAX_FACTORED_TERMS and max(part.degrees()) > MAX_FACTORED_TERMS // 2
        unit, powers = (fmpq(1), {str(part): (part, 1)}) if is_long else factor_over_q(part)
        content *= unit**times
        _multiply_in_place(found, powers, times)
    return content, found


def _factor_element(element: Element) -> tuple[fmpq, FactorsByText]:
    """The factors in the unscaled roots, among them any radical whose radicand is multiplied out: y in P + a·y."""
    tower = element.tower
    for name, (position, *_) in tower.generators.items() if len(element.num) > 2 else ():
        variable = tower.variables[position]
        if position < tower.main_index and 1 < len(element.num % variable) < len(element.num):
            with suppress(ZeroDivisionError):
                quotient = element / tower.root(name)
                if len(quotient.num) < len(element.num) and not element.den % quotient.den:
                    content, powers = _factor_element(quotient)
                    _multiply_in_place(powers, {name: (variable, 1)}, 1)
                    return content, powers
    return _factor_fraction(*unscaled_fraction(element))


def _factor_fraction(num: Poly, den: Poly) -> tuple[fmpq, FactorsByText]:
    content, powers = _factor_polynomial(num)
    if den.is_one():
        return content, powers
    unit, below = _factor_polynomial(den)
    _multiply_in_place(powers, below, -1)
    return content / unit, powers


def _multiply_in_place(powers: FactorsByText, other: FactorsByText, exponent: int) -> None:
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
    for coefficient, factors in map(as_product, total.terms):
        surds = tuple((base, k) for base, k in factors if type(base) is int and base > 0)
        numerical.append(Product(max(coefficient, -coefficient), surds))
    return _best_common_factor(tuple(numerical))


@lru_cache(maxsize=256)
def _best_common_factor(numerical: tuple[Product, ...]) -> Expr | None:
    """The one of these factors that shortens them all most when they are divided by it, if any does."""

    def cost(unit: Expr) -> int:
        inverse = power(unit, -1)
        quotients = [multiply(part, inverse) for part in numerical]
        return sum(size(q) + 2 * (q != 1) + 2 * (type(q) is Product and q.factors[0][1] < 0) for q in quotients)

    content = as_number(reduce(fmpq.gcd, (fmpq(as_flint(part.coefficient)) for part in numerical)))
    units: list[Expr] = [max(content, 1), *dict.fromkeys(part for part in numerical if part.factors)]
    return best if (best := min(units, key=cost)) != 1 else None


def _is_mostly_negative(expression: Expr) -> bool:
    """Whether a sum has at least as many minus signs as its negative."""
    return isinstance(expression, Sum) and 2 * sum(map(has_minus_sign, expression.terms)) >= len(expression.terms)
