"""Answers are written as a person would write them, and each rewriting keeps the derivative."""

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import POINTS, X, assert_derivative, integrates

import liouville
from liouville.expr.latex import latex
from liouville.parse.arguments import read_problem


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("1/sqrt(1 - x**2)", "asin(x)"),
        ("1/sqrt(x**2 + 9)", "asinh(x/3)"),
        ("1/sqrt(x - x**2)", "asin(2*x - 1)"),
        ("1/(sqrt(1 - x)*sqrt(1 + x))", "asin(x)"),
        ("1/sqrt(a**2 - x**2)", "atan(x/sqrt(a**2 - x**2))"),
        ("1/(a + b*x**2)", "atan(sqrt(b)*x/sqrt(a))/(sqrt(a)*sqrt(b))"),
        ("1/(x*sqrt(x + 1))", "-2*atanh(1/sqrt(x + 1))"),
        ("1/(x*sqrt(1 - x))", "-2*atanh(sqrt(1 - x))"),
        ("1/(x*sqrt(x**6 - 1))", "atan(sqrt(x**6 - 1))/3"),
        ("1/(1 - x)", "-log(1 - x)"),
        ("x/(x**4 - 1)", "-atanh(x**2)/2"),
        ("x*(x + 1)**100", "(101*x - 1)*(x + 1)**101/10302"),
        ("x*(x**2 - 1)**9", "(x**2 - 1)**10/20"),
        ("(a + b*x)**(7/2)", "2*(b*x + a)**(9/2)/(9*b)"),
        ("sqrt(x**2)", "x*sqrt(x**2)/2"),
        ("3*x**2 + x + 1", "x**3 + x**2/2 + x"),
        ("x/(1 + sqrt(1 + x))", "2*(x + 1)**(3/2)/3 - x"),
        ("1/(x**4 - 2*x**3)", "(x + 1)/(4*x**2) - log(x)/8 + log(x - 2)/8"),
        ("x**4/(sqrt(10) - x**2)**(9/2)", "x**5*(7*sqrt(10) - 2*x**2)/(350*(sqrt(10) - x**2)**(7/2))"),
        ("sqrt(1 + x**2)/sqrt(1 - x**4)", "asin(x)"),
        ("(1 - x**2)/((1 + x**2)*sqrt(1 + x**2 + x**4))", "atan(x/sqrt(x**4 + x**2 + 1))"),
        ("(2 + x + 2*x**2)/((2*x - 1)*sqrt(x + x**4))", "2*atanh(x*(x - 2)/sqrt(x**4 + x))"),
    ],
)
def test_short_forms(text, answer):
    assert str(integrates(text)) == answer


def test_an_assumption_shortens_the_answer():
    r = sympy.Symbol("r", positive=True)
    assert liouville.integrate(1 / sympy.sqrt(r**2 - X**2), X).antiderivative == sympy.asin(X / r)


@pytest.mark.parametrize(
    "text",
    [
        "1/(x**4 + 1)",
        "1/(x**5 + 1)",
        "1/(x**7 - a)",
        "1/(x**4 - x**2 + 2)",
        "1/(a + b*x**2 + c*x**4)",
        "1/(x**6 + x**3 + 2)",
    ],
)
def test_roots_are_written_out_without_i(text):
    assert not integrates(text).antiderivative.has(sympy.RootSum, sympy.I)


def test_arctangents_of_a_rational_function_have_no_poles():
    answer = integrates("(x**4 - 3*x**2 + 6)/(x**6 - 5*x**4 + 5*x**2 + 4)").antiderivative
    assert all(atan.args[0].is_polynomial(X) for atan in answer.atoms(sympy.atan))


def test_of_two_equivalent_forms_the_real_one_is_chosen():
    answer = integrates("1/(x**4 + x**2 + 1)").antiderivative
    assert all(answer.subs(X, x).evalf().is_real for x in (-3, 0, 1))


