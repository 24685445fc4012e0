"""Sums of logarithms over conjugate constants, written with real logarithms, atan, atanh, asin and asinh.

Each step is an identity up to a locally constant term.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import reduce

from flint import fmpq

from ..algebra.linear import regenerate
from ..algebra.polynomials import inverse_modulo
from ..algebra.tower import Element, Poly, Tower
from ..integration.integral import RADICAL, ROOT, Logarithm
from ..models.spelling import Speller
from ..syntax.tree import Expr, Product, add, call, is_negative, multiply, negate, power, shortest, size, symbols
from .roots import Pair, Radicals, Real

Series = dict[int, Element]

# Radicals are preferred to a RootSum unless they are this many times as long.
ROOT_SUM_PENALTY = 4


def logarithms(logs: list[Logarithm], speller: Speller) -> list[Expr]:
    """The terms for some logarithms. Those with one locally constant scale stand under that scale."""
    terms: list[Expr] = []
    while logs:
        scale, writer = logs[0].scale, _Writer()
        for log in logs:
            if log.scale == scale:
                writer.add(log, speller)
        logs = [log for log in logs if log.scale != scale]
        terms.append(multiply(speller(scale), add(*writer.finish())))
    return terms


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


@dataclass
class _Writer:
    """Collects terms. Plain logarithms wait in `plain`, by argument, so that their coefficients can be added."""

    terms: list[Expr] = field(default_factory=list)
    plain: dict[Expr, list[tuple[Element, Speller]]] = field(default_factory=dict)

    def add(self, log: Logarithm, speller: Speller) -> None:
        tower, roots, coefficient, argument = log.argument.tower, log.roots, log.coefficient, log.argument
        coefficient = tower(coefficient)
        if not roots:
            self.log(coefficient, argument, speller)
        elif len(roots) == 1:
            name = roots[0]
            self.conjugates(_equation(tower, name), _series(coefficient, name), _series(argument, name), speller)
        elif flat := _flatten(log):
            self.conjugates(*flat, speller)
        else:
            variable, inner = _dummy(speller), _Writer()
            weight, inside = _series(coefficient, RADICAL), _series(argument, RADICAL)
            inner.conjugates(_equation(tower, RADICAL), weight, inside, speller.meaning(ROOT, variable))
            polynomial = _equation(tower, ROOT).substitute({tower.names[tower.main]: tower.x}, tower)
            self.terms.append(_root_sum(polynomial, add(*inner.finish()), variable, speller))

    def conjugates(self, polynomial: Element, coefficient: Series, argument: Series, speller: Speller) -> None:
        """Σ coefficient(z)·log(argument(z)) over the roots z of the polynomial."""
        radicals = Radicals(polynomial.tower, speller)
        if polynomial.degree() > 2 and not (common := _common_factor(argument)).is_rational():
            slope = polynomial.derivative()
            self.log((_polynomial(coefficient, slope.tower) * slope % polynomial)[slope.degree()], common, speller)
            argument = {k: Element(c.tower, c.num / common.num, c.den) for k, c in argument.items()}
            if len(argument) == 1:
                return
        roots = radicals.roots(polynomial)
        simple = polynomial.degree() <= 2
        writer = self if simple else _Writer()
        for root in roots or ():
            tower = radicals.tower
            if isinstance(root, Real):
                weight, inside = (_at(series, tower(root.value), tower.zero)[0] for series in (coefficient, argument))
                writer.log(weight, inside, radicals.speller)
            else:
                writer.pair(root, coefficient, argument, radicals)
        if simple:
            return
        formal = _formal_sum(polynomial, coefficient, argument, speller)
        if roots and size(explicit := add(*writer.finish())) <= ROOT_SUM_PENALTY * size(formal):
            self.terms.append(explicit)
        else:
            self.terms.append(formal)

    def log(self, coefficient: Element, argument: Element, speller: Speller) -> None:
        """coefficient·log(argument), factor by factor and without the constant ones."""
        if not coefficient:
            return
        tower = argument.tower
        for key, (poly, exponent) in speller.factored(argument)[1].items():
            if any(poly.degrees()[: tower.main + 1]):
                shown = speller.assemble(fmpq(1), {key: (poly, 1)})
                if isinstance(shown, Product) and len(shown.factors) == 1:
                    shown, times = shown.factors[0]
                    weight = coefficient * fmpq(times.numerator * exponent, times.denominator)
                else:
                    weight = coefficient * exponent
                self.plain.setdefault(shown, []).append((weight, speller))

    def pair(self, root: Pair, coefficient: Series, argument: Series, radicals: Radicals) -> None:
        """With δ² = square: (c + d·δ)·log(a + b·δ) and its conjugate are c·log(a² − b²δ²) + 2dδ·atanh(bδ/a)."""
        tower, speller = radicals.tower, radicals.speller
        centre, square = tower(root.centre), tower(root.square)
        (c, d), (a, b) = (_at(series, centre, square) for series in (coefficient, argument))
        if c:
            self.log(c, a * a - b * b * square, speller)
        if not (a and b and d):
            return
        negative, height = (True, root.height) if root.height else radicals.spell_root(square)
        weight = multiply(speller(2 * d), height)
        if negative and a.degree() > 0 and b.degree() > 0 and _is_plain(a) and _is_plain(b):
            parts = [multiply(speller(part), power(height, -1)) for part in _rioboo(a, b, -square)]
            self.terms += [_odd("atan", weight, part) for part in parts]
            return
        up, down = multiply(speller(b, a), height), multiply(speller(a, b), power(height, -1))
        if negative:
            self.terms.append(shortest(_odd("atan", weight, down), _odd("atan", negate(weight), up)))
        else:
            self.terms.append(shortest(_odd("atanh", weight, up), _odd("atanh", weight, down)))

    def finish(self) -> list[Expr]:
        groups: dict[Expr, list[Expr]] = {}
        for argument, weights in self.plain.items():
            total, speller = weights[0]
            if all(weight.tower.names == total.tower.names for weight, _ in weights):
                shown = speller(sum((total.tower(weight) for weight, _ in weights[1:]), total))
            else:
                shown = add(*(speller(weight) for weight, speller in weights))
            if shown != 0:
                groups.setdefault(shown, []).append(argument)
        return [
            multiply(weight, call("log", argument)) for weight, arguments in groups.items() for argument in arguments
        ] + self.terms


def _common_factor(series: Series) -> Element:
    first, *rest = series.values()
    return Element(first.tower, reduce(Poly.gcd, (c.num for c in rest), first.num), first.tower.unit)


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


def _odd(name: str, weight: Expr, argument: Expr) -> Expr:
    if is_negative(argument):
        weight, argument = multiply(-1, weight), negate(argument)
    return multiply(weight, call(name, argument))


def _is_plain(element: Element) -> bool:
    """Whether it is a polynomial in x with rational coefficients."""
    degrees = element.num.degrees()
    return element.den.is_one() and sum(degrees) == degrees[element.tower.main]


def _rioboo(a: Element, b: Element, square: Element) -> list[Element]:
    """Polynomials p with Σ atan(p/r) = atan(a/(b·r)), where r² = square. They have no jumps (Rioboo 1992)."""
    common = a.gcd(b)
    a, b = a // common, b // common
    if b.degree() == 0:
        return [a / b]
    if a.degree() < b.degree():
        return _rioboo(-b * square, a, square)
    d = inverse_modulo(b, a)
    c = (b * d - 1) // a
    return [a * d + b * c * square, *(_rioboo(d, c, square) if c else ())]


def _flatten(log: Logarithm) -> tuple[Element, Series, Series] | None:
    """Both generators as polynomials in the radical, if its n-th power generates the other one's field."""
    tower, base = log.argument.tower, log.field.base
    equation = _equation(tower, RADICAL)
    n = equation.degree()
    inner = Tower(tuple(name for name in tower.names[tower.main :] if name != RADICAL), base.names[0], tower.relations)
    if not (found := regenerate(inner(-equation[0]), ROOT, base)):
        return None
    smaller, old = found
    flat = log.field.tower.over(smaller)

    def series(element: Element) -> Series:
        parts = {k: c.substitute({ROOT: flat(old)}, flat) for k, c in _series(tower(element), RADICAL).items()}
        return {n * j + k: c for k, part in parts.items() for j, c in _series(part, ROOT).items()}

    terms = _equation(flat, ROOT).terms(base.names[0])
    return _polynomial({n * j: c for j, c in terms.items()}, flat), series(log.coefficient), series(log.argument)


