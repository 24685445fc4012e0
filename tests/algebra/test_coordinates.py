import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from towers import FIELDS, elements

from liouville.algebra.coordinates import dual_coordinate, rational_combination
from liouville.algebra.tower import Tower


@pytest.mark.parametrize("name", ["x", "log", "tan", "asinh"])
@settings(max_examples=12)
@given(st.data())
def test_a_coordinate_is_linear_constant_and_one_at_its_vector(name, data):
    field = FIELDS[name]
    tower = field.tower
    vector, f = data.draw(elements(tower).filter(bool)), data.draw(elements(tower))
    coordinate = dual_coordinate(vector, [tower.polynomials_in(t) for t in (*tower.function_names, "x")])
    assert coordinate(vector) == 1
    assert coordinate(f * 2 - vector * 5) == coordinate(f) * 2 - 5
    assert not field.derivative(coordinate(f))


def test_a_combination_is_rational_and_prefers_the_earliest_elements():
    tower = Tower(("x", "a"), "x")
    x, a = tower.x, tower["a"]
    assert rational_combination(1 / (x**2 - 1), [1 / (x - 1), x, 1 / (x + 1)]) == [fmpq(1, 2), 0, fmpq(-1, 2)]
    assert rational_combination(x, [x * 3, x]) == [fmpq(1, 3), 0]
    assert rational_combination(tower.zero, [x]) == [0]
    assert rational_combination(a * x, [x, a]) is None
    assert rational_combination(x, []) is None
