"""One-sided limits, by Puiseux series with exact coefficients.

The variable is centre ± h, or ±1/h at infinity, for a small h > 0. Each radical and logarithm takes the branch that
it has at a probe: a point on that side, with no guard's zero or crossing in between. The coefficients are polynomials
in log h.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from math import inf
from typing import NamedTuple, TypeVar

from ..constants.exact_values import elliptic_value, gamma_value, inverse_function_value, logarithm_value, to_constant
from ..constants.guards import roots_in_sum
from ..constants.normal_form import (
    IMAGINARY_UNIT,
    ONE,
    PI,
    ZERO,
    Constant,
    atom_constant,
    raise_constant,
    rational_constant,
)
from ..errors import Undecided
from ..expr.binding import free, replace_node, unpack_root_sum
from ..expr.calculus import as_logarithms, derivative
from ..expr.functions import BRANCH_POINT_SIGNS, COMPLETE_ELLIPTIC, LOGARITHMIC, ROTATED, flat_arguments
from ..expr.tree import (
    HALF,
    INFINITIES,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    call,
    calls_in,
    multiply,
    power,
    rebuild,
    rewrite,
    subtract,
)
from ..numeric.sample import SAMPLE_PRECISIONS
from ..signs.region import Region
from .pieces import with_same_zeros
from .singular_points import Interval, RealLine

T = TypeVar("T")

SERIES_LENGTHS = (1, 2, 4, 8, 16, 32)  # the numbers of terms that are tried in turn
# Until more is needed, a transcendental function is only its constant term: the rest is smaller than this power of h.
TINY_ORDER = Fraction(1, 10**9)
LOG_H = "<log h>"  # the symbol for log h in a coefficient


class Series(NamedTuple):
    """Σ coefficient·h^exponent + O(h^order). `terms` maps ascending exponents to coefficients; the first is not 0."""

    terms: dict[Number, Constant]
    order: Number | float = inf

    @property
    def valuation(self) -> Number | float:
        """The lowest exponent, or `order` if no term is known."""
        return next(iter(self.terms), self.order)


class LeadingTerm(NamedTuple):
    """The dominant term of a series as h → 0: coefficient·h^exponent·(log h)^log_power."""

    exponent: Number
    coefficient: Constant
    log_power: Number

    def require_nonzero(self, region: Region) -> None:
        """Raise SignNeeded unless the coefficient is nonzero, so that this term leads, throughout a region."""
        region.require_nonzero(with_same_zeros(self.coefficient.to_expression()))


class SeriesTooShort(Exception):
    """All the terms that were computed have cancelled, so a longer series is needed."""


class SideOfPoint:
    """One side of the point `centre`, on which expressions are expanded in series of a small h > 0.

    The variable is centre + direction·h, or −direction/h at infinity. Radicals and logarithms take the branch that they
    have at `probe`, a point on that side with no singular point in between. Series are cut off after `length` terms.
    """

    def __init__(self, line: RealLine, centre: Expr, direction: int, probe: Fraction):
        """Take the side to the right of the centre (or of -oo) if `direction` is 1, and to the left if it is −1."""
        self.line, self.region, self.centre, self.direction, self.probe = line, line.region, centre, direction, probe
        self.is_infinite = centre in INFINITIES
        self.length = 1
        self._cache: dict[Expr, Series] = {}
        self._expands_logarithms = False  # if not, a logarithm or an inverse function is only its constant term

    def limit(self, expression: Expr) -> Constant:
        """Return an expression's limit from this side; if that is infinite, its finite part (the term in h⁰·log⁰h)."""

        def attempt() -> Constant:
            """Return the limit from series of the present length, or raise SeriesTooShort."""
            if self._series(expression).order <= 0:
                self._enable_log_series(expression)
            return _log_h_coefficients(self._constant_term(self._series(expression))).get(0, ZERO)

        return self._retry_with_longer_series(attempt)

    def leading_term(self, expression: Expr, max_exponent: Number | float = inf) -> LeadingTerm | None:
        """Return an expression's dominant term on this side, or None if it has none with exponent ≤ `max_exponent`."""

        def attempt() -> LeadingTerm | None:
            """Return the dominant term from series of the present length, or raise SeriesTooShort."""
            series = self._series(expression)
            if series.valuation > max_exponent:
                return None
            exponent, coefficient = self._first_term(series)
            (log_power, top), *lower = sorted(_log_h_coefficients(coefficient).items(), key=lambda pair: -pair[0])
            while lower and self._is_zero_coefficient(top):
                log_power, top = lower.pop(0)
            return LeadingTerm(exponent, top, log_power)

        self._enable_log_series(expression)
        return self._retry_with_longer_series(attempt)

    def _enable_log_series(self, expression: Expr) -> None:
        """Expand logarithms and inverse functions beyond their constant terms from now on, if an expression has any."""
        if not self._expands_logarithms and self._has_logarithm(expression):
            self._expands_logarithms = True
            self._cache = {}

    def _has_logarithm(self, expression: Expr) -> bool:
        """Whether an expression holds a logarithm or an inverse function that depends on the variable."""
        return any(self.line.variable in free(node) for node in calls_in(expression, *LOGARITHMIC))

    def _retry_with_longer_series(self, attempt: Callable[[], T]) -> T:
        """Return `attempt()`, with ever longer series while it raises SeriesTooShort. Raises Undecided in the end."""
        for length in SERIES_LENGTHS:
            if length < self.length:
                continue
            if length > self.length:
                self.length = length
                self._cache = {}
            with suppress(SeriesTooShort):
                return attempt()
        raise Undecided("a series has no term that can be found")

    @staticmethod
    def _first_term(series: Series) -> tuple[Number, Constant]:
        """Return the exponent and the coefficient of a series' first term, or raise SeriesTooShort if none is known."""
        if not series.terms:
            raise SeriesTooShort
        return next(iter(series.terms.items()))

    @staticmethod
    def _constant_term(series: Series) -> Constant:
        """Return the coefficient of h⁰ in a series, or raise SeriesTooShort if the series stops before it."""
        if series.order <= 0:
            raise SeriesTooShort
        return series.terms.get(0, ZERO)

    def _series(self, node: Expr) -> Series:
        """Return an expression's series in h, to the present length, from the cache if it is there."""
        if node not in self._cache:
            self._cache[node] = self._compute_series(node)
        return self._cache[node]

    def _compute_series(self, node: Expr) -> Series:
        """Compute an expression's series in h, to the present length, from those of its subexpressions."""
        if self.line.variable not in free(node):
            return self._add_series([Series({0: to_constant(node, self.region)})])
        if isinstance(node, Sum):
            return self._add_series([self._series(term) for term in node.terms])
        if isinstance(node, Product):
            total = Series({0: rational_constant(node.coefficient)})
            for base, exponent in node.factors:
                total = self._multiply_series(total, self._series_of_power(base, exponent))
            return total
        if isinstance(node, Call) and self._expands_logarithms and node.name in LOGARITHMIC:
            constant = _log_h_coefficients(self._constant_term_of_call(node)).get(0, ZERO)
            return self._add_series([Series({0: constant}), self._series_from_derivative(node)])
        if isinstance(node, Call):
            return self._add_series([Series({0: self._constant_term_of_call(node)}, TINY_ORDER)], drop_zeros=False)
        if self.is_infinite:
            return Series({-1: rational_constant(-self.direction)})
        return self._add_series([self._series(self.centre), Series({1: rational_constant(self.direction)})])

    def _series_from_derivative(self, node: Call) -> Series:
        """Return a function's series without its constant term, by integrating the series of its derivative."""
        derived = self._series(derivative(node, self.line.variable))
        shift = -1 if self.is_infinite else 1
        shifted = {k + shift: c * self.direction for k, c in derived.terms.items()}
        integrated = {k: c * (1 / Fraction(k) if k else atom_constant(LOG_H)) for k, c in shifted.items()}
        return Series(integrated, derived.order + shift)

    def _add_series(self, addends: list[Series], drop_zeros: bool = True) -> Series:
        """Return the sum of some series, cut off at the present length.

        With `drop_zeros`, leading coefficients that are 0 in value, though not in form, are dropped.
        """
        order = min(series.order for series in addends)
        terms: dict[Number, Constant] = {}
        for series in addends:
            for exponent, coefficient in series.terms.items():
                if exponent < order:
                    terms[exponent] = terms[exponent] + coefficient if exponent in terms else coefficient
        exponents = sorted(exponent for exponent, coefficient in terms.items() if coefficient)
        while drop_zeros and exponents and self._is_zero_coefficient(terms[exponents[0]]):
            del exponents[0]
        order = exponents[self.length] if len(exponents) > self.length else order
        return Series({exponent: terms[exponent] for exponent in exponents[: self.length]}, order)

    def _is_zero_coefficient(self, coefficient: Constant) -> bool:
        """Whether a coefficient is 0 throughout the region.

        Only a product of powers of numbers and symbols is nonzero by its form: cos(π/2) is a single term too.
        """
        is_monomial = len(coefficient.terms) == 1 and all(
            type(base) in (int, str) for base, _ in next(iter(coefficient.terms))
        )
        return not is_monomial and self.region.is_zero(coefficient.to_expression())

    def _multiply_series(self, left: Series, right: Series) -> Series:
        """Return the product of two series, cut off at the present length."""
        order = min(left.order + right.valuation, right.order + left.valuation)
        exponents = sorted({j + k for j in left.terms for k in right.terms})
        order = min(order, exponents[self.length]) if len(exponents) > self.length else order
        rows = [Series({j + k: a * b for k, b in right.terms.items() if j + k < order}) for j, a in left.terms.items()]
        return self._add_series([Series({}, order), *rows], drop_zeros=False)

    def _series_of_power(self, base: Expr, exponent: Number) -> Series:
        """Return the series of the principal power base**exponent, on the branch that it has at the probe."""
        if self.line.variable not in free(base):
            return self._series(power(base, exponent))
        series = self._series(base)
        if exponent == 1:
            return series
        is_natural = exponent.denominator == 1 and exponent > 0
        if is_natural and (exponent <= self.length or self._has_logarithm(base)):
            return self._multiply_series(series, self._series_of_power(base, exponent - 1))
        if not series.terms and exponent > 0:
            return Series({}, series.order * exponent)
        valuation, lead = self._first_term(series)
        if self._expands_logarithms and self._has_logarithm(base):
            raise Undecided("the series of a root or a reciprocal of a logarithm is not known")
        if not is_natural:
            self.region.require_nonzero(lead.to_expression())
        lead_power = raise_constant(lead, exponent, self.region)
        if exponent.denominator > 1 and self._meets_cut_from_below(base, lead):
            lead_power *= raise_constant(rational_constant(-1), -2 * exponent, self.region)
        inverse = raise_constant(lead, -1, self.region) if len(series.terms) > 1 else ONE
        # The base is lead·h^valuation·(1 + small), and the binomial series gives the power of the last factor.
        higher_terms = {k - valuation: c * inverse for k, c in series.terms.items() if k != valuation}
        small = Series(higher_terms, series.order - valuation)
        binomial_terms = [Series({0: ONE})]
        for k in range(self.length):
            ratio = Series({0: ONE * (Fraction(exponent - k) / (k + 1))})
            binomial_terms.append(self._multiply_series(self._multiply_series(binomial_terms[-1], small), ratio))
        binomial_terms[-1] = Series({}, binomial_terms[-1].valuation)
        binomial_series = self._add_series(binomial_terms, drop_zeros=False)
        return self._multiply_series(Series({valuation * exponent: lead_power}), binomial_series)

    def _meets_cut_from_below(self, base: Expr, lead: Constant) -> bool:
        """Whether `base`, whose leading coefficient is `lead`, approaches the negative real axis from below."""
        coefficient = lead.to_expression()
        self.region.require_off_cut(coefficient)
        for digits in SAMPLE_PRECISIONS:
            at_point = self.region.ball_at_sample(coefficient, digits)
            at_probe = self.line.ball(base, self.probe, digits)
            if at_point.real > 0 or not at_point.imag.contains(0):
                return False
            if at_point.real < 0 and at_point.imag.is_zero() and (at_probe.imag >= 0 or at_probe.imag < 0):
                return bool(at_probe.imag < 0)
        raise Undecided("a value cannot be told from a branch cut")

    def _constant_term_of_call(self, node: Call) -> Constant:
        """Return the constant term of a function call's series: its limit, or its finite part if that is infinite."""
        name, arguments = node
        if name == "RootSum":
            return self._constant_term_of_root_sum(node)
        if name == "hyper":
            return self._constant_term_of_hyper(node)
        if name in COMPLETE_ELLIPTIC:
            constants = [to_constant(u, self.region).grouped_expression() for u in (*arguments[:-2], arguments[-1])]
            return elliptic_value(name, self._constant_term(self._series(arguments[-2])), constants, self.region)
        inner = arguments[0]
        if name == "log":
            lead = self._first_term(self._series(inner))[1]
            principal = logarithm_value(lead, self.region)
            half_turns = 2 if self._meets_cut_from_below(inner, lead) else 0
            return principal - IMAGINARY_UNIT * PI * half_turns
        series = self._series(inner)
        if series.valuation >= 0 and name in ROTATED:
            at_point = self._constant_term(series)
            at_probe = self.line.ball(inner, self.probe)
            guard = ONE + at_point * at_point * BRANCH_POINT_SIGNS[name]
            if name == "asin" and at_probe.imag.is_zero() and self.region.is_zero(guard.to_expression()):
                return PI * (HALF * self.region.require_sign(at_point.to_expression()))
            guard_ball = self.region.ball_at_sample(guard.to_expression())
            if not guard_ball.contains(0) and (
                guard_ball.real > 0 or not guard_ball.imag.contains(0) or (at_probe**2).imag.is_zero()
            ):
                self.region.require_nonzero(guard.to_expression())
                return inverse_function_value(name, at_point, self.region)
        return self._constant_term(self._series(as_logarithms(node)))

    def _constant_term_of_hyper(self, node: Call) -> Constant:
        """Return the limit of ₂F₁, whose argument has to tend to at most 1. At 1, Gauss's sum (1812) gives it in Γ."""
        a, b, c = (Fraction(str(entry)) for entry in flat_arguments(node)[:3])
        series = self._series(node.arguments[2])
        argument = self._constant_term(series)
        if series.valuation < 0 or self.region.ball_at_sample(argument.to_expression()).real > 1:
            raise Undecided("the argument of a hypergeometric function comes to its cut")
        if not self.region.is_zero((argument - ONE).to_expression()):
            return atom_constant(call("hyper", *node.arguments[:2], argument.grouped_expression())) if argument else ONE
        if c <= a + b:
            raise Undecided("a hypergeometric series diverges")
        return gamma_value(c, 1) * gamma_value(c - a - b, 1) * gamma_value(c - a, -1) * gamma_value(c - b, -1)

    def _constant_term_of_root_sum(self, node: Call) -> Constant:
        """Return the constant term of a RootSum of logarithms or elliptic integrals, again as a RootSum.

        One formula has to serve for all roots, since SymPy's order of complex roots is not known here. Where the
        leading coefficient c of a logarithm's argument g may lie on the cut, its limit is written as log g − log(g/c)
        at the probe, which is log c on the side that g comes from.
        """
        polynomial, variable, body = unpack_root_sum(node)

        def sum_over_roots(term: Expr) -> Constant:
            """Return the sum of a term over the roots of the RootSum's polynomial."""
            root_sum = call("RootSum", polynomial, call("Lambda", variable, term), *node.arguments[2:])
            return atom_constant(root_sum) if term else ZERO

        if calls_in(body, *COMPLETE_ELLIPTIC):  # only the amplitude depends on x, and it is the same for all roots
            limits: dict[Expr, Expr] = {
                elliptic: self._constant_term_of_call(elliptic).grouped_expression()
                for elliptic in calls_in(rebuild(body), *COMPLETE_ELLIPTIC)
            }
            return sum_over_roots(rewrite(body, lambda inner: limits.get(inner, inner)))
        roots = roots_in_sum(node, self.line.region)
        terms = []
        for coefficient, argument in _logarithm_terms(body, self.line.variable):
            conjugates = [replace_node(argument, variable, root) for root in roots]
            first_terms = [self._first_term(self._series(g)) for g in conjugates]
            if len({exponent for exponent, _ in first_terms}) > 1:
                raise Undecided("only some logarithms of a sum over roots are singular at a point")
            lead = replace_node(first_terms[0][1].grouped_expression(), roots[0], variable)
            at_probe = replace_node(argument, self.line.variable, self.probe)
            try:
                is_principal = not any(self._meets_cut_from_below(g, c) for g, (_, c) in zip(conjugates, first_terms))
            except Undecided:
                is_principal = False
            if is_principal:
                limit: Expr = call("log", lead) if lead != 1 else 0
            else:
                limit = subtract(call("log", at_probe), call("log", multiply(at_probe, power(lead, -1))))
            factor = self._constant_term(self._series(replace_node(coefficient, variable, roots[0])))
            terms.append(multiply(replace_node(factor.grouped_expression(), roots[0], variable), limit))
        return sum_over_roots(add(*terms))


