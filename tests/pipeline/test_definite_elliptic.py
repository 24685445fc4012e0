import mpmath
import pytest
import sympy
from oracle import X, parse

from liouville import integrate


def quadrature(integrand, limits, values):
    f = sympy.lambdify(X, parse(integrand).subs(values), "mpmath")
    with mpmath.workdps(25):
        return complex(mpmath.quad(f, [float(parse(str(end)).subs(values)) for end in limits]))


@pytest.mark.parametrize(
    ("radicand", "limits", "assume", "shown"),
    [
        ("(a - x)*(b - x)*(c - x)", ("-oo", "c"), "a > b > c", "2*elliptic_k((a - b)/(a - c))/sqrt(a - c)"),
        (
            "(a - x)*(x - b)*(x - c)",
            ("u", "a"),
            "a > u > b > c",
            "2*elliptic_f(atan(sqrt((a - u)/(u - b))), (a - b)/(a - c))/sqrt(a - c)",
        ),
        ("(a**2 - x**2)*(b**2 - x**2)", ("-b", "b"), "a > b > 0", "2*elliptic_k(b**2/a**2)/a"),
        ("1 - x**3", (0, 1), None, "sqrt(pi)*gamma(1/3)/(3*gamma(5/6))"),
    ],
)
def test_values_are_those_of_the_tables(radicand, limits, assume, shown):
    assert str(integrate(f"1/sqrt({radicand})", ("x", *limits), assume=assume)) == shown


@pytest.mark.parametrize(
    ("integrand", "limits"),
    [
        ("x/sqrt(x**3 - x + 1)", (-1, 2)),
        ("1/sqrt(x**4 + x + 1)", ("-oo", "oo")),
        ("1/((x + 2)*sqrt((x**2 + 1)*(x**2 + 2*x + 5)))", (0, "oo")),
        # The mirror image of the pole lies between the limits.
        ("1/((x - 3)*sqrt(x**3 + x + 2))", (-1, 2)),
        ("1/(x*sqrt((1 - x)*(x + 3)*(3*x + 5)))", (-1, "-1/4")),
        ("1/((x**3 + x + 3)*sqrt(x*(1 - x)*(2 - x)))", ("1/2", 1)),
    ],
)
def test_values_in_named_roots_are_exact_and_real(integrand, limits):
    result = integrate(integrand, ("x", *limits))
    assert "elliptic" in str(result)
    assert "I" not in str(result)
    assert len(str(result)) < 1200
    assert result.function()() == pytest.approx(quadrature(integrand, limits, {}))


@pytest.mark.parametrize(
    ("integrand", "limits", "assume", "points"),
    [
        # Viète's formula changes at a = 0.
        ("1/sqrt(x**3 + a*x + 1)", (0, "oo"), "a > -1", [{"a": -0.9}, {"a": 0}, {"a": 0.1}, {"a": 30}]),
        (
            "1/sqrt((x**2 + a**2)*((x - c)**2 + 1))",
            ("-oo", "oo"),
            "a > 0, c > 0",
            [{"a": 0.5, "c": 2}, {"a": 3, "c": 0.5}],
        ),
        ("x/sqrt((x - 1)*x*(x**2 + c**2))", (1, "u"), "u > 1, c > 0", [{"c": 0.2, "u": 9}, {"c": 5, "u": 1.1}]),
    ],
)
def test_values_hold_far_from_the_sample(integrand, limits, assume, points):
    function = integrate(integrand, ("x", *limits), assume=assume).function()
    for point in points:
        assert function(**point) == pytest.approx(quadrature(integrand, limits, point), rel=1e-6)


def test_an_amplitude_keeps_its_constant_when_jumps_are_removed():
    f = "1/sqrt((sin(x) + 2)*(cos(x) + 3))"
    function = integrate(f, continuous=True).function()
    assert function(7) - function(-2) == pytest.approx(quadrature(f, (-2, 0, 2, 4, 7), {}))
