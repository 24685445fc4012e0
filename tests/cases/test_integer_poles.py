import pytest

from liouville.cases.integer_poles import integer_poles
from liouville.expr.tree import add, call, multiply, power
from liouville.signs.region import Region

GAMMA = call("gamma", "p")


@pytest.mark.parametrize("constant", [GAMMA, multiply(2, GAMMA), add(GAMMA, 1), multiply("a", add(GAMMA, 1))])
def test_gamma_has_its_poles_wherever_it_stands(constant):
    assert integer_poles(constant, Region()) == ([], [power(GAMMA, -1)])
    assert integer_poles(constant, Region.all_positive("p")) == ([], [])
