"""One-sided limits, by Puiseux series with exact coefficients.

The variable is centre ± h, or ±1/h at infinity, for a small h > 0. Each radical and logarithm takes the branch that
it has at a probe: a point on that side, with no guard's zero or crossing in between. The coefficients are polynomials
in log h.
"""

from __future__ import annotations

from collections.abc import Callable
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

SERIES_LENGTHS = (1, 2, 4, 8, 16, 32)
# Until more is needed, a transcendental function is only its constant term: the rest is smaller than this power of h.
TINY_ORDER = Fraction(1, 10**9)
LOG_H = "<log h>"


class Series(NamedTuple):
    """Σ coefficient·h^exponent + O(h^order), by ascending exponent. The first coefficient is not 0."""

    terms: dict[Number, Constant]
    order: Number | float = inf

    @property
    def valuation(self) -> Number | float:
        return next(iter(self.terms), self.order)


class LeadingTerm(NamedTuple):
    """coefficient·h^exponent·(log h)^logarithms."""

    exponent: Number
    coefficient: Constant
    log_power: Number

    def require_nonzero(self, region: Region) -> None:
        """Raise SignNeeded unless it is the first term throughout a region."""
        region.require_nonzero(with_same_zeros(self.coefficient.to_expression()))


class SeriesTooShort(Exception):
    """The terms that were kept have cancelled."""


