import pickle
import subprocess
import sys
from fractions import Fraction
from math import erf
from pathlib import Path

import numpy as np
import pytest
import sympy
from oracle import X, parse
from scipy.integrate import quad

from liouville import InputError, elementary_for, integrate

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("integrand", "a", "b"),
    [
        ("1/(x**5 - x + 1)", -1, 3),
        ("1/(2 + cos(x))", -np.pi, 7 * np.pi),
        ("Abs(x**3 - x - 1)", 0, 2),
        ("1/sqrt((1 - x**2)*(4 - x**2))", 2, 5),
        ("x/sqrt(x**3 - x - 1)", 2, 4),
        ("1/((x + 3)*sqrt(x**3 + 1))", -1, 9),
        ("1/(1 + x**4)**(1/3)", -2, 30),
    ],
)
def test_an_increase_is_the_integral(integrand, a, b):
    values = integrate(integrand, continuous=True).function()([a, b])
    wanted = quad(sympy.lambdify(X, parse(integrand), "math"), a, b, epsabs=0, epsrel=1e-11, limit=200)[0]
    assert values.dtype == float and values[1] - values[0] == pytest.approx(wanted, rel=1e-9)


def test_arguments_are_broadcast():
    f = integrate("2*a*x + 0*b", "x").function()
    assert f([1, 2], a=[[1], [Fraction(1, 2)]]).tolist() == [[1, 4], [0.5, 2]]
    assert f(3, a=1, b=[0, 0]).tolist() == [9, 9] and f([], a=1).shape == (0,) and f([[3]], a=1).shape == (1, 1)
    assert repr(f(3, a=sympy.Integer(1))) == repr(f(x=3j, a=-1)) == "9.0"
    assert pickle.loads(pickle.dumps(f))(1, a=1j) == 1j


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        ([1], {}, "no value is given for a"),
        ([], {"a": 1}, "no value is given for x"),
        ([1, 2], {}, "by keyword"),
        ([1], {"a": 1, "b": 2}, "b is not a parameter"),
        ([1], {"a": 1, "x": 2}, "twice"),
        (["1"], {"a": 1}, "x has to be a number"),
        ([1], {"a": None}, "a has to be a number"),
        ([[1, 2]], {"a": [1, 2, 3]}, "broadcast"),
    ],
)
def test_bad_arguments_are_refused(arguments, keywords, message):
    with pytest.raises(InputError, match=message):
        integrate("a*x").function()(*arguments, **keywords)


@pytest.mark.parametrize("name", ["lambda", "self", "x0", "np", "E", "nan", "a b", "µ", "1/0"])
def test_any_name_is_a_keyword(name):
    assert integrate(sympy.Symbol(name) + sympy.E, X).function()(2, **{name: 3}) == pytest.approx(6 + 2 * np.e)


def test_names_that_are_written_two_ways_or_shared():
    assert integrate("lambda + α", "x").function()(1, **{"lambda": 1, "α": 2}) == 3
    assert integrate(sympy.Dummy("x"), X).function()(2, _x=3) == 6
    assert integrate("1/y", where={"y": "y^2 = x"}).function()(4, y=[2, -2]).tolist() == [4, -4]


def test_a_known_function_is_worked_out_and_an_unknown_one_is_given():
    a, t = sympy.symbols("a t")
    f = integrate(sympy.Function("f")(t) + sympy.erf(1) + sympy.erf(a), X).function()
    assert f(1, a=[0, 2], **{"f(t)": 5}) == pytest.approx([5 + erf(1), 5 + erf(1) + erf(2)])


def test_each_kind_of_definite_result():
    assert integrate("1/(x - a)**2", ("x", 0, 1)).function()(a=[0, 2]) == pytest.approx([np.nan, 0.5], nan_ok=True)
    decimal, undecided = (integrate(f"1/sqrt(x**5 + x + {a})", ("x", 0, 1), assume="a > 0") for a in "2a")
    assert decimal.function()() == float(decimal) == pytest.approx(undecided.function()(a=2), rel=1e-10)


def test_an_answer_without_values_says_so():
    with pytest.raises(InputError, match="still holds an Integral"):
        integrate("1/sqrt(x**5 + x + 2)").function()
    with pytest.raises(InputError, match="diverges"):
        integrate("1/x", ("x", 0, 1)).function()


@pytest.mark.parametrize("path", sorted((Path(__file__).parents[1] / "stored").glob("*.pickle")), ids=lambda p: p.stem)
def test_a_stored_result_has_its_function(path):
    samples = {name: pickle.loads(data) for name, (data, _) in pickle.loads(path.read_bytes()).items()}
    assert samples["with its steps"].function()(3, E=16) == 5 / 16
    assert samples["with a condition"].function()(c=2) == 0.25


def test_the_extra_is_needed_only_here():
    code = "import sys; sys.modules['numpy'] = None; from liouville import *; integrate('x').function()"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'extra "numeric"' in done.stderr


def test_the_integral_at_the_values_of_unknowns_has_a_function():
    function = elementary_for("a*x + c/sqrt(x**3 + 1)", "x", ["c"]).function()
    assert function(3, a=2) == 9


def test_a_function_that_a_release_pickled_opens_and_names_no_private_class():
    stored = pickle.loads((Path(__file__).parents[1] / "stored" / "function.bin").read_bytes())
    again = pickle.dumps(stored)
    assert b"liouville.expr" not in again
    assert stored(2, a=3) == pickle.loads(again)(2, a=3) == pytest.approx(2 + 3 * np.arcsinh(2))
