import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from liouville.expr.binding import has_only_rational_rootofs
from liouville.expr.printer import text
from liouville.expr.to_sympy import to_sympy
from liouville.expr.tree import HALF, ROOT_VARIABLE, add, call, calls_in, divide, multiply, power, subtract
from liouville.numeric.sample import ball_at_sample
from liouville.render.algebraic_numbers import expand_cubic_roots, shorten_algebraic_number
from liouville.signs.region import Region


def root(coefficients, index):
    return call("CRootOf", add(*(multiply(c, power(ROOT_VARIABLE, k)) for k, c in enumerate(coefficients))), index)


def test_a_nested_radical_is_found_again():
    six = power(6, HALF)
    long = multiply(add(5, multiply(2, six)), power(subtract(485, multiply(198, six)), HALF))
    assert text(shorten_algebraic_number(long)) == "sqrt(5 - 2*sqrt(6))"


def test_two_roots_of_one_polynomial_are_known_to_differ():
    a, b = (root([1, -3, 0, 1], index) for index in (0, 1))
    quotient = divide(subtract(power(a, 3), power(b, 3)), subtract(a, b))
    assert shorten_algebraic_number(quotient) == 3


def test_a_nearly_rational_number_gets_no_equation_that_sympy_would_take_long_over():
    small = root([1, 10**6, 0, 10**6], 0)
    long = power(add(1, multiply(3, power(small, 2))), -HALF)
    assert set(calls_in(shorten_algebraic_number(long))) == {small}


def test_sympy_means_the_same_root():
    a, b = (root([-1, 0, 5, -1, 1], index) for index in (0, 1))
    long = divide(add(a, multiply(2, b)), add(3, multiply(a, b)))
    assert len(calls_in(short := shorten_algebraic_number(long))) == 1
    assert float(to_sympy(short)) == pytest.approx(float(to_sympy(long)))


@settings(max_examples=30)
@given(st.lists(st.integers(-6, 6), min_size=4, max_size=4))
def test_each_real_root_of_a_cubic_has_a_formula(coefficients):
    d, c, b, a = coefficients
    cubic = sympy.Poly([a, b, c, d + sympy.pi], sympy.Symbol("z"))
    assume(a and b * b != 3 * a * c)
    for index, wanted in enumerate(own for own in cubic.nroots() if own.is_real):
        spelled = expand_cubic_roots(root([add(d, "pi"), c, b, a], index), Region())
        assert has_only_rational_rootofs(spelled)
        assert complex(ball_at_sample(spelled)) == pytest.approx(complex(wanted))
