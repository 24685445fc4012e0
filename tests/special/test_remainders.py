import re

import mpmath
import numpy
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
    result, integrand = integrate(text, "x", continuous=False), parse(text)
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
        "x/((x + a)*sqrt(1 + x**3))",
        "1/((x + 3)*sqrt(1 + x**4))",
        "1/((x**2 + 3)*(2 + x**2)**(1/4))",
        # Named roots: one real, three, two and a pair, two pairs, and four.
        "1/sqrt(x**3 - x - 1)",
        "x/sqrt(x**3 - 3*x + 1)",
        "sqrt(x**4 - x**3 + 5*x**2 - 1)",
        "sqrt(2*x**4 - 2*x + 1)",
        "1/((x + 3)*sqrt(x**4 - 5*x**2 + x + 1))",
        # The same with parameters, and over other constants.
        "1/sqrt(x**3 + a*x + 1)",
        "x/sqrt(4*x**3 - g*x - h)",
        "1/sqrt(x**4 + a*x + 1)",
        "1/sqrt(x**4 + sqrt(2)*x - 1)",
        # A pole at a fixed point of the involution.
        "1/((x + 1)*(x - 2)*sqrt(x**3 + x**2 + x))",
        # Curves of genus 2 and 3, by x → −x, x → a/x and another involution.
        "(1 + x)/sqrt(x**6 + 2*x**4 + 5*x**2 + 1)",
        "1/sqrt(x*(1 - x)*(1 + a*x)*(1 + b*x)*(1 - a*b*x))",
        "1/sqrt((x + 1)**6 + (x + 1)**2*(x - 2)**4 + 3*(x - 2)**6)",
        "x**2/sqrt(x**8 + 14*x**4 + 1)",
        # The radical's generator is scaled by its radicand's denominator.
        "sqrt(a/x**3)/sqrt(1 + x + x**2)",
        # A named root is a root of the conjugate of a quadratic factor.
        "1/sqrt((x**2 + a*x - 1)**2 - 2*(x + b)**2)",
        # Radicals that are adjoined one after another are related.
        "sqrt(2*x**2 - x - 4)/(x**2*sqrt(3 + x**2))",
    ],
)
def test_remainders_are_elliptic(integrand):
    assert_elliptic(integrand)


@settings(max_examples=12)
@given(st.lists(st.integers(-3, 3), min_size=5, max_size=5), st.sampled_from(["1", "x", "x**2", "1/(x - 7)"]))
def test_any_cubic_or_quartic_gives_a_short_form_with_the_right_increments(coefficients, weight):
    radicand = sympy.Poly(coefficients, X)
    assume(radicand.degree() > 2 and radicand.is_sqf and radicand.eval(0) > 0)
    result = integrate(text := f"{weight}/sqrt({radicand.as_expr()})")
    assert "Integral" not in str(result)
    assert len(re.sub(r"CRootOf\([^()]*\)", "r", str(result))) < 1000
    end = min([1.0, *(float(root) / 2 for root in radicand.real_roots() if root > 0)])
    wanted = float(mpmath.quad(sympy.lambdify(X, parse(text), "mpmath"), [end / 2, end]))
    assert result.function()(end) - result.function()(end / 2) == pytest.approx(wanted)


def test_it_is_a_condition_that_no_two_roots_meet():
    assert parse("4*a**3 + 27") in integrate("1/sqrt(x**3 + a*x + 1)", "x").conditions


def test_a_term_is_right_where_it_is_real_and_another_is_not():
    function = integrate("1/sqrt((x**2 - 1)*(x**2 - 4)) + b/sqrt(1 - x**4)", "x").function()
    wanted = float(mpmath.quad(lambda x: ((x**2 - 1) * (x**2 - 4)) ** -0.5, [3, 4]))
    assert function(4, b=0) - function(3, b=0) == pytest.approx(wanted)


@pytest.mark.parametrize(
    "f", ["1/((x**12 + x + 1)*sqrt(x*(1 - x)*(2 - x)))", "1/((x**4 + 4*x**2 + 5)*sqrt(x**3 + 3*x))"]
)
def test_any_number_of_poles(f):
    result = integrate(f)
    assert result.antiderivative.has(sympy.RootSum)
    wanted = float(mpmath.quad(sympy.lambdify(X, parse(f), "mpmath"), [0.25, 0.75]))
    assert result.function()(0.75) - result.function()(0.25) == pytest.approx(wanted)


def test_four_named_roots_give_real_values_in_sympy_on_both_intervals():
    antiderivative = integrate("1/sqrt(x**3 - 3*x + 1)").antiderivative
    for a, b in [(-1, 0), (2, 3)]:
        start, end = (float(antiderivative.subs(X, point)) for point in (a, b))
        assert end - start == pytest.approx(mpmath.quad(lambda x: (x**3 - 3 * x + 1) ** -0.5, [a, b]))


@pytest.mark.parametrize("radicand", ["x**4 + x + 1", "x**4 + x**3 + x**2 + x + 1"])
def test_two_complex_pairs_give_no_jump(radicand):
    increments = numpy.diff(integrate(f"1/sqrt({radicand})").function()(numpy.linspace(-20, 20, 401)))
    assert 0 < increments.min() <= increments.max() < 0.2


@pytest.mark.parametrize(
    ("integrand", "shown"),
    [
        ("1/sqrt(x**3 + 2)", "x*hyper((1/2, 1/3), (4/3,), -x**3/2)/sqrt(2)"),
        ("1/sqrt(1 + x**4)", "elliptic_f(2*atan(x), 1/2)/2"),
        ("(1 - x**2)**(-1/3)", "x*hyper((1/3, 1/2), (3/2,), x**2)"),
    ],
)
def test_the_shorter_kind_of_function_is_given(integrand, shown):
    assert str(integrate(integrand)) == str(integrate(integrand, continuous=True)) == shown


@pytest.mark.parametrize(
    "integrand",
    [
        "sqrt(1 + x**5)",
        "(1 + x)/sqrt(x**5 - 1)",
        "1/(x**2 + x + 1)**(1/5)",
        "(a + b*x)**(1/6)/(c + d*x)**(2/7)",
        "sqrt(a + b*x**3)",
        "(x**3 + x + 1)**(-2/3)",
    ],
)
def test_binomial_remainders_are_hypergeometric(integrand):
    antiderivative = integrates(integrand, "nonelementary").antiderivative
    assert antiderivative.has(sympy.hyper)
    assert not antiderivative.has(sympy.Integral)


def test_the_algebraic_part_gains_no_pole():
    assert integrate("x**2/sqrt(1 + x**4)").antiderivative.subs(X, 0) == 0


def test_a_curve_that_does_not_shrink_keeps_its_integral():
    assert integrate("1/sqrt(x**5 + x + 1)").antiderivative.has(sympy.Integral)


def test_an_integrand_that_is_nowhere_real_has_an_answer_for_all_real_x():
    text = "1/sqrt(-(x + 4)*(x**2 - 2*x + 3)) + I*a"
    slope, integrand = integrate(text, "x").antiderivative.diff(X), parse(text)
    for place in -7, 0, 4:
        assert abs((slope - integrand).subs({X: place, "a": 2}).evalf(30)) < 1e-20
