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

from ..constants.exact_values import elliptic, function, gamma, logarithm, value
from ..constants.guards import roots_in_sum
from ..constants.normal_form import ONE, PI, UNIT, ZERO, Constant, atom, raised, rational
from ..errors import Unsettled
from ..expr.binding import free, replace, root_sum
from ..expr.calculus import as_logarithms, derivative
from ..expr.functions import COMPLETE, LOGARITHMIC, ROTATED, SQUARES, operands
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
from ..numeric.sample import LADDER
from ..signs.region import Region
from .pieces import with_same_zeros
from .singular_points import Line, Stretch

T = TypeVar("T")

LENGTHS = (1, 2, 4, 8, 16, 32)
# Until more is needed, a transcendental function is only its constant term: the rest is smaller than this power of h.
SLIGHT = Fraction(1, 10**9)
LOG = "<log h>"


class Series(NamedTuple):
    """Σ coefficient·h^exponent + O(h^order), by ascending exponent. The first coefficient is not 0."""

    terms: dict[Number, Constant]
    order: Number | float = inf

    @property
    def valuation(self) -> Number | float:
        return next(iter(self.terms), self.order)


class Lead(NamedTuple):
    """coefficient·h^exponent·(log h)^logarithms."""

    exponent: Number
    coefficient: Constant
    logarithms: Number

    def require_nonzero(self, region: Region) -> None:
        """Raise SignNeeded unless it is the first term throughout a region."""
        region.require_nonzero(with_same_zeros(self.coefficient.tree()))


class TooShort(Exception):
    """The terms that were kept have cancelled."""


