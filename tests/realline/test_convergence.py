import cmath
import math
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from oracle import parse

from liouville import integrate


def over(f, lower, upper, **options):
    return integrate(f, ("x", lower, upper), **options)


@pytest.mark.parametrize(
    ("f", "lower", "upper", "value"),
    [
        ("1/x - 1/sin(x)", 0, 1, "-log(2*tan(1/2))"),
        ("exp((I - 1)*x)", 0, "oo", "(1 + I)/2"),
        ("x*exp(x)/(x + 1)^2", 0, 1, "E/2 - 1"),
        ("exp(-1/x)/x^2", 0, "oo", "1"),
        ("x^x*(1 + log(x))", 0, 2, "3"),
        ("1/(x*log(x)*log(log(x))^2)", 3, "oo", "1/log(log(3))"),
        ("exp(x - exp(x))", "-oo", "oo", "1"),
        ("x*Abs(sin(x^2))", 0, 3, "(5 - cos(9))/2"),
        ("sqrt(exp(I*x))", 0, "2*pi", "4"),
        ("x*acosh(I*x)", -1, 1, "I*pi/2"),
        ("exp(-0.1234567891*x)", 0, 1, "(1 - exp(-0.1234567891))/0.1234567891"),
        ("Abs(sin(x))*cos(x + 1)", 0, "pi", "-pi*sin(1)/2"),
        ("cos(x)/x - sin(x)/x^2", 0, "oo", "-1"),
    ],
)
def test_exact_values(f, lower, upper, value):
    result = over(f, lower, upper)
    assert not result.value.has(sympy.Float, sympy.Integral)
    assert complex(result) == pytest.approx(complex(parse(value)), rel=1e-14)


@pytest.mark.parametrize(
    ("f", "lower", "upper", "point"),
    [
        ("1/log(x)", 0, 2, "1"),
        ("1/(x*sqrt(-log(x)))", 0, "1/2", "0"),
        ("1/(x*log(x)*log(log(x)))", 3, "oo", "oo"),
        ("(exp(-x) - 2*exp(-3*x))/x", 0, "oo", "0"),
        ("exp(-1/x)/x^2", -1, 1, "0"),
        ("exp(tan(x))", 0, "pi", "pi/2"),
        ("(1 + 1/x)^x - E", 1, "oo", "oo"),
        ("1/(2^x - 3^x)", -1, 1, "0"),
        ("gamma(x)", 0, 1, "0"),
        ("sin(x)^2/x", 0, "oo", "oo"),
        ("sin(log(x))/x", 1, "oo", "oo"),
        ("sin(1/x)/x^2", 0, 1, "0"),
        ("sin(x)/(sqrt(x) + sin(x))", 2, "oo", "oo"),
        ("Abs(sin(x))/x", 1, "oo", "oo"),
        ("Abs(sin(x)/x)", 0, "oo", "oo"),
        ("cos(sin(x))/x", 1, "oo", "oo"),
        ("(Abs(sin(x)) - 1/2)/sqrt(x)", 1, "oo", "oo"),
        ("exp(x)/(2 + cos(x))", 0, "oo", "oo"),
        ("exp(-x)*tan(x)^2", 0, "oo", "pi/2"),
    ],
)
def test_divergence(f, lower, upper, point):
    result = over(f, lower, upper)
    assert (result.status, result.reason.witnesses["point"]) == ("divergent", parse(point))


def test_a_pole_without_a_formula_is_given_as_a_decimal():
    result = over("1/(x - cos(x))", 0, 1)
    assert result.status == "divergent" and "x = 0.739085133215161 " in result.reason.sentence
    assert float(result.reason.witnesses["point"]) == pytest.approx(0.739085133215161)