def _dummy(speller: Speller) -> str:
    taken = {name for meaning in speller.meanings.values() for name in symbols(meaning)}
    return next(name for k in range(len(taken) + 1) if (name := "_t" + str(k or "")) not in taken)


def _formal_sum(polynomial: Element, coefficient: Series, argument: Series, speller: Speller) -> Expr:
    """The sum as a RootSum. Its coefficient is written over the polynomial's derivative if that is shorter."""
    tower, variable = polynomial.tower, _dummy(speller)
    in_root = speller.meaning(tower.names[tower.main], variable)
    in_root.known = {}
    weight, slope = _polynomial(coefficient, tower), polynomial.derivative()
    shown = shortest(in_root(weight), in_root(weight * slope % polynomial, slope))
    ring = tower.with_variable("z")
    inside = _polynomial({k: ring(c) for k, c in argument.items()}, ring).numerator()
    powers = speller.factored(inside)[1]
    powers = {key: part for key, part in powers.items() if any(part[0].degrees()[1 : tower.main + 2])}
    logarithm = speller.meaning("z", variable).assemble(fmpq(1), powers)
    return _root_sum(polynomial, multiply(shown, call("log", logarithm)), variable, speller)


def _root_sum(polynomial: Element, body: Expr, variable: str, speller: Speller) -> Expr:
    tower = polynomial.tower
    in_root = speller.meaning(tower.names[tower.main], variable)
    powers = in_root.factored(polynomial.numerator())[1].values()
    equation = multiply(*(in_root.polynomial(poly) for poly, _ in powers if poly.degrees()[tower.main]))
    factor: Expr = 1
    if isinstance(body, Product):
        free = tuple(part for part in body.factors if variable not in symbols(part[0]))
        bound = [power(*part) for part in body.factors if part not in free]
        factor, body = multiply(body.coefficient, *(power(*part) for part in free)), multiply(*bound)
    named = (variable,) if len(symbols(equation) - {"pi", "E"}) > 1 else ()
    return multiply(factor, call("RootSum", equation, call("Lambda", variable, body), *named))