def inner_sides(line: RealLine, interval: Interval) -> tuple[SideOfPoint, SideOfPoint]:
    """Return the right side of an interval's left end, and the left side of its right end, with one probe for both."""
    probe = line.probe(*interval)
    return SideOfPoint(line, interval[0], 1, probe), SideOfPoint(line, interval[1], -1, probe)


def _log_h_coefficients(constant: Constant) -> dict[Number, Constant]:
    """Return the coefficients of a polynomial in log h, by exponent."""
    by_power: dict[Number, Constant] = {}
    for monomial, coefficient in constant.terms.items():
        k = dict(monomial).get(LOG_H, 0)
        by_power[k] = by_power.get(k, ZERO) + Constant([(monomial - {(LOG_H, k)}, coefficient)])
    return by_power


def _logarithm_terms(node: Expr, variable: str) -> list[tuple[Expr, Expr]]:
    """Write a linear combination of logarithms and inverse functions as Σ c·log u, and return the pairs (c, u)."""
    if isinstance(node, Sum):
        return [pair for term in node.terms for pair in _logarithm_terms(term, variable)]
    if isinstance(node, Call) and (node.name == "log" or node.name in BRANCH_POINT_SIGNS):
        return [(1, node.arguments[0])] if node.name == "log" else _logarithm_terms(as_logarithms(node), variable)
    factors = node.factors if isinstance(node, Product) else ()
    for base, exponent in factors:
        if exponent == 1 and variable in free(base) and calls_in(base):
            cofactor = multiply(node, power(base, -1))
            return [(multiply(cofactor, c), u) for c, u in _logarithm_terms(base, variable)]
    raise Undecided("a sum over roots has a term that is not a logarithm")
