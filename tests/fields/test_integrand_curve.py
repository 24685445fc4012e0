"""Differentiate a short formula and integrate the result: that formula comes back."""

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import X, assert_derivative, integrates, parse

import liouville
from liouville.pipeline import algebraic
from liouville.render.numerical_check import FailedCheck

LOGARITHM = "(3*x**2 - 2)/(3*(x**3 - 2*x + 3)**(2/3)*((x**3 - 2*x + 3)**(1/3) + 1))"


def expanded(fraction):
    top, bottom = sympy.fraction(sympy.together(fraction))
    return top.expand() / bottom.expand()


@pytest.mark.parametrize(
    "formula",
    [
        "log((x**3 - 2*x + 3)**(1/3) + 1)",
        "log(sqrt(x**2 + 1) + a)",
        "log(sqrt(x**3 + 2) + (x + 1)**(1/3))",
        "atan(x/(x**2 + 3)**(1/5))",
        "atan(x*sqrt(x**5 + 2) - 1)",
        "atanh(x + 1)",
        "asin((x**2 + 1)**(1/3))",
        "asinh((x - 2)/(x**2 + 3*x + 1)**(1/3))",
        "x*sqrt(x**3 + 2) + log(sqrt(x**3 + 2) + x)",
        "x/(sqrt(x**3 + 2) + x)",
        "(sqrt(x**3 + x + 1) + 2*x)/(x**2 - 3)",
        "(x**2 + x + 3)**6/6 + (x**2 + x + 3)**3/3",
    ],
)
def test_a_formula_comes_back(formula):
    assert liouville.integrate(parse(formula).diff(X), X).antiderivative == parse(formula)


@pytest.mark.parametrize("formula", ["atan((x**4 + 3*x + 1)**(1/5)/(x + 3))", "atan(((x**2 + 2)**(1/3) + 1)/x)"])
def test_a_denominator_may_be_multiplied_out(formula):
    integrand = expanded(parse(formula).diff(X))
    answer = liouville.integrate(integrand, X).antiderivative
    assert_derivative(answer, integrand)
    assert sympy.count_ops(answer) <= sympy.count_ops(parse(formula)) + 1


@settings(max_examples=20)
@given(
    st.sampled_from([sympy.log, sympy.atan, sympy.atanh, sympy.asinh]),
    st.sampled_from([X**2 + 2, X**3 - X + 3, X**4 + X + 1]),
    st.integers(2, 5),
    st.sampled_from([1, -2, X, X + 3]),
    st.sampled_from([1, 2 * X - 5]),
)
def test_no_answer_is_much_longer_than_the_formula(function, radicand, index, shift, divisor):
    formula = function((sympy.root(radicand, index) + shift) / divisor)
    answer = liouville.integrate(formula.diff(X), X).antiderivative
    assert_derivative(answer, formula.diff(X))
    assert sympy.count_ops(answer) <= 2 * sympy.count_ops(formula)


def test_what_is_left_may_be_proved_not_elementary():
    logarithm = parse("log(sqrt(x**5 + 2) + x)")
    result = integrates(f"{logarithm.diff(X)} + 1/sqrt(x**5 + 2)", "nonelementary")
    assert result.remainder == parse("1/sqrt(x**5 + 2)") and result.antiderivative.has(logarithm)


def test_a_denominator_that_is_zero_on_a_branch_suggests_no_logarithm():
    assert str(liouville.integrate("1/(x + sqrt(x**2))")) == "log(x)/2"


def test_the_steps_name_the_logarithms_that_are_taken_out():
    (step,) = (own for own in liouville.integrate(LOGARITHM).steps if "show" in own.sentence)
    assert_derivative(step.formulas[0].rhs, parse(LOGARITHM))


def test_a_definite_integral_has_the_short_logarithm_too():
    assert liouville.integrate(LOGARITHM, ("x", 0, 1)).value.count(sympy.log) <= 2


def test_a_candidate_that_fails_its_check_is_passed_over(monkeypatch):
    answer = algebraic.render_answer

    def slipping(decision):
        if any(log.is_guessed for log in decision.branches[0].integral.logarithms):
            raise FailedCheck
        return answer(decision)

    monkeypatch.setattr(algebraic, "render_answer", slipping)
    assert integrates(LOGARITHM).antiderivative.count(sympy.log) > 1


def test_a_square_whose_normalised_expression_has_a_new_root_is_passed_over():
    root = "sqrt(-sqrt(6)*x)"
    integrates(f"2/(1 - (1/2*{root}/x)**2)*1/2*(-1/2*sqrt(6)/({root}*x) - {root}/x**2)")
