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
from ..algebra.polynomials import Factors, compose, merge, primitive, product
from ..algebra.tower import Tower
from ..curves.curve import Connection
from ..expr.tree import HALF, Expr, as_flint
from ..fields.model import MAIN
from ..fields.renderer import Speller
from ..integration.reduction import reduce
from .chart import Chart, Exact
from .ratio import Ratio

Powers = list[tuple[Element, Fraction]]


@record
class Form:
    """numerator/Π poles · W·dz, where W is proportional to Π p^e over `branch`, with each −1 < e < 0.

    The polynomials in z are primitive and irreducible. In the chart's variable, z is `variable` and W is the chart's
    weight times `multiplier`.
    """

    numerator: Element
    poles: Factors
    branch: Powers
    chart: Chart
    variable: Ratio
    multiplier: Ratio
    _pulled: dict[str, Ratio] = field(default_factory=dict, init=False)

    @property
    def tower(self) -> Tower:
        return self.numerator.tower

    @cached
    def places(self) -> list[arb]:
        """The chart's, as values of z."""
        return [self.chart.value(self.variable, t) for t in self.chart.places()]

    @property
    def weight(self) -> Expr:
        return self.times_weight(Ratio(self.tower.one))

    def times_weight(self, ratio: Ratio) -> Expr:
        return self.chart.times_weight(ratio * self.multiplier)

    @property
    def points(self) -> Powers:
        """The branch polynomials and their exponents, with 1 for infinity if that is a branch point."""
        total = -sum((p.degree() * e for p, e in self.branch), Fraction(0))
        return self.branch + [(self.tower.one, total - ceil(total))] * (total.denominator > 1)

    @property
    def count(self) -> int:
        """The number of branch points."""
        return sum(max(p.degree(), 1) for p, _ in self.points)

    @property
    def is_hyperelliptic(self) -> bool:
        return all(e == -HALF for _, e in self.branch)

    def square(self) -> Ratio | None:
        """The constant W²·Π p of a square root, if it is known."""
        if self.chart.square is None or not self.is_hyperelliptic:
            return None
        total = self.chart.square * self.multiplier**2
        for p, _ in self.branch:
            total *= self.pulled(p)
        return total.leading_coefficient()

    def pulled(self, polynomial: Element | Ratio) -> Ratio:
        """A nonzero function of z, in the chart's variable."""
        if isinstance(polynomial, Ratio):
            return polynomial.mapped(self.pulled)
        if (degree := polynomial.degree()) == 0:
            return Ratio.of(polynomial)
        if (key := repr(polynomial)) not in self._pulled:
            above, below = ([(p, k * sign) for p, k in self.variable.factors if k * sign > 0] for sign in (1, -1))
            top, bottom = self.variable.constant * product(above, self.tower), product(below, self.tower)
            found = self.chart.ratio(_homogeneous(polynomial, top, bottom))
            self._pulled[key] = found * Ratio(self.tower.one, below) ** -degree
        return self._pulled[key]

    def over(self, tower: Tower, speller: Speller) -> Form:
        """The same form over more constants. Its polynomials may be reducible there, until they are `split`."""
        poles, branch = [(tower(p), k) for p, k in self.poles], [(tower(p), e) for p, e in self.branch]
        variable, multiplier = self.variable.over(tower), self.multiplier.over(tower)
        return Form(tower(self.numerator), poles, branch, self.chart.over(tower, speller), variable, multiplier)

    def split(self) -> Form:
        poles = [(part, k) for p, k in self.poles for part, _ in factor(p)]
        leading = [(p.leading_coefficient(), k) for p, k in poles + [(p, -k) for p, k in self.poles]]
        branch = [(part, e) for p, e in self.branch for part, _ in factor(p)]
        return replace(self, numerator=self.numerator * product(leading, self.tower), poles=poles, branch=branch)

    def moved(self, top: Element, bottom: Element) -> Form:
        """The form in the variable top/bottom, a quotient of polynomials of degree at most 1."""
        z = self.tower.x
        above, below = z * bottom[0] - top[0], top[1] - z * bottom[1]
        determinant = top[1] * bottom[0] - top[0] * bottom[1]
        total = -sum((p.degree() * e for p, e in self.branch), Fraction(0))
        whole = ceil(total)
        order = self.numerator.degree() - sum(p.degree() * k for p, k in self.poles) + 2 - whole
        poles = [(_homogeneous(p, above, below), k) for p, k in self.poles] + [(below, order)] * (order > 0)
        branch = [(_homogeneous(p, above, below), e) for p, e in self.branch] + [(below, total - whole)]
        numerator = _homogeneous(self.numerator, above, below) * determinant * below ** max(-order, 0)
        numerator, poles = _normalised(numerator, poles)
        top_pulled, bottom_pulled = self.pulled(top), self.pulled(bottom)
        return Form(
            numerator,
            poles,
            [(primitive(p), e) for p, e in branch if e and p.degree() > 0],
            self.chart.expecting(top_pulled, bottom_pulled),
            top_pulled / bottom_pulled,
            self.multiplier * (bottom_pulled / determinant) ** whole,
        )

    def groups(self) -> Powers:
        """The product of the branch polynomials with each exponent, but for z itself."""
        others = [(p, e) for p, e in self.branch if p != self.tower.x]
        exponents = dict.fromkeys(e for _, e in others)
        return [(product(((p, 1) for p, f in others if f == e), self.tower), e) for e in exponents]

    def deflated(self, k: int) -> list[Form]:
        """Forms in zᵏ with this sum, where each of `groups` is a polynomial in zᵏ."""
        tower, z = self.tower, self.tower.x
        branch = [(minimal(p, k), e) for p, e in self.branch if p != z]
        branch = [pair for index, pair in enumerate(branch) if pair not in branch[:index]]
        poles: Factors = []
        for p, times in self.poles:
            image, times = minimal(p, k), -(-times // k) if p == z else times
            before = [old for q, old in poles if q == image]
            poles = [pair for pair in poles if pair[0] != image] + [(image, max([times, *before]))]
        numerator = self.numerator * (compose(product(poles, tower), z**k) // product(self.poles, tower))
        origin = next((e for p, e in self.branch if p == z), Fraction(0))
        forms = []
        for j in range(k):
            if part := every(numerator, j, k):
                exponent = (origin + j + 1 - k) / k
                part, left = _normalised(part / k, poles)
                multiplier = self.multiplier * self.variable ** (j + 1 - k)
                points = branch + [(z, exponent)] * bool(exponent)
                forms.append(Form(part, left, points, self.chart, self.variable**k, multiplier))
        return forms

    def reduced(self) -> tuple[list[Exact], Form]:
        """The algebraic part, if there is one, and the rest of the form, whose poles are simple and unbranched."""
        tower, primes = self.tower, [p for p, _ in self.branch]
        radical = product(((p, 1) for p in primes), tower)
        slope = sum((p.derivative() * (radical // p) * as_flint(e + 1) for p, e in self.branch), tower.zero)
        degree = ceil(sum(p.degree() * (e + 1) for p, e in self.branch))
        poles = merge(self.poles + [(p, 1) for p in primes])
        reduction = reduce(Connection(primes, radical, [[slope]], [degree]), [self.numerator], poles)
        left = _normalised(reduction.numerators[0], [(p, 1) for p in reduction.primes if p not in primes])
        form = replace(self, numerator=left[0], poles=left[1])
        if not (exact := sum((vector[0] for vector in reduction.exact), tower.zero)):
            return [], form
        ratio = self.pulled(exact * product(((p, k - 1) for p, k in poles), tower))
        for p, k in poles:
            ratio *= self.pulled(p) ** (1 - k + (p in primes))
        return [Exact(self.chart, ratio * self.multiplier)], form


def _homogeneous(polynomial: Element, top: Element, bottom: Element) -> Element:
    """polynomial(top/bottom), times bottom to the power of its degree."""
    total, scale = polynomial.leading_coefficient(), bottom
    for k in range(polynomial.degree() - 1, -1, -1):
        total, scale = total * top + polynomial[k] * scale, scale * bottom if k else scale
    return total


def _normalised(numerator: Element, poles: Factors) -> tuple[Element, Factors]:
    """The same quotient in lowest terms, with primitive poles."""
    left: Factors = []
    for p, k in poles:
        prime = primitive(p)
        numerator *= (prime.leading_coefficient() / p.leading_coefficient()) ** k
        while k and prime.degree() > 0 and not (division := divmod(numerator, prime))[1]:
            numerator, k = division[0], k - 1
        left += [(prime, k)] * (prime.degree() > 0)
    return numerator, merge(left)


def every(polynomial: Element, start: int, step: int) -> Element:
    """The polynomial with every step-th coefficient."""
    coefficients = enumerate(range(start, polynomial.degree() + 1, step))
    return sum((polynomial[k].left_shift(j) for j, k in coefficients), polynomial.tower.zero)


def minimal(p: Element, k: int) -> Element:
    """The irreducible polynomial whose roots are the k-th powers of those of p."""
    tower = p.tower
    if not any(power % k for power in p.terms(MAIN)):
        return every(p, 0, k)
    ring = tower.with_variable("z")
    old = ring.project(p.substitute({MAIN: ring.x}, ring).num)
    norm = tower.polynomial(tower.project(old.resultant(ring.x.num**k - ring(tower.x).num, 0)))
    return primitive(norm if k == 2 else norm // norm.gcd(norm.derivative()))
