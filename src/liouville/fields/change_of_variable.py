"""Changes of the base variable that turn a nested radical into a plain one.

Each is an isomorphism of towers: the new variable is a function of the old ones, and the old ones are functions of
the new. So the answer is right on every branch. None is needed for a decision; they bring speed and short answers.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from math import gcd

from ..algebra.element import Element
from ..algebra.factoring import factor
from ..algebra.polynomials import compose
from ..algebra.tower import Tower
from ..expr.tree import Expr, power
from .model import MAIN, Model

# Given the model with only the new K(x), adjoin what is needed and return the old x and the old root y.
Inverse = Callable[[], tuple[Element, Element | None]]


def radicand(tower: Tower, name: str) -> Element | None:
    """The P in K(x) of a generator's root with yⁿ = P, if there is one."""
    rest, (_, degree, _, scale) = tower.radicand(name), tower.generators[name]
    if any(rest.degrees()[: tower.main]):
        return None
    return tower.fraction(rest, scale**degree)


def nested(tower: Tower) -> list[str]:
    """The functions that are no roots of elements of K(x)."""
    return [name for name in tower.functions if any(tower.radicand(name).degrees()[: tower.main])]


def unnest(model: Model, inner: Element) -> bool:
    """Take a step towards a variable in which `inner` is rational; return whether there was one to take."""
    tower, names = model.tower, model.functions_in(inner)
    if any(linear_generator(model, name) for name in names):
        return True
    if len(names) > 1 or (square := radicand(tower, names[0])) is None or model.is_constant(square):
        return False
    if nested(tower):
        return False
    name, square = names[0], tower.base()(square)
    return _by_radicand(model, name, square, inner) or _by_euler(model, name, square) or _by_power(model, square, inner)


def linear_generator(model: Model, name: str) -> bool:
    """If a generator's equation is of degree 1 in x, make its root the variable."""
    tower = model.tower
    position, _, modulus, scale = tower.generators[name]
    if any(degree for other, degree in enumerate(modulus.degrees()[: tower.main]) if other != position):
        return False
    ring = tower.base().with_variable("z")
    stretch = Element(tower, scale, tower.unit).substitute({MAIN: ring.x}, ring)
    equation = _essential(
        Element(tower, modulus, tower.unit).substitute({MAIN: ring.x, name: stretch * ring[MAIN]}, ring)
    )
    if equation.degree() != 1:
        return False
    _rebase(model, model.speller.meanings[name], name, lambda: (model.tower(-equation[0] / equation[1]), model.tower.x))
    return True


def _essential(equation: Element) -> Element:
    """A polynomial in the old variable z and the new one x, without its factors in z alone."""
    content = equation.tower.zero
    for coefficient in equation.numerator().terms(MAIN).values():
        content = coefficient.gcd(content)
    return equation.numerator() // content


def _by_radicand(model: Model, name: str, square: Element, inner: Element) -> bool:
    """Make inner = a + b·y the variable, if x is then rational or one plain radical."""
    tower, base = model.tower, square.tower
    terms = inner.terms(name)
    if max(terms) > 1:
        return False
    a, b = base(terms.get(0, tower.zero)), base(terms[1] * tower.polynomial(tower.generators[name].scale))
    ring, n = base.with_variable("z"), tower.generators[name].degree
    a_z, b_z, square_z = (part.substitute({MAIN: ring.x}, ring) for part in (a, b, square))
    equation = _essential((ring[MAIN] - a_z) ** n - b_z**n * square_z)
    c, top = {k: base(value) for k, value in equation.terms("z").items()}, equation.degree()
    # A common factor is a branch on which `inner` is constant, and so cannot be the variable.
    if 0 not in c or reduce(Element.gcd, c.values()).degree() > 0:
        return False
    if top > 1 and (len(tower.functions) > 1 or (top > 2 and len(c) > 2)):
        return False
    binomial = len(c) == 2
    helper = model.speller(tower.x if binomial else compose(2 * c[2], inner) * tower.x + compose(c[1], inner))

    def inverse() -> tuple[Element, Element]:
        if top == 1:
            x = model.tower(-c[0] / c[1])
        elif binomial:
            x = model.radical(-c[0] / c[top], top, helper)
        else:
            x = model.radical(c[1] ** 2 - 4 * c[0] * c[2], 2, helper)
            x = (x - x.tower(c[1])) / x.tower(2 * c[2])
        return x, (x.tower.x - compose(a, x)) / compose(b, x)

    _rebase(model, model.speller(inner), name, inverse)
    return True


def _by_euler(model: Model, name: str, square: Element) -> bool:
    """On y² = ax² + bx + c, make y + √a·x or (y + √c)/x the variable, whichever needs the simpler root."""
    if model.tower.generators[name].degree != 2 or square.denominator().degree() > 0 or square.degree() != 2:
        return False
    # On one branch of the root of a square, the new variable would be constant.
    if square[1] ** 2 == 4 * square[0] * square[2]:
        return False
    x = square.tower.x
    options = [(factor(x**2 - square[k])[0][0], k) for k in (2, 0) if square[k] or k == 0]
    polynomial, k = min(options, key=lambda pair: (pair[0].degree(), model.speller.value(square[pair[1]]).real < 0))
    root = model.constant(polynomial, power(model.speller(square[k]), Fraction(1, 2)))
    tower = model.tower
    variable = tower.root(name) + root * tower.x if k else (tower.root(name) + root) / tower.x

    def inverse() -> tuple[Element, Element]:
        t, r, (c, b, a) = model.tower.x, model.tower(root), (model.tower(square[j]) for j in range(3))
        x = (t**2 - c) / (b + 2 * r * t) if k else (b + 2 * r * t) / (t**2 - a)
        return x, t - r * x if k else t * x - r

    _rebase(model, model.speller(variable), name, inverse)
    return True


def _by_power(model: Model, square: Element, inner: Element) -> bool:
    """Make xᵏ the variable, with x as its radical, if that leaves a conic or less under the root."""
    parts = (square.num, square.den, inner.num, inner.den)
    k = gcd(*(int(powers[part.context().variable_to_index(MAIN)]) for part in parts for powers in part.monoms()))
    if k < 2 or max(square.degree(), square.denominator().degree()) > 2 * k:
        return False
    old = model.speller.meanings[MAIN]
    _rebase(model, power(old, k), None, lambda: (model.radical(model.tower.x, k, old), None))
    return True


def _rebase(model: Model, meaning: Expr, name: str | None, inverse: Inverse) -> None:
    """Change the variable. The generator `name` is given by `inverse`, and the others are adjoined again."""
    old, model.tower = model.tower, model.tower.base()
    x, y = inverse()
    images = {MAIN: x}
    for other in reversed(old.functions):
        polynomial, scale = model.equation(old, other, images)
        root = y if y is not None and other == name else model.function(polynomial, model.speller.meanings[other])
        images[other] = model.tower(root) * model.tower(scale)
    model.transport(old, images)
    model.speller, model.written, model.rebased = model.speller.meaning(MAIN, meaning), [], True