class SideOfPoint:
    """The germs of expressions on one side of a point."""

    def __init__(self, line: RealLine, centre: Expr, direction: int, probe: Fraction):
        """The direction is 1 to the right of the centre, or of -oo, and -1 to the left."""
        self.line, self.region, self.centre, self.direction, self.probe = line, line.region, centre, direction, probe
        self.is_infinite = centre in INFINITIES
        self.length, self.known, self.is_deep = 1, dict[Expr, Series](), False

    def limit(self, expression: Expr) -> Constant:
        """The constant term, without the negative powers of h and log h. Where the limit is finite, this is it."""

        def attempt() -> Constant:
            if self._series(expression).order <= 0:
                self._enable_log_series(expression)
            return _log_h_coefficients(self._constant_term(self._series(expression))).get(0, ZERO)

        return self._retry_with_longer_series(attempt)

    def leading_term(self, expression: Expr, below: Number | float = inf) -> LeadingTerm | None:
        """The first term, or None if there is none up to h^below."""

        def attempt() -> LeadingTerm | None:
            if (series := self._series(expression)).valuation > below:
                return None
            exponent, coefficient = self._first_term(series)
            (k, top), *lower = sorted(_log_h_coefficients(coefficient).items(), key=lambda pair: -pair[0])
            while lower and self._is_zero_coefficient(top):
                k, top = lower.pop(0)
            return LeadingTerm(exponent, top, k)

        self._enable_log_series(expression)
        return self._retry_with_longer_series(attempt)

    def _enable_log_series(self, expression: Expr) -> None:
        """From now on logarithms have their whole series, if the expression has any."""
        if not self.is_deep and self._has_logarithm(expression):
            self.is_deep, self.known = True, {}

    def _has_logarithm(self, expression: Expr) -> bool:
        return any(self.line.variable in free(node) for node in calls_in(expression, *LOGARITHMIC))

    def _retry_with_longer_series(self, attempt: Callable[[], T]) -> T:
        """The attempt's outcome, with longer series until it no longer raises TooShort."""
        for length in SERIES_LENGTHS:
            if length >= self.length:
                self.length, self.known = length, self.known if length == self.length else {}
                try:
                    return attempt()
                except SeriesTooShort:
                    pass
        raise Undecided("a series has no term that can be found")

    @staticmethod
    def _first_term(series: Series) -> tuple[Number, Constant]:
        if not series.terms:
            raise SeriesTooShort
        return next(iter(series.terms.items()))

    @staticmethod
    def _constant_term(series: Series) -> Constant:
        if series.order <= 0:
            raise SeriesTooShort
        return series.terms.get(0, ZERO)

    def _series(self, node: Expr) -> Series:
        """An expression's series, to the present length."""
        if node not in self.known:
            self.known[node] = self._compute_series(node)
        return self.known[node]

    def _compute_series(self, node: Expr) -> Series:
        if self.line.variable not in free(node):
            return self._add_series([Series({0: to_constant(node, self.region)})])
        if isinstance(node, Sum):
            return self._add_series([self._series(term) for term in node.terms])
        if isinstance(node, Product):
            total = Series({0: rational_constant(node.coefficient)})
            for base, exponent in node.factors:
                total = self._multiply_series(total, self._series_of_power(base, exponent))
            return total
        if isinstance(node, Call) and self.is_deep and node.name in LOGARITHMIC:
            return self._add_series(
                [
                    Series({0: _log_h_coefficients(self._constant_term_of_call(node)).get(0, ZERO)}),
                    self._series_from_derivative(node),
                ]
            )
        if isinstance(node, Call):
            return self._add_series([Series({0: self._constant_term_of_call(node)}, TINY_ORDER)], clean=False)
        if self.is_infinite:
            return Series({-1: rational_constant(-self.direction)})
        return self._add_series([self._series(self.centre), Series({1: rational_constant(self.direction)})])

    def _series_from_derivative(self, node: Call) -> Series:
        """That of a function without its constant term, from its derivative."""
        slope, shift = self._series(derivative(node, self.line.variable)), -1 if self.is_infinite else 1
        terms = {k + shift: c * self.direction for k, c in slope.terms.items()}
        return Series(
            {k: c * (1 / Fraction(k) if k else atom_constant(LOG_H)) for k, c in terms.items()}, slope.order + shift
        )

    def _add_series(self, parts: list[Series], clean: bool = True) -> Series:
        """With `clean`, leading coefficients are tested for 0. Those with transcendental values are not."""
        order, terms = min(part.order for part in parts), dict[Number, Constant]()
        for part in parts:
            for exponent, coefficient in part.terms.items():
                if exponent < order:
                    terms[exponent] = terms[exponent] + coefficient if exponent in terms else coefficient
        exponents = sorted(exponent for exponent, coefficient in terms.items() if coefficient)
        while clean and exponents and self._is_zero_coefficient(terms[exponents[0]]):
            del exponents[0]
        order = exponents[self.length] if len(exponents) > self.length else order
        return Series({exponent: terms[exponent] for exponent in exponents[: self.length]}, order)

    def _is_zero_coefficient(self, coefficient: Constant) -> bool:
        """Only a product of powers of numbers and symbols is nonzero by its form: cos(π/2) is one term too."""
        is_plain = len(coefficient.terms) == 1 and all(
            type(base) in (int, str) for base, _ in next(iter(coefficient.terms))
        )
        return not is_plain and self.region.is_zero(coefficient.to_expression())

    def _multiply_series(self, left: Series, right: Series) -> Series:
        order = min(left.order + right.valuation, right.order + left.valuation)
        exponents = sorted({j + k for j in left.terms for k in right.terms})
        order = min(order, exponents[self.length]) if len(exponents) > self.length else order
        rows = [Series({j + k: a * b for k, b in right.terms.items() if j + k < order}) for j, a in left.terms.items()]
        return self._add_series([Series({}, order), *rows], clean=False)

    def _series_of_power(self, base: Expr, exponent: Number) -> Series:
        """The series of a principal power, on the branch that it has at the probe."""
        if self.line.variable not in free(base):
            return self._series(power(base, exponent))
        series = self._series(base)
        if exponent == 1:
            return series
        natural = exponent.denominator == 1 and exponent > 0
        if natural and (exponent <= self.length or self._has_logarithm(base)):
            return self._multiply_series(series, self._series_of_power(base, exponent - 1))
        if not series.terms and exponent > 0:
            return Series({}, series.order * exponent)
        valuation, lead = self._first_term(series)
        if self.is_deep and self._has_logarithm(base):
            raise Undecided("the series of a root or a reciprocal of a logarithm is not known")
        if not natural:
            self.region.require_nonzero(lead.to_expression())
        front = raise_constant(lead, exponent, self.region)
        if exponent.denominator > 1 and self._meets_cut_from_below(base, lead):
            front *= raise_constant(rational_constant(-1), -2 * exponent, self.region)
        inverse = raise_constant(lead, -1, self.region) if len(series.terms) > 1 else ONE
        rest = {k - valuation: c * inverse for k, c in series.terms.items() if k != valuation}
        small, parts = Series(rest, series.order - valuation), [Series({0: ONE})]
        for k in range(self.length):
            parts.append(
                self._multiply_series(
                    self._multiply_series(parts[-1], small), Series({0: ONE * (Fraction(exponent - k) / (k + 1))})
                )
            )
        parts[-1] = Series({}, parts[-1].valuation)
        return self._multiply_series(Series({valuation * exponent: front}), self._add_series(parts, clean=False))

    def _meets_cut_from_below(self, base: Expr, lead: Constant) -> bool:
        """Whether an expression with this leading coefficient comes to the negative axis from below."""
        tree = lead.to_expression()
        self.region.require_off_cut(tree)
        for digits in SAMPLE_PRECISIONS:
            start, here = self.region.ball_at_sample(tree, digits), self.line.ball(base, self.probe, digits)
            if start.real > 0 or not start.imag.contains(0):
                return False
            if start.real < 0 and start.imag.is_zero() and (here.imag >= 0 or here.imag < 0):
                return bool(here.imag < 0)
        raise Undecided("a value cannot be told from a branch cut")

    def _constant_term_of_call(self, node: Call) -> Constant:
        """A function's constant term."""
        name, arguments = node
        if name == "RootSum":
            return self._constant_term_of_root_sum(node)
        if name == "hyper":
            return self._constant_term_of_hyper(node)
        if name in COMPLETE_ELLIPTIC:
            constants = [
                to_constant(part, self.region).grouped_expression() for part in (*arguments[:-2], arguments[-1])
            ]
            return elliptic_value(name, self._constant_term(self._series(arguments[-2])), constants, self.region)
        inner = arguments[0]
        if name == "log":
            lead = self._first_term(self._series(inner))[1]
            return logarithm_value(lead, self.region) - IMAGINARY_UNIT * PI * (
                2 * self._meets_cut_from_below(inner, lead)
            )
        series = self._series(inner)
        if series.valuation >= 0 and name in ROTATED:
            start, here = self._constant_term(series), self.line.ball(inner, self.probe)
            guard = ONE + start * start * BRANCH_POINT_SIGNS[name]
            if name == "asin" and here.imag.is_zero() and self.region.is_zero(guard.to_expression()):
                return PI * (HALF * self.region.require_sign(start.to_expression()))
            guard_ball = self.region.ball_at_sample(guard.to_expression())
            if not guard_ball.contains(0) and (
                guard_ball.real > 0 or not guard_ball.imag.contains(0) or (here**2).imag.is_zero()
            ):
                self.region.require_nonzero(guard.to_expression())
                return inverse_function_value(name, start, self.region)
        return self._constant_term(self._series(as_logarithms(node)))

    def _constant_term_of_hyper(self, node: Call) -> Constant:
        """₂F₁ at a point up to 1. At 1 it is a quotient of gamma functions (Gauss 1812)."""
        a, b, c = (Fraction(str(entry)) for entry in flat_arguments(node)[:3])
        argument = self._constant_term(series := self._series(node.arguments[2]))
        if series.valuation < 0 or self.region.ball_at_sample(argument.to_expression()).real > 1:
            raise Undecided("the argument of a hypergeometric function comes to its cut")
        if not self.region.is_zero((argument - ONE).to_expression()):
            return atom_constant(call("hyper", *node.arguments[:2], argument.grouped_expression())) if argument else ONE
        if c <= a + b:
            raise Undecided("a hypergeometric series diverges")
        return gamma_value(c, 1) * gamma_value(c - a - b, 1) * gamma_value(c - a, -1) * gamma_value(c - b, -1)

    def _constant_term_of_root_sum(self, node: Call) -> Constant:
        """One formula for all roots, since SymPy's order of complex roots is not known here.

        Where the leading coefficient c of a logarithm's argument g may lie on the cut, its limit is written as
        log g − log(g/c) at the probe, which is log c on the side that g comes from.
        """
        polynomial, variable, body = unpack_root_sum(node)

        def sum_over_roots(term: Expr) -> Constant:
            whole = call("RootSum", polynomial, call("Lambda", variable, term), *node.arguments[2:])
            return atom_constant(whole) if term else ZERO

        if calls_in(body, *COMPLETE_ELLIPTIC):  # only the amplitude moves, and that is the same for all roots
            limits: dict[Expr, Expr] = {
                own: self._constant_term_of_call(own).grouped_expression()
                for own in calls_in(rebuild(body), *COMPLETE_ELLIPTIC)
            }
            return sum_over_roots(rewrite(body, lambda own: limits.get(own, own)))
        roots, terms = roots_in_sum(node, self.line.region), []
        for weight, inner in _logarithm_terms(body, self.line.variable):
            versions = [replace_node(inner, variable, root) for root in roots]
            firsts = [self._first_term(self._series(version)) for version in versions]
            if len({exponent for exponent, _ in firsts}) > 1:
                raise Undecided("only some logarithms of a sum over roots are singular at a point")
            lead = replace_node(firsts[0][1].grouped_expression(), roots[0], variable)
            here = replace_node(inner, self.line.variable, self.probe)
            try:
                is_plain = not any(self._meets_cut_from_below(version, c) for version, (_, c) in zip(versions, firsts))
            except Undecided:
                is_plain = False
            if is_plain:
                limit: Expr = call("log", lead) if lead != 1 else 0
            else:
                limit = subtract(call("log", here), call("log", multiply(here, power(lead, -1))))
            factor = self._constant_term(self._series(replace_node(weight, variable, roots[0])))
            terms.append(multiply(replace_node(factor.grouped_expression(), roots[0], variable), limit))
        return sum_over_roots(add(*terms))


