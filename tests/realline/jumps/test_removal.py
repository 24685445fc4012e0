"""Default antiderivatives have no jumps: F(b) − F(a), through SymPy, is the integral by mpmath's quadrature."""

import os
import pickle
import subprocess
import sys
from itertools import pairwise

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import X, assert_derivative, parse

from liouville import doit, integrate, integrate_many
from liouville.cli.main import main
from liouville.numeric.sample import default_sample_value
from liouville.parse.arguments import read_problem
from liouville.realline.jumps.candidates import may_jump


def increase(antiderivative, lower, upper, values=None):
    at = [antiderivative.subs(values or {}).subs(X, parse(end)) for end in (lower, upper)]
    return complex(sympy.N((at[1] - at[0]).doit(), 20))


def quadrature(text, points, values=None):
    """The integral, split at the points. Those between the ends are where the integrand is not analytic."""
    integrand = sympy.lambdify(X, parse(text).subs(values or {}), "mpmath")
    ends = [mpmath.mpf(float(parse(point))) for point in points]
    return complex(sum(mpmath.quad(integrand, mpmath.linspace(a, b, 9)) for a, b in pairwise(ends)))


def assert_no_jump(text, points, values=None, **options):
    result = integrate(text, "x", **options)
    assert result.status != "undecided"
    values = values and {symbol: values[symbol.name] for symbol in parse(text).free_symbols - {X}}
    wanted = quadrature(text, points, values)
    assert increase(result.antiderivative, points[0], points[-1], values) == pytest.approx(wanted, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "points"),
    [
        # An arctangent or an atanh whose argument has a pole
        ("1/(2 + cos(x))", "0 2*pi"),
        ("1/(2 + cos(x))", "0 pi"),
        ("1/(1 + 2*cos(x))", "3 4"),
        ("x/((x**3 + 8)*sqrt(x**3 - 1))", "2 3"),
        ("1/(x**8 - x**4 + 1)", "-2 2"),
        ("1/(x**4 - 3*x**2 + 1)", "4/5 6/5"),
        ("1/(1 - x**4)**(1/4)", "-1/2 0"),
        ("cos(x)**2/sqrt(cos(x)**4 + cos(x)**2 + 1)", "-7 0 9"),
        ("tanh(x)/sqrt(exp(2*x) + exp(x))", "-5 0 5"),
        # A radical that changes its sheet
        ("sqrt(x**2 + x**3)", "-1/2 0 1"),
        ("sqrt(1 - cos(x))", "0 2*pi 4*pi"),
        ("sqrt(cosh(x) - 1)", "-1 0 2"),
        # Singularities that cancel
        ("(x**2 + x - 1)/(1 + sqrt(1 + x**2))", "-1 0 2"),
        ("1/x - 1/sin(x)", "-1 2"),
        # A sum over roots
        ("1/(1 + sin(x)**8/cos(x)**8)", "1 2"),
        # Special functions
        ("1/sqrt(9 - 6*x - 44*x**2 + 15*x**3 + 3*x**4)", "3 8"),
        ("1/cosh(x + 5)**(5/2)", "-5 0"),
        ("sin(x)**(1/3)", "1/2 3"),
        ("1/(sqrt(cos(x))*sqrt(2 + 3*cos(x)))", "5/2 pi 7/2"),
        # Steps, alone and in sums
        ("Abs(x) + 1/(2 + cos(x))", "-4 0 7"),
        ("Max(x, 0) + sin(x)", "-1 0 2"),
        ("x*Abs(sin(x))", "-pi 0 pi 2*pi 7"),
        ("x**2*Abs(cos(2*x + 1))", "0 pi/4-1/2 3*pi/4-1/2 3"),
        ("exp(-x)*Abs(sin(x))", "0 pi 2*pi"),
        ("x*sign(sin(x))", "-1 0 pi 2*pi"),
        # Circular and hyperbolic functions of one argument
        ("Abs(cosh(x) - 2)*sin(x)", "0 acosh(2) 2"),
        ("sign(sinh(x) - 1)*cos(x)", "0 asinh(1) 1"),
        ("Abs(sinh(x))*sin(x)", "-1 0 pi"),
        ("Abs(sin(x))*sinh(x)", "-4 -pi 0 pi 2*pi 7"),
        # A function of a function
        ("1/((1 + x**2)*(1 + acot(x)**2))", "-1 0 2"),
        ("x*acot(x)/(1 + x**2)**2", "-1 0"),
        ("x/(2 + cos(x**2))", "0 4"),
        ("1/(sqrt(x + 10)*sinh(sqrt(x + 10)))", "-13 -12"),
        ("1/(sqrt(x + 1000)*sinh(sqrt(x + 1000)))", "-1003 -1002"),
        # A point that is a root of a polynomial, whose other root is none
        ("x*sqrt((atan(x) - pi/3)**2)", "-2 0 sqrt(3) 2"),
        # An exponent with a pole
        ("2**(1/x)/(x**2*(1 + 2**(1/x))**2)", "-1 0 2"),
        ("1/(x*log(x)**2*cosh(1/log(x))**2)", "1/2 1 2"),
        # A point that is found by inverting a function, far from any grid
        ("1/(x*((log(x) - 9)**2 + 1))*acot(log(x) - 9)", "8000 exp(9) 8200"),
        # An arctangent of a tangent times a function that does not repeat
        ("(x + tan(x) + x*log(x)/cos(x)**2)/(x*(1 + (x + log(x)*tan(x))**2))", "6/5 pi/2 7/4"),
    ],
)
def test_the_increase_is_the_integral(text, points):
    assert_no_jump(text, points.split())


