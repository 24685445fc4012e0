"""Sums of logarithms over conjugate constants, written out in real terms or else as a RootSum.

Each step is an identity up to a locally constant term.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from ..algebra.element import Element, Poly
from ..algebra.linear import regenerate
from ..algebra.tower import Tower
from ..integration.integral import RADICAL, ROOT, Logarithm
from ..models.spelling import Speller, collected
from ..syntax.tree import Expr, Product, add, call, multiply, power, shortest, size, symbols
from .plain import PlainLogarithms
from .roots import Radicals, Real
from .tangents import HiddenZero, Tangent, inverse_tangent

Series = dict[int, Element]

# Radicals say more than a RootSum, so they may be longer, by this factor for each degree of the polynomial.
LENGTH_PER_ROOT = 3


class Conjugates(NamedTuple):
    """Σ coefficient(z)·log(argument(z)) over the roots z of a monic polynomial, which is written in x."""

    polynomial: Element
    coefficient: Series
    argument: Series


def logarithms(logs: list[Logarithm], speller: Speller) -> list[Expr]:
    """The terms for some logarithms. Those with one locally constant scale stand under that scale."""
    terms: list[Expr] = []
    while logs:
        scale, writer = logs[0].scale, _Writer()
        for log in logs:
            if log.scale == scale:
                writer.add(log, speller)
        logs = [log for log in logs if log.scale != scale]
        terms.append(writer.finish() if scale == 1 else multiply(speller(scale), writer.finish()))
    return terms


@dataclass
class _Writer:
    terms: list[Expr] = field(default_factory=list)
    plain: PlainLogarithms = field(default_factory=PlainLogarithms)

    def finish(self) -> Expr:
        terms = self.plain.terms() + self.terms
        return collected(add(*terms)) if len(self.terms) > 1 else add(*terms)

    def add(self, log: Logarithm, speller: Speller) -> None:
        tower, roots = log.argument.tower, log.roots
        if not roots:
            self.plain.add(tower(log.coefficient), log.argument, speller)
            return
        outer = Conjugates(
            _equation(tower, roots[0]), _series(tower(log.coefficient), roots[0]), _series(log.argument, roots[0])
        )
        if len(roots) == 1:
            self.conjugates(outer, speller)
            return
        candidates = [combined] if (combined := _two_pairs(outer, speller)) else []
        flat = _flatten(log)
        if not candidates or (flat and not Radicals(tower, speller).is_complex(_equation(tower, ROOT))):
            writer = _Writer()
            if flat:
                writer.conjugates(flat, speller)
                candidates.append(writer.finish())
            else:
                variable = _dummy(speller)
                writer.conjugates(outer, speller.meaning(ROOT, variable))
                candidates.append(_root_sum(_equation(tower, ROOT), writer.finish(), variable, speller))
        self.terms.append(shortest(*candidates))

    def conjugates(self, conjugates: Conjugates, speller: Speller) -> None:
        """Binomials are written out, and so are quartics and the poles of a rational function, within reason."""
        polynomial, coefficient, argument = conjugates
        if polynomial.degree() == 2:
            self._explicit(conjugates, speller)
            return
        slope = polynomial.derivative()
        trace = (_polynomial(coefficient, slope.tower) * slope % polynomial)[slope.degree()]
        common = Element(slope.tower, reduce(Poly.gcd, (c.num for c in argument.values())), slope.tower.unit)
        self.plain.add(trace, common, speller)
        if len(argument) == 1:
            return
        argument = {k: Element(c.tower, c.num / common.num, c.den) for k, c in argument.items()}
        conjugates = conjugates._replace(argument=argument)
        has_radical = any(any(c.num.degrees()[: c.tower.main]) for c in argument.values())
        is_binomial, degree = len(polynomial.terms("x")) == 2, polynomial.degree()
        is_rational = not has_radical and isinstance(speller.meanings["x"], str)
        if has_radical and not trace and len(argument) == 2:
            conjugates, speller = _named_parts(conjugates, speller)
        writer = _Writer()
        if not ((degree <= 4 or is_binomial or is_rational) and writer._explicit(conjugates, speller)):
            self.terms.append(_formal_sum(conjugates, speller))
        elif is_binomial:
            self.terms.append(writer.finish())
        else:
            explicit, formal = writer.finish(), _formal_sum(conjugates, speller)
            self.terms.append(explicit if size(explicit) <= LENGTH_PER_ROOT * degree * size(formal) else formal)

    def _explicit(self, conjugates: Conjugates, speller: Speller) -> bool:
        """Write the sum root by root, if the roots have a form.

        With δ² = square, (c + d·δ)·log(a + b·δ) and its conjugate are c·log(a² − b²δ²) + 2dδ·atanh(bδ/a).
        """
        radicals = Radicals(conjugates.polynomial.tower, speller)
        roots = radicals.roots(conjugates.polynomial)
        tower, speller = radicals.tower, radicals.speller
        for root in roots or ():
            centre, square = tower(root[0]), tower.zero if isinstance(root, Real) else tower(root.square)
            (c, d), (a, b) = _at(conjugates.coefficient, centre, square), _at(conjugates.argument, centre, square)
            if isinstance(root, Real):
                self.plain.add(c, a, speller)
                continue
            if centre and "above" in tower.names and b.involves("above"):
                a, b = a * centre - b * square, b * centre - a  # over the root, so that `below` is the denominator
            if c:
                self.plain.add(c, a * a - b * b * square, speller)
            if a and b and d:
                try:
                    self.terms.append(inverse_tangent(Tangent(d, a, b, square, root.height), radicals))
                except HiddenZero:
                    return False
        return bool(roots)


def _series(element: Element, name: str) -> Series:
    """The coefficients of the powers of a generator's root."""
    scale = element.tower.generators[name].scale
    terms = element.terms(name)
    return terms if scale.is_one() else {k: c * element.tower.polynomial(scale**k) for k, c in terms.items()}


