"""A function of a constant keeps its value when it is evaluated or normalised."""

from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import expression

from liouville.constants.exact_values import to_constant
from liouville.constants.known_angles import evaluate_known_calls
from liouville.numeric.sample import ball_at_sample
from liouville.signs.region import Region

FUNCTIONS = ["sin", "cos", "tan", "sec", "sinh", "cosh", "tanh", "coth", "sech", "exp"]
ANGLES = ["1", "log(2)", "1 + log(2)", "log(3) - 2", "pi/7", "pi - 1", "asin(1/3)", "atan(2)", "acosh(2)", "atanh(1/2)"]


def assert_same_value(before, after):
    assert abs(ball_at_sample(before) - ball_at_sample(after)) < 1e-25


@settings(max_examples=150)
@given(st.sampled_from(FUNCTIONS), st.sampled_from(ANGLES), st.sampled_from(["1", "-1", "2", "1/2", "-3/2"]))
def test_evaluating_a_call_keeps_its_value(name, angle, multiple):
    constant = expression(f"{name}({multiple}*({angle}))")
    assert_same_value(constant, evaluate_known_calls(constant))


def test_the_hyperbolic_tangent_of_half_a_logarithm():
    assert_same_value(evaluate_known_calls(expression("tanh((1 + log(2))/2)")), expression("(2*E - 1)/(2*E + 1)"))


@given(st.sampled_from(["asin(sin({}))", "asin(cos({}))", "acos(cos({}))", "atan(tan({}))"]), st.integers(1, 20))
def test_an_inverse_undoes_its_function_of_a_number(template, number):
    constant = expression(template.format(number))
    value = to_constant(constant, Region())
    assert value.is_polynomial()
    assert_same_value(constant, value.to_expression())
