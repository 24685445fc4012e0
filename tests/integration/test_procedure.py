"""Each kind of integrand, differentiated back by SymPy at points of both signs."""

import pickle
from dataclasses import replace
from math import prod

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracle import POINTS, X, assert_derivative, integrates, parse

import liouville
from liouville.fields.decision import decide, pulled_back_integrand
from liouville.integration import complete
from liouville.integration.check import ExactCheckFailed, check_integral
from liouville.integration.integral import Integral
from liouville.parse.arguments import read_problem

ELEMENTARY = {
    "rational": ["1/(x**2 + 1)**3", "1/(x**5 - x + 1)", "x/(x**4 + 1)", "1/(x**6 + x**3 + 1)", "1/(a + b*x**3)"],
    "conics": ["sqrt(a + b*x + c*x**2)", "1/((x**2 + x + 4)*sqrt(x**2 + 3))", "sqrt((a + x)/(a - x))"],
    "torsion": ["x/sqrt(x**4 + 10*x**2 - 96*x - 71)", "x/((x**3 + 8)*sqrt(x**3 - 1))"],
    "binomial": ["x**2*(x**4 - 1)**(1/4)", "1/(x*(a + b*x**5)**(2/3))", "x**5*sqrt(1 + x**12)"],
    "surds": ["(1 - sqrt(3) + x)/((1 + sqrt(3) + x)*sqrt(1 + x**3))", "1/(x + sqrt(a))/sqrt(x + a)", "sqrt(x)/(x + I)"],
    "dependent": ["sqrt(x**2)/(x + 3)", "1/(x*(2*(x**3 + 1)**2)**(1/4))", "1/(x + sqrt(x - 1)*sqrt(x + 1))"],
    "nested": ["sqrt(x + sqrt(x**2 + 1))/x", "sqrt(1 + sqrt(1 + x**2))", "sqrt(x + 2*sqrt(x - 1))"],
}


@pytest.mark.parametrize("text", [text for texts in ELEMENTARY.values() for text in texts])
def test_elementary(text):
    assert integrates(text).remainder == 0


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("1/sqrt(x**5 + a)", "first_kind"),
        ("(1 + x**2)**(2/3)", "second_kind"),
        ("x/sqrt(x**4 + 10*x**2 - 96*x - 72)", "cartier"),
        ("x/((x**3 - 3)*sqrt(x**3 - 4))", "not_torsion"),
    ],
)
def test_not_elementary(text, kind):
    result = liouville.integrate(text)
    assert (result.status, result.reason.kind) == ("nonelementary", kind)


def test_the_part_that_integrates_is_taken_out():
    result = liouville.integrate("(1 + x + x**3)/sqrt(x**4 + 1)")
    assert sympy.simplify(result.remainder - 1 / sympy.sqrt(X**4 + 1)) == 0


def test_relations_among_constants_are_respected():
    assert str(liouville.integrate("(sqrt(2)*sqrt(3) - sqrt(6))/sqrt(x**3 + 1)")) == "0"


def test_a_branch_that_the_assumptions_exclude_proves_nothing():
    text = "((x**3 + 3*x**2 + 3*x + 1)**(1/3) - x - 1)/sqrt(x**3 + 2)"
    assert liouville.integrate(text).status == "nonelementary"
    assert liouville.integrate(parse(text).subs(X, sympy.Symbol("x", positive=True))).antiderivative == 0
    a = sympy.Symbol("a", negative=True)
    assert liouville.integrate((sympy.sqrt(a**2 - 2 * a + 1) + a - 1) / sympy.sqrt(X**3 + 2)).antiderivative == 0


def test_conditions_include_a_degenerate_logarithm():
    a, b, c = sympy.symbols("a b c")
    assert set(liouville.integrate("1/sqrt(a*x**2 + b*x + c)").conditions) == {a, 4 * a * c - b**2}


def test_results_can_be_pickled():
    result = liouville.integrate("x/sqrt(x**5 + a)")
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_the_check_rejects_an_answer_without_its_logarithm():
    branch = decide(read_problem("sqrt(x**2 + 1)")).branches[0]
    with pytest.raises(ExactCheckFailed):
        check_integral(
            Integral(branch.integral.algebraic),
            pulled_back_integrand(branch.model)[0],
            branch.integral.logarithms[0].field,
        )