def _polynomial(series: Series, tower: Tower) -> Element:
    return sum((c.left_shift(k) for k, c in series.items()), tower.zero)


def _equation(tower: Tower, name: str) -> Element:
    """The monic polynomial in x that a generator's root satisfies."""
    return _polynomial(_series(Element(tower, tower.generators[name].modulus, tower.unit), name), tower).monic()


def _at(series: Series, centre: Element, square: Element) -> tuple[Element, Element]:
    """The a and b with series(centre + δ) = a + b·δ, where δ² = square."""
    tower = centre.tower
    a, b = tower.zero, tower.zero
    for k in range(max(series), -1, -1):
        if a or b:
            a, b = (a * centre + b * square, a + b * centre) if centre else (b * square, a)
        if k in series:
            a += tower(series[k])
    return a, b


def _named_parts(conjugates: Conjugates, speller: Speller) -> tuple[Conjugates, Speller]:
    """Replace the two coefficients of the argument by variables for the shortest two with the same ratio.

    The logarithms' coefficients add up to 0, so that a common factor makes no difference.
    """
    old = conjugates.polynomial.tower
    tower = Tower(("above", "below", *old.names[old.main :]), "x", old.relations)
    (high, first), (low, second) = conjugates.argument.items()
    ratio = speller(second, first)
    coefficient, factors = (ratio.coefficient, ratio.factors) if isinstance(ratio, Product) else (1, ((ratio, 1),))
    above, below = (multiply(*(power(base, k * sign) for base, k in factors if k * sign > 0)) for sign in (1, -1))
    weights = {k: tower(c) for k, c in conjugates.coefficient.items()}
    # The longer one is always called `above`, so that t and 1/t give the same terms.
    upper, lower = ("above", "below") if size(above) >= size(below) else ("below", "above")
    argument = {high: tower[lower] * coefficient.denominator, low: tower[upper] * coefficient.numerator}
    return Conjugates(tower(conjugates.polynomial), weights, argument), speller.meaning(upper, above).meaning(
        lower, below
    )


