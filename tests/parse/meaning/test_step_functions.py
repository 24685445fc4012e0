"""Step functions: their spellings, their trees, and the same functions in principal powers."""

from fractions import Fraction

import pytest
import sympy
from flint import acb
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, Eq, Heaviside, I, Max, Min, Ne, Piecewise, Symbol, nan, oo, sqrt

import liouville
from liouville import InputError, decompose
from liouville.errors import Undecided
from liouville.expr.binding import free
from liouville.expr.functions import STEP_FUNCTION_NAMES
from liouville.expr.latex import latex
from liouville.expr.printer import text
from liouville.expr.to_sympy import to_sympy
from liouville.expr.tree import add, call, calls_in, multiply, rebuild
from liouville.numeric.balls import ball
from liouville.parse.arguments import read_indefinite, read_problem, with_steps_as_radicals
from liouville.parse.meaning.real_functions import steps_as_radicals

x, a, b = sympy.symbols("x a b")
UNIT = ("x", 0, 1)


def shown(f, over=None):
    return text(rebuild(read_problem(f, over).integrand.tree))


SPELLINGS = {
    "Piecewise((a, x < 1), (b, True))": [
        "Piecewise[{{a, x < 1}}, b]",
        "piecewise(x < 1, a, b)",
        "If[x < 1, a, b]",
        "np.where(x < 1, a, b)",
        "sp.Piecewise((a, ~(x >= 1)), (b, x < oo), (3, x > 2))",
        "Piecewise((3, False), (a, Not(Ge(x, 1))), (b, true))",
        r"\begin{cases} a & x < 1 \\ b & \text{otherwise} \end{cases}",
        r"\begin{dcases}a,&\text{if }x\lt1,\\[2pt]b,&\text{else}.\\\end{dcases}",
        Piecewise((a, x < 1), (b, True)),
    ],
    "Piecewise((1, (0 < x) & (x <= 1)), (0, True))": [
        "Boole[0 < x <= 1]",
        "Piecewise[{{1, 0 < x && x ≤ 1}}]",
        "piecewise(0 < x and not x > 1, 1)",
        "piecewise(0 < x & x <= 1, 1, 0)",
        "Boole[!(0 >= x || x > 1)]",
        "Piecewise((1, And(0 < x, x <= 1)), (0, True))",
    ],
    "Piecewise((1, (x < 0) | ((Abs(x) > 1) & Ne(a, 2))))": [
        "Piecewise((1, (x<0)|(|x|>1)&(a!=2)), (nan, True))",
        "Piecewise((1, x < 0 || |x| > 1 && a ~= 2))",
        "Piecewise((1, Or(x < 0, abs(x) > 1 and a <> 2)))",
    ],
    "Piecewise((1, x + 1 < 2*Abs(a)), (2, Eq(x, 3)))": ["Piecewise((1, (x + 1) < 2|a|), (2, x == 3))"],
    "Piecewise((1, x >= 0), (0, True))": ["UnitStep[x]", "np.heaviside(x, 1)", Heaviside(x, 1)],
    "Piecewise((1, x > 0), (0, True))": ["unit_step(x)", Heaviside(x, 0)],
    "Piecewise((1, x > 0), (0, x < 0), (a, True))": ["Heaviside(x, a)"],
    "Piecewise((x, x > 0), (0, True))": ["Ramp[x]"],
    "Heaviside(x)": ["HeavisideTheta[x]", "heaviside(x)", "np.heaviside(x, 0.5)", "$Heaviside(x)$", Heaviside(x)],
    "Max(1, x)": ["max(1, x)", "Max[1, x]", "np.maximum(1, x)", r"\max\left\{1, x\right\}", "$max(1, x)$", Max(1, x)],
    "Min(a, b, x)": [r"\min(a, b, x)", Min(a, b, x)],
    "Abs(x)*sign(x - 1)": ["|x| sgn(x - 1)"],
    "9*x**2/2": ["x^max(1, 2)*abs(-3)*min(3, 4)*Heaviside(0)*sign(2)"],
}


@pytest.mark.parametrize(("meant", "f"), [(meant, f) for meant, all_ in SPELLINGS.items() for f in (meant, *all_)])
def test_a_step_function_is_kept_as_a_call(meant, f):
    assert shown(f) == meant and not read_problem(f).integrand.calls


