"""Sums of logarithms over the roots of a polynomial, and their form as a RootSum."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from ...algebra.element import Element
from ...algebra.linear import regenerate
from ...algebra.tower import Tower
from ...expr.binding import moving_part
from ...expr.tree import TRANSCENDENTAL, Expr, Product, call, divide, fresh_name, multiply, shortest, size, symbols
from ...fields.renderer import Speller
from ...integration.integral import ROOT, Series


class Conjugates(NamedTuple):
    """Σ coefficient(z)·log(argument(z)) over the roots z of a monic polynomial, which is written in x."""

    polynomial: Element
    coefficient: Series
    argument: Series


def in_powers(element: Element, name: str) -> Series:
    """The coefficients of the powers of a generator's root."""
    scale = element.tower.generators[name].scale
    terms = element.terms(name)
    return terms if scale.is_one() else {k: c * element.tower.polynomial(scale**k) for k, c in terms.items()}


def in_x(series: Series, tower: Tower) -> Element:
    """The polynomial in x with these coefficients."""
    return sum((c.left_shift(k) for k, c in series.items()), tower.zero)


def equation_of(tower: Tower, name: str) -> Element:
    """The monic polynomial in x that a generator's root satisfies."""
    return in_x(in_powers(Element(tower, tower.generators[name].modulus, tower.unit), name), tower).monic()


def flattened(outer: Conjugates, functions: Tower) -> Conjugates | None:
    """A sum over a radical and ROOT as one over the radical, if its n-th power generates the field of ROOT."""
    n, inner = outer.polynomial.degree(), outer.polynomial.tower.base()
    if not (found := regenerate(inner(-outer.polynomial[0]), ROOT, functions.base())):
        return None
    smaller, old = found
    flat = functions.over(smaller)

    def series(over_radical: Series) -> Series:
        parts = {k: c.substitute({ROOT: flat(old)}, flat) for k, c in over_radical.items()}
        return {n * j + k: c for k, part in parts.items() for j, c in in_powers(part, ROOT).items()}

    polynomial = in_x({n * j: c for j, c in equation_of(flat, ROOT).terms("x").items()}, flat)
    return Conjugates(polynomial, series(outer.coefficient), series(outer.argument))


def bound_variable(speller: Speller) -> str:
    """A name for the root in a RootSum that is not in use."""
    return fresh_name("_t", set().union(*map(symbols, speller.meanings.values())))


def formal_sum(conjugates: Conjugates, speller: Speller) -> Expr:
    """The sum as a RootSum. Its coefficient is written over the polynomial's derivative if that is shorter."""
    polynomial, tower, variable = conjugates.polynomial, conjugates.polynomial.tower, bound_variable(speller)
    in_root = Speller(speller.meanings | {"x": variable}, moving=(variable,))
    weight, slope = in_x(conjugates.coefficient, tower), polynomial.derivative()
    shown = in_root(weight * slope % polynomial, slope)
    if len(weight.num) <= size(shown):
        shown = shortest(in_root(weight), shown)
    ring = Tower((*tower.names[: tower.main + 1], "z", *tower.names[tower.main + 1 :]), "x", tower.relations)
    inside = sum((ring(c) * ring["z"] ** k for k, c in conjugates.argument.items()), ring.zero)
    speller = speller.meaning("z", variable)
    powers = {key: part for key, part in speller.factored(inside)[1].items() if any(part[0].degrees()[: ring.main + 1])}
    return root_sum(polynomial, multiply(shown, call("log", speller.assemble(fmpq(1), powers))), variable, speller)


def root_sum(polynomial: Element, body: Expr, variable: str, speller: Speller) -> Expr:
    """Σ body over the roots of a polynomial in x, which `variable` stands for. Other factors go in front."""
    in_root = Speller(speller.meanings | {"x": variable}, moving=(variable,))
    equation = in_root.polynomial(in_root.primitive(polynomial.numerator()))
    factor: Expr = 1
    if isinstance(body, Product):
        bound = moving_part(body, variable)
        factor, body = divide(body, bound), bound
    named = (variable,) if len(symbols(equation) - TRANSCENDENTAL) > 1 else ()
    return multiply(factor, call("RootSum", equation, call("Lambda", variable, body), *named))
