"""The model of an integrand: a tower with a generator for each radical, and the map back to the user's expression.

Constant radicals join the field K, unless their value in it depends on the signs of parameters, as that of √(a²) does.
Those are treated like √(x²): as functions, in a tower that then has zero divisors. A call such as cos(t) is a
parameter.
"""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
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
    """Whether a sum of three or more terms starts with a minus sign. A sum of two is turned round in print."""
    return len(terms := terms_of(total)) > 2 and has_minus_sign(terms[0])


class Model:
    """An integrand's tower, which grows as roots are adjoined, with the `renderer` that maps its elements back.

    `values` has the element for each symbol and call. `roots` has the finest root of each radicand, whose index is in
    `root_indices`: x^(1/6) serves both √x and ∛x.

    The main variable is at first the `first_variable`: x, or the T of a substitution. After a change of variable,
    `values` has the first variable in terms of the new one. Either of these sets `has_new_variable`.
    """

    def __init__(
        self,
        problem: Problem,
        unnest_radicand: Callable[[Model, Element], bool] | None = None,
        substitution: FunctionSubstitution | None = None,
    ):
        """Build the tower for the problem's equations and integrand.

        `unnest_radicand` may change the variable to simplify a nested radicand; it returns whether it did.
        """
        self.problem, self.unnest_radicand, self.substitution = problem, unnest_radicand, substitution
        self.images = substitution.images if substitution else {}
        self.name_counter = count()
        self.first_variable = T if substitution else problem.variable
        self.root_indices: dict[Expr, int] = {}
        self.displayed_radicands: dict[Expr, Expr] = {}
        self.odd_radicands: set[Expr] = set()  # those that are the companion times a rational function
        self.has_radical_sum = self.has_power_of_radical_sum = False
        scans = [self._scan_source(source) for source in (*problem.where.values(), problem.integrand)]
        leaves = {leaf for source_leaves, _ in scans for leaf in source_leaves} - {self.first_variable, *problem.where}
        self.parameters = parameters = sorted(leaves - {S}, key=text)
        names = [f"p{next(self.name_counter)}" for _ in parameters]
        self.tower = Tower((MAIN_VARIABLE, *names), MAIN_VARIABLE)
        renderer_type = LiteralRenderer if problem.is_literal else Renderer
        self.renderer = renderer_type(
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
        self.primitive_sums: set[Expr] = set()  # sums such as a + b·log x, which have `values` as calls have
        self.maybe_related_constants = possibly_related_constants(parameters, problem.dependent)
        self.has_new_variable = bool(substitution)
        self.evaluated_sums: list[tuple[Expr, Element]] = []  # for `register_user_polynomials`

        if substitution and S in leaves:
            self._adjoin_companion(substitution)
        for (symbol, source), (_, source_radicands) in zip([*problem.where.items(), ("", problem.integrand)], scans):
            for radicand in source_radicands:
                if radicand not in self.roots:
                    self.add_radical(radicand, source)
            require_defined(source.tree, problem)
            if symbol:
                self._adjoin_from_equation(symbol, source)

    def _scan_source(self, source: Source) -> tuple[set[Expr], list[Expr]]:
        """Return the set of a source's symbols and calls, and the list of its radicands, inner ones first.

        Also update `root_indices`; `has_radical_sum`, whether a sum has a radical in it; and
        `has_power_of_radical_sum`, whether such a sum stands in a denominator or under a third or higher power.
        """
        leaves: set[Expr] = set()
        bases: list[Expr] = []

        def visit(node: Expr) -> bool:
            """Record a node's leaves and radicands. Return whether it is a sum with a radical, or has such a factor."""
            count_before = len(bases)
            has_sum = False
            if type(node) is Call and node in self.images:
                visit(self.images[node])
            elif type(node) is str or type(node) is Call:
                leaves.add(node)
            elif type(node) is Sum:
                for term in node.terms:
                    visit(term)
                has_sum = len(bases) > count_before
                self.has_radical_sum |= has_sum
            elif type(node) is Product:
                for base, exponent in node.factors:
                    is_radical_sum = visit(base)
                    if type(exponent) is not int:
                        bases.append(base)
                        self.root_indices[base] = index = lcm(self.root_indices.get(base, 1), exponent.denominator)
                        if index > MAX_INDEX:
                            raise source.error(f"{ROOT_INDEX_TOO_HIGH}, for all roots of one radicand together", node)
                    elif is_radical_sum:
                        has_sum = True
                        self.has_power_of_radical_sum |= not 0 <= exponent < 3
            return has_sum

        if self.substitution:
            dt_dx = self.substitution.dt_dx
            visit(Sum((self.substitution.companion_square, multiply(dt_dx, self.substitution.line or 1))))
        visit(source.tree)
        return leaves, bases

    def evaluate(self, node: Expr, source: Source) -> Element:
        """Return an expression as an element of the tower, and record its sums in `evaluated_sums`.

        Division by 0 raises InputError, located in `source`. Division by what is 0 on some branches raises ZeroDivisor.
        """
        if type(node) is Product:
            return self._evaluate_product(node, source)
        if type(node) is Sum and not (self.primitive_sums and node in self.primitive_sums):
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
        """The substitution's amplitudes for elliptic integrals, as far as their squared sines are in the tower."""
        amplitudes = self.substitution.amplitudes() if self.substitution else ()
        return [phi for phi in amplitudes if S in self.values or S not in symbols(phi.sine_squared)]

    def evaluate_unrecorded(self, node: Expr) -> Element:
        """Return as an element an expression that is not the user's, so that its sums are no guide to rendering."""
        count = len(self.evaluated_sums)
        value = self.evaluate(node, self.problem.integrand)
        del self.evaluated_sums[count:]
        return value

    def _evaluate_product(self, node: Product, source: Source) -> Element:
        """Return a product as an element, with each fractional power taken as a power of its radicand's finest root."""
        total = None
        for base, exponent in node.factors:
            if type(exponent) is int:
                value, times = self.evaluate(base, source), exponent
            else:
                top, bottom = exponent.as_integer_ratio()
                value, times = self.tower(self.roots[base]), top * self.root_indices[base] // bottom
                if base in self.odd_radicands:  # the tower knows only the square of the root's equation
                    integer_part, times = divmod(times, self.root_indices[base])
                    value = value**times * self.evaluate(base, source) ** integer_part
                    times = 1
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
        """Pass the polynomials in `evaluated_sums` to the renderer, so that it writes them as the user did."""
        user_polynomials = self.renderer.user_polynomials
        for node, value in self.evaluated_sums:
            if len(value.num) <= 1 or (self.has_new_variable and value.is_algebraic()):
                continue
            num, den = unscaled_fraction(value)
            if den.is_one():
                content = content_of(num)
                if (key := str(num / content)) not in user_polynomials:
                    user_polynomials[key] = (1 / content, lazy(partial(self._display_expression, node, value)))
        self.evaluated_sums = []
        self.renderer = replace(self.renderer, positive=self.positive_names)

    def _display_expression(self, node: Expr, value: Element) -> Expr:
        """Return how to print the user's `node`, whose element is `value`: as written, or by powers if no longer."""
        if type(node) is not Sum or self.has_new_variable:
            return self._with_displayed_radicands(node)
        num, den = unscaled_fraction(value)
        if not den.is_one():
            return self._with_displayed_radicands(node)
        ordered = self.renderer.render_polynomial(num)
        if size(ordered) <= size(node) and not _leads_with_minus(ordered):
            return ordered
        as_written = self._with_displayed_radicands(node)
        return min(ordered, as_written, key=lambda total: (size(total), _leads_with_minus(total)))

    def _with_displayed_radicands(self, node: Expr) -> Expr:
        """Return the expression normalised, with each radicand written as it is everywhere else in the answer."""
        return rewrite_powers(node, lambda base, k: power(self.displayed_radicands.get(base, base), k))

    def _adjoin_companion(self, substitution: FunctionSubstitution) -> None:
        """Adjoin the substitution's companion S, such as sin x for t = cos x, after the radicals in its square."""
        for radicand in radicands(substitution.companion_square)[::-1]:
            if radicand not in self.roots:
                self.add_radical(radicand, self.problem.integrand)
        square = self.evaluate_unrecorded(substitution.companion_square)
        self.values[S] = self.adjoin_radical(square, 2, substitution.companion)

    def add_radical(self, node: Expr, source: Source) -> None:
        """Enter a radicand's finest root in `roots`. A generator is adjoined only if the tower lacks that root."""
        n = self.root_indices[node]
        try:
            radicand = self.evaluate(node, source)
        except ZeroDivisor:
            raise Undecided(f"the radicand {text(node)} has no value on some branches of the radicals in it") from None
        displayed = self._display_expression(node, radicand)
        if type(node) is Sum and self.has_radical_sum:
            self.displayed_radicands[self._with_displayed_radicands(node)] = displayed
        exponent = Fraction(1, n)
        meaning = (
            Product(1, ((displayed, exponent),)) if isinstance(displayed, str | Sum) else power(displayed, exponent)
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
        """Whether an element is the companion S times a rational function, without being rational itself."""
        s = self.values.get(S)
        return bool(s and self.functions_in(element) and not self.functions_in(element * self.tower(s)))

    def _root_from_earlier_radical(self, radicand: Element, n: int) -> Element | None:
        """Return the n-th root of a positive rational multiple of an earlier radicand, in terms of the earlier root.

        √(2x) is √2·√x, and K gains √2. None means that no earlier root serves.
        """
        if n > MAX_SHARED_INDEX and self.tower.base().moduli:
            return None
        for node, root in self.roots.items():
            if node in self.root_indices and (index := self.root_indices[node]) % n == 0 and not self.is_constant(root):
                candidate = self.tower(root) ** (index // n)
                earlier_radicand = candidate**n
                if earlier_radicand.den == radicand.den and len(earlier_radicand.num) == len(radicand.num):
                    ratio = radicand.num.leading_coefficient() / earlier_radicand.num.leading_coefficient()
                    if ratio > 0 and earlier_radicand * ratio == radicand:
                        unit = self._constant_root(self.tower(ratio), n, power(as_number(ratio), Fraction(1, n)))
                        return None if unit is None else self.tower(unit) * self.tower(candidate)
        return None

    def _constant_root(self, radicand: Element, n: int, meaning: Expr) -> Element | None:
        """Return the principal n-th root of a constant as an element of K, which is extended if need be.

        `meaning` is the root as an expression. None means that which element it is may depend on the parameters.
        """
        base = self.tower.base()
        factors = [prime for prime, _ in factor(base.x**n - base(radicand))]
        factor_names = {name for name in base.names[1:] if any(prime.involves(name) for prime in factors)}
        radicand_names = {name for name in base.names[1:] if radicand.involves(name)}
        numerator_signs = {coefficient > 0 for coefficient in radicand.num.coeffs()}
        has_fixed_sign = (
            radicand_names <= self.positive_names
            and len(numerator_signs) == 1
            and all(coefficient > 0 for coefficient in radicand.den.coeffs())
        )
        if len(factors) > 1:
            is_numeric = factor_names | radicand_names <= self.numeric_names
            if not (is_numeric or (has_fixed_sign and factor_names <= self.numeric_names | self.positive_names)):
                return None
            factors = [self._vanishing_factor(factors, meaning)]
        root = self.adjoin_constant(factors[0], meaning)
        if factors[0].degree() > 1:
            name = self.tower.names[self.tower.main_index + 1]
            if radicand_names <= self.numeric_names:
                self.numeric_names.add(name)
            if has_fixed_sign and numerator_signs == {True}:
                self.positive_names.add(name)
        return root

    def _vanishing_factor(self, factors: list[Element], root: Expr) -> Element:
        """Return the one factor that vanishes at `root`: the others are certified not to. Or raise Undecided."""
        renderer = self.renderer.with_main_variable(root)
        for digits in (20, 200, 5000):
            candidates = [prime for prime in factors if renderer.element_at_sample(prime, digits).contains(0)]
            if len(candidates) == 1:
                return candidates[0]
        raise Undecided(f"{text(root)} lies too near a branch cut to tell which root it is")

    def adjoin_constant(self, polynomial: Element, meaning: Expr) -> Element:
        """Adjoin to K a root of an irreducible polynomial over K, to be rendered as `meaning`, and return the root."""
        name = f"k{next(self.name_counter)}"
        base, root = polynomial.tower.adjoin_constant(polynomial, name)
        self.tower = self.tower.with_base(base)
        self.renderer.meanings[name] = meaning
        return self.tower(root)

    def adjoin_parameter(self, meaning: Expr) -> Element:
        """Adjoin to K a transcendental constant, to be rendered as `meaning`, and return it."""
        name = f"p{next(self.name_counter)}"
        self.tower = Tower((*self.tower.names, name), MAIN_VARIABLE, self.tower.relations)
        self.renderer.meanings[name] = meaning
        if is_positive_parameter(meaning, self.problem.positive):
            self.positive_names.add(name)
        if is_numeric_constant(meaning):
            self.numeric_names.add(name)
        return self.tower[name]

    def adjoin_monomial(self, meaning: Expr) -> str:
        """Put a transcendental function on top of the tower, to be rendered as `meaning`, and return its name."""
        name = f"m{next(self.name_counter)}"
        self.tower = Tower((name, *self.tower.names), MAIN_VARIABLE, self.tower.relations)
        self.renderer.meanings[name] = meaning
        return name

    def refine_root(self, node: Expr, n: int) -> None:
        """Enter the n-th root of a radicand in `roots`, as a root of the coarser one that is there."""
        k, meaning = n // self.root_indices.get(node, 1), power(node, Fraction(1, n))
        coarse = self.tower(self.roots[node])
        constant = self._constant_root(coarse, k, meaning) if coarse and self.is_constant(coarse) else None
        self.roots[node] = constant or (coarse and self.adjoin_radical(coarse, k, meaning))
        self.root_indices[node] = n

    def copy_over(self, tower: Tower) -> Model:
        """Return a copy of the model with this `tower`, which can be extended without changing the original."""
        twin = copy(self)
        twin.tower, twin.evaluated_sums = tower, []
        twin.values, twin.roots, twin.root_indices = dict(self.values), dict(self.roots), dict(self.root_indices)
        twin.positive_names, twin.numeric_names = set(self.positive_names), set(self.numeric_names)
        meanings, user_polynomials = dict(self.renderer.meanings), dict(self.renderer.user_polynomials)
        twin.renderer = replace(self.renderer, meanings=meanings, user_polynomials=user_polynomials)
        return twin

    def adjoin_radical(self, radicand: Element, n: int, meaning: Expr) -> Element:
        """Adjoin a function whose n-th power is the radicand, to be rendered as `meaning`, and return it."""
        old = self.tower
        name = f"y{next(self.name_counter)}"
        if n == 1 or not radicand.den.is_one():
            ring = old.with_variable(name)
            return self.adjoin_function(ring.x**n - ring(radicand), meaning)
        self.tower = old.adjoin_radical(name, radicand.num, n)
        self.renderer.meanings[name] = meaning
        return self.tower[name]

    def adjoin_function(self, polynomial: Element, meaning: Expr) -> Element:
        """Adjoin a root of a polynomial over the entire tower, to be rendered as `meaning`, and return the root."""
        if polynomial.degree() == 1:
            return self.tower(-polynomial[0] / polynomial[1])
        name = polynomial.tower.names[0]
        self.tower = self.tower.adjoin_function(polynomial)
        self.renderer.meanings[name] = meaning
        return self.tower.root(name)

    def _adjoin_from_equation(self, symbol: str, source: Source) -> None:
        """Adjoin the function `symbol` that an equation defines, or raise InputError if the equation is reducible."""
        tower = self.tower
        self.tower = tower.with_variable(f"y{next(self.name_counter)}")
        self.values[symbol] = self.tower.x
        polynomial = self.evaluate(source.tree, source).numerator()
        renderer = self.renderer.with_meaning(self.tower.names[0], symbol)
        self.tower = tower
        self.evaluated_sums = []
        if polynomial.degree() < 1:
            raise source.error(f"this equation does not involve {symbol}", source.tree)
        factors = factor(polynomial)
        if len(factors) > 1 or factors[0][1] > 1:
            split = multiply(*(power(renderer.render_polynomial(prime.num), times) for prime, times in factors))
            raise source.error(
                f"the equation for {symbol} is reducible; choose one factor of {text(split)}", source.tree
            )
        self.values[symbol] = self.adjoin_function(factors[0][0], symbol)

    def is_constant(self, element: Element) -> bool:
        """Whether an element lies in K: it involves neither the main variable nor any of the tower's functions."""
        end = element.tower.main_index + 1
        return max(element.num.degrees()[:end] + element.den.degrees()[:end]) <= 0

    @staticmethod
    def functions_in(element: Element) -> list[str]:
        """Return the names of the tower's algebraic functions that an element involves."""
        return [name for name in element.tower.function_names if element.involves(name)]

    def generator_equation(self, old: Tower, name: str, images: dict[str, Element]) -> tuple[Element, Element]:
        """Carry the equation of the generator `name` from an `old` tower to the present one.

        Return the polynomial for its unscaled root, and the scale that turns that root into the generator. `images` has
        the present values of the old variables that the generator depends on.
        """
        _, _, modulus, scale = old.generators[name]
        ring = self.tower.with_variable(f"y{next(self.name_counter)}")
        images = {other: ring(image) for other, image in images.items()}
        new_scale = Element(old, scale, old.poly_one).substitute(images, ring)
        polynomial = Element(old, modulus, old.poly_one).substitute(images | {name: new_scale * ring.x}, ring)
        return polynomial, self.tower(new_scale)

    def transport_values(self, old: Tower, images: dict[str, Element]) -> None:
        """Carry `values` and `roots` from an `old` tower to the present one, given the `images` of its variables."""
        images = {name: self.tower(image) for name, image in images.items()}
        self.values = {key: old(value).substitute(images, self.tower) for key, value in self.values.items()}
        self.roots = {key: old(value).substitute(images, self.tower) for key, value in self.roots.items()}
