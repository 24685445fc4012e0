"""Integrands in sin and cos, or in exp: each variable is an identity, and the statuses carry over."""

import cmath

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import X, integrates

import liouville
from liouville.fields.transcendental.substitution import S, T
from liouville.fields.trigonometric.angles import Sinusoid, common_angle
from liouville.numeric.duals import DualDoubles
from liouville.parse.arguments import read_problem

NAMES = ["sin", "cos", "tan", "cot", "sec", "csc"]


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.sampled_from(NAMES), st.integers(-4, 4).filter(bool), st.sampled_from([0, 0, 1, "a", "pi/3"])),
        min_size=1,
        max_size=3,
    ),
    st.sampled_from([*NAMES, "half", "exp", Sinusoid(2, "a")]),
    st.sampled_from(["", "h"]),
    st.booleans(),
)
def test_a_substitution_is_an_identity(functions, name, suffix, is_below):
    total = " + ".join(f"{f}{suffix}({k}*b*x + {shift})" for f, k, shift in functions)
    tree = read_problem(f"1/(7 + {total})" if is_below else total, "x").integrand.normalised()
    own = common_angle(tree, "x").substitution("half" if name == "exp" and not suffix else name)
    point = DualDoubles({"x": (0.37 + 0.21j, 1), "a": (1.3, 0), "b": (-0.7, 0)})
    (t, rate), (s, _) = point.value(own.variable), point.value(own.companion)
    image = point.with_zero_derivatives().at({T: (t, 0), S: (s, 0)})
    for found, wanted in ((own.image(tree), point.value(tree)[0]), (own.dt_dx, rate), (own.companion_square, s * s)):
        assert cmath.isclose(image.value(found)[0], wanted, rel_tol=1e-8, abs_tol=1e-9)


@pytest.mark.parametrize(
    "f",
    [
        "sqrt(1 - cos(x))",
        "sqrt(sin(x))/sqrt(cos(x))",
        "sqrt(cos(x) + I*sin(x))",
        "exp(I*x)*tan(x)",
        "1/((1 + sin(x))*(1 + cos(x + a)))",
        "2**x/(a + 4**x)",
        "(a + b*cos(x) + c*sin(x))**(-2)",
    ],
)
def test_answers_hold_for_all_x(f):
    integrates(f)


@pytest.mark.parametrize(
    ("f", "kind"),
    [
        ("sqrt(sin(x))", "second_kind"),
        ("1/sqrt(2 + cos(x))", "first_kind"),
        ("1/sqrt(1 + exp(x) + exp(3*x))", "cartier"),
    ],
)
def test_the_same_theorems_show_that_an_integral_is_not_elementary(f, kind):
    result = liouville.integrate(f)
    assert (result.status, result.reason.kind) == ("nonelementary", kind)


def test_a_root_that_changes_its_sign_has_its_own_equation():
    f = sympy.diff(sympy.sqrt(sympy.sin(X) + sympy.sin(2 * X)) / sympy.sin(2 * X), X)
    assert liouville.integrate(f).status == "elementary"


def test_the_steps_show_the_substitution():
    assert sympy.Eq(sympy.Symbol("t"), sympy.cos(X)) in liouville.integrate("sin(x)**3").steps[0].formulas


@pytest.mark.parametrize(("f", "limit"), [("sin(1000*x)/cos(x)", "200 times"), ("sin(200*x)**50/cos(x)", "1000")])
def test_a_high_degree_in_the_shared_angle_is_refused(f, limit):
    with pytest.raises(liouville.InputError, match=f"limited to {limit}"):
        liouville.integrate(f)
