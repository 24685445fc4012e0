"""The constants that a differential needs beyond its own: real roots, and what is made of them.

A short radical joins the tower as a generator, so that constants simplify. Any other number joins it as a symbol with
no relation, whose meaning is put in last. So no root is ever expanded, and each formula that uses one has to hold as it
stands, without cancelling.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..algebra.element import Element
from ..algebra.factoring import factor
from ..algebra.polynomials import compose
from ..algebra.tower import Tower
from ..errors import Undecided
from ..expr.binding import free
from ..expr.tree import ROOT_VARIABLE, Expr, call, radicands, shortest, size
from ..fields.model import MAIN_VARIABLE
from ..numeric.balls import root_balls
from ..render.algebraic_numbers import is_algebraic_number, shorten_algebraic_number, size_with_roots_as_names
from ..render.radicals import RadicalExtension, RootPair
from ..signs.region import Region
from .chart import NoSpecialFunction, RadicalChart
from .differential import RadicalDifferential
from .ratio import FactoredRatio

MAX_RADICAND_TERMS = 2  # of a radicand that is algebraic itself
MAX_SIZE = 14  # of a constant in radicals that gets no name
MAX_NAMED_SIZE = 24  # of a coefficient in symbols
MAX_GENERATORS = 4


class ConstantExtension:
    """A differential, `form`, over a tower that grows. Calling this object brings an element into the present tower.

    The renderer has the shortest expression for each symbol. `formulas` has it in terms of the first roots, from which
    the equations of later symbols are quick to find.
    """

    def __init__(self, form: RadicalDifferential):
        self.form = form
        self.formulas: dict[str, Expr] = {}

    def __call__(self, element: Element) -> Element:
        return self.tower(element)

    @property
    def tower(self) -> Tower:
        return self.form.tower

    @property
    def chart(self) -> RadicalChart:
        return self.form.chart

    def adjoin_symbol(self, formula: Expr) -> Element:
        """Add to the tower a symbol with no relation, which stands for `formula`, and return it."""
        old, name = self.tower, f"n{len(self.tower.names)}"
        names = (*old.names[: old.main_index + 1], name, *old.names[old.main_index + 1 :])
        tower = Tower(names, MAIN_VARIABLE, old.relations)
        renderer = self.chart.renderer.with_meaning(name, shorten_algebraic_number(formula))
        self.form = self.form.extend_constants(tower, renderer)
        self.formulas[name] = formula
        return tower[name]

    def has_symbol(self, constant: FactoredRatio) -> bool:
        """Whether a constant involves a symbol that `adjoin_symbol` added."""
        factors = (constant.constant, *(p for p, _ in constant.factors))
        return any(p.involves(name) for p in factors for name in self.formulas if name in p.tower.names)

    def abbreviate(self, constant: FactoredRatio) -> FactoredRatio:
        """Return a new symbol for a constant that involves symbols or is a long radical, and any other as it is."""
        constant = constant.in_tower(self.tower)
        formula = self._chart_with_formulas().render(constant)
        is_long = radicands(formula) and size(formula) > MAX_SIZE
        return FactoredRatio(self.adjoin_symbol(formula)) if is_long or self.has_symbol(constant) else constant

    def render_constant(self, constant: FactoredRatio) -> Expr:
        """Render a constant by its symbols' meanings; or, for a long number, by its minimal polynomial if shorter."""
        in_symbols = self.chart.render(constant)
        if size_with_roots_as_names(in_symbols) <= MAX_NAMED_SIZE or free(in_symbols) or not self.has_symbol(constant):
            return in_symbols
        return shortest(in_symbols, shorten_algebraic_number(self._chart_with_formulas().render(constant)))

    def _chart_with_formulas(self) -> RadicalChart:
        """Return the chart that renders each symbol as its entry in `formulas`."""
        renderer = self.chart.renderer
        return replace(self.chart, renderer=replace(renderer, meanings=renderer.meanings | self.formulas))

    def nth_root(self, radicand: FactoredRatio | Element, n: int = 2) -> Element:
        """Adjoin and return an n-th root. At the sample it is real if any is, and positive if two are."""
        ratio = FactoredRatio.of(radicand).in_tower(self.tower)
        if n == 2 and (self.has_symbol(ratio) or not self._may_adjoin_square_root(ratio.expand())):
            root = self.adjoin_symbol(shortest(*self._chart_with_formulas().square_root_candidates(ratio)))
        else:
            radicals = RadicalExtension(self.tower, self.chart.renderer)
            root = radicals.nth_root(ratio.expand(), n)
            self.form = self.form.extend_constants(radicals.tower, radicals.renderer)
        return -self(root) if n % 2 == 0 and self.chart.real_value(self(root)) < 0 else self(root)

    def _may_adjoin_square_root(self, radicand: Element) -> bool:
        """Whether √radicand may be a generator, not a symbol.

        Not if the tower has MAX_GENERATORS, or the radicand is a long algebraic sum, or has parameters and is negative
        at the sample, which would show an I.
        """
        if radicand.is_algebraic() and len(radicand.num) > MAX_RADICAND_TERMS:
            return False
        is_imaginary = free(self.chart.renderer(radicand)) and self.chart.real_value(radicand) < 0
        return not is_imaginary and len(self.tower.moduli) < MAX_GENERATORS

    def vanishes(self, constant: Element) -> bool:
        """Whether a constant is 0, even by relations that the tower lacks. Raises NoSpecialFunction if undecided."""
        if not constant or not self.chart.ball(constant).contains(0):
            return not constant
        try:
            return (self.chart.renderer.region or Region()).near.is_zero(self.chart.renderer(constant))
        except Undecided:
            raise NoSpecialFunction from None

    def roots_in_radicals(self, p: Element) -> list[Element]:
        """Adjoin and return all roots of an irreducible p of degree at most 2 or a binomial cubic; otherwise []."""
        if p.degree() > 2 and p.coefficients_in(MAIN_VARIABLE).keys() != {0, 3}:
            return []
        radicals = RadicalExtension(self.tower, self.chart.renderer)
        roots_and_pairs = radicals.roots(self(p).monic())
        self.form = self.form.extend_constants(radicals.tower, radicals.renderer)
        roots = []
        for root in roots_and_pairs or ():
            offset = self.nth_root(root.offset_squared) if isinstance(root, RootPair) else self.tower.zero
            centre = self(root[0])
            roots += [centre + offset, centre - offset] if offset else [centre]
        return roots

    def has_real_coefficients(self, p: Element) -> bool:
        """Whether the monic multiple of p has real coefficients at the sample."""
        return all(self.chart.ball(self(c)).imag.contains(0) for c in p.monic().coefficients_in(MAIN_VARIABLE).values())

    def real_roots(self, p: Element) -> Iterator[Element]:
        """Adjoin and yield the roots of an irreducible polynomial that are real at the sample.

        Each is in the tower as it is when it is yielded. If the coefficients are not real, the roots need not be.
        """
        centre, degree = mean_of_roots(p), p.degree()
        shifted = compose(p.monic(), p.tower.x + centre)
        if degree == 1:
            yield self(centre)
        elif len(shifted.coefficients_in(MAIN_VARIABLE)) > 2:
            renderer = self.chart.renderer
            equation = renderer.with_main_variable(ROOT_VARIABLE).render_polynomial(renderer.primitive_part(self(p)))
            balls = root_balls(equation, ROOT_VARIABLE, renderer.expression_at_sample)
            count = sum(root.imag.is_zero() for root in balls) if self.has_real_coefficients(p) else degree
            for index in range(count):
                yield self.adjoin_symbol(call("CRootOf", equation, index))
        elif degree % 2 or self.chart.real_value(self(shifted[0])) < 0:
            root = self.nth_root(-shifted[0], degree)
            for sign in (1,) if degree % 2 else (1, -1):
                yield self(centre) + self(root) * sign

    def real_factors(self, p: Element) -> list[Element]:
        """Split an irreducible p of degree up to 4 into linear and quadratic factors that are real at the sample."""
        if p.degree() == 1:
            return [self(p)]
        if p.degree() == 4 and (quadratics := self._quadratic_factors(p)):
            factors = [f for quadratic in quadratics for f in self.real_factors(quadratic)]
            return [self(f) for f in factors]  # only now is the tower final
        roots = list(self.real_roots(p))
        linear_factors = [self.tower.x - self(root) for root in roots]
        cofactor = self(p)
        for linear in linear_factors:
            cofactor //= linear
        return [*linear_factors, cofactor] if cofactor.degree() > 0 else linear_factors

    def _quadratic_factors(self, p: Element) -> list[Element] | None:
        """Return two real quadratic factors of a quartic, by a positive root of Descartes's resolvent.

        None if the quartic has a real root and algebraic numbers for coefficients: its roots are then as easy to name.
        """
        at_sample = self.chart.renderer.expression_at_sample
        equation = self.chart.renderer.with_main_variable(ROOT_VARIABLE)(self(p))
        if is_algebraic_number(equation) and root_balls(equation, ROOT_VARIABLE, at_sample)[0].imag.is_zero():
            return None
        z, centre = p.tower.x, mean_of_roots(p)
        c, b, a = (compose(p.monic(), z + centre)[k] for k in range(3))
        primes = (prime for prime, _ in factor(z**3 + 2 * a * z**2 + (a**2 - 4 * c) * z - b**2))
        for h in (h for prime in sorted(primes, key=Element.degree) for h in self.real_roots(prime)):
            if self.chart.real_value(h) > 0 or not self.has_real_coefficients(p):
                w = self.nth_root(h)
                z = self.tower.x - self(centre)
                return [z**2 + z * w * sign + (self(a) + w**2 - self(b) / w * sign) / 2 for sign in (1, -1)]
        raise NoSpecialFunction


def mean_of_roots(polynomial: Element) -> Element:
    """Return the mean of a polynomial's roots, from its two leading coefficients."""
    return polynomial[polynomial.degree() - 1] / (polynomial.leading_coefficient() * -polynomial.degree())
