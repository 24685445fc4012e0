"""Sums of logarithms over conjugate constants, written out in real terms or else as a RootSum.

Each step is an identity up to a locally constant term.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache, reduce

from ...algebra.element import Element, Poly
from ...algebra.factoring import root_of_square_part
from ...algebra.polynomials import compose
from ...algebra.tower import Tower
from ...expr.layout import collect_like_terms, odd_function_call
from ...expr.tree import (
    Call,
    Expr,
    Number,
    Sum,
    add,
    as_flint,
    as_product,
    divide,
    multiply,
    power,
    shortest,
    size,
    terms_of,
    walk,
)
from ...fields.renderer import LiteralRenderer, Renderer
from ...integration.integral import ROOT_NAME, Logarithm, SparsePolynomial
from ..radicals import RadicalExtension, RealRoot
from .inverse_functions import (
    AtanhTerm,
    HiddenZero,
    add_atanh_terms,
    best_inverse_tangent,
    log_with_real_sign,
    render_atanh_term,
)
from .literal import literal_logarithm
from .merged import LogarithmSum
from .placeholders import ABOVE, PLACEHOLDERS, PlaceholderRatio, introduce_placeholders, substitute_placeholders
from .root_sums import (
    ConjugateSum,
    bound_variable,
    build_root_sum,
    coefficients_in_generator,
    defining_polynomial,
    flatten_nested_sum,
    polynomial_in_x,
    render_as_root_sum,
)

# Radicals say more than a RootSum, so they may be longer, by this factor for each degree of the polynomial.
LENGTH_PER_ROOT = 3
LENGTH_OF_TRINOMIAL = 4.5  # the factor in all, for a higher degree beside a radical
LONG_COEFFICIENT_SIZE = 16  # a longer coefficient is written once, before the whole sum


def render_logarithms(logs: list[Logarithm], speller: Renderer) -> list[Expr]:
    """The terms for some logarithms. Those with one locally constant scale stand under that scale."""
    if isinstance(speller, LiteralRenderer):
        return [literal_logarithm(log, speller) for log in logs]
    terms: list[Expr] = []
    while logs:
        scale, writer = logs[0].scale, _LogarithmCollector()
        for log in logs:
            if log.scale == scale:
                writer.add_logarithm(log, speller)
        logs = [log for log in logs if log.scale != scale]
        terms.append(writer.total() if scale == 1 else multiply(speller(scale), writer.total()))
    return terms


@dataclass(eq=False, repr=False)
class _LogarithmCollector:
    """Gathers logarithms as finished terms, and as plain ones that may yet merge.

    Arctangents are joined only if they have radicals. Those of polynomials have no jumps, and their sum has.
    """

    may_add_arctangents: bool = False
    rendered_terms: list[Expr] = field(default_factory=list)
    log_sum: LogarithmSum = field(default_factory=LogarithmSum)

    def total(self) -> Expr:
        terms = self.log_sum.render_terms() + self.rendered_terms
        return collect_like_terms(add(*terms)) if len(self.rendered_terms) > 1 else add(*terms)

    def add_logarithm(self, log: Logarithm, speller: Renderer) -> None:
        tower = log.coefficient.tower
        if log.radical is None:
            if log.root_names:
                weight, argument = (
                    coefficients_in_generator(log.coefficient, ROOT_NAME),
                    coefficients_in_generator(log.argument[0], ROOT_NAME),
                )
                self.add_conjugate_sum(ConjugateSum(defining_polynomial(tower, ROOT_NAME), weight, argument), speller)
            else:
                self.log_sum.add(log.coefficient, log.argument[0], speller)
            return
        n, c, j = log.radical
        if n == 2 and len(log.argument) == 2 and not log.root_names:
            tangent = AtanhTerm(log.coefficient, log.argument[0], log.argument[1], c)
            self.rendered_terms.append(render_atanh_term(tangent, RadicalExtension(tower, speller)))
            return
        outer = ConjugateSum(tower.x**n - c, {j: log.coefficient}, log.argument)
        if not log.root_names:
            self.add_conjugate_sum(outer, speller)
            return
        candidates = [combined] if (combined := _render_two_conjugate_pairs(outer, speller)) else []
        # With parameters, ROOT as a polynomial in the radical is very long.
        swells = tower.parameters and tower.generators[ROOT_NAME].degree > 2
        swells = swells and any(part.involves(ROOT_NAME) for part in log.argument.values())
        flat = None if swells else flatten_nested_sum(outer, log.field.tower)
        if not candidates or (
            flat and not RadicalExtension(tower, speller).has_complex_roots(defining_polynomial(tower, ROOT_NAME))
        ):
            writer = _LogarithmCollector()
            if flat:
                writer.add_conjugate_sum(flat, speller)
                candidates.append(writer.total())
            else:
                variable, equation = bound_variable(speller), defining_polynomial(tower, ROOT_NAME)
                inner = speller.with_meaning(ROOT_NAME, variable)
                # A residue is shortest over the equation's derivative.
                slope = compose(equation.derivative(), tower.root(ROOT_NAME)) if swells else tower.one
                writer.add_conjugate_sum(outer._replace(coefficient={j: log.coefficient * slope}), inner)
                candidates.append(build_root_sum(equation, divide(writer.total(), inner(slope)), variable, speller))
        self.rendered_terms.append(shortest(*candidates))

    def add_conjugate_sum(self, conjugates: ConjugateSum, speller: Renderer) -> None:
        """Binomials are written out, and so are quartics and the poles of a rational function, within reason."""
        polynomial, coefficient, argument = conjugates
        if polynomial.degree() == 2:
            self._add_root_by_root(conjugates, speller)
            return
        has_radical = any(any(c.num.degrees()[: c.tower.main_index]) for c in argument.values())
        is_binomial, degree = len(polynomial.coefficients_in("x")) == 2, polynomial.degree()
        is_standard = is_binomial and len(coefficient) == 1 and 0 not in coefficient and argument.keys() == {0, 1}
        if is_standard and (written := _render_binomial_sum(conjugates, speller, has_radical)):
            self.rendered_terms.append(written)
            return
        slope = polynomial.derivative()
        trace = (polynomial_in_x(coefficient, slope.tower) * slope % polynomial)[slope.degree()]
        common = Element(slope.tower, reduce(Poly.gcd, (c.num for c in argument.values())), slope.tower.poly_one)
        self.log_sum.add(trace, common, speller)
        if len(argument) == 1:
            return
        argument = {k: Element(c.tower, c.num / common.num, c.den) for k, c in argument.items()}
        conjugates = conjugates._replace(argument=argument)
        is_rational = not has_radical and isinstance(speller.meanings["x"], str)
        if has_radical and not trace and len(argument) == 2:
            conjugates, speller = _with_placeholders(conjugates, speller)
        writer = _LogarithmCollector(has_radical)
        is_trinomial = len(polynomial.coefficients_in("x")) == 3 and not polynomial.tower.parameters
        if not (
            (degree <= 4 or is_binomial or is_trinomial or is_rational)
            and writer._add_root_by_root(conjugates, speller)
        ):
            self.rendered_terms.append(render_as_root_sum(conjugates, speller))
        elif is_binomial:
            self.rendered_terms.append(writer.total())
        else:
            explicit, formal = writer.total(), render_as_root_sum(conjugates, speller)
            allowed = LENGTH_PER_ROOT * degree if degree <= 4 or is_rational else LENGTH_OF_TRINOMIAL
            self.rendered_terms.append(explicit if size(explicit) <= allowed * size(formal) else formal)

    def _add_root_by_root(self, conjugates: ConjugateSum, speller: Renderer) -> bool:
        """Write the sum root by root, if the roots have a form.

        With δ² = square, (c + d·δ)·log(a + b·δ) and its conjugate are c·log(a² − b²δ²) + 2dδ·atanh(bδ/a).
        """
        radicals = RadicalExtension(conjugates.polynomial.tower, speller)
        roots = radicals.roots(conjugates.polynomial)
        tower, speller = radicals.tower, radicals.renderer
        tangents: list[AtanhTerm] = []
        for root in roots or ():
            centre, square = tower(root[0]), tower.zero if isinstance(root, RealRoot) else tower(root.offset_squared)
            (c, d), (a, b) = (
                _evaluate_at_root_pair(conjugates.coefficient, centre, square),
                _evaluate_at_root_pair(conjugates.argument, centre, square),
            )
            if isinstance(root, RealRoot) or not b:
                self.log_sum.add(c if isinstance(root, RealRoot) else 2 * c, a, speller)
                continue
            if centre and ABOVE in tower.names and b.involves(ABOVE):
                a, b = a * centre - b * square, b * centre - a  # over the root, so that `below` is the denominator
            if c:
                self.log_sum.add(c, a * a - b * b * square, speller)
            tangents += [AtanhTerm(d, a, b, square, root.imaginary_part)] if a and d else []
        try:
            while tangents:
                term = render_atanh_term(first := tangents.pop(0), radicals)
                for other in tangents if self.may_add_arctangents else ():
                    if both := add_atanh_terms(first, other):
                        tangents.remove(other)
                        term = shortest(
                            add(term, render_atanh_term(other, radicals)), render_atanh_term(both, radicals)
                        )
                        break
                self.rendered_terms.append(term)
        except HiddenZero:
            return False
        return bool(roots)


def _evaluate_at_root_pair(series: SparsePolynomial, centre: Element, square: Element) -> tuple[Element, Element]:
    """The a and b with series(centre + δ) = a + b·δ, where δ² = square."""
    tower = centre.tower
    a, b = tower.zero, tower.zero
    for k in range(max(series), -1, -1):
        if a or b:
            a, b = (a * centre + b * square, a + b * centre) if centre else (b * square, a)
        if k in series:
            a += tower(series[k])
    return a, b


def _with_placeholders(conjugates: ConjugateSum, speller: Renderer) -> tuple[ConjugateSum, Renderer]:
    """Replace the two coefficients of the argument by variables for the shortest two with the same ratio.

    The logarithms' coefficients add up to 0, so that a common factor makes no difference.
    """
    old = conjugates.polynomial.tower
    tower = Tower((*PLACEHOLDERS, *old.names[old.main_index :]), "x", old.relations)
    (low, first), (high, second) = sorted(conjugates.argument.items())
    ratio, speller = introduce_placeholders(speller(first, second), speller)
    weights = {k: tower(c) for k, c in conjugates.coefficient.items()}
    return ConjugateSum(
        tower(conjugates.polynomial), weights, dict(zip((low, high), ratio.as_elements(tower)))
    ), speller


def _render_binomial_sum(conjugates: ConjugateSum, speller: Renderer, may_join: bool) -> Expr | None:
    """Σ w·γʲ·log(a + b·γ) over γⁿ = c. The root of all of c but a number goes into b, which leaves a standard sum."""
    polynomial, coefficient, argument = conjugates
    n, ((j, weight),) = polynomial.degree(), coefficient.items()
    content, radius, factor = RadicalExtension(polynomial.tower, speller).split_nth_power(-polynomial[0], n, weight)
    ratio, speller = introduce_placeholders(divide(speller(argument[0], argument[1]), radius), speller)
    factor, terms = multiply(factor, power(radius, j)), []
    inside, outside = (1, factor) if size(factor) > LONG_COEFFICIENT_SIZE else (factor, 1)
    if not (standard := _standard_binomial_sum(n, j, content, ratio, may_join)):
        return None
    for scale, function in standard:
        inner = substitute_placeholders(function.arguments[0], speller)
        if function.name == "log":
            terms.append(multiply(scale, inside, log_with_real_sign(inner, speller.variable)))
        elif any(type(node) is Sum for node in walk(function)):
            terms.append(multiply(scale, inside, odd_function_call(function.name, inner)))
        else:
            terms.append(best_inverse_tangent(function.name, multiply(scale, inside), inner, speller.variable))
    return add(*terms) if outside == 1 else multiply(outside, add(*terms))


@lru_cache(maxsize=256)
def _standard_binomial_sum(
    n: int, j: int, c: Number, ratio: PlaceholderRatio, may_join: bool
) -> list[tuple[Expr, Call]]:
    """Σ δʲ·log(ratio + δ) over δⁿ = c, as real functions with their coefficients; none if that fails."""
    tower, writer = Tower((*PLACEHOLDERS, "x"), "x"), _LogarithmCollector(may_join)
    speller = Renderer({name: name for name in tower.names}, varying_symbols=tower.names[::-1])
    equation = tower.x**n - as_flint(c)
    if not writer._add_root_by_root(
        ConjugateSum(equation, {j: tower.one}, dict(enumerate(ratio.as_elements(tower)))), speller
    ):
        return []
    terms = terms_of(writer.total())
    functions = [
        base for term in terms for base, _ in as_product(term)[1] if type(base) is Call and speller.depends_on_x(base)
    ]
    return [(divide(term, function), function) for term, function in zip(terms, functions, strict=True)]


def _render_two_conjugate_pairs(outer: ConjugateSum, speller: Renderer) -> Expr | None:
    """c·atanh(c·τ) plus its conjugate over a quadratic field, by the addition theorem, as two real terms.

    With m = ±c·c̄ and p = c ± c̄ they are (p/2)·atanh(Tr((c² + m)·τ)/(p·(1 + m·τ·τ̄))). This is worth having when
    m is in K, or the field is a complex number field.
    """
    polynomial, coefficient, argument = outer
    tower = polynomial.tower
    if polynomial.degree() != 2 or tower.generators[ROOT_NAME].degree != 2 or len(argument) != 2:
        return None
    radicals, mirror = (
        RadicalExtension(tower, speller),
        tower.polynomial(tower.trace(tower[ROOT_NAME].num, ROOT_NAME)) - tower[ROOT_NAME],
    )

    def conjugate(element: Element) -> Element:
        return element.substitute({ROOT_NAME: mirror}, tower)

    if radicals.is_negative(norm := polynomial[0] * conjugate(polynomial[0])):
        return None
    root = radicals.nth_root(norm, 2)
    if radicals.tower is not tower and (
        tower.parameters or not radicals.has_complex_roots(defining_polynomial(tower, ROOT_NAME))
    ):
        return None
    root *= radicals.tower(4 * coefficient[1] * conjugate(coefficient[1]))
    square, a, b = -4 * coefficient[1] ** 2 * polynomial[0], 2 * coefficient[1] * argument[0], argument[1]
    cross = b * conjugate(a)
    symmetric = [square + conjugate(square), a * conjugate(a), b * conjugate(b), cross + conjugate(cross)]
    symmetric.append(square * cross + conjugate(square * cross))
    trace, aa, bb, ab, sab = map(radicals.tower, symmetric)
    sides = [(p, root_of_square_part(p), m) for m in (root, -root) if (p := trace + 2 * m)]
    tangents = [AtanhTerm(r / 4, p * (aa + m * bb), r * (sab + m * ab), p / r**2) for p, r, m in sides]
    try:
        return add(*(render_atanh_term(tangent, radicals) for tangent in tangents if tangent.a and tangent.b))
    except HiddenZero:
        return None
