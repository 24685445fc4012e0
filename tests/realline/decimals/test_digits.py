"""Certified quadrature, tried on integrals whose values are known in closed form, without using those forms."""

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import expression, parse

from liouville.errors import Undecided
from liouville.expr.calculus import derivative
from liouville.expr.tree import MINUS_INFINITY
from liouville.realline.decimals.digits import certified_decimal
from liouville.realline.integral import DefiniteIntegral


def assert_digits(integrand, lower, upper, value, digits=20):
    ends = ({"oo": "oo", "-oo": MINUS_INFINITY}.get(end) or expression(end) for end in (lower, upper))
    f = expression(integrand) if isinstance(integrand, str) else integrand
    parts = certified_decimal(DefiniteIntegral(f, "x", *ends), digits)
    with mpmath.workdps(digits + 20):
        expected = mpmath.mpc(*map(str, sympy.N(parse(value), digits + 20).as_real_imag()))
        assert abs(mpmath.mpc(*(part or 0 for part in parts)) - expected) < abs(expected) * 10 ** (1 - digits)


@pytest.mark.parametrize(
    ("integrand", "lower", "upper", "value"),
    [
        ("x^x", "0", "1", "0.78343051071213440705926"),
        ("sqrt(-log(x))", "0", "1", "sqrt(pi)/2"),
        ("log(-log(x))", "0", "1", "-EulerGamma"),
        ("x^pi/(1 + x)", "0", "1", "(digamma(pi/2 + 1) - digamma(pi/2 + 1/2))/2"),
        ("1/x - 1/sin(x)", "0", "1", "-log(2*tan(1/2))"),
        ("exp(-1/x)", "0", "1", "expint(2, 1)"),
        ("(1 - x)^(-999/1000)", "0", "1", "1000"),
        ("1/((1 - x)*(1 + log(1 - x))^2)", "3/4", "1", "1/(log(4) - 1)"),
        ("1/(x*log(x)*log(log(x))^2)", "20", "oo", "1/log(log(20))"),
        ("2*x*exp(x^2)/sqrt(exp(1) - exp(x^2))", "0", "1", "2*sqrt(E - 1)"),
        ("(1 + sin(x))/sqrt(Abs(x - cos(x)))", "0", "1", "2 + 2*sqrt(1 - cos(1))"),
        ("1/sqrt(x*(x + 1/10^40))", "0", "1", "2*asinh(10**20)"),
        ("sqrt(tan(x))", "0", "pi/2", "pi/sqrt(2)"),
        ("x^3/(exp(x) - 1)", "0", "oo", "pi**4/15"),
        ("x^3/(exp(x) - 1)", "0", "10^9", "pi**4/15"),
        ("log(1 + exp(x)) - x", "0", "oo", "pi**2/12"),
        ("exp(-cosh(x))", "-oo", "oo", "2*besselk(0, 1)"),
        ("exp(-(x - 1000)^2)", "0", "oo", "sqrt(pi)"),
        ("1/(1 + (x - 10^6)^4)", "oo", "-oo", "-pi/sqrt(2)"),
        ("asin(-x)*exp(-x)", "1", "oo", "-pi/(2*E) + I*besselk(0, 1)"),
        ("log(x - 2)", "0", "1", "2*log(2) - 1 + I*pi"),
        ("1/sqrt(-x - I*x^2)*(1 + 2*I*x)", "0", "1", "-2*sqrt(-1 - I)"),
        ("gamma(x)/gamma(x + 1)*sqrt(x)", "0", "1", "2"),
        ("Abs(sin(x))*sin(x)/x", "0", "oo", "1"),
        ("exp(cos(x))*sin(sin(x))/x", "oo", "0", "pi*(1 - E)/2"),
        ("1/((1 + x^2)*(5 - 4*cos(x)))", "-oo", "oo", "pi*(2*E + 1)/(3*(2*E - 1))"),
        ("I*Abs(sin(x))/(1 + x^2)", "-oo", "0", "2*I*sinh(1)*atanh(1/E)"),
        ("Abs(sin(x))*sqrt(1 + cos(x)^2)", "0", "10^6*pi", "10**6*(sqrt(2) + asinh(1))"),
        ("exp(-x^2)*floor(x)", "0", "oo", "Sum(sqrt(pi)*erfc(k)/2, (k, 1, 9)).doit()"),
    ],
)
def test_singular_and_infinite_ends(integrand, lower, upper, value):
    assert_digits(integrand, lower, upper, value)


@pytest.mark.parametrize(
    ("integrand", "lower", "upper", "value"),
    [
        ("sin(x)^2/(1 + x^2)", "0", "oo", "pi*(1 - exp(-2))/4"),
        ("(sin(x) - x*cos(x))^2/x^6", "0", "oo", "pi/15"),
        ("sin(x)^3/x^3", "0", "oo", "3*pi/8"),
        ("sin(x^2)", "0", "oo", "sqrt(pi/8)"),
        ("cos(x^3/3 + x)", "0", "oo", "pi*airyai(1)"),
        ("exp(I*x)/(x - I)", "-oo", "oo", "2*pi*I/E"),
        ("exp(-I*x)*exp(I*x + I/x)/x^2", "1", "oo", "I - I*exp(I)"),
        ("sin(1/x)", "0", "1", "sin(1) - Ci(1)"),
        ("sin(x + 1/x)/x", "0", "oo", "pi*besselj(0, 2)"),
        ("sin(exp(x))", "0", "oo", "pi/2 - Si(1)"),
        ("sin(log(x))/(x*log(x))", "2", "oo", "pi/2 - Si(log(2))"),
        ("cos(x)/(1 + (x - 100)^2)", "-oo", "oo", "pi*cos(100)/E"),
        ("exp(-x/1000)*sin(x)/x", "0", "oo", "atan(1000)"),
    ],
)
def test_oscillating_tails(integrand, lower, upper, value):
    assert_digits(integrand, lower, upper, value)


def test_many_digits():
    assert_digits("sin(x)/sqrt(x)", "0", "oo", "sqrt(pi/2)", digits=100)


@settings(max_examples=12)
@given(
    st.sampled_from(
        ["sqrt(x)", "x*log(x)", "(x - atan(x))^(1/7)", "x^(1/(1 + x))", "exp(-1/x)", "acosh(1 + x)", "x^pi"]
    ),
    st.sampled_from(["exp(-x)", "1/(1 + x^6)", "x^(-x)", "1 - tanh(x)", "1/(2 + x^6 + I*x)", "sech(sqrt(x))"]),
    st.sampled_from(["1", "sin(3*x)", "cos(x^2 + 1)", "atan(x)", "exp(I*sqrt(x))"]),
)
def test_a_derivative_integrates_to_the_increase(vanishing, decaying, bounded):
    f = derivative(expression(f"({vanishing})*({decaying})*({bounded}) + atan(x)"), "x")
    assert_digits(f, "0", "oo", "pi/2")


@pytest.mark.parametrize("integrand", ["1/(x + 1)", "sin(x)", "x^(-3/2)", "exp(-x)/(1 + cos(x))"])
def test_a_divergent_integral_gets_no_digits(integrand):
    with pytest.raises(Undecided):
        certified_decimal(DefiniteIntegral(expression(integrand), "x", 0, "oo"), 20)
