"""Names for repeated parts change no formula, and are those that a reader expects."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from liouville.expr.abbreviations import abbreviate
from liouville.expr.binding import free, substituted
from liouville.expr.printer import text
from liouville.expr.tree import HALF, add, call, multiply, negate, power, powers_in, rebuild, symbols


def polynomial(x, *coefficients):
    return add(*(multiply(c, power(x, k)) for k, c in enumerate(coefficients)))


def root(index):
    return call("CRootOf", polynomial("_z", 1, -3, 0, 1), index)


def logs(u):
    return add(*(call("log", multiply(k, u)) for k in (2, 4, 6, 8)))


def shown(*trees, taken=()):
    short, definitions = abbreviate(trees, taken)
    return [*map(text, short), *(f"{name} = {text(value)}" for name, value in definitions.items())]


P = polynomial("x", 11, 12, 13, 14, 15)
PHI, M, N = call("asin", power(P, HALF)), multiply(add("a", 1), power(add("a", 2), -1)), polynomial("a", 3, 4, 5)
ELLIPTIC = add(call("elliptic_f", PHI, M), call("elliptic_pi", N, PHI, M), call("elliptic_pi", N, M))
JOINS = [
    add,
    multiply,
    lambda a, b: multiply(-2, a, power(b, Fraction(-3, 2))),
    lambda a, b: call("elliptic_e", a, b),
    lambda a, b: call("Integral", multiply(a, call("cos", b)), "x"),
    lambda a, b: call("RootSum", polynomial("_t", 1, 1, 0, 1), call("Lambda", "_t", add(a, b))),
    lambda a, b: call("Piecewise", call("Tuple", a, call("Lt", b, 0)), call("Tuple", b, "True")),
]


@st.composite
def formulas(draw):
    """Each is made of earlier ones, so that much repeats."""
    made = ["u", "m", add("_t", "x"), root(0), root(1), P, N]
    for _ in range(draw(st.integers(3, 8))):
        made.append(draw(st.sampled_from(JOINS))(*(draw(st.sampled_from(made[::-1])) for _ in "ab")))
    return [rebuild(tree) for tree in (made[-1], add(*made[-3:]))]


@given(formulas())
def test_putting_the_definitions_back_gives_the_expressions(trees):
    short, definitions = abbreviate(trees)
    own, values = set().union(*map(symbols, trees)), {}
    for name, value in definitions.items():
        assert name not in own and symbols(value) <= {*own, *values}
        values[name] = substituted(value, values)
    assert [substituted(tree, values) for tree in short] == trees
    assert set().union(*map(free, definitions.values())) <= set(values).union(*map(free, trees))
    assert not any(type(k) is int and hasattr(base, "factors") for tree in short for base, k in powers_in(tree))


@pytest.mark.parametrize(
    "tree",
    [add(power(P, HALF), call("log", P)), add(root(0), root(1)), add(*(power(add("x", 1), k) for k in range(2, 20)))],
)
def test_short_formulas_and_short_subexpressions_stay(tree):
    assert abbreviate([tree]) == ([tree], {})


def test_powers_share_their_base_and_products_their_sign():
    assert shown(add(*(power(P, Fraction(k, 2)) for k in (1, 3, -1))))[0] == "sqrt(u) + u**(3/2) + 1/sqrt(u)"
    product = multiply(2, P, call("log", N))
    assert shown(add(call("atan", product), negate(product)))[0] == "atan(u) - u"


def test_elliptic_integrals_have_their_own_letters():
    assert shown(ELLIPTIC)[0] == "elliptic_f(phi, m) + elliptic_pi(n, phi, m) + elliptic_pi(n, m)"


@pytest.mark.parametrize("taken", [["phi", "m", "n"], ["φ", "m_1", "n2"], [r"\varphi", r"\hat{m}", "f(n)"], "ϕ𝑚n"])
def test_no_name_looks_like_a_taken_one(taken):
    assert set(abbreviate([ELLIPTIC], taken).definitions) == {"psi", "mu", "nu"}


def test_the_letters_never_run_out():
    assert list(abbreviate([logs(P)], ["u", "v", "w", "uu"]).definitions) == ["uuu_1"]


def test_roots_come_first_and_in_order():
    assert shown(logs(multiply(P, root(2), root(0))))[1:3] == [f"r_1 = {text(root(0))}", f"r_2 = {text(root(2))}"]


@pytest.mark.parametrize(
    "binder",
    [
        lambda u: call("Integral", u, "x"),
        lambda u: call("Integral", u, call("Tuple", "y", 0, "x"), call("Tuple", "x", 0, 1)),
        lambda u: call("Limit", u, "x", 0),
        lambda u: call("RootSum", polynomial("x", 1, 1, 0, 1), call("Lambda", "x", u)),
    ],
)
def test_a_bound_variable_stays_in_its_binder(binder):
    number = polynomial("pi", 11, 12, 13, 14, 15)
    (inside, outside), definitions = abbreviate([binder(add(logs(P), logs(number))), logs(P)])
    assert definitions == {"A": number, "u": P}
    assert (inside, outside) == (binder(add(logs(P), logs("A"))), logs("u"))


def test_cases_and_conditions_have_no_names():
    case = call("Tuple", "x", call("And", *(call("Lt", letter, 10**9) for letter in "abc")))
    tree = add(*(call("Piecewise", case, call("Tuple", k, "True")) for k in range(3)))
    assert not abbreviate([tree]).definitions


def test_a_huge_expression():
    tree = add(*(call("log", add(power(P, HALF), k)) for k in range(1, 500)))
    assert abbreviate([tree]).definitions == {"u": power(P, HALF)}