def _two_pairs(outer: Conjugates, speller: Speller) -> Expr | None:
    """c·atanh(c·τ) plus its conjugate over a quadratic field, by the addition theorem, as two real terms.

    With m = ±c·c̄ and p = c ± c̄ they are (p/2)·atanh(Tr((c² + m)·τ)/(p·(1 + m·τ·τ̄))). This is worth having when
    m is in K, or the field is a complex number field.
    """
    polynomial, coefficient, argument = outer
    tower = polynomial.tower
    if polynomial.degree() != 2 or tower.generators[ROOT].degree != 2 or len(argument) != 2:
        return None
    radicals, mirror = Radicals(tower, speller), tower.polynomial(tower.trace(tower[ROOT].num, ROOT)) - tower[ROOT]

    def conjugate(element: Element) -> Element:
        return element.substitute({ROOT: mirror}, tower)

    square, a, b = -4 * coefficient[1] ** 2 * polynomial[0], 2 * coefficient[1] * argument[0], argument[1]
    norm, cross = square * conjugate(square), b * conjugate(a)
    if radicals.is_negative(norm):
        return None
    root = radicals.root(norm, 2)
    if radicals.tower is not tower and (tower.parameters or not radicals.is_complex(_equation(tower, ROOT))):
        return None
    parts = [square + conjugate(square), a * conjugate(a), b * conjugate(b), cross + conjugate(cross)]
    parts.append(square * cross + conjugate(square * cross))
    trace, aa, bb, ab, sab = map(radicals.tower, parts)
    tangents = [
        Tangent(root.tower.one / 4, (trace + 2 * m) * (aa + m * bb), sab + m * ab, trace + 2 * m) for m in (root, -root)
    ]
    try:
        return add(*(inverse_tangent(tangent, radicals) for tangent in tangents if tangent.a and tangent.b))
    except HiddenZero:
        return None


def _flatten(log: Logarithm) -> Conjugates | None:
    """Both generators as polynomials in the radical, if its n-th power generates the other one's field."""
    tower, base = log.argument.tower, log.field.base
    equation = _equation(tower, RADICAL)
    n = equation.degree()
    inner = Tower(tuple(name for name in tower.names[tower.main :] if name != RADICAL), "x", tower.relations)
    if not (found := regenerate(inner(-equation[0]), ROOT, base)):
        return None
    smaller, old = found
    flat = log.field.tower.over(smaller)

    def series(element: Element) -> Series:
        parts = {k: c.substitute({ROOT: flat(old)}, flat) for k, c in _series(tower(element), RADICAL).items()}
        return {n * j + k: c for k, part in parts.items() for j, c in _series(part, ROOT).items()}

    polynomial = _polynomial({n * j: c for j, c in _equation(flat, ROOT).terms("x").items()}, flat)
    return Conjugates(polynomial, series(log.coefficient), series(log.argument))


def _dummy(speller: Speller) -> str:
    taken = {name for meaning in speller.meanings.values() for name in symbols(meaning)}
    return next(name for k in range(len(taken) + 1) if (name := "_t" + str(k or "")) not in taken)


def _formal_sum(conjugates: Conjugates, speller: Speller) -> Expr:
    """The sum as a RootSum. Its coefficient is written over the polynomial's derivative if that is shorter."""
    polynomial, tower, variable = conjugates.polynomial, conjugates.polynomial.tower, _dummy(speller)
    in_root = Speller(speller.meanings | {"x": variable}, moving=(variable,))
    weight, slope = _polynomial(conjugates.coefficient, tower), polynomial.derivative()
    shown = in_root(weight * slope % polynomial, slope)
    if len(weight.num) <= size(shown):
        shown = shortest(in_root(weight), shown)
    ring = Tower((*tower.names[: tower.main + 1], "z", *tower.names[tower.main + 1 :]), "x", tower.relations)
    inside, speller = (
        sum((ring(c) * ring["z"] ** k for k, c in conjugates.argument.items()), ring.zero),
        speller.meaning("z", variable),
    )
    powers = {key: part for key, part in speller.factored(inside)[1].items() if any(part[0].degrees()[: ring.main + 1])}
    return _root_sum(polynomial, multiply(shown, call("log", speller.assemble(fmpq(1), powers))), variable, speller)


def _root_sum(polynomial: Element, body: Expr, variable: str, speller: Speller) -> Expr:
    in_root = Speller(speller.meanings | {"x": variable}, moving=(variable,))
    equation = in_root.polynomial(in_root.primitive(polynomial.numerator()))
    factor: Expr = 1
    if isinstance(body, Product):
        free = [part for part in body.factors if variable not in symbols(part[0])]
        bound = [power(*part) for part in body.factors if part not in free]
        factor, body = multiply(body.coefficient, *(power(*part) for part in free)), multiply(*bound)
    named = (variable,) if len(symbols(equation) - {"pi", "E"}) > 1 else ()
    return multiply(factor, call("RootSum", equation, call("Lambda", variable, body), *named))