def polynomials(degree):
    return st.lists(st.integers(-3, 3), min_size=2, max_size=degree + 1).map(lambda c: sympy.Poly(c, X).as_expr())


def moving(degree):
    return polynomials(degree).filter(lambda p: p.has(X))


@settings(max_examples=20)
@given(
    moving(4), moving(2), polynomials(2), st.sampled_from([1, 2, 2, 3, 4]), st.sampled_from([sympy.atan, sympy.atanh])
)
def test_random_answers_come_back(radicand, below, above, n, function):
    """The answer is found, rewritten and printed; SymPy differentiates what was printed."""
    y = radicand ** sympy.Rational(1, n)
    integrand = (above * y / below + function(y / below) + sympy.log(below) / 3).diff(X)
    assume(sympy.expand(y**4 - below**4) != 0)
    result = liouville.integrate(integrand, X)
    assert result.status == "elementary"
    assert_derivative(parse(str(result)) if "RootSum" not in str(result) else result.antiderivative, integrand)


def test_shorter_arguments_are_sought_only_for_a_short_answer(monkeypatch):
    """Among many poles on a curve of six sheets, that search would take a hundred times as long as the decision."""
    lowest, sought = complete._lowest_vanishing_functions, []
    monkeypatch.setattr(
        complete,
        "_lowest_vanishing_functions",
        lambda order, places: sought.append(len(order)) or lowest(order, places),
    )
    y = "sqrt(1 + sqrt(x**3 + 1))"
    many = parse(f"log({y} + 2*x)/(4 + I) - log({y} - 2*x - 1)").diff(X)
    for f in str(many), "1/((3 + x**2)*(1 + 3*x**2)**(1/3))":
        assert decide(read_problem(f, "x", None)).is_elementary
    assert set(sought) == {3}


@pytest.mark.parametrize("f", ["1/((x**3 + a*x + b)*sqrt(x**2 + c*x + 1))", "1/(1 - (1 + x)*sqrt(a*x**2 + b*x + c))"])
def test_poles_over_a_high_root_keep_the_denominators_own_polynomial(f):
    result = liouville.integrate(f)
    assert_derivative(result.antiderivative, parse(f), POINTS[:2])
    assert "atanh" in str(result)
    assert len(str(result)) < 450


def test_many_poles_with_a_parameter_each():
    f = "1/((x + a)*(x + b)*(x + c)*(x + d)*(x + e)*(x + f)**2*sqrt(x**2 + 1))"
    result = pickle.loads(pickle.dumps(liouville.integrate(f)))
    assert_derivative(parse(str(result)), parse(f), POINTS[:2])
    residue, square = next(step for step in result.steps if "over x + a = 0" in step.sentence).formulas[0].args
    assert square == parse("1/((a**2 + 1)*(a - b)**2*(a - c)**2*(a - d)**2*(a - e)**2*(a - f)**4)")
    assert residue == parse("r**2")


def test_a_wrong_term_fails_the_check_by_poles():
    (branch,) = decide(read_problem("1/((x + a)*(x + b)*(x + c)*(x + d)*(x + e)*sqrt(x**2 + 1))", "x", None)).branches
    (first, *others), integrand = branch.integral.logarithms, pulled_back_integrand(branch.model)[0]
    check_integral(branch.integral, integrand, first.field)
    with pytest.raises(ExactCheckFailed):
        check_integral(
            Integral([], [replace(first, coefficient=2 * first.coefficient), *others]), integrand, first.field
        )


def test_a_divisor_of_high_order_modulo_the_first_prime():
    """It is a logarithm modulo each prime that the Cartier test tries."""
    shift = prod(sympy.primerange(17, 100))
    reason = liouville.integrate(f"(11*x + 13)/(x*sqrt(x**13 + {shift}*x**3 + (x + 1)**2))").reason
    assert reason.kind == "not_torsion"
    assert (reason.witnesses["prime"], reason.witnesses["order"]) == (3, 144)  # as counting finds
