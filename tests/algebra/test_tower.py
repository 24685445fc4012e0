"""The laws of a field, of polynomial division and of a derivation, on random elements."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from liouville.algebra.derivation import FunctionField
from liouville.algebra.factoring import factor, lowest_terms
from liouville.algebra.linear import determinant, invert_matrix, vector_times_matrix
from liouville.algebra.polynomials import product_of_powers
from liouville.algebra.quotients import inverse_modulo, quotient_modulo
from liouville.algebra.tower import Tower
from liouville.integration.check import sums_to_zero

PLAIN = Tower(("x", "a"), "x")
QUADRATIC, _ = PLAIN.adjoin_constant(PLAIN.x**2 - 2, "r")
CONSTANTS, _ = QUADRATIC.adjoin_constant(QUADRATIC["a"] * QUADRATIC.x**2 - QUADRATIC["r"] - 1, "s")
RING = QUADRATIC.with_variable("y")
CURVE = QUADRATIC.adjoin_function(RING.x**3 + RING["x"] * RING.x + RING["a"])


def polynomials(tower):
    term = st.tuples(st.integers(-3, 3), st.lists(st.sampled_from([*tower.names, "x"]), max_size=3))
    terms = st.lists(term, min_size=1, max_size=3)
    return terms.map(
        lambda found: sum(
            (c * product_of_powers(((tower[n], 1) for n in names), tower) for c, names in found), tower.zero
        )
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
    assert product_of_powers(factors, QUADRATIC).monic() == (a * b).monic()
    assert all(not a % prime or not b % prime for prime, _ in factors)


@given(polynomials(QUADRATIC).filter(bool), moving(QUADRATIC))
def test_lowest_terms(a, b):
    numerator, poles = lowest_terms(a / b)
    assert numerator / product_of_powers(poles, QUADRATIC) == a / b
    assert all(numerator % prime for prime, _ in poles)


@given(polynomials(CURVE), polynomials(CURVE).filter(bool))
def test_product_rule(a, b):
    d = FunctionField(CURVE).derivative
    assert d(a * b) == d(a) * b + a * d(b)


@given(st.lists(st.lists(polynomials(PLAIN), min_size=3, max_size=3), min_size=3, max_size=3).filter(determinant))
def test_matrix_inverse(rows):
    inverse = invert_matrix(rows)
    assert [vector_times_matrix(row, inverse) for row in rows] == [[int(i == j) for j in range(3)] for i in range(3)]
    assert determinant(rows) * determinant(inverse) == 1


def test_a_zero_divisor_has_no_inverse():
    ring = PLAIN.with_variable("y")
    tower = PLAIN.adjoin_function(ring.x**2 - ring["x"] ** 2)
    with pytest.raises(ZeroDivisionError):
        (tower["y"] - tower.x).inverse()


def test_a_sum_of_partial_fractions_is_checked_pole_by_pole():
    base = Tower(("x", *"abc"), "x")
    tower = base.adjoin_radical("y", (base.x**2 + 1).num, 2)
    field, x, y = FunctionField(tower), tower.x, tower["y"]
    terms = [tower[name] * y / (x + tower[name]) ** k / (x**2 + 1) for name in "abc" for k in (1, 2)]
    terms.append(-sum(terms))
    assert sums_to_zero(terms, field)
    for error in tower.one, y / (x**2 + 1), 1 / x, 1 / (x**2 + 1) ** 2, *(y / (x + tower["c"]) ** k for k in (1, 2, 3)):
        assert not sums_to_zero([*terms[:-1], terms[-1] + error], field)


@pytest.mark.parametrize("degree", [2, 3, 7])
def test_the_inverse_of_what_is_linear_in_a_generator(degree):
    base = Tower(("x", "a"), "x")
    inner, root = base.adjoin_constant(base.x**2 - 3, "r")
    tower, t = inner.adjoin_constant(inner.x**degree + root * inner.x - inner["a"], "t")
    element = (tower.x + tower["r"]) * t + tower["a"] * tower["r"] - 1
    assert element * element.inverse() == 1


def test_a_quotient_that_is_congruent_to_a_low_fraction():
    tower = Tower(("x", "a", "b"), "x")
    x, a, b = (tower[name] for name in tower.names)
    prime, shared = x**8 + a * x**3 + b, x**5 + b * x + 2
    for top, bottom in ((x + a, x**2 - b), (x**4 + a, x**3 + 1)):
        found = quotient_modulo(top * shared % prime, bottom * shared % prime, prime)
        assert found.degree() < 8
        assert found * bottom % prime == top


def test_an_inverse_modulo_a_product():
    tower = Tower(("x", "a", "b"), "x")
    x, a, b = (tower[name] for name in tower.names)
    for element, modulus in (x**2 + b, x**3 + a * x), (a * x**3 + b, (x**2 + a) ** 2 * x):
        assert element * inverse_modulo(element, modulus) % modulus == 1


def test_the_derivative_of_an_element_from_before_a_radical_was_adjoined():
    """The logarithms on an integrand's own curve are found first, and checked in the field that the rest needs."""
    inner = PLAIN.adjoin_radical("y", (PLAIN.x**2 + 1).num, 2)
    field = FunctionField(inner.adjoin_radical("z", inner.x.num, 3))
    assert field.derivative(inner["y"]) == inner.x / inner["y"]
