"""Render sums of logarithms over conjugate constants: written out in real terms, or else as a RootSum.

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


def render_logarithms(logs: list[Logarithm], renderer: Renderer) -> list[Expr]:
    """Render logarithms as a list of expressions: one sum for each locally constant scale, times that scale."""
    if isinstance(renderer, LiteralRenderer):
        return [literal_logarithm(log, renderer) for log in logs]
    terms: list[Expr] = []
    while logs:
        scale, collector = logs[0].scale, _LogarithmCollector()
        for log in logs:
            if log.scale == scale:
                collector.add_logarithm(log, renderer)
        logs = [log for log in logs if log.scale != scale]
        terms.append(collector.total() if scale == 1 else multiply(renderer(scale), collector.total()))
    return terms


@dataclass(eq=False, repr=False)
class _LogarithmCollector:
    """A sum of logarithms under construction: finished `rendered_terms`, and a `log_sum` whose terms may yet merge.

    `may_add_arctangents` is set only if the arguments have radicals. Arctangents of polynomials have no jumps, and
    their sum by the addition theorem has.
    """

    may_add_arctangents: bool = False
    rendered_terms: list[Expr] = field(default_factory=list)
    log_sum: LogarithmSum = field(default_factory=LogarithmSum)

    def total(self) -> Expr:
        """Return the sum of all that was added, as one expression."""
        terms = self.log_sum.render_terms() + self.rendered_terms
        return collect_like_terms(add(*terms)) if len(self.rendered_terms) > 1 else add(*terms)

    def add_logarithm(self, log: Logarithm, renderer: Renderer) -> None:
        """Add a logarithm, without its scale. It may be a sum over a radical, over a polynomial's roots, or both."""
        tower = log.coefficient.tower
        if log.radical is None:
            if log.root_names:
                residue = coefficients_in_generator(log.coefficient, ROOT_NAME)
                argument = coefficients_in_generator(log.argument[0], ROOT_NAME)
                self.add_conjugate_sum(ConjugateSum(defining_polynomial(tower, ROOT_NAME), residue, argument), renderer)
            else:
                self.log_sum.add(log.coefficient, log.argument[0], renderer)
            return
        n, c, j = log.radical
        if n == 2 and len(log.argument) == 2 and not log.root_names:
            term = AtanhTerm(log.coefficient, log.argument[0], log.argument[1], c)
            self.rendered_terms.append(render_atanh_term(term, RadicalExtension(tower, renderer)))
            return
        outer = ConjugateSum(tower.x**n - c, {j: log.coefficient}, log.argument)
        if not log.root_names:
            self.add_conjugate_sum(outer, renderer)
            return
        two_pairs = _render_two_conjugate_pairs(outer, renderer)
        candidates = [two_pairs] if two_pairs else []
        # With parameters, the root as a polynomial in the radical is very long.
        may_swell = tower.parameters and tower.generators[ROOT_NAME].degree > 2
        swells = may_swell and any(element.involves(ROOT_NAME) for element in log.argument.values())
        flat = None if swells else flatten_nested_sum(outer, log.field.tower)
        if not candidates or (
            flat and not RadicalExtension(tower, renderer).has_complex_roots(defining_polynomial(tower, ROOT_NAME))
        ):
            collector = _LogarithmCollector()
            if flat:
                collector.add_conjugate_sum(flat, renderer)
                candidates.append(collector.total())
            else:
                variable, equation = bound_variable(renderer), defining_polynomial(tower, ROOT_NAME)
                in_root = renderer.with_meaning(ROOT_NAME, variable)
                # A residue is shortest over the equation's derivative.
                derivative = compose(equation.derivative(), tower.root(ROOT_NAME)) if swells else tower.one
                collector.add_conjugate_sum(outer._replace(coefficient={j: log.coefficient * derivative}), in_root)
                body = divide(collector.total(), in_root(derivative))
                candidates.append(build_root_sum(equation, body, variable, renderer))
        self.rendered_terms.append(shortest(*candidates))

    def add_conjugate_sum(self, conjugates: ConjugateSum, renderer: Renderer) -> None:
        """Add a sum of logarithms over a polynomial's roots, either root by root or as a RootSum.

        Quadratics and binomials are written out. So are cubics, quartics, trinomials with no parameters and the poles
        of a rational function, if their roots have formulas and the result is not far longer.
        """
        polynomial, coefficient, argument = conjugates
        if polynomial.degree() == 2:
            self._add_root_by_root(conjugates, renderer)
            return
        has_radical = any(any(c.num.degrees()[: c.tower.main_index]) for c in argument.values())
        degree = polynomial.degree()
        is_binomial = len(polynomial.coefficients_in("x")) == 2
        is_standard = is_binomial and len(coefficient) == 1 and 0 not in coefficient and argument.keys() == {0, 1}
        if is_standard and (binomial_sum := _render_binomial_sum(conjugates, renderer, has_radical)):
            self.rendered_terms.append(binomial_sum)
            return
        # A factor that the arguments share gives one logarithm, whose coefficient is the sum of theirs.
        tower, derivative = polynomial.tower, polynomial.derivative()
        trace = (polynomial_in_x(coefficient, tower) * derivative % polynomial)[derivative.degree()]
        common = Element(tower, reduce(Poly.gcd, (c.num for c in argument.values())), tower.poly_one)
        self.log_sum.add(trace, common, renderer)
        if len(argument) == 1:
            return
        argument = {k: Element(c.tower, c.num / common.num, c.den) for k, c in argument.items()}
        conjugates = conjugates._replace(argument=argument)
        is_rational = not has_radical and isinstance(renderer.meanings["x"], str)
        if has_radical and not trace and len(argument) == 2:
            conjugates, renderer = _with_placeholders(conjugates, renderer)
        collector = _LogarithmCollector(has_radical)
        is_trinomial = len(polynomial.coefficients_in("x")) == 3 and not polynomial.tower.parameters
        is_worth_trying = degree <= 4 or is_binomial or is_trinomial or is_rational
        if not (is_worth_trying and collector._add_root_by_root(conjugates, renderer)):
            self.rendered_terms.append(render_as_root_sum(conjugates, renderer))
        elif is_binomial:
            self.rendered_terms.append(collector.total())
        else:
            explicit, root_sum = collector.total(), render_as_root_sum(conjugates, renderer)
            allowed = LENGTH_PER_ROOT * degree if degree <= 4 or is_rational else LENGTH_OF_TRINOMIAL
            self.rendered_terms.append(explicit if size(explicit) <= allowed * size(root_sum) else root_sum)

    def _add_root_by_root(self, conjugates: ConjugateSum, renderer: Renderer) -> bool:
        """Add a sum root by root, with conjugates paired, and return whether that worked. If not, some may be added.

        With δ² = square, (c + d·δ)·log(a + b·δ) and its conjugate are c·log(a² − b²δ²) + 2dδ·atanh(bδ/a).
        """
        radicals = RadicalExtension(conjugates.polynomial.tower, renderer)
        roots = radicals.roots(conjugates.polynomial)
        tower, renderer = radicals.tower, radicals.renderer
        atanh_terms: list[AtanhTerm] = []
        for root in roots or ():
            centre = tower(root[0])
            square = tower.zero if isinstance(root, RealRoot) else tower(root.offset_squared)
            c, d = _evaluate_at_root_pair(conjugates.coefficient, centre, square)
            a, b = _evaluate_at_root_pair(conjugates.argument, centre, square)
            if isinstance(root, RealRoot) or not b:
                self.log_sum.add(c if isinstance(root, RealRoot) else 2 * c, a, renderer)
                continue
            if centre and ABOVE in tower.names and b.involves(ABOVE):
                a, b = a * centre - b * square, b * centre - a  # over the root, so that `below` is the denominator
            if c:
                self.log_sum.add(c, a * a - b * b * square, renderer)
            if a and d:
                atanh_terms.append(AtanhTerm(d, a, b, square, root.imaginary_part))
        try:
            while atanh_terms:
                first = atanh_terms.pop(0)
                term = render_atanh_term(first, radicals)
                for other in atanh_terms if self.may_add_arctangents else ():
                    if combined := add_atanh_terms(first, other):
                        atanh_terms.remove(other)
                        separate = add(term, render_atanh_term(other, radicals))
                        term = shortest(separate, render_atanh_term(combined, radicals))
                        break
                self.rendered_terms.append(term)
        except HiddenZero:
            return False
        return bool(roots)


