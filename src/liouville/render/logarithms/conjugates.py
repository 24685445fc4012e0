"""Sums of logarithms over conjugate constants, written out in real terms or else as a RootSum.

Each step is an identity up to a locally constant term.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache, reduce

from ...algebra.element import Element, Poly
from ...algebra.factoring import square_part
from ...algebra.polynomials import compose
from ...algebra.tower import Tower
from ...expr.layout import collected, odd
from ...expr.tree import (
    Call,
    Expr,
    Number,
    Sum,
    add,
    as_flint,
    divide,
    multiply,
    parts,
    power,
    shortest,
    size,
    terms_of,
    walk,
)
from ...fields.renderer import LiteralSpeller, Speller
from ...integration.integral import ROOT, Logarithm, Series
from ..radicals import Radicals, Real
from .inverse_functions import HiddenZero, Tangent, inverse_tangent, joined, logarithm, oriented
from .literal import literal_logarithm
from .merged import PlainLogarithms
from .placeholders import ABOVE, SIDES, Sides, filled, named_sides
from .root_sums import Conjugates, bound_variable, equation_of, flattened, formal_sum, in_powers, in_x, root_sum

# Radicals say more than a RootSum, so they may be longer, by this factor for each degree of the polynomial.
LENGTH_PER_ROOT = 3
LENGTH_OF_TRINOMIAL = 4.5  # the factor in all, for a higher degree beside a radical
LONG_WEIGHT = 16  # a longer coefficient is written once, before the whole sum


def logarithms(logs: list[Logarithm], speller: Speller) -> list[Expr]:
    """The terms for some logarithms. Those with one locally constant scale stand under that scale."""
    if isinstance(speller, LiteralSpeller):
        return [literal_logarithm(log, speller) for log in logs]
    terms: list[Expr] = []
    while logs:
        scale, writer = logs[0].scale, _Writer()
        for log in logs:
            if log.scale == scale:
                writer.add(log, speller)
        logs = [log for log in logs if log.scale != scale]
        terms.append(writer.finish() if scale == 1 else multiply(speller(scale), writer.finish()))
    return terms


@dataclass(eq=False, repr=False)
class _Writer:
    """Gathers logarithms as finished terms, and as plain ones that may yet merge.

    Arctangents are joined only if they have radicals. Those of polynomials have no jumps, and their sum has.
    """

    may_join: bool = False
    terms: list[Expr] = field(default_factory=list)
    plain: PlainLogarithms = field(default_factory=PlainLogarithms)

    def finish(self) -> Expr:
        terms = self.plain.terms() + self.terms
        return collected(add(*terms)) if len(self.terms) > 1 else add(*terms)

    def add(self, log: Logarithm, speller: Speller) -> None:
        tower = log.weight.tower
        if log.radical is None:
            if log.roots:
                weight, argument = in_powers(log.weight, ROOT), in_powers(log.argument[0], ROOT)
                self.conjugates(Conjugates(equation_of(tower, ROOT), weight, argument), speller)
            else:
                self.plain.add(log.weight, log.argument[0], speller)
            return
        n, c, j = log.radical
        if n == 2 and len(log.argument) == 2 and not log.roots:
            tangent = Tangent(log.weight, log.argument[0], log.argument[1], c)
            self.terms.append(inverse_tangent(tangent, Radicals(tower, speller)))
            return
        outer = Conjugates(tower.x**n - c, {j: log.weight}, log.argument)
        if not log.roots:
            self.conjugates(outer, speller)
            return
        candidates = [combined] if (combined := _two_pairs(outer, speller)) else []
        # With parameters, ROOT as a polynomial in the radical is very long.
        swells = tower.parameters and tower.generators[ROOT].degree > 2
        swells = swells and any(part.involves(ROOT) for part in log.argument.values())
        flat = None if swells else flattened(outer, log.field.tower)
        if not candidates or (flat and not Radicals(tower, speller).is_complex(equation_of(tower, ROOT))):
            writer = _Writer()
            if flat:
                writer.conjugates(flat, speller)
                candidates.append(writer.finish())
            else:
                variable, equation = bound_variable(speller), equation_of(tower, ROOT)
                inner = speller.meaning(ROOT, variable)
                # A residue is shortest over the equation's derivative.
                slope = compose(equation.derivative(), tower.root(ROOT)) if swells else tower.one
                writer.conjugates(outer._replace(coefficient={j: log.weight * slope}), inner)
                candidates.append(root_sum(equation, divide(writer.finish(), inner(slope)), variable, speller))
        self.terms.append(shortest(*candidates))

    def conjugates(self, conjugates: Conjugates, speller: Speller) -> None:
        """Binomials are written out, and so are quartics and the poles of a rational function, within reason."""
        polynomial, coefficient, argument = conjugates
        if polynomial.degree() == 2:
            self._explicit(conjugates, speller)
            return
        has_radical = any(any(c.num.degrees()[: c.tower.main]) for c in argument.values())
        is_binomial, degree = len(polynomial.terms("x")) == 2, polynomial.degree()
        is_standard = is_binomial and len(coefficient) == 1 and 0 not in coefficient and argument.keys() == {0, 1}
        if is_standard and (written := _binomial(conjugates, speller, has_radical)):
            self.terms.append(written)
            return
        slope = polynomial.derivative()
        trace = (in_x(coefficient, slope.tower) * slope % polynomial)[slope.degree()]
        common = Element(slope.tower, reduce(Poly.gcd, (c.num for c in argument.values())), slope.tower.unit)
        self.plain.add(trace, common, speller)
        if len(argument) == 1:
            return
        argument = {k: Element(c.tower, c.num / common.num, c.den) for k, c in argument.items()}
        conjugates = conjugates._replace(argument=argument)
        is_rational = not has_radical and isinstance(speller.meanings["x"], str)
        if has_radical and not trace and len(argument) == 2:
            conjugates, speller = _named_parts(conjugates, speller)
        writer = _Writer(has_radical)
        is_trinomial = len(polynomial.terms("x")) == 3 and not polynomial.tower.parameters
        if not ((degree <= 4 or is_binomial or is_trinomial or is_rational) and writer._explicit(conjugates, speller)):
            self.terms.append(formal_sum(conjugates, speller))
        elif is_binomial:
            self.terms.append(writer.finish())
        else:
            explicit, formal = writer.finish(), formal_sum(conjugates, speller)
            allowed = LENGTH_PER_ROOT * degree if degree <= 4 or is_rational else LENGTH_OF_TRINOMIAL
            self.terms.append(explicit if size(explicit) <= allowed * size(formal) else formal)

    def _explicit(self, conjugates: Conjugates, speller: Speller) -> bool:
        """Write the sum root by root, if the roots have a form.

        With δ² = square, (c + d·δ)·log(a + b·δ) and its conjugate are c·log(a² − b²δ²) + 2dδ·atanh(bδ/a).
        """
        radicals = Radicals(conjugates.polynomial.tower, speller)
        roots = radicals.roots(conjugates.polynomial)
        tower, speller = radicals.tower, radicals.speller
        tangents: list[Tangent] = []
        for root in roots or ():
            centre, square = tower(root[0]), tower.zero if isinstance(root, Real) else tower(root.square)
            (c, d), (a, b) = _at(conjugates.coefficient, centre, square), _at(conjugates.argument, centre, square)
            if isinstance(root, Real) or not b:
                self.plain.add(c if isinstance(root, Real) else 2 * c, a, speller)
                continue
            if centre and ABOVE in tower.names and b.involves(ABOVE):
                a, b = a * centre - b * square, b * centre - a  # over the root, so that `below` is the denominator
            if c:
                self.plain.add(c, a * a - b * b * square, speller)
            tangents += [Tangent(d, a, b, square, root.height)] if a and d else []
        try:
            while tangents:
                term = inverse_tangent(first := tangents.pop(0), radicals)
                for other in tangents if self.may_join else ():
                    if both := joined(first, other):
                        tangents.remove(other)
                        term = shortest(add(term, inverse_tangent(other, radicals)), inverse_tangent(both, radicals))
                        break
                self.terms.append(term)
        except HiddenZero:
            return False
        return bool(roots)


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
    tower = Tower((*SIDES, *old.names[old.main :]), "x", old.relations)
    (low, first), (high, second) = sorted(conjugates.argument.items())
    ratio, speller = named_sides(speller(first, second), speller)
    weights = {k: tower(c) for k, c in conjugates.coefficient.items()}
    return Conjugates(tower(conjugates.polynomial), weights, dict(zip((low, high), ratio.over(tower)))), speller


def _binomial(conjugates: Conjugates, speller: Speller, may_join: bool) -> Expr | None:
    """Σ w·γʲ·log(a + b·γ) over γⁿ = c. The root of all of c but a number goes into b, which leaves a standard sum."""
    polynomial, coefficient, argument = conjugates
    n, ((j, weight),) = polynomial.degree(), coefficient.items()
    content, radius, factor = Radicals(polynomial.tower, speller).split_root(-polynomial[0], n, weight)
    ratio, speller = named_sides(divide(speller(argument[0], argument[1]), radius), speller)
    factor, terms = multiply(factor, power(radius, j)), []
    inside, outside = (1, factor) if size(factor) > LONG_WEIGHT else (factor, 1)
    if not (standard := _standard_sum(n, j, content, ratio, may_join)):
        return None
    for scale, function in standard:
        inner = filled(function.arguments[0], speller)
        if function.name == "log":
            terms.append(multiply(scale, inside, logarithm(inner, speller.variable)))
        elif any(type(node) is Sum for node in walk(function)):
            terms.append(multiply(scale, inside, odd(function.name, inner)))
        else:
            terms.append(oriented(function.name, multiply(scale, inside), inner, speller.variable))
    return add(*terms) if outside == 1 else multiply(outside, add(*terms))


@lru_cache(maxsize=256)
def _standard_sum(n: int, j: int, c: Number, ratio: Sides, may_join: bool) -> list[tuple[Expr, Call]]:
    """Σ δʲ·log(ratio + δ) over δⁿ = c, as real functions with their coefficients; none if that fails."""
    tower, writer = Tower((*SIDES, "x"), "x"), _Writer(may_join)
    speller = Speller({name: name for name in tower.names}, moving=tower.names[::-1])
    equation = tower.x**n - as_flint(c)
    if not writer._explicit(Conjugates(equation, {j: tower.one}, dict(enumerate(ratio.over(tower)))), speller):
        return []
    terms = terms_of(writer.finish())
    functions = [base for term in terms for base, _ in parts(term)[1] if type(base) is Call and speller.moves(base)]
    return [(divide(term, function), function) for term, function in zip(terms, functions, strict=True)]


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

    if radicals.is_negative(norm := polynomial[0] * conjugate(polynomial[0])):
        return None
    root = radicals.root(norm, 2)
    if radicals.tower is not tower and (tower.parameters or not radicals.is_complex(equation_of(tower, ROOT))):
        return None
    root *= radicals.tower(4 * coefficient[1] * conjugate(coefficient[1]))
    square, a, b = -4 * coefficient[1] ** 2 * polynomial[0], 2 * coefficient[1] * argument[0], argument[1]
    cross = b * conjugate(a)
    symmetric = [square + conjugate(square), a * conjugate(a), b * conjugate(b), cross + conjugate(cross)]
    symmetric.append(square * cross + conjugate(square * cross))
    trace, aa, bb, ab, sab = map(radicals.tower, symmetric)
    sides = [(p, square_part(p), m) for m in (root, -root) if (p := trace + 2 * m)]
    tangents = [Tangent(r / 4, p * (aa + m * bb), r * (sab + m * ab), p / r**2) for p, r, m in sides]
    try:
        return add(*(inverse_tangent(tangent, radicals) for tangent in tangents if tangent.a and tangent.b))
    except HiddenZero:
        return None