def test_a_logarithm_takes_the_sign_that_makes_it_real():
    assert integrates("1/(x*(1 - x**2)**(1/3))").antiderivative.subs(X, 0.5).evalf().is_real


@pytest.mark.parametrize(
    "text",
    ["1/(1 - x**4)**(1/4)", "(A + B*x)/(sqrt(x)*(a + c*x**2))"],
)
def test_inverse_tangents_of_radicals_are_joined(text):
    assert len(integrates(text).antiderivative.atoms(sympy.atan, sympy.atanh)) == 2


def test_no_constant_is_left_to_cancel_in_an_argument():
    answer = liouville.integrate("(a + b*x)**3/(sqrt(x)*(1 + x**2))").antiderivative
    assert all(function.free_symbols == {X} for function in answer.atoms(sympy.atan, sympy.atanh))


def test_an_angle_is_halved_by_a_root_that_shows_in_the_radical_alone():
    assert "atan(((1 - 3*x**2)**(1/3) - 1)/x)/4" in str(liouville.integrate("1/((3 - x**2)*(1 - 3*x**2)**(1/3))"))


def test_an_elliptic_integral_has_one_algebraic_term():
    answer = liouville.integrate("(7 + 5*x**2)**4/(2 + 3*x**2 + x**4)**(3/2)").antiderivative
    assert sum(not term.has(sympy.elliptic_e, sympy.elliptic_f) for term in answer.args) == 1


def test_like_terms_are_collected_after_a_change_of_variable():
    assert "c - c" not in str(integrates("1/(x**2*(a + b*sqrt(c + d*x)))"))


def test_a_sum_over_roots_that_the_logarithm_does_not_involve():
    """SymPy cannot build RootSum(p, Lambda(t, t)); such a sum is a trace, and is taken."""
    y, curve = sympy.Symbol("y"), X**3 + sympy.Symbol("y") ** 3 + X * sympy.Symbol("y") + 2
    t = y / X
    slope = t.diff(X) - t.diff(y) * curve.diff(X) / curve.diff(y)
    result = liouville.integrate(slope / (t**4 + t + 1), X, where={"y": curve})
    assert result.status == "elementary"
    assert all(root_sum.fun.expr.has(sympy.log) for root_sum in result.antiderivative.atoms(sympy.RootSum))


def test_radicals_that_depend_on_each_other_cause_no_division_by_zero():
    integrand = X / ((1 - X + X**2) * (1 - X**3) ** sympy.Rational(1, 3))
    assert_derivative(liouville.integrate(integrand, X, continuous=False).antiderivative, integrand, POINTS[1:3])


@settings(max_examples=15)
@given(st.integers(2, 5), st.integers(0, 3), st.integers(-4, 4), st.integers(-6, 6).filter(bool), st.booleans())
def test_sums_over_the_roots_of_trinomials(k, j, b, c, radical):
    integrand = X**j / ((X**2 + b * X + c) * sympy.sqrt(X**2 + k) if radical else X ** (2 * k) + b * X**k + c)
    assert_derivative(liouville.integrate(integrand, X).antiderivative, integrand)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("x**(1/3) - alpha*x1", r"\sqrt[3]{x} - \alpha x_{1}"),
        ("3*(x + 1)**(5/2)/4", r"\frac{3 \left(x + 1\right)^{5/2}}{4}"),
    ],
)
def test_latex(text, shown):
    assert latex(read_problem(text).integrand.tree) == shown


def test_the_parts_of_one_remainder_are_written_together():
    assert str(liouville.integrate("sqrt(1 + x)/sqrt(x - x**2)")) == "2*elliptic_e(asin(sqrt(x)), -1)"
    text = "(x + c)/sqrt(x**5 + 2*x**2 - 8*x + 9)"
    assert str(liouville.integrate(text)) == f"Integral({text}, x)"


def test_the_name_of_the_variable_makes_no_difference():
    text = "1/((x + 1)*(x**2 + 2)**(1/4))"
    assert str(liouville.integrate(text.replace("x", "u"))) == str(liouville.integrate(text)).replace("x", "u")
