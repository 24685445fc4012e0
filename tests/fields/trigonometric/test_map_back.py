"""Answers are in the user's own functions."""

import pytest

import liouville


@pytest.mark.parametrize(
    ("f", "answer"),
    [
        ("tan(x)**2", "tan(x) - x"),
        ("sin(x)**2", "x/2 - sin(x)*cos(x)/2"),
        ("sec(x)**3", "sec(x)*tan(x)/2 + atanh(sin(x))/2"),
        ("cot(x)**3", "-cot(x)**2/2 - log(sin(x))"),
        ("1/(1 + cos(x))", "tan(x/2)"),
        ("cos(x)/(1 - sin(x))", "-log(1 - sin(x))"),
        ("1/(a + b*sin(x))", "2*atan((a*tan(x/2) + b)/sqrt(a**2 - b**2))/sqrt(a**2 - b**2)"),
        ("1/(sin(x) + cos(x))", "-atanh((cos(x) - sin(x))/sqrt(2))/sqrt(2)"),
        ("1/(1 + tan(x))", "x/2 + log(cos(x) + sin(x))/2"),
        ("sin(x)**4/cos(x)**4", "x + tan(x)**3/3 - tan(x)"),
        ("cos(x)/(1 + csc(x))", "sin(x) - log(1 + sin(x))"),
        ("sin(x)/sqrt(sin(2*x))", "asin(sin(x) - cos(x))/2 - atanh(sqrt(sin(2*x))/(sin(x) + cos(x)))/2"),
        ("sec(x)**8/(1 + I*tan(x))**3", "I*(tan(x) + I)**4/4"),
        ("tan(x)/(1 + I*tan(x))", "I/(2*(tan(x) - I)) - I*x/2"),
        ("x**3*exp(x**2)", "(x**2 - 1)*exp(x**2)/2"),
        ("1/(1 + exp(x))", "x - log(1 + exp(x))"),
        ("tanh(a + b*x)", "log(cosh(a + b*x))/b"),
        ("sqrt(1 + cos(x)**2)", "sqrt(2)*elliptic_e(x, 1/2)"),
        ("1/sqrt(1 - m*sin(x)**2)", "elliptic_f(x, m)"),
        ("sqrt(sin(2*x))", "elliptic_e(x - pi/4, 2)"),
    ],
)
def test_answers_are_in_the_integrands_style(f, answer):
    assert str(liouville.integrate(f, "x", continuous=False)) == answer


@pytest.mark.parametrize("power", [-5, -4, -1, 5, 6])
def test_a_power_of_a_sine_has_no_half_angle(power):
    assert "x/2)" not in str(liouville.integrate(f"sin(x)**({power})"))


def test_the_sine_and_cosine_of_a_shift_are_related():
    assert "sqrt" not in str(liouville.integrate("1/(sin(x)*sin(x + a)**2)"))
