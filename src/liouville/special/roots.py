"""The constants that a form needs beyond its own: real roots, and what is made of them.

A short radical joins the tower as a generator, so that constants simplify. Any other number joins it as a symbol with
no relation, whose meaning is put in last. So no root is ever expanded, and each formula that uses one has to hold
as it stands, without cancelling.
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
    """A `form`, over a tower that grows. Calling this brings an element into the present tower.

    A symbol means its shortest spelling. `formulas` has it in terms of the first roots, from which the equations of
    later symbols are quick to find.
    """

    def __init__(self, form: RadicalDifferential):
        self.form, self.formulas = form, dict[str, Expr]()

    def __call__(self, element: Element) -> Element:
        return self.tower(element)

    @property
    def tower(self) -> Tower:
        return self.form.tower

    @property
    def chart(self) -> RadicalChart:
        return self.form.chart

    def adjoin_symbol(self, formula: Expr) -> Element:
        old, name = self.tower, f"n{len(self.tower.names)}"
        tower = Tower(
            (*old.names[: old.main_index + 1], name, *old.names[old.main_index + 1 :]), MAIN_VARIABLE, old.relations
        )
        self.form = self.form.extend_constants(
            tower, self.chart.renderer.with_meaning(name, shorten_algebraic_number(formula))
        )
        self.formulas[name] = formula
        return tower[name]

    def has_symbol(self, constant: FactoredRatio) -> bool:
        parts = (constant.constant, *(p for p, _ in constant.factors))
        return any(part.involves(name) for part in parts for name in self.formulas if name in part.tower.names)

    def abbreviate(self, constant: FactoredRatio) -> FactoredRatio:
        """As a symbol of its own, if it is made of others or is a long radical."""
        constant = constant.in_tower(self.tower)
        formula = self._chart_with_formulas().render(constant)
        is_long = radicands(formula) and size(formula) > MAX_SIZE
        return FactoredRatio(self.adjoin_symbol(formula)) if is_long or self.has_symbol(constant) else constant

    def render_constant(self, constant: FactoredRatio) -> Expr:
        """In the symbols; or by its own equation, if that way is long."""
        found = self.chart.render(constant)
        if size_with_roots_as_names(found) <= MAX_NAMED_SIZE or free(found) or not self.has_symbol(constant):
            return found
        return shortest(found, shorten_algebraic_number(self._chart_with_formulas().render(constant)))

    def _chart_with_formulas(self) -> RadicalChart:
        speller = self.chart.renderer
        return replace(self.chart, renderer=replace(speller, meanings=speller.meanings | self.formulas))

    def nth_root(self, radicand: FactoredRatio | Element, n: int = 2) -> Element:
        """An n-th root. At the sample it is real if there is such a one, and positive if there are two."""
        ratio = FactoredRatio.of(radicand).in_tower(self.tower)
        if n == 2 and (self.has_symbol(ratio) or not self._may_adjoin_square_root(ratio.expand())):
            root = self.adjoin_symbol(shortest(*self._chart_with_formulas().square_root_candidates(ratio)))
        else:
            radicals = RadicalExtension(self.tower, self.chart.renderer)
            root = radicals.nth_root(ratio.expand(), n)
            self.form = self.form.extend_constants(radicals.tower, radicals.renderer)
        return -self(root) if n % 2 == 0 and self.chart.real_value(self(root)) < 0 else self(root)

    def _may_adjoin_square_root(self, radicand: Element) -> bool:
        """Whether its square root may be a generator. That of a negative one with parameters would show an I."""
        if radicand.is_algebraic() and len(radicand.num) > MAX_RADICAND_TERMS:
            return False
        is_imaginary = free(self.chart.renderer(radicand)) and self.chart.real_value(radicand) < 0
        return not is_imaginary and len(self.tower.moduli) < MAX_GENERATORS

    def vanishes(self, constant: Element) -> bool:
        """Whether a constant is 0, by relations that the tower may not have."""
        if not constant or not self.chart.ball(constant).contains(0):
            return not constant
        try:
            return (self.chart.renderer.region or Region()).near.is_zero(self.chart.renderer(constant))
        except Undecided:
            raise NoSpecialFunction from None

    def roots_in_radicals(self, p: Element) -> list[Element]:
        """Those of an irreducible polynomial, if it is a quadratic or a binomial cubic; and otherwise none."""
        if p.degree() > 2 and p.coefficients_in(MAIN_VARIABLE).keys() != {0, 3}:
            return []
        radicals, found = RadicalExtension(self.tower, self.chart.renderer), []
        parts = radicals.roots(self(p).monic())
        self.form = self.form.extend_constants(radicals.tower, radicals.renderer)
        for part in parts or ():
            offset = self.nth_root(part.offset_squared) if isinstance(part, RootPair) else self.tower.zero
            found += [self(part[0]) + offset, self(part[0]) - offset][: 1 + bool(offset)]
        return found

    def has_real_coefficients(self, p: Element) -> bool:
        return all(self.chart.ball(self(c)).imag.contains(0) for c in p.monic().coefficients_in(MAIN_VARIABLE).values())

    def real_roots(self, p: Element) -> Iterator[Element]:
        """Those of an irreducible polynomial. Each is in the tower as it is when that root is given.

        If its coefficients are not real, any root is as good.
        """
        centre, degree = mean_of_roots(p), p.degree()
        shifted = compose(p.monic(), p.tower.x + centre)
        if degree == 1:
            yield self(centre)
        elif len(shifted.coefficients_in(MAIN_VARIABLE)) > 2:
            speller = self.chart.renderer
            equation = speller.with_main_variable(ROOT_VARIABLE).render_polynomial(speller.primitive_part(self(p)))
            found = root_balls(equation, ROOT_VARIABLE, speller.expression_at_sample)
            for index in range(sum(root.imag.is_zero() for root in found) if self.has_real_coefficients(p) else degree):
                yield self.adjoin_symbol(call("CRootOf", equation, index))
        elif degree % 2 or self.chart.real_value(self(shifted[0])) < 0:
            root = self.nth_root(-shifted[0], degree)
            for sign in (1, -1)[: 2 - degree % 2]:
                yield self(centre) + self(root) * sign

    def real_factors(self, p: Element) -> list[Element]:
        """Linear and quadratic factors of an irreducible polynomial of degree up to 4, which are real at the sample."""
        if p.degree() == 1:
            return [self(p)]
        if p.degree() == 4 and (halves := self._quadratic_factors(p)):
            return [self(part) for part in [part for half in halves for part in self.real_factors(half)]]
        found = list(self.real_roots(p))
        rest, lines = self(p), [self.tower.x - self(root) for root in found]
        for line in lines:
            rest //= line
        return lines + [rest] * (rest.degree() > 0)

    def _quadratic_factors(self, p: Element) -> list[Element] | None:
        """Two real quadratic factors of a quartic, by a positive root of Descartes's resolvent.

        None if the quartic's own real roots are as easy to name.
        """
        equation = self.chart.renderer.with_main_variable(ROOT_VARIABLE)(self(p))
        if (
            is_algebraic_number(equation)
            and root_balls(equation, ROOT_VARIABLE, self.chart.renderer.expression_at_sample)[0].imag.is_zero()
        ):
            return None
        z, centre = p.tower.x, mean_of_roots(p)
        c, b, a = (compose(p.monic(), z + centre)[k] for k in range(3))
        parts = (part for part, _ in factor(z**3 + 2 * a * z**2 + (a**2 - 4 * c) * z - b**2))
        for h in (h for part in sorted(parts, key=Element.degree) for h in self.real_roots(part)):
            if self.chart.real_value(h) > 0 or not self.has_real_coefficients(p):
                w = self.nth_root(h)
                z = self.tower.x - self(centre)
                return [z**2 + z * w * sign + (self(a) + w**2 - self(b) / w * sign) / 2 for sign in (1, -1)]
        raise NoSpecialFunction


def mean_of_roots(polynomial: Element) -> Element:
    """The mean of its roots."""
    return polynomial[polynomial.degree() - 1] / (polynomial.leading_coefficient() * -polynomial.degree())
