from fractions import Fraction

import pytest
import sympy

from liouville.expr.to_sympy import to_sympy
from liouville.expr.tree import HALF, Product, add, call, multiply, power
from liouville.numeric.balls import ball

CUBIC = add(power("_z", 3), multiply(-3, "_z"), 1)


@pytest.mark.parametrize(
    "expression",
    [
        *(call(name, argument) for name in ("atanh", "asin", "acos", "log") for argument in (2, -2)),
        *(call("CRootOf", CUBIC, index) for index in range(3)),
        call("RootSum", CUBIC, call("Lambda", "_z", call("log", add("_z", 5)))),
        call("elliptic_pi", Fraction(1, 3), 2, HALF),
        call("hyper", call("Tuple", HALF, Fraction(1, 3)), call("Tuple", Fraction(4, 3)), HALF),
        Product(1, ((0, Fraction(1, 3)),)),
    ],
)
def test_balls_agree_with_sympy(expression):
    assert abs(complex(ball(expression, {})) - complex(sympy.N(to_sympy(expression, {})))) < 1e-12
