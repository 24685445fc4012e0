import numpy as np
import pytest

from liouville.expr.tree import HALF, MINUS_INFINITY, add, call, multiply, power, subtract
from liouville.results.function import Function

pytestmark = pytest.mark.filterwarnings("error")

SQUARE = power("x", 2)


@pytest.mark.parametrize(
    ("integrand", "lower", "upper", "values"),
    [
        (power(add("x", "a"), -HALF), 0, 1, {0: 2, 1e-12: 2 - 2e-6 + 1e-12, -2: -2j * (2**0.5 - 1)}),
        (power(subtract("a", SQUARE), -HALF), 0, power("a", HALF), {2: np.pi / 2}),
        (power(add(SQUARE, "a"), -1), MINUS_INFINITY, "oo", {1e20: np.pi * 1e-10}),
        (call("Pow", "x", "a"), "oo", 1, {-2: -1, -1: np.nan}),
        (call("Pow", "x", "a"), 0, 1, {-0.9: 10, -1.5: np.nan}),
        (multiply("x", power(add(SQUARE, "a"), -1)), MINUS_INFINITY, "oo", {1: np.nan}),
        (multiply("x", power(add(SQUARE, "a"), -1)), -1, 1, {1: 0, 0: np.nan}),
    ],
)
def test_a_value_is_right_or_nan(integrand, lower, upper, values):
    f = Function(call("Integral", integrand, call("Tuple", "x", lower, upper)), None, (), ())
    assert f(a=[*values]) == pytest.approx([*values.values()], rel=1e-10, abs=1e-15, nan_ok=True)


def test_inner_limits_hold_outer_variables():
    integral = call("Integral", multiply("x", "y"), call("Tuple", "y", 0, "x"), call("Tuple", "x", 0, "a"))
    assert Function(integral, None, (), ())(a=2) == pytest.approx(2)
