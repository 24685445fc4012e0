import pytest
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
        liouville.integrate("x^(1/997) + x^(1/991)")
