"""A false "not elementary" is the one fault that differentiating back cannot catch. These tests look for it.

An integrand that is built as the derivative of Σ c·log(u) + v has to be elementary, and adding a differential without
poles has to make it not so.
"""

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import X, integrates, parse

import liouville
from liouville import decompose, elementary_for
from liouville.fields.decision import decide
from liouville.parse.arguments import read_problem
from liouville.render.reasons import verdict_of_decision

Y = sympy.Symbol("y")

# Each is a function y, or its equation, with an f for which f·dx has no pole.
RADICALS = [
    ("sqrt(x**3 - x + 1)", "1/y"),
    ("sqrt(2*x**4 + x + 3)", "1/y"),
    ("sqrt(x**5 + 2)", "x/y"),
    ("sqrt(x**3 + a)", "1/y"),
    ("sqrt(x**2*(x**3 + 2))", "x/y"),
    ("sqrt((x**3 + 1)/(x - 2))", "1/((x - 2)*y)"),
    ("(x**3 + 2)**(1/3)", "1/y**2"),
    ("(x**2*(x + 1))**(1/4)", "x/y**3"),
    ("(2*(x**3 + 1)**2)**(1/4)", "1/y"),
    ("sqrt(x) + sqrt(x**2 + 1)", "1/(sqrt(x)*sqrt(x**2 + 1))"),
    ("sqrt(x**3 + 1) + 2*sqrt(x + 1)*sqrt(x**2 - x + 1)", "1/sqrt(x**3 + 1)"),
    ("sqrt(1 + sqrt(x**3 + 1))", "1/sqrt(x**3 + 1)"),
]
EQUATIONS = [
    ("y**2 + x*y - x**3 - 1", "1/(2*y + x)"),
    ("y**2 + a*y - x**3 - x", "1/(2*y + a)"),
    ("y**3 + x*y + x**3 + 1", "1/(3*y**2 + x)"),
    ("x*y**3 + y + x**2 + 1", "1/(3*x*y**2 + 1)"),
    ("y**2 + x*y - x**5 - x**2", "x/(2*y + x)"),
    ("y**4 - 2*(x**3 + 1)**2", "1/y"),
]
# The norms of the last two are multiples of 17, the first prime that the Cartier test tries.
CONSTANTS = ["1", "-2/3", "sqrt(2)", "I", "b", "1/(6 + sqrt(2))", "1/(4 + I)"]


def outcome(f, equation=None):
    """The status and the reason's kind, without the cost of writing the answer."""
    status, reason = verdict_of_decision(decide(read_problem(str(f), "x", equation and {"y": equation})))
    return status, reason and reason.kind


@st.composite
def elementary(draw, derivative, y):
    small, constant = st.integers(-2, 2), parse(draw(st.sampled_from(CONSTANTS)))

    def function():
        return draw(small) * X + draw(small) + y

    u, v, w = function(), function(), function()
    return constant * derivative(u) / u + draw(small) * derivative(v) / v + draw(small) * derivative(w / (X - 3))


@pytest.mark.parametrize(("radical", "holomorphic"), RADICALS)
@settings(max_examples=3)
@given(data=st.data())
def test_logarithms_of_radicals(radical, holomorphic, data):
    y = parse(radical)
    f = data.draw(elementary(lambda u: u.diff(X), y))
    assert outcome(f) == ("elementary", None)
    assert outcome(f + parse(holomorphic).subs(Y, y))[0] == "nonelementary"


@pytest.mark.parametrize(("equation", "holomorphic"), EQUATIONS)
@settings(max_examples=3)
@given(data=st.data())
def test_logarithms_on_curves(equation, holomorphic, data):
    curve = parse(equation)
    f = data.draw(elementary(lambda u: u.diff(X) - u.diff(Y) * curve.diff(X) / curve.diff(Y), Y))
    assert outcome(f, equation) == ("elementary", None)
    assert outcome(f + parse(holomorphic), equation)[0] == "nonelementary"


@pytest.mark.parametrize(("radical", "holomorphic"), RADICALS[:9])
@settings(max_examples=2)
@given(data=st.data())
def test_a_remainder_of_the_first_kind_has_no_pole(radical, holomorphic, data):
    y = parse(radical)
    u = y + data.draw(st.integers(1, 3))
    reason = liouville.integrate(u.diff(X) / u + parse(holomorphic).subs(Y, y), X).reason
    parts = decompose(reason.witnesses["differential"], X)
    assert (parts.algebraic, parts.second_kind) == (0, 0)
    assert (parts.third_kind == 0) == (reason.kind == "first_kind")


