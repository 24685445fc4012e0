import pickle

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import X, parse

from liouville import InputError, continued_fraction


def assert_expansion(radicand, quotients):
    """Only the true convergents p/q leave p² − D·q² with less than half the degree of D."""
    values = {name: sympy.prime(k + 1) ** 2 for k, name in enumerate(sorted(radicand.free_symbols - {X}, key=str))}
    p, q, last_p, last_q, radicand = 1, 0, 0, 1, radicand.subs(values)
    for quotient in (quotient.subs(values) for quotient in quotients):
        p, q, last_p, last_q = sympy.expand(quotient * p + last_p), sympy.expand(quotient * q + last_q), p, q
        assert 2 * sympy.degree(sympy.expand(p**2 - radicand * q**2), X) < sympy.degree(radicand, X)


def test_chebyshevs_example():
    fraction = continued_fraction("x**4 + 2*x**2 + 4*x + 1")
    expected = parse("[x**2 + 1, x/2, 2*x - 2, x/2, 2*x**2 + 2, x/2]")
    assert [quotient.expand() for quotient in fraction.quotients(6)] == expected
    assert [part.expand() for part in fraction.pell] == parse("[x**5 - x**4 + 3*x**3 + x**2 + 2, x**3 - x**2 + 2*x]")


@pytest.mark.parametrize(
    ("text", "period", "degree"),
    [
        ("x**2 + 1", 1, 1),
        ("x**2 - 1", 2, 1),
        ("2*x**2 + 1", 1, 1),
        ("1 - x**2", 1, 1),
        ("a*x**2 + b*x + c", 2, 1),
        ("x**4 + 10*x**2 - 96*x - 71", 14, 8),
        ("3*x**4 + 6*x**2 + 12*x + 3", 4, 5),
        ("x**6 + a*x", 2, 5),
        ("x**4 - x**2", 2, 2),
        ("(2*x - 1)**2*(x**2 - 1)", 2, 3),
        ("(2*x - sqrt(2))**2*(x**2 - 1)", 6, 4),
        ("(4*x**2 + 2*x - 1)**2*(x**2 - 1)", 2, 5),
        ("x**2*(2*x + 1)**2*(x**2 - 1)", 4, 6),
        ("x**2*(x**4 + 2*x**2 + 4*x + 1)", 2, 5),
        ("x**4*(x**4 + 1)", 2, 4),
    ],
)
def test_periods(text, period, degree):
    radicand, fraction = parse(text), continued_fraction(text, "x")
    p, q = fraction.pell
    norm = sympy.cancel(sympy.expand(p**2 - radicand * q**2))
    assert norm != 0 and not norm.has(X)
    assert sympy.degree(p, X) == degree
    quotients = fraction.quotients(fraction.period + 2)
    assert_expansion(radicand, quotients)
    assert all(sympy.expand(quotient - 2 * quotients[0]) != 0 for quotient in quotients[1 : fraction.period])
    assert fraction.period == period


@pytest.mark.parametrize(
    "text",
    [
        "x**4 + 2*x**2 - 8*x + 9",
        "x**4 + 10*x**2 - 96*x - 72",
        "x**4 + a*x + 1",
        "2*x**6 + x + 1",
        "(x - 2)**2*(x**2 - 1)",
        "(x - a)**2*(x**2 - 1)",
        "(3*x - 1)**2*(x**2 - 1)",
        "x**4*(x**2 - 1)",
        "(x - 1)**3*(x + 1)",
    ],
)
def test_no_period(text):
    fraction = continued_fraction(text, "x")
    assert fraction.period is None and fraction.pell is None
    assert_expansion(parse(text), fraction.quotients(4))


@settings(max_examples=10)
@given(st.lists(st.integers(-3, 3), min_size=3, max_size=3), st.integers(1, 5))
def test_a_square_plus_a_constant_has_a_period(c, constant):
    p = X**3 + c[0] * X**2 + c[1] * X + c[2]
    assert sympy.expand(continued_fraction(p**2 - constant).pell[0] - p) == 0


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("x**3 + 1", "odd"),
        ("2*(x + 1)**2", "square"),
        ("0", "square"),
        ("sqrt(x**2 + 1)", "polynomial"),
        ("1/(x**2 + 1)", "polynomial"),
        ("x**4 + pi*x + E", "unrelated"),
    ],
)
def test_refusals(text, why):
    with pytest.raises(InputError, match=why):
        continued_fraction(text)


def test_the_result_is_a_value():
    fraction = pickle.loads(pickle.dumps(continued_fraction("x**4 + x + 1", timeout=60)))
    assert fraction.quotients(0) == [] and len(fraction.quotients(5)) == 5
    assert "period: none" in str(fraction) and "period" in fraction._repr_latex_()
    with pytest.raises(InputError):
        fraction.quotients(-1)
