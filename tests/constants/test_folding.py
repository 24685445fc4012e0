import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import expression

from liouville.cases.assumptions import Assumptions
from liouville.constants.exact_values import to_constant
from liouville.constants.folding import shortest_expression
from liouville.constants.simplify import simplify_algebraic
from liouville.expr.printer import text
from liouville.expr.tree import size
from liouville.parse.arguments import read_problem

REGION = Assumptions(read_problem("x", assume="a > b > 0")).region


@pytest.mark.parametrize(
    ("constant", "wanted"),
    [
        ("sqrt(a**2 - 2*a*b + b**2)", "a - b"),
        ("(a - b)/(sqrt(a) + sqrt(b))", "sqrt(a) - sqrt(b)"),
        ("sqrt(a + b + 2*sqrt(a*b))", "sqrt(a) + sqrt(b)"),
        ("log(a + sqrt(a**2 + b**2)) - log(b)", "asinh(a/b)"),
        ("2*log(a) - 2*log(b)", "2*log(a/b)"),
        ("atan(a/b) + atan(b/a)", "pi/2"),
        ("atan(sqrt(a**2 - b**2)/b)", "acos(b/a)"),
        ("2*atan(sqrt((a - b)/(a + b)))", "acos(b/a)"),
        ("atan(1/2) + atan(1/3)", "pi/4"),
    ],
)
def test_shortest_expressions(constant, wanted):
    assert text(shortest_expression(to_constant(expression(constant), REGION.near), REGION)) == wanted


def test_a_root_of_unknown_sign_stays():
    assert text(simplify_algebraic(expression("sqrt(a**2*c**2)"), REGION)) == "a*sqrt(c**2)"


PARTS = st.sampled_from(["a", "b", "a - b", "b - a", "2", "sqrt(3)", "sqrt(a)", "sqrt(a - b)", "a + sqrt(b)"])
TERMS = st.tuples(st.sampled_from([1, -1, 2]), st.sampled_from(["atan", "log", "asinh", "sqrt", ""]), PARTS, PARTS)


@settings(max_examples=60)
@given(st.lists(TERMS, min_size=1, max_size=3))
def test_a_shortened_constant_keeps_its_value(terms):
    constant = to_constant(expression(" + ".join(f"({k})*{f}(({u})/({v}))" for k, f, u, v in terms)), REGION.near)
    found = shortest_expression(constant, REGION)
    assert (
        REGION.ball_at_sample(found).overlaps(REGION.ball_at_sample(constant.to_expression()))
        and size(found) <= size(constant.grouped_expression()) + 12
    )
