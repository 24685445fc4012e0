"""FLINT and mpmath each keep their settings in one place for the whole process."""

import sys
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
import sympy
from flint import ctx

from liouville import integrate

X = sympy.Symbol("x")
PROBLEMS = [
    ("1/(x^4 + sqrt(2)*x^2 - 3)",),
    ("x/(x^5 - x + 1)",),
    ("x/sqrt(x^3 + 2)",),
    ("(sqrt(x^2) - x)/sqrt(x^3 + 2)",),
    ("sqrt(log(2)^2)*x",),
    ("1/(x^4 + 1)", ("x", 0, "oo")),
    ("1/sqrt(x^5 + x + 1)", ("x", 0, 1)),
    ("1/(x^2 - 2)", ("x", 0, 2)),
    (sympy.Float("0.1", 30) * X + 0.25 + sympy.sqrt(2), (X, 0, 0.5)),
]


def shown(problem):
    result = integrate(*problem)
    return repr(result), sympy.srepr(result._sympy_()), result.status == "convergent" and sympy.srepr(result.evalf(30))


def settings():
    return ctx.prec, ctx.pretty, ctx.unicode, ctx.cap, ctx.threads, mpmath.mp.prec


@pytest.fixture(scope="module")
def usual():
    return list(map(shown, PROBLEMS))


@pytest.fixture
def restored():
    interval = sys.getswitchinterval()
    yield
    sys.setswitchinterval(interval)
    ctx.default()
    mpmath.mp.prec = 53


@pytest.mark.parametrize("bits", [2, 3001])
def test_the_callers_settings_neither_matter_nor_change(usual, restored, bits):
    ctx.prec, ctx.pretty, ctx.unicode, ctx.cap, ctx.threads, mpmath.mp.prec = own = bits, False, True, 1, 2, bits
    assert list(map(shown, PROBLEMS)) == usual
    assert settings() == own


def test_sympy_evaluates_whatever_the_caller_has_set():
    f, result = 1 / (1 + X**2), integrate("1/sqrt(x^3 - 3*x + 1)")
    with sympy.evaluate(False):
        found = integrate(f, (X, 0, sympy.oo)).value, result.antiderivative
    assert found == (sympy.pi / 2, result.antiderivative)


def test_threads_do_not_change_each_others_precision(usual, restored):
    before = settings()
    sys.setswitchinterval(1e-5)
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(shown, PROBLEMS * 3)) == usual * 3
    assert settings() == before