@pytest.mark.parametrize(
    ("text", "points", "values"),
    [
        ("1/(a + b*cos(x))", "-1 7", [(2, 1), (-3, 1)]),
        ("1/(a + b*cos(x))", "3 4", [(1, 2)]),
        ("1/(a + b*sin(x))", "-1 7", [(2, 1)]),
        ("1/(a + b*sin(x))", "2 16/5", [(1, 2)]),
        ("1/(a**2 + b**2*sin(x)**2)", "-1 7", [(2, 1), (-1, 3)]),
        ("sqrt((x**2 - a*x + b)**2)", "0 1 2 3", [(3, 2), (1, 2)]),
        ("b*sin(x)**a", "1/2 3", [(sympy.Rational(3, 7), 1)]),
        ("x**(a - 1)*sqrt((x**a - b)**2)", "1 2 3", [(2, 4)]),
        ("x*exp(a*x)*Abs(sin(b*x))", "-1 0 pi/2 3", [(-1, 2), (1, -2)]),
        ("Abs(a*x + b)*exp(x)", "-1 1/2 2", [(2, -1), (-2, 1), (0, -1)]),
        ("b/(x**2*cosh(a/x)**2)", "-1 0 2", [(2, 1), (-2, 1)]),
        ("exp(a/x)/(x**2*(b + exp(a/x))**2)", "-1 0 2", [(2, 1)]),
        ("(b*x)**(a - 1)*(1 + sec(x**a))**2", "9/5 2", [(2, 3)]),
        ("b*Max(x, 0)**a", "-1 0 2", [(sympy.Rational(3, 2), 1)]),
        # The height at the sample has log(a + √(a²)), which has no value for negative a.
        ("b*x**11*acsch(a*x)/sqrt(1 - a**4*x**4)", "1/2 9/10", [(-1, 1)]),
    ],
)
def test_steps_hold_for_several_parameters(text, points, values):
    for a, b in values:
        assert_no_jump(text, points.split(), {"a": a, "b": b})


@settings(max_examples=12)
@given(st.integers(-3, 3), st.integers(-3, 3), st.integers(1, 3), st.integers(-2, 2), st.sampled_from([1, -1, 2]))
def test_any_positive_denominator_in_one_angle(b, c, margin, shift, slope):
    angle = f"{slope}*x + {shift}"
    assert_no_jump(f"1/({abs(b) + abs(c) + margin} + {b}*cos({angle}) + {c}*sin({angle}))", ["-4", "-1", "2", "5"])


@pytest.mark.parametrize("text", ["1/(2 + cos(x))", "1/(1 + 2*cos(x))", "1/(x**4 - 3*x**2 + 1)"])
def test_a_formula_for_complex_x_is_preferred(text):
    antiderivative = integrate(text).antiderivative
    assert not antiderivative.has(sympy.sign, sympy.floor, sympy.Piecewise)
    assert_derivative(antiderivative, parse(text))


