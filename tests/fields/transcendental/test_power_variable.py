import pytest
from oracle import X, expression, parse

from liouville.expr.to_sympy import to_sympy
from liouville.fields.transcendental.power_variable import power_substitution
from liouville.fields.transcendental.substitution import T


@pytest.mark.parametrize(
    ("f", "variable"),
    [
        ("1/(1 + x^n)", "x^n"),
        ("1/(1 + x^(2*n) + x^(3*n))", "x^n"),
        ("x^m/(1 + x^(-n))", "x^n"),
        ("sqrt(a*x^2 + b*x^n)", "x^(n - 2)"),
        ("1/(1 + (2*x + 1)^n)", "(2*x + 1)^n"),
    ],
)
def test_the_variable_is_the_common_power(f, variable):
    substitution, t = power_substitution(expression(f), "x"), parse(variable)
    assert to_sympy(substitution.variable) == t
    assert (to_sympy(substitution.dt_dx, ((T, t),)) / t.diff(X)).equals(1)


@pytest.mark.parametrize("f", ["1/(1 + x^2)", "x^n/(1 + x)", "1/(1 + x^m + x^n)", "1/(x^n + log(x))"])
def test_there_is_none_without_a_common_symbolic_power(f):
    assert power_substitution(expression(f), "x") is None
