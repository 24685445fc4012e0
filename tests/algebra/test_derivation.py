import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from towers import FIELDS, element, elements


@pytest.mark.parametrize(
    ("name", "f", "derivative"),
    [
        ("log", "1/t", "-1/(x*t**2)"),
        ("exp", "1/t", "-1/t"),
        ("exp of exp", "t/u", "t - t/u"),
        ("tan", "i/t", "-i - i/t**2"),
        ("asinh", "t*y", "1 + x*t/y"),
        ("root of log", "y", "(1 + 1/x)/(2*y)"),
    ],
)
def test_derivatives_of_monomials(name, f, derivative):
    field = FIELDS[name]
    assert field.derivative(element(field.tower, f)) == element(field.tower, derivative)


@pytest.mark.parametrize("name", FIELDS)
@settings(max_examples=8)
@given(st.data())
def test_sum_and_product_rules(name, data):
    derivative = FIELDS[name].derivative
    f, g = (data.draw(elements(FIELDS[name].tower)) for _ in range(2))
    assert derivative(f + g) == derivative(f) + derivative(g)
    assert derivative(f * g) == derivative(f) * g + f * derivative(g)