@pytest.mark.parametrize(
    ("f", "lower", "upper", "condition"),
    [
        ("x*exp(-a*x)*exp(-b*x)", 0, "oo", "a + b > 0"),
        ("cos(x)/x^a", 0, "oo", "(a > 0) & (a < 1)"),
        ("cos(x)/(1 + log(x)^2)^a", 1, "oo", "a > 0"),
        ("sin(x^a)", 1, "oo", "Abs(a) > 1"),
        ("1/(x*log(x)^a)", 2, "oo", "a > 1"),
        ("exp(a*x^2 + b*x)", 0, "oo", "(a < 0) | (Eq(a, 0) & (b < 0))"),
        ("(x^a - x^b)/log(x)", 0, 1, "Eq(a, b) | ((a > -1) & (b > -1))"),
        ("sin(a*x)*sin(b*x)/x", 0, "oo", "Eq(a, 0) | Ne(a**2, b**2)"),
    ],
)
def test_the_condition_for_convergence(f, lower, upper, condition):
    found, wanted = over(f, lower, upper).converges_if, sympy.sympify(condition)
    values = [sympy.Rational(k, 2) for k in range(-4, 5)]
    for point in ({"a": a, "b": b} for a in values for b in values):
        assert found.subs(point) == wanted.subs(point), point


halves = st.integers(-5, 5).map(lambda k: Fraction(k, 2))


@given(halves, halves, st.booleans())
def test_powers_of_x_and_of_its_logarithm_at_infinity(p, q, oscillates):
    wave = "sin(x)" if oscillates else "1"
    # The parameter saves the time for a decimal.
    result = over(f"{wave}*x^({p})*log(x)^({q})/(1 + a*exp(-x))", 2, "oo", assume="a > 0")
    assert (result.status == "convergent") == ((p, q) < ((0, 0) if oscillates else (-1, -1)))


def test_weibull_s_distribution():
    value = over("k*x^(k - 1)*exp(-x^k)", 0, "t", assume="k > 0, t > 0").value
    assert sympy.simplify(value - parse("1 - exp(-t**k)")) == 0


def test_without_a_closed_form_the_value_is_the_integral():
    result = over("exp(-a*x^2)/(1 + x)", 0, "oo")
    assert (result.status, str(result.converges_if)) == ("convergent", "a > 0")
    assert isinstance(result.value, sympy.Integral)
    wanted = mpmath.quad(lambda x: mpmath.exp(-2 * x * x) / (1 + x), [0, 1, 6])
    assert result.function()(a=2) == pytest.approx(float(wanted))


@pytest.mark.parametrize("extra", ["0", "exp(x)"])
def test_a_value_does_not_jump_as_a_limit_passes_a_period(extra):
    value = over(f"1/(2 + cos(x)) + {extra}", 0, "t").value
    wanted = over(f"1/(2 + cos(x)) + {extra}", 0, 5)
    assert float(value.subs("t", 5)) == pytest.approx(float(wanted))


@pytest.mark.parametrize(
    ("f", "value", "edge"),
    [("cos(2*x)", "s/(s**2 + 4)", 0), ("x*exp(-x)", "1/(s + 1)**2", -1), ("cosh(2*x)", "s/(s**2 - 4)", 2)],
)
def test_a_laplace_transform_converges_in_a_half_plane(f, value, edge):
    result = over(f"{f}*exp(-s*x)", 0, "oo", assume="s complex")
    (s,) = result.value.free_symbols
    assert result.converges_if == (sympy.re(s) > edge)
    point = edge + 1 + 3 * sympy.I
    assert complex(result.value.subs(s, point)) == pytest.approx(complex(parse(value).subs("s", point)))


@pytest.mark.parametrize(
    ("f", "upper", "assume", "a", "expected"),
    [
        ("(log(x) - log(a))/(x - a)", 1, "a > 0", 0.5, 2.4674011002723397),
        ("(atan(x + a) - atan(a))/x", 1, "a > 0", 1, 0.40016),
        ("(log(x^2 + a^2) - 2*log(a))/x^2", 1, "a > 1", 2, 0.24050),
        ("(x - a)/(exp(x) - exp(a))", "oo", "a > 0", 1, 1.07511),
        ("(x - a)/(cos(x) - cos(a))", "pi", "0 < a < pi", 1, -3.95580),
    ],
)
def test_a_constant_of_the_integrand_cancels_against_one_of_the_series(f, upper, assume, a, expected):
    result = integrate(f, ("x", 0, upper), assume=assume)
    assert (result.status, result.converges_if) == ("convergent", True)
    assert result.function()(a=a) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("f", "upper", "assume"),
    [
        ("(atan(x + a) + atan(1/a) - pi/2)/x", 1, "a > 0"),
        ("(log(x + a^2 - 1) - log(a - 1) - log(a + 1))/x", 1, "a > 1"),
        ("(x - a)/(cosh(x) - cosh(a))", "oo", "a > 0"),
    ],
)
def test_a_hidden_relation_between_constants_proves_no_divergence(f, upper, assume):
    assert integrate(f, ("x", 0, upper), assume=assume).status != "divergent"


