"""A slice of the soak, and proof that its judge can fail."""

from dataclasses import replace
from fractions import Fraction
from itertools import count, islice
from random import Random

import mpmath
import pytest
import sympy

from soak import problems, towers
from soak.cases import Sweep
from soak.formulas import parse
from soak.grids import continuous_interval
from soak.judge import Answer, fault, increase_fault, judge, sweep_fault
from soak.values import Point, digits

# A sweep costs as much as dozens of other problems.
COUNTS = {family: 3 if family in problems.SWEEPS else 2 * share + 2 for family, share in problems.SHARES.items()}
COUNTS["integers"] = 5  # the first three are slow


@pytest.mark.parametrize("family", COUNTS)
def test_a_slice_finds_nothing(family):
    numbers = (number for number in count() if problems.family_of(number) == family)
    verdicts = [judge(number, timeout=3) for number in islice(numbers, COUNTS[family])]
    assert [verdict for verdict in verdicts if verdict.outcome == "fault"] == []
    # `undecided` is a fair outcome for every one of the identities.
    assert family == "identities" or any(verdict.outcome == "right" for verdict in verdicts)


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


def sweep(integrand, root, limits, **options):
    points = tuple({"a": Fraction(k, 2)} for k in (-2, 0, 1, 2, 4))
    return Sweep(parse(integrand), (parse(root),), tuple(map(parse, limits)), points, **options)


POLE = sweep("1/(x - a)**2", "x - a", ("0", "1"))
TAIL = sweep("1/(a**2*x**2 + x)", "x", ("2", "oo"))
PEAK = sweep("a/(x**2 + a**2)", "x**2 + a**2", ("-oo", "oo"))
STEP = sweep("Max(x, a)", "x - a", ("-1/3", "4/3"), asked="increase")
ARC = sweep("1/(x**2 + a**2 + 1)", "x**2 + a**2 + 1", ("-1", "1"), asked="increase", continuous=True)
SLOPE = sweep("sqrt(a**2)", "x", ("0", "1"), asked="slope")
WAVE = sweep("1/(2 + cos(x))", "Level(cos(x), 2, 1)", ("1", "4"), asked="increase", continuous=True)
TURN = sweep("1/(a + cos(x))**2", "Level(cos(x), a, 1)", ("0", "pi"))
EULER = sweep("x**(a - 1/4)", "x", ("0", "1"), index=4)
TRIANGLE = sweep("Abs(y - a)", "a", ("0", "1"), inner=(parse("(y, x, 0)"),))
RIDGE = sweep("1/(y - a)**2", "Pole(y, a)", ("0", "1"), inner=(parse("(y, 0, x)"),))
FOURIER = sweep("cos(a*x)", "x", ("0", "pi"))
JUMPING = "2*atan(tan(x/2)/sqrt(3))/sqrt(3)"
OUTSIDE = "(a < 0) | (a > 1)"


