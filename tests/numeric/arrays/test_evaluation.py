from fractions import Fraction

import numpy as np
import pytest
from flint import acb
from hypothesis import given, settings
from hypothesis import strategies as st

from liouville import integrate
from liouville.expr.functions import LOGARITHMIC, TRIG_QUOTIENTS
from liouville.expr.tree import HALF, IMAGINARY, add, call, multiply, power
from liouville.numeric.balls import ball
from liouville.numeric.precision import precision
from liouville.results.function import Function

pytestmark = pytest.mark.filterwarnings("error")


def function(tree):
    return Function(tree, "x", ("x", "a"), ())


@precision(60)
def in_arb(tree, xs, a=0.0):
    """nan where Arb is not sure, as on a cut that it reaches by rounding."""
    found = (ball(tree, {"x": acb(complex(x)), "a": acb(own)}) for x, own in np.broadcast(xs, a))
    return np.array([complex(value) if value.rel_accuracy_bits() > 50 else np.nan for value in found])


def assert_close(values, wanted):
    known = np.isfinite(wanted)
    size = np.maximum(abs(wanted[known]), np.median(abs(wanted[known])) if known.any() else 0)
    assert (abs(values[known] - wanted[known]) <= 1e-10 * size).all()


fractions = st.fractions(-3, 3, max_denominator=6).filter(lambda k: k.denominator > 1)
trees = st.recursive(
    st.sampled_from(["x", "a", add("x", 1), multiply(IMAGINARY, "x"), add(power("x", 2), -2)]),
    lambda inner: st.one_of(
        st.builds(add, inner, inner, fractions),
        st.builds(multiply, inner, inner),
        st.builds(power, inner, fractions | st.sampled_from([-2, -1, 3])),
        st.builds(call, st.sampled_from([*sorted(LOGARITHMIC), "sin", "sec", "tanh", "Abs", "im"]), inner),
        st.builds(call, st.just("Pow"), inner, st.just("a")),
        st.builds(call, st.sampled_from(["elliptic_f", "elliptic_e"]), inner, fractions),
    ),
    max_leaves=5,
)


@settings(max_examples=100)
@given(trees, st.integers(0, 1000))
def test_values_are_those_of_arb(tree, seed):
    xs, a = np.random.default_rng(seed).uniform(-3, 3, (2, 7))
    a = a if seed % 2 else a[0]
    assert_close(function(tree)(xs, a=a), in_arb(tree, xs, a))


@pytest.mark.parametrize(
    "integrand",
    [
        "x**8/(x**2 + a)**2",
        "1/(x**5 + a*x + 1)",
        "1/(x**3 - x - 1)",
        "x/sqrt(x**3 + 20*a**2 + 30)",
        "1/((x + 5)*sqrt(x**4 + 1))",
        "(x**4 + a**2)**(1/3)",
        "x**a*(1 + x)**(1/3)",
    ],
)
def test_answers_have_the_values_of_arb_on_few_points_and_on_many(integrand):
    result, (xs, a) = integrate(integrand, "x"), np.random.default_rng(0).uniform(-3, 3, (2, 12_000))
    wanted = in_arb(result._answer, xs[:10], 0.7)
    assert np.isfinite(wanted).any()
    assert_close(result.function()(xs, **{"a": 0.7} if "a" in integrand else {})[:10], wanted)
    if "a" in integrand:
        assert_close(result.function()(xs[:10], a=a[:10]), in_arb(result._answer, xs[:10], a[:10]))


@pytest.mark.parametrize("name", [*sorted(LOGARITHMIC), *TRIG_QUOTIENTS, "exp", "gamma", "sign", "im", "sqrt"])
def test_a_cut_is_met_from_the_principal_side_whatever_the_sign_of_zero(name):
    tree = power("x", HALF) if name == "sqrt" else call(name, "x")
    pairs = [(u, zero) for u in (-2.5, -0.5, 0.5, 2.5) for zero in (0.0, -0.0)]
    xs = np.array([complex(*pair[::way]) for pair in pairs for way in (1, -1)])
    for own in (xs, xs[::2].real):
        assert function(tree)(own) == pytest.approx(in_arb(tree, own), rel=1e-13)


def test_what_cancels_in_doubles_is_right():
    xs = np.array([1e-30, 1e-8, 1e-3])
    assert integrate("x**4/(1 + x**2)").function()(xs) == pytest.approx(xs**5 / 5 - xs**7 / 7, rel=1e-10, abs=0)


def test_what_underflows_in_doubles_is_right():
    for u in (power("x", 2), call("Pow", "x", "a")):
        assert function(power(u, HALF))([1e-200, 0], a=2) == pytest.approx([1e-200, 0], abs=0)


def test_the_side_of_a_cut_is_not_left_to_rounding():
    tree = call("log", add("x", multiply(-1, IMAGINARY)))
    assert function(tree)([-1e20, -1e30]).imag == pytest.approx(-np.pi)


def test_a_real_value_of_complex_parts_is_real():
    cardano = add(*(power(add("x", multiply(sign, 11, IMAGINARY)), Fraction(1, 3)) for sign in (1, -1)))
    for tree, wanted in ((cardano, 4), (multiply(power(add(1, multiply(-1, "x")), HALF), IMAGINARY), -1)):
        values, value = function(tree)([2, 2]), function(tree)(2)
        assert values.dtype == float and type(value) is float and [*values, value] == pytest.approx([wanted] * 3)
    assert function(call("log", multiply(-1, cardano)))([2, 2]).imag == pytest.approx(np.pi)


def cases(*rows):
    return call("Piecewise", *(call("Tuple", *row) for row in rows))


@pytest.mark.parametrize(
    ("tree", "wanted"),
    [
        (call("Heaviside", "x"), [0, 0.5, 1]),
        (call("floor", power(call("Pow", "x", HALF), 2)), [-3, 0, 3]),
        (add(call("Max", "x", -1, multiply(2, "x")), call("Min", "x", 1)), [-4, 0, 7]),
        (power(call("gamma", "x"), -1), [0, 0, 0.5]),
        (cases((1, call("Or", call("Eq", "x", 3), call("Lt", "x", -1))), ("nan", "True")), [1, np.nan, 1]),
        (
            cases((1, call("And", call("Ne", "x", 0), call("Gt", power("x", -1), 0))), (2, call("Ge", "x", 0))),
            [np.nan, 2, 1],
        ),
        (cases(("oo", call("Le", "x", 0)), ("pi", "True")), [np.inf, np.inf, np.pi]),
    ],
)
def test_steps_and_cases_on_their_edges(tree, wanted):
    f = Function(tree, None, (), ())
    assert f(x=[-3, 0, 3]) == pytest.approx(wanted, nan_ok=True)
    assert [f(x=x) for x in (-3, 0, 3)] == pytest.approx(wanted, nan_ok=True)


@pytest.mark.parametrize(
    ("integrand", "xs", "wanted"),
    [
        ("log(x)", [0, 1], [0, -1]),
        ("1/x", [0, 1], [np.nan, 0]),
        ("1/(1 + x**2)", [-np.inf, np.inf, np.nan], [-np.pi / 2, np.pi / 2, np.nan]),
    ],
)
def test_a_singular_point_has_the_limit_if_there_is_one(integrand, xs, wanted):
    assert integrate(integrand).function()(xs) == pytest.approx(wanted, nan_ok=True)