def test_a_simple_pole_at_infinity_is_no_obstruction():
    integrates("(x + 3)/(x*sqrt(x**3 + (x + 1)**2))")


def test_the_cartier_operator_is_only_semilinear():
    integrates("(1 + I)/((x - 2*I)*sqrt(x))")
    # The same residues on a curve of genus 1, where the test is made.
    assert outcome("(1 + I)*(3*x**2 - y)/((2*y + x)*(y - 2*I))", "y**2 + x*y - x**3 - 1") == ("elementary", None)


def test_passing_the_cartier_test_proves_nothing():
    assert outcome("x/((x**3 - 3)*sqrt(x**3 - 4))") == ("nonelementary", "not_torsion")


def test_a_prime_that_ramifies_in_the_divisors_field_is_not_used():
    """The point over x = −2/3 has order 3, and order 1 modulo 3."""
    found = elementary_for("(1/(3*x + 2) + c)/sqrt(x**3 + 5*x**2 - 10*x + 11)", "x", ["c"])
    assert found.status == "elementary"
    (c,) = found.values.values()
    f = f"(1/(3*x + 2) + {c})/sqrt(x**3 + 5*x**2 - 10*x + 11)"
    integrates(f)
    assert (
        outcome(f.replace("sqrt(x**3 + 5*x**2 - 10*x + 11)", "(y + x)"), "(y + x)**2 - x**3 - 5*x**2 + 10*x - 11")[0]
        == "elementary"
    )


@pytest.mark.parametrize("zero", ["sqrt(4*x) - 2*sqrt(x)", "sqrt(x + 2*sqrt(x - 1)) - sqrt(x - 1) - 1"])
def test_a_branch_that_is_never_taken_proves_nothing(zero):
    assert outcome(f"({zero})/sqrt(x**3 + 2)")[0] != "nonelementary"


def test_a_branch_that_is_taken_does():
    assert outcome("(sqrt(x**2) - x)/(x*sqrt(x**3 + 2))")[0] == "nonelementary"


def test_a_relation_between_transcendental_constants_is_not_excluded():
    assert outcome("(pi - E)/sqrt(x**3 + 1)") == ("undecided", "transcendental")


@pytest.mark.parametrize(("c", "root"), [("1/(6 + sqrt(2))", "sqrt(2)"), ("1/(4 + I)", "I")])
def test_a_denominator_that_a_root_cancels_modulo_the_prime_is_bad_reduction(c, root):
    """(6 − √2)/34 is not 0 modulo 17, although √2 is 6 there."""
    assert outcome(f"{c}*(3*x**2 - y)/((2*y + x)*(y - {root}))", "y**2 + x*y - x**3 - 1") == ("elementary", None)


@pytest.mark.parametrize(
    "f",
    ["sqrt(1 + x + sqrt(x**2))", "sqrt(3 + x**2 + sqrt(x**4))", "sqrt(1 + sqrt(x**2)/x)", "sqrt(x + sqrt(x**2) + 2)/x"],
)
def test_a_function_that_is_constant_on_one_branch_is_not_made_the_variable(f):
    integrates(f)


@pytest.mark.parametrize(
    "zero",
    [
        "abs(x)*abs(x + 1) - abs(x^2 + x)",
        "sign(x - 2)*sign(x) - sign(x^2 - 2*x)",
        "abs(x^2 - x + 1) - x^2 + x - 1",
        "(abs(x - 1) + x - 1)*(abs(x) - x)",
        "surd(x^3, 3) - x",
    ],
)
def test_a_branch_that_only_complex_x_takes_proves_nothing_under_abs(zero):
    result = liouville.integrate(f"({zero})/sqrt(x^3 + 1)")
    assert (result.status, str(result)) == ("elementary", "0")


def test_a_branch_on_a_narrow_stretch_of_the_line_does():
    u = "(x - 7)*(x - 7.0001)"
    assert liouville.integrate(f"(abs({u}) - {u})/sqrt(x^3 + 1)").status == "nonelementary"


@pytest.mark.parametrize("f", ["(sin(t)^2 + cos(t)^2 - 1)/sqrt(x^3 + 1)", "1/sqrt(x^3 + log(6) - log(2) - log(3))"])
def test_a_decomposition_does_not_take_a_constant_to_be_nonzero(f):
    with pytest.raises(liouville.InputError, match="may be related"):
        decompose(f, "x")
    assert not decompose("pi*E/sqrt(x^3 + log(2))").is_algebraic
