import mpmath
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracle import X, integrates, parse

from liouville import integrate

POINTS = ["-6.3", "-1.7", "-0.77", "-0.23", "0.31", "0.83", "1.37", "4.9"]


def slope(expression):
    """The derivative in x, with Legendre's integrals as symbols whose own derivatives are known."""
    functions = expression.atoms(sympy.elliptic_f, sympy.elliptic_e, sympy.elliptic_pi)
    names = {function: sympy.Dummy() for function in functions}
    flat = expression.xreplace(names)
    total = flat.diff(X) + sum(flat.diff(name) * function.diff(X) for function, name in names.items())
    return total.xreplace(dict.fromkeys(names.values(), 1))


def assert_elliptic(text):
    """The derivative is the integrand wherever that is real, with parameters of both signs."""
    result, integrand = integrate(text, "x"), parse(text)
    assert result.status == "nonelementary"
    assert "elliptic" in str(result)
    assert "Integral" not in str(result)
    antiderivative = result.antiderivative
    antiderivative = antiderivative.xreplace({root: root.evalf(60) for root in antiderivative.atoms(sympy.CRootOf)})
    parameters = sorted(integrand.free_symbols - {X}, key=str)
    wanted, found = (
        sympy.lambdify([X, *parameters], f, "mpmath", cse=True) for f in (integrand, slope(antiderivative))
    )
    checked = 0
    with mpmath.workdps(50):
        for signs in [(1, 1), (-1, 1), (1, -1)][: 3 if parameters else 1]:
            values = [signs[k % 2] * mpmath.mpf(11 + 6 * k * k) / (7 + 3 * k) for k in range(len(parameters))]
            for x in map(mpmath.mpf, POINTS):
                if not (value := wanted(x, *values)).imag:
                    checked += 1
                    assert abs(found(x, *values) - value) < 1e-20 * (1 + abs(value)), (x, values)
    assert checked


@pytest.mark.parametrize(
    "integrand",
    [
        "sqrt(1 - 2*x)*sqrt(2 + 3*x)/sqrt(3 + 5*x)",
        "sqrt(e + f*x)/(sqrt(a + b*x)*sqrt(c + d*x))",
        "1/((x + 5)*sqrt(x*(x - 1)*(x + 1)*(3 - x)))",
        "x/sqrt(1 + x**3)",
        "sqrt(a + b*x**3)",
        "x**2/sqrt(a + c*x**4)",
        "1/((x + 3)*sqrt(1 + x**4))",
        "1/sqrt(x**3 - x - 1)",
        "1/sqrt(x**3 + a*x + 1)",
        "1/(a + b*x**2)**(1/4)",
        "1/(2 + x**2)**(2/3)",
        "x/sqrt(1 + x**8)",
        # The radical's generator is scaled by its radicand's denominator.
        "sqrt(a/x**3)/sqrt(1 + x**2)",
        # Radicals that are adjoined one after another are related.
        "sqrt(2*x**2 - x - 4)/(x**2*sqrt(3 + x**2))",
    ],
)
@pytest.mark.filterwarnings("ignore:An odd root")
def test_remainders_are_elliptic(integrand):
    assert_elliptic(integrand)


@settings(max_examples=8)
@given(st.integers(-3, 3), st.integers(-3, 3), st.integers(-3, 3), st.sampled_from(["1", "x", "1/(x - 7)"]))
def test_any_linear_times_quadratic(a, b, c, weight):
    assume(b * b != 4 * c and a * a - a * b + c != 0)
    assert_elliptic(f"{weight}/sqrt((x + {a})*(x**2 + {b}*x + {c}))")


@pytest.mark.parametrize(
    "integrand",
    ["sqrt(1 + x**5)", "(1 + x)/sqrt(x**5 - 1)", "1/(x**2 + x + 1)**(1/5)", "(a + b*x)**(1/6)/(c + d*x)**(2/7)"],
)
@pytest.mark.filterwarnings("ignore:An odd root")
def test_binomial_remainders_are_hypergeometric(integrand):
    antiderivative = integrates(integrand, "nonelementary").antiderivative
    assert antiderivative.has(sympy.hyper)
    assert not antiderivative.has(sympy.Integral)


def test_the_algebraic_part_gains_no_pole():
    assert integrate("x**2/sqrt(1 + x**4)").antiderivative.subs(X, 0) == 0


def test_a_curve_that_does_not_shrink_keeps_its_integral():
    assert integrate("1/sqrt(x**5 + x + 1)").antiderivative.has(sympy.Integral)


def test_a_form_that_would_fill_pages_is_left_as_an_integral():
    text = "x/sqrt(x**4 + 10*x**2 - 96*x - 72)"
    assert str(integrate(text)) == f"Integral({text}, x)"
