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

BranchFactors = list[tuple[Element, Fraction]]


@record
class RadicalDifferential:
    """numerator/Π poles · W·dz, where W is proportional to Π p^e over `branch`, with each −1 < e < 0.

    The polynomials in z are primitive and irreducible. In the chart's variable, z is `variable` and W is the chart's
    weight times `multiplier`.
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
        """The chart's, as values of z."""
        return [self.chart.real_value(self.variable, t) for t in self.chart.probes()]

    @property
    def radical_product(self) -> Expr:
        return self.times_radicals(FactoredRatio(self.tower.one))

    def times_radicals(self, ratio: FactoredRatio) -> Expr:
        return self.chart.times_radicals(ratio * self.multiplier)

    @property
    def branch_points(self) -> BranchFactors:
        """The branch polynomials and their exponents, with 1 for infinity if that is a branch point."""
        total = -sum((p.degree() * e for p, e in self.branch_factors), Fraction(0))
        return self.branch_factors + [(self.tower.one, total - ceil(total))] * (total.denominator > 1)

    @property
    def branch_point_count(self) -> int:
        """The number of branch points."""
        return sum(max(p.degree(), 1) for p, _ in self.branch_points)

    @property
    def is_hyperelliptic(self) -> bool:
        return all(e == -HALF for _, e in self.branch_factors)

    def square_constant(self) -> FactoredRatio | None:
        """The constant W²·Π p of a square root, if it is known."""
        if self.chart.radicals_squared is None or not self.is_hyperelliptic:
            return None
        total = self.chart.radicals_squared * self.multiplier**2
        for p, _ in self.branch_factors:
            total *= self.pull_back(p)
        return total.leading_coefficient()

    def pull_back(self, polynomial: Element | FactoredRatio) -> FactoredRatio:
        """A nonzero function of z, in the chart's variable."""
        if isinstance(polynomial, FactoredRatio):
            return polynomial.map_factors(self.pull_back)
        if (degree := polynomial.degree()) == 0:
            return FactoredRatio.of(polynomial)
        if (key := repr(polynomial)) not in self._pullback_cache:
            above, below = ([(p, k * sign) for p, k in self.variable.factors if k * sign > 0] for sign in (1, -1))
            top, bottom = (
                self.variable.constant * product_of_powers(above, self.tower),
                product_of_powers(below, self.tower),
            )
            found = self.chart.factor_polynomial(_homogeneous_compose(polynomial, top, bottom))
            self._pullback_cache[key] = found * FactoredRatio(self.tower.one, below) ** -degree
        return self._pullback_cache[key]

    def extend_constants(self, tower: Tower, speller: Renderer) -> RadicalDifferential:
        """The same form over more constants. Its polynomials may be reducible there, until they are `split`."""
        poles, branch = [(tower(p), k) for p, k in self.poles], [(tower(p), e) for p, e in self.branch_factors]
        variable, multiplier = self.variable.in_tower(tower), self.multiplier.in_tower(tower)
        return RadicalDifferential(
            tower(self.numerator), poles, branch, self.chart.extend_constants(tower, speller), variable, multiplier
        )

    def split_factors(self) -> RadicalDifferential:
        poles = [(part, k) for p, k in self.poles for part, _ in factor(p)]
        leading = [(p.leading_coefficient(), k) for p, k in poles + [(p, -k) for p, k in self.poles]]
        branch = [(part, e) for p, e in self.branch_factors for part, _ in factor(p)]
        return replace(
            self, numerator=self.numerator * product_of_powers(leading, self.tower), poles=poles, branch_factors=branch
        )

    def change_variable(self, top: Element, bottom: Element) -> RadicalDifferential:
        """The form in the variable top/bottom, a quotient of polynomials of degree at most 1."""
        z = self.tower.x
        above, below = z * bottom[0] - top[0], top[1] - z * bottom[1]
        determinant = top[1] * bottom[0] - top[0] * bottom[1]
        total = -sum((p.degree() * e for p, e in self.branch_factors), Fraction(0))
        whole = ceil(total)
        order = self.numerator.degree() - sum(p.degree() * k for p, k in self.poles) + 2 - whole
        poles = [(_homogeneous_compose(p, above, below), k) for p, k in self.poles] + [(below, order)] * (order > 0)
        branch = [(_homogeneous_compose(p, above, below), e) for p, e in self.branch_factors] + [(below, total - whole)]
        numerator = _homogeneous_compose(self.numerator, above, below) * determinant * below ** max(-order, 0)
        numerator, poles = _cancel_poles(numerator, poles)
        top_pulled, bottom_pulled = self.pull_back(top), self.pull_back(bottom)
        return RadicalDifferential(
            numerator,
            poles,
            [(primitive_part(p), e) for p, e in branch if e and p.degree() > 0],
            self.chart.with_expected_factors(top_pulled, bottom_pulled),
            top_pulled / bottom_pulled,
            self.multiplier * (bottom_pulled / determinant) ** whole,
        )

    def products_by_exponent(self) -> BranchFactors:
        """The product of the branch polynomials with each exponent, but for z itself."""
        others = [(p, e) for p, e in self.branch_factors if p != self.tower.x]
        exponents = dict.fromkeys(e for _, e in others)
        return [(product_of_powers(((p, 1) for p, f in others if f == e), self.tower), e) for e in exponents]

    def deflate(self, k: int) -> list[RadicalDifferential]:
        """Forms in zᵏ with this sum, where each of `groups` is a polynomial in zᵏ."""
        tower, z = self.tower, self.tower.x
        branch = [(minpoly_of_root_powers(p, k), e) for p, e in self.branch_factors if p != z]
        branch = [pair for index, pair in enumerate(branch) if pair not in branch[:index]]
        poles: Factors = []
        for p, times in self.poles:
            image, times = minpoly_of_root_powers(p, k), -(-times // k) if p == z else times
            before = [old for q, old in poles if q == image]
            poles = [pair for pair in poles if pair[0] != image] + [(image, max([times, *before]))]
        numerator = self.numerator * (
            compose(product_of_powers(poles, tower), z**k) // product_of_powers(self.poles, tower)
        )
        origin = next((e for p, e in self.branch_factors if p == z), Fraction(0))
        forms = []
        for j in range(k):
            if part := strided_coefficients(numerator, j, k):
                exponent = (origin + j + 1 - k) / k
                part, left = _cancel_poles(part / k, poles)
                multiplier = self.multiplier * self.variable ** (j + 1 - k)
                points = branch + [(z, exponent)] * bool(exponent)
                forms.append(RadicalDifferential(part, left, points, self.chart, self.variable**k, multiplier))
        return forms

    def hermite_reduce(self) -> tuple[list[AlgebraicTerm], RadicalDifferential]:
        """The algebraic part, if there is one, and the rest of the form, whose poles are simple and unbranched."""
        tower, primes = self.tower, [p for p, _ in self.branch_factors]
        radical = product_of_powers(((p, 1) for p in primes), tower)
        slope = sum((p.derivative() * (radical // p) * as_flint(e + 1) for p, e in self.branch_factors), tower.zero)
        degree = ceil(sum(p.degree() * (e + 1) for p, e in self.branch_factors))
        poles = merge_factors(self.poles + [(p, 1) for p in primes])
        reduction = hermite_reduce(Connection(primes, radical, [[slope]], [degree]), [self.numerator], poles)
        left = _cancel_poles(reduction.numerators[0], [(p, 1) for p in reduction.primes if p not in primes])
        form = replace(self, numerator=left[0], poles=left[1])
        if not (exact := sum((vector[0] for vector in reduction.exact), tower.zero)):
            return [], form
        ratio = self.pull_back(exact * product_of_powers(((p, k - 1) for p, k in poles), tower))
        for p, k in poles:
            ratio *= self.pull_back(p) ** (1 - k + (p in primes))
        return [AlgebraicTerm(self.chart, ratio * self.multiplier)], form


def _homogeneous_compose(polynomial: Element, top: Element, bottom: Element) -> Element:
    """polynomial(top/bottom), times bottom to the power of its degree."""
    total, scale = polynomial.leading_coefficient(), bottom
    for k in range(polynomial.degree() - 1, -1, -1):
        total, scale = total * top + polynomial[k] * scale, scale * bottom if k else scale
    return total


def _cancel_poles(numerator: Element, poles: Factors) -> tuple[Element, Factors]:
    """The same quotient in lowest terms, with primitive poles."""
    left: Factors = []
    for p, k in poles:
        prime = primitive_part(p)
        numerator *= (prime.leading_coefficient() / p.leading_coefficient()) ** k
        while k and prime.degree() > 0 and not (division := divmod(numerator, prime))[1]:
            numerator, k = division[0], k - 1
        left += [(prime, k)] * (prime.degree() > 0)
    return numerator, merge_factors(left)


def strided_coefficients(polynomial: Element, start: int, step: int) -> Element:
    """The polynomial with every step-th coefficient."""
    coefficients = enumerate(range(start, polynomial.degree() + 1, step))
    return sum((polynomial[k].left_shift(j) for j, k in coefficients), polynomial.tower.zero)


def minpoly_of_root_powers(p: Element, k: int) -> Element:
    """The irreducible polynomial whose roots are the k-th powers of those of p."""
    tower = p.tower
    if not any(power % k for power in p.coefficients_in(MAIN_VARIABLE)):
        return strided_coefficients(p, 0, k)
    ring = tower.with_variable("z")
    old = ring.project(p.substitute({MAIN_VARIABLE: ring.x}, ring).num)
    norm = tower.polynomial(tower.project(old.resultant(ring.x.num**k - ring(tower.x).num, 0)))
    return primitive_part(norm if k == 2 else norm // norm.gcd(norm.derivative()))