@pytest.mark.parametrize(
    "text",
    [
        "1/x",
        "1/(x**2 - 1)",
        "sqrt(1 - x**2)",
        "1/sqrt(x**2 - 1)",
        "x*(x**3 - x**2)**(-5/3)*(3*x - 2)",
        "x*(a + b*x)**n",
        "log(x)/sqrt(x)",
        "sec(x)",
        "(1 + x**4)**a",
    ],
)
def test_the_form_shows_that_most_answers_cannot_jump(text):
    problem, formula = read_problem(text, "x"), integrate(text, "x", continuous=False)
    assert not may_jump(formula._answer, problem.normalised_integrand, "x", problem.names - {"x"})
    assert str(integrate(text, "x")) == str(formula)


def test_a_jump_that_cannot_be_removed_leaves_the_integral():
    result = integrate("Abs(x**4 + a*x + b)")
    assert (result.status, result.reason.kind) == ("undecided", "uncertified")
    assert str(result) == "Integral(Abs(x**4 + a*x + b), x)"
    assert integrate("Abs(x**4 + a*x + b)", continuous=False).status == "elementary"


def test_no_real_antiderivative_is_claimed_where_the_branch_points_are_not_known():
    assert integrate("log(exp(sqrt(x)))/sqrt(x)", continuous=True).status == "undecided"


@pytest.mark.parametrize("text", ["sqrt(log(x))/x", "cot(x)/log(sin(x))", "sin(log(x))", "cos(sqrt(a*x + b))"])
def test_other_inner_functions_keep_a_real_antiderivative(text):
    assert integrate(text, "x", continuous=True).status == "elementary"


def test_every_entry_point_has_the_same_default(capsys):
    text = "1/(2 + cos(x))"
    closed, formula = str(integrate(text)), str(integrate(text, continuous=False))
    assert closed != formula
    assert doit(sympy.Integral(parse(text), X)) == parse(closed)
    assert [str(result) for result in integrate_many([text])] == [closed]
    for flags, answer in (([], closed), (["--no-continuous"], formula)):
        assert main([text, *flags]) == 0
        assert capsys.readouterr().out.strip() == answer


def test_the_last_step_gives_the_continuous_answer_and_is_stored():
    result = pickle.loads(pickle.dumps(integrate("sqrt(1 - cos(x))")))
    assert "jumps" in result.steps[-1].sentence
    assert "floor" in str(result.steps[-1])
    assert result.function()([0, 2 * float(sympy.pi)]) == pytest.approx([-(8**0.5), 8**0.5])


def test_a_height_is_real_if_the_integrand_is_real_for_one_sign_alone():
    answer = integrate("x**(3/2)*(a + b/x)**(3/2)").antiderivative
    assert not answer.has(sympy.I)
    particular = answer.subs({"a": 1, "b": 4})
    assert abs(complex(particular.subs("x", 5) - particular.subs("x", -3)) - (243 + 1 - 64) * 2 / 5) < 1e-12


def test_a_repeated_term_is_not_taken_for_one():
    assert_no_jump("Max(-1 - x, x - 2) + x**a", ["0", "1/2", "2"], {"a": 2})


def test_an_arctangent_of_a_step_keeps_its_argument():
    assert_no_jump("atan(Abs(1/(x - 1)))", ["-2", "1", "3"])


def test_a_form_that_serves_one_sample_is_preferred_to_one_with_fewer_jumps_at_all():
    text = "1/(m + r*x + g*sqrt(w + h*x + r**2*x**2/g**2))**2"
    values = {name: sympy.Rational(float(default_sample_value(name).real)) for name in "mrgwh"}
    assert_no_jump(text, ["-3", "5"], values)


def test_an_answer_does_not_depend_on_the_order_of_a_set():
    texts = ["1/(d + e*x + f*sqrt(a + b*x + e^2*x^2/f^2))^2", "sqrt(cos(x))*(p + q*sec(x))/sqrt(a + b*sec(x))"]
    program = f"import liouville; print(*map(liouville.integrate, {texts}))"
    first, *others = (
        subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in ("1", "2", "25")
    )
    assert b"Integral" not in first
    assert others == [first, first]


def test_a_height_that_is_too_long_is_given_up():
    text = "(a + b*csc(d + e*x) + c*cot(d + e*x))**(3/2)/csc(d + e*x)**(3/2)"
    result = integrate(text, "x")
    assert result.status == "nonelementary"
    assert len(str(result)) < 10_000


@pytest.mark.parametrize("c", [1, 3])
def test_a_step_holds_whichever_way_an_atanh_passes_its_singular_point(c):
    assert_no_jump("1/((d + e*x)*sqrt(a + c*x**4))", ["1/10", "1", "5"], {"a": 2, "c": c, "d": 1, "e": 1})


