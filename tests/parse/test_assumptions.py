"""Assumptions, as text and from SymPy: each becomes single relations, or is refused with the cause."""

import itertools
import pickle

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Dummy, Eq, Ne, Q, Symbol

from liouville import InputError, decompose
from liouville.expr.printer import text
from liouville.expr.tree import rebuild, symbols
from liouville.parse.arguments import read_problem

x, a, b = sympy.symbols("x a b")


def relations(assume=None, f="a*x"):
    return ", ".join(text(rebuild(source.tree)) for source in read_problem(f, assume=assume).assumptions)


def pointed_at(error):
    _, line, carets = str(error).split("\n")
    return line[carets.index("^") : len(carets)]


@pytest.mark.parametrize(
    ("assume", "meant"),
    [
        ("a > b > 0, h > 0", "a > b, b > 0, h > 0"),
        ("a*c > b**2 and 0 < t < pi/2", "a*c > b**2, 0 < t, t < pi/2"),
        ("(a ≥ 1) & (b ≤ 2) && a ≠ b", "a >= 1, b <= 2, a != b"),
        (r"0 \lt \alpha \leq \frac12 and b \ne 1,~c \geq 0", "0 < alpha, alpha <= 1/2, b != 1, c >= 0"),
        ("mass > 0 and not b > 1", "mass > 0, b <= 1"),
        ("a, b > c > 0", "a > c, b > c, c > 0"),
        ("0 < a < oo, -oo < b, oo >= c", "0 < a"),
        ("|a| < 1, b + 1 >= abs(c)", "-1 < a, a < 1, -b - 1 <= c, c <= b + 1"),
        ("|a| > 1", "sqrt(a**2) > 1"),
        ("a, b ∈ Reals, c::nonzero", "c != 0"),
        (["a > 0", b < 1, True, sympy.true, ""], "a > 0, b < 1"),
        ((a > 0) & Ne(b, 1), "a > 0, b != 1"),
        ({abs(a) <= b}, "-b <= a, a <= b"),
        ((Q.positive(a), Q.real(b), ~Q.negative(b), a < sympy.oo), "a > 0, b >= 0"),
        (iter(["a > 0"]), "a > 0"),
        (None, ""),
    ],
)
def test_assumptions_are_single_relations(assume, meant):
    found = relations(assume).replace("Ne(a, b)", "a != b").replace("Ne(b, 1)", "b != 1").replace("Ne(c, 0)", "c != 0")
    assert found == meant


@pytest.mark.parametrize(
    "typed",
    [
        "Integrate[a x, {x, 0, 1}, Assumptions -> a > b && b > 0]",
        "Integrate[a x, x, Assumptions → {a > b, b > 0, Element[{a, b}, Reals]}]",
        "Assuming[a > b, Integrate[a x, {x, 0, 1}, Assumptions -> Element[b, PositiveReals]]]",
        "int(a*x, x = 0..1) assuming a > b, b > 0;",
        "int(a*x, x) assuming a > b, a::real, b::positive",
        "integrate a*x between 0 and 1, assuming a > b and b > 0",
        r"\int_0^1 ax\,dx \text{ assuming } a \gt b > 0",
    ],
)
def test_a_pasted_call_adds_its_assumptions(typed):
    assert relations("c > 0", typed) == "a > b, b > 0, c > 0" and read_problem(typed).names == {"a", "x"}


