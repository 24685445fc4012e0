import sympy

from liouville import integrate


def test_a_power_of_a_power_of_a_negative_base_is_not_joined():
    x, a = sympy.Symbol("x"), sympy.Symbol("a", real=True)
    n, p = sympy.Symbol("n", integer=True), sympy.Symbol("p", positive=True)
    value = integrate(x ** (p - 1), (x, 0, a ** (2 * n))).value
    assert value.subs({a: -2, n: 1, p: sympy.S.Half}) == 4


def test_a_power_of_a_power_of_a_positive_base_is_joined():
    assert str(integrate("x**(p - 1)", ("x", 0, "a**n"), positive=["a", "p"])) == "a**(n*p)/p"
    assert str(integrate("x**(p - 1)", ("x", 0, "cosh(a)**n"), positive=["p"])) == "cosh(a)**(n*p)/p"