class Side:
    """The germs of expressions on one side of a point."""

    def __init__(self, line: Line, centre: Expr, direction: int, probe: Fraction):
        """The direction is 1 to the right of the centre, or of -oo, and -1 to the left."""
        self.line, self.region, self.centre, self.direction, self.probe = line, line.region, centre, direction, probe
        self.is_infinite = centre in INFINITIES
        self.length, self.known, self.is_deep = 1, dict[Expr, Series](), False

    def limit(self, expression: Expr) -> Constant:
        """The constant term, without the negative powers of h and log h. Where the limit is finite, this is it."""

        def attempt() -> Constant:
            if self._series(expression).order <= 0:
                self._deepen(expression)
            return _by_logarithms(self._constant(self._series(expression))).get(0, ZERO)

        return self._enough(attempt)

    def leading(self, expression: Expr, below: Number | float = inf) -> Lead | None:
        """The first term, or None if there is none up to h^below."""

        def attempt() -> Lead | None:
            if (series := self._series(expression)).valuation > below:
                return None
            exponent, coefficient = self._first(series)
            (k, top), *lower = sorted(_by_logarithms(coefficient).items(), key=lambda pair: -pair[0])
            while lower and self._vanishes(top):
                k, top = lower.pop(0)
            return Lead(exponent, top, k)

        self._deepen(expression)
        return self._enough(attempt)

    def _deepen(self, expression: Expr) -> None:
        """From now on logarithms have their whole series, if the expression has any."""
        if not self.is_deep and self._has_logarithm(expression):
            self.is_deep, self.known = True, {}

    def _has_logarithm(self, expression: Expr) -> bool:
        return any(self.line.variable in free(node) for node in calls_in(expression, *LOGARITHMIC))

    def _enough(self, attempt: Callable[[], T]) -> T:
        """The attempt's outcome, with longer series until it no longer raises TooShort."""
        for length in LENGTHS:
            if length >= self.length:
                self.length, self.known = length, self.known if length == self.length else {}
                try:
                    return attempt()
                except TooShort:
                    pass
        raise Unsettled("a series has no term that can be found")

    @staticmethod
    def _first(series: Series) -> tuple[Number, Constant]:
        if not series.terms:
            raise TooShort
        return next(iter(series.terms.items()))

    @staticmethod
    def _constant(series: Series) -> Constant:
        if series.order <= 0:
            raise TooShort
        return series.terms.get(0, ZERO)

    def _series(self, node: Expr) -> Series:
        """An expression's series, to the present length."""
        if node not in self.known:
            self.known[node] = self._expand(node)
        return self.known[node]

    def _expand(self, node: Expr) -> Series:
        if self.line.variable not in free(node):
            return self._sum([Series({0: value(node, self.region)})])
        if isinstance(node, Sum):
            return self._sum([self._series(term) for term in node.terms])
        if isinstance(node, Product):
            total = Series({0: rational(node.coefficient)})
            for base, exponent in node.factors:
                total = self._product(total, self._power(base, exponent))
            return total
        if isinstance(node, Call) and self.is_deep and node.name in LOGARITHMIC:
            return self._sum([Series({0: _by_logarithms(self._call(node)).get(0, ZERO)}), self._growth(node)])
        if isinstance(node, Call):
            return self._sum([Series({0: self._call(node)}, SLIGHT)], clean=False)
        if self.is_infinite:
            return Series({-1: rational(-self.direction)})
        return self._sum([self._series(self.centre), Series({1: rational(self.direction)})])

    def _growth(self, node: Call) -> Series:
        """That of a function without its constant term, from its derivative."""
        slope, shift = self._series(derivative(node, self.line.variable)), -1 if self.is_infinite else 1
        terms = {k + shift: c * self.direction for k, c in slope.terms.items()}
        return Series({k: c * (1 / Fraction(k) if k else atom(LOG)) for k, c in terms.items()}, slope.order + shift)

    def _sum(self, parts: list[Series], clean: bool = True) -> Series:
        """With `clean`, leading coefficients are tested for 0. Those with transcendental values are not."""
        order, terms = min(part.order for part in parts), dict[Number, Constant]()
        for part in parts:
            for exponent, coefficient in part.terms.items():
                if exponent < order:
                    terms[exponent] = terms[exponent] + coefficient if exponent in terms else coefficient
        exponents = sorted(exponent for exponent, coefficient in terms.items() if coefficient)
        while clean and exponents and self._vanishes(terms[exponents[0]]):
            del exponents[0]
        order = exponents[self.length] if len(exponents) > self.length else order
        return Series({exponent: terms[exponent] for exponent in exponents[: self.length]}, order)

    def _vanishes(self, coefficient: Constant) -> bool:
        """Only a product of powers of numbers and symbols is nonzero by its form: cos(π/2) is one term too."""
        is_plain = len(coefficient.terms) == 1 and all(
            type(base) in (int, str) for base, _ in next(iter(coefficient.terms))
        )
        return not is_plain and self.region.is_zero(coefficient.tree())

    def _product(self, left: Series, right: Series) -> Series:
        order = min(left.order + right.valuation, right.order + left.valuation)
        exponents = sorted({j + k for j in left.terms for k in right.terms})
        order = min(order, exponents[self.length]) if len(exponents) > self.length else order
        rows = [Series({j + k: a * b for k, b in right.terms.items() if j + k < order}) for j, a in left.terms.items()]
        return self._sum([Series({}, order), *rows], clean=False)

    def _power(self, base: Expr, exponent: Number) -> Series:
        """The series of a principal power, on the branch that it has at the probe."""
        if self.line.variable not in free(base):
            return self._series(power(base, exponent))
        series = self._series(base)
        if exponent == 1:
            return series
        natural = exponent.denominator == 1 and exponent > 0
        if natural and (exponent <= self.length or self._has_logarithm(base)):
            return self._product(series, self._power(base, exponent - 1))
        if not series.terms and exponent > 0:
            return Series({}, series.order * exponent)
        valuation, lead = self._first(series)
        if self.is_deep and self._has_logarithm(base):
            raise Unsettled("the series of a root or a reciprocal of a logarithm is not known")
        if not natural:
            self.region.require_nonzero(lead.tree())
        front = raised(lead, exponent, self.region)
        if exponent.denominator > 1 and self._is_beneath(base, lead):
            front *= raised(rational(-1), -2 * exponent, self.region)
        inverse = raised(lead, -1, self.region) if len(series.terms) > 1 else ONE
        rest = {k - valuation: c * inverse for k, c in series.terms.items() if k != valuation}
        small, parts = Series(rest, series.order - valuation), [Series({0: ONE})]
        for k in range(self.length):
            parts.append(
                self._product(self._product(parts[-1], small), Series({0: ONE * (Fraction(exponent - k) / (k + 1))}))
            )
        parts[-1] = Series({}, parts[-1].valuation)
        return self._product(Series({valuation * exponent: front}), self._sum(parts, clean=False))

    def _is_beneath(self, base: Expr, lead: Constant) -> bool:
        """Whether an expression with this leading coefficient comes to the negative axis from below."""
        tree = lead.tree()
        self.region.require_off_cut(tree)
        for digits in LADDER:
            start, here = self.region.at(tree, digits), self.line.ball(base, self.probe, digits)
            if start.real > 0 or not start.imag.contains(0):
                return False
            if start.real < 0 and start.imag.is_zero() and (here.imag >= 0 or here.imag < 0):
                return bool(here.imag < 0)
        raise Unsettled("a value cannot be told from a branch cut")

    def _call(self, node: Call) -> Constant:
        """A function's constant term."""
        name, arguments = node
        if name == "RootSum":
            return self._root_sum(node)
        if name == "hyper":
            return self._hypergeometric(node)
        if name in COMPLETE:
            constants = [value(part, self.region).shown() for part in (*arguments[:-2], arguments[-1])]
            return elliptic(name, self._constant(self._series(arguments[-2])), constants, self.region)
        inner = arguments[0]
        if name == "log":
            lead = self._first(self._series(inner))[1]
            return logarithm(lead, self.region) - UNIT * PI * (2 * self._is_beneath(inner, lead))
        series = self._series(inner)
        if series.valuation >= 0 and name in ROTATED:
            start, here = self._constant(series), self.line.ball(inner, self.probe)
            guard = ONE + start * start * SQUARES[name]
            if name == "asin" and here.imag.is_zero() and self.region.is_zero(guard.tree()):
                return PI * (HALF * self.region.sign(start.tree()))
            guard_ball = self.region.at(guard.tree())
            if not guard_ball.contains(0) and (
                guard_ball.real > 0 or not guard_ball.imag.contains(0) or (here**2).imag.is_zero()
            ):
                self.region.require_nonzero(guard.tree())
                return function(name, start, self.region)
        return self._constant(self._series(as_logarithms(node)))

    def _hypergeometric(self, node: Call) -> Constant:
        """₂F₁ at a point up to 1. At 1 it is a quotient of gamma functions (Gauss 1812)."""
        a, b, c = (Fraction(str(entry)) for entry in operands(node)[:3])
        argument = self._constant(series := self._series(node.arguments[2]))
        if series.valuation < 0 or self.region.at(argument.tree()).real > 1:
            raise Unsettled("the argument of a hypergeometric function comes to its cut")
        if not self.region.is_zero((argument - ONE).tree()):
            return atom(call("hyper", *node.arguments[:2], argument.shown())) if argument else ONE
        if c <= a + b:
            raise Unsettled("a hypergeometric series diverges")
        return gamma(c, 1) * gamma(c - a - b, 1) * gamma(c - a, -1) * gamma(c - b, -1)

    def _root_sum(self, node: Call) -> Constant:
        """One formula for all roots, since SymPy's order of complex roots is not known here.

        Where the leading coefficient c of a logarithm's argument g may lie on the cut, its limit is written as
        log g − log(g/c) at the probe, which is log c on the side that g comes from.
        """
        polynomial, variable, body = root_sum(node)

        def summed(term: Expr) -> Constant:
            whole = call("RootSum", polynomial, call("Lambda", variable, term), *node.arguments[2:])
            return atom(whole) if term else ZERO

        if calls_in(body, *COMPLETE):  # only the amplitude moves, and that is the same for all roots
            limits: dict[Expr, Expr] = {own: self._call(own).shown() for own in calls_in(rebuild(body), *COMPLETE)}
            return summed(rewrite(body, lambda own: limits.get(own, own)))
        roots, terms = roots_in_sum(node, self.line.region), []
        for weight, inner in _logarithms(body, self.line.variable):
            versions = [replace(inner, variable, root) for root in roots]
            firsts = [self._first(self._series(version)) for version in versions]
            if len({exponent for exponent, _ in firsts}) > 1:
                raise Unsettled("only some logarithms of a sum over roots are singular at a point")
            lead = replace(firsts[0][1].shown(), roots[0], variable)
            here = replace(inner, self.line.variable, self.probe)
            try:
                is_plain = not any(self._is_beneath(version, c) for version, (_, c) in zip(versions, firsts))
            except Unsettled:
                is_plain = False
            if is_plain:
                limit: Expr = call("log", lead) if lead != 1 else 0
            else:
                limit = subtract(call("log", here), call("log", multiply(here, power(lead, -1))))
            factor = self._constant(self._series(replace(weight, variable, roots[0])))
            terms.append(multiply(replace(factor.shown(), roots[0], variable), limit))
        return summed(add(*terms))


