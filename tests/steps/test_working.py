import pickle

import pytest
import sympy
from oracle import X, assert_derivative, parse

from liouville import integrate
from liouville.errors import FallbackWarning
from liouville.runtime.deadline import OutOfTime

CHEBYSHEV = "(2*x**6 + 4*x**5 + 7*x**4 - 3*x**3 - x**2 - 8*x - 8)/((2*x**2 - 1)**2*sqrt(x**4 + 4*x**3 + 2*x**2 + 1))"


def told(f, where=None):
    return "\n".join(map(str, integrate(f, "x", where=where).steps))


def test_the_stages_come_in_order():
    story = told(CHEBYSHEV)
    places = [story.index(word) for word in ("genus 1", "reduction", "r**2 = 25/4", "multiplied by 5", "Add the")]
    assert places == sorted(places)


@pytest.mark.parametrize("f", [CHEBYSHEV, "1/x + sqrt(x + sqrt(x))", "x**3/sqrt(x**2 + a) + 1/(x**2 + 1)**2"])
def test_every_equation_between_integrals_is_true(f):
    formulas = [formula for step in integrate(f, "x").steps for formula in step.formulas]
    integrals = [formula for formula in formulas if isinstance(formula.lhs, sympy.Integral)]
    assert len(integrals) >= 3
    for formula in integrals:
        assert_derivative(formula.rhs, formula.lhs.diff(X))


@pytest.mark.parametrize(
    ("f", "where", "words"),
    [
        ("x/sqrt(x**3 + 1)", None, "second kind"),
        ("1/sqrt(x**3 + 1)", None, "first kind"),
        ("1/(x*sqrt(x**3 + x + 4))", None, "r**2 = 1/4"),
        ("(sqrt(x**2) + x)/sqrt(x**3 + 2)", None, "branches where"),
        ("y/x", {"y": "y**3 + x*y + x**3 + 1"}, "poles over x = 0"),
        ("y/(x**2 + 1)", {"y": "y**3 + x*y + x**3 + 1"}, "over infinity"),
        ("y*r/sqrt(x**2 + 1)", None, "y1**2 = x**2 + 1"),
    ],
)
def test_what_the_steps_say(f, where, words):
    assert words in told(f, where)


def test_names_stay_text_in_latex():
    z = sympy.Symbol(r"}\input{z")
    steps = pickle.loads(pickle.dumps(integrate(1 / sympy.sqrt(z**3 + 1)).steps))
    assert steps and all(r"\input" not in step._repr_latex_() for step in steps)


def test_steps_keep_the_time_limit(monkeypatch):
    result, limits = pickle.loads(pickle.dumps(integrate("x", timeout=60))), []

    def expire(seconds, *_):
        limits.append(seconds)
        raise OutOfTime("The time ran out.")

    monkeypatch.setattr("liouville.runtime.deadline.run_in_child", expire)
    assert "ran out" in result.steps[0].sentence and limits == [60]


def test_the_last_step_is_the_answer():
    result = integrate("1/x", continuous=True)
    assert result.steps[-1].formulas[0].rhs == result.antiderivative


@pytest.mark.parametrize("over", ["x", ("x", 0, 1)])
def test_the_steps_do_not_integrate_again(monkeypatch, over):
    result = pickle.loads(pickle.dumps(integrate("x**2/sqrt(x**2 + 1)", over)))
    for name in ("fields.model.Model.__init__", "integration.reduction._reduce_at_infinity"):
        monkeypatch.setattr(f"liouville.{name}", None)
    assert "reduction takes out" in str(result.steps) and result.steps[-1].formulas[0].rhs == sympy.sympify(result)


def test_a_definite_integrals_steps_show_the_limits():
    *_, limits, last = integrate("1/(1 + x**2)", ("x", 1, "oo")).steps
    assert [(f.lhs.doit(), f.rhs) for f in limits.formulas] == [(sympy.pi / 2,) * 2, (sympy.pi / 4,) * 2]
    assert r"\lim_{x \to {1}^{+}}" in limits._repr_latex_()
    assert last.formulas[0] == sympy.Eq(sympy.Integral(1 / (1 + X**2), (X, 1, sympy.oo)), sympy.pi / 4, evaluate=False)


def test_the_steps_are_in_the_callers_own_parameters():
    k = sympy.Symbol("k", negative=True)
    result = integrate(1 / (X - k) ** 2, (X, 0, -k))
    limits, last = result.steps[-2:]
    assert [f.lhs.doit() - f.rhs for f in limits.formulas] == [0, 0]
    assert last.formulas[0].lhs.limits == ((X, 0, -k),) and last.formulas[0].rhs == result.value == -1 / (2 * k)


def test_a_failed_check_in_the_steps_falls_back_to_literal(monkeypatch):
    result = integrate("x**2/sqrt(x**2 + 1)")
    monkeypatch.setattr("liouville.fields.renderer.Renderer.assemble_product", lambda *_: "x")
    with pytest.warns(FallbackWarning):
        formula = result.steps[1].formulas[0]
    assert_derivative(formula.rhs, formula.lhs.diff(X))


def test_the_steps_name_a_jump_inside_the_interval():
    limits, last = integrate("sqrt(x**2 + 1)/(x**4 + 1)", ("x", -1, 1)).steps[-2:]
    upper, lower = (formula.rhs for formula in limits.formulas)
    jump = parse(limits.sentence.partition("jumps by ")[2].removesuffix(" in all."))
    assert jump != 0 and abs((upper - lower - jump - last.formulas[0].rhs).evalf(30)) < 1e-25


def test_the_steps_letters_are_not_those_of_a_limit():
    story = str(integrate("1/sqrt(x**2 + 1)", ("x", "y", "r")).steps)
    assert "y1 = sqrt(x**2 + 1)" in story and "r1**2 = 1" in story


def test_the_limits_are_passed_in_the_order_given():
    limits = integrate("x", ("x", 2, 1)).steps[-2]
    assert limits.sentence.startswith("From x = 2 to 1") and [f.rhs for f in limits.formulas] == [sympy.S.Half, 2]
