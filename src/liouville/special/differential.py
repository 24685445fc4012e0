"""Differentials R(z)·W·dz, where W is a locally constant multiple of a product of fractional powers.

A change of variable keeps W as an expression in the user's own radicals. No root of a product is ever split, so each
step is an identity on every branch.
"""

from __future__ import annotations

from dataclasses import field, replace
from fractions import Fraction
from math import ceil

from flint import arb

from ..algebra.caching import cached, record
from ..algebra.element import Element
from ..algebra.factoring import factor
from ..algebra.polynomials import Factors, compose, merge_factors, primitive_part, product_of_powers
from ..algebra.tower import Tower
from ..curves.curve import Connection
from ..expr.tree import HALF, Expr, as_flint
from ..fields.model import MAIN_VARIABLE
from ..fields.renderer import Renderer
from ..integration.reduction import hermite_reduce
from .chart import AlgebraicTerm, RadicalChart
from .ratio import FactoredRatio

BranchFactors = list[tuple[Element, Fraction]]  # irreducible polynomials, each with its fractional exponent


@record
class RadicalDifferential:
    """numerator/Π poles · W·dz, where W is proportional to Π p^e over `branch_factors`, with each −1 < e < 0.

    The polynomials in z are primitive and irreducible. In the chart's variable, z is `variable`, and W is the chart's
    `radical_product` times `multiplier`.
    """

    numerator: Element
    poles: Factors
    branch_factors: BranchFactors
    chart: RadicalChart
    variable: FactoredRatio
    multiplier: FactoredRatio
    _pullback_cache: dict[str, FactoredRatio] = field(default_factory=dict, init=False)

    @property
    def tower(self) -> Tower:
        return self.numerator.tower

    @cached
    def probes(self) -> list[arb]:
        """The values of z at the chart's probes."""
        return [self.chart.real_value(self.variable, t) for t in self.chart.probes()]

    @property
    def radical_product(self) -> Expr:
        """W, as an expression in the user's radicals."""
        return self.times_radicals(FactoredRatio(self.tower.one))

    def times_radicals(self, ratio: FactoredRatio) -> Expr:
        """Render ratio·W, for a ratio in the chart's variable."""
        return self.chart.times_radicals(ratio * self.multiplier)

    @property
    def branch_points(self) -> BranchFactors:
        """The branch polynomials and their exponents, with the polynomial 1 for infinity if that is a branch point."""
        total = -sum((p.degree() * e for p, e in self.branch_factors), Fraction(0))
        at_infinity = [(self.tower.one, total - ceil(total))] if total.denominator > 1 else []
        return self.branch_factors + at_infinity

    @property
    def branch_point_count(self) -> int:
        """The number of branch points, counting conjugates and infinity."""
        return sum(max(p.degree(), 1) for p, _ in self.branch_points)

    @property
    def is_hyperelliptic(self) -> bool:
        """Whether W is the reciprocal of a square root."""
        return all(e == -HALF for _, e in self.branch_factors)

    def square_constant(self) -> FactoredRatio | None:
        """Return the constant W²·Π p if W is proportional to 1/√(Π p) and its square is known; otherwise None."""
        if self.chart.radicals_squared is None or not self.is_hyperelliptic:
            return None
        total = self.chart.radicals_squared * self.multiplier**2
        for p, _ in self.branch_factors:
            total *= self.pull_back(p)
        return total.leading_coefficient()

    def pull_back(self, polynomial: Element | FactoredRatio) -> FactoredRatio:
        """Return a nonzero polynomial or ratio in z as a factored function of the chart's variable."""
        if isinstance(polynomial, FactoredRatio):
            return polynomial.map_factors(self.pull_back)
        if (degree := polynomial.degree()) == 0:
            return FactoredRatio.of(polynomial)
        if (key := repr(polynomial)) not in self._pullback_cache:
            above, below = ([(p, k * sign) for p, k in self.variable.factors if k * sign > 0] for sign in (1, -1))
            top = self.variable.constant * product_of_powers(above, self.tower)
            bottom = product_of_powers(below, self.tower)
            numerator = self.chart.factor_polynomial(_homogeneous_compose(polynomial, top, bottom))
            self._pullback_cache[key] = numerator * FactoredRatio(self.tower.one, below) ** -degree
        return self._pullback_cache[key]

    def extend_constants(self, tower: Tower, renderer: Renderer) -> RadicalDifferential:
        """Return the differential over more constants. Its polynomials may be reducible until `split_factors`."""
        poles = [(tower(p), k) for p, k in self.poles]
        branch = [(tower(p), e) for p, e in self.branch_factors]
        variable, multiplier = self.variable.in_tower(tower), self.multiplier.in_tower(tower)
        chart = self.chart.extend_constants(tower, renderer)
        return RadicalDifferential(tower(self.numerator), poles, branch, chart, variable, multiplier)

    def split_factors(self) -> RadicalDifferential:
        """Return the differential with its poles and branch polynomials factored over its present constants."""
        poles = [(prime, k) for p, k in self.poles for prime, _ in factor(p)]
        leading = [(p.leading_coefficient(), k) for p, k in poles + [(p, -k) for p, k in self.poles]]
        branch = [(prime, e) for p, e in self.branch_factors for prime, _ in factor(p)]
        numerator = self.numerator * product_of_powers(leading, self.tower)
        return replace(self, numerator=numerator, poles=poles, branch_factors=branch)

    def change_variable(self, top: Element, bottom: Element) -> RadicalDifferential:
        """Return the differential in the new variable top/bottom, a quotient of polynomials of degree at most 1."""
        z = self.tower.x
        above, below = z * bottom[0] - top[0], top[1] - z * bottom[1]  # the old variable is above/below
        determinant = top[1] * bottom[0] - top[0] * bottom[1]
        total = -sum((p.degree() * e for p, e in self.branch_factors), Fraction(0))
        rounded = ceil(total)
        order = self.numerator.degree() - sum(p.degree() * k for p, k in self.poles) + 2 - rounded
        poles = [(_homogeneous_compose(p, above, below), k) for p, k in self.poles]
        if order > 0:  # there is a pole at the old infinity
            poles.append((below, order))
        branch = [(_homogeneous_compose(p, above, below), e) for p, e in self.branch_factors]
        branch.append((below, total - rounded))
        numerator = _homogeneous_compose(self.numerator, above, below) * determinant * below ** max(-order, 0)
        numerator, poles = _cancel_poles(numerator, poles)
        top_pulled, bottom_pulled = self.pull_back(top), self.pull_back(bottom)
        return RadicalDifferential(
            numerator,
            poles,
            [(primitive_part(p), e) for p, e in branch if e and p.degree() > 0],
            self.chart.with_expected_factors(top_pulled, bottom_pulled),
            top_pulled / bottom_pulled,
            self.multiplier * (bottom_pulled / determinant) ** rounded,
        )

    def products_by_exponent(self) -> BranchFactors:
        """Return for each exponent the product of the branch polynomials that have it, except z itself."""
        others = [(p, e) for p, e in self.branch_factors if p != self.tower.x]
        exponents = dict.fromkeys(e for _, e in others)
        return [(product_of_powers(((p, 1) for p, f in others if f == e), self.tower), e) for e in exponents]

    def deflate(self, k: int) -> list[RadicalDifferential]:
        """Split the differential into a sum of ones in zᵏ. Each of `products_by_exponent` must be a function of zᵏ."""
        tower, z = self.tower, self.tower.x
        branch = [(minpoly_of_root_powers(p, k), e) for p, e in self.branch_factors if p != z]
        branch = [pair for index, pair in enumerate(branch) if pair not in branch[:index]]
        poles: Factors = []
        for p, times in self.poles:
            image = minpoly_of_root_powers(p, k)
            order = ceil(Fraction(times, k)) if p == z else times
            earlier_orders = [old for q, old in poles if q == image]
            poles = [pair for pair in poles if pair[0] != image] + [(image, max([order, *earlier_orders]))]
        cofactor = compose(product_of_powers(poles, tower), z**k) // product_of_powers(self.poles, tower)
        numerator = self.numerator * cofactor
        exponent_of_z = next((e for p, e in self.branch_factors if p == z), Fraction(0))
        forms = []
        for j in range(k):
            if top := strided_coefficients(numerator, j, k):
                exponent = (exponent_of_z + j + 1 - k) / k
                top, bottom = _cancel_poles(top / k, poles)
                multiplier = self.multiplier * self.variable ** (j + 1 - k)
                at_zero = [(z, exponent)] if exponent else []
                forms.append(
                    RadicalDifferential(top, bottom, branch + at_zero, self.chart, self.variable**k, multiplier)
                )
        return forms

    def hermite_reduce(self) -> tuple[list[AlgebraicTerm], RadicalDifferential]:
        """Return the algebraic part, as a list of at most one term, and the remainder.

        The remainder's finite poles are simple, and are not at branch points.
        """
        tower, primes = self.tower, [p for p, _ in self.branch_factors]
        squarefree = product_of_powers(((p, 1) for p in primes), tower)
        # For y = W·squarefree, the sum of these terms is squarefree·y′/y.
        terms = (p.derivative() * (squarefree // p) * as_flint(e + 1) for p, e in self.branch_factors)
        degree = ceil(sum(p.degree() * (e + 1) for p, e in self.branch_factors))
        connection = Connection(primes, squarefree, [[sum(terms, tower.zero)]], [degree])
        poles = merge_factors(self.poles + [(p, 1) for p in primes])
        reduction = hermite_reduce(connection, [self.numerator], poles)
        top, bottom = _cancel_poles(reduction.numerators[0], [(p, 1) for p in reduction.primes if p not in primes])
        remainder = replace(self, numerator=top, poles=bottom)
        exact = sum((vector[0] for vector in reduction.exact), tower.zero)
        if not exact:
            return [], remainder
        ratio = self.pull_back(exact * product_of_powers(((p, k - 1) for p, k in poles), tower))
        for p, k in poles:
            ratio *= self.pull_back(p) ** (2 - k if p in primes else 1 - k)
        return [AlgebraicTerm(self.chart, ratio * self.multiplier)], remainder


def _homogeneous_compose(polynomial: Element, top: Element, bottom: Element) -> Element:
    """Return polynomial(top/bottom)·bottomⁿ, where n is the polynomial's degree."""
    total, scale = polynomial.leading_coefficient(), bottom
    for k in range(polynomial.degree() - 1, -1, -1):
        total = total * top + polynomial[k] * scale
        scale = scale * bottom if k else scale
    return total


def _cancel_poles(numerator: Element, poles: Factors) -> tuple[Element, Factors]:
    """Return numerator/Π poles in lowest terms, as a numerator and primitive poles with their orders."""
    remaining: Factors = []
    for p, k in poles:
        prime = primitive_part(p)
        numerator *= (prime.leading_coefficient() / p.leading_coefficient()) ** k
        while k and prime.degree() > 0 and not (division := divmod(numerator, prime))[1]:
            numerator, k = division[0], k - 1
        if prime.degree() > 0:
            remaining.append((prime, k))
    return numerator, merge_factors(remaining)


def strided_coefficients(polynomial: Element, start: int, step: int) -> Element:
    """Return Σ c[start + j·step]·xʲ, for a polynomial with the coefficients c."""
    coefficients = enumerate(range(start, polynomial.degree() + 1, step))
    return sum((polynomial[k].left_shift(j) for j, k in coefficients), polynomial.tower.zero)


def minpoly_of_root_powers(p: Element, k: int) -> Element:
    """Return the irreducible polynomial whose roots are the k-th powers of those of the irreducible p."""
    tower = p.tower
    if not any(power % k for power in p.coefficients_in(MAIN_VARIABLE)):
        return strided_coefficients(p, 0, k)
    ring = tower.with_variable("z")
    old = ring.project(p.substitute({MAIN_VARIABLE: ring.x}, ring).num)
    norm = tower.polynomial(tower.project(old.resultant(ring.x.num**k - ring(tower.x).num, 0)))
    return primitive_part(norm if k == 2 else norm // norm.gcd(norm.derivative()))
