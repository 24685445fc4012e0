"""The laws of complete reduction, f = (g′ + h·g) + r, on each kind of level."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from towers import FIELDS, element, elements

from liouville.integration.monomials.reducer import Reducer

OPERATORS = [
    *((name, "0") for name in FIELDS),
    ("x", "2*x"),
    ("x", "1/(2*x) - 2/(x + 1)"),
    ("log", "1"),
    ("log", "-2/x"),
    ("log", "t + 1"),
    ("log", "1/(2*x*t) + 1/(t + 1)**2"),
    ("exp", "1/x - 2"),
    ("exp", "t + 1/t"),
    ("exp", "t/(2*t + 2) - 1"),
    ("exp of exp", "1 - u"),
    ("exp of exp", "u/(t + 1)"),
    ("tan", "1"),
    ("tan", "t"),
    ("tan", "1/(t + 1)"),
    ("asinh", "1/x"),
    ("asinh", "1/t**2"),
    ("root of log", "1"),
    ("root of log", "1/(x*t)"),
]


def reducer_of(field):
    return Reducer(field, imaginary_unit=field.tower["i"] if "i" in field.tower.names else None)


def risch_operator(name, h):
    """Return the operator for this h on a field, and the map g -> g′ + h·g."""
    field = FIELDS[name]
    h = element(field.tower, h)
    return reducer_of(field).operator(0, h), lambda g: field.derivative(g) + h * g


@pytest.mark.parametrize(("name", "h"), OPERATORS)
@settings(max_examples=8)
@given(st.data())
def test_the_remainder_is_linear_and_is_zero_on_the_image(name, h, data):
    operator, image = risch_operator(name, h)
    f, g = (data.draw(elements(operator.tower)) for _ in range(2))
    exact, remainder = operator.reduce(f)
    assert image(exact) + remainder == f
    assert operator.reduce(remainder).remainder == remainder
    assert operator.reduce(f * 3 - g).remainder == remainder * 3 - operator.reduce(g).remainder
    solution, nothing = operator.reduce(image(g))
    assert (image(solution), nothing) == (image(g), 0)


@pytest.mark.parametrize(
    ("name", "solution"),
    [
        *((name, "1") for name in FIELDS),
        ("x", "x**3/(x + 1)**2"),
        ("log", "x*t**2/(t + x)"),
        ("exp", "x*t**3"),
        ("exp", "(t + x)**2/t**5"),
        ("exp of exp", "t**2*(u + 1)/u"),
        ("tan", "(1 + t*t)*x"),
        ("tan", "t/(1 + i*t)"),
        ("asinh", "t*y"),
        ("root of log", "y/t"),
    ],
)
def test_the_kernel_of_a_logarithmic_derivative_is_one_line(name, solution):
    field = FIELDS[name]
    g = element(field.tower, solution)
    (found,) = reducer_of(field).operator(0, -field.derivative(g) / g).kernel()
    assert found and not field.derivative(found / g)


@pytest.mark.parametrize(
    ("name", "h"),
    [("x", "1"), ("x", "1/(2*x)"), ("log", "1/(2*x*t)"), ("exp", "x/(2*x)"), ("exp of exp", "u/2"), ("tan", "t")],
)
def test_there_is_no_kernel_if_the_solution_is_outside_the_field(name, h):
    assert risch_operator(name, h)[0].kernel() == []


@pytest.mark.parametrize(
    ("name", "h", "g"),
    [
        pytest.param("x", "-1/(2*x) - 9/(2*x + 2)", "x**5", id="x"),
        pytest.param("log", "-(1/(2*t) + 9/(2*t + 2))/x", "t**5", id="primitive"),
        pytest.param("log", "1/x - (1/(2*t) + 9/(2*t + 2))/x", "t**5/x", id="primitive, with a kernel below"),
        pytest.param("exp", "1/(2*t + 2) - 5", "t**5", id="highest power"),
        pytest.param("exp", "t/(2*t + 2) + 5", "1/t**5", id="lowest power"),
        pytest.param("exp", "1/(2*t + 2) - 5 - 2/x", "x**2*t**5", id="highest power, with a kernel below"),
        pytest.param("x", "1 + 4/x", "1/x**4", id="positive residue in x"),
        pytest.param("log", "1 + 3/(x*t)", "1/t**3", id="positive residue"),
        pytest.param("exp", "x - 3*t/(t + 1)", "(t + 1)**3", id="negative residue"),
    ],
)
def test_a_solution_is_found_where_its_leading_term_cancels(name, h, g):
    operator, image = risch_operator(name, h)
    g = element(operator.tower, g)
    assert operator.reduce(image(g)) == (g, 0)
    assert operator.reducer.is_complete


@pytest.mark.parametrize(
    ("name", "h", "f"),
    [("x", "0", "1/x"), ("x", "2*x", "1"), ("log", "0", "1/t"), ("exp", "0", "t/x"), ("exp of exp", "0", "t")],
)
def test_what_has_no_solution_leaves_a_remainder(name, h, f):
    operator, _ = risch_operator(name, h)
    assert operator.reduce(element(operator.tower, f)).remainder
    assert operator.reducer.is_complete


def test_a_radical_in_h_marks_the_reduction_as_incomplete():
    operator, _ = risch_operator("asinh", "y")
    assert operator.reduce(operator.tower.one).remainder
    assert not operator.reducer.is_complete
