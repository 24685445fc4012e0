"""Changes of the base variable that turn a nested radical into a simple one, a root of a rational function.

Each is an isomorphism of towers: the new variable is a function of the old ones, and the old ones are functions of
the new. So the answer is right on every branch. None is needed for a decision; they bring speed and short answers.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from math import gcd

from ..algebra.element import Element
from ..algebra.factoring import factor, root_of_square_part
from ..algebra.polynomials import compose
from ..algebra.tower import Tower
from ..expr.tree import Expr, power
from .model import MAIN_VARIABLE, Model

# Given the model with only the new K(x), adjoin what is needed and return the old x and the old root y.
InverseMap = Callable[[], tuple[Element, Element | None]]


def rational_radicand(tower: Tower, name: str) -> Element | None:
    """Return the P in K(x) with yⁿ = P, where y is the root of the generator `name`; or None if there is no such P."""
    radicand = tower.radicand(name)
    _, degree, _, scale = tower.generators[name]
    if any(radicand.degrees()[: tower.main_index]):
        return None
    return tower.fraction(radicand, scale**degree)


def nested_generators(tower: Tower) -> list[str]:
    """Return the names of the tower's algebraic functions that are not roots of elements of K(x)."""
    algebraic = (name for name in tower.function_names if name in tower.generators)
    return [name for name in algebraic if any(tower.radicand(name).degrees()[: tower.main_index])]


def try_unnest(model: Model, inner: Element) -> bool:
    """Change the model's variable, as one step towards making `inner` rational. Return whether that was possible.

    It tries a root in `inner`, `inner` itself, Euler's substitution and a power of x, in that order.
    """
    tower, names = model.tower, model.functions_in(inner)
    if any(try_root_as_variable(model, name) for name in names):
        return True
    if len(names) > 1:
        return False
    name = names[0]
    radicand = rational_radicand(tower, name)
    if radicand is None or model.is_constant(radicand) or nested_generators(tower):
        return False
    radicand = tower.base()(radicand)
    return (
        _try_radicand_as_variable(model, name, radicand, inner)
        or _try_euler_substitution(model, name, radicand, radicand.tower.one)
        or _try_power_as_variable(model, radicand, inner)
    )


def try_parametrise(model: Model, function: Element) -> bool:
    """Change the model's variable, as one step towards a rational curve. Return whether that was possible.

    It makes a root in `function` the variable, or applies Euler's substitution to one.
    """
    names = model.functions_in(function)
    if any(try_root_as_variable(model, name) for name in names):
        return True
    radicand = rational_radicand(model.tower, names[0]) if len(names) == 1 else None
    if radicand is None or model.is_constant(radicand) or nested_generators(model.tower):
        return False
    base = model.tower.base()
    outside = root_of_square_part(base(radicand) * base(radicand).denominator() ** 2) / base(radicand).denominator()
    return _try_euler_substitution(model, names[0], base(radicand) / outside**2, outside)


def try_root_as_variable(model: Model, name: str) -> bool:
    """Make the root `name` the variable and return True, if its equation is linear in x and has no other function."""
    tower = model.tower
    position, _, modulus, scale = tower.generators[name]
    if any(degree for other, degree in enumerate(modulus.degrees()[: tower.main_index]) if other != position):
        return False
    ring = tower.base().with_variable("z")
    scale_z = Element(tower, scale, tower.poly_one).substitute({MAIN_VARIABLE: ring.x}, ring)
    images = {MAIN_VARIABLE: ring.x, name: scale_z * ring[MAIN_VARIABLE]}  # z is the old variable, and x the new one
    equation = _primitive_part(Element(tower, modulus, tower.poly_one).substitute(images, ring))
    if equation.degree() != 1:
        return False
    meaning = model.renderer.meanings[name]
    _change_variable(model, meaning, name, lambda: (model.tower(-equation[0] / equation[1]), model.tower.x))
    return True


def _primitive_part(equation: Element) -> Element:
    """Return the numerator of an equation in the old variable z and the new one x, without its factors in z alone."""
    content = equation.tower.zero
    for coefficient in equation.numerator().coefficients_in(MAIN_VARIABLE).values():
        content = coefficient.gcd(content)
    return equation.numerator() // content