def test_an_unbounded_wave_is_no_coefficient_of_a_series():
    assert integrate("1 - exp(-tan(x)^2/x^2) - 2/(sqrt(pi)*x)", ("x", 1, "oo")).status != "divergent"


@pytest.mark.parametrize(
    ("f", "upper", "assume", "a", "expected"),
    [
        ("1/(cos(x) + a)", "a", "0 < a < 1", 0.5, 0.34295495913808915),
        ("1/((1 + x^2)*acot(x)^2)", "a", None, 1, 2 / math.pi),
        ("exp(I*x)/(1 - a*exp(I*x))^2", 1, None, 0, 1j * (1 - cmath.exp(1j))),
    ],
)
def test_a_boundary_that_cannot_be_solved_leaves_the_other_cases(f, upper, assume, a, expected):
    assert integrate(f, ("x", 0, upper), assume=assume).function()(a=a) == pytest.approx(expected)


def test_a_power_of_0_has_no_value_for_a_negative_exponent():
    assert integrate("Max(x, 0)^a", ("x", -1, 1)).converges_if == (sympy.Symbol("a") >= 0)


def test_the_poles_of_a_shifts_half_tangent_are_stated():
    result = integrate("1/(2 + cos(x + a) - cos(x))", ("x", 0, "2*pi"))
    assert [condition.subs("a", sympy.pi) for condition in result.conditions] == [0]
    assert sympy.cos(sympy.Symbol("a") / 2) in integrate("cos(x)/(2 + cos(x + a) + sin(x))", "x").conditions


@pytest.mark.parametrize("f", ["sin(a*sin(x))/x", "sign(cos(x))/log(x)", "log(3 + cos(2*x))*atan(sin(x))/x"])
def test_a_periodic_factor_that_is_odd_about_a_point_has_the_mean_0(f):
    assert integrate(f, ("x", 2, "oo"), positive=["a"] if "a*" in f else []).status == "convergent"


def test_a_mean_that_is_0_for_no_symmetry_proves_no_divergence():
    assert integrate("(Abs(sin(x)) - 2/pi)/x", ("x", 1, "oo")).status != "divergent"


def test_weibulls_density_needs_no_assumptions():
    result = integrate("k*x^(k - 1)*exp(-x^k)", ("x", 0, "t"))
    for k, t, value in ((2, 1, 1 - 1 / math.e), (-1, 1, -1 / math.e), (-2, -1, -1 / math.e), (3, -1, 1 - math.e)):
        assert complex(result.value.subs({"k": k, "t": t})) == pytest.approx(value)
    assert not result.converges_if.subs({"k": -1, "t": -1})


@pytest.mark.parametrize(("steady", "a"), [("a/x", 0), ("(a*x + 1)/x^2", 0), ("(1/(x + 1) - a/x)", 1)])
def test_a_mean_other_than_0_diverges_only_where_the_leading_term_is_there(steady, a):
    converges_if = integrate(f"{steady}*sin(x)/(2 + sin(x))", ("x", 1, "oo")).converges_if
    assert converges_if.subs("a", a) and not converges_if.subs("a", 2)


def test_a_named_constant_has_its_true_sign_at_the_sample():
    value = integrate("Heaviside(x - a)*sqrt(sinh(x)^2)", ("x", -4, -1)).value
    assert float(value.subs("a", -2)) == pytest.approx(math.cosh(2) - math.cosh(1))


def test_the_tangent_of_half_a_shifted_angle_is_not_that_of_the_angle():
    expected = 3 / 2 + math.pi**2 / 2 - 2 * math.pi + 2 * math.sqrt(2) * (1 - math.cos(1 / 2))
    assert float(integrate("atan(tan(x + 1)) + sqrt(1 - cos(x))", ("x", 0, 1))) == pytest.approx(expected)