@pytest.mark.parametrize("meant", SPELLINGS)
def test_its_latex_is_read_back(meant):
    assert shown(f"${latex(rebuild(read_problem(meant).integrand.tree))}$") == meant


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("min*x + Min - step*where", "min Min step where"),
        ("Sqrt[x] min (b + 1)", "min b"),
        (r"\frac{or}{2} + max(b + 1)", "o r m a b"),
        ("int(assuming*x, x = 0..1)", "assuming"),
        ("integrate Piecewise((a, x < 1), (2, True)) from 0 to 2", "a"),
    ],
)
def test_a_name_without_its_bracket_is_a_parameter(typed, names):
    problem = read_problem(typed)
    assert problem.names == free(problem.integrand.tree) | {"x"} == {"x", *names.split()}


@pytest.mark.parametrize(
    ("typed", "cause", "place"),
    [
        ("1 + max(x)", "number of arguments", "max(x)"),
        ("HeavisideTheta[x, a]", "number of arguments", "HeavisideTheta[x, a]"),
        ("If[x > 0, 1]", "two values", "If"),
        ("max(x, 2*I)", "holds I", "2*I"),
        ("Boole[x + I > 0]", "holds I", "x + I"),
        ("Piecewise((1, x + 1))", "a relation", "x + 1"),
        ("Piecewise((1, ~x < 1))", "brackets", "x"),
        ("Piecewise((x, False))", "can hold", "Piecewise((x, False))"),
        ("Piecewise((nan, x < 0), (1, True))", "last piece", "Piecewise((nan, x < 0), (1, True))"),
        ("x*log(max(-pi, 0))", "no value", "log(max(-pi, 0))"),
        ("1 + abs(sqrt(x) - 1)", "plainly real", "abs(sqrt(x) - 1)"),
        ("max(1, (x^9999)^2)", "degree", "(x^9999)^2"),
        ("abs(a + b + c + d + x)^500", "terms", "abs(a + b + c + d + x)^500"),
        (r"\begin{cases} 1 & x > 0", "never closed", r"\begin{cases}"),
        ("x < 1", "unexpected", "<"),
    ],
)
def test_a_refusal_points_at_the_place(typed, cause, place):
    with pytest.raises(InputError, match=cause) as refusal:
        read_problem(typed)
    _, line, carets = str(refusal.value).split("\n")
    assert line[carets.index("^") : len(carets)] == place


@pytest.mark.parametrize("depth", [20, 33, 49, 99, 2000])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("Boole[0 < ", " < 1]"),
        ("max(1, 1 - 2*", ")"),
        ("Piecewise((1 + 2*", ", x > 0))"),
        ("Piecewise[{{1, x > 0 && 1 + 2*", " > 0}}]"),
        (r"\begin{cases} 1 & x > 0 \vee 2 > ", r"\end{cases}"),
    ],
)
def test_deep_nesting_is_read_or_refused(before, after, depth):
    try:
        problem = read_problem(before * depth + "x" + after * depth, UNIT)
        assert text(problem.unevaluated_integral()) and latex(problem.unevaluated_integral())
        with_steps_as_radicals(problem)
    except (InputError, Undecided) as error:
        assert "limited" in str(error) or "nested" in str(error)


def test_a_constant_from_sympy_becomes_a_call_only_in_a_definite_integral():
    f = Max(a, b) * Min(x, Max(a, 1))
    assert read_problem(f, x).names == read_problem(f).names == {"x", "Max(a, b)", "Max(1, a)"}
    problem = read_problem(f, (x, 0, Min(a, 2)))
    assert problem.names == {"x", "a", "b"} and not problem.dependent and problem.limits[1].tree == call("Min", 2, "a")
    assert {("x", "real"), ("b", "real")} <= problem.facts
    assert shown(Piecewise((x, a > 0), (nan, True)), UNIT) == "Piecewise((x, a > 0))"


@pytest.mark.parametrize(
    "c",
    [
        Max(Symbol("z", complex=True), 1),
        Abs(sqrt(a) - 1),
        Piecewise((oo, a > 0), (1, True)),
        Piecewise((1, sympy.Contains(a, sympy.S.Integers)), (2, True)),
    ],
    ids=str,
)
def test_a_constant_that_cannot_become_a_call_keeps_its_name(c):
    assert read_problem(c * x, (x, 0, 1)).names == {"x", str(c)}


def test_abs_of_what_may_not_be_real_needs_limits():
    for f in ("abs(sqrt(x) - 1)", Abs(sqrt(x) - 1)):
        assert shown(f, UNIT) == "Abs(sqrt(x) - 1)"
        with pytest.raises(Undecided):
            with_steps_as_radicals(read_problem(f, UNIT))
        with pytest.raises(InputError, match="plainly real"):
            read_problem(f)
    assert shown("max(sqrt(x), 1)") == "Max(sqrt(x), 1)"
    with pytest.raises(InputError, match="holds I"):
        read_problem(Heaviside(x + I * a))