@pytest.mark.parametrize(
    ("problem", "answer", "remark"),
    [
        (POLE, Answer("convergent", [f"Piecewise((1/(a**2 - a), {OUTSIDE}), (nan, True))"], OUTSIDE), None),
        (POLE, Answer("convergent", [f"Piecewise((1/(a**2 + a), {OUTSIDE}), (nan, True))"], OUTSIDE), "divides by 0"),
        (POLE, Answer("convergent", ["Piecewise((1/2, Ne(a, 0)), (nan, True))"], OUTSIDE), "not nan, where a = 1/2"),
        (POLE, Answer("convergent", [], "(a < 0) | (a >= 1)"), "converges_if is True, where a = 1"),
        (POLE, Answer("divergent", [], "False"), "converges_if is False, where a = -1"),
        (PEAK, Answer("convergent", ["pi*sign(a)"]), None),
        (PEAK, Answer("convergent", ["pi*sign(a)", "pi"]), "where a = -1"),
        (PEAK, Answer("convergent", ["Piecewise((pi, a >= 0), (-pi, True))"]), "where a = 0"),
        (PEAK, Answer("convergent", ["pi*a/Abs(a)"], conditions=["a"]), None),
        (FOURIER, Answer("convergent", ["sin(pi*a)/a"], conditions=["a"]), None),
        (FOURIER, Answer("convergent", ["sin(pi*a)*a/(a**2 + 1 - sign(a)**2)"], conditions=["a"]), "a condition is 0"),
        (TAIL, Answer("convergent", [], "Ne(a, 0)"), None),
        (TAIL, Answer("convergent", [], "True"), "converges_if is True, where a = 0"),
        (STEP, Answer("elementary", ["Piecewise((a*x, x < a), ((x**2 + a**2)/2, True))"]), None),
        (STEP, Answer("elementary", ["Piecewise((a*x, x < a), (x**2/2, True))"]), "where a = 1/2"),
        (ARC, Answer("elementary", ["atan(x/sqrt(a**2 + 1))/sqrt(a**2 + 1)"]), None),
        (ARC, Answer("elementary", ["-atan(sqrt(a**2 + 1)/x)/sqrt(a**2 + 1)"]), "the value is"),
        (SLOPE, Answer("elementary", ["x*Abs(a)"]), None),
        (SLOPE, Answer("elementary", ["a*x"]), "the derivative differs, where a = -1"),
        (WAVE, Answer("elementary", [JUMPING]), "the value is"),
        (WAVE, Answer("elementary", [f"{JUMPING} + 2*pi*floor(x/(2*pi) + 1/2)/sqrt(3)"]), None),
        (TURN, Answer("convergent", [], "Abs(a) > 1"), None),
        (TURN, Answer("convergent", [], "Abs(a) > 0"), "converges_if is True, where a = -1"),
        (EULER, Answer("convergent", ["Piecewise((1/(a + 3/4), a > -3/4), (nan, True))"], "a > -3/4"), None),
        (EULER, Answer("convergent", [], "a > 0"), "converges_if is False, where a = 0"),
        (TRIANGLE, Answer("convergent", ["(Abs(a)**3 - Abs(a - 1)**3)/6 - a*Abs(a)/2"]), None),
        (TRIANGLE, Answer("convergent", ["-Abs(a/2 - 1/6)"]), "where a = 1/2"),
        (RIDGE, Answer("convergent", [], OUTSIDE), None),
        (RIDGE, Answer("convergent", [], "Ne(a, 0)"), "converges_if is True, where a = 1/2"),
    ],
)
def test_the_judge_of_sweeps(problem, answer, remark):
    found = sweep_fault(problem, answer, Random(0))
    assert found is None if remark is None else remark in found


@pytest.mark.parametrize(
    ("text", "barriers"),
    [
        ("1/(2 + cos(x))", []),
        ("Abs(x - 1)", []),
        ("1/(3*x - 1)**2", [1 / 3]),
        ("sin(3*x - 1)/(3*x - 1)", [1 / 3]),
        ("sign(x) + acot(x - 3)", [0, 3]),
        ("sqrt(x**2 - 2)", [-1.41, 0, 1.41]),
        ("sec(x/2)", [-3.1416, 3.1416]),
    ],
)
def test_an_interval_of_continuity_and_its_integral(text, barriers):
    for seed in range(3):
        (a, b), (value, size) = continuous_interval(parse(text), {}, Random(seed))
        assert a < b and not any(a <= point <= b for point in barriers)
        f, nodes = sympy.lambdify("x", text, "mpmath"), mpmath.arange(float(a), float(b) + 0.01, 0.125)
        assert abs(value - mpmath.quad(f, nodes, method="gauss-legendre")) < 1e-8 * size < 1e-3


@pytest.mark.parametrize(
    ("antiderivative", "lower", "remark"),
    [("atan(x)", -1, None), ("-atan(1/x)", -1, "F(1) - F(-1) is"), ("atan(x) + sin(x)/x", 0, "no value at x = 0")],
)
def test_the_judge_of_increases(antiderivative, lower, remark):
    problem = replace(JUMP, limits=(lower, 1))
    found = increase_fault(problem, sympy.sympify(antiderivative))
    assert found is None if remark is None else remark in found


@pytest.mark.parametrize("text", towers.ZEROS + towers.LOCAL_ZEROS)
def test_a_hidden_zero_is_zero_where_it_is_said_to_be(text):
    places = [-2.3, -0.4, 0.4, 2.3, -1.7 + 4j, 1.7 - 4j]
    is_zero = [abs(Point({"x": x, "a": -1.3, "n": 0.7}, digits(30))(parse(text))) < 1e-20 for x in places]
    assert any(is_zero) and (all(is_zero) or text in towers.LOCAL_ZEROS)


@pytest.mark.parametrize(("is_decidable", "outcome"), [(True, "fault"), (False, "undecided")])
def test_undecided_is_a_fault_only_where_a_decision_is_promised(monkeypatch, is_decidable, outcome):
    problem = problems.Problem("sqrt(x + exp(x))", parse("sqrt(x + exp(x))"), None, is_decidable=is_decidable)
    monkeypatch.setattr(problems, "problem", lambda number: ("towers", problem))
    assert judge(1).outcome == outcome