def inner_sides(line: Line, stretch: Stretch) -> tuple[Side, Side]:
    """The two ends of a stretch, seen from inside."""
    probe = line.probe(*stretch)
    return Side(line, stretch[0], 1, probe), Side(line, stretch[1], -1, probe)


def _by_logarithms(constant: Constant) -> dict[Number, Constant]:
    """The coefficients of the powers of log h."""
    found: dict[Number, Constant] = {}
    for monomial, coefficient in constant.terms.items():
        k = dict(monomial).get(LOG, 0)
        found[k] = found.get(k, ZERO) + Constant([(monomial - {(LOG, k)}, coefficient)])
    return found


def _logarithms(node: Expr, variable: str) -> list[tuple[Expr, Expr]]:
    """The weights and arguments of a linear combination of logarithms and inverse functions."""
    if isinstance(node, Sum):
        return [pair for term in node.terms for pair in _logarithms(term, variable)]
    if isinstance(node, Call) and (node.name == "log" or node.name in SQUARES):
        return [(1, node.arguments[0])] if node.name == "log" else _logarithms(as_logarithms(node), variable)
    for base, exponent in node.factors if isinstance(node, Product) else ():
        if exponent == 1 and variable in free(base) and calls_in(base):
            rest = multiply(node, power(base, -1))
            return [(multiply(rest, weight), inner) for weight, inner in _logarithms(base, variable)]
    raise Unsettled("a sum over roots has a term that is not a logarithm")
