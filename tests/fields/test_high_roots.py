"""Roots whose index is too high for a number field or a curve."""

import pickle

import mpmath
import pytest
import sympy

from liouville import integrate

x = sympy.Symbol("x")


def numeric(f):
    return sympy.lambdify(x, sympy.sympify(f, rational=True), "mpmath")


@pytest.mark.parametrize(
    "f",
    [
        "1.4^0.286*x",
        "1.05^(1/365)*x",
        "1/(x + 2^(1/97) + 3^(1/89))",
        "1/(x^3 + 1.4^0.286*x + 1)",
        "sqrt(1.4^0.286 - x^2)",
        "x^(1.4^0.286)",
        "sin(1.05^(1/365)*x)",
        "(1 + sqrt(2))^0.286*3^(1/7)*x",
        "x*(sqrt(2) + sqrt(3) + sqrt(5) + sqrt(7) + sqrt(11) + sqrt(13) + sqrt(17) + sqrt(19) + sqrt(23))",
        "(1.4*x + 1.4)^0.286 + (x + 1)^0.286 + (3*x + 3)^0.286",
        "x^1.4142",
        "(1 + x)^0.12345",
        "x^1.4142*log(x)",
        "x^0.4142/(1 + x^2.8284)",
        "x^0.4142*x^(-1.4142)",
        "x^0.123 + x^(1/3)",
    ],
)
def test_the_antiderivative_has_the_right_increase(f):
    result = integrate(f)
    assert result.status == "elementary"
    assert "Rational" not in str(result)
    low, high = result.function()([0.25, 0.75])
    assert high - low == pytest.approx(float(mpmath.quad(numeric(f), [0.25, 0.75])), rel=1e-9)


@pytest.mark.parametrize(
    ("f", "upper"),
    [
        ("x^1.4142", "2"),
        ("x^1.4142*log(x)", "2"),
        ("x^0.4142/(1 + x)", "1"),
        ("x", "1.4^0.286"),
        ("sqrt(1.4^0.286 - x^2)", "1.4^0.143"),
        ("1/(x^3 + 1.4^0.286*x + 1)", "1.05^(1/365)"),
        ("1/(1.4^0.286 + cos(x))", "2"),
    ],
)
def test_definite_values(f, upper):
    result = pickle.loads(pickle.dumps(integrate(f, ("x", 0, upper))))
    wanted = float(mpmath.quad(numeric(f), [0, numeric(upper)(0)]).real)
    assert [float(result), complex(result.value), result.function()()] == pytest.approx([wanted] * 3, rel=1e-9)
    assert all("Rational" not in str(step) for step in result.steps)


def test_sympy_input_and_a_multiple_integral():
    assert integrate(x**1.4142).antiderivative == x ** sympy.Rational("2.4142") / sympy.Rational("2.4142")
    assert float(integrate("x*y^1.4142", ("y", 0, "x"), ("x", 0, "1.4^0.286"))) == pytest.approx(
        1.4 ** (0.286 * 4.4142) / (2.4142 * 4.4142)
    )


def test_divergence_is_proved():
    assert integrate("1/(1.4^0.286 - x)", ("x", 0, "1.4^0.286")).status == "divergent"
    assert integrate("x^(-1.0001)", ("x", 0, 1)).status == "divergent"


def test_a_factor_does_not_hinder_a_proof():
    assert integrate("1.4^0.286/sqrt(1 + x^3)").status == "nonelementary"


@pytest.mark.parametrize("f", ["x^1.4142/(1 + x)", "{zero}/sqrt(1 + x^3)", "x/{zero}", "1/(x^3 + ({zero} - 3)*x + 2)"])
def test_nothing_rests_on_a_root_being_transcendental(f):
    zero = "((2^(1/97) + 1)*(2^(6/97) + 1) - 2^(7/97) - 2^(6/97) - 2^(1/97) - 1)"
    result = integrate(f.format(zero=zero))
    assert (result.status, result.reason.kind) == ("undecided", "transcendental")
