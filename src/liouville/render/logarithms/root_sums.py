"""Sums of logarithms over the roots of a polynomial, and their form as a RootSum."""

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
    """The coefficients of the powers of a generator's root."""
    scale = element.tower.generators[name].scale
    terms = element.coefficients_in(name)
    return terms if scale.is_one() else {k: c * element.tower.polynomial(scale**k) for k, c in terms.items()}


def polynomial_in_x(series: SparsePolynomial, tower: Tower) -> Element:
    """The polynomial in x with these coefficients."""
    return sum((c.left_shift(k) for k, c in series.items()), tower.zero)


def defining_polynomial(tower: Tower, name: str) -> Element:
    """The monic polynomial in x that a generator's root satisfies."""
    return polynomial_in_x(
        coefficients_in_generator(Element(tower, tower.generators[name].modulus, tower.poly_one), name), tower
    ).monic()


def flatten_nested_sum(outer: ConjugateSum, functions: Tower) -> ConjugateSum | None:
    """A sum over a radical and ROOT as one over the radical, if its n-th power generates the field of ROOT."""
    n, inner = outer.polynomial.degree(), outer.polynomial.tower.base()
    if not (found := change_generator(inner(-outer.polynomial[0]), ROOT_NAME, functions.base())):
        return None
    smaller, old = found
    flat = functions.with_base(smaller)

    def in_powers_of_radical(over_radical: SparsePolynomial) -> SparsePolynomial:
        parts = {k: c.substitute({ROOT_NAME: flat(old)}, flat) for k, c in over_radical.items()}
        return {
            n * j + k: c for k, part in parts.items() for j, c in coefficients_in_generator(part, ROOT_NAME).items()
        }

    polynomial = polynomial_in_x(
        {n * j: c for j, c in defining_polynomial(flat, ROOT_NAME).coefficients_in("x").items()}, flat
    )
    return ConjugateSum(polynomial, in_powers_of_radical(outer.coefficient), in_powers_of_radical(outer.argument))


def bound_variable(speller: Renderer) -> str:
    """A name for the root in a RootSum that is not in use."""
    return fresh_name("_t", set().union(*map(symbols, speller.meanings.values())))


def render_as_root_sum(conjugates: ConjugateSum, speller: Renderer) -> Expr:
    """The sum as a RootSum. Its coefficient is written over the polynomial's derivative if that is shorter."""
    polynomial, tower, variable = conjugates.polynomial, conjugates.polynomial.tower, bound_variable(speller)
    in_root = Renderer(speller.meanings | {"x": variable}, varying_symbols=(variable,))
    weight, slope = polynomial_in_x(conjugates.coefficient, tower), polynomial.derivative()
    shown = in_root(weight * slope % polynomial, slope)
    if len(weight.num) <= size(shown):
        shown = shortest(in_root(weight), shown)
    ring = Tower(
        (*tower.names[: tower.main_index + 1], "z", *tower.names[tower.main_index + 1 :]), "x", tower.relations
    )
    inside = sum((ring(c) * ring["z"] ** k for k, c in conjugates.argument.items()), ring.zero)
    speller = speller.with_meaning("z", variable)
    powers = {
        key: part
        for key, part in speller.factor_quotient(inside)[1].items()
        if any(part[0].degrees()[: ring.main_index + 1])
    }
    return build_root_sum(
        polynomial, multiply(shown, call("log", speller.assemble_product(fmpq(1), powers))), variable, speller
    )


def build_root_sum(polynomial: Element, body: Expr, variable: str, speller: Renderer) -> Expr:
    """Σ body over the roots of a polynomial in x, which `variable` stands for. Other factors go in front."""
    in_root = Renderer(speller.meanings | {"x": variable}, varying_symbols=(variable,))
    equation = in_root.render_polynomial(in_root.primitive_part(polynomial.numerator()))
    factor: Expr = 1
    if isinstance(body, Product):
        bound = varying_factor(body, variable)
        factor, body = divide(body, bound), bound
    named = (variable,) if len(symbols(equation) - CONSTANT_SYMBOLS) > 1 else ()
    return multiply(factor, call("RootSum", equation, call("Lambda", variable, body), *named))
