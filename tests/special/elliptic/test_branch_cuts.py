"""An elliptic answer has the right increase in SymPy on each interval where the integrand is real."""

import mpmath
import pytest
import sympy

from liouville import integrate

x = sympy.Symbol("x")


@pytest.mark.parametrize(
    ("f", "parameters", "intervals"),
    [
        ("1/sqrt((x^2 - 1)*(x^2 - 2))", {}, "-3 -2, -0.5 0.7, 2 3"),
        ("x^2/(sqrt(4 - x^2)*sqrt(2 - 3*x^2))", {}, "-4 -3, -0.5 0.7, 3 4"),
        ("sqrt(2*x^3 - 5*x^2 + 2*x)", {}, "0.1 0.4, 3 4"),
        ("1/(sqrt(1 - x)*sqrt(2 + x)*sqrt(3 + x))", {}, "-5 -4, -1 0.5"),
        ("1/sqrt((x - 100)*(x - 101)*(x - 102))", {}, "100.2 100.7, 103 105"),
        ("1/((x + 5)*sqrt(x*(x - 1)*(x - 3)))", {}, "0.2 0.7, 4 6"),
        ("1/(sqrt(-cos(x))*sqrt(-2 - 3*cos(x)))", {}, "0.2 1.2, 2.5 3"),
        ("1/sqrt((1 - x^2)*(1 - k^2*x^2))", {"k": "1/2"}, "-0.5 0.7, 3 4"),
        ("1/sqrt((1 - x^2)*(1 - k^2*x^2))", {"k": "2"}, "-0.3 0.4, 3 4"),
        ("1/sqrt((a - x^2)*(b - x^2))", {"a": "2", "b": "3"}, "-1 0.5, -9.5 -9"),
        ("sqrt(b*x + x^2)/sqrt(d + x)", {"b": "1", "d": "3"}, "-2.5 -1.5, 1 2"),
        ("sqrt(b*x + x^2)/sqrt(d + x)", {"b": "3", "d": "1"}, "-2.5 -1.5, 1 2"),
    ],
)
@pytest.mark.parametrize("number", [sympy.Rational, float])
def test_the_increase_is_the_integral(f, parameters, intervals, number):
    antiderivative = integrate(f, "x").antiderivative.subs(parameters)
    integrand = sympy.lambdify(x, sympy.sympify(f).subs(parameters), "mpmath")
    for interval in intervals.split(","):
        wanted = complex(mpmath.quad(integrand, [*map(float, interval.split())]))
        for digits in (15, 22):  # π/2 is rounded up at one precision, and down at another
            lower, upper = (antiderivative.subs(x, number(end)).evalf(digits) for end in interval.split())
            assert complex(upper - lower) == pytest.approx(wanted, rel=1e-9)