def test_equations_and_the_papers_questions_have_no_steps():
    problem = read_problem("y*max(x, 0)", where={"y": sympy.Symbol("y") ** 2 - Max(x, 1)})
    assert not any(calls_in(source.tree) for source in (*problem.sources, read_indefinite("|x|", "x").integrand))
    with pytest.raises(InputError, match="plainly real"):
        decompose("max(sqrt(x), 1)")


def test_steps_become_radicals_in_the_integrand_its_calls_and_the_limits():
    plain = read_problem("x*log(a)", UNIT)
    assert with_steps_as_radicals(plain) is plain
    problem = with_steps_as_radicals(read_problem("|x|*log(|a|)", ("x", 0, "sign(b)")))
    assert text(problem.unevaluated_integral()) == "Integral(sqrt(x**2)*log(sqrt(a**2)), (x, 0, b/sqrt(b**2)))"
    assert list(problem.integrand.calls) == calls_in(problem.integrand.tree)


@pytest.mark.parametrize("typed", ["sign(1 - " * 60 + "x" + ")" * 60, "1/Boole[x == 1]"], ids=["long", "zero"])
def test_what_cannot_be_written_with_radicals_is_undecided(typed):
    with pytest.raises(Undecided):
        with_steps_as_radicals(read_problem(typed))


def test_a_root_of_abs_is_one_root():
    assert (
        with_steps_as_radicals(read_problem("sqrt(|x - 1|)")).integrand.tree
        == read_problem("((x - 1)^2)^(1/4)").integrand.tree
    )


def test_many_arguments_do_not_double_the_tree():
    assert ball(steps_as_radicals(call("Max", *(add("x", k) for k in range(40)))), {"x": acb(1)}).contains(40)


LINES = st.builds(add, st.sampled_from(["x", "a", multiply(-2, "x")]), st.integers(-2, 2))
RELATIONS = st.builds(call, st.sampled_from(["Lt", "Le", "Gt", "Ge", "Eq", "Ne"]), LINES, st.integers(-1, 1))
CONDITIONS = st.recursive(RELATIONS, lambda c: st.builds(call, st.sampled_from(["And", "Or"]), c, c), max_leaves=3)
TREES = st.recursive(
    LINES,
    lambda u: (
        st.builds(call, st.sampled_from(["Abs", "sign", "Heaviside"]), u.map(lambda v: add(v, "pi")))
        | st.builds(call, st.sampled_from(["Max", "Min"]), u, u, LINES)
        | st.builds(
            lambda v, c, w, d: call("Piecewise", call("Tuple", v, c), call("Tuple", w, d), call("Tuple", 7, "True")),
            *(u, CONDITIONS) * 2,
        )
    ),
    max_leaves=3,
)


@settings(max_examples=60, deadline=None)
@given(TREES)
def test_steps_as_radicals_have_the_same_values(tree):
    assert not calls_in(plain := steps_as_radicals(tree), *STEP_FUNCTION_NAMES)
    for point in ({"x": 0.3125, "a": -1.75}, {"x": -1.1875, "a": 0.25}):
        wanted = to_sympy(rebuild(tree, lambda name, at=point: Fraction(at[name]) if name in at else name))
        assert complex(ball(plain, {name: acb(v) for name, v in point.items()})) == pytest.approx(complex(wanted))


def test_sympys_conditions_come_back():
    f = Piecewise((1, Eq(a, 0) | ((x > 1) & Ne(b, 1))), (x, ~((x > 0) & (a > 0))))
    assert to_sympy(read_problem(f).integrand.tree).subs({a: 1, b: 1, x: -2}) == -2


def on_a_curve(condition):
    return liouville.integrate(f"y*Piecewise((1, {condition}), (0, True))", "x", where={"y": "y**2 - x"})


@pytest.mark.parametrize("condition", ["Eq(sign(x), 1)", "Eq(sqrt(x**2), x)", "Ne((x + 1)**2, x**2 + 2*x + 1)"])
def test_an_equation_that_may_hold_on_an_interval_is_not_taken_to_be_false(condition):
    with pytest.raises(InputError, match="whole interval"):
        on_a_curve(condition)


@pytest.mark.parametrize(("condition", "answer"), [("Eq(a + 1, 1 + a)", "2*y**3/3"), ("Eq(x**2, 2)", "0")])
def test_an_equation_that_holds_everywhere_or_at_points(condition, answer):
    assert str(on_a_curve(condition)) == answer
