"""Sums of logarithms over the roots of a polynomial, and how they are rendered as a RootSum."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from ...algebra.element import Element
from ...algebra.linear import change_generator
from ...algebra.tower import Tower
from ...expr.binding import varying_factor
from ...expr.tree import CONSTANT_SYMBOLS, Expr, Product, call, divide, fresh_name, multiply, shortest, size, symbols
from ...fields.renderer import Renderer
from ...integration.integral import ROOT_NAME, SparsePolynomial


class ConjugateSum(NamedTuple):
    """Σ coefficient(z)·log(argument(z)) over the roots z of a monic polynomial, which is written in x."""

    polynomial: Element
    coefficient: SparsePolynomial
    argument: SparsePolynomial


def coefficients_in_generator(element: Element, name: str) -> SparsePolynomial:
    """Return an element's coefficients as a polynomial in the unscaled root of the generator `name`, by power."""
    scale = element.tower.generators[name].scale
    terms = element.coefficients_in(name)
    return terms if scale.is_one() else {k: c * element.tower.polynomial(scale**k) for k, c in terms.items()}


def polynomial_in_x(coefficients: SparsePolynomial, tower: Tower) -> Element:
    """Return Σ c·xᵏ for the coefficients {k: c}."""
    return sum((c.left_shift(k) for k, c in coefficients.items()), tower.zero)


def defining_polynomial(tower: Tower, name: str) -> Element:
    """Return the monic polynomial in x that the unscaled root of the generator `name` satisfies."""
    modulus = Element(tower, tower.generators[name].modulus, tower.poly_one)
    return polynomial_in_x(coefficients_in_generator(modulus, name), tower).monic()


def flatten_nested_sum(outer: ConjugateSum, functions: Tower) -> ConjugateSum | None:
    """Rewrite a sum over γⁿ = c(ρ) and over the conjugates of ρ, the generator ROOT_NAME, as a single sum over γ.

    `outer` is the sum over γ, and `functions` the function field's tower. None unless c generates the field of ρ.
    """
    n, inner = outer.polynomial.degree(), outer.polynomial.tower.base()
    change = change_generator(inner(-outer.polynomial[0]), ROOT_NAME, functions.base())
    if not change:
        return None
    new_base, old_root = change
    flat = functions.with_base(new_base)

    def in_powers_of_radical(over_root: SparsePolynomial) -> SparsePolynomial:
        """Rewrite a polynomial in γ and ρ as one in γ alone."""
        terms = {k: c.substitute({ROOT_NAME: flat(old_root)}, flat) for k, c in over_root.items()}
        return {
            n * j + k: c for k, term in terms.items() for j, c in coefficients_in_generator(term, ROOT_NAME).items()
        }

    minimal = defining_polynomial(flat, ROOT_NAME).coefficients_in("x")
    polynomial = polynomial_in_x({n * j: c for j, c in minimal.items()}, flat)
    return ConjugateSum(polynomial, in_powers_of_radical(outer.coefficient), in_powers_of_radical(outer.argument))


def bound_variable(renderer: Renderer) -> str:
    """Return a name for the root in a RootSum that occurs in none of the renderer's meanings."""
    return fresh_name("_t", set().union(*map(symbols, renderer.meanings.values())))


def render_as_root_sum(conjugates: ConjugateSum, renderer: Renderer) -> Expr:
    """Render a sum of logarithms as a RootSum, with its coefficient over the polynomial's derivative if shorter."""
    polynomial, tower = conjugates.polynomial, conjugates.polynomial.tower
    variable = bound_variable(renderer)
    in_root = Renderer(renderer.meanings | {"x": variable}, varying_symbols=(variable,))
    residue = polynomial_in_x(conjugates.coefficient, tower)
    derivative = polynomial.derivative()
    coefficient = in_root(residue * derivative % polynomial, derivative)
    if len(residue.num) <= size(coefficient):
        coefficient = shortest(in_root(residue), coefficient)
    names = (*tower.names[: tower.main_index + 1], "z", *tower.names[tower.main_index + 1 :])
    ring = Tower(names, "x", tower.relations)
    argument = sum((ring(c) * ring["z"] ** k for k, c in conjugates.argument.items()), ring.zero)
    renderer = renderer.with_meaning("z", variable)
    factors = renderer.factor_quotient(argument)[1]
    varying = {key: (poly, k) for key, (poly, k) in factors.items() if any(poly.degrees()[: ring.main_index + 1])}
    body = multiply(coefficient, call("log", renderer.assemble_product(fmpq(1), varying)))
    return build_root_sum(polynomial, body, variable, renderer)


def build_root_sum(polynomial: Element, body: Expr, variable: str, renderer: Renderer) -> Expr:
    """Return the RootSum of `body` as `variable` runs over a polynomial's roots. Factors free of it go in front."""
    in_root = Renderer(renderer.meanings | {"x": variable}, varying_symbols=(variable,))
    equation = in_root.render_polynomial(in_root.primitive_part(polynomial.numerator()))
    factor: Expr = 1
    if isinstance(body, Product):
        bound = varying_factor(body, variable)
        factor, body = divide(body, bound), bound
    explicit_variable = (variable,) if len(symbols(equation) - CONSTANT_SYMBOLS) > 1 else ()
    return multiply(factor, call("RootSum", equation, call("Lambda", variable, body), *explicit_variable))
