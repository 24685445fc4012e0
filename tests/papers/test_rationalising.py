import pickle

import pytest
import sympy
from oracle import POINTS, X, parse

from liouville import InputError, substitutions

T = sympy.Symbol("t")


def checked(text):
    """The pairs, once Σ r(t)·dt/dx is seen to be the integrand, with each r rational and each t free of logarithms."""
    pairs, f = substitutions(text, "x"), parse(text)
    values = {p: sympy.Rational(-7 + 5 * k, 3) for k, p in enumerate(sorted(f.free_symbols - {X}, key=str))}
    for t, r in pairs:
        assert r.is_rational_function(T) and X not in r.free_symbols and not t.has(sympy.log, sympy.atan, sympy.atanh)
    numbers = {root: root.eval_approx(40) for pair in pairs for part in pair for root in part.atoms(sympy.CRootOf)}
    total = sum(
        r.xreplace({T: t}) * t.diff(X) for t, r in ([part.xreplace(numbers) for part in pair] for pair in pairs)
    )
    for x in POINTS[1:5]:
        assert abs((total - f).xreplace(values | {X: x}).evalf(30)) < 1e-20
    return pairs


@pytest.mark.parametrize(
    ("text", "t"),
    [
        ("(x - 1)/(2*(x + 2)*sqrt(x**3 - 1))", "(x - 1)**2/sqrt(x**3 - 1)"),
        ("-(x**2 - 2*x - 2)/(2*(x**2 - 2*x + 4)*sqrt(x**3 - 1))", "(x - 1)/sqrt(x**3 - 1)"),
        ("3*x**2/(2*(x**3 + 8)*sqrt(x**3 - 1))", "sqrt(x**3 - 1)"),
        ("(x + 1)/((x - 2)*sqrt(x**3 + 1))", "(x + 1)**2/sqrt(x**3 + 1)"),
    ],
)
def test_gunthers_examples(text, t):
    ((ours, r),) = checked(text)
    assert any(not sympy.simplify(ours * parse(t) ** sign).has(X) for sign in (1, -1))
    assert sympy.degree(sympy.denom(r), T) == 2 and not r.has(sympy.I)


@pytest.mark.parametrize(
    "text",
    [
        "x/((x**3 + 8)*sqrt(x**3 - 1))",
        "(x + 1/x)/sqrt(a*x**4 - b*x**3 + c*x**2 + b*x + a)",
        "(x - 1/x)/sqrt(a*x**4 + b*x**3 + c*x**2 + b*x + a)",
        "sqrt(1 + x**4)/(1 - x**4)",
    ],
)
def test_pseudo_elliptic_integrals_have_pairs_of_degree_two(text):
    """Two pairs with the same t are given as one, with the sum of their r's."""
    terms = [term for _, r in checked(text) for term in sympy.Add.make_args(r)]
    assert all(sympy.degree(sympy.denom(sympy.together(term)), T) == 2 for term in terms)


@pytest.mark.parametrize(
    "text",
    [
        "0",
        "1/(x**5 + x + 1)**2 + sqrt(1 - x**2)",
        "1/sqrt(x**2 + a)",
        "1/sqrt(x**2 - 1)",
        "1/(x**3 + 1)**(1/3)",
        "sqrt(x)/(x**5 - x + a)",
        "sqrt(x + sqrt(x))/x",
        "sqrt(x**2)/(x*(x**2 + 2))",
        "1/(1 + x + sqrt(x**2))",
        "sqrt(x**2 + 1)/(x**3 + x + 1)",
        "(3*x**2 + 1)/((x**3 + x + 1)**3 - x**3 - x - 2)/sqrt(x**3 + x + 1)",
    ],
)
def test_the_terms_add_up(text):
    checked(text)


def test_none_is_a_proof():
    assert substitutions("(x + 1)/((x - 2)*sqrt(x**3 - 1))") is None
    with pytest.raises(InputError, match="pi"):
        substitutions("(pi - E)/sqrt(x**3 + 1)")


def test_the_new_symbol_is_new():
    ((_, r),) = substitutions("t/(x**2 + 1)", "x")
    assert {symbol.name for symbol in r.free_symbols} == {"t", "t1"}


def test_the_result_is_a_value():
    z = sympy.Symbol("}$z")
    pairs = pickle.loads(pickle.dumps(substitutions(1 / (z**2 + 1))))
    assert pairs == ((z, 1 / (T**2 + 1)),)
    assert r"\}\$z" in pairs._repr_latex_()
