"""A slice of the soak, and proof that its judge can fail."""

from random import Random

import pytest

from soak import problems
from soak.formulas import parse
from soak.judge import fault, judge

COUNT = 250


def test_a_slice_finds_nothing():
    verdicts = [judge(number, timeout=3) for number in range(COUNT)]
    assert [verdict for verdict in verdicts if verdict.outcome == "fault"] == []
    assert {verdict.family for verdict in verdicts if verdict.outcome == "right"} == set(problems.SHARES)


def test_a_number_makes_one_problem():
    assert problems.problem(7)[1].text == problems.problem(7)[1].text != problems.problem(8)[1].text


ROOT = problems.Problem("sqrt(a**2*x**2)", parse("sqrt(a**2*x**2)"), "elementary")
TINY = problems.Problem("x", parse("x"), "convergent", (0, 1e-20), {}, (5e-41, 5e-41))
JUMP = problems.Problem("1/(x**2 + 1)", parse("1/(x**2 + 1)"), "convergent", (-1, 1), {}, (1.5707963267949, 1), True)


@pytest.mark.parametrize(
    ("problem", "status", "text", "is_right"),
    [
        (ROOT, "elementary", "x*sqrt(a**2*x**2)/2", True),
        (ROOT, "nonelementary", "x*sqrt(a**2*x**2)/2", False),
        (ROOT, "elementary", "a*x*sqrt(x**2)/2", False),
        (ROOT, "elementary", "sqrt(a**2)*x**2/2", False),
        (ROOT, "elementary", "Integral(sqrt(a**2*x**2), x)", False),
        (TINY, "convergent", "5.0e-41", True),
        (TINY, "convergent", "0.0", False),
        (JUMP, "elementary", "atan(x)", True),
        (JUMP, "elementary", "-atan(1/x)", False),
        (JUMP, "elementary", "atan(x) + I", False),
    ],
)
def test_the_judge(problem, status, text, is_right):
    assert (fault(problem, status, text, Random(0)) is None) == is_right
