from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from liouville.constants.exact_values import gamma_value, to_constant
from liouville.expr.tree import Product, Sum, as_number, call
from liouville.numeric.sample import ball_at_sample
from liouville.signs.region import Region

REGION = Region.all_positive("a")
EXPONENTS = st.sampled_from([1, 2, -1, Fraction(1, 2), Fraction(-1, 2), Fraction(2, 3)])
CONSTANTS = st.recursive(
    st.sampled_from([2, -3, 12, Fraction(-1, 4), "a", "p", "pi"]),
    lambda inner: (
        st.tuples(inner, inner).map(Sum)
        | st.lists(st.tuples(inner, EXPONENTS), min_size=1, max_size=2).map(lambda powers: Product(1, tuple(powers)))
    ),
    max_leaves=5,
)


@settings(max_examples=200)
@given(CONSTANTS, st.sampled_from([None, "log", "atan", "atanh", "asin"]))
def test_multiplying_out_keeps_the_principal_value(constant, function):
    constant = call(function, constant) if function else constant
    wanted = ball_at_sample(constant)
    assume(wanted.is_finite() and wanted.rad() < 1e-20)
    assert ball_at_sample(to_constant(constant, REGION).grouped_expression()).overlaps(wanted)


@pytest.mark.parametrize("argument", ["7/2", "-4/3", "5", "1/7"])
def test_gamma(argument):
    argument = as_number(Fraction(argument))
    assert ball_at_sample(gamma_value(argument, 1).to_expression()).overlaps(ball_at_sample(call("gamma", argument)))
