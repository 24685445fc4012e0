"""A result's text is read back as the same expression, whatever its parameters are called."""

import builtins
import keyword
import subprocess
import sys

import pytest
import sympy
from sympy import Symbol

from liouville import integrate
from liouville.expr.names import sympify_safe_name

x = Symbol("x")
NAMES = ["beta", "gamma", "S", "N", "lambda", "Catalan", "E", "I", "pi", "sin", "alpha", "x₀", r"\Omega_m", "a'"]


def test_the_list_has_every_name_that_sympify_takes():
    names = {*sympy.__all__, *dir(builtins), *keyword.kwlist}
    assert [name for name in names if sympy.sympify(sympify_safe_name(name)) != Symbol(name)] == []


@pytest.mark.parametrize("name", NAMES)
def test_sympy_and_the_parser_read_a_result_back(name):
    result = integrate(Symbol(name) * x + sympy.Catalan + sympy.E, x)
    assert sympy.sympify(str(result)) == result.antiderivative
    assert sympy.expand(integrate(str(result), "x").antiderivative.diff(x) - result.antiderivative) == 0


@pytest.mark.parametrize("f", ["1/(x^3 + x + N)", "beta*x + gamma(a)*gamma + lambda", "Catalan*x"])
def test_a_typed_name_is_read_back(f):
    result = integrate(f)
    assert sympy.sympify(str(result)) == result.antiderivative


def test_a_name_inside_a_constant_is_read_back():
    result = integrate(sympy.erf(Symbol("beta")) * sympy.Function("N")(y := Symbol("y")) * y, x)
    assert sympy.sympify(str(result)) == result.antiderivative


def test_printing_does_not_import_sympy():
    program = "import sys, liouville; print(liouville.integrate('beta + mass', 'x'), 'sympy' in sys.modules)"
    shown = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert shown == "Symbol('beta')*x + mass*x False\n"
