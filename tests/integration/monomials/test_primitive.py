"""Polynomials in logarithms and inverse functions, and in x beside sines and exponentials."""

import pickle

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import X, assert_derivative, integrates, parse

import liouville
from liouville import integrate


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        ("log(x)^2", "x*log(x)**2 - 2*x*log(x) + 2*x"),
        ("acot(x)", "x*acot(x) + log(x**2 + 1)/2"),
        ("x*acos(x)", "(2*x**2 - 1)*acos(x)/4 - x*sqrt(1 - x**2)/4"),
        ("asin(x)/x^2", "-asin(x)/x - atanh(sqrt(1 - x**2))"),
        ("(a + b*atan(x))^2/(1 + x^2)", "(a + b*atan(x))**3/(3*b)"),
        ("(1 - log(x))/x^2", "log(x)/x"),
        ("x/cosh(x)^2", "x*tanh(x) - log(cosh(x))"),
        ("x*log(c*x^n)", "x**2*log(c*x**n)/2 - n*x**2/4"),
        ("x*log(x) + sin(x)", "x**2*log(x)/2 - x**2/4 - cos(x)"),
        ("(sin(x) - x*cos(x))/sin(x)^2", "x/sin(x)"),
    ],
)
def test_short_answers(f, expected):
    assert str(integrates(f)) == expected


@pytest.mark.parametrize(
    "f",
    [
        "log(x + sqrt(1 + x**2))/(1 - x**2)**(3/2)",
        "(a + b*atan(c*x))**2/x**3",
        "asin(sqrt(x + 1) - sqrt(x))",
        "asin(x)**2/sqrt(d - d*x**2)",
        "x*asec(x) + acsch(x)",
        "log(x + sqrt(x**2 + 1))*log(x)",
        "atan(x)*log(1 + x**2)",
        "(c + d*x)**3*sin(a + b*x)",
        "x*sqrt(1 - cos(x))",
        "exp(x)*atan(exp(x))",
        "x*exp(a*x)*cos(b*x)",
        "x**m*log(x)**2*(1 + x**n)**2",
        "x*cos(sqrt(2*x + 1))",
        "x**3*exp(x**2)",
        "(1/x)**m*cos(log(x))",
        "x**(n - 1)*log(1 + x**n)/(1 + x**n)",
        "log(x**n)*x**(n - 1)/x**n + log(x**n)",
    ],
)
def test_elementary(f):
    integrates(f)


@pytest.mark.parametrize(
    "f",
    ["log(x)*log(2*x)/x", "asin(x)*acos(x)/sqrt(1 - x**2)", "log(x)/(1 + x) + log(x*(1 + x))/x + log(1 + x)/(1 + x)"],
)
def test_related_logarithms_are_integrated(f):
    integrates(f)


@pytest.mark.parametrize("f", ["(log(2*x) - log(x))/(x + 1)", "(asin(x) + acos(x))/x", "log(2**x)/(1 + x)"])
def test_related_logarithms_may_leave_a_local_constant(f):
    integrates(f)


@pytest.mark.parametrize(
    "f",
    [
        "(atan(x) - asin(x/sqrt(1 + x^2)))/x",
        "(atan(x) - asin(x/sqrt(1 + x^2)))*log(x)/(1 + x)",
        "(atan(x) - asin(x/sqrt(1 + x^2)))/x + sin(x)",
        "(atan(log(x)) - asin(log(x)/sqrt(1 + log(x)^2)))/(x*log(x))",
        "(2*atan(x) - asin(2*x/(1 + x^2)))/x",
        "x*(atan(sinh(x)) - asin(tanh(x)))",
        "(2*acos(x) - acos(2*x^2 - 1))/x",
    ],
)
def test_an_identity_on_one_branch_prevents_a_proof(f):
    """In each, the difference of the inverse functions is 0 for 0 < x < 1."""
    assert integrate(f).status == "undecided"


@pytest.mark.parametrize("g", ["1/sqrt(1 + (sqrt(u^2) - u)*u^2)", "log(u)*(sqrt(u^2) - u)/(1 + u)"])
def test_a_branch_that_a_substituted_function_never_takes_proves_nothing(g):
    """The real part of acos(x) is never negative, so sqrt(u^2) is u."""
    assert integrate(g.replace("u", "acos(x)") + "/sqrt(1 - x^2)").status == "undecided"


def test_a_logarithm_that_is_constant_for_all_allowed_x_proves_nothing():
    x, n = sympy.Symbol("x", negative=True), sympy.Symbol("n")
    root = sympy.Pow(x**2, sympy.S.Half, evaluate=False)
    assert integrate(sympy.log(1 + x + root) * (1 + x) ** n / x, x).status != "nonelementary"


@pytest.mark.parametrize(
    ("f", "monomial", "coefficient"),
    [
        ("log(x)/(1 + x)", "log(x)", "1/(x + 1)"),
        ("(x + 1)*atan(x)/(1 + x**2)", "atan(x)", "x/(x**2 + 1)"),
        ("x*tan(x)", "x", "tan(x)"),
        ("x*log(sin(x))", "x**2", "-cot(x)/2"),
        ("log(x)/(1 + x) + 2*log(1 + x)/x", "log(x)", "-1/(x + 1)"),
        ("x**m*log(x)/(1 + x)", "log(x)", "x**m/(x + 1)"),
    ],
)
def test_the_reason_names_the_coefficient(f, monomial, coefficient):
    reason = integrates(f, "nonelementary").reason
    assert reason.kind == "coefficient"
    assert (reason.witnesses["monomial"], reason.witnesses["coefficient"]) == (parse(monomial), parse(coefficient))


def test_the_remainder_loses_its_multiple_of_the_derivative():
    assert integrate("(x + 1)*atan(x)/(1 + x^2)").remainder == parse("x*atan(x)/(x**2 + 1)")


def test_the_last_coefficient_is_an_algebraic_integral():
    result = integrate("x*asin(x)/sqrt(1 + x^2)^5 + 1/sqrt(1 - x^4)")
    assert (result.status, result.reason.kind) == ("nonelementary", "second_kind")
    assert "elliptic" in str(result)


def test_a_coefficient_that_fails_on_no_real_branch_is_not_a_proof():
    x = sympy.Symbol("x", positive=True)
    assert liouville.integrate((sympy.sqrt((x + 1) ** 2) - x - 1) * sympy.log(x) / (x + 2)).status != "nonelementary"


@pytest.mark.parametrize("f", ["x^2*atan(x)^2", "x^m*log(x)", "x*sin(x)"])
def test_the_steps_tell_of_it_and_can_be_stored(f):
    steps = pickle.loads(pickle.dumps(integrate(f))).steps
    assert any("Hermite" in str(step) for step in steps)


LOGARITHMS = [parse(text) for text in ("log(x)", "log(x**2 + 2)", "atan(2*x)", "asin(x)", "asinh(1/x)", "acoth(x + 3)")]
COEFFICIENTS = [parse(text) for text in ("1", "x", "1/(x - 2)", "sqrt(1 - x**2)", "x/sqrt(x**2 + 1)", "a*x**2")]
TERMS = st.tuples(st.sampled_from(COEFFICIENTS), st.lists(st.sampled_from(LOGARITHMS), min_size=1, max_size=3))


@settings(max_examples=12)
@given(st.lists(TERMS, min_size=1, max_size=2))
def test_a_derivative_is_elementary(terms):
    f = sum(c * sympy.prod(logarithms) for c, logarithms in terms).diff(X)
    result = integrate(f, X)
    assert result.status == "elementary"
    assert_derivative(result.antiderivative, f)
