"""Every kind of number gives an expression the same value."""

import numpy as np
import pytest
from flint import acb, arb
from hypothesis import given
from hypothesis import strategies as st
from oracle import expression

from liouville.expr.to_sympy import to_sympy
from liouville.expr.tree import HALF, Product, add, call, multiply, power
from liouville.numeric.arrays.evaluation import ArrayFormula
from liouville.numeric.balls import ball
from liouville.numeric.compiled import CompiledExpression
from liouville.numeric.duals import DualBalls, DualDoubles
from liouville.numeric.points import SnappedBalls
from liouville.numeric.precision import precision
from liouville.numeric.sample import is_finite_at_sample

X, A = 0.625, 1.25
# All of these are positive, so that no value is near a cut or a pole.
POSITIVE = st.recursive(
    st.sampled_from(["x", "a", "pi", 2, HALF]),
    lambda inner: st.one_of(
        st.builds(add, inner, inner),
        st.builds(multiply, inner, inner),
        st.builds(power, inner, st.sampled_from([-3, -1, 2, 5, HALF, -3 * HALF])),
        st.builds(call, st.sampled_from(["atan", "acot", "asinh", "tanh"]), inner),
        st.builds(call, st.sampled_from(["Max", "Min"]), inner, inner),
    ),
    max_leaves=8,
)


@given(POSITIVE)
@precision()
def test_all_kinds_of_number_agree(formula):
    balls = {"x": acb(X), "a": acb(A)}
    values = [
        ball(formula, balls),
        SnappedBalls({"a": acb(A)}, is_last_precision=True).at({"x": acb(X)}).evaluate(formula),
        DualDoubles({"x": (X, 1), "a": (A, 0)}).value(formula)[0],
        DualBalls({name: (value, 0) for name, value in balls.items()}).value(formula)[0],
        ArrayFormula(formula)({"a": A}, {"x": np.array([X])}, 1)[0],
    ]
    wanted = complex(to_sympy(formula).subs({"x": X, "a": A}))
    assert list(map(complex, values)) == pytest.approx([wanted] * len(values))


@precision()
def test_a_compiled_expression_is_reused_at_many_points():
    f = CompiledExpression(expression("Max(x, a)*sqrt(x**2 + a)**3 + 1/x"), ["x"], SnappedBalls({"a": acb(A)}))
    for x in (X, 3, -2):
        assert complex(f(arb(x))) == pytest.approx(max(x, A) * (x**2 + A) ** 1.5 + 1 / x)


@pytest.mark.parametrize(
    ("formula", "is_finite"),
    [
        (call("log", 2), True),
        (call("log", 0), False),
        (call("gamma", -3), False),
        (Product(1, ((add(call("exp", 0), -1), -1),)), False),
        # No ball shows that these have a value, nor that they have none.
        (power(add(power(call("sin", 1), 2), power(call("cos", 1), 2), -1), -1), None),
        (call("exp", call("exp", call("exp", 100))), None),
    ],
)
def test_having_no_value_is_told_from_a_failure_to_compute(formula, is_finite):
    assert is_finite_at_sample(formula) is is_finite