def inner_sides(line: RealLine, stretch: Interval) -> tuple[SideOfPoint, SideOfPoint]:
    """The two ends of a stretch, seen from inside."""
    probe = line.probe(*stretch)
    return SideOfPoint(line, stretch[0], 1, probe), SideOfPoint(line, stretch[1], -1, probe)


def _log_h_coefficients(constant: Constant) -> dict[Number, Constant]:
    """The coefficients of the powers of log h."""
    found: dict[Number, Constant] = {}
    for monomial, coefficient in constant.terms.items():
        k = dict(monomial).get(LOG_H, 0)
        found[k] = found.get(k, ZERO) + Constant([(monomial - {(LOG_H, k)}, coefficient)])
    return found


def _logarithm_terms(node: Expr, variable: str) -> list[tuple[Expr, Expr]]:
    """The weights and arguments of a linear combination of logarithms and inverse functions."""
    if isinstance(node, Sum):
        return [pair for term in node.terms for pair in _logarithm_terms(term, variable)]
    if isinstance(node, Call) and (node.name == "log" or node.name in BRANCH_POINT_SIGNS):
        return [(1, node.arguments[0])] if node.name == "log" else _logarithm_terms(as_logarithms(node), variable)
    for base, exponent in node.factors if isinstance(node, Product) else ():
        if exponent == 1 and variable in free(base) and calls_in(base):
            rest = multiply(node, power(base, -1))
            return [(multiply(rest, weight), inner) for weight, inner in _logarithm_terms(base, variable)]
    raise Undecided("a sum over roots has a term that is not a logarithm")
