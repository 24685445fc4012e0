import pytest
import sympy
from oracle import integrates

import liouville


@pytest.mark.parametrize("typed", ["1/(x**2 + log(2))", "1/sqrt((x - cos(t))**2 + sin(t)**2)", "x/(x + cos(pi/5))"])
def test_a_constant_acts_as_a_parameter(typed):
    integrates(typed)


@pytest.mark.parametrize(
    "typed",
    [
        "1/(x^2 + sin(t)^2 + cos(t)^2 - 1)",
        "x/(sin(t)^2 + cos(t)^2 - 1)",
        "1/((x - log(4))*(x - 2*log(2)))",
        "1/(x^2 + sin(log(4) - 2*log(2)))",
        "1/(x^3 - 3*x + 2 + log(4) - 2*log(2))",
        "sqrt(x^2 + 2*x*(cos(pi/5) - cos(2*pi/5)) + 1/4)",
    ],
)
def test_no_answer_rests_on_a_hidden_zero(typed):
    assert liouville.integrate(typed, "x").status == "undecided"


@pytest.mark.parametrize(
    ("constant", "status"),
    [
        ("cos(t)", "nonelementary"),
        ("log(2)", "nonelementary"),
        ("log(1)", "elementary"),
        ("sin(pi)", "elementary"),
        ("sin(4*atan(1))", "undecided"),
        ("sin(t)^2 + cos(t)^2 - 1", "undecided"),
    ],
)
def test_a_proof_needs_independent_constants(constant, status):
    assert liouville.integrate(f"1/sqrt(x^5 + {constant})", "x").status == status


def test_roots_of_one_radicand_are_limited_together():
    with pytest.raises(liouville.InputError, match="index"):
        liouville.decompose("x^(1/997) + x^(1/991)")


X = sympy.Symbol("x")


@pytest.mark.parametrize(
    ("assumptions", "zero"),
    [
        ({"integer": True}, lambda n: sympy.sin(sympy.pi * n / 2) * sympy.cos(sympy.pi * n / 2)),
        ({"negative": True}, lambda a: sympy.atan(a) + sympy.atan(1 / a) + sympy.pi / 2),
    ],
)
def test_no_answer_divides_by_what_the_assumptions_make_zero(assumptions, zero):
    assert liouville.integrate(1 / (X**2 + zero(sympy.Symbol("a", **assumptions))), X).status == "undecided"
    assert liouville.integrate(1 / (X**2 + zero(sympy.Symbol("a"))), X).status == "elementary"


@pytest.mark.parametrize("assumptions", [{"prime": True}, {"even": True, "positive": True}], ids=str)
def test_a_branch_is_certified_only_at_values_that_are_allowed(assumptions):
    def status(p):
        return liouville.integrate((sympy.sqrt(4 * p**2 - 12 * p + 9) - 2 * p + 3) / sympy.sqrt(X**3 + 1), X).status

    assert status(sympy.Symbol("p", **assumptions)) == "undecided"
    assert status(sympy.Symbol("p", integer=True, positive=True)) == "nonelementary"


def test_a_leading_coefficient_that_is_zero_in_disguise():
    result = liouville.integrate("1/((log(4) - 2*log(2))*x + 1)", ("x", 0, 1))
    assert result.status == "undecided" or result.evalf() == 1.0


@pytest.mark.parametrize(
    ("zero", "assume"),
    [
        ("log((a - 100)**2) - 2*log(a - 100)", "a > 100"),
        ("atan(a - b - 500) + atan(1/(a - b - 500)) - pi/2", "a > b + 500"),
    ],
)
def test_a_divisor_is_tested_only_where_the_assumptions_hold_however_far_off(zero, assume):
    assert liouville.integrate(f"1/(1 + ({zero})*x**2)", "x", assume=assume).status == "undecided"
    assert liouville.integrate(f"1/(1 + ({zero} + 1)*x**2)", "x", assume=assume).status == "elementary"
