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

MAX_EXPANDED_TERMS = 6  # a longer constant is collected by the powers of one variable
MAX_FACTORED_TERMS = 60  # a longer polynomial may be left unfactored


class _RenderedSum(NamedTuple):
    """A polynomial as unit·common_factor·expression. `unit` is None, for 1, unless the user wrote the expression."""

    unit: fmpq | None
    common_factor: Expr
    expression: Expr
    depends_on_x: bool


@dataclass(eq=False, repr=False)
class Renderer:
    """Turns a tower's elements into short expressions, when it is called on them.

    `meanings` says what each of the tower's variables stands for; for a generator, that is its root before scaling. It
    may gain entries, but none may change.

    `user_polynomials` has the polynomials that the user wrote. It maps the text of a primitive polynomial to a number
    and a function that returns an expression; the polynomial is their product.

    `varying_symbols` has the user's variable, and then the symbols that are functions of it. The tower's variables in
    `positive` are known to be positive, and a `region` has all else that is known of signs.
    """

    meanings: dict[str, Expr]
    user_polynomials: dict[str, tuple[fmpq, Callable[[], Expr]]] = field(default_factory=dict)
    varying_symbols: tuple[str, ...] = ("x",)
    positive: Set[str] = frozenset()
    region: Region | None = None
    _rendered_sums: dict[str, _RenderedSum] = field(default_factory=dict, init=False, compare=False)

    @property
    def variable(self) -> str:
        """The user's variable of integration."""
        return self.varying_symbols[0]

    def depends_on_x(self, expression: Expr) -> bool:
        """Whether an expression holds the user's variable, or a symbol that is a function of it."""
        return mentions(expression, self.varying_symbols)

    def with_meaning(self, name: str, expression: Expr) -> Renderer:
        """Return a copy of the renderer in which the tower's variable `name`, new or not, stands for `expression`."""
        return type(self)(
            self.meanings | {name: expression}, self.user_polynomials, self.varying_symbols, self.positive, self.region
        )

    def with_main_variable(self, expression: Expr) -> Renderer:
        """Return a renderer that writes `expression` for the main variable, and so drops the user's polynomials."""
        return type(self)(self.meanings | {"x": expression}, {}, self.varying_symbols, region=self.region)

    def __call__(self, element: Element, *divisors: Element) -> Expr:
        """Render the element in factors. Any `divisors` go into the denominator without being rationalised."""
        if not divisors and element.is_rational():
            return as_number(element.as_rational())
        return self.render_factors(element.tower, *self.factor_quotient(element, *divisors))

    def render_over_constants(self, function: Element, coefficient: Element) -> Expr:
        """Render function·coefficient, where the coefficient is in K(x).

        The coefficient's denominator and repeated factors are factored over K, not left as norms: x − √2, not x² − 2.
        """
        tower = function.tower
        numerator, poles = lowest_terms(coefficient)
        zeros = repeated_factors(numerator)
        for prime, k in zeros:
            numerator //= prime**k
        content, powers = self.factor_quotient(function * tower(numerator))
        for prime, k in *zeros, *((pole, -k) for pole, k in poles):
            unit, prime_powers = self.factor_quotient(tower(prime))
            content *= unit**k
            _multiply_in_place(powers, prime_powers, k)
        return self.render_factors(tower, content, powers)

    def render_factors(self, tower: Tower, content: fmpq, powers: FactorsByText) -> Expr:
        """Render content·∏ powers, with radicands merged into their radicals where shorter. It may change `powers`."""
        for name in tower.generators:
            if name in powers and len(powers) > 1:
                content = self._absorb_radicand(tower, name, content, powers)
        return self.assemble_product(content, powers)

    def render_quotient(self, num: Poly, den: Poly) -> Expr:
        """Render num/den in factors, for two polynomials in which each generator stands for its unscaled root."""
        return self.assemble_product(*_factor_fraction(num, den))

    @staticmethod
    def factor_quotient(element: Element, *divisors: Element) -> tuple[fmpq, FactorsByText]:
        """Factor element/∏ divisors into a rational content and powers of polynomials in the unscaled roots."""
        content, powers = _factor_element(element)
        for divisor in divisors:
            unit, divisor_powers = _factor_element(divisor)
            content /= unit
            _multiply_in_place(powers, divisor_powers, -1)
        return content, powers

    @staticmethod
    def primitive_part(element: Element) -> Poly:
        """Return an element's numerator, in the unscaled roots, without factors that lack x itself, as 1 + y does."""
        total = element.tower.poly_one
        for poly, times in _factor_polynomial(unscaled_fraction(element)[0])[1].values():
            if poly.degrees()[element.tower.main_index] > 0:
                total *= poly**times
        return total

    def _absorb_radicand(self, tower: Tower, name: str, content: fmpq, powers: FactorsByText) -> fmpq:
        """Merge integer powers of a radicand into its radical `name`, or take them out, where that is shorter.

        (x + 1)·√(x + 1) becomes (x + 1)^(3/2). This changes `powers` in place, and returns the new content.
        """
        radicand = tower.radicand(name)
        position, degree, _, scale = tower.generators[name]
        if radicand.total_degree() <= 0 or radicand.degrees()[position] > 0:
            return content
        unit, radicand_powers = self.factor_quotient(tower.fraction(radicand, scale**degree))
        shifts = {0}
        for key, (_, times) in radicand_powers.items():
            if key in powers:
                shifts |= {powers[key][1] // times, -(-powers[key][1] // times)}

        def cost(shift: int) -> tuple[int, int]:
            """Return the estimated length once the radical has taken in radicand^shift, and |shift| to break ties."""
            length = 1 if degree == 2 and abs(powers[name][1] + 2 * shift) > 1 else 0
            for key, (poly, times) in radicand_powers.items():
                if exponent := powers.get(key, (poly, 0))[1] - shift * times:
                    length += 4 * len(poly) - (0 if abs(exponent) > 1 else 2)
            return length, abs(shift)

        if len(shifts) == 1 or not (shift := min(sorted(shifts), key=cost)):
            return content
        _multiply_in_place(powers, radicand_powers, -shift)
        powers[name] = (powers[name][0], powers[name][1] + shift * degree)
        return content / unit**shift

    def assemble_product(self, content: fmpq, powers: FactorsByText) -> Expr:
        """Render content·∏ powers. Factors are multiplied out where they then have fewer terms, as in x³ − 1."""
        factors: list[tuple[bool, Expr, int]] = []  # each says first whether it depends on x
        sums: list[tuple[str, Poly, int]] = []
        for key, (poly, exponent) in powers.items():
            if len(poly) == 1:
                factors.append((_involves_main(poly), self.meanings[key], exponent))
                continue
            for index, (_, other, times) in enumerate(sums):
                if times == exponent and len(product := other * poly) < len(other) + len(poly):
                    sums[index] = (str(product), product, exponent)
                    break
            else:
                sums.append((key, poly, exponent))
        negatable = None  # the index of a factor that can take in a minus sign of the content
        for key, poly, exponent in sums:
            unit, common_factor, expression, is_varying = self._rendered_sums.get(key) or self._render_sum(key, poly)
            if unit is not None:
                content *= unit**exponent
            elif exponent == 1 and negatable is None and _is_mostly_negative(expression):
                negatable = len(factors) if common_factor == 1 else len(factors) + 1
            if common_factor != 1:
                factors.append((False, common_factor, exponent))
            factors.append((is_varying, expression, exponent))
        if negatable is not None and content < 0:
            is_varying, difference, _ = factors[negatable]
            factors[negatable] = (is_varying, negate(difference), 1)
            content = -content
        factors.sort(key=itemgetter(0))  # of two sums or two roots, a constant one stands first
        return _product_of_powers(as_number(content), [(base, exponent) for _, base, exponent in factors])

    def _render_sum(self, key: str, poly: Poly) -> _RenderedSum:
        """Render a polynomial of several terms, as the user wrote it if that is known, and cache it under `key`."""
        common_factor: Expr = 1
        if key in self.user_polynomials:
            unit, display = self.user_polynomials[key]
            expression = display()
        else:
            unit, expression = None, self.render_polynomial(poly)
            for find_factor in (self._common_parameter_roots, _common_surd):
                if type(expression) is Sum and (factor := find_factor(expression)):
                    expression = add(*(multiply(power(factor, -1), term) for term in expression.terms))
                    common_factor = multiply(common_factor, factor)
        rendered = self._rendered_sums[key] = _RenderedSum(unit, common_factor, expression, _involves_main(poly))
        return rendered

    def _common_parameter_roots(self, total: Sum) -> Expr | None:
        """Return the powers of parameters by which a sum's terms are divided, as a common factor; or None if none.

        For x + ∛a/∛b, which is (∛b·x + ∛a)/∛b, that is 1/∛b.
        """
        lowest: dict[Expr, Number] = {}
        for term in total.terms:
            for base, k in term.factors if type(term) is Product else ():
                if type(base) is str and k.numerator < 0 and base not in self.varying_symbols:
                    lowest[base] = min(k, lowest.get(base, 0))
        return build_product(1, lowest.items()) if lowest else None

    def render_polynomial(self, poly: Poly) -> Expr:
        """Render a polynomial by powers of the functions and of x, with factored coefficients.

        A short constant is rendered term by term. Each generator stands for its unscaled root.
        """
        context, degrees = poly.context(), poly.degrees()
        names = ring_of_context(context).names
        main = _main_position(poly)  # the functions stand before x, and the constants after it
        present = [position for position, degree in enumerate(degrees) if degree > 0]
        if len(present) > 1 and len(poly) > 2 and (present[0] <= main or len(poly) > MAX_EXPANDED_TERMS):
            first = present[0] if present[0] <= main else min(present, key=degrees.__getitem__)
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
        present.sort(key=lambda position: position <= main)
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
        region = self.region
        if region and free(expression := self(constant)) <= region.parameters:
            factors = (self.render_polynomial(poly) for poly, _ in self.factor_quotient(constant)[1].values())
            return region.is_positive(expression) and all(map(region.known_sign, factors))
        names = constant.tower.names
        return all(
            all(c > 0 for c in poly.coeffs())
            and all(name in self.positive for name, k in zip(names, poly.degrees()) if k)
            for poly in (constant.num, constant.den)
        )

    def element_at_sample(self, element: Element, digits: int = DEFAULT_DIGITS) -> acb:
        """Return a ball for the element's value at the sample, the fixed point of the parameters."""
        return self.expression_at_sample(self(element), digits)

    def expression_at_sample(self, expression: Expr, digits: int = DEFAULT_DIGITS) -> acb:
        """Return a ball for an expression at the region's sample. Without a region, every symbol is positive there."""
        return self.region.ball_at_sample(expression, digits) if self.region else ball_at_sample(expression, digits)


class LiteralRenderer(Renderer):
    """Renders an element as it is stored, term by term. It is the fallback when a short answer fails its check."""

    def __call__(self, element: Element, *divisors: Element) -> Expr:
        """Render the element as numerator over denominator, both multiplied out, and divide by any `divisors`."""
        num, den = unscaled_fraction(element)
        fraction = divide(self.render_polynomial(num), self.render_polynomial(den))
        return reduce(divide, map(self, divisors), fraction)

    def render_polynomial(self, poly: Poly) -> Expr:
        """Render a polynomial as the sum of its monomials, with nothing collected or factored."""
        names = ring_of_context(poly.context()).names
        return add(
            *(
                multiply(as_number(c), *(power(self.meanings[name], int(k)) for name, k in zip(names, powers) if k))
                for powers, c in poly.terms()
            )
        )


def unscaled_fraction(element: Element) -> tuple[Poly, Poly]:
    """Return an element's numerator and denominator, with each generator standing for its root before scaling."""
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
    """Return the position of x among a polynomial's variables, or -1 if its ring has no x."""
    names = ring_of_context(poly.context()).names
    return names.index("x") if "x" in names else -1


def _involves_main(poly: Poly) -> bool:
    """Whether a polynomial holds x or a function of it."""
    return any(poly.degrees()[: _main_position(poly) + 1])


def _product_of_powers(coefficient: Number, powers: list[tuple[Expr, int]]) -> Expr:
    """Return coefficient·∏ base^k, normalised, for distinct bases. Symbols and sums as bases need only be sorted."""
    for base, _ in powers:
        if type(base) is not str and type(base) is not Sum:
            break
    else:
        if len(powers) == 1 and powers[0][1] == 1 and coefficient == 1:
            return powers[0][0]
        return Product(coefficient, tuple(sorted(powers, key=factor_sort_key))) if powers else coefficient
    flat: list[tuple[Expr, Number]] = []
    for base, exponent in powers:
        is_bare_product = type(base) is Product and base.coefficient == 1
        flat += raise_factors(as_product(base)[1], exponent) if is_bare_product else [(base, exponent)]
    return build_product(coefficient, flat)


def _factor_polynomial(poly: Poly) -> tuple[fmpq, FactorsByText]:
    """Return a polynomial's rational content and its irreducible factors over Q.

    A long squarefree factor is left unsplit: splitting it is slow, and seldom shortens it.
    """
    if len(poly) <= MAX_FACTORED_TERMS:
        return factor_over_q(poly)
    content, squarefree = poly.factor_squarefree()
    factors: FactorsByText = {}
    for divisor, times in squarefree:
        is_long = len(divisor) > MAX_FACTORED_TERMS and max(divisor.degrees()) > MAX_FACTORED_TERMS // 2
        unit, powers = (fmpq(1), {str(divisor): (divisor, 1)}) if is_long else factor_over_q(divisor)
        content *= unit**times
        _multiply_in_place(factors, powers, times)
    return content, factors


def _factor_element(element: Element) -> tuple[fmpq, FactorsByText]:
    """Return an element's rational content and its factors, as polynomials in the unscaled roots.

    They include any radical whose radicand is multiplied out: if y² = P, then P + a·y has the factor y.
    """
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
    """Return the rational content and the factors of num/den. Those of `den` have negative exponents."""
    content, powers = _factor_polynomial(num)
    if den.is_one():
        return content, powers
    unit, den_powers = _factor_polynomial(den)
    _multiply_in_place(powers, den_powers, -1)
    return content / unit, powers


def _multiply_in_place(powers: FactorsByText, other: FactorsByText, exponent: int) -> None:
    """Multiply the factorisation `powers`, in place, by `other` raised to the exponent."""
    for key, (poly, times) in other.items():
        if total := powers.get(key, (poly, 0))[1] + exponent * times:
            powers[key] = (poly, total)
        else:
            powers.pop(key, None)


def _common_surd(total: Sum) -> Expr | None:
    """Return a numerical factor to take out of a short sum to save radicals, or None: ∛2·y − 2 is ∛2·(y − ∛4)."""
    if len(total.terms) > 4:
        return None
    if not any(type(term) is Product and type(term.factors[0][0]) is int for term in total.terms):
        return None
    numerical_factors = []
    for coefficient, factors in map(as_product, total.terms):
        surds = tuple((base, k) for base, k in factors if type(base) is int and base > 0)
        numerical_factors.append(Product(max(coefficient, -coefficient), surds))
    return _best_common_factor(tuple(numerical_factors))


@lru_cache(maxsize=256)
def _best_common_factor(numerical_factors: tuple[Product, ...]) -> Expr | None:
    """Return the divisor that most shortens the numerical factors of a sum's terms, or None if 1 is best.

    The candidates are their rational content or 1, whichever is larger, and each of them that has a radical.
    """

    def cost(unit: Expr) -> int:
        """Return the estimated length of all the numerical factors after division by `unit`."""
        inverse = power(unit, -1)
        quotients = [multiply(factor, inverse) for factor in numerical_factors]
        return sum(size(q) + 2 * (q != 1) + 2 * (type(q) is Product and q.factors[0][1] < 0) for q in quotients)

    content = as_number(reduce(fmpq.gcd, (fmpq(as_flint(factor.coefficient)) for factor in numerical_factors)))
    units: list[Expr] = [max(content, 1), *dict.fromkeys(factor for factor in numerical_factors if factor.factors)]
    best = min(units, key=cost)
    return best if best != 1 else None


def _is_mostly_negative(expression: Expr) -> bool:
    """Whether the expression is a sum in which at least half of the terms have a minus sign."""
    return isinstance(expression, Sum) and 2 * sum(map(has_minus_sign, expression.terms)) >= len(expression.terms)
