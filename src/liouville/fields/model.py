"""An expression as an element of a tower: a generator for each radical, and the way back to the user's terms.

Constant radicals join the field K, unless their value in it depends on the signs of parameters, as that of √(a²)
does. Those are treated like √(x²): as functions, in a tower that then has zero divisors. A call such as cos(t) is a
parameter.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count
from math import lcm

from ..algebra.caching import lazy
from ..algebra.element import Element
from ..algebra.factoring import content_of, factor
from ..algebra.tower import Tower
from ..errors import Undecided
from ..expr.printer import text
from ..expr.tree import (
    NON_NUMBER_TYPES,
    Call,
    Expr,
    Product,
    Sum,
    as_flint,
    as_number,
    has_minus_sign,
    multiply,
    power,
    radicands,
    rewrite_powers,
    size,
    symbols,
    terms_of,
)
from ..parse.input_limits import MAX_INDEX, ROOT_INDEX_TOO_HIGH
from ..parse.problem import Problem
from ..parse.source import Source
from .renderer import LiteralRenderer, Renderer, unscaled_fraction
from .transcendental.substitution import FunctionSubstitution, LinearAmplitude, S, T
from .transcendental_constants import (
    is_numeric_constant,
    is_positive_parameter,
    possibly_related_constants,
    require_defined,
)

MAIN_VARIABLE = "x"
MAX_SHARED_INDEX = 12  # adjoining a higher root of a ratio of radicands to a number field takes too long


class ZeroDivisor(ZeroDivisionError):
    """A denominator is zero on some branches of the radicals, but not on all."""


def _leads_with_minus(total: Expr) -> bool:
    """Two terms are turned round in print."""
    return len(terms := terms_of(total)) > 2 and has_minus_sign(terms[0])


class Model:
    """A tower under construction. `values` has the element for each symbol, and for each radicand its finest root.

    The main variable is x at first, or the T of a substitution. After a change of variable, `values` has the first
    one in terms of the new one. In either of these cases the model is `rebased`.
    """

    def __init__(
        self,
        problem: Problem,
        before_radical: Callable[[Model, Element], bool] | None = None,
        substitution: FunctionSubstitution | None = None,
    ):
        """`before_radical` may rebase to simplify a nested radicand; it returns whether it did."""
        self.problem, self.unnest_radicand, self.name_counter = problem, before_radical, count()
        self.substitution, self.images = substitution, substitution.images if substitution else {}
        self.first_variable = T if substitution else problem.variable
        self.root_indices: dict[Expr, int] = {}
        self.displayed_radicands: dict[Expr, Expr] = {}
        self.odd_radicands: set[Expr] = set()
        self.has_radical_sum = self.has_power_of_radical_sum = False
        scans = [self._scan_source(source) for source in (*problem.where.values(), problem.integrand)]
        leaves = {leaf for found, _ in scans for leaf in found} - {self.first_variable, *problem.where}
        self.parameters = parameters = sorted(leaves - {S}, key=text)
        names = [f"p{next(self.name_counter)}" for _ in parameters]
        self.tower = Tower((MAIN_VARIABLE, *names), MAIN_VARIABLE)
        self.renderer = (LiteralRenderer if problem.is_literal else Renderer)(
            {MAIN_VARIABLE: substitution.variable if substitution else problem.variable},
            {},
            (problem.variable, *problem.where),
            region=problem.region,
        )
        self.values: dict[Expr, Element] = {self.first_variable: self.tower.x}
        self.roots: dict[Expr, Element] = {}
        # A parameter under a root gives way to that root, which keeps K purely transcendental.
        for name, symbol in zip(names, parameters):
            index = self.root_indices.get(symbol, 1)
            self.renderer.meanings[name] = power(symbol, Fraction(1, index)) if index > 1 else symbol
            self.roots[symbol] = root = self.tower[name]
            self.values[symbol] = root**index
        self.positive_names = {
            name for name, leaf in zip(names, parameters) if is_positive_parameter(leaf, problem.positive)
        }
        self.numeric_names = {name for name, leaf in zip(names, parameters) if is_numeric_constant(leaf)}
        self.maybe_related_constants = possibly_related_constants(parameters, problem.dependent)
        self.has_new_variable = bool(substitution)
        self.evaluated_sums: list[tuple[Sum, Element]] = []

        if substitution and S in leaves:
            self._adjoin_companion(substitution)
        for (symbol, source), (_, found) in zip([*problem.where.items(), ("", problem.integrand)], scans):
            for radicand in found:
                if radicand not in self.roots:
                    self._add_radical(radicand, source)
            require_defined(source.tree, problem)
            if symbol:
                self._adjoin_from_equation(symbol, source)

    def _scan_source(self, source: Source) -> tuple[set[Expr], list[Expr]]:
        """The symbols and calls, and the radicands, inner ones first.

        It enters the index of each one's finest root, whether a sum has a radical in it, and whether such a sum stands
        in a denominator or under a third or higher power.
        """
        names: set[Expr] = set()
        inner: list[Expr] = []

        def visit(node: Expr) -> bool:
            """Whether a sum with a radical is a factor of the node."""
            before, found = len(inner), False
            if type(node) is Call and node in self.images:
                visit(self.images[node])
            elif type(node) is str or type(node) is Call:
                names.add(node)
            elif type(node) is Sum:
                for term in node.terms:
                    visit(term)
                found = len(inner) > before
                self.has_radical_sum |= found
            elif type(node) is Product:
                for base, exponent in node.factors:
                    is_radical_sum = visit(base)
                    if type(exponent) is not int:
                        inner.append(base)
                        self.root_indices[base] = index = lcm(self.root_indices.get(base, 1), exponent.denominator)
                        if index > MAX_INDEX:
                            raise source.error(f"{ROOT_INDEX_TOO_HIGH}, for all roots of one radicand together", node)
                    elif is_radical_sum:
                        found = True
                        self.has_power_of_radical_sum |= not 0 <= exponent < 3
            return found

        if self.substitution:
            visit(Sum((self.substitution.companion_square, self.substitution.dt_dx)))
        visit(source.tree)
        return names, inner

    def evaluate(self, node: Expr, source: Source) -> Element:
        """A tree as an element. Division by 0 raises InputError, and by what is 0 on some branches ZeroDivisor."""
        if type(node) is Product:
            return self._evaluate_product(node, source)
        if type(node) is Sum:
            total = self.evaluate(node.terms[0], source)
            for term in node.terms[1:]:
                total += term if type(term) is int else self.evaluate(term, source)
            self.evaluated_sums.append((node, total))
            return total
        if not isinstance(node, NON_NUMBER_TYPES):
            return self.tower(as_flint(node))
        if (value := self.values.get(node)) is None and node in self.images:
            value = self.values[node] = self.evaluate_unrecorded(self.images[node])
        if value is None:
            raise source.error(f"{node} is used before its equation gives it", node)
        if value.tower is not self.tower:
            value = self.values[node] = self.tower(value)
        return value

    @property
    def amplitudes(self) -> list[LinearAmplitude]:
        """Those of the substitution whose squared sines are in the tower."""
        found = self.substitution.amplitudes() if self.substitution else ()
        return [own for own in found if S in self.values or S not in symbols(own.sine_squared)]

    def evaluate_unrecorded(self, node: Expr) -> Element:
        """`evaluate` for a tree that is not the user's, so that its sums are no guide to spelling."""
        count = len(self.evaluated_sums)
        value = self.evaluate(node, self.problem.integrand)
        del self.evaluated_sums[count:]
        return value

    def _evaluate_product(self, node: Product, source: Source) -> Element:
        total = None
        for base, exponent in node.factors:
            if type(exponent) is int:
                value, times = self.evaluate(base, source), exponent
            else:
                top, bottom = exponent.as_integer_ratio()
                value, times = self.tower(self.roots[base]), top * self.root_indices[base] // bottom
                if base in self.odd_radicands:  # the tower knows only the square of the root's equation
                    whole, times = divmod(times, self.root_indices[base])
                    value, times = value**times * self.evaluate(base, source) ** whole, 1
            if times < 0 and not value:
                raise source.error("division by zero", base if isinstance(base, tuple) else node)
            try:
                value = value if times == 1 else value**times
            except ZeroDivisionError:
                raise ZeroDivisor from None
            total = value if total is None else total * value
        assert total is not None
        return total if node.coefficient == 1 else total * as_flint(node.coefficient)

    def register_user_polynomials(self) -> None:
        """Teach the speller the polynomials that have been evaluated, so that it writes them as the user did."""
        for node, value in self.evaluated_sums:
            if len(value.num) > 1 and not (self.has_new_variable and value.is_algebraic()):
                num, den = unscaled_fraction(value)
                if (
                    den.is_one()
                    and (key := str(num / (content := content_of(num)))) not in self.renderer.user_polynomials
                ):
                    self.renderer.user_polynomials[key] = (
                        1 / content,
                        lazy(partial(self._display_expression, node, value)),
                    )
        self.evaluated_sums = []
        self.renderer = replace(self.renderer, positive=self.positive_names)

    def _display_expression(self, node: Expr, value: Element) -> Expr:
        """The user's expression, or the same polynomial in order if that is no longer."""
        if type(node) is not Sum or self.has_new_variable or not (parts := unscaled_fraction(value))[1].is_one():
            return self._with_displayed_radicands(node)
        ordered = self.renderer.render_polynomial(parts[0])
        if size(ordered) <= size(node) and not _leads_with_minus(ordered):
            return ordered
        return min(ordered, self._with_displayed_radicands(node), key=lambda own: (size(own), _leads_with_minus(own)))

    def _with_displayed_radicands(self, node: Expr) -> Expr:
        """The tidy tree, with each radicand as it is shown everywhere else."""
        return rewrite_powers(node, lambda base, k: power(self.displayed_radicands.get(base, base), k))

    def _adjoin_companion(self, substitution: FunctionSubstitution) -> None:
        for radicand in radicands(substitution.companion_square)[::-1]:
            if radicand not in self.roots:
                self._add_radical(radicand, self.problem.integrand)
        self.values[S] = self.adjoin_radical(
            self.evaluate_unrecorded(substitution.companion_square), 2, substitution.companion
        )

    def _add_radical(self, node: Expr, source: Source) -> None:
        """Enter a radicand's finest root in `roots`. A generator is adjoined only if the tower lacks that root."""
        try:
            n, radicand = self.root_indices[node], self.evaluate(node, source)
        except ZeroDivisor:
            raise Undecided(f"the radicand {text(node)} has no value on some branches of the radicals in it") from None
        shown = self._display_expression(node, radicand)
        if type(node) is Sum and self.has_radical_sum:
            self.displayed_radicands[self._with_displayed_radicands(node)] = shown
        meaning = (
            Product(1, ((shown, Fraction(1, n)),)) if isinstance(shown, str | Sum) else power(shown, Fraction(1, n))
        )
        if not radicand:
            self.roots[node] = radicand
        elif self.is_constant(radicand) and (root := self._constant_root(radicand, n, meaning)):
            self.roots[node] = root
        elif self._is_odd_in_companion(radicand):
            # A root of sin x is one of 1 − cos²x too, and so is not nested.
            self.roots[node] = self.adjoin_radical(radicand * radicand, 2 * n, meaning)
            self.odd_radicands.add(node)
        else:
            while self.unnest_radicand and self.functions_in(radicand) and self.unnest_radicand(self, radicand):
                radicand = self.evaluate(node, source)
            self.roots[node] = self._root_from_earlier_radical(radicand, n) or self.adjoin_radical(radicand, n, meaning)

    def _is_odd_in_companion(self, element: Element) -> bool:
        """Whether it is the companion times a rational function."""
        s = self.values.get(S)
        return bool(s and self.functions_in(element) and not self.functions_in(element * self.tower(s)))

    def _root_from_earlier_radical(self, radicand: Element, n: int) -> Element | None:
        """The root of a positive multiple of an earlier radicand is a multiple of that one's root."""
        if n > MAX_SHARED_INDEX and self.tower.base().moduli:
            return None
        for node, root in self.roots.items():
            if node in self.root_indices and (index := self.root_indices[node]) % n == 0 and not self.is_constant(root):
                candidate = self.tower(root) ** (index // n)
                other = candidate**n
                if other.den == radicand.den and len(other.num) == len(radicand.num):
                    ratio = radicand.num.leading_coefficient() / other.num.leading_coefficient()
                    if ratio > 0 and other * ratio == radicand:
                        unit = self._constant_root(self.tower(ratio), n, power(as_number(ratio), Fraction(1, n)))
                        return unit and self.tower(unit) * self.tower(candidate)
        return None

    def _constant_root(self, radicand: Element, n: int, meaning: Expr) -> Element | None:
        """The principal root as an element of K, or None if which element it is depends on the parameters."""
        base = self.tower.base()
        factors = [part for part, _ in factor(base.x**n - base(radicand))]
        used = {name for name in base.names[1:] if any(part.involves(name) for part in factors)}
        own = {name for name in base.names[1:] if radicand.involves(name)}
        signs = {coefficient > 0 for part in (radicand.num, radicand.den) for coefficient in part.coeffs()}
        one_sign = own <= self.positive_names and len({coefficient > 0 for coefficient in radicand.num.coeffs()}) == 1
        one_sign = one_sign and all(coefficient > 0 for coefficient in radicand.den.coeffs())
        if len(factors) > 1:
            if not (
                used | own <= self.numeric_names or (one_sign and used <= self.numeric_names | self.positive_names)
            ):
                return None
            factors = [self._vanishing_factor(factors, meaning)]
        root = self.adjoin_constant(factors[0], meaning)
        if factors[0].degree() > 1:
            name = self.tower.names[self.tower.main_index + 1]
            self.numeric_names |= {name} if own <= self.numeric_names else set()
            self.positive_names |= {name} if own <= self.positive_names and signs == {True} else set()
        return root

    def _vanishing_factor(self, factors: list[Element], root: Expr) -> Element:
        """The one factor that has this root: the others are certified not to vanish at it."""
        speller = self.renderer.with_main_variable(root)
        for digits in (20, 200, 5000):
            if len(left := [part for part in factors if speller.element_at_sample(part, digits).contains(0)]) == 1:
                return left[0]
        raise Undecided(f"{text(root)} lies too near a branch cut to tell which root it is")

    def adjoin_constant(self, polynomial: Element, meaning: Expr) -> Element:
        """Adjoin a root of an irreducible polynomial over K."""
        name = f"k{next(self.name_counter)}"
        base, root = polynomial.tower.adjoin_constant(polynomial, name)
        self.tower, self.renderer.meanings[name] = self.tower.with_base(base), meaning
        return self.tower(root)

    def adjoin_radical(self, radicand: Element, n: int, meaning: Expr) -> Element:
        """Adjoin a function whose n-th power is the radicand."""
        old, name = self.tower, f"y{next(self.name_counter)}"
        if n == 1 or not radicand.den.is_one():
            ring = old.with_variable(name)
            return self.adjoin_function(ring.x**n - ring(radicand), meaning)
        self.tower = old.adjoin_radical(name, radicand.num, n)
        self.renderer.meanings[name] = meaning
        return self.tower[name]

    def adjoin_function(self, polynomial: Element, meaning: Expr) -> Element:
        """Adjoin a root of a polynomial over the whole tower."""
        if polynomial.degree() == 1:
            return self.tower(-polynomial[0] / polynomial[1])
        name = polynomial.tower.names[0]
        self.tower, self.renderer.meanings[name] = self.tower.adjoin_function(polynomial), meaning
        return self.tower.root(name)

    def _adjoin_from_equation(self, symbol: str, source: Source) -> None:
        """Adjoin the function that an equation gives, or raise InputError if the equation is reducible."""
        tower, self.tower = self.tower, self.tower.with_variable(f"y{next(self.name_counter)}")
        self.values[symbol] = self.tower.x
        polynomial = self.evaluate(source.tree, source).numerator()
        speller = self.renderer.with_meaning(self.tower.names[0], symbol)
        self.tower, self.evaluated_sums = tower, []
        if polynomial.degree() < 1:
            raise source.error(f"this equation does not involve {symbol}", source.tree)
        factors = factor(polynomial)
        if len(factors) > 1 or factors[0][1] > 1:
            split = multiply(*(power(speller.render_polynomial(part.num), times) for part, times in factors))
            raise source.error(
                f"the equation for {symbol} is reducible; choose one factor of {text(split)}", source.tree
            )
        self.values[symbol] = self.adjoin_function(factors[0][0], symbol)

    def is_constant(self, element: Element) -> bool:
        end = element.tower.main_index + 1
        return max(element.num.degrees()[:end] + element.den.degrees()[:end]) <= 0

    @staticmethod
    def functions_in(element: Element) -> list[str]:
        return [name for name in element.tower.function_names if element.involves(name)]

    def generator_equation(self, old: Tower, name: str, images: dict[str, Element]) -> tuple[Element, Element]:
        """The polynomial for an earlier tower's root over the present one, and the generator's scale here.

        `images` has the variables that the generator depends on.
        """
        _, _, modulus, scale = old.generators[name]
        ring = self.tower.with_variable(f"y{next(self.name_counter)}")
        images = {other: ring(image) for other, image in images.items()}
        stretch = Element(old, scale, old.poly_one).substitute(images, ring)
        return Element(old, modulus, old.poly_one).substitute(images | {name: stretch * ring.x}, ring), self.tower(
            stretch
        )

    def transport_values(self, old: Tower, images: dict[str, Element]) -> None:
        """Carry all values from an earlier tower to the present one."""
        images = {name: self.tower(image) for name, image in images.items()}
        self.values = {key: old(value).substitute(images, self.tower) for key, value in self.values.items()}
        self.roots = {key: old(value).substitute(images, self.tower) for key, value in self.roots.items()}
