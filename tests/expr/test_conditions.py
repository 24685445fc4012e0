"""Conditions and step functions as text, as LaTeX and in SymPy."""

import pytest
import sympy

from liouville import integrate
from liouville.expr.binding import free
from liouville.expr.latex import latex
from liouville.expr.printer import text
from liouville.expr.to_sympy import to_sympy
from liouville.expr.tree import IMAGINARY, call, symbols

OUTSIDE = call("Or", call("Lt", "a", 0), call("Gt", "a", 1))
CASES = call("Piecewise", call("Tuple", "a", call("Eq", "a", "b")), call("Tuple", "nan", "True"))


@pytest.mark.parametrize(
    ("tree", "plain", "typeset"),
    [
        (OUTSIDE, "(a < 0) | (a > 1)", r"a < 0 \vee a > 1"),
        (
            call("And", OUTSIDE, call("Ne", "a", 2)),
            "((a < 0) | (a > 1)) & Ne(a, 2)",
            r"\left(a < 0 \vee a > 1\right) \wedge a \ne 2",
        ),
        (
            CASES,
            "Piecewise((a, Eq(a, b)), (nan, True))",
            r"\begin{cases} a & a = b \\ \text{undefined} & \text{otherwise} \end{cases}",
        ),
        (call("Max", "a", call("Min", "b", 1)), "Max(a, Min(b, 1))", r"\max\left(a, \min\left(b, 1\right)\right)"),
        (call("Heaviside", "a"), "Heaviside(a)", r"\operatorname{Heaviside}\left(a\right)"),
        ("False", "False", r"\text{false}"),
    ],
)
def test_the_three_ways_out_agree(tree, plain, typeset):
    assert (text(tree), latex(tree)) == (plain, typeset)
    assert to_sympy(tree) == sympy.sympify(plain)


def test_a_truth_is_no_symbol():
    tree = call("Piecewise", call("Tuple", "a", "False"), call("Tuple", 1, "True"))
    assert symbols(tree) == free(tree) == {"a"}


def test_what_sympy_cannot_order_stays_as_it_is():
    assert to_sympy(call("Max", IMAGINARY, 1)).func is sympy.Max


@pytest.mark.parametrize("name", ["nan", "False"])
def test_a_symbol_with_such_a_name_stays_one(name):
    x, c = sympy.symbols(["x", name])
    result = integrate(c, x)
    assert result.antiderivative == c * x and str(result) == f"Symbol({name!r})*x"
