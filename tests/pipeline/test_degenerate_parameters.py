"""Where a formula has a pole in the parameters, the value is right or missing, and never another number."""

import cmath

import mpmath
import pytest
import sympy
from sympy import Integral, Symbol, cos, exp, pi, sin
from sympy.abc import a, b, c, x, y

from liouville import doit, integrate

n, even = Symbol("n", integer=True), Symbol("n", even=True)


def quadrature(integrand, lower, upper):
    return complex(mpmath.quad(sympy.lambdify(x, integrand, "mpmath"), mpmath.linspace(lower, upper, 9)))


def values(result, point):
    """The value from the text, from SymPy and from the function."""
    by_name = {symbol.name: number for symbol, number in point.items()}
    printed = sympy.sympify(str(result)).subs(by_name, simultaneous=True)
    return [complex(printed), complex(result.value.subs(point, simultaneous=True)), result.function()(**by_name)]


def test_fourier_coefficients_keep_their_exceptions():
    coefficient = doit(Integral((1 + cos(x)) * cos(n * x), (x, -pi, pi)))
    assert [coefficient.subs(n, k) for k in range(-2, 3)] == [0, pi, 2 * pi, pi, 0]


@pytest.mark.parametrize(
    ("integrand", "lower", "upper", "parameter", "numbers"),
    [
        (sin(x) ** 3 * sin(n * x), 0, pi, n, range(-3, 5)),
        ((1 + cos(x)) * exp(sympy.I * n * x), 0, 2 * pi, n, range(-2, 3)),
        (cos(x) ** 2 * cos(even * x / 2), 0, 2 * pi, even, range(-4, 7, 2)),
        ((1 + cos(x)) * cos(a * x), -pi, pi, a, range(-2, 3)),
        (x**a * (1 + x) ** 3, 1, 2, a, range(-5, 1)),
        (a**x, 0, 1, a, (1, 2)),
        (x * a**x + a ** (2 * x), 0, 1, a, (1, 2)),
        ((a**2) ** x, 0, 1, a, (-1, 1, 2)),
        ((a + 1) ** x, 0, 1, a, (0, 2)),
    ],
)
def test_each_pole_in_one_parameter_has_its_value(integrand, lower, upper, parameter, numbers):
    result = integrate(integrand, (x, lower, upper))
    assert result.conditions == ()
    for number in numbers:
        wanted = quadrature(integrand.subs(parameter, number), float(lower), float(upper))
        assert values(result, {parameter: number}) == pytest.approx([wanted] * 3, abs=1e-10)


def test_the_case_of_a_base_of_one_is_written_in_the_base():
    assert str(integrate("a^x", ("x", 0, 1))) == "Piecewise((1, Eq(a, 1)), ((a - 1)/log(a), True))"


def test_poles_that_are_left_out_have_no_value_even_if_integers_cancel_them():
    result = integrate((1 + cos(x)) * cos((n + a) * x), (x, -pi, pi))
    assert all(map(cmath.isnan, values(result, {n: 2, a: -1})))
    assert values(result, {n: 2, a: 1}) == pytest.approx([0] * 3, abs=1e-10)


def test_a_pole_that_an_inner_integral_leaves_out_is_not_cancelled_by_the_outer():
    integrand = (a - b + 2 * y - 1) / ((x + a) * (x + b) * (x + c))
    result = integrate(integrand, (x, 0, sympy.oo), (y, 0, 1), positive="a b c")
    assert all(map(cmath.isnan, values(result, {a: 1, b: 1, c: 2})))


def test_a_double_integral_has_the_exceptions_of_its_inner_one():
    value = integrate(y * (1 + cos(x)) * cos(n * x), (x, -pi, pi), (y, 0, 2)).value
    assert [value.subs(n, k) for k in range(3)] == [4 * pi, 2 * pi, 0]


def test_a_logarithm_of_a_parameter_does_not_serve_where_that_is_zero():
    value = integrate("log(Abs(x - y))", ("y", 0, "x - a"), ("x", -1, 2)).value
    assert sympy.expand(value.subs(a, 0)) == 2 * sympy.log(2) - sympy.Rational(9, 4)


def test_a_power_of_a_step_lists_its_condition():
    assert integrate("Max(x, 1)**a").conditions == (a + 1,)