def _evaluate_at_root_pair(p: SparsePolynomial, centre: Element, square: Element) -> tuple[Element, Element]:
    """Return the a and b with p(centre + δ) = a + b·δ, where δ² = square."""
    tower = centre.tower
    a, b = tower.zero, tower.zero
    for k in range(max(p), -1, -1):
        if a or b:
            a, b = (a * centre + b * square, a + b * centre) if centre else (b * square, a)
        if k in p:
            a += tower(p[k])
    return a, b


def _with_placeholders(conjugates: ConjugateSum, renderer: Renderer) -> tuple[ConjugateSum, Renderer]:
    """Replace the argument's two coefficients by placeholders. Return the new sum, and a renderer that knows them.

    The placeholders stand for the two sides of their ratio in lowest terms. The logarithms' coefficients have to
    add up to 0, so that a common factor makes no difference.
    """
    old = conjugates.polynomial.tower
    tower = Tower((*PLACEHOLDERS, *old.names[old.main_index :]), "x", old.relations)
    (low, first), (high, second) = sorted(conjugates.argument.items())
    ratio, renderer = introduce_placeholders(renderer(first, second), renderer)
    coefficient = {k: tower(c) for k, c in conjugates.coefficient.items()}
    argument = dict(zip((low, high), ratio.as_elements(tower)))
    return ConjugateSum(tower(conjugates.polynomial), coefficient, argument), renderer