def test_an_elliptic_form_is_checked_where_the_integrand_is_real_whatever_the_order_of_its_poles():
    assert_no_jump("1/sqrt(-(x + 4)*(x + 3)*(x**2 - 2*x + 3)) + 1/(x + a)", ["-39/10", "-31/10"], {"a": 5})


def test_a_step_has_a_value_where_two_logarithmic_singularities_cancel():
    root = "sqrt(1 + 4*x - 2*x**2)"
    assert_no_jump(f"4*(1 - x)/({root}*({root} + 1)) - 2/x", ["1", "2"])


def test_an_elliptic_answer_excludes_the_parameters_at_which_roots_of_two_factors_meet():
    result = integrate("((cos(t) + a - x)*x)**(3/2)/sqrt(4*a**2 - x**2)", "x")
    assert {parse("a"), parse("3*a + cos(t)")} <= set(result.conditions)


def test_the_cut_of_an_elliptic_integral_with_a_complex_modulus_is_seen():
    text = "(x**2 - 5*x - 5)/(x**2*sqrt((x - 4)*(x + 1)*(x - 3)*(x - 2)*(x + 4)))"
    assert integrate(text, continuous=False).antiderivative.has(sympy.elliptic_pi)  # which jumps at x = 5
    result = integrate(text)
    assert result.status == "nonelementary" and isinstance(result.antiderivative, sympy.Integral)


def test_a_jump_may_stay_where_the_integrand_jumps_too():
    assert_no_jump("x**a*atan(tan(x))", ["2", "4"], {"a": 2})
    assert_no_jump("atan(cot(x))/x", ["1", "3"])


def test_a_recurring_jump_is_tested_beside_each_zero_of_a_factor_that_does_not_repeat():
    """The jumps of atan(u·tan x) change their sign with u."""
    assert_no_jump("((x - 4)*(x - 5)/cos(x)**2 + (2*x - 9)*tan(x))/(1 + ((x - 4)*(x - 5)*tan(x))**2)", ["9/2", "11/2"])
    text = "((x - 500)/cos(x)**2 + tan(x))/(1 + (x - 500)**2*tan(x)**2)"
    assert integrate(text, continuous=False).status == "elementary"
    assert integrate(text).status == "undecided"


def test_a_height_has_no_root_of_a_polynomial_with_parameters():
    result = integrate("(x**2 - a)*sqrt(x**3 + a)/(a*x + 1)", "x")
    assert not result.antiderivative.has(sympy.CRootOf)


def test_a_sum_over_roots_is_no_function_of_an_angle():
    assert integrate("1/(cos(x/2)**(3/2)*cos(2*x)**2)").status == "nonelementary"


def test_a_hyperbolic_function_is_no_function_of_a_circular_angle():
    assert_no_jump("sin(x) + cosh(x)/(sinh(x) + 2)", ["0", "pi"], continuous=True)
    assert_no_jump("(sin(x)*sinh(x) + 2*sin(x) + cosh(x))/(sinh(x) + 2)", ["0", "pi"], continuous=True)


@pytest.mark.parametrize(
    ("text", "points", "a"),
    [
        ("Heaviside(x - a)*Abs(cos(x))", "1 2 3", 2),
        ("Heaviside(x - a)*Abs(cos(x))", "-1 1/2 1", sympy.Rational(1, 2)),
        ("Heaviside(x - 1)*Abs(sin(x + a))", "0 1 3/2", 4),
        ("Heaviside(x - a)*sqrt(1 - cos(x))", "-3 -2 0 1", -2),
    ],
)
def test_a_step_joins_periodic_formulas_wherever_in_the_period_it_lies(text, points, a):
    assert_no_jump(text, points.split(), {"a": a})


def test_a_case_that_fixes_a_sine_is_not_checked_at_another_value():
    assert_no_jump("Heaviside(x - 1/2)/(1 + cot(x + a)**2)", ["0", "1/2", "1"], {"a": 1})


def test_an_integrand_that_is_real_only_where_it_is_0_keeps_its_antiderivative():
    assert_no_jump("Heaviside(x)*exp(I*x)", ["-1", "0", "1"], continuous=True)


def test_a_step_of_a_power_is_not_dropped_where_it_is_real_for_some_exponents():
    assert integrate("Min(x**a, 0)", "x").status == "undecided"  # for a = 1 it is x on the left, so not 0
    assert str(integrate("Min(x**a, 0)", "x", positive=["x"])) == "0"
