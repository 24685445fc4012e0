"""The laws of a field, of polynomial division and of a derivation, on random elements."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from liouville.algebra.derivation import FunctionField
from liouville.algebra.factoring import factor, lowest_terms
from liouville.algebra.linear import combine, determinant, invert
from liouville.algebra.polynomials import inverse_modulo, product
from liouville.algebra.tower import Tower
from liouville.integration.check import is_sum

PLAIN = Tower(("x", "a"), "x")
QUADRATIC, _ = PLAIN.adjoin(PLAIN.x**2 - 2, "r")
CONSTANTS, _ = QUADRATIC.adjoin(QUADRATIC["a"] * QUADRATIC.x**2 - QUADRATIC["r"] - 1, "s")
RING = QUADRATIC.with_variable("y")
CURVE = QUADRATIC.extend(RING.x**3 + RING["x"] * RING.x + RING["a"])


def polynomials(tower):
    term = st.tuples(st.integers(-3, 3), st.lists(st.sampled_from([*tower.names, "x"]), max_size=3))
    terms = st.lists(term, min_size=1, max_size=3)
    return terms.map(
        lambda found: sum((c * product(((tower[n], 1) for n in names), tower) for c, names in found), tower.zero)
    )


def moving(tower):
    return polynomials(tower).filter(lambda p: p.degree() > 0)


@given(polynomials(CURVE), polynomials(CURVE).filter(bool), polynomials(CURVE))
def test_field_laws(a, b, c):
    assert (a / b + c) * b == a + b * c
    assert b * b.inverse() == 1


@given(polynomials(CONSTANTS), moving(CONSTANTS))
def test_division_with_remainder(a, b):
    quotient, remainder = divmod(a, b)
    assert quotient * b + remainder == a
    assert remainder.degree() < b.degree()
    assert remainder == a % b


@given(moving(CONSTANTS), moving(CONSTANTS))
def test_inverse_modulo(a, b):
    a, b = a // a.gcd(b), b // a.gcd(b)
    assert b.degree() == 0 or a * inverse_modulo(a, b) % b == 1


@given(moving(QUADRATIC), moving(QUADRATIC))
def test_factors_multiply_back_and_separate(a, b):
    factors = factor(a * b)
    assert product(factors, QUADRATIC).monic() == (a * b).monic()
    assert all(not a % prime or not b % prime for prime, _ in factors)


@given(polynomials(QUADRATIC).filter(bool), moving(QUADRATIC))
def test_lowest_terms(a, b):
    numerator, poles = lowest_terms(a / b)
    assert numerator / product(poles, QUADRATIC) == a / b
    assert all(numerator % prime for prime, _ in poles)


@given(polynomials(CURVE), polynomials(CURVE).filter(bool))
def test_product_rule(a, b):
    d = FunctionField(CURVE).derivative
    assert d(a * b) == d(a) * b + a * d(b)


@given(st.lists(st.lists(polynomials(PLAIN), min_size=3, max_size=3), min_size=3, max_size=3).filter(determinant))
def test_matrix_inverse(rows):
    inverse = invert(rows)
    assert [combine(row, inverse) for row in rows] == [[int(i == j) for j in range(3)] for i in range(3)]
    assert determinant(rows) * determinant(inverse) == 1


def test_a_zero_divisor_has_no_inverse():
    ring = PLAIN.with_variable("y")
    tower = PLAIN.extend(ring.x**2 - ring["x"] ** 2)
    with pytest.raises(ZeroDivisionError):
        (tower["y"] - tower.x).inverse()


def test_a_sum_of_partial_fractions_is_checked_pole_by_pole():
    tower = Tower(("x", *"abcde"), "x")
    terms = [tower[name] / (tower.x + tower[name]) for name in "abcde"]
    total = sum(terms, tower.zero)
    assert is_sum(total, terms)
    assert not is_sum(total + 1, terms)
    assert not is_sum(total + 1 / (tower.x + tower["c"]), terms)
    assert not is_sum(total + 1 / tower.x, terms)
