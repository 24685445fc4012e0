import pickle

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import X, assert_derivative, parse

import liouville
from liouville import decompose

Y = sympy.Symbol("y")
KINDS = ("first_kind", "second_kind", "third_kind")


def kinds(parts):
    return [getattr(parts, name) for name in KINDS]


def split(text):
    """The decomposition, once its parts are seen to add up."""
    parts = decompose(text, "x")
    assert_derivative(parts.algebraic, parse(text) - sum(kinds(parts)))
    return parts


def same(left, right):
    return sympy.simplify(left - parse(right)) == 0


@pytest.mark.parametrize("n", [1, 2, 3, 11])
def test_hermites_example(n):
    parts = split(f"1/(x**2 + 1)**{n + 1}")
    ratios = [sympy.binomial(2 * n, n) / 4**n / (sympy.binomial(2 * k, k) / 4**k) for k in range(n, -1, -1)]
    series = sum(ratios[j] * (X**2 + 1) ** j / (n - j) for j in range(n))
    assert sympy.cancel(parts.algebraic - X * series / (2 * (X**2 + 1) ** n)) == 0
    assert sympy.cancel(parts.third_kind - ratios[n] / (X**2 + 1)) == 0
    assert (parts.genus, parts.first_kind, parts.second_kind) == (0, 0, 0)


def test_tikhomandritskys_example():
    parts = split("(x**2 + 1)/(2*x**2*(x - 1)*sqrt(x**3 - 1))")
    assert same(parts.algebraic, "-(7*x - 3)*sqrt(x**3 - 1)/(6*x*(x - 1))")
    assert all(
        same(part * parse("sqrt(x**3 - 1)"), top) for part, top in zip(kinds(parts), ["-1/3", "7*x/12", "-1/(2*x)"])
    )
    assert parts.genus == 1 and not parts.is_algebraic


def test_chebyshevs_algebraic_part():
    root = "sqrt(x**4 + 4*x**3 + 2*x**2 + 1)"
    parts = split(f"(2*x**6 + 4*x**5 + 7*x**4 - 3*x**3 - x**2 - 8*x - 8)/((2*x**2 - 1)**2*{root})")
    assert same(parts.algebraic, f"(x + 1/2)*{root}/(2*x**2 - 1)")
    assert same(sum(kinds(parts)), f"(6*x**2 + 5*x + 7)/((2*x**2 - 1)*{root})")


def test_a_residue_at_infinity_is_of_the_third_kind():
    parts = split("x**2/sqrt(x**4 + x**3 + 1)")
    root = "sqrt(x**4 + x**3 + 1)"
    assert same(parts.second_kind, f"(x**2 + x/2)/{root}") and same(parts.third_kind, f"-x/(2*{root})")


@pytest.mark.parametrize(
    ("text", "genus"),
    [
        ("0", 0),
        ("x**9/((x - 2)**3*sqrt(x**7 + x + 1))", 3),
        ("x**4/((x - a)**2*(x**4 + b)**(1/3))", 3),
        ("sqrt(x)*sqrt(x + 1)*sqrt(x + 2)*sqrt(x + 3)", 1),
        ("sqrt(x) + sqrt(x + 1) + sqrt(x + 2)/x", 1),
        ("sqrt(x) + sqrt(x + 1) + sqrt(x)*sqrt(x + 1)", 0),
        ("sqrt(x**2)*sqrt(x**3 + 2)/(x - 1)", 1),
        ("sqrt(x + sqrt(x))/(x - 2)", 0),
        ("sqrt(1 + sqrt(x**3 + 1))/x", 2),
        ("(sqrt(x**2) + x)/sqrt(x**3 + 2)", 1),
    ],
)
def test_the_parts_add_up(text, genus):
    assert split(text).genus == genus


@pytest.mark.parametrize(
    ("f", "equation", "is_algebraic"),
    [("y", "y**3 - 3*y + 2*x", True), ("y", "x**3 + y**3 - 3*x*y", True), ("y", "y**3 + x**3*y + x", False)],
)
def test_liouvilles_question(f, equation, is_algebraic):
    assert decompose(f, where={"y": equation}).is_algebraic == is_algebraic


@pytest.mark.parametrize("equation", ["y**2 + x*y - x**4 - 2", "y**3 + x*y + x**4 + 1", "y**3 + x**2*y**2 + x + 1"])
@settings(max_examples=3)
@given(st.lists(st.integers(-2, 2), min_size=4, max_size=4))
def test_each_kind_is_what_it_says_and_the_split_is_unique(equation, c):
    curve, where = parse(equation), {"y": equation}

    def derivative(u):
        return u.diff(X) - u.diff(Y) * curve.diff(X) / curve.diff(Y)

    def is_zero(u):
        return sympy.rem(sympy.numer(sympy.together(u)), curve, Y) == 0

    f = (c[0] + Y**2) / (X - 1) + c[1] * X**2 * Y + c[2] * Y
    parts = decompose(f, X, where=where)
    assert is_zero(derivative(parts.algebraic) + sum(kinds(parts)) - f)
    moved = decompose(f + derivative(Y * (X + c[3]) / (X + 2)), X, where=where)
    assert all(is_zero(a - b) for a, b in zip(kinds(parts), kinds(moved)))
    for name, part in zip(KINDS[:2], kinds(parts)):
        assert part == 0 or liouville.integrate(part, X, where=where).reason.kind == name
    logarithmic = decompose(derivative(Y + c[3] * X) / (Y + c[3] * X), X, where=where)
    assert (logarithmic.algebraic, logarithmic.second_kind) == (0, 0) and logarithmic.third_kind != 0


def test_terms_that_cancel_on_every_branch_leave_nothing():
    assert decompose("(sqrt(x**2)**2 - x**2)/sqrt(x**3 + 1) + 1").is_algebraic
    with pytest.raises(liouville.InputError, match="branch"):
        decompose("(sqrt(x + 2*sqrt(x - 1)) - sqrt(x - 1) - 1)/sqrt(x**3 + 2)")


def test_the_result_is_a_value():
    x = sympy.Symbol("x", positive=True)
    parts = decompose(x**3 / sympy.sqrt(x**3 + 1), timeout=60)
    assert parts.first_kind.free_symbols == {x}
    assert pickle.loads(pickle.dumps(parts)) == parts
    assert "genus: 1" in str(parts) and r"\sqrt" in parts._repr_latex_()
    with pytest.raises(AttributeError):
        parts.genus = 2


def test_limits_are_refused():
    with pytest.raises(liouville.InputError, match="no limits"):
        decompose("x", ("x", 0, 1))
