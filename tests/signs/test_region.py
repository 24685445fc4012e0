import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from liouville.cases.assumptions import Assumptions
from liouville.expr.tree import call
from liouville.parse.arguments import read_problem
from liouville.signs.connected import require_connected
from liouville.signs.region import Region, SignNeeded

REGION = Region.all_positive("ab")


def tree(text):
    return read_problem(text, "x").integrand.tree


def region(assume):
    return Assumptions(read_problem("x", assume=assume)).region


@pytest.mark.parametrize(
    ("constant", "sign"),
    [
        ("sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3)", 0),
        ("sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3) - 1/10**80", -1),
        ("8*cos(pi/7)**3 - 4*cos(pi/7)**2 - 4*cos(pi/7) + 1", 0),
        ("sqrt(a**2 + 2*a*b + b**2) - a - b", 0),
        ("sqrt(a + b) - sqrt(a)", 1),
        ("a - a**2 - 1", -1),
        ("p**2 + a", 1),
        ("p**2 - p*q + q**2 + a", 1),
    ],
)
def test_signs(constant, sign):
    assert REGION.require_sign(tree(constant)) == sign


@pytest.mark.parametrize(
    "constant", ["a - b", "a - 5", "p + 5", "p**2", "sqrt(p**2) - p", "a**2 - 100*a + 2000", "a/(a - b) - 1"]
)
def test_a_sign_that_only_the_sample_has_is_refused(constant):
    with pytest.raises(SignNeeded):
        REGION.require_sign(tree(constant))


@pytest.mark.parametrize(
    ("assume", "constant", "signs"),
    [
        ("a > b > 0", "a**2 - b**2", {1}),
        ("a > b", "a**2 - b**2", {-1, 0, 1}),
        ("a >= b", "a - b", {0, 1}),
        ("a != 0", "a**3", {-1, 1}),
        ("0 < b < a < 1", "a*b - b", {-1}),
        ("a > 0, a*c > b**2", "c", {1}),
        ("a > 0, b > 0", "a + b - 2*sqrt(a*b)", {0, 1}),
        ("a**2 + b**2 < 1", "2*a*b - 1", {-1}),
        ("0 < k < 1/sqrt(2)", "1 - 2*k**2", {1}),
        ("0 < t < pi/2", "t**2 - 5/2", {-1}),
        ("0 < t < pi/2", "t**2 - 12/5", {-1, 0, 1}),
        ("a > sqrt(b**2 + 1)", "a - b", {1}),
    ],
)
def test_the_signs_are_those_that_occur(assume, constant, signs):
    assert region(assume).signs(tree(constant)) == signs


@pytest.mark.parametrize("assume", ["a > b, a > c, a <= 1", "a**2 + b**2 < 1", "a**3 > a + 1", "a < b**2", "k**2 < 2"])
def test_a_connected_region_is_seen_to_be(assume):
    require_connected(found := region(assume))
    assert found.holds_at(found.point)


@pytest.mark.parametrize("assume", ["a != b", "a*b > 0", "a**2 > 2", "a*c > b**2", "a**2 - b**2 > 1", "1/a < 1"])
def test_a_region_in_two_parts_is_split(assume):
    with pytest.raises(SignNeeded):
        require_connected(region(assume))


TERMS = ["1", "a", "b", "c", "a*b", "a**2", "b*c"]
POLYNOMIALS = st.lists(st.tuples(st.integers(-2, 2), st.sampled_from(TERMS)), min_size=1, max_size=3)


@settings(max_examples=60)
@given(st.lists(POLYNOMIALS, min_size=2, max_size=4), st.tuples(*[st.integers(-6, 6)] * 3))
def test_no_sign_that_occurs_is_missed(polynomials, point):
    a, b, c = (Fraction(k, 2) for k in point)
    values = dict(zip(TERMS, (1, a, b, c, a * b, a * a, b * c)))
    signs = [(u > 0) - (u < 0) for u in (sum(k * values[term] for k, term in terms) for terms in polynomials)]
    question, *texts = (" + ".join(f"({k})*{term}" for k, term in terms) for terms in polynomials)
    assume = [f"{text} {'>' if sign > 0 else '<'} 0" for text, sign in zip(texts, signs[1:]) if sign]
    assert signs[0] in region(assume).signs(tree(question))


def test_the_solver_is_imported_only_when_it_is_needed():
    program = """
import sys
from liouville import integrate
integrate("sqrt((a - x)*(x - b))/x", ("x", "b", "a"), assume="a > b > 0")
integrate("1/(x - a)**2", ("x", 0, 1))
assert "z3" not in sys.modules
integrate("1/(1 - a*b*x)", ("x", 0, 1), assume="a**2 + b**2 < 1")
assert "z3" in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize(
    ("constant", "sign"), [("a + 1", 1), ("-a*b", -1), ("a - a", 0), ("0", 0), ("a - b", None), ("I", None)]
)
def test_a_known_zero_is_told_from_an_unknown_sign(constant, sign):
    assert REGION.known_sign(tree(constant)) == sign


def test_the_parameters_of_a_hypergeometric_function_are_not_evaluated():
    value = call("hyper", call("Tuple", 1, 1), call("Tuple", 2), Fraction(1, 2))
    assert REGION.is_real(value)
