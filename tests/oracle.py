"""A numerical check of answers that shares no code with the library: SymPy differentiates, mpmath evaluates."""

import pytest
import sympy

import liouville
from liouville.parse.arguments import read_problem

X = sympy.Symbol("x")
POINTS = [sympy.Rational(-231, 97), sympy.Rational(-37, 89), sympy.Rational(53, 101), sympy.Rational(197, 83)]
POINTS += [sympy.Rational(7, 11) + sympy.I * sympy.Rational(13, 10), sympy.Rational(-6, 5) - sympy.I / 3]


def parse(text):
    """Test inputs as SymPy expressions, in which every letter but I and E is a symbol."""
    return sympy.sympify(text, locals={letter: sympy.Symbol(letter) for letter in "CNOQS"})


def assert_derivative(antiderivative, integrand, points=POINTS):
    """Compare at real x of both signs and at complex x, with parameters of both signs."""
    parameters = sorted(integrand.free_symbols - {X}, key=str)
    for signs in [(1, 1), (-1, 1), (1, -1)][: 3 if parameters else 1]:
        values = {p: signs[k % 2] * sympy.Rational(11 + 6 * k * k, 7 + 3 * k) for k, p in enumerate(parameters)}
        slope = _expand_root_sums(antiderivative, values).diff(X)
        for x in points:
            wanted = integrand.xreplace(values | {X: x}).evalf(40)
            assert abs(slope.xreplace({X: x}).evalf(40) - wanted) <= 1e-20 * (1 + abs(wanted)), (values, x)


def _expand_root_sums(expression, values):
    if isinstance(expression, sympy.RootSum):
        roots = sympy.Poly([c.xreplace(values) for c in expression.poly.all_coeffs()], X).nroots(60, maxsteps=500)
        return sum(_expand_root_sums(expression.fun(root), values) for root in roots)
    if not expression.has(sympy.RootSum):
        return expression.xreplace(values)
    return expression.func(*(_expand_root_sums(part, values) for part in expression.args))


def integrates(text, status="elementary", **options):
    """Integrate text to one formula for complex x, require a status, and differentiate back. Returns the result."""
    result = liouville.integrate(text, "x", **{"continuous": False, **options})
    assert result.status == status, result.reason
    assert_derivative(result.antiderivative, parse(text))
    return result


def expression(text):
    """A test input as the library's own normalised expression."""
    return read_problem(text, "x").normalised_integrand


def assert_refused(typed, cause, place):
    """Reading the text raises InputError, which names the cause and has its carets under the place."""
    with pytest.raises(liouville.InputError) as refusal:
        read_problem(typed)
    message, shown, carets = str(refusal.value).split("\n")
    assert cause in message
    assert shown[carets.index("^") : len(carets)] == place