@pytest.mark.parametrize(
    ("assume", "cause", "place"),
    [
        ("a > 0, b + 1", "expected a relation", "b + 1"),
        ("a > * 2", "unexpected", "*"),
        ("a > 0,5", "expected a relation", "5"),
        ("a > 0 b > 0", "comma", "0 b"),
        ("a != b != c", "by itself", "!="),
        ("a > 0, b = 2", "into the integrand", "b = 2"),
        ("a == 2", "into the integrand", "a == 2"),
        (Eq(a, 2), "into the integrand", "Eq(a, 2)"),
        ("b > 0, a < 0 or a > 1", "no `or`", "a < 0 or a > 1"),
        ((a < 0) | (a > 1), "no `or`", "(a > 1) | (a < 0)"),
        ("0 < a < x", "x is not one", "a < x"),
        ("b > 0, |x| < 1", "x is not one", "|x| < 1"),
        (sympy.erf(x) > 0, "function of x", "erf(x)"),
        ("a > 2*%i", "holds I", "2*%i"),
        ("0 < a, a + oo > 1", "infinity", "a + oo > 1"),
        ("a > oo", "infinity", "a > oo"),
        ("0 < a^21 < 1", "degree", "0 < a^21"),
        ("a > log(0)", "no value", "log(0)"),
        ("a > 1/(0*b)", "division by zero", "a > 1/(0*b)"),
        ("b^2 < 4ac", "a\\*c", "ac"),
        ("max(sqrt(a), 1) > b", "plainly real", "max(sqrt(a), 1) > b"),
        ("a::integer", "expected one of", "integer"),
        (a + 1, "expected a relation", "a + 1"),
        (sympy.false, "is false", "False"),
        (False, "is false", "False"),
    ],
    ids=str,
)
def test_a_refusal_points_at_the_place(assume, cause, place):
    with pytest.raises(InputError, match=cause) as refusal:
        relations(assume)
    assert pointed_at(refusal.value) == place


@pytest.mark.parametrize(
    "assume", [3, b"a > 0", {"a > 0": False}, [None], " < ".join(map(str, range(52))), itertools.repeat(True)], ids=type
)
def test_other_things_are_refused(assume):
    with pytest.raises(InputError, match=r"expected text|50 relations"):
        relations(assume)


def test_each_relation_knows_its_place():
    problem = read_problem("a*x", assume="0 < a < b,  |c| < 1")
    places = [pointed_at(source.error("", source.tree)) for source in problem.assumptions]
    assert places == ["0 < a", "a < b", "|c| < 1", "|c| < 1"]
    assert all(source.words is None for source in pickle.loads(pickle.dumps(problem.without_input_text())).assumptions)


@pytest.mark.parametrize(
    ("symbol", "typed"),
    [(Symbol(name), name) for name in ("E", "I", "lambda", "α", r"\Omega_m", "ax")] + [(Dummy("a"), "a")],
    ids=str,
)
def test_text_names_the_symbols_of_the_integrand(symbol, typed):
    problem = read_problem(symbol * x, x, assume=f"{typed} > 1")
    assert symbols(problem.assumptions[0].tree) == problem.names - {"x"}


def test_symbols_name_the_parameters_of_text():
    symbol = Symbol("λ", positive=True)
    problem = read_problem("lambda*x", assume=symbol < 1)
    assert symbols(problem.assumptions[0].tree) == problem.positive == {"lamda"}
    assert dict(problem.symbols) == {"lamda": symbol}


def test_an_assumption_never_gives_the_variable():
    assert read_problem("t^2", assume="x > 0").variable == read_problem("t^2", assume=x > a).variable == "t"
    assert read_problem("integrate(t^2) assuming a > 0").variable == "t"


def test_equations_and_the_papers_questions_take_none():
    with pytest.raises(InputError, match="y is not one"):
        read_problem("y", where={"y": "y^2 = x"}, assume="y > 0")
    with pytest.raises(InputError, match="no assumptions"):
        decompose("int(a*x, x) assuming a > 0")


PIECES = r"""a b x 0 1 oo I < <= > = != , , ( ) ( ) [ ] { } | || & and or not ~ ! - * :: -> real True Element[ And( Eq(
max( If[ Boole[ Piecewise( Piecewise[{{ \begin{cases} \end{cases} \\ nan Assuming[ Integrate[ Assumptions assuming"""


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES.split()), max_size=9).map(" ".join))
def test_any_text_is_read_or_refused(typed):
    for f, assume in ((typed, None), ("x", typed)):
        try:
            read_problem(f, assume=assume)
        except InputError as error:
            assert str(error).replace("\n", "").isprintable()