def _try_radicand_as_variable(model: Model, name: str, radicand: Element, inner: Element) -> bool:
    """Make inner = a + b·y the variable, if x is then rational or needs one simple radical. Return whether that is so.

    y is the root of the generator `name`, with yⁿ = `radicand`; a and b are in K(x).
    """
    tower, base = model.tower, radicand.tower
    terms = inner.coefficients_in(name)
    if max(terms) > 1:
        return False
    a, b = base(terms.get(0, tower.zero)), base(terms[1] * tower.polynomial(tower.generators[name].scale))
    ring, n = base.with_variable("z"), tower.generators[name].degree
    a_z, b_z, radicand_z = (function.substitute({MAIN_VARIABLE: ring.x}, ring) for function in (a, b, radicand))
    equation = _primitive_part((ring[MAIN_VARIABLE] - a_z) ** n - b_z**n * radicand_z)
    c = {k: base(value) for k, value in equation.coefficients_in("z").items()}
    degree = equation.degree()
    # A common factor is a branch on which `inner` is constant, and so cannot be the variable.
    if 0 not in c or reduce(Element.gcd, c.values()).degree() > 0:
        return False
    if degree > 1 and (len(tower.function_names) > 1 or (degree > 2 and len(c) > 2)):
        return False
    is_binomial = len(c) == 2
    root_meaning = model.renderer(tower.x if is_binomial else compose(2 * c[2], inner) * tower.x + compose(c[1], inner))

    def inverse() -> tuple[Element, Element]:
        """Solve the equation for the old x, adjoining a radical if need be. Return the old x and y in the new tower."""
        if degree == 1:
            x = model.tower(-c[0] / c[1])
        elif is_binomial:
            x = model.adjoin_radical(-c[0] / c[degree], degree, root_meaning)
        else:
            x = model.adjoin_radical(c[1] ** 2 - 4 * c[0] * c[2], 2, root_meaning)
            x = (x - x.tower(c[1])) / x.tower(2 * c[2])
        return x, (x.tower.x - compose(a, x)) / compose(b, x)

    _change_variable(model, model.renderer(inner), name, inverse)
    return True


def _try_euler_substitution(model: Model, name: str, radicand: Element, outside: Element) -> bool:
    """On y² = ax² + bx + c, make y + √a·x or (y + √c)/x the variable, whichever needs the simpler root.

    y is the root of the generator `name`, divided by `outside`, and y² is the `radicand`. Return False, with no change,
    unless that is a quadratic without a double root.
    """
    if model.tower.generators[name].degree != 2 or radicand.denominator().degree() > 0 or radicand.degree() != 2:
        return False
    # On one branch of the root of a square, the new variable would be constant.
    if radicand[1] ** 2 == 4 * radicand[0] * radicand[2]:
        return False
    x = radicand.tower.x
    options = [(factor(x**2 - radicand[k])[0][0], k) for k in (2, 0) if radicand[k] or k == 0]
    polynomial, k = min(
        options, key=lambda pair: (pair[0].degree(), model.renderer.element_at_sample(radicand[pair[1]]).real < 0)
    )
    root = model.adjoin_constant(polynomial, power(model.renderer(radicand[k]), Fraction(1, 2)))
    tower = model.tower
    y = tower.root(name) / tower(outside)
    variable = y + root * tower.x if k else (y + root) / tower.x

    def inverse() -> tuple[Element, Element]:
        """Return the old x and the old root as rational functions of Euler's variable t."""
        t, r = model.tower.x, model.tower(root)
        c, b, a = (model.tower(radicand[j]) for j in range(3))
        if k:
            x = (t**2 - c) / (b + 2 * r * t)
            return x, (t - r * x) * compose(model.tower(outside), x)
        x = (b + 2 * r * t) / (t**2 - a)
        return x, (t * x - r) * compose(model.tower(outside), x)

    _change_variable(model, model.renderer(variable), name, inverse)
    return True


def _try_power_as_variable(model: Model, radicand: Element, inner: Element) -> bool:
    """Make xᵏ the variable, with x as its k-th root, if `radicand` and `inner` are functions of xᵏ for some k > 1.

    The radicand has to be of degree at most 2 in xᵏ. Return whether the variable was changed.
    """
    polys = (radicand.num, radicand.den, inner.num, inner.den)
    k = gcd(
        *(int(powers[poly.context().variable_to_index(MAIN_VARIABLE)]) for poly in polys for powers in poly.monoms())
    )
    if k < 2 or max(radicand.degree(), radicand.denominator().degree()) > 2 * k:
        return False
    old = model.renderer.meanings[MAIN_VARIABLE]
    _change_variable(model, power(old, k), None, lambda: (model.adjoin_radical(model.tower.x, k, old), None))
    return True


def _change_variable(model: Model, meaning: Expr, name: str | None, inverse: InverseMap) -> None:
    """Rebuild the model's tower over a new variable, which stands for `meaning`.

    `inverse` returns the old x and the old root of the generator `name`. The other generators are adjoined again.
    """
    old = model.tower
    model.tower = old.base()
    x, y = inverse()
    images = {MAIN_VARIABLE: x}
    for other in reversed(old.function_names):
        polynomial, scale = model.generator_equation(old, other, images)
        if y is not None and other == name:
            root = y
        else:
            root = model.adjoin_function(polynomial, model.renderer.meanings[other])
        images[other] = model.tower(root) * model.tower(scale)
    model.transport_values(old, images)
    model.renderer = model.renderer.with_meaning(MAIN_VARIABLE, meaning)
    model.evaluated_sums = []
    model.has_new_variable = True
