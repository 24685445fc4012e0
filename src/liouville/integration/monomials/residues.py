"""The logarithms that remove simple poles in a monomial t. They exist exactly if the residues are constant.

The residue at a root of p is that of Rothstein (1976) and Trager (1976), with the full derivative of p for p′.
"""

from __future__ import annotations

from ...algebra.derivation import FunctionField
from ...algebra.element import Element
from ...algebra.factoring import factor, irreducibles_over_q
from ...algebra.polynomials import linear_relations
from ..integral import ROOT_NAME, Logarithm


def logarithms_at_pole(field: FunctionField, function: Element, prime: Element) -> list[Logarithm] | None:
    """Return logarithms whose derivatives have a function's simple poles at a prime; None if a residue is not constant.

    The prime is a normal polynomial in a monomial, irreducible over Q, in a tower with that monomial as its main
    variable. Raises ZeroDivisionError if the residues are constants that K lacks, and differ from root to root.
    """
    tower, ring = field.tower, prime.tower

    def derivative(polynomial: Element) -> Element:
        """Return the full derivative of an element of the ring."""
        return ring(field.derivative(tower(polynomial)))

    regular = ring(function) * prime
    top, bottom = regular.numerator() % prime, regular.denominator() * derivative(prime) % prime
    # Along a root of the prime, t′ is −(the derivative of its coefficients)/(its derivative in t).
    in_t = top.derivative() * bottom - top * bottom.derivative()
    total = derivative(top) * bottom - top * derivative(bottom)
    if (total * prime.derivative() - in_t * derivative(prime)) % prime:
        return None
    minimal = _minimal_polynomial_of_quotient(top, bottom, prime)
    if minimal.degree() == 1:
        c = tower(ring.x - minimal)
        coefficient, scale = (tower.one, c) if _involves_functions(c) else (c, tower.one)
        return [Logarithm(field, coefficient, {0: tower(prime)}, scale)]
    coefficients = tower(minimal).coefficients_in(ring.names[ring.main_index])
    if any(map(_involves_functions, coefficients.values())):
        raise ZeroDivisionError("the residues need constants that are functions of the radicals")
    polynomial = sum((field.base(c).left_shift(k) for k, c in coefficients.items()), field.base.zero)
    logarithms = []
    for divisor, _ in factor(polynomial):
        base, root = field.base.adjoin_constant(divisor, ROOT_NAME)
        if root:
            larger = tower.with_base(base)
            over_root = larger.polynomials_in(ring.names[ring.main_index])
            monic = larger(over_root(prime).gcd(over_root(top) - over_root(root) * over_root(bottom)))
            logarithms.append(Logarithm(field, larger(root), {0: _without_content(monic)}, tower.one))
    return logarithms


def _minimal_polynomial_of_quotient(top: Element, bottom: Element, prime: Element) -> Element:
    """Return the minimal polynomial of top/bottom modulo a prime, without the inverse of `bottom`, which is long.

    It is the first relation among the products topᵏ·bottomⁿ⁻ᵏ, for a large enough n.
    """
    products = [bottom, top]
    while not (relation := next(linear_relations(products, len(products)), None)):
        for _ in range(min(len(products) - 1, prime.degree() + 1 - len(products))):
            products = [*(product * bottom % prime for product in products), products[-1] * top % prime]
    return relation


def _without_content(monic: Element) -> Element:
    """Return a monic polynomial in a monomial, times the least polynomial in the lower ones that clears denominators.

    Its denominator is a norm, so only some of that denominator's factors over K are needed.
    """
    tower, polynomial = monic.tower, monic.numerator()
    for poly, order in irreducibles_over_q(monic.den):
        name = tower.polynomial(poly).variable_names()[0]
        if tower.names.index(name) > tower.main_index:
            continue
        for prime, _ in factor(tower.polynomials_in(name).polynomial(poly)) * order:
            quotient = polynomial / tower(prime)
            if not _involves_functions(quotient.denominator()):
                polynomial = quotient.numerator()
    return polynomial


def _involves_functions(element: Element) -> bool:
    """Whether an element holds x or one of the tower's functions."""
    end = element.tower.main_index + 1
    return max(element.num.degrees()[:end] + element.den.degrees()[:end]) > 0
