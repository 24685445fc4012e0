"""Integrals whose singular points are zeros of transcendental functions."""

import math
from fractions import Fraction

import mpmath
import pytest
import sympy

import liouville
from liouville.expr.printer import text
from liouville.expr.tree import call


@pytest.mark.parametrize(
    ("f", "lower", "upper", "expected"),
    [
        ("1/(x^5*(exp(1/x) - 1))", 0, "oo", math.pi**4 / 15),
        ("x^2/(exp(x^2) - 1)", 0, "oo", 1.1575786866970585),
        ("x/(exp(x^2) - 1)", 1, 2, math.log((1 - math.exp(-4)) / (1 - math.exp(-1))) / 2),
    ],
)
def test_the_inverse_of_exp_at_1_is_0(f, lower, upper, expected):
    assert float(liouville.integrate(f, ("x", lower, upper))) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("f", "expected"),
    [("Heaviside(y + log(x))", "1 - exp(-y)"), ("DiracDelta(y + log(x))", "exp(-y)")],
)
def test_a_zero_may_be_the_exponential_of_a_parameter(f, expected):
    assert str(liouville.integrate(f, ("x", 0, 1), assume="y > 0")) == expected


def test_a_principal_value_at_a_pole_without_a_formula():
    result = liouville.integrate("1/(x - cos(x))", ("x", 0, 1), principal_value=True)
    assert float(result) == pytest.approx(-0.7727006248796359, rel=1e-14)


@pytest.mark.parametrize("f", ["Abs(x - cos(x))", "Max(x, exp(-x))", "sign(x - exp(-x))", "DiracDelta(x - exp(-x))"])
def test_an_antiderivative_cannot_change_its_formula_at_a_point_without_one(f):
    result = liouville.integrate(f)
    assert result.status == "undecided"
    assert isinstance(result.antiderivative, sympy.Integral)


def test_a_zero_without_a_formula_is_a_number_beside_parameters():
    zero = 0.7390851332151607
    result = liouville.integrate("a*DiracDelta(x - cos(x))", ("x", 0, 1))
    assert result.function()(a=3) == pytest.approx(3 / (1 + math.sin(zero)))


def test_the_steps_show_the_digits_of_a_zero_without_a_formula():
    result = liouville.integrate("Abs(x - exp(-x))^p", ("x", 0, 1))
    assert "diverges, at 0.567143290409784." in str(result.steps)


@pytest.mark.parametrize(
    ("f", "upper", "expected"),
    [("1/(1 + x^1.234)", 1, 0.7208594642793380), ("x^0.286/(1 + x^2)", "oo", math.pi / 2 / math.cos(0.143 * math.pi))],
)
def test_the_zeros_of_a_root_of_high_index_need_no_polynomial(f, upper, expected):
    assert float(liouville.integrate(f, ("x", 0, upper))) == pytest.approx(expected, rel=1e-14)


def test_a_multiple_zero_at_0():
    assert liouville.integrate("1/(exp(x) - 1 - x)", ("x", -1, 1)).status == "divergent"
    assert float(liouville.integrate("x^3/(x - sin(x))", ("x", -1, 1))) == pytest.approx(12.203181728692629, rel=1e-14)


def test_a_zero_of_a_periodic_term_may_come_to_an_end():
    result = liouville.integrate("1/(x + sin(x - a)^2)", ("x", 0, 1))
    assert result.converges_if == sympy.Ne(sympy.sin(sympy.Symbol("a")), 0)


@pytest.mark.parametrize(
    ("f", "points"),
    [
        ("cos(3*x/2)/sqrt(cos(x) - cos(1))", (0, 1)),
        ("x/sqrt(tanh(1) - tanh(x))", (0, 1)),
        ("log(sin(2*x) - sin(2))", (0.75, 1)),
        ("(x - 4)/(sin(x) - sin(4))", (3.5, 4, 4.5)),
        ("(x - 1)/(cosh(x) - cosh(1))", (0, 1, 2)),
    ],
)
def test_a_function_takes_its_value_at_a_number_at_that_number(f, points):
    with mpmath.workdps(40):
        expected = mpmath.quad(sympy.lambdify("x", sympy.sympify(f), "mpmath"), points, maxdegree=3).real
    assert float(liouville.integrate(f, ("x", points[0], points[-1]))) == pytest.approx(float(expected), rel=1e-9)


def test_a_pole_of_coth_at_an_end_is_no_value():
    expected = mpmath.quad(lambda x: x / (mpmath.coth(x) - 1 / x), (0, 1), method="gauss-legendre", maxdegree=2)
    assert float(liouville.integrate("x/(coth(x) - 1/x)", ("x", 0, 1))) == pytest.approx(float(expected), rel=1e-9)


def test_a_message_gives_an_isolated_zero_by_its_digits():
    assert text(call("Zero", "z", Fraction(1, 3), Fraction(1, 3) + Fraction(1, 10**30))) == "0.333333333333333..."
