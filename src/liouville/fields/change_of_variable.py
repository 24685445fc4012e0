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
from .model import MAIN_VARIABLE, Model

# Given the model with only the new K(x), adjoin what is needed and return the old x and the old root y.
InverseMap = Callable[[], tuple[Element, Element | None]]


def rational_radicand(tower: Tower, name: str) -> Element | None:
    """The P in K(x) of a generator's root with yⁿ = P, if there is one."""
    rest, (_, degree, _, scale) = tower.radicand(name), tower.generators[name]
    if any(rest.degrees()[: tower.main_index]):
        return None
    return tower.fraction(rest, scale**degree)


def nested_generators(tower: Tower) -> list[str]:
    """The functions that are no roots of elements of K(x)."""
    return [name for name in tower.function_names if any(tower.radicand(name).degrees()[: tower.main_index])]


def try_unnest(model: Model, inner: Element) -> bool:
    """Take a step towards a variable in which `inner` is rational; return whether there was one to take."""
    tower, names = model.tower, model.functions_in(inner)
    if any(try_root_as_variable(model, name) for name in names):
        return True
    if len(names) > 1 or (square := rational_radicand(tower, names[0])) is None or model.is_constant(square):
        return False
    if nested_generators(tower):
        return False
    name, square = names[0], tower.base()(square)
    return (
        _try_radicand_as_variable(model, name, square, inner)
        or _try_euler_substitution(model, name, square)
        or _try_power_as_variable(model, square, inner)
    )


def try_root_as_variable(model: Model, name: str) -> bool:
    """If a generator's equation is of degree 1 in x, make its root the variable."""
    tower = model.tower
    position, _, modulus, scale = tower.generators[name]
    if any(degree for other, degree in enumerate(modulus.degrees()[: tower.main_index]) if other != position):
        return False
    ring = tower.base().with_variable("z")
    stretch = Element(tower, scale, tower.poly_one).substitute({MAIN_VARIABLE: ring.x}, ring)
    equation = _primitive_part(
        Element(tower, modulus, tower.poly_one).substitute(
            {MAIN_VARIABLE: ring.x, name: stretch * ring[MAIN_VARIABLE]}, ring
        )
    )
    if equation.degree() != 1:
        return False
    _change_variable(
        model, model.renderer.meanings[name], name, lambda: (model.tower(-equation[0] / equation[1]), model.tower.x)
    )
    return True


def _primitive_part(equation: Element) -> Element:
    """A polynomial in the old variable z and the new one x, without its factors in z alone."""
    content = equation.tower.zero
    for coefficient in equation.numerator().coefficients_in(MAIN_VARIABLE).values():
        content = coefficient.gcd(content)
    return equation.numerator() // content


def _try_radicand_as_variable(model: Model, name: str, square: Element, inner: Element) -> bool:
    """Make inner = a + b·y the variable, if x is then rational or one plain radical."""
    tower, base = model.tower, square.tower
    terms = inner.coefficients_in(name)
    if max(terms) > 1:
        return False
    a, b = base(terms.get(0, tower.zero)), base(terms[1] * tower.polynomial(tower.generators[name].scale))
    ring, n = base.with_variable("z"), tower.generators[name].degree
    a_z, b_z, square_z = (part.substitute({MAIN_VARIABLE: ring.x}, ring) for part in (a, b, square))
    equation = _primitive_part((ring[MAIN_VARIABLE] - a_z) ** n - b_z**n * square_z)
    c, top = {k: base(value) for k, value in equation.coefficients_in("z").items()}, equation.degree()
    # A common factor is a branch on which `inner` is constant, and so cannot be the variable.
    if 0 not in c or reduce(Element.gcd, c.values()).degree() > 0:
        return False
    if top > 1 and (len(tower.function_names) > 1 or (top > 2 and len(c) > 2)):
        return False
    binomial = len(c) == 2
    helper = model.renderer(tower.x if binomial else compose(2 * c[2], inner) * tower.x + compose(c[1], inner))

    def inverse() -> tuple[Element, Element]:
        if top == 1:
            x = model.tower(-c[0] / c[1])
        elif binomial:
            x = model.adjoin_radical(-c[0] / c[top], top, helper)
        else:
            x = model.adjoin_radical(c[1] ** 2 - 4 * c[0] * c[2], 2, helper)
            x = (x - x.tower(c[1])) / x.tower(2 * c[2])
        return x, (x.tower.x - compose(a, x)) / compose(b, x)

    _change_variable(model, model.renderer(inner), name, inverse)
    return True


def _try_euler_substitution(model: Model, name: str, square: Element) -> bool:
    """On y² = ax² + bx + c, make y + √a·x or (y + √c)/x the variable, whichever needs the simpler root."""
    if model.tower.generators[name].degree != 2 or square.denominator().degree() > 0 or square.degree() != 2:
        return False
    # On one branch of the root of a square, the new variable would be constant.
    if square[1] ** 2 == 4 * square[0] * square[2]:
        return False
    x = square.tower.x
    options = [(factor(x**2 - square[k])[0][0], k) for k in (2, 0) if square[k] or k == 0]
    polynomial, k = min(
        options, key=lambda pair: (pair[0].degree(), model.renderer.element_at_sample(square[pair[1]]).real < 0)
    )
    root = model.adjoin_constant(polynomial, power(model.renderer(square[k]), Fraction(1, 2)))
    tower = model.tower
    variable = tower.root(name) + root * tower.x if k else (tower.root(name) + root) / tower.x

    def inverse() -> tuple[Element, Element]:
        t, r, (c, b, a) = model.tower.x, model.tower(root), (model.tower(square[j]) for j in range(3))
        x = (t**2 - c) / (b + 2 * r * t) if k else (b + 2 * r * t) / (t**2 - a)
        return x, t - r * x if k else t * x - r

    _change_variable(model, model.renderer(variable), name, inverse)
    return True


def _try_power_as_variable(model: Model, square: Element, inner: Element) -> bool:
    """Make xᵏ the variable, with x as its radical, if that leaves a conic or less under the root."""
    parts = (square.num, square.den, inner.num, inner.den)
    k = gcd(
        *(int(powers[part.context().variable_to_index(MAIN_VARIABLE)]) for part in parts for powers in part.monoms())
    )
    if k < 2 or max(square.degree(), square.denominator().degree()) > 2 * k:
        return False
    old = model.renderer.meanings[MAIN_VARIABLE]
    _change_variable(model, power(old, k), None, lambda: (model.adjoin_radical(model.tower.x, k, old), None))
    return True


def _change_variable(model: Model, meaning: Expr, name: str | None, inverse: InverseMap) -> None:
    """Change the variable. The generator `name` is given by `inverse`, and the others are adjoined again."""
    old, model.tower = model.tower, model.tower.base()
    x, y = inverse()
    images = {MAIN_VARIABLE: x}
    for other in reversed(old.function_names):
        polynomial, scale = model.generator_equation(old, other, images)
        root = (
            y if y is not None and other == name else model.adjoin_function(polynomial, model.renderer.meanings[other])
        )
        images[other] = model.tower(root) * model.tower(scale)
    model.transport_values(old, images)
    model.renderer, model.evaluated_sums, model.has_new_variable = (
        model.renderer.with_meaning(MAIN_VARIABLE, meaning),
        [],
        True,
    )