def _render_binomial_sum(conjugates: ConjugateSum, renderer: Renderer, may_add_arctangents: bool) -> Expr | None:
    """Render Σ w·γʲ·log(a + b·γ) over γⁿ = c in real terms, or return None if that fails.

    The n-th root of c, except for a numerical factor, goes into b. That leaves a `_standard_binomial_sum`.
    """
    polynomial, coefficient, argument = conjugates
    n = polynomial.degree()
    ((j, w),) = coefficient.items()
    content, radius, factor = RadicalExtension(polynomial.tower, renderer).split_nth_power(-polynomial[0], n, w)
    ratio, renderer = introduce_placeholders(divide(renderer(argument[0], argument[1]), radius), renderer)
    factor = multiply(factor, power(radius, j))
    inside, outside = (1, factor) if size(factor) > LONG_COEFFICIENT_SIZE else (factor, 1)
    if not (standard := _standard_binomial_sum(n, j, content, ratio, may_add_arctangents)):
        return None
    terms = []
    for scale, function in standard:
        inner = substitute_placeholders(function.arguments[0], renderer)
        if function.name == "log":
            terms.append(multiply(scale, inside, log_with_real_sign(inner, renderer.variable)))
        elif any(type(node) is Sum for node in walk(function)):
            terms.append(multiply(scale, inside, odd_function_call(function.name, inner)))
        else:
            terms.append(best_inverse_tangent(function.name, multiply(scale, inside), inner, renderer.variable))
    return add(*terms) if outside == 1 else multiply(outside, add(*terms))


@lru_cache(maxsize=256)
def _standard_binomial_sum(
    n: int, j: int, c: Number, ratio: PlaceholderRatio, may_add_arctangents: bool
) -> list[tuple[Expr, Call]]:
    """Return Σ δʲ·log(ratio + δ) over δⁿ = c as (coefficient, real function) pairs, or [] if that fails."""
    tower = Tower((*PLACEHOLDERS, "x"), "x")
    renderer = Renderer({name: name for name in tower.names}, varying_symbols=tower.names[::-1])
    conjugates = ConjugateSum(tower.x**n - as_flint(c), {j: tower.one}, dict(enumerate(ratio.as_elements(tower))))
    collector = _LogarithmCollector(may_add_arctangents)
    if not collector._add_root_by_root(conjugates, renderer):
        return []
    terms = terms_of(collector.total())
    functions = [
        base for term in terms for base, _ in as_product(term)[1] if type(base) is Call and renderer.depends_on_x(base)
    ]
    return [(divide(term, function), function) for term, function in zip(terms, functions, strict=True)]


def _render_two_conjugate_pairs(outer: ConjugateSum, renderer: Renderer) -> Expr | None:
    """Render c·atanh(c·τ) plus its conjugate over a quadratic field as two real terms, by the addition theorem.

    With m = ±c·c̄ and p = c ± c̄ they are (p/2)·atanh(Tr((c² + m)·τ)/(p·(1 + m·τ·τ̄))). None unless `outer` has this
    shape, and m is real and either needs no new radical or the field is a complex number field.
    """
    polynomial, coefficient, argument = outer
    tower = polynomial.tower
    if polynomial.degree() != 2 or tower.generators[ROOT_NAME].degree != 2 or len(argument) != 2:
        return None
    radicals = RadicalExtension(tower, renderer)
    other_root = tower.polynomial(tower.trace(tower[ROOT_NAME].num, ROOT_NAME)) - tower[ROOT_NAME]

    def conjugate(element: Element) -> Element:
        """Return an element's conjugate over the quadratic field."""
        return element.substitute({ROOT_NAME: other_root}, tower)

    norm = polynomial[0] * conjugate(polynomial[0])
    if radicals.is_negative(norm):
        return None
    root = radicals.nth_root(norm, 2)
    if radicals.tower is not tower and (
        tower.parameters or not radicals.has_complex_roots(defining_polynomial(tower, ROOT_NAME))
    ):
        return None
    root *= radicals.tower(4 * coefficient[1] * conjugate(coefficient[1]))
    square = -4 * coefficient[1] ** 2 * polynomial[0]  # c²
    a, b = 2 * coefficient[1] * argument[0], argument[1]  # τ is b/a
    cross = b * conjugate(a)
    symmetric = [square + conjugate(square), a * conjugate(a), b * conjugate(b), cross + conjugate(cross)]
    symmetric.append(square * cross + conjugate(square * cross))
    trace, aa, bb, ab, sab = map(radicals.tower, symmetric)
    terms = []
    for m in root, -root:
        if p_squared := trace + 2 * m:
            r = root_of_square_part(p_squared)
            terms.append(AtanhTerm(r / 4, p_squared * (aa + m * bb), r * (sab + m * ab), p_squared / r**2))
    try:
        return add(*(render_atanh_term(term, radicals) for term in terms if term.a and term.b))
    except HiddenZero:
        return None
